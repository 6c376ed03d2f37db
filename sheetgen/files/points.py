"""The table of points."""

from sheetgen import limits
from sheetgen.errors import BadValue, did_you_mean, refusal
from sheetgen.files.decimal_commas import find_split_numbers
from sheetgen.files.height_columns import HEIGHT_SPELLINGS
from sheetgen.files.ids import clean_id
from sheetgen.files.unused_columns import name_unused_columns
from sheetgen.network.model import ROLES, Network, Point
from sheetgen.storage.table import Layout, Row, Table, bare_heading, plain, vocabulary

POINTS = Layout(
    vocabulary(
        {
            "id": "name point point_id point_name pt no nr number punkt nazwa numer nr_punktu nr_pkt",
            "x": "x_m",
            "y": "y_m",
            "north": "n northing północ",
            "east": "e easting wschód",
            "h": "h_m z height elevation elev wysokość rzędna",
            "role": "type rola typ rodzaj",
            "held_in": "",
        }
    ),
    ("id", "role"),
)
_ROLES = vocabulary(
    {
        "fixed": "reference stały stałe odniesienia",
        "auxiliary": "aux pomocniczy pomocnicze",
        "target": "object monitored kontrolowany kontrolowane cel",
        "held": "mark nieruchomy",
        "free": "free_station swobodny swobodne",
    }
)
HELD_IN = {"plan": "xy", "height": "h"}
_SIGHT_HEIGHTS = vocabulary(HEIGHT_SPELLINGS)


def points_in(table: Table, network: Network) -> dict[str, Point]:
    if len(table.rows) > limits.POINTS:
        cause = f"{len(table.rows)} points are more than the limit of {limits.POINTS}"
        raise refusal(table.place(), cause, "Split the network")
    if {"x", "y"} & set(table.units) and {"north", "east"} & set(table.units):
        raise refusal(table.place(), "there are columns for both x, y and north, east", "Keep one pair")
    for column in ("x", "y", "north", "east", "h"):
        table.require_unit(column, "m")
    # Coordinates need only be rough, so no other column of this table could shift a point.
    name_unused_columns(table, POINTS, lambda heading: bare_heading(heading) in _SIGHT_HEIGHTS)
    find_split_numbers(table, ("x", "y", "north", "east", "h"))
    points: dict[str, Point] = {}
    for row in table.rows:
        name = ""
        role = ""
        held_axes = ""
        coordinates = {}
        with table.problems.at(table.place(row)):
            name = clean_id(row.text("id"))
            if name in points:
                raise BadValue(
                    f"the id '{name}' is a duplicate of line {points[name].place.line}",
                    "Give each point its own",
                )
        with table.problems.at(table.place(row)):
            role = _role(row)
            held_axes = _held_axes(row, role)
        for column in ("x", "y", "north", "east", "h"):
            with table.problems.at(table.place(row)):
                coordinates[column] = table.number(row, column)
        if len(coordinates) == 5:
            with table.problems.at(table.place(row)):
                x_m, y_m = _plan_m(coordinates, network)
                point = Point(name, role, x_m, y_m, coordinates["h"], table.place(row), held_axes=held_axes)
                points.setdefault(name, point)
    if not table.rows and not table.problems.found:
        raise refusal(table.place(), "the table lists no points", "Add a row for each point")
    table.problems.raise_if_any()
    return points


def _role(row: Row) -> str:
    text = row.text("role")
    if plain(text) not in _ROLES:
        raise BadValue(
            f"'{text[:40]}' is not a role" if text else "the role is missing",
            did_you_mean(text, ROLES, f"The roles are {', '.join(ROLES)}"),
        )
    return _ROLES[plain(text)]


def _held_axes(row: Row, role: str) -> str:
    text = row.text("held_in")
    if not text:
        return ""
    if plain(text) not in HELD_IN:
        raise BadValue(f"held_in cannot be '{text[:40]}'", "Write plan or height, or leave it empty")
    if role not in ("fixed", "auxiliary"):
        raise BadValue(
            f"a point with the role '{role}' cannot be held in {text} alone",
            "Make it fixed or auxiliary, which is its role in the other dimension, or empty held_in",
        )
    return HELD_IN[plain(text)]


def _plan_m(coordinates: dict[str, float | None], network: Network) -> tuple[float | None, float | None]:
    by_compass = coordinates["north"] is not None or coordinates["east"] is not None
    first, second = (coordinates[column] for column in (("north", "east") if by_compass else ("x", "y")))
    if (first is None) != (second is None):
        raise BadValue("only one of the two plan coordinates is given", "Give both, or neither")
    if by_compass and first is not None and second is not None:
        plan_m = network.from_map(complex(first, second))
        return plan_m.real, plan_m.imag
    return first, second
