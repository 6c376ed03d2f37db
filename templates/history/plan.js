// The plan: east to the right and north up. It can be enlarged and dragged.

const PLAN_BORDER = 45;
const LONGEST_VECTOR = 45;
const PICK_RADIUS = 22;
const LONGEST_SHIFT = Math.max(1, ...DATA.points.map((point) => Math.hypot(...(point.shift ?? [0]))));
const view = { middle: [0, 0], scale: 1, width: 0, height: 0 };

const onPlan = ([east, north]) => [
  view.width / 2 + (east - view.middle[0]) * view.scale,
  view.height / 2 - (north - view.middle[1]) * view.scale,
];

function fitPlan(points) {
  view.width = byId("plan").parentNode.clientWidth;
  view.height = Math.min(view.width, 560);
  const spans = [0, 1].map((axis) => spanOf(points.map((point) => point.place[axis]), 1e-6));
  view.middle = spans.map(([low, high]) => (low + high) / 2);
  const room = [view.width, view.height].map((size) => size - 2 * PLAN_BORDER);
  view.scale = Math.min(...spans.map(([low, high], axis) => room[axis] / (high - low)));
}

function addMark(plan, point) {
  const [x, y] = onPlan(point.place);
  const look = `mark ${point.role}`;
  if (point.level) add(plan, "circle", { cx: x, cy: y, r: 8, class: `ring ${point.level}` });
  let mark;
  if (point.role === "target") mark = add(plan, "circle", { cx: x, cy: y, r: 3.2, class: look });
  else if (point.role === "auxiliary") mark = add(plan, "rect", { x: x - 4, y: y - 4, width: 8, height: 8, class: look });
  else mark = addLine(plan, [[x, y - 6], [x + 5.5, y + 4], [x - 5.5, y + 4]], look, "polygon");
  mark.dataset.point = point.name;
  add(mark, "title", {}, point.name);
}

function addVector(plan, point) {
  const [x, y] = onPlan(point.place);
  const [right, up] = point.shift.map((part) => (part * LONGEST_VECTOR) / LONGEST_SHIFT);
  const tip = [x + right, y - up];
  addLine(plan, [[x, y], tip], "vector");
  if (Math.hypot(right, up) < 8) return;
  const angle = Math.atan2(-up, right);
  const barb = (turn) => [tip[0] - 6 * Math.cos(angle + turn), tip[1] - 6 * Math.sin(angle + turn)];
  addLine(plan, [tip, barb(0.4), barb(-0.4)], "head", "polygon");
}

// As many as there is room for, the chosen point and those beyond a limit first.
function addNames(plan, chosen) {
  const urgency = (point) => (point === chosen ? 2 : point.level ? 1 : 0);
  const taken = [];
  for (const point of [...DATA.points].sort((a, b) => urgency(b) - urgency(a))) {
    const [x, y] = onPlan(point.place);
    const half = 4 * point.name.length + 2;
    if (taken.some((other) => Math.abs(other.x - x) < other.half + half && Math.abs(other.y - y) < 14)) continue;
    taken.push({ x, y, half });
    const weight = point === chosen ? "bold" : "normal";
    add(plan, "text", { x, y: y + 21, "text-anchor": "middle", class: "name", "font-weight": weight }, point.name);
  }
}

function addScales(plan) {
  const bar = (y, length, text, look) => {
    addLine(plan, [[10, y - 4], [10, y], [10 + length, y], [10 + length, y - 4]], look);
    add(plan, "text", { x: 16 + length, y: y + 2, class: "name" }, text);
  };
  const metres = roundNumber(110 / view.scale);
  bar(view.height - 10, metres * view.scale, `${written(metres, decimalsOf(metres))} m`, "frame");
  if (!DATA.points.some((point) => point.shift)) return;
  const shift = roundNumber(LONGEST_SHIFT);
  bar(view.height - 26, (shift * LONGEST_VECTOR) / LONGEST_SHIFT, `${shift} mm`, "vector");
}

function drawPlan(chosen) {
  const plan = byId("plan");
  plan.replaceChildren();
  plan.setAttribute("viewBox", `0 0 ${view.width} ${view.height}`);
  addLine(plan, DATA.axis.map(onPlan), "axis");
  for (const point of DATA.points) if (point.shift) addVector(plan, point);
  const [cx, cy] = onPlan(chosen.place);
  add(plan, "circle", { cx, cy, r: 11, class: "chosen" });
  addNames(plan, chosen);
  for (const point of DATA.points) addMark(plan, point);
  if (DATA.toScale) addScales(plan);
}

// The nearest. Of points that stand one above another, each click gives the next.
function pointNear(x, y, chosen) {
  const gaps = DATA.points.map((point) => Math.hypot(onPlan(point.place)[0] - x, onPlan(point.place)[1] - y));
  const least = Math.min(...gaps);
  if (least > PICK_RADIUS) return chosen;
  const nearest = DATA.points.filter((_, rank) => gaps[rank] <= least + 1.5);
  return nearest[(nearest.indexOf(chosen) + 1) % nearest.length];
}
