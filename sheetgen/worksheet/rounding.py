"""How far honest rounding may take a sum that is worked by hand."""

import math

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
