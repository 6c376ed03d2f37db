"""Lazzarini's single stations: are station and held marks still where they were, and
replacing a lost mark.
"""

import cmath
import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sheetgen import limits
from sheetgen.adjustment.chain import Adjustment, adjust_what_remains
from sheetgen.adjustment.equations import build_equations
from sheetgen.adjustment.solution import MovedMark, StationStability
from sheetgen.adjustment.statistics import DISTINCT_SQUARES, m0_limits, square_limit, square_risk
from sheetgen.adjustment.tables import kept_with_adjustment
from sheetgen.errors import NOWHERE, refusal
from sheetgen.network.differences import compare
from sheetgen.network.model import Epoch, Network, Point
from sheetgen.network.selection import select_points
from sheetgen.network.sights import azimuth_rad

FEWEST_MARKS_TESTED = 3


@kept_with_adjustment
def sights_to_marks(adjustment: Adjustment) -> dict[tuple[str, int], list[int]]:
    """For each set-up that has enough of them, the rows of its first-order directions to held marks."""
    network = adjustment.network
    first = set(adjustment.first.rows)
    sets = {
        setup: [
            row
            for row in rows
            if row in first and network.points[network.observations[row].target].role == "held"
        ]
        for setup, rows in network.direction_sets.items()
    }
    return {setup: rows for setup, rows in sets.items() if len(rows) >= FEWEST_MARKS_TESTED}


def station_tests(
    adjustment: Adjustment, differences: np.ndarray, significance: float
) -> list[StationStability]:
    tests = []
    for (station, _), rows in sights_to_marks(adjustment).items():
        weights = adjustment.weights[rows]
        freedom = len(rows) - 1
        scatter = math.sqrt(
            weights @ (differences[rows] - np.average(differences[rows], weights=weights)) ** 2 / freedom
        )
        ratio = scatter / adjustment.unit_sigma
        _, limit = m0_limits(1.0, freedom, significance)
        tests.append(
            StationStability(
                station=station,
                marks=len(rows),
                mean_error=scatter / math.sqrt(weights.sum()),
                ratio=ratio,
                limit=limit,
                stable=ratio <= limit,
            )
        )
    return tests


class _FreedMark(NamedTuple):
    """What setting one held mark free would explain."""

    mark: str
    square: float  # the fall in [pvv]/σ²
    freedom: int
    shift_mm: np.ndarray
    changes: np.ndarray  # what that shift does to each observation


def find_moved_mark(adjustment: Adjustment, residuals: np.ndarray, significance: float) -> MovedMark | None:
    """Set each held mark free in turn, and name the one whose freedom best explains the residuals."""
    rows = adjustment.first.rows
    equations = adjustment.equations
    scale = np.sqrt(adjustment.weights[rows]) / adjustment.unit_sigma
    standardised = residuals[rows] * scale
    trials = []
    for mark in (each for each in adjustment.network.with_role("held") if each in equations.axes):
        columns = equations.held_columns(mark)
        effects = adjustment.residuals(columns)[rows] * scale[:, None]
        size = np.abs(columns[rows] * scale[:, None]).max(initial=0.0)
        freedom = int(np.linalg.matrix_rank(effects, tol=1e-6 * size)) if size else 0
        if freedom:
            shift_mm = np.linalg.pinv(effects, rcond=1e-6) @ standardised
            square = float(np.sum((effects @ shift_mm) ** 2))
            trials.append(_FreedMark(mark, square, freedom, shift_mm, columns @ shift_mm))
    failed = [each for each in trials if each.square > square_limit(each.freedom, significance / len(trials))]
    if not failed:
        return None
    # Risks too small for a float are all zero, and Akaike's criterion then decides.
    best = min(
        failed, key=lambda each: (square_risk(each.square, each.freedom), 2 * each.freedom - each.square)
    )
    sigmas = adjustment.residual_sigmas[rows]
    single_squares = np.divide(residuals[rows], sigmas, out=np.zeros(len(rows)), where=sigmas > 0) ** 2
    if single_squares.max() > best.square + DISTINCT_SQUARES:
        return None  # one faulty sight explains far more
    freedom_left = adjustment.first.redundancy - best.freedom
    square_left = max(float(standardised @ standardised) - best.square, 0.0)
    observations = adjustment.network.observations
    return MovedMark(
        mark=best.mark,
        changes={
            str(observations[row]): float(best.changes[row])
            for row in rows
            if best.mark in observations[row].moving_points
        },
        shift_mm=float(np.linalg.norm(best.shift_mm)),
        ratio_without=math.sqrt(square_left / freedom_left) if freedom_left > 0 else None,
        alike=[
            each.mark for each in failed if each is not best and each.square > best.square - DISTINCT_SQUARES
        ],
    )


