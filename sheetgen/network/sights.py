"""The line from one point to another, going by the coordinates alone."""

from __future__ import annotations

import cmath
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sheetgen.network.model import Network, Observation


def sight_m(network: Network, start: str, end: str) -> complex:
    return network.points[end].plan_m - network.points[start].plan_m


def rise_m(network: Network, start: str, end: str) -> float:
    return (network.points[end].h_m or 0.0) - (network.points[start].h_m or 0.0)


def azimuth_rad(network: Network, start: str, end: str) -> float:
    """From north, in the sense in which the network's readings grow."""
    return cmath.phase(network.on_map(sight_m(network, start, end))) * (1 if network.clockwise else -1)


def heading_rad(network: Network, observation: Observation, towards: str) -> float:
    """β: clockwise from the station's first direction."""
    if observation.heading is not None:
        turn_rad = network.angle_units.radians(observation.heading)
    else:
        station = observation.station
        zero = network.observations[network.direction_sets[observation.setup][0]].target
        turn_rad = azimuth_rad(network, station, towards) - azimuth_rad(network, station, zero)
    return turn_rad if network.clockwise else -turn_rad


def line_normal(network: Network, observation: Observation) -> complex:
    """The unit vector to the right, looking along the line from the station to the backsight."""
    line = sight_m(network, observation.station, observation.backsight)
    return network.handedness * 1j * line / abs(line)
