"""Each point's shift on a datum, with its errors, its verdict and how well it is checked."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from sheetgen.adjustment.blunders import Explanation
from sheetgen.adjustment.chain import Adjustment
from sheetgen.adjustment.point_cofactors import PointCofactors, point_cofactors
from sheetgen.adjustment.reliability import Checks, point_checks
from sheetgen.adjustment.solution import (
    MOVED,
    NOT_SIGNIFICANT,
    STABLE,
    UNDECIDED,
    Displacement,
    Ellipse,
    OtherDatum,
)
from sheetgen.adjustment.statistics import CONFIDENCE, ReferenceSigma
from sheetgen.adjustment.tables import kept_with_adjustment
from sheetgen.adjustment.verdicts import Decision, confidence_ellipse

# Mean errors within this ratio of those that the verdicts rest on tell a reader the same.
ALIKE_RATIO = 1.1
UNIT_SIGMA = ReferenceSigma(1.0)


def _weights(cofactors: np.ndarray) -> np.ndarray:
    return np.linalg.pinv(cofactors, rcond=1e-10, hermitian=True)


def _square(shift: np.ndarray, cofactors: np.ndarray) -> float:
    return float(shift @ _weights(cofactors) @ shift)


class _PointOnDatum(NamedTuple):
    """What is known of a point's shift before anything is read."""

    cofactors: np.ndarray
    weights: np.ndarray
    in_space: PointCofactors
    checks: Checks
    unit_ellipse: Ellipse | None  # for a standard deviation of unit weight of 1


@kept_with_adjustment
def _on_datum(
    adjustment: Adjustment, reference: tuple[str, ...], is_confirmed: bool
) -> tuple[np.ndarray, dict[str, _PointOnDatum]]:
    """√Q of every unknown, and the tables of each point."""
    equations = adjustment.equations
    roots = adjustment.datum.root_cofactors(reference, adjustment.cofactors)
    cofactors = adjustment.datum.cofactors_onto(reference, adjustment.cofactors)
    checks = point_checks(adjustment, reference, confirmed=is_confirmed)
    in_space = point_cofactors(adjustment, reference)
    points = {}
    for name in adjustment.free_points:
        columns = equations.columns_of(name)
        block = cofactors[np.ix_(columns, columns)] * np.outer(roots[columns] > 0, roots[columns] > 0)
        in_plan = "x" in equations.axes[name]
        ellipse = confidence_ellipse(adjustment.network, block[:2, :2], UNIT_SIGMA) if in_plan else None
        points[name] = _PointOnDatum(block, _weights(block), in_space[name], checks[name], ellipse)
    return roots, points


def _enlarged(ellipse: Ellipse, factor: float) -> Ellipse:
    return Ellipse(factor * ellipse.major_mm, factor * ellipse.minor_mm, ellipse.azimuth_deg)


