// Checks each blank against the numbers entered before it, as sheetgen/evaluation/evaluator.py does.

const SIGMAS = 5;
const MOST_MIXED = 4;
const BORDERLINE = 0.01;
const VERDICT_OPERATIONS = ["within", "largest", "above"];

function subsetsOf(items) {
  if (items.length > MOST_MIXED) return [[], items];
  return items.reduce((all, item) => [...all, ...all.map((subset) => [...subset, item])], [[]]);
}

/** The rule's own answer, and any other that the rounding of the test values leaves possible. */
function rivals(naming, valueOf, sigmaOf) {
  const likeliest = evaluate(naming, valueOf);
  if (Number.isNaN(likeliest)) return [];
  // The number 0 stands for the limit.
  const values = [naming.floor, ...termValues(naming, valueOf)];
  const doubts = [0, ...naming.terms.map((term) => SIGMAS * sigmaOf(term.plus[0]))];
  const leastWinner = Math.max(...values.map((value, number) => value - doubts[number]));
  const mayWin = (number) => number !== likeliest && values[number] + doubts[number] > leastWinner;
  return [likeliest, ...[...values.keys()].filter(mayWin)];
}

/** For "within" and "above": whether the rounding of the operands may have turned the answer. */
function isDoubtful(blank, parts, sigmas) {
  if (blank.op === "within") {
    return Math.abs(excess(blank, parts)) < BORDERLINE + SIGMAS * sigmas.reduce((sum, each) => sum + each, 0);
  }
  return parts.slice(1).some((part) => Math.abs(part - parts[0]) < 2 * SIGMAS * Math.max(...sigmas));
}

class Evaluation {
  constructor(entries) {
    this.entries = entries;
    this.used = new Map(); // as entered, or else worked out
    this.variances = new Map(); // of those worked out
    this.right = new Map(); // without the slips, where that differs
    this.verdicts = new Map(); // of those entered
    this.resultSlackMm = 0;
  }

  allowance(blank, variance) {
    const rounding = blank.tolerance + SIGMAS * Math.sqrt(variance);
    const arithmetic = 1e-4 * step(blank) + 1e-10 * Math.abs(this.used.get(blank.label));
    return Math.max(rounding + arithmetic, blank.role === "result" ? this.resultSlackMm : 0);
  }

  /** The rule's value with the operands in `mended` put right, and the variance that it inherits. */
  worked(blank, mended = []) {
    const valueOf = (label) =>
      mended.includes(label) ? this.right.get(label).value : (this.used.get(label) ?? NaN);
    const value = evaluate(blank, valueOf);
    if (Number.isNaN(value)) return null;
    const sigmaOf = (label) =>
      Math.sqrt((mended.includes(label) ? this.right.get(label).variance : this.variances.get(label)) ?? 0);
    if (blank.op === "largest") {
      const possible = rivals(blank, valueOf, sigmaOf);
      const entered = this.entries.get(blank.label);
      if (entered === undefined) return { value, variance: Number(possible.length > 1) };
      return { value: possible.includes(entered) ? entered : value, variance: 0 };
    }
    if (VERDICT_OPERATIONS.includes(blank.op)) {
      const isInDoubt = isDoubtful(blank, termValues(blank, valueOf), blank.operands.map(sigmaOf));
      return { value, variance: isInDoubt ? blank.terms.length ** 2 : 0 };
    }
    let variance = 0;
    for (const label of (mended.length ? blank.operands : operandsInUse(blank, this.used)).filter(sigmaOf)) {
      const sigma = sigmaOf(label);
      const nudged = evaluate(blank, (other) => valueOf(other) + (other === label ? sigma : 0));
      variance += gap(blank, nudged, value) ** 2 || 0;
    }
    return { value, variance };
  }

  /** The numbers that an honest crew may write where sheet P names a point, the likeliest first. */
  rivals(naming) {
    return rivals(naming, lookUp(this.used), (label) => Math.sqrt(this.variances.get(label) ?? 0));
  }

  asWritten(blank, worked) {
    const value = rounded(blank, worked.value);
    const isCopied = Math.abs(value - worked.value) < 1e-4 * step(blank);
    const isExact =
      VERDICT_OPERATIONS.includes(blank.op) || (blank.tolerance < 0.6 * step(blank) && isCopied);
    return { value, variance: worked.variance + (isExact ? 0 : roundingVariance(blank)) };
  }

  /** Without the first source, a later one may or may not be the one used: it can confirm, but not accuse. */
  withItsSource(blank) {
    const [first, ...later] = blank.terms;
    const entered = this.entries.get(blank.label);
    const confirms = (term) => entered !== undefined && this.entries.get(term.labels[0]) === entered;
    const confirming = later.filter(confirms);
    const terms = this.used.has(first.labels[0]) ? [first] : confirming;
    return { ...blank, terms, operands: operands(terms) };
  }

  run(blanks) {
    for (const blank of blanks) this.take(blank.op === "first" ? this.withItsSource(blank) : blank);
  }

  take(blank) {
    const isEntered = this.entries.has(blank.label);
    if (isEntered) {
      this.used.set(blank.label, this.entries.get(blank.label));
      this.verdicts.set(blank.label, { state: blank.op === "input" ? "given" : "unchecked" });
    }
    const expected = blank.op === "input" ? null : this.worked(blank);
    if (!expected) return;
    const tainted = blank.operands.filter((label) => this.right.has(label));
    const corrected = tainted.length ? this.worked(blank, tainted) : expected;
    if (isEntered) {
      this.judge(blank, tainted, expected, corrected);
      return;
    }
    // The crew may have named another point, and all that follows would differ.
    if (blank.op === "largest" && expected.variance) return;
    const { value, variance } = this.asWritten(blank, expected);
    this.used.set(blank.label, value);
    if (variance) this.variances.set(blank.label, variance);
    if (corrected && corrected.value !== expected.value) {
      this.right.set(blank.label, this.asWritten(blank, corrected));
    }
  }

  judge(blank, tainted, expected, corrected) {
    const entered = this.entries.get(blank.label);
    const miss = (value) => Math.abs(gap(blank, entered, value));
    // A wrong entry may be a typing error, with the right number on the paper.
    const doubtful = tainted.filter((label) => (this.verdicts.get(label)?.state ?? "wrong") === "wrong");
    const matches = subsetsOf(doubtful)
      .map((mended) => (mended.length ? this.worked(blank, mended) : expected))
      .filter((each) => each && miss(each.value) <= this.allowance(blank, each.variance))
      .sort((first, second) => miss(first.value) - miss(second.value));
    const state = matches.length ? "right" : "wrong";
    this.verdicts.set(blank.label, { state, expected: expected.value });
    if (!corrected) return;
    const written = this.asWritten(blank, corrected);
    if (!matches.length) {
      this.right.set(blank.label, written);
      return;
    }
    const drift = gap(blank, corrected.value, matches[0].value);
    const speck = 1e-4 * step(blank);
    if (miss(corrected.value) > blank.tolerance + speck && Math.abs(drift) > speck) {
      this.right.set(blank.label, { value: entered + drift, variance: written.variance });
      this.verdicts.get(blank.label).follows = Math.abs(drift) > blank.tolerance;
    }
  }
}
