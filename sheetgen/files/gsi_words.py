"""The words and blocks of Leica GSI-8 and GSI-16.

A line is a block of words. A word is six characters of index and information, the last being the unit
digit, then a sign and 8 or 16 characters of data.
"""

import math
import re
from dataclasses import dataclass, field
from typing import NamedTuple

from sheetgen.errors import BadValue, Place, Problems
from sheetgen.files.ids import KnownIds, clean_id
from sheetgen.files.lines import lines_of
from sheetgen.network.model import Network
from sheetgen.storage import values

_METRES_PER_COUNT = {"0": 1e-3, "1": 0.3048e-3, "6": 1e-4, "7": 0.3048e-4, "8": 1e-5}
_COUNTS_PER_CIRCLE = {"2": 400e5, "3": 360e5, "5": 6400e4}
_WORD = {width: re.compile(rf"(\d\d[\d.]{{4}})([+-])(.{{{width}}})(?: +|$)", re.ASCII) for width in (8, 16)}
INFORMATION_WORDS = frozenset(str(index) for index in range(42, 50))
STATION_WITHIN_M = 0.5


class Word(NamedTuple):
    automatic_index: str  # of an angle: 0 with the compensator off, 1 or 3 with it on
    input_mode: str  # of an angle: 2 with the direction corrected for the axes' errors, 3 without
    unit: str
    sign: str
    data: str


@dataclass
class Block:
    """`used` gathers the words that have been dealt with, so that all others can be named."""

    place: Place
    words: dict[str, Word]  # by index
    used: set[str] = field(default_factory=set)

    def text(self, index: str) -> str:
        return (self.words[index].data.strip().lstrip("0") or "0") if index in self.words else ""

    def is_blank(self, index: str) -> bool:
        """Dashes stand for a value that was not measured."""
        return index not in self.words or bool(re.fullmatch(r"[0 ]*-+[0 ]*", self.words[index].data))

    def count(self, index: str) -> int | None:
        self.used.add(index)
        if self.is_blank(index):
            return None
        word = self.words[index]
        if not re.fullmatch(r" *[0-9]{1,16}", word.data) or int(word.data) >= 1e14:
            raise BadValue(
                f"word {index} holds '{word.data}', which is not a number", "Export the file again"
            )
        return int(word.sign + word.data.strip())

    def last_digit_m(self, index: str) -> float:
        unit = self.words[index].unit
        if unit not in _METRES_PER_COUNT:
            raise BadValue(f"word {index} has the unit digit '{unit}', not a length's", "Export it again")
        return _METRES_PER_COUNT[unit]

    def length_m(self, index: str) -> float | None:
        count = self.count(index)
        return None if count is None else count * self.last_digit_m(index)

    def typed_length_m(self, index: str) -> float | None:
        """Free text is in metres if it has a decimal mark, or else in mm. None if it is no number."""
        word = self.words[index]
        number = re.fullmatch(r"[0 ]*(-?)(\d+|\d+[.,]\d*|[.,]\d+) *", word.data, re.ASCII)
        if not number:
            return None
        sign = -1 if "-" in (word.sign, number[1]) else 1
        if number[2].isdigit():
            return sign * int(number[2]) * _METRES_PER_COUNT.get(word.unit, 1e-3)
        return sign * float(number[2].replace(",", "."))

    def turns(self, index: str) -> float | None:
        """An angle, as a share of the full circle."""
        count = self.count(index)
        if count is None:
            return None
        unit = self.words[index].unit
        if unit == "4":
            digits = f"{abs(count):08d}"
            degrees = values.angle(f"{int(digits[:-5])}-{digits[-5:-3]}-{digits[-3:-1]}.{digits[-1]}", "dms")
            return math.copysign(degrees, count) / 360
        if unit not in _COUNTS_PER_CIRCLE:
            raise BadValue(f"word {index} has the unit digit '{unit}', not an angle's", "Export it again")
        return count / _COUNTS_PER_CIRCLE[unit]


def parse_blocks(content: bytes, file: str, problems: Problems) -> list[Block]:
    blocks = []
    for line, text in enumerate(lines_of(content, file), 1):
        text = text.strip()
        words: dict[str, Word] = {}
        width, at = (16, 1) if text.startswith("*") else (8, 0)
        while match := _WORD[width].match(text, at):
            head, sign, data = match.groups()
            # Words 11 and 41 carry a block number where the others may have a third digit of their index.
            index = head[:2] if head[:2] in ("11", "41") else head[:3].rstrip(".")
            if index in words and (words[index].sign, words[index].data) != (sign, data):
                cause = f"word {index} appears twice, with different contents"
                problems.add(Place(file, line), cause, "Put each block on a line of its own")
            words[index] = Word(head[3], head[4], head[5], sign, data)
            at = match.end()
        if at < len(text):
            cause = f"'{text[at : at + width + 8]}' is not a GSI-{width} word"
            problems.add(Place(file, line), cause, "The file may be cut short or edited: export it again")
        elif words:
            blocks.append(Block(Place(file, line), words))
    return blocks


class Names:
    """GSI pads ids with zeros, so an id's own leading zeros cannot be seen."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self.known = KnownIds(network.points)

    def of(self, text: str) -> str:
        matches = self.known.with_zeros(clean_id(text))
        if len(matches) > 1:
            raise BadValue(
                f"the id {text} may be {' or '.join(matches)}, as GSI pads with zeros", "Rename one of them"
            )
        return matches[0] if matches else clean_id(text)

    def at(self, block: Block) -> str:
        """The point that a block's station coordinates stand on."""
        position = complex(block.length_m("85") or 0.0, block.length_m("84") or 0.0)
        located = [point for point in self.network.points.values() if point.located]
        near = [
            point.id
            for point in located
            if abs(self.network.on_map(point.plan_m) - position) < STATION_WITHIN_M
        ]
        return near[0] if len(near) == 1 else ""
