"""From the search for stable points to a datum, a verdict on each point, and what must be said about them."""

import cmath
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sheetgen.adjustment.chain import Adjustment
from sheetgen.adjustment.congruence import Stability
from sheetgen.adjustment.pairs import CONFIRMATIONS_NEEDED, PairVerdict
from sheetgen.adjustment.solution import MOVED, NOT_SIGNIFICANT, STABLE, UNDECIDED, Displacement, Ellipse
from sheetgen.adjustment.statistics import CONFIDENCE, Yardstick
from sheetgen.errors import NOWHERE, listing, refusal
from sheetgen.network.model import Network


class Decision(NamedTuple):
    datum: list[str]
    stable: list[str]
    moved: list[str]
    undecided: list[str]
    warnings: list[str]


def require_reference(adjustment: Adjustment, points: Sequence[str], option: str) -> None:
    if not adjustment.datum.defect:
        raise refusal(
            NOWHERE,
            f"{option} has no use here, as held marks fix the datum",
            "Leave it out, or add --test-fixed",
        )
    if lost := [point for point in points if point not in adjustment.free_points]:
        raise refusal(
            NOWHERE, f"{option} names {listing(lost)}, for which there is no shift", "Name determined points"
        )
    if not adjustment.datum.is_fixed_by(points):
        cause = f"{option} {listing(points)} does not fix {listing(adjustment.datum.names)}"
        raise refusal(NOWHERE, cause, "Name at least two points that stand apart")


def decide(
    adjustment: Adjustment, stability: Stability, by_pairs: PairVerdict | None, chosen: Sequence[str]
) -> Decision:
    fixed, best, warnings = adjustment.fixed_points, stability.best, []
    if not adjustment.datum.defect:
        stable = list(best.points) if best else []
        held = [point for point in adjustment.network.with_role("held") if point in adjustment.equations.axes]
        return Decision(held, stable, [point for point in fixed if point not in stable], [], [])
    if best is None:
        working = [point for point in adjustment.network.datum if point in fixed]
        datum = list(chosen) or (working if working and adjustment.datum.is_fixed_by(working) else fixed)
        warnings.append(
            f"No stable points can be confirmed: fewer than three fixed points agree. The shifts are only "
            f"relative to {listing(datum)}, which may have moved. Choose a datum with --datum, "
            "or add fixed points."
        )
        return Decision(datum, [], [], fixed, warnings)
    sets = [set(each.points) for each in (best, *stability.rivals)]
    stable = [point for point in fixed if all(point in each for each in sets)]
    moved = [point for point in fixed if not any(point in each for each in sets)]
    datum = list(chosen or best.points)
    if stability.rivals:
        shown = " or ".join(f"({listing(each.points)})" for each in (best, *stability.rivals[:4]))
        warnings.append(
            f"The stable points are ambiguous: different sets fit equally well, {shown}. "
            f"The shifts are relative to {listing(datum)}; choose with --datum."
        )
    wanted = len(next(adjustment.datum.smallest_references(fixed), (0, 0))) + CONFIRMATIONS_NEEDED
    if len(best.points) < wanted:
        warnings.append(
            f"Only {len(best.points)} fixed points confirm each other ({listing(best.points)}), "
            "and the method asks "
            f"for {wanted}. The datum is weak."
        )
    elif by_pairs is None:
        warnings.append("The two methods disagree: the pair rule of the forms accepts no pair.")
    if by_pairs and set(by_pairs.stable) != sets[0]:
        warnings.append(
            "The two methods disagree about "
            f"{listing(point for point in fixed if (point in by_pairs.stable) != (point in sets[0]))}: "
            f"the pair rule of the forms, on {listing(by_pairs.pair)}, keeps {listing(by_pairs.stable)}. "
            "The verdict follows the test on the full covariance."
        )
    for other in stability.apart:
        warnings.append(
            f"{listing(other.points)} agree among themselves. Either they moved as one block, "
            "or the others did."
        )
    if doubtful := [point for point in chosen if point in moved]:
        warnings.append(
            f"The datum you chose includes {listing(doubtful)}, which moved. "
            "Every shift is distorted by that."
        )
    return Decision(
        datum, stable, moved, [point for point in fixed if point not in (*stable, *moved)], warnings
    )


def confidence_ellipse(network: Network, cofactors: np.ndarray, yardstick: Yardstick) -> Ellipse:
    variances, directions = np.linalg.eigh(cofactors)
    minor_mm, major_mm = np.sqrt(np.maximum(variances, 0.0) * yardstick.limit(2, 1 - CONFIDENCE))
    azimuth_deg = math.degrees(cmath.phase(network.on_map(complex(*directions[:, 1])))) % 180
    return Ellipse(float(major_mm), float(minor_mm), azimuth_deg)


def displacements(
    adjustment: Adjustment,
    unknowns: np.ndarray,
    decision: Decision,
    m0: float,
    yardstick: Yardstick,
    significance: float,
) -> dict[str, Displacement]:
    network, equations, datum = adjustment.network, adjustment.equations, adjustment.datum
    shifts, cofactors = (
        datum.onto(decision.datum, unknowns),
        datum.cofactors_onto(decision.datum, adjustment.cofactors),
    )
    roots = datum.root_cofactors(decision.datum, adjustment.cofactors)
    given = dict.fromkeys(decision.stable, STABLE) | dict.fromkeys(decision.moved, MOVED)
    given |= dict.fromkeys(decision.undecided, UNDECIDED)
    band = math.sqrt(yardstick.limit(1, 1 - CONFIDENCE))
    points = {}
    for name in adjustment.free_points:
        columns, axes = equations.columns_of(name), equations.axes[name]
        block = cofactors[np.ix_(columns, columns)] * np.outer(roots[columns] > 0, roots[columns] > 0)
        square = shifts[columns] @ np.linalg.pinv(block, rcond=1e-10, hermitian=True) @ shifts[columns]
        verdict = MOVED if square > yardstick.limit(len(columns), significance) else NOT_SIGNIFICANT
        shift = {
            axis: float(shifts[column]) * bool(roots[column]) + 0.0
            for axis, column in zip(axes, columns, strict=True)
        }
        root_q = {axis: float(roots[column]) for axis, column in zip(axes, columns, strict=True)}
        plan = complex(shift["x"], shift["y"]) if "x" in axes else None
        if "p" in axes:
            plan = shift["p"] * equations.normals[name]
            # Across a line that runs along one axis, p is the shift along the other.
            for axis, part in (("x", equations.normals[name].real), ("y", equations.normals[name].imag)):
                if abs(part) > 1 - 1e-8:
                    shift[axis], root_q[axis] = shift["p"] * round(part), root_q["p"]
        on_map = None if plan is None else network.on_map(plan)
        points[name] = Displacement(
            role=network.points[name].role,
            verdict=given.get(name, verdict),
            shift_mm=shift,
            error_mm={axis: m0 * root for axis, root in root_q.items()},
            root_q=root_q,
            band_mm={axis: band * root for axis, root in root_q.items()},
            ellipse=confidence_ellipse(network, block[:2, :2], yardstick) if "x" in axes else None,
            plan_mm=None if on_map is None else (on_map.real, on_map.imag),
        )
    return points
