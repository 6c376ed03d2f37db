"""What `solve` answers. The field names are those of its JSON."""

import math
from dataclasses import dataclass, field, fields
from typing import Any

from sheetgen.network.model import Network

STABLE, MOVED, UNDECIDED, NOT_SIGNIFICANT = "stable", "moved", "undecided", "not significant"


@dataclass(frozen=True)
class Ellipse:
    """At 95% confidence. `azimuth_deg` is that of the major axis, clockwise from north."""

    major_mm: float
    minor_mm: float
    azimuth_deg: float


@dataclass(frozen=True)
class Displacement:
    """One point's shift, current minus initial, by component: x, y, h, or p across an alignment's line."""

    role: str
    verdict: str
    shift_mm: dict[str, float]
    error_mm: dict[str, float]  # m0·√Q
    root_q: dict[str, float]
    band_mm: dict[str, float]  # half the 95% confidence interval
    ellipse: Ellipse | None
    plan_mm: tuple[float, float] | None  # north and east, for drawing
    test_error_mm: dict[str, float]  # `Solution.test_sigma`·√Q, on which the verdict rests
    unchecked: list[str]  # components that no redundant observation checks
    weakly_checked: list[str]
    m0_misleads: bool  # judged by `error_mm`, the shift would get another verdict

    @property
    def size_mm(self) -> float:
        """The length of the shift, over the components that are known."""
        return math.hypot(*(self.plan_mm or ()), self.shift_mm.get("h", 0.0))

    def to_json(self) -> dict[str, Any]:
        return {
            **{f"d{axis}": value for axis, value in self.shift_mm.items()},
            **{f"m{axis}": value for axis, value in self.error_mm.items()},
            "sqrt_q": self.root_q,
            "role": self.role,
            "verdict": self.verdict,
            **{f"s{axis}": value for axis, value in self.test_error_mm.items()},
            "unchecked": [f"d{axis}" for axis in self.unchecked],
            "weakly_checked": [f"d{axis}" for axis in self.weakly_checked],
            **({"ellipse": vars(self.ellipse)} if self.ellipse else {}),
        }


def significant_points(points: dict[str, Displacement]) -> list[str]:
    """Of the points that are not fixed, those with a significant shift, the largest first."""
    moved = [name for name, point in points.items() if point.role != "fixed" and point.verdict == MOVED]
    return sorted(moved, key=lambda name: -points[name].size_mm)


@dataclass(frozen=True)
class OtherDatum:
    """The displacements, if another set of fixed points that agree among themselves is the one that held."""

    datum: list[str]
    points: dict[str, Displacement]
    largest_change_mm: float  # between these shifts and the solution's, over the points that are not fixed

    def to_json(self) -> dict[str, Any]:
        return vars(self) | {"points": {name: point.to_json() for name, point in self.points.items()}}


@dataclass(frozen=True)
class Solution:
    """One epoch's displacements and verdicts. docs/json.md describes each field."""

    network: Network = field(repr=False)
    epoch: str
    m0: float | None
    m0_unit: str
    m0_expected: float
    m0_limits: tuple[float, float] | None
    redundancy: int
    orders: int
    significance: float
    datum: list[str]
    stable: list[str]
    moved: list[str]
    undecided: list[str]
    alternatives: list[list[str]]
    pair_rule: dict[str, list[str]] | None
    points: dict[str, Displacement]
    undetermined: list[str]
    missing: list[str]
    extra: list[str]
    excluded: list[str]
    suspects: list[dict[str, Any]]
    residuals: list[dict[str, Any]]
    stations: list[dict[str, Any]]
    moved_marks: list[dict[str, Any]]
    tilts: dict[str, dict[str, float]]
    loops: list[dict[str, Any]]
    benchmark_pairs: list[dict[str, Any]]
    warnings: list[str]
    notes: list[str]
    test_sigma: float
    other_datums: list[OtherDatum]

    def to_json(self) -> dict[str, Any]:
        plain = {each.name: getattr(self, each.name) for each in fields(self) if each.name != "network"}
        return plain | {
            "points": {name: point.to_json() for name, point in self.points.items()},
            "other_datums": [each.to_json() for each in self.other_datums],
        }
