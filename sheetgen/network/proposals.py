"""What observations alone suggest: which points hang together, their roles, and ordinary sigmas."""

from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import replace

from sheetgen.network.consistency import needing_plan
from sheetgen.network.kinds import KINDS
from sheetgen.network.model import Network, Observation

# With three, one that moved can be told from the others.
FEWEST_REFERENCES = 3
# The sheets grow with the pairs of fixed points.
MOST_REFERENCES = 6
# Of a good total station and a digital level in ordinary use. The level's is for one set-up.
_ORDINARY = {"cc": 6.0, "″": 2.0, "mm": 1.0, "div": 0.2}
_ORDINARY_SETUP_MM = 0.3


def ordinary_sigma(network: Network, kind: str) -> float:
    """In the kind's small unit."""
    return _ORDINARY_SETUP_MM if KINDS[kind].is_weighted_by_section else _ORDINARY[network.units(kind).small]


def separate_networks(observations: Iterable[Observation]) -> list[list[str]]:
    """The groups of points that no observation joins, the largest first."""
    neighbours: dict[str, dict[str, None]] = {}
    for each in observations:
        for point in each.named_points:
            neighbours.setdefault(point, {}).update(dict.fromkeys(each.named_points))
    parts = []
    seen = set()
    for first in neighbours:
        if first not in seen:
            seen.add(first)
            part = [first]
            for point in part:
                new = [each for each in neighbours[point] if each not in seen]
                seen.update(new)
                part += new
            parts.append(part)
    return sorted(parts, key=len, reverse=True)


def _spread_out(network: Network, chosen: list[str], candidates: list[str], count: int) -> list[str]:
    """`chosen`, filled up to `count` with whichever candidate is farthest from those before."""
    chosen = list(chosen)
    plan_m = {name: network.points[name].plan_m for name in (*chosen, *candidates)}
    while len(chosen) < count and (left := [name for name in candidates if name not in chosen]):
        chosen.append(
            max(left, key=lambda name: min((abs(plan_m[name] - plan_m[each]) for each in chosen), default=0))
        )
    return chosen


def proposed_references(network: Network) -> list[str]:
    """In plan the stations, far apart, and then the farthest targets. In levelling the best tied marks.

    No survey can show which points stand on firm ground, so this only makes the network computable.
    """
    in_plan = needing_plan(network)
    sighted = [each for each in network.observations if not each.traits.is_levelled]
    stations = list(dict.fromkeys(each.station for each in sighted))
    on_spot = Counter(network.points[name].plan_m for name in in_plan)
    targets = [
        name
        for name, point in network.points.items()
        if name in in_plan and point.role != "free" and on_spot[point.plan_m] == 1
    ]
    if len(targets) < 2:  # the network will be refused for its coinciding points, which is the true cause
        targets = [name for name in network.points if name in in_plan]
    chosen = _spread_out(network, [], [name for name in stations if name in targets], MOST_REFERENCES)
    chosen = _spread_out(network, chosen, targets, min(FEWEST_REFERENCES, max(len(in_plan) - 1, 2)))
    sections = Counter(
        point for each in network.observations if each.traits.is_levelled for point in each.named_points
    )
    if sections and sections.keys().isdisjoint(chosen):
        chosen += [name for name, _ in sections.most_common(min(FEWEST_REFERENCES, len(sections) - 1))]
    return [name for name in network.points if name in chosen]


def with_references(network: Network, fixed: Collection[str]) -> Network:
    """Auxiliary and free points stay so. Other stations become auxiliary, and the rest targets."""
    stations = {each.station for each in network.observations if each.traits.is_relative_bearing}
    roles = dict.fromkeys(stations, "auxiliary")
    roles |= {name: network.points[name].role for name in network.with_role("auxiliary", "free")}
    roles |= dict.fromkeys(fixed, "fixed")
    points = {
        name: replace(point, role=roles.get(name, "target"), held_axes="")
        for name, point in network.points.items()
    }
    return replace(network, points=points)
