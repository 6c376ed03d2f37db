"""What `solve` answers. The field names are those of its JSON."""

import math
from dataclasses import dataclass, field

from sheetgen.adjustment.point_cofactors import PointCofactors
from sheetgen.adjustment.records import JsonObject, ObservationRecord, Record, json_fields
from sheetgen.adjustment.separate.results import Separately
from sheetgen.adjustment.structure_results import Change, Exceedance, StructureShift
from sheetgen.network.model import Network
from sheetgen.notices import Notice, code_of

STABLE = "stable"
MOVED = "moved"
UNDECIDED = "undecided"
NOT_SIGNIFICANT = "not significant"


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
    cofactors: PointCofactors | None = field(default=None, kw_only=True, compare=False, repr=False)
    on_structure: StructureShift | None = field(default=None, kw_only=True)
    change: Change | None = field(default=None, kw_only=True)  # since `Solution.previous`
    carried_mm: dict[str, float] | None = field(default=None, kw_only=True)  # the part before the baseline
    unchecked: list[str]  # components that no redundant observation checks
    weakly_checked: list[str]
    m0_misleads: bool  # judged by `error_mm`, the shift would get another verdict
    verdict_plan: str | None = None  # these two only for a point known in plan and in height
    verdict_height: str | None = None

    @property
    def size_mm(self) -> float:
        """The length of the shift, over the components that are known."""
        return math.hypot(*(self.plan_mm or ()), self.shift_mm.get("h", 0.0))

    @property
    def verdict_note(self) -> str | None:
        """Why the verdicts in plan and in height seem to contradict the one on the whole, if they do."""
        parts = (self.verdict_plan, self.verdict_height)
        if self.verdict_plan is None or (self.verdict == MOVED and MOVED in parts):
            return None
        if UNDECIDED in (self.verdict, *parts):
            return None if parts == (self.verdict, self.verdict) else "partly undecided"
        if self.verdict == MOVED:
            return "only as a whole"
        if parts == (MOVED, MOVED):
            return "only in parts"
        return {self.verdict_plan: "only in plan", self.verdict_height: "only in height"}.get(MOVED)

    def to_json(self) -> JsonObject:
        return {
            **{f"d{axis}": value for axis, value in self.shift_mm.items()},
            **{f"m{axis}": value for axis, value in self.error_mm.items()},
            **(self.on_structure.to_json() if self.on_structure else {}),
            **({"change": self.change.to_json()} if self.change else {}),
            **(
                {"carried": {f"d{axis}": mm for axis, mm in self.carried_mm.items()}}
                if self.carried_mm
                else {}
            ),
            "sqrt_q": self.root_q,
            "role": self.role,
            "verdict": self.verdict,
            **({"verdict_plan": self.verdict_plan} if self.verdict_plan else {}),
            **({"verdict_height": self.verdict_height} if self.verdict_height else {}),
            **({"verdict_note": note} if self.verdict_plan and (note := self.verdict_note) else {}),
            **{f"s{axis}": value for axis, value in self.test_error_mm.items()},
            "unchecked": [f"d{axis}" for axis in self.unchecked],
            "weakly_checked": [f"d{axis}" for axis in self.weakly_checked],
            **({"ellipse": json_fields(self.ellipse)} if self.ellipse else {}),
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

    def to_json(self) -> JsonObject:
        return json_fields(self)


class PairRule(Record):
    """The answer of Janusz's rule: the accepted pair, and the fixed points that are zero on it."""

    pair: list[str]
    stable: list[str]


class OnPaper(Record):
    """What the sheets' own procedure finds. Unless it is `conclusive` they say to stop."""

    stable: list[str]
    moved: list[str]
    conclusive: bool


class Residual(ObservationRecord):
    v: float
    limit: float  # 0 where nothing checks the observation
    unit: str


class SuspectSight(ObservationRecord):
    error: float  # how much too large its difference is
    unit: str
    sigmas: float
    alike: list[Notice]  # observations that would explain the residuals about as well


class StationStability(Record):
    """`ratio` is Lazzarini's μ0: the scatter of the differences over what measuring alone would give."""

    station: str
    marks: int
    mean_error: float  # of the mean difference, m_S
    ratio: float
    limit: float
    stable: bool


class MovedMark(Record):
    mark: str
    changes: dict[str, float]  # by observation: what the mark's shift did to each sight of it
    shift_mm: float  # the least shift that would do that
    ratio_without: float | None  # μ0 once it is set free
    alike: list[str]


class Tilt(Record):
    """The change of a station's axis tilt, in the small unit of angles."""

    U: float
    V: float


class LoopClosure(Record):
    """The closures of the two epochs are known only where the baseline has readings."""

    points: list[str]
    change_mm: float
    initial_mm: float | None = None
    current_mm: float | None = None
    limit_mm: float
    closes: bool

    @property
    def closure_mm(self) -> float:
        """The one that `limit_mm` is for."""
        return self.change_mm if self.current_mm is None else self.current_mm


class BenchmarkChange(Record):
    """Of the height difference between two benchmarks."""

    points: list[str]
    change_mm: float
    limit_mm: float
    stable: bool


class Instrument(Record):
    """Changes since the baseline, with their standard errors. Each is None where it was not estimated."""

    scale_ppm: float | None
    constant_mm: float | None
    refraction: float | None
    scale_error_ppm: float | None
    constant_error_mm: float | None
    refraction_error: float | None
    estimated: list[str]
    untestable: list[str]  # those that this epoch's observations cannot tell from a movement


def nothing_estimated() -> Instrument:
    return Instrument(
        scale_ppm=None,
        constant_mm=None,
        refraction=None,
        scale_error_ppm=None,
        constant_error_mm=None,
        refraction_error=None,
        estimated=[],
        untestable=[],
    )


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
    pair_rule: PairRule | None
    points: dict[str, Displacement]
    previous: str | None = field(default=None, kw_only=True)  # the epoch from which changes are counted
    exceedances: list[Exceedance] = field(default_factory=list, kw_only=True)  # the gravest first
    undetermined: list[str]
    missing: list[str]
    extra: list[str]
    excluded: list[str]
    suspects: list[SuspectSight]
    residuals: list[Residual]
    stations: list[StationStability]
    moved_marks: list[MovedMark]
    tilts: dict[str, Tilt]
    loops: list[LoopClosure]
    benchmark_pairs: list[BenchmarkChange]
    warnings: list[Notice]
    notes: list[str]
    test_sigma: float
    other_datums: list[OtherDatum]
    on_paper: OnPaper | None
    datum_given: bool
    instrument: Instrument = field(default_factory=nothing_estimated)
    separately: Separately | None = None

    @property
    def warning_codes(self) -> list[str]:
        return [code_of(warning) for warning in self.warnings]

    def to_json(self, with_residuals: bool = True) -> JsonObject:
        without = ["network"] if with_residuals else ["network", "residuals"]
        return json_fields(self, without) | {"warning_codes": self.warning_codes}
