// What the crew decides, and reading that off its results:
// sheetgen/worksheet/decisions.py and evaluation/inference.py.

const MOST_PROBES = 12;
const CLOSE_FIT_MM = 0.02;
const LOOSE_FIT_MM = 0.1;
const MOST_TRIALS = 800;
const MOST_TRIALS_AFTER_SHEET_P = 250;

/** The first item with the least key. Keys are lists, compared from the left. */
function least(items, keyOf) {
  const isLess = (first, second) => {
    const at = first.findIndex((part, rank) => part !== second[rank]);
    return at >= 0 && first[at] < second[at];
  };
  const keyed = items.map((item) => ({ item, key: keyOf(item) }));
  return keyed.reduce((best, each) => (isLess(each.key, best.key) ? each : best)).item;
}

class Decisions {
  /** `stated` is the pack's description of them: labels, and the tests on each numbered sheet. */
  constructor(stated) {
    Object.assign(this, stated);
    this.labels = [this.accepted, ...this.ticks, this.choice].filter(Boolean);
    this.pairs = this.sheets.filter((sheet) => sheet.is_pair);
  }

  /** The ticks of the points that sheet P names, as far as it is known. */
  named(holds) {
    const numbers = this.naming.map((label) => holds.get(label));
    const end = numbers.findIndex((number) => !number);
    return numbers.slice(0, end < 0 ? undefined : end).flatMap((number) => this.ticks[number - 1] ?? []);
  }

  /** Whether sheet P is known to its end: a 0, or the order to stop. */
  isFinished(holds) {
    const count = this.named(holds).length;
    return count === this.naming.length || holds.get(this.naming[count]) === 0;
  }

  /** What the sheets say to skip: the steps after a 0 on sheet P, or all that follows a stop. */
  leftEmpty(blanks, holds) {
    if (!this.naming.length || !this.isFinished(holds)) return [];
    const labels = blanks.map((blank) => blank.label);
    const firstTick = labels.indexOf(this.ticks[0]);
    const last = this.naming[this.named(holds).length];
    if (!last) return labels.slice(firstTick);
    const ended = labels.indexOf(last);
    const nextStep = blanks.findIndex((blank) => blank.rank > ended && blank.op === "nth");
    return nextStep < 0 ? [] : labels.slice(nextStep, firstTick);
  }

  isAccepted(sheet, holds) {
    const failing = Object.values(sheet.tests).filter((label) => holds.get(label) === 0);
    return this.points.length - failing.length >= this.needed;
  }

  holdingOn(sheet, holds) {
    return this.ticks.filter((tick, rank) => holds.get(sheet.tests[this.points[rank]]) !== 0);
  }

  isAmong(sheet, ticked) {
    return sheet.reference.every((point) => ticked.includes(this.ticks[this.points.indexOf(point)]));
  }

  /** The labels of the decisions that the numbers reject. */
  rejections(decided, holds) {
    if (!decided.has(this.choice)) return [];
    if (decided.get(this.choice) || !this.ticks.length) {
      const sheet = this.sheets[Math.max(decided.get(this.choice), 1) - 1];
      const ownPointsFail = sheet.reference.some((point) => holds.get(sheet.tests[point]) === 0);
      return ownPointsFail || (sheet.is_pair && !this.isAccepted(sheet, holds)) ? [this.choice] : [];
    }
    const ticked = this.ticks.filter((tick) => decided.get(tick));
    const failing = (sheet) => ticked.filter((tick) => !this.holdingOn(sheet, holds).includes(tick));
    const doubts = (sheet) => {
      const isAccepted = this.isAccepted(sheet, holds);
      return [!isAccepted, isAccepted ? failing(sheet).length : 0, !this.isAmong(sheet, ticked)];
    };
    const named = this.pairs[decided.get(this.accepted) - 1];
    const pair = named ?? least(this.pairs, doubts);
    if (this.isAccepted(pair, holds)) return failing(pair);
    return named || this.isAmong(pair, ticked) ? [this.accepted] : [];
  }

  /** What a crew may do by the sheets' instructions: accepted pairs first, a fit before the pair alone. */
  proposals(holds) {
    const accepted = this.pairs.filter((sheet) => this.isAccepted(sheet, holds));
    const pairs = [...new Set([...accepted, ...this.pairs])];
    const fits = this.ticks.length ? pairs : [];
    return [
      ...fits.map((sheet) => ({ sheet: 0, ticked: this.holdingOn(sheet, holds) })),
      ...[...new Set([...pairs, ...this.sheets])].map((sheet) => ({ sheet: sheet.number, ticked: [] })),
    ];
  }
}

class DecisionSearch {
  constructor(decisions, blanks, entries, used) {
    this.decisions = decisions;
    this.entries = entries;
    this.values = new Map(used);
    const results = blanks.filter((blank) => blank.role === "result" && entries.has(blank.label));
    let stride = Math.ceil(results.length / MOST_PROBES);
    // A point has two or three results, so a multiple of either would probe only one axis.
    while (stride % 2 === 0 || stride % 3 === 0) stride -= 1;
    this.probes = results.filter((blank, rank) => rank % stride === 0).map((blank) => blank.label);
    const needed = leadingTo(this.probes, blanks, new Map());
    this.work(needed.filter((blank) => blank.op !== "input"));
    this.steps = followingFrom(decisions.labels, needed);
    this.trials = new Map();
  }

  work(blanks) {
    for (const blank of blanks) this.values.set(blank.label, evaluate(blank, lookUp(this.values)));
  }

