"""Sheet K: m0 and, in the classic scheme, all the shifts of stage I in one place."""

from collections.abc import Sequence
from typing import NamedTuple

from sheetgen.adjustment.statistics import m0_limits
from sheetgen.forms.common.context import Context
from sheetgen.forms.common.copying import copy_unknowns, sheets_of
from sheetgen.forms.common.precision import decimals_of_step, digits_for
from sheetgen.forms.common.results import Shifts
from sheetgen.forms.stage_one.spares import Spares
from sheetgen.worksheet.blank import Size
from sheetgen.worksheet.book import Sheet
from sheetgen.worksheet.flow import Block
from sheetgen.worksheet.terms import Label, total


class Accuracy(NamedTuple):
    """Neither has a blank where nothing is redundant."""

    squares: Label  # [pvv]
    m0: Label


def m0_size(context: Context) -> Size:
    """To a hundredth of the expected m0."""
    sigma = context.adjustment.unit_sigma
    return Size(context.adjustment.unit, decimals_of_step(sigma / 100), digits_for(5 * sigma))


def write_m0(context: Context, sheet: Sheet, parts: Sequence[str]) -> Accuracy:
    adjustment = context.adjustment
    words = context.words
    redundancy = adjustment.first.redundancy
    if not redundancy or not parts:
        return Accuracy(None, None)
    size = m0_size(context)
    squares = sheet.compute("[pvv]", total(parts), context.precision.square_size)
    limit = round(m0_limits(adjustment.unit_sigma, redundancy, context.significance)[1], size.decimals)
    m0 = sheet.compute(
        "m0", total([squares]), size, op="sqrt", factor=1 / redundancy, limit=limit, role="test"
    )
    verdict = words(
        "m0.verdict",
        expected=words.number(adjustment.unit_sigma, size.decimals),
        limit=words.number(limit, size.decimals),
        unit=adjustment.unit,
    )
    sheet.step(words("m0.step"))
    sheet.table(["", ""], [Block(closing=[sheet.line(squares), sheet.line(m0, verdict)])])
    return Accuracy(squares, m0)


def write_collection(context: Context, sheet: Sheet, unknowns: Shifts, spares: Spares) -> Shifts:
    """Gives every point's shifts on the working pair."""
    shifts = {
        column: unknowns[column] for column in context.equations.columns_of(*context.adjustment.free_points)
    }
    spares_of = {shifts[column]: labels for column, labels in spares.items()}

    def copy(label: str) -> str:
        source = sheet.blanks[label]
        terms = total([label, *spares_of.get(label, ())])
        return sheet.compute(
            source.name, terms, source.size, op="first" if len(terms) > 1 else "sum", role="stage"
        )

    sheet.step(context.words("common.copy", sheets=sheets_of(sheet, shifts.values())))
    return copy_unknowns(context, sheet, shifts, copy)
