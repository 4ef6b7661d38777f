// The page of `forecast --plot`.

new DataTable(byId("series-list"), {
  rows: DATA.series,
  columns: [
    { title: _("Series"), value: (series) => series.name },
    { title: _("Model"), value: (series) => series.model },
  ],
  text: (series) => [series.name, series.model],
  detail: (series, parent) =>
    drawHistory(
      figure(detailPanel(parent), "", "", true),
      series,
      numberFormat({ maximumFractionDigits: 4 }),
    ),
  open: DATA.series.slice(0, 3),
});
