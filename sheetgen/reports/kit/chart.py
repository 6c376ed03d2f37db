"""A line chart with error bands, as a vector drawing."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from itertools import groupby, pairwise
from typing import NamedTuple

from reportlab.graphics.shapes import Drawing
from reportlab.lib.units import mm

from sheetgen.language import Words
from sheetgen.reports.kit import style
from sheetgen.reports.kit.pen import LineStyle, Pen
from sheetgen.reports.kit.style import cut_to, text_width_mm
from sheetgen.worksheet.canvas import round_number

# Each differs from the others in dashes and marker, as well as in colour.
SERIES_STYLES = (
    LineStyle(style.BLUE, 0.45, (), "circle"),
    LineStyle(style.GREEN, 0.3, (1.6, 0.9), "square", filled=False, marker_mm=0.6),
    LineStyle(style.PURPLE, 0.3, (0.4, 0.7), "triangle", filled=False, marker_mm=0.6),
    LineStyle(style.MUTED, 0.3, (2.4, 0.7, 0.4, 0.7), "diamond", marker_mm=0.6),
)
BACKGROUND = LineStyle(style.FAINT, 0.1)
LIMIT_STYLES = {
    "warning": LineStyle(style.AMBER, 0.3, (0.5, 0.8)),
    "alarm": LineStyle(style.RED, 0.4, (3.5, 0.8, 0.5, 0.8)),
}
BAND_OPACITY = 0.18
LINE_MM = 3.8  # of text
SAMPLE_MM = 8.0  # of a line in the legend
_GRID = LineStyle(style.RULE, 0.1)
_AXIS = LineStyle(style.MUTED, 0.2)
Tick = tuple[float, str]


class Series(NamedTuple):
    """A value of NaN leaves a gap. `bands` are half-widths; a value that stands alone gets a bar."""

    along: Sequence[float]
    values: Sequence[float]
    style: LineStyle = SERIES_STYLES[0]
    label: str = ""
    bands: Sequence[float] = ()


class Level(NamedTuple):
    """A horizontal line, such as a limit."""

    value: float
    style: LineStyle
    label: str = ""


def number_ticks(low: float, high: float, most: int, words: Words) -> list[Tick]:
    step = round_number(2.5 * (high - low) / max(most, 2))
    decimals = max(0, -math.floor(math.log10(step) + 1e-9))
    counts = range(math.ceil(low / step), math.floor(high / step) + 1)
    return [(count * step, words.number(count * step, decimals)) for count in counts]


def date_ticks(days: Sequence[date], most: int) -> list[Tick]:
    """At `date.toordinal()`: whole years or months, or the days themselves if they span too few."""
    first = min(days)
    last = max(days)
    months = range(first.year * 12 + first.month - (first.day == 1), last.year * 12 + last.month)
    for step in (1, 2, 3, 6, 12, 24, 60, 120, 240, 600):
        starts = [date(month // 12, month % 12 + 1, 1) for month in months if month % step == 0]
        if 2 <= len(starts) <= most:
            return [(day.toordinal(), day.isoformat()[: 7 if step < 12 else 4]) for day in starts]
    return [(day.toordinal(), day.isoformat()) for day in sorted({first, last})]


def _span(values: Sequence[float], margin: float) -> tuple[float, float]:
    known = [each for each in values if math.isfinite(each)] or [0.0]
    spare = margin * (max(known) - min(known)) if max(known) - min(known) > 1e-9 else 1.0
    return min(known) - spare, max(known) + spare


def legend(entries: Sequence[tuple[str, LineStyle]], width_mm: float) -> Drawing:
    """In as many rows as it takes. A label that recurs is given once."""
    placed = []
    at = 0j
    for label, look in dict(entries).items():
        text = cut_to(label, width_mm - SAMPLE_MM - 2)
        length_mm = SAMPLE_MM + 1.5 + text_width_mm(text)
        if at.real and at.real + length_mm > width_mm:
            at = complex(0, at.imag - LINE_MM)
        placed.append((at, text, look))
        at += length_mm + 5
    pen = Pen(width_mm, LINE_MM + 1 - at.imag)
    for start, text, look in placed:
        start += 1j * (pen.height_mm - LINE_MM / 2)
        pen.line([start, start + SAMPLE_MM], look)
        pen.marker(start + SAMPLE_MM / 2, look)
        pen.text(start + SAMPLE_MM + 1.5, text)
    return pen.drawing


class _Frame(NamedTuple):
    """The plotting area's corners in mm, and the values there."""

    low: complex
    high: complex
    x_span: tuple[float, float]
    y_span: tuple[float, float]

    def at(self, x: float, y: float) -> complex:
        size = self.high - self.low
        return self.low + complex(
            size.real * (x - self.x_span[0]) / (self.x_span[1] - self.x_span[0]),
            size.imag * (y - self.y_span[0]) / (self.y_span[1] - self.y_span[0]),
        )


def _draw_series(pen: Pen, frame: _Frame, series: Series) -> None:
    look = series.style
    samples = zip(series.along, series.values, series.bands or [0.0] * len(series.along), strict=True)
    for is_known, group in groupby(samples, lambda sample: math.isfinite(sample[1])):
        if not is_known:
            continue
        run = list(group)
        upper = [frame.at(x, y + band) for x, y, band in run]
        lower = [frame.at(x, y - band) for x, y, band in run]
        if series.bands and len(run) > 1 and look.width_mm:
            pen.area([*upper, *reversed(lower)], look.colour, BAND_OPACITY)
        elif series.bands:
            for ends in zip(upper, lower, strict=True):
                pen.line(ends, LineStyle(look.colour))
        places = [frame.at(x, y) for x, y, _ in run]
        pen.line(places, look)
        if len(run) == 1 and not look.marker:
            pen.marker(places[0], look._replace(marker="circle", marker_mm=0.25))
        for place in places:
            pen.marker(place, look)


