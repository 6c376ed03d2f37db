"""Which number to ask for next, when a blank is wrong and the blanks that it comes from are empty.

A slip of any size in one blank disturbs the entered numbers in a pattern of its own: their derivatives with
respect to that blank. The blanks whose pattern fits the disagreement are the suspects. The best question is
the one that would be wrong for half of them.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence

import numpy as np

from sheetgen.evaluation.dependence import following_from, leading_to, operands_in_use
from sheetgen.evaluation.evaluator import Evaluation
from sheetgen.evaluation.examination import Examination
from sheetgen.worksheet.blank import Blank
from sheetgen.worksheet.operations import evaluate, operation_named

# Misfits are sums of squares, in allowances. One more squared allowance is beyond honest rounding,
# and a slip that is large, or not alone, leaves a misfit that grows with it.
RIVAL_MARGIN = 1.0
RIVAL_RATIO = 1.3
Slopes = dict[str, dict[str, float]]


def _slopes(blank: Blank, values: Mapping[str, float]) -> dict[str, float]:
    """The derivative of the blank's rule with respect to each operand."""
    own = {name: values[name] for name in operands_in_use(blank, values) if name in values}
    value = evaluate(blank, own)
    slopes = {}
    for name, operand in list(own.items()):
        nudge = 1e-6 * max(1.0, abs(operand))
        nudged = evaluate(blank, own | {name: operand + nudge})
        if value is not None and nudged is not None and nudged != value:
            slopes[name] = blank.gap(nudged, value) / nudge
    return slopes


def _patterns(
    evaluation: Evaluation, blanks: Sequence[Blank], slopes: Slopes, observed: Mapping[str, float]
) -> dict[str, np.ndarray]:
    """For each blank, how its slip shows in the `observed` blanks, each divided by its allowance.

    An entered blank already holds whatever slip came before it, so no pattern passes through one.
    """
    patterns: dict[str, np.ndarray] = {}
    for rank, (label, allowance) in enumerate(observed.items()):
        patterns[label] = np.zeros(len(observed))
        patterns[label][rank] = 1 / allowance
    for blank in reversed(blanks):
        for name, slope in slopes[blank.label].items() if blank.label in patterns else ():
            if name not in evaluation.entries:
                patterns[name] = patterns.get(name, 0.0) + slope * patterns[blank.label]
    return patterns


def _without(directions: list[np.ndarray], vectors: np.ndarray) -> np.ndarray:
    """The columns of `vectors`, less what the `directions` can explain."""
    if not directions:
        return vectors
    spanning = np.column_stack(directions)
    return vectors - spanning @ np.linalg.lstsq(spanning, vectors, rcond=1e-4)[0]


def _most_telling(suspects: list[str], askable: list[str], blanks: Sequence[Blank], slopes: Slopes) -> str:
    """The one that would be wrong for the share of the suspects nearest to a half."""
    reaching: dict[str, set[str]] = {label: {label} for label in suspects}
    for blank in blanks:
        for name in slopes[blank.label]:
            if name in reaching:
                reaching.setdefault(blank.label, set()).update(reaching[name])
    return min(askable, key=lambda label: abs(len(reaching[label]) - len(suspects) / 2))


