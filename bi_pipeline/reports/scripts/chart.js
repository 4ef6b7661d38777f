// Axes and marks on top of D3. A chart is drawn for the width that it has, and then scales with the page.

const COLOURS = DATA.colours;
const DIAMOND = "M0,-5.5L5.5,0L0,5.5L-5.5,0Z";

function createSvg(parent, height, label = parent.querySelector("figcaption")?.textContent) {
  const width = Math.max(parent.clientWidth, 260);
  const svg = d3.select(parent).append("svg").attr("viewBox", `0 0 ${width} ${height}`);
  return { svg: svg.attr("role", "img").attr("aria-label", label), width };
}

/** A domain that holds the values and has some extent, even if they are all the same. */
function nonEmptyExtent(values) {
  const [low = 0, high = 0] = d3.extent(values);
  const room = Math.abs(low) / 10 || 1;
  return low < high ? [low, high] : [low && low - room, high + room];
}

const amountAxis = (values) => ({
  scale: d3.scaleLinear().domain(nonEmptyExtent(values)).nice(5),
  format: compact,
});

/** An axis for all of `values`, and for as much of `others` as does not flatten them. It clamps the rest. */
function clampedAxis(values, others) {
  const [low, high] = nonEmptyExtent(values);
  const room = Math.max(high - low, Math.abs(high) / 2);
  const near = others
    .filter((value) => value != null)
    .map((value) => Math.min(Math.max(value, low - room), high + room));
  // A series that hardly moves still needs ticks that read differently.
  const middle = (low + high) / 2;
  const axis = amountAxis([low, high, ...near, 0.95 * middle, 1.05 * middle]);
  const [bottom, top] = axis.scale.clamp(true).domain();
  return { ...axis, isClamped: others.some((value) => value != null && (value < bottom || value > top)) };
}

class Chart {
  /** An axis is `{ scale, format, ticks(count), title }`; its scale gets a range here. */
  constructor(parent, { x, y, height = 230, label }) {
    const { svg, width } = createSvg(parent, height, label);
    Object.assign(this, { parent, svg });
    const yTicks = (y.ticks ?? y.scale.ticks)(height / 50);
    const left = 12 + 6.6 * d3.max(yTicks, (tick) => y.format(tick).length);
    this.x = x.scale.range([left, width - 12]);
    this.y = y.scale.range([height - (x.title ? 40 : 24), y.title ? 28 : 12]);
    const [bottom] = this.y.range();

    const yAxis = d3
      .axisLeft(this.y)
      .tickValues(yTicks)
      .tickFormat(y.format)
      .tickSize(left + 12 - width);
    svg
      .append("g")
      .attr("transform", `translate(${left},0)`)
      .call(yAxis.tickPadding(6))
      .select(".domain")
      .remove();
    svg.selectAll("line").attr("stroke", COLOURS.rule);
    const xTicks = (x.ticks ?? x.scale.ticks)((width - left) / 75);
    const xAxis = d3.axisBottom(this.x).tickValues(xTicks).tickFormat(x.format).tickSizeOuter(0);
    svg.append("g").attr("transform", `translate(0,${bottom})`).attr("color", COLOURS.grey).call(xAxis);
    if (x.title) this.text(x.title, (left + width) / 2, height - 4, "middle");
    if (y.title) this.text(y.title, 0, 16, "start");
  }

  text(text, x, y, anchor) {
    this.svg.append("text").attr("x", x).attr("y", y).attr("text-anchor", anchor).text(text);
  }

  /** `points` are `[x, y]`. A missing y breaks the line, and a point left on its own becomes a dot. */
  line(points, { colour, width = 1.6, dashed = false, legend }) {
    const stroke = (path) =>
      path
        .attr("fill", "none")
        .attr("stroke", colour)
        .attr("stroke-width", width)
        .attr("stroke-linejoin", "round")
        .attr("stroke-dasharray", dashed ? "5 3" : null);
    const line = d3
      .line()
      .defined(([, y]) => y != null)
      .x(([x]) => this.x(x))
      .y(([, y]) => this.y(y));
    stroke(this.svg.append("path").attr("d", line(points)));
    const alone = points.filter(
      ([, y], at) => y != null && points[at - 1]?.[1] == null && points[at + 1]?.[1] == null,
    );
    this.dots(alone, { colour, radius: 2.5 });
    this.addLegend(legend, (icon) => stroke(icon.append("path").attr("d", "M0,6H20")));
  }

