// Each step, the decisions and the two ends, as in sheetgen/evaluation/examination.py.

const RESULT_TOLERANCE_MM = 0.105;

/** A crew that leaves the field book empty writes its means straight onto the sheet of readings. */
function blanksAsUsed(pack, entries) {
  if (!pack.raw.length || pack.raw.some((label) => entries.has(label))) return pack.blanks;
  const means = new Set(pack.inputs.filter((label) => entries.has(label)));
  return pack.blanks.map((blank) => (means.has(blank.label) ? { ...blank, op: "input" } : blank));
}

/** Each test of a point as 1 or 0. One that rounding or a slip may have turned counts as 1. */
function testsOfPoints(decisions, evaluation) {
  const labels = decisions.sheets.flatMap((sheet) => Object.values(sheet.tests));
  const inDoubt = (label) => evaluation.variances.has(label) || evaluation.right.has(label);
  return new Map(labels.map((label) => [label, inDoubt(label) ? 1 : (evaluation.used.get(label) ?? 1)]));
}

/** A target's spare table can confirm a result but not accuse it: the reading may just be untyped. */
function resultsFrom(given, blanks, entries) {
  const results = blanks.filter((blank) => blank.role === "result" && entries.has(blank.label));
  const labels = results.map((blank) => blank.label);
  const needed = leadingTo(labels, blanks, given);
  const firstOnly = (blank) => (blank.op === "first" ? { ...blank, terms: blank.terms.slice(0, 1) } : blank);
  const worked = fill(needed, given);
  const strict = fill(needed.map(firstOnly), given);
  const agrees = (label) => Math.abs(worked.get(label) - entries.get(label)) <= RESULT_TOLERANCE_MM;
  const known = labels.filter((label) => strict.has(label) || agrees(label));
  return new Map(known.map((label) => [label, worked.get(label)]));
}

/** Steps that each pass as rounding may still add up to a wrong result. Gives the verified results. */
function judgeEnds(evaluation, fromReadings) {
  const verified = [];
  for (const [label, expected] of fromReadings) {
    const verdict = evaluation.verdicts.get(label);
    const agrees = Math.abs(evaluation.entries.get(label) - expected) <= RESULT_TOLERANCE_MM;
    if (verdict.state === "wrong") continue;
    if (agrees) verified.push(label);
    if (agrees || verdict.follows) verdict.state = "right";
    else evaluation.verdicts.set(label, { state: "wrong", expected });
  }
  return verified;
}

function takeAsGiven(evaluation, decisions, assumed, later) {
  if (!assumed.values.size) return;
  evaluation.resultSlackMm = RESULT_TOLERANCE_MM;
  // Another set of ticks may give much the same results, but not the same sums on the way.
  const guessed = assumed.isDictated ? [] : decisions.ticks.filter((tick) => assumed.values.has(tick));
  const hasSums = followingFrom(guessed, later).some(
    (blank) => evaluation.entries.has(blank.label) && blank.role !== "result",
  );
  for (const [label, value] of assumed.values) {
    if (!hasSums || !guessed.includes(label)) evaluation.used.set(label, value);
  }
}

function isBeyondLimit(blank, value) {
  return Math.abs(value) > (blank.limit ?? Infinity) + 1e-6 * step(blank);
}

/** It was entered beyond its limit, or the entered numbers do not meet it. */
function controlFails(control, evaluation, assumed) {
  if (isBeyondLimit(control, evaluation.entries.get(control.label))) return true;
  const entered = operandsInUse(control, evaluation.used).map((label) => evaluation.entries.has(label));
  const areAllEntered = entered.every(Boolean);
  // A datum that is only inferred may differ a little from the crew's.
  if (!entered.some(Boolean) || (assumed.values.size && !areAllEntered)) return false;
  const worked = evaluation.worked(control);
  if (!worked) return false;
  const doubt = areAllEntered ? 0 : SIGMAS * Math.sqrt(worked.variance);
  return isBeyondLimit(control, Math.max(Math.abs(rounded(control, worked.value)) - doubt, 0));
}

