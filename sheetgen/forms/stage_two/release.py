"""Setting a point that moved free: z ← z − M·u, where u solves M·u = z over the points named so far.

The small system is solved by LDLᵀ, a row at a time, so that each new point adds to what is written already.
The z of a point that was freed before is zero by now, which spares the first half of the solution.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

from sheetgen.adjustment.localisation import COUPLING_DECIMALS, PointTest
from sheetgen.forms.common.context import Context
from sheetgen.forms.stage_one.standardised_sums import z_size
from sheetgen.worksheet import controls
from sheetgen.worksheet.blank import Blank, Size
from sheetgen.worksheet.book import Sheet
from sheetgen.worksheet.cells import Box, Cell, constant
from sheetgen.worksheet.flow import Block, Line
from sheetgen.worksheet.terms import Label, Term, multiple, product, quotient, total
from sheetgen.worksheet.wording import NO_BREAK

COUPLING = Size("", COUPLING_DECIMALS, digits=1)
# A factor is multiplied by a u of up to some hundreds, and must not spoil the second decimal of a z.
FACTOR = Size("", decimals=6, digits=1)
# Rounding leaves the z of a freed point within about 0.01 of zero. A twentieth of its standard deviation
# passes that, and is too little to change a test.
FREED_LIMIT = 0.05


def point_key(test: PointTest, rank: int) -> list[Cell]:
    return [constant(rank + 1, 0), test.points[rank]]


def column_name(test: PointTest, own_axis: int, freed_axis: int) -> str:
    """In table M, and where it is copied."""
    return f"m{freed_axis * len(test.axes) + own_axis + 1}"


def column_sum(test: PointTest, column: int) -> float:
    """With the chessboard's signs, as its control adds it."""
    width = len(test.axes)
    signed = (value * (-1) ** sum(divmod(row, width)) for row, value in enumerate(test.coupling[:, column]))
    return constant(sum(signed), COUPLING_DECIMALS).value


@dataclass
class _Freed:
    """One component of a point that was set free: its column of M, and its row of L and D."""

    named: str
    axis: int
    column: list[list[str]]  # by point, then by axis
    column_sum: str
    factors: dict[int, str] = field(default_factory=dict)  # l, by the rank of an earlier component
    pivot: Label = None  # d; None is 1


