"""Sheet J: the shifts, less the motions that sheet H fitted to the stable points."""

from collections.abc import Sequence

import numpy as np

from sheetgen.forms.common.context import Context
from sheetgen.forms.common.copying import copy_table, sheets_of
from sheetgen.forms.common.precision import decimals_for
from sheetgen.forms.common.residuals import unit_heading
from sheetgen.forms.common.results import Shifts
from sheetgen.forms.stage_two.point_rows import PointRows
from sheetgen.forms.stage_two.transformation import removing_motions
from sheetgen.worksheet.book import Sheet
from sheetgen.worksheet.cells import Box, Cell, multiplier
from sheetgen.worksheet.flow import Block
from sheetgen.worksheet.terms import difference, total

# Fewer points than this for each calculator are not worth the copying that sharing them takes.
FEWEST_POINTS_SHARED = 8


def write_fitted_shifts(
    context: Context, unknowns: Shifts, motions: Sequence[str], orientations: Sequence[int], key: str
) -> dict[int, str]:
    """Of every point in `unknowns`, and of the `orientations`, by column."""
    context.crew.next_round()
    columns_of = context.equations.columns_of
    points = [point for point in context.adjustment.free_points if set(columns_of(point)) <= unknowns.keys()]
    shares = {0: points}
    if not orientations and len(points) >= FEWEST_POINTS_SHARED * context.crew.size:
        shares = context.crew.share(points, [1] * len(points))
    results: dict[int, str] = {}
    for calculator, own in shares.items():
        sheet = context.sheet("J", key, calculator)
        at_hand = _at_hand(sheet, motions)
        results |= PointRows(context, sheet, removing_motions(context, at_hand), unknowns).write(
            "apply.step", own
        )
        results |= _write_orientations(
            context, sheet, {column: unknowns[column] for column in orientations}, at_hand
        )
    return results


def _at_hand(sheet: Sheet, motions: Sequence[str]) -> Sequence[str]:
    if sheet.is_own(motions[0]):
        return motions
    sheet.step(sheet.words("common.copy", sheets=sheets_of(sheet, motions)))
    copies = copy_table(sheet, ["", "mm"], {sheet.blanks[label].name: [label] for label in motions})
    return [copies[label] for label in motions]


def _write_orientations(
    context: Context, sheet: Sheet, orientations: Shifts, motions: Sequence[str]
) -> dict[int, str]:
    """A rotation of the datum turns every circle with it."""
    precision = context.precision
    results = {}
    rows: list[list[Cell]] = []
    for column, label in orientations.items():
        unknown = context.equations.unknowns[column]
        # A motion fitted to points that lie close together may be three times `largest_shift`.
        decimals = decimals_for(6 * precision.shift_mm * precision.unknown_gains[column])
        terms = total([label])
        for value, motion in zip(np.negative(context.adjustment.datum.motions[column]), motions, strict=True):
            terms += difference(multiplier(value, decimals).value, motion)
        results[column] = sheet.compute(
            f"{unknown.symbol}′ {unknown.owner}", terms, precision.unknown_size(column)
        )
        rows.append([unknown.owner, sheet.formula_cell(results[column]), Box(results[column], heavy=True)])
    if rows:
        labels = list(results.values())
        sheet.step(context.words("apply.orientations"))
        headings = [
            context.words("apply.station"),
            context.words("common.formula"),
            unit_heading(sheet, "dω′", labels),
        ]
        sheet.table(headings, [Block(rows, sheet.check([[label] for label in labels]))], across=3)
    return results
