// Elements and numbers. Text is only ever set as text, since it quotes ids and file names.

const byId = (id) => document.getElementById(id);

function add(parent, tag, attributes = {}, text = "") {
  const isDrawn = tag === "svg" || parent instanceof SVGElement;
  const child = isDrawn ? document.createElementNS(byId("plan").namespaceURI, tag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) child.setAttribute(name, value);
  child.textContent = text;
  return parent.appendChild(child);
}

function addLine(parent, places, look, tag = "polyline") {
  return add(parent, tag, { points: places.map(([x, y]) => `${x.toFixed(1)},${y.toFixed(1)}`).join(" "), class: look });
}

function written(value, decimals) {
  const size = Math.abs(value).toFixed(decimals);
  return (value < 0 && Number(size) ? "−" : "") + size.replace(".", DATA.decimalMark);
}

// The largest of 1, 2 and 5 times a power of ten that is not above it.
function roundNumber(most) {
  const power = 10 ** Math.floor(Math.log10(most));
  return power * [5, 2, 1].find((factor) => factor * power <= most * 1.000001);
}

const decimalsOf = (step) => Math.max(0, -Math.floor(Math.log10(step) + 1e-9));
