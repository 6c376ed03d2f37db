"""Sheet S: each target from its own sights, once its stations' shifts are known."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from sheetgen.adjustment.chain import Group
from sheetgen.forms.common.context import AXES, Context
from sheetgen.forms.common.copying import take_unknowns
from sheetgen.forms.common.cracovian import check_constant, check_terms, on_differences
from sheetgen.forms.common.equation_rows import EquationRows, printed_limit
from sheetgen.forms.common.precision import decimals_for, digits_for
from sheetgen.forms.common.residuals import unit_heading, write_residual_step
from sheetgen.forms.common.results import Differences, Shifts
from sheetgen.worksheet.book import Sheet
from sheetgen.worksheet.cells import Box, Cell, Text, multiplier, spanning
from sheetgen.worksheet.flow import Block, Line
from sheetgen.worksheet.prose import plain
from sheetgen.worksheet.rounding import rounding_allowance
from sheetgen.worksheet.terms import Label, Term, difference, total

MOST_SIGHTS_IN_A_BLOCK = 11


class SecondOrder(NamedTuple):
    labels: Mapping[int, Label]  # of the unknowns, by column
    reduced: Mapping[int, str]  # dl′, by row


class _Target(NamedTuple):
    rows: list[list[Cell]]
    results: list[Label]
    check: Label  # the sum of the products of the check column


def write_second_order(context: Context, differences: Differences, stations: Shifts, key: str) -> SecondOrder:
    """In the current round. `stations` has every earlier unknown that a target's sight needs."""
    groups = context.adjustment.second
    equations = EquationRows(context, (row for group in groups for row in group.rows))
    costs = [sum(equations.cost(row) + len(group.columns) + 2 for row in group.rows) for group in groups]
    labels: dict[int, Label] = {}
    reduced: dict[int, str] = {}
    for calculator, own in context.crew.share(groups, costs).items():
        sheet = context.sheet("S", key, calculator)
        used = equations.columns_used(row for group in own for row in group.rows)
        known = take_unknowns(
            context, sheet, {column: stations[column] for column in used if column in stations}
        )
        written = _TargetSheet(context, sheet, equations, differences, known).write(own)
        labels |= written.labels
        reduced |= written.reduced
    return SecondOrder(labels, reduced)


def columns_needed(context: Context) -> list[int]:
    """The first order's unknowns that the targets' sights hold."""
    rows = [row for group in context.adjustment.second for row in group.rows]
    first = set(context.adjustment.first.columns)
    return [column for column in EquationRows(context, rows).columns_used(rows) if column in first]


