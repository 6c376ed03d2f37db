"""The displacement that a point already had when the network's baseline was observed."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Carried:
    """The shift in mm along the network's axes, its standard errors in mm, and their correlations."""

    point: str
    dx: float = 0.0
    dy: float = 0.0
    dh: float = 0.0
    sx: float = 0.0
    sy: float = 0.0
    sh: float = 0.0
    rxy: float = 0.0
    rxh: float = 0.0
    ryh: float = 0.0
    first_epoch: str = ""  # from which it counts, if that is not the very first baseline
    breaks: tuple[str, ...] = ()  # the epochs in which it was first observed on a new mark

    @property
    def shift_mm(self) -> tuple[float, float, float]:
        return self.dx, self.dy, self.dh

    @property
    def covariance_mm2(self) -> list[list[float]]:
        """By x, y and h."""
        xy = self.rxy * self.sx * self.sy
        xh = self.rxh * self.sx * self.sh
        yh = self.ryh * self.sy * self.sh
        return [[self.sx**2, xy, xh], [xy, self.sy**2, yh], [xh, yh, self.sh**2]]
