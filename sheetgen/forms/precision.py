"""How many decimals each table needs, from Lazzarini's budget of 0.05 mm for all rounding."""

import math
from functools import cached_property
from typing import Any

import numpy as np

from sheetgen.adjustment.chain import Adjustment
from sheetgen.adjustment.marks import sights_to_marks
from sheetgen.network.kinds import TRIGONOMETRIC
from sheetgen.network.weights import difference_sigma
from sheetgen.notation import decimals_used

# Standard deviations of what one table's rounding may cost a displacement. The large table, whose digits cost
# the most work, gets most of the budget, and three times their joint effect stays within it.
LARGE_TABLE_MM = 0.012
TRANSFORMATION_MM = 0.007
SMALL_TABLE_MM = 0.003
READING_STEP_MM = 0.08  # the most that one unit of a reading's last decimal may be worth
LARGE_TABLE_ENTRIES = 500
SHIFT_DECIMALS = 3
RESULT_DECIMALS = 2
MOST_DECIMALS = 9


def decimals_for(effect_mm: float, budget_mm: float = SMALL_TABLE_MM) -> int:
    """`effect_mm` is what an error of 1 in each constant, at random, would do to a displacement."""
    return min(max(math.ceil(math.log10(max(effect_mm, 1e-9) / math.sqrt(12) / budget_mm)), 1), MOST_DECIMALS)


def decimals_of_step(largest_step: float) -> int:
    return max(math.ceil(-math.log10(largest_step) - 1e-9), 0)


def digits_for(size: float) -> int:
    return max(len(str(int(size))), 1)


class Precision:
    """Sizes are those of an epoch in which every point moves, by half of `largest_shift` along each axis."""

    def __init__(self, adjustment: Adjustment) -> None:
        self.adjustment, self.network = adjustment, adjustment.network
        self.shift_mm = self.network.largest_shift_mm / 2
        # The search for a moved mark divides residuals by small shares, which magnifies their rounding.
        self._extra = int(bool(sights_to_marks(adjustment)))
        self.shift_digits = digits_for(3 * self.network.largest_shift_mm)
        self._shifts = [column for each, column in adjustment.equations.column.items() if each.is_shift]

    @cached_property
    def difference_sizes(self) -> np.ndarray:
        sizes = self.shift_mm * np.linalg.norm(self.adjustment.equations.design[:, self._shifts], axis=1)
        for rows in self.network.direction_sets.values():
            sizes[rows] = np.hypot(sizes[rows], sizes[rows[0]])  # each is reduced to the first
        return np.maximum(sizes, [10 * difference_sigma(each) for each in self.network.observations])

    @cached_property
    def row_gains(self) -> np.ndarray:
        """The most that an error of 1 in each difference does to a displacement, in mm."""
        return np.abs(self.adjustment.transfer[self._shifts]).max(axis=0, initial=0.0)

    @cached_property
    def unknown_gains(self) -> np.ndarray:
        """The same for an error of 1 in each unknown, through the orders after it."""
        adjustment, design = self.adjustment, self.adjustment.equations.design
        gains = np.zeros(design.shape[1])
        gains[self._shifts] = 1.0
        for group in adjustment.second:
            gains = np.maximum(gains, np.abs(group.cracovian.T @ design[group.rows]).max(axis=0))
        # An orientation that no target needs still enters the residuals.
        for column in set(range(len(gains))) - set(self._shifts):
            gains[column] = max(gains[column], (self.row_gains * np.abs(design[:, column])).max())
        return gains

    @cached_property
    def _by_kind(self) -> dict[str, list[int]]:
        rows: dict[str, list[int]] = {}
        for row, each in enumerate(self.network.observations):
            rows.setdefault(each.kind, []).append(row)
        return rows

    def _least_sigma(self, kind: str) -> float:
        return min(difference_sigma(self.network.observations[row]) for row in self._by_kind[kind])

    @cached_property
    def reading_decimals(self) -> dict[str, int]:
        """Of the small unit: a seventh of sigma, what long sights need, or the baseline's own up to two."""
        decimals = {}
        for kind, rows in self._by_kind.items():
            scale = self.network.units(kind).small_per_large
            given = [decimals_used((self.network.observations[row].value or 0.0) * scale, 2) for row in rows]
            decimals[kind] = max(
                min(decimals_of_step(self._least_sigma(kind) / 7), 3),
                1,
                2 * (kind in TRIGONOMETRIC),
                min(decimals_of_step(READING_STEP_MM / max(self.row_gains[rows].max(), 1e-9)), 3),
                *given,
            )
        return decimals

    @cached_property
    def working_decimals(self) -> dict[str, int]:
        """Of θ, reduced differences and residuals. Kinds that share a unit share their decimals."""
        needed = {
            kind: max(
                min(decimals_of_step(self._least_sigma(kind) / 50), 4) + self._extra,
                decimals_for(1.5 * self.row_gains[rows].max()),
                self.reading_decimals[kind],
            )
            for kind, rows in self._by_kind.items()
        }
        units = self.network.units
        return {
            kind: max(needed[other] for other in needed if units(other) == units(kind)) for kind in needed
        }

    @cached_property
    def gradient_decimals(self) -> dict[str, int]:
        return {
            kind: max(
                decimals_for(2 * self.shift_mm * self.row_gains[rows].max()),
                min(decimals_for(2 * self.shift_mm, self._least_sigma(kind) / 50), 6) + self._extra,
            )
            for kind, rows in self._by_kind.items()
        }

    @cached_property
    def difference_digits(self) -> dict[str, int]:
        return {
            kind: digits_for(3 * self.difference_sizes[rows].max()) for kind, rows in self._by_kind.items()
        }

    def column_decimals(self, operand_sizes: np.ndarray, columns: list[int]) -> list[int]:
        """For each column of a cracovian whose rows are multiplied by operands of these sizes."""
        budget_mm = (
            LARGE_TABLE_MM if len(operand_sizes) * len(columns) > LARGE_TABLE_ENTRIES else LARGE_TABLE_MM / 2
        )
        budget_mm /= 10**self._extra
        size = float(np.linalg.norm(operand_sizes))
        return [max(decimals_for(size * self.unknown_gains[column], budget_mm), 3) for column in columns]

    def fields(self, row: int, working: bool = False) -> dict[str, Any]:
        """The unit and size of a blank that holds this row's difference."""
        kind = self.network.observations[row].kind
        decimals = (self.working_decimals if working else self.reading_decimals)[kind]
        return {
            "unit": self.network.units(kind).small,
            "decimals": decimals,
            "digits": self.difference_digits[kind],
        }

    def unknown_fields(self, column: int) -> dict[str, Any]:
        if column in self._shift_set:
            return {"unit": "mm", "decimals": SHIFT_DECIMALS, "digits": self.shift_digits}
        digits = self.difference_digits.get("direction", 3)
        return {"unit": self.network.angle_units.small, "decimals": SHIFT_DECIMALS, "digits": digits}

    @cached_property
    def _shift_set(self) -> frozenset[int]:
        return frozenset(self._shifts)
