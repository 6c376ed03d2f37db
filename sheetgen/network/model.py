"""Points, observations and the network that holds them."""

from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import Literal, NamedTuple

from sheetgen.errors import NOWHERE, Place
from sheetgen.network.carried import Carried
from sheetgen.network.kinds import ANGLE_UNITS, DIVISIONS, KINDS, LENGTH, Kind, Units, kind_named
from sheetgen.network.structure import Limit, Structure
from sheetgen.notices import Notice

ROLES = ("fixed", "auxiliary", "target", "held", "free")
# The compass directions of x and y. From x to y is clockwise in the first four.
AXES = ("ne", "es", "sw", "wn", "en", "se", "ws", "nw")
_NORTH_EAST = {"n": (1.0, 0.0), "e": (0.0, 1.0), "s": (-1.0, 0.0), "w": (0.0, -1.0)}


@dataclass(frozen=True)
class Point:
    """Coordinates are in the user's own axes, and need only be approximate."""

    id: str
    role: str
    x_m: float | None = None
    y_m: float | None = None
    h_m: float | None = None
    place: Place = field(default=NOWHERE, compare=False)
    held_axes: str = field(default="", kw_only=True)  # "xy" or "h", of a point held only in plan or height

    @property
    def located(self) -> bool:
        return self.x_m is not None

    @property
    def plan_m(self) -> complex:
        assert self.x_m is not None and self.y_m is not None
        return complex(self.x_m, self.y_m)


class Identity(NamedTuple):
    """What makes two rows, in any two epochs, the same observation."""

    kind: str
    station: str
    target: str
    backsight: str
    visit: int


@dataclass(frozen=True)
class Observation:
    """`value` is in the kind's large unit, `difference` and the sigmas in its small one."""

    kind: str
    station: str
    target: str
    backsight: str = ""
    visit: int = 1  # each visit to a station has its own orientation
    number: int = 0  # the row's rank in the baseline
    value: float | None = None
    difference: float | None = None
    sigma: float | None = None
    current_sigma: float | None = None
    setups: float | None = None
    length_m: float | None = None
    instrument_height_m: float | None = None
    target_height_m: float | None = None
    heading: float | None = None  # of a tilt reading taken towards no point
    raw: dict[str, float] = field(default_factory=dict)  # the readings that `value` was reduced from
    place: Place = field(default=NOWHERE, compare=False)

    def __post_init__(self) -> None:
        kind_named(self.kind, self.place)

    @property
    def traits(self) -> Kind:
        """All that follows from its kind."""
        return KINDS[self.kind]

    @property
    def identity(self) -> Identity:
        return Identity(self.kind, self.station, self.target, self.backsight, self.visit)

    @property
    def setup(self) -> tuple[str, int]:
        return self.station, self.visit

    @property
    def named_points(self) -> tuple[str, ...]:
        target = self.target if self.heading is None else ""
        return tuple(filter(None, (self.station, target, self.backsight)))

    @property
    def moving_points(self) -> tuple[str, ...]:
        """The points whose shifts change it."""
        return self.traits.moving_points(self)

    @property
    def has_heights(self) -> bool:
        """Whether a height of its instrument or target is given, be it zero."""
        return self.instrument_height_m is not None or self.target_height_m is not None

    @property
    def raised_m(self) -> float:
        """How much higher above its mark the target stands than the instrument."""
        return (self.target_height_m or 0.0) - (self.instrument_height_m or 0.0)

    @property
    def sight(self) -> str:
        station = self.station if self.visit == 1 else f"{self.station}({self.visit})"
        return self.traits.sight(station, self.target, self.backsight)

    @property
    def is_initial(self) -> bool:
        """Whether it stands for the baseline's reading alone, which no later change can reach."""
        return False

    def __str__(self) -> str:
        return f"{self.kind} {self.sight}"


@dataclass(frozen=True, kw_only=True)
class ObservationOfEpoch(Observation):
    """Where the epochs are adjusted separately, a row belongs to the baseline or to the current epoch."""

    epoch: Literal["initial", "current"]

    @property
    def is_initial(self) -> bool:
        return self.epoch == "initial"

    def __str__(self) -> str:
        return f"{super().__str__()} ({'baseline' if self.is_initial else 'this epoch'})"


