"""A side's length and rise from mark to mark, as each set gives them from either end.

Set-ups with other heights are separate observations, so only this shows a wrong height or prism.
"""

import math
from collections.abc import Iterable
from statistics import fmean
from typing import Literal, NamedTuple

from sheetgen.network.agreement import standing_apart
from sheetgen.network.model import Network, Observation
from sheetgen.network.sets import Reading

# (1 − k)/2R, with a refraction of k = 0.13 and R = 6,371 km.
EARTH_DROP_PER_M = 0.87 / (2 * 6_371_000)
# Centring and taped heights are good to a millimetre or two at each end.
ALLOWED_M = 0.005
# For each metre of sight. Refraction bends one by up to some 15″, and the air changes one by up to 10 ppm.
ALLOWED_PER_M = {"rise": 7e-5, "length": 1e-5}


class Misfit(NamedTuple):
    what: Literal["rise", "length"]
    ends: tuple[str, str]
    spread_m: float
    sets: list[str]  # those that stand apart


def _level_and_rise_m(network: Network, read: list[Observation]) -> tuple[float, float] | None:
    circle = network.angle_units.circle
    zeniths = [each for each in read if each.traits.is_zenith]
    slopes_m = [each.value or 0.0 for each in read if each.traits.is_distance]
    if not zeniths or not slopes_m:
        return None
    zenith = fmean(each.traits.in_face_one(each.value or 0.0, 0, circle) for each in zeniths)
    zenith_rad = network.angle_units.radians(zenith)
    level_m = fmean(slopes_m) * math.sin(zenith_rad)
    rise_m = fmean(slopes_m) * math.cos(zenith_rad) + EARTH_DROP_PER_M * level_m**2
    return level_m, rise_m - fmean(each.raised_m for each in zeniths)


def misfitting_sides(network: Network, readings: Iterable[Reading]) -> list[Misfit]:
    sights: dict[tuple[str, str, str], list[Observation]] = {}
    for each, name, _ in readings:
        if each.traits.is_sloping and each.value is not None:
            sights.setdefault((each.station, each.target, name), []).append(each)
    lengths_m: dict[tuple[str, str], dict[str, float]] = {}
    rises_m: dict[tuple[str, str], dict[str, float]] = {}
    for (station, target, name), read in sights.items():
        if side_m := _level_and_rise_m(network, read):
            ends = min(station, target), max(station, target)
            lengths_m.setdefault(ends, {})[name] = side_m[0]
            rises_m.setdefault(ends, {})[name] = side_m[1] if station < target else -side_m[1]
    misfits = []
    for ends, own_m in lengths_m.items():
        length_m = fmean(own_m.values())
        # On a steep sight the two ends' verticals converge, which lengthens one level distance by this much.
        converging_m = 2 * EARTH_DROP_PER_M * length_m * max(map(abs, rises_m[ends].values()))
        for misfit in (_spread("rise", ends, rises_m[ends]), _spread("length", ends, own_m)):
            if misfit.spread_m > ALLOWED_M + ALLOWED_PER_M[misfit.what] * length_m + converging_m:
                misfits.append(misfit)
    return sorted(misfits, key=lambda each: -each.spread_m)


def new_misfits(network: Network, readings: list[Reading]) -> list[Misfit]:
    """An epoch's, less those that the baseline has alike, which cancel. Omitted heights give no rise."""
    misfits = misfitting_sides(network, readings)
    if not misfits:
        return []
    with_heights = misfitting_sides(network, (each for each in readings if each.observation.has_heights))
    misfits = [each for each in with_heights if each.what == "rise"] + [
        each for each in misfits if each.what == "length"
    ]
    baseline = (Reading(each, str(each.setup)) for each in network.observations)
    before_m = {(each.what, each.ends): each.spread_m for each in misfitting_sides(network, baseline)}
    return [
        each for each in misfits if abs(each.spread_m - before_m.get((each.what, each.ends), 0.0)) > ALLOWED_M
    ]


def _spread(what: Literal["rise", "length"], ends: tuple[str, str], by_set_m: dict[str, float]) -> Misfit:
    spread_m = max(by_set_m.values()) - min(by_set_m.values())
    return Misfit(what, ends, spread_m, standing_apart(by_set_m))
