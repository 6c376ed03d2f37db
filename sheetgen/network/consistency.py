"""Faults of a network as a whole: impossible sights, and readings that contradict the coordinates."""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from statistics import median_low

from sheetgen.errors import Problems, listing
from sheetgen.network.geometry import computed_value, sight_length_m
from sheetgen.network.model import Network, Observation
from sheetgen.network.sights import rise_m, sight_m
from sheetgen.notation import wrap

SHORTEST_SIGHT_M = 0.01
# Two held points leave a hinge.
HELD_AGAINST_TIPPING = 3
# Coordinates may be rough: this much, plus a share of the sight's length.
COORDINATE_ERROR_M = 0.5
COORDINATE_ERROR_SHARE = 0.01


def needing_plan(network: Network) -> set[str]:
    return {
        point for each in network.observations if not each.traits.is_levelled for point in each.named_points
    }


def needing_height(network: Network) -> set[str]:
    """The ends of sloping sights, and of all sights from a station whose axis tilt is measured."""
    tilted = {each.setup for each in network.observations if each.traits.measures_tilt}
    return {
        point
        for each in network.observations
        if each.traits.is_sloping or (each.traits.is_relative_bearing and each.setup in tilted)
        for point in each.named_points
    }


def require_possible_sights(network: Network) -> None:
    problems = Problems()
    has_slopes = any(kind.is_sloping and kind.is_distance for kind in network.traits)
    is_pinned = len(network.held_in_any_axis) >= HELD_AGAINST_TIPPING
    if has_slopes and not is_pinned and not any("tilt" in kind.fixes for kind in network.traits):
        problems.add(
            network.place,
            "slope distances alone leave the network free to tip over",
            "Add zenith angles or levelling, hold three points, or reduce them to horizontal 'distance' rows",
        )
    if any(kind.is_in_divisions for kind in network.traits) and network.level_division is None:
        problems.add(
            network.place, "bubble readings need the size of a division", "Set level_division in network.toml"
        )
    for each in network.observations:
        if each.traits.measures_tilt and each.setup not in network.direction_sets:
            cause = f"station {each.station} has tilt readings but no directions to refer them to"
            problems.add(network.place, cause, "Add its directions, or remove those rows")
        if not each.traits.is_levelled:
            _require_apart(network, each, problems)
    if not problems.found:
        _require_distinct_points(network, problems)
    problems.raise_if_any()


def _require_apart(network: Network, observation: Observation, problems: Problems) -> None:
    ends = [observation.backsight] if observation.traits.is_end_shift else observation.named_points[1:]
    for end in ends:
        apart_m = abs(sight_m(network, observation.station, end))
        if observation.traits.is_sloping and observation.traits.is_distance:
            apart_m = math.hypot(apart_m, rise_m(network, observation.station, end) + observation.raised_m)
        if apart_m < SHORTEST_SIGHT_M:
            point = network.points[end]
            problems.add(
                point.place if point.place.file else observation.place,
                f"points {observation.station} and {end} coincide, but one is sighted from the other",
                "Correct the coordinates",
            )
            return
    if observation.traits.is_offset:
        line_m = sight_m(network, observation.station, observation.backsight)
        along = sight_m(network, observation.station, observation.target) / line_m
        if abs(along.imag) > 0.02 or abs(along.real) < 1e-4:
            problems.add(
                observation.place,
                f"{observation.target} stands {abs(along.imag * line_m):.1f} m off the line of {observation}",
                "Give the line's ends as station and backsight, or observe it as an 'angle'",
            )


def _require_distinct_points(network: Network, problems: Problems) -> None:
    """Targets may stand one above another. Reference points may not: they could not fix a rotation."""
    located = [network.points[point] for point in sorted(needing_plan(network))]
    ordered = sorted(located, key=lambda point: (point.x_m, point.y_m, point.h_m or 0.0))
    for first, second in pairwise(ordered):
        same = first.plan_m == second.plan_m and first.h_m == second.h_m
        if same and {first.role, second.role} != {"target"}:
            problems.add(
                max(first.place, second.place),
                f"points {first.id} and {second.id} coincide",
                "Correct the coordinates, or give each its h if one stands above the other",
            )


