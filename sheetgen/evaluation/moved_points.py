"""Sheet P as the check sees it: what the crew's own numbers name, and what they would without a slip.

A test value that was not entered is known only within its rounding. If it lies near the limit or near
another, honest crews may name different points, so every such outcome is followed to its end.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from sheetgen.evaluation.dependence import leading_to
from sheetgen.evaluation.evaluator import Evaluation
from sheetgen.worksheet.blank import Blank
from sheetgen.worksheet.decisions import Decisions


class Disputes(NamedTuple):
    """The ticks that no honest working of sheet P gives."""

    kept: list[str]  # ticked, though the point moved
    dropped: list[str]  # not ticked, though it held
    misled: list[str]  # either, in good faith after a slip


@dataclass(frozen=True)
class MovedPoints:
    """An outcome lists the ticks of the points named. A pack without sheet P has none."""

    decisions: Decisions
    own: list[str] | None = None  # by the numbers as entered, slips and all, unless it is in doubt
    outcomes: list[list[str]] = field(default_factory=list)  # without the slips
    certain: list[str] = field(default_factory=list)  # named, however the sheet ends
    is_slipped: bool = False

    def stops(self, outcome: list[str] | None) -> bool:
        return outcome is not None and len(outcome) == len(self.decisions.naming)

    @property
    def must_stop(self) -> bool:
        return bool(self.outcomes) and all(map(self.stops, self.outcomes))

    def disputes(self, decided: Mapping[str, float]) -> Disputes:
        kept = [tick for tick in self.certain if decided.get(tick)]
        dropped = []
        if self.outcomes and not any(map(self.stops, self.outcomes)):
            unticked = [tick for tick in self.decisions.ticks if decided.get(tick) == 0]
            dropped = [tick for tick in unticked if not any(tick in each for each in self.outcomes)]
        misled = [
            tick
            for tick in (*kept, *dropped)
            if self.is_slipped and (self.own is None or (tick in self.own) != bool(decided[tick]))
        ]
        return Disputes(
            [tick for tick in kept if tick not in misled],
            [tick for tick in dropped if tick not in misled],
            misled,
        )


def _endings(steps: Sequence[Blank], evaluation: Evaluation) -> Iterator[dict[str, float]]:
    """Each way to fill the naming blanks. `steps` run from the next of them to the last."""
    naming, *rest = steps
    for number in evaluation.rivals(naming):
        named = {naming.label: number}
        if not number or not rest:
            yield named
            continue
        next_naming = next(rank for rank, blank in enumerate(rest) if blank.op == "largest")
        branch = Evaluation({}, evaluation.used | named, dict(evaluation.variances))
        branch.run(rest[:next_naming])
        yield from (named | later for later in _endings(rest[next_naming:], branch))


def _without_slips(evaluation: Evaluation, blanks: Sequence[Blank]) -> Evaluation:
    mended = Evaluation({})
    for label in (blank.label for blank in blanks if blank.label in evaluation.used):
        as_used = (evaluation.used[label], evaluation.variances.get(label, 0.0))
        mended.used[label], mended.variances[label] = evaluation.right.get(label, as_used)
    return mended


def moved_points(decisions: Decisions, evaluation: Evaluation, blanks: Sequence[Blank]) -> MovedPoints:
    """`blanks` are those before the ticks, which the `evaluation` has been through."""
    if not decisions.naming:
        return MovedPoints(decisions)
    named = decisions.named(evaluation.used)
    own = named if decisions.is_finished(evaluation.used) else None
    if own is not None and not evaluation.right:
        return MovedPoints(decisions, own, [own], own)
    leading = leading_to(decisions.naming, blanks, {})
    is_slipped = any(blank.label in evaluation.right for blank in leading)
    if own is not None and not is_slipped:
        return MovedPoints(decisions, own, [own], own)
    first = next(rank for rank, blank in enumerate(leading) if blank.op == "largest")
    endings = _endings(leading[first:], _without_slips(evaluation, leading[:first]))
    outcomes = [decisions.named(each) for each in endings]
    if not is_slipped:
        outcomes = [each for each in outcomes if each[: len(named)] == named]
    if not outcomes:
        return MovedPoints(decisions, own, [], [] if is_slipped else named, is_slipped)
    certain = [tick for tick in outcomes[0] if all(tick in each for each in outcomes)]
    return MovedPoints(decisions, own, outcomes, certain, is_slipped)
