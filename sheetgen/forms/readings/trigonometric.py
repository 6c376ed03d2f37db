"""Sheet N: zenith angles and slope distances reduced to the height differences that sheet R starts from."""

from collections.abc import Sequence

from sheetgen.forms.common.context import Context
from sheetgen.forms.readings.setups import large_unit_text
from sheetgen.network import trigonometric
from sheetgen.network.trigonometric import ENDS
from sheetgen.worksheet.blank import Size
from sheetgen.worksheet.book import Sheet
from sheetgen.worksheet.cells import Box, Cell, Text, constant, empty
from sheetgen.worksheet.controls import gathered
from sheetgen.worksheet.flow import Block, Line
from sheetgen.worksheet.prose import plain
from sheetgen.worksheet.sources import RawReading, Reading
from sheetgen.worksheet.terms import Term, difference, multiple, product, total

METRES = Size("m", decimals=5, digits=3)
HEIGHT = METRES._replace(digits=1)
COSINE = Size("", decimals=9, digits=1)
# Each of the five-decimal numbers behind ΔH may be rounded, and the control rounds as many.
CONTROL_LIMIT_MM = 0.06
REFRACTION_SYMBOLS = {"refraction": "k", "dispersion": "Δδ"}


def write_trigonometric(context: Context) -> dict[int, str]:
    """Gives the blank of each side's height difference.

    A side needs raw readings in the baseline to have one.
    """
    observations = context.network.observations
    rows = [row for row, each in enumerate(observations) if each.traits.is_trigonometric and each.raw]
    results = {}
    if rows:
        context.crew.next_round()
    for calculator, own in context.crew.share(rows, [1] * len(rows)).items():
        sheet = context.sheet("N", "trig", calculator)
        sheet.step(
            context.words("trig.step", unit=large_unit_text(context.network.angle_units, context.words))
        )
        for row in own:
            results[row] = _Side(context, sheet, row).write()
    return results


