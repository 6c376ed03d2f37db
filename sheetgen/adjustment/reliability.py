"""Which shifts could be wrong with no residual to show it (Baarda's external reliability)."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from sheetgen.adjustment.chain import Adjustment

# Limits on the share of an error that shows in the residuals. A blunder is found from about 4/√share
# standard deviations, which is 400 at the first limit and 40 at the second.
UNCHECKED_BELOW = 1e-4
WEAK_BELOW = 1e-2
# An error reaches a component if it moves it by this share of its mean error, or of the most it moves any.
NOTABLE_SHARE = 0.1
# Points count as undisturbed by an error that moves another a hundred times as far.
UNDISTURBED_SHARE = 0.01
ROUNDING_MM = 1e-6


class Checks(NamedTuple):
    """A point's components that rest on an observation which nothing checks, or next to nothing."""

    unchecked: str
    weakly_checked: str


def _errors_of_whole_sights(adjustment: Adjustment) -> Iterator[tuple[list[int], np.ndarray]]:
    """Rows between the same points, and an error that they would all share, such as a changed prism's.

    Such rows check each other's readings, but not the sight. Each error is the least shift that would
    change one of them by a standard deviation.
    """
    equations = adjustment.equations
    is_shift = np.array([each.is_shift for each in equations.unknowns])
    sights: dict[tuple[frozenset[str], str], list[int]] = {}
    for row, each in enumerate(adjustment.network.observations):
        sights.setdefault((frozenset((each.station, each.target)), each.backsight), []).append(row)
    for rows in sights.values():
        if len(rows) == 1:
            continue
        gradients = equations.design[rows][:, is_shift]
        for row, own in zip(rows, gradients, strict=True):
            if own.any():
                sigma = adjustment.unit_sigma / np.sqrt(adjustment.weights[row])
                yield rows, sigma * gradients @ own / (own @ own)


def _hidden_effects(adjustment: Adjustment) -> Iterator[tuple[bool, np.ndarray]]:
    """For each error that the residuals would hardly show: whether they would show nothing at all, and
    what one standard deviation of it does to the unknowns.
    """
    shares = adjustment.redundancy_numbers
    for row in np.flatnonzero(shares < WEAK_BELOW):
        sigma = adjustment.unit_sigma / np.sqrt(adjustment.weights[row])
        yield bool(shares[row] < UNCHECKED_BELOW), sigma * adjustment.transfer[:, row]
    for rows, errors in _errors_of_whole_sights(adjustment):
        effect = adjustment.transfer[:, rows] @ errors
        weighted = adjustment.weights[rows] * errors
        absorbed = weighted @ adjustment.equations.design[rows] @ effect / (weighted @ errors)
        if 1 - absorbed < WEAK_BELOW:
            yield False, effect


def _on_sound_points(adjustment: Adjustment, points: Sequence[str], effect: np.ndarray) -> np.ndarray:
    """The effect relative to datum points that confirm each other, which is itself a check.

    An error that displaces one of them stays with that point. One that deforms them all would have shown.
    """
    datum = adjustment.datum
    columns_of = adjustment.equations.columns_of
    for left_out in (None, *points):
        rest = [point for point in points if point != left_out]
        if datum.is_fixed_by(rest):
            seen = datum.onto(rest, effect)
            largest = np.abs(seen[columns_of(*adjustment.free_points)]).max()
            if np.abs(seen[columns_of(*rest)]).max() <= UNDISTURBED_SHARE * largest + ROUNDING_MM:
                return seen
    return np.zeros_like(effect)


def point_checks(adjustment: Adjustment, datum: Sequence[str], confirmed: bool = True) -> dict[str, Checks]:
    """For shifts relative to `datum`, whose points are `confirmed` if they agree among themselves."""
    equations = adjustment.equations
    is_shift = np.array([each.is_shift for each in equations.unknowns])
    errors_mm = adjustment.unit_sigma * adjustment.datum.root_cofactors(datum, adjustment.cofactors)
    unchecked = np.zeros(len(is_shift), dtype=bool)
    weak = np.zeros(len(is_shift), dtype=bool)
    for unseen, effect in _hidden_effects(adjustment):
        if confirmed and adjustment.datum.defect:
            on_datum = _on_sound_points(adjustment, datum, effect)
        else:
            on_datum = adjustment.datum.onto(datum, effect)
        effect_mm = np.where(is_shift, np.abs(on_datum), 0.0)
        reached = effect_mm > NOTABLE_SHARE * np.minimum(errors_mm, effect_mm.max()) + ROUNDING_MM
        if unseen:
            unchecked |= reached
        else:
            weak |= reached
    tested = {
        point
        for each, share in zip(adjustment.network.observations, adjustment.redundancy_numbers, strict=True)
        if share >= UNCHECKED_BELOW
        for point in each.moving_points
    }
    checks = {}
    for point in adjustment.free_points:
        columns = dict(zip(equations.axes[point], equations.columns_of(point), strict=True))
        without = "".join(axis for axis in columns if unchecked[columns[axis]] or point not in tested)
        checks[point] = Checks(
            without, "".join(axis for axis in columns if weak[columns[axis]] and axis not in without)
        )
    return checks
