"""What sheet V has in both schemes: its blocks of rows, and the sums that close each."""

from collections.abc import Mapping
from typing import NamedTuple

from sheetgen.forms.common.context import Context
from sheetgen.forms.common.weights import weight
from sheetgen.worksheet.book import Sheet
from sheetgen.worksheet.cells import RUN_ON, Box, Cell, spanning
from sheetgen.worksheet.pages import Row
from sheetgen.worksheet.terms import difference, product

ROWS_PER_SUM = 10


class Closing(NamedTuple):
    line: Row
    squares: str  # the block's part of [pvv]


def residual_blocks(context: Context) -> list[list[int]]:
    """Each station's directions, then the other first-order rows by tens."""
    network = context.network
    first = set(context.adjustment.first.rows)
    sets = [[row for row in rows if row in first] for rows in network.direction_sets.values()]
    others = [row for row in context.adjustment.first.rows if network.observations[row].kind != "direction"]
    return [
        *filter(None, sets),
        *(others[start : start + ROWS_PER_SUM] for start in range(0, len(others), ROWS_PER_SUM)),
    ]


def residual_headings(context: Context, weighted: bool) -> list[str]:
    """Of the last columns."""
    headings = ["dl", "v", context.words("common.limit")]
    return ["p", *headings] if weighted else headings


def weight_cells(context: Context, row: int, weighted: bool) -> list[Cell]:
    return [weight(context, row)] if weighted else []


def close_block(
    context: Context, sheet: Sheet, residuals: Mapping[int, str], width: int, control_limit: float
) -> Closing:
    """[pv], which must vanish at each station, and the part of [pvv], in the last of `width` columns."""
    rows = list(residuals)
    weighted = [(weight(context, row).value, label) for row, label in residuals.items()]
    if context.network.observations[rows[0]].kind == "direction":
        name = context.orientation(rows[0]).owner
        terms = [term for value, label in weighted for term in difference(value, label)]
        decimals = context.precision.working_decimals["direction"]
        control = sheet.control(f"[pv] {name}", terms, control_limit, decimals)
        text = context.words("residuals.closing", limit=sheet.limit_text(control))
        cells = [*spanning(text, width - 3), Box(control)]
    else:
        name = f"{context.number(rows[0])}–{context.number(rows[-1])}"
        cells = spanning("[pvv]:", width - 2)
    terms = [product(value, label, label) for value, label in weighted]
    squares = sheet.compute(f"[pvv] {name}", terms, context.precision.square_size)
    return Closing(Row([*cells, Box(squares), RUN_ON], heavy=False), squares)
