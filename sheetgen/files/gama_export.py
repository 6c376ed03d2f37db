"""A baseline or an epoch as GNU Gama XML, written so that Gama's two adjustments differ by our shifts."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

from sheetgen.errors import listing, refusal
from sheetgen.files.gama_document import ELEMENTS
from sheetgen.files.guard import EXPORT_MARK
from sheetgen.network.differences import compare
from sheetgen.network.geometry import initial_value
from sheetgen.network.kinds import TRIGONOMETRIC
from sheetgen.network.model import Epoch, Network, Observation
from sheetgen.network.weights import difference_sigma
from sheetgen.notation import sexagesimal
from sheetgen.storage.text import write_text

_GAMA_ELEMENTS = {kind: name for name, (kind, _) in ELEMENTS.items()} | dict.fromkeys(TRIGONOMETRIC, "dh")
# Gama drops an observation that is more than tol-abs from the approximate coordinates, by default 1 m.
# Ours may be rougher than that, and reading the network has refused what contradicts them.
TOLERANCE_MM = 1_000_000_000
# Weights this nearly proportional in the two epochs change a shift by a hundredth of a residual.
PROPORTIONAL_WITHIN = 1.01


class Row(NamedTuple):
    """An observation as it is written: `value` in the large unit, `sigma` in the small one."""

    observation: Observation
    value: float
    sigma: float | None


def written_value(network: Network, kind: str, value: float) -> str | float:
    circle = network.units(kind).circle
    if circle and network.angles != "gon":
        return sexagesimal(value % circle, 5)
    return round(value % circle if circle else value, 9)


def with_stand_in_heights(network: Network) -> Network:
    """Levelled points without a height get one along the sections, from a known height or else from 0."""
    sections = [each for each in network.observations if each.traits.is_levelled]
    rises_m: dict[str, list[tuple[str, float]]] = {}
    for each in sections:
        rises_m.setdefault(each.station, []).append((each.target, each.value or 0.0))
        rises_m.setdefault(each.target, []).append((each.station, -(each.value or 0.0)))
    heights_m = {name: point.h_m for name, point in network.points.items() if point.h_m is not None}
    for start in sorted(rises_m, key=lambda name: name not in heights_m):
        heights_m.setdefault(start, 0.0)
        reached = [start]
        for name in reached:
            for end, rise_m in rises_m[name]:
                if end not in heights_m:
                    heights_m[end] = round(heights_m[name] + rise_m, 6)
                    reached.append(end)
    points = {name: replace(point, h_m=heights_m.get(name)) for name, point in network.points.items()}
    return replace(network, points=points)


def _baseline_rows(network: Network) -> list[Row]:
    placed = with_stand_in_heights(network)
    return [Row(each, initial_value(placed, each), each.sigma) for each in network.observations]


def _paired_rows(network: Network, epoch: Epoch) -> list[tuple[Row, Row]]:
    """The initial and the current row of each observation that the epoch shares with the baseline."""
    initial = {row.observation.number: row for row in _baseline_rows(network)}
    comparison = compare(network, epoch)
    pairs = []
    for each in comparison.network.observations:
        before, now = initial[each.number], comparison.current[each.number]
        if now.value is None or now.difference is not None:
            change = comparison.differences[each.number] / network.units(each.kind).small_per_large
            pairs.append((before, Row(before.observation, before.value + change, each.current_sigma)))
        else:
            pairs.append((before, Row(each, now.value, each.current_sigma)))
    return pairs


def unlike_the_baseline(network: Network, epoch: Epoch) -> str:
    """Why Gama's shifts from the whole baseline to this epoch would not be ours, or else nothing."""
    pairs = _paired_rows(network, epoch)
    if len(pairs) < len(network.observations):
        return f"lacks {len(network.observations) - len(pairs)} of the baseline's observations"
    ratios = [(now.sigma or 1.0) / (before.sigma or 1.0) for before, now in pairs]
    return (
        "is weighted otherwise than the baseline" if max(ratios) > PROPORTIONAL_WITHIN * min(ratios) else ""
    )


def write_gama(path: Path, network: Network, epoch: Epoch | None = None, datum: Sequence[str] = ()) -> None:
    """The baseline, or one epoch.

    The `datum`, or else every fixed point, is constrained. Held marks become Gama's fixed points.
    """
    _require_gamas_kinds(network)
    rows = [now for _, now in _paired_rows(network, epoch)] if epoch else _baseline_rows(network)
    write_text(path, _document(network, epoch.name if epoch else "", rows, datum))


