"""The one way of reading a table, whether CSV, TSV, text with spaces or a workbook."""

import csv
import re
import tomllib
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from pathlib import Path
from types import MappingProxyType
from typing import NamedTuple

from sheetgen import limits
from sheetgen.errors import BadValue, Place, Problems, nearest_word, refusal
from sheetgen.notices import Notice, place_phrase
from sheetgen.storage import spaced, values
from sheetgen.storage.spreadsheet import Grid, Unusable, is_workbook, read_workbook
from sheetgen.storage.text import decode, read_bytes

HEADER_WITHIN_LINES = 100
_DELIMITERS = ("\t", ";", ",", "|")
_NOT_ALPHANUMERIC = re.compile("[^a-z0-9]+")
_TRAILING_COMMENT = re.compile(r"[ \t]#\s.*")
_UNIT = re.compile(r"[\[(]([^\])]*)[\])]\s*$")


@lru_cache(maxsize=1024)
def plain(word: str) -> str:
    """A heading, kind or role without its case, accents, spaces and punctuation."""
    if word.isascii():
        return _NOT_ALPHANUMERIC.sub("", word.lower())
    letters = unicodedata.normalize("NFKD", word.casefold().replace("ł", "l"))
    return "".join(letter for letter in letters if letter.isalnum())


@lru_cache(maxsize=1024)
def bare_heading(heading: str) -> str:
    """`plain`, and without its unit."""
    return plain(_UNIT.sub("", heading[:80]))


def vocabulary(synonyms: Mapping[str, str]) -> dict[str, str]:
    """From each name's synonyms, parted by spaces, to a look-up by `plain` word."""
    return {plain(word): name for name, words in synonyms.items() for word in (name, *words.split())}


class Row(NamedTuple):
    line: int
    cells: dict[str, str]

    def text(self, column: str) -> str:
        cell = self.cells.get(column, "")
        if isinstance(cell, Unusable):
            cause, remedy = cell.rsplit("|", 1)
            raise BadValue(f"the {column} {cause}", remedy)
        return cell


class Column(NamedTuple):
    number: int
    heading: str
    name: str | None  # None if the reader does not know it
    cells: list[str]

    @property
    def phrase(self) -> Notice:
        if self.heading:
            return Notice("phrase.column", heading=repr(self.heading[:40]))
        return Notice("phrase.unnamed_column", number=self.number)


@dataclass
class Table:
    """`problems` starts with the rows that could not be split.

    Readers add their own and raise them together.
    """

    file: str
    header_line: int
    units: dict[str, str]  # every recognised column, with the unit its heading states
    lines: Sequence[int] = ()
    columns: dict[str, list[str]] = field(default_factory=dict)  # a cell for each of `lines`
    remarks: list[str] = field(default_factory=list)  # titles and comments
    notes: list[Notice] = field(default_factory=list)
    problems: Problems = field(default_factory=Problems)
    warnings: list[Notice] = field(default_factory=list)
    all_columns: list[Column] = field(default_factory=list)  # known or not, from left to right
    delimiter: str = ""  # none in a workbook
    overlong_lines: set[int] = field(default_factory=set)  # those with empty fields beyond the header's

    def row(self, index: int) -> Row:
        cells = {name: column[index] for name, column in self.columns.items()}
        return Row(self.lines[index], {name: cell for name, cell in cells.items() if cell not in ("", "-")})

    @cached_property
    def rows(self) -> list[Row]:
        """Those that are not empty."""
        return [row for row in map(self.row, range(len(self.lines))) if row.cells]

    def place(self, row: Row | None = None) -> Place:
        return Place(self.file, row.line if row else self.header_line)

    @cached_property
    def _decimal_marks(self) -> dict[str, set[str]]:
        return {
            column: values.decimal_marks(row.cells.get(column, "") for row in self.rows)
            for column in self.units
        }

    def number(self, row: Row, column: str) -> float | None:
        text = row.text(column)
        if not text:
            return None
        values.require_plain_mark(text, self._decimal_marks[column], column)
        return values.number(text, column)

    def require_unit(self, column: str, unit: str) -> None:
        """Refuse a heading such as `x [mm]`, which would otherwise be read in the wrong unit."""
        stated = values.stated_unit(self.units.get(column, ""))
        if stated and stated != values.UNIT_NAMES.get(unit, unit):
            cause = f"the column {column} is headed as being in {self.units[column]}, but is read in {unit}"
            self.problems.add(self.place(), cause, "Convert the column, or correct its heading")


class Layout(NamedTuple):
    """The columns a reader knows, by `vocabulary`, and those it cannot do without."""

    names: Mapping[str, str]
    required: tuple[str, ...]
    # In text with spaces a row that is one word short is taken to lack this column.
    often_empty: str = ""
    # Further spellings, which give way to any other column of the same meaning.
    lesser_names: Mapping[str, str] = MappingProxyType({})

    def recognise(self, heading: str) -> str | None:
        word = bare_heading(heading)
        return self.names.get(word) or self.lesser_names.get(word)

    def fit(self, headings: Sequence[str]) -> tuple[int, int]:
        found = {self.recognise(heading) for heading in headings[: limits.TABLE_COLUMNS]} - {None}
        return len(found & set(self.required)), len(found)

    def is_header(self, headings: Sequence[str]) -> bool:
        required, known = self.fit(headings)
        return required == len(self.required) and known >= 2


