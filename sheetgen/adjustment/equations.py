"""Observation equations: v = A·x − dl, with shifts in mm and each row in its kind's small unit.

Every observation is a sum of legs. A leg multiplies the shift of its end minus the shift of its start by a
gradient, so a direction has one leg, and an angle or an offset from a line has two. Beside its legs it
may have terms in the unknowns of its set-up and of the whole epoch. Each kind gives its own.
"""

from collections.abc import Collection
from dataclasses import dataclass, field
from enum import Enum
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from sheetgen.network.instrument import ERRORS, SYMBOLS
from sheetgen.network.kinds import ORIENTATION, TILT_UNKNOWNS
from sheetgen.network.model import Network, Observation
from sheetgen.network.sights import line_normal

EPOCH_UNKNOWNS = ERRORS
PARALLEL_WITHIN_RAD = 0.02


class Sort(Enum):
    SHIFT = "shift"  # of a point, along x, y, h or p (across its line)
    SETUP = "set-up"  # of one visit to a station: ω, U, V or W
    EPOCH = "epoch"  # of the whole epoch, such as the scale of its distances


@dataclass(frozen=True, slots=True)
class Unknown:
    """`Unknown(point, axis)` is a shift. The other sorts have their own constructors."""

    point: str
    axis: str
    visit: int = 0
    sort: Sort = field(default=Sort.SHIFT, compare=False)  # the other fields tell any two apart

    @classmethod
    def of_setup(cls, observation: Observation, name: str) -> Self:
        return cls(observation.station, name, observation.visit, Sort.SETUP)

    @classmethod
    def of_epoch(cls, name: str) -> Self:
        return cls("", name, sort=Sort.EPOCH)

    @property
    def is_shift(self) -> bool:
        return self.sort is Sort.SHIFT

    @property
    def symbol(self) -> str:
        if self.sort is Sort.EPOCH:
            return SYMBOLS[self.axis]
        return self.axis if self.axis in TILT_UNKNOWNS else f"d{self.axis}"

    @property
    def owner(self) -> str:
        return self.point if self.visit <= 1 else f"{self.point}({self.visit})"

    def __str__(self) -> str:
        return self.symbol if self.sort is Sort.EPOCH else f"{self.symbol} {self.owner}"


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
    epoch_terms: list[dict[Unknown, float]]
    column: dict[Unknown, int]
    design: np.ndarray

    @property
    def unknowns(self) -> list[Unknown]:
        return list(self.column)

    def columns_of(self, *points: str) -> list[int]:
        return [column for point in points for column in self._shift_columns.get(point, ())]

    @cached_property
    def _shift_columns(self) -> dict[str, list[int]]:
        return {
            point: [self.column[shift] for axis in axes if (shift := Unknown(point, axis)) in self.column]
            for point, axes in self.axes.items()
        }

    def held_columns(self, mark: str) -> np.ndarray:
        """The columns of A that a held mark would have, were it free."""
        block = np.zeros((len(self.legs), len(self.axes[mark])))
        for row, legs in enumerate(self.legs):
            for leg in legs:
                if sign := (leg.end == mark) - (leg.start == mark):
                    block[row] += [sign * leg.gradient.get(axis, 0.0) for axis in self.axes[mark]]
        return block


def _parallel(first: complex, second: complex) -> bool:
    return abs((first / second).imag) < PARALLEL_WITHIN_RAD


def first_lines(network: Network) -> list[Observation]:
    """Of each family of parallel alignment lines, the first row. Its right-hand side is the family's +p."""
    lines: dict[complex, Observation] = {}
    for each in (each for each in network.observations if each.traits.is_across_line):
        own = line_normal(network, each)
        if not any(_parallel(own, normal) for normal in lines):
            lines[own] = each
    return list(lines.values())


