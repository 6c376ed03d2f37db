"""Leica GSI-8 and GSI-16, from total stations and digital levels.

A line is a block of words. A word is six characters of index and information, the last being the unit
digit, then a sign and 8 or 16 characters of data.
"""

import math
import re
from dataclasses import dataclass, field, replace
from statistics import fmean

from sheetgen.errors import BadValue, Place, Problems, did_you_mean, listing, refusal
from sheetgen.files import values
from sheetgen.files.ids import KnownIds, clean_id
from sheetgen.files.observations import require_sensible
from sheetgen.files.text import decode
from sheetgen.network.model import Network, Observation
from sheetgen.network.sets import Reading, reduce_sets

_METRES_PER_COUNT = {"0": 1e-3, "1": 0.3048e-3, "6": 1e-4, "7": 0.3048e-4, "8": 1e-5}
_COUNTS_PER_CIRCLE = {"2": 400e5, "3": 360e5, "5": 6400e4}
_WORD = {width: re.compile(rf"(\d\d[\d.]{{4}})([+-])(.{{{width}}})(?: +|$)", re.ASCII) for width in (8, 16)}
_STATION_CODES = re.compile(r"1|2|20|21|ST|STN|STA|STAT|STATION|STAN|SETUP", re.IGNORECASE)
_BACKSIGHTS, _FORESIGHTS, _INTERMEDIATES = ("331", "335"), ("332", "336"), ("333", "334")
STATION_WITHIN_M = 0.5


def is_gsi(content: bytes, name: str) -> bool:
    return name.lower().endswith((".gsi", ".gs8", ".gs16")) or bool(
        re.match(rb"\s*\*?[14]1[\d.]{4}\+", content[:40])
    )


@dataclass
class Block:
    place: Place
    words: dict[str, tuple[str, str, str]]  # by index: unit digit, sign, data

    def text(self, index: str) -> str:
        return (self.words[index][2].strip().lstrip("0") or "0") if index in self.words else ""

    def _count(self, index: str) -> int | None:
        _, sign, data = self.words.get(index, ("", "", "-"))
        if not data.strip("0 ").strip("-") and "-" in data:
            return None  # dashes stand for a value that was not measured
        if not re.fullmatch(r" *[0-9]{1,16}", data) or int(data) >= 1e14:
            raise BadValue(f"word {index} holds '{data}', which is not a number", "Export the file again")
        return int(sign + data.strip())

    def length_m(self, index: str) -> float | None:
        count = self._count(index)
        if count is not None and self.words[index][0] not in _METRES_PER_COUNT:
            raise BadValue(
                f"word {index} has the unit digit '{self.words[index][0]}', not a length's", "Export it again"
            )
        return None if count is None else count * _METRES_PER_COUNT[self.words[index][0]]

    def turns(self, index: str) -> float | None:
        """An angle, as a share of the full circle."""
        count = self._count(index)
        if count is None:
            return None
        unit = self.words[index][0]
        if unit == "4":
            digits = f"{abs(count):08d}"
            degrees = values.angle(f"{int(digits[:-5])}-{digits[-5:-3]}-{digits[-3:-1]}.{digits[-1]}", "dms")
            return math.copysign(degrees, count) / 360
        if unit not in _COUNTS_PER_CIRCLE:
            raise BadValue(f"word {index} has the unit digit '{unit}', not an angle's", "Export it again")
        return count / _COUNTS_PER_CIRCLE[unit]


def parse_blocks(content: bytes, file: str, problems: Problems) -> list[Block]:
    blocks = []
    for line, text in enumerate(decode(content, Place(file)).split("\n"), 1):
        text, words = text.strip(), {}
        width, at = (16, 1) if text.startswith("*") else (8, 0)
        while match := _WORD[width].match(text, at):
            head, sign, data = match.groups()
            # Words 11 and 41 carry a block number where the others may have a third digit of their index.
            words[head[:2] if head[:2] in ("11", "41") else head[:3].rstrip(".")] = head[5], sign, data
            at = match.end()
        if at < len(text):
            cause = f"'{text[at : at + width + 8]}' is not a GSI-{width} word"
            problems.add(Place(file, line), cause, "The file may be cut short or edited: export it again")
        elif words:
            blocks.append(Block(Place(file, line), words))
    return blocks


