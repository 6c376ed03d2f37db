"""Stations that an epoch names and the network lacks."""

from collections.abc import Iterable
from contextlib import suppress

from sheetgen.errors import BadValue, Problems
from sheetgen.files.ids import KnownIds, clean_id
from sheetgen.files.survey import Run
from sheetgen.network.model import Network
from sheetgen.storage.table import Row, Table

# An id that is the station of sights to this many targets is no slip of the pen.
FEWEST_TARGETS = 2
_IF_NEW = (
    "If it is a new station, use 'solve --separately' or 'history --separately', which find its "
    "coordinates. So do carry-on and export with that option"
)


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
        remedy = f"{_IF_NEW}. Otherwise correct the id"
    for station, rows in rows_by_station.items():
        if len({row.text("target") for row in rows}) >= FEWEST_TARGETS and ids.is_plainly_new(station):
            cause = f"there is no point '{station}', which is the station of {len(rows)} rows"
            table.problems.add(table.place(rows[0]), cause, remedy)
            ids.refused.add(station)


def runs_from_new_stations(runs: Iterable[Run], network: Network) -> dict[str, list[Run]]:
    """By station, in an epoch that is compared sight by sight. Set-ups of other work tie to no two points."""
    if network.admits_new_points or not network.observations:
        return {}
    by_station: dict[str, list[Run]] = {}
    for run in runs:
        if run.readings and run.label not in network.points and run.label not in network.unused:
            by_station.setdefault(run.label, []).append(run)
    return {
        station: own
        for station, own in by_station.items()
        if len({each.observation.target for run in own for each in run.readings} & network.points.keys())
        >= FEWEST_TARGETS
    }


def require_no_new_station(runs: Iterable[Run], network: Network) -> None:
    problems = Problems()
    for station, own in runs_from_new_stations(runs, network).items():
        problems.add(
            own[0].place,
            f"the network has no station '{station}'",
            f"{_IF_NEW}. To do without its sights, use --leave-out {','.join(str(r.number) for r in own)}, "
            "or list it under [unused] in network.toml",
        )
    problems.raise_if_any()
