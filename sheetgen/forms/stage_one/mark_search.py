"""Sheet X: Lazzarini's search for the held mark that moved."""

from collections.abc import Mapping

from sheetgen.adjustment.marks import sights_to_marks
from sheetgen.adjustment.statistics import m0_limits
from sheetgen.forms.common.context import Context
from sheetgen.forms.common.m0_ratio import RATIO, expected_squares, m0_ratio
from sheetgen.forms.common.weights import weight
from sheetgen.network.geometry import sight_length_m
from sheetgen.worksheet.blank import Size
from sheetgen.worksheet.cells import Box, Cell, constant, multiplier
from sheetgen.worksheet.flow import in_fives
from sheetgen.worksheet.terms import Label, difference, multiple, product

# A sight with a smaller redundancy number is checked by no other, so its residual says nothing.
LEAST_REDUNDANCY_NUMBER = 1e-3


def write_mark_search(context: Context, residuals: Mapping[int, str], squares: Label) -> None:
    """Leaving one sight out lowers [pvv] by p·v²/r, and −v/r is the shift of its mark as an angle."""
    network = context.network
    shares = context.adjustment.redundancy_numbers
    freedom = context.adjustment.first.redundancy - 1
    sights = (row for rows in sights_to_marks(context.adjustment).values() for row in rows)
    rows = [row for row in sights if shares[row] > LEAST_REDUNDANCY_NUMBER]
    if not rows or not squares or freedom < 1:
        return
    expected = expected_squares(context, freedom)
    sheet = context.sheet(
        "X",
        "mark",
        printing="demand",
        divisor=context.words.typeset(f"{expected:g}"),
        limit=context.words.number(m0_limits(1.0, freedom, context.significance)[1], RATIO.decimals),
    )
    with_all = sheet.copies([squares])[squares]
    lines = []
    for row in rows:
        each = network.observations[row]
        residual = sheet.copy_of(residuals[row])
        own_weight = weight(context, row)
        magnifier = multiplier(-1 / shares[row], 3)
        lever = constant(1000 * sight_length_m(network, each) / network.angle_units.small_per_radian, 3)
        size = context.precision.working_size(row)
        angle = sheet.compute(f"ε {each.number}", difference(magnifier.value, residual), size)
        terms = [multiple(1, with_all), product(own_weight.value, angle, residual)]
        without = sheet.compute(f"[pvv]′ {each.number}", terms, sheet.size_of(with_all))
        ratio = m0_ratio(sheet, f"μ0′ {each.number}", without, expected)
        across = sheet.compute(f"q {each.number}", difference(lever.value, angle), Size("mm", decimals=1))
        cells: list[Cell] = [*context.keys(row), Box(residual), magnifier, Box(angle), own_weight]
        lines.append([*cells, Box(without), Box(ratio), lever, Box(across)])
    headings = [*context.key_headings, "v", "k", "ε = k·v", "p", "[pvv]′", "μ0′", "l", "q = l·ε"]
    sheet.table(headings, in_fives(lines), keys=2)
