"""Checks each blank against the numbers entered before it. check.html gives the same verdicts.

A blank left empty is worked out from its rule. The hand-written number behind it may honestly differ by
rounding, so that uncertainty is carried along as a variance and widens the tolerance of what follows.
"""

import math
from collections import ChainMap
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import NamedTuple

from sheetgen.evaluation.dependence import operands_in_use
from sheetgen.worksheet.blank import Blank
from sheetgen.worksheet.operations import evaluate, operation_named
from sheetgen.worksheet.terms import operands

SIGMAS = 5.0
# A slip may or may not have been carried into each later sum. Up to this many are tried in every mixture.
MOST_MIXED = 4
# A value this close to its limit may be judged either way.
BORDERLINE = 0.01


class Worked(NamedTuple):
    value: float
    variance: float


def _rivals(naming: Blank, values: Mapping[str, float], sigmas: Mapping[str, float]) -> list[float]:
    """The rule's own answer, and any other that the rounding of the test values leaves possible."""
    likeliest = evaluate(naming, values)
    if likeliest is None:
        return []
    # The number 0 stands for the limit.
    tests = [Worked(naming.floor, 0.0)]
    tests += [Worked(term.value(values), sigmas.get(term.plus[0], 0.0) ** 2) for term in naming.terms]
    least_winner = max(value - SIGMAS * math.sqrt(variance) for value, variance in tests)
    return [likeliest] + [
        float(number)
        for number, (value, variance) in enumerate(tests)
        if number != likeliest and value + SIGMAS * math.sqrt(variance) > least_winner
    ]


def _inherited_variance(
    blank: Blank, value: float, values: Mapping[str, float], sigmas: Mapping[str, float]
) -> float:
    """From the operands' standard deviations, taken as independent."""
    if blank.op == "sum" and not any(term.times or term.over or term.only_if for term in blank.terms):
        slopes = dict.fromkeys(sigmas, 0.0)
        for term in blank.terms:
            for names, slope in ((term.plus, term.coefficient), (term.minus, -term.coefficient)):
                for name in names:
                    if name in slopes:
                        slopes[name] += slope
        return sum((blank.factor * slope * sigmas[name]) ** 2 for name, slope in slopes.items())
    own = {name: values[name] for name in operands(blank.terms) if name in values}
    variance = 0.0
    for name, sigma in sigmas.items():
        nudged = evaluate(blank, own | {name: own[name] + sigma}) if sigma else None
        variance += 0.0 if nudged is None else blank.gap(nudged, value) ** 2
    return variance


