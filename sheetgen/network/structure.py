"""The structure that a network watches, and the limits on its movement, as network.toml states them."""

from dataclasses import dataclass, field
from typing import NamedTuple

WARNING = "warning"
ALARM = "alarm"
LEVELS = (WARNING, ALARM)  # the graver last
TOTAL = "total"
CHANGE = "change"
ALL = "all"
BOTH_SIGNS = "both"
SIGNS = ("+", "-", BOTH_SIGNS)
ACROSS = "across"
ALONG = "along"
LENGTH = "length"
COMPONENTS = (ACROSS, ALONG, "dx", "dy", "dh", "dp", LENGTH)


class Anchor(NamedTuple):
    """A place in the network's axes. `point` is empty where it was given by coordinates."""

    x_m: float
    y_m: float
    point: str = ""

    @property
    def plan_m(self) -> complex:
        return complex(self.x_m, self.y_m)


@dataclass(frozen=True)
class Structure:
    """It may have groups and no axis, as in levelling without coordinates."""

    axis: tuple[Anchor, ...] = ()
    downstream: Anchor | None = None
    groups: dict[str, tuple[str, ...]] = field(default_factory=dict)


@dataclass(frozen=True)
class Limit:
    """One [[limits]] block. The levels are sizes, and `sign` says in which direction they count."""

    points: tuple[str, ...]  # ids, groups or `ALL`
    component: str
    on: str = TOTAL
    sign: str = BOTH_SIGNS
    warning_mm: float | None = None
    alarm_mm: float | None = None

    @property
    def levels_mm(self) -> dict[str, float]:
        levels = {WARNING: self.warning_mm, ALARM: self.alarm_mm}
        return {level: size_mm for level, size_mm in levels.items() if size_mm is not None}
