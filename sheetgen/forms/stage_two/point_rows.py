"""A transformation written out point by point, with a control after every few."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from sheetgen.adjustment.equations import Unknown
from sheetgen.forms.common.context import Context
from sheetgen.forms.common.crew import at_most
from sheetgen.forms.common.precision import RESULT_DECIMALS, SHIFT_DECIMALS
from sheetgen.forms.common.results import Shifts
from sheetgen.forms.stage_two.transformation import Transformation
from sheetgen.worksheet.blank import Size
from sheetgen.worksheet.book import Sheet
from sheetgen.worksheet.cells import ZERO, Cell, Constant, box, empty, multiplier
from sheetgen.worksheet.flow import Block, in_fives
from sheetgen.worksheet.pages import Row
from sheetgen.worksheet.rounding import rounding_allowance
from sheetgen.worksheet.terms import Label, Term, difference, total

POINTS_PER_CONTROL = 32


class Batch(NamedTuple):
    """Points that share a control. A single point has none."""

    lines: list[list[Cell]]
    control_line: list[Cell] | None
    results: dict[int, str]  # by column

    def blocks(self) -> list[Block]:
        blocks = in_fives(self.lines)
        if self.control_line:
            padding = empty(len(self.lines[0]) - len(self.control_line))
            blocks.append([Row([*self.control_line, *padding], heavy=True)])
        return blocks


class PointRows:
    def __init__(
        self, context: Context, sheet: Sheet, transformation: Transformation, shifts: Shifts
    ) -> None:
        self.context = context
        self.sheet = sheet
        self.transformation = transformation
        self.shifts = shifts
        self.axes = list(transformation.corrections)
        self._constant_headings = transformation.headings
        self._multiplied = {
            each.heading for own in transformation.corrections.values() for each in own if each.operand
        }
        self.headings = [context.words("common.point"), *self._constant_headings]
        self.headings += [f"d{axis}{prime}" for prime in ("", "′") for axis in self.axes]

    def write(self, points: Sequence[str]) -> dict[int, str]:
        """Gives the transformed shifts, by column."""
        batches = [self.batch(some) for some in at_most(points, POINTS_PER_CONTROL)]
        self.sheet.table(self.headings, [block for batch in batches for block in batch.blocks()])
        return {column: label for batch in batches for column, label in batch.results.items()}

    def batch(self, points: Sequence[str]) -> Batch:
        equations = self.context.equations
        size = self.context.precision.shift_size(RESULT_DECIMALS)
        constants = [self._constants(point) for point in points]
        all_before: dict[str, list[Label]] = {axis: [] for axis in self.axes}
        all_after: dict[str, list[str]] = {axis: [] for axis in self.axes}
        results = {}
        lines: list[list[Cell]] = []
        for point, own_constants in zip(points, constants, strict=True):
            columns = {axis: equations.column[Unknown(point, axis)] for axis in equations.axes[point]}
            before = {axis: self.sheet.copy(self.shifts[column]) for axis, column in columns.items()}
            for axis, column in columns.items():
                terms = total([before[axis]]) + self._terms(axis, own_constants)
                results[column] = self.sheet.compute(f"d{axis}′ {point}", terms, size)
                all_before[axis].append(before[axis])
                all_after[axis].append(results[column])
            cells = [box(before[axis]) if axis in columns else "" for axis in self.axes]
            cells += [box(results[columns[axis]]) if axis in columns else "" for axis in self.axes]
            lines.append([point, *own_constants.values(), *cells])
        control_line = self._control_line(constants, all_before, all_after) if len(points) > 1 else None
        return Batch(lines, control_line, results)

    def _constants(self, point: str) -> dict[str, Constant]:
        own = self.transformation.constants[point]
        decimals = self.transformation.decimals
        return {
            name: multiplier(own.get(name, 0.0), decimals) if name in self._multiplied else ZERO
            for name in self._constant_headings
        }

    def _terms(self, axis: str, constants: Mapping[str, Constant], points: int = 1) -> list[Term]:
        terms = []
        for each in self.transformation.corrections[axis]:
            factor = constants[each.heading].value if each.heading else points
            terms += difference(each.sign * factor, each.operand)
        return terms

    def _control_limit(self, points: int) -> float:
        """Every point's row, and the row of sums, rounds its shift and each of its corrections."""
        roundings = (points + 1) * (1 + max(map(len, self.transformation.corrections.values())))
        # The rows share their operands, so one term may well be rounded the same way in all of them.
        steps = min(rounding_allowance(roundings) + points / 2, roundings / 2)
        return steps * 10.0**-RESULT_DECIMALS

    def _control_line(
        self,
        constants: list[dict[str, Constant]],
        before: Mapping[str, list[Label]],
        after: Mapping[str, list[str]],
    ) -> list[Cell]:
        """The column sums, transformed like a point, must give the sums of the results."""
        sheet = self.sheet
        sums = {
            name: multiplier(sum(each[name].value for each in constants), self.transformation.decimals)
            for name in self._constant_headings
        }
        size = Size("mm", SHIFT_DECIMALS, self.context.precision.shift_digits + 1)
        added = {
            axis: sheet.compute(f"[d{axis}]", total(before[axis]), size) if any(before[axis]) else None
            for axis in self.axes
        }
        limit = self._control_limit(len(constants))
        controls: dict[str, Label] = dict.fromkeys(self.axes)
        for axis, results in after.items():
            if results:
                terms = total([added[axis]]) + self._terms(axis, sums, len(results)) + total(results, -1)
                name = f"{sheet.words('common.control')} d{axis}′"
                controls[axis] = sheet.control(name, terms, limit, RESULT_DECIMALS)
        limit_text = sheet.limit_text(next(filter(None, controls.values())))
        return [f"Σ{limit_text}", *sums.values(), *map(box, added.values()), *map(box, controls.values())]
