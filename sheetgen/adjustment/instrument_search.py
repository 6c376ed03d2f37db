"""Which explains an epoch best: errors of the instrument, moved points, blunders, or some of each.

Each account costs the squares that it leaves unexplained, in units of σ², and for everything that it assumes
the limit of that thing's own test. So an error is taken if it is significant beside the points that moved, or
if it explains as much as a movement would with less assumed.
"""

from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from sheetgen.adjustment.blunders import single_risk
from sheetgen.adjustment.chain import Adjustment
from sheetgen.adjustment.congruence import largest_stable_set
from sheetgen.adjustment.global_test import GlobalTest, global_test
from sheetgen.adjustment.instrument_model import ErrorModel
from sheetgen.adjustment.marks import find_moved_mark
from sheetgen.adjustment.statistics import DISTINCT_SQUARES, normal_limit, square_limit

# However much it would simplify the account, an error that is not significant at this risk is not taken.
LOOSEST_RISK = 0.05


class _Faults(NamedTuple):
    """Blunders, or a held mark's shift: a column for each number assumed, and the cost of assuming them."""

    terms: dict[str, np.ndarray]
    cost: float


class Account(NamedTuple):
    errors: tuple[str, ...]
    stable: tuple[str, ...]  # none if no fixed points confirm each other
    cost: float


class Verdict(NamedTuple):
    best: Account
    close: list[Account]  # the others that it does not rule out, the cheapest first


def error_risk(significance: float, tested: int) -> float:
    """For each error, such that a clean epoch as a whole raises an alarm at the stated risk."""
    return significance / max(tested, 1)


class _Search:
    def __init__(
        self,
        adjustment: Adjustment,
        terms: Mapping[str, np.ndarray],
        differences: np.ndarray,
        significance: float,
    ) -> None:
        self.adjustment = adjustment
        self.terms = terms
        self.differences = differences
        self.significance = significance
        # With every error allowed for, what is left in the residuals is noise and blunders.
        test, self.faults = self.screen(ErrorModel(adjustment, terms).free())
        self.sigma = test.reference_sigma

    def screen(self, adjustment: Adjustment) -> tuple[GlobalTest, _Faults]:
        residuals = adjustment.residuals(self.differences)
        test = global_test(adjustment, residuals, self.significance)
        terms = {}
        cost = 0.0
        if found := find_moved_mark(test.screened, residuals, self.significance):
            columns = adjustment.equations.held_columns(found.mark).T
            terms = {f"mark {found.mark} {axis}": each for axis, each in enumerate(columns) if each.any()}
            cost = square_limit(len(terms), self.significance / len(adjustment.network.with_role("held")))
        elif not test.noisy:
            rows = [each.row for each in test.suspects if each.row in adjustment.first.rows]
            terms = {f"row {row}": np.eye(1, len(residuals), row)[0] for row in rows}
            cost = len(rows) * square_limit(1, single_risk(adjustment, self.significance))
        return test, _Faults(terms, cost)

    def _cost_of_moved(self, stable: Sequence[str]) -> float:
        """With none stable, as few as fix the datum may still have held."""
        adjustment = self.adjustment
        fixed = adjustment.fixed_points
        if not stable and adjustment.datum.defect:
            stable = next(adjustment.datum.smallest_references(fixed), fixed)
        return sum(
            square_limit(len(adjustment.equations.axes[point]), self.significance / len(fixed))
            for point in fixed
            if point not in stable
        )

    def _model(self, errors: Sequence[str], faults: _Faults) -> ErrorModel:
        return ErrorModel(self.adjustment, {name: self.terms[name] for name in errors} | faults.terms)

    def account(self, errors: tuple[str, ...], faults: _Faults) -> Account:
        free = self._model(errors, faults).free()
        unknowns = free.transfer @ self.differences
        best = largest_stable_set(free, unknowns, self.sigma, self.significance)
        rows = free.first.rows
        square = float(free.weights[rows] @ free.residuals(self.differences)[rows] ** 2)
        stable = best.points if best else ()
        cost = (square + (best.square if best else 0.0)) / self.sigma.value**2
        risk = error_risk(self.significance, len(self.terms))
        cost += len(errors) * square_limit(1, risk, self.sigma.freedom)
        return Account(errors, stable, cost + faults.cost + self._cost_of_moved(stable))

    def are_significant(self, errors: Sequence[str], stable: Sequence[str], risk: float) -> bool:
        model = self._model(errors, self.faults)
        estimator = model.estimator(stable)
        if estimator is None:
            return False
        sigmas = np.abs(estimator @ self.differences) / model.root_cofactors(estimator) / self.sigma.value
        return bool(sigmas[: len(errors)].min() > normal_limit(risk))


def search_errors(
    adjustment: Adjustment, terms: Mapping[str, np.ndarray], differences: np.ndarray, significance: float
) -> Verdict:
    """`terms` has the coefficients of each error that the network can test."""
    search = _Search(adjustment, terms, differences, significance)
    plain = search.account((), search.faults)
    choices = [each for count in range(len(terms)) for each in combinations(terms, count + 1)]
    # A search for stable points is slow. It is spared for errors that show neither on the points that hold
    # with no error allowed for, nor on those that hold with all.
    all_hold = len(plain.stable) == len(adjustment.fixed_points)
    fullest = plain if all_hold else search.account(choices[-1], search.faults)
    if all_hold or fullest.stable:
        sets = {plain.stable, fullest.stable}
        choices = [
            each for each in choices if any(search.are_significant(each, held, LOOSEST_RISK) for held in sets)
        ]
    accounts = [
        fullest if each == fullest.errors else search.account(each, search.faults) for each in choices
    ]
    accounts = [each for each in accounts if search.are_significant(each.errors, each.stable, LOOSEST_RISK)]
    if not accounts:
        return Verdict(plain, [])
    _, faults_alone = search.screen(adjustment)
    if faults_alone.terms.keys() != search.faults.terms.keys():
        plain = min(plain, search.account((), faults_alone), key=lambda each: each.cost)
    best, *others = sorted([plain, *accounts], key=lambda each: each.cost)
    return Verdict(best, [each for each in others if each.cost < best.cost + DISTINCT_SQUARES])
