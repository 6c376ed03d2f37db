"""The motions that the observations cannot see, and the transformation C = I − H·(HᵀEH)⁻¹·HᵀE
that removes them.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from sheetgen.adjustment.equations import Equations, Unknown
from sheetgen.network.kinds import ORIENTATION, SCALE

NEGLIGIBLE = 1e-7


@dataclass(frozen=True)
class Datum:
    """`motions` is H: a row for each unknown, a column for each of `names`. Held marks may leave it empty."""

    equations: Equations
    names: list[str]
    motions: np.ndarray
    lever_m: float  # rotation, scale and tilt are in mm per this many metres

    @property
    def defect(self) -> int:
        return len(self.names)

    def is_fixed_by(self, points: Sequence[str]) -> bool:
        rows = self.motions[self.equations.columns_of(*points)]
        return not self.defect or (
            len(rows) >= self.defect and np.linalg.svd(rows, compute_uv=False)[-1] > 1e-5
        )

    def fit(self, points: Sequence[str]) -> tuple[list[int], np.ndarray]:
        """The columns of the points' shifts, and the matrix K that turns those shifts into the motions."""
        columns = self.equations.columns_of(*points) if self.defect else []
        rows = self.motions[columns]
        return columns, np.linalg.solve(rows.T @ rows, rows.T)

    def onto(self, points: Sequence[str], unknowns: np.ndarray) -> np.ndarray:
        """C·x, for a vector or for each column of a matrix, without forming C."""
        columns, fit = self.fit(points)
        return unknowns - self.motions @ (fit @ unknowns[columns])

    def cofactors_onto(self, points: Sequence[str], cofactors: np.ndarray) -> np.ndarray:
        return self.onto(points, self.onto(points, cofactors).T)

    def root_cofactors(self, points: Sequence[str], cofactors: np.ndarray) -> np.ndarray:
        """√Q of every unknown on these points. It costs a few rows of Q, so every pair can have it."""
        columns, fit = self.fit(points)
        spread = self.motions @ fit
        correction = spread @ cofactors[np.ix_(columns, columns)] - 2 * cofactors[columns].T
        variances = cofactors.diagonal() + np.einsum("ij,ij->i", correction, spread)
        return np.sqrt(np.where(variances > 1e-11 * cofactors.diagonal(), variances, 0.0))

    def smallest_references(self, points: Sequence[str]) -> Iterator[tuple[str, ...]]:
        """The single points that fix the datum or, if none does, the pairs."""
        singles: list[tuple[str, ...]] = [(point,) for point in points if self.is_fixed_by((point,))]
        return (
            iter(singles) if singles else (pair for pair in combinations(points, 2) if self.is_fixed_by(pair))
        )


def _fixed_motions(equations: Equations) -> set[str]:
    """Those that change some observation, and that no unknown of the epoch can make up for."""
    kinds = equations.network.traits
    fixed: set[str] = set()
    for each, terms in zip(equations.network.observations, equations.epoch_terms, strict=True):
        has_own_scale = Unknown.of_epoch(SCALE) in terms
        fixed.update(motion for motion in each.traits.fixes if not (motion == "scale" and has_own_scale))
    # Sloping sights tie the scale of the plan to that of the heights, which levelling gives.
    if any(kind.is_sloping for kind in kinds) and any(kind.is_levelled for kind in kinds):
        fixed.add("scale")
    return fixed


