"""The widths of a table's columns."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from sheetgen.language import Words
from sheetgen.worksheet import measures
from sheetgen.worksheet.blank import Blank, Size
from sheetgen.worksheet.cells import Box, Cell, Constant, RunOn, Text
from sheetgen.worksheet.measures import FONT_PT, PADDING_MM
from sheetgen.worksheet.prose import marked_width_mm, width_mm

# Narrower than this, a formula has one term to a line.
NARROWEST_TEXT_MM = 42.0
# What a box and a printed column gain, where there is room, before a Text takes the rest.
BOX_COMFORT_MM = 9.0
PRINT_COMFORT_MM = 3.0
_SHARE_FOR_TWO_LINES = 0.65  # of a text's width; more than half, as it breaks between words
_LONG_LABEL = "R.000"  # for a box that is not yet made
_BOTH_SIDES_MM = 2 * PADDING_MM


def halves(constant: Constant, words: Words) -> tuple[str, str]:
    """Before its decimal mark, and from the mark on."""
    whole, mark, fraction = constant.text(words).partition(words.decimal_mark)
    return whole, mark + fraction


def least_box_mm(blank: Blank) -> float:
    return measures.box_mm(blank.size, blank.label, measures.source_of(blank))


class Column(NamedTuple):
    least_mm: float
    unwrapped_mm: float  # of its longest Text; 0 if it has none
    has_box: bool


class Columns:
    def __init__(
        self,
        headings: Sequence[str],
        rows: Sequence[Sequence[Cell | Size]],
        blanks: Mapping[str, Blank],
        words: Words,
        size_pt: float = FONT_PT,
    ) -> None:
        self._blanks = blanks
        self._words = words
        self.size_pt = size_pt
        own: list[list[Cell | Size]] = [[] for _ in headings]
        spanning = []
        for row in rows:
            if len(row) != len(headings):
                raise ValueError(f"a row of {len(row)} cells under {len(headings)} headings: {row}")
            starts = [column for column, cell in enumerate(row) if not isinstance(cell, RunOn)]
            for start, end in zip(starts, [*starts[1:], len(row)], strict=True):
                if end - start == 1:
                    own[start].append(row[start])
                else:
                    spanning.append((start, end, row[start]))
        self.each = [self._column(heading, cells) for heading, cells in zip(headings, own, strict=True)]
        for start, end, cell in spanning:
            alone = self._column("", [cell])
            two_lines_mm = max(_SHARE_FOR_TWO_LINES * alone.unwrapped_mm, NARROWEST_TEXT_MM / 2)
            self._widen(
                start, end, min(alone.least_mm, two_lines_mm) if alone.unwrapped_mm else alone.least_mm
            )

    def _widen(self, start: int, end: int, needed_mm: float) -> None:
        lacking_mm = needed_mm - sum(column.least_mm for column in self.each[start:end])
        if lacking_mm > 0:
            self.each[start] = self.each[start]._replace(least_mm=self.each[start].least_mm + lacking_mm)

    def _column(self, heading: str, cells: Sequence[Cell | Size]) -> Column:
        printed_mm = max(width_mm(line, not count, FONT_PT) for count, line in enumerate(heading.split("\n")))
        whole_mm = fraction_mm = box_mm = unwrapped_mm = 0.0
        for cell in cells:
            if isinstance(cell, Constant):
                whole, fraction = halves(cell, self._words)
                whole_mm = max(whole_mm, width_mm(whole, False, self.size_pt))
                fraction_mm = max(fraction_mm, width_mm(fraction, False, self.size_pt))
            elif isinstance(cell, str):
                printed_mm = max(printed_mm, width_mm(cell, False, self.size_pt))
            elif isinstance(cell, Box):
                box_mm = max(box_mm, least_box_mm(self._blanks[cell.label]))
            elif isinstance(cell, Size):
                box_mm = max(box_mm, measures.box_mm(cell, _LONG_LABEL, _LONG_LABEL))
            elif isinstance(cell, Text):
                # The tenth of a millimetre outlasts the rounding of widths.
                unwrapped_mm = max(unwrapped_mm, marked_width_mm(cell.text, FONT_PT) + _BOTH_SIDES_MM + 0.1)
        printed_mm = max(printed_mm, whole_mm + fraction_mm) + _BOTH_SIDES_MM
        least_mm = max(printed_mm, box_mm, min(unwrapped_mm, NARROWEST_TEXT_MM))
        return Column(least_mm, unwrapped_mm, box_mm > 0)

    @property
    def least_mm(self) -> float:
        return sum(column.least_mm for column in self.each)

    def widths_mm(self, room_mm: float, fill: bool) -> list[float]:
        """Spare width goes to unwrapping the texts, to the boxes for cold hands, and between the figures."""
        widths = [column.least_mm for column in self.each]
        if self.least_mm > room_mm:
            return _squeezed(self.each, room_mm)

        def grant(wishes_mm: list[float]) -> None:
            share = min((room_mm - sum(widths)) / (sum(wishes_mm) or 1.0), 1.0)
            widths[:] = [width + share * wish for width, wish in zip(widths, wishes_mm, strict=True)]

        grant([BOX_COMFORT_MM / 3 if column.has_box else 0.0 for column in self.each])
        grant([max(column.unwrapped_mm - column.least_mm, 0.0) for column in self.each])
        grant([BOX_COMFORT_MM * 2 / 3 if column.has_box else PRINT_COMFORT_MM for column in self.each])
        if fill:
            has_text = any(column.unwrapped_mm for column in self.each)
            grant([room_mm * _appetite(column, has_text) for column in self.each])
        return [round(width, 2) for width in widths]

    def panels(self, keys: int, room_mm: float) -> list[list[int]]:
        """The columns of each panel: as few panels as fit, and those about equally wide."""

        def cut(most_mm: float) -> list[list[int]]:
            panels = [list(range(keys))]
            for column in range(keys, len(self.each)):
                wide_mm = sum(self.each[each].least_mm for each in (*panels[-1], column))
                if wide_mm > most_mm and len(panels[-1]) > keys:
                    panels.append(list(range(keys)))
                panels[-1].append(column)
            return panels

        fewest = len(cut(room_mm))
        narrower = (cut(room_mm * percent / 100) for percent in range(50, 100, 5))
        return next((panels for panels in narrower if len(panels) == fewest), cut(room_mm))


def _appetite(column: Column, table_has_text: bool) -> float:
    """Its share of the width that is left when every column is comfortable."""
    if table_has_text:
        return 1.0 if column.unwrapped_mm else 0.0
    return 3.0 if column.has_box else 1.0


def _squeezed(columns: Sequence[Column], room_mm: float) -> list[float]:
    """The widest names are narrowed until the table fits. Boxes keep their room."""
    most_mm = room_mm
    while True:
        widths = [column.least_mm if column.has_box else min(column.least_mm, most_mm) for column in columns]
        if sum(widths) <= room_mm or most_mm < NARROWEST_TEXT_MM / 2:
            return [round(width * min(room_mm / sum(widths), 1.0), 2) for width in widths]
        most_mm -= 0.5
