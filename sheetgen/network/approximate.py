"""Coordinates for points that have none, from the baseline's directions and a few rough distances.

The work is done on the map (north + i·east), where clockwise readings add to a complex number's phase.
"""

import cmath
import math
from dataclasses import replace
from itertools import combinations, permutations

import numpy as np
from scipy.optimize import least_squares
from scipy.sparse import lil_matrix

from sheetgen.errors import listing, refusal
from sheetgen.network.model import Network
from sheetgen.network.sights import sight_m
from sheetgen.notices import Notice

# Unit vectors from one station towards its targets, all turned by the same unknown angle.
Bundle = tuple[str, dict[str, complex]]
Lengths = dict[frozenset[str], float]
Positions = dict[str, complex]
# Unit vectors from one point towards another, as they lie on the map.
Bearings = dict[tuple[str, str], complex]

FLATTEST_CUT_SINE = 0.02
# A rough distance is trusted this many times less than a direction, so that it gives scale but not shape.
ROUGH_DISTANCE_WEIGHT = 1e-3


def _bundles(network: Network) -> list[Bundle]:
    turn = 1 if network.clockwise else -1
    sets: dict[tuple[str, int], dict[str, complex]] = {}
    angles: list[Bundle] = []
    for each in network.observations:
        if each.value is not None and each.traits.is_relative_bearing:
            ray = cmath.rect(1.0, turn * network.angle_units.radians(each.value))
            if each.traits.needs_backsight:
                angles.append((each.station, {each.backsight: 1 + 0j, each.target: ray}))
            else:
                sets.setdefault(each.setup, {})[each.target] = ray
    return [(station, rays) for (station, _), rays in sets.items()] + angles


def _bearings(network: Network, bundles: list[Bundle]) -> Bearings:
    """Both ways along each azimuth, and along every sight that angles tie to one."""
    turn = 1 if network.clockwise else -1
    found = {
        (each.station, each.target): cmath.rect(1.0, turn * network.angle_units.radians(each.value))
        for each in network.observations
        if each.value is not None and each.traits.is_bearing and not each.traits.is_relative_bearing
    }
    bearings: Bearings = {}
    while found:
        bearings |= found | {(end, start): -ray for (start, end), ray in found.items()}
        found = {}
        for station, rays in bundles:
            if anchor := next((each for each in rays if (station, each) in bearings), None):
                zero = bearings[station, anchor] / rays[anchor]
                found |= {
                    (station, end): ray * zero for end, ray in rays.items() if (station, end) not in bearings
                }
    return bearings


def _lengths_m(network: Network) -> Lengths:
    zeniths = {
        (each.station, each.target): each.value for each in network.observations if each.traits.is_zenith
    }
    rough = {}
    measured = {}
    for each in network.observations:
        ends = frozenset((each.station, each.target))
        zenith = zeniths.get((each.station, each.target))
        if each.traits.is_relative_bearing and each.length_m:
            rough[ends] = each.length_m
        elif each.traits.is_distance and not each.traits.is_sloping and each.value:
            measured[ends] = each.value
        elif each.traits.is_distance and each.value and zenith:
            measured[ends] = each.value * math.sin(network.angle_units.radians(zenith))
    return {ends: length_m for ends, length_m in (rough | measured).items() if length_m > 0.001}


def _similarity(source: list[complex], target: list[complex]) -> tuple[complex, complex]:
    """(factor, shift) such that factor·source + shift fits target."""
    (factor, shift), *_ = np.linalg.lstsq(
        np.column_stack([source, np.ones(len(source))]), np.array(target), rcond=None
    )
    return complex(factor), complex(shift)


