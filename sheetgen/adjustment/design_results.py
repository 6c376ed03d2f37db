"""What `analyse` answers. The field names are those of its JSON."""

from dataclasses import dataclass

from sheetgen.adjustment.records import JsonObject, ObservationRecord, Record, json_fields
from sheetgen.adjustment.solution import Ellipse
from sheetgen.notices import Notice, code_of


class PointAccuracy(Record):
    """Mean errors are in mm, for the components that the network determines."""

    role: str
    mx: float | None = None
    my: float | None = None
    mp: float | None = None
    mh: float | None = None
    ellipse: Ellipse | None = None
    detectable_mm: float | None  # None for a point without which there is no datum
    unchecked: list[str]
    weakly_checked: list[str]


class ObservationReliability(ObservationRecord):
    unit: str
    sigma: float  # of the difference
    redundancy: float
    residual_limit: float
    detectable_blunder: float | None  # None where nothing checks it
    transverse_mm: float | None = None
    allowed_length_error_m: float | None = None


class ReferenceAccuracy(Record):
    """Of the whole network, on one pair or benchmark."""

    points: list[str]
    mean_sqrt_q: float


class Breach(Record):
    rule: str
    points: list[str]
    message: str


class SteepSight(Record):
    observation: str
    elevation_deg: float
    tilt_error: float  # in the small unit of angles
    reduced: bool


class SideBudget(ObservationRecord):
    """What each source adds to the error of a trigonometric side, in one epoch."""

    zenith_mm: float
    distance_mm: float
    refraction_mm: float
    total_mm: float


class TrigonometricDesign(Record):
    """With no sides, its JSON is empty."""

    sides: list[SideBudget]
    climb_m: float
    best_side_m: float | None

    def to_json(self) -> JsonObject:
        return json_fields(self) if self.sides else {}


class InstrumentSensitivity(Record):
    """For one error of the instrument. Its sizes are None if it cannot be told from a movement."""

    unit: str
    testable: bool
    error: float | None
    detectable: float | None
    needs_stable_points: (
        bool  # it leaves no residual, so that like movements of all of them would pass for it
    )
    on_sheets: bool


@dataclass(frozen=True)
class Analysis:
    """docs/json.md describes each field."""

    name: str
    orders: int
    redundancy: int
    m0_expected: float
    m0_unit: str
    significance: float
    datum: list[str]
    points: dict[str, PointAccuracy]
    observations: list[ObservationReliability]
    pairs: list[ReferenceAccuracy]
    breaches: list[Breach]
    steep_sights: list[SteepSight]
    trigonometric: TrigonometricDesign
    calculators: int
    multiplications: dict[str, int]
    blanks: dict[str, int]
    copies: dict[str, int]
    pages: dict[str, int]
    hours: dict[str, float]
    assumption: str
    notes: list[str]
    warnings: list[Notice]
    instrument: dict[str, InstrumentSensitivity]

    @property
    def warning_codes(self) -> list[str]:
        return [code_of(warning) for warning in self.warnings]

    def to_json(self) -> JsonObject:
        return json_fields(self) | {"warning_codes": self.warning_codes}
