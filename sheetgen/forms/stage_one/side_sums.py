"""Sheet B of the compact scheme: s = AᵀP·dl, side by side and then point by point."""

from collections.abc import Mapping, Sequence

from sheetgen.adjustment.equations import Unknown
from sheetgen.forms.common.context import Context
from sheetgen.forms.common.crew import at_most
from sheetgen.forms.common.equation_rows import LETTERS
from sheetgen.forms.readings.differences import Readings
from sheetgen.forms.stage_one.sides import Factors, Side
from sheetgen.worksheet.book import Sheet
from sheetgen.worksheet.cells import Box, Cell, box, multiplier
from sheetgen.worksheet.flow import Block
from sheetgen.worksheet.terms import Label, Term, difference, multiple, total

SIDES_PER_CONTROL = 11  # two such blocks fill a page
Parts = Mapping[int, Sequence[str]]  # of each s, by column: one from every calculator who has some


def write_side_sums(context: Context, factors: Factors, readings: Readings) -> Parts:
    context.crew.next_round()
    parts: dict[int, list[str]] = {}
    costs = [len(side.gradient) + 1 for side in factors.sides]
    for calculator, own in context.crew.share(factors.sides, costs).items():
        sheet = context.sheet("B", "sums", calculator)
        products = _write_sides(context, sheet, factors, own, readings)
        for column, label in _write_points(context, sheet, factors, products).items():
            parts.setdefault(column, []).append(label)
    return parts


def _side_terms(context: Context, side: Side, readings: Readings) -> list[Term]:
    """Its differences, each less its station's mean if it is a direction."""
    terms = []
    for row, sign in side.members:
        each = context.network.observations[row]
        mean = readings.means.get(each.setup) if each.traits.has_orientation else None
        terms += total([readings.differences[row]], sign) + total([mean], -sign)
    return terms


def _write_sides(
    context: Context, sheet: Sheet, factors: Factors, sides: Sequence[Side], readings: Readings
) -> dict[Unknown, list[Term]]:
    """Gives the products that each shift's s takes, with their signs."""
    words = context.words
    taken: dict[Unknown, list[Term]] = {}
    blocks = []
    first_sums: list[Label] = []
    for some in at_most([side for side in sides if _side_terms(context, side, readings)], SIDES_PER_CONTROL):
        rows: list[list[Cell]] = []
        sums: list[Label] = []
        products: list[list[Label]] = []
        for side in some:
            size = context.precision.working_size(side.members[0].row)
            whole = sheet.compute(
                f"w {side.number}", _side_terms(context, side, readings), size, about=side.name
            )
            sums.append(whole)
            products.append([])
            rows.append([side.name, sheet.formula_cell(whole), Box(whole)])
            for axis in factors.axes:
                entry = multiplier(side.weight * side.gradient.get(axis, 0.0), factors.constant_decimals)
                label = None
                if terms := difference(entry.value, whole):
                    name = f"{LETTERS[axis]}·w {side.number}"
                    label = sheet.compute(name, terms, factors.product_size, about=side.name)
                    taken.setdefault(Unknown(side.end, axis), []).append(multiple(1, label))
                    taken.setdefault(Unknown(side.start, axis), []).append(multiple(-1, label))
                products[-1].append(label)
                rows[-1] += [entry, box(label)]
        redo_sums = words("control.column", name="w", boxes=sheet.span(sums))
        controls = sheet.check([[label] for label in sums], redo_sums)
        blocks.append(Block(rows, controls + sheet.check(products, words("sums.redo_products"))))
        first_sums = first_sums or sums
    letters = [LETTERS[axis] for axis in factors.axes]
    sheet.step(words("sums.sides", products=", ".join(f"{each} × w" for each in letters)))
    sheet.example_of(first_sums)
    headings = [heading for each in letters for heading in (each, f"{each} × w")]
    sheet.table([words("sums.side"), words("common.formula"), "w", *headings], blocks)
    return taken


def _write_points(
    context: Context, sheet: Sheet, factors: Factors, taken: Mapping[Unknown, list[Term]]
) -> dict[int, str]:
    words = context.words
    size = factors.product_size._replace(digits=factors.product_size.digits + 1)
    results = {}
    rows: list[list[Cell]] = []
    grid: list[list[Label]] = []
    for point in context.adjustment.free_points:
        shifts = [Unknown(point, axis) for axis in factors.axes]
        columns = [context.equations.column.get(each) if each in taken else None for each in shifts]
        labels: list[Label] = []
        for shift, column in zip(shifts, columns, strict=True):
            if column is None or column not in factors.needed:
                labels.append(None)
                continue
            results[column] = sheet.compute(f"s{shift.axis} {point}", taken[shift], size)
            labels.append(results[column])
        if any(labels):
            grid.append(labels)
            boxes = [(sheet.formula_cell(label), Box(label, heavy=True) if label else "") for label in labels]
            rows.append([point, *(cell for pair in boxes for cell in pair)])
    sheet.step(words("sums.points"))
    headings = [heading for axis in factors.axes for heading in (words("common.formula"), f"s{axis}")]
    sheet.table([words("common.point"), *headings], [Block(rows, sheet.check_columns(grid))])
    return results
