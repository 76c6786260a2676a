// The page's data, and its language. Dates are days since 1970.

const data = JSON.parse(document.getElementById("data").textContent);
const { formats } = data.words;
const collator = new Intl.Collator(formats.locale, { numeric: true });
const DAY = 86_400_000;

/** The values of a column that packing.py wrote. What is not finite is null. */
function column(packed) {
  if (packed.values) return packed.values;
  const text = atob(packed.bytes);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  let day = 0;
  const decode = packed.texts
    ? (code) => packed.texts[code]
    : packed.gaps
      ? (gap) => (day += gap)
      : (value) => (Number.isFinite(value) ? value : null);
  return (packed.values = Array.from(new window[packed.type](bytes.buffer), decode));
}

/** The n-th series' rows of a table. Single precision leaves noise after the seventh digit. */
function rowsOf(table, n) {
  const rows = Array.from({ length: table.starts[n + 1] - table.starts[n] }, () => ({}));
  for (const [name, packed] of Object.entries(table.columns)) {
    const values = column(packed).slice(table.starts[n], table.starts[n + 1]);
    const single = packed.type === "Float32Array";
    values.forEach((value, at) => (rows[at][name] = single && value ? Number(value.toPrecision(7)) : value));
  }
  return rows;
}

/** Every series, in the order of the list. A change is a share; a rate's points count as per cent. */
const allSeries = column(data.index.name).map((_, rank) => ({ rank }));
for (const [name, packed] of Object.entries(data.index)) column(packed).forEach((value, n) => (allSeries[n][name] = value));

const parts = new Map(Object.entries(data.parts));
const loading = new Map();
window.receivePart = (name, text) => parts.set(name, JSON.parse(text));

function loadPart(name) {
  if (!loading.has(name)) {
    const script = Object.assign(document.createElement("script"), { src: `${data.folder}/${name}-${data.stamp}.js` });
    loading.set(name, new Promise((onload, onerror) => document.head.append(Object.assign(script, { onload, onerror }))));
  }
  return loading.get(name);
}

/** Call `then` once the parts are there: at once if they are, as printing cannot wait. */
function withParts(names, then) {
  const absent = [...new Set(names)].filter((name) => !parts.has(name));
  if (!absent.length) return then();
  Promise.all(absent.map(loadPart)).then(then, () => {
    document.querySelector("dialog").close();
    Object.assign(document.getElementById("missing"), { hidden: false }).scrollIntoView({ block: "nearest" });
  });
}

/** Call `then` with a function that gives the series' rows of a table. */
function withTables({ part, rank }, then) {
  withParts([`series-${part}`], () => {
    const { ranks, tables } = parts.get(`series-${part}`);
    then((name) => (tables[name] ? rowsOf(tables[name], ranks.indexOf(rank)) : []));
  });
}

const pluck = (rows, name) => rows.map((row) => row[name]);
const distinct = (rows, name) => [...new Set(pluck(rows, name))];

function say(key, values = {}) {
  const [table, name] = key.split(".");
  const phrase = (values.count === 1 && data.words[table][`${name}_one`]) || data.words[table][name];
  return phrase.replace(/\{(\w+)\}/g, (_, field) => (field === "count" ? number(values.count) : values[field]));
}

const numberFormats = {};

function number(value, decimals = 0, signDisplay = "auto") {
  if (value == null) return "–";
  const places = Math.min(decimals, 20);
  const shown = Number(value.toFixed(places)) || 0; // never "−0.0"
  const options = { minimumFractionDigits: places, maximumFractionDigits: places, signDisplay };
  const format = (numberFormats[places + signDisplay] ??= new Intl.NumberFormat(formats.locale, options));
  return format.format(shown).replace("-", "−");
}

const percent = (share, decimals, sign) => (share == null ? "–" : `${number(100 * share, decimals, sign)}%`);
const gain = (share) => percent(share, 1, "exceptZero");
const moved = (share, { rate }) =>
  rate && share != null ? say("formats.points", { move: number(100 * share, 2, "exceptZero") }) : gain(share);
const priced = (value, { pattern, decimals }) => (value == null ? "–" : pattern.replace("{}", number(value, decimals)));
const iso = (day) => new Date(day * DAY).toISOString().slice(0, 10);

function date(day) {
  const at = new Date(day * DAY);
  return `${at.getUTCDate()} ${formats.short_months[at.getUTCMonth()]} ${at.getUTCFullYear()}`;
}

function duration(days) {
  const [unit, length] = days < 60 ? ["day", 1] : days < 720 ? ["month", 30.44] : ["year", 365.25];
  return Math.round(days / length).toLocaleString(formats.locale, { style: "unit", unit, unitDisplay: "long" });
}