@dataclass(frozen=True)
class Assessment:
    """`explanations` are the ways in which blunders could account for the residuals."""

    adjustment: Adjustment
    unknowns: np.ndarray
    m0: float
    reference_sigma: ReferenceSigma
    significance: float
    explanations: Sequence[Explanation]

    def _verdict_on(self, square: float, freedom: int) -> str:
        return MOVED if square > self.reference_sigma.limit(freedom, self.significance) else NOT_SIGNIFICANT

    def _verdict(self, shift: np.ndarray, cofactors: np.ndarray) -> str:
        return self._verdict_on(_square(shift, cofactors), len(shift))

    def _verdict_despite_blunders(
        self, shift: np.ndarray, cofactors: np.ndarray, effects: Sequence[np.ndarray]
    ) -> str:
        """Undecided if it hangs on a suspect. `effects` are those of each explanation's rows on the shift."""
        verdict = self._verdict(shift, cofactors)
        for each, effect in zip(self.explanations, effects, strict=True):
            change = effect @ each.errors
            if _square(change, cofactors) <= self.reference_sigma.value**2:
                continue  # it is lost in the point's own errors
            if self._verdict(shift - change, cofactors + (effect * each.cofactors) @ effect.T) != verdict:
                return UNDECIDED
        return verdict

    def _plan_and_height(
        self, given: str | None, shift: np.ndarray, cofactors: np.ndarray, effects: Sequence[np.ndarray]
    ) -> list[str]:
        """Each by its own test, the height being the last component. `given` is a fixed point's verdict."""
        if given in (STABLE, UNDECIDED):
            return [given, given]
        return [
            self._verdict_despite_blunders(
                shift[part], cofactors[part, part], [each[part] for each in effects]
            )
            for part in (slice(-1), slice(-1, None))
        ]

    def _m0_misleads(self, square: float, freedom: int) -> bool:
        if 1 / ALIKE_RATIO < self.m0 / self.reference_sigma.value < ALIKE_RATIO:
            return False
        by_m0 = square > ReferenceSigma(self.m0).limit(freedom, self.significance)
        return by_m0 != (self._verdict_on(square, freedom) == MOVED)

    def displacements(self, decision: Decision) -> dict[str, Displacement]:
        adjustment = self.adjustment
        reference = decision.datum
        network = adjustment.network
        equations = adjustment.equations
        datum = adjustment.datum
        roots, tables = _on_datum(adjustment, tuple(reference), set(reference) <= set(decision.stable))
        shifts = np.where(roots > 0, datum.onto(reference, self.unknowns), 0.0)
        effects = [datum.onto(reference, adjustment.transfer[:, each.rows]) for each in self.explanations]
        given = dict.fromkeys(decision.stable, STABLE) | dict.fromkeys(decision.moved, MOVED)
        given |= dict.fromkeys(decision.undecided, UNDECIDED)
        band = math.sqrt(self.reference_sigma.limit(1, 1 - CONFIDENCE))
        enlargement = math.sqrt(
            self.reference_sigma.limit(2, 1 - CONFIDENCE) / UNIT_SIGMA.limit(2, 1 - CONFIDENCE)
        )
        points = {}
        for name in adjustment.free_points:
            columns = equations.columns_of(name)
            axes = equations.axes[name]
            table = tables[name]
            block = table.cofactors
            own_shifts = shifts[columns]
            square = float(own_shifts @ table.weights @ own_shifts)
            own_effects = [effect[columns] for effect in effects]
            verdict = given.get(name) or self._verdict_on(square, len(columns))
            if effects and name not in given:
                verdict = self._verdict_despite_blunders(own_shifts, block, own_effects)
            in_plan = in_height = None
            if "h" in axes and len(axes) > 1:
                in_plan, in_height = self._plan_and_height(given.get(name), own_shifts, block, own_effects)
            # Each component that is given, with the unknown it comes from and its sign.
            sources = {axis: (axis, 1) for axis in axes}
            if "p" in axes:
                # Across a line that runs along one axis, p is the shift along the other.
                for axis, part in (("x", equations.normals[name].real), ("y", equations.normals[name].imag)):
                    if abs(part) > 1 - 1e-8:
                        sources[axis] = ("p", round(part))
            column = dict(zip(axes, columns, strict=True))
            shift = {axis: float(shifts[column[own]]) * sign + 0.0 for axis, (own, sign) in sources.items()}
            root_q = {axis: float(roots[column[own]]) for axis, (own, _) in sources.items()}
            plan = complex(shift["x"], shift["y"]) if "x" in axes else None
            if "p" in axes:
                plan = shift["p"] * equations.normals[name]
            on_map = None if plan is None else network.on_map(plan)
            unchecked, weakly_checked = table.checks
            points[name] = Displacement(
                role=network.points[name].role,
                verdict=verdict,
                shift_mm=shift,
                error_mm={axis: self.m0 * root for axis, root in root_q.items()},
                root_q=root_q,
                cofactors=table.in_space,
                band_mm={axis: band * root for axis, root in root_q.items()},
                ellipse=table.unit_ellipse and _enlarged(table.unit_ellipse, enlargement),
                plan_mm=None if on_map is None else (on_map.real, on_map.imag),
                test_error_mm={axis: self.reference_sigma.value * root for axis, root in root_q.items()},
                unchecked=[axis for axis, (own, _) in sources.items() if own in unchecked],
                weakly_checked=[axis for axis, (own, _) in sources.items() if own in weakly_checked],
                m0_misleads=self._m0_misleads(square, len(columns)),
                verdict_plan=in_plan,
                verdict_height=in_height,
            )
        return points

    def other_datums(
        self,
        decision: Decision,
        held_on: Callable[[Sequence[str]], Adjustment],
        differences: np.ndarray,
        given: dict[str, Displacement],
    ) -> list[OtherDatum]:
        """One for each other set that may be the stable one. `held_on` gives the adjustment for a set."""
        others = []
        for points in decision.other_sets:
            held = held_on(points)
            assessment = replace(self, adjustment=held, unknowns=held.transfer @ differences)
            others.append(assessment._other_datum(points, given))
        return others

    def _other_datum(self, held: Sequence[str], given: dict[str, Displacement]) -> OtherDatum:
        """What would become of the `given` displacements if these fixed points were the stable ones."""
        moved = [point for point in self.adjustment.fixed_points if point not in held]
        points = self.displacements(Decision(list(held), list(held), moved, [], []))
        changes_mm = [
            math.hypot(
                *(
                    point.shift_mm[axis] - given[name].shift_mm[axis]
                    for axis in self.adjustment.equations.axes[name]
                )
            )
            for name, point in points.items()
            if point.role != "fixed"
        ]
        return OtherDatum(list(held), points, max(changes_mm, default=0.0))
