"""Sheet X: Lazzarini's search for the one held mark that moved."""

from collections.abc import Mapping

from sheetgen.adjustment.marks import sights_to_marks
from sheetgen.forms.common.context import Context
from sheetgen.forms.common.m0_ratio import m0_ratio, ratio_limit
from sheetgen.forms.common.weights import weight
from sheetgen.network.geometry import sight_length_m
from sheetgen.worksheet.blank import Size
from sheetgen.worksheet.cells import Box, Cell, constant, multiplier
from sheetgen.worksheet.flow import Block
from sheetgen.worksheet.terms import Label, difference, multiple, product

# A sight with a smaller share of its own error in its residual says nothing of its mark.
LEAST_SHARE = 1e-3


def write_mark_search(context: Context, residuals: Mapping[int, str], squares: Label) -> None:
    """Leaving one sight out lowers [pvv] by p·v²/r, and −v/r is the shift of its mark as an angle."""
    adjustment = context.adjustment
    words = context.words
    shares = adjustment.redundancy_numbers
    freedom = adjustment.first.redundancy - 1
    rows = [row for own in sights_to_marks(adjustment).values() for row in own if shares[row] > LEAST_SHARE]
    if not rows or freedom < 1 or not squares:
        return
    sheet = context.sheet("X", "mark", printing="demand")
    units = context.network.angle_units
    tests: list[list[Cell]] = []
    sizes: list[list[Cell]] = []
    angles = {}
    for row in rows:
        number = context.number(row)
        terms = difference(multiplier(-1 / shares[row], 3).value, residuals[row])
        angles[row] = sheet.compute(f"ε {number}", terms, context.precision.working_size(row))
        terms = [multiple(1, squares), product(weight(context, row).value, angles[row], residuals[row])]
        left = sheet.compute(f"[pvv]′ {number}", terms, sheet.size_of(squares))
        ratio = m0_ratio(context, sheet, f"μ0′ {number}", left, freedom)
        cells = [
            cell for each in (angles[row], left, ratio) for cell in (sheet.formula_cell(each), Box(each))
        ]
        tests.append([*context.keys(row), *cells])
    for row in rows:
        length_m = sight_length_m(context.network, context.network.observations[row])
        lever = constant(1000 * length_m / units.small_per_radian, 3).value
        across = sheet.compute(f"q {context.number(row)}", difference(lever, angles[row]), Size(decimals=1))
        sizes.append([*context.keys(row), sheet.formula_cell(across), Box(across)])
    formula = words("common.formula")
    sheet.step(words("mark.test", limit=words.number(ratio_limit(context, freedom), 2)))
    headings = [formula, f"ε\n{units.small}", formula, "[pvv]′", formula, "μ0′"]
    sheet.table([*context.key_headings, *headings], [Block(tests)], keys=2)
    sheet.step(words("mark.size"))
    sheet.table([*context.key_headings, formula, "q\nmm"], [Block(sizes)], keys=2, across=2)
