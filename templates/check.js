// The rules of sheetgen/forms/rules.py and the verdicts of sheetgen/evaluation/evaluator.py, without the diagnosis.
"use strict";
const $ = (id) => document.getElementById(id);
const wrap = (value, period) => value - period * Math.floor(value / period + 0.5);
const step = (blank) => 10 ** -blank.decimals / (blank.unit === "dms" ? 3600 : 1);
const rounded = (blank, value) => Math.sign(value) * Math.floor(Math.abs(value) / step(blank) + 0.5 + 1e-7) * step(blank);
const gap = (blank, a, b) => Math.abs(blank.op === "turn" ? wrap(a - b, blank.period) : a - b);
const bare = (operand) => operand.replace(/^[-*/?]/, "");
const SIGMAS = 5, MOST_MIXED = 4;

function ownVariance(blank) {
  const steps = blank.tolerance / step(blank);
  return step(blank) ** 2 * (Math.max(steps / 6, (steps / 5.5) ** 2) + 1 / 12);
}

// A missing value is NaN, and spreads.
function termValue([coefficient, ...operands], get) {
  let total = null, scale = coefficient;
  for (const operand of operands) {
    const value = get(bare(operand));
    if (operand[0] === "?") { if (value !== 1) return 0 * value; }
    else if (operand[0] === "*") scale *= value;
    else if (operand[0] === "/") scale /= value || NaN;
    else total += operand[0] === "-" ? -value : value;
  }
  return scale * (total ?? 1);
}

const excess = (blank, parts) =>
  Math.max(...parts.map((value, at) => (at % 2 ? -Infinity : Math.abs(value) - Math.max(parts[at + 1], blank.floor))));

function evaluate(blank, get) {
  const parts = blank.terms.map((term) => termValue(term, get));
  const total = blank.factor * parts.reduce((a, b) => a + b, 0), turn = (total * 2 * Math.PI) / blank.period;
  switch (blank.op) {
    case "sum": return total;
    case "wrap": return wrap(total, blank.period);
    case "turn": return total - blank.period * Math.floor(total / blank.period);
    case "sqrt": return Math.sqrt(Math.max(total, 0));
    case "cos": return Math.cos(turn);
    case "sin": return Math.sin(turn);
    case "spread": return blank.factor * (Math.max(...parts) - Math.min(...parts));
    case "within": return 0 * total + (excess(blank, parts) <= 1e-9);
    case "pick": return parts[parts[0] + 1] ?? NaN;
    case "first": return parts[0];
    default: return NaN;
  }
}

