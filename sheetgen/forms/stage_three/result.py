"""Sheet Z, which holds the result."""

from collections.abc import Sequence

from sheetgen.adjustment.equations import Unknown
from sheetgen.adjustment.pairs import ZERO_WITHIN_ERRORS
from sheetgen.forms.common.context import Context
from sheetgen.forms.common.points_table import write_points_table
from sheetgen.forms.common.precision import RESULT_DECIMALS, ROOT_DECIMALS
from sheetgen.forms.common.results import Shifts
from sheetgen.forms.stage_one.collection import Collected, expected_m0_text, judges_by_expected_m0
from sheetgen.forms.stage_two.reference_sheet import Transformed, best_pair_advice
from sheetgen.sketches.sketch import result_sketch
from sheetgen.worksheet.blank import WHOLE_NUMBER, Shift, Size
from sheetgen.worksheet.book import Advice, Sheet
from sheetgen.worksheet.cells import Box, Cell, constant
from sheetgen.worksheet.sources import ChosenSheet
from sheetgen.worksheet.terms import Term, multiple, total

MEAN_ERROR = Size("mm", RESULT_DECIMALS, digits=1)


def write_held_result(context: Context, stage_one: Collected) -> None:
    """Where held marks fix the datum: straight from stage I, with the mean errors."""
    context.crew.next_round()
    adjustment = context.adjustment
    unknowns = context.equations.unknowns
    m0_text = expected_m0_text(context) if judges_by_expected_m0(context) else "m0"
    sheet = context.sheet(
        "Z", "held_result", scale=f"{context.words.number(ZERO_WITHIN_ERRORS, 1)}·{m0_text}"
    )
    m0 = sheet.copies([stage_one.m0])[stage_one.m0]
    roots = adjustment.datum.root_cofactors((), adjustment.cofactors)

    def with_error(column: int) -> list[Cell]:
        unknown = unknowns[column]
        root = constant(roots[column], ROOT_DECIMALS)
        shift = _result(context, sheet, unknown, total([stage_one.shifts[column]]), "sum")
        error = sheet.compute(f"m{unknown.axis} {unknown.point}", [multiple(root.value, m0)], MEAN_ERROR)
        return [Box(shift), root, Box(error)]

    write_points_table(context, sheet, ["d{axis}", "√Q", "m{axis}"], with_error)
    _add_sketch(context, sheet)


def write_chosen_result(context: Context, fitted: Shifts | None, sheets: Sequence[Transformed]) -> None:
    """From the sheet that the leader chooses. Number 0 is sheet J, where there is one."""
    context.crew.next_round()
    words = context.words
    unknowns = context.equations.unknowns
    sheet = context.sheet("Z", "result")
    advice = Advice("sum") if fitted else best_pair_advice(sheets)  # a sum of nothing proposes 0
    choice = sheet.input(
        words("result.choice"), ChosenSheet(), WHOLE_NUMBER, role="choice", limit=len(sheets), advice=advice
    )
    sheet.table(["", ""], [[[words("result.choose_helmert" if fitted else "result.choose"), Box(choice)]]])
    sources = [fitted or sheets[0].shifts, *(each.shifts for each in sheets)]

    def chosen(column: int) -> list[Cell]:
        options = [multiple(1, label) if (label := shifts[column]) else Term(0) for shifts in sources]
        return [Box(_result(context, sheet, unknowns[column], [multiple(1, choice), *options], "pick"))]

    write_points_table(context, sheet, ["d{axis}"], chosen)
    _add_sketch(context, sheet)


def _result(context: Context, sheet: Sheet, unknown: Unknown, terms: list[Term], op: str) -> str:
    size = context.precision.shift_size(RESULT_DECIMALS)
    shift = Shift(unknown.point, unknown.axis)
    return sheet.compute(str(unknown), terms, size, op=op, role="result", shift=shift)


def _add_sketch(context: Context, sheet: Sheet) -> None:
    sheet.need(sheet.page_mm / 2)
    sheet.drawing(result_sketch(context.network, context.words, sheet.paper, sheet.room_mm))
