"""A history as a PDF: the state now and the alarms, then the figures, the trends and the tables."""

from collections.abc import Sequence
from itertools import zip_longest
from pathlib import Path

from reportlab.graphics.shapes import Drawing, Group
from reportlab.lib.units import mm

from sheetgen.adjustment.history import History
from sheetgen.language import words_for
from sheetgen.network.structure import LEVELS
from sheetgen.render.fonts import REGULAR
from sheetgen.reports import history_summary as summary
from sheetgen.reports.deflection import deflection_charts, stacked_drawings
from sheetgen.reports.epoch import network_files
from sheetgen.reports.history_alarms import levels_now
from sheetgen.reports.history_charts import PointCharts
from sheetgen.reports.kit.chart import Chart, legend
from sheetgen.reports.kit.pages import Document, file_hashes
from sheetgen.reports.kit.table import Column
from sheetgen.reports.origin import origin_phrase

HEADING_MM = 30.0  # with its note and legend
DEFLECTION_MM = (40.0, 80.0)  # the least and the most height of a chart
POINT_CHART_MM = 34.0
LEGEND_MM = 10.0  # two rows
NOTED_HEADING_MM = 22.0
TIME_SHARE = 0.68  # of the width, beside the chart against the water level
GAP_MM = 3.0
MOST_EPOCHS_TABULATED = 6
MOST_COLUMNS_PACKED = 3  # as for trends with no model


def _table(document: Document, content: summary.TextTable) -> None:
    if content.rows:
        document.heading(content.title, 45)
        for note in content.notes:
            document.note(note)
        columns = [Column(each, at not in content.numeric) for at, each in enumerate(content.headings)]
        if len(columns) <= MOST_COLUMNS_PACKED:
            document.packed_table(columns, content.rows)
        else:
            document.table(columns, content.rows, content.levels)


def _opening(document: Document, history: History) -> None:
    words = document.words
    document.title_block(history.network.name)
    document.heading(words("history.state"))
    gravest = max(levels_now(history).values(), key=LEVELS.index, default="")
    document.panel(summary.state_now(history, words), gravest)
    _table(document, summary.alarm_table(history, words))
    document.heading(words("history.basis"))
    document.bullets(summary.basis(history, words))
    if warnings := summary.warning_lines(history, words):
        document.heading(words("report.warnings"))
        document.bullets(warnings)
    _table(document, summary.trend_table(history, words, only_notable=True))


def _deflection(document: Document, history: History) -> None:
    words = document.words
    for component, charts in deflection_charts(
        history.solutions, summary.epoch_labels(history), history.thresholds_mm, words
    ).items():
        least_mm, most_mm = DEFLECTION_MM
        height_mm = min(max((document.height_mm - HEADING_MM) / len(charts), least_mm), most_mm)
        document.heading(words(f"figure.title_{component}"), HEADING_MM + len(charts) * height_mm)
        sign = words(f"figure.sign_{component}", origin=origin_phrase(history.network, words))
        document.note(f"{sign} {words('history.deflection_note')}")
        for drawing in stacked_drawings(charts, document.width_mm, height_mm, words):
            document.figure(drawing)


def _row(document: Document, left: Chart, right: Chart | None, share: float, height_mm: float) -> Drawing:
    left_mm = share * document.width_mm
    row = Drawing(document.width_mm * mm, height_mm * mm, initialFontName=REGULAR)
    row.add(left.drawing(left_mm - GAP_MM, height_mm - 1, document.words))
    if right:
        moved = Group(right.drawing(document.width_mm - left_mm, height_mm - 1, document.words))
        moved.translate(left_mm * mm, 0)
        row.add(moved)
    return row


def _points(document: Document, history: History) -> None:
    """Every page has the legend and the water level, to read its points against."""
    words = document.words
    charts = PointCharts(history, words)
    over_time = {point: charts.against_time(point) for point in summary.reading_order(history)}
    pairs: list[tuple[Chart, Chart | None]]
    if charts.has_levels:
        pairs = [(chart, charts.against_level(point, chart)) for point, chart in over_time.items()]
    else:
        every = list(over_time.values())
        pairs = list(zip_longest(every[::2], every[1::2]))
    share = TIME_SHARE if charts.has_levels else 0.5
    head = []
    if charts.has_levels:
        water = charts.condition(words("report.water_level"), charts.levels_m.tolist())
        head.append(_row(document, water, None, share, POINT_CHART_MM))
    head_mm = LEGEND_MM + len(head) * POINT_CHART_MM
    room_mm = document.height_mm - head_mm
    count = min(int((room_mm - NOTED_HEADING_MM) / POINT_CHART_MM), len(pairs))
    document.heading(words("history.points"), NOTED_HEADING_MM + head_mm + count * POINT_CHART_MM)
    document.note(words("history.points_note"))
    while pairs:
        on_page = pairs[:count]
        entries = [entry for pair in on_page for chart in pair if chart for entry in chart.legend_entries()]
        document.story += [legend(entries, document.width_mm), *head]
        document.story += [_row(document, *pair, share, POINT_CHART_MM) for pair in on_page]
        pairs = pairs[count:]
        count = int(room_mm / POINT_CHART_MM)
        if pairs:
            document.new_page()


