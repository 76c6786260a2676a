// Searching, filtering and sorting the list. Its rows come in the order of `data.series`.

const list = byId("list");
const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
const collator = new Intl.Collator(formats.locale, { numeric: true });
const entries = [...list.tBodies[0].rows].map((row, n) => {
  const { name, keys } = data.series[n];
  return { row, n, text: folded(name), keys: { ...keys, name, rank: n } };
});
const filters = [...document.querySelectorAll("[data-filter]")];
let sorting = { key: "rank", descending: false };
let showAll = false;
let matching = entries;

function matches({ text, keys }, words) {
  return words.every((word) => text.includes(word)) && filters.every(({ id, value }) => !value || keys[id] === value);
}

/** Series without a value come last either way. */
function compare(a, b) {
  const [x, y] = [a.keys[sorting.key], b.keys[sorting.key]];
  if (x == null || y == null) return (x == null) - (y == null);
  return (sorting.descending ? -1 : 1) * (sorting.key === "name" ? collator.compare(x, y) : x - y);
}

function arrange() {
  const words = folded(byId("search").value).split(/\s+/);
  matching = entries.filter((entry) => matches(entry, words)).sort(compare);
  const shown = showAll ? matching.length : Math.min(matching.length, data.first_rows);
  matching.forEach(({ row }, at) => row.classList.toggle("further", at >= shown));
  list.tBodies[0].replaceChildren(...matching.map(({ row }) => row));
  const status = shown ? say("list.shown", { count: shown, total: number(entries.length) }) : say("list.none");
  byId("shown").textContent = shown < entries.length ? status : "";
  byId("show-all").textContent = say("list.show_all", { count: matching.length });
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

for (const control of [byId("search"), ...filters]) control.addEventListener("input", arrange);
byId("sort").addEventListener("change", (event) => sortBy(event.target.value));
byId("show-all").addEventListener("click", () => {
  showAll = true;
  arrange();
  matching[data.first_rows].row.querySelector("button").focus();
});
list.tHead.addEventListener("click", ({ target }) => {
  const key = target.dataset.sort;
  if (key) sortBy(key, key === sorting.key ? !sorting.descending : undefined);
});
list.tBodies[0].addEventListener("click", ({ target }) => {
  const at = matching.findIndex(({ row }) => row.contains(target));
  if (at >= 0 && (target.closest("button") || getSelection().isCollapsed)) openSeries(pluck(matching, "n"), at);
});
sortBy(byId("sort").value);
