"""The order in which readings are listed, and the size of their blanks."""

from sheetgen.forms.common.context import Context
from sheetgen.worksheet.blank import Size

ROWS_PER_GROUP = 10  # of those that belong to no set of directions
_DECIMALS_OF_SMALL_UNIT = {"gon": 4, "°": 4, "m": 3, "div": 0}  # when written in the large one
ROOM_TO_GROW = 1.1  # so that a reading near 100 may pass it


def reading_size(context: Context, kind: str) -> Size:
    units = context.network.units(kind)
    decimals = context.precision.reading_decimals[kind]
    if units.large == "dms":
        return Size("dms", decimals)
    largest = max(abs(each.value or 0.0) for each in context.network.observations if each.kind == kind)
    digits = 3 if units.circle or not largest else len(str(int(largest * ROOM_TO_GROW)))
    return Size(units.large, decimals + _DECIMALS_OF_SMALL_UNIT[units.large], digits)


def rows_by_setup(context: Context) -> list[list[int]]:
    """Each station's rows together, led by the direction that the others are reduced to."""
    network = context.network
    first = set(context.adjustment.first.rows)
    groups: dict[tuple[str, int], list[int]] = {}
    others = []
    for row, each in enumerate(network.observations):
        if each.setup in network.direction_sets:
            groups.setdefault(each.setup, []).append(row)
        else:
            others.append(row)
    for setup, rows in network.direction_sets.items():
        zero = next((row for row in rows if row in first), rows[0])
        groups[setup].sort(key=lambda row: row != zero)
    starts = range(0, len(others), ROWS_PER_GROUP)
    return [*groups.values(), *(others[start : start + ROWS_PER_GROUP] for start in starts)]
