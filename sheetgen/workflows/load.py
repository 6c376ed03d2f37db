"""A network or an epoch, from a file of any supported format."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from sheetgen.errors import Place, Problems, did_you_mean, listing, refusal, remarks_on_refusal
from sheetgen.files.carried import with_carried
from sheetgen.files.days import Days, parse_days
from sheetgen.files.gama_unused import with_inherited_doubt
from sheetgen.files.observations import OBSERVATIONS, observations_in
from sheetgen.files.points import POINTS, points_in
from sheetgen.files.readers import read_content, reader_for
from sheetgen.files.settings import Settings, parse_settings
from sheetgen.files.sorts import sort_other_than_settings, start_of
from sheetgen.files.stated_points import fitted_to_baseline, with_stated_points
from sheetgen.files.structure import watched_names, with_structure
from sheetgen.files.survey import undated
from sheetgen.network.completion import complete
from sheetgen.network.model import Epoch, Network
from sheetgen.notices import Notice
from sheetgen.storage.table import parse_table
from sheetgen.storage.text import bare_name, decode
from sheetgen.workflows.stored_network import network_from_json
from sheetgen.worksheet.pack import PACK_FILE, Pack, read_pack

NETWORK_FILE = "network.toml"
_NETWORK_FIRST = f"Name the network's folder, its {NETWORK_FILE} or a pack first, and any epoch after it"


def read_network(path: str | os.PathLike[str], *, test_fixed: bool = False) -> Network:
    """Read a folder holding network.toml, that file, a GNU Gama .gkf, or the network in a pack.

    With `test_fixed`, held points are tested every epoch instead of being taken as immobile.
    """
    return read_source(Path(path), test_fixed)[0]


def read_source(path: Path, test_fixed: bool = False) -> tuple[Network, Pack | None]:
    """The network, and the pack if that is what held it."""
    pack = None
    if path.is_dir():
        found = [path / name for name in (NETWORK_FILE, PACK_FILE) if (path / name).exists()]
        if not found:
            remedy = "Name a network's or a pack's folder, or start a network with 'sheetgen init'"
            raise refusal(Place(str(path)), f"the folder holds no {NETWORK_FILE} or {PACK_FILE}", remedy)
        path = found[0]
    if path.suffix == ".json":
        pack = read_pack(path)
        network = network_from_json(pack.network, Place(str(path)))
    elif reader := reader_for(content := read_content(path), str(path)):
        if reader.network is None:
            raise refusal(
                Place(str(path)),
                f"this is a {reader.name} file of observations or points, not a network",
                f"Make a network of it with 'sheetgen init DIR --from {path.name}'. {_NETWORK_FIRST}",
            )
        return complete(reader.network(content, str(path), test_fixed)), None
    else:
        _require_settings(content, path)
        notes: list[Notice] = []
        settings = parse_settings(decode(content, Place(str(path)), notes=notes), path)
        network = _described_network(settings, notes)
    if test_fixed:
        released = {
            name: replace(network.points[name], role="fixed", held_axes="")
            for name in network.held_in_any_axis
        }
        network = replace(network, points=network.points | released)
    return network, pack


def _require_settings(content: bytes, path: Path) -> None:
    is_table = path.suffix.lower() in (".csv", ".tsv", ".xlsx")
    sort = "a table or an epoch" if is_table else sort_other_than_settings(content)
    if path.suffix.lower() != ".toml" and not start_of(content).strip():
        sort = sort or "an empty file"
    # In a file named as settings, lines without = are a slip of syntax, which is better told by its line.
    if sort and not (sort.startswith("text") and path.suffix.lower() == ".toml"):
        raise refusal(Place(str(path)), f"this is {sort}, not a network", _NETWORK_FIRST)


def _described_network(settings: Settings, first_notes: list[Notice]) -> Network:
    network = _with_points(settings, replace(settings.network, notes=tuple(first_notes)))
    with remarks_on_refusal(network):
        _require_named_points(settings, network)
        baseline = _read_survey(settings.baseline, network, is_baseline=True, days=settings.baseline_days)
    if settings.roles:
        named = {
            name for names in (*settings.roles.values(), settings.face, network.profile) for name in names
        }
        network = fitted_to_baseline(network, baseline.observations, named, watched_names(settings))
    network = replace(
        network,
        observations=baseline.observations,
        # One job may give both the points and the baseline.
        notes=tuple(dict.fromkeys([*network.notes, *baseline.notes, *_assumed_senses(settings, baseline)])),
        warnings=tuple(dict.fromkeys([*network.warnings, *baseline.warnings])),
    )
    network = complete(network, settings.face)
    with remarks_on_refusal(network):
        return with_inherited_doubt(with_carried(with_structure(network, settings), settings))


def _with_points(settings: Settings, network: Network) -> Network:
    content = read_content(settings.points)
    file = str(settings.points)
    if reader := reader_for(content, file):
        survey = reader.survey(content, file, network.gsi.get("station", ""))
        wanted = {name: point for name, point in survey.points.items() if name not in network.unused}
        survey = replace(survey, points=wanted)
        return with_stated_points(network, survey, settings.roles, settings.place("roles"))
    if settings.roles:
        cause = "[roles] is for an instrument's file of points, and a table has its own"
        raise refusal(settings.place("roles"), cause, "Give them in the table's column 'role'")
    table = parse_table(content, file, POINTS)
    with remarks_on_refusal(table):
        points = points_in(table, network)
    return replace(
        network, points=points, notes=(*network.notes, *table.notes), warnings=tuple(table.warnings)
    )


def _assumed_senses(settings: Settings, baseline: Epoch) -> list[Notice]:
    """The opposite sense doubles the error that the tilt readings are there to remove."""
    kinds = {each.kind for each in baseline.observations}
    return [
        Notice(note, file=NETWORK_FILE)
        for kind, note in (("bubble", "note.bubble_sense"), ("circle", "note.circle_sense"))
        if kind in kinds and f"{kind}_grows" not in settings.stated_keys
    ]


def _require_named_points(settings: Settings, network: Network) -> None:
    problems = Problems()
    if both := [name for name in network.unused if name in network.points]:
        cause = f"[unused] names {listing(both)}, which the points file has"
        problems.add(settings.place("unused"), cause, "Remove it from one of the two")
    for key, names in (("datum", network.datum), ("face", settings.face), ("profile", network.profile)):
        for name in names:
            if name not in network.points:
                remedy = did_you_mean(name, network.points, "Use the ids of the points file")
                problems.add(settings.place(key), f"{key} names '{name}', which is not a point", remedy)
            elif key == "datum" and network.points[name].role != "fixed":
                problems.add(
                    settings.place(key),
                    f"datum names '{name}', which is not a fixed point",
                    "Name fixed points",
                )
    problems.raise_if_any()


def _read_survey(
    path: Path,
    network: Network,
    is_baseline: bool,
    station: str = "",
    days: Days | None = None,
    leave_out: Sequence[str] = (),
) -> Epoch:
    content = read_content(path)
    place = Place(str(path))
    if reader := reader_for(content, str(path)):
        if is_baseline and reader.network:
            cause = f"a {reader.name} file is a whole network"
            raise refusal(place, cause, f"Give it in place of {NETWORK_FILE}")
        epoch = reader.epoch(content, str(path), network, station, days, leave_out)
        return replace(epoch, name=f"{bare_name(path)} {days}" if days else bare_name(path))
    if days:
        raise undated(place)
    table = parse_table(content, str(path), OBSERVATIONS)
    with remarks_on_refusal(table):
        observations, notes = observations_in(
            table, network, is_baseline, network.admits_new_points, leave_out
        )
    return Epoch(bare_name(path), tuple(observations), place, tuple(notes), tuple(table.warnings))


def read_epoch(
    path: str | os.PathLike[str],
    network: Network,
    *,
    station: str = "",
    dates: str = "",
    separately: bool = False,
    leave_out: Sequence[str] = (),
) -> Epoch:
    """Read a table, or a file of GNU Gama, Leica GSI, Zeiss or Trimble M5, or Trimble JobXML.

    `station` is for a total station's file that marks none. `dates`, as "2024-05-13" or
    "2024-05-13..2024-05-15", takes only those days from a JobXML job. An epoch that is to be solved
    `separately` may name points that the network lacks. `leave_out`, as ["3", "5.2"], drops run 3 and the
    second set of run 5.
    """
    unwanted = [leave_out] if isinstance(leave_out, str) else [str(name) for name in leave_out]
    network = replace(network, admits_new_points=separately)
    problems, days = Problems(), None
    with problems.at(Place(str(path))):
        days = parse_days(dates) if dates else None
    problems.raise_if_any()
    with remarks_on_refusal(network):
        return _read_survey(
            Path(path), network, is_baseline=False, station=station, days=days, leave_out=unwanted
        )
