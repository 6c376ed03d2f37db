"""Lazzarini's μ0: a found m0 as a multiple of the expected one."""

from sheetgen.adjustment.statistics import m0_limits
from sheetgen.forms.common.context import Context
from sheetgen.worksheet.blank import Size
from sheetgen.worksheet.book import Sheet
from sheetgen.worksheet.terms import total


def m0_ratio(context: Context, sheet: Sheet, name: str, squares: str, freedom: int) -> str:
    """μ0 = √(squares/(freedom·m²)), with the divisor to the five figures that are printed."""
    divisor = float(f"{freedom * context.adjustment.unit_sigma**2:.5g}")
    return sheet.compute(name, total([squares]), Size("", decimals=2), op="sqrt", factor=1 / divisor)


def ratio_limit(context: Context, freedom: int) -> float:
    return round(m0_limits(1.0, freedom, context.significance)[1], 2)
