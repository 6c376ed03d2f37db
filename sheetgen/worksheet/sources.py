"""What an epoch, or the crew's judgement, supplies to a blank."""

from dataclasses import dataclass
from typing import Literal

# initial, current  the observation's value in the baseline and now
# raised            the change of target height less instrument height
# slope, i, t       of a trigonometric side: its slope distance, and instrument and target heights
Quantity = Literal["initial", "current", "raised", "slope", "i", "t"]


@dataclass(frozen=True)
class Reading:
    quantity: Quantity
    observation: int  # its number in the baseline


@dataclass(frozen=True)
class RawReading:
    """One of the readings that an observation is reduced from, by its key in `Observation.raw`."""

    observation: int
    key: str


@dataclass(frozen=True)
class Tick:
    """Whether the crew takes this fixed point as stable."""

    point: str


@dataclass(frozen=True)
class AcceptedPair:
    """The number of the pair's sheet that the crew accepted."""


@dataclass(frozen=True)
class ChosenSheet:
    """The number of the sheet from which the crew copies the result."""


Source = Reading | RawReading | Tick | AcceptedPair | ChosenSheet