@dataclass
class Evaluation:
    entries: Mapping[str, float]
    used: dict[str, float] = field(default_factory=dict)  # as entered, or else worked out
    variances: dict[str, float] = field(default_factory=dict)  # of those worked out
    right: dict[str, Worked] = field(default_factory=dict)  # without the slips, where that differs
    wrong: dict[str, Worked] = field(default_factory=dict)  # what each should be, on the numbers before it
    follows: list[str] = field(default_factory=list)
    checked: list[str] = field(default_factory=list)
    given: list[str] = field(default_factory=list)
    result_slack_mm: float = 0.0  # the least allowance of a result, where the datum is only inferred

    def allowance(self, blank: Blank, variance: float) -> float:
        """A pocket calculator keeps ten figures, which matters once a gross slip has made
        the numbers huge.
        """
        rounding = blank.tolerance + SIGMAS * math.sqrt(variance)
        arithmetic = 1e-4 * blank.step + 1e-10 * abs(self.used[blank.label])
        return max(rounding + arithmetic, self.result_slack_mm if blank.role == "result" else 0.0)

    def expected(self, blank: Blank) -> Worked | None:
        """Its rule's value on the numbers before it."""
        return self._worked(blank, list(dict.fromkeys(operands(blank.terms))))

    def is_traced(self, blank: Blank) -> bool:
        """Whether all that it comes from was entered, so that a slip in it can lie nowhere else."""
        sources = self.compared(blank) if blank.op == "largest" else operands_in_use(blank, self.used)
        return all(name in self.entries for name in sources if name in self.used)

    def compared(self, naming: Blank) -> list[str]:
        """The test values of the point that was wrongly named, and of the one that should have been."""
        numbers = (self.used[naming.label], self.wrong[naming.label].value)
        return [term.plus[0] for number, term in enumerate(naming.terms, 1) if number in numbers]

    def rivals(self, naming: Blank) -> list[float]:
        """The numbers that an honest crew may write where sheet P names a point, the likeliest first."""
        sigmas = {name: math.sqrt(self.variances.get(name, 0.0)) for name in operands(naming.terms)}
        return _rivals(naming, self.used, sigmas)

    def _worked(self, blank: Blank, names: Sequence[str], mended: Sequence[str] = ()) -> Worked | None:
        """The rule's value with the operands in `mended` put right, and the variance that it inherits."""
        values: Mapping[str, float] = self.used
        sigmas = {name: math.sqrt(self.variances[name]) for name in names if name in self.variances}
        if mended:
            values = ChainMap({name: self.right[name].value for name in mended}, self.used)
            sigmas |= {name: math.sqrt(self.right[name].variance) for name in mended}
        value = evaluate(blank, values)
        if value is None:
            return None
        if blank.op == "largest":
            rivals = _rivals(blank, values, sigmas)
            entered = self.entries.get(blank.label)
            if entered is None:
                return Worked(value, float(len(rivals) > 1))
            return Worked(entered if entered in rivals else value, 0.0)
        if margin_of := operation_named(blank.op).margin:
            # A pair's test has a few terms, and any of them may turn it. Elsewhere two rivals do.
            doubt = sum(sigmas.values()) if blank.op == "within" else 2 * max(sigmas.values(), default=0.0)
            borderline = BORDERLINE if blank.op == "within" else 0.0
            is_doubtful = margin_of(blank, values) < borderline + SIGMAS * doubt
            return Worked(value, float(len(blank.terms) ** 2) if is_doubtful else 0.0)
        return Worked(value, _inherited_variance(blank, value, values, sigmas) if sigmas else 0.0)

    def _as_written(self, blank: Blank, worked: Worked) -> Worked:
        value = blank.rounded(worked.value)
        exact = blank.tolerance < 0.6 * blank.step and abs(value - worked.value) < 1e-4 * blank.step
        exact = exact or operation_named(blank.op).margin is not None
        return Worked(value, worked.variance + (0.0 if exact else blank.rounding_sigma**2))

    def run(self, blanks: Iterable[Blank]) -> None:
        settled: dict[str, float] = {}  # entered, and in no doubt
        for blank in blanks:
            label = blank.label
            entered = self.entries.get(label)
            # By far the commonest case: it agrees with numbers that are all settled.
            value = None if entered is None or blank.op == "first" else evaluate(blank, settled)
            if entered is not None and value is not None and abs(entered - value) <= blank.tolerance:
                self.used[label] = settled[label] = entered
                self.checked.append(label)
                continue
            self._take(blank, entered)
            if entered is not None and label not in self.right:
                settled[label] = entered

    def _take(self, blank: Blank, entered: float | None) -> None:
        label = blank.label
        if entered is not None:
            self.used[label] = entered
            if blank.op == "input":
                self.given.append(label)
                return
        if blank.op == "first":
            # Without the first source, a later one may or may not be the one used: it can
            # confirm, but not accuse.
            later = [
                term
                for term in blank.terms[1:]
                if entered is not None and self.entries.get(term.plus[0]) == entered
            ]
            blank = blank._replace(terms=blank.terms[:1] if blank.terms[0].plus[0] in self.used else later)
        names = list(dict.fromkeys(operands(blank.terms))) if self.variances or self.right else []
        expected = self._worked(blank, names)
        if expected is None:
            return
        tainted = [name for name in names if name in self.right]
        corrected = self._worked(blank, names, tainted) if tainted else expected
        if entered is None and blank.op == "largest" and expected.variance:
            return  # the crew may have named another point, and all that follows would differ
        if entered is None:
            self.used[label], variance = self._as_written(blank, expected)
            if variance:
                self.variances[label] = variance
            if corrected and corrected.value != expected.value:
                self.right[label] = self._as_written(blank, corrected)
            return
        self.checked.append(label)
        if tainted or abs(blank.gap(entered, expected.value)) > self.allowance(blank, expected.variance):
            self._judge(blank, entered, names, tainted, expected, corrected)

    def _judge(
        self,
        blank: Blank,
        entered: float,
        names: list[str],
        tainted: list[str],
        expected: Worked,
        corrected: Worked | None,
    ) -> None:
        # A wrong entry may be a typing error, with the right number on the paper.
        # One that follows from it was on the paper.
        doubtful = [name for name in tainted if name in self.wrong or name not in self.entries]
        sizes = range(1, len(doubtful) + 1) if len(doubtful) <= MOST_MIXED else [len(doubtful)]
        subsets = [list(subset) for size in sizes for subset in combinations(doubtful, size)]
        mixtures = [
            corrected if subset == tainted else self._worked(blank, names, subset) for subset in subsets
        ]
        matches = [
            each.value
            for each in (*mixtures, expected)
            if each and abs(blank.gap(entered, each.value)) <= self.allowance(blank, each.variance)
        ]
        if not matches:
            self.wrong[blank.label] = expected
            if corrected:
                self.right[blank.label] = self._as_written(blank, corrected)
            return
        if corrected and abs(blank.gap(entered, corrected.value)) <= blank.tolerance + 1e-4 * blank.step:
            return  # the slips before it left no mark on it
        nearest = min(matches, key=lambda value: abs(blank.gap(entered, value)))
        if corrected and abs(drift := blank.gap(corrected.value, nearest)) > 1e-4 * blank.step:
            self.right[blank.label] = Worked(entered + drift, self._as_written(blank, corrected).variance)
            if abs(drift) > blank.tolerance:
                self.follows.append(blank.label)


def run_rules(blanks: Iterable[Blank], entries: Mapping[str, float]) -> Evaluation:
    evaluation = Evaluation(entries)
    evaluation.run(blanks)
    return evaluation
