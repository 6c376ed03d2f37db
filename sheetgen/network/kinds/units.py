"""The units that observations are read and differenced in."""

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
