// A series' detail panel.

const METRIC_FORMATS = {
  mae: compact,
  rmse: compact,
  mse: numberFormat({ notation: "scientific", maximumSignificantDigits: 3 }),
  mare: percent,
  annual_error: percent,
};

const flagTag = (flag) => tag(DATA.labels.flags[flag.flag] ?? flag.flag, flag.significant ? "strong" : "");
const interval = (lower, upper) =>
  _("{lower} to {upper}", { lower: shortMoney(lower), upper: shortMoney(upper) });

function showSeries(series, parent) {
  const grid = detailPanel(parent);
  if (series.flags.length) {
    add(
      grid,
      "div",
      { class: "full-width" },
      series.flags.map((flag) => el("p", {}, flagTag(flag), " ", nonBreaking(flag.reason))),
    );
  }
  const model = series.model ? _("Model: {model}", { model: series.model }) : _("No forecast was made.");
  drawHistory(figure(grid, _("History and forecast"), model, true), series);
  if (series.trend) {
    drawTrend(figure(grid, _("Trend"), _("The level, without the season or one-off receipts.")), series);
    drawSeason(
      figure(grid, _("Season"), _("What each of the next twelve months adds to the trend.")),
      series,
    );
  } else if (series.model) {
    add(grid, "p", { class: "note full-width" }, _("This model does not separate a trend from a season."));
  }
  drawHeatMap(
    figure(grid, _("Month × year"), _("A season shows as columns that are darker every year.")),
    series,
  );
  if (series.correlation) {
    const explanation = _(
      "How the last twelve months match earlier ones. A season peaks at multiples of 12.",
    );
    drawCorrelation(figure(grid, _("Cross-correlation"), explanation), series);
  }
  if (series.forecast) {
    const explanation = _("The forecast is the median. The expected value is the one to add up.");
    figure(grid, _("The next twelve months"), explanation, true).append(forecastTable(series));
  }
  if (series.targets.length) figure(grid, _("Bimonthly targets"), "").append(targetTable(series));
  if (series.effects.length) {
    const rows = series.effects.map(({ premise, effect }) => ({ cells: [premise, shortMoney(effect)] }));
    figure(grid, _("Premises"), _("What each adds to the next twelve months.")).append(
      smallTable([_("Premise"), _("Amount")], rows),
    );
  }
  if (series.hyperparameters.length) {
    figure(grid, _("Hyperparameters"), "").append(...hyperparameterTables(series));
  }
  if (series.metrics.length) {
    const explanation = _("The last twelve months against each model's forecast made a year ago.");
    figure(grid, _("Accuracy"), explanation, true).append(...metricTables(series));
  }
  const note = (each) => el("div", {}, `${each.model}: ${each.reason}`);
  if (series.notes.length)
    add(
      grid,
      "div",
      { class: "note full-width" },
      el("h4", {}, _("Models that did not answer")),
      series.notes.map(note),
    );
}

function forecastTable(series) {
  const header = [_("Month"), _("Forecast"), _("Lower end (95%)"), _("Upper end (95%)"), _("Expected")];
  if (series.occasional) header.push(_("Regular flow"), _("Occasional receipts"));
  const columns = unpack(series.forecast, "wide", "point", "lower", "upper", "expected");
  const rows = columns.map(([period, wide, ...amounts]) => {
    const occasional = series.occasional && (valueAt(series.occasional, "value", period) ?? 0);
    if (series.occasional) amounts.push(amounts.at(-1) - occasional, occasional);
    const month = [PERIOD_LABELS.monthly(period), " ", wide ? tag(DATA.labels.flags.wide_interval) : null];
    return { cells: [month, ...amounts.map((amount) => shortMoney(amount))] };
  });
  return el("div", { class: "scrolls" }, smallTable(header, rows));
}

function targetTable(series) {
  const rows = series.targets.map((row) => ({
    cells: [
      `${DATA.labels.bimesters[row.bimester - 1]} ${row.year}`,
      ...[row.target, row.actual, row.estimate, row.gap_to_date].map((amount) => shortMoney(amount)),
    ],
  }));
  const header = [_("Bimester"), _("Target"), _("Actual"), _("Estimate"), _("Gap to date")];
  return el("div", { class: "scrolls" }, smallTable(header, rows));
}

/** The default model's are in view, and the others' a click away. */
function hyperparameterTables(series) {
  const table = ({ names, months, values }) => {
    const header = months[0] == null ? [_("Name"), _("Value")] : [_("Month"), ...names];
    const rows =
      months[0] == null
        ? names.map((name, at) => [name, significant(values[0][at])])
        : months.map((month, at) => [
            calendarMonth(month - 1),
            ...values[at].map((value) => significant(value)),
          ]);
    return el(
      "div",
      { class: "scrolls" },
      smallTable(
        header,
        rows.map((cells) => ({ cells })),
      ),
    );
  };
  const isDefault = (fit) => fit.model === series.model;
  return [...series.hyperparameters]
    .sort((a, b) => isDefault(b) - isDefault(a))
    .map((fit) => el("details", { open: isDefault(fit) }, el("summary", {}, fit.model), table(fit)));
}

function metricTables(series) {
  const names = Object.keys(DATA.labels.metrics);
  const table = (title, column) => {
    const rows = series.metrics.map((scores) => ({
      cells: [
        scores.model === "official" ? _("Official estimate") : scores.model,
        ...names.map((name) =>
          (METRIC_FORMATS[name] ?? significant)(scores[column][scores.names.indexOf(name)]),
        ),
      ],
      kind: scores.model === series.model && "total",
    }));
    return el(
      "div",
      { class: "scrolls metrics" },
      smallTable([title, ...Object.values(DATA.labels.metrics)], rows),
    );
  };
  const flagged = d3.sum(series.earlier?.flagged ?? []);
  if (!flagged)
    return [
      table(_("All months"), "all"),
      smallText(_("No month was outside its interval, so none is left out.")),
    ];
  return [
    table(_("All months"), "all"),
    table(ngettext("Without the flagged month", "Without the {n} flagged months", flagged), "unflagged"),
  ];
}