  attempt({ sheet, ticked }) {
    const { ticks, choice, labels } = this.decisions;
    const decided = new Map(sheet ? [] : ticks.map((tick) => [tick, Number(ticked.includes(tick))]));
    if (choice) decided.set(choice, sheet);
    for (const label of labels.filter((each) => this.entries.has(each))) {
      decided.set(label, this.entries.get(label));
    }
    const trial = {
      decided,
      sheet: decided.get(choice) ?? 0,
      ticked: ticks.filter((tick) => decided.get(tick)),
    };
    const key = [trial.sheet, ...trial.ticked].join(" ");
    if (!this.trials.has(key)) this.trials.set(key, { ...trial, misfitMm: this.misfitMm(decided) });
    return this.trials.get(key);
  }

  /** The mean gap without the worst quarter, which may be slips. Infinite if nothing can be worked. */
  misfitMm(decided) {
    for (const [label, value] of decided) this.values.set(label, value);
    this.work(this.steps);
    const gaps = this.probes
      .map((label) => Math.abs(this.values.get(label) - this.entries.get(label)))
      .filter(Number.isFinite)
      .sort((first, second) => first - second);
    const kept = gaps.slice(0, gaps.length - Math.floor(gaps.length / 4));
    return kept.length ? kept.reduce((sum, each) => sum + each) / kept.length : Infinity;
  }

  /** Always changes one tick of the set that fits best so far. */
  varyTicks(mostTrials) {
    const varied = new Set();
    while (this.trials.size < mostTrials) {
      const waiting = [...this.trials.values()].filter(
        (trial) => !trial.sheet && trial.misfitMm < Infinity && !varied.has(trial),
      );
      const best = waiting.length && least(waiting, (trial) => [trial.misfitMm]);
      if (!best || best.misfitMm <= CLOSE_FIT_MM) return;
      varied.add(best);
      for (const changed of this.decisions.ticks) {
        const isTicked = (tick) => best.ticked.includes(tick) !== (tick === changed);
        const ticked = this.decisions.ticks.filter(isTicked);
        this.attempt({ sheet: 0, ticked });
      }
    }
  }
}

function bestByPairs(search, holds) {
  const { decisions } = search;
  const proposed = decisions.proposals(holds).map((each) => search.attempt(each));
  if (proposed.every((trial) => trial.misfitMm > CLOSE_FIT_MM)) search.varyTicks(MOST_TRIALS);
  const isSound = (trial) =>
    trial.misfitMm <= CLOSE_FIT_MM && !decisions.rejections(trial.decided, holds).length;
  const best = least([...search.trials.values()], (trial) => [!isSound(trial), trial.misfitMm]);
  return best.misfitMm <= LOOSE_FIT_MM ? best : proposed[0];
}

/** One of that sheet's outcomes, unless only another set fits closely: a loose fit may hide a slip. */
function bestBySheetP(search, moved) {
  const { ticks, copies, references } = search.decisions;
  const attempt = (isTicked) => search.attempt({ sheet: 0, ticked: ticks.filter(isTicked) });
  const bestSoFar = () => least([...search.trials.values()], (trial) => [trial.misfitMm]);
  const outcomes = [moved.own, ...moved.outcomes].filter(Boolean);
  if (!outcomes.length) outcomes.push(moved.certain);
  for (const named of outcomes) attempt((tick) => !named.includes(tick));
  const proposed = bestSoFar();
  // If it cannot be worked for lack of entries, a smaller set that can proves nothing.
  if (proposed.misfitMm <= CLOSE_FIT_MM || proposed.misfitMm === Infinity) return proposed;
  // The likeliest departures come first, as the search ends at the first set that fits.
  for (const changed of ticks) attempt((tick) => proposed.ticked.includes(tick) !== (tick === changed));
  for (const count of outcomes[0].keys()) attempt((tick) => !outcomes[0].slice(0, count).includes(tick));
  attempt((tick) => search.entries.get(copies[tick]));
  for (const reference of references) {
    attempt((tick, rank) => reference.includes(search.decisions.points[rank]));
  }
  search.varyTicks(search.trials.size + MOST_TRIALS_AFTER_SHEET_P);
  return bestSoFar().misfitMm <= CLOSE_FIT_MM ? bestSoFar() : proposed;
}

/** Values for the decisions that were not entered. Unless they `fit`, they are the sheets' proposal. */
function assumeDecisions(moved, blanks, { entries, used }, holds) {
  const { decisions, own } = moved;
  const { ticks, choice } = decisions;
  const areTicked = ticks.every((tick) => entries.has(tick));
  const isMade = choice ? entries.has(choice) && (entries.get(choice) || areTicked) : areTicked;
  const hasResults = blanks.some((blank) => blank.role === "result" && entries.has(blank.label));
  if (isMade || !hasResults) return { values: new Map(), fit: true };
  // Unless every choice can be worked, the best of those that can proves nothing.
  const tests = decisions.sheets.flatMap((sheet) => Object.values(sheet.tests));
  if (!tests.every((label) => used.has(label))) return { values: new Map(), fit: false };
  const search = new DecisionSearch(decisions, blanks, entries, used);
  const best = decisions.naming.length ? bestBySheetP(search, moved) : bestByPairs(search, holds);
  if (best.misfitMm === Infinity) return { values: new Map(), fit: false };
  const isOwn = (tick) => own.includes(tick) !== best.ticked.includes(tick);
  return {
    values: new Map([...best.decided].filter(([label]) => !entries.has(label))),
    fit: best.misfitMm <= LOOSE_FIT_MM,
    isDictated: own !== null && !moved.stops(own) && ticks.every(isOwn),
  };
}
