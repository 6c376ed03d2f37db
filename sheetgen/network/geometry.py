"""What the observations would read, going by the coordinates alone."""

import cmath
import math

from sheetgen.network.kinds import LEVELLED, SLOPING, ZENITHS
from sheetgen.network.model import Network, Observation


def sight_m(network: Network, start: str, end: str) -> complex:
    return network.points[end].plan_m - network.points[start].plan_m


def rise_m(network: Network, start: str, end: str) -> float:
    return (network.points[end].h_m or 0.0) - (network.points[start].h_m or 0.0)


def azimuth_rad(network: Network, start: str, end: str) -> float:
    """From north, in the sense in which the network's readings grow."""
    return cmath.phase(network.on_map(sight_m(network, start, end))) * (1 if network.clockwise else -1)


def sloping_value(network: Network, kind: str, level_m: float, up_m: float) -> float:
    if kind in ZENITHS:
        return network.angle_units.from_radians(math.atan2(level_m, up_m))
    return math.hypot(level_m, up_m)


def computed_value(network: Network, observation: Observation) -> float | None:
    """In the large unit, a direction as its azimuth. None where coordinates do not tell."""
    kind, station, target = observation.kind, observation.station, observation.target
    angles = network.angle_units
    if kind in LEVELLED:
        known = all(network.points[point].h_m is not None for point in (station, target))
        return rise_m(network, station, target) if known else None
    if kind in ("direction", "azimuth", "angle"):
        back_rad = azimuth_rad(network, station, observation.backsight) if kind == "angle" else 0.0
        return angles.from_radians(azimuth_rad(network, station, target) - back_rad) % angles.circle
    if kind == "distance":
        return abs(sight_m(network, station, target))
    if kind in SLOPING:
        up_m = rise_m(network, station, target) + observation.raised_m
        return sloping_value(network, kind, abs(sight_m(network, station, target)), up_m)
    return None


def initial_value(network: Network, observation: Observation) -> float:
    """The baseline's reading, or a stand-in from the coordinates where it has none."""
    if observation.value is not None:
        return observation.value
    return computed_value(network, observation) or 0.0


def sight_length_m(network: Network, observation: Observation) -> float:
    """The shortest line of sight it uses."""
    ends = [end for end in (observation.target, observation.backsight) if end]
    sloping = observation.kind in SLOPING
    return min(
        math.hypot(
            abs(sight_m(network, observation.station, end)),
            sloping * rise_m(network, observation.station, end),
        )
        for end in ends
    )


def measured_sights_m(network: Network) -> dict[tuple[str, str], tuple[float, float]]:
    """Each sloping sight's level and upward parts, from the baseline's readings where it has them.

    A change of instrument height needs the sight's slope more closely than rough coordinates give it.
    """
    sights: dict[tuple[str, str], tuple[float, float]] = {}
    for observation in network.observations:
        if observation.kind not in SLOPING:
            continue
        ends = observation.station, observation.target
        level_m, rise = sights.get(ends) or (abs(sight_m(network, *ends)), rise_m(network, *ends))
        length_m = math.hypot(level_m, rise + observation.raised_m)
        zenith_rad = math.atan2(level_m, rise + observation.raised_m)
        if observation.value is not None and observation.kind == "slope":
            length_m = observation.value
        elif observation.value is not None:
            zenith_rad = network.angle_units.radians(observation.value)
        sights[ends] = length_m * math.sin(zenith_rad), length_m * math.cos(zenith_rad) - observation.raised_m
    return sights
