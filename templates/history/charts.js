// A point's series against time, and against the water level.

const MARGIN = { left: 46, right: 12, top: 8, bottom: 22 };
// A limit further out than this many times the largest shift would flatten the line.
const LIMITS_IN_VIEW = 2;
const TIMES = DATA.days.length ? DATA.days.map(Date.parse) : DATA.epochs.map((_, rank) => rank);
const HAS_LEVELS = DATA.levels.some((level) => level !== null);

function spanOf(values, share) {
  const known = values.filter((value) => value !== null);
  const low = Math.min(...known);
  const high = Math.max(...known);
  const spare = (high - low) * share || 1;
  return [low - spare, high + spare];
}

function numberTicks([low, high], most) {
  const step = roundNumber((2.5 * (high - low)) / most);
  const ticks = [];
  for (let count = Math.ceil(low / step); count * step <= high; count++) {
    ticks.push([count * step, written(count * step, decimalsOf(step))]);
  }
  return ticks;
}

function timeTicks(width) {
  const years = [];
  if (DATA.days.length) {
    for (let year = parseInt(DATA.days[0]) + 1; year <= parseInt(DATA.days.at(-1)); year++) {
      years.push([Date.UTC(year, 0, 1), String(year)]);
    }
  }
  const ticks = years.length > 1 ? years : TIMES.map((time, rank) => [time, DATA.epochs[rank].slice(-12)]);
  const every = Math.ceil(ticks.length / (width / (years.length > 1 ? 60 : 130)));
  return ticks.filter((_, rank) => rank % every === 0);
}

// Draws the axes, and gives the function that places a value on them.
function addChart(parent, height, xValues, yValues, xTicks) {
  const width = parent.clientWidth;
  const svg = add(parent, "svg", { viewBox: `0 0 ${width} ${height}`, role: "img" });
  const xSpan = spanOf(xValues, 0.04);
  const ySpan = spanOf(yValues, 0.07);
  const share = (value, [low, high]) => (value - low) / (high - low);
  const at = (x, y) => [
    MARGIN.left + share(x, xSpan) * (width - MARGIN.left - MARGIN.right),
    height - MARGIN.bottom - share(y, ySpan) * (height - MARGIN.top - MARGIN.bottom),
  ];
  const across = (value, look) => addLine(svg, xSpan.map((x) => at(x, value)), look);
  const upright = (value, look) => addLine(svg, ySpan.map((y) => at(value, y)), look);
  for (const [value, text] of numberTicks(ySpan, height / 26)) {
    across(value, value ? "grid" : "frame");
    add(svg, "text", { x: MARGIN.left - 5, y: at(0, value)[1] + 4, "text-anchor": "end" }, text);
  }
  for (const [value, text] of xTicks ?? numberTicks(xSpan, width / 55)) {
    upright(value, "grid");
    add(svg, "text", { x: at(value, 0)[0], y: height - 6, "text-anchor": "middle" }, text);
  }
  return { svg, at, across, upright };
}

// The ranks of epochs that follow each other with no gap and no break.
function runsOf(values, breaks = []) {
  const runs = [[]];
  values.forEach((value, rank) => {
    if (value === null || breaks.includes(rank)) runs.push([]);
    if (value !== null) runs.at(-1).push(rank);
  });
  return runs.filter((run) => run.length);
}

const reading = (series, rank) =>
  series.values[rank] === null ? "–" : `${written(series.values[rank], 2)} ± ${written(series.bands[rank], 2)}`;

function addDots(chart, series, along) {
  series.values.forEach((value, rank) => {
    if (value === null || along[rank] === null) return;
    const [cx, cy] = chart.at(along[rank], value);
    const isLatest = rank === TIMES.length - 1;
    const dot = add(chart.svg, "circle", { cx, cy, r: isLatest ? 4 : 2.5, class: isLatest ? "dot latest" : "dot" });
    add(dot, "title", {}, `${DATA.epochs[rank]}: ${reading(series, rank)} mm`);
  });
}

function addTimeChart(parent, series) {
  const edge = (rank, side) => series.values[rank] + side * series.bands[rank];
  const extremes = runsOf(series.values).flat().flatMap((rank) => [edge(rank, 1), edge(rank, -1)]);
  const reach = LIMITS_IN_VIEW * Math.max(...extremes.map(Math.abs));
  const limits = series.limits.filter(([, value]) => Math.abs(value) <= reach);
  const inView = [0, ...extremes, ...series.fitted, ...limits.map(([, value]) => value)];
  const chart = addChart(parent, 180, TIMES, inView, timeTicks(parent.clientWidth));
  for (const [level, value] of limits) chart.across(value, `limit ${level}`);
  for (const rank of series.breaks) {
    add(chart.upright((TIMES[rank - 1] + TIMES[rank]) / 2, "break"), "title", {}, DATA.words["history.break"]);
  }
  for (const run of runsOf(series.values, series.breaks)) {
    const side = (sign) => run.map((rank) => chart.at(TIMES[rank], edge(rank, sign)));
    const band = addLine(chart.svg, [...side(1), ...side(-1).reverse()], "band", "polygon");
    if (run.length === 1) band.setAttribute("stroke-width", 8);
    addLine(chart.svg, side(0), "values");
  }
  for (const run of runsOf(series.fitted, series.breaks)) {
    addLine(chart.svg, run.map((rank) => chart.at(TIMES[rank], series.fitted[rank])), "model");
  }
  addDots(chart, series, TIMES);
}

function addWaterChart(parent) {
  const chart = addChart(parent, 110, TIMES, DATA.levels, timeTicks(parent.clientWidth));
  for (const run of runsOf(DATA.levels)) {
    const places = run.map((rank) => chart.at(TIMES[rank], DATA.levels[rank]));
    addLine(chart.svg, places, "water");
    for (const [cx, cy] of places) add(chart.svg, "circle", { cx, cy, r: 1.5 });
  }
}

function addLevelChart(parent, series) {
  addDots(addChart(parent, 150, DATA.levels, [0, ...series.values]), series, DATA.levels);
}
