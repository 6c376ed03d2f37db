"""Sheet Y: spare tables for a target that has lost one of its three sights."""

from collections.abc import Mapping
from itertools import combinations

import numpy as np

from sheetgen.forms.common.context import Context
from sheetgen.forms.common.precision import decimals_for
from sheetgen.worksheet.cells import Box, Cell, constant, multiplier
from sheetgen.worksheet.terms import difference

# Two sights that cut at less than about 3° give no position worth having.
FLATTEST_CUT_SINE = 0.05

Spares = Mapping[int, list[str]]  # by column, the blanks that may stand in for an unknown


def write_spares(context: Context, reduced: Mapping[int, str]) -> Spares:
    """`reduced` holds dl′ by row."""
    unknowns = context.equations.unknowns
    precision = context.precision
    groups = [
        each
        for each in context.adjustment.second
        if len(each.rows) == 3 and [unknowns[column].axis for column in each.columns] == ["x", "y"]
    ]
    if not groups:
        return {}
    sheet = context.sheet("Y", "spare", printing="demand")
    spares: dict[int, list[str]] = {}
    blocks = []
    for group in groups:
        lines = []
        for rows in combinations(group.rows, 2):
            design = context.equations.design[np.ix_(rows, group.columns)]
            if abs(np.linalg.det(design)) < FLATTEST_CUT_SINE * np.prod(np.linalg.norm(design, axis=1)):
                continue
            decimals = decimals_for(float(np.linalg.norm(precision.difference_sizes[list(rows)])))
            copies = [sheet.copy_of(reduced[row]) for row in rows]
            cells: list[Cell] = [unknowns[group.columns[0]].point]
            for row, copy in zip(rows, copies, strict=True):
                cells += [constant(context.number(row), 0), Box(copy)]
            for column, inverse in zip(group.columns, np.linalg.inv(design), strict=True):
                constants = [multiplier(value, decimals) for value in inverse]
                terms = [
                    term
                    for entry, copy in zip(constants, copies, strict=True)
                    for term in difference(entry.value, copy)
                ]
                spare = sheet.compute(str(unknowns[column]), terms, precision.unknown_size(column))
                spares.setdefault(column, []).append(spare)
                cells += [*constants, Box(spare)]
            lines.append(cells)
        blocks.append(lines)
    number = context.words("common.number")
    headings = [context.words("common.point"), number, "dl′₁", number, "dl′₂"]
    sheet.table([*headings, "t₁", "t₂", "dx", "t₁", "t₂", "dy"], blocks)
    return spares
