"""Sheet H: the motions that best fit whichever points proved stable.

The sums run over raw coordinates and are then reduced to the centroid, so that one printed table serves any
set of points. Rotation and scale are orthogonal about the centroid, so each is a simple quotient.
"""

from collections.abc import Sequence
from typing import NamedTuple

from sheetgen.adjustment.equations import Unknown
from sheetgen.forms.common.context import AXES, Context
from sheetgen.forms.common.precision import SHIFT_DECIMALS
from sheetgen.forms.common.results import Shifts
from sheetgen.forms.stage_two.reference_sheet import Transformed, best_pair_advice
from sheetgen.forms.stage_two.transformation import (
    MOTION_DECIMALS,
    MOTION_SYMBOLS,
    Transformation,
    removing_motions,
    signed,
)
from sheetgen.worksheet.blank import WHOLE_NUMBER, Size
from sheetgen.worksheet.book import Advice, Sheet
from sheetgen.worksheet.cells import Box, Cell, box, constant, multiplier
from sheetgen.worksheet.flow import in_fives
from sheetgen.worksheet.sources import AcceptedPair, Tick
from sheetgen.worksheet.terms import Term, difference, multiple, product, quotient

SUM_DECIMALS = 4
FINE_DECIMALS = 6
# The control's limit, in last digits of a motion. A motion gathers up to three from the steps before it,
# which the sums then multiply. Each of the control's own four terms is rounded to 0.001: up to five more.
STEPS_PER_MOTION = 3
STEPS_OF_CONTROL = 20


class Lever(NamedTuple):
    """A rotation, scale or tilt moves a point along `axis` by `sign` times its coordinate under `heading`."""

    axis: str
    heading: str
    sign: int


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
        and not context.network.with_role("held")
        and len(set(translations.values())) == len(translations) == datum.defect - len(others)
        and (len(others) < 2 or others == {"rotation", "scale"})
        and len({context.equations.axes[point] for point in fixed}) == 1
        and set(context.equations.axes[fixed[0]]) == set(translations)
    )


def write_helmert(context: Context, shifts: Shifts, sheets: Sequence[Transformed]) -> list[str]:
    """Gives the blanks of the motions, in the datum's order."""
    context.crew.next_round()
    return _HelmertSheet(context, context.sheet("H", "helmert"), shifts).write(sheets)


