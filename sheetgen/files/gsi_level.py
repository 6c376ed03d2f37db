"""A digital level's GSI blocks, as sections between the network's points."""

import re
from dataclasses import dataclass, field, replace
from statistics import fmean
from typing import NamedTuple

from sheetgen.errors import BadValue, Place, Problems
from sheetgen.files.gsi_words import Block, Names, Remarks
from sheetgen.network.model import Network, Observation
from sheetgen.network.sets import Reading
from sheetgen.notices import Notice

_BACKSIGHTS = ("331", "335")
_FORESIGHTS = ("332", "336")
_INTERMEDIATES = ("333", "334")
_STAFF_WORDS = frozenset({*_BACKSIGHTS, *_FORESIGHTS, *_INTERMEDIATES})
_METHOD_CODE = re.compile(r"\?\.+\d+")
_REPEAT_CODE = re.compile(r"!\.+(33[1-6])")


class Sight(NamedTuple):
    point: str
    staff_m: float
    distance_m: float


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
    """Adds set-ups together from one known point to the next. Other points are turning points."""

    network: Network
    names: Names
    remarks: Remarks
    setup: dict[str, Sight] = field(default_factory=dict)  # by word
    has_intermediates: bool = False  # read since the last backsight
    open: Observation | None = None  # from the last known point to the last turning point
    horizon: Observation | None = None  # from the last known point to the line of sight
    sections: list[Observation] = field(default_factory=list)
    place: Place = field(default_factory=Place)

    def read(self, block: Block) -> None:
        if _METHOD_CODE.fullmatch(block.text("41")):
            block.used.add("41")  # the order of the readings shows the method too
        for index in sorted(block.words.keys() & _STAFF_WORDS):
            point = self.names.of(block.text("11"))
            staff_m = block.length_m(index)
            if staff_m is None:
                raise BadValue(f"word {index} has no staff reading", "Remove the block")
            sight = Sight(point, staff_m, block.length_m("32") or 0.0)
            # The same word again starts the next set-up, unless it repeats a reading that
            # nothing has followed.
            if list(self.setup) == [index] and self.setup[index].point == point:
                if not self.has_intermediates and self.setup[index].staff_m != staff_m:
                    self.remarks.warn(
                        Notice("warning.gsi_staff_read_twice", point=point),
                        self.place,
                        block.place,
                    )
            elif index in self.setup:
                self.finish_setup()
            self.has_intermediates = index in _INTERMEDIATES
            if index in _INTERMEDIATES:
                self._start_horizon()
                self._reach(sight, block.place)
            else:
                self.setup[index] = sight
                self.place = block.place

    def _mean(self, indexes: tuple[str, ...]) -> Sight | None:
        read = [self.setup[index] for index in indexes if index in self.setup]
        if len({each.point for each in read}) > 1:
            raise BadValue("the two readings of one staff name different points", "Correct the point id")
        if not read:
            return None
        return Sight(
            read[0].point, fmean(each.staff_m for each in read), fmean(each.distance_m for each in read)
        )

    def _start_horizon(self) -> None:
        back = self._mean(_BACKSIGHTS)
        if back is None:
            raise BadValue("a foresight has no backsight", "Export the whole levelling line")
        start = self.open if self.open and self.open.target == back.point else None
        start = start or Observation("height", back.point, back.point, value=0.0, setups=0, length_m=0.0)
        self.horizon = _extended(start, back.point, back.staff_m, back.distance_m, 1, self.place)

    def _reach(self, sight: Sight, place: Place) -> Observation:
        assert self.horizon is not None
        section = _extended(self.horizon, sight.point, -sight.staff_m, sight.distance_m, 0, place)
        if sight.point == section.station:
            self.remarks.warn(
                Notice(
                    "warning.gsi_line_returns", point=sight.point, closure_mm=1000 * (section.value or 0.0)
                ),
                place,
            )
        elif sight.point in self.network.points:
            self.sections.append(replace(section, length_m=section.length_m or None))
        return section

    def finish_setup(self) -> None:
        try:
            if fore := self._mean(_FORESIGHTS):
                if ("335" in self.setup) != ("336" in self.setup):
                    raise BadValue(
                        "a set-up has a second reading of only one staff", "Export the whole set-up"
                    )
                self._start_horizon()
                section = self._reach(fore, self.place)
                if self.open and self.horizon and self.open.target != self.horizon.target:
                    self.report_open_line()
                self.open = None if fore.point in self.network.points else section
            elif self.setup and not self.has_intermediates:
                self.remarks.note(Notice("note.gsi_lone_backsight"), self.place)
        finally:
            self.setup = {}

    def report_open_line(self) -> None:
        if self.open:
            self.remarks.warn(
                Notice("warning.gsi_open_line", start=self.open.station, end=self.open.target),
                self.open.place,
            )

    def readings(self) -> list[Reading]:
        """A section levelled out and back counts as two sets of one observation, in the plan's direction."""
        planned = {(each.station, each.target) for each in self.network.observations if each.kind == "height"}
        readings = []
        for count, each in enumerate(self.sections):
            if (each.target, each.station) in planned and (each.station, each.target) not in planned:
                each = replace(each, station=each.target, target=each.station, value=-(each.value or 0.0))
            planned.add((each.station, each.target))
            readings.append(Reading(each, str(count)))
        return readings


def _extended(
    section: Observation, end: str, rise_m: float, length_m: float, setups: int, place: Place
) -> Observation:
    return replace(
        section,
        target=end,
        value=(section.value or 0.0) + rise_m,
        length_m=(section.length_m or 0.0) + length_m,
        setups=(section.setups or 0) + setups,
        place=place,
    )
