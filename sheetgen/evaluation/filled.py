"""Hand results as re-entered: a `cell,value` table, or one of the pack's workbooks."""

import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from sheetgen.errors import MOST_PROBLEMS_SHOWN, BadValue, Place, Problems, did_you_mean, refusal
from sheetgen.notices import Notice
from sheetgen.storage import values
from sheetgen.storage.spreadsheet import Grid, is_workbook, read_workbook
from sheetgen.storage.table import Layout, Row, Table, parse_table, table_in_workbook, vocabulary
from sheetgen.storage.text import printable, read_bytes
from sheetgen.worksheet.blank import Blank
from sheetgen.worksheet.pack import WORKBOOK_MARK, Pack

FILLED = Layout(vocabulary({"cell": "label blank pole komórka", "value": "wartość wynik"}), ("cell", "value"))
_HASH = re.compile(r"\b(?:pack|sheetgen)\W{1,3}(\w*\d\w*|p[a-f]{7})", re.IGNORECASE)
_KEY_MARK = re.compile(rf"[#\s]*(?:key:|{WORKBOOK_MARK} \w+ key\b)")
_EPOCH_MARK = re.compile(r"[#\s]*epoch:\s*(.*?)[\s,;]*$", re.IGNORECASE)
# In place of a label, beside the row of an observation that the sheets leave out.
_UNUSED_ROW = re.compile(r"\((#\d+)\)")
MOST_SUGGESTIONS = 20
_ANGLE_UNITS = ("gon", "°", "dms")
_WHOLE_ROLES = ("tick", "choice")
_PLAIN_NUMBER = re.compile(r"-?\d{1,8}(?:\.\d{1,12})?", re.ASCII)
_TICKS = {"x": 1.0, "✓": 1.0, "yes": 1.0, "tak": 1.0, "no": 0.0, "nie": 0.0}


class Filled(NamedTuple):
    """What one or more files hold together. `keys` names those that the program filled in."""

    entries: dict[str, float]
    notes: list[str]
    keys: list[str]
    epoch: str | None


def entered_value(blank: Blank, text: str) -> float:
    if blank.unit in _ANGLE_UNITS:
        return values.angle(text, {"°": "deg"}.get(blank.unit, blank.unit), f"entry for {blank.label}")
    if blank.role == "tick" and text.strip().lower() in _TICKS:
        return _TICKS[text.strip().lower()]
    value = values.number(text, f"entry for {blank.label}")
    if blank.role in _WHOLE_ROLES and value not in range(int(blank.limit or 0) + 1):
        raise BadValue(
            f"{blank.label} ({blank.name}) cannot be {text}",
            f"Write a whole number from 0 to {blank.limit:g}",
        )
    return value


def filled_csv(
    pack: Pack,
    entries: Mapping[str, float],
    as_typed: bool = False,
    epoch: str | None = None,
    is_key: bool = False,
) -> str:
    """Inputs first, then the rest in working order. `as_typed` keeps digits beyond a blank's own."""
    blanks = sorted(
        (blank for blank in pack.blanks.values() if blank.label in entries),
        key=lambda blank: blank.op != "input",
    )
    lines = ["cell,value"]
    for blank in blanks:
        value = entries[blank.label]
        longer = as_typed and abs(blank.rounded(value) - value) > 1e-4 * blank.step
        shown = blank._replace(decimals=blank.decimals + 4) if longer else blank
        lines.append(f"{blank.label},{shown.written(value)}")
    if is_key:
        lines.append("# key: worked by the program and not by a crew")
    if epoch:
        # With no separator or quotation mark the comment stays in one cell, and none of it passes for a hash.
        lines.append("# epoch: " + _HASH.sub(_joined, re.sub(r'[,;"]', " ", printable(epoch))))
    return "\n".join([*lines, f"# pack {pack.hash}", ""])


def _joined(words: re.Match[str]) -> str:
    return re.sub(r"\W+", "_", words[0])


def plain_label(text: str) -> str:
    """T.12, however it was typed: t12, T 12 or T,12."""
    return re.sub(r"^([A-Z]+)[ .,]*(?=\d)", r"\1.", text.strip().upper())


def _workbook_tables(grids: dict[str, Grid], file: str, pack: Pack) -> Iterator[Table]:
    for name, grid in grids.items():
        pairs = [(line, label, text) for line, cells in grid for label, text in pairwise(cells) if text]
        rows = [
            (line, label, text)
            for line, label, text in pairs
            if label in pack.blanks and text not in pack.blanks
        ]
        columns = {"cell": [label for _, label, _ in rows], "value": [text for _, _, text in rows]}
        remarks = ["".join(grid[0][1])] if grid else []
        table = Table(f"{file}, sheet {name}", 1, {}, [line for line, _, _ in rows], columns, remarks)
        if unused := [found[1] for _, label, _ in pairs if (found := _UNUSED_ROW.fullmatch(label))]:
            table.notes.append(Notice("note.readings_left_out", file=file, numbers=unused))
        yield table