function judge(blanks, entries) {
  const used = new Map(), variance = new Map(), right = new Map(), verdicts = new Map();
  const get = (label) => used.get(label) ?? NaN;
  for (let blank of blanks) {
    if (blank.op === "first") {
      const term = blank.terms.find(([, source], at) => (at ? entries.has(source) && entries.get(source) === entries.get(blank.label) : used.has(source))) ?? blank.terms[0];
      blank = { ...blank, terms: [term] };
    }
    const names = blank.op === "input" ? [] : blank.names.filter((name) => used.has(name));
    // The rule's value on the numbers entered, with those in `mended` put right, and the variance it inherits.
    const worked = (mended) => {
      const look = (label) => (mended.includes(label) ? right.get(label)[0] : get(label));
      const value = evaluate(blank, look);
      let spread = 0, margin = 0;
      for (const name of Number.isNaN(value) ? [] : names) {
        const sigma = Math.sqrt(mended.includes(name) ? right.get(name)[1] : variance.get(name) ?? 0);
        margin += sigma;
        if (sigma && blank.op !== "within") {
          spread += gap(blank, evaluate(blank, (label) => look(label) + (label === name ? sigma : 0)), value) ** 2 || 0;
        }
      }
      if (blank.op === "within" && Math.abs(excess(blank, blank.terms.map((term) => termValue(term, look)))) < 0.01 + SIGMAS * margin) spread = 1;
      return [value, spread];
    };
    const [expected, spread] = worked([]), tainted = names.filter((name) => right.has(name));
    const [corrected, correctedSpread] = tainted.length ? worked(tainted) : [expected, spread];
    const exact = blank.tolerance < 0.6 * step(blank) && Math.abs(rounded(blank, corrected) - corrected) < 1e-4 * step(blank);
    const own = exact ? 0 : ownVariance(blank), label = blank.label;
    if (!entries.has(label)) {
      if (!Number.isNaN(expected)) used.set(label, rounded(blank, expected)), variance.set(label, spread + own);
      if (tainted.length && !Number.isNaN(corrected + expected) && corrected !== expected) right.set(label, [rounded(blank, corrected), correctedSpread + own]);
      continue;
    }
    const entered = entries.get(label);
    used.set(label, entered);
    if (Number.isNaN(expected)) { verdicts.set(label, { state: blank.op === "input" ? "given" : "unchecked" }); continue; }
    const fits = ([value, inherited]) => gap(blank, entered, value) <= blank.tolerance + SIGMAS * Math.sqrt(inherited) + 1e-4 * step(blank) + 1e-10 * Math.abs(entered);
    const doubtful = tainted.filter((name) => !entries.has(name) || verdicts.get(name).state === "wrong");
    const subsets = doubtful.length > MOST_MIXED ? [[], doubtful] : doubtful.reduce((all, name) => [...all, ...all.map((each) => [...each, name])], [[]]);
    const matches = subsets.map(worked).filter(fits).map(([value]) => value);
    const nearest = matches.sort((a, b) => gap(blank, entered, a) - gap(blank, entered, b))[0];
    if (!matches.length) right.set(label, [rounded(blank, corrected), correctedSpread + own]);
    else if (Math.min(gap(blank, entered, corrected) - blank.tolerance, gap(blank, nearest, corrected)) > 1e-4 * step(blank)) right.set(label, [entered + corrected - nearest, correctedSpread + own]);
    if (right.has(label) && Number.isNaN(corrected)) right.delete(label);
    const beyond = blank.role === "test" && Math.abs(entered) > blank.limit && !right.has(label);
    verdicts.set(label, { state: matches.length ? (beyond ? "beyond" : "right") : "wrong", expected });
  }
  return verdicts;
}

