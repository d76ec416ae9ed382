// The converter's health, the firmware's counters, and the last frames on each port.

const millivolts = (status) => (status.counts / link.info.counts_per_mvv).toFixed(5) + " mV/V";

// As characters if it is a text protocol, else in hexadecimal.
function frameText(hex, length) {
  const pairs = hex.match(/../g) || [];
  const characters = String.fromCharCode(...pairs.map((pair) => parseInt(pair, 16)));
  const text = /^[\x02\x03 -~\r\n]+$/.test(characters)
    ? characters.replace(/[^ -~]/g, (char) => ({ "\x02": "<STX>", "\x03": "<ETX>", "\r": "<CR>", "\n": "<LF>" })[char])
    : pairs.join(" ").toUpperCase();
  return text + (length > pairs.length ? ` … ${length} bytes` : "");
}

async function follow(root, lists, paused) {
  while (root.isConnected) {
    if (!document.hidden) await refreshInfo().catch(() => {});
    for (const [port, list] of lists) {
      if (!link.token || paused.checked || document.hidden) break;
      const reply = await call("frames", { port }).catch(() => null);
      const frames = (reply?.frames || []).map(([way, hex, length]) => h("li", h("span.tag." + way, way), h("code", frameText(hex, length))));
      fill(list, frames.length ? frames : h("li.note", reply ? "Nothing since this view was opened." : "No answer."));
    }
    await sleep(1000);
  }
}

views.diagnostics = {
  title: "Diagnostics",
  async open(root) {
    const { ports } = await refreshInfo();
    const converter = h("dl.rows"), firmware = h("dl.rows");
    const paused = h("input", { type: "checkbox" });
    const lists = ports.map((port) => [port, h("ul.frames")]);
    fill(root,
      h("div.pair", card("Signal", converter), card("Transmitter", firmware)),
      h("section.card",
        h("div.heading", h("h2", "Last frames"), link.token ? h("label.control", "Pause", paused) : button("Log in to see them", logIn)),
        link.token && lists.map(([port, list]) => [h("h3", port), list])));
    follow(root, lists, paused);

    return (status) => {
      const info = link.info, present = status && status.counts !== null;
      const live = (pairs) => facts(pairs.map(([name, value]) => [name, status ? value : NOTHING]));
      fill(converter, live([
        ["State", capital(link.status.state)],
        ["Signal", present ? millivolts(status) : NOTHING],
        ["Filtered counts", present ? status.counts : NOTHING],
        ["Counts a division", info.signal_per_d === null ? NOTHING : (info.signal_per_d / 16).toFixed(1)],
        ["Samples a second", `${(1e6 / info.period_us).toFixed(1)}, nominally ${info.nominal_hz}`],
        ["Glitches removed", info.glitches],
        ["Samples lost", info.lost]]));
      fill(firmware, live([
        ["Version", info.version],
        ["Serial number", info.serial],
        ["Converter resets", info.resets],
        ["Firmware errors", info.errors],
        ["Calibration changes", info.audit],
        ["Calibration", lockOf("calibration") || "Open"],
        ["Stored settings", info.problem ? "Not in order" : "In order"],
        ["Left off", info.left_off.join("; ") || "Nothing"]]));
    };
  },
};
