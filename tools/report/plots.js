/* The plots: values over the steps of a unit, and TLB misses against the TLB's size. */

const AXIS_PX = 16, LEVELS = [["allocated_B", "unbound"], ["bound_B", "bound-twice-pale"], ["resident_B", "bound"]];

/* Clears the canvas, and gives it the pixels of the screen. The plot lies above a line for the labels. */
function beginPlot(canvas) {
  const width = canvas.clientWidth, height = canvas.clientHeight, context = canvas.getContext("2d");
  Object.assign(canvas, {width: width * devicePixelRatio, height: height * devicePixelRatio});
  context.scale(devicePixelRatio, devicePixelRatio);
  context.font = "11px system-ui, sans-serif";
  return {context, width, height: height - AXIS_PX};
}

function drawLabel({context}, text, x, y, align) {
  Object.assign(context, {fillStyle: cssColor("quiet"), textAlign: align, strokeStyle: "#fffc", lineWidth: 3});
  context.strokeText(text, x, y);
  context.fillText(text, x, y);
}

function drawAxes(plot, top, left, right) {
  const {context, width, height} = plot;
  context.fillStyle = cssColor("line");
  context.fillRect(0, height, width, 1);
  context.fillRect(0, AXIS_PX, width, 1);
  drawLabel(plot, top, 0, AXIS_PX - 4, "left");
  drawLabel(plot, left, 0, height + AXIS_PX - 3, "left");
  drawLabel(plot, right, width, height + AXIS_PX - 3, "right");
}

/* `layers` are [value of a column, colour], from the back. `name` spells the highest value. */
function drawOverSteps(canvas, unit, index, layers, name) {
  const plot = beginPlot(canvas), {context, width, height} = plot, steps = recording[unit];
  const x = step => Math.min(step, steps.count) * width / steps.count;
  const highest = Math.max(...layers.flatMap(([value]) => steps.columns.map(value)));
  for (const [value, color] of layers) {
    context.fillStyle = cssColor(color);
    context.beginPath();
    context.moveTo(0, height);
    steps.columns.forEach((column, i) => {
      const y = height - (height - AXIS_PX) * value(column, i) / (highest || 1);
      context.lineTo(x(i * steps.width), y);
      context.lineTo(x((i + 1) * steps.width), y);
    });
    context.lineTo(width, height);
    context.fill();
  }
  drawAxes(plot, name(highest), `${unit} 1`, `the last, at ${time(steps.columns.at(-1).time_us)}`);
  context.fillStyle = cssColor("ink");
  context.fillRect(Math.min(x(index + 0.5), width - 1) - 0.75, AXIS_PX, 1.5, height - AXIS_PX);
}

function drawPlots(unit, index) {
  const steps = recording[unit], perStep = highest => `${brief(highest)} in a ${unit}`;
  const mean = key => (column, i) => column[key] / Math.min(steps.width, steps.count - i * steps.width);
  drawOverSteps(byId("memory"), unit, index, LEVELS.map(([key, color]) => [column => column[key], color]), bytes);
  drawOverSteps(byId("binds"), unit, index, [[mean("binds"), "touched"]], perStep);
  if (!byId("misses").parentNode.hidden)
    drawOverSteps(byId("misses"), unit, index, [[mean("tlb_misses"), "missed"]], perStep);
}

/* [entries, misses] of all the devices whose pages are as large as the first one's. */
function sumCurves(curves) {
  const sums = new Map();
  for (const [entries, misses] of curves.filter(({page_B}) => page_B === curves[0].page_B).flatMap(({sizes}) => sizes))
    sums.set(entries, (sums.get(entries) ?? 0) + misses);
  return [...sums].sort((a, b) => a[0] - b[0]);
}

/* Both axes are logarithmic. `chosen` is the index of a point to ring. */
function drawCurve(points, chosen) {
  const MARGIN_PX = 5, plot = beginPlot(byId("curve")), {context, width, height} = plot;
  const counts = points.map(([, misses]) => misses), most = Math.max(...counts),
        floor = Math.log1p(Math.min(...counts)) - 0.5;
  const [least, largest] = [points[0][0], points.at(-1)[0]];
  const at = ([entries, misses]) =>
      [MARGIN_PX + (width - 2 * MARGIN_PX) * Math.log(entries / least) / (Math.log(largest / least) || 1),
       height - (height - AXIS_PX) * (Math.log1p(misses) - floor) / (Math.log1p(most) - floor),
  ];
  drawAxes(
      plot, `${brief(most)} down to ${brief(Math.min(...counts))}, logarithmic`, count(least, "entry", "entries"),
      digits(largest));
  Object.assign(context, {strokeStyle: cssColor("missed"), fillStyle: cssColor("missed"), lineWidth: 1.5});
  context.beginPath();
  points.forEach(point => context.lineTo(...at(point)));
  context.stroke();
  points.forEach((point, i) => {
    context.beginPath();
    context.arc(...at(point), i === chosen ? 4 : 2, 0, 2 * Math.PI);
    context.fill();
  });
  byId("curve-text").textContent =
      `${count(points[chosen][0], "entry", "entries")}: ${count(points[chosen][1], "miss", "misses")}`;
}

/* It starts at the smallest TLB that misses at most twice as often as the largest. */
function startCurve() {
  const points = sumCurves(recording.curves), canvas = byId("curve");
  canvas.parentNode.hidden = !points.length;
  if (!points.length) return;
  byId("curve-title").textContent = `Misses by TLB size, ${bytes(recording.curves[0].page_B)} pages`;
  const draw = () => drawCurve(points, points.findIndex(([, misses]) => misses <= 2 * points.at(-1)[1]));
  canvas.onmousemove = ({offsetX}) => drawCurve(
      points, Math.max(0, Math.min(points.length - 1, Math.round(offsetX / canvas.clientWidth * (points.length - 1)))));
  canvas.onmouseleave = draw;
  addEventListener("resize", draw);
  draw();
}
