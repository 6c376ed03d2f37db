"""Sheet V of the compact scheme: each station's dω, and the residuals."""

from collections.abc import Mapping

from sheetgen.forms.common.context import Context
from sheetgen.forms.common.equation_rows import EquationRows
from sheetgen.forms.common.results import Differences, Residuals, Unknowns
from sheetgen.forms.common.weights import is_weighted, weight, weighted_mean
from sheetgen.forms.stage_one.residual_blocks import (
    close_block,
    residual_blocks,
    residual_headings,
    weight_cells,
)
from sheetgen.forms.stage_one.sides import Side
from sheetgen.notation import MINUS
from sheetgen.worksheet.book import Sheet
from sheetgen.worksheet.cells import RUN_ON, Box, box, spanning
from sheetgen.worksheet.pages import Row
from sheetgen.worksheet.terms import Label, difference


def write_compact_residuals(
    context: Context,
    sides: list[Side],
    changes: Mapping[int, Label],
    differences: Differences,
    shifts: Unknowns,
) -> tuple[Unknowns, Residuals]:
    """`changes` are by the sides' numbers. Gives the shifts joined by the orientations, and the residuals."""
    return _ResidualSheets(context, sides, changes, differences, shifts).write()


def _control_limit(context: Context, rows: list[int]) -> float:
    """Of [pv]. dω is the mean of the very numbers that give v, so the errors of the shifts cancel.

    Each row brings half a step from dω and half from its product with p, and the sum a step more. The limit
    is twice that, and grows with weights above 1.
    """
    step = 10.0 ** -context.precision.working_decimals[context.network.observations[rows[0]].kind]
    mean_weight = sum(weight(context, row).value for row in rows) / len(rows)
    return step * (len(rows) + 1) * max(1.0, mean_weight) * 2


class _ResidualSheets:
    def __init__(
        self,
        context: Context,
        sides: list[Side],
        changes: Mapping[int, Label],
        differences: Differences,
        shifts: Unknowns,
    ) -> None:
        self.context = context
        self.changes = changes
        self.differences = differences
        self.unknowns = shifts
        self.equations = EquationRows(context, context.adjustment.first.rows)
        self.weighted = is_weighted(context)
        self.headings = [*context.key_headings, context.words("sums.side"), "g"]
        self.headings += residual_headings(context, self.weighted)
        self.sides_of: dict[int, list[tuple[int, int]]] = {}  # by row: each side's number and sign
        for side in sides:
            for row, sign in side.members:
                self.sides_of.setdefault(row, []).append((side.number, sign))
        self.residuals: dict[int, str] = {}
        self.squares: list[str] = []

    def write(self) -> tuple[Unknowns, Residuals]:
        context = self.context
        context.crew.next_round()
        blocks = residual_blocks(context)
        products_per_row = 4 if self.weighted else 1
        costs = [len(rows) * products_per_row + 1 for rows in blocks]
        for calculator, own in context.crew.share(blocks, costs).items():
            sheet = context.sheet("V", "compact_residuals", calculator)
            sheet.table(self.headings, [self._block(sheet, rows) for rows in own], keys=2)
        return self.unknowns, Residuals(self.residuals, self.squares)

    def _block(self, sheet: Sheet, rows: list[int]) -> list[Row]:
        context = self.context
        computed: dict[int, Label] = {}
        observed: dict[int, Label] = {}
        for row in rows:
            computed[row] = self._change(sheet, row)
            observed[row] = sheet.copy(self.differences[row])
        orientation: Label = None
        orientation_lines = []
        if context.network.observations[rows[0]].kind == "direction":
            orientation, line = self._orientation(sheet, computed, observed)
            orientation_lines.append(line)
        lines = []
        for row in rows:
            terms = difference(1, computed[row], orientation)
            residual = self.equations.residual(sheet, row, terms, observed[row], self.unknowns)
            self.residuals[row] = residual.label
            cells = [*context.keys(row), self._sides_text(row), box(computed[row])]
            cells += [*weight_cells(context, row, self.weighted), box(observed[row]), *residual.cells]
            lines.append(Row(cells))
        own = {row: self.residuals[row] for row in rows}
        closing = close_block(context, sheet, own, len(self.headings), _control_limit(context, rows))
        self.squares.append(closing.squares)
        return [*lines, *orientation_lines, closing.line]

    def _change(self, sheet: Sheet, row: int) -> Label:
        terms = [term for side, sign in self.sides_of[row] for term in difference(sign, self.changes[side])]
        size = self.context.precision.working_size(row)
        return sheet.compute(f"g ({self.context.number(row)})", terms, size) if terms else None

    def _sides_text(self, row: int) -> str:
        signed = (f"{MINUS if sign < 0 else '+'}{side}" for side, sign in self.sides_of[row])
        return " ".join(signed).removeprefix("+")

    def _orientation(
        self, sheet: Sheet, computed: dict[int, Label], observed: dict[int, Label]
    ) -> tuple[str, Row]:
        context = self.context
        unknown = context.orientation(next(iter(computed)))
        column = context.equations.column[unknown]
        added, factor = weighted_mean(context, computed)
        subtracted = [term.scaled(-1) for term in weighted_mean(context, observed).terms]
        size = context.precision.unknown_size(column)
        label = sheet.compute(str(unknown), added + subtracted, size, factor=factor)
        self.unknowns |= Unknowns({column: label})
        count = len(computed)
        formula = f"([g] − [dl])/{count}" if factor == 1 / count else "([pg] − [p·dl])/[p]"
        cells = [*spanning(f"{unknown} = {formula}", len(self.headings) - 2), Box(label), RUN_ON]
        return label, Row(cells, heavy=False)
