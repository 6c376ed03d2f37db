"""Observations along a sloping sight, from the instrument to the target above their marks."""

from __future__ import annotations

import math
from abc import abstractmethod
from typing import TYPE_CHECKING

from sheetgen.network.kinds.kind import CONSTANT, EARTH_RADIUS_M, REFRACTION, SCALE, Gradient, Kind
from sheetgen.network.sights import rise_m, sight_m

if TYPE_CHECKING:
    from sheetgen.network.model import Network, Observation


def _up_m(network: Network, observation: Observation) -> float:
    return rise_m(network, observation.station, observation.target) + observation.raised_m


class Sloping(Kind):
    sees = "xyh"
    is_sloping = True

    @abstractmethod
    def sloping_value(self, network: Network, level_m: float, up_m: float) -> float: ...

    def computed_value(self, network: Network, observation: Observation) -> float:
        level_m = abs(sight_m(network, observation.station, observation.target))
        return self.sloping_value(network, level_m, _up_m(network, observation))

    def _per_ppm(self, network: Network, observation: Observation) -> float:
        """The change of the reading when the marks move apart by 1 ppm, which is 1 mm in each km.

        As the term of the scale, it makes a change of scale exactly a motion of the datum. That takes the
        heights above the marks to share the scale, at 0.001 mm per ppm and metre of their difference.
        """
        ends = observation.station, observation.target
        (leg,) = self.legs(network, observation)
        in_plan = (leg.plan.conjugate() * sight_m(network, *ends)).real
        return (in_plan + leg.up * rise_m(network, *ends)) / 1000


class Slope(Sloping):
    name = "slope"
    aliases = ("slope_distance", "s-distance", "odległość_skośna")
    symbol = "s"
    quantity = "length"
    fixes = ("scale",)
    other_sigma_keys = ("slope_ppm",)
    is_distance = True

    def legs(self, network: Network, observation: Observation) -> list[Gradient]:
        """The unit vector along the sight."""
        sight = sight_m(network, observation.station, observation.target)
        up_m = _up_m(network, observation)
        length_m = math.hypot(abs(sight), up_m)
        return [Gradient(observation.station, observation.target, sight / length_m, up_m / length_m)]

    def epoch_terms(self, network: Network, observation: Observation) -> dict[str, float]:
        return {SCALE: self._per_ppm(network, observation), CONSTANT: 1.0}

    def sloping_value(self, network: Network, level_m: float, up_m: float) -> float:
        return math.hypot(level_m, up_m)


class Zenith(Sloping):
    name = "zenith"
    aliases: tuple[str, ...] = ("zenith_angle", "z-angle", "kąt_zenitalny")
    symbol = "z"
    quantity = "angle"
    fixes = ("tilt",)
    is_zenith = True

    def legs(self, network: Network, observation: Observation) -> list[Gradient]:
        """z = atan(level / up), so dz = ρ·(up·d level − level·d up) / length²."""
        sight = sight_m(network, observation.station, observation.target)
        up_m = _up_m(network, observation)
        per_mm = network.angle_units.small_per_radian / (1000 * math.hypot(abs(sight), up_m) ** 2)
        plan = per_mm * up_m * sight / abs(sight)
        return [Gradient(observation.station, observation.target, plan, -per_mm * abs(sight))]

    def epoch_terms(self, network: Network, observation: Observation) -> dict[str, float]:
        """Refraction lifts a sight by the angle k·level/(2R)."""
        level_m = abs(sight_m(network, observation.station, observation.target))
        terms = {REFRACTION: -network.angle_units.small_per_radian * level_m / (2 * EARTH_RADIUS_M)}
        if observation.raised_m and any(kind.is_distance for kind in network.traits):
            terms[SCALE] = self._per_ppm(network, observation)
        return terms

    def sloping_value(self, network: Network, level_m: float, up_m: float) -> float:
        return network.angle_units.from_radians(math.atan2(level_m, up_m))

    def in_face_one(self, value: float, face: int, circle: float, like: float | None = None) -> float:
        return circle - value if value > circle / 2 else value
