"""Which fixed points moved, found as the sheets find it: Pelzer's localisation with printed constants.

Let N·d = s be the normal equations of the fixed points' shifts d, with every other unknown eliminated and
weights 1/σ². With Nᵢᵢ = Lᵢ·Lᵢᵀ, the numbers zᵢ = Lᵢ⁻¹·sᵢ of a point that kept its place are standard normal,
whatever the datum, so its test value t = zᵢᵀ·zᵢ is χ². The point with the largest t over the limit moved.
The points named so far, S, are then set free: z ← z − M·ₛ·Mₛₛ⁻¹·zₛ with M = L⁻¹·N·L⁻ᵀ, and all are tested
again against the same limit.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sheetgen.adjustment.chain import Adjustment
from sheetgen.adjustment.statistics import square_limit
from sheetgen.adjustment.tables import kept_with_adjustment

MOST_MOVED = 4
# The limit lets a still epoch name a point at this many times the significance: 3% by default. At the
# significance itself, movements of 2 mm on dam-65 are missed more often than false alarms are saved.
FALSE_ALARM_FACTOR = 3
# An error of 0.00005 in M costs a z about 0.003 where a point moved by 60 standard deviations.
COUPLING_DECIMALS = 4
# Below this share of its best direction, the others say next to nothing of a point in its worst.
LEAST_STIFFNESS = 1e-6


@dataclass(frozen=True)
class PointTest:
    """Its matrices have `len(axes)` rows for each of `points`, as `columns` has."""

    points: list[str]
    axes: str
    columns: list[int]  # of the shifts
    normal: np.ndarray  # N, in 1/mm²
    whitening: np.ndarray  # L⁻¹, in mm
    coupling: np.ndarray  # M, as printed
    limit: float  # of t, as printed
    most_moved: int  # that it can name and still confirm the others

    def rows_of(self, rank: int) -> list[int]:
        return list(range(rank * len(self.axes), (rank + 1) * len(self.axes)))


class Outcome(NamedTuple):
    named: list[str]  # in the order found
    is_conclusive: bool  # or else the sheet says to stop


def _normal_matrix(adjustment: Adjustment, columns: list[int]) -> np.ndarray:
    """Q⁺/σ² of these shifts, which is the same in every datum."""
    cofactors = adjustment.cofactors[np.ix_(columns, columns)]
    motions = adjustment.datum.motions[columns]
    # Giving the unseen motions a variance makes Q regular, and the last step takes them out again.
    variance = max(float(np.median(cofactors.diagonal())), 1e-6)
    inverse = np.linalg.inv(cofactors + variance * motions @ motions.T)
    pulled = inverse @ motions
    return (inverse - pulled @ np.linalg.solve(motions.T @ pulled, pulled.T)) / adjustment.unit_sigma**2


@kept_with_adjustment
def point_test(adjustment: Adjustment, significance: float) -> PointTest | None:
    """None where the fixed points are too few to test each other, or the sheets could not use the answer."""
    points, datum = adjustment.fixed_points, adjustment.datum
    components = {adjustment.equations.axes[point] for point in points}
    if not datum.defect or len(components) != 1:
        return None
    (axes,) = components
    # The sheets can fit only plain shifts and one turn, or rotation with scale, onto any set of points.
    turns = set(datum.names) - set(axes)
    is_plain = set(axes) <= set(datum.names) and turns <= {"rotation", "scale", "tilt"}
    if adjustment.network.held_in_any_axis or not is_plain or (len(turns) > 1 and "tilt" in turns):
        return None
    # Each point must be seen to move, in every direction, against a datum that the others fix.
    if not all(datum.is_fixed_by([each for each in points if each != point]) for point in points):
        return None
    columns = adjustment.equations.columns_of(*points)
    normal = _normal_matrix(adjustment, columns)
    whitening = np.zeros_like(normal)
    for start in range(0, len(columns), len(axes)):
        own = slice(start, start + len(axes))
        stiffness = np.linalg.eigvalsh(normal[own, own])
        if stiffness[0] <= LEAST_STIFFNESS * stiffness[-1]:
            return None
        whitening[own, own] = np.linalg.inv(np.linalg.cholesky(normal[own, own]))
    risk = min(FALSE_ALARM_FACTOR * significance / len(points), 0.5)
    fewest_remaining = len(next(datum.smallest_references(points), points)) + 1
    return PointTest(
        points=points,
        axes=axes,
        columns=columns,
        normal=normal,
        whitening=whitening,
        coupling=np.round(whitening @ normal @ whitening.T, COUPLING_DECIMALS) + 0.0,
        limit=round(square_limit(len(axes), risk), 1),
        most_moved=max(min(MOST_MOVED, len(points) - fewest_remaining), 0),
    )


def localise(test: PointTest, unknowns: np.ndarray) -> Outcome:
    start = test.whitening @ test.normal @ unknowns[test.columns]
    standardised = start
    named: list[str] = []
    freed: list[int] = []
    while True:
        values = (standardised**2).reshape(len(test.points), -1).sum(axis=1)
        worst = int(values.argmax())
        if values[worst] <= test.limit:
            return Outcome(named, is_conclusive=True)
        named.append(test.points[worst])
        if len(named) > test.most_moved:
            return Outcome(named, is_conclusive=False)
        freed += test.rows_of(worst)
        amounts = np.linalg.lstsq(test.coupling[np.ix_(freed, freed)], start[freed], rcond=None)[0]
        standardised = start - test.coupling[:, freed] @ amounts