def _misfits(network: Network) -> dict[int, float]:
    """By row: how far each reading that is too far from the coordinates is out, in its large unit."""
    gaps = {}
    for row, each in enumerate(network.observations):
        computed = None if each.value is None or each.traits.is_levelled else computed_value(network, each)
        if computed is not None and each.value is not None:
            gaps[row] = each.value - computed
    circle = network.angle_units.circle
    for rows in network.direction_sets.values():
        read = [row for row in rows if row in gaps]
        if read:
            setting = gaps[read[0]] + median_low(wrap(gaps[row] - gaps[read[0]], circle) for row in read)
            gaps.update((row, gaps[row] - setting) for row in read)
    misfits = {}
    for row, gap in gaps.items():
        each = network.observations[row]
        length_m = sight_length_m(network, each)
        allowed = COORDINATE_ERROR_M + COORDINATE_ERROR_SHARE * length_m
        if each.traits.is_angular:
            gap, allowed = wrap(gap, circle), network.angle_units.from_radians(allowed / length_m)
        if abs(gap) > allowed:
            misfits[row] = gap
    return misfits


def _rescaled(network: Network, quantity: str, change: Callable[[float], float]) -> Network:
    return replace(
        network,
        observations=tuple(
            replace(each, value=change(each.value))
            if each.value and each.traits.quantity == quantity
            else each
            for each in network.observations
        ),
    )


def _explanations(network: Network) -> list[tuple[Network, str, str]]:
    """The network as it would be without each common mistake, with that mistake and its remedy."""
    mirrored = replace(network, axes=network.axes[::-1])
    if network.angles == "gon":
        factor = 400 / 360
        units = "the angles are in degrees, not gon"
        other = "'deg' or 'dms'"
    else:
        factor = 360 / 400
        units = "the angles are in gon, not degrees"
        other = "'gon'"
    swapped = (
        "x and y are swapped, or the network is mirrored (one axis reversed, or angles read anticlockwise)"
    )
    set_axes = {
        "settings": f"Set axes = '{mirrored.axes}' or correct the coordinates",
        "gama": f'Write axes-xy="{mirrored.axes}" in <network>, or correct the coordinates',
        "init": f"Give a table of points with --axes {mirrored.axes}, or correct the coordinates",
    }[network.origin]
    set_angles = {
        "settings": f"Set angles to {other}",
        "gama": "Write gon as a plain number, and degrees as 57-32-28.4",
        "init": f"Give --angles {other}",
    }[network.origin]
    return [
        (mirrored, swapped, set_axes),
        (_rescaled(network, "angle", lambda angle: angle * factor), units, set_angles),
        (
            _rescaled(mirrored, "angle", lambda angle: angle * factor),
            f"{swapped}, and {units}",
            f"{set_axes}. {set_angles}",
        ),
        (
            _rescaled(network, "length", lambda length: length * 0.3048),
            "the distances are in feet",
            "Give them in metres",
        ),
        (
            _rescaled(network, "length", lambda length: length / 1000),
            "the distances are in mm",
            "Give them in metres",
        ),
    ]


def require_agreement_with_coordinates(network: Network) -> None:
    misfits = _misfits(network)
    if not misfits:
        return
    problems = Problems()
    observations = [network.observations[row] for row in misfits]
    left, cause, remedy = min(
        (len(_misfits(trial)), cause, remedy) for trial, cause, remedy in _explanations(network)
    )
    if left <= len(misfits) // 10:
        lead = f"{len(misfits)} baseline values contradict the coordinates. Most likely {cause}"
        problems.add(observations[0].place, lead, remedy)
        problems.raise_if_any()
    common = set.intersection(*(set(each.named_points) for each in observations))
    for each, gap in zip(observations, misfits.values(), strict=True):
        problems.add(
            each.place,
            f"{each} is {abs(gap):.3f} {network.units(each.kind).large.replace('dms', '°')} "
            "from what the coordinates give",
            f"Check the value, and the coordinates of {listing(sorted(common) or each.named_points)}",
        )
    problems.raise_if_any()