class _TargetSheet:
    def __init__(
        self, context: Context, sheet: Sheet, equations: EquationRows, differences: Differences, known: Shifts
    ) -> None:
        self.context = context
        self.sheet = sheet
        self.words = context.words
        self.equations = equations
        self.differences = differences
        self.known = known
        self.labels: dict[int, Label] = {}
        self.reduced: dict[int, str] = {}

    def write(self, groups: Sequence[Group]) -> SecondOrder:
        by_axes: dict[tuple[str, ...], list[Group]] = {}
        tied = []
        for group in groups:
            if self._is_one_point(group):
                unknowns = (self.context.equations.unknowns[column] for column in group.columns)
                by_axes.setdefault(tuple(each.axis for each in unknowns), []).append(group)
            else:
                tied.append(group)
        for axes, alike in by_axes.items():
            self._write_points(alike, axes)
        for group in tied:
            self._write_group(group)
        self._write_misclosures([group for group in groups if group.redundancy == 1])
        rows = [row for group in groups if group.redundancy > 1 for row in group.rows]
        computed = {row: self.equations.terms(row, self.labels) for row in rows}
        write_residual_step(self.context, self.sheet, computed, self.reduced)
        return SecondOrder(self.labels, self.reduced)

    def _is_one_point(self, group: Group) -> bool:
        unknowns = [self.context.equations.unknowns[column] for column in group.columns]
        is_own = all(each.is_shift and each.point == unknowns[0].point for each in unknowns)
        return is_own and len(group.rows) <= MOST_SIGHTS_IN_A_BLOCK

    def _reduce(self, row: int) -> list[Cell]:
        """dl′ is dl less θ, the part of it that the stations' own unknowns explain."""
        context = self.context
        explained = self.equations.terms(row, self.known)
        terms = total([self.differences[row]]) + [term.scaled(-1) for term in explained]
        size = context.precision.working_size(row)
        label = self.sheet.compute(f"dl′ {context.number(row)}", terms, size, about=context.sight(row))
        self.reduced[row] = label
        return [*context.keys(row), self.sheet.formula_cell(label), Box(label)]

    def _reduction_headings(self, rows: Sequence[int]) -> list[str]:
        heading = unit_heading(self.sheet, "dl′", [self.reduced[row] for row in rows])
        return [*self.context.key_headings, self.words("common.formula"), heading]

    def _reduction_control(self, rows: Sequence[int]) -> list[Line]:
        labels = [self.reduced[row] for row in rows]
        redo = self.words("control.column", name="dl′", boxes=self.sheet.span(labels))
        return self.sheet.check([[label] for label in labels], redo)

    def _write_points(self, groups: Sequence[Group], axes: Sequence[str]) -> None:
        # Filled from the end, so that the block which shares its page with the copies is the short one.
        pages: list[list[Group]] = [[]]
        for group in reversed(groups):
            if sum(len(each.rows) + 1 for each in (*pages[0], group)) > self.context.rows_per_block:
                pages.insert(0, [])
            pages[0].insert(0, group)
        blocks = []
        for some in pages:
            targets = [self._target(group) for group in some]
            controls = self._reduction_control([row for group in some for row in group.rows])
            blocks.append(
                Block([row for each in targets for row in each.rows], controls + self._control(targets))
            )
        rows = [row for group in groups for row in group.rows]
        self.sheet.step(self.words("second.step"))
        self.sheet.example_of(self.reduced[row] for row in groups[0].rows)
        self.sheet.example_of([self.labels[groups[0].columns[0]]])
        headings = [f"{self.words('second.for', name=f'd{axis}')}\nmm" for axis in axes]
        if len(axes) > 1:
            headings.append(self.words("cracovian.check"))
        self.sheet.table([*self._reduction_headings(rows), *headings], blocks, keys=2)

    def _target(self, group: Group) -> _Target:
        context = self.context
        unknowns = [context.equations.unknowns[column] for column in group.columns]
        point = unknowns[0].point
        rows = [self._reduce(row) for row in group.rows]
        decimals = decimals_for(float(np.linalg.norm(context.precision.difference_sizes[group.rows])))
        constants = [[multiplier(value, decimals) for value in line] for line in group.cracovian]
        names = list(map(str, unknowns))
        if len(unknowns) > 1:
            constants = [[*line, check_constant(line)] for line in constants]
            names.append(f"{self.words('cracovian.check_name')} {point}")
        sums = []
        for name, column in zip(names, zip(*constants, strict=True), strict=True):
            pairs = zip(column, group.rows, strict=True)
            terms = [term for entry, row in pairs for term in difference(entry.value, self.reduced[row])]
            sums.append(self.sheet.compute(name, terms, context.precision.shift_size()))
        self.labels.update(zip(group.columns, sums, strict=False))
        cells = [[*own, *line] for own, line in zip(rows, constants, strict=True)]
        boxes = [Box(label, heavy=rank < len(unknowns)) for rank, label in enumerate(sums)]
        cells.append(
            [*spanning(Text(self.words("second.results", point=plain(point))), len(rows[0])), *boxes]
        )
        return _Target(cells, list(sums[: len(unknowns)]), sums[-1] if len(unknowns) > 1 else None)

    def _control(self, targets: Sequence[_Target]) -> list[Line]:
        """Each target's results, with alternating signs, add up to its check."""
        sheet = self.sheet
        if targets[0].check is None:
            return sheet.check([each.results for each in targets], self.words("second.redo_sums"))
        terms = [
            term.scaled((-1) ** rank)
            for rank, each in enumerate(targets)
            for term in check_terms(each.results, each.check or "")
        ]
        blanks = [sheet.blanks[term.plus[0]] for term in terms]
        limit = rounding_allowance(sum(len(blank.terms) for blank in blanks)) * blanks[0].step
        return [sheet.control(terms, limit, blanks[0].decimals, self.words("second.redo_sums"))]

    def _write_group(self, group: Group) -> None:
        """Targets that are tied to each other."""
        context = self.context
        points = dict.fromkeys(context.equations.unknowns[column].point for column in group.columns)
        self.sheet.step(self.words("second.group", points=plain(", ".join(points))))
        block = Block([self._reduce(row) for row in group.rows], self._reduction_control(group.rows))
        self.sheet.table(self._reduction_headings(group.rows), [block], keys=2)
        sources = {row: self.reduced[row] for row in group.rows}
        cracovian = on_differences(context, sources, "dl′", group.cracovian, group.columns)
        results = cracovian.write(self.sheet, cracovian.blocks())
        self.labels |= {column: results.get(rank) for rank, column in enumerate(group.columns)}

    def _write_misclosures(self, groups: Sequence[Group]) -> None:
        """With one sight to spare, all the residuals are multiples of one misclosure f."""
        context = self.context
        rows: list[list[Cell]] = []
        labels = []
        for group in groups:
            design = context.equations.design[np.ix_(group.rows, group.columns)]
            to_residuals = design @ group.cracovian.T - np.eye(len(group.rows))
            leading = int(np.abs(to_residuals.diagonal()).argmax())
            row = group.rows[leading]
            factors = to_residuals[leading] / to_residuals[leading, leading]
            limit = printed_limit(float(context.residual_limits[row] / abs(to_residuals[leading, leading])))
            # Rounded factors may cost a fiftieth of the limit.
            likely = float(np.linalg.norm(context.precision.difference_sizes[group.rows]))
            decimals = decimals_for(2 * likely, limit.value / 50)
            pairs = zip(factors, group.rows, strict=True)
            terms: list[Term] = [
                term
                for value, each in pairs
                for term in difference(multiplier(value, decimals).value, self.reduced[each])
            ]
            points = ", ".join(
                dict.fromkeys(context.equations.unknowns[column].point for column in group.columns)
            )
            size = context.precision.working_size(row)._replace(digits=digits_for(10 * limit.value))
            labels.append(self.sheet.compute(f"f {points}", terms, size, limit=limit.value, role="test"))
            rows.append(
                [
                    points if len(group.columns) <= len(AXES) else Text(plain(points)),
                    self.sheet.formula_cell(labels[-1]),
                    Box(labels[-1]),
                    limit,
                ]
            )
        if rows:
            self.sheet.step(self.words("second.misclosures"))
            headings = [self.words(f"common.{key}") for key in ("point", "formula")]
            headings += [unit_heading(self.sheet, "f", labels), self.words("common.limit")]
            self.sheet.table(headings, [Block(rows)], across=2)
