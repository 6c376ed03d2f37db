"""Everything that can be said of the entered numbers: each step, the decisions, and the two ends."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from sheetgen.evaluation.dependence import following_from, leading_to, operands_in_use
from sheetgen.evaluation.evaluator import SIGMAS, Evaluation, Worked
from sheetgen.evaluation.inference import Assumed, assume_decisions
from sheetgen.evaluation.moved_points import Disputes, MovedPoints, moved_points
from sheetgen.worksheet.blank import Blank
from sheetgen.worksheet.decisions import Decisions, Rejection
from sheetgen.worksheet.operations import fill, is_beyond_limit
from sheetgen.worksheet.pack import Pack
from sheetgen.worksheet.sources import RawReading

# Rounding may cost any honest calculator 0.05 mm, so two of them differ by at most twice that.
# Results are written in hundredths, and the half keeps a gap of just 0.10 on the right side.
RESULT_TOLERANCE_MM = 0.105


@dataclass(frozen=True)
class Examination:
    blanks: list[Blank]
    evaluation: Evaluation
    decisions: Decisions
    assumed: Assumed
    rejections: list[Rejection]
    moved: MovedPoints
    disputes: Disputes
    from_readings: dict[str, float]  # the results that the readings give, of those entered
    conflicts: list[str]  # readings that were entered otherwise than the epoch's file has them

    @property
    def decided(self) -> dict[str, float]:
        entries = self.evaluation.entries
        return self.assumed.values | {
            each: entries[each] for each in self.decisions.labels if each in entries
        }

    @property
    def is_on_a_pair(self) -> bool:
        """Whether the stable points are just those of a pair's sheet, from which results may be copied."""
        decisions = self.decisions
        stable = set(map(decisions.point_of, decisions.ticked(self.decided)))
        return stable in map(set, decisions.pack.references)

    @property
    def wrongly_dropped(self) -> list[str]:
        """A crew may leave a sound point out on purpose, but then it does not work the ticks' control."""
        entries = self.evaluation.entries
        dropped = [tick for tick in self.disputes.dropped if tick in entries]
        return dropped if dropped and any(each in entries for each in self.decisions.tick_control) else []

    @property
    def left_empty(self) -> set[str]:
        """Those that were not entered, as the sheets say to skip them."""
        skipped = set(self.decisions.left_empty(self.evaluation.used))
        if self.disputes.dropped and not self.wrongly_dropped:
            skipped.update(self.decisions.tick_control)
        return skipped - self.evaluation.entries.keys()

    @property
    def controls_failed(self) -> list[str]:
        """Those that were entered beyond their limits, or that the entered numbers do not meet."""
        return [blank.label for blank in self.blanks if blank.role == "control" and self._fails(blank)]

    def _fails(self, control: Blank) -> bool:
        evaluation = self.evaluation
        if is_beyond_limit(control, evaluation.entries.get(control.label, 0.0)):
            return True
        entered = [label in evaluation.entries for label in operands_in_use(control, evaluation.used)]
        # A datum that is only inferred may differ a little from the crew's.
        if not any(entered) or (self.assumed.values and not all(entered)):
            return False
        worked = evaluation.expected(control)
        if worked is None:
            return False
        doubt = 0.0 if all(entered) else SIGMAS * math.sqrt(worked.variance)
        return is_beyond_limit(control, max(abs(control.rounded(worked.value)) - doubt, 0.0))

    @property
    def verified(self) -> list[str]:
        """The entered results that the readings bear out."""
        entries = self.evaluation.entries
        wrong = self.evaluation.wrong
        return [
            label
            for label, value in self.from_readings.items()
            if abs(entries[label] - value) <= RESULT_TOLERANCE_MM and label not in wrong
        ]


def _blanks_as_used(pack: Pack, entries: Mapping[str, float]) -> list[Blank]:
    """A crew that leaves the field book empty writes its means straight onto the sheet of readings."""
    blanks = list(pack.blanks.values())
    raw = [label for label, source in pack.inputs.items() if isinstance(source, RawReading)]
    if not raw or any(label in entries for label in raw):
        return blanks
    is_mean = {label for label in pack.inputs if label in entries and pack.blanks[label].op != "input"}
    return [blank._replace(op="input", terms=()) if blank.label in is_mean else blank for blank in blanks]


def _tests_of_points(decisions: Decisions, evaluation: Evaluation) -> dict[str, float]:
    """A pair's test that rounding or a slip may have turned counts as passed."""
    known = {label: evaluation.used[label] for label in decisions.tests if label in evaluation.used}
    doubtful = {label for label in known if label in evaluation.variances or label in evaluation.right}
    return known | dict.fromkeys(doubtful, 1.0)


