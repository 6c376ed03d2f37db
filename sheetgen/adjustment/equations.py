"""Observation equations: v = A·x − dl, with shifts in mm and each row in its kind's small unit.

Every observation is a sum of legs. A leg multiplies the shift of its end minus the shift of its start by a
gradient, so a direction has one leg, and an angle or an offset from a line has two.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sheetgen.network.geometry import azimuth_rad, rise_m, sight_m
from sheetgen.network.kinds import ALIGNMENT, END_SHIFTS, KINDS, LEVELLED, TILT, TILT_READINGS, ZENITHS
from sheetgen.network.model import Network, Observation

ORIENTATION = "ω"
PARALLEL_WITHIN_RAD = 0.02


class Unknown(NamedTuple):
    """A point's shift along x, y, h or p (across its line), or a set-up's ω, U, V or W."""

    point: str
    axis: str
    visit: int = 0

    @property
    def is_shift(self) -> bool:
        return self.visit == 0

    @property
    def symbol(self) -> str:
        return self.axis if self.axis in "UVW" else f"d{self.axis}"

    @property
    def owner(self) -> str:
        return self.point if self.visit <= 1 else f"{self.point}({self.visit})"

    def __str__(self) -> str:
        return f"{self.symbol} {self.owner}"


class Leg(NamedTuple):
    start: str  # empty where a shift is observed outright
    end: str
    gradient: dict[str, float]  # by axis, per mm


@dataclass(frozen=True)
class Equations:
    network: Network
    axes: dict[str, str]  # the components of each observed point, held marks included
    normals: dict[str, complex]  # the direction of p, for points that have one
    legs: list[list[Leg]]
    setup_terms: list[dict[Unknown, float]]
    column: dict[Unknown, int]
    design: np.ndarray

    @property
    def unknowns(self) -> list[Unknown]:
        return list(self.column)

    def columns_of(self, *points: str) -> list[int]:
        shifts = (Unknown(point, axis) for point in points for axis in self.axes.get(point, ""))
        return [self.column[shift] for shift in shifts if shift in self.column]

    def held_columns(self, mark: str) -> np.ndarray:
        """The columns of A that a held mark would have, were it free."""
        block = np.zeros((len(self.legs), len(self.axes[mark])))
        for row, legs in enumerate(self.legs):
            for leg in legs:
                if sign := (leg.end == mark) - (leg.start == mark):
                    block[row] += [sign * leg.gradient.get(axis, 0.0) for axis in self.axes[mark]]
        return block


def _bearing_gradient(network: Network, start: str, end: str) -> complex:
    """The method's (−a, −b) = ρ·(−ΔY, ΔX)/d², as x + iy."""
    sight = sight_m(network, start, end)
    return network.sense * 1j * sight / abs(sight) ** 2 * network.angle_units.small_per_radian / 1000


def _line_normal(network: Network, observation: Observation) -> complex:
    """To the right, looking along the line from the station."""
    line = sight_m(network, observation.station, observation.backsight)
    return network.handedness * 1j * line / abs(line)


def _alignment_legs(network: Network, each: Observation) -> list[tuple[str, str, complex, float]]:
    """Lazzarini: p = (shift of the point) − (1 − t)·(shift of the start) − t·(shift of the end)."""
    across, up = (_line_normal(network, each), 0.0) if KINDS[each.kind].sees == "p" else (0j, 1.0)
    if each.kind in END_SHIFTS:
        return [("", each.target, across, up)]
    line = sight_m(network, each.station, each.backsight)
    share = (sight_m(network, each.station, each.target) / line).real
    if KINDS[each.kind].quantity == "angle":
        per_mm = network.angle_units.small_per_radian / (1000 * share * abs(line))
        # Clockwise is to the right in front of the station, and up is up on either side.
        across, up = across * per_mm * (1 if network.clockwise else -1), up * abs(per_mm)
    return [
        (each.station, each.target, across, up),
        (each.station, each.backsight, -share * across, -share * up),
    ]


def _raw_legs(network: Network, each: Observation) -> list[tuple[str, str, complex, float]]:
    """Each as (start, end, gradient in plan, gradient in height)."""
    kind, ends = each.kind, (each.station, each.target)
    if kind in TILT_READINGS:
        return []
    if kind in LEVELLED:
        return [(*ends, 0j, 1.0)]
    if kind in ALIGNMENT:
        return _alignment_legs(network, each)
    if kind in ("direction", "azimuth", "angle"):
        legs = [(*ends, _bearing_gradient(network, *ends), 0.0)]
        if kind == "angle":
            legs.append(
                (each.station, each.backsight, -_bearing_gradient(network, each.station, each.backsight), 0.0)
            )
        return legs
    sight = sight_m(network, *ends)
    up_m = 0.0 if kind == "distance" else rise_m(network, *ends) + each.raised_m
    length_m = math.hypot(abs(sight), up_m)
    if kind not in ZENITHS:
        return [(*ends, sight / length_m, up_m / length_m)]
    per_mm = network.angle_units.small_per_radian / (1000 * length_m**2)
    return [(*ends, per_mm * up_m * sight / abs(sight), -per_mm * abs(sight))]


