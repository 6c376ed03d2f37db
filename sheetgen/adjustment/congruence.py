"""The largest set of fixed points that kept their places among themselves.

A set passes if its shifts, after the best fit of the datum, agree with their full covariance both as a whole
and point by point. Sets are grown from small seeds and pruned from the whole, in polynomial time.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sheetgen.adjustment.chain import Adjustment
from sheetgen.adjustment.statistics import DISTINCT_SQUARES, ReferenceSigma

ALL_SEEDS_UP_TO_POINTS = 16
NEIGHBOURS_SEEDED = 3


class Congruent(NamedTuple):
    points: tuple[str, ...]
    square: float  # dᵀQ⁻¹d
    freedom: int
    limit: float


@dataclass(frozen=True)
class Stability:
    best: Congruent | None  # None if no fixed points confirm each other
    rivals: list[Congruent]  # as large as the best, and fitting about as well
    apart: list[Congruent]  # smaller sets outside the best that agree among themselves


class _Search:
    """Points are indexes into the fixed points.

    Each has a block of `width` rows, padded where it has fewer.
    """

    def __init__(
        self,
        adjustment: Adjustment,
        unknowns: np.ndarray,
        reference_sigma: ReferenceSigma,
        significance: float,
    ) -> None:
        self.names = adjustment.fixed_points
        self.datum = adjustment.datum
        self.reference_sigma = reference_sigma
        self.significance = significance
        columns = [adjustment.equations.columns_of(point) for point in self.names]
        self.sizes = np.array([len(each) for each in columns])
        self.width = int(self.sizes.max())
        source = [column for each in columns for column in each]
        at = [index * self.width + axis for index, each in enumerate(columns) for axis in range(len(each))]
        total = len(columns) * self.width
        self.shifts = np.zeros(total)
        self.motions = np.zeros((total, self.datum.defect))
        self.cofactors = np.eye(total)
        self.shifts[at] = unknowns[source]
        self.motions[at] = self.datum.motions[source]
        self.cofactors[np.ix_(at, at)] = adjustment.cofactors[np.ix_(source, source)]
        # Giving the unseen motions a variance makes Q regular, and changes no quantity that ignores them.
        # Fixed points that only just define the datum have no variance of their own to take the scale from.
        variance = max(float(np.median(self.cofactors.diagonal()[at])), 1e-6)
        self.cofactors += variance * self.motions @ self.motions.T
        self.point_limits = np.array(
            [reference_sigma.limit(size, significance / len(columns)) for size in self.sizes]
        )
        self.found: dict[frozenset[int], Congruent] = {}

    def _rows(self, members: list[int]) -> np.ndarray:
        return (np.array(members, dtype=int)[:, None] * self.width + np.arange(self.width)).ravel()

    def _blocks(self, matrix: np.ndarray) -> np.ndarray:
        count = len(matrix) // self.width
        return np.einsum("iaib->iab", matrix.reshape(count, self.width, count, self.width))

    def _squares(self, blocks: np.ndarray, vector: np.ndarray, floor: float) -> np.ndarray:
        parts = vector.reshape(-1, self.width, 1)
        return (parts * np.linalg.solve(blocks + floor * np.eye(self.width), parts)).sum(axis=(1, 2))

    def _weight_matrix(self, members: list[int]) -> np.ndarray:
        """Q⁺ of these points' shifts, whatever the datum."""
        rows = self._rows(members)
        inverse = np.linalg.inv(self.cofactors[np.ix_(rows, rows)])
        motions = self.motions[rows]
        weighted_motions = inverse @ motions
        return inverse - weighted_motions @ np.linalg.solve(motions.T @ weighted_motions, weighted_motions.T)

    def prune(self, members: list[int]) -> list[int]:
        """Drop the worst-fitting point until the rest pass, and record them."""
        members = list(members)
        weights = self._weight_matrix(members)
        shifts = self.shifts[self._rows(members)]
        while members and (freedom := int(self.sizes[members].sum()) - self.datum.defect) > 0:
            weighted_shifts = weights @ shifts
            floor = 1e-9 * float(weights.diagonal().max())
            shares = self._squares(self._blocks(weights), weighted_shifts, floor) / self.point_limits[members]
            square = float(shifts @ weighted_shifts)
            limit = self.reference_sigma.limit(freedom, self.significance)
            if square <= limit and shares.max() <= 1:
                points = tuple(self.names[index] for index in sorted(members))
                if self.datum.is_fixed_by(points):
                    self.found[frozenset(members)] = Congruent(points, max(square, 0.0), freedom, limit)
                return members
            worst = int(shares.argmax())
            out = self._rows([worst])
            keep = np.delete(np.arange(len(shifts)), out)
            block = weights[np.ix_(out, out)] + floor * np.eye(self.width)
            weights = (weights - weights[:, out] @ np.linalg.solve(block, weights[out]))[np.ix_(keep, keep)]
            shifts = shifts[keep]
            del members[worst]
        return []

    def grow(self, seed: list[int]) -> list[int]:
        """Add the best-fitting point while one fits, each time predicting the others from those taken."""
        members = list(seed)
        rows = self._rows(seed)
        shifts = self.shifts
        cofactors = self.cofactors
        if seed:
            inverse = np.linalg.inv(cofactors[np.ix_(rows, rows)])
            gain = cofactors[:, rows] @ inverse
            weighted_motions = inverse @ self.motions[rows]
            unexplained = self.motions - gain @ self.motions[rows]
            spread = unexplained @ np.linalg.inv(self.motions[rows].T @ weighted_motions)
            shifts = shifts - (gain + spread @ weighted_motions.T) @ shifts[rows]
            cofactors = cofactors - gain @ cofactors[rows] + spread @ unexplained.T
        floor = 1e-9 * float(np.median(self.cofactors.diagonal()))
        while len(members) < len(self.names):
            shares = self._squares(self._blocks(cofactors), shifts, floor) / self.point_limits
            shares[members] = math.inf
            best = int(shares.argmin())
            if shares[best] > 1:
                break
            rows = self._rows([best])
            gain = np.linalg.solve(cofactors[np.ix_(rows, rows)], cofactors[rows]).T
            shifts = shifts - gain @ shifts[rows]
            cofactors = cofactors - gain @ cofactors[rows]
            members.append(best)
        return members

    def seeds(self) -> list[list[int]]:
        index = {name: count for count, name in enumerate(self.names)}
        if not self.datum.defect:
            return [[], *([count] for count in index.values())]
        seeds = [
            [index[name] for name in reference] for reference in self.datum.smallest_references(self.names)
        ]
        are_pairs = any(len(seed) > 1 for seed in seeds)
        if len(self.names) <= ALL_SEEDS_UP_TO_POINTS or not are_pairs:
            return seeds
        points = self.datum.equations.network.points
        seeds.sort(
            key=lambda pair: abs(points[self.names[pair[0]]].plan_m - points[self.names[pair[1]]].plan_m)
        )
        uses = [0] * len(self.names)
        chosen = []
        for pair in seeds:
            if min(uses[each] for each in pair) < NEIGHBOURS_SEEDED:
                chosen.append(pair)
                for each in pair:
                    uses[each] += 1
        return chosen

    def run(self) -> None:
        everything = list(range(len(self.names)))
        if len(self.prune(everything)) == len(everything):
            return
        tried: set[frozenset[int]] = set()
        for seed in self.seeds():
            largest = max(self.found, key=len, default=frozenset())
            if len(everything) > ALL_SEEDS_UP_TO_POINTS and seed and largest.issuperset(seed):
                continue
            grown = self.grow(seed)
            if grown and frozenset(grown) not in tried:
                tried.add(frozenset(grown))
                self.prune(grown)
        # A point outside may fit in exchange for one inside, which makes a rival.
        largest = max(self.found, key=len, default=frozenset())
        if largest:
            for outsider in set(everything) - largest:
                self.prune([*largest, outsider])

    def blocks_outside(self, taken: Sequence[str]) -> list[Congruent]:
        """Sets of the other points that agree among themselves, largest first and sharing no point."""
        fewest = len(next(self.datum.smallest_references(self.names), self.names)) + 1
        rest = {index for index, name in enumerate(self.names) if name not in taken}
        blocks: list[Congruent] = []
        while len(rest) >= fewest:
            # A set found earlier may share points with those taken, such as one near a block's pivot.
            for members in {frozenset(rest), *(each & rest for each in self.found)} - self.found.keys():
                if len(members) >= fewest and self.datum.is_fixed_by([self.names[each] for each in members]):
                    self.prune(sorted(members))
            inside = [each for each in self.found if each <= rest and len(each) >= fewest]
            if not inside:
                break
            block = min(inside, key=lambda each: (-len(each), self.found[each].square))
            blocks.append(self.found[block])
            rest -= block
        return blocks


