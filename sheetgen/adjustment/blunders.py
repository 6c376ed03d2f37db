"""Data snooping after Baarda, on the residuals that the forms give."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from sheetgen.adjustment.chain import Adjustment
from sheetgen.adjustment.statistics import DISTINCT_SQUARES, detectable_sigmas, normal_limit

MOST_SUSPECTS = 10
# Below this share of a residual's standard deviation, a blunder would have to be over 40 of its own.
PROPAGATED_SHARE = 0.1


class Suspect(NamedTuple):
    row: int
    error: float  # how much too large its difference is
    sigmas: float
    alike: list[int]  # rows that would explain the residuals about as well


def single_risk(adjustment: Adjustment, significance: float) -> float:
    """The risk for each observation, such that a clean epoch as a whole raises an alarm at
    the stated risk.
    """
    return significance / max(int(np.count_nonzero(adjustment.redundancy_numbers)), 1)


def residual_limits(adjustment: Adjustment, significance: float) -> np.ndarray:
    return normal_limit(single_risk(adjustment, significance)) * adjustment.residual_sigmas


def detectable_blunders(adjustment: Adjustment, significance: float) -> np.ndarray:
    """The smallest error that is found with 80% power; infinite where nothing checks the observation."""
    sizes = detectable_sigmas(1, single_risk(adjustment, significance)) * adjustment.residual_sigmas
    shares = adjustment.redundancy_numbers
    return np.divide(sizes, shares, out=np.full(len(sizes), np.inf), where=shares > 0)


def unit_effects(adjustment: Adjustment, rows: Sequence[int]) -> np.ndarray:
    """A column for each of the rows: what an error of 1 in it does to every residual."""
    effects = adjustment.equations.design @ adjustment.transfer[:, rows]
    effects[rows, range(len(rows))] -= 1.0
    return effects


class Explanation(NamedTuple):
    """Errors in `rows` that would account for the residuals, with their cofactors."""

    rows: list[int]
    errors: np.ndarray
    cofactors: np.ndarray


def explanation(
    adjustment: Adjustment, residuals: np.ndarray, suspects: Sequence[Suspect], swap: Mapping[int, int]
) -> Explanation:
    """The suspects' errors, with those in `swap` replaced by rows that they cannot be told from."""
    found = [each.row for each in suspects]
    rows = [swap.get(row, row) for row in found]
    # A row with no residual of its own is seen only in that of the suspect.
    residual_rows = [
        row if adjustment.residual_sigmas[row] else own for row, own in zip(rows, found, strict=True)
    ]
    inverse = np.linalg.pinv(unit_effects(adjustment, rows)[residual_rows])
    cofactors = inverse**2 @ (adjustment.residual_sigmas[residual_rows] / adjustment.unit_sigma) ** 2
    return Explanation(rows, inverse @ residuals[residual_rows], cofactors)


def explanations(
    adjustment: Adjustment, residuals: np.ndarray, suspects: Sequence[Suspect]
) -> list[Explanation]:
    if not suspects:
        return []
    swaps = [{}, *({each.row: other} for each in suspects for other in each.alike)]
    return [explanation(adjustment, residuals, suspects, swap) for swap in swaps]


def snoop(
    adjustment: Adjustment, residuals: np.ndarray, significance: float
) -> tuple[list[Suspect], np.ndarray]:
    """The suspects, and the residuals as they would be without their errors.

    An error spreads to later orders, so the earlier orders are cleared first.
    """
    limit = normal_limit(single_risk(adjustment, significance))
    design = adjustment.equations.design
    transfer = adjustment.transfer
    suspects: list[Suspect] = []
    effects = np.zeros((len(residuals), 0))
    cleared = residuals
    for groups in (adjustment.tilts, [adjustment.first], adjustment.second):
        rows = np.array(
            [row for group in groups for row in group.rows if adjustment.residual_sigmas[row] > 0], dtype=int
        )
        variances = adjustment.residual_sigmas[rows] ** 2
        floor = 1e-6 * variances
        covariances = np.zeros((len(rows), 0))
        while len(rows) and len(suspects) < MOST_SUSPECTS:
            squares = np.where(variances > floor, cleared[rows] ** 2 / np.maximum(variances, floor), 0.0)
            worst = int(np.round(squares, 6).argmax())
            if squares[worst] <= limit**2:
                break
            row = int(rows[worst])
            unit_error = np.zeros(len(residuals))
            unit_error[row] = 1.0
            # The covariance of every residual with this one, less what the earlier suspects account for.
            sensitivity = (
                (design[row] @ transfer - unit_error) * adjustment.unit_sigma**2 / adjustment.weights
            )
            covariance = adjustment.residuals(sensitivity)[rows] - covariances @ covariances[worst]
            related = covariance**2 > 0.25 * variances * variances[worst]
            close = related & (squares > squares[worst] - DISTINCT_SQUARES) & (variances > floor)
            # An error that nothing checks in an earlier order first shows in this one.
            propagated = np.abs(sensitivity) * np.sqrt(adjustment.weights) / adjustment.unit_sigma
            unchecked = (adjustment.redundancy_numbers == 0) & (
                propagated > PROPAGATED_SHARE * adjustment.residual_sigmas[row]
            )
            alike = [int(other) for other in (*rows[close], *np.flatnonzero(unchecked)) if other != row]
            suspects.append(Suspect(row, 0.0, float(np.sqrt(squares[worst])), alike))
            effects = np.column_stack([effects, adjustment.residuals(unit_error)])
            found = [each.row for each in suspects]
            errors = np.linalg.lstsq(effects[found], residuals[found], rcond=None)[0]
            suspects = [
                each._replace(error=float(error)) for each, error in zip(suspects, errors, strict=True)
            ]
            cleared = residuals - effects @ errors
            covariances = np.column_stack([covariances, covariance / np.sqrt(variances[worst])])
            variances = variances - covariances[:, -1] ** 2
    return suspects, cleared