class _Names:
    """GSI pads ids with zeros, so an id's own leading zeros cannot be seen."""

    def __init__(self, network: Network) -> None:
        self.network, self.known = network, KnownIds(network.points)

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


@dataclass
class _TotalStation:
    network: Network
    names: _Names
    station: str
    kinds: frozenset[str]
    occupation: int = 0
    instrument_m: float | None = None
    target_m: float | None = None
    readings: list[Reading] = field(default_factory=list)

    def _set_up(self, station: str, instrument_m: float | None) -> None:
        self.station, self.instrument_m, self.occupation = station, instrument_m, self.occupation + 1

    def read(self, block: Block) -> None:
        words = block.words.keys()
        if "41" in words:
            self._read_code(block)
            return
        measured = bool(words & {"21", "22", "31", "32"})
        if "11" in words and not measured and words & {"84", "85", "86", "88"}:
            self._set_up(self.names.of(block.text("11")), None)
        elif (
            measured and words >= {"84", "85"} and (station := self.names.at(block)) not in ("", self.station)
        ):
            self._set_up(station, None)
        self.instrument_m = block.length_m("88") if "88" in words else self.instrument_m
        self.target_m = block.length_m("87") if "87" in words else self.target_m
        if measured:
            self._read_sight(block)

    def _read_code(self, block: Block) -> None:
        code, chosen = block.text("41"), self.network.gsi.get("station_code")
        named = self.names.of(block.text("42") or code)
        if "42" in block.words and (code == chosen.lstrip("0") if chosen else _STATION_CODES.fullmatch(code)):
            self._set_up(named, self._coded_height_m(block))
        elif named in self.network.points and not chosen:
            if "42" not in block.words:
                self._set_up(named, self._coded_height_m(block))
                return
            raise BadValue(
                f"code {code} names the point {named}, and may or may not mark a station",
                "Give the code that marks stations as station_code under [gsi] in network.toml",
            )

    def _coded_height_m(self, block: Block) -> float | None:
        """Word 43 is free text: metres if it has a decimal point, or else millimetres."""
        unit, _, data = block.words.get("43", (".", "", ""))
        if unit != "." or not re.fullmatch(r"\d+\.?\d*", data, re.ASCII):
            return block.length_m("43") if unit != "." else block.length_m("88")
        return float(data) if "." in data else int(data) / 1000

    def _read_sight(self, block: Block) -> None:
        if not self.station:
            self.station = "?"  # one message is enough
            raise BadValue(
                "sights are recorded before any station",
                "Mark stations with words 84 to 88 or a code block, or name the only one with --station",
            )
        target, circle = self.names.of(block.text("11")), self.network.angle_units.circle
        if target == self.station and block.words.keys() & {"84", "85", "86"}:
            return
        direction, zenith = block.turns("21"), block.turns("22")
        slope_m, level_m = block.length_m("31") or None, block.length_m("32") or None
        if slope_m and zenith is not None:
            level_m = slope_m * abs(math.sin(zenith * math.tau))
        measured = {
            "direction": direction and (direction if self.network.clockwise else 1 - direction) * circle,
            "zenith": zenith and zenith * circle,
            "slope": slope_m,
            "distance": level_m,
        }
        face = 0 if zenith is None else 1 + (zenith > 0.5)
        for kind, value in measured.items():
            if value is not None and kind in self.kinds:
                observation = Observation(
                    kind,
                    self.station,
                    target,
                    value=value,
                    instrument_height_m=self.instrument_m,
                    target_height_m=self.target_m,
                    place=block.place,
                )
                require_sensible(observation, self.network)
                self.readings.append(Reading(observation, str(self.occupation), face))


