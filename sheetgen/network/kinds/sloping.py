"""Observations along a sloping sight, from the instrument to the target above their marks."""

from __future__ import annotations

import math
from abc import abstractmethod
from typing import TYPE_CHECKING

from sheetgen.network.kinds.kind import SCALE, Gradient, Kind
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
        """1 ppm is 1 mm in each km."""
        return {SCALE: self.computed_value(network, observation) / 1000}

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

    def sloping_value(self, network: Network, level_m: float, up_m: float) -> float:
        return network.angle_units.from_radians(math.atan2(level_m, up_m))

    def in_face_one(self, value: float, face: int, circle: float, like: float | None = None) -> float:
        return circle - value if value > circle / 2 else value
