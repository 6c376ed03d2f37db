"""A sheet for each reference, which re-expresses the shifts as if it had been held, and tests the rest."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from sheetgen.adjustment.equations import Unknown
from sheetgen.adjustment.pairs import CONFIRMATIONS_NEEDED, ROUNDING_BUDGET_MM
from sheetgen.forms.common.context import Context
from sheetgen.forms.common.crew import at_most
from sheetgen.forms.common.precision import ROOT_DECIMALS
from sheetgen.forms.common.results import Shifts, copy_among
from sheetgen.forms.stage_one.collection import Collected
from sheetgen.forms.stage_two.holding import holding
from sheetgen.forms.stage_two.point_rows import POINTS_PER_CONTROL, PointRows
from sheetgen.worksheet.blank import WHOLE_NUMBER
from sheetgen.worksheet.book import Advice, Sheet
from sheetgen.worksheet.cells import Box, constant
from sheetgen.worksheet.flow import Block
from sheetgen.worksheet.terms import Label, Term, multiple, total

_CODE_LETTERS = "ABCDEFGHJKLMNPQRSTUVWXYZ"  # without I and O, which pass for digits


@dataclass(frozen=True)
class Transformed:
    reference: tuple[str, ...]
    is_pair: bool
    code: str
    shifts: Shifts
    holds: Mapping[str, Label]  # by fixed point; None for one that the sheet itself holds
    count: str  # of the fixed points that hold


def sheet_code(number: int) -> str:
    return "".join(_CODE_LETTERS[part] for part in divmod(number - 1, len(_CODE_LETTERS)))


def _needed_to_accept(pair: tuple[str, ...], fixed_points: int) -> int:
    return min(len(pair) + CONFIRMATIONS_NEEDED, fixed_points)


def best_pair_advice(sheets: Sequence[Transformed]) -> Advice:
    """Proposes the first sheet on which most fixed points hold, if enough do."""
    pairs = [each for each in sheets if each.is_pair]
    needed = _needed_to_accept(pairs[0].reference, len(pairs[0].holds))
    return Advice("best", total(each.count for each in pairs), needed)


def holds_blank(sheet: Sheet, subject: str, values_and_limits: list[Term]) -> str:
    name = sheet.words("pair.holds_of", point=subject)
    return sheet.compute(name, values_and_limits, WHOLE_NUMBER, op="within", floor=ROUNDING_BUDGET_MM)


def write_reference_sheet(
    context: Context,
    stage_one: Collected,
    number: int,
    reference: tuple[str, ...],
    *,
    is_pair: bool,
    compact: bool,
) -> Transformed:
    assert stage_one.scale  # a reference is made of fixed points
    words = context.words
    adjustment = context.adjustment
    columns_of = context.equations.columns_of
    code = sheet_code(number)
    key = "stable" if not is_pair else "pair" if len(reference) == 2 else "benchmark"
    title = words(f"{key}.title", number=number, points=", ".join(reference))
    sheet = context.book.sheet(
        code, title, words("pair.note"), "demand", context.crew.round, is_reference=True
    )
    sources = [stage_one.shifts[column] for column in columns_of(*reference)]
    copies = sheet.copies([*sources, stage_one.scale], caption=False)
    transformation = holding(
        context, sheet, reference, [copy_among(copies, each) for each in sources], compact
    )
    sheet.remind(transformation.formula())
    rows = PointRows(context, sheet, transformation, stage_one.shifts)

    roots = adjustment.datum.root_cofactors(reference, adjustment.cofactors)
    held = [point for point in reference if not roots[columns_of(point)].any()]
    tested = [point for point in adjustment.fixed_points if point not in held]
    of_fixed, tests = _write_tests(rows, tested, roots, copies[stage_one.scale])
    holds = {point: tests.get(point) for point in adjustment.fixed_points}
    count = sheet.compute(words("pair.count"), [Term(len(held)), *total(holds.values())], WHOLE_NUMBER)
    needed = _needed_to_accept(reference, len(holds)) if is_pair else len(reference)
    sheet.table(["", ""], [[[words("pair.accept", held=len(held), needed=needed), Box(count)]]])

    of_others = rows.write([point for point in adjustment.free_points if point not in holds])
    shifts: Shifts = {**dict.fromkeys(columns_of(*held)), **of_fixed, **of_others}
    return Transformed(reference, is_pair, code, shifts, holds, count)


def _write_tests(
    rows: PointRows, points: list[str], roots: np.ndarray, scale: str
) -> tuple[dict[int, str], dict[str, str]]:
    """Gives these points' transformed shifts by column, and by point the blank that says whether it holds."""
    sheet = rows.sheet
    equations = rows.context.equations
    shifts: dict[int, str] = {}
    holds = {}
    blocks: list[Block] = []
    for some in at_most(points, POINTS_PER_CONTROL):
        batch = rows.batch(some)
        shifts.update(batch.results)
        for point, line in zip(some, batch.lines, strict=True):
            columns = {axis: equations.column[Unknown(point, axis)] for axis in equations.axes[point]}
            printed = {axis: constant(roots[column], ROOT_DECIMALS) for axis, column in columns.items()}
            terms = []
            for axis, column in columns.items():
                terms += [multiple(1, shifts[column]), multiple(printed[axis].value, scale)]
            holds[point] = holds_blank(sheet, point, terms)
            line.extend(printed.get(axis, "") for axis in rows.axes)
            line.append(Box(holds[point]))
        blocks += batch.blocks()
    sheet.table([*rows.headings, *(f"√Q{axis}" for axis in rows.axes), sheet.words("pair.holds")], blocks)
    return shifts, holds
