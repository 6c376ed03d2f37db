"""Shifts resolved into components, those across and along the structure among them."""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np

from sheetgen import limits
from sheetgen.adjustment.equations import PARALLEL_WITHIN_RAD
from sheetgen.adjustment.records import with_fields
from sheetgen.adjustment.solution import Displacement, Solution
from sheetgen.adjustment.structure_results import StructureShift
from sheetgen.network.axis import Position, positions
from sheetgen.network.structure import ACROSS, ALONG, LENGTH

Directions = dict[str, np.ndarray]  # by component: of length 1, in x, y and h


def axis_directions(position: Position, normal: complex | None) -> dict[str, complex]:
    """Those that can be known. A point seen only across a line, whose `normal` is given, has at most one."""
    return {
        name: direction
        for name, direction in ((ACROSS, position.across), (ALONG, position.along))
        if normal is None or abs((direction / normal).imag) < PARALLEL_WITHIN_RAD
    }


def shift_vector_mm(point: Displacement) -> np.ndarray:
    """x, y and h, with zero for what is not observed."""
    shift = point.shift_mm
    plan = complex(shift.get("x", 0.0), shift.get("y", 0.0))
    if point.cofactors and point.cofactors.normal:
        plan = shift["p"] * point.cofactors.normal
    return np.array([plan.real, plan.imag, shift.get("h", 0.0)])


def known_directions(point: Displacement, position: Position | None) -> Directions:
    """The result is shared, and must not be changed."""
    return _directions(tuple(point.shift_mm), point.cofactors.normal if point.cofactors else None, position)


@lru_cache(maxsize=limits.POINTS)
def _directions(axes: tuple[str, ...], normal: complex | None, position: Position | None) -> Directions:
    in_plan = {"x": 1 + 0j, "y": 1j, "p": normal or 0j}
    plan = {f"d{axis}": direction for axis, direction in in_plan.items() if axis in axes}
    if plan and position:
        plan |= axis_directions(position, normal)
    directions = {name: np.array([each.real, each.imag, 0.0]) for name, each in plan.items()}
    return directions | ({"dh": np.array([0.0, 0.0, 1.0])} if "h" in axes else {})


def resolved(
    vector_mm: np.ndarray, covariance: np.ndarray, directions: Directions
) -> tuple[dict[str, float], dict[str, float]]:
    """The components uᵀd and their errors √(uᵀCu), and likewise the length, whose u is the vector's own."""
    # In plain floats, which are several times faster than numpy's for three numbers.
    dx, dy, dh = vector_mm.tolist()
    (xx, xy, xh), (_, yy, yh), (_, _, hh) = covariance.tolist()
    length_mm = math.hypot(dx, dy, dh) or 1.0
    units = {name: each.tolist() for name, each in directions.items()}
    units[LENGTH] = (dx / length_mm, dy / length_mm, dh / length_mm)
    components = {}
    errors = {}
    for name, (x, y, h) in units.items():
        components[name] = x * dx + y * dy + h * dh + 0.0
        variance = x * x * xx + y * y * yy + h * h * hh + 2 * (x * y * xy + x * h * xh + y * h * yh)
        errors[name] = math.sqrt(max(variance, 0.0))
    return components, errors


def band_factor(point: Displacement) -> float:
    """Half the 95% confidence interval, in errors of the kind on which the verdicts rest."""
    errors = point.test_error_mm
    return max((point.band_mm[axis] / error for axis, error in errors.items() if error), default=0.0)


def _structure_shift(solution: Solution, point: Displacement, position: Position) -> StructureShift:
    assert point.cofactors
    shifts, roots = resolved(shift_vector_mm(point), point.cofactors.whole, known_directions(point, position))

    def error(component: str, unit_sigma: float) -> float | None:
        return unit_sigma * roots[component] if component in roots else None

    m0 = solution.m0_expected if solution.m0 is None else solution.m0
    band = band_factor(point) * solution.test_sigma
    return StructureShift(
        chainage=position.chainage_m,
        across=shifts.get(ACROSS),
        along=shifts.get(ALONG),
        m_across=error(ACROSS, m0),
        m_along=error(ALONG, m0),
        s_across=error(ACROSS, solution.test_sigma),
        s_along=error(ALONG, solution.test_sigma),
        band_across=error(ACROSS, band),
        band_along=error(ALONG, band),
    )


def in_structure_terms(solution: Solution) -> Solution:
    """With `on_structure` for each point that has a place along the axis, on every datum."""
    placed = positions(solution.network)
    if not placed:
        return solution

    def extended(points: dict[str, Displacement]) -> dict[str, Displacement]:
        return points | {
            name: with_fields(point, on_structure=_structure_shift(solution, point, placed[name]))
            for name, point in points.items()
            if name in placed and not point.on_structure
        }

    others = [replace(other, points=extended(other.points)) for other in solution.other_datums]
    return replace(solution, points=extended(solution.points), other_datums=others)
