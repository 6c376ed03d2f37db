"""The references from the most accurate down, then the √Q of every point on each."""

from collections.abc import Sequence

import numpy as np

from sheetgen.adjustment.equations import Unknown
from sheetgen.adjustment.pairs import Ranked
from sheetgen.forms.common.context import Context
from sheetgen.forms.common.crew import at_most
from sheetgen.forms.common.precision import ROOT_DECIMALS
from sheetgen.worksheet.cells import ZERO, Cell, constant
from sheetgen.worksheet.flow import in_fives
from sheetgen.worksheet.measures import shortened

HELD_POINTS_CHARACTERS = 60
NARROWEST_COLUMN = len("300.AA ")


def write_roots(context: Context, ranked: Sequence[Ranked], codes: Sequence[str]) -> None:
    """`codes` are those of the references' sheets."""
    words = context.words
    adjustment = context.adjustment
    sheet = context.book.sheet("roots", words("roots.title"), words("roots.note"), printing="once")
    items: list[list[Cell]] = []
    for number, (each, code) in enumerate(zip(ranked, codes, strict=True), 1):
        held = shortened(", ".join(each.points), HELD_POINTS_CHARACTERS)
        items.append([constant(number, 0), code, held, constant(each.mean_root_q, ROOT_DECIMALS)])
    sheet.packed(
        [words("common.number"), words("page.sheet"), words("roots.held"), words("roots.mean")], items
    )
    axes = context.point_axes
    roots = [adjustment.datum.root_cofactors(each.points, adjustment.cofactors) for each in ranked]
    figures = len(f"{max(each.max() for each in roots):.{ROOT_DECIMALS}f}") + 1
    room = sheet.paper.characters - max(len(words("common.point")), *map(len, adjustment.free_points)) - 1
    for indices in at_most(range(len(ranked)), room // (max(figures, NARROWEST_COLUMN) * len(axes))):
        headings = [words("common.point")]
        for index in indices:
            headings.append(f"{index + 1}.{codes[index]}\n√Q{axes[0]}")
            headings += [f"\n√Q{axis}" for axis in axes[1:]]
        lines = [
            [
                point,
                *(_root(context, roots[index], Unknown(point, axis)) for index in indices for axis in axes),
            ]
            for point in adjustment.free_points
        ]
        sheet.table(headings, in_fives(lines))


def _root(context: Context, roots: np.ndarray, unknown: Unknown) -> Cell:
    column = context.equations.column.get(unknown)
    if column is None:
        return ""
    return constant(roots[column], ROOT_DECIMALS) if roots[column] else ZERO
