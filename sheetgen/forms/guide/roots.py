"""The references from the most accurate down, then the √Q of every point on each."""

from collections.abc import Sequence

import numpy as np

from sheetgen.adjustment.equations import Unknown
from sheetgen.adjustment.pairs import Ranked
from sheetgen.forms.common.context import Context
from sheetgen.forms.common.crew import at_most
from sheetgen.forms.common.precision import ROOT_DECIMALS
from sheetgen.worksheet.cells import Cell, constant
from sheetgen.worksheet.flow import Block
from sheetgen.worksheet.measures import shortened

HELD_POINTS_CHARACTERS = 60


def write_roots(context: Context, ranked: Sequence[Ranked], codes: Sequence[str]) -> None:
    """`codes` are those of the references' sheets."""
    words = context.words
    adjustment = context.adjustment
    sheet = context.sheet("roots", "roots", printing="once")
    sheet.prose(words("roots.note"))
    items: list[list[Cell]] = []
    for number, (each, code) in enumerate(zip(ranked, codes, strict=True), 1):
        held = shortened(", ".join(each.points), HELD_POINTS_CHARACTERS)
        items.append([constant(number, 0), code, held, constant(each.mean_root_q, ROOT_DECIMALS)])
    headings = [words("common.number"), words("page.sheet"), words("roots.held"), words("roots.mean")]
    sheet.table(headings, [Block(items)], across=3)
    roots = [adjustment.datum.root_cofactors(each.points, adjustment.cofactors) for each in ranked]

    def table(indices: Sequence[int]) -> tuple[list[str], list[list[Cell]]]:
        columns = [(index, axis) for index in indices for axis in context.point_axes]
        rows = [
            [point, *(_root(context, roots[index], Unknown(point, axis)) for index, axis in columns)]
            for point in adjustment.free_points
        ]
        return [words("common.point"), *(f"{codes[index]}\n√Q{axis}" for index, axis in columns)], rows

    # The least accurate references have the longest numbers.
    across = 1
    while across < len(ranked) and context.fits(*table(range(len(ranked))[-across - 1 :])):
        across += 1
    for indices in at_most(range(len(ranked)), across):
        headings, rows = table(indices)
        sheet.table(headings, [Block(rows)])


def _root(context: Context, roots: np.ndarray, unknown: Unknown) -> Cell:
    column = context.equations.column.get(unknown)
    return "" if column is None else constant(roots[column], ROOT_DECIMALS)
