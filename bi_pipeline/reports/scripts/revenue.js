// The revenue report: what needs attention, the year's end, and every series.

const collected = (series, period = DATA.month) => valueAt(series.actual, "value", period);
const expected = (series) => series.judged[0]?.point;
const difference = (a, b) => (a == null || b == null ? null : a - b);
const growth = (now, before) => (now != null && before > 0 ? now / before - 1 : null);
const byName = new Map(DATA.series.map((series) => [series.name, series]));

function amountColumn(title, value, options = {}) {
  return { title, value, show: (row) => shortMoney(value(row)), number: true, ...options };
}

const seriesList = new DataTable(byId("series-list"), {
  rows: DATA.series,
  columns: [
    { title: _("Series"), value: (series) => series.name },
    {
      title: _("Flags"),
      value: (series) => series.flags[0]?.rank,
      show: (series) => el("div", { class: "tags" }, series.flags.map(flagTag)),
      desktopOnly: true,
    },
    amountColumn(_("Actual"), (series) => collected(series)),
    amountColumn(_("Forecast"), expected, { desktopOnly: true }),
    amountColumn(_("Gap"), (series) => difference(collected(series), expected(series))),
    amountColumn(_("Next month"), (series) => series.forecast?.point[0], { desktopOnly: true }),
  ],
  filters: {
    flag: {
      title: _("Flagged or not"),
      value: (series) =>
        series.flags.flatMap((flag) => [DATA.labels.flags[flag.flag], flag.significant && _("Significant")]),
    },
  },
  text: (series) => [series.name],
  detail: showSeries,
  open: DATA.series.length === 1 ? DATA.series : [],
});

/** The total of a calendar year, if it has all its months. */
function yearTotal(series, year) {
  const values = d3.range(12).map((month) => collected(series, 12 * year + month));
  return values.every((value) => value != null) ? d3.sum(values) : null;
}

function listYearEnds() {
  const rows = DATA.series.flatMap((series) => series.years.map((year) => ({ series, ...year })));
  const gap = (row) => difference(row.estimate, row.official);
  const size = (row) => Math.abs(gap(row) ?? row.estimate ?? 0);
  rows.sort((a, b) => (a.official == null) - (b.official == null) || a.year - b.year || size(b) - size(a));
  const onLastYear = (row) => growth(row.estimate, yearTotal(row.series, row.year - 1));
  const outlook = (row) => DATA.labels.outlooks[row.outlook];
  const gapToDate = (row) =>
    row.series.targets.findLast((each) => each.year === row.year && each.gap_to_date != null)?.gap_to_date;
  const againstOfficial = [
    amountColumn(_("Against the targets to date"), gapToDate, { desktopOnly: true }),
    {
      title: _("Chance of a shortfall"),
      value: (row) => row.chance,
      show: (row) => percent(row.chance),
      number: true,
      desktopOnly: true,
    },
    amountColumn(_("Official estimate"), (row) => row.official, { desktopOnly: true }),
    amountColumn(_("Gap"), gap, {
      show: (row) => [
        shortMoney(gap(row)),
        row.outlook &&
          smallText(
            tag(outlook(row), row.outlook === "below" ? "strong" : row.outlook === "above" ? "blue" : ""),
          ),
      ],
    }),
  ];
  new DataTable(byId("year-list"), {
    rows,
    columns: [
      { title: _("Series"), value: (row) => row.series.name },
      { title: _("Year"), value: (row) => row.year, nowrap: true },
      amountColumn(_("Actual so far"), (row) => row.so_far, { desktopOnly: true }),
      amountColumn(_("Estimate"), (row) => row.estimate, {
        show: (row) => [
          shortMoney(row.estimate),
          row.lower < row.upper && el("small", { class: "desktop-only" }, interval(row.lower, row.upper)),
        ],
      }),
      {
        title: _("On the year before"),
        value: onLastYear,
        show: (row) => change(onLastYear(row)),
        number: true,
        desktopOnly: true,
      },
      ...(rows.some((row) => row.official != null) ? againstOfficial : []),
    ],
    filters: {
      year: { title: _("Both years"), value: (row) => String(row.year) },
      outlook: { title: _("Any outlook"), value: outlook },
    },
    text: (row) => [row.series.name],
    detail: (row, parent) => showSeries(row.series, parent),
    pageSize: 10,
  });
}

/** The chart beside the ranking. */
function showFeatured(series) {
  const parent = byId("featured");
  const more = el(
    "button",
    { class: "link on-screen", click: () => seriesList.reveal(series) },
    _("Everything about this series"),
  );
  parent.replaceChildren();
  drawHistory(figure(parent, series.name, more), series, money, 290);
  for (const button of document.querySelectorAll("[data-series]")) {
    button.setAttribute("aria-pressed", button.dataset.series === series.name);
  }
}

for (const button of document.querySelectorAll("[data-series]")) {
  button.addEventListener("click", () => {
    showFeatured(byName.get(button.dataset.series));
    byId("featured").scrollIntoView({ block: "nearest" });
  });
}
if (DATA.series.length) showFeatured(DATA.series[0]);
listYearEnds();
