"""Sheet Y: spare formulas for a target that has lost one of its three sights."""

from collections.abc import Mapping
from itertools import combinations

import numpy as np

from sheetgen.forms.common.context import Context
from sheetgen.forms.common.precision import decimals_for
from sheetgen.worksheet.cells import Box, Cell, multiplier
from sheetgen.worksheet.flow import Block
from sheetgen.worksheet.terms import difference

# Two sights that cut at less than about 3° give no position worth having.
FLATTEST_CUT_SINE = 0.05
Spares = Mapping[int, list[str]]  # by column, the blanks that may stand in for an unknown


def write_spares(context: Context, reduced: Mapping[int, str], goes_to: str) -> Spares:
    """`reduced` holds dl′ by row, and `goes_to` is the sheet that takes the shifts."""
    unknowns = context.equations.unknowns
    groups = [
        group
        for group in context.adjustment.second
        if len(group.rows) == 3 and [unknowns[column].axis for column in group.columns] == ["x", "y"]
    ]
    spares: dict[int, list[str]] = {}
    if not groups:
        return spares
    sheet = context.sheet("Y", "spare", printing="demand")
    blocks = []
    for group in groups:
        lines = []
        for rows in combinations(group.rows, 2):
            design = context.equations.design[np.ix_(rows, group.columns)]
            if abs(np.linalg.det(design)) < FLATTEST_CUT_SINE * np.prod(np.linalg.norm(design, axis=1)):
                continue
            decimals = decimals_for(float(np.linalg.norm(context.precision.difference_sizes[list(rows)])))
            (lost,) = set(group.rows) - set(rows)
            cells: list[Cell] = [context.sight(lost)]
            for column, inverse in zip(group.columns, np.linalg.inv(design), strict=True):
                pairs = zip(inverse, rows, strict=True)
                terms = [
                    term
                    for value, row in pairs
                    for term in difference(multiplier(value, decimals).value, reduced[row])
                ]
                label = sheet.compute(str(unknowns[column]), terms, context.precision.shift_size())
                spares.setdefault(column, []).append(label)
                cells += [sheet.formula_cell(label), Box(label, heavy=True)]
            lines.append(cells)
        blocks.append(Block(lines))
    words = context.words
    sheet.step(words("spare.step", sheet=goes_to))
    formula = words("common.formula")
    sheet.table([words("spare.lost"), formula, "dx\nmm", formula, "dy\nmm"], blocks)
    return spares
