"""The cells of an .xlsx workbook, as text."""

import datetime
import io
import re
import warnings
from collections.abc import Iterator
from typing import Any

from sheetgen import limits
from sheetgen.errors import InputError, Place, refusal

Grid = list[tuple[int, list[str]]]


class StoredNumber(str):
    """The text of a cell that holds a number. Leading zeros that were typed are gone."""


class Unusable(str):
    """Stands for a cell whose content is lost. The text says why."""


def is_workbook(content: bytes, place: Place) -> bool:
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise refusal(
            place, "this is an old .xls or a password-protected workbook", "Save it as .xlsx or CSV"
        )
    return content.startswith(b"PK\x03\x04")


def read_workbook(content: bytes, place: Place) -> dict[str, Grid]:
    """Every worksheet's rows that hold anything, with their numbers."""
    import zipfile

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            unpacked = sum(entry.file_size for entry in archive.infolist())
        if unpacked > limits.UNPACKED_WORKBOOK_BYTES:
            limit_mb = limits.UNPACKED_WORKBOOK_BYTES // 1_000_000
            cause = f"the workbook unpacks to more than the limit of {limit_mb} MB"
            raise refusal(place, cause, "Save only the table that is needed, as CSV")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return _grids(content, place)
    except InputError:
        raise
    except Exception as fault:  # openpyxl reports a damaged file by whatever error its parsing meets
        raise refusal(
            place,
            f"it cannot be read as an .xlsx workbook ({type(fault).__name__})",
            "Save it again as .xlsx or CSV",
        ) from None


def _grids(content: bytes, place: Place) -> dict[str, Grid]:
    from openpyxl import load_workbook

    grids: dict[str, Grid] = {}
    stored = None
    for sheet in load_workbook(io.BytesIO(content), read_only=True, keep_links=False).worksheets:
        rows = list(_rows(sheet, place))
        if any(cell.data_type == "f" for _, row in rows for cell in row):
            stored = stored or load_workbook(
                io.BytesIO(content), read_only=True, data_only=True, keep_links=False
            )
            results = dict(_rows(stored[sheet.title], place))
            texts = [(line, list(map(_result, row, results[line]))) for line, row in rows]
        else:
            texts = [(line, [_text(cell) for cell in row]) for line, row in rows]
        grids[sheet.title] = [(line, row) for line, row in texts if any(row)]
    return grids


def _rows(sheet: Any, place: Place) -> Iterator[tuple[int, tuple[Any, ...]]]:
    sheet.reset_dimensions()  # some writers state a size that cuts rows off
    for line, row in enumerate(sheet.iter_rows(), 1):
        if row and line > limits.TABLE_ROWS:
            raise refusal(
                place, f"it has more than the limit of {limits.TABLE_ROWS} rows", "Delete the unused rows"
            )
        if row:
            yield line, row[: limits.TABLE_COLUMNS]


def _result(cell: Any, stored: Any) -> str:
    # A formula whose result is empty text is marked "str". One that was never calculated is not.
    if cell.data_type == "f" and stored.value is None and stored.data_type not in ("str", "s"):
        return Unusable(
            "is a formula with no stored value|Open the workbook in Excel or LibreOffice and save it"
        )
    return _text(stored)


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if cell.data_type == "e":
        return Unusable(f"holds the error {value}|Mend the formula")
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        return Unusable(
            f"was turned into a date or time by Excel ({value})|Format the column as text and type it again"
        )
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value).strip()
    if value == int(value) and re.fullmatch("00+", cell.number_format or ""):
        return str(int(value)).zfill(len(cell.number_format))
    return StoredNumber(f"{value:.15g}")
