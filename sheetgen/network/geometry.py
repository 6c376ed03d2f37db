"""What the observations would read, going by the coordinates alone."""

import math

from sheetgen.network.kinds import kind_named
from sheetgen.network.model import Network, Observation
from sheetgen.network.sights import rise_m, sight_m


def sloping_value(network: Network, kind: str, level_m: float, up_m: float) -> float:
    return kind_named(kind).sloping_value(network, level_m, up_m)


def computed_value(network: Network, observation: Observation) -> float | None:
    """In the large unit, a direction as its azimuth. None where coordinates do not tell."""
    return observation.traits.computed_value(network, observation)


def initial_value(network: Network, observation: Observation) -> float:
    """The baseline's reading, or a stand-in from the coordinates where it has none."""
    if observation.value is not None:
        return observation.value
    return computed_value(network, observation) or 0.0


def sight_length_m(network: Network, observation: Observation) -> float:
    """The shortest line of sight it uses."""
    ends = [end for end in (observation.target, observation.backsight) if end]
    return min(
        math.hypot(
            abs(sight_m(network, observation.station, end)),
            rise_m(network, observation.station, end) if observation.traits.is_sloping else 0.0,
        )
        for end in ends
    )


def measured_sights_m(network: Network) -> dict[tuple[str, str], tuple[float, float]]:
    """Each sloping sight's level and upward parts, from the baseline's readings where it has them.

    A change of instrument height needs the sight's slope more closely than rough coordinates give it.
    """
    sights: dict[tuple[str, str], tuple[float, float]] = {}
    for observation in network.observations:
        if not observation.traits.is_sloping:
            continue
        ends = observation.station, observation.target
        level_m, rise = sights.get(ends) or (abs(sight_m(network, *ends)), rise_m(network, *ends))
        length_m = math.hypot(level_m, rise + observation.raised_m)
        zenith_rad = math.atan2(level_m, rise + observation.raised_m)
        if observation.value is not None and observation.traits.is_distance:
            length_m = observation.value
        elif observation.value is not None and observation.traits.is_zenith:
            zenith_rad = network.angle_units.radians(observation.value)
        sights[ends] = length_m * math.sin(zenith_rad), length_m * math.cos(zenith_rad) - observation.raised_m
    return sights