def heading_rad(network: Network, observation: Observation, towards: str) -> float:
    """β: clockwise from the station's first direction."""
    if observation.heading is not None:
        turn_rad = network.angle_units.radians(observation.heading)
    else:
        zero = network.observations[network.direction_sets[observation.setup][0]].target
        turn_rad = azimuth_rad(network, observation.station, towards) - azimuth_rad(
            network, observation.station, zero
        )
    return turn_rad if network.clockwise else -turn_rad


def _tilt_terms(network: Network, each: Observation) -> dict[str, float]:
    """Janusz (1962): U is the axis's lean towards β = 90°, V its lean towards β = 180°."""
    if each.kind in ("direction", "angle"):
        turned = 0j
        for towards, sign in ((each.target, 1), (each.backsight, -1)):
            if towards:
                beta = heading_rad(network, each, towards)
                steepness = rise_m(network, each.station, towards) / abs(
                    sight_m(network, each.station, towards)
                )
                turned -= (
                    sign
                    * steepness
                    * complex(math.cos(beta), math.sin(beta))
                    * (1 if network.clockwise else -1)
                )
        return {"U": turned.real, "V": turned.imag}
    if each.kind not in TILT:
        return {}
    beta = heading_rad(network, each, each.target)
    if each.kind == "bubble":
        # The bubble runs to the high side: to the right when the axis leans to the left of the sight.
        sign = -1 if network.bubble_grows == "right" else 1
        division = network.level_division or 1.0
        return {"U": sign * math.cos(beta) / division, "V": sign * math.sin(beta) / division}
    if each.kind == "circle":
        # A clamped telescope tips down when the axis leans along the sight.
        sign = 1 if network.circle_grows == "down" else -1
        return {"W": 1.0, "U": sign * math.sin(beta), "V": -sign * math.cos(beta)}
    return {"U": -math.sin(beta), "V": math.cos(beta)}


def _parallel(first: complex, second: complex) -> bool:
    return abs((first / second).imag) < PARALLEL_WITHIN_RAD


def first_lines(network: Network) -> list[Observation]:
    """Of each family of parallel alignment lines, the first row. Its right-hand side is the family's +p."""
    lines: dict[complex, Observation] = {}
    for each in (each for each in network.observations if KINDS[each.kind].sees == "p"):
        own = _line_normal(network, each)
        if not any(_parallel(own, normal) for normal in lines):
            lines[own] = each
    return list(lines.values())


def _components(network: Network) -> tuple[dict[str, str], dict[str, complex]]:
    """A point seen only across parallel lines has the one component p: nothing is known along them."""
    seen: dict[str, set[str]] = {}
    lines = [_line_normal(network, each) for each in first_lines(network)]
    normals: dict[str, complex] = {}
    for each in network.observations:
        for point in each.moving_points:
            seen.setdefault(point, set()).update(KINDS[each.kind].sees)
        if KINDS[each.kind].sees == "p":
            own = _line_normal(network, each)
            normal = next(line for line in lines if _parallel(own, line))
            for point in each.moving_points:
                if normals.setdefault(point, normal) != normal:
                    seen[point].update("xy")
    axes = {
        point: "".join(axis for axis in ("xyh" if "x" in seen[point] else "ph") if axis in seen[point])
        for point in network.points
        if point in seen
    }
    return axes, {point: normal for point, normal in normals.items() if "p" in axes[point]}


def build_equations(network: Network) -> Equations:
    axes, normals = _components(network)
    tilted = {
        each.setup
        for each in network.observations
        if each.kind in TILT and each.setup in network.direction_sets
    }
    all_legs, setup_terms = [], []
    for each in network.observations:
        legs = []
        for start, end, plan, up in _raw_legs(network, each):
            gradient = {"x": plan.real, "y": plan.imag, "h": up}
            if normal := normals.get(end, normals.get(start)):
                gradient["p"] = (plan * normal.conjugate()).real
            sees = KINDS[each.kind].sees.replace("p", "xyp")
            used = axes.get(start, "") + axes[end]
            legs.append(Leg(start, end, {axis: gradient[axis] for axis in sees if axis in used}))
        terms = {ORIENTATION: -1.0} if each.kind == "direction" else {}
        terms |= _tilt_terms(network, each) if each.setup in tilted else {}
        all_legs.append(legs)
        setup_terms.append({Unknown(each.station, axis, each.visit): value for axis, value in terms.items()})
    of_setups = sorted(
        dict.fromkeys(key for terms in setup_terms for key in terms), key=lambda key: key.axis != ORIENTATION
    )
    shifts = [
        Unknown(point, axis) for point in axes if network.points[point].role != "held" for axis in axes[point]
    ]
    column = {unknown: index for index, unknown in enumerate([*of_setups, *shifts])}
    design = np.zeros((len(all_legs), len(column)))
    for row, (legs, terms_of_setup) in enumerate(zip(all_legs, setup_terms, strict=True)):
        for unknown, value in terms_of_setup.items():
            design[row, column[unknown]] = value
        for start, end, gradient in legs:
            for axis, value in gradient.items():
                for unknown, sign in ((Unknown(end, axis), 1), (Unknown(start, axis), -1)):
                    if unknown in column:
                        design[row, column[unknown]] += sign * value
    return Equations(network, axes, normals, all_legs, setup_terms, column, design)
