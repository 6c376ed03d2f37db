"""Sheet H: the motions that best fit whichever points proved stable.

The sums run over raw coordinates and are then reduced to the centroid, so that one printed table serves any
set of points. Rotation and scale are orthogonal about the centroid, so each is a simple quotient.
"""

from collections.abc import Sequence
from typing import NamedTuple

from sheetgen.adjustment.equations import Unknown
from sheetgen.forms.common.context import AXES, Context
from sheetgen.forms.common.results import Shifts
from sheetgen.forms.stage_two.transformation import (
    MOTION_DECIMALS,
    MOTION_SYMBOLS,
    Transformation,
    removing_motions,
    signed,
)
from sheetgen.worksheet import controls
from sheetgen.worksheet.blank import WHOLE_NUMBER, Size
from sheetgen.worksheet.book import Advice, Sheet
from sheetgen.worksheet.cells import Box, Cell, Constant, Text, box, constant, multiplier
from sheetgen.worksheet.flow import Block, Line
from sheetgen.worksheet.prose import plain
from sheetgen.worksheet.rounding import rounding_allowance
from sheetgen.worksheet.sources import Tick
from sheetgen.worksheet.terms import Label, Term, difference, multiple, product, quotient, total
from sheetgen.worksheet.wording import NO_BREAK

SUM_DECIMALS = 4
FINE_DECIMALS = 6
# The controls' limit, in last digits of a motion. A motion gathers up to three from the steps before it,
# which the sums then multiply. Each of a control's own four terms is rounded to 0.001: up to five more.
STEPS_PER_MOTION = 3
STEPS_OF_CONTROL = 20
CONTROL_DECIMALS = 3


class Lever(NamedTuple):
    """A rotation, scale or tilt moves a point along `axis` by `sign` times its coordinate under `heading`."""

    axis: str
    heading: str
    sign: int


class Fit(NamedTuple):
    ticks: dict[str, str]  # by fixed point
    motions: list[str]  # in the datum's order


def _layout(context: Context) -> Transformation:
    """The formula and its constants, before any motion has a blank."""
    return removing_motions(context, [None] * context.adjustment.datum.defect)


def _translations(layout: Transformation) -> dict[str, str]:
    """For each axis that has one, the symbol of the motion that shifts every point alike along it."""
    return {axis: each.symbol for axis, own in layout.corrections.items() for each in own if not each.heading}


def has_helmert_sheet(context: Context) -> bool:
    """Held marks that fix part of the datum, or lines that cross, would need a full normal system."""
    datum = context.adjustment.datum
    fixed = context.adjustment.fixed_points
    others = set(datum.names) - set(AXES)
    translations = _translations(_layout(context))
    return (
        len(fixed) > 1
        and not context.network.held_in_any_axis
        and len(set(translations.values())) == len(translations) == datum.defect - len(others)
        and (len(others) < 2 or others == {"rotation", "scale"})
        and len({context.equations.axes[point] for point in fixed}) == 1
        and set(context.equations.axes[fixed[0]]) == set(translations)
    )


def write_helmert(context: Context, shifts: Shifts, named: Sequence[str]) -> Fit:
    """`named` are the blanks in which sheet P gives the numbers of the points that moved."""
    context.crew.next_round()
    return _HelmertSheet(context, context.sheet("H", "helmert")).write(shifts, named)