def _resection(bundle: Bundle, known: Positions, lengths_m: Lengths) -> complex | None:
    station, rays = bundle
    seen = [target for target in rays if target in known]
    ranged = [target for target in seen if frozenset((station, target)) in lengths_m]
    if len(ranged) >= 2:
        local = [rays[target] * lengths_m[frozenset((station, target))] for target in ranged]
        return _similarity(local, [known[target] for target in ranged])[1]
    if len(seen) < 3:
        return None
    # With w the unknown turn and q = station·w, each sight gives Im((target·w − q) / ray) = 0.
    centre = sum(known[target] for target in seen) / len(seen)
    size_m = max(abs(known[target] - centre) for target in seen) or 1.0
    pairs = [((known[target] - centre) / size_m / rays[target], -1 / rays[target]) for target in seen]
    _, strengths, vectors = np.linalg.svd(np.array([[w.imag, w.real, q.imag, q.real] for w, q in pairs]))
    turn, turned = complex(*vectors[-1, :2]), complex(*vectors[-1, 2:])
    return centre + size_m * turned / turn if strengths[2] > 1e-4 and abs(turn) > 1e-9 else None


def _intersection(rays: list[tuple[complex, complex]]) -> complex | None:
    best_sine, best = FLATTEST_CUT_SINE, None
    for (start, ray), (other_start, other_ray) in combinations(rays, 2):
        sine = (other_ray / ray).imag
        if abs(sine) > best_sine and start != other_start:
            best_sine, best = abs(sine), start - ray * ((other_start - start) / other_ray).imag / sine
    return best


def _trilaterations(known: Positions, lengths_m: Lengths) -> Positions:
    """The points with distances to three known ones that are not in line. Two would leave a mirror image."""
    circles: dict[str, list[tuple[complex, float]]] = {}
    for ends, length_m in lengths_m.items():
        for start, end in permutations(ends, 2):
            if start in known and end not in known:
                circles.setdefault(end, []).append((known[start], length_m))
    found = {}
    for point, ((origin, radius_m), *others) in sorted(circles.items()):
        # Taking the first circle's equation from each other's leaves a straight line.
        arms = np.array([[(at - origin).real, (at - origin).imag] for at, _ in others])
        right = [(radius_m**2 - other_m**2 + abs(at - origin) ** 2) / 2 for at, other_m in others]
        if len(others) >= 2:
            solution, _, rank, _ = np.linalg.lstsq(arms, right, rcond=FLATTEST_CUT_SINE)
            if rank == 2:
                found[point] = origin + complex(*solution)
    return found


def _grow(
    known: Positions, bundles: list[Bundle], lengths_m: Lengths, bearings: Bearings | None = None
) -> Positions:
    """Intersections first, as they keep the shape exact; then resections, then direction and distance."""
    known = dict(known)
    while True:
        towards: dict[str, list[tuple[complex, complex]]] = {}
        polar: Positions = {}
        for station, rays in bundles:
            anchors = [
                each
                for each in rays
                if station in known and known.get(each, known[station]) != known[station]
            ]
            if not anchors:
                continue
            turn = (known[anchors[0]] - known[station]) / rays[anchors[0]]
            for target in (each for each in rays if each not in known):
                ray = rays[target] * turn / abs(turn)
                towards.setdefault(target, []).append((known[station], ray))
                if frozenset((station, target)) in lengths_m:
                    polar[target] = known[station] + ray * lengths_m[frozenset((station, target))]
        for (station, target), ray in (bearings or {}).items():
            if station in known and target not in known:
                towards.setdefault(target, []).append((known[station], ray))
                if frozenset((station, target)) in lengths_m:
                    polar[target] = known[station] + ray * lengths_m[frozenset((station, target))]
        found = {target: at for target, rays in towards.items() if (at := _intersection(rays)) is not None}
        if not found:
            free = [bundle for bundle in bundles if bundle[0] not in known]
            found = (
                {each[0]: at for each in free if (at := _resection(each, known, lengths_m)) is not None}
                or polar
                or _trilaterations(known, lengths_m)
            )
        if not found:
            return known
        known |= found


