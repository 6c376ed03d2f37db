"""Stage I as the paper lays it out: sheet T for the unknowns, and V for the residuals."""

from sheetgen.forms.common.context import Context
from sheetgen.forms.common.copying import take_unknowns
from sheetgen.forms.common.cracovian import as_unknowns, on_differences, write_shared
from sheetgen.forms.common.equation_rows import EquationRows
from sheetgen.forms.common.residuals import checked_rows, residual_cells, residual_headings
from sheetgen.forms.common.results import Differences, Residuals, Unknowns
from sheetgen.forms.common.weights import weight
from sheetgen.forms.stage_one.residual_blocks import (
    is_station,
    residual_blocks,
    station_control,
    write_squares,
)
from sheetgen.forms.stage_one.working_pair import datum_phrase, on_working_pair
from sheetgen.worksheet.flow import Block


def write_unknowns(context: Context, differences: Differences) -> Unknowns:
    first = context.adjustment.first
    matrix = on_working_pair(context, first.cracovian.T).T
    cracovian = on_differences(
        context, {row: differences[row] for row in first.rows}, "dl", matrix, first.columns
    )
    is_resection = len(context.adjustment.free_points) == 1 and len(context.network.direction_sets) == 1
    results = write_shared(
        cracovian, "T", "resection" if is_resection else "first", datum=datum_phrase(context)
    )
    return as_unknowns(cracovian, results, first.columns)


def write_residuals(context: Context, differences: Differences, unknowns: Unknowns) -> Residuals:
    """In the current round, which the second order shares."""
    equations = EquationRows(context, context.adjustment.first.rows)
    groups = [rows for each in residual_blocks(context) if (rows := checked_rows(context, each))]
    costs = [sum(2 * equations.cost(row) + 1 for row in rows) for rows in groups]
    labels: dict[int, str] = {}
    squares = []
    for calculator, own in context.crew.share(groups, costs).items():
        sheet = context.sheet("V", "residuals", calculator)
        used = equations.columns_used(row for rows in own for row in rows)
        known = take_unknowns(context, sheet, {column: unknowns.labels[column] for column in used})
        blocks = []
        for rows in own:
            residuals = {
                row: equations.residual(sheet, row, equations.terms(row, known), differences[row])
                for row in rows
            }
            closing = sheet.check([[each.label] for each in residuals.values()])
            if is_station(context, rows):
                limit = equations.rounding_limit(rows, [weight(context, row).value for row in rows], unknowns)
                closing.append(
                    station_control(context, sheet, residuals, limit, context.words("residuals.redo_t"))
                )
            labels |= {row: each.label for row, each in residuals.items()}
            blocks.append(Block(residual_cells(context, sheet, residuals), closing))
        written = [labels[row] for rows in own for row in rows]
        sheet.step(context.words("residuals.step"))
        sheet.example_of(written[: len(own[0])])
        sheet.table(residual_headings(context, sheet, written), blocks, keys=2, across=2)
        squares += write_squares(context, sheet, [{row: labels[row] for row in rows} for rows in own])
    return Residuals(labels, squares)