function parse(blank, text) {
  const plain = text.trim().replace(/[−–]/g, "-").replace(",", ".");
  if (blank.unit !== "dms") {
    const value = /^[+-]?(\d+\.?\d*|\.\d+)$/.test(plain) ? Number(plain) : NaN;
    const decision = blank.role === "tick" || blank.role === "choice";
    return decision && !(Number.isInteger(value) && value >= 0 && value <= blank.limit) ? NaN : value;
  }
  const parts = /^([+-]?)(\d+)[-°: ]+([0-5]?\d)[-'′: ]+([0-5]?\d(?:\.\d+)?)["″]?$/.exec(plain);
  return parts ? (parts[1] === "-" ? -1 : 1) * (+parts[2] + parts[3] / 60 + parts[4] / 3600) : NaN;
}

function written(blank, value) {
  const decimals = blank.decimals;
  if (blank.unit !== "dms") return rounded(blank, value).toFixed(decimals);
  const seconds = Number((Math.abs(value) * 3600).toFixed(decimals));
  return `${value < 0 ? "-" : ""}${Math.floor(seconds / 3600)}-${Math.floor(seconds / 60) % 60}-${(seconds % 60).toFixed(decimals)}`;
}

async function start() {
  const bytes = Uint8Array.from(atob($("data").textContent), (letter) => letter.charCodeAt(0));
  const pack = await new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
  const { words, columns, pages } = pack, key = `sheetgen ${pack.hash}`;
  const blanks = columns.label.map((_, at) => Object.fromEntries(Object.keys(columns).map((name) => [name, columns[name][at]])));
  for (const blank of blanks) blank.names = [...new Set(blank.terms.flatMap((term) => term.slice(1).map(bare)))];
  let state = { page: 0, typed: {} }, rows = [];
  const store = () => { try { localStorage.setItem(key, JSON.stringify(state)); } catch { $("help").textContent = words.no_storage; } };
  try { state = JSON.parse(localStorage.getItem(key)) ?? state; } catch { $("help").textContent = words.no_storage; }
  const typedBlanks = () => blanks.filter((blank) => blank.label in state.typed);
  const entries = () => new Map(typedBlanks().map((blank) => [blank.label, parse(blank, state.typed[blank.label])]).filter(([, value]) => !Number.isNaN(value)));

  function mark() {
    const read = entries(), last = blanks.findLastIndex((blank) => read.has(blank.label));
    const verdicts = judge(blanks.slice(0, last + 1), read);
    const having = (...states) => [...verdicts].filter(([, verdict]) => states.includes(verdict.state)).map(([label]) => label);
    const wrong = having("wrong"), fine = having("right", "beyond").length;
    const unchecked = blanks.length - wrong.length - fine - having("given").length;
    $("summary").textContent = `${words.right}: ${fine} · ${words.unchecked}: ${unchecked} · ${words.wrong}: ${wrong.length} ${wrong.slice(0, 4).join(" ")}`;
    $("summary").dataset.wrong = wrong.join(" ");
    for (const { blank, row } of rows) {
      const { state: verdict, expected } = verdicts.get(blank.label) ?? { state: blank.label in state.typed ? "unreadable" : "empty" };
      row.className = `blank ${verdict}`;
      const texts = { right: "✓", beyond: `! ${words.beyond}`, unreadable: `✗ ${words.unreadable}`, unchecked: words.unchecked };
      row.lastChild.textContent = verdict === "wrong" ? `✗ ${words.wrong}, ${words.expected} ${written(blank, expected).replace(".", pack.mark)}` : texts[verdict] ?? "";
    }
  }

  function makeRow(blank) {
    const make = (tag, properties) => Object.assign(document.createElement(tag), properties);
    const row = make("div"), label = make("label", { htmlFor: blank.label });
    const input = make("input", { id: blank.label, value: state.typed[blank.label] ?? "", autocomplete: "off", inputMode: blank.unit === "dms" ? "text" : "decimal" });
    label.append(make("b", { textContent: blank.label }), ` ${blank.name}${blank.unit ? ` (${blank.unit})` : ""}`);
    input.oninput = () => {
      if (input.value.trim()) state.typed[blank.label] = input.value; else delete state.typed[blank.label];
      store(), mark();
    };
    input.onkeydown = (event) => { if (event.key === "Enter") row.nextSibling?.querySelector("input").focus(); };
    // A phone's number pad often has no minus.
    const flip = () => { input.value = /^[-−]/.test(input.value) ? input.value.slice(1) : `-${input.value}`; input.focus(); input.oninput(); };
    row.append(label, make("button", { textContent: "±", tabIndex: -1, onclick: flip }), input, make("output"));
    return { blank, row };
  }

  function show(page) {
    $("page").value = state.page = Math.min(Math.max(page, 0), pages.length - 1);
    rows = pages[state.page][1].map((at) => makeRow(blanks[at]));
    $("blanks").replaceChildren(...rows.map(({ row }) => row));
    store(), mark();
  }

  $("page").append(...pages.map(([title], at) => new Option(title, at)));
  $("page").onchange = () => show(Number($("page").value));
  $("back").onclick = () => show(state.page - 1);
  $("next").onclick = () => show(state.page + 1);
  $("clear").onclick = () => { if (confirm(words.confirm)) state.typed = {}, show(0); };
  $("save").onclick = () => {
    // What cannot be read is kept too, in quotes, so that the command names it.
    const lines = typedBlanks().map(({ label }) => `${label},"${state.typed[label].trim().replace(/"/g, '""').replace(/^[=@]/, "'$&")}"`);
    const file = new Blob([["cell,value", ...lines, `# pack ${pack.hash}`, ""].join("\n")], { type: "text/csv" });
    Object.assign(document.createElement("a"), { href: URL.createObjectURL(file), download: "filled.csv" }).click();
  };
  show(state.page);
}
start();