class _HelmertSheet:
    def __init__(self, context: Context, sheet: Sheet, shifts: Shifts) -> None:
        self.context = context
        self.words = context.words
        self.sheet = sheet
        self.shifts = shifts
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
        self.ticked: dict[str, list[Term]] = {}  # the terms of each column's sum, by heading
        self.steps: list[list[Cell]] = []

    def write(self, sheets: Sequence[Transformed]) -> list[str]:
        self._write_ticks([each for each in sheets if each.is_pair])
        sums = self._write_sums()
        motions = self._fit(sums)
        controls = [self._control(motion, sums, motions) for motion in self.levers]
        self.sheet.table(["", ""], [self.steps, controls])
        return [motions[MOTION_SYMBOLS[name]] for name in self.context.adjustment.datum.names]

    def _write_ticks(self, pairs: list[Transformed]) -> None:
        sheet = self.sheet
        words = self.words
        name = words("helmert.accepted")
        accepted = sheet.input(
            name,
            AcceptedPair(),
            WHOLE_NUMBER,
            role="choice",
            limit=len(pairs),
            advice=best_pair_advice(pairs),
        )
        sheet.table(["", ""], [[[name, Box(accepted)]]])
        lines = []
        for point in self.context.adjustment.fixed_points:
            holds = [multiple(1, label) if (label := each.holds[point]) else Term(1) for each in pairs]
            advice = Advice("pick", [multiple(1, accepted), Term(0), *holds])
            name = words("helmert.tick_of", point=point)
            tick = sheet.input(name, Tick(point), WHOLE_NUMBER, role="tick", limit=1, advice=advice)
            lines.append(self._point_row(point, tick))
        formulas = [
            f"q{motion} ="
            + "".join(signed(each.sign, f"{each.heading}·d{each.axis}") for each in levers).removeprefix(" +")
            for motion, levers in self.levers.items()
        ]
        if formulas:
            sheet.prose(";   ".join(formulas))
        headings = [words("common.point"), words("helmert.tick"), *self.layout.headings]
        headings += dict.fromkeys(self.squares.values())
        headings += [f"d{axis}" for axis in self.translations]
        headings += [f"q{motion}" for motion in self.levers]
        sheet.table(headings, in_fives(lines))

    def _point_row(self, point: str, tick: str) -> list[Cell]:
        sheet = self.sheet
        column = self.context.equations.column
        printed = {
            name: multiplier(self.layout.constants[point][name], self.layout.decimals)
            for name in self.layout.headings
        }
        for motion, levers in self.levers.items():
            square = sum(printed[each.heading].value ** 2 for each in levers)
            printed[self.squares[motion]] = constant(square, FINE_DECIMALS)
        blanks = {
            f"d{axis}": sheet.copy(self.shifts[column[Unknown(point, axis)]]) for axis in self.translations
        }
        for motion, levers in self.levers.items():
            terms = [
                term
                for each in levers
                for term in difference(each.sign * printed[each.heading].value, blanks[f"d{each.axis}"])
            ]
            size = Size("", SUM_DECIMALS)
            blanks[f"q{motion}"] = sheet.compute(f"q{motion} {point}", terms, size) if terms else None
        self.ticked.setdefault("n", []).append(Term(1, only_if=tick))
        for name, entry in printed.items():
            self.ticked.setdefault(name, []).append(Term(entry.value, only_if=tick))
        for name, label in blanks.items():
            self.ticked.setdefault(name, [])
            if label:
                self.ticked[name].append(Term(1, (label,), only_if=tick))
        return [point, Box(tick), *printed.values(), *map(box, blanks.values())]

    def _write_sums(self) -> dict[str, str]:
        """Gives each column's sum over the ticked points, by heading."""
        sheet = self.sheet
        decimals = {"n": 0} | dict.fromkeys(self.squares.values(), FINE_DECIMALS)
        decimals |= dict.fromkeys(self.layout.headings, self.layout.decimals)
        decimals |= {f"d{axis}": SHIFT_DECIMALS for axis in self.translations}
        sums = {}
        for name, terms in self.ticked.items():
            size = Size("", decimals.get(name, SUM_DECIMALS), self.context.precision.shift_digits + 1)
            sums[name] = sheet.compute(name if name == "n" else f"[{name}]", terms, size)
        sheet.caption(self.words("helmert.sums"), bold=False)
        sheet.packed(["", ""], [[sheet.blanks[label].name, Box(label)] for label in sums.values()])
        return sums

    def _step(self, name: str, formula: str, terms: list[Term], decimals: int, unit: str = "") -> str:
        label = self.sheet.compute(name, terms, Size(unit, decimals, self.context.precision.shift_digits))
        self.steps.append([f"{name} = {formula}", Box(label)])
        return label

    def _fit(self, sums: dict[str, str]) -> dict[str, str]:
        """Gives the motions, by symbol."""
        centre = {
            name: self._step(f"{name}₀", f"[{name}]/n", [quotient(sums[name], sums["n"])], FINE_DECIMALS)
            for name in self.layout.headings
        }
        reduced: dict[str, str] = {}
        motions: dict[str, str] = {}
        for motion, levers in self.levers.items():
            square = self.squares[motion]
            if square not in reduced:
                formula = f"[{square}]"
                terms = [multiple(1, sums[square])]
                for _, heading, _ in levers:
                    formula += signed(-1, f"{heading}₀·[{heading}]")
                    terms.append(product(-1, centre[heading], sums[heading]))
                reduced[square] = self._step("R" + "′" * len(reduced), formula, terms, FINE_DECIMALS)
            formula = f"[q{motion}]"
            terms = [multiple(1, sums[f"q{motion}"])]
            for axis, heading, sign in levers:
                formula += signed(-sign, f"{heading}₀·[d{axis}]")
                terms.append(product(-sign, centre[heading], sums[f"d{axis}"]))
            moment = self._step(f"N{motion}", formula, terms, SUM_DECIMALS)
            formula = f"N{motion}/{self.sheet.blanks[reduced[square]].name}"
            terms = [quotient(moment, reduced[square])]
            motions[motion] = self._step(motion, formula, terms, MOTION_DECIMALS, "mm")
        for axis, symbol in self.translations.items():
            formula = f"[d{axis}]/n"
            terms = [quotient(sums[f"d{axis}"], sums["n"])]
            for motion, levers in self.levers.items():
                for lever in (each for each in levers if each.axis == axis):
                    formula += signed(-lever.sign, f"{lever.heading}₀·{motion}")
                    terms.append(product(-lever.sign, centre[lever.heading], motions[motion]))
            motions[symbol] = self._step(symbol, formula, terms, MOTION_DECIMALS, "mm")
        return motions

    def _control(self, motion: str, sums: dict[str, str], motions: dict[str, str]) -> list[Cell]:
        """The motion's own normal equation, before any reduction to the centroid."""
        square = self.squares[motion]
        levers = self.levers[motion]
        formula = f"[q{motion}] − [{square}]·{motion}"
        terms = [multiple(1, sums[f"q{motion}"]), product(-1, sums[square], motions[motion])]
        for axis, heading, sign in levers:
            formula += signed(-sign, f"[{heading}]·{self.translations[axis]}")
            terms.append(product(-sign, sums[heading], motions[self.translations[axis]]))
        multiplied = [square, *(each.heading for each in levers)]
        largest_sums = sum(abs(term.coefficient) for name in multiplied for term in self.ticked[name])
        limit = (STEPS_PER_MOTION * largest_sums + STEPS_OF_CONTROL) * 10.0**-MOTION_DECIMALS
        name = self.words("common.control")
        control = self.sheet.control(f"{name} {motion}", terms, limit, SHIFT_DECIMALS)
        return [f"{name}: {formula}, {self.sheet.limit_text(control)}", Box(control)]
