"""Sheet K, which gathers m0 and the shifts of stage I."""

from collections.abc import Mapping
from typing import NamedTuple

from sheetgen.adjustment.pairs import LEAST_REDUNDANCY_FOR_M0, ZERO_WITHIN_ERRORS
from sheetgen.adjustment.statistics import m0_limits
from sheetgen.forms.common.context import Context
from sheetgen.forms.common.points_table import write_points_table
from sheetgen.forms.common.precision import decimals_of_step, digits_for
from sheetgen.forms.common.results import Shifts
from sheetgen.forms.stage_one.spares import Spares
from sheetgen.forms.stage_one.working_pair import datum_phrase
from sheetgen.worksheet.blank import Blank, Size
from sheetgen.worksheet.book import Sheet
from sheetgen.worksheet.cells import Box, Cell, box
from sheetgen.worksheet.terms import Label, Term, multiple, total


class Collected(NamedTuple):
    shifts: Shifts  # on the working pair
    m0: str
    squares: Label  # [pvv]; None where nothing is redundant
    scale: Label  # M, which turns √Q into a limit; None where there are no fixed points to test


def _m0_size(context: Context) -> Size:
    """To a hundredth of its expected value, with room for five times that value."""
    sigma = context.adjustment.unit_sigma
    return Size(context.adjustment.unit, decimals_of_step(sigma / 100), digits_for(5 * sigma))


def expected_m0_text(context: Context) -> str:
    return context.words.number(context.adjustment.unit_sigma, _m0_size(context).decimals)


def judges_by_expected_m0(context: Context) -> bool:
    """Whether too few observations are redundant to judge by m0 itself."""
    return context.adjustment.first.redundancy < LEAST_REDUNDANCY_FOR_M0


def write_collection(
    context: Context, unknowns: Mapping[int, Label], spares: Spares, squares: list[str]
) -> Collected:
    """`squares` are the parts of [pvv]."""
    context.crew.next_round()
    sheet = context.sheet("K", "collection", datum=datum_phrase(context))
    if context.adjustment.first.redundancy:
        all_squares = _write_squares(context, sheet, squares)
        m0 = _write_m0(context, sheet, all_squares)
    else:
        all_squares = None
        m0 = _write_expected_m0(context, sheet)
    scale = _write_scale(context, sheet, m0) if context.adjustment.fixed_points else None
    shifts: dict[int, Label] = {}

    def gather(column: int) -> list[Cell]:
        source = unknowns[column]
        if source and column in spares:
            model = sheet.blanks[source]
            terms = total([source, *spares[column]])
            shifts[column] = sheet.compute(model.name, terms, model.size, op="first", role="stage")
        else:
            shifts[column] = sheet.copy(source, role="stage")
        return [f"←{source}" if source else "", box(shifts[column])]

    write_points_table(context, sheet, ["", "d{axis}"], gather)
    return Collected(shifts, m0, all_squares, scale)


def _write_squares(context: Context, sheet: Sheet, parts: list[str]) -> str:
    copies = sheet.copies(parts, caption=False)
    return sheet.compute("[pvv]", total(copies.values()), context.precision.square_size)


def _write_m0(context: Context, sheet: Sheet, squares: str) -> str:
    words = context.words
    size = _m0_size(context)
    redundancy = context.adjustment.first.redundancy
    exact_limits = m0_limits(context.adjustment.unit_sigma, redundancy, context.significance)
    low, high = (round(limit, size.decimals) for limit in exact_limits)
    terms = [multiple(1, squares)]
    m0 = sheet.compute("m0", terms, size, op="sqrt", factor=1 / redundancy, limit=high, role="test")
    limits = words(
        "m0.limits",
        expected=expected_m0_text(context),
        low=words.number(low, size.decimals),
        high=words.number(high, size.decimals),
        unit=size.unit,
    )
    lines: list[list[Cell]] = [
        [words("m0.sum"), Box(squares), ""],
        [f"m0 = √([pvv]/{redundancy})", Box(m0), limits],
    ]
    sheet.table(["", "", ""], [lines])
    return m0


def _write_expected_m0(context: Context, sheet: Sheet) -> str:
    size = _m0_size(context)
    m0 = sheet.compute("m0", [Term(round(context.adjustment.unit_sigma, size.decimals))], size)
    text = context.words("m0.no_redundancy", expected=expected_m0_text(context), unit=size.unit)
    sheet.table(["", ""], [[[text, Box(m0)]]])
    return m0


def _write_scale(context: Context, sheet: Sheet, m0: str) -> str:
    size = sheet.size_of(m0)
    factor = context.words.number(ZERO_WITHIN_ERRORS, 1)
    if judges_by_expected_m0(context):
        text = context.words("m0.expected_scale", factor=factor, expected=expected_m0_text(context))
        term = Term(ZERO_WITHIN_ERRORS * Blank.of_size(size).rounded(context.adjustment.unit_sigma))
    else:
        text = f"M = {factor}·m0"
        term = multiple(ZERO_WITHIN_ERRORS, m0)
    scale = sheet.compute("M", [term], size)
    sheet.table(["", ""], [[[text, Box(scale)]]])
    return scale