def read_table(path: Path, layout: Layout) -> Table:
    return parse_table(read_bytes(path), str(path), layout)


def parse_table(content: bytes, file: str, layout: Layout) -> Table:
    if is_workbook(content, Place(file)):
        return table_in_workbook(read_workbook(content, Place(file)), file, layout)
    notes: list[Notice] = []
    text = decode(content, Place(file), notes=notes)
    if _is_settings(text):
        cause = "this is a file of settings, such as network.toml, not a table"
        raise refusal(Place(file), cause, f"Give a table with the columns {', '.join(layout.required)}")
    lines = text.split("\n")
    if len(lines) > limits.TABLE_ROWS:
        raise refusal(
            Place(file),
            f"it has more than the limit of {limits.TABLE_ROWS} rows",
            "Check that it is the right file",
        )
    # A line of the title may hold the columns' names too. The header is the line that holds the most.
    candidates = [
        (at, delimiter, _headings(line, delimiter))
        for at, line in enumerate(lines[:HEADER_WITHIN_LINES])
        for delimiter in (*_DELIMITERS, " ")
        if len(line) < 20_000 and delimiter in line
    ]
    headers = [each for each in candidates if layout.is_header(each[2])]
    if not headers:
        first = next((line for line in lines if line.strip() and not is_comment(line)), "")
        raise _no_header([(at + 1, headings) for at, _, headings in candidates], first, file, layout)
    at, delimiter, headings = max(
        headers,
        key=lambda each: (
            not is_comment(lines[each[0]]),
            each[1] != " ",
            layout.fit(each[2]),
            -len(each[2]) if each[1] == " " else 0,
        ),
    )
    table = _start(file, at + 1, headings, layout)
    table.notes += notes
    table.delimiter = delimiter
    table.remarks += lines[:at]
    for index, line in enumerate(lines[at + 1 :], at + 1):
        if is_comment(line):
            table.remarks.append(line)
            lines[index] = ""
    grid = (
        _split_at_spaces(lines, at, layout, table)
        if delimiter == " "
        else _split_at_delimiter(lines, at, delimiter, len(headings), table)
    )
    _add_rows(table, grid, headings, layout)
    return table


def table_in_workbook(grids: dict[str, Grid], file: str, layout: Layout) -> Table:
    headers = {
        name: max(found, key=lambda at: layout.fit(grid[at][1]))
        for name, grid in grids.items()
        if (found := [at for at, (_, row) in enumerate(grid[:HEADER_WITHIN_LINES]) if layout.is_header(row)])
    }
    if not headers:
        rows = [row for grid in grids.values() for row in grid[:HEADER_WITHIN_LINES]]
        raise _no_header(rows, ", ".join(rows[0][1]) if rows else "", file, layout)
    if len(headers) > 1:
        raise refusal(
            Place(file), f"the worksheets {', '.join(headers)} each hold such a table", "Keep one to a file"
        )
    ((name, at),) = headers.items()
    grid = grids[name]
    table = _start(file, *grid[at], layout)
    body = [(line, row) for line, row in grid[at + 1 :] if not is_comment(row[0])]
    width = max(len(row) for _, row in [grid[at], *body])
    headings = grid[at][1] + [""] * (width - len(grid[at][1]))
    if others := [repr(title) for title, other in grids.items() if other and title != name]:
        table.notes.append(Notice("note.one_worksheet", file=file, used=repr(name), others=others))
    table.remarks += [
        " ".join(row) for index, (_, row) in enumerate(grid) if index < at or is_comment(row[0])
    ]
    _add_rows(table, body, headings, layout)
    return table


def _is_settings(text: str) -> bool:
    """Its comments may well name a table's columns, and would then pass for a header."""
    if not re.search(r"(?m)^\w+ *=", text):
        return False
    try:
        return bool(tomllib.loads(text))
    except (ValueError, RecursionError):
        return False


def is_comment(line: str) -> bool:
    return ("#" in line or "//" in line) and line.lstrip(" \t\"'").startswith(("#", "//"))


def _headings(line: str, delimiter: str) -> list[str]:
    line = line.lstrip("# ") if line.lstrip().startswith("# ") else line
    if delimiter == " ":
        return [heading.text for heading in spaced.headings(line)]
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))


