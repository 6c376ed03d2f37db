"""Point ids: which are acceptable, and which known point a cell means."""

import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress

from sheetgen import limits
from sheetgen.errors import BadValue, did_you_mean
from sheetgen.notices import Notice
from sheetgen.storage.spreadsheet import StoredNumber
from sheetgen.storage.table import is_comment
from sheetgen.storage.text import CODE_PAGES


def clean_id(text: str) -> str:
    """The id, with the mark that shields it from spreadsheets taken off."""
    name = re.sub(r"^'(?=[=+\-@])", "", unicodedata.normalize("NFC", " ".join(text.split())))
    if not name:
        raise BadValue("a point id is missing", "Fill it in")
    if len(name) > limits.ID_LETTERS or not name.isprintable():
        raise BadValue(
            f"the id '{name[:40]}' is too long or has unprintable characters",
            f"Use at most {limits.ID_LETTERS} printable characters",
        )
    return name


class KnownIds:
    """Finds the point that a cell names. What it has to infer goes into `notes`."""

    def __init__(self, ids: Iterable[str], admit_new: bool = False) -> None:
        self.admit_new = admit_new
        self.ids = dict.fromkeys(ids)
        self.refused: set[str] = set()  # already reported, once for all their rows
        self.notes: dict[str, Notice] = {}
        self._by_stem: dict[str, list[str]] = {}
        for name in self.ids:
            self._by_stem.setdefault(name.lstrip("0") or "0", []).append(name)

    def with_zeros(self, name: str) -> list[str]:
        """The known ids that differ from this one only in leading zeros."""
        return self._by_stem.get(name.lstrip("0") or "0", [])

    def resolve(self, cell: str) -> str:
        if cell in self.ids and not isinstance(cell, StoredNumber):
            return str(cell)
        name = clean_id(cell)
        padded = self.with_zeros(name) if name.isdigit() else []
        if isinstance(cell, StoredNumber) and len(padded) > 1:
            raise BadValue(
                f"Excel stores the id {name} as a number, so it may be {' or '.join(padded)}",
                "Format the column as text and type the ids again",
            )
        if name in self.ids:
            return name
        readings = [known for known in padded if len(known) > len(name)] or self._in_other_code_page(name)
        if len(readings) == 1:
            self.notes[name] = Notice("note.id_inferred", written=name, point=readings[0])
            return readings[0]
        if name in self.refused or (self.admit_new and not padded):
            return name
        remedy = (
            "Correct the id, list the point in the points file or under [unused], or put # before the row. "
            "With --separately, an epoch may name new points"
        )
        if is_comment(name):
            raise BadValue(
                f"there is no point '{name}'",
                "A row that starts with such an id is a comment, so list it in a points file "
                "whose first column is the role",
            )
        if padded:
            remedy = "Ids are text, and Excel drops leading zeros: format the columns as text"
        raise BadValue(f"there is no point '{name}'", did_you_mean(name, padded or self.ids, remedy))

    def is_plainly_new(self, name: str) -> bool:
        """Whether it is no known id, in whatever case, code page or number of leading zeros."""
        in_other_case = any(name.casefold() == known.casefold() for known in self.ids)
        return not (in_other_case or self.with_zeros(name) or self._in_other_code_page(name))

    def _in_other_code_page(self, name: str) -> list[str]:
        readings = []
        for written, meant in (CODE_PAGES, CODE_PAGES[::-1]):
            with suppress(UnicodeError):
                readings.append(name.encode(written).decode(meant))
        return [reading for reading in dict.fromkeys(readings) if reading in self.ids]
