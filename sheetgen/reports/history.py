"""The report on a history: the alarms, a chart for each point, and the table."""

import math
import os
from pathlib import Path
from typing import TYPE_CHECKING

from sheetgen.adjustment.history import History
from sheetgen.language import Words, words_for
from sheetgen.notices import worded
from sheetgen.render.page import Stationery
from sheetgen.reports import document
from sheetgen.reports.charts import banded_line, chart
from sheetgen.reports.epoch import print_points
from sheetgen.reports.tables import for_reading, history_rows, m0_misleads
from sheetgen.reports.verdict import alarm_lines, conventions_line
from sheetgen.storage.text import require_ending

if TYPE_CHECKING:
    from matplotlib.axes import Axes

CHARTS_ACROSS = 3
CHART_MM = 46.0
_STYLES = ("o-", "s--", "^:")


def _time_axis(axes: "Axes", history: History) -> list[float]:
    """Each epoch's place along it: by date if all have one, and otherwise evenly."""
    days = [each.day for each in history.conditions]
    along = [float(day.toordinal() if day else rank) for rank, day in enumerate(days)]
    step = len(along) // 4 + 1
    names = [
        day.isoformat() if day else each.epoch[-12:]
        for day, each in zip(days, history.solutions, strict=True)
    ]
    axes.set_xticks(along[::step], names[::step], rotation=20, horizontalalignment="right")
    return along


def _draw_conditions(sheet: document.Report, history: History) -> None:
    series = {
        sheet.words("report.water_level"): [each.water_level_m for each in history.conditions],
        sheet.words("report.temperature"): [each.temperature_c for each in history.conditions],
    }
    given = {title: values for title, values in series.items() if any(value is not None for value in values)}
    if given:
        with chart(sheet, CHART_MM, 1, 2) as panels:
            for axes, (title, values) in zip(panels, given.items(), strict=False):
                axes.plot(
                    _time_axis(axes, history),
                    [math.nan if each is None else each for each in values],
                    "ko-",
                    markersize=3,
                    linewidth=0.9,
                )
                axes.set_title(title)


def _draw_point(axes: "Axes", history: History, name: str, words: Words) -> None:
    points = [each.points.get(name) for each in history.solutions]
    along = _time_axis(axes, history)
    for axis, style in zip(
        (each for each in "xyph" if any(point and each in point.shift_mm for point in points)),
        _STYLES,
        strict=False,
    ):
        shifts = [point.shift_mm.get(axis, math.nan) if point else math.nan for point in points]
        banded_line(
            axes,
            along,
            shifts,
            [point.band_mm.get(axis, 0.0) if point else 0.0 for point in points],
            f"d{axis}",
            style,
        )
    if name in history.limits_mm:
        for sign in (1, -1):
            axes.axhline(sign * history.limits_mm[name], color="black", linewidth=0.6, linestyle=(0, (6, 3)))
    alarmed = any(each.point == name for each in history.alarms)
    title = f"{name} (mm)"
    if any(point and point.unchecked for point in points):
        title += f", {words('report.unchecked_chart')}"
    axes.set_title(f"{title}  ALARM" if alarmed else title, fontweight="bold" if alarmed else "normal")
    axes.legend(frameon=False, ncols=3, handlelength=1.6, columnspacing=0.8, borderpad=0.1)


def write_history(
    path: str | os.PathLike[str],
    history: History,
    *,
    lang: str = "en",
    paper: str = "a4",
    decimal_comma: bool = False,
) -> None:
    """Charts and table as PDF, or the table as .xlsx or .csv, by the file's ending.

    With `decimal_comma`, a CSV has semicolons, decimal commas and a byte-order mark.
    """
    path = Path(path)
    words = words_for(lang)
    lines = alarm_lines(history, words)
    warnings = worded(history.warnings, words)
    heading, *rows = history_rows(history)
    if require_ending(path) != ".pdf":
        document.save_tables(
            path,
            [history.network.name, *lines, *warnings],
            {"history": [heading, *rows]},
            decimal_comma,
        )
        return
    sheet = document.start(words("report.history"), lang, paper)
    sheet.prose("\n".join([*lines, *(f"• {warning}" for warning in warnings)]))
    sheet.prose(words("report.bands"))
    _draw_conditions(sheet, history)
    names = [
        name for name in history.network.points if any(name in each.points for each in history.solutions)
    ]
    for start in range(0, len(names), CHARTS_ACROSS):
        with chart(sheet, CHART_MM, 1, CHARTS_ACROSS) as panels:
            for axes, name in zip(panels, names[start:], strict=False):
                _draw_point(axes, history, name, words)
    listed = dict.fromkeys(name for each in history.solutions for name in each.network.points)
    order = {name: rank for rank, name in enumerate(listed)}
    rows.sort(key=lambda row: order[str(row[heading.index("point")])])
    unwanted = ("water_level", "temperature", "role")
    print_points(sheet, for_reading([heading, *rows], m0_misleads(*history.solutions), unwanted))
    document.save_pdf(
        path,
        sheet,
        Stationery(history.network.name, "", lang, paper),
        conventions_line(history.network, words),
    )
