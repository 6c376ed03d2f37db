"""Coordinates to start an epoch's iteration from, for points that are new or no longer where they were."""

import cmath
import math
from collections.abc import Collection, Iterable
from dataclasses import replace

import numpy as np

from sheetgen.adjustment.separate.misclosures import relative_misclosures
from sheetgen.network.consistency import SHORTEST_SIGHT_M, needing_plan
from sheetgen.network.model import Network, Observation
from sheetgen.network.selection import without
from sheetgen.network.sights import sight_m

# A station whose sights miss by this share of their length is located afresh. From nearer, iteration is safe.
ASTRAY_SHARE = 0.02
# Two distances fit two places, so a search needs a third observation to choose between them.
FEWEST_FOR_SEARCH = 3
SEARCH_STARTS = 8


def with_starting_coordinates(network: Network, movable: Collection[str]) -> Network:
    """`movable` stations may stand anywhere. Observations of points that cannot be located are left out."""
    in_plan = needing_plan(network)
    astray = [name for name in movable if name in in_plan and _is_astray(network, name)]
    lost = [name for name in network.points if name in in_plan and not network.points[name].located]
    if lost or astray:
        network = _located(network, [*lost, *astray])
    unplaced = [
        each
        for each in network.observations
        if not each.traits.is_levelled and not _are_located(network, each.named_points)
    ]
    return _with_heights(without(network, unplaced), astray)


def _are_located(network: Network, names: Iterable[str]) -> bool:
    return all(network.points[name].located for name in names)


def _in_plan(network: Network, observations: Iterable[Observation]) -> Network:
    """Those between located points that need no heights."""
    usable = (
        each
        for each in observations
        if each.traits.is_horizontal and _are_located(network, each.named_points)
    )
    return replace(network, observations=tuple(usable))


def _is_astray(network: Network, station: str) -> bool:
    if not network.points[station].located:
        return False
    own = [each for each in network.observations if each.station == station]
    shares = np.abs(relative_misclosures(_in_plan(network, own)))
    # One direction alone fits anywhere, and two say little: the station's last place is then no evidence.
    return len(shares) < FEWEST_FOR_SEARCH or bool(np.mean(shares > ASTRAY_SHARE) > 1 / 4)


def _placed(network: Network, name: str, plan_m: complex) -> Network:
    point = replace(network.points[name], x_m=plan_m.real, y_m=plan_m.imag)
    return replace(network, points=network.points | {name: point})


def _located(network: Network, wanted: list[str]) -> Network:
    """A point that the observations do not place keeps what coordinates it had."""
    # SciPy's optimiser is slow to import, and is not needed while the stations stay near their places.
    from sheetgen.network.approximate import reachable_positions

    known = replace(
        network,
        points=network.points | {name: replace(network.points[name], x_m=None, y_m=None) for name in wanted},
    )
    while True:
        for name, plan_m in reachable_positions(known).items():
            known = _placed(known, name, plan_m)
        waiting = [name for name in wanted if not known.points[name].located]
        searched = ((name, _search(known, name)) for name in waiting)
        found = next(((name, plan_m) for name, plan_m in searched if plan_m is not None), None)
        last_places = [
            (name, network.points[name].plan_m) for name in waiting if network.points[name].located
        ]
        if not found and not last_places:
            return known
        for name, plan_m in [found] if found else last_places:
            known = _placed(known, name, plan_m)


def _search(network: Network, name: str) -> complex | None:
    """The place that best fits any mixture of distances, angles and azimuths, tried from all round."""
    from scipy.optimize import least_squares

    own = [each for each in network.observations if name in each.named_points]
    trial = _in_plan(_placed(network, name, 0j), own)
    if len(trial.observations) - len(trial.direction_sets) < FEWEST_FOR_SEARCH:
        return None
    others = {point for each in trial.observations for point in each.named_points} - {name}
    places_m = np.array([network.points[point].plan_m for point in sorted(others)])
    centre_m = places_m.mean()
    reach_m = max(float(np.abs(places_m - centre_m).max()), 1.0)

    def misfits(offset: np.ndarray) -> np.ndarray:
        return relative_misclosures(_placed(trial, name, centre_m + reach_m * complex(*offset)))

    starts = [
        cmath.rect(radius, math.tau * step / SEARCH_STARTS)
        for radius in (0.5, 2.0)
        for step in range(SEARCH_STARTS)
    ]
    best = min((least_squares(misfits, [at.real, at.imag]) for at in starts), key=lambda fit: fit.cost)
    place_m = complex(centre_m + reach_m * complex(*best.x))
    is_apart = np.abs(places_m - place_m).min() > SHORTEST_SIGHT_M
    return place_m if is_apart and np.abs(best.fun).max() < ASTRAY_SHARE else None


def _with_heights(network: Network, astray: Collection[str]) -> Network:
    """Carried along levelled sections and zenith angles. A part that no height reaches starts from zero."""
    wanted = dict.fromkeys(
        name for each in network.observations if "h" in each.traits.sees for name in each.named_points
    )
    heights_m = {
        name: height_m
        for name in wanted
        if (height_m := network.points[name].h_m) is not None and name not in astray
    }
    rises_m: dict[str, list[tuple[str, float]]] = {name: [] for name in wanted}
    for each in network.observations:
        if each.value is not None and (each.traits.is_levelled or each.traits.is_zenith):
            rise_m = each.value
            if each.traits.is_zenith:
                level_m = abs(sight_m(network, each.station, each.target))
                rise_m = level_m / math.tan(network.angle_units.radians(each.value)) - each.raised_m
            rises_m[each.station].append((each.target, rise_m))
            rises_m[each.target].append((each.station, -rise_m))
    for start in [*heights_m, *wanted]:
        heights_m.setdefault(start, network.points[start].h_m or 0.0)
        reached = [start]
        for here in reached:
            for there, rise_m in rises_m[here]:
                if there not in heights_m:
                    heights_m[there] = heights_m[here] + rise_m
                    reached.append(there)
    points = {name: replace(network.points[name], h_m=height_m) for name, height_m in heights_m.items()}
    return replace(network, points=network.points | points)
