"""A history in sentences and worded tables, for the terminal, the PDF and the page alike."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from sheetgen.adjustment import large_shifts
from sheetgen.adjustment.history import History
from sheetgen.adjustment.series.dates import DOUBT_CODES, may_be_latest
from sheetgen.adjustment.solution import significant_points
from sheetgen.adjustment.trend_results import Rate, Reason, Trend
from sheetgen.adjustment.trend_terms import LEAST_FOR_MODEL
from sheetgen.adjustment.trends import LEAST_FOR_TREND
from sheetgen.language import Words
from sheetgen.network.structure import CHANGE, LEVELS
from sheetgen.notices import Notice, worded
from sheetgen.reports.history_alarms import alarms_by_point, levels_in, levels_now
from sheetgen.reports.verdict import history_basis_lines, other_set_lines

MOST_NAMED = 10


class TextTable(NamedTuple):
    title: str
    headings: list[str]
    rows: list[list[str]]
    numeric: list[int]  # the columns that hold numbers
    notes: list[str]
    levels: dict[int, str]  # by row: warning or alarm


def _table(title: str, columns: dict[str, list[str]], texts: Iterable[str], words: Words) -> TextTable:
    """`columns` are by their key in the catalogue. One that is empty throughout is left out."""
    shown = {key: cells for key, cells in columns.items() if any(cells)}
    return TextTable(
        title=title,
        headings=[words(f"history_column.{key}") for key in shown],
        rows=[list(row) for row in zip(*shown.values(), strict=True)],
        numeric=[at for at, key in enumerate(shown) if key not in texts],
        notes=[],
        levels={},
    )


def listed(names: Iterable[str], words: Words) -> str:
    distinct = list(dict.fromkeys(names))
    text = ", ".join(distinct[:MOST_NAMED])
    if len(distinct) <= MOST_NAMED:
        return text
    return words("phrase.and_more", listed=text, count=len(distinct) - MOST_NAMED)


def epoch_labels(history: History) -> list[str]:
    """Dates where they tell the epochs apart, or else names."""
    days = [each.day.isoformat() for each in history.conditions if each.day]
    return days if len(set(days)) == len(history.solutions) else [each.epoch for each in history.solutions]


def component_name(component: str, words: Words) -> str:
    return words.entries.get(f"component.{component}", component)


def with_band(value: float, band: float, words: Words) -> str:
    return f"{words.number(value, 2, signed=True)} ± {words.number(band, 2)}"


def _rate_text(rate: Rate | None, words: Words) -> str:
    if rate is None:
        return ""
    return with_band(rate.mm_per_year, rate.band_mm_per_year, words) + (" *" if rate.significant else "  ")


def _latest_line(history: History, words: Words) -> str:
    latest = history.solutions[-1]
    day, level_m, temperature_c = history.conditions[-1][:3]
    parts = [latest.epoch]
    if day and day.isoformat() not in latest.epoch:
        parts.append(day.isoformat())
    if level_m is not None:
        parts.append(words("history.level_is", level=words.number(level_m, 2)))
    if temperature_c is not None:
        parts.append(f"{words.number(temperature_c, 1)} °C")
    return words("history.latest", count=len(history.solutions), epoch=", ".join(parts))


def _limit_lines(history: History, words: Words) -> list[str]:
    if not history.limits_mm and not history.network.limits:
        return [words("report.no_limits")]
    now = levels_now(history)
    lines = [
        words(f"history.now_{level}", points=listed(points, words))
        for level in reversed(LEVELS)
        if (points := [name for name, own in now.items() if own == level])
    ]
    return lines or [words("history.now_quiet")]


def date_lines(history: History, words: Words) -> list[str]:
    """A mistyped date must not hide an alarm."""
    dated = zip(history.solutions, history.conditions, strict=True)
    lines = []
    for epoch in may_be_latest({solution.epoch: when.day for solution, when in dated if when.day}):
        passed = levels_in(history, epoch)
        sentences = [
            words(f"history.there_{level}", points=listed(points, words))
            for level in reversed(LEVELS)
            if (points := [name for name, own in passed.items() if own == level])
        ]
        lines.append(" ".join([words("history.may_be_latest", epoch=epoch), *sentences]))
    if not lines and not set(DOUBT_CODES).isdisjoint(history.warning_codes):
        lines.append(words("history.dates_in_doubt"))
    return lines


def _shift_lines(history: History, words: Words) -> list[str]:
    latest = history.solutions[-1]
    lines = []
    if moved := significant_points(latest.points):
        largest = latest.points[moved[0]]
        key = "report.largest_unchecked" if largest.unchecked else "report.largest"
        lines.append(words(key, size=words.number(largest.size_mm, 2), point=moved[0]))
    if not set(large_shifts.CODES).isdisjoint(latest.warning_codes):
        lines.append(words("history.now_implausible"))
    if latest.suspects:
        lines.append(words("history.now_suspect"))
    if latest.moved:
        lines.append(words("report.moved", points=", ".join(latest.moved)))
    if lost := dict.fromkeys(each.point for each in history.point_series if not each.known[-1]):
        lines.append(words("history.now_undetermined", points=listed(lost, words)))
    return lines


def reason_text(reason: Reason, words: Words) -> str:
    least = LEAST_FOR_TREND if reason == Reason.TOO_FEW_FOR_TREND else LEAST_FOR_MODEL
    return words(f"declined.{reason}", least=least)


def _declined_lines(trends: Sequence[Trend], words: Words) -> list[str]:
    points = defaultdict(list)
    free = [each for each in trends if each.declined != Reason.HELD_BY_DATUM]
    for each in free:
        if each.declined:
            points[each.declined].append(each.point)
    return [
        reason_text(reason, words)
        + ("" if len(names) == len(free) else " " + words("history.concerns", points=listed(names, words)))
        for reason, names in points.items()
    ]


def _trend_lines(trends: Sequence[Trend], words: Words) -> list[str]:
    lines = []
    drifts = [(each, each.model.drift) for each in trends if each.model]
    rates = [(each, each.rate) for each in trends if each.rate and not each.model]
    for key, found in (("drift", drifts), ("trend", rates)):
        significant = [(each, rate) for each, rate in found if rate.significant]
        significant.sort(key=lambda pair: -abs(pair[1].mm_per_year))
        if significant:
            fastest, rate = significant[0]
            lines.append(
                words(
                    f"history.{key}",
                    points=listed((each.point for each, _ in significant), words),
                    point=fastest.point,
                    component=component_name(fastest.component, words),
                    rate=with_band(rate.mm_per_year, rate.band_mm_per_year, words),
                )
            )
        elif found and (key == "drift" or not drifts):
            lines.append(words(f"history.no_{key}"))
    predicted = [(each.point, each.latest) for each in trends if each.latest]
    predicted.sort(key=lambda pair: -abs(pair[1].departure_mm))
    if departing := [point for point, latest in predicted if latest.significant]:
        lines.append(words("history.departs", points=listed(departing, words)))
    elif predicted:
        lines.append(words("history.as_predicted"))
    return lines + _declined_lines(trends, words)


def state_now(history: History, words: Words) -> list[str]:
    """A doubt about the datum comes first, since all that follows rests on it."""
    return [
        *other_set_lines(history.solutions[-1:], words),
        _latest_line(history, words),
        *_limit_lines(history, words),
        *date_lines(history, words),
        *_shift_lines(history, words),
        *_trend_lines(history.trends, words),
    ]


def series_notes(history: History, words: Words) -> dict[str, list[str]]:
    """By point: where its series starts late, or has a break."""
    names = [each.epoch for each in history.solutions]
    labels = dict(zip(names, epoch_labels(history), strict=True))
    notes = defaultdict(list)
    for point in dict.fromkeys(each.point for each in history.point_series):
        own = history.series.get(point)
        first = next(each.epoch for each in history.solutions if point in each.points)
        if own and own.first_epoch:
            notes[point].append(
                words("history.counts_from", epoch=labels.get(own.first_epoch, own.first_epoch))
            )
        elif first != names[0]:
            notes[point].append(words("history.starts", epoch=labels[first]))
        for epoch in own.breaks if own else ():
            notes[point].append(words("history.break_before", epoch=labels.get(epoch, epoch)))
    return dict(notes)


def basis(history: History, words: Words) -> list[str]:
    """What the figures rest on."""
    points = defaultdict(list)
    for point, notes in series_notes(history, words).items():
        for note in notes:
            points[note].append(point)
    gaps = [f"{listed(names, words)}: {note}" for note, names in points.items()]
    return [*other_set_lines(history.solutions[:-1], words), *history_basis_lines(history, words), *gaps]


def warning_lines(history: History, words: Words) -> list[str]:
    """A warning that several epochs have word for word is given once, after their names."""
    places: dict[str, list[str]] = {}
    for warning in history.warnings:
        if isinstance(warning, Notice) and warning.key == "phrase.located":
            notice, where = warning.fields["notice"], warning.fields["where"]
            assert isinstance(notice, str)
            places.setdefault(worded([notice], words)[0], []).append(str(where))
        else:
            places.setdefault(worded([warning], words)[0], [])
    return [f"{listed(names, words)}: {text}" if names else text for text, names in places.items()]


def alarm_table(history: History, words: Words) -> TextTable:
    """A row for each point that ever passed a limit."""
    labels = epoch_labels(history)
    alarms = alarms_by_point(history)
    columns: dict[str, list[str]] = defaultdict(list)
    for each in alarms:
        shown = each.shown
        measure = component_name(shown.component, words)
        now = words(f"history_level.{each.now.level}") if each.now else words("history_level.none")
        if each.point not in history.solutions[-1].points:
            now = words("verdict.undetermined")
        cells = {
            "point": each.point,
            "now": now,
            "measure": words("history.change_of", component=measure) if shown.on == CHANGE else measure,
            "value": words.number(shown.value_mm, 2, signed=True),
            "limit": words.typeset(f"{shown.limit_mm:+g}"),
            "epoch": labels[shown.rank],
            **{
                f"first_{level}": labels[each.first_ranks[level]] if level in each.first_ranks else ""
                for level in LEVELS
            },
            "times": str(len(each.ranks)),
            "remark": " ".join(words(f"passed.{key}") for key in shown.remarks),
        }
        for key, cell in cells.items():
            columns[key].append(cell)
    texts = ("point", "now", "measure", "epoch", "first_warning", "first_alarm", "remark")
    return _table(words("history.alarms"), columns, texts, words)._replace(
        notes=[words("history.alarms_note")],
        levels={row: each.now.level for row, each in enumerate(alarms) if each.now},
    )


def is_notable(trend: Trend) -> bool:
    rate = trend.model.drift if trend.model else trend.rate
    return bool((rate and rate.significant) or (trend.latest and trend.latest.significant))


def reading_order(history: History) -> list[str]:
    """Points that passed a limit, drift or depart; then the other targets; then the rest."""
    names = [each.point for each in alarms_by_point(history)]
    names += [each.point for each in history.trends if is_notable(each)]
    with_series = dict.fromkeys(each.point for each in history.point_series)
    names += [name for name in history.network.with_role("target") if name in with_series]
    return list(dict.fromkeys([*names, *with_series]))


def trend_cells(trend: Trend, words: Words) -> dict[str, str]:
    """By the key of its column."""
    cells = dict.fromkeys(("rate", "drift", "water", "season", "scatter", "departure"), "")
    cells["rate"] = _rate_text(trend.rate, words)
    if model := trend.model:
        cells["drift"] = _rate_text(model.drift, words)
        if model.water_mm_per_m is not None and model.water_band_mm_per_m is not None:
            cells["water"] = with_band(model.water_mm_per_m, model.water_band_mm_per_m, words)
        if model.season_mm is not None:
            cells["season"] = words.number(model.season_mm, 2)
        cells["scatter"] = words.number(model.scatter_mm, 2)
    if latest := trend.latest:
        mark = " *" if latest.significant else "  "
        cells["departure"] = with_band(latest.departure_mm, latest.band_mm, words) + mark
    return {"point": trend.point, "component": component_name(trend.component, words), **cells}


def trend_notes(history: History, words: Words) -> list[str]:
    percent = words.typeset(f"{100 * history.solutions[-1].significance:g}")
    notes = [words("history.trend_note", percent=percent)]
    if any(each.model for each in history.trends):
        notes.append(words("history.model_note"))
    return notes


def trend_table(history: History, words: Words, only_notable: bool = False) -> TextTable:
    trends = [each for each in history.trends if each.rate and (is_notable(each) or not only_notable)]
    ranks = {name: rank for rank, name in enumerate(reading_order(history))}
    columns: dict[str, list[str]] = defaultdict(list)
    for trend in sorted(trends, key=lambda each: ranks[each.point]):
        for key, cell in trend_cells(trend, words).items():
            columns[key].append(cell)
    title = words("history.notable" if only_notable else "history.trends")
    return _table(title, columns, ("point", "component"), words)._replace(notes=trend_notes(history, words))
