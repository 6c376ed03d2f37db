"""Sheet E: the numbers z from which sheet P tests the fixed points. See adjustment/localisation.py."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sheetgen.adjustment.localisation import PointTest
from sheetgen.forms.common.context import Context
from sheetgen.forms.common.cracovian import Column, Cracovian, Operand, write_shared
from sheetgen.forms.common.precision import decimals_for, digits_for
from sheetgen.forms.common.results import Shifts
from sheetgen.forms.stage_one.side_sums import Parts
from sheetgen.forms.stage_one.sides import Factors, likely_sum
from sheetgen.worksheet.blank import Size
from sheetgen.worksheet.book import Sheet
from sheetgen.worksheet.cells import Box, Cell, multiplier
from sheetgen.worksheet.flow import Block
from sheetgen.worksheet.terms import Label, difference, total

Z_DECIMALS = 3
# A z has a standard deviation of 1, and a hundredth of that changes no verdict that matters.
Z_ROUNDING = 0.01


class ZRows(NamedTuple):
    """The rows of sheet T that multiply a z."""

    columns: list[int]
    labels: list[str]
    likely_sizes: list[float]
    constants: list[np.ndarray]


@dataclass(frozen=True)
class Standardised:
    labels: list[Label]  # z, as `PointTest.columns`
    gathered: Mapping[int, str]  # the whole of each s, by column
    for_shifts: ZRows
    of_other_sums: Mapping[int, np.ndarray]  # sheet T's row for the s of a point that is not fixed


def likely_z(context: Context, test: PointTest) -> np.ndarray:
    return context.precision.shift_mm * np.linalg.norm(test.whitening @ test.normal, axis=1)


def z_size(context: Context, test: PointTest) -> Size:
    return Size("", Z_DECIMALS, digits_for(3 * likely_z(context, test).max()))


def _z_name(context: Context, column: int) -> str:
    shift = context.equations.unknowns[column]
    return f"z{shift.axis} {shift.point}"


def write_z_from_shifts(context: Context, test: PointTest, shifts: Shifts) -> list[Label]:
    """z = L⁻¹·N·d, for the classic scheme."""
    unknowns = context.equations.unknowns
    used = [(rank, label) for rank, column in enumerate(test.columns) if (label := shifts[column])]
    likely_mm = context.precision.shift_mm
    operands = [Operand([str(unknowns[test.columns[rank]])], [label], likely_mm) for rank, label in used]
    decimals = decimals_for(2 * likely_mm * len(operands) ** 0.5, Z_ROUNDING / 3)
    names = [_z_name(context, column) for column in test.columns]
    columns = [Column(name, name, z_size(context, test), decimals) for name in names]
    matrix = (test.whitening @ test.normal).T[[rank for rank, _ in used]]
    cracovian = Cracovian(context, [""], context.words("standardised.shift"), operands, matrix, columns)
    results = write_shared(cracovian, "E", "standardised")
    return [results.get(rank) for rank in range(len(columns))]


def _normal_matrix(context: Context, columns: list[int]) -> np.ndarray:
    """Of the first order's shifts, with the orientations eliminated."""
    first = context.adjustment.first
    design = context.equations.design[first.rows] * np.sqrt(context.adjustment.weights[first.rows, None])
    orientations = design[:, [column for column in first.columns if column not in columns]]
    reduced = design[:, columns]
    if orientations.size:
        reduced = reduced - orientations @ np.linalg.lstsq(orientations, reduced, rcond=None)[0]
    return reduced.T @ reduced


def write_z_from_sums(context: Context, test: PointTest, factors: Factors, sums: Parts) -> Standardised:
    """z = L⁻¹·(s_f − N_fa·N_aa⁻¹·s_a)/σ², with f the fixed points and a the others, for the compact scheme.

    Put into x = Q·s, that gives the rows of sheet T.
    """
    context.crew.next_round()
    sheet = context.sheet("E", "standardised")
    gathered = _gather(context, sheet, sums)
    others = [column for column in factors.needed if column not in test.columns]
    columns = [*test.columns, *others]
    normal = _normal_matrix(context, columns)
    fixed = len(test.columns)
    taken_over = np.linalg.solve(normal[fixed:, fixed:], normal[fixed:, :fixed]).T
    scaled = test.whitening / context.adjustment.unit_sigma**2
    matrix = scaled @ np.hstack([np.eye(fixed), -taken_over])
    cofactors = np.zeros((len(columns), len(factors.columns)))
    cofactors[[columns.index(column) for column in factors.columns]] = factors.cofactors
    for_z = np.linalg.inv(scaled).T @ cofactors[:fixed]
    for_others = taken_over.T @ cofactors[:fixed] + cofactors[fixed:]
    # The most that an error of 1 in every z does to a displacement.
    gain = float((np.linalg.norm(for_z, axis=0) * context.precision.unknown_gains[factors.columns]).max())
    likely = np.array([likely_sum(context, column) for column in columns])
    effect = float(np.linalg.norm((np.abs(matrix) > 1e-12) * likely, axis=1).max())
    decimals = max(decimals_for(gain * effect), decimals_for(effect, Z_ROUNDING / 3))
    size = z_size(context, test)
    size = size._replace(decimals=max(size.decimals, decimals_for(gain * len(columns) ** 0.5)))
    labels: list[Label] = []
    for column, line in zip(test.columns, matrix, strict=True):
        pairs = zip(columns, line, strict=True)
        terms = [
            term
            for each, value in pairs
            for term in difference(multiplier(value, decimals).value, gathered.get(each))
        ]
        labels.append(sheet.compute(_z_name(context, column), terms, size) if terms else None)
    sheet.step(context.words("standardised.step"))
    sheet.example_of(labels[:1])
    sheet.table(
        ["", context.words("common.formula"), "z"],
        [Block(_rows(sheet, labels), sheet.check([[label] for label in labels]))],
    )
    written = [(rank, label) for rank, label in enumerate(labels) if label]
    for_shifts = ZRows(
        [test.columns[rank] for rank, _ in written],
        [label for _, label in written],
        [float(likely_z(context, test)[rank]) for rank, _ in written],
        [for_z[rank] for rank, _ in written],
    )
    return Standardised(labels, gathered, for_shifts, dict(zip(others, for_others, strict=True)))


def _rows(sheet: Sheet, labels: list[Label]) -> list[list[Cell]]:
    return [
        [sheet.blanks[label].name, sheet.formula_cell(label), Box(label, heavy=True)]
        for label in labels
        if label
    ]


def _gather(context: Context, sheet: Sheet, sums: Parts) -> dict[int, str]:
    """Alone, the calculator has each s whole and at hand."""
    if all(len(parts) == 1 and sheet.is_own(parts[0]) for parts in sums.values()):
        return {column: parts[0] for column, parts in sums.items()}
    gathered = {
        column: sheet.compute(sheet.blanks[parts[0]].name, total(parts), sheet.size_of(parts[0]))
        for column, parts in sorted(sums.items())
    }
    labels: list[Label] = list(gathered.values())
    sheet.step(context.words("standardised.gather"))
    block = Block(_rows(sheet, labels), sheet.check([[label] for label in labels]))
    sheet.table(["", context.words("common.formula"), "s"], [block], across=2)
    return gathered
