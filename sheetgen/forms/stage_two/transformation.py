"""The formula that carries shifts from one datum to another, with each point's constants."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sheetgen.forms.common.context import Context
from sheetgen.forms.common.precision import decimals_for
from sheetgen.notation import MINUS
from sheetgen.worksheet.terms import Label
from sheetgen.worksheet.wording import NO_BREAK

MOTION_SYMBOLS = {"x": "tx", "y": "ty", "h": "th", "p": "tp", "rotation": "φ", "scale": "μ", "tilt": "τ"}
MOTION_DECIMALS = 4
# What a motion multiplies along each axis, and its sign: a coordinate from the centre, in units of the
# datum's lever.
_COORDINATES = {
    ("rotation", "x"): ("Y", -1),
    ("rotation", "y"): ("X", 1),
    ("rotation", "p"): ("L", 1),
    ("scale", "x"): ("X", 1),
    ("scale", "y"): ("Y", 1),
    ("scale", "h"): ("Z", 1),
    ("tilt", "h"): ("L", 1),
}


def signed(sign: int, text: str) -> str:
    """A term of a printed formula."""
    return f" {'+' if sign > 0 else MINUS} {text}"


class Correction(NamedTuple):
    """The constant under `heading` (or 1 without one), times `sign` and a blank."""

    heading: str
    sign: int
    operand: Label
    symbol: str  # of the operand

    @property
    def text(self) -> str:
        return signed(self.sign, f"{self.heading} × {self.operand}" if self.heading else f"{self.operand}")


class Transformation(NamedTuple):
    """d′ = d + the corrections of its axis."""

    corrections: dict[str, list[Correction]]  # by axis
    constants: dict[str, dict[str, float]]  # by point, then by heading
    decimals: int

    @property
    def headings(self) -> list[str]:
        return sorted({each.heading for own in self.corrections.values() for each in own if each.heading})

    def formula(self) -> str:
        return ";  ".join(
            f"**d{axis}′ = d{axis}{''.join(each.text for each in own if each.operand)}**".replace(
                " ", NO_BREAK
            )
            for axis, own in self.corrections.items()
        )


def removing_motions(context: Context, motions: Sequence[Label]) -> Transformation:
    """d′ = d − H·(the motions), with a column of constants wherever H is not all ones."""
    datum = context.adjustment.datum
    unknowns = context.equations.unknowns
    corrections: dict[str, list[Correction]] = {axis: [] for axis in context.point_axes}
    printed: dict[str, dict[str, float]] = {}
    for axis in context.point_axes:
        columns = [column for column, each in enumerate(unknowns) if each.is_shift and each.axis == axis]
        points = [unknowns[column].point for column in columns]
        for name, values, label in zip(datum.names, datum.motions[columns].T, motions, strict=True):
            symbol = MOTION_SYMBOLS[name]
            if np.allclose(values, 1.0):
                corrections[axis].append(Correction("", -1, label, symbol))
            elif np.abs(values).max() > 1e-9:
                heading, sign = _COORDINATES.get((name, axis), (f"{symbol}{axis}", 1))
                own = {
                    point: round(sign * float(value), 9) for point, value in zip(points, values, strict=True)
                }
                if printed.get(heading, own) != own:
                    heading = f"{heading}{symbol}"
                printed[heading] = own
                corrections[axis].append(Correction(heading, -sign, label, symbol))
    constants = {
        point: {heading: values[point] for heading, values in printed.items() if point in values}
        for point in context.adjustment.free_points
    }
    # A motion fitted to points that lie close together may be three times `largest_shift`.
    return Transformation(corrections, constants, decimals_for(6 * context.precision.shift_mm))
