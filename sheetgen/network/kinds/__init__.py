"""The kinds of observation. Each is one object, which an observation gives as its `traits`."""

from sheetgen.network.kinds.kind import ORIENTATION, SCALE, TILT_UNKNOWNS, Gradient, Kind
from sheetgen.network.kinds.registry import KINDS, NamesOfKinds, kind_named, register, sigma_keys
from sheetgen.network.kinds.units import ANGLE_UNITS, DIVISIONS, LENGTH, Units

__all__ = [
    "ANGLE_UNITS",
    "DIVISIONS",
    "KINDS",
    "LENGTH",
    "ORIENTATION",
    "SCALE",
    "TILT_UNKNOWNS",
    "Gradient",
    "Kind",
    "Units",
    "kind_named",
    "register",
    "sigma_keys",
]

# For code that holds only names. With an observation at hand, ask its `traits`.
TRIGONOMETRIC = NamesOfKinds(lambda kind: kind.is_trigonometric)
SLOPING = NamesOfKinds(lambda kind: kind.is_sloping)
