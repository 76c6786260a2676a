// The page's data, and its language. Dates are days since 1970.

const data = JSON.parse(document.getElementById("data").textContent);
const { formats } = data.words;
const DAY = 86_400_000;

/** The n-th series' rows of a table that packing.py wrote. */
function rowsOf(table, n) {
  const rows = Array.from({ length: table.starts[n + 1] - table.starts[n] }, () => ({}));
  for (const [name, column] of Object.entries(table.columns)) {
    let day = 0;
    column.values ??= column.gaps.map((gap) => (day += gap));
    rows.forEach((row, at) => {
      const value = column.values[table.starts[n] + at];
      row[name] = column.texts ? column.texts[value] : value;
    });
  }
  return rows;
}

const pluck = (rows, name) => rows.map((row) => row[name]);
const distinct = (rows, name) => [...new Set(pluck(rows, name))];

function say(key, values = {}) {
  const [table, name] = key.split(".");
  const phrase = (values.count === 1 && data.words[table][`${name}_one`]) || data.words[table][name];
  return phrase.replace(/\{(\w+)\}/g, (_, field) => (field === "count" ? number(values.count) : values[field]));
}

function number(value, decimals = 0, signDisplay = "auto") {
  if (value == null) return "–";
  const places = Math.min(decimals, 20);
  const shown = Number(value.toFixed(places)) || 0; // never "−0.0"
  const options = { minimumFractionDigits: places, maximumFractionDigits: places, signDisplay };
  return shown.toLocaleString(formats.locale, options).replace("-", "−");
}

const percent = (share, decimals, sign) => (share == null ? "–" : `${number(100 * share, decimals, sign)}%`);
const gain = (share) => percent(share, 1, "exceptZero");
const iso = (day) => new Date(day * DAY).toISOString().slice(0, 10);

function date(day) {
  const at = new Date(day * DAY);
  return `${at.getUTCDate()} ${formats.short_months[at.getUTCMonth()]} ${at.getUTCFullYear()}`;
}

function duration(days) {
  const [unit, length] = days < 60 ? ["day", 1] : days < 720 ? ["month", 30.44] : ["year", 365.25];
  return Math.round(days / length).toLocaleString(formats.locale, { style: "unit", unit, unitDisplay: "long" });
}
