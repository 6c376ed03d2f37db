"""From two surveys to two adjusted epochs that lie on each other, and which of their stations are free."""

from collections.abc import Collection
from dataclasses import replace
from itertools import combinations

import numpy as np

from sheetgen.adjustment.separate.joint import Pair
from sheetgen.adjustment.separate.single import Fitted, fit_epoch
from sheetgen.adjustment.separate.starting import with_starting_coordinates
from sheetgen.errors import InputError, Place, describe, refusal
from sheetgen.network.model import Network

# Fixed points that agree within this are near enough to each other for the linear search for stable points.
ROUGHLY_STILL_M = 0.02
# No pillar is taken to have moved by more than ten times `largest_shift`, which by default makes 0.1 m.
FAR_IN_LARGEST_SHIFTS = 10.0
LEAST_FAR_MM = 100.0


def with_role(network: Network, names: Collection[str], role: str) -> Network:
    return replace(
        network, points=network.points | {name: replace(network.points[name], role=role) for name in names}
    )


def only_epoch(network: Network, is_initial: bool) -> Network:
    own = (each for each in network.observations if each.is_initial == is_initial)
    return replace(network, observations=tuple(own))


def observed_points(network: Network) -> set[str]:
    return {name for each in network.observations for name in each.named_points}


def possible_tripods(network: Network) -> list[str]:
    """Auxiliary points, and fixed ones that are only stood on, as a Gama file's stations often are."""
    sighted = {
        name
        for each in network.observations
        for name in (each.named_points if each.traits.is_levelled else each.named_points[1:])
    }
    return [
        point.id
        for point in network.points.values()
        if point.role == "auxiliary" or (point.role == "fixed" and point.id not in sighted)
    ]


def fit_both(network: Network, epoch_place: Place) -> Pair:
    """`network` holds the observations of both epochs."""
    before = only_epoch(network, is_initial=True)
    now = only_epoch(network, is_initial=False)
    # Rough coordinates of a mark that only one epoch sights would pass for a movement of all the rest.
    shared = observed_points(before) & observed_points(now)
    lone_marks = [
        name for name in network.with_role("held") if name not in shared and not network.exact_marks
    ]
    before = with_role(before, lone_marks, "target")
    initial = _fit_alone(with_starting_coordinates(before, ()), network.place, "the baseline")
    movable = [*network.with_role("free"), *possible_tripods(network)]
    start = with_starting_coordinates(replace(now, points=initial.network.points), movable)
    pair = Pair(network, initial, _fit_alone(start, epoch_place, "this epoch")).with_marks_fitted()
    return pair.aligned(_roughly_still(pair))


def _fit_alone(start: Network, place: Place, which: str) -> Fitted:
    cause = f"{which} cannot be adjusted on its own"
    if not start.observations:
        raise refusal(
            place,
            f"{cause}, as none of its observations is left between points that can be located",
            "Check its ids and what is excluded. "
            "A new station needs directions to three known points, or to two with distances",
        )
    try:
        return fit_epoch(start)
    except InputError as fault:
        raise InputError(describe(place, cause, "See the next message"), *fault.problems) from None


def _roughly_still(pair: Pair) -> list[str]:
    """The fixed points that agree with the pair of them that most agree with.

    A fit to all would let one point that is metres away turn the epoch by more than linear tests can undo.
    """
    fixed = [name for name in pair.network.with_role("fixed") if name in pair.axes]
    in_plan = [name for name in fixed if "x" in pair.axes[name]]
    before, now = (
        np.array([each.network.points[name].plan_m for name in in_plan])
        for each in (pair.initial, pair.current)
    )
    has_scale = all("scale" not in each.adjustment.datum.names for each in (pair.initial, pair.current))
    best_gaps_m = np.full(len(in_plan), ROUGHLY_STILL_M)
    for first, second in combinations(range(len(in_plan)), 2):
        if min(abs(now[second] - now[first]), abs(before[second] - before[first])) < ROUGHLY_STILL_M:
            continue
        turn = (before[second] - before[first]) / (now[second] - now[first])
        turn /= abs(turn) if has_scale else 1.0
        gaps_m = np.minimum(np.abs(turn * (now - now[first]) - (before - before[first])), ROUGHLY_STILL_M)
        if gaps_m.sum() < best_gaps_m.sum():
            best_gaps_m = gaps_m
    astray = {name for name, gap_m in zip(in_plan, best_gaps_m, strict=True) if gap_m >= ROUGHLY_STILL_M}
    still = [name for name in fixed if name not in astray]
    return still if pair.current.adjustment.datum.is_fixed_by(still) else fixed


def far_limit_mm(network: Network) -> float:
    return max(LEAST_FAR_MM, FAR_IN_LARGEST_SHIFTS * network.largest_shift_mm)


def far_stations_mm(pair: Pair) -> dict[str, float]:
    """How far each point that must have been set up anew is from its last place."""
    limit_mm = far_limit_mm(pair.network)
    distances_mm = {
        name: pair.distance_mm(name) for name in possible_tripods(pair.network) if name in pair.axes
    }
    return {name: distance_mm for name, distance_mm in distances_mm.items() if distance_mm > limit_mm}
