// The specialist's panels, for one series or for a pool of them.

const scope = byId("scope");
const about = (...sentences) => el("p", { class: "about" }, sentences.filter(Boolean).join(" "));
const empty = (key) => el("p", { class: "empty" }, say(`evidence.${key}`));
const modelColumn = [say("evidence.model"), (row) => row.model];
const gainColumn = [say("evidence.gain"), (row) => gain(row.skill)];
const scoreColumns = [
  ["MAPE", (row) => (row.mape == null ? "–" : `${number(row.mape, 2)}%`)],
  ["MASE", (row) => number(row.mase, 2)],
];
let evidenceShown = false;

/** A pool has no searches of its own, so it shows those of its first series. */
function viewOf(pool, { name, cadence, decimals }, rows) {
  const pooled = pool != null;
  return {
    pooled,
    name,
    cadence,
    rows: (table) => (pooled && data.pooled[table] ? rowsOf(data.pooled[table], pool) : rows(table)),
    error: (value) => (pooled ? percent(value, 2) : number(value, decimals + (decimals || value < 100 ? 1 : 0))),
    aboutErrors: say(pooled ? "evidence.errors_pooled" : "evidence.errors_series"),
  };
}

function leaderboard({ rows, pooled, error }) {
  const verdict = (key) => el("span", { class: `verdict ${key}` }, say(`verdicts.${key}`));
  const judged = (row, content) => (row.model === "naive" ? "–" : content);
  const verdicts = Object.keys(data.words.verdicts).filter(
    (key) => key !== "untested" || rows("leaderboard").some((row) => row[key]),
  );
  const counts = verdicts.map((key) => [verdict(key), (row) => judged(row, number(row[key]))]);
  const tests = [
    ["MAE", (row) => error(row.mae)],
    ["RMSE", (row) => error(row.rmse)],
    ...scoreColumns,
    [
      "p",
      (row) =>
        judged(row, row.p_value != null && row.p_value < 0.001 ? `<${number(0.001, 3)}` : number(row.p_value, 3)),
    ],
    [
      say("evidence.verdict"),
      (row) => el("div", {}, judged(row, verdict(row.verdict)), row.note && el("small", { lang: "en" }, row.note)),
      "text",
    ],
  ];
  const columns = [modelColumn, gainColumn, ...(pooled ? [...scoreColumns, ...counts] : tests)];
  return [
    about(say(pooled ? "evidence.leaderboard_pooled" : "evidence.leaderboard_series")),
    table(say("evidence.leaderboard"), rows("leaderboard"), columns, (row) =>
      row.model === "ensemble" ? "chosen" : null,
    ),
  ];
}

function stepChart(label, { cadence }, steps, traces, yaxis, shapes = []) {
  const xaxis = {
    title: { text: say(`axis.${cadence}`), standoff: 6, font: { size: 12 } },
    tickformat: "d",
    dtick: Math.ceil(steps.at(-1) / 8),
    tick0: steps.at(-1),
  };
  return chart(say(`evidence.${label}`), 240, traces, () => ({ xaxis, yaxis, shapes }), 0.48);
}

function byStep(view) {
  const rows = view.rows("by_step").filter((row) => row.points);
  if (!rows.length) return [empty("untested")];
  const steps = pluck(rows, "step");
  const traces = [
    line(say("chart.naive"), steps, pluck(rows, "naive_mae"), view.error, { color: MUTED, dash: "dash" }),
    line(say("chart.forecast"), steps, pluck(rows, "mae"), view.error, { color: BLUE }),
  ];
  const yaxis = { rangemode: "tozero", tickformat: view.pooled ? "~%" : "" };
  return [about(view.aboutErrors), stepChart("by_step", view, steps, traces, yaxis)];
}

function coverage(view) {
  const rows = view.rows("by_step").filter((row) => row.points);
  if (!rows.length) return [empty("untested")];
  const [steps, [{ brier, base_brier: base }]] = [pluck(rows, "step"), view.rows("spikes")];
  const traces = data.levels.map((level, at) => {
    const style = { color: at % 2 ? INK : BLUE, dash: at % 2 ? "dash" : "solid" };
    return line(
      say("chart.range", { level }),
      steps,
      pluck(rows, `cover_${level}`),
      (share) => percent(share, 1),
      style,
    );
  });
  const aim = { type: "line", xref: "paper", x0: 0, x1: 1, line: { color: MUTED, width: 1, dash: "dot" } };
  const aims = data.levels.map((level) => ({ ...aim, y0: level / 100, y1: level / 100 }));
  const lowest = Math.min(data.levels[0] / 100, ...traces.flatMap((trace) => trace.y));
  return [
    about(say("evidence.coverage_about")),
    stepChart("coverage", view, steps, traces, { tickformat: ".0%", range: [Math.max(lowest - 0.08, 0), 1.01] }, aims),
    brier != null && about(say("evidence.spikes", { brier: number(brier, 4), base: number(base, 4) })),
  ];
}

