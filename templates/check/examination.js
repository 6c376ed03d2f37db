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

/** A target's spare table can confirm a result but not accuse it: the reading may only not have been typed. */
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

/** Steps that each pass as rounding may still add up to a wrong result. Gives the results that are verified. */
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

function runAfterDecisions(evaluation, decisions, assumed, blanks) {
  // Another set of ticks may give much the same results, but not the same sums on the way.
  const assumedTicks = decisions.ticks.filter((tick) => assumed.has(tick));
  const hasSums = followingFrom(assumedTicks, blanks).some(
    (blank) => evaluation.entries.has(blank.label) && blank.role !== "result",
  );
  for (const [label, value] of assumed) {
    if (!hasSums || !assumedTicks.includes(label)) evaluation.used.set(label, value);
  }
  if (assumed.size) evaluation.resultSlackMm = RESULT_TOLERANCE_MM;
  evaluation.run(blanks);
}

function examine(pack, entries) {
  const decisions = new Decisions(pack.decisions);
  const blanks = blanksAsUsed(pack, entries);
  const tests = blanks.filter((blank) => blank.role === "test" || blank.op === "within");
  const needed = leadingTo([...entries.keys(), ...tests.map((blank) => blank.label)], blanks, entries);
  const firstDecision = blanks.find((blank) => decisions.labels.includes(blank.label))?.rank ?? Infinity;
  const later = needed.filter((blank) => blank.rank >= firstDecision);
  const evaluation = new Evaluation(entries);
  evaluation.run(needed.filter((blank) => blank.rank < firstDecision));
  const holds = testsOfPoints(decisions, evaluation);
  const assumed = assumeDecisions(decisions, later, entries, evaluation.used, holds);
  runAfterDecisions(evaluation, decisions, assumed.values, later);
  const inputs = pack.inputs.filter((label) => entries.has(label));
  const given = new Map([...assumed.values, ...inputs.map((label) => [label, entries.get(label)])]);
  const fromReadings = resultsFrom(given, blanks, entries);
  const verified = judgeEnds(evaluation, fromReadings);
  const isBeyond = (blank) => Math.abs(evaluation.used.get(blank.label)) > (blank.limit ?? Infinity);
  const beyond = tests.filter((blank) => isBeyond(blank) && !evaluation.right.has(blank.label));
  return {
    verdicts: evaluation.verdicts,
    rejected: assumed.fit ? decisions.rejections(given, holds) : [],
    beyond: beyond.map((blank) => blank.label),
    fromReadings,
    verified,
  };
}
