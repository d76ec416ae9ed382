// Only in the simulator's page: the physical world round the transmitter.

(async () => {
  const FAULTS = { none: "None", unplugged: "Unplugged", "stuck-low": "Stuck low", saturated: "Saturated" };
  const waiting = new Map();
  let busy = false;

  const slider = h("input", { type: "range", min: -1, max: 12, step: 0.05, value: 0, "aria-label": "Load" });
  const exact = h("input", { inputMode: "decimal", "aria-label": "Load in kg" });
  slider.oninput = () => obey("load", (exact.value = slider.value));
  exact.onchange = () => obey("load", exact.value.replace(",", "."));
  const toggle = (label, action) => h("button.quiet", { onclick: (event) => action(event.target.ariaPressed === "true") }, label);
  const contact = (label, command) => toggle(label, (on) => obey(command, on ? "off" : "on"));
  const faults = Object.entries(FAULTS).map(([name, label]) => toggle(label, () => obey("fault", name)));
  const inputs = [1, 2, 3, 4, 5].map((n) => contact(n, "input " + n));
  const calibrationSwitch = contact("Cal. switch", "switch");
  const group = (label, ...controls) => h("div", { role: "group", "aria-label": label }, h("h3", label), h("div.members", controls));
  $("main").append(h("section.card.simulator", { "aria-label": "Simulator" },
    h("div.load", h("h3", "Simulated load"), h("span.control", slider, exact, h("span.suffix", "kg"))),
    group("Converter fault", faults), group("Input contacts", inputs, calibrationSwitch)));

  function show(world) {
    if (waiting.size) return;
    slider.value = world.load_kg;
    if (document.activeElement !== exact) exact.value = Number(world.load_kg.toFixed(4));
    Object.keys(FAULTS).forEach((name, n) => (faults[n].ariaPressed = name === world.fault));
    inputs.forEach((node, n) => (node.ariaPressed = Boolean((world.inputs >> n) & 1)));
    calibrationSwitch.ariaPressed = world.switch;
  }

  // Of the positions that a drag goes through while a request is out, only the last is sent.
  async function obey(command, argument) {
    waiting.set(command, argument);
    if (busy) return;
    busy = true;
    for (const [name, value] of waiting) {
      waiting.delete(name);
      await call("world", { line: `${name} ${value}` }).then(show, (error) => toast(error.message, true));
    }
    busy = false;
  }

  for (;;) {
    if (!document.hidden) await call("world").then((world) => busy || show(world), () => {});
    await sleep(1000);
  }
})();
