// One series, in a dialog over the list.

const detail = byId("detail");
const RECENT = 7; // horizons of history
let opened = { order: [], at: 0 };

/** `order` holds the series that the arrows step through. */
function openSeries(order, at) {
  const wanted = (opened = { order, at });
  withTables(order[at], (rows) => wanted === opened && showSeries({ ...order[at], notes: rows("notes")[0] }, rows));
}

function showSeries(series, rows) {
  const [forecasts, backtest] = [rows("forecasts"), rows("backtest")];
  const known = rows("history").filter((row) => row.y != null);
  const price = (value) => priced(value, series);
  byId("detail-name").textContent = series.name;
  byId("previous").disabled = opened.at === 0;
  byId("next").disabled = opened.at === opened.order.length - 1;
  const body = [
    el("p", { class: "verdict-line" }, series.notes.forecast),
    fanSection(series, known, forecasts, rows("ceilings"), price),
    facts(series.notes),
    backtest.length && pastSection(series, known, backtest, price),
    el("details", {}, el("summary", {}, say("detail.numbers")), forecastTable(forecasts, price)),
    evidenceLink(series.rank),
  ];
  byId("detail-body").replaceChildren(...body.filter(Boolean));
  if (!detail.open) detail.showModal();
  if (document.activeElement.disabled) byId("detail-name").focus();
  detail.scrollTop = 0;
  requestAnimationFrame(() => setTimeout(drawCharts)); // the words first: Plotly takes a moment to start
}

function fanSection(series, known, forecasts, ceilings, price) {
  const recent = Math.max(RECENT * forecasts.length, 30);
  const lengths = [recent, 4 * recent].filter((steps) => known.length > 1.6 * steps).concat(known.length);
  const periods = lengths.map((steps) => [duration(forecasts[0].ds - (known.at(-steps) ?? forecasts[0]).ds), steps]);
  const show = (steps) => fanChart(series, known.slice(-steps), forecasts, ceilings, price);
  return switched(say("detail.history"), say("detail.period"), periods, 0, show);
}

function fanChart(series, past, forecasts, ceilings, price) {
  const today = past.at(-1) ?? { ds: forecasts[0].ds, y: null };
  const days = [today.ds, ...pluck(forecasts, "ds")];
  const ahead = (name) => [today.y, ...pluck(forecasts, name)];
  const bands = [...data.levels]
    .reverse()
    .flatMap((level, at) => band(level, days.map(iso), ahead(`lo_${level}`), ahead(`hi_${level}`), price, at + 1));
  const traces = [
    ...ceilingLine(ceilings, [...pluck(past, "ds"), ...days.slice(1)], price),
    ...bands,
    line(say("chart.forecast"), days.map(iso), ahead("yhat"), price, { color: BLUE, dash: "dash" }),
    line(say("chart.price"), pluck(past, "ds").map(iso), pluck(past, "y"), price, { color: INK, width: 1.7 }),
  ];
  const [first, last] = [(past[0] ?? today).ds, days.at(-1)];
  const layout = (width) => ({
    ...timeLayout(first, last, width),
    ...holidayMarks(first, last, width),
    hoverdistance: Math.ceil(width / (past.length + forecasts.length) / 2), // or the last price shows on later dates
  });
  return chart(series.notes.forecast, 320, traces, layout);
}

/** The ceiling in force on each of the days, as one line of steps. */
function ceilingLine(ceilings, days, price) {
  const values = days.map((day) => ceilings.find(({ start, end }) => start <= day && day <= end)?.ceiling ?? null);
  const trace = line(say("chart.ceiling"), days.map(iso), values, price, { color: RED, dash: "dot", shape: "hv" });
  return values.some((value) => value != null) ? [{ ...trace, connectgaps: false }] : [];
}

function facts(notes) {
  const fact = (name, title) => {
    const lines = notes[name].split("\n").map((line) => el("li", {}, line));
    return notes[name] && el("section", {}, el("h3", {}, say(`detail.${title ?? name}`)), el("ul", {}, ...lines));
  };
  const others = ["ceiling", "month", "record", "quality"].map((name) => fact(name));
  return el("div", { class: "facts" }, fact("past", "happened"), ...others);
}

function pastSection(series, known, backtest, price) {
  const steps = distinct(backtest, "step").map((count) => [say(`ahead.${series.cadence}`, { count }), count]);
  const show = (step) => {
    const rows = backtest.filter((row) => row.step === step);
    const [first, last, days] = [rows[0].ds, rows.at(-1).ds, pluck(rows, "ds").map(iso)];
    const truth = known.filter((row) => first <= row.ds && row.ds <= last);
    const traces = [
      ...band(data.level, days, pluck(rows, `lo_${data.level}`), pluck(rows, `hi_${data.level}`), price),
      line(say("chart.forecast"), days, pluck(rows, "yhat"), price, { color: BLUE, dash: "dot" }),
      line(say("chart.happened"), pluck(truth, "ds").map(iso), pluck(truth, "y"), price, { color: INK, width: 1.7 }),
    ];
    return chart(series.notes.record, 260, traces, (width) => timeLayout(first, last, width));
  };
  return switched(say("detail.past"), say("detail.how_far"), steps, steps.length - 1, show);
}

function forecastTable(forecasts, price) {
  return table(say("detail.numbers"), forecasts, [
    [say("detail.date"), (row) => date(row.ds)],
    [say("chart.forecast"), (row) => price(row.yhat)],
    ...data.levels.map((level) => [
      say("chart.range", { level }),
      (row) => `${price(row[`lo_${level}`])} – ${price(row[`hi_${level}`])}`,
    ]),
  ]);
}

function evidenceLink(n) {
  const link = el("a", { href: "#evidence" }, say("detail.evidence"));
  link.addEventListener("click", () => {
    detail.close();
    showEvidence(`series:${n}`);
  });
  return link;
}

byId("previous").addEventListener("click", () => openSeries(opened.order, opened.at - 1));
byId("next").addEventListener("click", () => openSeries(opened.order, opened.at + 1));
byId("close").addEventListener("click", () => detail.close());
detail.addEventListener("click", (event) => event.target === detail && event.offsetX < 0 && detail.close());
