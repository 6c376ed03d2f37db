"""Stage I with T factorised.

The sheets are B (s = AᵀP·dl), T (x = Q·s), G (each side's change) and V (dω and residuals).

With each station's differences reduced to their mean the orientations drop out, and the two directions of a
side share their coefficients, so that the side is multiplied once.
"""

import math
from dataclasses import dataclass, field

import numpy as np

from sheetgen.adjustment.equations import ORIENTATION, Unknown
from sheetgen.forms import first_order
from sheetgen.forms.book import Label, Sheet, cell, product, total
from sheetgen.forms.cracovian import Cracovian, Operand, write_shared
from sheetgen.forms.crew import at_most
from sheetgen.forms.equation_rows import LETTERS, EquationRows
from sheetgen.forms.flow import Block, in_fives
from sheetgen.forms.job import Job
from sheetgen.forms.layout import Entry, Row, constant, multiplier
from sheetgen.forms.precision import LARGE_TABLE_MM, decimals_for, digits_for
from sheetgen.forms.readings import weight, weighted_mean
from sheetgen.forms.rules import Term, rounding_allowance
from sheetgen.notation import MINUS

SIDES_PER_LINE = 12
SIDES_PER_CONTROL = 15


@dataclass
class Side:
    """Up to two legs between the same points with the same gradient and weight. `members` are (row, sign)."""

    number: int
    start: str
    end: str
    kind: str
    gradient: dict[str, float]
    weight: float
    members: list[tuple[int, int]] = field(default_factory=list)

    @property
    def keys(self) -> list[Entry]:
        return [constant(self.number, 0), f"{self.start}→{self.end}"]


def find_sides(job: Job) -> list[Side]:
    sides: list[Side] = []
    between: dict[frozenset[str], list[Side]] = {}
    for row in job.adjustment.first.rows:
        for start, end, gradient in job.equations.legs[row]:
            own_weight, alike = (
                float(job.adjustment.weights[row]),
                between.setdefault(frozenset((start, end)), []),
            )
            matches = [
                (side, sign)
                for side in alike
                for sign in (1, -1)
                if len(side.members) == 1
                and math.isclose(side.weight, own_weight)
                and side.gradient.keys() == gradient.keys()
                if all(
                    abs(side.gradient[axis] * sign * (1 if side.start == start else -1) - gradient[axis])
                    < 1e-9
                    for axis in gradient
                )
            ]
            if not matches:
                sides.append(
                    Side(len(sides) + 1, start, end, job.network.observations[row].kind, gradient, own_weight)
                )
                alike.append(sides[-1])
                matches = [(sides[-1], 1)]
            matches[0][0].members.append((row, matches[0][1]))
    return sides