class Narrowing:
    """`unavailable` holds the blanks that were asked for and not given."""

    def __init__(self, examination: Examination, unavailable: Collection[str]) -> None:
        self.examination = examination
        self.evaluation = examination.evaluation
        self.unavailable = unavailable
        self.open_decisions = [label for label in examination.assumed.values if label not in unavailable]

    def _first_open(self, labels: Iterable[str]) -> str | None:
        entries = self.evaluation.entries
        return next((each for each in labels if each not in entries and each not in self.unavailable), None)

    def next_question(self) -> str | None:
        """None once every wrong blank is traced as far back as it can be."""
        kept, dropped, _ = self.examination.disputes
        # Sums are judged on the inferred ticks, so a surprising one is confirmed first.
        surprising = self._first_open(kept + dropped) if self.evaluation.wrong else None
        return surprising or self._about_sums() or self._about_sheet_p()

    def _about_sheet_p(self) -> str | None:
        """Which point is named or ticked has no derivative, so these steps are followed one by one."""
        examination = self.examination
        evaluation = self.evaluation
        decisions = examination.decisions
        for blank in (decisions.pack.blanks[label] for label in evaluation.wrong):
            if blank.op == "largest":
                sources = evaluation.compared(blank)
            else:
                in_use = operands_in_use(blank, evaluation.used)
                sources = [each for each in in_use if each in decisions.naming or each in decisions.ticks]
            if decisions.naming and (question := self._first_open(sources)):
                return question
        kept, dropped, _ = examination.disputes
        if not kept and (not dropped or examination.is_on_a_pair):
            return None
        reached = decisions.naming[: len(decisions.named(evaluation.used)) + 1]
        return self._first_open(
            [*(kept + dropped)[:1], *reached, *(decisions.tick_control[:1] if dropped else ())]
        )

    def _about_sums(self) -> str | None:
        evaluation = self.evaluation
        choice = self.examination.decisions.choice
        if not evaluation.wrong:
            return None
        if choice in self.open_decisions and not self.examination.assumed.fit:
            return choice
        blanks = leading_to(evaluation.checked, self.examination.blanks, evaluation.used)
        slopes = {blank.label: _slopes(blank, evaluation.used) for blank in blanks}
        gaps, allowances = self._disagreement(blanks)
        patterns = _patterns(evaluation, blanks, slopes, allowances)
        for wrong in evaluation.wrong:
            if wrong not in gaps:
                continue
            if question := self._tracing(wrong, blanks, slopes, patterns, gaps):
                return question
            gaps[wrong] = 0.0
        return None

    def _disagreement(self, blanks: Sequence[Blank]) -> tuple[dict[str, float], dict[str, float]]:
        """Each entered blank's gap to its rule, in allowances, and its allowance."""
        evaluation = self.evaluation
        gaps = {}
        allowances = {}
        for blank in blanks:
            expected = evaluation.expected(blank) if blank.label in evaluation.entries else None
            if expected is not None and not operation_named(blank.op).margin:
                allowances[blank.label] = evaluation.allowance(blank, expected.variance)
                gap = blank.gap(evaluation.entries[blank.label], expected.value)
                gaps[blank.label] = gap / allowances[blank.label]
        return gaps, allowances

    def _tracing(
        self,
        wrong: str,
        blanks: Sequence[Blank],
        slopes: Slopes,
        patterns: Mapping[str, np.ndarray],
        gaps: Mapping[str, float],
    ) -> str | None:
        """A question that leads towards the source of this wrong blank, unless it is the source itself."""
        rank = list(gaps).index(wrong)
        sources = [
            blank.label
            for blank in blanks
            if blank.op != "input" and blank.label in patterns and patterns[blank.label][rank]
        ]
        open_ticks = [label for label in self.open_decisions if label in self.examination.decisions.ticks]
        unknown = self._tick_patterns(open_ticks, blanks, patterns)
        disagreement = _without(unknown, np.array(list(gaps.values())))
        is_dictated = self.examination.assumed.is_dictated
        is_in_the_datum = bool(unknown) and np.abs(disagreement).max() < 1
        if is_in_the_datum:
            if not is_dictated:
                return open_ticks[0]
            # No other ticks were found to fit, so the slip is likelier in the fit itself.
            unknown = []
            disagreement = np.array(list(gaps.values()))
        shapes = _without(unknown, np.column_stack([patterns[label] for label in sources]))
        sizes = disagreement @ shapes / np.maximum((shapes**2).sum(axis=0), 1e-18)
        misfits = ((disagreement[:, None] - sizes * shapes) ** 2).sum(axis=0)
        if is_in_the_datum and misfits.min() > len(gaps):
            return open_ticks[0]  # no single sum explains it
        limit = RIVAL_RATIO * misfits.min() + RIVAL_MARGIN
        suspects = [sources[at] for at in np.argsort(misfits, kind="stable") if misfits[at] <= limit]
        askable = [label for label in suspects if label != wrong and label not in self.unavailable]
        if not askable:
            return None
        question = _most_telling(suspects, askable, blanks, slopes)
        needs_ticks = any(blank.label == question for blank in following_from(open_ticks, blanks))
        return open_ticks[0] if needs_ticks and not is_dictated else question

    def _tick_patterns(
        self, ticks: list[str], blanks: Sequence[Blank], patterns: Mapping[str, np.ndarray]
    ) -> list[np.ndarray]:
        """How other ticks would show: as slips in the sums that they select for."""
        selecting = (blank for blank in blanks if not set(ticks).isdisjoint(operands_in_use(blank, {})))
        found = [patterns[blank.label] for blank in selecting if blank.label in patterns]
        return [pattern / np.linalg.norm(pattern) for pattern in found if pattern.any()]