def _components(network: Network) -> tuple[dict[str, str], dict[str, complex]]:
    """A point seen only across parallel lines has the one component p: nothing is known along them."""
    seen: dict[str, set[str]] = {}
    lines = [line_normal(network, each) for each in first_lines(network)]
    normals: dict[str, complex] = {}
    for each in network.observations:
        for point in each.moving_points:
            seen.setdefault(point, set()).update(each.traits.sees)
        if each.traits.is_across_line:
            own = line_normal(network, each)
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


def _legs(
    network: Network, observation: Observation, axes: dict[str, str], normals: dict[str, complex]
) -> list[Leg]:
    """Its kind's gradients, along the components that its points have."""
    kind = observation.traits
    sees = "xyp" if kind.is_across_line else kind.sees
    legs = []
    for start, end, plan, up in kind.legs(network, observation):
        if (plan and "x" not in sees) or (up and "h" not in sees):
            raise ValueError(f"the equation of the kind '{kind.name}' has a component that `sees` omits")
        gradient = {"x": plan.real, "y": plan.imag, "h": up}
        if normal := normals.get(end, normals.get(start)):
            gradient["p"] = (plan * normal.conjugate()).real
        used = axes.get(start, "") + axes[end]
        legs.append(Leg(start, end, {axis: gradient[axis] for axis in sees if axis in used}))
    return legs


def _setup_terms(network: Network) -> list[dict[Unknown, float]]:
    tilted = {each.setup for each in network.observations if each.traits.measures_tilt}
    tilted &= network.direction_sets.keys()
    rows = []
    for each in network.observations:
        terms = each.traits.setup_terms(network, each)
        if each.setup in tilted:
            terms = terms | each.traits.tilt_terms(network, each)
        rows.append({Unknown.of_setup(each, name): value for name, value in terms.items()})
    return rows


def _epoch_terms(network: Network, estimate: Collection[str]) -> list[dict[Unknown, float]]:
    for name in estimate:
        if name not in EPOCH_UNKNOWNS:
            raise ValueError(f"'{name}' is not an unknown of an epoch. Choose from {EPOCH_UNKNOWNS}")
    if not estimate:
        return [{} for _ in network.observations]
    return [
        {
            Unknown.of_epoch(name): value
            for name, value in each.traits.epoch_terms(network, each).items()
            if name in estimate
        }
        for each in network.observations
    ]


def build_equations(network: Network, estimate: Collection[str] | None = None) -> Equations:
    """`estimate` names unknowns of the whole epoch, in place of the network's own.

    One on which no observation depends gets no column.
    """
    axes, normals = _components(network)
    legs = [_legs(network, each, axes, normals) for each in network.observations]
    axes = {
        point: free
        for point, seen in axes.items()
        if (free := "".join(axis for axis in seen if axis not in network.points[point].held_axes))
    }
    setup_terms = _setup_terms(network)
    epoch_terms = _epoch_terms(network, network.estimate if estimate is None else estimate)
    of_setups = sorted(
        dict.fromkeys(key for terms in setup_terms for key in terms), key=lambda key: key.axis != ORIENTATION
    )
    of_epoch = [key for key in map(Unknown.of_epoch, ERRORS) if any(key in terms for terms in epoch_terms)]
    shifts = [
        Unknown(point, axis) for point in axes if network.points[point].role != "held" for axis in axes[point]
    ]
    column = {unknown: index for index, unknown in enumerate([*of_setups, *of_epoch, *shifts])}
    design = np.zeros((len(legs), len(column)))
    for row, own_legs in enumerate(legs):
        for unknown, value in (setup_terms[row] | epoch_terms[row]).items():
            design[row, column[unknown]] = value
        for start, end, gradient in own_legs:
            for axis, value in gradient.items():
                for unknown, sign in ((Unknown(end, axis), 1), (Unknown(start, axis), -1)):
                    if unknown in column:
                        design[row, column[unknown]] += sign * value
    return Equations(network, axes, normals, legs, setup_terms, epoch_terms, column, design)
