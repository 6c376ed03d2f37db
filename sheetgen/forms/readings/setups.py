"""The order in which readings are listed, and the size of their blanks."""

from sheetgen.forms.common.context import Context
from sheetgen.forms.common.crew import at_most
from sheetgen.language import Words
from sheetgen.network.kinds import Units
from sheetgen.worksheet.blank import Size

ROWS_PER_GROUP = 20  # of those that are not counted from a station's first reading
_DECIMALS_OF_SMALL_UNIT = {"gon": 4, "°": 4, "m": 3, "div": 0}  # when written in the large one
ROOM_TO_GROW = 1.1  # so that a reading near 100 may pass it


def large_unit_text(units: Units, words: Words) -> str:
    return words("page.dms") if units.large == "dms" else units.large


def circle_text(units: Units) -> str:
    return f"{units.circle:g} gon" if units.large == "gon" else f"{units.circle:g}°"


def sense_of_reading(context: Context, kind: str) -> list[str]:
    """For a reading of tilt, the sentence that says which way it must grow."""
    senses = {"bubble": context.network.bubble_grows, "circle": context.network.circle_grows}
    return [context.words(f"tilt.{kind}_{senses[kind]}")] if kind in senses else []


def reading_size(context: Context, kind: str) -> Size:
    units = context.network.units(kind)
    decimals = context.precision.reading_decimals[kind]
    if units.large == "dms":
        return Size("dms", decimals)
    largest = max(abs(each.value or 0.0) for each in context.network.observations if each.kind == kind)
    digits = 3 if units.circle or not largest else len(str(int(largest * ROOM_TO_GROW)))
    return Size(units.large, decimals + _DECIMALS_OF_SMALL_UNIT[units.large], digits)


def rows_by_kind(context: Context) -> list[list[int]]:
    """Groups of one kind. A set-up's directions make one, led by the one that the others are reduced to."""
    network = context.network
    first_order = set(context.adjustment.first.rows)
    at_setups: dict[tuple[str, tuple[str, int]], list[int]] = {}
    others: dict[str, list[int]] = {}
    for row, each in enumerate(network.observations):
        if each.traits.has_arbitrary_zero:
            at_setups.setdefault((each.kind, each.setup), []).append(row)
        else:
            others.setdefault(each.kind, []).append(row)
    groups = []
    for rows in at_setups.values():
        zero = next((row for row in rows if row in first_order), rows[0])
        groups.append([zero, *(row for row in rows if row != zero)])
    return groups + [list(some) for rows in others.values() for some in at_most(rows, ROWS_PER_GROUP)]
