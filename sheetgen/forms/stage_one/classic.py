"""The first order as the paper lays it out: sheet T for the unknowns, and V for the residuals."""

from sheetgen.forms.common.context import Context
from sheetgen.forms.common.cracovian import of_differences
from sheetgen.forms.common.equation_rows import EquationRows
from sheetgen.forms.common.results import Differences, Residuals, Unknowns, copy_among
from sheetgen.forms.common.weights import is_weighted, weight
from sheetgen.forms.stage_one.residual_blocks import (
    close_block,
    residual_blocks,
    residual_headings,
    weight_cells,
)
from sheetgen.forms.stage_one.working_pair import datum_phrase, on_working_pair
from sheetgen.worksheet.cells import box


def write_unknowns(context: Context, differences: Differences) -> Unknowns:
    first = context.adjustment.first
    matrix = on_working_pair(context, first.cracovian.T).T
    cracovian = of_differences(context, differences, first.rows, matrix, first.columns)
    is_resection = len(context.adjustment.free_points) == 1 and len(context.network.direction_sets) == 1
    return cracovian.write_shared("T", "resection" if is_resection else "first", datum_phrase(context))


def write_residuals(context: Context, differences: Differences, unknowns: Unknowns) -> Residuals:
    """In the current round, which the second order shares."""
    equations = EquationRows(context, context.adjustment.first.rows)
    blocks = residual_blocks(context)
    weighted = is_weighted(context)
    headings = [*context.key_headings, *equations.headings, *residual_headings(context, weighted)]
    products_in_sums = 3 if weighted else 1  # for each row: v·v, and with weights p·v and p·v·v
    costs = [sum(equations.cost(row) + products_in_sums for row in rows) for rows in blocks]
    residuals: dict[int, str] = {}
    squares = []
    for calculator, own in context.crew.share(blocks, costs).items():
        sheet = context.sheet(
            "V", "residuals", calculator, formula=equations.formula(), cautions=equations.cautions()
        )
        used = equations.columns_used(row for rows in own for row in rows)
        copies = sheet.copies(unknowns.labels[column] for column in used)
        known = {column: copy_among(copies, unknowns.labels[column]) for column in used}
        table = []
        for rows in own:
            lines = []
            for row in rows:
                observed = sheet.copy(differences[row])
                residual = equations.residual(sheet, row, equations.terms(row, known), observed, unknowns)
                residuals[row] = residual.label
                cells = [*weight_cells(context, row, weighted), box(observed), *residual.cells]
                lines += equations.lines(row, cells)
            limit = equations.rounding_limit(rows, [weight(context, row).value for row in rows], unknowns)
            closing = close_block(context, sheet, {row: residuals[row] for row in rows}, len(headings), limit)
            squares.append(closing.squares)
            table.append([*lines, closing.line])
        sheet.table(headings, table, keys=2)
    return Residuals(residuals, squares)
