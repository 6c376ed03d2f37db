"""A history as one HTML page that needs no network. Its script only draws what is worked out here."""

import math
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from sheetgen.adjustment.history import History
from sheetgen.adjustment.point_series import PointSeries, with_every_point
from sheetgen.adjustment.records import JsonObject
from sheetgen.adjustment.trend_results import Trend
from sheetgen.language import Words
from sheetgen.render.templates import template
from sheetgen.reports import history_summary as summary
from sheetgen.reports.history_alarms import limits_of_series
from sheetgen.reports.map_content import history_map
from sheetgen.sketches.sketch import schematic
from sheetgen.storage.checksum import PLACEHOLDER, text_with_checksum
from sheetgen.storage.text import write_text


def _numbers(values: Iterable[float | None]) -> list[float | None]:
    return [None if each is None or math.isnan(each) else round(float(each), 3) for each in values]


def _pair(place: complex | None) -> list[float] | None:
    return None if place is None else [round(place.real, 3), round(place.imag, 3)]


def _series(series: PointSeries, trend: Trend, limits: list[tuple[str, float]], words: Words) -> JsonObject:
    cells = summary.trend_cells(trend, words)
    del cells["point"]
    return {
        "component": series.component,
        "title": cells.pop("component"),
        "values": _numbers(series.shift_mm),
        "bands": _numbers(series.band_mm),
        "fitted": _numbers(trend.model.fitted_mm) if trend.model else [],
        "breaks": (np.flatnonzero(np.diff(series.stretch)) + 1).tolist(),
        "limits": limits,
        "facts": [[words(f"history_column.{key}"), cell.strip()] for key, cell in cells.items() if cell],
        "declined": summary.reason_text(trend.declined, words) if trend.declined else "",
    }


def _data(history: History, words: Words) -> JsonObject:
    network = with_every_point(history.solutions)
    content = history_map(history, words)
    limits = limits_of_series(history)
    series = defaultdict(list)
    for each, trend in zip(history.point_series, history.trends, strict=True):
        series[each.point].append(_series(each, trend, limits.get((each.point, each.component), []), words))
    notes = summary.series_notes(history, words)
    for name in series:
        if any(name in each.points and each.points[name].unchecked for each in history.solutions):
            notes.setdefault(name, []).append(words("passed.unchecked"))
    is_to_scale = all(each.located for each in network.points.values())
    sketched = {} if is_to_scale else {name: at.conjugate() for name, at in schematic(network).items()}
    return {
        "epochs": summary.epoch_labels(history),
        "days": [each.day.isoformat() for each in history.conditions if each.day],
        "levels": [each.water_level_m for each in history.conditions],
        "toScale": is_to_scale,
        "axis": [_pair(each) for each in content.axis_m if is_to_scale],
        "first": [*summary.reading_order(history), *network.points][0],
        "points": [
            {
                "name": each.name,
                "role": each.role,
                "place": _pair(sketched.get(each.name, each.place_m)),
                "shift": _pair(each.shift_mm) if is_to_scale else None,
                "level": each.level,
                "about": ", ".join(
                    words(key)
                    for key in (
                        f"role.{each.role}",
                        each.verdict and f"verdict.{each.verdict}",
                        each.level and f"history_level.{each.level}",
                    )
                    if key
                ),
                "notes": notes.get(each.name, []),
                "series": series.get(each.name, []),
            }
            for each in content.points
        ],
        "decimalMark": words.decimal_mark,
        "words": {
            key: words(key)
            for key in ("report.water_level", "history_column.epoch", "history.break", "history.no_series")
        },
    }


def write_page(path: Path, history: History, words: Words) -> None:
    page = template("history.html").render(
        words=words,
        name=history.network.name,
        state=summary.state_now(history, words),
        alarms=summary.alarm_table(history, words),
        basis=summary.basis(history, words),
        warnings=summary.warning_lines(history, words),
        trends=summary.trend_table(history, words),
        data=_data(history, words),
        checksum=PLACEHOLDER,
    )
    write_text(path, text_with_checksum(page))
