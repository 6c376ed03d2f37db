"""Sheet B of the compact scheme: s = AᵀP·dl, side by side and then point by point."""

from collections.abc import Sequence
from typing import NamedTuple

from sheetgen.adjustment.equations import Unknown
from sheetgen.forms.common.context import Context
from sheetgen.forms.common.crew import at_most
from sheetgen.forms.common.equation_rows import LETTERS
from sheetgen.forms.common.results import copy_among
from sheetgen.forms.readings.differences import Readings
from sheetgen.forms.stage_one.sides import Factors, Side
from sheetgen.notation import MINUS
from sheetgen.worksheet.book import Sheet
from sheetgen.worksheet.cells import RUN_ON, Box, Cell, box, empty, multiplier, spanning
from sheetgen.worksheet.flow import Block, in_fives
from sheetgen.worksheet.pages import Row
from sheetgen.worksheet.rounding import rounding_allowance
from sheetgen.worksheet.terms import Label, Term, difference, multiple, total

SIDES_PER_LINE = 12
SIDES_PER_CONTROL = 15


class _Product(NamedTuple):
    """A side's product, as it enters the sum of one of its ends."""

    side: int
    sign: int
    label: str


def write_side_sums(context: Context, factors: Factors, readings: Readings) -> dict[Unknown, list[str]]:
    """Gives the parts of each s: one from every calculator who has a side at that point."""
    context.crew.next_round()
    costs = [len(side.gradient) + 1 for side in factors.sides]
    parts: dict[Unknown, list[str]] = {}
    for calculator, own in context.crew.share(factors.sides, costs).items():
        sheet = _SumSheet(context, context.sheet("B", "sums", calculator), factors, readings)
        for unknown, label in sheet.write(own).items():
            parts.setdefault(unknown, []).append(label)
    return parts


class _SumSheet:
    def __init__(self, context: Context, sheet: Sheet, factors: Factors, readings: Readings) -> None:
        self.context = context
        self.words = context.words
        self.sheet = sheet
        self.factors = factors
        self.readings = readings
        self.with_sum_column = len(factors.axes) > 1
        self.products: dict[Unknown, list[_Product]] = {}

    def write(self, sides: list[Side]) -> dict[Unknown, str]:
        means = self.sheet.copies(self._mean_of(row) for side in sides for row, _ in side.members)
        number = self.words("common.number")
        headings = [self.words("sums.side"), "", number, "dl", number, "dl", "w"]
        for axis in self.factors.axes:
            headings += [LETTERS[axis], f"{LETTERS[axis]}·w"]
        if self.with_sum_column:
            headings.append("S")
        blocks: list[Block] = []
        for chunk in at_most(sides, SIDES_PER_CONTROL):
            rows = [self._side_row(side, means) for side in chunk]
            blocks += in_fives([cells for cells, _ in rows])
            control = [term for _, terms in rows for term in terms]
            if control and self.with_sum_column:
                blocks.append([self._control_row(chunk, control, len(headings))])
        self.sheet.table(headings, blocks, keys=2)
        return self._write_point_sums()

    def _mean_of(self, row: int) -> Label:
        each = self.context.network.observations[row]
        return self.readings.means.get(each.setup) if each.kind == "direction" else None

    def _side_row(self, side: Side, means: dict[str, str]) -> tuple[list[Cell], list[Term]]:
        """Its cells, and its terms in the control."""
        sheet = self.sheet
        factors = self.factors
        cells = side.keys
        terms = []
        for row, sign in side.members:
            observed = sheet.copy(self.readings.differences[row])
            cells += [f"{MINUS if sign < 0 else ''}{self.context.number(row)}", box(observed)]
            terms += difference(sign, observed, copy_among(means, self._mean_of(row)))
        if len(side.members) == 1:
            cells += empty(2)
        size = self.context.precision.working_size(side.members[0].row)
        w = sheet.compute(f"w {side.number}", terms, size) if terms else None
        cells.append(box(w))
        constants = [
            multiplier(side.weight * side.gradient.get(axis, 0.0), factors.constant_decimals)
            for axis in factors.axes
        ]
        control = []
        for axis, entry in zip(factors.axes, constants, strict=True):
            label = self._product(side, axis, difference(entry.value, w))
            cells += [entry, box(label)]
            control += total([label])
        row_sum = multiplier(sum(entry.value for entry in constants), factors.constant_decimals)
        if self.with_sum_column:
            cells.append(row_sum)
        return cells, control + difference(-row_sum.value, w)

    def _product(self, side: Side, axis: str, terms: list[Term]) -> Label:
        if not terms:
            return None
        label = self.sheet.compute(f"{LETTERS[axis]}·w {side.number}", terms, self.factors.product_size)
        for point, sign in ((side.end, 1), (side.start, -1)):
            self.products.setdefault(Unknown(point, axis), []).append(_Product(side.number, sign, label))
        return label

    def _control_row(self, sides: Sequence[Side], terms: list[Term], width: int) -> Row:
        decimals = self.factors.product_size.decimals
        limit = rounding_allowance(len(terms)) * 10.0**-decimals  # each term is one rounded product
        label = self.sheet.control(self.words("common.control"), terms, limit, decimals)
        text = self.words(
            "sums.control", first=sides[0].number, last=sides[-1].number, limit=self.sheet.limit_text(label)
        )
        return Row([*spanning(text, width - 2), Box(label), RUN_ON], heavy=False)

    def _write_point_sums(self) -> dict[Unknown, str]:
        sheet = self.sheet
        axes = self.factors.axes
        size = self.factors.product_size._replace(digits=self.factors.product_size.digits + 1)
        sums: dict[Unknown, str] = {}
        blocks: list[Block] = []
        for point in (*self.context.network.points, ""):  # "" starts a leg whose shift is observed outright
            own = [Unknown(point, axis) for axis in axes if Unknown(point, axis) in self.products]
            for unknown in own:
                terms = [multiple(each.sign, each.label) for each in self.products[unknown]]
                sums[unknown] = sheet.compute(f"s{unknown.axis} {point}", terms, size)
            if own:
                cells = [box(sums.get(Unknown(point, axis))) for axis in axes]
                blocks.append(self._point_block(point, own, cells))
        controls = []
        for axis in axes:
            # Every product is added once and subtracted once, so the limit is zero.
            terms = total(label for unknown, label in sums.items() if unknown.axis == axis)
            controls.append(box(sheet.control(f"[s{axis}]", terms, 0.0, size.decimals) if terms else None))
        sheet.caption(self.words("sums.points"), bold=False)
        headings = [self.words("common.point"), self.words("sums.sides")]
        headings += [f"s{axis} = [{LETTERS[axis]}·w]" for axis in axes]
        sheet.table(headings, [*blocks, [[self.words("sums.zero"), RUN_ON, *controls]]])
        return sums

    def _point_block(self, point: str, unknowns: list[Unknown], cells: list[Cell]) -> Block:
        sides = sorted({(each.side, each.sign) for unknown in unknowns for each in self.products[unknown]})
        *earlier, last = (
            " ".join(f"{'+' if sign > 0 else MINUS}{number}" for number, sign in line)
            for line in at_most(sides, SIDES_PER_LINE)
        )
        return [*([point, text, *empty(len(cells))] for text in earlier), [point, last, *cells]]