/** The blanks that any verdict needs. */
function blanksToWork(blanks, decisions, entries) {
  const isEntered = (label) => entries.has(label);
  const isWanted = (blank) =>
    isEntered(blank.label) ||
    blank.role === "test" ||
    (blank.op === "within" && !decisions.naming.length) ||
    (blank.role === "control" && blank.operands.some(isEntered));
  const wanted = [...blanks.filter(isWanted), ...leadingTo(decisions.naming, blanks, new Map())];
  return leadingTo(wanted.map((blank) => blank.label), blanks, entries);
}

/** What is amiss with the ticks, beyond a point that the numbers reject. */
function remarksOnTicks(decisions, entries, assumed, decided, dropped) {
  const stable = decisions.points.filter((point, rank) => decided.get(decisions.ticks[rank]));
  const isOnAPair = decisions.references.some(
    (pair) => pair.length === stable.length && pair.every((point) => stable.includes(point)),
  );
  // A crew may leave a sound point out on purpose, but then it does not work the ticks' control.
  const hasControl = decisions.tick_control.some((label) => entries.has(label));
  const wronglyDropped = dropped.filter((tick) => hasControl && entries.has(tick));
  const isMisstated = ([tick, copy]) =>
    assumed.values.has(tick) && entries.has(copy) && entries.get(copy) !== assumed.values.get(tick);
  const copies = assumed.fit && !assumed.isDictated ? Object.entries(decisions.copies) : [];
  return {
    wronglyDropped,
    leftOut: wronglyDropped.length || isOnAPair ? [] : dropped,
    needless: dropped.length && !wronglyDropped.length ? decisions.tick_control : [],
    misstated: copies.filter(isMisstated).map(([, copy]) => copy),
  };
}

function examine(pack, entries) {
  const decisions = new Decisions(pack.decisions);
  const blanks = blanksAsUsed(pack, entries);
  const needed = blanksToWork(blanks, decisions, entries);
  const firstDecision = blanks.find((blank) => decisions.labels.includes(blank.label))?.rank ?? Infinity;
  const earlier = needed.filter((blank) => blank.rank < firstDecision);
  const later = needed.filter((blank) => blank.rank >= firstDecision);
  const evaluation = new Evaluation(entries);
  evaluation.run(earlier);
  const holds = testsOfPoints(decisions, evaluation);
  const moved = new MovedPoints(decisions, evaluation, earlier);
  const assumed = assumeDecisions(moved, later, evaluation, holds);
  takeAsGiven(evaluation, decisions, assumed, later);
  evaluation.run(later);
  const inputs = pack.inputs.filter((label) => entries.has(label));
  const given = new Map([...assumed.values, ...inputs.map((label) => [label, entries.get(label)])]);
  const fromReadings = resultsFrom(given, blanks, entries);
  const verified = judgeEnds(evaluation, fromReadings);
  const { kept, dropped, misled } = moved.disputes(assumed.fit ? given : entries);
  const ticks = remarksOnTicks(decisions, entries, assumed, given, dropped);
  const skipped = [...decisions.leftEmpty(blanks, evaluation.used), ...ticks.needless];
  const labelsOf = (role, isMet) =>
    needed.filter((blank) => blank.role === role && isMet(blank)).map((blank) => blank.label);
  const isBeyond = (blank) => Math.abs(evaluation.used.get(blank.label)) > (blank.limit ?? Infinity);
  return {
    ...ticks,
    verdicts: evaluation.verdicts,
    rejected: [...(assumed.fit ? decisions.rejections(given, holds) : []), ...kept],
    misled,
    mustStop: moved.mustStop(),
    leftEmpty: new Set(skipped.filter((label) => !entries.has(label))),
    controlsFailed: labelsOf("control", (blank) => controlFails(blank, evaluation, assumed)),
    beyond: labelsOf("test", (blank) => isBeyond(blank) && !evaluation.right.has(blank.label)),
    fromReadings,
    verified,
  };
}
