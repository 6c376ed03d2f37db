"""The observations' weights as they are printed, and means taken with them."""

from collections.abc import Mapping
from decimal import Decimal
from typing import NamedTuple

from sheetgen.forms.common.context import Context
from sheetgen.forms.common.precision import MOST_DECIMALS
from sheetgen.worksheet.cells import Constant, multiplier
from sheetgen.worksheet.terms import Label, Term, difference, total

WEIGHT_FIGURES = 4


class Mean(NamedTuple):
    terms: list[Term]
    factor: float


def weight(context: Context, row: int) -> Constant:
    value = float(context.adjustment.weights[row])
    exponent = Decimal(f"{value:e}").adjusted()  # rounded first, so that 0.99999999 counts as 1
    return multiplier(value, min(max(WEIGHT_FIGURES - 1 - exponent, 0), MOST_DECIMALS))


def weighted_mean(context: Context, labels: Mapping[int, Label]) -> Mean:
    """Of blanks given by row."""
    weights = {row: weight(context, row).value for row in labels}
    if len(set(weights.values())) == 1:
        return Mean(total(labels.values()), 1 / len(labels))
    terms = [term for row, label in labels.items() for term in difference(weights[row], label)]
    return Mean(terms, 1 / sum(weights.values()))
