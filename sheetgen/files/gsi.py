"""Leica GSI-8 and GSI-16 files, from total stations and digital levels."""

import re
from collections.abc import Sequence
from functools import partial
from itertools import groupby
from pathlib import PurePath

from sheetgen.errors import Place, Problems, did_you_mean, refusal, remarks_on_refusal
from sheetgen.files.gsi_level import Level, is_levelling, without_cancelled
from sheetgen.files.gsi_points import account_for_coordinates, holds_only_coordinates, stated_points
from sheetgen.files.gsi_settings import compare_with_baseline, with_mean_settings
from sheetgen.files.gsi_station import TotalStation
from sheetgen.files.gsi_unused import name_unused
from sheetgen.files.gsi_words import Block, Names, parse_blocks
from sheetgen.files.ids import KnownIds
from sheetgen.files.new_stations import runs_from_new_stations
from sheetgen.files.reduction import disagreements, nothing_observed, strangers_note, with_new_points
from sheetgen.files.remarks import Remarks, with_lines
from sheetgen.files.runs import left_out
from sheetgen.files.sections import section_readings
from sheetgen.files.survey import Run, StatedPoint, Survey
from sheetgen.network.model import Epoch, Network, Observation, Point
from sheetgen.network.sets import reduce_sets
from sheetgen.notices import Notice

NAME = "Leica GSI"
_ANGLES_BY_UNIT = {"2": "gon", "3": "deg", "4": "dms"}


def is_gsi(start: str) -> bool:
    return bool(re.match(r"\s*\*?[14]1[\d.]{4}\+", start))


def _blocks(content: bytes, file: str, problems: Problems) -> list[Block]:
    blocks = parse_blocks(content, file, problems)
    if not blocks:
        problems.raise_if_any()
        raise refusal(Place(file), "the file is empty", "Export it again")
    return blocks


def gsi_survey(content: bytes, file: str, station: str = "") -> Survey:
    """The file's own ids stand in for a network's. A file of coordinates gives points and no runs."""
    problems, remarks = Problems(), Remarks()
    blocks = _blocks(content, file, problems)
    points = stated_points(blocks, problems)
    if station and not is_levelling(blocks):
        points.setdefault(station, StatedPoint(station))
    unit = next((block.words["21"].unit for block in blocks if "21" in block.words), "")
    network = Network(
        "",
        _ANGLES_BY_UNIT.get(unit, "gon"),
        points={each.id: Point(each.id, "target", each.x_m, each.y_m, each.h_m) for each in points.values()},
        sigma=dict.fromkeys(("direction", "zenith", "slope", "distance"), 1.0),
    )
    if is_levelling(blocks):
        runs = _lines(blocks, network, remarks, problems)
        points = {name: StatedPoint(name, place=point.place) for name, point in points.items()}
    elif holds_only_coordinates(blocks):
        runs = []
        account_for_coordinates(blocks, points, problems)
        name_unused(blocks, levelling=False, remarks=remarks)
    else:
        runs = _setups(blocks, network, station, remarks, problems)
    problems.raise_if_any()
    points |= {run.label: StatedPoint(run.label) for run in runs if run.readings and run.label not in points}
    notes, warnings = tuple(with_lines(remarks.notes)), tuple(with_lines(remarks.warnings))
    return Survey(NAME, Place(file), tuple(runs), points, network.angles, notes=notes, warnings=warnings)


def gsi_epoch(
    content: bytes, file: str, network: Network, station: str = "", leave_out: Sequence[str] = ()
) -> Epoch:
    """Not by way of `gsi_survey`, since the network's ids and coordinates help to find the stations."""
    warnings: list[Notice] = []
    observations, notes = gsi_observations(content, file, network, station, warnings, leave_out)
    return Epoch(PurePath(file).stem, tuple(observations), Place(file), tuple(notes), tuple(warnings))


