"""Each point's shift on a datum, with its errors, its verdict and how well it is checked."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sheetgen.adjustment.blunders import Explanation
from sheetgen.adjustment.chain import Adjustment
from sheetgen.adjustment.point_cofactors import point_cofactors
from sheetgen.adjustment.reliability import point_checks
from sheetgen.adjustment.solution import MOVED, NOT_SIGNIFICANT, STABLE, UNDECIDED, Displacement, OtherDatum
from sheetgen.adjustment.statistics import CONFIDENCE, ReferenceSigma
from sheetgen.adjustment.verdicts import Decision, confidence_ellipse

# Mean errors within this ratio of those that the verdicts rest on tell a reader the same.
ALIKE_RATIO = 1.1


def _square(shift: np.ndarray, cofactors: np.ndarray) -> float:
    return float(shift @ np.linalg.pinv(cofactors, rcond=1e-10, hermitian=True) @ shift)


@dataclass(frozen=True)
class Assessment:
    """`explanations` are the ways in which blunders could account for the residuals."""

    adjustment: Adjustment
    unknowns: np.ndarray
    m0: float
    reference_sigma: ReferenceSigma
    significance: float
    explanations: Sequence[Explanation]

    def _verdict(self, shift: np.ndarray, cofactors: np.ndarray) -> str:
        limit = self.reference_sigma.limit(len(shift), self.significance)
        return MOVED if _square(shift, cofactors) > limit else NOT_SIGNIFICANT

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

    def _m0_misleads(self, shift: np.ndarray, cofactors: np.ndarray) -> bool:
        if 1 / ALIKE_RATIO < self.m0 / self.reference_sigma.value < ALIKE_RATIO:
            return False
        by_m0 = _square(shift, cofactors) > ReferenceSigma(self.m0).limit(len(shift), self.significance)
        return by_m0 != (self._verdict(shift, cofactors) == MOVED)

    def displacements(self, decision: Decision) -> dict[str, Displacement]:
        adjustment = self.adjustment
        reference = decision.datum
        network = adjustment.network
        equations = adjustment.equations
        datum = adjustment.datum
        roots = datum.root_cofactors(reference, adjustment.cofactors)
        shifts = np.where(roots > 0, datum.onto(reference, self.unknowns), 0.0)
        cofactors = datum.cofactors_onto(reference, adjustment.cofactors)
        effects = [datum.onto(reference, adjustment.transfer[:, each.rows]) for each in self.explanations]
        checks = point_checks(adjustment, reference, confirmed=set(reference) <= set(decision.stable))
        given = dict.fromkeys(decision.stable, STABLE) | dict.fromkeys(decision.moved, MOVED)
        given |= dict.fromkeys(decision.undecided, UNDECIDED)
        band = math.sqrt(self.reference_sigma.limit(1, 1 - CONFIDENCE))
        in_space = point_cofactors(adjustment, reference)
        points = {}
        for name in adjustment.free_points:
            columns = equations.columns_of(name)
            axes = equations.axes[name]
            block = cofactors[np.ix_(columns, columns)] * np.outer(roots[columns] > 0, roots[columns] > 0)
            own_effects = [effect[columns] for effect in effects]
            verdict = given.get(name) or self._verdict_despite_blunders(shifts[columns], block, own_effects)
            in_plan = in_height = None
            if "h" in axes and len(axes) > 1:
                in_plan, in_height = self._plan_and_height(
                    given.get(name), shifts[columns], block, own_effects
                )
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
            unchecked, weakly_checked = checks[name]
            points[name] = Displacement(
                role=network.points[name].role,
                verdict=verdict,
                shift_mm=shift,
                error_mm={axis: self.m0 * root for axis, root in root_q.items()},
                root_q=root_q,
                cofactors=in_space[name],
                band_mm={axis: band * root for axis, root in root_q.items()},
                ellipse=confidence_ellipse(network, block[:2, :2], self.reference_sigma)
                if "x" in axes
                else None,
                plan_mm=None if on_map is None else (on_map.real, on_map.imag),
                test_error_mm={axis: self.reference_sigma.value * root for axis, root in root_q.items()},
                unchecked=[axis for axis, (own, _) in sources.items() if own in unchecked],
                weakly_checked=[axis for axis, (own, _) in sources.items() if own in weakly_checked],
                m0_misleads=self._m0_misleads(shifts[columns], block),
                verdict_plan=in_plan,
                verdict_height=in_height,
            )
        return points

    def other_datum(self, held: Sequence[str], given: dict[str, Displacement]) -> OtherDatum:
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
