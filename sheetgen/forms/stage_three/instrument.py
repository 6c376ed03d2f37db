"""The step of sheet Z that gives the instrument's errors, where the sheets estimate them."""

from collections.abc import Sequence

import numpy as np

from sheetgen.adjustment.equations import Sort
from sheetgen.forms.common.context import Context
from sheetgen.forms.common.results import Shifts
from sheetgen.worksheet.book import Sheet
from sheetgen.worksheet.cells import Box, Cell, Text, constant, multiplier
from sheetgen.worksheet.flow import Block
from sheetgen.worksheet.terms import difference, total

# The scale changes by a power of ten per mm of the fitted motion, or by a mixture of such.
MOTION_FACTOR_DECIMALS = 4
ERROR_DECIMALS = 2


def write_instrument(context: Context, sheet: Sheet, unknowns: Shifts, motions: Sequence[str]) -> None:
    """`motions` are those of sheet H. Without them, an error that depends on the datum is left out."""
    adjustment = context.adjustment
    words = context.words
    roots = adjustment.datum.root_cofactors(adjustment.fixed_points, adjustment.cofactors)
    rows: list[list[Cell]] = []
    labels = []
    for unknown, column in context.equations.column.items():
        factors = np.negative(adjustment.datum.motions[column])
        if unknown.sort is not Sort.EPOCH or (factors.any() and not motions):
            continue
        terms = total([unknowns[column]])
        for factor, motion in zip(factors, motions, strict=False):
            terms += difference(multiplier(factor, MOTION_FACTOR_DECIMALS).value, motion)
        label = sheet.compute(unknown.symbol, terms, context.precision.unknown_size(column))
        labels.append(label)
        error = constant(adjustment.unit_sigma * roots[column], ERROR_DECIMALS)
        rows.append([Text(words(f"instrument.{unknown.axis}")), sheet.formula_cell(label), Box(label), error])
    if rows:
        sheet.step(words("instrument.step"))
        headings = [words("instrument.change"), words("common.formula"), "", "±"]
        sheet.table(headings, [Block(rows, sheet.check([[label] for label in labels]))])
