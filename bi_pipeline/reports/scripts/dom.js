// DOM helpers. Text only ever enters the page through `append`, so none of it can become markup.

function el(tag, attributes, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else if (value) element.setAttribute(name, value);
  }
  element.append(...children.flat().filter((child) => child != null && child !== false));
  return element;
}

const add = (parent, ...element) => parent.appendChild(el(...element));
const byId = (id) => document.getElementById(id);
const tag = (text, kind = "") => el("span", { class: `tag ${kind}` }, text);
const smallText = (text) => (text ? el("small", {}, text) : null);

/** The two-column panel under an expanded row. */
const detailPanel = (parent) => add(add(parent, "div", { class: "panel" }), "div", { class: "columns" });

function figure(parent, title, explanation, fullWidth = false) {
  const caption = el("figcaption", {}, title && el("b", {}, title), explanation);
  return add(parent, "figure", { class: fullWidth && "full-width" }, caption);
}

/** Labelled values, without those that are missing. */
function definitionList(pairs) {
  const known = pairs.filter(([, value]) => value);
  return el(
    "dl",
    { class: "facts" },
    known.flatMap(([name, value]) => [el("dt", {}, name), el("dd", {}, value)]),
  );
}

/** A column of names and columns of figures. A row is `{ cells, kind }`. */
function smallTable(header, rows) {
  const cells = (name, values) => values.map((value, at) => el(name, { class: at > 0 && "number" }, value));
  return el(
    "table",
    { class: "small" },
    el("thead", {}, el("tr", {}, cells("th", header))),
    el(
      "tbody",
      {},
      rows.map((row) => el("tr", { class: row.kind }, cells("td", row.cells))),
    ),
  );
}

if (/\/reports\/\d{4}-\d{2}\/[^/]+$/.test(location.pathname)) {
  document.querySelector(".related-links")?.removeAttribute("hidden");
}
