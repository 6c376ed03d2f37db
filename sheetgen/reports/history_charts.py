"""Each point against time and against the water level, as charts for the PDF."""

import math
from collections.abc import Sequence

import numpy as np

from sheetgen.adjustment.history import History
from sheetgen.adjustment.point_series import PointSeries
from sheetgen.adjustment.trend_results import Trend
from sheetgen.language import Words
from sheetgen.network.structure import ACROSS
from sheetgen.reports.deflection import LIMITS_IN_VIEW
from sheetgen.reports.history_alarms import alarms_by_point, limits_of_series
from sheetgen.reports.history_summary import component_name, epoch_labels, series_notes
from sheetgen.reports.kit import style
from sheetgen.reports.kit.chart import (
    LIMIT_STYLES,
    SERIES_STYLES,
    Chart,
    Level,
    Series,
    Tick,
    date_ticks,
    number_ticks,
)
from sheetgen.reports.kit.pen import LineStyle

MOST_MARKED = 20  # more markers would run into each other
MOST_TICKS = 8
MODEL = LineStyle(style.FAINT, 0.8)  # broad and beneath the shifts, to be told from them in grey
BREAK = LineStyle(style.MUTED, 0.5, (1.2, 0.8))
CONDITION = LineStyle(style.MUTED, 0.3, marker="circle", marker_mm=0.3)
LATEST = LineStyle(style.RED, 0.0, marker="diamond", filled=False, marker_mm=1.1)


class PointCharts:
    """All have one axis of time, so that they can be read one under another."""

    def __init__(self, history: History, words: Words) -> None:
        self.history = history
        self.words = words
        days = [each.day for each in history.conditions if each.day]
        self.times = [float(day.toordinal()) for day in days] or list(
            map(float, range(len(history.solutions)))
        )
        self.ticks: Sequence[Tick] = [
            (time, label[-14:]) for time, label in zip(self.times, epoch_labels(history), strict=True)
        ]
        if days:
            self.ticks = date_ticks(days, MOST_TICKS)
        self.levels_m = np.array([each.water_level_m for each in history.conditions], dtype=float)
        self.has_levels = bool(np.isfinite(self.levels_m).any())
        self.by_point: dict[str, list[tuple[PointSeries, Trend]]] = {}
        for series, trend in zip(history.point_series, history.trends, strict=True):
            self.by_point.setdefault(series.point, []).append((series, trend))
        self._alarms = {each.point: each for each in alarms_by_point(history)}
        self._limits = limits_of_series(history)
        self._notes = series_notes(history, words)
        components = dict.fromkeys(each.component for each in history.point_series)
        # A component looks the same for every point. Across and dx share a look, as no point has both.
        order = {"along": 1, "dy": 1, "dh": 2 if len(components) > 1 else 0}
        self._styles = {each: SERIES_STYLES[order.get(each, 0)] for each in components}

    def _over_time(self, title: str, series: list[Series]) -> Chart:
        return Chart(series, title, x_ticks=self.ticks, x_includes=self.times, has_legend=False)

    def condition(self, title: str, values: Sequence[float | None]) -> Chart:
        known = [math.nan if each is None else each for each in values]
        chart = self._over_time(title, [Series(self.times, known, CONDITION)])
        chart.y_includes = ()
        return chart

    def _leading(self, point: str) -> PointSeries:
        """The component that passed a limit, or else across, or else the one that moved furthest."""
        own = [series for series, _ in self.by_point[point]]
        passed = self._alarms[point].shown.component if point in self._alarms else ""
        return max(
            own,
            key=lambda each: (
                each.component == passed,
                each.component == ACROSS,
                np.nanmax(abs(each.shift_mm)),
            ),
        )

    def _title(self, point: str) -> str:
        parts = [point]
        if (alarms := self._alarms.get(point)) and alarms.now:
            parts.append(self.words(f"history_level.{alarms.now.level}"))
        if any(point in each.points and each.points[point].unchecked for each in self.history.solutions):
            parts.append(self.words("report.unchecked_chart"))
        return " · ".join([*parts, *self._notes.get(point, ())])

    def _stretches(self, series: PointSeries, trend: Trend) -> list[Series]:
        """No line crosses a break."""
        look = self._styles[series.component]
        if len(self.times) > MOST_MARKED:
            look = look._replace(marker="", width_mm=0.8 * look.width_mm)
        label = component_name(series.component, self.words)
        lines = []
        for stretch in np.unique(series.stretch):
            values = np.where(series.stretch == stretch, series.shift_mm, np.nan)
            lines.append(Series(self.times, values.tolist(), look, label, series.band_mm.tolist()))
            if trend.model and series is self._leading(series.point):
                fitted = np.where(np.isnan(values), np.nan, np.array(trend.model.fitted_mm, dtype=float))
                lines.insert(0, Series(self.times, fitted.tolist(), MODEL, self.words("history.model")))
        return lines

    def against_time(self, point: str) -> Chart:
        words = self.words
        lines = [line for each in reversed(self.by_point[point]) for line in self._stretches(*each)]
        chart = self._over_time(self._title(point), lines)
        leading = self._leading(point)
        reach_mm = LIMITS_IN_VIEW * max(map(abs, chart.y_values()))
        chart.levels = [
            Level(value_mm, LIMIT_STYLES[level], words(f"figure.limit_{level}"))
            for level, value_mm in self._limits.get((point, leading.component), ())
            if abs(value_mm) <= reach_mm
        ]
        if chart.levels and len(self.by_point[point]) > 1 and point not in self.history.limits_mm:
            chart.title += " · " + words(
                "history.limits_of", component=component_name(leading.component, words)
            )
        upright_mm = [min(chart.y_values()), max(chart.y_values())]
        for rank in np.flatnonzero(np.diff(leading.stretch)):
            between = (self.times[rank] + self.times[rank + 1]) / 2
            chart.series.insert(0, Series([between, between], upright_mm, BREAK, words("history.break")))
        return chart

    def against_level(self, point: str, beside: Chart) -> Chart:
        """To the scale of the chart `beside` it."""
        series = self._leading(point)
        given = np.isfinite(self.levels_m)
        levels_m = self.levels_m[given].tolist()
        look = self._styles[series.component]._replace(width_mm=0.0, marker_mm=0.4)
        dots = [Series(levels_m, series.shift_mm[given].tolist(), look)]
        if given[-1]:
            latest = self.words("history.latest_mark")
            dots.append(Series(levels_m[-1:], [float(series.shift_mm[-1])], LATEST, latest))
        title = self.words("history.against_level", component=component_name(series.component, self.words))
        ticks = (
            number_ticks(min(levels_m), max(levels_m), MOST_TICKS, self.words) if np.ptp(levels_m) else None
        )
        return Chart(dots, title, x_ticks=ticks, y_includes=beside.y_values(), has_legend=False)
