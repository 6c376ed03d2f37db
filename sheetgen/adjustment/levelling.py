"""What only levelling has: loops that must close, and benchmarks tested two by two."""

import math
from collections import deque
from itertools import combinations
from typing import NamedTuple

from sheetgen.adjustment.chain import Adjustment
from sheetgen.adjustment.equations import Unknown
from sheetgen.adjustment.tables import kept_with_adjustment
from sheetgen.network.model import Network


class Loop(NamedTuple):
    points: list[str]
    sections: list[tuple[int, int]]  # each one's row, and +1 or −1 as the loop runs with or against it


def find_loops(network: Network) -> list[Loop]:
    """Independent loops: each section that closes one, with the shortest way back through
    earlier sections.
    """
    links: dict[str, list[tuple[str, int, int]]] = {}
    loops = []
    for row, each in enumerate(network.observations):
        if not each.traits.is_levelled:
            continue
        routes: dict[str, Loop] = {each.target: Loop([each.station, each.target], [(row, 1)])}
        waiting = deque([each.target])
        while waiting and each.station not in routes:
            here = waiting.popleft()
            for there, section, sign in links.get(here, []):
                if there not in routes:
                    routes[there] = Loop(
                        [*routes[here].points, there], [*routes[here].sections, (section, sign)]
                    )
                    waiting.append(there)
        if each.station in routes:
            loops.append(routes[each.station])
        links.setdefault(each.station, []).append((each.target, row, 1))
        links.setdefault(each.target, []).append((each.station, row, -1))
    return loops


def closure_sigma_mm(network: Network, loop: Loop, current: bool = True) -> float:
    sections = [network.observations[row] for row, _ in loop.sections]
    return math.hypot(*((each.current_sigma if current else each.sigma) or 0.0 for each in sections))


class BenchmarkPair(NamedTuple):
    first: str
    second: str
    columns: tuple[int, int]
    root_q: float  # of the change in their height difference


@kept_with_adjustment
def benchmark_pairs(adjustment: Adjustment) -> list[BenchmarkPair]:
    if not any(kind.is_levelled for kind in adjustment.network.traits):
        return []
    column = adjustment.equations.column
    cofactors = adjustment.cofactors
    benchmarks = {
        point: column[Unknown(point, "h")]
        for point in adjustment.fixed_points
        if Unknown(point, "h") in column
    }
    return [
        BenchmarkPair(
            first,
            second,
            (i, k),
            math.sqrt(max(cofactors[i, i] + cofactors[k, k] - 2 * cofactors[i, k], 0.0)),
        )
        for (first, i), (second, k) in combinations(benchmarks.items(), 2)
    ]
