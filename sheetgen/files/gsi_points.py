"""The points of a GSI file: words 81 to 83 for a sighted point, and 84 to 86 for a station."""

from sheetgen.errors import BadValue, Problems
from sheetgen.files.gsi_words import STATION_WITHIN_M, Block
from sheetgen.files.ids import clean_id
from sheetgen.files.survey import StatedPoint

_EAST_NORTH_HEIGHT = ("81", "82", "83")
_OF_STATION = ("84", "85", "86")
_MEASURED = frozenset({"21", "22", "31", "32", "330", "331", "332", "333", "334", "335", "336"})


def holds_only_coordinates(blocks: list[Block]) -> bool:
    words = {index for block in blocks for index in block.words}
    return not words & _MEASURED and bool(words & {*_EAST_NORTH_HEIGHT, *_OF_STATION})


def _stated_point(block: Block) -> StatedPoint:
    """On a measurement, words 84 to 86 are those of the station and not of the block's point."""
    is_station = not block.words.keys() & {*_MEASURED, *_EAST_NORTH_HEIGHT}
    used = set(block.used)
    east_m, north_m, h_m = map(block.length_m, _OF_STATION if is_station else _EAST_NORTH_HEIGHT)
    block.used = used  # they are no part of an observation, and are named as such
    if east_m is None or north_m is None:
        east_m = north_m = None
    return StatedPoint(clean_id(block.text("11")), north_m, east_m, h_m, block.place)


def stated_points(blocks: list[Block], problems: Problems) -> dict[str, StatedPoint]:
    """Every id, with the first coordinates that it is given. x is north."""
    points: dict[str, StatedPoint] = {}
    for block in blocks:
        with problems.at(block.place):
            if "16" in block.words:
                station = clean_id(block.text("16"))
                points.setdefault(station, StatedPoint(station, place=block.place))
            if "11" in block.words:
                point = _stated_point(block)
                first = points.setdefault(point.id, point)
                if first.x_m is None and (point.x_m is not None or first.h_m is None):
                    points[point.id] = point
    return points


def account_for_coordinates(blocks: list[Block], points: dict[str, StatedPoint], problems: Problems) -> None:
    """In a file of coordinates they are all used, and an id may come again only for the same spot."""
    for block in (each for each in blocks if "11" in each.words):
        with problems.at(block.place):
            point = _stated_point(block)
            first = points[point.id]
            block.used |= {*_EAST_NORTH_HEIGHT, *_OF_STATION}
            pairs = ((point.x_m, first.x_m), (point.y_m, first.y_m), (point.h_m, first.h_m))
            if any(a is not None and b is not None and abs(a - b) > STATION_WITHIN_M for a, b in pairs):
                raise BadValue(
                    f"the id '{point.id}' has other coordinates on line {first.place.line}",
                    "Give each point its own id",
                )