class Compact:
    def __init__(self, job: Job, means: dict[tuple[str, int], Label]) -> None:
        self.job, self.means, self.sides = job, means, find_sides(job)
        first, unknowns = job.adjustment.first, job.equations.unknowns
        self.axes = EquationRows(job, first.rows).axes
        at = [index for index, column in enumerate(first.columns) if unknowns[column].is_shift]
        cofactors = first_order.on_working_pair(job, first_order.on_working_pair(job, first.cofactors).T)[
            np.ix_(at, at)
        ]
        live = np.flatnonzero(cofactors.diagonal() > 1e-10 * cofactors.diagonal().max(initial=0.0))
        job.unknowns.update(dict.fromkeys(first.columns))
        self.columns, self.cofactors = (
            [first.columns[at[index]] for index in live],
            cofactors[np.ix_(live, live)],
        )
        sizes = job.precision.difference_sizes
        self.sum_sizes = np.array([sum(sizes[row] for row, _ in side.members) for side in self.sides])
        # The most that an error of 1 in every s does to a displacement.
        gain = float(
            (np.linalg.norm(self.cofactors, axis=1) * job.precision.unknown_gains[self.columns]).max(
                initial=0.0
            )
        )
        per_point = math.sqrt(2 * len(self.sides) / max(len(self.columns), 1))
        self.constant_decimals = decimals_for(
            gain * per_point * float(np.sqrt(np.mean(self.sum_sizes**2))), LARGE_TABLE_MM / 2
        )
        self.product_decimals = decimals_for(gain * per_point * 2)
        self.parts: dict[int, list[str]] = {column: [] for column in self.columns}
        self.changes: dict[int, Label] = {}

    def _mean_of(self, row: int) -> Label:
        each = self.job.network.observations[row]
        return self.means.get(each.setup) if each.kind == "direction" else None

    def write(self) -> None:
        job = self.job
        job.crew.next_round()
        for calculator, own in job.crew.share(
            self.sides, [len(side.gradient) + 1 for side in self.sides]
        ).items():
            self._write_sums(job.sheet("B", "sums", calculator), own)
        if self.columns:
            self._write_unknowns()
        job.crew.next_round()
        for calculator, own in job.crew.share(
            self.sides, [self._change_cost(side) for side in self.sides]
        ).items():
            self._write_changes(job.sheet("G", "sides", calculator), own)
        job.crew.next_round()
        blocks, weighted = first_order.residual_blocks(job), first_order.is_weighted(job)
        for calculator, own_blocks in job.crew.share(
            blocks, [len(rows) * (1 + 3 * weighted) + 1 for rows in blocks]
        ).items():
            self._write_residuals(job.sheet("V", "compact_residuals", calculator), own_blocks, weighted)

    def _write_sums(self, sheet: Sheet, sides: list[Side]) -> None:
        words = self.job.words
        means = sheet.copies(self._mean_of(row) for side in sides for row, _ in side.members)
        largest = max(
            abs(value) * side.weight * size
            for side, size in zip(self.sides, self.sum_sizes, strict=True)
            for value in side.gradient.values()
        )
        fields: dict = {"unit": "", "decimals": self.product_decimals, "digits": digits_for(2 * largest)}
        products: dict[Unknown, list[tuple[int, int, str]]] = {}
        headings = [words("sums.side"), "", words("common.number"), "dl", words("common.number"), "dl", "w"]
        headings += [text for axis in self.axes for text in (LETTERS[axis], f"{LETTERS[axis]}·w")] + ["S"] * (
            len(self.axes) > 1
        )
        blocks: list[Block] = []
        for chunk in at_most(sides, SIDES_PER_CONTROL):
            control: list[Term] = []
            blocks += in_fives(
                [self._side_row(sheet, side, means, fields, products, control) for side in chunk]
            )
            if control and len(self.axes) > 1:
                label = sheet.control(
                    words("common.control"),
                    control,
                    rounding_allowance(len(control)) * 10.0**-self.product_decimals,
                    self.product_decimals,
                )
                text = words(
                    "sums.control",
                    first=chunk[0].number,
                    last=chunk[-1].number,
                    limit=sheet.limit_text(label),
                )
                blocks.append([Row([text, *[None] * (len(headings) - 3), (label,), None], heavy=False)])
        sheet.table(headings, blocks, keys=2)
        self._write_point_sums(sheet, products, fields)

    def _side_row(
        self,
        sheet: Sheet,
        side: Side,
        means: dict[str, str],
        fields: dict,
        products: dict[Unknown, list[tuple[int, int, str]]],
        control: list[Term],
    ) -> list[Entry]:
        job, cells, terms = self.job, side.keys, []
        for row, sign in side.members:
            difference = sheet.copy(job.differences[row])
            cells += [f"{MINUS * (sign < 0)}{job.number(row)}", cell(difference)]
            terms += product(sign, difference, means.get(self._mean_of(row) or ""))
        cells += [""] * (6 - len(cells))
        whole = (
            sheet.compute(f"w {side.number}", terms, **job.precision.fields(side.members[0][0], working=True))
            if terms
            else None
        )
        cells.append(cell(whole))
        constants = [
            multiplier(side.weight * side.gradient.get(axis, 0.0), self.constant_decimals)
            for axis in self.axes
        ]
        for axis, entry in zip(self.axes, constants, strict=True):
            label = (
                sheet.compute(f"{LETTERS[axis]}·w {side.number}", [[entry[0], whole]], **fields)
                if whole and entry[0]
                else None
            )
            cells += [entry, cell(label)]
            control += total([label])
            for point, sign in ((side.end, 1), (side.start, -1)) if label else ():
                products.setdefault(Unknown(point, axis), []).append((side.number, sign, label or ""))
        row_sum = multiplier(sum(value for value, _ in constants), self.constant_decimals)
        control += product(-row_sum[0], whole)
        return cells + [row_sum] * (len(self.axes) > 1)

    def _write_point_sums(
        self, sheet: Sheet, products: dict[Unknown, list[tuple[int, int, str]]], fields: dict
    ) -> None:
        words, column = self.job.words, self.job.equations.column
        blocks: list[Block] = []
        sums: dict[str, list[str]] = {axis: [] for axis in self.axes}
        for point in (
            name
            for name in (*self.job.network.points, "")
            if any(Unknown(name, axis) in products for axis in self.axes)
        ):
            cells: list[Entry] = []
            for axis in self.axes:
                terms: list[Term] = [
                    [sign, label] for _, sign, label in products.get(Unknown(point, axis), [])
                ]
                label = (
                    sheet.compute(f"s{axis} {point}", terms, **fields | {"digits": fields["digits"] + 1})
                    if terms
                    else None
                )
                cells.append(cell(label))
                sums[axis] += [label] if label else []
                if label and column.get(Unknown(point, axis)) in self.parts:
                    self.parts[column[Unknown(point, axis)]].append(label)
            sides = sorted(
                {each[:2] for axis in self.axes for each in products.get(Unknown(point, axis), [])}
            )
            texts = [
                " ".join(f"{'+' if sign > 0 else MINUS}{number}" for number, sign in line)
                for line in at_most(sides, SIDES_PER_LINE)
            ]
            blocks.append(
                [*([point, text, *[""] * len(cells)] for text in texts[:-1]), [point, texts[-1], *cells]]
            )
        controls = [
            cell(sheet.control(f"[s{axis}]", total(labels), 0.0, self.product_decimals) if labels else None)
            for axis, labels in sums.items()
        ]
        sheet.caption(words("sums.points"), bold=False)
        headings = [
            words("common.point"),
            words("sums.sides"),
            *(f"s{axis} = [{LETTERS[axis]}·w]" for axis in self.axes),
        ]
        sheet.table(headings, [*blocks, [[words("sums.zero"), None, *controls]]])

    def _write_unknowns(self) -> None:
        job, unknowns = self.job, self.job.equations.unknowns
        weights, design = job.adjustment.weights, job.equations.design
        rows = job.adjustment.first.rows
        used = [index for index, column in enumerate(self.columns) if self.parts[column]]
        operands = []
        for column in (self.columns[index] for index in used):
            size = float(
                np.linalg.norm(weights[rows] * design[rows, column] * job.precision.difference_sizes[rows])
            )
            name = f"s{unknowns[column].axis} {unknowns[column].point}"
            operands.append(
                Operand(
                    [name, "+".join(self.parts[column]) if len(self.parts[column]) < 3 else "ΣB"],
                    self.parts[column],
                    1.5 * size,
                )
            )
        cracovian = Cracovian(
            job, ["", job.words("common.source")], "s", operands, self.cofactors[used], self.columns
        )
        write_shared(job, cracovian, "T", "factorised", datum=first_order.datum_phrase(job))

    def _shift(self, point: str, axis: str) -> Label:
        return self.job.unknowns.get(self.job.equations.column.get(Unknown(point, axis), -1))

    def _change_cost(self, side: Side) -> int:
        return sum(
            bool(self._shift(side.start, axis) or self._shift(side.end, axis)) for axis in side.gradient
        )

    def _write_changes(self, sheet: Sheet, sides: list[Side]) -> None:
        job = self.job
        needed = {
            self._shift(point, axis)
            for side in sides
            for point in (side.start, side.end)
            for axis in side.gradient
        }
        copies = sheet.copies(label for label in job.unknowns.values() if label in needed)
        items = []
        for side in sides:
            constants = [
                multiplier(side.gradient.get(axis, 0.0), job.precision.gradient_decimals[side.kind])
                for axis in self.axes
            ]
            terms = [
                term
                for axis, (value, _) in zip(self.axes, constants, strict=True)
                for term in product(
                    value, *(copies.get(self._shift(point, axis) or "") for point in (side.end, side.start))
                )
            ]
            fields = job.precision.fields(side.members[0][0], working=True)
            self.changes[side.number] = sheet.compute(f"g {side.number}", terms, **fields) if terms else None
            items.append([*side.keys, *constants, cell(self.changes[side.number])])
        sheet.packed(
            [job.words("sums.side"), "", *(f"{LETTERS[axis]}\n·Δ{axis}" for axis in self.axes), "g"], items
        )

    def _write_residuals(self, sheet: Sheet, blocks: list[list[int]], weighted: bool) -> None:
        job, words = self.job, self.job.words
        sides_of: dict[int, list[tuple[Side, int]]] = {}
        for side in self.sides:
            for row, sign in side.members:
                sides_of.setdefault(row, []).append((side, sign))
        headings = [
            *job.key_headings,
            words("sums.side"),
            "g",
            *["p"] * weighted,
            "dl",
            "v",
            words("common.limit"),
        ]
        equations, table = EquationRows(job, job.adjustment.first.rows), []
        for rows in blocks:
            changes: dict[int, Label] = {}
            differences: dict[int, Label] = {}
            for row in rows:
                terms = [
                    term for side, sign in sides_of[row] for term in product(sign, self.changes[side.number])
                ]
                changes[row] = (
                    sheet.compute(f"g ({job.number(row)})", terms, **job.precision.fields(row, working=True))
                    if terms
                    else None
                )
                differences[row] = sheet.copy(job.differences[row])
            orientation, closing = self._orientation(sheet, changes, differences, len(headings))
            lines = []
            for row in rows:
                residual = equations.residual(
                    sheet, row, product(1, changes[row], orientation), differences[row]
                )
                named = " ".join(
                    f"{MINUS if sign < 0 else '+' * bool(count)}{side.number}"
                    for count, (side, sign) in enumerate(sides_of[row])
                )
                lines.append(
                    Row(
                        [
                            *job.keys(row),
                            named,
                            cell(changes[row]),
                            *[weight(job, row)] * weighted,
                            cell(differences[row]),
                            *residual,
                        ]
                    )
                )
            step = 10.0 ** -job.precision.working_decimals[job.network.observations[rows[0]].kind]
            limit = (
                step * (len(rows) + 1) * max(1.0, sum(weight(job, row)[0] for row in rows) / len(rows)) * 2
            )
            table.append([*lines, *closing, first_order.closing_row(job, sheet, rows, len(headings), limit)])
        sheet.table(headings, table, keys=2)

    def _orientation(
        self, sheet: Sheet, changes: dict[int, Label], differences: dict[int, Label], width: int
    ) -> tuple[Label, list[Row]]:
        job, first = self.job, self.job.network.observations[next(iter(changes))]
        if first.kind != "direction":
            return None, []
        unknown = Unknown(first.station, ORIENTATION, first.visit)
        (added, factor), (taken, _) = weighted_mean(job, changes), weighted_mean(job, differences)
        column = job.equations.column[unknown]
        terms = added + [[-value, label] for value, label in taken]
        job.unknowns[column] = sheet.compute(
            str(unknown), terms, factor=factor, **job.precision.unknown_fields(column)
        )
        formula = f"([g] − [dl])/{len(changes)}" if factor == 1 / len(changes) else "([pg] − [p·dl])/[p]"
        return job.unknowns[column], [
            Row(
                [f"{unknown} = {formula}", *[None] * (width - 3), cell(job.unknowns[column]), None],
                heavy=False,
            )
        ]
