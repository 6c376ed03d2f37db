"""Sheet V of the compact scheme: each station's orientation, and the residuals from the sides' changes."""

from collections.abc import Collection, Mapping, Sequence

from sheetgen.forms.common.context import Context
from sheetgen.forms.common.equation_rows import EquationRows
from sheetgen.forms.common.precision import SHIFT_DECIMALS
from sheetgen.forms.common.residuals import checked_rows, residual_cells, residual_headings
from sheetgen.forms.common.results import Differences, Residuals, Unknowns
from sheetgen.forms.common.weights import weight
from sheetgen.forms.stage_one.compact import Changes
from sheetgen.forms.stage_one.residual_blocks import (
    is_station,
    residual_blocks,
    station_control,
    write_squares,
)
from sheetgen.forms.stage_one.sides import Side
from sheetgen.worksheet.book import Sheet
from sheetgen.worksheet.flow import Block
from sheetgen.worksheet.terms import Label, Term, total


def write_compact_residuals(
    context: Context, sides: Sequence[Side], changes: Changes, differences: Differences
) -> tuple[Unknowns, Residuals]:
    """Gives the orientations, and the residuals."""
    context.crew.next_round()
    of_rows: dict[int, list[Term]] = {row: [] for row in context.adjustment.first.rows}
    for side in sides:
        for row, sign in side.members:
            of_rows[row] += total([changes[side.number]], sign)
    equations = EquationRows(context, context.adjustment.first.rows)
    second_rows = [row for group in context.adjustment.second for row in group.rows]
    passed_on = set(equations.columns_used(second_rows))
    groups = [
        rows
        for rows in residual_blocks(context)
        if checked_rows(context, rows) or _orientation_column(context, rows) in passed_on
    ]
    orientations: dict[int, Label] = {}
    labels: dict[int, str] = {}
    squares = []
    for calculator, own in context.crew.share(groups, [len(rows) + 1 for rows in groups]).items():
        sheet = context.sheet("V", "residuals", calculator)
        blocks = []
        written: list[str] = []
        for rows in own:
            turn = None
            opening = []
            if is_station(context, rows):
                column = _orientation_column(context, rows)
                turn = orientations[column] = _write_orientation(context, sheet, rows, of_rows, differences)
                opening = [sheet.line(turn)]
                # A wrong one fails [pv] too, but only after the residuals have been judged.
                if column in passed_on:
                    opening += sheet.check([[turn]], hand_on=False)
            residuals = {
                row: equations.residual(sheet, row, of_rows[row] + total([turn], -1), differences[row])
                for row in checked_rows(context, rows)
            }
            own_labels = [each.label for each in residuals.values()]
            closing = []
            if residuals and turn:
                limit = _rounding_limit(context, residuals.keys())
                closing = [station_control(context, sheet, residuals, limit, sheet.span([turn, *own_labels]))]
            elif residuals:
                closing = sheet.check([[label] for label in own_labels])
            labels |= dict(zip(residuals, own_labels, strict=True))
            written += own_labels
            blocks.append(Block(residual_cells(context, sheet, residuals), closing, opening))
        sheet.step(context.words("residuals.step"))
        sheet.example_of(written[:2])
        sheet.table(residual_headings(context, sheet, written), blocks, keys=2, across=2)
        of_blocks = [{row: labels[row] for row in rows if row in labels} for rows in own]
        squares += write_squares(context, sheet, of_blocks)
    return Unknowns(orientations), Residuals(labels, squares)


def _orientation_column(context: Context, rows: Sequence[int]) -> int:
    return context.equations.column.get(context.orientation(rows[0]), -1)


def _write_orientation(
    context: Context,
    sheet: Sheet,
    rows: list[int],
    changes: Mapping[int, list[Term]],
    differences: Differences,
) -> str:
    """dω = [p·(g − dl)]/[p]."""
    weights = {row: weight(context, row).value for row in rows}
    if len(set(weights.values())) == 1:
        weights = dict.fromkeys(rows, 1)
    terms = [term.scaled(weights[row]) for row in rows for term in changes[row]]
    terms += [term.scaled(-weights[row]) for row in rows for term in total([differences[row]])]
    size = context.precision.unknown_size(_orientation_column(context, rows))
    return sheet.compute(str(context.orientation(rows[0])), terms, size, factor=1 / sum(weights.values()))


def _rounding_limit(context: Context, rows: Collection[int]) -> float:
    """Of [pv]. Each v holds the rounding of dω and its own, and each p·v is rounded once more."""
    step = 10.0 ** -context.precision.working_size(next(iter(rows))).decimals
    step = max(step, 10.0**-SHIFT_DECIMALS)
    return step * sum(1.5 * weight(context, row).value + 0.5 for row in rows)
