"""What sheet V has in both schemes: its blocks of rows, and the sums that close each."""

from collections.abc import Mapping, Sequence

from sheetgen.forms.common.context import Context
from sheetgen.forms.common.crew import at_most
from sheetgen.forms.common.equation_rows import Residual
from sheetgen.forms.common.residuals import RESIDUALS_PER_CONTROL, checked_rows
from sheetgen.forms.common.weights import weight
from sheetgen.worksheet.book import Sheet
from sheetgen.worksheet.cells import Box, Cell
from sheetgen.worksheet.flow import Block, Line
from sheetgen.worksheet.terms import difference, product


def residual_blocks(context: Context) -> list[list[int]]:
    """Each station's directions, then the other first-order rows that have a residual."""
    network = context.network
    first = context.adjustment.first.rows
    in_first = set(first)
    sets = [[row for row in rows if row in in_first] for rows in network.direction_sets.values()]
    others = [row for row in first if not network.observations[row].traits.has_orientation]
    return [*filter(None, sets), *map(list, at_most(checked_rows(context, others), RESIDUALS_PER_CONTROL))]


def is_station(context: Context, rows: list[int]) -> bool:
    return context.network.observations[rows[0]].traits.has_orientation


def station_control(
    context: Context, sheet: Sheet, residuals: Mapping[int, Residual], limit: float, redo: str
) -> Line:
    """[pv] vanishes at each station."""
    terms = [
        term for row, each in residuals.items() for term in difference(weight(context, row).value, each.label)
    ]
    row = next(iter(residuals))
    decimals = context.precision.working_size(row).decimals
    return sheet.control(terms, limit, decimals, redo, name=f"[pv] {context.orientation(row).owner}")


def write_squares(context: Context, sheet: Sheet, blocks: Sequence[Mapping[int, str]]) -> list[str]:
    """Each block's part of [pvv], from its residuals by row."""
    labels = []
    cells: list[list[Cell]] = []
    for residuals in filter(None, blocks):
        rows = list(residuals)
        name = f"{context.number(rows[0])}–{context.number(rows[-1])}"
        if is_station(context, rows):
            name = context.orientation(rows[0]).owner
        terms = [product(weight(context, row).value, label, label) for row, label in residuals.items()]
        labels.append(sheet.compute(f"[pvv] {name}", terms, context.precision.square_size))
        cells.append([name, sheet.formula_cell(labels[-1]), Box(labels[-1], heavy=True)])
    if labels:
        sheet.step(context.words("residuals.squares"))
        sheet.table(["", context.words("common.formula"), "[pvv]"], [Block(cells)], across=2)
    return labels
