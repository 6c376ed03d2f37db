"""Observations of the lean of an instrument's axis, after Janusz (1962)."""

from __future__ import annotations

import math
from abc import abstractmethod
from typing import TYPE_CHECKING

from sheetgen.network.kinds.kind import Gradient, Kind
from sheetgen.network.kinds.sloping import Zenith
from sheetgen.network.sights import heading_rad

if TYPE_CHECKING:
    from sheetgen.network.model import Network, Observation


class AxisZenith(Zenith):
    """Counted from the instrument's axis, with no compensator."""

    name = "axis-zenith"
    aliases = ()
    symbol = "za"
    measures_tilt = True

    def tilt_terms(self, network: Network, observation: Observation) -> dict[str, float]:
        beta = heading_rad(network, observation, observation.target)
        return {"U": -math.sin(beta), "V": math.cos(beta)}


class TiltReading(Kind):
    sees = ""
    fixes = ()
    measures_tilt = True
    is_tilt_reading = True

    def legs(self, network: Network, observation: Observation) -> list[Gradient]:
        return []

    @abstractmethod
    def tilt_terms(self, network: Network, observation: Observation) -> dict[str, float]: ...

    def moving_points(self, observation: Observation) -> tuple[str, ...]:
        return ()


class Bubble(TiltReading):
    name = "bubble"
    aliases = ("libela",)
    symbol = "b"
    quantity = "division"

    def tilt_terms(self, network: Network, observation: Observation) -> dict[str, float]:
        """The bubble runs to the high side: to the right when the axis leans to the left of the sight."""
        beta = heading_rad(network, observation, observation.target)
        sign = -1 if network.bubble_grows == "right" else 1
        division = network.level_division or 1.0
        return {"U": sign * math.cos(beta) / division, "V": sign * math.sin(beta) / division}


class Circle(TiltReading):
    name = "circle"
    symbol = "c"
    quantity = "angle"
    has_arbitrary_zero = True

    def tilt_terms(self, network: Network, observation: Observation) -> dict[str, float]:
        """A clamped telescope tips down when the axis leans along the sight."""
        beta = heading_rad(network, observation, observation.target)
        sign = 1 if network.circle_grows == "down" else -1
        return {"W": 1.0, "U": sign * math.sin(beta), "V": -sign * math.cos(beta)}
