"""The displacements across and along the structure: a step of sheet Z or, for many points, sheet ZA."""

from collections.abc import Mapping, Sequence

import numpy as np

from sheetgen.adjustment.equations import Unknown
from sheetgen.adjustment.point_cofactors import point_cofactors
from sheetgen.adjustment.structure import axis_directions
from sheetgen.forms.common.context import Context
from sheetgen.forms.common.crew import at_most
from sheetgen.forms.common.precision import RESULT_DECIMALS, decimals_for
from sheetgen.network.axis import positions
from sheetgen.network.structure import ACROSS, ALONG
from sheetgen.worksheet.book import Sheet
from sheetgen.worksheet.cells import Box, Cell, constant, empty, multiplier
from sheetgen.worksheet.flow import Block
from sheetgen.worksheet.terms import Label, Term, difference

CODE = "ZA"  # the pair sheets, which run on from AA, never get this far
# A point costs 6 multiplications with its control. More than this many would add a page to every epoch.
MOST_POINTS_ON_Z = 12
POINTS_PER_CONTROL = 13
CELLS_PER_COMPONENT = 3  # formula, box and ±
Directions = dict[str, dict[str, complex]]  # by point and component


def write_across_and_along(
    context: Context, result: Sheet, shifts: Mapping[Unknown, str], datums: Sequence[Sequence[str]]
) -> None:
    """`shifts` are the blanks of sheet Z. The printed ± is the largest on any of the `datums`."""
    equations = context.equations
    placed = positions(context.network)
    directions = {
        point: known
        for point, position in placed.items()
        if (Unknown(point, "x") in shifts or Unknown(point, "p") in shifts)
        and (known := axis_directions(position, equations.normals.get(point)))
    }
    if not directions:
        return
    words = context.words
    sheet = result
    if len(directions) > MOST_POINTS_ON_Z:
        result.step(words("axis.elsewhere", sheet=CODE))
        sheet = context.sheet(CODE, "axis", printing="demand")
    sheet.step(words("axis.step"))
    components = [each for each in (ACROSS, ALONG) if any(each in known for known in directions.values())]
    errors_mm = _largest_errors_mm(context, directions, datums)
    size = context.precision.shift_size(RESULT_DECIMALS)
    blocks = []
    for points in at_most(list(directions), POINTS_PER_CONTROL):
        rows: list[list[Cell]] = []
        grid: list[list[Label]] = []
        for point in points:
            rows.append([point, constant(placed[point].chainage_m, 1)])
            grid.append([])
            for component in components:
                if component not in directions[point]:
                    rows[-1] += empty(CELLS_PER_COMPONENT)
                    grid[-1].append(None)
                    continue
                terms = _terms(context, shifts, point, directions[point][component])
                label = sheet.compute(f"{words(f'axis.{component}')} {point}", terms, size)
                error = constant(errors_mm[point, component], RESULT_DECIMALS)
                rows[-1] += [sheet.formula_cell(label), Box(label), error]
                grid[-1].append(label)
        blocks.append(Block(rows, sheet.check(grid)))
    headings = [words("common.point"), words("axis.chainage") + "\nm"]
    for component in components:
        headings += [words("common.formula"), words(f"axis.{component}") + "\nmm", "±\nmm"]
    sheet.table(headings, blocks)


def _terms(context: Context, shifts: Mapping[Unknown, str], point: str, direction: complex) -> list[Term]:
    parts = {"x": direction.real, "y": direction.imag}
    if normal := context.equations.normals.get(point):
        parts = {"p": (direction / normal).real}
    decimals = decimals_for(context.precision.shift_mm)
    return [
        term
        for axis, part in parts.items()
        for term in difference(multiplier(part, decimals).value, shifts[Unknown(point, axis)])
    ]


def _largest_errors_mm(
    context: Context, directions: Directions, datums: Sequence[Sequence[str]]
) -> dict[tuple[str, str], float]:
    adjustment = context.adjustment
    errors_mm: dict[tuple[str, str], float] = {}
    carried_mm2 = {each.point: np.array(each.covariance_mm2) for each in context.network.carried}
    for datum in datums:
        cofactors = point_cofactors(adjustment, datum)
        for point, known in directions.items():
            for component, direction in known.items():
                unit = np.array([direction.real, direction.imag, 0.0])
                covariance = adjustment.unit_sigma**2 * cofactors[point].whole + carried_mm2.get(point, 0.0)
                error_mm = abs(float(unit @ covariance @ unit)) ** 0.5
                errors_mm[point, component] = max(error_mm, errors_mm.get((point, component), 0.0))
    return errors_mm
