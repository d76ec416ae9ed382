// Reading the settings, and changing them through the login's draft: review first, then all or nothing.

const FORMAT_KEYS = ["scale.unit", "scale.decimals"];
const KEYS_AT_ONCE = 8;
const BYTES_AT_ONCE = 900;
const LOCKED = 15;

// Every key's row of the schema, with the families spelled out.
const declared = new Map();
for (const row of SCHEMA.rows) {
  const [first, last] = row.key.includes("#") ? SCHEMA.families[row.key.split("#")[0]] : [0, 0];
  for (let n = first; n <= last; n++) declared.set(row.key.replace("#", n), row);
}

// Every key's text. A secret that is set is null.
async function readSettings() {
  const values = new Map([...declared].map(([key, row]) => [key, row.initial]));
  for (let start = 0; start !== null; ) {
    const page = await call("settings", { start });
    for (const [key, text] of Object.entries(page.values)) values.set(key, text);
    start = page.next;
  }
  return values;
}

const formatOf = (values) => ({ unit: values.get("scale.unit"), decimals: Number(values.get("scale.decimals")) });

// To the API a bare 5 is five digits, and to a person five kilograms: so the unit always goes along.
function withUnit(typed, unit) {
  const text = typed.trim();
  if (/^[-+]?[1-9]\d{0,2},\d{3}$/.test(text)) throw Error(`write ${text} as ${text.replace(",", ".")} or as ${text.replace(",", "")}`);
  return /^[-+]?[\d.,]+$/.test(text) ? text.replace(",", ".") + unit : text;
}

// Begins a new draft with these pairs of key and text. Gives [key, old, new] for each that changes.
async function stage(pairs) {
  const pending = [...pairs].sort((a, b) => FORMAT_KEYS.includes(b[0]) - FORMAT_KEYS.includes(a[0]));
  const fits = (batch) => batch.length <= KEYS_AT_ONCE && new Blob([JSON.stringify(batch)]).size < BYTES_AT_ONCE;
  const changes = [];
  await call("cancel");
  while (pending.length) {
    const batch = [pending.shift()];
    if (!fits(batch)) throw Error(`${batch[0][0]} is too long`);
    while (pending.length && fits([...batch, pending[0]])) batch.push(pending.shift());
    changes.push(...(await call("stage", { values: Object.fromEntries(batch) })).changes);
  }
  return changes;
}

function unlock() {
  const input = h("input", { type: "password", inputMode: "numeric", autocomplete: "off" });
  const help = h("p.note", prose("A lock group's password opens it for five minutes. Without one, set `lock.remote_calibration`, or the lock of another group, to `true` over USB."));
  return ask("Unlock", [field("Group password", input), help], "Unlock", async () => {
    if (!/^\d{1,6}$/.test(input.value)) throw Error("a group's password has up to six digits");
    await call("unlock", { password: Number(input.value) });
    await refreshInfo();
  });
}

// Shows what would change, and saves it if the user agrees. True if it was saved.
async function review(title, pairs, values, note) {
  let changes;
  try {
    changes = await stage(pairs);
  } catch (error) {
    if (error.reason === LOCKED) error.message += ". Its group is locked: see Unlock, under Settings";
    throw error;
  }
  if (!changes.length) {
    toast("nothing differs" + (note ? ". " + note : ""));
    return false;
  }
  const before = formatOf(values);
  const after = formatOf(new Map([...values, ...changes.map(([key, , text]) => [key, text])]));
  const shown = (key, text, format) => (declared.get(key).weight && text !== "none" ? weight(Number(text), format) : text || "(empty)");
  const rows = changes.map(([key, was, text]) => h("tr", h("th", key), h("td", shown(key, was, before)), h("td.new", shown(key, text, after))));
  const reformats = changes.some(([key]) => FORMAT_KEYS.includes(key));
  const saved = await ask(title, [
    h("div.scroll", h("table", h("tr", h("th", "Setting"), h("th", "Now"), h("th", "New")), rows)),
    reformats && h("p.notice", `Weights that are not listed keep their digits: ${weight(1000, before)} becomes ${weight(1000, after)}. Check the capacity and the setpoints.`),
    note && h("p.notice", note),
  ], "Save", () => call("save"));
  if (saved) toast("saved");
  else await call("cancel");
  return saved;
}
