// A table with search, filters, sorting and expandable rows. Only the current page is in the DOM.

const PRINTED_PAGES = 3;

/**
 * `columns`: `{ title, value(row), show(row), number, nowrap, desktopOnly }`. `value` is the sort key.
 * `filters`: by name, `{ title, value(row) }`, where `title` labels the choice of every value.
 * `text(row)` gives the words to search, and `detail(row, parent)` fills the row's detail panel.
 */
class DataTable {
  constructor(root, { rows, columns, filters = {}, text, detail, pageSize = 20, open = [] }) {
    Object.assign(this, { root, rows, columns, filters, detail, pageSize, page: 0, order: null });
    this.opened = new Set(open);
    this.texts = new Map(rows.map((row) => [row, normaliseForSearch(text(row).join(" "))]));
    this.search = el("input", { type: "search", placeholder: _("Search"), "aria-label": _("Search") });
    this.selects = Object.fromEntries(
      Object.entries(filters).map(([name, filter]) => [name, this.buildSelect(filter)]),
    );
    this.headers = columns.map((column) =>
      el(
        "th",
        { class: this.classesOf(column) },
        el("button", { click: () => this.sortBy(column) }, column.title),
      ),
    );
    this.body = el("tbody", {});
    this.pager = el("div", { class: "pager" });

    const controls = [this.search, ...Object.values(this.selects)];
    if (rows.length > 1) add(root, "div", { class: "controls", input: () => this.goToPage(0) }, controls);
    root.append(
      el("table", { class: "listing" }, el("thead", {}, el("tr", {}, this.headers)), this.body),
      this.pager,
    );
    addEventListener("beforeprint", () => this.draw(PRINTED_PAGES * pageSize));
    addEventListener("afterprint", () => this.draw());
    this.draw();
  }

  buildSelect({ title, value }) {
    const values = [...new Set(this.rows.flatMap(value))].filter(Boolean).sort(DataTable.compare);
    const options = values.map((each) => new Option(each, each));
    return el("select", { "aria-label": title, hidden: values.length < 2 }, new Option(title, ""), options);
  }

  classesOf(column) {
    return [column.number && "number", column.desktopOnly && "desktop-only", column.nowrap && "nowrap"]
      .filter(Boolean)
      .join(" ");
  }

  /** Only the rows with this value of a filter. */
  showOnly(name, value) {
    this.clear();
    const select = this.selects[name];
    if (![...select.options].some((option) => option.value === value)) select.add(new Option(value, value));
    select.value = value;
    select.hidden = false;
    this.goToPage(0);
    this.root.scrollIntoView();
  }

  /** Open one row, on whichever page it is. */
  reveal(row) {
    this.clear();
    this.opened = new Set([row]);
    this.goToPage(Math.floor(this.matching().indexOf(row) / this.pageSize));
    this.body.querySelector(".open").scrollIntoView();
  }

  clear() {
    for (const control of [this.search, ...Object.values(this.selects)]) control.value = "";
  }

  sortBy(column) {
    const descending = this.order?.column === column ? !this.order.descending : Boolean(column.number);
    this.order = { column, descending };
    for (const header of this.headers) header.removeAttribute("aria-sort");
    this.headers[this.columns.indexOf(column)].setAttribute(
      "aria-sort",
      descending ? "descending" : "ascending",
    );
    this.goToPage(0);
  }

  goToPage(page) {
    this.page = page;
    this.draw();
  }

  matching() {
    const words = normaliseForSearch(this.search.value).split(/\s+/);
    const chosen = Object.entries(this.selects).filter(([, select]) => select.value);
    const rows = this.rows.filter(
      (row) =>
        words.every((word) => this.texts.get(row).includes(word)) &&
        chosen.every(([name, select]) => [this.filters[name].value(row)].flat().includes(select.value)),
    );
    if (!this.order) return rows;
    const { value } = this.order.column;
    const sign = this.order.descending ? -1 : 1;
    // Rows without a value go last, whichever the direction.
    return rows.sort(
      (a, b) => (value(a) == null) - (value(b) == null) || sign * DataTable.compare(value(a), value(b)),
    );
  }

  draw(size = this.pageSize) {
    const rows = this.matching();
    const first = this.page * this.pageSize;
    const shown = rows.slice(first, first + size);
    this.body.replaceChildren();
    const lines = shown.map((row) => this.body.appendChild(this.buildRow(row)));
    shown.forEach((row, at) => this.opened.has(row) && this.setOpen(row, lines[at], true));

    const last = first + shown.length;
    const turn = (label, step, possible) =>
      el("button", { disabled: !possible, click: () => this.goToPage(this.page + step) }, label);
    const place = _("{first} to {last} of {n}", {
      first: integer(first + 1),
      last: integer(last),
      n: integer(rows.length),
    });
    const activeFilters = [this.search, ...Object.values(this.selects)]
      .map((control) => control.value)
      .filter(Boolean);
    const status = [rows.length ? place : _("Nothing matches"), ...activeFilters].join(" · ");
    const paged = rows.length > this.pageSize;
    this.pager.hidden = !paged && !activeFilters.length;
    this.pager.replaceChildren(
      el("span", { role: "status" }, status),
      ...(paged ? [turn(_("Previous"), -1, first > 0), turn(_("Next"), 1, last < rows.length)] : []),
    );
  }

  buildRow(row) {
    const cells = this.columns.map((column, at) => {
      const content = (column.show ?? column.value)(row);
      const opener = at === 0 && el("button", { class: "opener", "aria-expanded": "false" }, content);
      return el("td", { class: this.classesOf(column) }, opener || content);
    });
    const line = el(
      "tr",
      { class: "opens", click: () => this.setOpen(row, line, !this.opened.has(row)) },
      cells,
    );
    return line;
  }

  setOpen(row, line, open) {
    this.opened[open ? "add" : "delete"](row);
    line.classList.toggle("open", open);
    line.querySelector(".opener").setAttribute("aria-expanded", open);
    if (!open) return line.nextSibling.remove();
    // A span over hidden columns would make room for them on a phone.
    const cell = el("td", { colspan: this.headers.filter((header) => header.offsetParent).length });
    line.after(el("tr", { class: "detail" }, cell));
    this.detail(row, cell);
  }

  static collator = new Intl.Collator(LANGUAGE, { numeric: true });

  static compare(a, b) {
    return typeof a === "string" ? DataTable.collator.compare(a, b) : a - b;
  }
}