@dataclass
class _Level:
    """Adds set-ups together from one known point to the next. Other points are turning points."""

    network: Network
    names: _Names
    setup: dict[str, tuple[str, float, float]] = field(
        default_factory=dict
    )  # by word: point, staff, distance
    open: Observation | None = None  # from the last known point to the last turning point
    horizon: Observation | None = None  # from the last known point to the line of sight
    sections: list[Observation] = field(default_factory=list)
    place: Place = field(default_factory=Place)

    def read(self, block: Block) -> None:
        for index in sorted(block.words.keys() & {*_BACKSIGHTS, *_FORESIGHTS, *_INTERMEDIATES}):
            point, staff_m = self.names.of(block.text("11")), block.length_m(index)
            if staff_m is None:
                raise BadValue(f"word {index} has no staff reading", "Remove the block")
            # The same word again starts the next set-up, unless it repeats a reading that
            # nothing has followed.
            repeated = list(self.setup) == [index] and self.setup[index][0] == point
            if index in self.setup and not repeated:
                self.finish_setup()
            if index in _INTERMEDIATES:
                self._start_horizon()
                self._reach(point, staff_m, block.length_m("32") or 0.0, block.place)
            else:
                self.setup[index], self.place = (point, staff_m, block.length_m("32") or 0.0), block.place

    def _mean(self, indexes: tuple[str, ...]) -> tuple[str, float, float] | None:
        read = [self.setup[index] for index in indexes if index in self.setup]
        if len({point for point, _, _ in read}) > 1:
            raise BadValue("the two readings of one staff name different points", "Correct the point id")
        return (
            (read[0][0], fmean(each[1] for each in read), fmean(each[2] for each in read)) if read else None
        )

    def _start_horizon(self) -> None:
        back = self._mean(_BACKSIGHTS)
        if back is None:
            raise BadValue("a foresight has no backsight", "Export the whole levelling line")
        point, staff_m, distance_m = back
        start = self.open if self.open and self.open.target == point else None
        start = start or Observation("height", point, point, value=0.0, setups=0, length_m=0.0)
        self.horizon = _extended(start, point, staff_m, distance_m, 1, self.place)

    def _reach(self, point: str, staff_m: float, distance_m: float, place: Place) -> Observation:
        assert self.horizon is not None
        section = _extended(self.horizon, point, -staff_m, distance_m, 0, place)
        if point in self.network.points and point != section.station:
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
                section = self._reach(*fore, self.place)
                self.open = None if fore[0] in self.network.points else section
        finally:
            self.setup = {}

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


def gsi_observations(
    content: bytes, file: str, network: Network, station: str = "", warnings: list[str] | None = None
) -> tuple[list[Observation], list[str]]:
    """The means of what was measured between the network's points, and notes on the rest.

    The kinds taken are those of the network's plan or, for a baseline, those that [sigma] lists.
    """
    problems, names = Problems(), _Names(network)
    stations = {each.station for each in network.observations}
    station = station or network.gsi.get("station") or (stations.pop() if len(stations) == 1 else "")
    if station and station not in network.points:
        raise refusal(
            Place(file),
            f"there is no station '{station}'",
            did_you_mean(station, network.points, "Correct it"),
        )
    blocks = parse_blocks(content, file, problems)
    levelling = any(block.words.keys() & {*_BACKSIGHTS, *_FORESIGHTS} for block in blocks)
    level = _Level(network, names)
    total = _TotalStation(network, names, station, network.kinds or frozenset(network.sigma))
    for block in blocks:
        with problems.at(block.place):
            (level if levelling else total).read(block)
    with problems.at(level.place):
        level.finish_setup()
    readings = level.readings() + total.readings
    strangers = list(
        dict.fromkeys(
            p for each in readings for p in each.observation.named_points if p not in network.points
        )
    )
    known = [
        each for each in readings if all(point in network.points for point in each.observation.named_points)
    ]
    observations, notes = reduce_sets(network, known, problems)
    problems.raise_if_any()
    if not observations:
        found = f" Its points are {listing(strangers, 8)}" if strangers else ""
        remedy = (
            "Check that its ids are the network's, and that [sigma] or the baseline lists the kinds measured"
        )
        raise refusal(
            Place(file), f"it holds no observation between points of the network.{found}".rstrip("."), remedy
        )
    if strangers:
        hint = did_you_mean(strangers[0], network.points, "", 0.6).replace(
            "Did you mean", f"Is '{strangers[0]}' meant as"
        )
        notes.append(
            f"{file}: sights of {listing(strangers)} are not used, as the network has no such points. "
            f"{hint}".strip()
        )
    if level.open:
        notes.append(
            f"{file}: the line from {level.open.station} ends at {level.open.target}, "
            "not a point of the network."
        )
    return observations, notes
