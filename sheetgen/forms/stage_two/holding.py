"""The transformation that holds a reference still, from the copies of the reference's own shifts."""

import numpy as np

from sheetgen.forms.common.context import Context
from sheetgen.forms.common.precision import TRANSFORMATION_MM, decimals_for
from sheetgen.forms.stage_two.transformation import (
    MOTION_DECIMALS,
    MOTION_SYMBOLS,
    Correction,
    Transformation,
    removing_motions,
)
from sheetgen.worksheet.book import Sheet
from sheetgen.worksheet.cells import constant, multiplier
from sheetgen.worksheet.terms import Label, difference


def holding(
    context: Context, sheet: Sheet, reference: tuple[str, ...], shifts: list[Label]
) -> Transformation:
    is_similarity = (
        context.adjustment.datum.names == ["x", "y", "rotation", "scale"]
        and context.point_axes == ["x", "y"]
        and not context.network.held_in_any_axis
    )
    if is_similarity and len(reference) == 2:
        return _of_pair(context, reference, shifts)
    return _of_motions(context, sheet, reference, shifts)


def _of_pair(context: Context, pair: tuple[str, ...], shifts: list[Label]) -> Transformation:
    """a − ic = −(z − z_f)/(z_e − z_f) and b = −1 − a, with z = x + iy."""
    points = context.network.points
    z_e, z_f = (points[point].plan_m for point in pair)
    dx_e, dy_e, dx_f, dy_f = shifts
    # The constants multiply four shifts. Their errors are tied by b = −1 − a, so they are added outright.
    decimals = decimals_for(4 * context.precision.shift_mm, TRANSFORMATION_MM)
    constants = {}
    for point in context.adjustment.free_points:
        ratio = -(points[point].plan_m - z_f) / (z_e - z_f)
        a = constant(ratio.real, decimals).value
        constants[point] = {"a": a, "b": -1 - a, "c": -ratio.imag}
    x_e, y_e, x_f, y_f = (f"d{axis}({point})" for point in pair for axis in "xy")
    along_x = [("a", 1, dx_e, x_e), ("b", 1, dx_f, x_f), ("c", 1, dy_e, y_e), ("c", -1, dy_f, y_f)]
    along_y = [("c", -1, dx_e, x_e), ("c", 1, dx_f, x_f), ("a", 1, dy_e, y_e), ("b", 1, dy_f, y_f)]
    corrections = {
        "x": [Correction(*each) for each in along_x],
        "y": [Correction(*each) for each in along_y],
    }
    return Transformation(corrections, constants, decimals)


def _of_motions(
    context: Context, sheet: Sheet, reference: tuple[str, ...], shifts: list[Label]
) -> Transformation:
    """C = I − H·K in its two factors: K gives the motions that best fit the reference, and H spreads them."""
    datum = context.adjustment.datum
    columns, fit = datum.fit(reference)
    if fit.shape == (1, 1) and np.isclose(fit[0, 0], 1.0):
        # The only motion is the reference's own shift, so it needs no blank.
        return removing_motions(context, shifts)
    # An error in K meets a shift of up to `largest_shift` in each column, and H then magnifies it.
    magnified = float(np.abs(datum.motions).max())
    decimals = decimals_for(2 * context.precision.shift_mm * magnified * len(columns) ** 0.5)
    used = [
        (column, label, [multiplier(value, decimals) for value in line])
        for column, label, line in zip(columns, shifts, fit.T, strict=True)
        if label
    ]
    symbols = [MOTION_SYMBOLS[name] for name in datum.names]
    size = context.precision.shift_size(MOTION_DECIMALS)
    motions = []
    for index, symbol in enumerate(symbols):
        terms = [term for _, label, line in used for term in difference(line[index].value, label)]
        motions.append(sheet.compute(symbol, terms, size) if terms else None)
    if any(motions):
        sheet.step(context.words("pair.motions"))
        sheet.lines([sheet.line(label) for label in motions if label] + sheet.check([motions]))
    return removing_motions(context, motions)
