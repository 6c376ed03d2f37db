"""A digital level's GSI blocks, as lines of set-ups."""

import re
from dataclasses import dataclass, field

from sheetgen.errors import BadValue, Place, Problems
from sheetgen.files.gsi_words import Block, Names
from sheetgen.files.remarks import Remarks
from sheetgen.files.sections import Sight, leg_between
from sheetgen.files.survey import Check, Leg, Run
from sheetgen.notices import Notice

_BACKSIGHTS = ("331", "335")
_FORESIGHTS = ("332", "336")
_INTERMEDIATES = ("333", "334")
_STAFF_WORDS = frozenset({*_BACKSIGHTS, *_FORESIGHTS, *_INTERMEDIATES})
_METHOD_CODE = re.compile(r"\?\.+\d+")
_REPEAT_CODE = re.compile(r"!\.+(33[1-6])")


def is_levelling(blocks: list[Block]) -> bool:
    return any(block.words.keys() & {*_BACKSIGHTS, *_FORESIGHTS} for block in blocks)


def without_cancelled(blocks: list[Block], remarks: Remarks, problems: Problems) -> list[Block]:
    """The code !....332 steps back to the last reading of word 332, which is then taken again.

    The readings after that one go with it. An intermediate sight is cancelled alone, and outlives a
    cancelled foresight, on which it does not rest.
    """
    kept: list[Block] = []
    for block in blocks:
        repeat = _REPEAT_CODE.fullmatch(block.text("41"))
        kept.append(block)
        if not repeat:
            continue
        block.used.add("41")
        index = repeat[1]
        start = next((rank for rank in reversed(range(len(kept))) if index in kept[rank].words), None)
        if start is None:
            cause = f"the code {repeat[0]} cancels a reading of word {index}, and there is none before it"
            problems.add(block.place, cause, "Export the whole levelling line")
            continue
        if index in _INTERMEDIATES:
            going = frozenset({index})
        else:
            going = _STAFF_WORDS if index == "331" else _STAFF_WORDS.difference(_INTERMEDIATES)
        cancelled = [each.place for each in kept[start:] if each.words.keys() & going]
        kept[start:] = [each for each in kept[start:] if not each.words.keys() & going]
        remarks.note(Notice("note.gsi_cancelled"), *cancelled)
    return kept


@dataclass
class Level:
    """Gathers the staff readings into set-ups, and those into lines."""

    names: Names
    remarks: Remarks
    setup: dict[str, Sight] = field(default_factory=dict)  # by word, in the order of reading
    has_intermediates: bool = False  # in this set-up
    last_word: str = ""
    lines: list[list[Leg]] = field(default_factory=lambda: [[]])
    checks: dict[int, list[Check]] = field(default_factory=dict)  # by the line's rank
    known_height: tuple[str, float, float] | None = None  # the last point with word 83, and its last digit
    place: Place = field(default_factory=Place)

    def read(self, block: Block) -> None:
        if _METHOD_CODE.fullmatch(block.text("41")):
            block.used.add("41")  # the order of the readings shows the method too
            self.finish_setup()
            self.lines.append([])
            self.known_height = None
        for index in sorted(block.words.keys() & _STAFF_WORDS):
            point = self.names.of(block.text("11"))
            staff_m = block.length_m(index)
            if staff_m is None:
                raise BadValue(f"word {index} has no staff reading", "Remove the block")
            sight = Sight(point, staff_m, block.length_m("32") or 0.0, block.place)
            if self._is_read_again(index, point):
                if self.setup[index].staff_m != staff_m:
                    twice = Notice("warning.gsi_staff_read_twice", point=point)
                    self.remarks.warn(twice, self.setup[index].place, block.place)
            elif index in self.setup:
                self.finish_setup()
            self.last_word = index
            if index in _INTERMEDIATES:
                self.has_intermediates = True
                self.lines[-1].append(self._leg([sight], is_side_shot=True))
            else:
                self.setup[index] = sight
                self.place = block.place
        if "83" in block.words and not block.words.keys() & _STAFF_WORDS and not block.is_blank("83"):
            self._compare_height(block)

    def _is_read_again(self, index: str, point: str) -> bool:
        """Otherwise the same word again starts the next set-up, as its first word does after any other."""
        if index not in self.setup or self.setup[index].point != point:
            return False
        return index == self.last_word or index != next(iter(self.setup))

    def _compare_height(self, block: Block) -> None:
        """The level writes the height of the first backsight, and that of each foresight after its set-up."""
        point, height_m = self.names.of(block.text("11")), block.length_m("83") or 0.0
        digit_m = block.last_digit_m("83")
        fore = self._sights(_FORESIGHTS)
        if fore and self._sights(_BACKSIGHTS) and fore[0].point == point and self.known_height:
            leg = self._leg(fore)
            start, start_m, start_digit_m = self.known_height
            if leg.start == start:
                rounding_m = digit_m + start_digit_m
                check = Check("height", point, height_m, start_m + leg.rise_m, rounding_m, block.place)
                self.checks.setdefault(len(self.lines) - 1, []).append(check)
        self.known_height = point, height_m, digit_m

    def _sights(self, indexes: tuple[str, ...]) -> list[Sight]:
        read = [self.setup[index] for index in indexes if index in self.setup]
        if len({each.point for each in read}) > 1:
            raise BadValue("the two readings of one staff name different points", "Correct the point id")
        return read

    def _leg(self, fore: list[Sight], is_side_shot: bool = False) -> Leg:
        back = self._sights(_BACKSIGHTS)
        if not back:
            raise BadValue("a foresight has no backsight", "Export the whole levelling line")
        return leg_between(back, fore, is_side_shot)

    def finish_setup(self) -> None:
        try:
            if fore := self._sights(_FORESIGHTS):
                if ("335" in self.setup) != ("336" in self.setup):
                    raise BadValue(
                        "a set-up has a second reading of only one staff", "Export the whole set-up"
                    )
                self.lines[-1].append(self._leg(fore))
            elif self.setup and not self.has_intermediates:
                self.remarks.note(Notice("note.lone_backsight"), self.place)
        finally:
            self.setup = {}
            self.has_intermediates = False

    def runs(self) -> list[Run]:
        lines = [(legs, self.checks.get(rank, [])) for rank, legs in enumerate(self.lines) if legs]
        return [
            Run(number, str(number), legs[0].place, legs=tuple(legs), checks=tuple(checks))
            for number, (legs, checks) in enumerate(lines, 1)
        ]
