// A series' history and forecast. `revenue/history_chart.py` draws the same chart as an image.

const EPOCH_ORDINAL = 719163;
const DAY = 86400000;
const monthDate = (period) => new Date(Date.UTC(Math.floor(period / 12), period % 12));
const dayAndMonth = dateFormat({ dateStyle: "short" });
const PERIOD_LABELS = {
  yearly: String,
  monthly: (period) => monthAndYear(monthDate(period)),
  daily: (period) => dayAndMonth(new Date((period - EPOCH_ORDINAL) * DAY)),
};

/** Packed values (see `revenue/series.py`) as a list of `[period, ...values of the columns]`. */
const unpack = (packed, ...columns) =>
  packed
    ? packed[columns[0]].map((value, at) => [
        packed.start + at,
        ...columns.map((column) => packed[column][at]),
      ])
    : [];
const valueAt = (packed, column, period) => packed?.[column][period - packed.start];

function timeAxis(frequency, periods) {
  const [first, last] = nonEmptyExtent(periods).map(Math.round);
  const scale = d3
    .scaleLinear()
    .domain(periods.length > 1 ? [first, last] : [periods[0] - 1, periods[0] + 1]);
  if (frequency === "monthly" && last - first > 30) {
    const years = (count) => d3.ticks(first / 12, last / 12, 1.3 * count).filter(Number.isInteger);
    return {
      scale,
      ticks: (count) => years(count).map((year) => 12 * year),
      format: (period) => period / 12,
    };
  }
  return {
    scale,
    ticks: (count) => scale.ticks(0.6 * count).filter(Number.isInteger),
    format: PERIOD_LABELS[frequency],
  };
}

function drawHistory(parent, series, amount = money, height = 270) {
  const forecasts = unpack(series.forecast, "point", "lower", "upper");
  const actual = unpack(series.actual, "value").slice(-Math.max(DATA.shownPeriods, 2 * forecasts.length));
  const earlier = unpack(series.earlier, "lower", "upper");
  const [last] = actual.at(-1);
  const judged = (series.judged ?? []).map((each) => [last, each.lower, each.upper]);
  const band = forecasts.map(([period, , lower, upper]) => [period, lower, upper]);
  const y = clampedAxis(
    [...actual, ...forecasts].map(([, value]) => value),
    [...band, ...earlier, ...judged].flatMap(([, ...ends]) => ends),
  );
  const chart = new Chart(parent, {
    x: timeAxis(
      series.frequency,
      [...actual, ...forecasts].map(([period]) => period),
    ),
    y,
    height,
    label: series.name,
  });

  chart.line(actual, { colour: COLOURS.ink, legend: _("Actual") });
  if (forecasts.length) {
    chart.line(forecasts, { colour: COLOURS.blue, width: 2, dashed: true, legend: _("Forecast") });
    chart.band(band, { colour: COLOURS.blue, opacity: 0.18, legend: _("95% interval") });
  }
  if (earlier.length)
    chart.band(earlier, { colour: COLOURS.grey, opacity: 0.25, legend: _("Interval given a year ago") });
  const missed = actual.filter(
    ([period]) => valueAt(series.earlier, "flagged", period) && !(series.flagged && period === last),
  );
  chart.diamonds(missed, { hollow: true, legend: _("Outside it") });
  if (series.flagged) {
    for (const [period, lower, upper] of judged) {
      chart.line(
        [
          [period, lower],
          [period, upper],
        ],
        { colour: COLOURS.flag, width: 2.5, legend: _("Expected this month") },
      );
    }
    chart.diamonds(actual.slice(-1), { size: 1.25, legend: _("Flag") });
  }
  if (y.isClamped) add(chart.legend, "span", {}, _("An interval runs past the edge."));
  chart.showOnHover((period) => {
    const label = PERIOD_LABELS[series.frequency](period);
    const forecast = forecasts.find(([each]) => each === period);
    if (!forecast) return `${label}: ${amount(valueAt(series.actual, "value", period))}`;
    const [point, lower, upper] = forecast.slice(1).map((value) => amount(value));
    return `${label}: ${point} (${_("{lower} to {upper}", { lower, upper })})`;
  });
}
