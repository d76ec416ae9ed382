// The live view: weight, commands, trend, comparators and terminals.

const ADVICE = {
  "converter absent": "Check the converter's power and its wires to the board.",
  "converter stuck": "Check the converter's power and its data wire.",
  "signal above range": "Check the load cell's wires, and that it is not overloaded.",
  "signal below range": "Check the load cell's wires.",
  uncalibrated: "Calibrate the scale to get a weight.",
  "division finer than one count": "Choose a larger division, or calibrate again.",
  overload: "Take load off the scale.",
  underload: "Check that nothing is lifting the platter.",
};
const SPANS = { "30 s": 30, "2 min": 120, "10 min": 600 };
const NOTHING = "–";

function commandButton(label, name, style) {
  return button(label, async () => {
    if (!(await logIn())) return;
    const { waiting } = await call("command", { name });
    if (waiting) toast("waiting for a stable weight");
    else if (name === "print") toast("the ticket was sent");
  }, style);
}

function lamps(family, bits) {
  const [first, last] = SCHEMA.families[family];
  return Array.from({ length: last - first + 1 }, (_, n) => {
    const state = bits === undefined ? "unknown" : (bits >> n) & 1 ? "on" : "off";
    return h("span.lamp." + state, { role: "img", "aria-label": `${family} ${first + n} ${state}` }, first + n);
  });
}

function headline(status) {
  if (!status) return h("span.fault", link.status ? "No connection" : "Connecting");
  if (status.weight === null) return h("span.fault", capital(status.state));
  const long = decimal(status.capacity, status.decimals).length > 6 ? ".long" : "";
  return [h("span.digits" + long, decimal(status.weight, status.decimals)), " ", h("span.unit", status.unit)];
}

views.weigh = {
  title: "Weigh",
  open(root) {
    const display = h("div", { id: "weight" });
    const flags = h("div.flags"), message = h("span"), rating = h("p.rating"), level = h("div");
    const details = h("dl.figures"), terminals = h("dl.rows");
    const canvas = h("canvas", { role: "img", "aria-label": "The weight over time" });
    const span = choose(Object.keys(SPANS));
    span.ariaLabel = "Time shown";
    const commands = h("fieldset.commands",
      commandButton("Zero", "zero", ".primary"), commandButton("Tare", "tare", ".primary"),
      commandButton("Clear tare", "clear-tare"), commandButton("Gross/net", "gross-net"),
      commandButton("Reset peak", "reset-peak"), commandButton("Print", "print"));
    fill(root,
      h("section.card", h("div.heading", flags, message), display, h("div.gauge", level), rating, details, commands),
      h("div.pair.wide-first",
        h("section.card", h("div.heading", h("h2", "Trend"), span), canvas),
        card("Control", terminals)));

    return (status) => {
      const valid = status && status.weight !== null;
      const shown = (name, after = "") => (valid && status[name] !== null ? weight(status[name]) + after : NOTHING);
      const flag = (label, on) => h("span.flag" + (on ? ".on" : ""), { "aria-hidden": !on }, label);
      fill(display, headline(status));
      display.className = valid && !status.stable ? "moving" : "";
      fill(flags, flag("Stable", valid && status.stable), flag("Zero", valid && status.centre_zero), flag("Net", valid && status.net_mode));
      fill(message, status?.text);
      fill(rating, status && `Max ${weight(status.capacity)} · d ${weight(status.division)}`);
      level.style.width = (valid ? Math.max(0, Math.min(100, (100 * status.gross) / status.capacity)) : 0) + "%";
      const per = status?.flow_per === "hour" ? "/h" : "/min";
      fill(details, facts([["Gross", shown("gross")], ["Tare", shown("tare")], ["Peak", shown("peak")], ["Flow", shown("flow", per)]]));
      const analog = !status ? NOTHING : status.analog < 0 ? "held" : `${decimal(status.analog, 3)} ${status.analog_unit}`;
      fill(terminals, facts([
        ["Comparators", lamps("comparator", status?.comparators)],
        ["Inputs", lamps("input", status?.inputs)],
        ["Outputs", lamps("output", status?.outputs)],
        ["Analog output", analog]]));
      commands.disabled = !status;
      drawTrend(canvas, SPANS[span.value]);
    };
  },
};
