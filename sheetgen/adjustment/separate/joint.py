"""Two adjusted epochs as one `Adjustment`, so that every test on differences serves them too.

Its rows are the baseline's and then the epoch's. A permanent point's current coordinate is written as its
initial one plus a shift, and only those shifts count as shifts. Their cofactors come out as the sum of the
two epochs', and the residuals as each epoch's own.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.linalg import block_diag

from sheetgen.adjustment.chain import Adjustment, Group
from sheetgen.adjustment.datum import Datum
from sheetgen.adjustment.equations import Equations, Sort, Unknown
from sheetgen.adjustment.separate.shared import SharedFit, fit_shared
from sheetgen.adjustment.separate.single import Fitted, fit_epoch, moved_by, offsets_mm
from sheetgen.network.model import Network
from sheetgen.network.weights import difference_sigma

MARKS_CONVERGED_MM = 1e-3
MOST_MARK_ITERATIONS = 10


def _other_than_shift(unknown: Unknown, owner: str) -> Unknown:
    return Unknown(unknown.point, f"{owner} {unknown.axis}", unknown.visit, Sort.SETUP)


@dataclass(frozen=True)
class Pair:
    """`network` gives the roles: a point that is `free` there is not compared."""

    network: Network
    initial: Fitted
    current: Fitted

    @cached_property
    def axes(self) -> dict[str, str]:
        """The components of each permanent point that both epochs determine."""
        shared = {
            name: "".join(axis for axis in axes if axis in self.initial.axes.get(name, ""))
            for name, axes in self.current.axes.items()
            if self.network.points[name].role != "free"
        }
        return {name: axes for name, axes in shared.items() if axes}

    @property
    def misclosures(self) -> np.ndarray:
        return np.concatenate([self.initial.misclosures, self.current.misclosures])

    @cached_property
    def sigmas(self) -> np.ndarray:
        observations = (*self.initial.network.observations, *self.current.network.observations)
        return np.array([difference_sigma(each) for each in observations])

    def differences(self, adjustment: Adjustment) -> np.ndarray:
        """For the joint adjustment: what the shifts change in each row, and what is left over in it."""
        shifts_mm = offsets_mm(adjustment.equations.unknowns, self.current.network, self.initial.network)
        return adjustment.equations.design @ shifts_mm + self.misclosures

    @cached_property
    def as_found(self) -> Network:
        """With each point where the current epoch has it."""
        points = {
            name: replace(self.current.network.points[name], role=point.role)
            for name, point in self.network.points.items()
        }
        return replace(self.network, points=points)

    def distance_mm(self, name: str) -> float:
        """From a point's initial place to its current one."""
        shift = [Unknown(name, axis) for axis in self.axes[name]]
        return float(np.linalg.norm(offsets_mm(shift, self.current.network, self.initial.network)))

    def _shared_fit(self, errors: Sequence[str] = ()) -> SharedFit:
        marks = [] if self.network.exact_marks else self._marks()
        return fit_shared((self.initial, self.current), self.sigmas, marks, errors)

    def with_marks_fitted(self) -> "Pair":
        """A held mark stays where it was. Unless its coordinates are exact, that place must be found."""
        pair = self
        for _ in range(MOST_MARK_ITERATIONS):
            fit = pair._shared_fit()
            steps_mm = fit.transfer @ pair.misclosures
            if np.abs(steps_mm).max(initial=0.0) < MARKS_CONVERGED_MM:
                break
            by_unknown = dict(zip(fit.unknowns, steps_mm, strict=True))
            initial, current = (_with_marks_moved(each, by_unknown) for each in (pair.initial, pair.current))
            pair = Pair(self.network, initial, current)
        return pair

    def aligned(self, reference: list[str]) -> "Pair":
        """With the epochs brought together on these points by a finite motion, however large."""
        initial = self.initial
        current = self.current
        if current.adjustment.datum.is_fixed_by(reference):
            current = current.iterated(initial.network, reference)
        datum = initial.adjustment.datum
        if set(datum.names) - set(current.adjustment.datum.names) and datum.is_fixed_by(reference):
            initial = initial.iterated(current.network, reference)
        return Pair(self.network, initial, current)

    def joint_adjustment(self, lasting_errors: Sequence[str] = ()) -> Adjustment:
        """`lasting_errors` names errors of the instrument to estimate as being the same in both epochs."""
        before = self.initial.adjustment
        now = self.current.adjustment
        shifts = [
            each
            for each in now.equations.column
            if each.is_shift and each.axis in self.axes.get(each.point, "")
        ]
        compared = set(shifts)
        shared = self._shared_fit(lasting_errors)
        unknowns = [
            *(_other_than_shift(each, "initial") for each in before.equations.column),
            *(
                each if each in compared else _other_than_shift(each, "current")
                for each in now.equations.column
            ),
            *(_other_than_shift(each, "shared") for each in shared.unknowns),
        ]
        column = {unknown: index for index, unknown in enumerate(unknowns)}
        initial_columns = [before.equations.column[each] for each in shifts]
        shift_columns = [column[each] for each in shifts]
        design = block_diag(before.equations.design, now.equations.design)
        design[:, initial_columns] += design[:, shift_columns]
        transfer = block_diag(before.transfer, now.transfer)
        transfer[shift_columns] -= transfer[initial_columns]
        if shared.unknowns:
            design = np.hstack([design, shared.design])
            transfer = np.vstack([transfer - transfer @ shared.design @ shared.transfer, shared.transfer])
        observations = (*before.network.observations, *now.network.observations)
        equations = Equations(
            network=replace(self.as_found, observations=observations),
            axes=self.axes | {mark: now.equations.axes[mark] for mark in self._marks()},
            normals={},
            # A mark that moved did so after the baseline.
            legs=[*([] for _ in before.equations.legs), *now.equations.legs],
            setup_terms=[{} for _ in observations],
            epoch_terms=[{} for _ in observations],
            column=column,
            design=design,
        )
        redundancy = before.first.redundancy + now.first.redundancy - shared.rank
        # No sheet prints this group, so it needs no tables of its own.
        no_table = np.zeros((0, 0))
        everything = Group(list(range(len(design))), list(column.values()), no_table, no_table, redundancy)
        return Adjustment(
            equations=equations,
            datum=self._datum(equations, shifts),
            weights=(before.unit_sigma / self.sigmas) ** 2,
            unit_sigma=before.unit_sigma,
            unit=before.unit,
            tilts=[],
            first=everything,
            second=[],
            transfer=transfer,
        )

    def _marks(self) -> list[str]:
        return [name for name in self.network.with_role("held") if name in self.axes]

    def _datum(self, equations: Equations, shifts: list[Unknown]) -> Datum:
        """A motion that either epoch cannot see is unseen in the shifts."""
        names: list[str] = []
        motions = np.zeros((len(equations.column), 0))
        for own in (self.current.adjustment.datum, self.initial.adjustment.datum):
            rows = [own.equations.column[each] for each in shifts]
            for name, own_motion in zip(own.names, own.motions.T, strict=True):
                motion = np.zeros(len(motions))
                motion[[equations.column[each] for each in shifts]] = own_motion[rows]
                wider = np.column_stack([motions, motion])
                if name not in names and np.linalg.matrix_rank(wider, tol=1e-6) > len(names):
                    names.append(name)
                    motions = wider
        return Datum(equations, names, motions, self.current.adjustment.datum.lever_m)


def _with_marks_moved(fitted: Fitted, steps_mm: dict[Unknown, float]) -> Fitted:
    own = {each: step for each, step in steps_mm.items() if each.axis in fitted.axes[each.point]}
    return replace(fit_epoch(moved_by(fitted.network, own)), too_uncertain_mm=fitted.too_uncertain_mm)
