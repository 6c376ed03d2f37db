"""A network written out again: as GNU Gama XML, or as a folder of our own files."""

import csv
import io
import json
from collections.abc import Iterable, Sequence
from itertools import groupby
from pathlib import Path
from xml.etree import ElementTree

from sheetgen.errors import Place, listing, refusal
from sheetgen.files.gama import ELEMENTS
from sheetgen.files.guard import EXPORT_MARK
from sheetgen.files.observations import RAW_COLUMNS
from sheetgen.files.settings import FORMAT
from sheetgen.files.table import as_text_cell
from sheetgen.files.text import write_text
from sheetgen.network.differences import compare
from sheetgen.network.geometry import initial_value
from sheetgen.network.kinds import KINDS, LEVELLED, SLOPING, TRIGONOMETRIC
from sheetgen.network.model import Epoch, Network, Observation
from sheetgen.network.trigonometric import ENDS, zenith_sets
from sheetgen.notation import sexagesimal

_GAMA_ELEMENTS = {kind: name for name, (kind, _) in ELEMENTS.items()} | dict.fromkeys(TRIGONOMETRIC, "dh")


def csv_text(rows: Iterable[Sequence[object]]) -> str:
    """Text is shielded from spreadsheets, and None is an empty cell."""
    stream = io.StringIO()
    csv.writer(stream, lineterminator="\n").writerows(
        [as_text_cell(cell) if isinstance(cell, str) else cell for cell in row] for row in rows
    )
    return stream.getvalue()


def _written(network: Network, kind: str, value: float) -> str | float:
    circle = network.units(kind).circle
    if circle and network.angles != "gon":
        return sexagesimal(value % circle, 5)
    return round(value % circle if circle else value, 9)


def _gama_readings(network: Network, epoch: Epoch | None) -> list[tuple[Observation, float, float | None]]:
    """Each observation with the value and the standard deviation to write."""
    if epoch is None:
        return [(each, initial_value(network, each), each.sigma) for each in network.observations]
    comparison = compare(network, epoch)
    readings = []
    for each in comparison.network.observations:
        value = comparison.current[each.number].value
        if value is None:
            value = (
                initial_value(network, each)
                + comparison.differences[each.number] / network.units(each.kind).small_per_large
            )
        readings.append((each, value, each.current_sigma))
    return readings


def write_gama(path: Path, network: Network, epoch: Epoch | None = None) -> None:
    """The baseline, or one epoch.

    Fixed points become constrained points, and held marks Gama's fixed ones.
    """
    if foreign := sorted(network.kinds - _GAMA_ELEMENTS.keys()):
        raise refusal(
            network.place,
            f"Gama has no observations of kind {listing(foreign)}",
            "Export a network without them",
        )
    root = ElementTree.Element("gama-local", xmlns="http://www.gnu.org/software/gama/gama-local")
    root.append(ElementTree.Comment(EXPORT_MARK))
    sense = "left-handed" if network.clockwise else "right-handed"
    top = ElementTree.SubElement(root, "network", {"axes-xy": network.axes, "angles": sense})
    ElementTree.SubElement(top, "description").text = network.name + (f"\n{epoch.name}" if epoch else "")
    ElementTree.SubElement(top, "parameters", {"sigma-apr": "1", "sigma-act": "apriori"})
    body = ElementTree.SubElement(top, "points-observations")
    readings = _gama_readings(network, epoch)
    seen: dict[str, set[str]] = {}
    for each, _, _ in readings:
        for name in each.named_points:
            seen.setdefault(name, set()).update(KINDS[each.kind].sees.replace("h", "z"))
    for point in (each for each in network.points.values() if each.id in seen):
        letters = "".join(sorted(seen[point.id]))
        height_m = (
            0.0 if point.h_m is None and letters == "z" and point.role in ("held", "fixed") else point.h_m
        )
        known = {
            axis: repr(value)
            for axis, value in zip("xyz", (point.x_m, point.y_m, height_m), strict=True)
            if value is not None
        }
        status = (
            {"fix": letters}
            if point.role == "held"
            else {"adj": letters.upper() if point.role == "fixed" else letters}
        )
        ElementTree.SubElement(body, "point", {"id": point.id, **known, **status})

    def cluster(reading: tuple[Observation, float, float | None]) -> tuple[bool, int, str]:
        levelled = reading[0].kind in LEVELLED
        return levelled, reading[0].visit, "" if levelled else reading[0].station

    for (levelled, _, station), members in groupby(sorted(readings, key=cluster), cluster):
        group = ElementTree.SubElement(
            body, *(("height-differences", {}) if levelled else ("obs", {"from": station}))
        )
        for each, value, sigma in members:
            ends = {"bs": each.backsight, "fs": each.target} if each.kind == "angle" else {"to": each.target}
            attributes = ({"from": each.station} if levelled else {}) | ends
            written = _written(network, each.kind, value)
            attributes |= {
                "val": written if isinstance(written, str) else f"{written:.9f}",
                "stdev": f"{sigma:.9f}",
            }
            if each.kind in SLOPING and each.raised_m:
                attributes |= {
                    "from_dh": repr(each.instrument_height_m or 0.0),
                    "to_dh": repr(each.target_height_m or 0.0),
                }
            ElementTree.SubElement(group, _GAMA_ELEMENTS[each.kind], attributes)
    ElementTree.indent(root)
    write_text(
        path,
        '<?xml version="1.0" encoding="utf-8"?>\n' + ElementTree.tostring(root, encoding="unicode") + "\n",
    )


