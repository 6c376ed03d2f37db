"""How far honest rounding may take a sum that is worked by hand."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING

from sheetgen.notation import decimals_used
from sheetgen.worksheet.terms import Term

if TYPE_CHECKING:
    from sheetgen.worksheet.blank import Blank

# A pack of 22,000 blanks filled in 1,000 times holds 22 million sums, and none may be accused. A normal
# error exceeds 5.5 standard deviations once in 26 million.
ROUNDING_SIGMAS = 5.5
# A number rounded to a step is off by up to half a step, evenly, so its variance is step²/12.
VARIANCE_OF_ONE_ROUNDING = 1 / 12


def rounding_allowance(roundings: int) -> float:
    """In last digits, for a sum of so many rounded products.

    Each is off by at most a half. From 14 products on, the bound that chance keeps is the smaller.
    """
    by_chance = ROUNDING_SIGMAS * math.sqrt(roundings / 12) + 0.5
    return max(0.5, min(roundings / 2, by_chance))


def is_change_of_unit(factor: float) -> bool:
    """Whether multiplying by it only moves the decimal mark, or turns degrees into seconds."""
    return factor in (3600, 1 / 3600) or math.log10(abs(factor)) % 1 == 0


def rounded_up(value: float, decimals: int) -> float:
    return math.ceil(value * 10**decimals - 1e-6) / 10**decimals


def _is_fraction(steps: float) -> bool:
    return abs(steps - round(steps)) > 1e-9 or not round(steps)


def roundings_in(term: Term, blank: "Blank", blanks: Mapping[str, "Blank"]) -> int:
    """How many products the term has with more decimals than the blank."""
    added = term.plus + term.minus
    scale = term.coefficient * blank.factor
    if not added:
        return int(decimals_used(scale / blank.step, 3) > 0)
    if term.times or term.over:
        return len(added)
    return sum(_is_fraction(scale * blanks[label].step / blank.step) for label in added)