def _candidate_motions(equations: Equations) -> tuple[dict[str, np.ndarray], float]:
    network = equations.network
    points = [network.points[name] for name in equations.axes]
    anchors = [point for point in points if point.located and point.role == "fixed"]
    anchors = anchors or [point for point in points if point.located]
    centre = sum(point.plan_m for point in anchors) / max(len(anchors), 1)
    centre_h_m = sum(point.h_m or 0.0 for point in anchors) / max(len(anchors), 1)
    reach_m = max((abs(point.plan_m - centre) for point in points if point.located), default=0.0)
    lever_m = 10.0 ** round(math.log10(max(reach_m, 1.0)))

    def motion(
        shift: complex = 0j, factor: complex = 0j, lift: float = 0.0, stretch: float = 0.0, tip: complex = 0j
    ) -> np.ndarray:
        vector = np.zeros(len(equations.column))
        for unknown, column in equations.column.items():
            if not unknown.is_shift:
                continue
            point = network.points[unknown.point]
            arm = (point.plan_m - centre) / lever_m if point.located else 0j
            plan = shift + factor * arm
            up = lift + stretch * ((point.h_m or 0.0) - centre_h_m) / lever_m + (arm * tip.conjugate()).real
            across = (plan * equations.normals.get(unknown.point, 0j).conjugate()).real
            vector[column] = {"x": plan.real, "y": plan.imag, "h": up, "p": across}[unknown.axis]
        return vector

    in_plan = any("x" in axes for axes in equations.axes.values())
    motions = (
        {} if in_plan or not equations.normals else {"p": motion(next(iter(equations.normals.values())))}
    )
    motions |= {"x": motion(1), "y": motion(1j), "h": motion(lift=1.0)}
    fixed = _fixed_motions(equations)
    if "rotation" not in fixed:
        motions["rotation"] = motion(factor=1j)
    if in_plan and "scale" not in fixed:
        has_sloping = any(kind.is_sloping for kind in network.traits)
        motions["scale"] = motion(factor=1, stretch=1.0 if has_sloping else 0.0)
        if (column := equations.column.get(Unknown.of_epoch(SCALE))) is not None:
            # The network grows by 1 mm per lever, and distances read the same if their scale shrinks as much.
            motions["scale"][column] = -1000 / lever_m
    lines = [each for each in network.observations if each.traits.is_alignment and each.traits.sees == "h"]
    if lines and "tilt" not in fixed:
        along = network.points[lines[0].backsight].plan_m - network.points[lines[0].station].plan_m
        motions["tilt"] = motion(tip=along / abs(along))
    return motions, lever_m


def _with_orientations(equations: Equations, motions: np.ndarray) -> np.ndarray:
    """A rotation turns every circle with it."""
    changes = equations.design @ motions
    turned = motions.copy()
    for rows in equations.network.direction_sets.values():
        orientation = Unknown.of_setup(equations.network.observations[rows[0]], ORIENTATION)
        turned[equations.column[orientation]] = changes[rows].mean(axis=0)
    return turned


def _unconstrained(equations: Equations, motions: np.ndarray) -> tuple[list[int], np.ndarray]:
    """The mixtures of the motions that held marks do not stop, each led by one motion and as
    plain as can be.
    """
    network = equations.network
    held = set(network.held_in_any_axis)
    tied = [
        each.traits.is_end_shift or not held.isdisjoint(each.moving_points) for each in network.observations
    ]
    for rows in network.direction_sets.values():
        if any(tied[row] for row in rows):
            tied = [flag or row in rows for row, flag in enumerate(tied)]
    design = equations.design[np.array(tied, dtype=bool)]
    changes = design @ motions / np.maximum(np.linalg.norm(design, axis=1, keepdims=True), 1e-12)
    stopped: list[int] = []
    leaders = []
    mixtures = []
    for column in range(motions.shape[1]):
        mixture = np.zeros(motions.shape[1])
        mixture[column] = 1.0
        if stopped:
            mixture[stopped] = -np.linalg.lstsq(changes[:, stopped], changes[:, column], rcond=None)[0]
        if np.abs(changes @ mixture).max(initial=0.0) > NEGLIGIBLE:
            stopped.append(column)
        else:
            leaders.append(column)
            mixtures.append(np.where(np.abs(mixture) > NEGLIGIBLE, mixture, 0.0))
    return leaders, np.array(mixtures).reshape(len(leaders), motions.shape[1]).T


def find_datum(equations: Equations) -> Datum:
    candidates, lever_m = _candidate_motions(equations)
    names: list[str] = []
    motions = np.zeros((len(equations.column), 0))
    for name, vector in candidates.items():
        wider = np.column_stack([motions, vector])
        if len(wider) > len(names) and np.linalg.matrix_rank(wider, tol=1e-6) > len(names):
            names = [*names, name]
            motions = wider
    motions = _with_orientations(equations, motions)
    leaders, mixtures = _unconstrained(equations, motions)
    return Datum(equations, [names[column] for column in leaders], motions @ mixtures, lever_m)
