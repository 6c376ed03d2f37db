"""A table with a row for each point and the same few cells for each of its axes."""

from collections.abc import Callable, Sequence

from sheetgen.adjustment.equations import Unknown
from sheetgen.forms.common.context import Context
from sheetgen.worksheet.book import Sheet
from sheetgen.worksheet.cells import Cell, empty


def write_points_table(
    context: Context, sheet: Sheet, headings: Sequence[str], cells_of: Callable[[int], list[Cell]]
) -> None:
    """`cells_of` makes the cells from an unknown's column. A heading may hold `{axis}`."""
    items = []
    for point in context.adjustment.free_points:
        cells: list[Cell] = [point]
        for axis in context.point_axes:
            column = context.equations.column.get(Unknown(point, axis))
            cells += empty(len(headings)) if column is None else cells_of(column)
        items.append(cells)
    of_axes = [heading.format(axis=axis) for axis in context.point_axes for heading in headings]
    sheet.packed([context.words("common.point"), *of_axes], items)
