"""The columns of sheet R that take a change of instrument or target height off a sloping sight."""

from sheetgen.forms.common.context import Context
from sheetgen.network.kinds import KINDS
from sheetgen.worksheet.blank import Size
from sheetgen.worksheet.book import Sheet
from sheetgen.worksheet.cells import Box, Cell, constant
from sheetgen.worksheet.sources import Reading
from sheetgen.worksheet.terms import difference, product

RAISED = Size("m", decimals=4, digits=1)
RAISED_STEP_M = 0.1  # of the central differences that give k₁ and k₂
FACTOR_DECIMALS = 2


def has_heights(context: Context, kind: str) -> bool:
    sloping = (each for each in context.network.observations if each.traits.is_sloping)
    return KINDS[kind].is_sloping and any(each.has_heights for each in sloping)


def height_headings(context: Context, small_unit: str) -> list[str]:
    words = context.words
    return [f"{words('readings.raised')}\nm", "e\nm", words("common.formula"), f"c\n{small_unit}"]


def write_heights(context: Context, sheet: Sheet, row: int) -> tuple[list[Cell], str]:
    """A change e of target height less instrument height, in m, alters a reading by c = k₁·e + k₂·e².

    Gives the cells, and the blank of c.
    """
    network = context.network
    each = network.observations[row]
    level_m, rise_m = context.measured_sights_m[each.station, each.target]
    scale = network.units(each.kind).small_per_large
    below, at, above = (
        scale * each.traits.sloping_value(network, level_m, rise_m + each.raised_m + e)
        for e in (-RAISED_STEP_M, 0, RAISED_STEP_M)
    )
    linear = constant((above - below) / (2 * RAISED_STEP_M), FACTOR_DECIMALS).value
    square = constant((above - 2 * at + below) / (2 * RAISED_STEP_M**2), FACTOR_DECIMALS).value
    about = context.sight(row)
    change = sheet.input(f"e {each.number}", Reading("raised", each.number), RAISED, about=about)
    terms = difference(linear, change)
    if square:
        terms.append(product(square, change, change))
    correction = sheet.compute(f"c {each.number}", terms, context.precision.working_size(row), about=about)
    initial = constant(each.raised_m, RAISED.decimals)
    return [initial, Box(change), sheet.formula_cell(correction), Box(correction)], correction
