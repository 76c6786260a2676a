// Building blocks. Text enters the page only as text nodes, so a name can never become markup.

const byId = (id) => document.getElementById(id);

function el(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) if (value != null) element.setAttribute(name, value);
  element.append(...children.filter(Boolean));
  return element;
}

/** Each column is [heading, a row's content, optionally a row's attributes or a class]. The first heads its row. */
function table(label, rows, columns, rowClass = () => null) {
  const classOf = (extra) => (typeof extra === "string" ? extra : null);
  const cell = (row, [, content, extra], at) => {
    const attributes = typeof extra === "function" ? extra(row) : { class: extra };
    return el(at ? "td" : "th", { scope: at ? null : "row", ...attributes }, content(row));
  };
  const headings = columns.map(([heading, , extra]) => el("th", { scope: "col", class: classOf(extra) }, heading));
  const body = el("tbody");
  for (const row of rows) {
    body.append(el("tr", { class: rowClass(row) }, ...columns.map((column, at) => cell(row, column, at))));
  }
  const whole = el("table", {}, el("thead", {}, el("tr", {}, ...headings)), body);
  return el("div", { class: "scroll", role: "region", tabindex: 0, "aria-label": label }, whole);
}

/** A heading, buttons of which one is pressed, and below them what `show` makes of the pressed one's value. */
function switched(title, label, choices, first, show) {
  const content = el("div");
  const buttons = choices.map(([text]) => el("button", {}, text));
  const choose = (chosen) => {
    buttons.forEach((button, at) => button.setAttribute("aria-pressed", at === chosen));
    content.replaceChildren(show(choices[chosen][1]));
  };
  buttons.forEach((button, at) => button.addEventListener("click", () => (choose(at), drawCharts())));
  choose(first);
  const group = buttons.length > 1 && el("div", { class: "switch", role: "group", "aria-label": label }, ...buttons);
  return el("section", {}, el("div", { class: "chart-head" }, el("h3", {}, title), group), content);
}

function whenSeen(element, then) {
  if (element) new IntersectionObserver((entries) => entries.some((entry) => entry.isIntersecting) && then()).observe(element);
}

for (const button of document.querySelectorAll("[data-unfold]")) {
  button.addEventListener("click", () => {
    button.closest(".panel").querySelector(".short").classList.remove("short");
    button.remove();
  });
}