def _from_scratch(given: Positions, bundles: list[Bundle], lengths_m: Lengths) -> Positions:
    """Start from one side, with the zero of the first station's circle as north, then fit onto
    what is given.
    """
    sides = [(station, target, ray) for station, rays in bundles for target, ray in rays.items()]
    ranged = [side for side in sides if frozenset(side[:2]) in lengths_m]
    best: Positions = {}
    for station, target, ray in (ranged or (sides if len(given) >= 2 else []))[:20]:
        if station not in best or target not in best:
            start = {station: 0j, target: ray * lengths_m.get(frozenset((station, target)), 100.0)}
            best = max(best, _grow(start, bundles, lengths_m), key=len)
    common = [point for point in given if point in best]
    if len(common) < min(2, len(given)):
        return given
    factor = 1 + 0j
    shift = given[common[0]] - best[common[0]] if common else 0j
    if len(common) >= 2:
        factor, shift = _similarity([best[point] for point in common], [given[point] for point in common])
    return {point: factor * position + shift for point, position in best.items()} | given


def _refined(positions: Positions, given: Positions, bundles: list[Bundle], lengths_m: Lengths) -> Positions:
    """Least squares over every direction and distance, which spreads the errors of the rough distances."""
    index = {point: count for count, point in enumerate(positions)}
    free = np.array([index[point] for point in positions if point not in given], dtype=int)
    # A corner is the angle at a station between its first target and another, with the angle read there.
    corners = []
    for station, rays in bundles:
        seen = [target for target in rays if target in index and station in index]
        corners += [
            ((index[station], index[seen[0]], index[each]), rays[each] / rays[seen[0]]) for each in seen[1:]
        ]
    sides = [
        (sorted(index[end] for end in ends), length)
        for ends, length in lengths_m.items()
        if ends <= index.keys()
    ]
    if not corners or not len(free):
        return positions
    at, first, second = np.array([ends for ends, _ in corners]).T
    near, far = np.array([ends for ends, _ in sides], dtype=int).reshape(-1, 2).T
    turns = np.array([turn for _, turn in corners])
    measured_m = np.array([length for _, length in sides])
    start = np.array(list(positions.values()))

    def moved(steps_m: np.ndarray) -> np.ndarray:
        placed = start.copy()
        placed[free] += steps_m[0::2] + 1j * steps_m[1::2]
        return placed

    def misfits(steps_m: np.ndarray) -> np.ndarray:
        placed = moved(steps_m)
        angles = np.angle((placed[second] - placed[at]) * np.conj((placed[first] - placed[at]) * turns))
        stretches = ROUGH_DISTANCE_WEIGHT * (abs(placed[far] - placed[near]) / measured_m - 1)
        return 1e5 * np.concatenate([angles, stretches])

    pattern = lil_matrix((len(corners) + len(sides), 2 * len(index)))
    for row, (ends, _) in enumerate([*corners, *sides]):
        pattern[row, [2 * end + axis for end in ends for axis in (0, 1)]] = 1
    columns = np.column_stack([2 * free, 2 * free + 1]).ravel()
    fit = least_squares(
        misfits, np.zeros(len(columns)), jac_sparsity=pattern.tocsc()[:, columns], max_nfev=60
    )
    return dict(zip(positions, map(complex, moved(fit.x)), strict=True))


def _true_to_scale(
    positions: Positions, given: Positions, bundles: list[Bundle], lengths_m: Lengths
) -> Positions:
    """Where fewer than two points are given: the distances' mean scale, and the first circle's
    zero as north.
    """
    sides_m = {
        tuple(sorted(ends)): length_m for ends, length_m in lengths_m.items() if ends <= positions.keys()
    }
    scale = sum(sides_m.values()) / sum(abs(positions[start] - positions[end]) for start, end in sides_m)
    station, target, ray = next(
        (station, target, ray)
        for station, rays in bundles
        for target, ray in rays.items()
        if station in positions and target in positions
    )
    turn = cmath.rect(1.0, cmath.phase(ray) - cmath.phase(positions[target] - positions[station]))
    pivot = next(iter(given), station)
    return {
        point: given.get(pivot, 0j) + scale * turn * (at - positions[pivot])
        for point, at in positions.items()
    }