def _results_from(
    given: Mapping[str, float], blanks: Sequence[Blank], entries: Mapping[str, float], all_sights_given: bool
) -> dict[str, float]:
    """A target with a reading missing is worked from its spare table. Since the reading may only not have
    been typed, that can confirm a result, but accuses it only if `all_sights_given`.
    """
    results = [blank.label for blank in blanks if blank.role == "result" and blank.label in entries]
    needed = [
        blank._replace(advice="") if blank.advice else blank for blank in leading_to(results, blanks, given)
    ]
    worked = fill(needed, given)
    found = {label: worked[label] for label in results if label in worked}
    apart = [label for label, value in found.items() if abs(entries[label] - value) > RESULT_TOLERANCE_MM]
    if apart and not all_sights_given:
        strict = [blank._replace(terms=blank.terms[:1]) if blank.op == "first" else blank for blank in needed]
        for label in set(apart) - fill(strict, given).keys():
            del found[label]
    return found


def _judge_ends(evaluation: Evaluation, from_readings: Mapping[str, float]) -> None:
    """Steps that each pass as rounding may still add up to a wrong result."""
    checked = set(evaluation.checked)
    for label, value in from_readings.items():
        if label not in checked:
            evaluation.checked.append(label)
        is_explained = label in evaluation.wrong or label in evaluation.follows
        if not is_explained and abs(evaluation.entries[label] - value) > RESULT_TOLERANCE_MM:
            variance = (RESULT_TOLERANCE_MM / SIGMAS) ** 2
            evaluation.wrong[label] = evaluation.right[label] = Worked(value, variance)


def _take_as_given(
    evaluation: Evaluation, decisions: Decisions, assumed: Assumed, later: Sequence[Blank]
) -> None:
    if not assumed.values:
        return
    evaluation.result_slack_mm = RESULT_TOLERANCE_MM
    # Another set of ticks may give much the same results, but not the same sums on the way.
    guessed = [] if assumed.is_dictated else [tick for tick in decisions.ticks if tick in assumed.values]
    sums = (blank for blank in following_from(guessed, later) if blank.role != "result")
    withheld = guessed if any(blank.label in evaluation.entries for blank in sums) else []
    evaluation.used |= {label: value for label, value in assumed.values.items() if label not in withheld}


def examine(
    pack: Pack, entries: Mapping[str, float], readings: Mapping[str, float] | None = None
) -> Examination:
    """`readings` come from the epoch's file. The results are tested against them, whatever else was typed."""
    readings = readings or {}
    conflicts = [
        label
        for label, value in readings.items()
        if label in entries
        and abs(pack.blanks[label].gap(entries[label], value)) > 1.5 * pack.blanks[label].step
    ]
    # Readings on another setting of the circle do not mix with the file's.
    entries = entries if conflicts else {**readings, **entries}
    blanks = _blanks_as_used(pack, entries)
    decisions = Decisions(pack)
    start = next((rank for rank, blank in enumerate(blanks) if blank.label in decisions.labels), len(blanks))
    later = blanks[start:]
    evaluation = Evaluation(entries)
    evaluation.run(blanks[:start])
    holds = _tests_of_points(decisions, evaluation)
    moved = moved_points(decisions, evaluation, blanks[:start])
    assumed = assume_decisions(moved, later, evaluation, holds)
    _take_as_given(evaluation, decisions, assumed, later)
    evaluation.run(later)
    decided = assumed.values | {label: entries[label] for label in decisions.labels if label in entries}
    given = readings or {label: entries[label] for label in pack.inputs if label in entries}
    from_readings = _results_from({**given, **decided}, _blanks_as_used(pack, given), entries, bool(readings))
    _judge_ends(evaluation, from_readings)
    if not evaluation.wrong and all(pack.blanks[each].role == "result" for each in entries.keys() - decided):
        # The zeros of a held pair agree with any readings, and so check nothing.
        evaluation.checked.clear()
        from_readings.clear()
    disputes = moved.disputes(decided if assumed.fit else entries)
    evaluation.follows += [tick for tick in disputes.misled if tick in entries]
    rejections = decisions.rejections(decided, holds) if assumed.fit else []
    rejections += [Rejection(tick, [decisions.point_of(tick)]) for tick in disputes.kept]
    return Examination(
        blanks, evaluation, decisions, assumed, rejections, moved, disputes, from_readings, conflicts
    )
