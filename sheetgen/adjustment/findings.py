"""The tests on an epoch's observations, each giving records for the solution and warnings in words."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from sheetgen.adjustment import blunders, levelling, marks
from sheetgen.adjustment.chain import Adjustment
from sheetgen.adjustment.statistics import Yardstick, m0_limits, normal_limit
from sheetgen.errors import listing
from sheetgen.network.differences import Comparison
from sheetgen.network.model import Observation

FEW_REDUNDANT = 10
Record = dict[str, Any]


def about(observation: Observation) -> Record:
    ends = {key: value for key, value in observation.identity._asdict().items() if value}
    return {"number": observation.number, "observation": str(observation), **ends}


def exclusion(observation: Observation) -> str:
    return f"--exclude '#{observation.number}'"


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
        self.m0 = adjustment.m0(self.residuals)
        redundancy = adjustment.first.redundancy
        self.m0_limits = (
            m0_limits(adjustment.unit_sigma, redundancy, self.significance) if redundancy else None
        )
        self.found, cleared = blunders.snoop(adjustment, self.residuals, self.significance)
        self.yardstick = self._global_test(adjustment.m0(cleared))

    def _unit(self, row: int) -> str:
        return self.adjustment.network.units(self.observations[row].kind).small

    def _global_test(self, m0_cleared: float | None) -> Yardstick:
        """Tests rest on [sigma], so that a blunder cannot hide a movement, unless the whole
        epoch is noisier.
        """
        adjustment, stated = self.adjustment, Yardstick(self.adjustment.unit_sigma)
        if self.m0 is None or self.m0_limits is None or m0_cleared is None:
            self.warnings.append(
                "No observation is redundant: nothing checks them, and the errors come from [sigma]."
            )
            return stated
        low, high = self.m0_limits
        if adjustment.first.redundancy < FEW_REDUNDANT and low <= self.m0 < adjustment.unit_sigma / 2:
            self.warnings.append(
                f"m0 rests on a redundancy of only {adjustment.first.redundancy} and is under "
                "half of what [sigma] "
                "expects, so the mean errors may be far too small. The verdicts rest on [sigma]."
            )
        lead = f"m0 = {self.m0:.2f} {adjustment.unit} is outside its limits, {low:.2f} to {high:.2f}"
        if self.m0 < low:
            self.warnings.append(
                f"{lead}. Check the units of differences and lengths. "
                "If they are right and it is always so low, lower [sigma]: "
                "smaller movements could then be shown."
            )
        if self.m0 <= high:
            return stated
        in_first = len({each.row for each in self.found} & set(adjustment.first.rows))
        if m0_cleared <= high and in_first <= max(1, adjustment.first.redundancy // 10):
            self.warnings.append(f"The global test fails: {lead}.")
            return stated
        self.warnings.append(
            f"The global test fails: {lead}. The epoch is noisier than [sigma] says, "
            "so the verdicts rest on m0, "
            "and a small movement may be missed."
        )
        return Yardstick(self.m0, adjustment.first.redundancy)

    def suspects(self) -> list[Record]:
        records = []
        for row, error, sigmas, alike in self.found:
            each, others = self.observations[row], [str(self.observations[other]) for other in alike]
            doubt = f" The test cannot tell it from {listing(others)}: repeat those too." if others else ""
            self.warnings.append(
                f"Repeat {each}: a blunder of about {error:+.1f} {self._unit(row)} is likely.{doubt} "
                f"It is still in the result; {exclusion(each)} leaves it out."
            )
            records.append(
                about(each) | {"error": error, "unit": self._unit(row), "sigmas": sigmas, "alike": others}
            )
        return records

    def residual_records(self) -> list[Record]:
        limits = blunders.residual_limits(self.adjustment, self.significance)
        return [
            about(each)
            | {"v": float(self.residuals[row]), "limit": float(limits[row]), "unit": self._unit(row)}
            for row, each in enumerate(self.observations)
        ]

    def stations(self) -> list[Record]:
        tests = marks.station_tests(self.adjustment, self.differences, self.significance)
        return [test._asdict() | {"stable": test.ratio <= test.limit} for test in tests]

    def moved_marks(self) -> list[Record]:
        found = marks.find_moved_mark(self.adjustment, self.residuals, self.significance)
        if found is None:
            return []
        doubt = f" The test cannot tell it from {listing(found.alike)}." if found.alike else ""
        self.warnings.insert(
            0,
            f"Held mark {found.mark} has moved by {found.shift_mm:.1f} mm or more, "
            f"or was misread.{doubt} It distorts "
            f"every displacement below: solve again with --exclude {found.mark}, "
            "or give it the role 'fixed'.",
        )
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
