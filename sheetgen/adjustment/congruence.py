"""The largest set of fixed points that kept their places among themselves.

A set passes if its shifts, after the best fit of the datum, agree with their full covariance both as a whole
and point by point. Sets are grown from small seeds and pruned from the whole, in polynomial time.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sheetgen.adjustment.chain import Adjustment
from sheetgen.adjustment.pairs import all_references
from sheetgen.adjustment.statistics import DISTINCT_SQUARES, ReferenceSigma
from sheetgen.adjustment.tables import kept_with_adjustment

ALL_SEEDS_UP_TO_POINTS = 16
NEIGHBOURS_SEEDED = 3
SETS_KEPT = 500  # at most 9 MB, for 16 points in space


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


def _squares(blocks: np.ndarray, parts: np.ndarray, floor: float) -> np.ndarray:
    """dᵀ·(B + floor·I)⁻¹·d, for each symmetric block B and its row d of `parts`."""
    width = parts.shape[1]
    if width != 2:
        solved = np.linalg.solve(blocks + floor * np.eye(width), parts[:, :, None])
        return (parts * solved[:, :, 0]).sum(axis=1)
    # Points in plan are the usual case, and one step of elimination is far faster than LAPACK for each.
    pivot = blocks[:, 0, 0] + floor
    ratio = blocks[:, 0, 1] / pivot
    second = parts[:, 1] - ratio * parts[:, 0]
    return parts[:, 0] ** 2 / pivot + second**2 / (blocks[:, 1, 1] + floor - ratio * blocks[:, 0, 1])


@kept_with_adjustment
def _predictions(adjustment: Adjustment) -> dict[tuple[int, ...], tuple[np.ndarray, np.ndarray]]:
    """By seed, filled as they are needed. They do not depend on the epoch's readings."""
    return {}


