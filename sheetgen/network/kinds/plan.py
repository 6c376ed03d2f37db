"""Observations in plan: bearings and horizontal distances."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from sheetgen.network.kinds.kind import CONSTANT, SCALE, Gradient, Kind
from sheetgen.network.sights import azimuth_rad, heading_rad, rise_m, sight_m
from sheetgen.notation import wrap

if TYPE_CHECKING:
    from sheetgen.network.model import Network, Observation


def _bearing_gradient(network: Network, start: str, end: str) -> complex:
    """The method's (−a, −b) = ρ·(−ΔY, ΔX)/d², as x + iy, in the small unit per mm."""
    sight = sight_m(network, start, end)
    return network.sense * 1j * sight / abs(sight) ** 2 * network.angle_units.small_per_radian / 1000


class Bearing(Kind):
    """The bearing of the target, less that of the backsight if there is one."""

    quantity = "angle"
    sees = "xy"
    is_bearing = True

    def legs(self, network: Network, observation: Observation) -> list[Gradient]:
        station = observation.station
        target = observation.target
        backsight = observation.backsight
        legs = [Gradient(station, target, _bearing_gradient(network, station, target))]
        if self.needs_backsight:
            legs.append(Gradient(station, backsight, -_bearing_gradient(network, station, backsight)))
        return legs

    def computed_value(self, network: Network, observation: Observation) -> float:
        """A direction comes out as its azimuth."""
        turn_rad = azimuth_rad(network, observation.station, observation.target)
        if self.needs_backsight:
            turn_rad -= azimuth_rad(network, observation.station, observation.backsight)
        return network.angle_units.from_radians(turn_rad) % network.angle_units.circle


class RelativeBearing(Bearing):
    fixes = ()
    is_relative_bearing = True

    def tilt_terms(self, network: Network, observation: Observation) -> dict[str, float]:
        """A lean across a sight turns it by the lean times the tangent of its elevation."""
        station = observation.station
        sense = 1 if network.clockwise else -1
        turned = 0j
        for towards, sign in ((observation.target, 1), (observation.backsight, -1)):
            if towards:
                beta = heading_rad(network, observation, towards)
                steepness = rise_m(network, station, towards) / abs(sight_m(network, station, towards))
                turned -= sign * steepness * complex(math.cos(beta), math.sin(beta)) * sense
        return {"U": turned.real, "V": turned.imag}


class Direction(RelativeBearing):
    name = "direction"
    aliases = ("dir", "hz", "kierunek")
    has_orientation = True
    has_arbitrary_zero = True

    def in_face_one(self, value: float, face: int, circle: float, like: float | None = None) -> float:
        # Some field books write face II with the half circle already taken off.
        turned = face == 2 if like is None else abs(wrap(value - like, circle)) > circle / 4
        return (value - circle / 2) % circle if turned else value


class Angle(RelativeBearing):
    name = "angle"
    aliases = ("kąt",)
    needs_backsight = True

    def sight(self, station: str, target: str, backsight: str) -> str:
        return f"{station}: {backsight}→{target}"


class Azimuth(Bearing):
    name = "azimuth"
    aliases = ("azymut",)
    symbol = "a"
    fixes = ("rotation",)


class Distance(Kind):
    name = "distance"
    aliases = ("dist", "horizontal_distance", "odległość", "długość")
    symbol = "d"
    quantity = "length"
    sees = "xy"
    fixes = ("scale",)
    other_sigma_keys = ("distance_ppm",)
    reversed_sign = 1.0
    is_distance = True

    def legs(self, network: Network, observation: Observation) -> list[Gradient]:
        sight = sight_m(network, observation.station, observation.target)
        return [Gradient(observation.station, observation.target, sight / abs(sight))]

    def epoch_terms(self, network: Network, observation: Observation) -> dict[str, float]:
        """1 ppm is 1 mm in each km."""
        return {SCALE: self.computed_value(network, observation) / 1000, CONSTANT: 1.0}

    def computed_value(self, network: Network, observation: Observation) -> float:
        return abs(sight_m(network, observation.station, observation.target))
