"""Stages II and III: a sheet for each reference, which re-expresses the shifts as if it had been held."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from sheetgen.adjustment.equations import Unknown
from sheetgen.adjustment.pairs import CONFIRMATIONS_NEEDED, ROUNDING_BUDGET_MM
from sheetgen.forms.book import Label, Sheet, cell, product, total
from sheetgen.forms.crew import at_most
from sheetgen.forms.flow import Block, in_fives
from sheetgen.forms.job import Job
from sheetgen.forms.layout import DOT, Entry, Row, constant, multiplier
from sheetgen.forms.precision import RESULT_DECIMALS, SHIFT_DECIMALS, TRANSFORMATION_MM, decimals_for
from sheetgen.forms.rules import Term, rounding_allowance
from sheetgen.notation import MINUS

Shifts = dict[int, Label]  # by column
MOTION_SYMBOLS = {"x": "tx", "y": "ty", "h": "th", "p": "tp", "rotation": "φ", "scale": "μ", "tilt": "τ"}
# What a turn multiplies along each axis: a coordinate from the centre, in units of the datum's lever.
_ARMS = {
    ("rotation", "x"): ("Y", -1),
    ("rotation", "y"): ("X", 1),
    ("rotation", "p"): ("L", 1),
    ("scale", "x"): ("X", 1),
    ("scale", "y"): ("Y", 1),
    ("scale", "h"): ("Z", 1),
    ("tilt", "h"): ("L", 1),
}
MOTION_DECIMALS = 4
POINTS_PER_CONTROL = 32
_CODE_LETTERS = "ABCDEFGHJKLMNPQRSTUVWXYZ"  # without I and O, which pass for digits


class Piece(NamedTuple):
    """One product of the formula: the constant under `heading` (or 1 without one), times
    `sign` and a blank.
    """

    heading: str
    sign: int
    operand: Label
    symbol: str


class Recipe(NamedTuple):
    """d′ = d + the pieces of its axis. `constants` holds each point's, by heading."""

    pieces: dict[str, list[Piece]]
    constants: dict[str, dict[str, float]]
    decimals: int

    @property
    def headings(self) -> list[str]:
        return sorted(
            dict.fromkeys(
                piece.heading for pieces in self.pieces.values() for piece in pieces if piece.heading
            )
        )

    def formula(self) -> str:
        def text(piece: Piece) -> str:
            factor = f"{piece.heading}·" if piece.heading else ""
            return f" {'+' if piece.sign > 0 else MINUS} {factor}{piece.symbol}"

        return ";   ".join(
            f"d{axis}′ = d{axis}" + "".join(text(each) for each in pieces if each.operand)
            for axis, pieces in self.pieces.items()
        )


@dataclass
class Transformed:
    reference: tuple[str, ...]
    is_pair: bool
    code: str
    shifts: Shifts = field(default_factory=dict)
    holds: dict[str, Label] = field(default_factory=dict)  # None for a point that the sheet itself holds
    count: str = ""


def point_axes(job: Job) -> list[str]:
    used = {axis for point in job.adjustment.free_points for axis in job.equations.axes[point]}
    return [axis for axis in "xyph" if axis in used]


def sheet_code(number: int) -> str:
    return "".join(_CODE_LETTERS[part] for part in divmod(number - 1, len(_CODE_LETTERS)))


def motion_recipe(job: Job, motions: Sequence[Label]) -> Recipe:
    """d′ = d − H·(the motions), with a column of constants wherever H is not all ones."""
    datum, unknowns = job.adjustment.datum, job.equations.unknowns
    pieces: dict[str, list[Piece]] = {}
    printed: dict[str, dict[str, float]] = {}
    for axis in point_axes(job):
        columns = [column for column, each in enumerate(unknowns) if each.is_shift and each.axis == axis]
        points, pieces[axis] = [unknowns[column].point for column in columns], []
        for name, values, label in zip(datum.names, datum.motions[columns].T, motions, strict=True):
            symbol = MOTION_SYMBOLS[name]
            if np.allclose(values, 1.0):
                pieces[axis].append(Piece("", -1, label, symbol))
            elif np.abs(values).max() > 1e-9:
                heading, sign = _ARMS.get((name, axis), (f"{symbol}{axis}", 1))
                own = {
                    point: round(sign * float(value), 9) for point, value in zip(points, values, strict=True)
                }
                if printed.get(heading, own) != own:
                    heading = f"{heading}{symbol}"
                printed[heading] = own
                pieces[axis].append(Piece(heading, -sign, label, symbol))
    constants = {
        point: {heading: values[point] for heading, values in printed.items() if point in values}
        for point in job.adjustment.free_points
    }
    return Recipe(pieces, constants, decimals_for(6 * job.precision.shift_mm))


