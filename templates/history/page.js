// Choosing a point: on the plan, from the list or in a table.

const POINTS = new Map(DATA.points.map((point) => [point.name, point]));
const TARGETS = DATA.points.filter((point) => point.role === "target");
const WATER_LEVEL = DATA.words["report.water_level"];
const LEAST_DRAG = 5;
let chosen = POINTS.get(DATA.first);

function showNumbers(point) {
  const table = byId("numbers");
  table.replaceChildren();
  const head = add(add(table, "thead"), "tr");
  add(head, "th", {}, DATA.words["history_column.epoch"]);
  if (HAS_LEVELS) add(head, "th", { class: "number" }, WATER_LEVEL);
  for (const series of point.series) add(head, "th", { class: "number" }, `${series.title} (mm)`);
  const body = add(table, "tbody");
  DATA.epochs.forEach((epoch, rank) => {
    const row = add(body, "tr");
    const level = DATA.levels[rank];
    add(row, "td", {}, epoch);
    if (HAS_LEVELS) add(row, "td", { class: "number" }, level === null ? "–" : written(level, 2));
    for (const series of point.series) add(row, "td", { class: "number" }, reading(series, rank));
  });
}

function showSeries(point) {
  const panel = byId("series");
  panel.replaceChildren();
  byId("chosen").textContent = `${point.name}: ${point.about}`;
  for (const note of point.notes) add(panel, "p", {}, note);
  showNumbers(point);
  if (!point.series.length) return add(panel, "p", {}, DATA.words["history.no_series"]);
  for (const series of point.series) {
    const part = add(panel, "div", { "data-component": series.component });
    add(part, "h3", {}, `${series.title} (mm)`);
    addTimeChart(part, series);
    const facts = add(part, "dl");
    for (const [name, value] of series.facts) {
      const fact = add(facts, "div");
      add(fact, "dt", {}, name);
      add(fact, "dd", {}, value);
    }
  }
  for (const reason of new Set(point.series.map((series) => series.declined))) {
    add(panel, "p", { class: "note" }, reason);
  }
  if (!HAS_LEVELS) return;
  add(panel, "h3", {}, WATER_LEVEL);
  addWaterChart(panel);
  for (const series of point.series) {
    add(panel, "h3", {}, `${series.title} (mm) / ${WATER_LEVEL}`);
    addLevelChart(panel, series);
  }
}

function choose(point) {
  chosen = point;
  byId("point").value = point.name;
  const [x, y] = onPlan(point.place);
  if (x < 0 || x > view.width || y < 0 || y > view.height) view.middle = [...point.place];
  drawPlan(point);
  showSeries(point);
}

function showOnPlan(points) {
  fitPlan(points);
  drawPlan(chosen);
}

function zoom(factor) {
  view.scale *= factor;
  view.middle = [...chosen.place];
  drawPlan(chosen);
}

function listenToPlan(plan) {
  let grip = null;
  plan.onpointerdown = (event) => {
    grip = { x: event.clientX, y: event.clientY, middle: view.middle, isDrag: false };
    plan.setPointerCapture(event.pointerId);
  };
  plan.onpointermove = (event) => {
    if (!grip) return;
    const right = event.clientX - grip.x;
    const down = event.clientY - grip.y;
    grip.isDrag ||= Math.hypot(right, down) > LEAST_DRAG;
    if (!grip.isDrag) return;
    view.middle = [grip.middle[0] - right / view.scale, grip.middle[1] + down / view.scale];
    drawPlan(chosen);
  };
  plan.onpointerup = (event) => {
    const at = new DOMPoint(event.clientX, event.clientY).matrixTransform(plan.getScreenCTM().inverse());
    if (grip && !grip.isDrag) choose(pointNear(at.x, at.y, chosen));
    grip = null;
  };
  plan.onpointercancel = () => (grip = null);
}

for (const { name } of DATA.points) add(byId("point"), "option", { value: name }, name);
byId("point").onchange = (event) => choose(POINTS.get(event.target.value));
byId("whole").onclick = () => showOnPlan(DATA.points);
byId("structure").onclick = () => showOnPlan(TARGETS);
byId("structure").hidden = TARGETS.length < 2;
byId("closer").onclick = () => zoom(2);
byId("further").onclick = () => zoom(0.5);
for (const button of document.querySelectorAll("[data-choose]")) {
  button.onclick = () => {
    choose(POINTS.get(button.dataset.choose));
    byId("chosen").scrollIntoView();
  };
}
listenToPlan(byId("plan"));
addEventListener("resize", () => {
  if (byId("plan").parentNode.clientWidth === view.width) return;
  fitPlan(DATA.points);
  choose(chosen);
});
fitPlan(DATA.points);
choose(chosen);
