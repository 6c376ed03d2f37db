"""Sheet Z, which is signed: the stable points, m0, the displacements, the controls passed, and a sketch."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from sheetgen.adjustment.equations import Unknown
from sheetgen.adjustment.pairs import LEAST_REDUNDANCY_FOR_M0, ZERO_WITHIN_ERRORS
from sheetgen.forms.common.context import Context
from sheetgen.forms.common.copying import copy_table, sheets_of
from sheetgen.forms.common.crew import at_most
from sheetgen.forms.common.precision import RESULT_DECIMALS, ROOT_DECIMALS, SHIFT_DECIMALS
from sheetgen.forms.common.results import Shifts
from sheetgen.forms.stage_one.collection import m0_size
from sheetgen.forms.stage_one.spares import Spares
from sheetgen.forms.stage_three.across_and_along import write_across_and_along
from sheetgen.forms.stage_three.instrument import write_instrument
from sheetgen.forms.stage_three.totals import write_totals
from sheetgen.forms.stage_two.reference_sheet import Transformed, best_pair_advice
from sheetgen.sketches.sketch import result_sketch
from sheetgen.worksheet import controls
from sheetgen.worksheet.blank import WHOLE_NUMBER, Shift, Size
from sheetgen.worksheet.book import Sheet
from sheetgen.worksheet.cells import Box, Cell, constant, empty
from sheetgen.worksheet.flow import Block, Line
from sheetgen.worksheet.prose import plain
from sheetgen.worksheet.rounding import rounding_allowance
from sheetgen.worksheet.sources import ChosenSheet
from sheetgen.worksheet.terms import Label, Term, multiple, total
from sheetgen.worksheet.wording import NO_BREAK

MEAN_ERROR = Size("mm", RESULT_DECIMALS, digits=1)
# Rounding this many results to hundredths keeps their control within 0.1 mm, so that a slip of 0.2 shows.
RESULTS_PER_CONTROL = 36
LEAST_SKETCH_MM = 105.0


class Rule(NamedTuple):
    terms: list[Term]
    op: str = "sum"


def write_fitted_result(
    context: Context,
    shifts: Shifts,
    spares: Spares,
    ticks: Mapping[str, str],
    m0: Label,
    first: Shifts,
    motions: Sequence[str],
) -> None:
    """On the points ticked as stable. `first` has the first order's unknowns, and `motions` are sheet H's."""
    sheet = _open(context)
    words = context.words
    sheet.step(words("result.held"))
    copy_table(
        sheet,
        [words("common.point"), words("helmert.tick")],
        {point: [tick] for point, tick in ticks.items()},
    )
    fixed = context.adjustment.fixed_points
    datums = [fixed, *([each for each in fixed if each != point] for point in fixed)]
    roots = _write_error_factor(context, sheet, m0, datums)
    sheet.step(words("result.copy", sheets=sheets_of(sheet, shifts.values())) + " " + words("result.errors"))
    _write_shifts(
        context,
        sheet,
        partial(_copy_rule, shifts, spares),
        partial(_expected_error, context, roots),
        sheet.check_columns,
    )
    write_instrument(context, sheet, first, motions)
    _close(context, sheet, datums)


def write_held_result(context: Context, shifts: Shifts, spares: Spares, m0: Label, first: Shifts) -> None:
    """Where held marks fix the datum, the mean errors are exact, and are worked out."""
    sheet = _open(context)
    words = context.words
    adjustment = context.adjustment
    roots = adjustment.datum.root_cofactors((), adjustment.cofactors)
    expected = constant(adjustment.unit_sigma, m0_size(context).decimals)
    name = words("result.m0")
    own = sheet.compute("m0", total([m0]) or [Term(expected.value)], m0_size(context))
    sheet.step(name)
    sheet.lines([sheet.line(own, "" if m0 else words("result.no_redundancy"))])

    def error(column: int) -> list[Cell]:
        unknown = context.equations.unknowns[column]
        root = constant(roots[column], ROOT_DECIMALS)
        return [
            root,
            Box(sheet.compute(f"m{unknown.axis} {unknown.point}", [multiple(root.value, own)], MEAN_ERROR)),
        ]

    is_rough = adjustment.first.redundancy < LEAST_REDUNDANCY_FOR_M0
    yardstick = expected.text(words) if is_rough else own
    proof = words("result.exact_errors", m0=own, scale=f"{words.number(ZERO_WITHIN_ERRORS, 1)} × {yardstick}")
    sheet.step(words("result.copy", sheets=sheets_of(sheet, shifts.values())) + " " + proof)
    _write_shifts(
        context, sheet, partial(_copy_rule, shifts, spares), error, sheet.check_columns, ["√Q", "m{axis}\nmm"]
    )
    write_instrument(context, sheet, first, [])
    _close(context, sheet, datums=[()])


def write_chosen_result(context: Context, sheets: Sequence[Transformed], m0: Label, first: Shifts) -> None:
    """From the sheet of the pair that the crew accepted, where there can be no sheet P."""
    sheet = _open(context)
    words = context.words
    advice = best_pair_advice(sheets)
    choice = sheet.input(
        words("result.choice"), ChosenSheet(), WHOLE_NUMBER, role="choice", limit=len(sheets), advice=advice
    )
    sheet.step(words("result.choose"))
    sheet.lines([Line(words("result.chosen"), choice)])
    roots = _write_error_factor(context, sheet, m0, [each.reference for each in sheets])
    sources = [sheets[0], *sheets]  # 0 stands for the first

    def rule(column: int) -> Rule:
        options = [multiple(1, label) if (label := each.shifts[column]) else Term(0) for each in sources]
        return Rule([multiple(1, choice), *options], "pick")

    sheet.step(words("result.copy_chosen") + " " + words("result.errors_on_pairs"))
    _write_shifts(
        context, sheet, rule, partial(_expected_error, context, roots), partial(_check_chosen, sheet, choice)
    )
    write_instrument(context, sheet, first, [])
    _close(context, sheet, [each.reference for each in sheets])


def _open(context: Context) -> Sheet:
    context.crew.next_round()
    sheet = context.sheet("Z", "result")
    sheet.form.starts_page = True
    return sheet


def _copy_rule(shifts: Shifts, spares: Spares, column: int) -> Rule:
    terms = total([shifts[column], *spares.get(column, ())])
    return Rule(terms, "first" if len(terms) > 1 else "sum")


def _write_error_factor(
    context: Context, sheet: Sheet, m0: Label, datums: Sequence[Sequence[str]]
) -> np.ndarray:
    """Gives the largest √Q of each unknown on any of these datums."""
    adjustment = context.adjustment
    words = context.words
    sheet.step(words("result.m0"))
    if m0 and adjustment.first.redundancy < LEAST_REDUNDANCY_FOR_M0:
        sheet.lines([sheet.line(sheet.copy_of(m0), f" ({adjustment.unit})" + words("result.too_rough"))])
    elif m0:
        expected = constant(adjustment.unit_sigma, m0_size(context).decimals).value
        own = sheet.copy_of(m0)
        factor = sheet.compute("k", total([own]), Size("", decimals=2, digits=1), factor=1 / expected)
        sheet.lines([sheet.line(own, f" ({adjustment.unit})"), sheet.line(factor, words("result.factor"))])
    else:
        sheet.lines([Line(words("result.factor_is_one"))])
    return np.max([adjustment.datum.root_cofactors(each, adjustment.cofactors) for each in datums], axis=0)


def _expected_error(context: Context, roots: np.ndarray, column: int) -> list[Cell]:
    return [constant(context.adjustment.unit_sigma * roots[column], RESULT_DECIMALS)]


def _write_shifts(
    context: Context,
    sheet: Sheet,
    rule_of: Callable[[int], Rule],
    errors_of: Callable[[int], list[Cell]],
    check: Callable[[list[list[Label]]], list[Line]],
    error_headings: Sequence[str] = ("±\nmm",),
) -> None:
    axes = context.point_axes
    size = context.precision.shift_size(RESULT_DECIMALS)
    is_final = not context.network.carried
    letter = "d" if is_final else "Δ"
    shifts: dict[Unknown, str] = {}
    blocks = []
    for points in at_most(context.adjustment.free_points, RESULTS_PER_CONTROL):
        rows: list[list[Cell]] = []
        grid: list[list[Label]] = []
        for point in points:
            rows.append([point])
            grid.append([])
            for unknown in (Unknown(point, axis) for axis in axes):
                column = context.equations.column.get(unknown)
                if column is None:
                    rows[-1] += empty(1 + len(error_headings))
                    grid[-1].append(None)
                    continue
                terms, op = rule_of(column)
                if is_final:
                    shift = Shift(point, unknown.axis)
                    label = sheet.compute(str(unknown), terms, size, op=op, role="result", shift=shift)
                else:
                    label = sheet.compute(f"{letter}{unknown.axis} {point}", terms, size, op=op)
                shifts[unknown] = label
                rows[-1] += [Box(label), *errors_of(column)]
                grid[-1].append(label)
        blocks.append(Block(rows, check(grid)))
    headings = [each.format(axis=axis) for axis in axes for each in (letter + "{axis}\nmm", *error_headings)]
    sheet.table([context.words("common.point"), *headings], blocks, across=3)
    if not is_final:
        write_totals(context, sheet, shifts, RESULTS_PER_CONTROL)


def _check_chosen(sheet: Sheet, choice: str, grid: list[list[Label]]) -> list[Line]:
    """The same results, added with the same signs on the sheet that they came from."""
    return [
        line
        for column in zip(*grid, strict=True)
        if any(column)
        for line in _check_column(sheet, choice, column)
    ]


def _check_column(sheet: Sheet, choice: str, column: Sequence[Label]) -> list[Line]:
    weights = controls.alternating([[label] for label in column])
    options = []
    for sources in zip(*(sheet.blanks[label].terms[1:] for label in weights), strict=True):
        signed = [
            (sign, term.plus[0]) for sign, term in zip(weights.values(), sources, strict=True) if term.plus
        ]
        plus = tuple(label for sign, label in signed if sign > 0)
        minus = tuple(label for sign, label in signed if sign < 0)
        options.append(Term(1 if signed else 0, plus, minus))
    whole = sheet.compute(
        "Σ", [multiple(1, choice), *options], Size("mm", SHIFT_DECIMALS, digits=3), op="pick"
    )
    formula = sheet.book.wording.sum_of(
        controls.first_way(weights), lambda label: plain(sheet.blanks[label].name)
    )
    limit = rounding_allowance(len(weights) + 1) * 10.0**-RESULT_DECIMALS
    terms = [*controls.first_way(weights), multiple(-1, whole)]
    return [
        Line(sheet.words("result.sum_on_chosen", formula=formula), whole),
        sheet.control(terms, limit, RESULT_DECIMALS, sheet.span([*weights, whole])),
    ]


def _close(context: Context, sheet: Sheet, datums: Sequence[Sequence[str]]) -> None:
    words = context.words
    results = {Unknown(*shift): label for label in sheet.labels if (shift := sheet.blanks[label].shift)}
    write_across_and_along(context, sheet, results, datums)
    labels = [
        label
        for each in context.book.sheets
        if each.form.printing == "epoch"
        for label in each.labels
        if sheet.blanks[label].role == "control"
    ]
    sheet.step(words("result.tick_controls"))
    sheet.prose(" ".join(f"☐{NO_BREAK}{label}{NO_BREAK * 2}" for label in labels))
    sheet.signature()
    by_axis = {"x": "result.draw", "p": "result.draw_across", "h": "result.draw_heights"}
    sheet.step(words(next(key for axis, key in by_axis.items() if axis in context.point_axes)))
    sheet.drawing(partial(result_sketch, context.network, words, sheet.paper), LEAST_SKETCH_MM)
