// Sheet P as the check sees it: sheetgen/evaluation/moved_points.py.

/** Each way to fill the naming blanks. `steps` run from the next of them to the last. */
function endings([naming, ...rest], evaluation) {
  return evaluation.rivals(naming).flatMap((number) => {
    const named = [naming.label, number];
    if (!number || !rest.length) return [[named]];
    const nextNaming = rest.findIndex((blank) => blank.op === "largest");
    const branch = new Evaluation(new Map());
    branch.used = new Map([...evaluation.used, named]);
    branch.variances = new Map(evaluation.variances);
    branch.run(rest.slice(0, nextNaming));
    return endings(rest.slice(nextNaming), branch).map((later) => [named, ...later]);
  });
}

function withoutSlips(evaluation, blanks) {
  const mended = new Evaluation(new Map());
  for (const { label } of blanks.filter((blank) => evaluation.used.has(blank.label))) {
    const right = evaluation.right.get(label);
    mended.used.set(label, right?.value ?? evaluation.used.get(label));
    mended.variances.set(label, right?.variance ?? evaluation.variances.get(label) ?? 0);
  }
  return mended;
}

/** An outcome lists the ticks of the points named. A pack without sheet P has none. */
class MovedPoints {
  constructor(decisions, evaluation, blanks) {
    this.decisions = decisions;
    this.own = null; // by the numbers as entered, slips and all, unless it is in doubt
    this.outcomes = []; // without the slips
    this.certain = []; // named, however the sheet ends
    this.isSlipped = false;
    if (decisions.naming.length) this.follow(evaluation, leadingTo(decisions.naming, blanks, new Map()));
  }

  follow(evaluation, leading) {
    const { decisions } = this;
    const named = decisions.named(evaluation.used);
    if (decisions.isFinished(evaluation.used)) this.own = named;
    this.isSlipped = leading.some((blank) => evaluation.right.has(blank.label));
    if (this.own && !this.isSlipped) {
      this.outcomes = [named];
    } else {
      const first = leading.findIndex((blank) => blank.op === "largest");
      this.outcomes = endings(leading.slice(first), withoutSlips(evaluation, leading.slice(0, first)))
        .map((each) => decisions.named(new Map(each)))
        .filter((each) => this.isSlipped || named.every((tick, rank) => each[rank] === tick));
    }
    const candidates = this.outcomes[0] ?? (this.isSlipped ? [] : named);
    this.certain = candidates.filter((tick) => this.outcomes.every((each) => each.includes(tick)));
  }

  stops(outcome) {
    return outcome?.length === this.decisions.naming.length;
  }

  mustStop() {
    return this.outcomes.length > 0 && this.outcomes.every((each) => this.stops(each));
  }

  /** The ticks that no honest working gives: `kept`, `dropped`, or either in good faith after a slip. */
  disputes(decided) {
    const kept = this.certain.filter((tick) => decided.get(tick));
    const isSettled = this.outcomes.length && !this.outcomes.some((each) => this.stops(each));
    const dropped = this.decisions.ticks.filter(
      (tick) => isSettled && decided.get(tick) === 0 && !this.outcomes.flat().includes(tick),
    );
    const isMisled = (tick) => this.isSlipped && this.own?.includes(tick) !== Boolean(decided.get(tick));
    return {
      kept: kept.filter((tick) => !isMisled(tick)),
      dropped: dropped.filter((tick) => !isMisled(tick)),
      misled: [...kept, ...dropped].filter(isMisled),
    };
  }
}
