// The heat map of commodity by place. It is drawn when it comes into view, since it may have a cell for every series.

const FULL_SHADE = { past_week: 0.1, past_month: 0.2, past_year: 0.4, change: 0.1 }; // the change with the deepest colour
const FIRST_PLACES = 40; // all the provinces

function grouped(items, key) {
  const groups = new Map();
  for (const item of items) groups.get(item[key])?.push(item) ?? groups.set(item[key], [item]);
  return groups;
}

/** A row a place, those whose prices rose most on average first. */
function heatPlaces(measure) {
  const places = [...grouped(allSeries.filter(({ place }) => place), "place")].map(([place, own]) => {
    const changes = pluck(own, measure).filter((change) => change != null);
    const mean = changes.length ? changes.reduce((sum, change) => sum + change) / changes.length : -Infinity;
    return { place, mean, goods: grouped(own, "commodity") };
  });
  return places.sort((a, b) => b.mean - a.mean || collator.compare(a.place, b.place));
}

function heatCell(series, measure) {
  const [change, text] = [series[measure], moved(series[measure], series)];
  const style = `--share: ${Math.min(Math.abs(change) / FULL_SHADE[measure], 1)}`;
  const attributes = { class: change > 0 ? "up" : "down", style, title: series.name, "data-rank": series.rank };
  return el("button", attributes, text);
}

function heatMap(measure) {
  const [places, holder] = [heatPlaces(measure), el("div")];
  const goods = distinct(allSeries.filter(({ place }) => place), "commodity").sort(collator.compare);
  const cells = (good) => (row) => el("div", {}, ...(row.goods.get(good) ?? []).map((one) => heatCell(one, measure)));
  const columns = [[say("list.place"), (row) => row.place], ...goods.map((good) => [good, cells(good)])];
  const show = (count) => {
    const more = el("button", {}, say("list.show_all", { count: places.length }));
    more.addEventListener("click", () => show(places.length));
    holder.replaceChildren(table(say("heat.title"), places.slice(0, count), columns));
    if (count < places.length) holder.append(el("div", { class: "more" }, more));
  };
  show(FIRST_PLACES);
  return holder;
}

function showHeatMap() {
  const panel = byId("heat")?.querySelector(".panel:empty");
  if (!panel) return;
  const measures = Object.keys(FULL_SHADE).filter((measure) => allSeries.some((series) => series[measure] != null));
  const choices = measures.map((measure) => [say(`heat.${measure}`), measure]);
  panel.append(switched(say("heat.measure"), say("heat.measure"), choices, 0, heatMap));
  panel.addEventListener("click", ({ target }) => {
    if (!target.dataset.rank) return;
    const row = [...target.closest("tr").querySelectorAll("button")];
    openSeries(row.map(({ dataset }) => allSeries[dataset.rank]), row.indexOf(target));
  });
}

whenSeen(byId("heat"), showHeatMap);
addEventListener("beforeprint", showHeatMap);
