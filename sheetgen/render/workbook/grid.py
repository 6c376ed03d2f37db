"""Fits all the tables of a tab onto the one set of columns that it has.

Each column of a table takes a pair of the tab's: a blank's label stands in the first and its value in the
second. A column of words runs on over as many pairs as it needs, so that it does not widen the others.
"""

from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import NamedTuple

from sheetgen.notation import fixed
from sheetgen.render.workbook.styles import FONT_PT, LABEL_PT
from sheetgen.render.workbook.tab import SIDE_PADDING_MM, mention
from sheetgen.worksheet import measures
from sheetgen.worksheet.blank import Blank
from sheetgen.worksheet.cells import Box, Cell, Constant, Text, spans
from sheetgen.worksheet.pages import Table
from sheetgen.worksheet.prose import marked_width_mm, width_mm

DIGIT_MM = 1.85
LEAST_TAB_MM = 190.0  # a page's width, which the instructions were written for
LONGEST_LINE_MM = 50.0  # longer text in a cell wraps
HAIRLINE_MM = 0.3
# Words that lack no more than this widen their last column, and take no further one.
WORTH_A_COLUMN_MM = 6.0


class Need(NamedTuple):
    label_mm: float = HAIRLINE_MM
    value_mm: float = 0.0
    words_mm: float = 0.0  # across both

    def joined(self, other: "Need") -> "Need":
        return Need(*map(max, self, other))

    @property
    def whole_mm(self) -> float:
        return max(self.label_mm + self.value_mm, self.words_mm)


def _words(text_mm: float) -> Need:
    return Need(words_mm=min(text_mm, LONGEST_LINE_MM) + 2 * SIDE_PADDING_MM)


def _need(cell: Cell, blanks: Mapping[str, Blank]) -> Need:
    if isinstance(cell, Box):
        figures = measures.places(blanks[cell.label].size) + 1.5
        return Need(width_mm(mention(cell.label), False, LABEL_PT) + 0.5, DIGIT_MM * figures)
    if isinstance(cell, Constant):
        return Need(value_mm=DIGIT_MM * (len(fixed(abs(cell.value), cell.decimals)) + 2.5))
    if isinstance(cell, Text):
        return _words(marked_width_mm(cell.text, FONT_PT))
    if isinstance(cell, str):
        return _words(width_mm(mention(cell) if cell in blanks else cell, False, FONT_PT))
    return Need()


def _needs(table: Table, blanks: Mapping[str, Blank]) -> list[Need]:
    needs = [
        _words(max(width_mm(line, True, FONT_PT) for line in heading.split("\n")))
        for heading in table.headings
    ]
    for cells in (row.cells for row in table.rows if not row.is_line):
        for start, end in spans(cells):
            if end - start == 1 or isinstance(cells[start], Box | Constant):
                needs[start] = needs[start].joined(_need(cells[start], blanks))
    return needs


class Grid:
    """The box that ends a line across a table stands in the last pair."""

    def __init__(self, tables: Sequence[Table], blanks: Mapping[str, Blank]) -> None:
        self._pairs: list[Need] = []
        self._edges: dict[int, list[int]] = {}
        for table in sorted(tables, key=lambda each: -len(each.rows) * len(each.widths)):
            taken: list[int] = []
            for need in _needs(table, blanks):
                taken.append(self._place(need, sum(taken)))
            self._edges[id(table)] = [2 * pairs for pairs in accumulate(taken, initial=0)]
        ending = Need()
        for cell in (row.cells[-1] for table in tables for row in table.rows if row.is_line):
            if isinstance(cell, Box):
                ending = ending.joined(_need(cell, blanks))
        spare_mm = LEAST_TAB_MM - sum(pair.whole_mm for pair in self._pairs)
        if spare_mm > 0:
            self._pairs += [Need(words_mm=spare_mm - ending.whole_mm), Need()]
        self._pairs[-1] = self._pairs[-1].joined(ending)

    def _place(self, need: Need, start: int) -> int:
        """Makes room for a column that starts at this pair, and returns how many pairs it takes."""
        pairs = self._pairs
        if start == len(pairs):
            pairs.append(Need())
        if need.value_mm:
            pairs[start] = pairs[start].joined(need)
            return 1
        end = start + 1
        lacking_mm = need.words_mm - pairs[start].whole_mm
        while lacking_mm > WORTH_A_COLUMN_MM and end < len(pairs):
            lacking_mm -= pairs[end].whole_mm
            end += 1
        pairs[end - 1] = pairs[end - 1].joined(Need(words_mm=pairs[end - 1].whole_mm + lacking_mm))
        return end - start

    @property
    def widths_mm(self) -> list[float]:
        return [width for pair in self._pairs for width in (pair.label_mm, pair.whole_mm - pair.label_mm)]

    def edges(self, table: Table) -> list[int]:
        """The tab's column at which each of the table's starts, and the one after the last."""
        return self._edges[id(table)]
