"""Which of a network's limits holds for which point."""

from typing import NamedTuple

from sheetgen.network.axis import structure_points
from sheetgen.network.model import Network
from sheetgen.network.structure import ACROSS, ALL, ALONG, BOTH_SIGNS, LENGTH


class Watched(NamedTuple):
    """One number of one point, in one direction."""

    point: str
    component: str
    on: str
    sign: str  # + or -


def planned_components(network: Network) -> dict[str, set[str]]:
    """By point that is not held: what the baseline's observations can tell of it."""
    seen: dict[str, set[str]] = {name: set() for name in network.with_role("fixed", "auxiliary", "target")}
    for each in network.observations:
        for name in seen.keys() & each.moving_points:
            seen[name].update(each.traits.sees)
    on_axis = structure_points(network) if network.structure.axis else []
    planned = {}
    for name, axes in seen.items():
        planned[name] = {LENGTH, *(f"d{axis}" for axis in axes)}
        if "x" in axes:
            planned[name].discard("dp")
        elif "p" in axes:
            planned[name] |= {"dx", "dy"}  # p is one of them, where its line runs along the other
        if name in on_axis and axes & {"x", "p"}:
            planned[name] |= {ACROSS, ALONG}
    return planned


def members(network: Network, name: str) -> list[str]:
    """The points that a limit means by an id, a group or `ALL`."""
    if name in network.points:
        return [name]
    return structure_points(network) if name == ALL else list(network.structure.groups.get(name, ()))


def thresholds_mm(network: Network) -> dict[Watched, dict[str, float]]:
    """By level. A point's own limit overrides its group's, and that the one for all. Else the lowest."""
    if not network.limits:
        return {}
    planned = planned_components(network)
    offers: dict[Watched, dict[str, list[tuple[int, float]]]] = {}
    for limit in network.limits:
        signs = ("+", "-") if limit.sign == BOTH_SIGNS else (limit.sign,)
        for name in limit.points:
            breadth = 0 if name in network.points else 2 if name == ALL else 1
            for point in members(network, name):
                for sign in signs if limit.component in planned.get(point, ()) else ():
                    levels = offers.setdefault(Watched(point, limit.component, limit.on, sign), {})
                    for level, size_mm in limit.levels_mm.items():
                        levels.setdefault(level, []).append((breadth, size_mm))
    return {
        watched: {level: min(sizes)[1] for level, sizes in levels.items()}
        for watched, levels in offers.items()
    }
