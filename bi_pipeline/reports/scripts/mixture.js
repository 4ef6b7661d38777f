// A category's detail panel: its scatter and contours, its density surface and its component sweep.

const CONTOURS = [0.99, 0.9, 0.5];

const SCALES = {
  reais: { forward: (reais) => reais, back: (value) => value },
  asinh: { forward: (reais) => Math.asinh(reais / DATA.knee), back: (value) => DATA.knee * Math.sinh(value) },
};

/**
 * The density at the centres of `size` × `size` cells, a row for each y.
 * It is blurred by `blur` cells, since a component of equal payslips is narrower than a cell and would be missed.
 */
function densityGrid(components, [x0, x1], [y0, y1], size, blur) {
  const [width, height] = [(x1 - x0) / size, (y1 - y0) / size];
  const values = new Float64Array(size * size);
  for (const [weight, meanX, meanY, varianceX, xy, varianceY] of components) {
    const [xx, yy] = [varianceX + (blur * width) ** 2, varianceY + (blur * height) ** 2];
    const determinant = xx * yy - xy * xy;
    const peak = weight / (2 * Math.PI * Math.sqrt(determinant));
    for (let cell = 0; cell < values.length; cell++) {
      const dx = x0 + ((cell % size) + 0.5) * width - meanX;
      const dy = y0 + (Math.floor(cell / size) + 0.5) * height - meanY;
      values[cell] += peak * Math.exp(-(yy * dx * dx - 2 * xy * dx * dy + xx * dy * dy) / (2 * determinant));
    }
  }
  return values;
}

/** For each share, the density above which that share of the grid's mass lies. */
function contourLevels(values, shares) {
  const sorted = values.slice().sort().reverse();
  const total = d3.sum(sorted);
  return shares.map((share) => {
    let held = 0;
    return sorted.find((value) => (held += value) >= share * total);
  });
}

/** An axis in reais, on the mixture's scale, with some room around the amounts. */
function payAxis(scaleName, amounts, title) {
  const { forward, back } = SCALES[scaleName];
  const [low, high] = nonEmptyExtent(amounts.map(forward));
  const room = Math.max(0.08 * (high - low), forward(100));
  const scale = d3.scaleLinear().domain([low - room, high + room]);
  const ticks = (count) => {
    const [first, last] = scale.domain();
    const round = d3.range(3, 13).flatMap((power) => [1, 2, 5].map((step) => step * 10 ** power));
    const few = scaleName === "reais" || last - first < 2.5;
    const candidates = few
      ? d3.ticks(back(first), back(last), count)
      : [0, ...round, ...round.map((each) => -each)];
    const kept = [];
    for (const tick of candidates.map(forward).filter((tick) => first <= tick && tick <= last)) {
      if (kept.every((other) => Math.abs(other - tick) > (0.5 * (last - first)) / count)) kept.push(tick);
    }
    return kept;
  };
  return { scale, ticks, title, format: (value) => compact(Math.round(back(value))) };
}

function showCategory(category, parent) {
  const grid = detailPanel(parent);
  const marks = category.marks ?? [];
  const points = withoutRareReversals(category.points ?? []);
  const [gross, deductions] = d3.transpose([...points, ...marks]);
  const x = payAxis(category.scale, gross, _("Gross, R$"));
  const y = payAxis(category.scale, deductions, _("Deductions, R$"));
  const scatter = figure(grid, _("Gross × deductions"), scatterNotes(category, points));
  drawScatter(scatter, { ...category, points, marks }, x, y);
  drawSurface(figure(grid, _("Density surface"), surfaceNotes(category)), category, x, y);
  showSweep(grid, category);
}

function scatterNotes(category, points) {
  const amount = `R$\u00a0${integer(DATA.knee)}`;
  const notes = [
    _("The contours hold 50%, 90% and 99% of the density."),
    category.scale === "asinh" && _("The axes are logarithmic above about {amount}.", { amount }),
    category.sampled && _("The dots are a sample."),
    points.length < category.points?.length && _("A few negative amounts are left out."),
    category.marks_cut && _("Only the largest findings are marked."),
  ];
  return notes.filter(Boolean).join(" ");
}

function surfaceNotes({ components, fitted_month }) {
  const fitted = ngettext(
    "One Gaussian, fitted to {month}.",
    "A mixture of {n} Gaussians, fitted to {month}.",
    components.length,
    { month: monthLabel(fitted_month) },
  );
  return `${fitted} ${_("Height is the square root of the density, so that small groups show.")}`;
}