def _epochs(document: Document, history: History) -> None:
    words = document.words
    temperatures_c = [each.temperature_c for each in history.conditions]
    has_temperatures = any(each is not None for each in temperatures_c)
    document.heading(words("history.epochs"), 70 if has_temperatures else 30)
    if has_temperatures:
        chart = PointCharts(history, words).condition(words("report.temperature"), temperatures_c)
        document.figure(_row(document, chart, None, 1.0, POINT_CHART_MM))

    def numbers(values: Sequence[float | None], decimals: int) -> list[str]:
        return ["" if each is None else words.number(each, decimals) for each in values]

    solutions = history.solutions
    columns = {
        Column(words("history_column.epoch"), True): [each.epoch for each in solutions],
        Column(words("history_column.date"), True): [str(each.day or "") for each in history.conditions],
        Column(words("report.water_level")): numbers([each.water_level_m for each in history.conditions], 2),
        Column(words("report.temperature")): numbers(temperatures_c, 1),
        Column(words("history_column.m0")): numbers(
            [None if each.m0 is None else each.m0 / each.m0_expected for each in solutions], 2
        ),
        Column(words("history_column.moved"), True): [", ".join(each.moved) for each in solutions],
    }
    given = {column: cells for column, cells in columns.items() if any(cells)}
    document.table(list(given), list(zip(*given.values(), strict=True)))


def _shifts(document: Document, history: History) -> None:
    words = document.words
    labels = summary.epoch_labels(history)
    ranks = range(len(labels)) if len(labels) <= MOST_EPOCHS_TABULATED else [len(labels) - 1]
    series = {(each.point, each.component): each for each in history.point_series}
    components = list(dict.fromkeys(component for _, component in series))

    def shift(point: str, component: str, rank: int) -> str:
        own = series.get((point, component))
        if own is None or not own.known[rank]:
            return ""
        return summary.with_band(own.shift_mm[rank], own.band_mm[rank], words)

    def verdict(point: str, rank: int) -> str:
        found = history.solutions[rank].points.get(point)
        if found is None:
            return words("verdict.undetermined")
        marks = [
            mark + "".join(axes)
            for mark, axes in (("*", found.unchecked), ("~", found.weakly_checked))
            if axes
        ]
        return " ".join([words(f"verdict.{found.verdict}"), *marks])

    document.heading(words("history.shifts" if len(ranks) == len(labels) else "history.latest_shifts"), 45)
    shown = [point for rank in ranks for point in history.solutions[rank].points.values()]
    notes = [words("history.shifts_note")]
    if any(point.unchecked for point in shown):
        notes.append(words("report.unchecked_mark"))
    if any(point.weakly_checked for point in shown):
        notes.append(words("report.weakly_checked_mark"))
    document.note(" ".join(notes))
    document.packed_table(
        [
            Column(words("history_column.point"), True),
            Column(words("history_column.epoch"), True),
            *(Column(summary.component_name(each, words)) for each in components),
            Column(words("history_column.verdict"), True),
        ],
        [
            [point, labels[rank], *(shift(point, each, rank) for each in components), verdict(point, rank)]
            for point in dict.fromkeys(point for point, _ in series)
            for rank in ranks
        ],
    )


def write_pdf(
    path: Path, history: History, lang: str, paper: str, pack_hash: str, inputs: Sequence[Path]
) -> None:
    words = words_for(lang)
    hashes = file_hashes([*network_files(history.network), *inputs])
    document = Document(words("report.history"), history.network.name, lang, paper, hashes, pack_hash)
    _opening(document, history)
    _deflection(document, history)
    _points(document, history)
    _table(document, summary.trend_table(history, words))
    _epochs(document, history)
    _shifts(document, history)
    document.save(path)
