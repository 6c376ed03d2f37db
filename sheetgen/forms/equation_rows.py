"""Observation equations as table rows: the printed coefficients, and the terms that they make."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache

from sheetgen.adjustment.equations import ORIENTATION, Leg, Unknown
from sheetgen.forms.book import Label, Sheet, product, total
from sheetgen.forms.job import Job
from sheetgen.forms.layout import Entry, Row, constant, multiplier
from sheetgen.forms.precision import digits_for
from sheetgen.forms.rules import ROUNDING_SIGMAS, Term, operands

LETTERS = {"x": "a", "y": "b", "h": "c", "p": "n"}
TILT_DECIMALS = 4


class EquationRows:
    """For a set of rows.

    Tilts found before the adjustment are already in the differences, so have no column.
    """

    def __init__(self, job: Job, rows: Iterable[int], before_reduction: bool = False) -> None:
        self.job, self.rows = job, list(rows)
        self._hand_variance = cache(self._carried_variance)
        equations = job.equations
        self._reduced = (
            set()
            if before_reduction
            else {column for group in job.adjustment.tilts for column in group.columns}
        )
        used = {axis for row in self.rows for leg in equations.legs[row] for axis in leg.gradient}
        self.axes = [axis for axis in LETTERS if axis in used]
        self.tilts = sorted(
            {each.axis for row in self.rows for each in self._setup_terms(row)} - {ORIENTATION}
        )
        self.headings = [f"{LETTERS[axis]}\n·Δ{axis}" for axis in self.axes] + [
            f"\n·{axis}" for axis in self.tilts
        ]

    def _setup_terms(self, row: int) -> dict[Unknown, float]:
        terms = self.job.equations.setup_terms[row]
        return {
            each: value
            for each, value in terms.items()
            if self.job.equations.column[each] not in self._reduced
        }

    def formula(self) -> str:
        parts = [f"{LETTERS[axis]}·Δ{axis}" for axis in self.axes] + [
            f"(·{axis})·{axis}" for axis in self.tilts
        ]
        turning = any(self.job.network.observations[row].kind == "direction" for row in self.rows)
        return " + ".join(parts) + " − dω" * turning

    def cautions(self) -> str:
        """What the formula alone would let a calculator get wrong in these rows."""
        job = self.job
        kinds = {job.network.observations[row].kind for row in self.rows}
        needed = {
            "residuals.directions_only": "direction" in kinds and len(kinds) > 1,
            "residuals.two_lines": any(len(job.equations.legs[row]) > 1 for row in self.rows),
        }
        return "".join(f" {job.words(key)}" for key, applies in needed.items() if applies)

    def columns_used(self, rows: Iterable[int]) -> list[int]:
        column = self.job.equations.column
        unknowns = {
            each
            for row in rows
            for each in (
                *self._setup_terms(row),
                *(
                    Unknown(point, axis)
                    for leg in self.job.equations.legs[row]
                    for point in leg[:2]
                    for axis in leg.gradient
                ),
            )
        }
        return sorted(column[each] for each in unknowns if each in column)

    def _gradient(self, row: int, leg: Leg, axis: str) -> tuple[float, int]:
        kind = self.job.network.observations[row].kind
        return multiplier(leg.gradient.get(axis, 0.0), self.job.precision.gradient_decimals[kind])

    def terms(self, row: int, known: Mapping[int, Label]) -> list[Term]:
        """A·x for one row, over the unknowns that are `known` by column."""
        column = self.job.equations.column

        def label(point: str, axis: str) -> Label:
            return known.get(column.get(Unknown(point, axis), -1))

        terms = []
        for leg in self.job.equations.legs[row]:
            for axis in leg.gradient:
                terms += product(
                    self._gradient(row, leg, axis)[0], label(leg.end, axis), label(leg.start, axis)
                )
        for each, value in self._setup_terms(row).items():
            terms += product(multiplier(value, TILT_DECIMALS)[0], known.get(column[each]))
        return terms

    def cost(self, row: int) -> int:
        return sum(len(leg.gradient) for leg in self.job.equations.legs[row])

    def lines(self, row: int, cells: Sequence[Entry]) -> list[Row]:
        """A line for each leg, with `cells` after the coefficients of the last."""
        legs, (number, sight) = self.job.equations.legs[row], self.job.keys(row)
        of_setup = {each.axis: value for each, value in self._setup_terms(row).items()}
        tilts: list[Entry] = [multiplier(of_setup.get(axis, 0.0), TILT_DECIMALS) for axis in self.tilts]
        if len(legs) < 2:
            coefficients = [self._gradient(row, leg, axis) for leg in legs for axis in self.axes]
            named = f"→{legs[0].end}" if legs and not legs[0].start else sight
            return [Row([number, named, *coefficients, *tilts, *cells])]
        mark = self.job.network.mark(self.job.network.observations[row].kind)
        first, second = (
            [f"{leg.start}→{leg.end}", *(self._gradient(row, leg, axis) for axis in self.axes)]
            for leg in legs
        )
        first[0], second[0] = f"{first[0]}{mark}", f"+ {second[0]}"
        return [
            Row([number, *first, *[""] * (len(tilts) + len(cells))]),
            Row(["", *second, *tilts, *cells], heavy=False),
        ]

    def residual(self, sheet: Sheet, row: int, terms: list[Term], difference: Label) -> list[Entry]:
        """The blank for v, and its limit: statistical where the row is redundant, or else
        that of rounding.
        """
        job = self.job
        limit = float(job.residual_limits[row])
        fields = job.precision.fields(row, working=True) | {"digits": digits_for(limit)}
        role = "test" if limit else "control"
        limit = max(limit, self.rounding_limit([row], [1.0]))
        decimals = 1 if limit >= 1 else 2 if limit >= 0.1 else 3
        limit = constant(limit + 0.5 * 10**-decimals, decimals)[0]
        job.residuals[row] = sheet.compute(
            f"v {job.number(row)}", terms + total([difference], -1), limit=limit, role=role, **fields
        )
        return [(job.residuals[row],), (limit, decimals)]

    def rounding_limit(self, rows: Sequence[int], weights: Sequence[float]) -> float:
        """How far honest rounding may take a weighted sum of these rows' residuals from its exact value."""
        job, precision = self.job, self.job.precision
        variance = 0.0
        for row, weight in zip(rows, weights, strict=True):
            kind, count = job.network.observations[row].kind, 2 * self.cost(row) + 2
            of_constants = (2 * precision.shift_mm * 10.0 ** -precision.gradient_decimals[kind]) ** 2
            variance += (
                weight**2 * count * (10.0 ** (-2 * precision.working_decimals[kind]) + of_constants) / 6
            )
        for column in self.columns_used(rows):
            pull = sum(
                weight * job.equations.design[row, column] for row, weight in zip(rows, weights, strict=True)
            )
            variance += pull**2 * (
                (2 * job.constant_errors.get(column, 0.0)) ** 2
                + self._hand_variance(job.unknowns.get(column))
            )
        return ROUNDING_SIGMAS * float(variance) ** 0.5

    def _carried_variance(self, label: Label) -> float:
        """Of a result, with the subtotals that were carried into it."""
        variance = 0.0
        while label:
            blank = self.job.book.blanks[label]
            variance += blank.rounding_sigma**2
            carried = [
                each
                for each in operands(blank.terms[:1])
                if blank.terms[0][0] == 1 and each.partition(".")[0] == label.partition(".")[0]
            ]
            label = carried[0] if carried else None
        return variance
