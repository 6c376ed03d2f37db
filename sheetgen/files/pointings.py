"""A total station's pointings as readings, and the sets that they fall into."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from sheetgen.errors import Place
from sheetgen.files.gsi_settings import PRISM
from sheetgen.files.observations import require_sensible
from sheetgen.network.kinds import ANGLE_UNITS
from sheetgen.network.model import Network, Observation
from sheetgen.network.sets import GROSS_ANGLE_RAD, Reading
from sheetgen.notation import wrap


class Pointing(NamedTuple):
    """Angles are as read in their face. Distances are corrected for prism and air."""

    target: str
    place: Place
    direction_rad: float | None = None
    zenith_rad: float | None = None
    slope_m: float | None = None
    level_m: float | None = None  # the instrument's own, for want of slope and zenith
    instrument_height_m: float | None = None
    target_height_m: float | None = None
    prism_mm: float | None = None
    stated_face: int = 0
    round: str = ""  # changes where the file ends a set, or sets the circle anew

    @property
    def face(self) -> int:
        if self.zenith_rad is None:
            return self.stated_face
        return 2 if self.zenith_rad > math.pi else 1

    @property
    def horizontal_m(self) -> float | None:
        if self.slope_m is None or self.zenith_rad is None:
            return self.level_m
        return self.slope_m * abs(math.sin(self.zenith_rad))

    @property
    def rise_m(self) -> float | None:
        """From mark to mark, on a flat earth."""
        if self.slope_m is None or self.zenith_rad is None:
            return None
        raised_m = (self.target_height_m or 0.0) - (self.instrument_height_m or 0.0)
        return self.slope_m * math.cos(self.zenith_rad) - raised_m


def observations_of(station: str, pointing: Pointing, angles: str) -> list[Observation]:
    """Raises BadValue for one that makes no sense."""
    units = ANGLE_UNITS[angles]
    angles_rad = {"direction": pointing.direction_rad, "zenith": pointing.zenith_rad}
    measured = {kind: None if rad is None else units.from_radians(rad) for kind, rad in angles_rad.items()}
    measured |= {"slope": pointing.slope_m, "distance": pointing.horizontal_m}
    prism = {} if pointing.prism_mm is None else {PRISM: pointing.prism_mm}
    observations = [
        Observation(
            kind,
            station,
            pointing.target,
            value=value,
            instrument_height_m=pointing.instrument_height_m,
            target_height_m=pointing.target_height_m,
            raw={} if kind in angles_rad else dict(prism),
            place=pointing.place,
        )
        for kind, value in measured.items()
        if value is not None
    ]
    for each in observations:
        require_sensible(each, Network("", angles))
    return observations


def readings_of(run: int, station: str, pointings: Sequence[Pointing], angles: str) -> tuple[Reading, ...]:
    """The sets are named `run.1`, `run.2` and so on."""
    return tuple(
        Reading(observation, f"{run}.{number}", pointing.face)
        for number, in_set in enumerate(_sets(pointings), 1)
        for pointing in in_set
        for observation in observations_of(station, pointing, angles)
    )


def _circle_moved(first: Pointing, second: Pointing) -> bool:
    if first.direction_rad is None or second.direction_rad is None:
        return False
    return abs(wrap(first.direction_rad - second.direction_rad, math.pi)) > GROSS_ANGLE_RAD


def _sets(pointings: Sequence[Pointing]) -> list[list[Pointing]]:
    """A set ends with its round, or when a target that has had all its faces comes up again.

    What then has fewer than two targets in common with the set before, such as a closing sight, is no set
    of its own.
    """
    faces = {each.face for each in pointings} - {0}
    sets: list[list[Pointing]] = []
    seen: dict[str, dict[int, Pointing]] = {}
    for each in pointings:
        again = seen.get(each.target, {})
        is_over = bool(again) and (again.keys() >= faces or _circle_moved(next(iter(again.values())), each))
        if not sets or sets[-1][-1].round != each.round or (is_over and len(seen) > 1):
            sets.append([])
            seen = {}
        sets[-1].append(each)
        seen.setdefault(each.target, {})[each.face] = each
    joined: list[list[Pointing]] = []
    before: dict[str, Pointing] = {}
    for in_set in sets:
        common = {each.target: each for each in in_set if each.target in before}
        # One target alone on a moved circle is a wrong sight, and must meet its twin to be found out.
        is_moved = len({each.target for each in in_set}) > 1 and any(
            _circle_moved(before[target], each) for target, each in common.items()
        )
        if joined and joined[-1][-1].round == in_set[0].round and len(common) < 2 and not is_moved:
            joined[-1] += in_set
        else:
            joined.append(in_set)
            before = {}
        before |= {each.target: each for each in in_set}
    return joined
