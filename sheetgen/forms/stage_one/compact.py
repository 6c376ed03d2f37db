"""Stage I with T factorised: sheet T gives the shifts from the sums, and G the change of each side."""

from collections.abc import Mapping

import numpy as np

from sheetgen.adjustment.equations import Unknown
from sheetgen.forms.common.context import Context
from sheetgen.forms.common.copying import take_unknowns
from sheetgen.forms.common.cracovian import Cracovian, Operand, as_unknowns, unknown_columns, write_shared
from sheetgen.forms.common.crew import at_most
from sheetgen.forms.common.residuals import unit_heading
from sheetgen.forms.common.results import Shifts, Unknowns
from sheetgen.forms.stage_one.side_sums import Parts
from sheetgen.forms.stage_one.sides import Factors, Side, likely_sum
from sheetgen.forms.stage_one.standardised_sums import Standardised
from sheetgen.forms.stage_one.working_pair import datum_phrase
from sheetgen.worksheet.book import Sheet
from sheetgen.worksheet.cells import Box, Cell, multiplier
from sheetgen.worksheet.flow import Block
from sheetgen.worksheet.terms import Label, Term, difference

Changes = Mapping[int, Label]  # g, by the side's number


def write_shifts(context: Context, factors: Factors, sums: Parts, tested: Standardised | None) -> Unknowns:
    """x = Q·s. Where sheet E has reduced the fixed points' s already, their z stand in and save products."""
    unknowns = context.equations.unknowns
    operands = []
    rows = []
    if tested:
        for column, label, likely, row in zip(*tested.for_shifts, strict=True):
            operands.append(Operand([f"z{unknowns[column].axis} {unknowns[column].point}"], [label], likely))
            rows.append(row)
    for rank, column in enumerate(factors.columns):
        line = tested.of_other_sums.get(column) if tested else factors.cofactors[rank]
        if line is not None and column in sums:
            name = f"s{unknowns[column].axis} {unknowns[column].point}"
            sources = [tested.gathered[column]] if tested else sums[column]
            operands.append(Operand([name], sources, likely_sum(context, column)))
            rows.append(line)
    held = Unknowns(dict.fromkeys(context.adjustment.first.columns))
    if not operands:
        return held
    # The fixed points come first, so that whole blocks have no rows for the other points.
    order = sorted(
        range(len(factors.columns)),
        key=lambda rank: unknowns[factors.columns[rank]].point not in context.adjustment.fixed_points,
    )
    columns = [factors.columns[rank] for rank in order]
    results = unknown_columns(context, operands, columns)
    symbol = context.words("factorised.operand")
    cracovian = Cracovian(context, [""], symbol, operands, np.array(rows)[:, order], results)
    written = write_shared(cracovian, "T", "factorised", datum=datum_phrase(context))
    return held | as_unknowns(cracovian, written, columns)


def _change_terms(context: Context, side: Side, shifts: Shifts) -> list[Term]:
    def label(point: str, axis: str) -> Label:
        return shifts.get(context.equations.column.get(Unknown(point, axis), -1))

    decimals = context.precision.gradient_decimals[side.kind]
    return [
        term
        for axis, value in side.gradient.items()
        for term in difference(
            multiplier(value, decimals).value, label(side.end, axis), label(side.start, axis)
        )
    ]


def write_changes(context: Context, sides: list[Side], shifts: Unknowns) -> Changes:
    """A side between two points that are held does not change, and has none."""
    context.crew.next_round()
    costs = {side.number: len(_change_terms(context, side, shifts.labels)) for side in sides}
    moving = [side for side in sides if costs[side.number]]
    changes: dict[int, Label] = dict.fromkeys(costs)
    for calculator, own in context.crew.share(moving, [costs[side.number] for side in moving]).items():
        changes |= _write_changes(context, context.sheet("G", "sides", calculator), own, shifts.labels)
    return changes


def _write_changes(context: Context, sheet: Sheet, sides: list[Side], shifts: Shifts) -> dict[int, str]:
    used = {
        label for side in sides for term in _change_terms(context, side, shifts) for label in term.operands
    }
    known = take_unknowns(
        context, sheet, {column: label for column, label in shifts.items() if label in used}
    )
    changes = {}
    blocks = []
    # Each control multiplies every shift once, so the blocks are large.
    for some in at_most(sides, context.rows_per_block):
        rows: list[list[Cell]] = []
        for side in some:
            size = context.precision.working_size(side.members[0].row)
            label = sheet.compute(
                f"g {side.number}", _change_terms(context, side, known), size, about=side.name
            )
            changes[side.number] = label
            rows.append([side.name, sheet.formula_cell(label), Box(label, heavy=True)])
        blocks.append(Block(rows, sheet.check([[changes[side.number]] for side in some])))
    labels = list(changes.values())
    sheet.step(context.words("sides.step"))
    sheet.example_of(labels)
    headings = [context.words("sums.side"), context.words("common.formula"), unit_heading(sheet, "g", labels)]
    sheet.table(headings, blocks, across=2)
    return changes