class _HelmertSheet:
    def __init__(self, context: Context, sheet: Sheet) -> None:
        self.context = context
        self.words = context.words
        self.sheet = sheet
        self.points = context.adjustment.fixed_points
        self.layout = _layout(context)
        self.translations = _translations(self.layout)
        self.levers: dict[str, list[Lever]] = {}  # by the symbol of each other motion
        for axis, corrections in self.layout.corrections.items():
            for each in corrections:
                if each.heading:
                    self.levers.setdefault(each.symbol, []).append(Lever(axis, each.heading, -each.sign))
        # Rotation and scale in plan have the same sum of squares, and so share this heading.
        self.squares = {
            motion: "+".join(f"{heading}²" for heading in sorted(lever.heading for lever in levers))
            for motion, levers in self.levers.items()
        }
        self.lines: list[Line] = []

    def write(self, shifts: Shifts, named: Sequence[str]) -> Fit:
        ticks = self._write_ticks(named)
        sums = self._write_sums(ticks, shifts)
        motions = self._fit(sums)
        self.sheet.step(self.words("helmert.solve"))
        proofs = self._normal_equations(sums, motions, self.sheet.span(each.label for each in self.lines))
        rows: list[list[Cell]] = [[Text(each.text), Box(each.label)] for each in self.lines]
        self.sheet.table(["", ""], [Block(rows, proofs)], across=2)
        return Fit(ticks, [motions[MOTION_SYMBOLS[name]] for name in self.context.adjustment.datum.names])

    def _write_ticks(self, named: Sequence[str]) -> dict[str, str]:
        sheet = self.sheet
        words = self.words
        ticks = {}
        rows: list[list[Cell]] = []
        for number, point in enumerate(self.points, 1):
            advice = Advice("absent", [Term(number), *total(named)])
            name = words("helmert.tick_of", point=point)
            ticks[point] = sheet.input(name, Tick(point), WHOLE_NUMBER, role="tick", limit=1, advice=advice)
            rows.append([constant(number, 0), point, Box(ticks[point], heavy=True)])
        listed = ", ".join(named)
        tally = sheet.compute(words("helmert.tally"), total(named), WHOLE_NUMBER, op="tally")
        every = len(rows) * (len(rows) + 1) // 2
        terms = [Term(number, only_if=tick) for number, tick in enumerate(ticks.values(), 1)]
        control = sheet.control([*terms, multiple(1, tally), Term(-every)], 0, 0, sheet.span(ticks.values()))
        closing = [
            Line(words("helmert.add_named", named=listed), tally),
            Line(words("helmert.check_ticks", tally=tally, every=every), control.label),
        ]
        sheet.step(words("helmert.ticks", named=listed))
        headings = [words("common.number"), words("common.point"), words("helmert.tick")]
        sheet.table(headings, [Block(rows, closing)], keys=2, across=4)
        return ticks

    def _constants(self, point: str) -> dict[str, Constant]:
        layout = self.layout
        printed = {
            name: multiplier(layout.constants[point][name], layout.decimals) for name in layout.headings
        }
        for motion, levers in self.levers.items():
            square = sum(printed[each.heading].value ** 2 for each in levers)
            printed[self.squares[motion]] = constant(square, FINE_DECIMALS)
        return printed

    def _point_blanks(self, point: str, shifts: Shifts) -> dict[str, Label]:
        """The copies of its shifts, and their moments q."""
        column = self.context.equations.column
        printed = self._constants(point)
        blanks = {
            f"d{axis}": self.sheet.copy(shifts[column[Unknown(point, axis)]]) for axis in self.translations
        }
        for motion, levers in self.levers.items():
            terms = [
                term
                for each in levers
                for term in difference(each.sign * printed[each.heading].value, blanks[f"d{each.axis}"])
            ]
            size = Size("", SUM_DECIMALS)
            blanks[f"q{motion}"] = self.sheet.compute(f"q{motion} {point}", terms, size) if terms else None
        return blanks

    def _write_points(self, shifts: Shifts) -> dict[str, dict[str, Label]]:
        """Gives each point's blanks, by heading."""
        sheet = self.sheet
        words = self.words
        by_point = {}
        rows: list[list[Cell]] = []
        for point in self.points:
            printed = self._constants(point)
            blanks = by_point[point] = self._point_blanks(point, shifts)
            rows.append([point, *printed.values(), *map(box, blanks.values())])
        copies = [[own[f"d{axis}"] for axis in self.translations] for own in by_point.values()]
        moments = [[own[f"q{motion}"] for motion in self.levers] for own in by_point.values()]
        closing = sheet.check(copies, words("helmert.redo_copies")) + sheet.check(
            moments, words("helmert.redo_moments")
        )
        formulas = [
            f"**q{motion} ="
            + "".join(signed(each.sign, f"{each.heading} × d{each.axis}") for each in levers).removeprefix(
                " +"
            )
            + "**"
            for motion, levers in self.levers.items()
        ]
        sheet.step(
            words(
                "helmert.copy_and_moments",
                formulas="; ".join(each.replace(" ", NO_BREAK) for each in formulas),
            )
            if formulas
            else words("helmert.copy")
        )
        sheet.example_of(label for own in moments for label in own)
        headings = [words("common.point"), *self._constants(self.points[0])]
        headings += [f"d{axis}\nmm" for axis in self.translations] + [f"q{motion}" for motion in self.levers]
        sheet.table(headings, [Block(rows, closing)], across=2)
        return by_point

    def _write_sums(self, ticks: dict[str, str], shifts: Shifts) -> dict[str, str]:
        """Gives each column's sum over the stable points, by heading."""
        sheet = self.sheet
        words = self.words
        columns: dict[str, list[Term]] = {"n": [Term(1, only_if=tick) for tick in ticks.values()]}
        for point, blanks in self._write_points(shifts).items():
            for name, entry in self._constants(point).items():
                columns.setdefault(name, []).append(Term(entry.value, only_if=ticks[point]))
            for name, label in blanks.items():
                columns.setdefault(name, []).extend(
                    term._replace(only_if=ticks[point]) for term in total([label])
                )
        decimals = {"n": 0} | dict.fromkeys(self.squares.values(), FINE_DECIMALS)
        decimals |= dict.fromkeys(self.layout.headings, self.layout.decimals)
        sums = {}
        rows: list[list[Cell]] = []
        for name, terms in columns.items():
            size = Size("", decimals.get(name, SUM_DECIMALS), self.context.precision.shift_digits + 1)
            sums[name] = sheet.compute(name if name == "n" else f"[{name}]", terms, size)
            rows.append(
                [
                    Text(words("helmert.count") if name == "n" else words("helmert.sum", name=name)),
                    Box(sums[name]),
                ]
            )
        sheet.step(words("helmert.sums"))
        sheet.table(["", ""], [Block(rows, self._check_sums(ticks, sums))], across=3)
        return sums

    def _check_sums(self, ticks: dict[str, str], sums: dict[str, str]) -> list[Line]:
        """The same numbers, added row by row. Those that are printed come ready added."""
        sheet = self.sheet
        weights = controls.alternating([list(sums.values())])
        if len(weights) % 2 == 0:  # so that the last sum and Σ, which are neighbours, differ in sign
            weights = {label: -sign for label, sign in weights.items()}
        across = controls.second_way(weights, sheet.blanks)
        across.sort(key=lambda term: (list(ticks.values()).index(term.only_if), bool(term.plus)))
        size = Size("", FINE_DECIMALS, self.context.precision.shift_digits + 1)
        whole = sheet.compute("Σ", across, size)
        brackets = []
        for point, tick in ticks.items():
            own = [term._replace(only_if="") for term in across if term.only_if == tick]
            brackets.append(
                f"**{self.words('common.point')}{NO_BREAK}{plain(point)}**{NO_BREAK}({sheet.book.wording.sum_of(own)});"
            )
        terms = [*controls.first_way(weights), multiple(-1, whole)]
        limit = rounding_allowance(len(terms)) * 10.0**-SUM_DECIMALS
        return [
            Line(self.words("helmert.across", rows=" ".join(brackets).removesuffix(";")), whole),
            sheet.control(terms, limit, SUM_DECIMALS, sheet.span([*sums.values(), whole])),
        ]

    def _line(self, name: str, terms: list[Term], decimals: int, unit: str = "") -> str:
        label = self.sheet.compute(name, terms, Size(unit, decimals, self.context.precision.shift_digits))
        self.lines.append(self.sheet.line(label))
        return label

    def _fit(self, sums: dict[str, str]) -> dict[str, str]:
        """Gives the motions, by symbol."""
        centre = {
            name: self._line(f"{name}₀", [quotient(sums[name], sums["n"])], FINE_DECIMALS)
            for name in self.layout.headings
        }
        reduced: dict[str, str] = {}
        motions: dict[str, str] = {}
        for motion, levers in self.levers.items():
            square = self.squares[motion]
            if square not in reduced:
                terms = [
                    multiple(1, sums[square]),
                    *(product(-1, centre[each.heading], sums[each.heading]) for each in levers),
                ]
                reduced[square] = self._line("R" + "′" * len(reduced), terms, FINE_DECIMALS)
            terms = [multiple(1, sums[f"q{motion}"])]
            terms += [product(-sign, centre[heading], sums[f"d{axis}"]) for axis, heading, sign in levers]
            moment = self._line(f"N{motion}", terms, SUM_DECIMALS)
            motions[motion] = self._line(motion, [quotient(moment, reduced[square])], MOTION_DECIMALS, "mm")
        for axis, symbol in self.translations.items():
            terms = [quotient(sums[f"d{axis}"], sums["n"])]
            terms += [
                product(-each.sign, centre[each.heading], motions[motion])
                for motion, each in self._levers_along(axis)
            ]
            motions[symbol] = self._line(symbol, terms, MOTION_DECIMALS, "mm")
        return motions

    def _levers_along(self, axis: str) -> list[tuple[str, Lever]]:
        return [
            (motion, each) for motion, levers in self.levers.items() for each in levers if each.axis == axis
        ]

    def _normal_equations(self, sums: dict[str, str], motions: dict[str, str], redo: str) -> list[Line]:
        """Each motion's own, before any reduction to the centroid."""
        equations = []
        for motion, levers in self.levers.items():
            terms = [
                multiple(1, sums[f"q{motion}"]),
                product(-1, sums[self.squares[motion]], motions[motion]),
            ]
            terms += [
                product(-sign, sums[heading], motions[self.translations[axis]])
                for axis, heading, sign in levers
            ]
            equations.append(terms)
        for axis, symbol in self.translations.items():
            terms = [multiple(1, sums[f"d{axis}"]), product(-1, sums["n"], motions[symbol])]
            terms += [
                product(-each.sign, sums[each.heading], motions[motion])
                for motion, each in self._levers_along(axis)
            ]
            equations.append(terms)
        lines = []
        for terms in equations:
            multiplied = (self.sheet.blanks[term.plus[0]] for term in terms[1:])
            largest_sums = sum(abs(term.coefficient) for blank in multiplied for term in blank.terms)
            limit = (STEPS_PER_MOTION * largest_sums + STEPS_OF_CONTROL) * 10.0**-MOTION_DECIMALS
            lines.append(self.sheet.control(terms, limit, CONTROL_DECIMALS, redo))
        return lines
