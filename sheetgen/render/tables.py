"""Draws a table: its rules, headings, names, constants and formulas."""

from itertools import accumulate

from sheetgen.language import Words
from sheetgen.render.boxes import draw_box
from sheetgen.render.ink import MEDIUM_MM, THIN_MM, Align, Area, Ink, Pen, baseline_mm, bold, marked, regular
from sheetgen.render.page import Stationery
from sheetgen.worksheet.cells import Box, Constant, Text, spans
from sheetgen.worksheet.columns import halves
from sheetgen.worksheet.measures import CELL_LINE_MM, FONT_PT, MARGIN_MM, PADDING_MM
from sheetgen.worksheet.pages import Row, Table
from sheetgen.worksheet.panels import text_lines
from sheetgen.worksheet.prose import marked_width_mm, width_mm

_THIN = Pen(THIN_MM)
_MEDIUM = Pen(MEDIUM_MM)
_BETWEEN_RUNS = Pen(0.5)
_SHADE = 0.95  # behind constants, so that the white cells are those to write in
_ROUNDING_MM = 0.02  # so that a sum of widths never wraps a text sooner than the typesetter did
_LEAST_PADDING_MM = 0.5  # in the narrow columns of fixed-width pages


class TableDrawer:
    def __init__(self, ink: Ink, table: Table, stationery: Stationery, words: Words) -> None:
        self.ink = ink
        self.table = table
        self.stationery = stationery
        self.words = words
        self.edges_mm = list(accumulate(table.widths, initial=MARGIN_MM))
        self.has_boxes = any(row.has_box for row in table.rows)
        # For each column, the widest constant before the decimal mark, and the widest from the mark on.
        self.whole_mm = [0.0] * len(table.widths)
        self.fraction_mm = [0.0] * len(table.widths)
        self.halves: dict[Constant, tuple[str, str]] = {}
        for row in table.rows:
            for column, cell in enumerate(row.cells):
                if isinstance(cell, Constant):
                    whole, fraction = self.halves[cell] = halves(cell, words)
                    self.whole_mm[column] = max(self.whole_mm[column], self._width_mm(whole))
                    self.fraction_mm[column] = max(self.fraction_mm[column], self._width_mm(fraction))

    def _width_mm(self, text: str) -> float:
        return width_mm(text, False, self.table.size_pt)

    def draw(self, top_mm: float) -> None:
        table = self.table
        at_mm = top_mm
        for count, row in enumerate(table.rows):
            is_under_headings = count == table.opening and table.heading_mm > 0
            if is_under_headings:
                self._headings(at_mm)
                at_mm += table.heading_mm
            self._across(at_mm, _MEDIUM if row.heavy or is_under_headings else _THIN)
            self._row(row, at_mm)
            at_mm += row.height_mm
        self.ink.frame(Area(self.edges_mm[0], top_mm, self.edges_mm[-1], at_mm), _MEDIUM)

    def _across(self, at_mm: float, pen: Pen) -> None:
        self.ink.line(self.edges_mm[0], at_mm, self.edges_mm[-1], at_mm, pen)

    def _left_rule(self, area: Area, column: int) -> None:
        if column:
            starts_run = column % (len(self.table.widths) // self.table.runs) == 0
            self.ink.line(area.left, area.top, area.left, area.bottom, _BETWEEN_RUNS if starts_run else _THIN)

    def _headings(self, top_mm: float) -> None:
        self._across(top_mm, _MEDIUM)
        for column, heading in enumerate(self.table.headings):
            area = Area(
                self.edges_mm[column], top_mm, self.edges_mm[column + 1], top_mm + self.table.heading_mm
            )
            self._left_rule(area, column)
            lines = heading.split("\n")
            pieces = [bold(lines[0]), *map(regular, lines[1:])]
            self._lines(pieces, area.inset(_LEAST_PADDING_MM), "centre")

    def _lines(self, lines: list[list[tuple[str, str]]], area: Area, align: Align) -> None:
        anchor_mm = {"left": area.left, "centre": area.centre, "right": area.right}[align]
        # Raised a little, as descenders need more room than capitals leave.
        first_mm = area.middle - (len(lines) - 1) * CELL_LINE_MM / 2 - 0.15
        for count, pieces in enumerate(lines):
            baseline = baseline_mm(first_mm + count * CELL_LINE_MM, FONT_PT)
            self.ink.write(pieces, anchor_mm, baseline, FONT_PT, align, area.width)

    def _row(self, row: Row, top_mm: float) -> None:
        edges_mm = self.edges_mm
        if row.is_line and row.has_box:
            edges_mm = [*edges_mm[:-2], edges_mm[-1] - self.table.line_box_mm, edges_mm[-1]]
        for start, end in spans(row.cells):
            cell = row.cells[start]
            area = Area(edges_mm[start], top_mm, edges_mm[end], top_mm + row.height_mm)
            self._left_rule(area, start)
            if isinstance(cell, Constant):
                self._constant(cell, area, start)
            elif isinstance(cell, Box):
                blank = self.stationery.blanks[cell.label]
                written = self.stationery.written.get(cell.label, "")
                draw_box(self.ink, area, blank, cell.heavy, written, self.words)
            elif isinstance(cell, Text):
                before_box = end < len(row.cells) and isinstance(row.cells[end], Box)
                self._text(cell, area, leads_to_box=before_box and (row.is_line or end - start > 1))
            elif isinstance(cell, str) and cell:
                self._name(cell, area)

    def _text(self, text: Text, area: Area, leads_to_box: bool) -> None:
        """Words that run across the table stand close to the box that they speak of."""
        lines = text_lines(text, area.width + _ROUNDING_MM)
        inner = area.inset(PADDING_MM)
        if leads_to_box and lines:
            widest_mm = max(marked_width_mm(line, FONT_PT) for line in lines)
            inner = inner._replace(left=max(inner.right - widest_mm - 0.8, inner.left))
        self._lines([marked(line) for line in lines], inner, "left")

    def _name(self, text: str, area: Area) -> None:
        size_pt = self.table.size_pt
        padding_mm = min(max((area.width - self._width_mm(text)) / 2, _LEAST_PADDING_MM), PADDING_MM)
        inner = area.inset(padding_mm)
        self.ink.write(
            regular(text), inner.left, baseline_mm(area.middle, size_pt), size_pt, room_mm=inner.width
        )

    def _constant(self, constant: Constant, area: Area, column: int) -> None:
        """The column's figures are centred as one body, with their decimal marks in one file."""
        if self.has_boxes:
            self.ink.fill(area, _SHADE)
        whole, fraction = self.halves[constant]
        body_mm = self.whole_mm[column] + self.fraction_mm[column]
        narrowing = min((area.width - 2 * _LEAST_PADDING_MM) / body_mm, 1.0)
        mark_mm = area.centre + narrowing * (body_mm / 2 - self.fraction_mm[column])
        left_mm = mark_mm - narrowing * self._width_mm(whole)
        room_mm = narrowing * self._width_mm(whole + fraction) if narrowing < 1 else 0.0
        size_pt = self.table.size_pt
        self.ink.write(
            regular(whole + fraction), left_mm, baseline_mm(area.middle, size_pt), size_pt, room_mm=room_mm
        )