@kept_with_adjustment
def _weight_matrices(adjustment: Adjustment) -> dict[tuple[int, ...], np.ndarray]:
    """By set of points, likewise."""
    return {}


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
        self.references = all_references(adjustment)
        self.predictions = _predictions(adjustment)
        self.weight_matrices = _weight_matrices(adjustment)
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

    def _weight_matrix(self, members: list[int]) -> np.ndarray:
        """Q⁺ of these points' shifts, whatever the datum. Most epochs ask for the same few sets."""
        key = tuple(members)
        if key in self.weight_matrices:
            return self.weight_matrices[key]
        matrix = self._inverted(members)
        if len(self.names) <= ALL_SEEDS_UP_TO_POINTS and len(self.weight_matrices) < SETS_KEPT:
            self.weight_matrices[key] = matrix
        return matrix

    def _inverted(self, members: list[int]) -> np.ndarray:
        rows = self._rows(members)
        inverse = np.linalg.inv(self.cofactors[rows][:, rows])
        motions = self.motions[rows]
        weighted_motions = inverse @ motions
        return inverse - weighted_motions @ np.linalg.solve(motions.T @ weighted_motions, weighted_motions.T)

    def prune(self, members: list[int]) -> list[int]:
        """Drop the worst-fitting point until the rest pass, and record them."""
        members = list(members)
        # The order of the members breaks ties, so the matrix of the sorted set is put into theirs.
        in_order = sorted(members)
        places = self._rows([in_order.index(each) for each in members])
        weights = self._weight_matrix(in_order)[places][:, places]
        shifts = self.shifts[self._rows(members)]
        while members and (freedom := int(self.sizes[members].sum()) - self.datum.defect) > 0:
            weighted_shifts = weights @ shifts
            floor = 1e-9 * float(weights.diagonal().max())
            shares = (
                _squares(self._blocks(weights), weighted_shifts.reshape(-1, self.width), floor)
                / self.point_limits[members]
            )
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
            block = weights[out][:, out] + floor * np.eye(self.width)
            weights = (weights - weights[:, out] @ np.linalg.solve(block, weights[out]))[keep][:, keep]
            shifts = shifts[keep]
            del members[worst]
        return []

    def predicted(self, seed: list[int]) -> tuple[np.ndarray, np.ndarray]:
        """The gain that predicts all shifts from the seed's, and the cofactors of what it leaves."""
        cofactors = self.cofactors
        if not seed:
            return np.zeros((len(cofactors), 0)), cofactors
        rows = self._rows(seed)
        inverse = np.linalg.inv(cofactors[np.ix_(rows, rows)])
        gain = cofactors[:, rows] @ inverse
        weighted_motions = inverse @ self.motions[rows]
        unexplained = self.motions - gain @ self.motions[rows]
        spread = unexplained @ np.linalg.inv(self.motions[rows].T @ weighted_motions)
        return gain + spread @ weighted_motions.T, cofactors - gain @ cofactors[rows] + spread @ unexplained.T

    def grow(self, seeds: list[list[int]]) -> list[list[int]]:
        """To each seed add the best-fitting point while one fits, predicting the others from those taken.

        The seeds grow side by side: each array has a layer for every one that is still growing. One that
        meets an earlier seed's set is given up, and comes back empty.
        """
        count = len(self.names)
        grown = [list(seed) for seed in seeds]
        left = []
        starts = []
        taken = np.zeros((len(seeds), count), dtype=bool)
        for layer, seed in enumerate(seeds):
            gain, start = self.predictions.get(tuple(seed)) or self.predicted(seed)
            if count <= ALL_SEEDS_UP_TO_POINTS:
                self.predictions[tuple(seed)] = (gain, start)
            left.append(self.shifts - gain @ self.shifts.reshape(count, -1)[seed].ravel())
            starts.append(start)
            taken[layer, seed] = True
        shifts = np.array(left)[:, :, None]
        cofactors = np.array(starts)
        growing = np.arange(len(seeds))
        floor = 1e-9 * float(np.median(self.cofactors.diagonal()))
        first_to_reach: dict[frozenset[int], int] = {}
        while len(growing):
            blocks = np.einsum("siaib->siab", cofactors.reshape(-1, count, self.width, count, self.width))
            parts = shifts.reshape(-1, count, self.width)[~taken]
            shares = np.full(taken.shape, math.inf)
            shares[~taken] = _squares(blocks[~taken], parts, floor)
            shares /= self.point_limits
            fits = shares.min(axis=1) <= 1
            for layer, seed_rank in enumerate(growing.tolist()):
                if first_to_reach.setdefault(frozenset(grown[seed_rank]), seed_rank) < seed_rank:
                    fits[layer] = False  # from the same set it would go the same way
                    grown[seed_rank] = []
            best = shares.argmin(axis=1)[fits]
            if not fits.all():
                growing, taken, shifts, cofactors = (
                    each[fits] for each in (growing, taken, shifts, cofactors)
                )
            layers = np.arange(len(growing))
            rows = (layers[:, None], best[:, None] * self.width + np.arange(self.width))
            gains = (np.linalg.inv(blocks[fits][layers, best]) @ cofactors[rows]).transpose(0, 2, 1)
            shifts = shifts - gains @ shifts[rows]
            cofactors -= gains @ cofactors[rows]
            taken[layers, best] = True
            for layer, point in zip(growing.tolist(), best.tolist(), strict=True):
                grown[layer].append(point)
        return grown

    def seeds(self) -> list[list[int]]:
        index = {name: count for count, name in enumerate(self.names)}
        if not self.datum.defect:
            return [[], *([count] for count in index.values())]
        seeds = [[index[name] for name in reference] for reference in self.references]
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

    def _grown_sets(self) -> Iterator[list[int]]:
        """Among many points the seeds grow one by one, so that those within the best set can be skipped."""
        seeds = self.seeds()
        if seeds and len(self.names) <= ALL_SEEDS_UP_TO_POINTS:
            yield from self.grow(seeds)
            return
        for seed in seeds:
            if not seed or not max(self.found, key=len, default=frozenset()).issuperset(seed):
                yield from self.grow([seed])

    def run(self) -> None:
        everything = list(range(len(self.names)))
        if len(self.prune(everything)) == len(everything):
            return
        tried: set[frozenset[int]] = set()
        for grown in self._grown_sets():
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
        fewest = len(next(iter(self.references), self.names)) + 1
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
