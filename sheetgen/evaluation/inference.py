"""Reads the crew's decisions off its results, so that they need not be typed."""

import heapq
import math
from collections.abc import Iterator, Mapping, Sequence
from statistics import fmean
from typing import NamedTuple

from sheetgen.evaluation.dependence import following_from, leading_to
from sheetgen.evaluation.evaluator import Evaluation
from sheetgen.evaluation.moved_points import MovedPoints
from sheetgen.worksheet.blank import Blank
from sheetgen.worksheet.decisions import Decisions
from sheetgen.worksheet.operations import evaluate

# A dozen results fix the four motions of a datum three times over.
MOST_PROBES = 12
# Honest results differ from a faultless calculator's by under 0.01 mm on average.
CLOSE_FIT_MM = 0.02
# Beyond this the results show a slip, and say nothing of the decisions.
LOOSE_FIT_MM = 0.1
# Every set within two ticks of the sheets' proposals, on a dozen fixed points, in under a second.
MOST_TRIALS = 800
# Sheet P leaves the crew no choice, so the search need only reach the sets that a slip leads to.
MOST_TRIALS_AFTER_SHEET_P = 250


class Trial(NamedTuple):
    misfit_mm: float
    sheet: int
    ticked: tuple[str, ...]


class Assumed(NamedTuple):
    """Values for the decisions that were not entered. Unless they `fit`, they are the sheets' proposal."""

    values: dict[str, float]
    fit: bool
    is_dictated: bool = False  # they are the ticks that the crew's own sheet P gives, beyond doubt


def _probe_step(results: int) -> int:
    """A point has two or three results, so a multiple of either would probe only one axis."""
    step = math.ceil(results / MOST_PROBES)
    while step % 2 == 0 or step % 3 == 0:
        step -= 1
    return step


