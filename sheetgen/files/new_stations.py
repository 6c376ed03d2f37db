"""Stations that a table names and the network lacks."""

from contextlib import suppress

from sheetgen.errors import BadValue
from sheetgen.files.ids import KnownIds, clean_id
from sheetgen.storage.table import Row, Table

# An id that is the station of sights to this many targets is no slip of the pen.
FEWEST_TARGETS = 2


def refuse_new_stations(table: Table, ids: KnownIds, is_baseline: bool) -> None:
    """One problem for each, with no guess at a similar id. `ids` then lets their rows pass."""
    rows_by_station: dict[str, list[Row]] = {}
    for row in table.rows:
        if row.cells.get("station") in ids.ids:
            continue
        with suppress(BadValue):  # the row's reader reports it
            rows_by_station.setdefault(clean_id(row.text("station")), []).append(row)
    if is_baseline:
        remedy = "List it in the points file, with the role 'free' if it is set up anew in every epoch"
    else:
        remedy = (
            "If it is a new station, use 'solve --separately' or 'history --separately', which find its "
            "coordinates. Otherwise correct the id"
        )
    for station, rows in rows_by_station.items():
        if len({row.text("target") for row in rows}) >= FEWEST_TARGETS and ids.is_plainly_new(station):
            cause = f"there is no point '{station}', which is the station of {len(rows)} rows"
            table.problems.add(table.place(rows[0]), cause, remedy)
            ids.refused.add(station)
