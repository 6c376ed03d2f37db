"""Rounding and writing numbers, the same way on paper, in files and on the screen."""

import math

MINUS = "−"


def round_half_up(value: float, decimals: int) -> float:
    """Round halves away from zero, as people and spreadsheets do. Never gives a negative zero."""
    scale = 10.0**decimals
    # The nudge lets 2.675, which is stored a hair below, count as a half.
    return math.copysign(math.floor(abs(value) * scale + 0.5 + 1e-7), value) / scale + 0.0


def fixed(value: float, decimals: int, signed: bool = False) -> str:
    rounded = round_half_up(value, decimals)
    return f"{rounded:{'+' if signed and rounded else ''}.{decimals}f}"


def sexagesimal(degrees: float, decimals: int) -> str:
    """`57-32-28.4`. Rounded once and then split, so that 59.96″ never prints as 60."""
    per_second = 10**decimals
    ticks = int(round_half_up(abs(degrees) * 3600 * per_second, 0))
    minutes, second_ticks = divmod(ticks, 60 * per_second)
    seconds = f"{second_ticks / per_second:0{3 + decimals if decimals else 2}.{decimals}f}"
    return f"{'-' if degrees < 0 and ticks else ''}{minutes // 60}-{minutes % 60:02d}-{seconds}"


def decimals_used(value: float, most: int) -> int:
    return next(
        (count for count in range(most) if abs(round(value, count) - value) < 10 ** -(most + 2)), most
    )


def wrap(value: float, period: float) -> float:
    """The same angle, within half a period of zero."""
    return value - period * math.floor(value / period + 0.5)
