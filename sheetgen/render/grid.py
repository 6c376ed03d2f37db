"""Fits all the tables of a form onto the one set of columns that a worksheet has.

Each column of a table takes a pair of the sheet's: a blank's label stands in the first and its value in the
second. A column of words runs on over as many pairs as it needs, so that it does not widen the others.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from sheetgen.notation import fixed
from sheetgen.worksheet import measures
from sheetgen.worksheet.blank import Blank
from sheetgen.worksheet.cells import RUN_ON, Box, Cell, Constant, spans
from sheetgen.worksheet.pages import Form, Table

# Widths are in the spreadsheet's unit: one digit of its default font.
HAIRLINE = 0.3
PER_CHARACTER = 0.95
PER_LABEL_CHARACTER = 0.78


class Need(NamedTuple):
    label: float = HAIRLINE
    value: float = HAIRLINE
    has_numbers: bool = False

    def joined(self, other: "Need") -> "Need":
        return Need(
            max(self.label, other.label), max(self.value, other.value), self.has_numbers or other.has_numbers
        )


def _need(entry: Cell, blanks: Mapping[str, Blank]) -> Need:
    if isinstance(entry, Box):
        writing = measures.places(blanks[entry.label].size) + 2
        return Need(PER_LABEL_CHARACTER * (len(entry.label) + 0.7), PER_CHARACTER * writing, True)
    if isinstance(entry, Constant):
        figures = len(fixed(abs(entry.value), entry.decimals))
        return Need(value=PER_CHARACTER * (figures + 2), has_numbers=True)
    return Need(value=PER_CHARACTER * (len(entry) + 1 if isinstance(entry, str) else 1))


def heading_text(heading: str) -> str:
    return heading.replace("\n", " ").strip()


def _needs(table: Table, blanks: Mapping[str, Blank]) -> list[Need]:
    needs = [_need(heading_text(heading), blanks) for heading in table.headings]
    for entries in (row.cells for row in table.rows if not row.is_line):
        for start, end in spans(entries):
            if end - start == 1 or not isinstance(entries[start], str):
                needs[start] = needs[start].joined(_need(entries[start], blanks))
    return needs


class Grid:
    def __init__(self, form: Form, blanks: Mapping[str, Blank]) -> None:
        self._pairs = [Need(7, 10, True)]
        self._spans: dict[int, list[int]] = {}
        tables = [part for page in form.pages for part in page.parts if isinstance(part, Table)]
        for table in sorted(tables, key=lambda each: -len(each.rows) * len(each.widths)):
            spans = self._spans[id(table)] = []
            for need in _needs(table, blanks):
                spans.append(self._place(need, sum(spans)))

    def _place(self, need: Need, start: int) -> int:
        """Makes room for a column that starts at this pair, and returns how many pairs it takes."""
        if start == len(self._pairs):
            self._pairs.append(Need())
        if need.has_numbers:
            self._pairs[start] = self._pairs[start].joined(need)
            return 1
        end, lacking = start + 1, need.value - self._pairs[start].value
        while lacking > 3 and end < len(self._pairs):
            lacking -= self._pairs[end].label + self._pairs[end].value
            end += 1
        last = self._pairs[end - 1]
        self._pairs[end - 1] = last._replace(value=last.value + max(lacking, 0))
        return end - start

    @property
    def widths(self) -> list[float]:
        return [width for pair in self._pairs for width in (pair.label, pair.value)]

    def spread(self, table: Table, entries: Sequence[Cell]) -> list[Cell]:
        """A row of the table, with one entry for each pair."""
        spans = self._spans[id(table)]
        return [
            each
            for entry, span in zip(entries, spans, strict=True)
            for each in (entry, *[RUN_ON] * (span - 1))
        ]
