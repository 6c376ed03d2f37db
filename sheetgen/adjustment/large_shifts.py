"""Shifts too large to believe, and the mistaken ids that the points' places then show."""

import math
from collections.abc import Mapping
from contextlib import suppress

import numpy as np

from sheetgen.adjustment.separate.pairing import far_limit_mm
from sheetgen.adjustment.separate.remarks import SAME_HEIGHT_M, SAME_PLACE_M
from sheetgen.adjustment.separate.starting import with_starting_coordinates
from sheetgen.adjustment.solution import Displacement
from sheetgen.errors import InputError
from sheetgen.network.free_stations import can_be_adjusted_alone
from sheetgen.network.model import Network
from sheetgen.notices import Notice

Places = Mapping[str, Mapping[str, float]]  # by point and axis, in metres
CODES = ("ids_exchanged", "at_other_point", "implausible_shift")
# A point is taken to stand at another's place only if that leaves at most this share of its shift.
UNEXPLAINED_SHARE = 0.1


def _distance_m(first: Mapping[str, float], second: Mapping[str, float]) -> float:
    return math.hypot(*(first[axis] - second[axis] for axis in first.keys() & second.keys()))


def _places_taken(network: Network, before: Places, now: Places) -> dict[str, str]:
    """By point that has left its place: the point at whose place in the baseline it stands."""
    lasting = [name for name in before if network.points[name].role != "free"]
    taken = {}
    for name in (each for each in lasting if each in now):
        shift_m = _distance_m(now[name], before[name])
        if 1000 * shift_m <= network.largest_shift_mm:
            continue
        misses_m = {
            other: _distance_m(now[name], before[other])
            for other in lasting
            if before[other].keys() >= before[name].keys()
        }
        nearest = min(misses_m, key=misses_m.__getitem__)
        same_place_m = SAME_PLACE_M if "x" in before[name] else SAME_HEIGHT_M
        if misses_m[nearest] < min(same_place_m, UNEXPLAINED_SHARE * shift_m):
            taken[name] = nearest
    return taken


def on_large_shifts(
    network: Network, points: Mapping[str, Displacement], before: Places, now: Places
) -> list[Notice]:
    """`points` have their shifts since the network's own baseline, with nothing carried."""
    limit_mm = far_limit_mm(network)
    large = [name for name, point in points.items() if point.size_mm > limit_mm]
    taken = _places_taken(network, before, now)
    warnings = []
    for name, other in taken.items():
        if taken.get(other) == name:
            if name < other:
                warnings.append(Notice("warning.ids_exchanged", point=name, other=other))
        # Heights alone coincide by chance, as when one mark of a crest settles to the level of the next.
        elif name in large or "x" in before[name]:
            warnings.append(Notice("warning.at_other_point", point=name, other=other))
    if large:
        warnings.append(Notice("warning.implausible_shift", points=large, limit_mm=limit_mm))
    return warnings


def on_large_differences(
    network: Network, points: Mapping[str, Displacement], unknowns: np.ndarray
) -> list[Notice]:
    """The same for an epoch solved by differences. Its `unknowns`, on the datum, spare most the search."""
    if math.sqrt(3) * np.abs(unknowns).max(initial=0.0) <= far_limit_mm(network):
        return []
    placed = network
    if can_be_adjusted_alone(network):
        with suppress(InputError):
            placed = with_starting_coordinates(network, ())
    before = {}
    now = {}
    for name, point in points.items():
        own = placed.points[name]
        given_m = {"x": own.x_m, "y": own.y_m, "h": own.h_m}
        before[name] = {axis: m for axis, m in given_m.items() if m is not None and axis in point.shift_mm}
        now[name] = {axis: m + point.shift_mm[axis] / 1000 for axis, m in before[name].items()}
    return on_large_shifts(network, points, before, now)