def _baseline_rows(network: Network, each: Observation) -> list[dict[str, object]]:
    row: dict[str, object] = {
        "kind": each.kind,
        "station": each.station,
        "target": each.target if each.heading is None else None,
        "backsight": each.backsight or None,
        "heading": None if each.heading is None else _written(network, "direction", each.heading),
        "visit": each.visit if each.visit > 1 else None,
        "value": None if each.value is None else _written(network, each.kind, each.value),
        "sigma": each.sigma,
        "current_sigma": each.current_sigma if each.current_sigma != each.sigma else None,
        "setups": each.setups,
        "length_km": each.length_m and each.length_m / 1000,
        "instrument_height": each.instrument_height_m,
        "target_height": each.target_height_m,
    }
    if each.kind not in TRIGONOMETRIC or not each.raw:
        return [row]
    row |= {"value": None} | {column: each.raw.get(column) for column in RAW_COLUMNS}
    sets: dict[int, dict[str, object]] = {}
    for end in ENDS:
        for count, zenith in enumerate(zenith_sets(each.raw, end), 1):
            sets.setdefault(count, row | {"set": count})[f"zenith{end}"] = _written(network, "zenith", zenith)
    return list(sets.values())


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
        "points": "points.csv",
        "baseline": "baseline.csv",
        "datum": network.datum or None,
        "face": network.face or None,
        "profile": network.profile or None,
        "largest_shift": network.largest_shift_mm,
        "level_division": network.level_division,
    }
    lines = [f"# North stands for the zero of the circle at {network.north_at}."] * bool(network.north_at)
    for heading, section in (("", settings), ("\n[sigma]", network.sigma), ("\n[gsi]", network.gsi)):
        lines += [heading] if heading and section else []
        lines += [
            f"{key} = {json.dumps(value, ensure_ascii=False)}"
            for key, value in section.items()
            if value is not None
        ]
    points: list[dict[str, object]] = [
        {"id": each.id, "x": each.x_m, "y": each.y_m, "h": each.h_m, "role": each.role}
        for each in network.points.values()
    ]
    baseline = [row for each in network.observations for row in _baseline_rows(network, each)]
    write_text(folder / "points.csv", _table(points, ()))
    write_text(folder / "baseline.csv", _table(baseline, ("target",)))
    write_text(folder / "network.toml", "\n".join(lines) + "\n")
