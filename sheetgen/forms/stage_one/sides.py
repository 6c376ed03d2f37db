"""The sides of the compact scheme, and the precision that its tables need.

With each station's differences reduced to their mean the orientations drop out, and the two directions of a
side share their coefficients, so that the side is multiplied once.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sheetgen.adjustment.equations import Leg
from sheetgen.forms.common.context import Context
from sheetgen.forms.common.equation_rows import EquationRows
from sheetgen.forms.common.precision import LARGE_TABLE_MM, decimals_for, digits_for
from sheetgen.forms.stage_one.working_pair import on_working_pair
from sheetgen.worksheet.blank import Size

# A cofactor this small beside the largest belongs to a shift that the working pair holds at zero.
HELD_COFACTOR_RATIO = 1e-10


class Member(NamedTuple):
    row: int
    sign: int


@dataclass(frozen=True)
class Side:
    """Up to two legs between the same points with the same gradient and weight."""

    number: int
    start: str
    end: str
    kind: str
    mark: str  # of its kind
    gradient: dict[str, float]
    weight: float
    members: list[Member]

    @property
    def name(self) -> str:
        return f"{self.start}→{self.end}{self.mark}"

    def sign_of(self, leg: Leg, weight: float) -> int:
        """With which a leg between the same points joins this side, or 0 if it cannot."""
        if len(self.members) > 1 or not math.isclose(self.weight, weight):
            return 0
        if self.gradient.keys() != leg.gradient.keys():
            return 0
        sense = 1 if self.start == leg.start else -1
        for sign in (1, -1):
            gaps = (self.gradient[axis] * sign * sense - value for axis, value in leg.gradient.items())
            if all(abs(gap) < 1e-9 for gap in gaps):
                return sign
        return 0


@dataclass(frozen=True)
class Factors:
    """T as the product of Q and the sides' coefficients."""

    sides: list[Side]
    axes: list[str]
    columns: list[int]  # of the shifts that are not held
    needed: list[int]  # the columns whose s a later sheet takes
    cofactors: np.ndarray  # Q, for these columns
    constant_decimals: int  # of the sides' weighted coefficients
    product_size: Size


def _find_sides(context: Context) -> list[Side]:
    sides: list[Side] = []
    between: dict[frozenset[str], list[Side]] = {}
    for row in context.adjustment.first.rows:
        weight = float(context.adjustment.weights[row])
        kind = context.network.observations[row].kind
        for leg in context.equations.legs[row]:
            alike = between.setdefault(frozenset((leg.start, leg.end)), [])
            for side in alike:
                if sign := side.sign_of(leg, weight):
                    side.members.append(Member(row, sign))
                    break
            else:
                mark = context.network.mark(kind)
                side = Side(
                    len(sides) + 1, leg.start, leg.end, kind, mark, leg.gradient, weight, [Member(row, 1)]
                )
                sides.append(side)
                alike.append(side)
    return sides


def _free_cofactors(context: Context) -> tuple[list[int], np.ndarray]:
    first = context.adjustment.first
    unknowns = context.equations.unknowns
    cofactors = on_working_pair(context, on_working_pair(context, first.cofactors).T)
    shifts = [index for index, column in enumerate(first.columns) if unknowns[column].is_shift]
    diagonal = cofactors.diagonal()[shifts]
    least = HELD_COFACTOR_RATIO * diagonal.max(initial=0.0)
    free = [index for index, cofactor in zip(shifts, diagonal, strict=True) if cofactor > least]
    return [first.columns[index] for index in free], cofactors[np.ix_(free, free)]


def likely_sum(context: Context, column: int) -> float:
    """The size of this shift's s. Half as much again is allowed for the stations' means."""
    rows = context.adjustment.first.rows
    products = context.adjustment.weights[rows] * context.equations.design[rows, column]
    return 1.5 * float(np.linalg.norm(products * context.precision.difference_sizes[rows]))


def factorise(context: Context, tested: Sequence[int]) -> Factors:
    """`tested` are the columns of the fixed points, if sheet P tests them."""
    precision = context.precision
    sides = _find_sides(context)
    columns, cofactors = _free_cofactors(context)
    likely_sums = np.array(
        [sum(precision.difference_sizes[row] for row, _ in side.members) for side in sides]
    )
    # The most that an error of 1 in every s does to a displacement.
    gain = float((np.linalg.norm(cofactors, axis=1) * precision.unknown_gains[columns]).max(initial=0.0))
    # A side has two ends, and the errors of the products in one s add as a root of their number.
    effect_mm = gain * math.sqrt(2 * len(sides) / max(len(columns), 1))
    typical_sum = float(np.sqrt(np.mean(likely_sums**2)))
    largest_product = max(
        abs(value) * side.weight * likely
        for side, likely in zip(sides, likely_sums, strict=True)
        for value in side.gradient.values()
    )
    return Factors(
        sides,
        EquationRows(context, context.adjustment.first.rows).axes,
        columns,
        sorted({*columns, *tested}),
        cofactors,
        # Q takes the large table's share of the budget, so these two tables get half of theirs.
        constant_decimals=decimals_for(effect_mm * typical_sum, LARGE_TABLE_MM / 2),
        product_size=Size("", decimals_for(effect_mm * 2), digits_for(2 * largest_product)),
    )
