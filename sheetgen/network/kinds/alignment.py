"""Alignment after Lazzarini: offsets from the line between station and backsight, and its ends' shifts."""

from __future__ import annotations

from typing import TYPE_CHECKING

from sheetgen.network.kinds.kind import Gradient, Kind
from sheetgen.network.sights import line_normal, sight_m

if TYPE_CHECKING:
    from sheetgen.network.model import Network, Observation


class Alignment(Kind):
    fixes = ()
    needs_backsight = True

    def _unit_vector(self, network: Network, observation: Observation) -> tuple[complex, float]:
        """The way it is counted, in plan and in height."""
        return (line_normal(network, observation), 0.0) if self.is_across_line else (0j, 1.0)


class FromLine(Alignment):
    is_offset = True

    def legs(self, network: Network, observation: Observation) -> list[Gradient]:
        """p = (shift of the point) − (1 − t)·(shift of the start) − t·(shift of the end)."""
        station = observation.station
        target = observation.target
        backsight = observation.backsight
        across, up = self._unit_vector(network, observation)
        line = sight_m(network, station, backsight)
        share = (sight_m(network, station, target) / line).real
        if self.is_angular:
            per_mm = network.angle_units.small_per_radian / (1000 * share * abs(line))
            # Clockwise is to the right in front of the station, and up is up on either side.
            across = across * per_mm * (1 if network.clockwise else -1)
            up *= abs(per_mm)
        return [
            Gradient(station, target, across, up),
            Gradient(station, backsight, -share * across, -share * up),
        ]


class EndShift(Alignment):
    quantity = "length"
    is_end_shift = True

    def legs(self, network: Network, observation: Observation) -> list[Gradient]:
        return [Gradient("", observation.target, *self._unit_vector(network, observation))]

    def moving_points(self, observation: Observation) -> tuple[str, ...]:
        return (observation.target,)


class Offset(FromLine):
    name = "offset"
    aliases = ("odchylenie", "odchyłka")
    symbol = "p"
    quantity = "length"
    sees = "p"


class OffsetAngle(FromLine):
    name = "offset-angle"
    symbol = "pa"
    quantity = "angle"
    sees = "p"


class Shift(EndShift):
    name = "shift"
    symbol = "ps"
    sees = "p"


class VerticalOffset(FromLine):
    name = "vertical-offset"
    symbol = "w"
    quantity = "length"
    sees = "h"


class VerticalOffsetAngle(FromLine):
    name = "vertical-offset-angle"
    symbol = "wa"
    quantity = "angle"
    sees = "h"


class VerticalShift(EndShift):
    name = "vertical-shift"
    symbol = "ws"
    sees = "h"
