"""The tests on an epoch's observations, each giving records for the solution and warnings in words."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from sheetgen.adjustment import advice, blunders, levelling, marks
from sheetgen.adjustment.chain import Adjustment
from sheetgen.adjustment.global_test import global_test
from sheetgen.adjustment.statistics import normal_limit
from sheetgen.network.differences import Comparison
from sheetgen.network.model import Observation

Record = dict[str, Any]


def about(observation: Observation) -> Record:
    ends = {key: value for key, value in observation.identity._asdict().items() if value}
    return {"number": observation.number, "observation": str(observation), **ends}


@dataclass
class Findings:
    adjustment: Adjustment
    comparison: Comparison
    differences: np.ndarray
    significance: float
    warnings: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        adjustment = self.adjustment
        self.observations = adjustment.network.observations
        self.residuals = adjustment.residuals(self.differences)
        self.test = global_test(adjustment, self.residuals, self.significance)
        self.m0, self.m0_limits = self.test.m0, self.test.limits
        self.yardstick = self.test.yardstick
        self.warnings += self.test.warnings
        self.moved_mark = marks.find_moved_mark(self.test.screened, self.residuals, self.significance)

    def _unit(self, row: int) -> str:
        return self.adjustment.network.units(self.observations[row].kind).small

    def suspects(self) -> list[Record]:
        self.warnings += advice.on_suspects(self.test, self.residuals, self.moved_mark)
        return [
            about(self.observations[row])
            | {
                "error": error,
                "unit": self._unit(row),
                "sigmas": sigmas,
                "alike": [str(self.observations[other]) for other in alike],
            }
            for row, error, sigmas, alike in self.test.suspects
        ]

    def residual_records(self) -> list[Record]:
        limits = blunders.residual_limits(self.test.screened, self.significance)
        return [
            about(each)
            | {"v": float(self.residuals[row]), "limit": float(limits[row]), "unit": self._unit(row)}
            for row, each in enumerate(self.observations)
        ]

    def stations(self) -> list[Record]:
        tests = marks.station_tests(self.adjustment, self.differences, self.significance)
        return [test._asdict() | {"stable": test.ratio <= test.limit} for test in tests]

    def moved_marks(self) -> list[Record]:
        found = self.moved_mark
        if found is None:
            return []
        self.warnings.insert(0, advice.on_moved_mark(self.adjustment, found))
        changes = {str(self.observations[row]): change for row, change in found.changes.items()}
        return [found._asdict() | {"changes": changes}]

    def loops(self) -> list[Record]:
        network, records = self.adjustment.network, []
        loops = levelling.find_loops(network)
        for loop in loops:
            sections = [(self.observations[row], sign) for row, sign in loop.sections]
            change_mm = sum(sign * self.comparison.differences[each.number] for each, sign in sections)
            record: Record = {"points": loop.points, "change_mm": change_mm}
            closure_mm, sigma_mm = change_mm, levelling.closure_sigma_mm(network, loop)
            if all(each.value is not None for each, _ in sections):
                initial_mm = 1000 * sum(sign * (each.value or 0.0) for each, sign in sections)
                closure_mm += initial_mm
                record |= {"initial_mm": initial_mm, "current_mm": closure_mm}
            else:
                sigma_mm = float(np.hypot(sigma_mm, levelling.closure_sigma_mm(network, loop, current=False)))
            limit_mm = normal_limit(self.significance / len(loops)) * sigma_mm
            if abs(closure_mm) > limit_mm:
                route = "–".join(loop.points)
                self.warnings.append(
                    f"The loop {route} misses by {closure_mm:+.2f} mm, and {limit_mm:.2f} is allowed."
                )
            records.append(record | {"limit_mm": limit_mm, "closes": abs(closure_mm) <= limit_mm})
        return records

    def benchmark_pairs(self, unknowns: np.ndarray) -> list[Record]:
        factor = self.yardstick.limit(1, self.significance) ** 0.5
        records = []
        for first, second, (start, end), root_q in levelling.benchmark_pairs(self.adjustment):
            change_mm, limit_mm = float(unknowns[end] - unknowns[start]), factor * root_q
            records.append(
                {
                    "points": [first, second],
                    "change_mm": change_mm,
                    "limit_mm": limit_mm,
                    "stable": abs(change_mm) <= limit_mm,
                }
            )
        return records
