"""Shares the work of each round among the calculators."""

import math
from collections.abc import Sequence
from itertools import combinations
from typing import TypeVar

Item = TypeVar("Item")


class Crew:
    """In a round everyone works at once, from the results of earlier rounds.

    Alone, the leader (0) does it all.
    """

    def __init__(self, size: int) -> None:
        self.size = size
        self.round = 0
        self._loads = [0.0] * size

    def next_round(self) -> int:
        self.round += 1
        self._loads = [0.0] * self.size
        return self.round

    def share(self, items: Sequence[Item], costs: Sequence[float]) -> dict[int, list[Item]]:
        """Each calculator's items, in their original order, evening out what this round has
        given them so far.
        """
        if self.size == 1:
            return {0: list(items)} if items else {}
        owners = [0] * len(items)
        for item in sorted(range(len(items)), key=lambda each: -costs[each]):
            owners[item] = self._loads.index(min(self._loads))
            self._loads[owners[item]] += costs[item]
        while self._swap(owners, costs):
            pass
        # Items of equal cost are interchangeable, so hand them out in runs.
        for cost in set(costs):
            alike = [item for item in range(len(items)) if costs[item] == cost]
            for item, owner in zip(alike, sorted(owners[each] for each in alike), strict=True):
                owners[item] = owner
        return {
            owner + 1: [item for item, its in zip(items, owners, strict=True) if its == owner]
            for owner in sorted(set(owners))
        }

    def _swap(self, owners: list[int], costs: Sequence[float]) -> bool:
        """Exchange two items if that brings their owners' loads closer."""
        distinct = {(owner, costs[item]): item for item, owner in enumerate(owners)}
        for first, second in combinations(distinct.values(), 2):
            moved = costs[first] - costs[second]
            if moved * (self._loads[owners[first]] - self._loads[owners[second]] - moved) > 1e-9:
                self._loads[owners[first]] -= moved
                self._loads[owners[second]] += moved
                owners[first], owners[second] = owners[second], owners[first]
                return True
        return False


def evenly(items: Sequence[Item], parts: int) -> list[Sequence[Item]]:
    """Consecutive parts whose sizes differ by at most one."""
    parts = min(parts, len(items))
    return [items[part * len(items) // parts : (part + 1) * len(items) // parts] for part in range(parts)]


def at_most(items: Sequence[Item], size: int) -> list[Sequence[Item]]:
    return evenly(items, math.ceil(len(items) / size))
