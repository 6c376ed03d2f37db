"""A transformation written out point by point, with a control after every few."""

from collections.abc import Sequence
from typing import NamedTuple

from sheetgen.adjustment.equations import Unknown
from sheetgen.forms.common.context import Context
from sheetgen.forms.common.crew import at_most
from sheetgen.forms.common.results import Shifts
from sheetgen.forms.stage_two.transformation import Transformation
from sheetgen.worksheet.book import Sheet
from sheetgen.worksheet.cells import Box, Cell, empty, multiplier
from sheetgen.worksheet.flow import Block
from sheetgen.worksheet.terms import Label, difference, total


class Written(NamedTuple):
    blocks: list[Block]
    results: dict[int, str]  # by column


class PointRows:
    def __init__(
        self, context: Context, sheet: Sheet, transformation: Transformation, shifts: Shifts
    ) -> None:
        self.context = context
        self.sheet = sheet
        self.transformation = transformation
        self.shifts = shifts
        self.axes = list(transformation.corrections)
        words = context.words
        self.headings = [words("common.point"), *transformation.headings]
        for axis in self.axes:
            self.headings += [f"d{axis}\n{words('apply.in_box')}", f"d{axis}′\nmm"]

    def step(self, key: str) -> None:
        self.sheet.step(self.context.words(key, formula=self.transformation.formula()))

    def write(self, key: str, points: Sequence[str]) -> dict[int, str]:
        """One step, whose text is the catalogue's `key`. Gives the transformed shifts, by column."""
        if not points:
            return {}
        blocks, results = self.work(points)
        self.step(key)
        self.sheet.example_of(list(results.values())[:: max(len(results) // 3, 1)])
        self.sheet.table(self.headings, blocks)
        return results

    def work(self, points: Sequence[str]) -> Written:
        written = Written([], {})
        for some in at_most(points, self.context.rows_per_block):
            rows = []
            grid = []
            for point in some:
                cells, labels = self._point(point, written.results)
                rows.append(cells)
                grid.append(labels)
            written.blocks.append(Block(rows, self.sheet.check_columns(grid)))
        return written

    def _point(self, point: str, results: dict[int, str]) -> tuple[list[Cell], list[Label]]:
        transformation = self.transformation
        own = transformation.constants[point]
        constants = {
            name: multiplier(own.get(name, 0.0), transformation.decimals) for name in transformation.headings
        }
        cells: list[Cell] = [point, *constants.values()]
        labels: list[Label] = []
        for axis in self.axes:
            column = self.context.equations.column.get(Unknown(point, axis))
            if column is None:
                cells += empty(2)
                labels.append(None)
                continue
            terms = total([self.shifts[column]])
            for each in transformation.corrections[axis]:
                terms += difference(
                    each.sign * (constants[each.heading].value if each.heading else 1), each.operand
                )
            results[column] = self.sheet.compute(
                f"d{axis}′ {point}", terms, self.context.precision.shift_size()
            )
            labels.append(results[column])
            cells += [self.shifts[column] or "0", Box(results[column], heavy=True)]
        return cells, labels