class PointRows:
    """Writes a recipe out for some points, with a control after every few."""

    def __init__(self, job: Job, sheet: Sheet, recipe: Recipe, shifts: Shifts) -> None:
        self.job, self.sheet, self.recipe, self.shifts = job, sheet, recipe, shifts
        self.axes, self.results = list(recipe.pieces), Shifts()
        self._live = {piece.heading for pieces in recipe.pieces.values() for piece in pieces if piece.operand}
        self.headings = [
            job.words("common.point"),
            *recipe.headings,
            *(f"d{axis}{mark}" for mark in ("", "′") for axis in self.axes),
        ]

    def _constants(self, point: str) -> dict[str, tuple[float, int]]:
        own = self.recipe.constants[point]
        return {
            name: multiplier(own.get(name, 0.0), self.recipe.decimals) if name in self._live else DOT
            for name in self.recipe.headings
        }

    def _terms(self, axis: str, constants: dict[str, tuple[float, int]], count: int = 1) -> list[Term]:
        return [
            term
            for heading, sign, operand, _ in self.recipe.pieces[axis]
            for term in product(sign * (constants[heading][0] if heading else count), operand)
        ]

    def rows(self, points: Sequence[str]) -> list[list[Entry]]:
        """A row for each point, then the row of sums and the control."""
        sheet, column_of = self.sheet, self.job.equations.column
        fields: dict = {"decimals": RESULT_DECIMALS, "digits": self.job.precision.shift_digits}
        constants = {point: self._constants(point) for point in points}
        copies: dict[str, list[Label]] = {axis: [] for axis in self.axes}
        results: dict[str, dict[str, str]] = {axis: {} for axis in self.axes}
        lines: list[list[Entry]] = []
        for point in points:
            own = {axis: column_of[Unknown(point, axis)] for axis in self.job.equations.axes[point]}
            before = {axis: sheet.copy(self.shifts[column]) for axis, column in own.items()}
            for axis, column in own.items():
                terms = total([before[axis]]) + self._terms(axis, constants[point])
                self.results[column] = results[axis][point] = sheet.compute(
                    f"d{axis}′ {point}", terms, **fields
                )
                copies[axis].append(before[axis])
            after = {axis: results[axis][point] for axis in own}
            cells = [
                cell(labels[axis]) if axis in own else "" for labels in (before, after) for axis in self.axes
            ]
            lines.append([point, *constants[point].values(), *cells])
        return lines + ([self._control_row(constants, copies, results)] if len(points) > 1 else [])

    def _control_row(
        self,
        constants: dict[str, dict[str, tuple[float, int]]],
        copies: dict[str, list[Label]],
        results: dict[str, dict[str, str]],
    ) -> list[Entry]:
        """The column sums, transformed like a point, must give the sums of the results."""
        sheet, recipe = self.sheet, self.recipe
        sums = {
            name: multiplier(sum(each[name][0] for each in constants.values()), recipe.decimals)
            for name in recipe.headings
        }
        fields: dict = {"decimals": SHIFT_DECIMALS, "digits": self.job.precision.shift_digits + 1}
        added = {
            axis: sheet.compute(f"[d{axis}]", total(copies[axis]), **fields) if any(copies[axis]) else None
            for axis in self.axes
        }
        roundings = (len(constants) + 1) * (1 + max(map(len, recipe.pieces.values())))
        # The rows share their operands, so one term may well be rounded the same way in all of them.
        steps = min(rounding_allowance(roundings) + len(constants) / 2, roundings / 2)
        limit = steps * 10.0**-RESULT_DECIMALS
        controls = [
            sheet.control(
                f"{self.job.words('common.control')} d{axis}′",
                total([added[axis]])
                + self._terms(axis, sums, len(results[axis]))
                + total(results[axis].values(), -1),
                limit,
                RESULT_DECIMALS,
            )
            if results[axis]
            else None
            for axis in self.axes
        ]
        limit_text = sheet.limit_text(next(filter(None, controls)))
        return [f"Σ{limit_text}", *sums.values(), *map(cell, added.values()), *map(cell, controls)]

    def write(self, points: Sequence[str]) -> None:
        blocks: list[Block] = []
        for chunk in at_most(points, POINTS_PER_CONTROL):
            lines = self.rows(chunk)
            blocks += in_fives(lines[: len(chunk)]) + [
                [Row(line, heavy=True)] for line in lines[len(chunk) :]
            ]
        self.sheet.table(self.headings, blocks)


