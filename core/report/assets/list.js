// Searching, filtering and sorting the list. The page comes with its first rows, or all, in the order of `allSeries`.

const list = byId("list");
const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
const rowElements = [...list.tBodies[0].rows];
const filters = [...document.querySelectorAll("[data-filter]")];
let sorting = { key: "rank", descending: false };
let limit = data.first_rows;
let matching = allSeries;

function matches(series, words) {
  const text = words.length ? (series.folded ??= folded(`${series.name} ${series.place}`)) : "";
  return words.every((word) => text.includes(word)) && filters.every(({ id, value }) => !value || series[id] === value);
}

/** Series without a value come last either way. */
function compare(a, b) {
  const [x, y] = [a[sorting.key], b[sorting.key]];
  if (x == null || y == null) return (x == null) - (y == null);
  return (sorting.descending ? -1 : 1) * (sorting.key === "name" ? collator.compare(x, y) : x - y);
}

const rowFile = ({ rank }) => `rows-${Math.floor(rank / data.rows_in_file)}`;

function rowElement(series) {
  if (!rowElements[series.rank]) {
    const holder = el("template");
    holder.innerHTML = parts.get(rowFile(series))[series.rank % data.rows_in_file]; // escaped when it was written
    rowElements[series.rank] = holder.content.firstElementChild;
  }
  return rowElements[series.rank];
}

/** A page that holds all its rows keeps those beyond the limit out of sight, so that they still print. */
function arrange(then) {
  const words = folded(byId("search").value).split(/\s+/).filter(Boolean);
  const found = (matching = allSeries.filter((series) => matches(series, words)).sort(compare));
  const placed = data.folder ? found.slice(0, limit) : found;
  withParts(placed.filter(({ rank }) => !rowElements[rank]).map(rowFile), () => {
    if (found !== matching) return;
    const rows = placed.map(rowElement);
    rows.forEach((row, at) => row.classList.toggle("further", at >= limit));
    list.tBodies[0].replaceChildren(...rows);
    showCount(Math.min(found.length, limit));
    then?.(rows);
  });
}

function showCount(shown) {
  const status = shown ? say("list.shown", { count: shown, total: number(allSeries.length) }) : say("list.none");
  const all = matching.length - shown <= data.most_rows;
  byId("shown").textContent = shown < allSeries.length ? status : "";
  byId("show-all").textContent = say(`list.show_${all ? "all" : "more"}`, { count: all ? matching.length : data.most_rows });
  byId("show-all").hidden = shown === matching.length;
}

function sortBy(key, descending = key !== "name" && key !== "rank") {
  sorting = { key, descending };
  byId("sort").value = key;
  list.querySelector("[aria-sort]")?.removeAttribute("aria-sort");
  list
    .querySelector(`[data-sort=${key}]`)
    ?.parentElement.setAttribute("aria-sort", descending ? "descending" : "ascending");
  arrange();
}

for (const control of [byId("search"), ...filters]) {
  control.addEventListener("input", () => {
    if (data.folder) limit = data.first_rows; // or each key pressed could load every file of rows
    arrange();
  });
}
byId("sort").addEventListener("change", (event) => sortBy(event.target.value));
byId("show-all").addEventListener("click", () => {
  const next = limit;
  limit += data.most_rows;
  arrange((rows) => rows[next].querySelector("button").focus());
});
list.tHead.addEventListener("click", ({ target }) => {
  const key = target.dataset.sort;
  if (key) sortBy(key, key === sorting.key ? !sorting.descending : undefined);
});
list.tBodies[0].addEventListener("click", ({ target }) => {
  const at = matching.findIndex(({ rank }) => rowElements[rank]?.contains(target));
  if (at >= 0 && (target.closest("button") || getSelection().isCollapsed)) openSeries(matching, at);
});
sortBy(byId("sort").value);
byId("first-rows").remove();