def gsi_observations(
    content: bytes,
    file: str,
    network: Network,
    station: str = "",
    warnings: list[Notice] | None = None,
    leave_out: Sequence[str] = (),
) -> tuple[list[Observation], list[Notice]]:
    """The means of what was measured between the network's points, and notes on the rest.

    The kinds taken are those of the network's plan or, for a baseline, those that [sigma] lists.
    What could shift a point is added to `warnings`, or to the notes if no such list is given.
    """
    problems = Problems()
    remarks = Remarks()
    station = _first_station(network, station, file)
    blocks = _blocks(content, file, problems)
    if holds_only_coordinates(blocks):
        remedy = "Name it as points in network.toml, and give the measurements here"
        raise refusal(Place(file), "this GSI file holds coordinates and no measurements", remedy)
    read_runs = _lines if is_levelling(blocks) else partial(_setups, station=station)
    all_runs = read_runs(blocks, network, remarks=remarks, problems=problems)
    if leave_out:
        problems.raise_if_any()  # the runs of a damaged file may be misnumbered
    runs, on_runs = left_out(all_runs, leave_out, Place(file))
    readings = [each for run in runs for each in run.readings] + section_readings(runs, network, remarks)
    on_runs += Survey(NAME, Place(file), runs, {}).remarks()[1]
    network = with_new_points(network, readings)
    named = dict.fromkeys(point for each in readings for point in each.observation.named_points)
    strangers = [point for point in named if point not in network.points]
    known = [
        each for each in readings if all(point in network.points for point in each.observation.named_points)
    ]
    on_runs += disagreements(network, known, runs, file)
    # Other formats refuse a new station. Release 1.0.0 solved such a GSI file from its other stations.
    if new := list(runs_from_new_stations(runs, network)):
        on_runs.append(Notice("warning.new_stations", file=file, stations=new))
    means, notes = reduce_sets(network, known, problems)
    with remarks_on_refusal(Epoch("", (), warnings=(*with_lines(remarks.warnings), *on_runs))):
        problems.raise_if_any()
    with_settings = with_mean_settings(means, [each.observation for each in known], remarks)
    compare_with_baseline(network, with_settings, remarks)
    (notes if warnings is None else warnings).extend([*with_lines(remarks.warnings), *on_runs])
    if not means:
        raise nothing_observed(file, strangers)
    if strangers:
        notes.append(strangers_note(file, strangers, network, readings))
    return with_settings, notes + with_lines(remarks.notes)


def _first_station(network: Network, station: str, file: str) -> str:
    """Where sights come from until the file marks a station."""
    stations = {each.station for each in network.observations}
    station = station or network.gsi.get("station") or (stations.pop() if len(stations) == 1 else "")
    if station and station not in network.points and not network.admits_new_points:
        remedy = "Correct it, or for a new station use 'solve --separately'"
        if not KnownIds(network.points).is_plainly_new(station):
            remedy = did_you_mean(station, network.points, remedy)
        raise refusal(Place(file), f"there is no station '{station}'", remedy)
    return station


def _lines(blocks: list[Block], network: Network, remarks: Remarks, problems: Problems) -> list[Run]:
    blocks = without_cancelled(blocks, remarks, problems)
    level = Level(Names(network), remarks)
    for block in blocks:
        with problems.at(block.place):
            level.read(block)
    with problems.at(level.place):
        level.finish_setup()
    name_unused(blocks, levelling=True, remarks=remarks)
    return level.runs()


def _setups(
    blocks: list[Block], network: Network, station: str, remarks: Remarks, problems: Problems
) -> list[Run]:
    instrument = TotalStation(
        network, Names(network), remarks, station, network.kinds or frozenset(network.sigma)
    )
    for block in blocks:
        with problems.at(block.place):
            instrument.read(block)
    name_unused(blocks, levelling=False, remarks=remarks)
    runs = []
    for name, group in groupby(instrument.readings, lambda each: each.set):
        read = tuple(group)
        first = read[0].observation
        runs.append(Run(int(name.partition(".")[0]), first.station, first.place, readings=read))
    return runs
