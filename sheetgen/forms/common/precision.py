"""How many decimals each table needs, from Lazzarini's budget of 0.05 mm for all rounding."""

import math
from functools import cached_property

import numpy as np

from sheetgen.adjustment.chain import Adjustment
from sheetgen.adjustment.equations import Sort
from sheetgen.adjustment.marks import sights_to_marks
from sheetgen.network.instrument import CONSTANT, REFRACTION, SCALE, UNITS
from sheetgen.network.kinds import KINDS
from sheetgen.network.weights import difference_sigma
from sheetgen.notation import decimals_used
from sheetgen.worksheet.blank import Size

# Standard deviations of what one table's rounding may cost a displacement. The tables err independently,
# and three times their joint effect must stay within the budget: with as many as nine small tables,
# 3·√(0.012² + 0.007² + 9·0.003²) = 0.0497 mm. The large table, whose digits cost most work, gets the most.
LARGE_TABLE_MM = 0.012
TRANSFORMATION_MM = 0.007
SMALL_TABLE_MM = 0.003
# Up to this size a further decimal in a cracovian is cheap, so it gets only half the large table's share.
LARGE_TABLE_ENTRIES = 500
# The most that one unit of a reading's last decimal may be worth. Rounding costs half of it: 0.04 mm.
READING_STEP_MM = 0.08
# Rounding to a step of σ/n adds 1/(12·n²) to a variance: 0.2 % for a reading, and 0.003 % for each of the
# many products that go into a residual.
READING_STEPS_PER_SIGMA = 7
WORKING_STEPS_PER_SIGMA = 50
# A reduced difference is rounded two or three times (the products, θ, itself), and √2.25 = 1.5.
WORKING_ROUNDINGS_RMS = 1.5
# A part of [pvv] is written to half a per cent of what one redundant observation adds to it.
SQUARE_STEPS_PER_VARIANCE = 200
SHIFT_DECIMALS = 3  # a fiftieth of the budget
RESULT_DECIMALS = 2
ROOT_DECIMALS = 3  # of √Q
EPOCH_DIGITS = {SCALE: 3, CONSTANT: 2, REFRACTION: 1}  # before the decimal point
MOST_DECIMALS = 9  # what a ten-digit calculator can take


def decimals_for(effect_mm: float, budget_mm: float = SMALL_TABLE_MM) -> int:
    """`effect_mm` is what an error of 1 in each constant, at random, would do to a displacement.

    Rounding to a step leaves an error with a standard deviation of step/√12.
    """
    return min(max(math.ceil(math.log10(max(effect_mm, 1e-9) / math.sqrt(12) / budget_mm)), 1), MOST_DECIMALS)


def decimals_of_step(largest_step: float) -> int:
    return max(math.ceil(-math.log10(largest_step) - 1e-9), 0)


def digits_for(size: float) -> int:
    return max(len(str(int(size))), 1)


class Precision:
    """Sizes are those of an epoch in which every point moves, by half of `largest_shift` along each axis."""

    def __init__(self, adjustment: Adjustment) -> None:
        self.adjustment = adjustment
        self.network = adjustment.network
        self.shift_mm = self.network.largest_shift_mm / 2
        # The search for a moved mark divides residuals by small shares, which magnifies their rounding.
        self._extra_decimals = 1 if sights_to_marks(adjustment) else 0
        self.shift_digits = digits_for(3 * self.network.largest_shift_mm)
        self._shifts = [column for each, column in adjustment.equations.column.items() if each.is_shift]

    @cached_property
    def difference_sizes(self) -> np.ndarray:
        sizes = self.shift_mm * np.linalg.norm(self.adjustment.equations.design[:, self._shifts], axis=1)
        for rows in self.network.direction_sets.values():
            sizes[rows] = np.hypot(sizes[rows], sizes[rows[0]])  # each is reduced to the first
        # Where nothing moves, a blunder of ten sigmas must still fit.
        return np.maximum(sizes, [10 * difference_sigma(each) for each in self.network.observations])

    @cached_property
    def row_gains(self) -> np.ndarray:
        """The most that an error of 1 in each difference does to a displacement, in mm."""
        return np.abs(self.adjustment.transfer[self._shifts]).max(axis=0, initial=0.0)

    @cached_property
    def unknown_gains(self) -> np.ndarray:
        """The same for an error of 1 in each unknown, through the orders after it."""
        design = self.adjustment.equations.design
        gains = np.zeros(design.shape[1])
        gains[self._shifts] = 1.0
        for group in self.adjustment.second:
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
                min(decimals_of_step(self._least_sigma(kind) / READING_STEPS_PER_SIGMA), 3),
                2 if KINDS[kind].is_trigonometric else 1,
                min(decimals_of_step(READING_STEP_MM / max(self.row_gains[rows].max(), 1e-9)), 3),
                *given,
            )
        return decimals

    @cached_property
    def working_decimals(self) -> dict[str, int]:
        """Of θ, reduced differences and residuals. Kinds that share a unit share their decimals."""
        needed = {
            kind: max(
                min(decimals_of_step(self._least_sigma(kind) / WORKING_STEPS_PER_SIGMA), 4)
                + self._extra_decimals,
                decimals_for(WORKING_ROUNDINGS_RMS * self.row_gains[rows].max()),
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
        """A gradient multiplies the difference of two shifts. Its rounding must spoil neither a
        displacement nor a residual.
        """
        return {
            kind: max(
                decimals_for(2 * self.shift_mm * self.row_gains[rows].max()),
                min(decimals_for(2 * self.shift_mm, self._least_sigma(kind) / WORKING_STEPS_PER_SIGMA), 6)
                + self._extra_decimals,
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
        budget_mm /= 10**self._extra_decimals
        size = float(np.linalg.norm(operand_sizes))
        return [max(decimals_for(size * self.unknown_gains[column], budget_mm), 3) for column in columns]

    def difference_size(self, row: int) -> Size:
        """Of a blank that holds this row's difference as it was read."""
        kind = self.network.observations[row].kind
        return Size(self.network.units(kind).small, self.reading_decimals[kind], self.difference_digits[kind])

    def working_size(self, row: int) -> Size:
        """Of a blank that is computed in the unit of this row's difference."""
        kind = self.network.observations[row].kind
        return self.difference_size(row)._replace(decimals=self.working_decimals[kind])

    def unknown_size(self, column: int) -> Size:
        if column in self._shift_set:
            return self.shift_size()
        unknown = self.adjustment.equations.unknowns[column]
        if unknown.sort is Sort.EPOCH:
            # Each of the many products that make it is rounded to its decimals.
            roundings = math.sqrt(len(self.adjustment.first.rows))
            decimals = max(decimals_for(roundings * self.unknown_gains[column]), SHIFT_DECIMALS)
            return Size(UNITS[unknown.axis], decimals, EPOCH_DIGITS[unknown.axis])
        digits = self.difference_digits.get("direction", 3)
        return Size(self.network.angle_units.small, SHIFT_DECIMALS, digits)

    def shift_size(self, decimals: int = SHIFT_DECIMALS) -> Size:
        return Size("mm", decimals, self.shift_digits)

    @cached_property
    def square_size(self) -> Size:
        """Of [pvv] and its parts, with room for five times the variance in every row."""
        variance = self.adjustment.unit_sigma**2
        decimals = decimals_of_step(variance / SQUARE_STEPS_PER_VARIANCE)
        return Size("", decimals, digits_for(5 * variance * len(self.adjustment.first.rows)))

    @cached_property
    def _shift_set(self) -> frozenset[int]:
        return frozenset(self._shifts)
