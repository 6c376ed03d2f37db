"""Sheet S: each target from its own sights."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from sheetgen.adjustment.chain import Group
from sheetgen.forms.common.context import AXES, Context
from sheetgen.forms.common.cracovian import of_differences
from sheetgen.forms.common.equation_rows import EquationRows
from sheetgen.forms.common.precision import MOST_DECIMALS, SHIFT_DECIMALS, WORKING_ROUNDINGS_RMS, decimals_for
from sheetgen.forms.common.results import Differences, Shifts, Unknowns, copy_among
from sheetgen.worksheet.book import Sheet
from sheetgen.worksheet.cells import ZERO, Box, Cell, box, empty, multiplier, spanning
from sheetgen.worksheet.flow import tall
from sheetgen.worksheet.pages import Row
from sheetgen.worksheet.rounding import rounding_allowance
from sheetgen.worksheet.terms import Label, difference, total

MOST_SIGHTS_IN_A_BLOCK = 11  # a target with more gets a cracovian of its own


class SecondOrder(NamedTuple):
    labels: Mapping[int, Label]  # of its unknowns, by column
    reduced: Mapping[int, str]  # dl′, by row


class _Reduction(NamedTuple):
    observed: Label  # dl
    explained: Label  # θ, the part of it that the first order accounts for
    reduced: str  # dl′

    @property
    def cells(self) -> list[Cell]:
        return [box(label) for label in self]


def write_second_order(context: Context, differences: Differences, first_order: Unknowns) -> SecondOrder:
    """In the current round."""
    groups = context.adjustment.second
    equations = EquationRows(context, (row for group in groups for row in group.rows))
    costs = [sum(2 * equations.cost(row) + len(group.columns) + 1 for row in group.rows) for group in groups]
    labels: dict[int, Label] = {}
    reduced: dict[int, str] = {}
    for calculator, own in context.crew.share(groups, costs).items():
        sheet = context.sheet(
            "S", "second", calculator, formula=equations.formula(), cautions=equations.cautions()
        )
        made = _TargetSheet(equations, sheet, differences, first_order).write(own)
        labels.update(made.labels)
        reduced.update(made.reduced)
    return SecondOrder(labels, reduced)


class _TargetSheet:
    def __init__(
        self, equations: EquationRows, sheet: Sheet, differences: Differences, first_order: Unknowns
    ) -> None:
        self.context = equations.context
        self.equations = equations
        self.sheet = sheet
        self.differences = differences
        self.first_order = first_order
        self.unknowns = self.context.equations.unknowns
        self.headings = [*self.context.key_headings, *equations.headings]
        self.labels: dict[int, Label] = {}
        self.reduced: dict[int, str] = {}

    def write(self, groups: list[Group]) -> SecondOrder:
        used = self.equations.columns_used(row for group in groups for row in group.rows)
        earlier = self.first_order.labels
        originals = {column: earlier[column] for column in used if column in earlier}
        copies = self.sheet.copies(originals.values())
        stations = {column: copy_among(copies, label) for column, label in originals.items()}
        self._write_points([group for group in groups if self._is_one_point(group)], stations)
        for group in groups:
            if not self._is_one_point(group):
                self._write_group(group, stations)
        return SecondOrder(self.labels, self.reduced)

    def _is_one_point(self, group: Group) -> bool:
        unknowns = [self.unknowns[column] for column in group.columns]
        is_alone = all(each.is_shift and each.point == unknowns[0].point for each in unknowns)
        return is_alone and len(group.rows) <= MOST_SIGHTS_IN_A_BLOCK

    def _reduce(self, row: int, stations: Shifts) -> _Reduction:
        sheet = self.sheet
        number = self.context.number(row)
        size = self.context.precision.working_size(row)
        observed = sheet.copy(self.differences[row])
        terms = self.equations.terms(row, stations)
        explained = sheet.compute(f"θ {number}", terms, size) if terms else None
        self.reduced[row] = sheet.compute(f"dl′ {number}", total([observed]) + total([explained], -1), size)
        return _Reduction(observed, explained, self.reduced[row])

    def _residuals(
        self, reductions: Mapping[int, _Reduction], stations: Shifts, targets: Unknowns
    ) -> dict[int, list[Cell]]:
        known = {**stations, **targets.labels}
        unknowns = self.first_order | targets
        cells = {}
        for row, reduction in reductions.items():
            terms = self.equations.terms(row, known)
            cells[row] = self.equations.residual(self.sheet, row, terms, reduction.observed, unknowns).cells
        return cells

    def _write_points(self, groups: list[Group], stations: Shifts) -> None:
        used = {self.unknowns[column].axis for group in groups for column in group.columns}
        axes = [axis for axis in AXES if axis in used]
        headings = [*self.headings, "dl", "θ", "dl′", *(f"t\nd{axis}" for axis in axes)]
        if len(axes) > 1:
            headings.append("S")
        headings += ["v", self.context.words("common.limit")]
        self.sheet.table(headings, [self._point_block(group, stations, axes) for group in groups], keys=2)

    def _point_block(self, group: Group, stations: Shifts, axes: list[str]) -> list[Row]:
        sheet = self.sheet
        precision = self.context.precision
        reductions = {row: self._reduce(row, stations) for row in group.rows}
        decimals = decimals_for(float(np.linalg.norm(precision.difference_sizes[group.rows])))
        index = {self.unknowns[column].axis: at for at, column in enumerate(group.columns)}
        constants = {
            row: [multiplier(line[index[axis]], decimals) if axis in index else ZERO for axis in axes]
            for row, line in zip(group.rows, group.cracovian, strict=True)
        }
        results: dict[str, Label] = dict.fromkeys(axes)
        errors = {}
        for at, axis in enumerate(axes):
            if axis in index:
                column = group.columns[index[axis]]
                terms = [
                    term
                    for row in group.rows
                    for term in difference(constants[row][at].value, self.reduced[row])
                ]
                results[axis] = sheet.compute(
                    str(self.unknowns[column]), terms, precision.unknown_size(column)
                )
                errors[column] = self._inherited_error(group, index[axis], decimals)
        targets = Unknowns({group.columns[at]: results[axis] for axis, at in index.items()}, errors)
        self.labels.update(targets.labels)
        point = self.unknowns[group.columns[0]].point
        text = point
        boxes = [box(label) for label in results.values()]
        if len(axes) > 1:
            terms = total(results.values())
            for row, line in constants.items():
                line.append(multiplier(sum(entry.value for entry in line), decimals))
                terms += difference(-line[-1].value, self.reduced[row])
            # Each sight has a rounded product for every axis, and one for the sum column.
            limit = rounding_allowance(len(group.rows) * (len(index) + 1)) * 10.0**-SHIFT_DECIMALS
            control = sheet.control(f"{sheet.words('common.control')} {point}", terms, limit, SHIFT_DECIMALS)
            text = sheet.words("second.closing", point=point, limit=sheet.limit_text(control))
            boxes.append(Box(control))
        lines = []
        for row, residual in self._residuals(reductions, stations, targets).items():
            lines += self.equations.lines(row, [*reductions[row].cells, *constants[row], *residual])
        closing = [*spanning(text, len(self.headings) + 3), *boxes, *empty(2)]
        return [*lines, tall(closing)._replace(heavy=False)]

    def _inherited_error(self, group: Group, index: int, decimals: int) -> float:
        """What rounding in t, θ and dl′ may cost one unknown, as a standard deviation."""
        of_rows = [self.sheet.blanks[self.reduced[row]].step * WORKING_ROUNDINGS_RMS for row in group.rows]
        likely = np.linalg.norm(self.context.precision.difference_sizes[group.rows])
        of_constants = 10.0**-decimals / 2 * likely
        return float(np.hypot(np.linalg.norm(group.cracovian[:, index] * of_rows), of_constants))

    def _write_group(self, group: Group, stations: Shifts) -> None:
        """Targets that are tied to each other."""
        sheet = self.sheet
        points = dict.fromkeys(self.unknowns[column].point for column in group.columns)
        sheet.caption(sheet.words("second.group", points=", ".join(points)))
        reductions = {row: self._reduce(row, stations) for row in group.rows}
        blocks = [self.equations.lines(row, reduction.cells) for row, reduction in reductions.items()]
        sheet.table([*self.headings, "dl", "θ", "dl′"], blocks, keys=2)
        cracovian = of_differences(
            self.context, self.reduced, group.rows, group.cracovian, group.columns, "dl′"
        )
        found = cracovian.write(sheet)
        self.labels.update(found.labels)
        # The cracovian has counted the rounding of its own constants.
        errors = {
            column: found.constant_errors[column] + self._inherited_error(group, index, MOST_DECIMALS)
            for index, column in enumerate(group.columns)
        }
        residuals = self._residuals(reductions, stations, Unknowns(found.labels, errors))
        blocks = [self.equations.lines(row, cells) for row, cells in residuals.items()]
        sheet.table([*self.headings, "v", sheet.words("common.limit")], blocks, keys=2)