@dataclass(frozen=True)
class Network:
    """A monitoring network with its initial epoch. Get one from `read_network`."""

    name: str
    angles: str = "gon"
    axes: str = "ne"
    clockwise: bool = True
    points: dict[str, Point] = field(default_factory=dict)
    observations: tuple[Observation, ...] = ()
    datum: tuple[str, ...] = ()
    sigma: dict[str, float] = field(default_factory=dict)
    largest_shift_mm: float = 10.0
    level_division: float | None = None
    profile: tuple[str, ...] = ()
    face: tuple[str, ...] = ()  # the axes were turned so that y runs between these two
    north_at: str = ""  # the station whose circle's zero stands in for north
    gsi: dict[str, str] = field(default_factory=dict)
    structure: Structure = field(default=Structure(), kw_only=True)
    limits: tuple[Limit, ...] = field(default=(), kw_only=True)
    place: Place = field(default=NOWHERE, compare=False)
    notes: tuple[Notice, ...] = field(default=(), compare=False)
    warnings: tuple[Notice, ...] = field(default=(), compare=False)  # of its files: what could shift a point
    packed_angles: bool = False  # its tables write angles as DDD.MMSS
    bubble_grows: str = "right"  # or left: where the bubble runs, seen from the eyepiece
    circle_grows: str = "down"  # or up: where the telescope tips
    estimate: tuple[str, ...] = ()  # the errors of the instrument that its sheets solve for
    allows_coarse_points: bool = False  # mean errors over 1 m, as a Gama file may mean them
    exact_marks: bool = field(default=False, compare=False)  # held coordinates are exact, as Gama's are
    admits_new_points: bool = field(default=False, compare=False)  # in an epoch that is being read
    # Where its axes and units are stated, so that a refusal can say how to change them.
    origin: Literal["settings", "gama", "init"] = field(default="settings", compare=False, kw_only=True)
    carried: tuple[Carried, ...] = ()  # the displacements up to the baseline, which every result includes
    carried_to: str = ""  # the name that the baseline had as an epoch
    # Ids whose sights are passed over, each with the reason.
    unused: dict[str, str] = field(default_factory=dict, kw_only=True)
    # It comes from a Gama file whose anticlockwise sense nothing confirms, so it may be a mirror image.
    sense_in_doubt: bool = field(default=False, kw_only=True)

    @property
    def angle_units(self) -> Units:
        return ANGLE_UNITS[self.angles]

    def units(self, kind: str) -> Units:
        by_quantity = {"angle": self.angle_units, "length": LENGTH, "division": DIVISIONS}
        return by_quantity[kind_named(kind).quantity]

    @property
    def handedness(self) -> int:
        """+1 where the turn from x to y is clockwise."""
        return 1 if self.axes in AXES[:4] else -1

    @property
    def sense(self) -> int:
        """+1 where readings grow from x towards y."""
        return self.handedness if self.clockwise else -self.handedness

    def on_map(self, vector: complex) -> complex:
        """x + iy as north + i·east."""
        return vector.real * complex(*_NORTH_EAST[self.axes[0]]) + vector.imag * complex(
            *_NORTH_EAST[self.axes[1]]
        )

    def from_map(self, vector: complex) -> complex:
        """north + i·east as x + iy."""
        x, y = ((vector * complex(*_NORTH_EAST[axis]).conjugate()).real for axis in self.axes)
        return complex(x, y)

    def with_role(self, *roles: str) -> list[str]:
        return [point.id for point in self.points.values() if point.role in roles]

    @property
    def held_in_any_axis(self) -> list[str]:
        return [point.id for point in self.points.values() if point.role == "held" or point.held_axes]

    @cached_property
    def numbers(self) -> dict[Identity, int]:
        return {each.identity: each.number for each in self.observations}

    @cached_property
    def kinds(self) -> frozenset[str]:
        return frozenset(observation.kind for observation in self.observations)

    @cached_property
    def traits(self) -> list[Kind]:
        """The objects of its kinds, in the order of registering."""
        return [kind for name, kind in KINDS.items() if name in self.kinds]

    def mark(self, kind: str) -> str:
        """What follows a sight in a table, to tell its kind from the network's others."""
        return f" ({KINDS[kind].symbol})" if KINDS[kind].symbol and len(self.kinds) > 1 else ""

    @cached_property
    def direction_sets(self) -> dict[tuple[str, int], list[int]]:
        """The rows of the directions that share each orientation."""
        sets: dict[tuple[str, int], list[int]] = {}
        for row, observation in enumerate(self.observations):
            if observation.traits.has_orientation:
                sets.setdefault(observation.setup, []).append(row)
        return sets


@dataclass(frozen=True)
class Epoch:
    """One survey, in the network's units."""

    name: str
    observations: tuple[Observation, ...]
    place: Place = NOWHERE
    notes: tuple[Notice, ...] = ()
    warnings: tuple[Notice, ...] = ()  # of its file: what could shift a point
    day: date | None = field(default=None, kw_only=True)  # its first, where it was cut from a job by date


class _Circumstances(NamedTuple):
    day: date | None = None
    water_level_m: float | None = None
    temperature_c: float | None = None


class Conditions(_Circumstances):
    """When an epoch was observed, how things stood, and who observed it with what.

    Programs unpack it into its first three, so the last two are attributes and no part of the tuple.
    """

    observer = ""
    instrument = ""

    def __new__(
        cls,
        day: date | None = None,
        water_level_m: float | None = None,
        temperature_c: float | None = None,
        observer: str = "",
        instrument: str = "",
    ) -> "Conditions":
        conditions = super().__new__(cls, day, water_level_m, temperature_c)
        conditions.observer = observer
        conditions.instrument = instrument
        return conditions
