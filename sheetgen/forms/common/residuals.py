"""Tables of residuals, each worked by its own formula and compared with its limit."""

from collections.abc import Mapping, Sequence

from sheetgen.forms.common.context import Context
from sheetgen.forms.common.crew import at_most
from sheetgen.forms.common.equation_rows import EquationRows, Residual
from sheetgen.worksheet.book import Sheet
from sheetgen.worksheet.cells import Box, Cell
from sheetgen.worksheet.flow import Block
from sheetgen.worksheet.terms import Label, Term

RESIDUALS_PER_CONTROL = 16


def checked_rows(context: Context, rows: Sequence[int]) -> list[int]:
    """A row that nothing checks has a residual of zero, so there is none to work out."""
    return [row for row in rows if context.residual_limits[row]]


def unit_heading(sheet: Sheet, symbol: str, labels: Sequence[Label]) -> str:
    units = dict.fromkeys(sheet.blanks[label].unit for label in labels if label)
    return f"{symbol}\n{', '.join(units)}".strip()


def residual_headings(context: Context, sheet: Sheet, labels: Sequence[str]) -> list[str]:
    words = context.words
    return [
        *context.key_headings,
        words("common.formula"),
        unit_heading(sheet, "v", labels),
        words("common.limit"),
    ]


def residual_cells(context: Context, sheet: Sheet, residuals: Mapping[int, Residual]) -> list[list[Cell]]:
    return [
        [*context.keys(row), sheet.formula_cell(label), Box(label), limit]
        for row, (label, limit) in residuals.items()
    ]


def write_residual_step(
    context: Context, sheet: Sheet, computed: Mapping[int, list[Term]], observed: Mapping[int, Label]
) -> None:
    """v = computed − observed for each row that has one."""
    rows = checked_rows(context, list(computed))
    if not rows:
        return
    equations = EquationRows(context, rows)
    blocks = []
    labels = []
    for some in at_most(rows, RESIDUALS_PER_CONTROL):
        residuals = {row: equations.residual(sheet, row, computed[row], observed[row]) for row in some}
        labels += [each.label for each in residuals.values()]
        control = sheet.check([[each.label] for each in residuals.values()])
        blocks.append(Block(residual_cells(context, sheet, residuals), control))
    sheet.step(context.words("residuals.step"))
    sheet.example_of(labels)
    sheet.table(residual_headings(context, sheet, labels), blocks, keys=2, across=2)
