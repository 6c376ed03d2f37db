"""Names the columns that hold numbers but that no reader takes."""

import re
from collections.abc import Callable

from sheetgen.errors import nearest_word
from sheetgen.notices import Notice, place_phrase
from sheetgen.storage import values
from sheetgen.storage.spreadsheet import Unusable
from sheetgen.storage.table import Column, Layout, Table, bare_heading, plain

REMARK_HEADINGS = frozenset(
    "note notes remark remarks comment comments description desc info text "  # noqa: SIM905
    "uwaga uwagi opis komentarz notatka notatki".split()
)
_BOOKKEEPING = REMARK_HEADINGS | frozenset(
    "no nr lp id number numer row line index record page strona date data day time czas godzina "  # noqa: SIM905
    "datetime timestamp year rok epoch epoka observer obserwator operator crew zespol serial code kod".split()
)
_WEATHER = re.compile("temp|pressure|humid|cisnienie|wilgot")
# With any unit after it, or as an angle in parts.
_FIGURE = re.compile(r"[-+−–']?\s?[.,]?\d[\d\s.,:°'′\"″gc-]*(?:[eE][-+]?\d+|[a-zA-Z%µ]{1,4})?")


def is_weather(heading: str) -> bool:
    return bool(_WEATHER.match(bare_heading(heading)))


def _is_figure(cell: str) -> bool:
    if isinstance(cell, Unusable):
        return "formula" in cell
    return bool(_FIGURE.fullmatch(cell[:60]))


def _is_zero(cell: str) -> bool:
    return values.is_plain_number(cell) and not re.search("[1-9]", cell)


def name_unused_columns(table: Table, layout: Layout, could_shift: Callable[[str], bool]) -> None:
    """A warning where `could_shift` says so of the heading, and otherwise a note."""
    absent = set(layout.names.values()) - set(table.units)
    for column in table.all_columns:
        if column.name:
            continue
        figures = [cell for cell in column.cells if _is_figure(cell)]
        if not figures:
            continue
        lead = Notice("note.unused_column", place=place_phrase(*table.place()), column=column.phrase)
        if _is_bookkeeping(column) or all(map(_is_zero, figures)) or not could_shift(column.heading):
            table.notes.append(lead)
            continue
        remedy = Notice("phrase.deal_with_column")
        if meant := nearest_word(column.heading, absent, 0.7):
            remedy = Notice(
                "phrase.hinted_remedy", hint=Notice("phrase.did_you_mean", name=meant), remedy=remedy
            )
        table.warnings.append(Notice("warning.unused_column", unused=lead, remedy=remedy))


def _is_bookkeeping(column: Column) -> bool:
    counts_rows = column.cells in (
        [str(count) for count in range(first, first + len(column.cells))] for first in (0, 1)
    )
    return bare_heading(column.heading) in _BOOKKEEPING or (counts_rows and not plain(column.heading))