  /** `points` are `[x, lower, upper]`. */
  band(points, { colour, opacity, legend }) {
    const fill = (shape) => shape.attr("fill", colour).attr("opacity", opacity);
    const area = d3.area().defined(([, lower, upper]) => lower != null && upper != null);
    area
      .x(([x]) => this.x(x))
      .y0(([, lower]) => this.y(lower))
      .y1(([, , upper]) => this.y(upper));
    const path = fill(this.svg.append("path").attr("d", area(points)));
    if (points.length === 1) path.attr("stroke", colour).attr("stroke-width", 10);
    this.addLegend(legend, (icon) => fill(icon.append("rect").attr("width", 20).attr("height", 12)));
  }

  dots(points, { colour, radius, opacity = 1, legend }) {
    const dot = (x, y) => `M${x.toFixed(1)},${y.toFixed(1)}h0`;
    const draw = (svg, path) =>
      svg
        .append("path")
        .attr("d", path)
        .attr("stroke", colour)
        .attr("stroke-width", 2 * radius)
        .attr("stroke-linecap", "round")
        .attr("opacity", opacity);
    if (points.length) draw(this.svg, points.map(([x, y]) => dot(this.x(x), this.y(y))).join(""));
    this.addLegend(legend, (icon) => draw(icon, dot(10, 6)));
  }

  diamonds(points, { hollow = false, size = 1, legend }) {
    const draw = (svg, x, y) =>
      svg
        .append("path")
        .attr("d", DIAMOND)
        .attr("transform", `translate(${x},${y}) scale(${hollow ? 0.7 * size : size})`)
        .attr("fill", hollow ? "#fff" : COLOURS.flag)
        .attr("stroke", hollow ? COLOURS.flag : "#fff")
        .attr("stroke-width", hollow ? 2 : 0.8);
    for (const [x, y] of points) draw(this.svg, this.x(x), this.y(y));
    if (points.length) this.addLegend(legend, (icon) => draw(icon, 10, 6));
  }

  /** Bars from zero, one unit of x wide less a gap. */
  bars(points, colourOf) {
    const width = 0.75 * (this.x(1) - this.x(0));
    for (const [x, y] of points.filter(([, y]) => y != null)) {
      this.svg
        .append("rect")
        .attr("x", this.x(x) - width / 2)
        .attr("width", width)
        .attr("fill", colourOf(x))
        .attr("y", this.y(Math.max(y, 0)))
        .attr("height", Math.abs(this.y(y) - this.y(0)));
    }
  }

  /** An entry of the legend. */
  addLegend(label, draw) {
    if (!label) return;
    this.legend ??= add(this.parent, "div", { class: "legend" });
    const entry = add(this.legend, "span", {});
    draw(d3.select(entry).append("svg").attr("viewBox", "0 0 20 12").attr("aria-hidden", true));
    entry.append(label);
  }

  /** Show `describe(x)` under the chart, for the integer x nearest the pointer. */
  showOnHover(describe) {
    const readout = add(this.parent, "div", { class: "readout" });
    const [bottom, top] = this.y.range();
    const [first, last] = this.x.domain();
    const rule = this.svg.append("line").attr("y1", top).attr("y2", bottom);
    this.svg.on("pointermove pointerdown", (event) => {
      const x = Math.round(Math.min(Math.max(this.x.invert(d3.pointer(event)[0]), first), last));
      rule.attr("x1", this.x(x)).attr("x2", this.x(x)).attr("stroke", COLOURS.grey);
      readout.textContent = describe(x);
    });
    this.svg.on("mouseleave", () => {
      rule.attr("stroke", null);
      readout.textContent = "";
    });
  }
}
