// The calibration wizard. It works in the login's draft, so the scale is as it was until Save.

const STEPS = ["Scale", "Empty", "Load", "Save"];
const UNSTABLE = 1;
const TOO_LITTLE_SIGNAL = 14;
const MAX_POINTS = 8;
const STEADY_WAIT_MS = 15000;

views.calibrate = {
  title: "Calibrate",
  needsLogin: true,
  async open(root) {
    const values = await readSettings();
    await refreshInfo();
    const signal = h("p.signal"), problem = problemLine(), check = h("div", { id: "weight" });
    const points = [];
    let unit;

    function page(step, title, content, ...actions) {
      const steps = STEPS.map((name, n) => h("li" + (n < step ? ".done" : ""), { "aria-current": n === step && "step" }, name));
      const cancel = step > 0 && step < STEPS.length && button("Start again", () => showView());
      fill(problem);
      fill(root, h("section.card.narrow", h("ol.steps", steps), h("h2", title), content, problem, h("div.actions", cancel, actions)));
    }
    const next = (label, action) => button(label, action, ".primary", problem);

    // The first try waits a moment, since a load that was only just put on may not show as motion yet.
    async function capture(request) {
      for (const end = Date.now() + STEADY_WAIT_MS; ; ) {
        await sleep(400);
        if (!root.isConnected) throw Error("the calibration was left, and nothing has changed");
        try {
          return await call("capture", request);
        } catch (error) {
          if (error.reason === TOO_LITTLE_SIGNAL) error.message += ". Is the load on? If so, check the cell's wires, or choose a larger division";
          if (error.reason !== UNSTABLE) throw error;
          if (Date.now() > end) throw Error("the signal did not settle. Look for draughts, vibration, or something touching the platter");
        }
      }
    }

    function locked() {
      const bySwitch = link.info.switch_locked;
      page(0, "Calibration is locked", h("p", prose(bySwitch
        ? "Turn on the calibration switch on the board."
        : "Give the calibration group's password, or allow it over USB with `steelyard config set lock.remote_calibration=true`.")),
      button("Check again", () => showView()), !bySwitch && next("Unlock", async () => (await unlock()) && showView()));
    }

    function describe() {
      const format = formatOf(values);
      const units = choose(declared.get("scale.unit").choices, format.unit);
      const capacity = h("input", { inputMode: "decimal", value: decimal(Number(values.get("scale.capacity")), format.decimals) });
      // A division such as 0.005 stands for both the decimals and the step of the last digit.
      const divisions = new Map();
      for (const places of [4, 3, 2, 1, 0]) {
        for (const step of declared.get("scale.division").choices) {
          const present = places === format.decimals && step === values.get("scale.division");
          if (step < 10 || !places || present) divisions.set(decimal(Number(step), places), [String(places), step]);
        }
      }
      const division = choose([...divisions.keys()].sort((a, b) => a - b), decimal(Number(values.get("scale.division")), format.decimals));
      page(0, "Describe the scale", [
        field("Unit", units), field("Capacity", capacity), field("Division", division),
        h("p.note", "The division is the step in which the weight is shown. Nothing changes until you save."),
      ], next("Next", async () => {
        const [places, step] = divisions.get(division.value);
        unit = units.value;
        const changes = await stage([["scale.unit", unit], ["scale.decimals", places], ["scale.division", step], ["scale.capacity", withUnit(capacity.value, unit)]]);
        empty(changes.some(([key]) => FORMAT_KEYS.includes(key)));
      }));
    }

    function empty(reformats) {
      page(1, "Empty the scale", [
        h("p", "Take everything off but the platter or vessel that always stays."), signal,
        reformats && h("p.notice", "Setpoints and other weights in the settings keep their digits when the unit or the decimal point changes. Check them afterwards."),
      ], next("Capture zero", async () => {
        await capture({ point: 0 });
        load();
      }));
    }

    function load() {
      const known = h("input", { inputMode: "decimal" });
      page(2, points.length ? "Put on a heavier load" : "Put on a known load", [
        h("p", "The nearer it is to the heaviest load you will weigh, the better."),
        field("Known load", known, h("span.suffix", unit)), signal,
      ], points.length > 0 && button("Back", summary), next("Capture load", async () => {
        if (!known.value.trim()) throw Error("type in what the load weighs");
        const text = withUnit(known.value, unit);
        points.push({ text, ...(await capture({ point: points.length + 1, weight: text })) });
        summary();
      }));
    }

    function summary() {
      const rows = points.map(({ text, counts_per_d }, n) => [`Point ${n + 1}`, `${text.replace(/(\d)([a-z])/, "$1 $2")}, ${counts_per_d} counts a division`]);
      page(3, "Ready to save", [h("dl.rows", facts(rows)), points.at(-1).advice.map((text) => h("p.notice", text))],
        points.length < MAX_POINTS && button("Add a point", load),
        next("Save calibration", async () => {
          await call("save");
          page(4, "Calibrated", [h("p", "Check it: this is what the scale reads now."), check], next("Done", () => (location.hash = "weigh")));
        }));
    }

    (lockOf("calibration") ? locked : describe)();
    return (status) => {
      const present = status && status.counts !== null;
      const steady = present && status.signal_stable;
      fill(signal, h("span.flag" + (steady ? ".on" : ".wait"), !present ? "No signal" : steady ? "Steady" : "Moving"), present && millivolts(status));
      fill(check, headline(status));
    };
  },
};
