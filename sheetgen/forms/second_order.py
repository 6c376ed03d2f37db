"""Sheet S: each target from its own sights. Sheet Y: spare tables for a target that has lost one of three."""

from itertools import combinations

import numpy as np

from sheetgen.adjustment.chain import Group
from sheetgen.forms.book import Label, Sheet, cell, product, total
from sheetgen.forms.cracovian import of_differences
from sheetgen.forms.equation_rows import EquationRows
from sheetgen.forms.flow import tall
from sheetgen.forms.job import Job
from sheetgen.forms.layout import DOT, Entry, Row, constant, multiplier
from sheetgen.forms.precision import SHIFT_DECIMALS, decimals_for
from sheetgen.forms.rules import Term, rounding_allowance

# Two sights that cut at less than about 3° give no position worth having.
FLATTEST_CUT_SINE = 0.05


class SecondOrder:
    def __init__(self, job: Job) -> None:
        self.job, self.groups = job, job.adjustment.second
        self.equations = EquationRows(job, (row for group in self.groups for row in group.rows))
        self.earlier = set(job.adjustment.first.columns)
        self.reduced: dict[int, str] = {}  # dl′, by row

    def _is_one_point(self, group: Group) -> bool:
        unknowns = [self.job.equations.unknowns[column] for column in group.columns]
        return (
            all(each.is_shift and each.point == unknowns[0].point for each in unknowns)
            and len(group.rows) < 12
        )

    def write(self) -> None:
        job = self.job
        costs = [
            sum(2 * self.equations.cost(row) + len(group.columns) + 1 for row in group.rows)
            for group in self.groups
        ]
        for calculator, own in job.crew.share(self.groups, costs).items():
            sheet = job.sheet(
                "S",
                "second",
                calculator,
                formula=self.equations.formula(),
                cautions=self.equations.cautions(),
            )
            used = self.equations.columns_used(row for group in own for row in group.rows)
            stations = {column: job.unknowns[column] for column in used if column in self.earlier}
            copies = sheet.copies(stations.values())
            known: dict[int, Label] = {column: copies.get(label or "") for column, label in stations.items()}
            self._write_points(sheet, [group for group in own if self._is_one_point(group)], known)
            for group in (each for each in own if not self._is_one_point(each)):
                self._write_group(sheet, group, known)

    def _reduce(self, sheet: Sheet, row: int, known: dict[int, Label]) -> tuple[Label, list[Entry]]:
        """The copy of dl, and the cells of dl, θ and dl′."""
        job, fields = self.job, self.job.precision.fields(row, working=True)
        difference, terms = sheet.copy(job.differences[row]), self.equations.terms(row, known)
        explained = sheet.compute(f"θ {job.number(row)}", terms, **fields) if terms else None
        self.reduced[row] = sheet.compute(
            f"dl′ {job.number(row)}", total([difference]) + total([explained], -1), **fields
        )
        return difference, [cell(difference), cell(explained), (self.reduced[row],)]

    def _write_points(self, sheet: Sheet, groups: list[Group], known: dict[int, Label]) -> None:
        job, unknowns = self.job, self.job.equations.unknowns
        axes = [
            axis
            for axis in "xyph"
            if any(unknowns[column].axis == axis for group in groups for column in group.columns)
        ]
        headings = [
            *job.key_headings,
            *self.equations.headings,
            "dl",
            "θ",
            "dl′",
            *(f"t\nd{axis}" for axis in axes),
        ]
        headings += ["S"] * (len(axes) > 1) + ["v", job.words("common.limit")]
        sheet.table(headings, [self._point_block(sheet, group, known, axes) for group in groups], keys=2)

    def _point_block(self, sheet: Sheet, group: Group, known: dict[int, Label], axes: list[str]) -> list[Row]:
        job, equations, unknowns = self.job, self.equations, self.job.equations.unknowns
        reductions = [self._reduce(sheet, row, known) for row in group.rows]
        sizes = job.precision.difference_sizes[group.rows]
        decimals = decimals_for(float(np.linalg.norm(sizes)))
        index = {unknowns[column].axis: at for at, column in enumerate(group.columns)}
        constants = [
            [multiplier(line[index[axis]], decimals) if axis in index else DOT for axis in axes]
            for line in group.cracovian
        ]
        results: list[Label] = []
        for at, axis in enumerate(axes):
            terms = [
                term
                for row, line in zip(group.rows, constants, strict=True)
                for term in product(line[at][0], self.reduced[row])
            ]
            column = group.columns[index[axis]] if axis in index else -1
            results.append(
                sheet.compute(str(unknowns[column]), terms, **job.precision.unknown_fields(column))
                if axis in index
                else None
            )
            if axis in index:
                job.unknowns[column], job.constant_errors[column] = (
                    results[-1],
                    self._inherited_error(group, index[axis], decimals),
                )
        name = unknowns[group.columns[0]].point
        closing: list[Entry] = [name, *[None] * (len(equations.headings) + 4), *map(cell, results)]
        if len(axes) > 1:
            check: list[Term] = total(results)
            for row, line in zip(group.rows, constants, strict=True):
                line.append(multiplier(sum(value for value, _ in line), decimals))
                check += product(-line[-1][0], self.reduced[row])
            limit = rounding_allowance(len(group.rows) * (len(index) + 1)) * 10.0**-SHIFT_DECIMALS
            control = sheet.control(f"{job.words('common.control')} {name}", check, limit, SHIFT_DECIMALS)
            closing[0] = job.words("second.closing", point=name, limit=sheet.limit_text(control))
            closing.append((control,))
        closing += ["", ""]
        both = known | {column: job.unknowns[column] for column in group.columns}
        lines = []
        for row, (difference, cells), line in zip(group.rows, reductions, constants, strict=True):
            lines += equations.lines(
                row, [*cells, *line, *equations.residual(sheet, row, equations.terms(row, both), difference)]
            )
        return [*lines, tall(closing)._replace(heavy=False)]

    def _inherited_error(self, group: Group, index: int, decimals: int) -> float:
        """What rounding in t, θ and dl′ may cost one unknown, as a standard deviation."""
        precision = self.job.precision
        of_rows = [self.job.book.blanks[self.reduced[row]].step * 1.5 for row in group.rows]
        of_constants = 10.0**-decimals / 2 * np.linalg.norm(precision.difference_sizes[group.rows])
        return float(np.hypot(np.linalg.norm(group.cracovian[:, index] * of_rows), of_constants))

    def _write_group(self, sheet: Sheet, group: Group, known: dict[int, Label]) -> None:
        """Targets that are tied to each other."""
        job, equations = self.job, self.equations
        points = dict.fromkeys(job.equations.unknowns[column].point for column in group.columns)
        sheet.caption(job.words("second.group", points=", ".join(points)))
        reductions = {row: self._reduce(sheet, row, known) for row in group.rows}
        headings = [*job.key_headings, *equations.headings]
        sheet.table(
            [*headings, "dl", "θ", "dl′"],
            [equations.lines(row, cells) for row, (_, cells) in reductions.items()],
            keys=2,
        )
        cracovian = of_differences(job, group.rows, group.cracovian, group.columns, self.reduced)
        for block in cracovian.blocks("S"):
            cracovian.write(sheet, block)
        for index, column in enumerate(group.columns):
            job.constant_errors[column] += self._inherited_error(group, index, 9)
        both = known | {column: job.unknowns[column] for column in group.columns}
        residuals = [
            equations.lines(row, equations.residual(sheet, row, equations.terms(row, both), difference))
            for row, (difference, _) in reductions.items()
        ]
        sheet.table([*headings, "v", job.words("common.limit")], residuals, keys=2)

    def write_spares(self) -> dict[int, list[str]]:
        """Gives, by column, the blanks that may stand in for an unknown."""
        job, unknowns = self.job, self.job.equations.unknowns
        groups = [
            each
            for each in self.groups
            if len(each.rows) == 3 and [unknowns[column].axis for column in each.columns] == ["x", "y"]
        ]
        spares: dict[int, list[str]] = {}
        if not groups:
            return spares
        sheet, blocks = job.sheet("Y", "spare", printing="demand"), []
        for group in groups:
            lines = []
            for rows in combinations(group.rows, 2):
                design = job.equations.design[np.ix_(rows, group.columns)]
                if abs(np.linalg.det(design)) < FLATTEST_CUT_SINE * np.prod(np.linalg.norm(design, axis=1)):
                    continue
                decimals = decimals_for(float(np.linalg.norm(job.precision.difference_sizes[list(rows)])))
                copies = [sheet.copy(self.reduced[row]) for row in rows]
                cells: list[Entry] = [unknowns[group.columns[0]].point]
                cells += [
                    entry
                    for row, copy in zip(rows, copies, strict=True)
                    for entry in (constant(job.number(row), 0), cell(copy))
                ]
                for column, inverse in zip(group.columns, np.linalg.inv(design), strict=True):
                    constants = [multiplier(value, decimals) for value in inverse]
                    terms = [
                        term
                        for (value, _), copy in zip(constants, copies, strict=True)
                        for term in product(value, copy)
                    ]
                    spares.setdefault(column, []).append(
                        sheet.compute(str(unknowns[column]), terms, **job.precision.unknown_fields(column))
                    )
                    cells += [*constants, (spares[column][-1],)]
                lines.append(cells)
            blocks.append(lines)
        number = job.words("common.number")
        sheet.table(
            [job.words("common.point"), number, "dl′₁", number, "dl′₂", "t₁", "t₂", "dx", "t₁", "t₂", "dy"],
            blocks,
        )
        return spares
