// A form for every setting, made from the schema.

const ACRONYMS = /\b(tcp|udp|mqtt|com|ip|ds822|rs485|sat2weight)\b/gi;
const UNITS = { ms: "ms", hz: "Hz", d: "d", percent: "%", mvv: "mV/V", s: "s" };
const familyOf = (row) => row.key.split(".")[0];
const titled = (words) => capital(words.replace(/_/g, " ").replace(/([a-z]{3})(\d+)\b/, "$1 $2").replace(ACRONYMS, (word) => word.toUpperCase()));
const familyTitle = (family) => (family.endsWith("#") ? titled(family.slice(0, -1)) + " " + SCHEMA.families[family.slice(0, -1)].join("–") : titled(family));

// Why a group cannot be changed from here just now, or nothing.
function lockOf(group) {
  if (group === "owner") return "USB only";
  if (group === "calibration" && link.info.switch_locked) return "Switch locked";
  return link.info.open.includes(group) ? "" : "Locked";
}

// `edits` has what was typed, for each key where that is not what the board has.
function settingRow(key, values, edits, onedit) {
  const row = declared.get(key), format = formatOf(values), lock = lockOf(row.group);
  const words = key.slice(key.indexOf(".") + 1).split("_");
  const suffix = words.length > 1 && UNITS[words.at(-1)];
  if (suffix) words.pop();
  const typed = (text) => (row.weight && text !== "none" ? decimal(Number(text), format.decimals) : text);
  const saved = row.secret ? "" : typed(values.get(key));
  const value = edits.get(key) ?? saved;
  const control = row.choices ? choose(row.choices, value)
    : row.flag ? h("input", { type: "checkbox", checked: value === "true" })
    : h("input", { value, type: row.secret ? "password" : "text", autocomplete: row.secret ? "new-password" : "off", autocapitalize: "off" });
  if (row.secret) control.placeholder = values.get(key) === null ? "Set" : "Not set";
  Object.assign(control, { id: key, disabled: Boolean(lock) });
  control.oninput = () => {
    const text = row.flag ? String(control.checked) : control.value;
    if (text === saved) edits.delete(key);
    else edits.set(key, text);
    node.classList.toggle("edited", edits.has(key));
    onedit();
  };
  const small = [row.takes && `takes ${row.takes}`, row.initial && !row.secret && `default ${typed(row.initial)}`];
  const node = h("div.setting" + (edits.has(key) ? ".edited" : ""),
    h("div",
      h("label", { htmlFor: key }, titled(words.join(" "))), lock && h("span.tag", lock),
      h("p", prose(row.help)),
      h("p.note", h("code", key), small.filter(Boolean).map((text) => " · " + text))),
    h("span.control", control, h("span.suffix", row.weight ? format.unit : suffix)));
  return node;
}

// These outlive the view, so that a look at the weight, or a login that has ended, loses no typing.
const edits = new Map();
let settingsPlace = "scale";

views.settings = {
  title: "Settings",
  needsLogin: true,
  async open(root) {
    let values = await readSettings();
    await refreshInfo();
    const heads = new Map();
    for (const [key, row] of declared) {
      const family = familyOf(row);
      heads.set(family, (heads.get(family) || new Set()).add(key.split(".")[0]));
    }
    const search = h("input", { type: "search", placeholder: "Search settings", "aria-label": "Search settings", oninput: show });
    const picker = h("select", { "aria-label": "Section", onchange: () => goTo(picker.value) });
    const menu = h("div.menu"), form = h("section.card"), count = h("span"), problem = problemLine();
    const bar = h("div.savebar", problem, count,
      button("Discard", () => { edits.clear(); show(); }, "", problem),
      button("Review", save, ".primary", problem));

    async function save() {
      const { unit } = formatOf(new Map([...values, ...edits]));
      const pairs = [...edits].map(([key, text]) => [key, declared.get(key).weight ? withUnit(text, unit) : text]);
      if (!(await review("Save these changes?", pairs, values))) return;
      edits.clear();
      showCount();
      values = await readSettings();
      show();
    }

    function showCount() {
      bar.hidden = !edits.size;
      fill(count, `${edits.size} not saved`);
    }

    function goTo(head) {
      settingsPlace = head;
      search.value = "";
      show();
    }
    const tab = (label, head, current) => h("button.quiet", { onclick: () => goTo(head), "aria-current": current }, label);

    function show() {
      const wanted = search.value.trim().toLowerCase();
      const [family, members] = [...heads].find(([, members]) => members.has(settingsPlace));
      const keys = [...declared.keys()].filter((key) =>
        wanted ? (key + " " + declared.get(key).help).toLowerCase().includes(wanted) : key.startsWith(settingsPlace + "."));
      const locked = keys.some((key) => lockOf(declared.get(key).group) === "Locked");
      fill(menu, [...heads].map(([name, [first]]) => tab(familyTitle(name), first, !wanted && name === family)));
      fill(picker, [...heads].map(([name, [first]]) => h("option", { value: first, selected: name === family }, familyTitle(name))));
      fill(form,
        h("div.heading", h("h2", wanted ? `${keys.length} found` : titled(settingsPlace)), locked && button("Unlock", () => unlock().then(show))),
        !wanted && members.size > 1 && h("div.members", [...members].map((head) => tab(head.match(/\d+$/)[0], head, head === settingsPlace))),
        keys.map((key) => settingRow(key, values, edits, showCount)));
      showCount();
    }

    fill(root, h("div.split", h("div.side", picker, search, menu), form), bar);
    show();
  },
};
