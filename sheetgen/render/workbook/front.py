"""The tab that a workbook opens on: what to do, the verdict, the results and the fixed points."""

from collections.abc import Sequence

from xlsxwriter import Workbook

from sheetgen.render.workbook import styles
from sheetgen.render.workbook.alerts import LINES_OF_VERDICT, verdict_row
from sheetgen.render.workbook.boxes import Boxes
from sheetgen.render.workbook.tab import PIXELS_PER_MM, Spot, Tab, mention
from sheetgen.worksheet.decisions import Decisions
from sheetgen.worksheet.pack import Pack
from sheetgen.worksheet.prose import plain

POINT_MM = 30.0
PAIR_MM = (13.0, 16.0)  # a label and its value
WIDTH_MM = 230.0
PIXELS_PER_ROW = 21
LEGEND_ROWS = 2
CHART_GAP_PIXELS = 12
SERIES_COLOURS = ("#1F4E79", "#F4A460", "#70AD47", "#7F7F7F")  # of unlike lightness, for a grey print


def _axes(pack: Pack) -> list[str]:
    return list(dict.fromkeys(blank.shift.axis for blank in pack.results if blank.shift))


def front_widths_mm(pack: Pack) -> list[float]:
    """The point, a pair of columns for each axis, and room for the chart. The fixed points take two pairs."""
    widths = [POINT_MM]
    for _ in range(max(len(_axes(pack)), 2)):
        widths += PAIR_MM
    return [*widths, WIDTH_MM - sum(widths)]


class FrontTab:
    """It keeps the places of what only a live workbook fills in."""

    def __init__(self, tab: Tab, pack: Pack, boxes: Boxes) -> None:
        self.tab = tab
        self.pack = pack
        self.boxes = boxes
        self.words = pack.words
        self.decisions = Decisions(pack)
        self.verdict: list[Spot] = []
        self.results: dict[str, Spot] = {}  # by label
        self.names: dict[str, Spot] = {}  # by fixed point
        self.findings: dict[str, Spot] = {}  # by fixed point

    def write(self, book: Workbook, readings_tab: str) -> None:
        tab = self.tab
        words = self.words
        kind = "live" if self.boxes.live else "key" if tab.stationery.is_key else "blank"
        tab.paragraph(plain(f"{tab.stationery.name}: {words(f'front.{kind}_title')}"), styles.TITLE)
        tab.paragraph(words(f"front.{kind}", readings=readings_tab))
        tab.link(words("front.to_readings", readings=readings_tab), readings_tab)
        tab.paragraph(words("front.legend"), styles.SMALL)
        if self.boxes.live:
            self._caption("verdict")
            self.verdict = [verdict_row(tab) for _ in range(LINES_OF_VERDICT)]
        self._write_results(book)
        if self.decisions.labels:
            self._write_decisions()

    def _caption(self, key: str) -> None:
        self.tab.gap()
        self.tab.paragraph(self.words(f"front.{key}"), styles.CAPTION)

    def _write_headings(self, of_pairs: Sequence[str]) -> None:
        self.tab.text(self.words("front.point"), 0, 1, styles.HEADING)
        for rank, heading in enumerate(of_pairs):
            self.tab.text(heading, 1 + 2 * rank, 3 + 2 * rank, styles.HEADING)
        self.tab.end_row()

    def _write_results(self, book: Workbook) -> None:
        tab = self.tab
        axes = _axes(self.pack)
        labels: dict[str, dict[str, str]] = {}
        for blank in self.pack.results:
            if blank.shift:
                labels.setdefault(blank.shift.point, {})[blank.shift.axis] = blank.label
        self._caption("results")
        heading_row = tab.row
        self._write_headings([f"d{axis}, mm" for axis in axes])
        for point, own in labels.items():
            tab.text(point, 0, 1, styles.CELL)
            for axis, label in own.items():
                column = 1 + 2 * axes.index(axis)
                if self.boxes.live:
                    tab.at(column).put(mention(label), styles.label_style(self.pack.blanks[label]))
                    self.results[label] = tab.at(column + 1)
                else:
                    self.boxes.place_in_front(label, tab, column)
            tab.end_row()
        if self.boxes.live and labels:
            self._draw_chart(book, heading_row, len(labels), len(axes))

    def _draw_chart(self, book: Workbook, heading_row: int, points: int, axes: int) -> None:
        """Bars beside the table, each level with its own row."""
        tab = self.tab
        first = heading_row + 1
        last = heading_row + points
        chart = book.add_chart({"type": "bar"})
        for rank in range(axes):
            column = 2 + 2 * rank
            series = {
                "name": [tab.name, heading_row, column - 1],
                "categories": [tab.name, first, 0, last, 0],
                "values": [tab.name, first, column, last, column],
                "fill": {"color": SERIES_COLOURS[rank % len(SERIES_COLOURS)]},
                "gap": 50,
            }
            chart.add_series(series)
        font = {"name": styles.FONT, "size": 8}
        grid = {"visible": True, "line": {"color": "#D9D9D9"}}
        chart.set_title({"none": True})
        chart.set_legend({"position": "bottom", "font": font})
        chart.set_y_axis({"reverse": True, "label_position": "low", "interval_unit": 1, "num_font": font})
        chart.set_x_axis({"num_font": font, "num_format": "General", "major_gridlines": grid})
        rows = 1 + points + LEGEND_ROWS
        chart.set_plotarea({"layout": {"x": 0.15, "y": 1 / rows, "width": 0.8, "height": points / rows}})
        width = round(tab.widths_mm[-1] * PIXELS_PER_MM) - 2 * CHART_GAP_PIXELS
        chart.set_size({"width": width, "height": rows * PIXELS_PER_ROW})
        placing = {"x_offset": CHART_GAP_PIXELS, "description": self.words("front.results")}
        tab.sheet.insert_chart(heading_row, tab.columns - 1, chart, placing)
        while tab.row < heading_row + rows:
            tab.end_row()

    def _write_decisions(self) -> None:
        tab = self.tab
        decisions = self.decisions
        live = self.boxes.live
        self._caption("fixed")
        if live:
            tab.paragraph(self.words("front.own_ticks" if decisions.ticks else "front.own_choice"))
        for label in filter(None, (decisions.accepted, decisions.choice)):
            tab.text(self.pack.blanks[label].name, 0, 3, styles.CELL)
            self._place_decision(label, 3)
            tab.end_row()
        ticks = {decisions.point_of(tick): tick for tick in decisions.ticks}
        keys = [key for key, is_shown in (("finding", live and decisions.tests), ("tick", ticks)) if is_shown]
        if not keys:
            return
        self._write_headings([self.words(f"front.{key}") for key in keys])
        for point in ticks or decisions.points:
            tab.text(point, 0, 1, styles.CELL)
            self.names[point] = tab.at(0)
            if live:
                self.findings[point] = tab.joined(1, 3, styles.CELL)
            if ticks:
                self._place_decision(ticks[point], 1 + 2 * keys.index("tick"))
            tab.end_row()

    def _place_decision(self, label: str, column: int) -> None:
        largest = int(self.pack.blanks[label].limit or 0)
        rule = {
            "validate": "integer",
            "criteria": "between",
            "minimum": 0,
            "maximum": largest,
            "error_message": self.words("typing.whole", largest=largest),
        }
        self.boxes.place_in_front(label, self.tab, column).validate(rule)
