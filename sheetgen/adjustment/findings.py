"""The tests on an epoch's observations, each giving rows for the solution."""

import numpy as np

from sheetgen.adjustment import advice, blunders, levelling, marks
from sheetgen.adjustment.chain import Adjustment
from sheetgen.adjustment.global_test import global_test
from sheetgen.adjustment.records import about, named
from sheetgen.adjustment.solution import BenchmarkChange, LoopClosure, Residual, SuspectSight
from sheetgen.adjustment.statistics import normal_limit
from sheetgen.adjustment.tables import kept_with_adjustment
from sheetgen.notices import Notice


@kept_with_adjustment
def _blank_residuals(adjustment: Adjustment) -> list[Residual]:
    network = adjustment.network
    return [
        Residual(**about(each), v=0.0, limit=0.0, unit=network.units(each.kind).small)
        for each in network.observations
    ]


class Findings:
    """`differences` has one for each of the adjustment's observations."""

    def __init__(self, adjustment: Adjustment, differences: np.ndarray, significance: float) -> None:
        self.adjustment = adjustment
        self.differences = differences
        self.significance = significance
        self.observations = adjustment.network.observations
        self.residuals = adjustment.residuals(differences)
        self.test = global_test(adjustment, self.residuals, significance)
        self.moved_mark = marks.find_moved_mark(self.test.screened, self.residuals, significance)
        loops = levelling.find_loops(adjustment.network)
        self.loops = [self._closure(loop, significance / len(loops)) for loop in loops]

    def warnings(self) -> list[Notice]:
        """A moved mark comes first, as it may be the cause of the rest."""
        warnings = [advice.on_moved_mark(self.adjustment, self.moved_mark)] if self.moved_mark else []
        warnings += self.test.warnings
        warnings += advice.on_suspects(self.test, self.residuals, self.moved_mark)
        warnings += [
            Notice(
                "warning.loop_misclosure",
                route="–".join(loop.points),
                closure_mm=loop.closure_mm,
                limit_mm=loop.limit_mm,
            )
            for loop in self.loops
            if not loop.closes
        ]
        return warnings

    def _unit(self, row: int) -> str:
        return self.adjustment.network.units(self.observations[row].kind).small

    def suspects(self) -> list[SuspectSight]:
        return [
            SuspectSight(
                **about(self.observations[suspect.row]),
                error=suspect.error,
                unit=self._unit(suspect.row),
                sigmas=suspect.sigmas,
                alike=[named(self.observations[row]) for row in suspect.alike],
            )
            for suspect in self.test.suspects
        ]

    def residual_records(self) -> list[Residual]:
        limits = blunders.residual_limits(self.test.screened, self.significance)
        rows = zip(_blank_residuals(self.adjustment), self.residuals.tolist(), limits.tolist(), strict=True)
        return [blank.with_numbers(v=v, limit=limit) for blank, v, limit in rows]

    def _closure(self, loop: levelling.Loop, risk: float) -> LoopClosure:
        network = self.adjustment.network
        change_mm = sum(sign * float(self.differences[row]) for row, sign in loop.sections)
        sigma_mm = levelling.closure_sigma_mm(network, loop)
        initial_mm = current_mm = None
        if all(self.observations[row].value is not None for row, _ in loop.sections):
            initial_mm = 1000 * sum(
                sign * (self.observations[row].value or 0.0) for row, sign in loop.sections
            )
            current_mm = change_mm + initial_mm
        else:
            sigma_mm = float(np.hypot(sigma_mm, levelling.closure_sigma_mm(network, loop, current=False)))
        limit_mm = normal_limit(risk) * sigma_mm
        return LoopClosure(
            points=loop.points,
            change_mm=change_mm,
            initial_mm=initial_mm,
            current_mm=current_mm,
            limit_mm=limit_mm,
            closes=abs(change_mm if current_mm is None else current_mm) <= limit_mm,
        )

    def benchmark_changes(self, unknowns: np.ndarray) -> list[BenchmarkChange]:
        factor = self.test.reference_sigma.limit(1, self.significance) ** 0.5
        changes = []
        for pair in levelling.benchmark_pairs(self.adjustment):
            start, end = pair.columns
            change_mm = float(unknowns[end] - unknowns[start])
            limit_mm = factor * pair.root_q
            changes.append(
                BenchmarkChange(
                    points=[pair.first, pair.second],
                    change_mm=change_mm,
                    limit_mm=limit_mm,
                    stable=abs(change_mm) <= limit_mm,
                )
            )
        return changes
