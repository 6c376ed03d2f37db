"""Stage III on whichever points proved stable: sheet H fits the motions, and sheet J applies them.

The sums run over raw coordinates and are then reduced to the centroid, so that one printed table serves any
set of points. Rotation and scale are orthogonal about the centroid, so each is a simple quotient.
"""

from typing import NamedTuple

from sheetgen.adjustment.equations import Unknown
from sheetgen.forms.book import WHOLE_NUMBER, Sheet, cell, product
from sheetgen.forms.collection import best_pair_advice
from sheetgen.forms.flow import in_fives
from sheetgen.forms.job import Job
from sheetgen.forms.layout import Entry, constant, multiplier
from sheetgen.forms.precision import SHIFT_DECIMALS
from sheetgen.forms.rules import Term
from sheetgen.forms.transformation import (
    MOTION_DECIMALS,
    MOTION_SYMBOLS,
    PointRows,
    Recipe,
    Shifts,
    Transformed,
    motion_recipe,
)
from sheetgen.notation import MINUS

SUM_DECIMALS = 4
FINE_DECIMALS = 6


class Arm(NamedTuple):
    """A turn moves each point along `axis` by `sign` times its coordinate under `heading`."""

    axis: str
    heading: str
    sign: int


def _plain_shifts(recipe: Recipe) -> dict[str, str]:
    """For each axis that has one, the symbol of the motion that shifts every point alike along it."""
    return {
        axis: piece.symbol for axis, pieces in recipe.pieces.items() for piece in pieces if not piece.heading
    }


def has_helmert_sheet(job: Job) -> bool:
    """Held marks that fix part of the datum, or lines that cross, leave motions that need a full
    normal system.
    """
    datum, fixed = job.adjustment.datum, job.adjustment.fixed_points
    turns = set(datum.names) - set("xyph")
    plain = _plain_shifts(motion_recipe(job, [None] * datum.defect))
    return (
        len(fixed) > 1
        and not job.network.with_role("held")
        and len(set(plain.values())) == len(plain) == datum.defect - len(turns)
        and (len(turns) < 2 or turns == {"rotation", "scale"})
        and len({job.equations.axes[point] for point in fixed}) == 1
        and set(job.equations.axes[fixed[0]]) == set(plain)
    )


def _signed(sign: int, text: str) -> str:
    return f" {'+' if sign > 0 else MINUS} {text}"