def write_gama_pair(
    initial: Path, current: Path, network: Network, epoch: Epoch, datum: Sequence[str]
) -> None:
    """Both epochs with the same observations, each weighted as its difference is."""
    _require_gamas_kinds(network)
    initial_rows = []
    current_rows = []
    for before, now in _paired_rows(network, epoch):
        sigma = difference_sigma(replace(before.observation, current_sigma=now.sigma)) / math.sqrt(2)
        initial_rows.append(before._replace(sigma=sigma))
        current_rows.append(now._replace(sigma=sigma))
    write_text(initial, _document(network, "", initial_rows, datum))
    write_text(current, _document(network, epoch.name, current_rows, datum))


def _require_gamas_kinds(network: Network) -> None:
    if foreign := sorted(network.kinds - _GAMA_ELEMENTS.keys()):
        raise refusal(
            network.place,
            f"Gama has no observations of kind {listing(foreign)}",
            "Export a network without them",
        )


def _document(network: Network, epoch_name: str, rows: list[Row], datum: Sequence[str]) -> str:
    root = ElementTree.Element("gama-local", xmlns="http://www.gnu.org/software/gama/gama-local")
    root.append(ElementTree.Comment(EXPORT_MARK))
    sense = "left-handed" if network.clockwise else "right-handed"
    top = ElementTree.SubElement(root, "network", {"axes-xy": network.axes, "angles": sense})
    ElementTree.SubElement(top, "description").text = f"{network.name}\n{epoch_name}".strip()
    parameters = {"sigma-apr": "1", "sigma-act": "apriori", "tol-abs": str(TOLERANCE_MM)}
    ElementTree.SubElement(top, "parameters", parameters)
    body = ElementTree.SubElement(top, "points-observations")
    _add_points(body, with_stand_in_heights(network), rows, datum or network.with_role("fixed"))
    _add_observations(body, network, rows)
    ElementTree.indent(root)
    return '<?xml version="1.0" encoding="utf-8"?>\n' + ElementTree.tostring(root, encoding="unicode") + "\n"


def _add_points(body: ElementTree.Element, network: Network, rows: list[Row], datum: Sequence[str]) -> None:
    seen: dict[str, set[str]] = {}
    for row in rows:
        for name in row.observation.named_points:
            seen.setdefault(name, set()).update(row.observation.traits.sees.replace("h", "z"))
    for point in (each for each in network.points.values() if each.id in seen):
        letters = "".join(sorted(seen[point.id]))
        coordinates_m = {"x": point.x_m, "y": point.y_m, "z": point.h_m}
        known = {axis: repr(value) for axis, value in coordinates_m.items() if value is not None}
        if point.role == "held":
            status = {"fix": letters}
        else:
            held = "".join(letter for letter in letters if letter in point.held_axes.replace("h", "z"))
            adjusted = letters.replace(held, "")
            status = {"fix": held, "adj": adjusted.upper() if point.id in datum else adjusted}
            status = {name: text for name, text in status.items() if text}
        ElementTree.SubElement(body, "point", {"id": point.id, **known, **status})


def _add_observations(body: ElementTree.Element, network: Network, rows: list[Row]) -> None:
    def cluster(row: Row) -> tuple[bool, int, str]:
        levelled = row.observation.traits.is_levelled
        return levelled, row.observation.visit, "" if levelled else row.observation.station

    for (levelled, _, station), members in groupby(sorted(rows, key=cluster), cluster):
        group = ElementTree.SubElement(
            body, *(("height-differences", {}) if levelled else ("obs", {"from": station}))
        )
        for each, value, sigma in members:
            ends = (
                {"bs": each.backsight, "fs": each.target}
                if each.traits.needs_backsight
                else {"to": each.target}
            )
            attributes = ({"from": each.station} if levelled else {}) | ends
            written = written_value(network, each.kind, value)
            attributes |= {
                "val": written if isinstance(written, str) else f"{written:.9f}",
                "stdev": f"{sigma:.9f}",
            }
            if each.traits.is_sloping and each.raised_m:
                attributes |= {
                    "from_dh": repr(each.instrument_height_m or 0.0),
                    "to_dh": repr(each.target_height_m or 0.0),
                }
            ElementTree.SubElement(group, _GAMA_ELEMENTS[each.kind], attributes)