def _placed(network: Network, positions: Positions) -> Network:
    points = dict(network.points)
    for point, position in positions.items():
        plan_m = network.from_map(position)
        points[point] = replace(
            points[point], x_m=round(plan_m.real, 4) + 0.0, y_m=round(plan_m.imag, 4) + 0.0
        )
    return replace(network, points=points)


def reachable_positions(network: Network) -> Positions:
    """x + iy of the points without coordinates that intersections, resections and polar sights reach."""
    given = {point.id: network.on_map(point.plan_m) for point in network.points.values() if point.located}
    positions = _grow(given, _bundles(network), _lengths_m(network))
    return {point: network.from_map(at) for point, at in positions.items() if point not in given}


def locate(network: Network, wanted: set[str]) -> Network:
    given = {point.id: network.on_map(point.plan_m) for point in network.points.values() if point.located}
    bundles = _bundles(network)
    lengths_m = _lengths_m(network)
    bearings = _bearings(network, bundles)
    # Bearings are a bundle that needs no turning, so the first one takes the place of a circle's zero.
    oriented = [(start, {end: ray}) for (start, end), ray in bearings.items()]
    origin = given or {station: 0j for station, _ in oriented[:1]}
    positions = _grow(origin, bundles, lengths_m, bearings)
    if not wanted <= positions.keys():
        # Fitted onto fewer than two points, a start from scratch does not lie right on the map yet.
        on_map = bearings if len(given) >= 2 else None
        positions = _grow(_from_scratch(given, bundles, lengths_m), bundles, lengths_m, on_map)
    lost = [point for point in network.points.values() if point.id in wanted - positions.keys()]
    if lost:
        raise refusal(
            lost[0].place,
            f"{listing(point.id for point in lost)}: no x and y, and the baseline's values do not give them",
            "Give coordinates, or directions with values and a few rough distances in a 'length' column (m)",
        )
    positions = _refined(positions, given, bundles, lengths_m)
    computed = [point for point in network.points if point in positions and point not in given]
    note = Notice("note.coordinates_computed", points=computed, count=len(computed))
    if len(given) < 2 and any(set(ends) <= positions.keys() for ends in bearings):
        positions = _true_to_scale(positions, given, oriented, lengths_m)
    elif len(given) < 2:
        positions = _true_to_scale(positions, given, bundles, lengths_m)
        network = replace(network, north_at=next(station for station, _ in bundles if station in positions))
        note = Notice("note.north_assumed", computed=note, station=network.north_at)
    located = _placed(network, {point: positions[point] for point in computed})
    return replace(located, notes=(*network.notes, note))


def turn_to_face(network: Network, start: str, end: str) -> Network:
    """Turn the axes about `start` until y runs from there to `end`."""
    ends = [network.points[point] for point in (start, end)]
    if (
        any("rotation" in kind.fixes for kind in network.traits)
        or not all(point.located for point in ends)
        or not sight_m(network, start, end)
    ):
        raise refusal(
            network.place,
            "'face' needs two points apart in plan, and a network without azimuths",
            "Name the two ends of the face, or remove the key",
        )
    along = network.on_map(sight_m(network, start, end))
    turn = network.on_map(1j) * abs(along) / along
    pivot = network.on_map(ends[0].plan_m)
    located = [point for point in network.points.values() if point.located]
    turned = _placed(
        network, {point.id: pivot + turn * (network.on_map(point.plan_m) - pivot) for point in located}
    )
    return replace(
        turned,
        face=(start, end),
        notes=(*network.notes, Notice("note.axes_turned", start=start, end=end)),
    )
