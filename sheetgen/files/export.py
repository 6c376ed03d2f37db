"""A network written out again as a folder of our own files."""

import csv
import io
import json
from collections.abc import Iterable, Sequence
from pathlib import Path

from sheetgen.errors import Place, refusal
from sheetgen.files.carried import carried_lines
from sheetgen.files.gama_export import write_gama, written_value
from sheetgen.files.gsi_settings import SETTING_COLUMNS
from sheetgen.files.observations import RAW_COLUMNS
from sheetgen.files.points import HELD_IN
from sheetgen.files.settings import FORMAT, unused_lines
from sheetgen.files.structure import structure_lines
from sheetgen.network.model import Network, Observation
from sheetgen.network.trigonometric import ENDS, zenith_sets
from sheetgen.storage.table import as_text_cell, is_comment
from sheetgen.storage.text import write_text

__all__ = ["csv_text", "require_new_folder", "write_gama", "write_network"]


def csv_text(rows: Iterable[Sequence[object]]) -> str:
    """Text is shielded from spreadsheets, and None is an empty cell."""
    stream = io.StringIO()
    csv.writer(stream, lineterminator="\n").writerows(
        [as_text_cell(cell) if isinstance(cell, str) else cell for cell in row] for row in rows
    )
    return stream.getvalue()


def _baseline_rows(network: Network, each: Observation) -> list[dict[str, object]]:
    row: dict[str, object] = {
        "kind": each.kind,
        "station": each.station,
        "target": each.target if each.heading is None else None,
        "backsight": each.backsight or None,
        "heading": None if each.heading is None else written_value(network, "direction", each.heading),
        "visit": each.visit if each.visit > 1 else None,
        "value": None if each.value is None else written_value(network, each.kind, each.value),
        "sigma": each.sigma,
        "current_sigma": each.current_sigma if each.current_sigma != each.sigma else None,
        "setups": each.setups,
        "length_km": each.length_m and round(each.length_m / 1000, 9),
        "instrument_height": each.instrument_height_m,
        "target_height": each.target_height_m,
    }
    if not each.traits.is_trigonometric or not each.raw:
        return [row | {column: each.raw.get(key) for column, key in SETTING_COLUMNS.items()}]
    row |= {"value": None} | {column: each.raw.get(column) for column in RAW_COLUMNS}
    sets: dict[int, dict[str, object]] = {}
    for end in ENDS:
        for count, zenith in enumerate(zenith_sets(each.raw, end), 1):
            sets.setdefault(count, row | {"set": count})[f"zenith{end}"] = written_value(
                network, "zenith", zenith
            )
    return list(sets.values())


def _point_rows(network: Network) -> list[dict[str, object]]:
    """An id such as #3 would make a comment of its row, and then the roles come first."""
    held_in = {axes: word for word, axes in HELD_IN.items()}
    first = "role" if any(map(is_comment, network.points)) else "id"
    rows = []
    for each in network.points.values():
        row: dict[str, object] = {
            "id": each.id,
            "x": each.x_m,
            "y": each.y_m,
            "h": each.h_m,
            "role": each.role,
            "held_in": held_in.get(each.held_axes),
        }
        rows.append({first: row[first]} | row)
    return rows


def _table(rows: list[dict[str, object]], always: tuple[str, ...]) -> str:
    columns = dict.fromkeys(column for row in rows for column in row)
    used = [
        column for column in columns if column in always or any(row.get(column) is not None for row in rows)
    ]
    return csv_text([used, *([row.get(column) for column in used] for row in rows)])


def require_new_folder(folder: Path) -> None:
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise refusal(Place(str(folder)), "it already exists and is not an empty folder", "Name a new folder")


def write_network(folder: Path, network: Network) -> None:
    """network.toml, points.csv and baseline.csv, with every computed coordinate and sigma written out."""
    require_new_folder(folder)
    settings = {
        "format": FORMAT,
        "name": network.name,
        "angles": network.angles,
        "axes": network.axes,
        "clockwise": network.clockwise,
        "sense_in_doubt": network.sense_in_doubt or None,
        "points": "points.csv",
        "baseline": "baseline.csv",
        "datum": network.datum or None,
        "face": network.face or None,
        "profile": network.profile or None,
        "estimate": network.estimate or None,
        "largest_shift": network.largest_shift_mm,
        "level_division": network.level_division,
        "bubble_grows": network.bubble_grows if network.bubble_grows != Network.bubble_grows else None,
        "circle_grows": network.circle_grows if network.circle_grows != Network.circle_grows else None,
    }
    lines = []
    if network.north_at:
        lines.append(f"# North stands for the zero of the circle at {network.north_at}.")
    for heading, section in (("", settings), ("\n[sigma]", network.sigma), ("\n[gsi]", network.gsi)):
        lines += [heading] if heading and section else []
        lines += [
            f"{key} = {json.dumps(value, ensure_ascii=False)}"
            for key, value in section.items()
            if value is not None
        ]
    lines += unused_lines(network)
    lines += structure_lines(network)
    lines += carried_lines(network)
    baseline = [row for each in network.observations for row in _baseline_rows(network, each)]
    write_text(folder / "points.csv", _table(_point_rows(network), ()))
    write_text(folder / "baseline.csv", _table(baseline, ("target",)))
    write_text(folder / "network.toml", "\n".join(lines) + "\n")
