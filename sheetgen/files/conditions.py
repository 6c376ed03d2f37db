"""The table that gives each epoch its date, water level, temperature, observer and instrument."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from pathlib import Path, PurePath

from sheetgen.errors import BadValue, did_you_mean, remarks_on_refusal
from sheetgen.files.decimal_commas import find_split_numbers
from sheetgen.files.unused_columns import name_unused_columns
from sheetgen.network.model import Conditions
from sheetgen.storage.spreadsheet import Unusable
from sheetgen.storage.table import Layout, Row, Table, read_table, vocabulary
from sheetgen.storage.text import bare_name

CONDITIONS = Layout(
    vocabulary(
        {
            "epoch": "file name epoka pomiar plik",
            "date": "day data",
            "water_level": "water level poziom_wody piętrzenie",
            "temperature": "temp temperatura",
            "observer": "obserwator",
            "instrument": "przyrząd",
        }
    ),
    ("epoch",),
)


def _day(text: str) -> date:
    """2026-03-01, or 01.03.2026, in which the day always comes first. With slashes it may not."""
    # A workbook's date cell, unusable as an id, is just what is wanted here.
    iso = (
        re.search(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)", text)
        if isinstance(text, Unusable) or text[:4].isdigit()
        else None
    )
    dotted = re.fullmatch(r"(\d\d?)\.(\d\d?)\.(\d{4})", text)
    with suppress(ValueError):
        if parts := (iso and iso.groups()) or (dotted and dotted.groups()[::-1]):
            return date(*map(int, parts))
    raise BadValue(f"the date '{text[:40]}' is impossible or ambiguous", "Write it like 2026-03-01")


def _label(table: Table, row: Row, column: str, remarks: list[str] | None) -> str:
    """It is only printed, so a cell that cannot be read is no reason to refuse the table."""
    try:
        return " ".join(row.text(column).split())
    except BadValue as fault:
        if remarks is not None:
            remarks.append(f"{table.place(row)}: {fault.cause}, so it is left out.")
        return ""


def read_conditions(
    path: Path, epochs: Sequence[str], remarks: list[str] | None = None
) -> dict[str, Conditions]:
    """Rows for other epochs than these are passed over, so one table can serve the whole life of a dam.

    What is not used, or may be misread, is named in `remarks`.
    """
    table = read_table(path, CONDITIONS)
    read = dict[str, Conditions]()
    table.require_unit("water_level", "m")
    name_unused_columns(table, CONDITIONS, lambda heading: False)
    find_split_numbers(table, ("water_level", "temperature"))
    if remarks is not None:
        remarks += [*table.warnings, *table.notes]
    for row in table.rows:
        with table.problems.at(table.place(row)):
            name = row.text("epoch")
            name = name if name in epochs else bare_name(PurePath(name.replace("\\", "/")))
            if not name:
                raise BadValue("the epoch is missing", "Give the name of its file")
            if name in read:
                raise BadValue(f"the epoch '{name}' is listed twice", "Remove one row")
            day = _day(row.cells["date"]) if "date" in row.cells else None
            read[name] = Conditions(
                day,
                table.number(row, "water_level"),
                table.number(row, "temperature"),
                _label(table, row, "observer", remarks),
                _label(table, row, "instrument", remarks),
            )
    for name in epochs if not table.problems.found else ():
        if name not in read:
            remedy = did_you_mean(name, set(read) - set(epochs), "Add a row with the name of its file")
            table.problems.add(table.place(), f"there is no row for the epoch '{name}'", remedy)
    with remarks_on_refusal(table):
        table.problems.raise_if_any()
    return read
