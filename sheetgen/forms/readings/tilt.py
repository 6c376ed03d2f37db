"""Sheet U: each station's axis tilt from level or circle readings, and its differences reduced for it."""

from sheetgen.adjustment.chain import Group
from sheetgen.forms.common.context import Context
from sheetgen.forms.common.cracovian import as_unknowns, on_differences
from sheetgen.forms.common.crew import at_most
from sheetgen.forms.common.equation_rows import TILT_DECIMALS, EquationRows
from sheetgen.forms.common.residuals import unit_heading, write_residual_step
from sheetgen.forms.common.results import Differences, Unknowns
from sheetgen.forms.readings.setups import sense_of_reading
from sheetgen.worksheet.book import Sheet
from sheetgen.worksheet.cells import Box, Cell, multiplier
from sheetgen.worksheet.flow import Block
from sheetgen.worksheet.prose import plain
from sheetgen.worksheet.terms import difference, total

ROWS_PER_CONTROL = 20


def write_tilts(context: Context, differences: Differences) -> Differences:
    """Gives all the differences, reduced for tilt where a station has one."""
    groups = context.adjustment.tilts
    if groups:
        context.crew.next_round()
    for calculator, own in context.crew.share(groups, [len(group.rows) for group in groups]).items():
        sheet = context.sheet("U", "tilt", calculator)
        for group in own:
            station = context.equations.unknowns[group.columns[0]].owner
            named = context.words("tilt.station", station=plain(station))
            sheet.caption(" ".join([f"{named}.", context.words("tilt.meaning"), *_senses(context, group)]))
            read = {row: differences[row] for row in group.rows}
            cracovian = on_differences(context, read, "dl", group.cracovian, group.columns)
            tilts = as_unknowns(cracovian, cracovian.write(sheet, cracovian.blocks()), group.columns)
            equations = EquationRows(context, group.rows, before_reduction=True)
            computed = {row: equations.terms(row, tilts.labels) for row in group.rows}
            write_residual_step(context, sheet, computed, read)
            differences = {**differences, **_reduction(context, sheet, group, differences, tilts)}
    return differences


def _senses(context: Context, group: Group) -> list[str]:
    kinds = dict.fromkeys(context.network.observations[row].kind for row in group.rows)
    return [sentence for kind in kinds for sentence in sense_of_reading(context, kind)]


def _reduction(
    context: Context, sheet: Sheet, group: Group, differences: Differences, tilts: Unknowns
) -> Differences:
    """β += tan α·(U·cos β + V·sin β). Gives the differences that this changes.

    Equation (8) of Janusz (1962) is printed with the opposite, wrong, sign.
    """
    design = context.equations.design
    corrections = {
        row: [
            term
            for column in group.columns
            for term in difference(
                multiplier(-design[row, column], TILT_DECIMALS).value, tilts.labels[column]
            )
        ]
        for row in range(len(design))
        if row not in group.rows
    }
    reduced = {}
    blocks = []
    for rows in at_most([row for row, terms in corrections.items() if terms], ROWS_PER_CONTROL):
        cells: list[list[Cell]] = []
        for row in rows:
            terms = total([differences[row]]) + corrections[row]
            size = context.precision.working_size(row)
            reduced[row] = sheet.compute(f"dl {context.number(row)}", terms, size, about=context.sight(row))
            cells.append(
                [*context.keys(row), sheet.formula_cell(reduced[row]), Box(reduced[row], heavy=True)]
            )
        blocks.append(Block(cells, sheet.check([[reduced[row]] for row in rows])))
    if blocks:
        sheet.step(context.words("tilt.reduction"))
        sheet.example_of(reduced.values())
        heading = unit_heading(sheet, "dl", list(reduced.values()))
        sheet.table([*context.key_headings, context.words("common.formula"), heading], blocks, keys=2)
    return reduced
