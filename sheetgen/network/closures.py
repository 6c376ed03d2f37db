"""The misclosures of one survey: of levelled loops, and of triangles of directions."""

from collections.abc import Iterable
from itertools import combinations, pairwise
from typing import NamedTuple

from sheetgen.network.model import Network, Observation
from sheetgen.notation import wrap


class Closure(NamedTuple):
    points: tuple[str, ...]
    amount: float  # in the small unit
    setups: float = 0.0  # of a loop, where all its sections give them


def _path(links: dict[str, dict[str, Observation]], start: str, end: str) -> list[str]:
    """With the fewest sections, or empty if there is none."""
    paths = {start: [start]}
    reached = [start]
    for point in reached:
        for onward in links.get(point, {}):
            if onward not in paths:
                paths[onward] = [*paths[point], onward]
                reached.append(onward)
        if end in paths:
            return paths[end]
    return []


def loop_closures(observations: Iterable[Observation]) -> list[Closure]:
    """One loop for each section that joins two points which earlier sections join already."""
    links: dict[str, dict[str, Observation]] = {}
    closures = []
    for each in observations:
        if not each.traits.is_levelled or each.value is None:
            continue
        if each.target in links and (back := _path(links, each.target, each.station)):
            rise_m, setups = each.value, [each.setups or 0.0]
            for start, end in pairwise(back):
                section = links[start][end]
                rise_m += (section.value or 0.0) * (1 if section.station == start else -1)
                setups.append(section.setups or 0.0)
            closures.append(Closure((each.station, *back), 1000 * rise_m, sum(setups) if all(setups) else 0))
        links.setdefault(each.station, {}).setdefault(each.target, each)
        links.setdefault(each.target, {}).setdefault(each.station, each)
    return closures


def triangle_closures(network: Network) -> list[Closure]:
    """The sum of the angles minus half a circle, wherever all three were read."""
    units = network.angle_units
    sets: dict[str, list[dict[str, float]]] = {}
    for (station, _), rows in network.direction_sets.items():
        read = (network.observations[row] for row in rows)
        sets.setdefault(station, []).append({o.target: o.value for o in read if o.value is not None})

    def angle(at: str, first: str, second: str) -> float | None:
        both = next((each for each in sets[at] if first in each and second in each), None)
        return None if both is None else abs(wrap(both[second] - both[first], units.circle))

    closures = []
    for a in sets:
        onward = sorted({target for each in sets[a] for target in each if target in sets and target > a})
        for b, c in combinations(onward, 2):
            angles = [each for each in (angle(a, b, c), angle(b, a, c), angle(c, a, b)) if each is not None]
            if len(angles) == 3:
                closures.append(Closure((a, b, c), (sum(angles) - units.circle / 2) * units.small_per_large))
    return closures
