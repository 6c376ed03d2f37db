"""The records of the Zeiss and Trimble format M5, after appendix B of the Trimble M3 User Guide.

A record is a line of fields parted by bars: `For M5`, an address, a type with 27 characters of
information, three blocks of type, value and unit, and a flag for errors.
"""

import math
import re
from dataclasses import dataclass, field
from typing import NamedTuple

from sheetgen.errors import BadValue, Place, Problems
from sheetgen.files.lines import lines_of
from sheetgen.files.remarks import Remarks
from sheetgen.notices import Notice
from sheetgen.storage import values
from sheetgen.storage.text import printable

_FIELDS = 7
_INFORMATION_LETTERS = 27
_BLOCK_LETTERS = 22
_METRES = {"m": 1.0, "ft": 0.3048}
_CIRCLES = {"gon": 400.0, "grd": 400.0, "deg": 360.0, "dms": 360.0, "mil": 6400.0}
_FROM_GERMAN = {"Lr": "Rb", "Lv": "Rf", "Lz": "Rz", "L": "R", "E": "HD", "D": "SD", "Sr": "Db", "Sv": "Df"}
_STRUCK_OUT = "#####"


class Value(NamedTuple):
    text: str
    unit: str  # in lower case


@dataclass
class Record:
    """`used` gathers the types that have been dealt with, so that all others can be named."""

    place: Place
    is_text: bool
    information: str
    values: dict[str, Value]  # by type
    error: str
    used: set[str] = field(default_factory=set)

    @property
    def text(self) -> str:
        return printable(self.information)

    @property
    def is_struck_out(self) -> bool:
        return not self.is_text and _STRUCK_OUT in self.information

    def require_no_error(self) -> None:
        if self.error:
            cause = f"the instrument marked this record with the error '{self.error[:20]}'"
            raise BadValue(cause, "Measure it again")

    def number(self, kind: str) -> float:
        self.used.add(kind)
        return values.number(self.values[kind].text, f"value {kind}")

    def _metres_per_unit(self, kind: str) -> float:
        unit = self.values[kind].unit
        if unit not in _METRES:
            raise BadValue(f"{kind} is in '{unit}', which is not read", "Record lengths in m or ft")
        return _METRES[unit]

    def length_m(self, kind: str) -> float:
        return self.number(kind) * self._metres_per_unit(kind)

    def optional_m(self, kind: str) -> float | None:
        return self.length_m(kind) if kind in self.values else None

    def last_digit_m(self, kind: str) -> float:
        decimals = len(self.values[kind].text.replace(",", ".").partition(".")[2])
        return 10.0**-decimals * self._metres_per_unit(kind)

    def angle_rad(self, kind: str) -> float | None:
        if kind not in self.values:
            return None
        angle, (text, unit) = self.number(kind), self.values[kind]
        if unit not in _CIRCLES:
            raise BadValue(f"{kind} is in '{unit}', which is not read", "Record in gon, deg, DMS or mil")
        if abs(angle) > _CIRCLES[unit]:
            raise BadValue(f"{kind} is {text}, more than a full circle", "Export the file again")
        return (values.unpacked_degrees(text) if unit == "dms" else angle) * math.tau / _CIRCLES[unit]


def parse_records(content: bytes, file: str, problems: Problems, notes: list[Notice]) -> list[Record]:
    lines = lines_of(content, file, notes)
    records = []
    for number, line in enumerate(map(str.strip, lines), 1):
        if line and line != "END" and not line.startswith("!"):
            with problems.at(Place(file, number)):
                records.append(_record(line, Place(file, number)))
    return records


def _record(line: str, place: Place) -> Record:
    fields = line.split("|")
    if (
        len(fields) != _FIELDS
        or fields[0] not in ("For M5", "For_M5")
        or len(fields[2][4:]) != _INFORMATION_LETTERS
    ):
        raise BadValue(
            f"'{line[:40]}' is not a whole M5 record", "The file may be cut short or edited: export it again"
        )
    blocks = {}
    for block in filter(str.strip, fields[3:6]):
        if len(block) != _BLOCK_LETTERS or block.startswith(" "):
            raise BadValue(f"'{block[:30]}' is out of its columns", "The file may be edited: export it again")
        kind = _FROM_GERMAN.get(block[:2].strip(), block[:2].strip())
        parts = re.fullmatch(r"\s*(.*?)(?:\s+([^\s\d]+))?\s*", block[2:])
        if kind in blocks or parts is None:
            raise BadValue(f"the value {kind} appears twice or is damaged", "Export the file again")
        blocks[kind] = Value(parts[1], (parts[2] or "").lower())
    return Record(place, fields[2].startswith("T"), fields[2][4:], blocks, fields[6].strip())


def name_unused(records: list[Record], harmless: frozenset[str], texts: re.Pattern, remarks: Remarks) -> None:
    """`harmless` are the types that cannot shift a point, and `texts` those that the reader expects."""
    unused: dict[str, list[Place]] = {}
    unknown: dict[str, list[Place]] = {}
    for record in records:
        if record.is_struck_out:
            remarks.note(Notice("note.struck_out"), record.place)
            continue
        if record.is_text and record.text and not texts.search(record.text):
            unknown.setdefault(record.text, []).append(record.place)
        for kind in (kind for kind in record.values if kind not in record.used):
            if kind in harmless or record.is_text:
                unused.setdefault(printable(kind), []).append(record.place)
            else:
                remarks.warn(Notice("warning.m5_unused_value", type=printable(kind)), record.place)
    if unused:
        places = (place for found in unused.values() for place in found)
        remarks.note(Notice("note.m5_unused_values", types=list(unused)), *places)
    if unknown:
        places = (place for found in unknown.values() for place in found)
        remarks.note(Notice("note.unused_texts", texts=[f"'{text}'" for text in unknown]), *places)
