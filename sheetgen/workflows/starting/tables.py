"""A table of observations or of points as a survey, read without a network."""

from contextlib import suppress
from dataclasses import replace

from sheetgen.errors import BadValue, InputError, Place, refusal, remarks_on_refusal
from sheetgen.files.ids import clean_id
from sheetgen.files.observations import OBSERVATIONS, readings_in
from sheetgen.files.points import POINTS, points_in
from sheetgen.files.readers import formats
from sheetgen.files.runs import visits_as_runs
from sheetgen.files.sorts import sort_other_than_settings, start_of
from sheetgen.files.survey import StatedPoint, Survey
from sheetgen.network.kinds import KINDS
from sheetgen.network.model import Network, Point
from sheetgen.storage import values
from sheetgen.storage.table import Table, parse_table, plain

TABLE = "a table"
_UNITS_IN_HEADINGS = {"gon": "gon", values.UNIT_NAMES["deg"]: "deg"}


def table_survey(content: bytes, file: str, angles: str, axes: str) -> Survey:
    """Its `network` has the roles, if the table gives any."""
    try:
        table = parse_table(content, file, OBSERVATIONS)
    except InputError as fault:
        try:
            table = parse_table(content, file, POINTS._replace(required=("id",)))
        except InputError:
            raise _wrong_sort(content, file) or fault from None
        if not table.units.keys() & {"x", "north", "h", "role"}:
            raise fault from None
        with remarks_on_refusal(table):
            return _points_survey(table, axes)
    with remarks_on_refusal(table):
        return _observations_survey(table, angles or _angle_unit(table))


def _wrong_sort(content: bytes, file: str) -> InputError | None:
    sort = sort_other_than_settings(content)
    if sort.startswith(("a table", "a workbook")):
        return None  # the table's own fault says more
    if not sort:
        sort = "a file of settings, such as network.toml" if start_of(content).strip() else "an empty file"
    elif sort.startswith("text"):
        sort = "text without a table's headings"
    remedy = f"Give {formats()}, or a table with the columns kind, station, target and value"
    return refusal(Place(file), f"this is {sort}, not a file of observations", remedy)


def _points_survey(table: Table, axes: str) -> Survey:
    if "role" not in table.units:
        table.columns["role"] = ["target" if table.row(n).cells else "" for n in range(len(table.lines))]
    points = points_in(table, Network("", axes=axes))
    return Survey(
        TABLE,
        Place(table.file),
        (),
        {name: StatedPoint(name, each.x_m, each.y_m, each.h_m, each.place) for name, each in points.items()},
        axes=axes,
        network=Network("", points=points),
        notes=tuple(table.notes),
        warnings=tuple(table.warnings),
    )


def _angle_unit(table: Table) -> str:
    """Gon and degrees look alike, and the wrong one would spoil every result, so it is never guessed."""
    angular = {
        plain(word) for kind in KINDS.values() if kind.is_angular for word in (kind.name, *kind.aliases)
    }
    cells = [row.text("value") for row in table.rows if plain(row.text("kind")) in angular]
    cells = [cell for cell in (*cells, *(row.text("zenith") for row in table.rows)) if cell]
    if not cells:
        return "gon"
    if stated := _UNITS_IN_HEADINGS.get(values.stated_unit(table.units.get("value", "")) or ""):
        return stated
    numbers = [values.number(cell) for cell in cells if values.is_plain_number(cell)]
    if len(numbers) < len(cells) / 2:
        return "dms"
    if any(360 < number <= 400 for number in numbers):
        return "gon"
    raise refusal(
        table.place(), "the table does not show the unit of its angles", "Add --angles gon, deg or ddd.mmss"
    )


def _observations_survey(table: Table, angles: str) -> Survey:
    """Each visit to a station is a run."""
    is_packed = angles == values.PACKED
    blank = Network("", "dms" if is_packed else angles, packed_angles=is_packed)
    points: dict[str, Point] = {}
    for row in table.rows:
        for column in ("station", "backsight", "target"):
            with suppress(BadValue):  # an empty cell is refused with its row, where it matters
                name = clean_id(row.text(column))
                points.setdefault(name, Point(name, "target", place=table.place(row)))
    readings = readings_in(table, replace(blank, points=points), is_baseline=True)
    table.problems.raise_if_any()
    return Survey(
        TABLE,
        Place(table.file),
        visits_as_runs(readings),
        {name: StatedPoint(name, place=point.place) for name, point in points.items()},
        blank.angles,
        network=blank,
        notes=tuple(table.notes),
        warnings=tuple(table.warnings),
    )