def _ranked(search: _Search) -> list[Congruent]:
    search.run()
    return sorted(search.found.values(), key=lambda each: (-len(each.points), each.square))


def largest_stable_set(
    adjustment: Adjustment, unknowns: np.ndarray, reference_sigma: ReferenceSigma, significance: float
) -> Congruent | None:
    """The `best` of `find_stable`, without the search for other blocks."""
    if not adjustment.fixed_points:
        return None
    return next(iter(_ranked(_Search(adjustment, unknowns, reference_sigma, significance))), None)


def find_stable(
    adjustment: Adjustment, unknowns: np.ndarray, reference_sigma: ReferenceSigma, significance: float
) -> Stability:
    if not adjustment.fixed_points:
        return Stability(None, [], [])
    search = _Search(adjustment, unknowns, reference_sigma, significance)
    ranked = _ranked(search)
    if not ranked:
        return Stability(None, [], [])
    best = ranked[0]
    margin = DISTINCT_SQUARES * reference_sigma.value**2
    rivals = [
        each
        for each in ranked[1:]
        if len(each.points) == len(best.points) and each.square - best.square < margin
    ]
    blocks = search.blocks_outside(best.points) if adjustment.datum.defect else []
    return Stability(best, rivals, [each for each in blocks if each not in rivals])
