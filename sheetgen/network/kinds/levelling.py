"""Height differences, target minus station. network/trigonometric.py reduces the trigonometric ones."""

from __future__ import annotations

from typing import TYPE_CHECKING

from sheetgen.network.kinds.kind import Gradient, Kind
from sheetgen.network.sights import rise_m

if TYPE_CHECKING:
    from sheetgen.network.model import Network, Observation


class Levelled(Kind):
    quantity = "length"
    sees = "h"
    fixes = ("tilt",)
    is_levelled = True

    def legs(self, network: Network, observation: Observation) -> list[Gradient]:
        return [Gradient(observation.station, observation.target, up=1.0)]

    def computed_value(self, network: Network, observation: Observation) -> float | None:
        ends = observation.station, observation.target
        known = all(network.points[point].h_m is not None for point in ends)
        return rise_m(network, *ends) if known else None


class Height(Levelled):
    name = "height"
    aliases = ("dh", "height_difference", "levelling", "przewyższenie", "niwelacja")
    symbol = "h"
    other_sigma_keys = ("height_per_km",)
    reversed_sign = -1.0
    is_weighted_by_section = True


class Trigonometric(Levelled):
    other_sigma_keys = ("refraction",)
    is_trigonometric = True


class Reciprocal(Trigonometric):
    name = "reciprocal"
    symbol = "hr"
    is_reciprocal = True


class Middle(Trigonometric):
    name = "middle"
    symbol = "hm"
