"""Lazzarini's μ0: the scatter that was found, over the scatter that was expected."""

from sheetgen.forms.common.context import Context
from sheetgen.worksheet.blank import Size
from sheetgen.worksheet.book import Sheet
from sheetgen.worksheet.terms import multiple

RATIO = Size("", decimals=2)


def expected_squares(context: Context, freedom: int) -> float:
    """freedom·m², to the five figures that are printed."""
    return float(f"{freedom * context.adjustment.unit_sigma**2:.5g}")


def m0_ratio(sheet: Sheet, name: str, squares: str, expected: float) -> str:
    return sheet.compute(name, [multiple(1, squares)], RATIO, op="sqrt", factor=1 / expected)
