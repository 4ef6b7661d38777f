// Charts of a series' trend, season, month × year heat map and cross-correlation.

const calendarMonth = (number) => shortMonth(monthDate(2000 * 12 + number));

function drawTrend(parent, series) {
  const trend = unpack(series.trend, "value");
  const actual = unpack(series.actual, "value").filter(([period]) => period >= series.trend.start);
  const values = (points) => points.map(([, value]) => value);
  const usual = values(actual)
    .filter((value) => value != null)
    .sort(d3.ascending);
  const chart = new Chart(parent, {
    x: timeAxis(
      "monthly",
      [...actual, ...trend].map(([period]) => period),
    ),
    y: clampedAxis([...values(trend), d3.quantile(usual, 0.1), d3.quantile(usual, 0.9)], values(actual)),
    height: 190,
  });
  chart.line(actual, { colour: COLOURS.grey, width: 1, legend: _("Actual") });
  chart.line(trend, { colour: COLOURS.blue, width: 2.4, legend: _("Trend") });
}

function drawSeason(parent, series) {
  const effects = unpack(series.season, "value").map(([period, value]) => [period % 12, value]);
  const chart = new Chart(parent, {
    x: {
      scale: d3.scaleLinear().domain([-0.5, 11.5]),
      ticks: (count) => d3.range(0, 12, count < 5 ? 2 : 1),
      format: calendarMonth,
    },
    y: amountAxis([0, ...effects.map(([, value]) => value)]),
    height: 190,
  });
  chart.bars(effects, () => COLOURS.blue);
}

function drawHeatMap(parent, series) {
  const known = series.actual.value.filter((value) => value != null).sort(d3.ascending);
  // Percentiles, so that one outlier does not make every other cell pale.
  const range = nonEmptyExtent([d3.quantile(known, 0.02), d3.quantile(known, 0.98)]);
  const depth = d3.scaleLinear().domain(range).range([0.03, 0.95]).clamp(true);
  const unit = [1e9, 1e6, 1e3].find((size) => d3.max(range, Math.abs) >= size) ?? 1;
  const figures = numberFormat({ maximumSignificantDigits: 3, useGrouping: false });
  const cell = (period) => {
    const value = valueAt(series.actual, "value", period);
    if (value == null) return el("td", {});
    const style = `background: ${d3.interpolateBlues(depth(value))}; color: ${depth(value) > 0.62 ? "#fff" : "#000"}`;
    const title = `${PERIOD_LABELS.monthly(period)}: ${money(value)}`;
    return el("td", { style, title }, el("span", {}, figures(Math.round((100 * value) / unit) / 100)));
  };
  const { start, value } = series.actual;
  const months = d3.range(12);
  const years = d3.range(Math.floor(start / 12), Math.ceil((start + value.length) / 12));
  parent.append(
    el(
      "table",
      { class: "heat" },
      el(
        "tr",
        {},
        el("th", { style: "width: 3em" }),
        months.map((month) => el("th", {}, calendarMonth(month))),
      ),
      years.map((year) =>
        el(
          "tr",
          {},
          el("th", {}, year),
          months.map((month) => cell(12 * year + month)),
        ),
      ),
    ),
  );
  const units = { 1e9: _("R$ billion"), 1e6: _("R$ million"), 1e3: _("R$ thousand"), 1: "R$" };
  const [lower, upper] = range.map((end) => shortMoney(end));
  add(
    parent,
    "small",
    {},
    `${units[unit]}. ${_("Lightest at {lower}, darkest at {upper}.", { lower, upper })}`,
  );
}

function drawCorrelation(parent, series) {
  const profile = unpack(series.correlation, "percent").map(([lag, value]) => [
    lag,
    value == null ? null : value / 100,
  ]);
  const chart = new Chart(parent, {
    x: {
      scale: d3.scaleLinear().domain([-0.5, Math.max(profile.length, 13) - 0.5]),
      ticks: (count) => d3.range(0, Math.max(profile.length, 13), profile.length > 24 * count ? 24 : 12),
      format: integer,
      title: _("Months back"),
    },
    y: {
      scale: d3
        .scaleLinear()
        .domain([
          0,
          Math.max(
            1,
            d3.max(profile, ([, value]) => value),
          ),
        ])
        .nice(4),
      format: significant,
    },
  });
  chart.bars(profile, (lag) => (lag % 12 ? COLOURS.grey : COLOURS.blue));
}
