"""A network or an epoch, from a file of any supported format."""

import os
from dataclasses import replace
from pathlib import Path

from sheetgen.errors import Place, Problems, did_you_mean, refusal, remarks_on_refusal
from sheetgen.files.gama import gama_epoch, gama_network, is_gama
from sheetgen.files.gsi import gsi_observations, is_gsi
from sheetgen.files.observations import OBSERVATIONS, observations_in
from sheetgen.files.points import POINTS, points_in
from sheetgen.files.settings import Settings, parse_settings
from sheetgen.files.structure import with_structure
from sheetgen.network.completion import complete
from sheetgen.network.model import Epoch, Network
from sheetgen.notices import Notice
from sheetgen.storage.table import parse_table, read_table
from sheetgen.storage.text import decode, read_bytes
from sheetgen.workflows.stored_network import network_from_json
from sheetgen.worksheet.pack import PACK_FILE, Pack, read_pack

NETWORK_FILE = "network.toml"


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
    if path.is_file() and path.suffix.lower() in (".csv", ".tsv", ".xlsx", ".gsi"):
        remedy = f"Name the network's folder, its {NETWORK_FILE} or a pack first, and any epoch after it"
        raise refusal(Place(str(path)), "this is a table or an epoch, not a network", remedy)
    if path.suffix == ".json":
        pack = read_pack(path)
        network = network_from_json(pack.network, Place(str(path)))
    elif is_gama(content := read_bytes(path), path.name):
        return complete(gama_network(content, str(path), test_fixed)), None
    else:
        notes: list[Notice] = []
        settings = parse_settings(decode(content, Place(str(path)), notes=notes), path)
        network = _described_network(settings, notes)
    if test_fixed:
        released = {name: replace(network.points[name], role="fixed") for name in network.with_role("held")}
        network = replace(network, points=network.points | released)
    return network, pack


def _described_network(settings: Settings, first_notes: list[Notice]) -> Network:
    table = read_table(settings.points, POINTS)
    with remarks_on_refusal(table):
        points = points_in(table, settings.network)
    network = replace(
        settings.network, points=points, notes=(*first_notes, *table.notes), warnings=tuple(table.warnings)
    )
    with remarks_on_refusal(network):
        _require_named_points(settings, network)
        baseline = _read_survey(settings.baseline, network, is_baseline=True)
    network = replace(
        network,
        observations=baseline.observations,
        notes=(*network.notes, *baseline.notes, *_assumed_senses(settings, baseline)),
        warnings=(*network.warnings, *baseline.warnings),
    )
    network = complete(network, settings.face)
    with remarks_on_refusal(network):
        return with_structure(network, settings)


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


def _read_survey(path: Path, network: Network, is_baseline: bool, station: str = "") -> Epoch:
    content = read_bytes(path)
    place = Place(str(path))
    warnings: list[Notice] = []
    if is_gama(content, path.name):
        if is_baseline:
            raise refusal(place, "a Gama file is a whole network", "Give it in place of network.toml")
        return replace(gama_epoch(content, str(path), network), name=path.stem, place=place)
    if is_gsi(content, path.name):
        observations, notes = gsi_observations(content, str(path), network, station, warnings=warnings)
    else:
        table = parse_table(content, str(path), OBSERVATIONS)
        with remarks_on_refusal(table):
            observations, notes = observations_in(table, network, is_baseline)
        warnings = table.warnings
    return Epoch(path.stem, tuple(observations), place, tuple(notes), tuple(warnings))


def read_epoch(path: str | os.PathLike[str], network: Network, *, station: str = "") -> Epoch:
    """Read a table, a GNU Gama .gkf or a Leica GSI file. `station` is for a GSI file that marks none."""
    with remarks_on_refusal(network):
        return _read_survey(Path(path), network, is_baseline=False, station=station)