function weights({ rows, cadence }) {
  const all = rows("weights");
  const models = distinct(all, "model")
    .map((model) => ({ model, own: all.filter((row) => row.model === model) }))
    .map(({ model, own }) => ({ model, own, total: own.reduce((sum, row) => sum + row.weight, 0) }))
    .filter(({ total }) => total > 0)
    .sort((a, b) => b.total - a.total);
  const columns = distinct(all, "step").map((step) => {
    const weight = ({ own }) => own.find((row) => row.step === step)?.weight ?? 0;
    return [
      number(step),
      (row) => number(100 * weight(row)),
      (row) => ({ class: "shaded", style: `--share: ${weight(row)}` }),
    ];
  });
  const first = [`${say(`axis.${cadence}`)} →`, (row) => row.model];
  return [about(say("evidence.weights_about")), table(say("evidence.weights"), models, [first, ...columns])];
}

function trackRecord({ rows, cadence, error, aboutErrors }) {
  const scored = rows("track_record").filter((row) => row.points);
  const count = rows("track_record")[0]?.set_aside;
  const setAside = count && about(say("evidence.set_aside", { count }));
  if (!scored.length) return [about(say("evidence.track_about")), !count && empty("no_track"), setAside];
  const columns = [
    [say(`axis.${cadence}`), (row) => number(row.step)],
    [say("evidence.points"), (row) => number(row.points)],
    ["MAE", (row) => error(row.mae)],
    [say("evidence.naive_error"), (row) => error(row.naive_mae)],
    gainColumn,
    ...data.levels.map((level) => [say("evidence.covered", { level }), (row) => percent(row[`cover_${level}`], 0)]),
  ];
  const record = table(say("evidence.track_record"), scored, columns);
  return [about(say("evidence.track_about"), aboutErrors), record, setAside];
}

function tuned({ rows, name }) {
  const columns = [
    modelColumn,
    [say("evidence.search"), (row) => row.search || "–", "text minor"],
    [say("evidence.searched_on"), (row) => date(row.searched_on), "text minor"],
    [
      say("evidence.settings"),
      (row) => (row.failure ? el("small", { lang: "en" }, row.failure) : row.settings),
      "text long",
    ],
  ];
  const models = rows("tuned");
  return [
    about(say("evidence.of_series", { name })),
    models.length ? table(say("evidence.tuned"), models, columns) : empty("no_search"),
  ];
}

function searches({ rows, name }) {
  const trials = rows("searches").map((row) => ({ ...row, title: [row.model, row.label].filter(Boolean).join(", ") }));
  const figures = distinct(trials, "title").map((title) => {
    const own = trials.filter((row) => row.title === title);
    const loss = (value) => value.toLocaleString(formats.locale, { maximumSignificantDigits: 6 });
    const trace = line("", pluck(own, "evaluations"), pluck(own, "best"), loss, { color: BLUE, shape: "hv" });
    const layout = () => ({
      xaxis: { rangemode: "tozero", nticks: Math.min(own.at(-1).evaluations, 4), separatethousands: true },
      yaxis: { nticks: 4 },
    });
    const label = `${title}: ${loss(own[0].best)} → ${loss(own.at(-1).best)}`;
    return el(
      "figure",
      {},
      el("figcaption", {}, title, el("small", {}, ` · ${own[0].search}`)),
      chart(label, 130, [trace], layout, 0.24),
    );
  });
  const body = figures.length ? el("div", { class: "multiples" }, ...figures) : empty("no_search");
  return [about(say("evidence.of_series", { name }), say("evidence.searches_about")), body];
}

/** `choice` is "pool:n" or "series:n". */
function showEvidence(choice) {
  const panels = { leaderboard, by_step: byStep, coverage, weights, track_record: trackRecord, tuned, searches };
  const [kind, n] = [choice.split(":")[0], Number(choice.split(":")[1])];
  const series = kind === "pool" ? allSeries.find(({ cadence }) => cadence === data.pools[n].cadence) : allSeries[n];
  if (![...scope.options].some(({ value }) => value === choice)) offer(choice, series.name);
  scope.value = choice;
  evidenceShown = true;
  withTables(series, (rows) => {
    if (scope.value !== choice) return;
    const view = viewOf(kind === "pool" ? n : null, series, rows);
    for (const [id, panel] of Object.entries(panels))
      byId(id).lastElementChild.replaceChildren(...panel(view).filter(Boolean));
    setTimeout(drawCharts);
  });
}

const offer = (value, text) => scope.append(el("option", { value }, text));

/** Where the series are too many for a menu, each joins it when the reader comes from its dialog. */
function offerScopes() {
  if (allSeries.length > 1) {
    data.pools.forEach(({ cadence, count }, n) =>
      offer(`pool:${n}`, say(`pools.${data.pools.length > 1 ? cadence : "all"}`, { count })),
    );
  }
  const named = allSeries.length > data.most_rows ? [] : [...allSeries];
  for (const { rank, name } of named.sort((a, b) => collator.compare(a.name, b.name))) offer(`series:${rank}`, name);
}

offerScopes();
scope.addEventListener("change", () => showEvidence(scope.value));
whenSeen(byId("evidence"), () => evidenceShown || showEvidence(scope.value));
addEventListener("beforeprint", () => {
  if (!evidenceShown && !byId("detail").open) showEvidence(scope.value);
  setPrinting(true);
});
