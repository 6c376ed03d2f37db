"""Fits a table to the page's width: in runs side by side, whole, or cut into panels."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from sheetgen.language import Words
from sheetgen.worksheet import measures
from sheetgen.worksheet.blank import Blank
from sheetgen.worksheet.cells import RUN_ON, Box, Cell, RunOn, Text, spanning, spans
from sheetgen.worksheet.columns import BOX_COMFORT_MM, Columns, least_box_mm
from sheetgen.worksheet.content import Block, Line, Tabulation
from sheetgen.worksheet.measures import CELL_LINE_MM, FONT_PT, PADDING_MM
from sheetgen.worksheet.pages import Row, Table
from sheetgen.worksheet.prose import wrapped

LARGE_PT = 9.0  # for names and constants, where the width allows
# The larger type must leave this share of the width for the boxes to grow into.
SPARE_FOR_LARGE_TYPE = 0.08
LINE_BOX_MM = 28.0
WIDEST_LINE_BOX_MM = 48.0


class SetBlock(NamedTuple):
    """A block with its heights known. Its rows are not yet side by side."""

    opening: list[Row]
    rows: list[Row]
    closing: list[Row]
    odd_depth: bool = False


class Panel(NamedTuple):
    frame: Table  # with no rows
    blocks: list[SetBlock]

    def arranged(self, block: SetBlock) -> list[Row]:
        return [*block.opening, *side_by_side(block.rows, self.frame.runs, block.odd_depth), *block.closing]


def height_mm(rows: Sequence[Row]) -> float:
    return sum(row.height_mm for row in rows)


def text_lines(text: Text, cell_mm: float) -> list[str]:
    return wrapped(text.text, cell_mm - 2 * PADDING_MM, FONT_PT)


def _depth(rows: int, runs: int, is_odd: bool) -> int:
    depth = math.ceil(rows / runs)
    return depth + 1 if is_odd and depth % 2 == 0 and depth < rows else depth


def side_by_side(rows: list[Row], runs: int, odd_depth: bool = False) -> list[Row]:
    """To be read downwards."""
    if runs == 1 or not rows:
        return rows
    depth = _depth(len(rows), runs, odd_depth)
    nothing = Row(spanning("", len(rows[0].cells)), 0.0)
    padded = rows + [nothing] * (depth * runs - len(rows))
    levels = (padded[level::depth] for level in range(depth))
    return [
        Row([cell for row in level for cell in row.cells], max(row.height_mm for row in level))
        for level in levels
    ]


def _texts(cells: Sequence[Cell], widths: Sequence[float]) -> Iterator[list[str]]:
    for start, end in spans(cells):
        if isinstance(cell := cells[start], Text):
            yield text_lines(cell, sum(widths[start:end]))


def _row(cells: Sequence[Cell], widths: Sequence[float]) -> Row:
    lines = max(map(len, _texts(cells, widths)), default=1)
    if any(isinstance(cell, Box) for cell in cells):
        needed_mm = measures.BLANK_ROW_MM if lines <= 2 else lines * CELL_LINE_MM + 1.2
    else:
        needed_mm = measures.PRINTED_ROW_MM + max(lines - 1, 0) * CELL_LINE_MM
    return Row(list(cells), round(needed_mm, 2))


def _line_row(line: Line, frame: Table) -> Row:
    columns = len(frame.widths)
    text = Text(line.text)
    if not line.label:
        height = _row([text], [sum(frame.widths)]).height_mm
        return Row(spanning(text, columns), height + 0.6, is_line=True)
    box = Box(line.label, line.heavy)
    height = _row([text, box], [sum(frame.widths) - frame.line_box_mm, frame.line_box_mm]).height_mm
    return Row([*spanning(text, columns - 1), box], height, is_line=True)


def _cut(cells: Sequence[Cell], columns: Sequence[int]) -> list[Cell]:
    """Words that run on from a column of an earlier panel are repeated."""
    origin = {column: start for start, end in spans(cells) for column in range(start, end)}
    cut: list[Cell] = []
    for count, column in enumerate(columns):
        cell = cells[origin[column]]
        if count and origin[columns[count - 1]] == origin[column]:
            cut.append(RUN_ON)
        elif isinstance(cells[column], RunOn) and not isinstance(cell, str | Text):
            cut.append("")
        else:
            cut.append(cell)
    return cut


class Fitter:
    def __init__(self, room_mm: float, blanks: Mapping[str, Blank], words: Words) -> None:
        self.room_mm = room_mm
        self.blanks = blanks
        self.words = words

    def panels(self, table: Tabulation) -> list[Panel]:
        rows = [row for block in table.blocks for row in block.rows]
        columns = Columns(table.headings, rows, self.blanks, self.words)
        if columns.least_mm <= self.room_mm:
            return [self._panel(table, columns)]
        panels = []
        cuts = columns.panels(table.keys, self.room_mm)
        for chosen in cuts:
            blocks = [
                Block(
                    [_cut(row, chosen) for row in block.rows],
                    block.closing if chosen is cuts[-1] else (),
                    block.opening if chosen is cuts[0] else (),
                )
                for block in table.blocks
            ]
            headings = [table.headings[column] for column in chosen]
            own = Columns(headings, [row for block in blocks for row in block.rows], self.blanks, self.words)
            panels.append(self._panel(replace(table, headings=headings, blocks=blocks, across=1), own))
        return panels

    def _runs(self, table: Tabulation, columns: Columns) -> int:
        longest = max(len(block.rows) for block in table.blocks)
        for runs in range(min(table.across, longest, int(self.room_mm / columns.least_mm)), 1, -1):
            widths = columns.widths_mm(self.room_mm / runs, fill=True)
            texts = (text for block in table.blocks for row in block.rows for text in _texts(row, widths))
            if all(len(lines) <= 2 for lines in texts):
                # No run stays empty.
                is_odd = any(map(self._is_one_controlled_column, table.blocks))
                return math.ceil(longest / _depth(longest, runs, is_odd))
        return 1

    def _panel(self, table: Tabulation, columns: Columns) -> Panel:
        runs = self._runs(table, columns)
        run_mm = self.room_mm / runs
        rows = [row for block in table.blocks for row in block.rows]
        lines = [line for block in table.blocks for line in (*block.opening, *block.closing)]
        wanted_mm = sum(max(column.least_mm, column.unwrapped_mm) for column in columns.each)
        if wanted_mm <= run_mm * (1 - SPARE_FOR_LARGE_TYPE):
            large = Columns(table.headings, rows, self.blanks, self.words, LARGE_PT)
            columns = large if large.least_mm <= run_mm * (1 - SPARE_FOR_LARGE_TYPE) else columns
        has_box = any(isinstance(cell, Box) for row in rows for cell in row)
        has_text = any(isinstance(cell, Text) for row in rows for cell in row)
        is_wide = has_box or has_text or bool(lines) or runs > 1 or wanted_mm > run_mm / 2
        widths = columns.widths_mm(run_mm, fill=is_wide)
        headings = list(table.headings) * runs
        depth = max(heading.count("\n") + 1 for heading in headings)
        frame = Table(
            headings,
            widths * runs,
            [],
            heading_mm=round(depth * CELL_LINE_MM + 1.6, 2) if any(headings) and rows else 0.0,
            size_pt=columns.size_pt,
            runs=runs,
            line_box_mm=self._line_box_mm(lines, widths[-1] if rows else 0.0),
        )
        blocks = [
            SetBlock(
                [_line_row(line, frame) for line in block.opening],
                [_row(row, widths) for row in block.rows],
                [_line_row(line, frame) for line in block.closing],
                self._is_one_controlled_column(block),
            )
            for block in table.blocks
        ]
        return Panel(frame, blocks)

    def _is_one_controlled_column(self, block: Block) -> bool:
        """A control's signs alternate down the rows, so runs of odd depth give neighbours opposite ones."""
        boxes = [[cell.label for cell in row if isinstance(cell, Box)] for row in block.rows]
        is_controlled = any(
            line.label and self.blanks[line.label].role == "control" for line in block.closing
        )
        return is_controlled and all(len(own) == 1 and self.blanks[own[0]].role != "test" for own in boxes)

    def _line_box_mm(self, lines: Sequence[Line], last_column_mm: float) -> float:
        """That of the last column if it will do, so that the boxes stand in one file."""
        least_mm = max((least_box_mm(self.blanks[line.label]) for line in lines if line.label), default=0.0)
        if least_mm <= last_column_mm <= WIDEST_LINE_BOX_MM:
            return last_column_mm
        return round(max(least_mm + BOX_COMFORT_MM / 2, LINE_BOX_MM), 2)
