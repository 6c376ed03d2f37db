"""Sheets T (x = Q·s) and G (each side's change) of the compact scheme."""

from collections.abc import Mapping

import numpy as np

from sheetgen.adjustment.equations import Unknown
from sheetgen.forms.common.context import Context
from sheetgen.forms.common.cracovian import Cracovian, Operand
from sheetgen.forms.common.equation_rows import LETTERS
from sheetgen.forms.common.results import Unknowns, copy_among
from sheetgen.forms.stage_one.sides import Factors, Side
from sheetgen.forms.stage_one.working_pair import datum_phrase
from sheetgen.worksheet.cells import box, multiplier
from sheetgen.worksheet.terms import Label, difference

MOST_PARTS_NAMED = 2
# The two directions of a side err together, which makes s about √2 times what independent rows would give.
SUM_MARGIN = 1.5


def write_shifts(context: Context, factors: Factors, sums: Mapping[Unknown, list[str]]) -> Unknowns:
    """Sheet T, from the parts of each s."""
    first = context.adjustment.first
    held = Unknowns(dict.fromkeys(first.columns))
    if not factors.columns:
        return held
    unknowns = context.equations.unknowns
    weights = context.adjustment.weights[first.rows]
    likely_differences = context.precision.difference_sizes[first.rows]
    operands = {}
    for index, column in enumerate(factors.columns):
        unknown = unknowns[column]
        if parts := sums.get(unknown):
            coefficients = context.equations.design[first.rows, column]
            likely = float(np.linalg.norm(weights * coefficients * likely_differences))
            source = "+".join(parts) if len(parts) <= MOST_PARTS_NAMED else "ΣB"
            operands[index] = Operand(
                [f"s{unknown.axis} {unknown.point}", source], parts, SUM_MARGIN * likely
            )
    headings = ["", context.words("common.source")]
    matrix = factors.cofactors[list(operands)]
    cracovian = Cracovian(context, headings, "s", list(operands.values()), matrix, factors.columns)
    return held | cracovian.write_shared("T", "factorised", datum_phrase(context))


def write_changes(context: Context, factors: Factors, shifts: Unknowns) -> dict[int, Label]:
    """Sheet G. Gives each side's change, by its number."""
    column_of = context.equations.column

    def ends(side: Side, axis: str) -> list[Label]:
        """The shifts of its end and of its start."""
        unknowns = (Unknown(side.end, axis), Unknown(side.start, axis))
        return [shifts.labels.get(column_of[each]) if each in column_of else None for each in unknowns]

    context.crew.next_round()
    costs = [sum(any(ends(side, axis)) for axis in side.gradient) for side in factors.sides]
    headings = [context.words("sums.side"), "", *(f"{LETTERS[axis]}\n·Δ{axis}" for axis in factors.axes), "g"]
    changes: dict[int, Label] = {}
    for calculator, own in context.crew.share(factors.sides, costs).items():
        sheet = context.sheet("G", "sides", calculator)
        needed = {label for side in own for axis in side.gradient for label in ends(side, axis)}
        copies = sheet.copies(label for label in shifts.labels.values() if label in needed)
        items = []
        for side in own:
            decimals = context.precision.gradient_decimals[side.kind]
            constants = [multiplier(side.gradient.get(axis, 0.0), decimals) for axis in factors.axes]
            terms = []
            for axis, entry in zip(factors.axes, constants, strict=True):
                if entry.value:
                    end, start = (copy_among(copies, label) for label in ends(side, axis))
                    terms += difference(entry.value, end, start)
            size = context.precision.working_size(side.members[0].row)
            changes[side.number] = sheet.compute(f"g {side.number}", terms, size) if terms else None
            items.append([*side.keys, *constants, box(changes[side.number])])
        sheet.packed(headings, items)
    return changes