def _tables(path: Path, pack: Pack) -> list[Table]:
    content = read_bytes(path)
    file = str(path)
    if not is_workbook(content, Place(file)):
        return [parse_table(content, file, FILLED)]
    grids = read_workbook(content, Place(file))
    if any(grid and "".join(grid[0][1]).startswith(f"{WORKBOOK_MARK} p") for grid in grids.values()):
        return list(_workbook_tables(grids, file, pack))
    return [table_in_workbook(grids, file, FILLED)]


def _named_packs(table: Table, length: int) -> set[str]:
    return {
        name.lower()
        for remark in table.remarks
        for name in _HASH.findall(remark[:500])
        if len(name) == length
    }


class _Entries:
    def __init__(self, pack: Pack) -> None:
        self.blanks = pack.blanks
        self.problems = Problems()
        self.values: dict[str, float] = {}
        self.tables: list[Table] = []
        self.numeric = {
            label
            for label, blank in self.blanks.items()
            if blank.unit not in _ANGLE_UNITS and blank.role not in _WHOLE_ROLES
        }

    def add(self, table: Table) -> None:
        self.tables.append(table)
        self.problems.found += table.problems.found
        for row in map(table.row, self._take_plain_numbers(table.columns["cell"], table.columns["value"])):
            try:
                if "value" in row.cells:
                    self._add_row(table, row)
            except BadValue as fault:
                self.problems.add(table.place(row), fault.cause, fault.remedy)

    def _take_plain_numbers(self, labels: list[str], texts: list[str]) -> Iterator[int]:
        """Nearly all of a full pack's 22,000 rows are such. Yields the indices of the others."""
        found = self.values
        numeric = self.numeric
        is_plain = _PLAIN_NUMBER.fullmatch
        for index, (label, text) in enumerate(zip(labels, texts, strict=True)):
            if label in numeric and label not in found and is_plain(text):
                found[label] = float(text)
            else:
                yield index

    def _add_row(self, table: Table, row: Row) -> None:
        label = row.text("cell")
        text = row.text("value")
        blank = self.blanks.get(label) or self.blanks.get(plain_label(label))
        if blank is None and label.lower() == "pack":
            table.remarks.append(f"pack {text}")
            return
        if blank is None:
            few = len(self.problems.found) < MOST_SUGGESTIONS
            near = [each for each in self.blanks if each[:1] == label[:1].upper()] if few else []
            raise BadValue(
                f"this pack has no blank '{label[:40]}'",
                did_you_mean(label, near, "Use the labels on its sheets"),
            )
        value = entered_value(blank, text)
        earlier = self.values.setdefault(blank.label, value)
        if earlier != value and abs(blank.gap(earlier, value)) > 1e-6 * blank.step:
            rows = ((each, other) for each in self.tables for other in each.rows if "value" in other.cells)
            home, first = (
                next(pair for pair in rows if plain_label(pair[1].cells.get("cell", "")) == blank.label)
                if len(self.problems.found) < MOST_PROBLEMS_SHOWN
                else (table, row)
            )
            raise BadValue(
                f"conflicting entries for {blank.label} ({blank.name}): {text} here, "
                f"{first.cells['value']} in {home.place(first)}",
                "Look at the sheet, and correct one of them",
            )


def read_filled(paths: Iterable[Path], pack: Pack) -> Filled:
    entries = _Entries(pack)
    notes: list[str] = []
    keys = []
    epochs: dict[str, Path] = {}
    for path in paths:
        named: set[str] = set()
        remarks: list[str] = []
        for table in _tables(path, pack):
            entries.add(table)
            named |= _named_packs(table, len(pack.hash))
            remarks += [remark[:500] for remark in table.remarks]
            notes += table.notes
        if foreign := named - {pack.hash}:
            cause = f"these results belong to pack {min(foreign)}, not to pack {pack.hash}"
            raise refusal(
                Place(str(path)), cause, "Check them against the pack whose number is on their sheets"
            )
        if not named:
            notes.append(f"{path} names no pack. Make sure that its sheets show pack {pack.hash}.")
        if any(map(_KEY_MARK.match, remarks)):
            keys.append(path.name)
        epochs |= {found[1]: path for found in map(_EPOCH_MARK.match, remarks) if found and found[1]}
    if len(epochs) > 1:
        first, second = list(epochs)[:2]
        cause = f"these results are of epoch '{second}', and those in {epochs[first]} of '{first}'"
        raise refusal(Place(str(epochs[second])), cause, "Check one epoch at a time")
    entries.problems.raise_if_any()
    return Filled(entries.values, notes, keys, next(iter(epochs), None))