class Helmert:
    def __init__(self, job: Job, shifts: Shifts, sheets: list[Transformed]) -> None:
        self.job, self.shifts, self.sheets = job, shifts, sheets
        self.symbols = [MOTION_SYMBOLS[name] for name in job.adjustment.datum.names]
        self.recipe = motion_recipe(job, [None] * len(self.symbols))
        self.plain = _plain_shifts(self.recipe)
        self.arms: dict[str, list[Arm]] = {}
        for axis, pieces in self.recipe.pieces.items():
            for piece in (each for each in pieces if each.heading):
                self.arms.setdefault(piece.symbol, []).append(Arm(axis, piece.heading, -piece.sign))
        # Rotation and scale in plan have the same sum of squares.
        coordinates = {turn: sorted(arm.heading for arm in arms) for turn, arms in self.arms.items()}
        self.squares = {turn: "+".join(f"{each}²" for each in own) for turn, own in coordinates.items()}
        self.terms: dict[str, list[Term]] = {}
        self.sums: dict[str, str] = {}
        self.steps: list[list[Entry]] = []

    def write(self) -> Shifts:
        job = self.job
        job.crew.next_round()
        sheet = job.sheet("H", "helmert")
        self._write_ticks(sheet)
        self._write_sums(sheet)
        motions = self._write_fit(sheet)
        job.crew.next_round()
        results: Shifts = {}
        points, formula = job.adjustment.free_points, motion_recipe(job, motions).formula()
        for calculator, own in job.crew.share(points, [1] * len(points)).items():
            part = job.sheet("J", "apply", calculator)
            copies = part.copies(motions, caption=False)
            part.remind(formula)
            rows = PointRows(job, part, motion_recipe(job, [copies[label] for label in motions]), self.shifts)
            rows.write(own)
            results |= rows.results
        return results

    def _write_ticks(self, sheet: Sheet) -> None:
        job, words = self.job, self.job.words
        pairs = [each for each in self.sheets if each.is_pair]
        choice = WHOLE_NUMBER | {"role": "choice", "limit": len(pairs)} | best_pair_advice(pairs)
        accepted = sheet.input(words("helmert.accepted"), ["pair"], **choice)
        sheet.table(["", ""], [[[words("helmert.accepted"), (accepted,)]]])
        lines = []
        for point in job.adjustment.fixed_points:
            holds: list[Term] = [[1, each.holds[point]] if each.holds[point] else [1] for each in pairs]
            advice = WHOLE_NUMBER | {
                "role": "tick",
                "limit": 1,
                "advice": "pick",
                "terms": [[1, accepted], [0], *holds],
            }
            lines.append(
                self._point_row(
                    sheet,
                    point,
                    sheet.input(words("helmert.tick_of", point=point), ["stable", point], **advice),
                )
            )
        formulas = [
            f"q{turn} ="
            + "".join(_signed(arm.sign, f"{arm.heading}·d{arm.axis}") for arm in arms).removeprefix(" +")
            for turn, arms in self.arms.items()
        ]
        if formulas:
            sheet.prose(";   ".join(formulas))
        headings = [
            words("common.point"),
            words("helmert.tick"),
            *self.recipe.headings,
            *dict.fromkeys(self.squares.values()),
        ]
        sheet.table(
            [*headings, *(f"d{axis}" for axis in self.plain), *(f"q{turn}" for turn in self.arms)],
            in_fives(lines),
        )

    def _point_row(self, sheet: Sheet, point: str, tick: str) -> list[Entry]:
        column, places = self.job.equations.column, self.recipe.decimals
        printed = {
            name: multiplier(self.recipe.constants[point][name], places) for name in self.recipe.headings
        }
        for turn, arms in self.arms.items():
            printed[self.squares[turn]] = constant(
                sum(printed[arm.heading][0] ** 2 for arm in arms), FINE_DECIMALS
            )
        blanks = {f"d{axis}": sheet.copy(self.shifts[column[Unknown(point, axis)]]) for axis in self.plain}
        for turn, arms in self.arms.items():
            terms = [
                term
                for arm in arms
                for term in product(arm.sign * printed[arm.heading][0], blanks[f"d{arm.axis}"])
            ]
            blanks[f"q{turn}"] = (
                sheet.compute(f"q{turn} {point}", terms, unit="", decimals=SUM_DECIMALS) if terms else None
            )
        for name, (value, _) in {"n": (1, 0), **printed}.items():
            self.terms.setdefault(name, []).append([value, f"?{tick}"])
        for name, label in blanks.items():
            self.terms.setdefault(name, []).extend([[1, label, f"?{tick}"]] if label else [])
        return [point, (tick,), *printed.values(), *map(cell, blanks.values())]

    def _write_sums(self, sheet: Sheet) -> None:
        decimals = {"n": 0} | dict.fromkeys(self.squares.values(), FINE_DECIMALS)
        decimals |= dict.fromkeys(self.recipe.headings, self.recipe.decimals)
        decimals |= {f"d{axis}": SHIFT_DECIMALS for axis in self.plain}
        for name, terms in self.terms.items():
            size = {
                "decimals": decimals.get(name, SUM_DECIMALS),
                "digits": self.job.precision.shift_digits + 1,
            }
            self.sums[name] = sheet.compute(name if name == "n" else f"[{name}]", terms, unit="", **size)
        sheet.caption(self.job.words("helmert.sums"), bold=False)
        sheet.packed(["", ""], [[sheet.blanks[label].name, (label,)] for label in self.sums.values()])

    def _step(
        self, sheet: Sheet, name: str, formula: str, terms: list[Term], decimals: int, unit: str = ""
    ) -> str:
        label = sheet.compute(
            name, terms, unit=unit, decimals=decimals, digits=self.job.precision.shift_digits
        )
        self.steps.append([f"{name} = {formula}", (label,)])
        return label

    def _write_fit(self, sheet: Sheet) -> list[str]:
        sums, over_n = self.sums, f"/{self.sums['n']}"
        centre = {
            name: self._step(sheet, f"{name}₀", f"[{name}]/n", [[1, sums[name], over_n]], FINE_DECIMALS)
            for name in self.recipe.headings
        }
        reduced: dict[str, str] = {}
        motions: dict[str, str] = {}
        for turn, arms in self.arms.items():
            square = self.squares[turn]
            if square not in reduced:
                formula = f"[{square}]" + "".join(
                    _signed(-1, f"{arm.heading}₀·[{arm.heading}]") for arm in arms
                )
                terms: list[Term] = [[-1, centre[arm.heading], f"*{sums[arm.heading]}"] for arm in arms]
                reduced[square] = self._step(
                    sheet, "R" + "′" * len(reduced), formula, [[1, sums[square]], *terms], FINE_DECIMALS
                )
            formula = f"[q{turn}]" + "".join(
                _signed(-arm.sign, f"{arm.heading}₀·[d{arm.axis}]") for arm in arms
            )
            terms = [[-arm.sign, centre[arm.heading], f"*{sums[f'd{arm.axis}']}"] for arm in arms]
            moment = self._step(sheet, f"N{turn}", formula, [[1, sums[f"q{turn}"]], *terms], SUM_DECIMALS)
            quotient = f"N{turn}/{sheet.blanks[reduced[square]].name}"
            motions[turn] = self._step(
                sheet, turn, quotient, [[1, moment, f"/{reduced[square]}"]], MOTION_DECIMALS, "mm"
            )
        for axis, symbol in self.plain.items():
            own = [(turn, arm) for turn, arms in self.arms.items() for arm in arms if arm.axis == axis]
            formula = f"[d{axis}]/n" + "".join(
                _signed(-arm.sign, f"{arm.heading}₀·{turn}") for turn, arm in own
            )
            terms = [[-arm.sign, centre[arm.heading], f"*{motions[turn]}"] for turn, arm in own]
            motions[symbol] = self._step(
                sheet, symbol, formula, [[1, sums[f"d{axis}"], over_n], *terms], MOTION_DECIMALS, "mm"
            )
        sheet.table(["", ""], [self.steps, [self._control(sheet, turn, motions) for turn in self.arms]])
        return [motions[symbol] for symbol in self.symbols]

    def _control(self, sheet: Sheet, turn: str, motions: dict[str, str]) -> list[Entry]:
        """The turn's own normal equation, before any reduction to the centroid."""
        sums, square, arms = self.sums, self.squares[turn], self.arms[turn]
        terms: list[Term] = [[1, sums[f"q{turn}"]], [-1, sums[square], f"*{motions[turn]}"]]
        terms += [[-arm.sign, sums[arm.heading], f"*{motions[self.plain[arm.axis]]}"] for arm in arms]
        formula = f"[q{turn}] − [{square}]·{turn}"
        formula += "".join(_signed(-arm.sign, f"[{arm.heading}]·{self.plain[arm.axis]}") for arm in arms)
        reach = sum(
            abs(term[0]) for name in (square, *(arm.heading for arm in arms)) for term in self.terms[name]
        )
        control = sheet.control(
            f"{self.job.words('common.control')} {turn}",
            terms,
            (3 * reach + 20) * 10.0**-MOTION_DECIMALS,
            SHIFT_DECIMALS,
        )
        return [f"{self.job.words('common.control')}: {formula}, {sheet.limit_text(control)}", (control,)]
