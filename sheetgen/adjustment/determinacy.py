"""Which unknowns the observations fail to determine."""

import numpy as np

from sheetgen.adjustment.datum import Datum
from sheetgen.adjustment.equations import Unknown

SINGULAR_BELOW = 1e-11
MOST_TRIAL_REFERENCES = 60


def unseen_motions(design: np.ndarray, motions: np.ndarray) -> np.ndarray:
    """An orthonormal basis of what the rows cannot see besides `motions`. Weights play no part."""
    if not design.shape[1]:
        return np.zeros((0, 0))
    rows = design / np.maximum(np.linalg.norm(design, axis=1, keepdims=True), 1e-12)
    known = np.linalg.qr(motions)[0]
    normal = rows.T @ rows + known @ known.T
    floor = SINGULAR_BELOW * max(float(normal.diagonal().max()), 1.0)
    try:
        np.linalg.cholesky(normal - floor * np.eye(len(normal)))
    except np.linalg.LinAlgError:
        strengths, vectors = np.linalg.eigh(normal)
        return vectors[:, strengths < 2 * floor]
    return np.zeros((len(normal), 0))


def undetermined_unknowns(datum: Datum) -> list[Unknown]:
    """Those outside the largest part of the network that holds together."""
    equations = datum.equations
    loose = unseen_motions(equations.design, datum.motions)
    if not loose.shape[1]:
        return []
    network = equations.network
    unknowns = equations.unknowns
    # Seen from a loose point everything else is loose, so try many datums and blame the fewest points.
    sides = list(
        dict.fromkeys(each.moving_points[:2] for each in network.observations if len(each.moving_points) > 1)
    )
    sides.sort(key=lambda side: sum(network.points[point].role != "fixed" for point in side))
    step = max(len(sides) // MOST_TRIAL_REFERENCES, 1)
    trials = [side for side in [*sides[:MOST_TRIAL_REFERENCES], *sides[::step]] if datum.is_fixed_by(side)]
    views = [datum.onto(side, loose) for side in trials] or [loose]
    faults = [
        [each for each, size in zip(unknowns, np.abs(view).max(axis=1), strict=True) if size > 1e-5]
        for view in views
    ]

    def count_points(unknowns_at_fault: list[Unknown]) -> tuple[int, int]:
        """How many fixed points they belong to, and how many points in all."""
        points = {each.point for each in unknowns_at_fault if each.is_shift}
        return sum(network.points[point].role == "fixed" for point in points), len(points)

    return min(faults, key=count_points)