def _no_header(candidates: Grid, first_row: str, file: str, layout: Layout) -> Exception:
    wanted = f"Start the table with a header that names the columns {', '.join(layout.required)}"
    line, headings = max(candidates, key=lambda each: layout.fit(each[1]), default=(1, []))
    found = {layout.recognise(heading) for heading in headings}
    absent = [name for name in layout.required if name not in found]
    if not first_row and not found - {None}:
        return refusal(Place(file, 1), "the file is empty, or holds only comments", wanted)
    if not absent:
        others = ", ".join(name for name in dict.fromkeys(layout.names.values()) if name not in found)
        cause = f"the header names only {', '.join(layout.required)}"
        return refusal(Place(file, line), cause, f"Add at least one of the columns {others}")
    if not layout.fit(headings)[1]:
        cause = f"it has no header of such a table, and starts with '{first_row.strip()[:60]}'"
        return refusal(Place(file, 1), cause, f"Check that it is the right file. {wanted}")
    return refusal(Place(file, line), f"the header has no column {' or '.join(absent)}", wanted)


def _start(file: str, line: int, headings: list[str], layout: Layout) -> Table:
    table = Table(file, line, {})
    for heading, name in zip(headings, _column_names(headings, layout), strict=True):
        if name in table.units:
            raise refusal(
                table.place(),
                f"two columns both mean '{name}', one being '{heading}'",
                "Remove or rename one",
            )
        if name:
            unit = _UNIT.search(heading[:80])
            table.units[name] = unit[1] if unit else ""
    unused = set(layout.names.values()) - set(table.units)
    for heading in headings[: limits.TABLE_COLUMNS]:
        if not layout.recognise(heading) and (meant := nearest_word(heading.strip(), unused, 0.8)):
            hint = Notice("phrase.did_you_mean", name=meant)
            table.notes.append(
                Notice(
                    "note.ignored_column",
                    place=place_phrase(*table.place()),
                    heading=repr(heading.strip()),
                    hint=hint,
                )
            )
    return table


def _column_names(headings: list[str], layout: Layout) -> list[str | None]:
    """A column under its proper name wins over one under a synonym: `id` over `name`."""
    words = [bare_heading(heading) for heading in headings]
    names = [layout.names.get(word) for word in words]
    names = [
        None if name and plain(name) in words and word != plain(name) else name
        for word, name in zip(words, names, strict=True)
    ]
    for at, word in enumerate(words):
        if word in layout.lesser_names and layout.lesser_names[word] not in names:
            names[at] = layout.lesser_names[word]
    return names


def _split_at_delimiter(
    lines: list[str], header_at: int, delimiter: str, width: int, table: Table
) -> Iterator[tuple[int, list[str]]]:
    body = [line + "\n" for line in lines[header_at + 1 :]]
    reader = csv.reader(body, delimiter=delimiter, skipinitialspace=True)
    line = header_at + 2
    try:
        for cells in reader:
            # An open quotation mark swallows the rows after it, where a note of two lines is harmless.
            text = lines[line - 1]
            if '"' in text and any("\n" in cell and cell.count(delimiter) >= width - 1 for cell in cells):
                raise csv.Error
            if "#" in text:
                cells = [_TRAILING_COMMENT.sub("", cell) for cell in cells]
            if len(cells) > width and not is_comment("".join(cells[width:]).strip() or "#"):
                table.problems.add(
                    Place(table.file, line),
                    f"the row has {len(cells)} fields and the header {width}",
                    "With decimal commas, part the fields by semicolons; otherwise name every column",
                )
            else:
                if len(cells) > width:
                    table.overlong_lines.add(line)
                yield line, [*map(str.strip, cells)]
            line = header_at + 2 + reader.line_num
    except csv.Error:
        raise refusal(
            Place(table.file, line), "a quotation mark is never closed", "Close or remove it"
        ) from None


def _split_at_spaces(lines: list[str], header_at: int, layout: Layout, table: Table) -> Grid:
    headings = spaced.headings(lines[header_at])
    names = [layout.recognise(heading.text) for heading in headings]
    grid = []
    for line, text in enumerate(lines[header_at + 1 :], header_at + 2):
        if text.strip(" \t-="):
            with table.problems.at(Place(table.file, line)):
                grid.append(
                    (line, spaced.cells(text[:20_000].split(" # ")[0], headings, names, layout.often_empty))
                )
    return grid


def _add_rows(
    table: Table, grid: Iterable[tuple[int, list[str]]], headings: list[str], layout: Layout
) -> None:
    header = [heading.strip() for heading in headings]
    body = [(line, cells) for line, cells in grid if cells and not _repeats(header, cells)]
    table.lines = [line for line, _ in body]
    for at, name in enumerate(_column_names(headings, layout)):
        if name or at < limits.TABLE_COLUMNS:
            column = [cells[at] if at < len(cells) else "" for _, cells in body]
            table.all_columns.append(Column(at + 1, header[at], name, column))
            if name:
                table.columns[name] = column


def _repeats(header: list[str], cells: list[str]) -> bool:
    return cells[0] == header[0] and [*filter(None, cells)] == [*filter(None, header)]


def as_text_cell(text: str) -> str:
    """Users' text for a CSV file, marked so that no spreadsheet takes it for a formula.

    A no-break space keeps a # within it from starting a comment. Ids are read with plain spaces again.
    """
    text = re.sub(r" (?=#\s)", "\u00a0", text)
    return f"'{text}" if text.startswith(("=", "+", "-", "@", "\t", "\r")) else text
