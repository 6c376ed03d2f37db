"""How far each observation is from what the coordinates give."""

from statistics import median_low

import numpy as np

from sheetgen.network.model import Network, Observation
from sheetgen.network.sights import sight_m
from sheetgen.network.trigonometric import EARTH_RADIUS_M
from sheetgen.notation import wrap

# Gauss's mean coefficient of refraction, which total stations also assume.
REFRACTION = 0.13


def zenith_excess_rad(level_m: float) -> float:
    """(1 − k)·d / 2R: what curvature and refraction add to the zenith angle of a sight d metres long."""
    return (1 - REFRACTION) * level_m / (2 * EARTH_RADIUS_M)


def _gap(network: Network, observation: Observation) -> float:
    computed = observation.traits.computed_value(network, observation)
    assert computed is not None and observation.value is not None
    if observation.traits.is_zenith:
        level_m = abs(sight_m(network, observation.station, observation.target))
        computed += network.angle_units.from_radians(zenith_excess_rad(level_m))
    return observation.value - computed


def misclosures(network: Network) -> np.ndarray:
    """Observed minus computed, in each row's small unit. Each circle is oriented by its median direction."""
    gaps = np.array([_gap(network, each) for each in network.observations])
    circle = network.angle_units.circle
    for rows in network.direction_sets.values():
        first = gaps[rows[0]]
        gaps[rows] -= first + median_low(wrap(gap - first, circle) for gap in gaps[rows])
    for row, each in enumerate(network.observations):
        units = network.units(each.kind)
        gaps[row] = (wrap(gaps[row], circle) if units.circle else gaps[row]) * units.small_per_large
    return gaps


def relative_misclosures(network: Network) -> np.ndarray:
    """Angles in radians, and distances as shares of themselves."""
    per_unit = [
        network.angle_units.small_per_radian if each.traits.is_angular else 1000 * (each.value or 1.0)
        for each in network.observations
    ]
    return misclosures(network) / per_unit
