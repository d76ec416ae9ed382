// The backup file, as the command line writes it: TOML with a section for each first word of a key.

const BACKUP_FORMAT = "1";
const MAX_BACKUP_BYTES = 1000000;

function writeBackup(values, info) {
  const sections = new Map(), explained = new Set();
  for (const [key, text] of values) {
    const row = declared.get(key), dot = key.indexOf(".");
    if (!row || row.secret) continue;
    const bare = !row.text && /^(true|false|-?(0|[1-9]\d*)(\.\d+)?)$/.test(text);
    const lines = sections.get(key.slice(0, dot)) || [];
    const meaning = row.weight && text !== "none" ? `  # ${weight(Number(text), formatOf(values))}` : "";
    if (!explained.has(row)) lines.push(`# ${row.help}`);
    explained.add(row);
    lines.push(`${key.slice(dot + 1)} = ${bare ? text : JSON.stringify(text)}${meaning}`);
    sections.set(key.slice(0, dot), lines);
  }
  const top = [
    `# Steelyard ${info.version} settings and calibration, from serial number ${info.serial}.`,
    "# Passwords are left out. A weight that is a bare whole number is in the display's digits.",
    `format = ${BACKUP_FORMAT}`,
  ];
  return [...top, ...[...sections].flatMap(([name, lines]) => ["", `[${name}]`, ...lines]), ""].join("\n");
}

// UTF-16 shows by its mark or by its zeros. What is not UTF-8 either is taken for a legacy code page.
function decodeFile(bytes) {
  const [first, second] = bytes;
  if ((first === 255 && second === 254) || second === 0) return new TextDecoder("utf-16le").decode(bytes);
  if ((first === 254 && second === 255) || first === 0) return new TextDecoder("utf-16be").decode(bytes);
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder("windows-1252").decode(bytes);
  }
}

// The key that shares most pairs of letters, if it shares enough.
function nearestKey(key) {
  const pairs = (text) => new Set([...text].map((_, n) => text.slice(n, n + 2)));
  const own = pairs(key);
  let nearest, best = 0.6;
  for (const other of declared.keys()) {
    const theirs = pairs(other);
    const share = (2 * [...theirs].filter((pair) => own.has(pair)).length) / (own.size + theirs.size);
    if (share > best) [nearest, best] = [other, share];
  }
  return nearest;
}

// Each key's text. A number stays as it was written, since 2.500 and 2500 are both weights.
function readBackup(text) {
  const values = new Map();
  let section = "";
  // Word processors and chat programs leave these behind.
  const tidy = text.replace(/[\u201c\u201d]/g, '"').replace(/\x1a|^```.*/gm, "");
  tidy.split(/\r\n|\r|\n/).forEach((whole, n) => {
    const fail = (cause) => { throw Error(`line ${n + 1}: ${cause}`); };
    const line = whole.trim();
    if (!line || line.startsWith("#")) return;
    const heading = line.match(/^\[\s*([\w-]+)\s*\]\s*(#.*)?$/);
    if (heading) return (section = heading[1] + ".");
    const [, name, quoted, literal, bare] = line.match(/^([\w.-]+)\s*=\s*(?:("(?:[^"\\]|\\.)*")|'([^']*)'|([^\s"'#]+))\s*(#.*)?$/)
      || fail("this is neither [section] nor name = value");
    const key = section + name;
    if (values.has(key)) fail(`${key} is given twice`);
    try {
      values.set(key, quoted ? JSON.parse(quoted) : literal ?? bare);
    } catch {
      fail("a backslash in quotes must be written twice");
    }
    if (key === "format") {
      if (values.get(key) !== BACKUP_FORMAT) fail(`this release reads only format ${BACKUP_FORMAT}`);
    } else if (!declared.has(key)) {
      const nearest = nearestKey(key);
      fail(`there is no setting called ${key}` + (nearest ? `; did you mean ${nearest}?` : ""));
    }
  });
  values.delete("format");
  if (!values.size) throw Error("it holds no settings");
  return values;
}