class _Side:
    """One table: a line for each step, and a column each for the forward and the backward sight."""

    def __init__(self, context: Context, sheet: Sheet, row: int) -> None:
        self.network = context.network
        self.sheet = sheet
        self.words = context.words
        self.observation = context.network.observations[row]
        self.is_reciprocal = self.observation.traits.is_reciprocal
        self.angles = context.network.angle_units
        self.sights = trigonometric.sights(self.observation, self.angles)
        self.kind_name = context.kind_name(self.observation.kind)
        self.lines: list[list[Cell]] = []
        self.sets: dict[str, tuple[str, ...]] = {}  # the zenith angles, by end

    def _line(self, text: str, cells: Sequence[Cell]) -> None:
        self.lines.append([Text(text), *cells, *empty(len(ENDS) - len(cells))])

    def _blanks(self, text: str, labels: list[str]) -> list[str]:
        self._line(text, [Box(label) for label in labels])
        return labels

    def _name(self, symbol: str, end: str = "") -> str:
        prime = "′" if end else ""
        return f"{symbol}{prime} {self.observation.number}"

    def _inputs(self, text: str, symbol: str, column: str, size: Size, suffix: str = "") -> list[str]:
        number = self.observation.number
        labels = [
            self.sheet.input(self._name(symbol, end), RawReading(number, f"{column}{end}{suffix}"), size)
            for end in ENDS
        ]
        return self._blanks(text, labels)

    def _zeniths(self) -> list[str]:
        size = Size(self.angles.large, decimals=2 if self.angles.large == "dms" else 6, digits=3)
        count = len(trigonometric.zenith_sets(self.observation.raw, ""))
        sets = [
            self._inputs(self.words("trig.zenith", set=each), f"z{each}", "zenith", size, f"/{each}")
            for each in range(1, count + 1)
        ]
        self.sets = dict(zip(ENDS, zip(*sets, strict=True), strict=True))
        if count > 1:
            self._spreads(self.sets)
        mean_size = size._replace(decimals=size.decimals + 1)
        means = [
            self.sheet.compute(self._name("z", end), total(own), mean_size, factor=1 / count)
            for end, own in self.sets.items()
        ]
        return self._blanks(self.words("trig.mean"), means)

    def _spreads(self, by_end: dict[str, tuple[str, ...]]) -> None:
        angles = self.angles
        limit = round(trigonometric.SET_AGREEMENT_RAD * angles.small_per_radian, 1)
        spreads = [
            self.sheet.compute(
                self._name("Δz", end),
                total(own),
                Size(angles.small, decimals=1),
                op="spread",
                factor=angles.small_per_large,
                limit=limit,
                role="test",
            )
            for end, own in by_end.items()
        ]
        self._blanks(self.words("trig.spread", limit=self.words.number(limit, 1), unit=angles.small), spreads)

    def _cosines(self, zeniths: list[str]) -> list[str]:
        circle = self.angles.circle
        cosines = [
            self.sheet.compute(self._name("cos z", end), [multiple(1, z)], COSINE, op="cos", period=circle)
            for end, z in zip(ENDS, zeniths, strict=True)
        ]
        return self._blanks("cos z", cosines)

    def _slopes(self) -> list[str]:
        if not self.is_reciprocal:
            return self._inputs(self.words("trig.slope"), "s", "slope", METRES)
        slope = self.sheet.input(self._name("s"), Reading("slope", self.observation.number), METRES)
        self._blanks(self.words("trig.slope_mean"), [slope])
        return [slope, slope]

    def _refraction(self, column: str) -> list[list[Term]]:
        """What it adds to the rise at each end."""
        symbol = REFRACTION_SYMBOLS[column]
        unit = self.angles.small if column == "dispersion" else ""
        size = Size(unit, decimals=3, digits=1)
        amounts = self._inputs(self.words(f"trig.{column}", unit=unit), symbol, column, size)
        effects = [
            constant(trigonometric.refraction_effect_m(sight, column, self.angles), 6)
            for sight in self.sights
        ]
        self._line(self.words("trig.effect", symbol=symbol), effects)
        return [difference(effect.value, amount) for effect, amount in zip(effects, amounts, strict=True)]

    def _rises(self) -> list[str]:
        raw = self.observation.raw
        cosines = self._cosines(self._zeniths())
        by_end = [[product(1, slope, cosine)] for slope, cosine in zip(self._slopes(), cosines, strict=True)]
        measured = [column for column in REFRACTION_SYMBOLS if column in raw]
        for column in measured:
            for terms, correction in zip(by_end, self._refraction(column), strict=True):
                terms += correction
        formula = "r = s × cos z"
        if len(by_end[0]) > 1:
            formula += f" + f × {REFRACTION_SYMBOLS[measured[0]]}"
        rises = [
            self.sheet.compute(self._name("r", end), terms, METRES)
            for end, terms in zip(ENDS, by_end, strict=True)
        ]
        return self._blanks(formula, rises)

    def write(self) -> str:
        sheet = self.sheet
        each = self.observation
        forward, backward = self._rises()
        instrument = sheet.input(self._name("i"), Reading("i", each.number), HEIGHT)
        target = sheet.input(self._name("t"), Reading("t", each.number), HEIGHT)
        self._blanks(
            self.words("trig.heights", station=plain(each.station), target=plain(each.target)),
            [instrument, target],
        )
        weight = trigonometric.end_weights(each.kind)[0]
        terms = difference(weight, forward, backward) + difference(1, instrument, target)
        formula = "ΔH = (r − r′) / 2 + i − t" if self.is_reciprocal else "ΔH = r − r′ + i − t"
        site = constant(trigonometric.site_correction_m(self.network, each, *self.sights), METRES.decimals)
        if site.value:
            self._line(self.words("trig.site"), [site])
            terms.append(Term(site.value))
            formula += " + c"
        result = sheet.compute(self._name("ΔH"), terms, METRES)
        self._line(f"**{formula}** (m)", [Box(result, heavy=True)])
        closing = self._control(result, [forward, backward])
        if self.is_reciprocal:
            sights = [each.sight, f"{each.target}→{each.station} ′"]
        else:
            sights = [f"→{each.target}", f"→{each.station} ′"]
        sheet.table([f"{each.number}. {self.kind_name}", *sights], [Block(self.lines, closing)])
        return result

    def _control(self, result: str, rises: list[str]) -> list[Line]:
        """ΔH once more, with each cosine taken as the sine of the elevation, straight from the sets."""
        sheet = self.sheet
        circle = self.angles.circle
        lines = []
        again = {}
        for (end, sets), rise in zip(self.sets.items(), rises, strict=True):
            terms = [Term(len(sets) * circle / 4), *total(sets, -1)]
            name = self._name(self.words("trig.again"), end)
            sine = sheet.compute(name, terms, COSINE, op="sin", factor=1 / len(sets), period=circle)
            lines.append(sheet.line(sine))
            along_sight, *others = sheet.blanks[rise].terms
            again[rise] = [along_sight._replace(times=(sine,)), *others]
        terms = [multiple(1, result)]
        for term in gathered(sheet.blanks[result].terms):
            parts = again.get(term.sole_operand or "")
            terms += [part.scaled(-term.coefficient) for part in parts] if parts else [term.scaled(-1)]
        return [*lines, sheet.control(terms, CONTROL_LIMIT_MM, 2, self.words("trig.redo"), factor=1000)]
