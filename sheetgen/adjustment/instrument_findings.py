"""The sizes of the instrument's errors in an epoch, and what must be said of them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sheetgen.adjustment.chain import Adjustment
from sheetgen.adjustment.equations import Unknown
from sheetgen.adjustment.instrument import Diagnosis, built_in, error_terms, in_one_order, testable
from sheetgen.adjustment.instrument_model import shift_weights
from sheetgen.adjustment.solution import MOVED, Displacement, Instrument
from sheetgen.adjustment.statistics import ReferenceSigma
from sheetgen.adjustment.verdicts import Decision
from sheetgen.network.instrument import CONSTANT, REFRACTION, SCALE
from sheetgen.notices import Notice


def error_phrase(name: str) -> Notice:
    return {
        SCALE: Notice("phrase.of_scale"),
        CONSTANT: Notice("phrase.of_constant"),
        REFRACTION: Notice("phrase.of_refraction"),
    }[name]


@dataclass(frozen=True)
class InstrumentFindings:
    """`held` is the adjustment that the displacements come from."""

    diagnosis: Diagnosis
    held: Adjustment
    differences: np.ndarray
    decision: Decision
    reference_sigma: ReferenceSigma
    significance: float

    @cached_property
    def estimates(self) -> dict[str, tuple[float, float]]:
        """Each one's size and standard error. A scale that the sheets estimate depends on the datum."""
        held = self.held
        estimates = {}
        for name in built_in(held):
            column = held.equations.column[Unknown.of_epoch(name)]
            columns, fit = held.datum.fit(self.decision.datum)
            estimator = held.transfer[column] - held.datum.motions[column] @ fit @ held.transfer[columns]
            error = self.reference_sigma.value * np.sqrt(estimator**2 @ (1 / held.weights))
            estimates[name] = (float(estimator @ self.differences), float(error))
        return estimates

    def record(self) -> Instrument:
        sizes = {name: size for name, (size, _) in self.estimates.items()}
        errors = {name: error for name, (_, error) in self.estimates.items()}
        return Instrument(
            scale_ppm=sizes.get(SCALE),
            constant_mm=sizes.get(CONSTANT),
            refraction=sizes.get(REFRACTION),
            scale_error_ppm=errors.get(SCALE),
            constant_error_mm=errors.get(CONSTANT),
            refraction_error=errors.get(REFRACTION),
            estimated=list(self.estimates),
            untestable=list(self.diagnosis.untestable),
        )

    def _change(self, name: str) -> Notice:
        size, error = self.estimates[name]
        return {
            SCALE: Notice("phrase.scale_change", size=size, error=error),
            CONSTANT: Notice("phrase.constant_change", size=size, error=error),
            REFRACTION: Notice("phrase.refraction_change", size=size, error=error),
        }[name]

    def _is_significant(self, name: str) -> bool:
        size, error = self.estimates[name]
        limit = self.reference_sigma.limit(1, self.significance) / self.reference_sigma.value**2
        return name not in self.diagnosis.forced or size**2 > limit * error**2

    def notes(self) -> list[Notice]:
        notes = [
            Notice("note.instrument_estimated", change=self._change(name))
            for name in self.estimates
            if not self._is_significant(name)
        ]
        if idle := [name for name in self.diagnosis.forced if name not in self._present]:
            notes.append(Notice("note.instrument_idle", errors=list(map(error_phrase, idle))))
        return notes

    @cached_property
    def _present(self) -> set[str]:
        return {*self.estimates, *error_terms(self.held)}

    def warnings(self, points: dict[str, Displacement]) -> list[Notice]:
        warnings = []
        for name in filter(self._is_significant, self.estimates):
            change = self._change(name)
            found = {
                SCALE: Notice("warning.scale_changed", change=change),
                CONSTANT: Notice("warning.constant_changed", change=change),
                REFRACTION: Notice("warning.refraction_changed", change=change),
            }[name]
            if name not in self.held.network.estimate:
                found = Notice("phrase.not_on_sheets", notice=found, name=name)
            warnings.append(found)
        if left := [name for name in self.diagnosis.forced if name in self._present - self.estimates.keys()]:
            warnings.append(Notice("warning.not_estimated", errors=list(map(error_phrase, left))))
        return warnings + self._on_close_accounts() + self._on_hidden_errors(points)

    def _on_close_accounts(self) -> list[Notice]:
        if not self.diagnosis.verdict:
            return []
        best, close = self.diagnosis.verdict
        warnings: list[Notice] = []
        for other in close:
            # The account with more errors must be the one that clears the points.
            for rich, poor in ((best, other), (other, best)):
                errors = [error_phrase(name) for name in rich.errors if name not in poor.errors]
                cleared = [point for point in rich.stable if point not in poor.stable]
                if errors and cleared and set(poor.errors) < set(rich.errors) and not warnings:
                    warnings.append(Notice("warning.instrument_or_movement", errors=errors, points=cleared))
        for other in close:
            if other.stable == best.stable and len(other.errors) == len(best.errors):
                found = [error_phrase(name) for name in best.errors if name not in other.errors]
                instead = [error_phrase(name) for name in other.errors if name not in best.errors]
                return [*warnings, Notice("warning.instrument_errors_alike", found=found, instead=instead)]
        return warnings

    def _on_hidden_errors(self, points: dict[str, Displacement]) -> list[Notice]:
        """Of the errors that the stable points cannot test, those that would account for some movement."""
        held = self.held
        doubted = [name for name, point in points.items() if point.verdict == MOVED]
        is_unconfirmed = bool(self.decision.undecided) and not self.decision.stable
        terms = error_terms(held) if doubted or is_unconfirmed else {}
        if not terms:
            return []
        tested = testable(self.diagnosis.free, terms, self.decision.stable)
        if len(tested) < len(terms) and held.second:
            joint = in_one_order(self.diagnosis.plain, built_in(self.diagnosis.plain))
            tested += testable(joint, terms, self.decision.stable)
        explained = {name: self._explained(terms[name], doubted) for name in terms if name not in tested}
        if is_unconfirmed:
            for name in explained:
                explained[name] += self.decision.undecided if self._restores_datum(terms[name]) else []
        names = [name for name in explained if explained[name]]
        named = [point for point in points if any(point in each for each in explained.values())]
        if not names:
            return []
        return [Notice("warning.instrument_untestable", errors=list(map(error_phrase, names)), points=named)]

    def _fits(self, shifts: np.ndarray, effect: np.ndarray, weights: np.ndarray, freedom: int) -> bool:
        """Whether the shifts are significant, and are no longer so without the best multiple of `effect`."""
        square = float(shifts @ weights @ shifts)
        strength = float(effect @ weights @ effect)
        if strength < 1e-12 or freedom < 1:
            return False
        limit = self.reference_sigma.limit(freedom, self.significance)
        return square > limit >= square - float(effect @ weights @ shifts) ** 2 / strength

    def _explained(self, terms: np.ndarray, points: Sequence[str]) -> list[str]:
        held = self.held
        datum = self.decision.datum
        shifts = held.datum.onto(datum, held.transfer @ self.differences)
        effect = held.datum.onto(datum, held.transfer @ terms)
        cofactors = held.datum.cofactors_onto(datum, held.cofactors)
        explained = []
        for point in points:
            columns = held.equations.columns_of(point)
            weights = np.linalg.pinv(cofactors[np.ix_(columns, columns)], rcond=1e-10, hermitian=True)
            if self._fits(shifts[columns], effect[columns], weights, len(columns)):
                explained.append(point)
        return explained

    def _restores_datum(self, terms: np.ndarray) -> bool:
        held = self.held
        columns, weights = shift_weights(held, held.fixed_points)
        transfer = held.transfer[columns]
        freedom = len(columns) - held.datum.defect
        return self._fits(transfer @ self.differences, transfer @ terms, weights, freedom)
