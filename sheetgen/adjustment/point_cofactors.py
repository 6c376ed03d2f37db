"""The cofactors of one point's shift, from which its error in any direction follows."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sheetgen.adjustment.chain import Adjustment
from sheetgen.network.model import Observation, ObservationOfEpoch


class PointCofactors(NamedTuple):
    """3 × 3, by x, y and h, with zeros for what is not observed."""

    whole: np.ndarray
    of_baseline: np.ndarray  # the part that comes from the initial readings
    normal: complex | None  # the direction of p, where nothing else is known in plan


def _into_space(adjustment: Adjustment, point: str) -> np.ndarray:
    """Turns the point's unknowns into x, y and h."""
    normal = adjustment.equations.normals.get(point, 0j)
    directions = {"x": (1, 0, 0), "y": (0, 1, 0), "h": (0, 0, 1), "p": (normal.real, normal.imag, 0)}
    return np.array([directions[axis] for axis in adjustment.equations.axes[point]], dtype=float).T


def effects(adjustment: Adjustment, reference: Sequence[str]) -> dict[str, np.ndarray]:
    """By point: what a unit error in each difference does to x, y and h, on this datum."""
    transfer = adjustment.datum.onto(reference, adjustment.transfer)
    return {
        point: _into_space(adjustment, point) @ transfer[adjustment.equations.columns_of(point)]
        for point in adjustment.free_points
    }


def _initial_sigma(observation: Observation) -> float:
    is_current_alone = isinstance(observation, ObservationOfEpoch) and not observation.is_initial
    return 0.0 if is_current_alone else observation.sigma or 0.0


def point_cofactors(adjustment: Adjustment, reference: Sequence[str]) -> dict[str, PointCofactors]:
    baseline_sigmas = np.array([_initial_sigma(each) for each in adjustment.network.observations])
    of_baseline = (baseline_sigmas / adjustment.unit_sigma) ** 2
    return {
        point: PointCofactors(
            (effect / adjustment.weights) @ effect.T,
            (effect * of_baseline) @ effect.T,
            adjustment.equations.normals.get(point),
        )
        for point, effect in effects(adjustment, reference).items()
    }
