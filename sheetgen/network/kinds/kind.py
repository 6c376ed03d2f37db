"""What a kind of observation has to say about itself."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Literal, NamedTuple, TypeAlias

if TYPE_CHECKING:
    from sheetgen.network.model import Network, Observation

Quantity: TypeAlias = Literal["angle", "length", "division"]
Components: TypeAlias = Literal["xy", "xyh", "h", "p", ""]
Motion: TypeAlias = Literal["rotation", "scale", "tilt"]

# Unknowns of a set-up. U and V are the lean of its axis, and W is where its telescope was clamped.
ORIENTATION = "ω"
TILT_UNKNOWNS = ("U", "V", "W")
# Unknowns of a whole epoch: by how many ppm and how many mm its distances read longer than the baseline's,
# and by how much its coefficient of refraction k is larger.
SCALE = "scale"
CONSTANT = "constant"
REFRACTION = "refraction"
EARTH_RADIUS_M = 6_371_000.0


class Gradient(NamedTuple):
    """The change of a reading, in its small unit, per mm that `end` shifts against `start`."""

    start: str  # empty where a shift is observed outright
    end: str
    plan: complex = 0j  # along x + i·along y
    up: float = 0.0


class Kind(ABC):
    """A subclass gives the four attributes that have no default, and `legs`. Then `register` takes it."""

    name: str  # in the kind column, and its key under [sigma]
    quantity: Quantity
    sees: Components  # the components of a shift that change it; p is across a line
    fixes: tuple[Motion, ...]  # the motions of the whole network that change it

    symbol = ""  # marks it in a table's sight column
    aliases: tuple[str, ...] = ()  # other words for it in the kind column
    other_sigma_keys: tuple[str, ...] = ()  # NAME_ppm adds a part that grows with the value
    needs_backsight = False
    reversed_sign: float | None = None  # turns a sight measured from the other end into this one

    is_bearing = False  # an angle in plan, counted round the whole circle
    is_relative_bearing = False  # a bearing from another sight, not from north
    has_orientation = False  # all those of a set-up share one unknown ω
    has_arbitrary_zero = False  # its circle is set anew in each epoch and each set
    is_distance = False  # the length of its sight
    is_sloping = False  # taken along the sight, so that instrument and target heights change it
    is_zenith = False
    is_levelled = False  # a height difference, whose points need no place in plan
    is_weighted_by_section = False  # its variance grows with its set-ups or its length
    is_trigonometric = False  # reduced from slope distances and zenith angles on its own row
    is_reciprocal = False  # sighted from both its ends
    is_offset = False  # of the target from the line between station and backsight
    is_end_shift = False  # the shift of a line's end, measured against the ground beside it
    measures_tilt = False  # brings the lean of its station's axis into the adjustment
    is_tilt_reading = False  # measures that lean and nothing else

    def __init__(self) -> None:
        if missing := [key for key in ("name", "quantity", "sees", "fixes") if not hasattr(self, key)]:
            raise TypeError(f"the kind {type(self).__name__} does not give {', '.join(missing)}")

    @property
    def is_angular(self) -> bool:
        return self.quantity == "angle"

    @property
    def is_in_divisions(self) -> bool:
        return self.quantity == "division"

    @property
    def is_horizontal(self) -> bool:
        return self.sees == "xy"

    @property
    def is_across_line(self) -> bool:
        return self.sees == "p"

    @property
    def is_alignment(self) -> bool:
        return self.is_offset or self.is_end_shift

    @property
    def follows_from_coordinates(self) -> bool:
        """Whether one epoch's reading can be adjusted alone, and not only its change."""
        return not self.measures_tilt and type(self).computed_value is not Kind.computed_value

    @property
    def is_linear(self) -> bool:
        """Whether its equation holds for shifts of any size."""
        return not self.is_angular and (self.is_alignment or self.sees == "h")

    @property
    def has_transverse_error(self) -> bool:
        """Whether its error, times the sight's length, is the target's error across the sight."""
        return self.is_relative_bearing or (self.is_offset and self.is_angular)

    @abstractmethod
    def legs(self, network: Network, observation: Observation) -> list[Gradient]:
        """Its equation: the reading changes by the sum of these."""

    def tilt_terms(self, network: Network, observation: Observation) -> dict[str, float]:
        """Its coefficients of U, V and W, at a set-up whose tilt is measured.

        After Janusz (1962), U is the axis's lean towards β = 90° and V its lean towards β = 180°, both
        in the small unit of angles.
        """
        return {}

    def setup_terms(self, network: Network, observation: Observation) -> dict[str, float]:
        """Its coefficients of the unknowns that its set-up always has."""
        return {ORIENTATION: -1.0} if self.has_orientation else {}

    def epoch_terms(self, network: Network, observation: Observation) -> dict[str, float]:
        """Its coefficients of the unknowns of a whole epoch. They count only where those are estimated."""
        return {}

    def computed_value(self, network: Network, observation: Observation) -> float | None:
        """In the large unit, from the coordinates. None where they do not tell."""
        return None

    def sloping_value(self, network: Network, level_m: float, up_m: float) -> float:
        """What a sloping kind reads along a sight with these parts, in the large unit."""
        raise NotImplementedError(f"the kind '{self.name}' gives no value along a sloping sight")

    def in_face_one(self, value: float, face: int, circle: float, like: float | None = None) -> float:
        """The reading as face I would give it. `like` is one of the same set, already in face I."""
        return value

    def moving_points(self, observation: Observation) -> tuple[str, ...]:
        """The points whose shifts change it."""
        return observation.named_points

    def sight(self, station: str, target: str, backsight: str) -> str:
        """How tables and messages write its points."""
        return f"{station}–{backsight}: {target}" if backsight else f"{station}→{target}"
