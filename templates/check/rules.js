// A blank and its rule, as in sheetgen's worksheet package. A missing value is NaN, and spreads.

const ROUNDING_SIGMAS = 5.5;
const EQUAL_WITHIN = 1e-9;
const LARGEST_SUM = 1e30;

function wrap(value, period) {
  return value - period * Math.floor(value / period + 0.5);
}

/** One unit of the blank's last written digit. */
function step(blank) {
  return 10 ** -blank.decimals / (blank.unit === "dms" ? 3600 : 1);
}

function rounded(blank, value) {
  return Math.sign(value) * Math.floor(Math.abs(value) / step(blank) + 0.5 + 1e-7) * step(blank);
}

/** A reading is the same a full circle further on. */
function gap(blank, first, second) {
  return blank.op === "turn" ? wrap(first - second, blank.period) : first - second;
}

/** Of honest hand work in this blank alone. */
function roundingVariance(blank) {
  const steps = blank.tolerance / step(blank);
  return step(blank) ** 2 * (Math.max(steps / 6, (steps / ROUNDING_SIGMAS) ** 2) + 1 / 12);
}

/** From pack.json, where each operand has its operator as a prefix. */
function readTerm([coefficient, ...operands]) {
  const term = { coefficient, plus: [], minus: [], times: [], over: [], onlyIf: [] };
  const lists = { "-": term.minus, "*": term.times, "/": term.over, "?": term.onlyIf };
  for (const operand of operands) {
    if (operand[0] in lists) lists[operand[0]].push(operand.slice(1));
    else term.plus.push(operand);
  }
  term.labels = [term.plus, term.minus, term.times, term.over, term.onlyIf].flat();
  return term;
}

function operands(terms) {
  return [...new Set(terms.flatMap((term) => term.labels))];
}

function termValue(term, valueOf) {
  for (const label of term.onlyIf) {
    const tick = valueOf(label);
    if (!tick) return tick;
  }
  let value = term.plus.length + term.minus.length ? 0 : 1;
  for (const label of term.plus) value += valueOf(label);
  for (const label of term.minus) value -= valueOf(label);
  for (const label of term.times) value *= valueOf(label);
  for (const label of term.over) value /= valueOf(label) || NaN;
  return term.coefficient * value;
}

/** For "within": how far the worst value is past its limit. */
function excess(blank, parts) {
  let worst = -Infinity;
  for (let at = 0; at < parts.length; at += 2) {
    worst = Math.max(worst, Math.abs(parts[at]) - Math.max(parts[at + 1], blank.floor));
  }
  return worst;
}

function total(blank, parts) {
  const sum = parts.reduce((subtotal, part) => subtotal + part, 0);
  return Math.abs(sum) < LARGEST_SUM ? blank.factor * sum : NaN;
}

function radians(blank, parts) {
  return (total(blank, parts) * 2 * Math.PI) / blank.period;
}

function rankOfBest(blank, parts) {
  const scores = parts.map((part) => part || 0);
  const best = Math.max(...scores);
  return best >= blank.floor ? scores.indexOf(best) + 1 : NaN;
}

function isWithin(blank, parts) {
  const past = excess(blank, parts);
  return Number.isNaN(past) ? NaN : Number(past <= EQUAL_WITHIN);
}

function turn(blank, parts) {
  const sum = total(blank, parts);
  return sum - blank.period * Math.floor(sum / blank.period);
}

/** Which term the first one chooses. It counts the rest from 0 for "pick", and from 1 for "nth". */
function chosenTerm(blank, choice) {
  const at = blank.op === "nth" ? choice : choice + 1;
  return at >= 1 ? at : NaN;
}

function chosenPart(blank, parts) {
  return parts[chosenTerm(blank, parts[0])] ?? NaN;
}

function rankOfLargest(blank, parts) {
  const largest = Math.max(...parts);
  if (Number.isNaN(largest)) return NaN;
  return largest > blank.floor + EQUAL_WITHIN ? parts.indexOf(largest) + 1 : 0;
}

