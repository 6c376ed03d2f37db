"""Leica GSI-8 and GSI-16 files, from total stations and digital levels."""

import re

from sheetgen.errors import InputError, Place, Problems, did_you_mean, listing, nearest_word, refusal
from sheetgen.files.gsi_level import Level, is_levelling, without_cancelled
from sheetgen.files.gsi_settings import compare_with_baseline, with_mean_settings
from sheetgen.files.gsi_station import TotalStation
from sheetgen.files.gsi_unused import name_unused
from sheetgen.files.gsi_words import Block, Names, Remarks, parse_blocks, with_lines
from sheetgen.network.model import Network, Observation
from sheetgen.network.sets import Reading, reduce_sets
from sheetgen.notices import Notice


def is_gsi(content: bytes, name: str) -> bool:
    return name.lower().endswith((".gsi", ".gs8", ".gs16")) or bool(
        re.match(rb"\s*\*?[14]1[\d.]{4}\+", content[:40])
    )


def gsi_observations(
    content: bytes, file: str, network: Network, station: str = "", warnings: list[Notice] | None = None
) -> tuple[list[Observation], list[Notice]]:
    """The means of what was measured between the network's points, and notes on the rest.

    The kinds taken are those of the network's plan or, for a baseline, those that [sigma] lists.
    What could shift a point is added to `warnings`, or to the notes if no such list is given.
    """
    problems = Problems()
    remarks = Remarks()
    station = _first_station(network, station, file)
    blocks = parse_blocks(content, file, problems)
    if not blocks:
        problems.raise_if_any()
        raise refusal(Place(file), "the file is empty", "Export it again")
    if is_levelling(blocks):
        readings = _level_readings(blocks, network, remarks, problems)
    else:
        readings = _station_readings(blocks, network, station, remarks, problems)
    named = dict.fromkeys(point for each in readings for point in each.observation.named_points)
    strangers = [point for point in named if point not in network.points]
    known = [
        each for each in readings if all(point in network.points for point in each.observation.named_points)
    ]
    means, notes = reduce_sets(network, known, problems)
    problems.raise_if_any()
    with_settings = with_mean_settings(means, [each.observation for each in known], remarks)
    compare_with_baseline(network, with_settings, remarks)
    (notes if warnings is None else warnings).extend(with_lines(remarks.warnings))
    if not means:
        raise _nothing_observed(file, strangers)
    if strangers:
        notes.append(_strangers_note(file, strangers, network))
    is_baseline = not network.observations
    return with_settings if is_baseline else means, notes + with_lines(remarks.notes)


def _first_station(network: Network, station: str, file: str) -> str:
    """Where sights come from until the file marks a station."""
    stations = {each.station for each in network.observations}
    station = station or network.gsi.get("station") or (stations.pop() if len(stations) == 1 else "")
    if station and station not in network.points:
        raise refusal(
            Place(file),
            f"there is no station '{station}'",
            did_you_mean(station, network.points, "Correct it"),
        )
    return station


def _level_readings(
    blocks: list[Block], network: Network, remarks: Remarks, problems: Problems
) -> list[Reading]:
    blocks = without_cancelled(blocks, remarks, problems)
    level = Level(network, Names(network), remarks)
    for block in blocks:
        with problems.at(block.place):
            level.read(block)
    with problems.at(level.place):
        level.finish_setup()
    level.report_open_line()
    name_unused(blocks, levelling=True, remarks=remarks)
    return level.readings()


def _station_readings(
    blocks: list[Block], network: Network, station: str, remarks: Remarks, problems: Problems
) -> list[Reading]:
    instrument = TotalStation(
        network, Names(network), remarks, station, network.kinds or frozenset(network.sigma)
    )
    for block in blocks:
        with problems.at(block.place):
            instrument.read(block)
    name_unused(blocks, levelling=False, remarks=remarks)
    return instrument.readings


def _nothing_observed(file: str, strangers: list[str]) -> InputError:
    found = f" Its points are {listing(strangers, 8)}" if strangers else ""
    return refusal(
        Place(file),
        f"it holds no observation between points of the network.{found}".rstrip("."),
        "Check that its ids are the network's, and that [sigma] or the baseline lists the kinds measured",
    )


def _strangers_note(file: str, strangers: list[str], network: Network) -> Notice:
    note = Notice("note.gsi_unknown_points", file=file, points=strangers, count=len(strangers))
    if meant := nearest_word(strangers[0], network.points, 0.6):
        return Notice(
            "phrase.hinted", notice=note, hint=Notice("phrase.meant_as", written=strangers[0], name=meant)
        )
    return note