function showSweep(grid, { sweep, swept }) {
  if (!(sweep?.length > 1)) {
    add(
      grid,
      "p",
      { class: "note full-width" },
      _("The component sweep is made for the largest categories only."),
    );
    return;
  }
  const fit = `${_("On {n} of the category's payslips.", { n: integer(swept) })} ${_("Higher is a closer fit.")}`;
  const penalty = _("It charges for each component. Lower is better.");
  drawSweep(figure(grid, _("Component sweep: log-likelihood"), fit), sweep, 1);
  drawSweep(figure(grid, _("Component sweep: BIC"), penalty), sweep, 2);
}

/** A handful of large reversals would otherwise take half of the chart. */
function withoutRareReversals(points) {
  const others = points.filter((point) => d3.min(point) > -DATA.knee / 2);
  return others.length > 0.95 * points.length ? others : points;
}

function drawScatter(parent, category, x, y) {
  const size = 140;
  const chart = new Chart(parent, { x, y, height: 340 });
  const values = densityGrid(category.components, x.scale.domain(), y.scale.domain(), size, 1);
  const [toX, toY] = [chart.x, chart.y].map((scale) =>
    d3.scaleLinear().domain([0, size]).range(scale.range()),
  );
  const path = d3.geoPath(
    d3.geoTransform({
      point(a, b) {
        this.stream.point(toX(a), toY(b));
      },
    }),
  );
  const shade = (shape) =>
    shape
      .attr("fill", COLOURS.blue)
      .attr("fill-opacity", 0.13)
      .attr("stroke", COLOURS.blue)
      .attr("stroke-width", 0.7);
  for (const level of contourLevels(values, CONTOURS)) {
    shade(chart.svg.append("path").attr("d", path(d3.contours().size([size, size]).contour(values, level))));
  }
  const scaled = (points) => points.map((point) => point.map(SCALES[category.scale].forward));
  chart.dots(scaled(category.points), {
    colour: COLOURS.ink,
    radius: category.payslips > 200 ? 1.1 : 2,
    opacity: 0.55,
    legend: _("Payslips"),
  });
  chart.addLegend(_("Density"), (icon) => shade(icon.append("rect").attr("width", 20).attr("height", 12)));
  chart.diamonds(scaled(category.marks), {
    size: category.marks.length > 60 ? 0.7 : 1,
    legend: _("Findings"),
  });
}

/** Seen from the corner of low gross pay and low deductions; far tiles are painted first. */
function drawSurface(parent, category, x, y) {
  const [size, height, rise] = [56, 340, 130];
  const { svg, width } = createSvg(parent, height);
  const heights = densityGrid(category.components, x.scale.domain(), y.scale.domain(), size, 1).map(
    Math.sqrt,
  );
  const tallest = d3.max(heights) || 1;
  // Off the diagonal, along which pay lies and would hide itself.
  const place = (u, v, z = 0) => [
    20 + (width - 100) * (0.72 * u + 0.28 * v),
    height - 95 + 55 * u - 150 * v - rise * z,
  ];
  const heightAt = (i, j) => heights[j * size + i] / tallest;
  const corner = ([i, j]) =>
    place((i + 0.5) / size, (j + 0.5) / size, heightAt(i, j)).map((value) => value.toFixed(1));
  for (let j = size - 2; j >= 0; j--) {
    for (let i = 0; i < size - 1; i++) {
      const corners = [
        [i, j],
        [i + 1, j],
        [i + 1, j + 1],
        [i, j + 1],
      ];
      const level = d3.max(corners, (each) => heightAt(...each));
      svg
        .append("path")
        .attr("d", `M${corners.map(corner).join("L")}Z`)
        .attr("fill", d3.interpolateBlues(0.04 + 0.8 * Math.sqrt(level)))
        .attr("stroke-width", 0.3)
        .attr("stroke", d3.interpolateBlues(0.2 + 0.8 * Math.sqrt(level)));
    }
  }
  const label = (text, [left, top], anchor) =>
    svg.append("text").attr("x", left).attr("y", top).attr("text-anchor", anchor).text(text);
  const share = (axis, tick) => axis.scale.copy().range([0, 1])(tick);
  for (const tick of x.ticks(3)) label(x.format(tick), place(share(x, tick), -0.1), "middle");
  for (const tick of y.ticks(3)) label(y.format(tick), place(1.03, share(y, tick) - 0.02), "start");
  label(x.title, place(0.5, -0.27), "middle");
  label(y.title, [width, place(1, -0.1)[1]], "end");
}

function drawSweep(parent, sweep, column) {
  const points = sweep.map((row) => [row[0], row[column]]);
  const sizes = points.map(([size]) => size);
  const chart = new Chart(parent, {
    x: {
      scale: d3.scaleLinear().domain([0, d3.max(sizes)]),
      ticks: () => sizes,
      format: integer,
      title: _("Components"),
    },
    y: { ...amountAxis(points.map(([, value]) => value)), format: integer },
    height: 180,
  });
  chart.line(points, { colour: COLOURS.blue });
  chart.dots(points, { colour: COLOURS.blue, radius: 3 });
}
