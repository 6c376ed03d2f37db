"""A total station's GSI blocks, as readings with their stations and heights."""

import math
import re
from dataclasses import dataclass, field

from sheetgen.errors import BadValue, Place
from sheetgen.files import gsi_settings
from sheetgen.files.gsi_words import INFORMATION_WORDS, Block, Names
from sheetgen.files.observations import require_sensible
from sheetgen.files.remarks import Remarks
from sheetgen.network.kinds import SLOPING
from sheetgen.network.model import Network, Observation
from sheetgen.network.sets import Reading
from sheetgen.notices import Notice

_STATION_CODES = re.compile(r"1|2|20|21|ST|STN|STA|STAT|STATION|STAN|SETUP", re.IGNORECASE)
_TARGET_HEIGHT_CODE = "3"
MEASUREMENTS = frozenset({"21", "22", "31", "32"})
# No pole is this long, so a larger number in a code block is a date or the like.
LARGEST_TARGET_HEIGHT_M = 10.0


@dataclass
class TotalStation:
    network: Network
    names: Names
    remarks: Remarks
    station: str
    kinds: frozenset[str]
    run: int = 1  # set-ups count only if they have sights, of whatever kind
    has_sights: bool = False  # in this set-up
    instrument_m: float | None = None
    target_m: float | None = None
    target_coded_at: Place | None = None  # the code block that gave target_m, if one did
    position: tuple[float | None, ...] = ()  # words 84 and 85 of this set-up
    settings: dict[str, float] = field(default_factory=dict)  # each holds until it is recorded again
    labels: set[str] = field(default_factory=set)  # in word 16, and taken for no station
    readings: list[Reading] = field(default_factory=list)

    def _set_up(self, station: str) -> None:
        self.station = station
        self.instrument_m = None
        self.position = ()
        if self.has_sights:
            self.run += 1
        self.has_sights = False

    def read(self, block: Block) -> None:
        words = block.words.keys()
        measured = bool(words & MEASUREMENTS)
        is_code = "41" in words and not ("11" in words and measured)
        if is_code:
            self._read_code(block)
        else:
            self._read_station(block, measured)
        if "88" in words and "88" not in block.used:
            self.instrument_m = block.length_m("88")
        if "87" in words:
            self._read_target_height(block)
        self.settings |= gsi_settings.distance_settings(block)
        if measured and not is_code:
            self._read_sight(block)

    def _is_station(self, named: str, measured: bool) -> bool:
        """Of word 16. Beside a known station, an unknown id may be only the instrument's label for it.

        It is a new station if it first comes after that station's sights, in a block of its own.
        """
        points = self.network.points
        if named in points or self.network.admits_new_points or self.station not in points:
            return True
        if measured or not self.has_sights:
            self.labels.add(named)
        return named not in self.labels

    def _read_station(self, block: Block, measured: bool) -> None:
        words = block.words.keys()
        if "16" in words and self._is_station(named := self.names.of(block.text("16")), measured):
            block.used.add("16")
            if named != self.station or not measured:
                self._set_up(named)
        elif "11" in words and not measured and words & {"84", "85", "86", "88"}:
            self._set_up(self.names.of(block.text("11")))
        elif words >= {"84", "85"}:
            station = self.names.at(block)
            position = block.length_m("84"), block.length_m("85")
            is_elsewhere = not station and self.position not in ((), position)
            if station not in ("", self.station):
                self._set_up(station)
            elif self.network.admits_new_points and (is_elsewhere or not self.station):
                self._set_up(f"(line {block.place.line})")
            elif is_elsewhere:
                self.remarks.warn(
                    Notice("warning.gsi_unknown_station", station=self.station),
                    block.place,
                )
            self.position = position

    def _read_code(self, block: Block) -> None:
        code = block.text("41")
        chosen = self.network.gsi.get("station_code")
        named = self.names.of(block.text("42") or code)
        if "42" in block.words and (code == chosen.lstrip("0") if chosen else _STATION_CODES.fullmatch(code)):
            self._read_coded_station(block, named)
        elif named in self.network.points and not chosen:
            if "42" in block.words:
                raise BadValue(
                    f"code {code} names the point {named}, and may or may not mark a station",
                    "Give the code that marks stations as station_code under [gsi] in network.toml",
                )
            self._read_coded_station(block, named)
        elif code == _TARGET_HEIGHT_CODE and block.words.keys() & INFORMATION_WORDS == {"42"}:
            self._read_coded_target_height(block, "42")

    def _read_coded_station(self, block: Block, station: str) -> None:
        self._set_up(station)
        block.used |= {"41", "42"}
        if "43" in block.words and (height_m := block.typed_length_m("43")) is not None:
            self.instrument_m = height_m
            block.used.add("43")
            if "88" in block.words and _differ(block.length_m("88"), height_m):
                self._warn_of_height(Notice("warning.gsi_two_instrument_heights"), block.place)
        # Some code lists keep the backsight's id in word 44.
        if "44" in block.words and not self.names.known.with_zeros(block.text("44")):
            self._read_coded_target_height(block, "44")

    def _read_coded_target_height(self, block: Block, index: str) -> None:
        height_m = block.typed_length_m(index)
        if height_m is not None and abs(height_m) <= LARGEST_TARGET_HEIGHT_M:
            self.target_m = height_m
            self.target_coded_at = block.place
            block.used |= {"41", index}

    def _read_target_height(self, block: Block) -> None:
        height_m = block.length_m("87")
        was_applied = bool(self.readings) and self.readings[-1].observation.place > (
            self.target_coded_at or block.place
        )
        if self.target_coded_at and not was_applied and _differ(height_m, self.target_m):
            self._warn_of_height(
                Notice("warning.gsi_two_target_heights"),
                self.target_coded_at,
                block.place,
            )
        self.target_m = height_m
        self.target_coded_at = None

    def _warn_of_height(self, notice: Notice, *places: Place) -> None:
        """Heights bear only on zenith angles and slope distances."""
        (self.remarks.warn if self.kinds & SLOPING else self.remarks.note)(notice, *places)

    def _read_sight(self, block: Block) -> None:
        if not self.station:
            self.station = "?"  # one message is enough
            raise BadValue(
                "sights are recorded before any station",
                "Mark stations with words 84 to 88 or a code block, or name the only one with --station. "
                "If they are marked and new, use 'solve --separately'",
            )
        target = self.names.of(block.text("11"))
        circle = self.network.angle_units.circle
        if target == self.station and block.words.keys() & {"84", "85", "86"}:
            block.used |= MEASUREMENTS
            self.remarks.note(Notice("note.gsi_station_block"), block.place)
            return
        direction, zenith = block.turns("21"), block.turns("22")
        slope_m = block.length_m("31") or None
        level_m, source = _horizontal_distance(block, slope_m, zenith)
        measured = {
            "direction": direction and (direction if self.network.clockwise else 1 - direction) * circle,
            "zenith": zenith and zenith * circle,
            "slope": slope_m,
            "distance": level_m,
        }
        recorded = {
            "direction": gsi_settings.angle_settings(block, "21"),
            "zenith": gsi_settings.angle_settings(block, "22"),
            "slope": dict(self.settings),
            "distance": self.settings | source,
        }
        face = 0 if zenith is None else 1 + (zenith > 0.5)
        self.has_sights |= any(value is not None for value in measured.values())
        taken = [kind for kind, value in measured.items() if value is not None and kind in self.kinds]
        for kind in taken:
            observation = Observation(
                kind,
                self.station,
                target,
                value=measured[kind],
                instrument_height_m=self.instrument_m,
                target_height_m=self.target_m,
                raw=recorded[kind],
                place=block.place,
            )
            require_sensible(observation, self.network)
            self.readings.append(Reading(observation, f"{self.run}.1", face))
        self._account_for_sight(block, set(taken), reduced=source[gsi_settings.FROM_WORD_32] == 0)

    def _account_for_sight(self, block: Block, taken: set[str], reduced: bool) -> None:
        """`reduced` says that the horizontal distance comes from words 31 and 22."""
        served = {
            "21": {"direction"},
            "22": {"zenith", "distance"} if reduced else {"zenith"},
            "31": {"slope", "distance"} if reduced else {"slope"},
            "32": set() if reduced else {"distance"},
        }
        block.used -= {index for index, kinds in served.items() if not kinds & taken and block.count(index)}
        if self.target_coded_at and self.target_m and taken & SLOPING:
            self.remarks.warn(
                Notice("warning.gsi_coded_target_height", height_m=self.target_m),
                self.target_coded_at,
            )


def _differ(first_m: float | None, second_m: float | None) -> bool:
    return 1000 * abs((first_m or 0.0) - (second_m or 0.0)) >= gsi_settings.NEGLIGIBLE_MM


def _horizontal_distance(
    block: Block, slope_m: float | None, zenith_turns: float | None
) -> tuple[float | None, dict[str, float]]:
    """In metres, with its source. Slope·sin z is preferred, as no setting of the instrument enters it."""
    own_m = block.length_m("32") or None
    if not slope_m or zenith_turns is None:
        return own_m, {gsi_settings.FROM_WORD_32: 1.0}
    level_m = slope_m * abs(math.sin(zenith_turns * math.tau))
    source = {gsi_settings.FROM_WORD_32: 0.0}
    if own_m:
        rounding_mm = 1000 * (block.last_digit_m("31") + block.last_digit_m("32")) / 2
        excess_mm = 1000 * (own_m - level_m)
        is_real = abs(excess_mm) > rounding_mm + gsi_settings.NEGLIGIBLE_MM
        source[gsi_settings.WORD_32_EXCESS] = excess_mm if is_real else 0.0
    return level_m, source