class ReferenceSheet:
    def __init__(self, job: Job, shifts: Shifts, scale: str, compact: bool) -> None:
        self.job, self.shifts, self.scale, self.compact = job, shifts, scale, compact
        datum = job.adjustment.datum
        self.similarity = (
            datum.names == ["x", "y", "rotation", "scale"]
            and point_axes(job) == ["x", "y"]
            and not job.network.with_role("held")
        )

    def write(self, number: int, reference: tuple[str, ...], is_pair: bool) -> Transformed:
        job, words = self.job, self.job.words
        done = Transformed(reference, is_pair, sheet_code(number))
        key = "stable" if not is_pair else "pair" if len(reference) == 2 else "benchmark"
        title = words(f"{key}.title", number=number, points=", ".join(reference))
        sheet = job.book.sheet(done.code, title, words("pair.note"), "demand", job.crew.round)
        sources = [self.shifts[column] for column in job.equations.columns_of(*reference)]
        copies = sheet.copies([*sources, self.scale], caption=False)
        own = [copies.get(label or "") for label in sources]
        recipe = (
            self._of_pair(sheet, reference, own)
            if self.similarity and len(reference) == 2
            else self._of_motions(sheet, reference, own)
        )
        sheet.remind(recipe.formula())
        roots = job.adjustment.datum.root_cofactors(reference, job.adjustment.cofactors)
        held = [point for point in reference if not roots[job.equations.columns_of(point)].any()]
        rows = PointRows(job, sheet, recipe, self.shifts)
        rows.results.update(dict.fromkeys(job.equations.columns_of(*held)))
        self._test_fixed_points(rows, done, held, roots, copies[self.scale])
        rows.write(
            [point for point in job.adjustment.free_points if point not in job.adjustment.fixed_points]
        )
        done.shifts = rows.results
        return done

    def _of_pair(self, sheet: Sheet, pair: tuple[str, ...], shifts: list[Label]) -> Recipe:
        """a − ic = −(z − z_f)/(z_e − z_f) and b = −1 − a, with z = x + iy."""
        job, (e, f), (dx_e, dy_e, dx_f, dy_f) = self.job, pair, shifts
        points = job.network.points
        decimals = decimals_for(4 * job.precision.shift_mm, TRANSFORMATION_MM)
        constants = {}
        for point in job.adjustment.free_points:
            ratio = -(points[point].plan_m - points[f].plan_m) / (points[e].plan_m - points[f].plan_m)
            a = constant(ratio.real, decimals)[0]
            constants[point] = {"a": a, "b": -1 - a, "c": -ratio.imag}
        x_e, y_e, x_f, y_f = (f"d{axis}({point})" for point in pair for axis in "xy")
        if not self.compact:
            along_x = [("a", 1, dx_e, x_e), ("b", 1, dx_f, x_f), ("c", 1, dy_e, y_e), ("c", -1, dy_f, y_f)]
            along_y = [("c", -1, dx_e, x_e), ("c", 1, dx_f, x_f), ("a", 1, dy_e, y_e), ("b", 1, dy_f, y_f)]
        else:
            gaps = (("u", dx_e, dx_f), ("w", dy_e, dy_f))
            u, w = (
                sheet.compute(name, product(1, *ends), digits=job.precision.shift_digits)
                if any(ends)
                else None
                for name, *ends in gaps
            )
            sheet.packed(["", ""], [[f"u = {x_e} − {x_f}", cell(u)], [f"w = {y_e} − {y_f}", cell(w)]])
            along_x = [("", -1, dx_f, x_f), ("a", 1, u, "u"), ("c", 1, w, "w")]
            along_y = [("", -1, dy_f, y_f), ("a", 1, w, "w"), ("c", -1, u, "u")]
        return Recipe(
            {"x": [Piece(*each) for each in along_x], "y": [Piece(*each) for each in along_y]},
            constants,
            decimals,
        )

    def _of_motions(self, sheet: Sheet, reference: tuple[str, ...], shifts: list[Label]) -> Recipe:
        """C = I − H·K in its two factors: K gives the motions that best fit the reference, and
        H spreads them.
        """
        job, datum = self.job, self.job.adjustment.datum
        columns, fit = datum.fit(reference)
        if fit.shape == (1, 1) and np.isclose(fit[0, 0], 1.0):
            recipe = motion_recipe(job, shifts)
            named = str(job.equations.unknowns[columns[0]])
            return recipe._replace(
                pieces={
                    axis: [each._replace(symbol=named) for each in pieces]
                    for axis, pieces in recipe.pieces.items()
                }
            )
        decimals = decimals_for(
            2 * job.precision.shift_mm * float(np.abs(datum.motions).max()) * len(columns) ** 0.5
        )
        constants = [[multiplier(value, decimals) for value in line] for line in fit.T]
        used = [
            (column, label, line)
            for column, label, line in zip(columns, shifts, constants, strict=True)
            if label
        ]
        motions: list[Label] = []
        for index, name in enumerate(datum.names):
            terms = [term for _, label, line in used for term in product(line[index][0], label)]
            motions.append(
                sheet.compute(
                    MOTION_SYMBOLS[name], terms, decimals=MOTION_DECIMALS, digits=job.precision.shift_digits
                )
                if terms
                else None
            )
        lines: list[Sequence[Entry]] = [
            [f"{job.equations.unknowns[column]} ·", *line] for column, _, line in used
        ]
        if lines:
            sheet.table(
                ["", *(MOTION_SYMBOLS[name] for name in datum.names)],
                [lines, [[job.words("pair.sums"), *map(cell, motions)]]],
            )
        return motion_recipe(job, motions)

    def _test_fixed_points(
        self, rows: PointRows, done: Transformed, held: list[str], roots: np.ndarray, scale: str
    ) -> None:
        job, sheet, words = self.job, rows.sheet, self.job.words
        tested = [point for point in job.adjustment.fixed_points if point not in held]
        done.holds = dict.fromkeys(job.adjustment.fixed_points)
        blocks: list[Block] = []
        for chunk in at_most(tested, POINTS_PER_CONTROL):
            lines = rows.rows(chunk)
            for point, line in zip(chunk, lines, strict=False):
                own = {axis: job.equations.column[Unknown(point, axis)] for axis in job.equations.axes[point]}
                printed = {axis: constant(roots[column], 3) for axis, column in own.items()}
                terms: list[Term] = [
                    term
                    for axis, column in own.items()
                    for term in ([1, rows.results[column]], [printed[axis][0], scale])
                ]
                name = words("pair.holds_of", point=point)
                done.holds[point] = sheet.compute(
                    name, terms, op="within", floor=ROUNDING_BUDGET_MM, unit="", decimals=0
                )
                line += [*(printed.get(axis, "") for axis in rows.axes), cell(done.holds[point])]
            blocks += in_fives(lines[: len(chunk)]) + [
                [Row([*line, *[""] * (len(rows.axes) + 1)], heavy=True)] for line in lines[len(chunk) :]
            ]
        done.count = sheet.compute(
            words("pair.count"), [[len(held)], *total(done.holds.values())], unit="", decimals=0
        )
        headings = [*rows.headings, *(f"√Q{axis}" for axis in rows.axes), words("pair.holds")]
        sheet.table(headings, blocks)
        needed = (
            min(len(done.reference) + CONFIRMATIONS_NEEDED, len(done.holds))
            if done.is_pair
            else len(done.reference)
        )
        sheet.table(["", ""], [[[words("pair.accept", held=len(held), needed=needed), (done.count,)]]])
