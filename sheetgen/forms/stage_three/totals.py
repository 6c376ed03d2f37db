"""The step of sheet Z that adds the displacements carried up to the baseline."""

from collections.abc import Mapping

import numpy as np

from sheetgen.adjustment.equations import Unknown
from sheetgen.adjustment.series.totals import direction_of
from sheetgen.forms.common.context import Context
from sheetgen.forms.common.crew import at_most
from sheetgen.forms.common.precision import RESULT_DECIMALS
from sheetgen.network.carried import Carried
from sheetgen.worksheet.blank import Shift
from sheetgen.worksheet.book import Sheet
from sheetgen.worksheet.cells import Box, Cell, constant, empty
from sheetgen.worksheet.flow import Block
from sheetgen.worksheet.terms import Label, Term, multiple

CELLS_PER_COMPONENT = 3  # what is carried, its ±, and the box


def write_totals(context: Context, sheet: Sheet, shifts: Mapping[Unknown, str], per_control: int) -> None:
    """`shifts` are the blanks of the displacements since the baseline."""
    network = context.network
    words = context.words
    carried_by_point = {each.point: each for each in network.carried}
    largest_mm = max(abs(part) for each in network.carried for part in each.shift_mm)
    size = context.precision.shift_size(RESULT_DECIMALS)
    size = size._replace(digits=max(size.digits, len(f"{largest_mm + network.largest_shift_mm:.0f}")))
    step = [words("result.add_carried", epoch=network.carried_to)]
    for each in network.carried:
        if each.first_epoch:
            step.append(words("result.counts_from", point=each.point, epoch=each.first_epoch))
        if each.breaks:
            step.append(words("result.breaks", point=each.point, epochs=", ".join(each.breaks)))
    sheet.step(" ".join(step))
    blocks = []
    for points in at_most(context.adjustment.free_points, per_control):
        rows: list[list[Cell]] = []
        grid: list[list[Label]] = []
        for point in points:
            carried = carried_by_point.get(point, Carried(point))
            rows.append([point])
            grid.append([])
            for axis in context.point_axes:
                unknown = Unknown(point, axis)
                if unknown not in shifts:
                    rows[-1] += empty(CELLS_PER_COMPONENT)
                    grid[-1].append(None)
                    continue
                direction = direction_of(axis, context.equations.normals.get(point))
                so_far = constant(direction @ carried.shift_mm, RESULT_DECIMALS)
                error_mm = abs(direction @ np.array(carried.covariance_mm2) @ direction) ** 0.5
                terms = [multiple(1, shifts[unknown]), *([Term(so_far.value)] if so_far.value else [])]
                label = sheet.compute(str(unknown), terms, size, role="result", shift=Shift(point, axis))
                rows[-1] += [so_far, constant(error_mm, RESULT_DECIMALS), Box(label)]
                grid[-1].append(label)
        blocks.append(Block(rows, sheet.check_columns(grid)))
    headings = [words("common.point")]
    for axis in context.point_axes:
        headings += [f"c{axis}\nmm", "±\nmm", f"d{axis}\nmm"]
    sheet.table(headings, blocks, across=3)
