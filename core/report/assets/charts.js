// Plotly charts. They hold numbers and the page's own words, never a series' name. Lines differ in more than colour.

const [INK, MUTED, GRID, BLUE, GOLD, RED] = ["#1c2733", "#5a6572", "#eceae4", "#17609c", "#7d5f17", "#ae3d14"];
const PRINTED_WIDTH = 700; // pixels across A4
const PRINTED_HEIGHT = 0.7; // of the height on screen
const charts = new Map();
let printing = false;

function startPlotly() {
  if (window.Plotly) return;
  document.head.append(el("script", {}, byId("plotly").textContent));
  const { months, short_months: shortMonths, decimal, thousands } = formats;
  Plotly.register({ moduleType: "locale", name: "page", format: { months, shortMonths, decimal, thousands } });
}

/** A place for a chart, which `drawCharts` fills. `layout` is given the width; `share` is that of a printed page. */
function chart(label, height, traces, layout, share = 1) {
  const holder = el("div", { class: "chart", role: "img", "aria-label": label, style: `--height: ${height}px` });
  charts.set(holder, { height, traces, layout, share });
  const named = traces.filter((trace) => trace.name).reverse();
  return el("div", {}, named.length && el("ul", { class: "legend" }, ...named.map(legendItem)), holder);
}

function legendItem({ name, line, fillcolor, swatch = fillcolor }) {
  const stroke = { dash: "dashed", dot: "dotted" }[line?.dash] ?? "solid";
  const style = swatch ? `height: 11px; background: ${swatch}` : `border-top: 2px ${stroke} ${line.color}`;
  return el("li", {}, el("i", { style }), name);
}

/** Draw the charts that are new or whose room has changed, and free those that have left the page. */
function drawCharts() {
  for (const [holder, spec] of charts) {
    const width = printing ? PRINTED_WIDTH * spec.share : holder.clientWidth;
    if (!holder.isConnected) {
      window.Plotly?.purge(holder);
      charts.delete(holder);
    } else if (width && width !== spec.width) {
      startPlotly();
      spec.width = width;
      Plotly.newPlot(holder, spec.traces, fullLayout(spec), { displayModeBar: false, locale: "page" });
    }
  }
}

function fullLayout({ width, height, layout }) {
  const { xaxis, yaxis, ...rest } = layout(width);
  const axis = { fixedrange: true, automargin: true, zeroline: false, gridcolor: GRID, exponentformat: "none" };
  return {
    width,
    height: printing ? PRINTED_HEIGHT * height : height,
    showlegend: false,
    dragmode: false,
    hovermode: "x unified",
    hoverlabel: { bgcolor: "#fff", bordercolor: GRID, font: { color: INK } },
    margin: { l: 8, r: 16, t: 10, b: 24 },
    font: { family: getComputedStyle(document.body).fontFamily, size: printing ? 10 : 12, color: MUTED },
    xaxis: {
      ...axis,
      showgrid: false,
      linecolor: "#b9b8b1",
      ticks: "outside",
      ticklen: 4,
      tickcolor: "#b9b8b1",
      tickangle: 0,
      ...xaxis,
    },
    yaxis: { ...axis, separatethousands: true, ticklabelstandoff: 6, nticks: 6, ...yaxis },
    ...rest,
  };
}

/** Plotly reads tags in its labels, and a price's unit is the user's text. */
const plain = (text) => text.replace(/[&<$]/g, (mark) => `&#${mark.charCodeAt(0)};`);

/** `format` writes a value for the hover label. */
function line(name, x, y, format, style, mode = x.length > 1 ? "lines" : "markers") {
  const hovertemplate = `${name ? `${name}: ` : ""}%{text}<extra></extra>`;
  return {
    name,
    x,
    y,
    mode,
    text: y.map((value) => plain(format(value))),
    hovertemplate,
    connectgaps: true,
    line: { width: 2, ...style },
  };
}

/** Two traces: the range's top, and its bottom filled up to it. `depth` counts the ranges that lie on each other. */
function band(level, x, low, high, format, depth = 1) {
  const edge = { x, mode: "lines", line: { width: 0 }, connectgaps: true };
  const name = say("chart.range", { level });
  const text = low.map((value, at) => plain(`${name}: ${format(value)} – ${format(high[at])}`));
  const shade = (alpha) => `rgba(23, 96, 156, ${alpha})`;
  const fill = { fill: "tonexty", fillcolor: shade(0.14), swatch: shade(1 - 0.86 ** depth) };
  return [
    { ...edge, y: high, hoverinfo: "skip" },
    { ...edge, ...fill, y: low, name, text, hovertemplate: "%{text}<extra></extra>" },
  ];
}

function timeLayout(first, last, width) {
  const tickformat = last - first > 1500 ? "%Y" : last - first > 200 ? "%b %Y" : "%-d %b";
  const [nticks, hoverformat] = [Math.max(last - first > 200 ? 4 : 6, Math.floor(width / 100)), "%-d %B %Y"];
  return { xaxis: { type: "date", range: [iso(first), iso(last)], tickformat, hoverformat, nticks } };
}

/** A dotted line at each holiday, labelled where there is room. If they crowd, only Idul Fitri stays; then none. */
function holidayMarks(first, last, width) {
  const room = width - 70;
  const all = Object.entries(data.feasts)
    .flatMap(([feast, days]) => days.map((day) => ({ feast, day, text: say(`feasts.${feast}`) })))
    .filter(({ day }) => first <= day && day <= last)
    .sort((a, b) => a.day - b.day);
  const marks = [all, all.filter(({ feast }) => feast === "idul_fitri")].find((some) => some.length <= room / 75);
  if (!marks?.length) return {};
  const place = (day) => ((day - first) / (last - first)) * room;
  let taken = -Infinity;
  const annotations = marks.flatMap(({ day, text }, n) => {
    const [at, length] = [place(day), 6 * text.length + 4];
    const next = n + 1 < marks.length ? place(marks[n + 1].day) : room + length / 2;
    const anchors = [
      ["center", at - length / 2],
      ["left", at],
      ["right", at - length],
    ];
    if (next - at < length) anchors.reverse(); // out of the next label's way
    const [xanchor, start] = anchors.find(([, from]) => from >= taken && from + length <= room + 8) ?? [];
    if (!xanchor) return [];
    taken = start + length;
    return [
      {
        x: iso(day),
        xanchor,
        yref: "paper",
        y: 1,
        yanchor: "bottom",
        text,
        showarrow: false,
        font: { size: 11, color: GOLD },
      },
    ];
  });
  const stroke = {
    type: "line",
    yref: "paper",
    y0: 0,
    y1: 1,
    layer: "below",
    opacity: 0.6,
    line: { color: GOLD, width: 1, dash: "dot" },
  };
  const shapes = marks.map(({ day }) => ({ ...stroke, x0: iso(day), x1: iso(day) }));
  return { annotations, shapes, margin: { l: 8, r: 16, t: 24, b: 24 } };
}

/** Nothing can be unfolded on paper, and a chart cannot wait for the page's layout to learn its width. */
function setPrinting(now) {
  printing = now;
  for (const fold of document.querySelectorAll("details:not(.urgent)"))
    fold.open = now && fold.querySelectorAll("li").length <= 20;
  drawCharts();
}

addEventListener("resize", drawCharts);
addEventListener("afterprint", () => setPrinting(false));