function countAbove(blank, parts) {
  if (parts.some(Number.isNaN)) return NaN;
  return parts.filter((part) => part > parts[0] + EQUAL_WITHIN).length;
}

/** A list that ends with a 0, after which nothing need be known. Null if it has no such end. */
function beforeZero(parts) {
  const end = parts.findIndex((part) => !part);
  return parts[end] === 0 ? parts.slice(0, end) : null;
}

function tally(blank, parts) {
  return beforeZero(parts)?.reduce((sum, part) => sum + part, 0) ?? NaN;
}

function isAbsent(blank, [first, ...later]) {
  const listed = beforeZero(later);
  return listed && !Number.isNaN(first) ? Number(!listed.includes(first)) : NaN;
}

const OPERATIONS = new Map([
  ["input", () => NaN],
  ["sum", total],
  ["wrap", (blank, parts) => wrap(total(blank, parts), blank.period)],
  ["turn", turn],
  ["sqrt", (blank, parts) => Math.sqrt(Math.max(total(blank, parts), 0))],
  ["cos", (blank, parts) => Math.cos(radians(blank, parts))],
  ["sin", (blank, parts) => Math.sin(radians(blank, parts))],
  ["spread", (blank, parts) => blank.factor * (Math.max(...parts) - Math.min(...parts))],
  ["within", isWithin],
  ["pick", chosenPart],
  ["first", (blank, parts) => parts.find((part) => !Number.isNaN(part)) ?? NaN],
  ["best", rankOfBest],
  ["nth", chosenPart],
  ["largest", rankOfLargest],
  ["above", countAbove],
  ["tally", tally],
  ["absent", isAbsent],
]);

function termValues(blank, valueOf) {
  return blank.terms.map((term) => termValue(term, valueOf));
}

class UnknownOperation extends Error {}

function operationOf(blank) {
  if (OPERATIONS.has(blank.op)) return OPERATIONS.get(blank.op);
  const remedy = "Upgrade sheetgen, and run 'sheetgen prepare' again";
  throw new UnknownOperation(`${blank.label}: there is no operation '${blank.op}' on this page. ${remedy}.`);
}

/** Unrounded. */
function evaluate(blank, valueOf) {
  return operationOf(blank)(blank, termValues(blank, valueOf));
}

function lookUp(values) {
  return (label) => values.get(label) ?? NaN;
}

/** Works the blanks in order, as a faultless calculator would. `given` supplies what has no rule. */
function fill(blanks, given) {
  const values = new Map();
  for (const blank of blanks) {
    const worked = evaluate(blank, lookUp(values));
    const value = Number.isNaN(worked) ? given.get(blank.label) : worked;
    if (value !== undefined) values.set(blank.label, rounded(blank, value));
  }
  return values;
}

/** Of a choice that is already made, only the option that was chosen. */
function operandsInUse(blank, values) {
  if (blank.op === "input") return [];
  const selector = ["pick", "nth"].includes(blank.op) ? blank.terms[0].labels[0] : undefined;
  if (!values.has(selector)) return blank.operands;
  const chosen = blank.terms[chosenTerm(blank, values.get(selector))];
  return [selector, ...(chosen?.labels ?? [])];
}

/** These blanks and all that they come from, in working order. */
function leadingTo(labels, blanks, values) {
  const wanted = new Set(labels);
  const found = [];
  for (const blank of [...blanks].reverse()) {
    if (!wanted.has(blank.label)) continue;
    found.push(blank);
    for (const label of operandsInUse(blank, values)) wanted.add(label);
  }
  return found.reverse();
}

/** The computed blanks that these go into, directly or not, in working order. */
function followingFrom(labels, blanks) {
  const reached = new Set(labels);
  const found = [];
  for (const blank of blanks) {
    if (blank.op === "input" || !blank.operands.some((label) => reached.has(label))) continue;
    found.push(blank);
    reached.add(blank.label);
  }
  return found;
}
