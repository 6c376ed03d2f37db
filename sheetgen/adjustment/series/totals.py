"""Displacements since the first epoch: what was carried up to the baseline, plus the shift since.

The two covariances are added. That errs on the safe side, by √2 at most for each new baseline: its
readings enter the two parts with opposite signs, so their errors in truth cancel.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sheetgen.adjustment.point_cofactors import PointCofactors
from sheetgen.adjustment.solution import MOVED, NOT_SIGNIFICANT, STABLE, UNDECIDED, Displacement, Solution
from sheetgen.adjustment.statistics import CONFIDENCE, ReferenceSigma
from sheetgen.adjustment.structure import band_factor, shift_vector_mm
from sheetgen.adjustment.verdicts import confidence_ellipse
from sheetgen.network.carried import Carried
from sheetgen.notices import Notice

STORED_DECIMALS = 4
PLAN = slice(2)
HEIGHT = slice(2, 3)
SPACE = slice(3)


def direction_of(axis: str, normal: complex | None) -> np.ndarray:
    """Of a component, in x, y and h. `normal` is that of p."""
    plan = {"x": 1 + 0j, "y": 1j, "p": normal or 0j, "h": 0j}[axis]
    return np.array([plan.real, plan.imag, float(axis == "h")])


def _covariances_mm2(solution: Solution, point: Displacement) -> tuple[np.ndarray, np.ndarray]:
    """The whole, and the part that every epoch shares."""
    assert point.cofactors
    return (
        solution.test_sigma**2 * point.cofactors.whole,
        _baseline_sigma(solution) ** 2 * point.cofactors.of_baseline,
    )


def _baseline_sigma(solution: Solution) -> float:
    return min(solution.m0_expected, solution.test_sigma)


def to_carry(solution: Solution, name: str) -> Carried:
    """The point's displacement in this solution, to be carried forward."""
    point = solution.points[name]
    covariance, _ = _covariances_mm2(solution, point)
    errors = np.sqrt(np.maximum(covariance.diagonal(), 0.0))
    products = np.outer(errors, errors)
    correlations = np.divide(covariance, products, out=np.zeros((3, 3)), where=products > 0).clip(-1, 1)
    numbers = np.array([*shift_vector_mm(point), *errors, *correlations[np.triu_indices(3, 1)]])
    return Carried(name, *(numbers.round(STORED_DECIMALS) + 0.0).tolist())


def _restated(
    point: Displacement,
    solution: Solution,
    shift_mm: np.ndarray,
    whole_mm2: np.ndarray,
    shared_mm2: np.ndarray,
) -> Displacement:
    """With this shift and covariance, and all that follows from them, by the solution's unit of weight."""
    assert point.cofactors
    normal = point.cofactors.normal
    directions = {axis: direction_of(axis, normal) for axis in point.shift_mm}
    spanned = np.array(list(directions.values()))
    known = np.linalg.pinv(spanned, rcond=1e-3) @ spanned  # drops what this epoch does not observe
    shift_mm = known @ shift_mm
    sigma = solution.test_sigma
    m0 = solution.m0_expected if solution.m0 is None else solution.m0
    cofactors = known @ whole_mm2 @ known / sigma**2
    is_estimated = not math.isclose(sigma, solution.m0_expected)
    reference = ReferenceSigma(sigma, solution.redundancy if is_estimated else 0)
    band = band_factor(point) * sigma or math.sqrt(reference.limit(1, 1 - CONFIDENCE))
    roots = {axis: math.sqrt(max(each @ cofactors @ each, 0.0)) for axis, each in directions.items()}

    def is_significant(part: slice, by: ReferenceSigma) -> bool:
        weights = np.linalg.pinv(cofactors[part, part], rcond=1e-10, hermitian=True)
        freedom = round(float(known[part, part].trace()))
        return bool(shift_mm[part] @ weights @ shift_mm[part] > by.limit(freedom, solution.significance))

    def verdict(own: str, part: slice) -> str:
        if own == UNDECIDED or (own == MOVED and point.role == "fixed"):
            return own
        if is_significant(part, reference):
            return MOVED
        return STABLE if own == STABLE else NOT_SIGNIFICANT

    on_map = solution.network.on_map(complex(*shift_mm[PLAN]))
    return replace(
        point,
        verdict=verdict(point.verdict, SPACE),
        verdict_plan=point.verdict_plan and verdict(point.verdict_plan, PLAN),
        verdict_height=point.verdict_height and verdict(point.verdict_height, HEIGHT),
        shift_mm={axis: float(each @ shift_mm) + 0.0 for axis, each in directions.items()},
        error_mm={axis: m0 * root for axis, root in roots.items()},
        root_q=roots,
        band_mm={axis: band * root for axis, root in roots.items()},
        test_error_mm={axis: sigma * root for axis, root in roots.items()},
        ellipse=point.ellipse and confidence_ellipse(solution.network, cofactors[PLAN, PLAN], reference),
        plan_mm=point.plan_mm and (on_map.real, on_map.imag),
        cofactors=PointCofactors(
            cofactors, known @ shared_mm2 @ known / _baseline_sigma(solution) ** 2, normal
        ),
        on_structure=None,
        m0_misleads=is_significant(SPACE, ReferenceSigma(m0)) != is_significant(SPACE, reference),
    )


def adopted(name: str, source: Solution, solution: Solution) -> Displacement:
    """A point of `source`, as one of `solution`. The two are of one epoch and on one datum."""
    point = source.points[name]
    return _restated(point, solution, shift_vector_mm(point), *_covariances_mm2(source, point))


def series_notes(point: str, first_epoch: str, breaks: Sequence[str]) -> list[Notice]:
    notes = [Notice("note.counts_from", point=point, epoch=first_epoch)] if first_epoch else []
    if breaks:
        notes.append(Notice("note.breaks", point=point, epochs=list(breaks)))
    return notes


def with_totals(solution: Solution) -> Solution:
    """With what its network carries added to each displacement, on every datum."""
    network = solution.network
    if not network.carried:
        return solution

    def total(point: Displacement, carried: Carried) -> Displacement:
        whole_mm2, shared_mm2 = _covariances_mm2(solution, point)
        added_mm2 = np.array(carried.covariance_mm2)
        shift_mm = shift_vector_mm(point) + carried.shift_mm
        summed = _restated(point, solution, shift_mm, whole_mm2 + added_mm2, shared_mm2 + added_mm2)
        carried_mm = {axis: summed.shift_mm[axis] - own for axis, own in point.shift_mm.items()}
        return replace(summed, carried_mm=carried_mm)

    def totals(points: dict[str, Displacement]) -> dict[str, Displacement]:
        return points | {
            each.point: total(points[each.point], each) for each in network.carried if each.point in points
        }

    points = totals(solution.points)
    notes = [Notice("note.carried", epoch=network.carried_to)]
    if settled := [name for name in solution.stable if points[name].verdict == MOVED]:
        notes.append(Notice("note.moved_before_baseline", points=settled, epoch=network.carried_to))
    for each in network.carried:
        notes += series_notes(each.point, each.first_epoch, each.breaks)
    others = [replace(other, points=totals(other.points)) for other in solution.other_datums]
    return replace(solution, points=points, other_datums=others, notes=[*notes, *solution.notes])