class _Search:
    def __init__(
        self,
        decisions: Decisions,
        blanks: Sequence[Blank],
        entries: Mapping[str, float],
        used: Mapping[str, float],
    ) -> None:
        self.decisions = decisions
        self.entries = entries
        self.values = dict(used)
        results = [blank.label for blank in blanks if blank.role == "result" and blank.label in entries]
        self.probes = results[:: _probe_step(len(results))]
        needed = leading_to(self.probes, blanks, {})
        self._work([blank for blank in needed if blank.op != "input"])
        self.steps = following_from(decisions.labels, needed)
        self.trials: dict[tuple[int, tuple[str, ...]], Trial] = {}

    def decided(self, sheet: int, ticked: Sequence[str]) -> dict[str, float]:
        """What was entered stands."""
        tried = {tick: float(tick in ticked) for tick in self.decisions.ticks if not sheet}
        if self.decisions.choice:
            tried[self.decisions.choice] = float(sheet)
        return tried | {
            label: self.entries[label] for label in self.decisions.labels if label in self.entries
        }

    def attempt(self, sheet: int, ticked: Sequence[str]) -> Trial:
        decided = self.decided(sheet, ticked)
        key = (
            int(decided.get(self.decisions.choice, 0)),
            tuple(tick for tick in self.decisions.ticks if decided.get(tick)),
        )
        if key not in self.trials:
            self.trials[key] = Trial(self._misfit_mm(decided), *key)
        return self.trials[key]

    def _work(self, blanks: Sequence[Blank]) -> None:
        for blank in blanks:
            value = evaluate(blank, self.values)
            if value is None:
                self.values.pop(blank.label, None)
            else:
                self.values[blank.label] = value

    def _misfit_mm(self, decided: Mapping[str, float]) -> float:
        """The mean gap without the worst quarter, which may be slips. Infinite if nothing can be worked."""
        values = self.values
        values.update(decided)
        self._work(self.steps)
        gaps = sorted(abs(values[label] - self.entries[label]) for label in self.probes if label in values)
        return fmean(gaps[: len(gaps) - len(gaps) // 4]) if gaps else math.inf

    def vary_ticks(self, most_trials: int) -> None:
        """Always changes one tick of the set that fits best so far."""
        waiting = [trial for trial in self.trials.values() if not trial.sheet and trial.misfit_mm < math.inf]
        heapq.heapify(waiting)
        while waiting and waiting[0].misfit_mm > CLOSE_FIT_MM and len(self.trials) < most_trials:
            ticked = set(heapq.heappop(waiting).ticked)
            for tick in self.decisions.ticks:
                known = len(self.trials)
                trial = self.attempt(0, list(ticked ^ {tick}))
                if len(self.trials) > known:
                    heapq.heappush(waiting, trial)


def _proposals(decisions: Decisions, holds: Mapping[str, float]) -> Iterator[tuple[int, list[str]]]:
    """What a crew may do by the sheets' instructions: accepted pairs first, a fit before the pair alone."""
    pairs = sorted(decisions.pairs, key=lambda pair: not decisions.is_accepted(pair, holds))
    if decisions.ticks:
        yield from ((0, decisions.holding_on(pair, holds)) for pair in pairs)
    yield from ((sheet.number, []) for sheet in (*pairs, *decisions.sheets))


def _best_by_pairs(search: _Search, holds: Mapping[str, float]) -> Trial:
    decisions = search.decisions
    proposed = [search.attempt(*each) for each in _proposals(decisions, holds)]
    if min(proposed).misfit_mm > CLOSE_FIT_MM:
        search.vary_ticks(MOST_TRIALS)

    def merit(trial: Trial) -> tuple[bool, float]:
        is_sound = trial.misfit_mm <= CLOSE_FIT_MM and not decisions.rejections(
            search.decided(trial.sheet, trial.ticked), holds
        )
        return not is_sound, trial.misfit_mm

    best = min(search.trials.values(), key=merit)
    return best if best.misfit_mm <= LOOSE_FIT_MM else proposed[0]


def _best_by_sheet_p(search: _Search, moved: MovedPoints) -> Trial:
    """One of that sheet's outcomes, unless only another set fits closely: a loose fit may hide a slip."""
    decisions = search.decisions
    ticks = decisions.ticks
    outcomes = [each for each in (moved.own, *moved.outcomes) if each is not None] or [moved.certain]
    proposed = min(search.attempt(0, [tick for tick in ticks if tick not in each]) for each in outcomes)
    # If it cannot be worked for lack of entries, a smaller set that can proves nothing.
    if proposed.misfit_mm <= CLOSE_FIT_MM or proposed.misfit_mm == math.inf:
        return proposed
    # The likeliest departures come first, as the search ends at the first set that fits.
    for tick in ticks:
        search.attempt(0, list(set(proposed.ticked) ^ {tick}))
    for count in range(len(outcomes[0])):
        search.attempt(0, [tick for tick in ticks if tick not in outcomes[0][:count]])
    search.attempt(0, [tick for tick, copy in decisions.tick_copies.items() if search.entries.get(copy)])
    # Holding a pair still gives the same results as a fit onto it.
    for reference in decisions.pack.references:
        search.attempt(0, [tick for tick in ticks if decisions.point_of(tick) in reference])
    search.vary_ticks(len(search.trials) + MOST_TRIALS_AFTER_SHEET_P)
    best = min(search.trials.values())
    return best if best.misfit_mm <= CLOSE_FIT_MM else proposed


def assume_decisions(
    moved: MovedPoints, blanks: Sequence[Blank], evaluation: Evaluation, holds: Mapping[str, float]
) -> Assumed:
    """`blanks` start at the first decision, and the `evaluation` has been through those before it."""
    decisions = moved.decisions
    entries = evaluation.entries
    are_ticked = all(tick in entries for tick in decisions.ticks)
    is_made = are_ticked
    if decisions.choice:
        is_made = decisions.choice in entries and bool(entries[decisions.choice] or are_ticked)
    if is_made or not any(blank.role == "result" and blank.label in entries for blank in blanks):
        return Assumed({}, fit=True)
    # Unless every choice can be worked, the best of those that can proves nothing.
    if not decisions.naming and any(label not in holds for label in decisions.tests):
        return Assumed({}, fit=False)
    search = _Search(decisions, blanks, entries, evaluation.used)
    best = _best_by_sheet_p(search, moved) if decisions.naming else _best_by_pairs(search, holds)
    if best.misfit_mm == math.inf:
        return Assumed({}, fit=False)
    decided = search.decided(best.sheet, best.ticked)
    values = {label: value for label, value in decided.items() if label not in entries}
    unticked = set(decisions.ticks) - set(best.ticked)
    is_dictated = moved.own is not None and not moved.stops(moved.own) and unticked == set(moved.own)
    return Assumed(values, best.misfit_mm <= LOOSE_FIT_MM, is_dictated)
