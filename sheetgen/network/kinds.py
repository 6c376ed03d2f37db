"""The kinds of observation, and the units they are read and differenced in."""

import math
from typing import NamedTuple


class Units(NamedTuple):
    """Readings are in the `large` unit, differences and standard deviations in the `small` one."""

    large: str
    small: str
    small_per_large: float
    circle: float = 0.0

    @property
    def small_per_radian(self) -> float:
        return self.circle * self.small_per_large / math.tau

    def radians(self, angle: float) -> float:
        return angle * math.tau / self.circle

    def from_radians(self, angle_rad: float) -> float:
        return angle_rad * self.circle / math.tau


ANGLE_UNITS = {
    "gon": Units("gon", "cc", 10_000.0, 400.0),
    "deg": Units("°", "″", 3600.0, 360.0),
    "dms": Units("dms", "″", 3600.0, 360.0),
}
LENGTH = Units("m", "mm", 1000.0)
DIVISIONS = Units("div", "div", 1.0)


class Kind(NamedTuple):
    quantity: str  # angle, length or division
    sees: str  # the components of a shift that change it; p is across a line
    symbol: str  # marks it in a table's sight column
    needs_backsight: bool = False


KINDS = {
    "direction": Kind("angle", "xy", ""),
    "angle": Kind("angle", "xy", "", True),
    "azimuth": Kind("angle", "xy", "a"),
    "distance": Kind("length", "xy", "d"),
    "slope": Kind("length", "xyh", "s"),
    "zenith": Kind("angle", "xyh", "z"),
    "height": Kind("length", "h", "h"),
    "reciprocal": Kind("length", "h", "hr"),
    "middle": Kind("length", "h", "hm"),
    "offset": Kind("length", "p", "p", True),
    "offset-angle": Kind("angle", "p", "pa", True),
    "shift": Kind("length", "p", "ps", True),
    "vertical-offset": Kind("length", "h", "w", True),
    "vertical-offset-angle": Kind("angle", "h", "wa", True),
    "vertical-shift": Kind("length", "h", "ws", True),
    "axis-zenith": Kind("angle", "xyh", "za"),
    "bubble": Kind("division", "", "b"),
    "circle": Kind("angle", "", "c"),
}

TRIGONOMETRIC = frozenset({"reciprocal", "middle"})
LEVELLED = TRIGONOMETRIC | {"height"}
END_SHIFTS = frozenset({"shift", "vertical-shift"})
ALIGNMENT = END_SHIFTS | {"offset", "offset-angle", "vertical-offset", "vertical-offset-angle"}
ZENITHS = frozenset({"zenith", "axis-zenith"})
SLOPING = ZENITHS | {"slope"}
TILT_READINGS = frozenset({"bubble", "circle"})
TILT = TILT_READINGS | {"axis-zenith"}
# What a sight measured the other way round is multiplied by.
REVERSIBLE = {"distance": 1.0, "height": -1.0}
