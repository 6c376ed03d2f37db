"""The structure's axis as a curve, and where points stand along it. Places are x + iy, in metres."""

import cmath
import math
from functools import lru_cache, partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyder, polyval

from sheetgen.network.model import Network
from sheetgen.network.structure import Anchor

# The nearest sample starts the search for a foot, and the pieces between them add up to the chainage.
SAMPLES_PER_SPAN = 64
NEWTON_STEPS = 4
# From a cubic Bézier curve's four control points to its coefficients of 1, t, t² and t³.
BEZIER_TO_POWERS = np.array([[1, 0, 0, 0], [-3, 3, 0, 0], [3, -6, 3, 0], [-1, 3, -3, 1]])


class Foot(NamedTuple):
    """Of the perpendicular from a place to the axis."""

    chainage_m: float
    tangent: complex  # of length 1, towards greater chainage
    offset_m: float  # positive on the side of i × tangent


class Position(NamedTuple):
    """Of a point on the structure. The two directions are of length 1, in the network's axes."""

    chainage_m: float
    across: complex  # downstream
    along: complex


def _tangents(places: list[complex]) -> list[complex]:
    """At each place, that of the circle through it and its two neighbours; at an end, its next two."""
    chords = [end - start for start, end in pairwise(places)]
    if len(chords) == 1:
        return [chords[0] / abs(chords[0])] * 2
    inner = [before * after / (before + after) for before, after in pairwise(chords)]
    # A circle meets a chord at the same angle at both its ends.
    tangents = [chords[0] ** 2 / inner[0], *inner, chords[-1] ** 2 / inner[-1]]
    return [each / abs(each) for each in tangents]


def _handle(chord: complex, tangent: complex) -> complex:
    """From an end to its control point, in the cubic Bézier curve that best follows a circular arc."""
    return tangent * abs(chord) / (3 * math.cos(cmath.phase(tangent / chord) / 2) ** 2)


class _Curve:
    """Cubic Bézier curves end to end. Its parameter, the step, runs from 0 at the start by 1 for each.

    SciPy has this as BPoly, but importing that took a quarter of the time of `solve`.
    """

    def __init__(self, control_points: list[list[complex]]) -> None:
        self._coefficients = BEZIER_TO_POWERS @ np.array(control_points).T

    def __call__(self, steps: np.ndarray | float, derivative: int = 0) -> np.ndarray:
        spans = np.minimum(np.floor(steps).astype(int), self._coefficients.shape[1] - 1)
        return polyval(steps - spans, polyder(self._coefficients[:, spans], derivative), tensor=False)


class Axis:
    """A smooth cubic spline that follows a circle if its places lie on one. It is straight beyond its ends.

    An ordinary spline would make a parabola of three places on an arch, and be degrees off at the abutments.
    """

    def __init__(self, places: list[complex]) -> None:
        tangents = _tangents(places)
        spans = [
            [start, start + _handle(end - start, leaving), end - _handle(end - start, arriving), end]
            for start, end, leaving, arriving in zip(places, places[1:], tangents, tangents[1:], strict=False)
        ]
        self._curve = _Curve(spans)
        self._velocity = partial(self._curve, derivative=1)
        self._acceleration = partial(self._curve, derivative=2)
        self._steps = np.linspace(0, len(spans), len(spans) * SAMPLES_PER_SPAN + 1)
        self._samples = self._curve(self._steps)
        # The speed jumps where two spans meet, so each piece is measured by Gauss's rule, from within.
        self._chainages_m = np.cumsum([0.0, *self._lengths_m(self._steps[:-1], self._steps[1:])])
        self.length_m = float(self._chainages_m[-1])

    def _lengths_m(self, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
        middles = (starts + ends) / 2
        halves = (ends - starts) / 2
        speeds = [np.abs(self._velocity(middles + side * halves / math.sqrt(3))) for side in (-1, 1)]
        return halves * (speeds[0] + speeds[1])

    def trace(self) -> list[complex]:
        """Places close enough together to draw it."""
        return [complex(each) for each in self._samples]

    def foot(self, place: complex) -> Foot:
        nearest = int(np.argmin(np.abs(self._samples - place)))
        low = self._steps[max(nearest - 1, 0)]
        high = self._steps[min(nearest + 1, len(self._steps) - 1)]
        step = self._steps[nearest]
        for _ in range(NEWTON_STEPS):
            gap = complex(self._curve(step)) - place
            velocity = complex(self._velocity(step))
            slope = abs(velocity) ** 2 + (gap.conjugate() * complex(self._acceleration(step))).real
            if slope <= 0:
                break  # at the centre of an arch, from which every place on it is as near
            step = min(max(step - (gap.conjugate() * velocity).real / slope, low), high)
        velocity = complex(self._velocity(step))
        tangent = velocity / abs(velocity)
        rest_m = (place - complex(self._curve(step))) / tangent
        chainage_m = self._chainages_m[nearest] + self._lengths_m(self._steps[nearest], step) + rest_m.real
        return Foot(float(chainage_m), tangent, rest_m.imag)


@lru_cache(maxsize=4)
def axis_through(anchors: tuple[Anchor, ...]) -> Axis:
    return Axis([each.plan_m for each in anchors])


def structure_points(network: Network) -> list[str]:
    """Every target, and any other point that the axis or a group names, unless it is held."""
    named = {each.point for each in network.structure.axis}.union(*network.structure.groups.values())
    return [
        point.id
        for point in network.points.values()
        if point.role == "target" or (point.id in named and point.role != "held")
    ]


@lru_cache(maxsize=4)  # every epoch of a history asks for the same
def _positions(
    anchors: tuple[Anchor, ...], downstream: Anchor, places: tuple[complex, ...]
) -> list[Position]:
    axis = axis_through(anchors)
    turn = 1j if axis.foot(downstream.plan_m).offset_m > 0 else -1j
    return [Position(foot.chainage_m, foot.tangent * turn, foot.tangent) for foot in map(axis.foot, places)]


def positions(network: Network) -> dict[str, Position]:
    """Of the points on the structure that have coordinates. Without an axis there are none."""
    structure = network.structure
    if structure.downstream is None:
        return {}
    names = [name for name in structure_points(network) if network.points[name].located]
    places = tuple(network.points[name].plan_m for name in names)
    return dict(zip(names, _positions(structure.axis, structure.downstream, places), strict=True))