@dataclass
class Chart:
    """Later series are drawn over earlier ones."""

    series: list[Series] = field(default_factory=list)
    title: str = ""
    x_label: str = ""
    y_label: str = ""
    levels: list[Level] = field(default_factory=list)
    x_ticks: Sequence[Tick] | None = None  # round numbers if None
    names: Sequence[Tick] = ()  # along the top, as far as there is room
    x_includes: Sequence[float] = ()  # to give several charts one scale
    y_includes: Sequence[float] = (0.0,)
    has_legend: bool = True

    def legend_entries(self) -> list[tuple[str, LineStyle]]:
        lines: list[Series | Level] = [*reversed(self.series), *self.levels]
        return [(each.label, each.style) for each in lines if each.label]

    def y_values(self) -> list[float]:
        """All that must be in view."""
        values = [*self.y_includes, *(each.value for each in self.levels)]
        for each in self.series:
            values += each.values
            for value, band in zip(each.values, each.bands, strict=False):
                values += [value - band, value + band]
        return [each for each in values if math.isfinite(each)]

    def _draw_axes(self, pen: Pen, frame: _Frame, y_ticks: Sequence[Tick], words: Words) -> None:
        size = frame.high - frame.low
        for value, text in y_ticks:
            start = frame.at(frame.x_span[0], value)
            pen.line([start, start + size.real], _GRID if value else _AXIS)
            pen.text(start - 1.2, text, "end", colour=style.MUTED)
        x_ticks = self.x_ticks
        if x_ticks is None:
            x_ticks = number_ticks(*frame.x_span, int(size.real / 12), words)
        free_from_mm = 0.0
        for value, text in sorted(x_ticks):
            if not frame.x_span[0] <= value <= frame.x_span[1]:
                continue
            foot = frame.at(value, frame.y_span[0])
            pen.line([foot, foot - 0.9j], _AXIS)
            half_mm = text_width_mm(text) / 2
            middle_mm = min(max(foot.real, half_mm), pen.width_mm - half_mm)
            if middle_mm - half_mm >= free_from_mm:
                pen.text(complex(middle_mm, foot.imag - 2.7), text, "middle", colour=style.MUTED)
                free_from_mm = middle_mm + half_mm + 1.5
        pen.frame(frame.low, frame.high, _AXIS)
        middle = frame.low + size / 2
        pen.text(complex(middle.real, frame.low.imag - 2.7 - LINE_MM), self.x_label, "middle")
        pen.text(complex(1.6, middle.imag), cut_to(self.y_label, size.imag + 8), "middle", upright=True)

    def _draw_names(self, pen: Pen, frame: _Frame, names: Sequence[Tick], upright: bool) -> None:
        free_from_mm = 0.0
        for value, text in names:
            top = frame.at(value, frame.y_span[1])
            pen.line([frame.at(value, frame.y_span[0]), top], _GRID)
            if not upright:
                pen.text(top + 2j, text, "middle", colour=style.MUTED)
            elif top.real >= free_from_mm:
                pen.text(top + 1j, text, colour=style.MUTED, upright=True)
                free_from_mm = top.real + 2.9

    def drawing(self, width_mm: float, height_mm: float, words: Words) -> Drawing:
        pen = Pen(width_mm, height_mm)
        bottom_mm = 5.0 + (LINE_MM if self.x_label else 0.0)
        if self.has_legend and (entries := self.legend_entries()):
            key = legend(entries, width_mm)
            pen.drawing.add(key)
            bottom_mm += key.height / mm
        x_span = _span([*self.x_includes, *(x for each in self.series for x in each.along)], 0.04)
        y_span = _span(self.y_values(), 0.07)
        names = sorted((value, cut_to(text, 18.0)) for value, text in self.names)
        longest_mm = max((text_width_mm(text) for _, text in names), default=0.0)
        gaps = [after[0] - before[0] for before, after in pairwise(names)]
        least_gap_mm = min(gaps, default=math.inf) / (x_span[1] - x_span[0]) * (width_mm - 20)
        upright = longest_mm + 1 > least_gap_mm or longest_mm > 12
        top_mm = height_mm - (LINE_MM + 1.5 if self.title else 1.5)
        if names:
            top_mm -= longest_mm + 1 if upright else LINE_MM
        y_ticks = number_ticks(*y_span, int((top_mm - bottom_mm) / 3.2), words)
        figures_mm = max([6.0, *(text_width_mm(text) for _, text in y_ticks)])
        left_mm = figures_mm + 1.7 + (LINE_MM if self.y_label else 0.0)
        frame = _Frame(complex(left_mm, bottom_mm), complex(width_mm - 1, top_mm), x_span, y_span)
        title = cut_to(self.title, width_mm, 8, bold=True)
        pen.text(complex(0, height_mm - 2.8), title, size_pt=8, bold=True)
        self._draw_names(pen, frame, names, upright)
        self._draw_axes(pen, frame, y_ticks, words)
        for level in self.levels:
            pen.line([frame.at(x, level.value) for x in x_span], level.style)
        for series in self.series:
            _draw_series(pen, frame, series)
        return pen.drawing