class Release:
    def __init__(self, context: Context, test: PointTest) -> None:
        self.words = context.words
        self.test = test
        self.size = z_size(context, test)
        self.freed: list[_Freed] = []

    def write(self, sheet: Sheet, grid: Sequence[Sequence[Label]], named: str) -> list[list[str]]:
        """Gives every point's new z."""
        earlier = len(self.freed)
        self._copy_columns(sheet, named)
        lines: list[Line] = []
        for rank in range(earlier, len(self.freed)):
            lines += self._factorise(sheet, rank, earlier)
        amounts = self._solve(sheet, grid, earlier, lines)
        sheet.step(self.words("release.solve", named=named))
        sheet.lines(lines)
        return self._update(sheet, grid, amounts, self.words("release.redo", step=sheet.steps))

    def _of_named(self, sheet: Sheet, name: str, named: str, options: Sequence[Term], size: Size) -> str:
        return sheet.compute(name, [multiple(1, named), *options], size, op="nth")

    def _copy_columns(self, sheet: Sheet, named: str) -> None:
        test = self.test
        words = self.words
        axes = range(len(test.axes))
        ranks = range(len(test.points))
        columns: list[list[list[str]]] = [[[] for _ in ranks] for _ in axes]
        rows: list[list[Cell]] = []
        for rank, point in enumerate(test.points):
            for freed_axis in axes:
                for axis, row in enumerate(test.rows_of(rank)):
                    options = [
                        Term(float(test.coupling[row, test.rows_of(each)[freed_axis]])) for each in ranks
                    ]
                    name = f"{column_name(test, axis, freed_axis)} {point}"
                    columns[freed_axis][rank].append(self._of_named(sheet, name, named, options, COUPLING))
            rows.append([*point_key(test, rank), *(Box(label) for own in columns for label in own[rank])])
        closing = []
        for axis, column in enumerate(columns):
            options = [Term(column_sum(test, test.rows_of(each)[axis])) for each in ranks]
            whole = self._of_named(sheet, f"Σ{axis + 1}", named, options, COUPLING._replace(digits=2))
            terms = [*controls.first_way(controls.alternating(column)), multiple(-1, whole)]
            closing.append(Line(words("release.copy_sum", number=axis + 1), whole))
            closing.append(sheet.control(terms, 0.0, COUPLING_DECIMALS, words("release.redo_copies")))
            self.freed.append(_Freed(named, axis, column, whole))
        sheet.step(words("release.copy", named=named))
        headings = [words("common.number"), words("common.point")]
        headings += [column_name(test, axis, freed_axis) for freed_axis in axes for axis in axes]
        sheet.table(headings, [Block(rows, closing)], keys=2, across=3)

    def _taken(self, sheet: Sheet, name: str, named: str, labels: Sequence[Label], size: Size) -> Line:
        """The one of these blanks, a blank for each point, that belongs to the point named."""
        options = [multiple(1, label) if label else Term(0) for label in labels]
        label = self._of_named(sheet, name, named, options, size)
        listed = ", ".join(f"{rank}:{NO_BREAK}{label or 0}" for rank, label in enumerate(labels, 1))
        return Line(self.words("release.take", name=name, named=named, boxes=listed), label)

    def _factorise(self, sheet: Sheet, rank: int, earlier: int) -> list[Line]:
        """g = M − Σ g·l, l = g/d and d = 1 − Σ g·l. Within one point M is the identity."""
        own = self.freed[rank]
        lines = []
        reduced: dict[int, str] = {}
        for other_rank, other in enumerate(self.freed[:rank]):
            place = f"{rank + 1},{other_rank + 1}"
            terms = [
                product(-1, reduced[each], factor)
                for each, factor in other.factors.items()
                if each in reduced
            ]
            if other_rank < earlier:
                labels = [of_point[own.axis] for of_point in other.column]
                lines.append(self._taken(sheet, f"M{place}", own.named, labels, COUPLING))
                reduced[other_rank] = lines[-1].label
                terms = [multiple(1, lines[-1].label), *terms] if terms else []
            if terms:
                reduced[other_rank] = sheet.compute(f"g{place}", terms, FACTOR)
                lines.append(sheet.line(reduced[other_rank]))
            if other_rank in reduced and other.pivot:
                size = FACTOR._replace(digits=2)
                own.factors[other_rank] = sheet.compute(
                    f"L{place}", [quotient(reduced[other_rank], other.pivot)], size
                )
                lines.append(sheet.line(own.factors[other_rank]))
            elif other_rank in reduced:
                own.factors[other_rank] = reduced[other_rank]
        if reduced:
            terms = [Term(1), *(product(-1, label, own.factors[each]) for each, label in reduced.items())]
            own.pivot = sheet.compute(f"d{rank + 1}", terms, FACTOR)
            lines.append(sheet.line(own.pivot))
        return lines

    def _solve(
        self, sheet: Sheet, grid: Sequence[Sequence[Label]], earlier: int, lines: list[Line]
    ) -> list[Label]:
        """Gives u, and adds the lines that lead to it."""

        def worked(name: str, terms: list[Term]) -> Label:
            if len(terms) == 1 and terms[0].sole_operand:
                return terms[0].sole_operand
            lines.append(sheet.line(sheet.compute(name, terms, self.size._replace(decimals=4))))
            return lines[-1].label

        forward: dict[int, str] = {}
        for rank, own in list(enumerate(self.freed))[earlier:]:
            labels = [of_point[own.axis] for of_point in grid]
            lines.append(self._taken(sheet, f"z{self.test.axes[own.axis]}", own.named, labels, self.size))
            terms = total([lines[-1].label])
            terms += [
                product(-1, own.factors[each], label)
                for each, label in forward.items()
                if each in own.factors
            ]
            forward[rank] = worked(f"y{rank + 1}", terms) or ""
        amounts: dict[int, Label] = {}
        for rank, own in reversed(list(enumerate(self.freed))):
            terms = []
            if rank in forward:
                terms.append(quotient(forward[rank], own.pivot) if own.pivot else multiple(1, forward[rank]))
            for later, amount in amounts.items():
                if amount and rank in self.freed[later].factors:
                    terms.append(product(-1, self.freed[later].factors[rank], amount))
            amounts[rank] = worked(f"u{rank + 1}", terms) if terms else None
        return [amounts[rank] for rank in range(len(self.freed))]

    def _update(
        self, sheet: Sheet, grid: Sequence[Sequence[Label]], amounts: Sequence[Label], solution: str
    ) -> list[list[str]]:
        test = self.test
        words = self.words
        used = [(each, amount) for each, amount in zip(self.freed, amounts, strict=True) if amount]
        rows: list[list[Cell]] = []
        new: list[list[str]] = []
        for rank, point in enumerate(test.points):
            new.append([])
            for axis, letter in enumerate(test.axes):
                terms = total([grid[rank][axis]]) + [
                    product(-1, each.column[rank][axis], u) for each, u in used
                ]
                new[-1].append(sheet.compute(f"z{letter} {point}", terms, self.size))
                rows.append(
                    [
                        constant(rank + 1, 0),
                        f"z{letter} {point}",
                        sheet.formula_cell(new[-1][-1]),
                        Box(new[-1][-1]),
                    ]
                )
        weights = controls.alternating(new)
        olds = (label for own in grid for label in own)
        terms = controls.first_way(weights)
        terms += [multiple(-sign, old) for sign, old in zip(weights.values(), olds, strict=True) if old]
        terms += [product(1, each.column_sum, u) for each, u in used]
        draft = Blank("", "", terms, decimals=self.size.decimals)
        limit = controls.rounding_limit(weights, draft, sheet.blanks)
        closing = [sheet.control(terms, limit, self.size.decimals, sheet.span(weights))]
        closing += [self._closure(sheet, each, new, solution) for each in self.freed]
        sheet.step(words("release.update"))
        sheet.example_of([new[0][0]])
        headings = [
            words("common.number"),
            "",
            words("common.formula"),
            words("release.new"),
        ]
        sheet.table(headings, [Block(rows, closing)], keys=2, across=2)
        return new

    def _closure(self, sheet: Sheet, freed: _Freed, new: Sequence[Sequence[str]], redo: str) -> Line:
        """The z of a freed point vanishes, which proves the solution for u."""
        symbol = f"z{self.test.axes[freed.axis]}"
        terms = total([freed.named, *(own[freed.axis] for own in new)])
        name = self.words("control.name", boxes=f"{symbol}, {freed.named}")
        label = sheet.compute(name, terms, self.size, op="nth", limit=FREED_LIMIT, role="control")
        text = self.words(
            "release.closure", symbol=symbol, named=freed.named, must_be=sheet.must_be(label), redo=redo
        )
        return Line(text, label)
