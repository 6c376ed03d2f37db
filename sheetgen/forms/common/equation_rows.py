"""Observation equations as the terms of a rule, and the residuals that they give."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from typing import NamedTuple

from sheetgen.adjustment.equations import Leg, Unknown
from sheetgen.forms.common.context import Context
from sheetgen.forms.common.precision import digits_for
from sheetgen.forms.common.results import Unknowns
from sheetgen.worksheet.book import Sheet
from sheetgen.worksheet.cells import Constant, constant, multiplier
from sheetgen.worksheet.rounding import ROUNDING_SIGMAS
from sheetgen.worksheet.terms import Label, Term, difference, total

LETTERS = {"x": "a", "y": "b", "h": "c", "p": "n"}  # of the coefficient along each axis
TILT_DECIMALS = 4
# On a working pair that moved, the scale may come out at some hundreds of ppm.
EPOCH_DECIMALS = 5


class Residual(NamedTuple):
    label: str
    limit: Constant


def printed_limit(exact: float) -> Constant:
    """Rounded up, to two or three figures."""
    decimals = 1 if exact >= 1 else 2 if exact >= 0.1 else 3
    return constant(exact + 0.5 * 10**-decimals, decimals)


class EquationRows:
    """For a set of rows.

    Tilts found before the adjustment are already in the differences, so have no column.
    """

    def __init__(self, context: Context, rows: Iterable[int], before_reduction: bool = False) -> None:
        self.context = context
        self.rows = list(rows)
        self._hand_variance = cache(self._carried_variance)
        tilt_groups = [] if before_reduction else context.adjustment.tilts
        self._reduced = {column for group in tilt_groups for column in group.columns}
        used = {axis for row in self.rows for leg in context.equations.legs[row] for axis in leg.gradient}
        self.axes = [axis for axis in LETTERS if axis in used]

    def _setup_terms(self, row: int) -> dict[Unknown, float]:
        equations = self.context.equations
        terms = equations.setup_terms[row]
        return {each: value for each, value in terms.items() if equations.column[each] not in self._reduced}

    def columns_used(self, rows: Iterable[int]) -> list[int]:
        equations = self.context.equations
        unknowns: set[Unknown] = set()
        for row in rows:
            unknowns.update(self._setup_terms(row), equations.epoch_terms[row])
            for leg in equations.legs[row]:
                unknowns.update(Unknown(end, axis) for end in (leg.start, leg.end) for axis in leg.gradient)
        return sorted(equations.column[each] for each in unknowns if each in equations.column)

    def _gradient(self, row: int, leg: Leg, axis: str) -> Constant:
        kind = self.context.network.observations[row].kind
        return multiplier(leg.gradient.get(axis, 0.0), self.context.precision.gradient_decimals[kind])

    def terms(self, row: int, known: Mapping[int, Label]) -> list[Term]:
        """A·x for one row, over the unknowns that are `known` by column."""
        equations = self.context.equations

        def label(unknown: Unknown) -> Label:
            return known.get(equations.column[unknown]) if unknown in equations.column else None

        terms = []
        for leg in equations.legs[row]:
            for axis in leg.gradient:
                gradient = self._gradient(row, leg, axis).value
                terms += difference(gradient, label(Unknown(leg.end, axis)), label(Unknown(leg.start, axis)))
        for each, value in self._setup_terms(row).items():
            terms += difference(multiplier(value, TILT_DECIMALS).value, label(each))
        for each, value in equations.epoch_terms[row].items():
            terms += difference(multiplier(value, EPOCH_DECIMALS).value, label(each))
        return terms

    def cost(self, row: int) -> int:
        equations = self.context.equations
        return sum(len(leg.gradient) for leg in equations.legs[row]) + len(equations.epoch_terms[row])

    def residual(self, sheet: Sheet, row: int, computed: list[Term], observed: Label) -> Residual:
        """v = computed − observed, for a row that others check."""
        context = self.context
        limit = printed_limit(float(context.residual_limits[row]))
        label = sheet.compute(
            f"v {context.number(row)}",
            computed + total([observed], -1),
            context.precision.working_size(row)._replace(digits=digits_for(10 * limit.value)),
            limit=limit.value,
            role="test",
            about=context.sight(row),
        )
        return Residual(label, limit)

    def rounding_limit(self, rows: Sequence[int], weights: Sequence[float], unknowns: Unknowns) -> float:
        """How far honest rounding may take a weighted sum of these rows' residuals from its exact value."""
        context = self.context
        precision = context.precision
        variance = 0.0
        for row, weight in zip(rows, weights, strict=True):
            kind = context.network.observations[row].kind
            # One for each end of each coefficient, one for the orientation and one for the sum.
            roundings = 2 * self.cost(row) + 2
            of_products = 10.0 ** (-2 * precision.working_decimals[kind])
            of_constants = (2 * precision.shift_mm * 10.0 ** -precision.gradient_decimals[kind]) ** 2
            # A rounding has the variance step²/12. Twice that is allowed, as rows share their operands.
            variance += weight**2 * roundings * (of_products + of_constants) / 6
        design = context.equations.design
        for column in self.columns_used(rows):
            coefficient = sum(weight * design[row, column] for row, weight in zip(rows, weights, strict=True))
            # The constants' errors are for half of `largest_shift`, and the limit must hold for all of it.
            of_constants = (2 * unknowns.constant_errors.get(column, 0.0)) ** 2
            variance += coefficient**2 * (of_constants + self._hand_variance(unknowns.labels.get(column)))
        return ROUNDING_SIGMAS * float(variance) ** 0.5

    def _carried_variance(self, label: Label) -> float:
        """Of a result, with the subtotals that were carried into it on the same sheet."""
        book = self.context.book
        variance = 0.0
        while label:
            blank = book.blanks[label]
            variance += blank.rounding_sigma**2
            added = blank.terms[0].operands if blank.terms and blank.terms[0].coefficient == 1 else ()
            home = book.home[label]
            label = next((each for each in added if book.home[each] is home), None)
        return variance
