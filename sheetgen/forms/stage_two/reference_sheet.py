"""A sheet for each reference, which re-expresses the shifts as if it had been held, and tests the rest."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from sheetgen.adjustment.equations import Unknown
from sheetgen.adjustment.pairs import (
    CONFIRMATIONS_NEEDED,
    LEAST_REDUNDANCY_FOR_M0,
    ROUNDING_BUDGET_MM,
    ZERO_WITHIN_ERRORS,
)
from sheetgen.forms.common.context import Context
from sheetgen.forms.common.copying import take_unknowns
from sheetgen.forms.common.precision import ROOT_DECIMALS
from sheetgen.forms.common.results import Shifts
from sheetgen.forms.stage_one.collection import m0_size
from sheetgen.forms.stage_two.holding import holding
from sheetgen.forms.stage_two.point_rows import PointRows
from sheetgen.notation import round_half_up
from sheetgen.worksheet.blank import WHOLE_NUMBER
from sheetgen.worksheet.book import Advice, Sheet
from sheetgen.worksheet.cells import Box, Cell, constant
from sheetgen.worksheet.flow import Block, Line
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


def limit_scale(context: Context, sheet: Sheet, m0: Label) -> Line:
    """M turns a √Q into the limit of a shift. With little redundancy it comes from the expected m0."""
    size = m0_size(context)
    if m0 and context.adjustment.first.redundancy >= LEAST_REDUNDANCY_FOR_M0:
        return sheet.line(sheet.compute("M", [multiple(ZERO_WITHIN_ERRORS, m0)], size))
    expected = round_half_up(context.adjustment.unit_sigma, size.decimals)
    label = sheet.compute("M", [Term(round_half_up(ZERO_WITHIN_ERRORS * expected, size.decimals))], size)
    return sheet.line(label, context.words("pair.from_expected"))


def write_reference_sheet(
    context: Context, shifts: Shifts, m0: Label, number: int, reference: tuple[str, ...], is_pair: bool
) -> Transformed:
    adjustment = context.adjustment
    columns_of = context.equations.columns_of
    key = "chosen" if not is_pair else "pair" if len(reference) == 2 else "benchmark"
    code = sheet_code(number)
    sheet = context.sheet(code, key, printing="demand", number=number, points=", ".join(reference))
    sheet.form.booklet = "pairs"
    sheet.form.is_reference = True
    copies = take_unknowns(context, sheet, {column: shifts[column] for column in columns_of(*reference)})
    rows = PointRows(context, sheet, holding(context, sheet, reference, list(copies.values())), shifts)
    roots = adjustment.datum.root_cofactors(reference, adjustment.cofactors)
    held = [point for point in reference if not roots[columns_of(point)].any()]
    of_fixed = rows.write("pair.fixed", [point for point in adjustment.fixed_points if point not in held])
    holds, count = _write_tests(context, sheet, of_fixed, roots, m0, reference if is_pair else ())
    of_others = rows.write("pair.others", [point for point in adjustment.free_points if point not in holds])
    transformed: Shifts = {**dict.fromkeys(columns_of(*held)), **of_fixed, **of_others}
    return Transformed(reference, is_pair, code, transformed, holds, count)


def _write_tests(
    context: Context,
    sheet: Sheet,
    shifts: Mapping[int, str],
    roots: np.ndarray,
    m0: Label,
    pair: tuple[str, ...],
) -> tuple[dict[str, Label], str]:
    """Gives, by fixed point, the blank that says whether it holds, and the blank that counts those."""
    words = context.words
    equations = context.equations
    scale = limit_scale(context, sheet, m0)
    holds: dict[str, Label] = dict.fromkeys(context.adjustment.fixed_points)
    rows: list[list[Cell]] = []
    for point in (point for point in holds if set(equations.columns_of(point)) <= shifts.keys()):
        terms = []
        cells: list[Cell] = [point]
        for axis in context.point_axes:
            column = equations.column.get(Unknown(point, axis))
            if column is None:
                cells += ["", ""]
                continue
            root = constant(roots[column], ROOT_DECIMALS)
            terms += [multiple(1, shifts[column]), multiple(root.value, scale.label)]
            cells += [shifts[column], root]
        holds[point] = label = holds_blank(sheet, point, terms)
        rows.append([*cells, Box(label)])
    held = len(holds) - len(rows)
    count = sheet.compute(words("pair.count"), [Term(held), *total(holds.values())], WHOLE_NUMBER)
    verdict = words("pair.accept", needed=_needed_to_accept(pair, len(holds))) if pair else ""
    headings = [words("common.point")]
    for axis in context.point_axes:
        headings += [f"d{axis}′\n{words('apply.in_box')}", f"√Q{axis}"]
    sheet.step(words("pair.test"))
    sheet.table(
        [*headings, words("pair.holds")], [Block(rows, [sheet.line(count, verdict)], [scale])], across=2
    )
    return holds, count