def with_new_mark(network: Network, new: str) -> Network:
    """The network with the new mark's id known, so that an epoch which sights it can be read."""
    if new in network.points:
        raise refusal(
            NOWHERE, f"The network already has a point '{new}'", "Give the new mark an id of its own"
        )
    if not new.strip() or len(new) > limits.ID_LETTERS or not new.isprintable():
        raise refusal(
            NOWHERE,
            f"The id '{new[:40]}' is empty, too long or has unprintable characters",
            f"Use at most {limits.ID_LETTERS} printable characters",
        )
    return replace(network, points=network.points | {new: Point(new, "held")})


def replace_mark(network: Network, epoch: Epoch, lost: str, new: str, distance_m: float) -> Network:
    """Give the new mark the initial direction K + S that it would have had, of variance μ² + m_S².

    `epoch` sights the new mark from one station, along with the old marks that remain.
    """
    sights = [each for each in epoch.observations if each.traits.has_orientation and each.target == new]
    if network.points[select_points(network, [lost], "--lost")[0]].role != "held":
        raise refusal(NOWHERE, f"{lost} is not a held mark", "Only held marks can be replaced this way")
    if len(sights) != 1 or sights[0].value is None or not 0.01 < distance_m < 1e6:
        cause = (
            f"it must hold exactly one direction to {new}, with a value, and the distance must be above zero"
        )
        raise refusal(epoch.place, cause, "Add that reading; replace the mark for one station at a time")
    (sight,) = sights
    at_station = {
        each.number
        for each in network.observations
        if each.setup == sight.setup and lost in each.named_points
    }
    kept = replace(
        network, observations=tuple(each for each in network.observations if each.number not in at_station)
    )
    comparison = compare(
        kept, epoch, [lost] if any(lost in each.named_points for each in kept.observations) else []
    )
    adjustment = adjust_what_remains(comparison.network, simultaneous=True)
    shared = adjustment.network
    if sight.setup not in shared.direction_sets or adjustment.datum.defect:
        raise refusal(
            epoch.place, f"the remaining marks do not fix station {sight.station}", "Start a new baseline"
        )
    old = shared.observations[shared.direction_sets[sight.setup][0]]
    old_now = comparison.current[old.number].value
    units = network.angle_units
    if old_now is None or old.value is None or sight.value is None:
        raise refusal(epoch.place, "the old marks need values, not differences", "Give the circle readings")
    turn_rad = azimuth_rad(network, old.station, old.target) + units.radians(sight.value - old_now)
    plan_m = network.points[old.station].plan_m + network.from_map(
        cmath.rect(distance_m, turn_rad if network.clockwise else -turn_rad)
    )
    mark = Point(new, "held", round(plan_m.real, 3), round(plan_m.imag, 3), network.points[old.station].h_m)
    added = replace(
        old,
        target=new,
        length_m=distance_m,
        raw={},
        number=max(each.number for each in network.observations) + 1,
    )
    widened = build_equations(
        replace(shared, points=shared.points | {new: mark}, observations=(*shared.observations, added))
    )
    row = widened.design[-1, [widened.column[each] for each in adjustment.equations.column]]
    differences = np.array([comparison.differences[each.number] for each in shared.observations])
    predicted = float(row @ adjustment.transfer @ differences) - comparison.differences[old.number]
    initial = (old.value + sight.value - old_now - predicted / units.small_per_large) % units.circle
    own_sigma = sight.sigma or old.current_sigma or 0.0
    carried_sigma = adjustment.unit_sigma * math.sqrt(row @ adjustment.cofactors @ row)
    added = replace(
        added, value=initial, sigma=round(math.hypot(own_sigma, carried_sigma), 4), current_sigma=own_sigma
    )
    used = {point for each in kept.observations for point in each.named_points}
    points = {
        name: point
        for name, point in network.points.items()
        if name != new and (name != lost or name in used)
    }
    return replace(kept, points=points | {new: mark}, observations=(*kept.observations, added))
