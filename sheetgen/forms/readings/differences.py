"""Sheet R: this epoch's readings beside the initial ones, and their differences dl."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from sheetgen.forms.common.context import Context
from sheetgen.forms.common.results import Differences
from sheetgen.forms.common.weights import weight, weighted_mean
from sheetgen.forms.readings.setups import reading_size, rows_by_setup
from sheetgen.network.geometry import measured_sights_m, sloping_value
from sheetgen.network.kinds import SLOPING
from sheetgen.network.model import Observation
from sheetgen.worksheet.blank import Blank, Size
from sheetgen.worksheet.book import Sheet
from sheetgen.worksheet.cells import Box, Cell, box, constant, empty, multiplier, spanning
from sheetgen.worksheet.pages import Row
from sheetgen.worksheet.sources import Reading
from sheetgen.worksheet.terms import Label, Term, difference, multiple, product

RAISED = Size("m", decimals=4, digits=1)
RAISED_STEP_M = 0.1  # of the central differences that give k₁ and k₂

Means = Mapping[tuple[str, int], Label]  # of the differences of directions, by set-up


class Readings(NamedTuple):
    differences: Differences
    means: Means


def write_readings(context: Context, reduced: Mapping[int, str], with_means: bool) -> Readings:
    """`reduced` holds, by row, the blanks of other sheets in which a current value has been worked out."""
    return _ReadingSheets(context, reduced, with_means).write()


class _ReadingSheets:
    def __init__(self, context: Context, reduced: Mapping[int, str], with_means: bool) -> None:
        network = context.network
        self.context = context
        self.reduced = reduced
        self.with_means = with_means
        self.sizes = {kind: reading_size(context, kind) for kind in network.kinds}
        self.with_changes = bool(network.kinds & {"direction", "circle"})
        self.with_heights = any(
            each.instrument_height_m or each.target_height_m
            for each in network.observations
            if each.kind in SLOPING
        )
        self.sights_m = measured_sights_m(network)
        self.first_rows = set(context.adjustment.first.rows)
        self.with_weights = with_means and len({weight(context, row) for row in self.first_rows}) > 1
        self.headings = self._headings()
        self.differences: dict[int, Label] = {}
        self.means: dict[tuple[str, int], Label] = {}

    def _headings(self) -> list[str]:
        words = self.context.words
        headings = [*self.context.key_headings, words("readings.initial"), words("readings.current")]
        if self.with_changes:
            headings.append(words("readings.change"))
        if self.with_heights:
            headings += [words("readings.raised"), "e", "k₁", "k₂"]
        headings.append("dl")
        if self.with_weights:
            headings.append("p")
        return headings

    def write(self) -> Readings:
        context = self.context
        context.crew.next_round()
        extras = {
            "turning": self.with_changes,
            "heights": self.with_heights,
            "means": self.with_means,
            "copied": bool(self.reduced),
        }
        note = " ".join(context.words(f"readings.{key}") for key, wanted in extras.items() if wanted)
        groups = rows_by_setup(context)
        for calculator, own in context.crew.share(groups, [len(rows) for rows in groups]).items():
            sheet = context.sheet("R", "readings", calculator, more=note, units=self._conversions())
            sheet.table(self.headings, [self._block(sheet, rows) for rows in own], keys=2)
        return Readings(self.differences, self.means)

    def _conversions(self) -> str:
        network = self.context.network
        units = dict.fromkeys(network.units(kind) for kind in sorted(network.kinds))
        return ", ".join(
            f"1 {'°' if each.large == 'dms' else each.large} = {each.small_per_large:.0f} {each.small}"
            for each in units
            if each.small_per_large > 1
        )

    def _block(self, sheet: Sheet, rows: Sequence[int]) -> list[Row]:
        context = self.context
        lines = []
        zeros: dict[str, str] = {}
        for row in rows:
            cells = [*context.keys(row), *self._cells(sheet, row, zeros)]
            if self.with_weights:
                cells.append(weight(context, row))
            lines.append(Row(cells))
        observations = context.network.observations
        counted = [row for row in rows if row in self.first_rows and observations[row].kind == "direction"]
        if self.with_means and counted:
            lines.append(self._mean_row(sheet, counted))
        return lines

    def _mean_row(self, sheet: Sheet, rows: list[int]) -> Row:
        context = self.context
        words = context.words
        terms, factor = weighted_mean(context, {row: self.differences[row] for row in rows})
        name = words("readings.mean", station=context.orientation(rows[0]).owner)
        size = context.precision.working_size(rows[0])
        mean = sheet.compute(name, terms, size, factor=factor) if terms else None
        self.means[context.network.observations[rows[0]].setup] = mean
        numbers = [context.number(row) for row in rows]
        is_run = numbers == list(range(numbers[0], numbers[-1] + 1)) and len(numbers) > 1
        listed = f"{numbers[0]}–{numbers[-1]}" if is_run else words("readings.not_targets")
        text = words("readings.mean_of", name=name, count=len(rows), rows=listed)
        ending = [box(mean), ""] if self.with_weights else [box(mean)]
        return Row([*spanning(text, len(self.headings) - len(ending)), *ending], heavy=False)

    def _initial(self, sheet: Sheet, each: Observation) -> tuple[Cell, list[Term]]:
        """Its cell, and the terms that subtract it."""
        size = self.sizes[each.kind]
        if each.value is None:
            name = sheet.words("readings.initial_of", number=each.number)
            label = sheet.input(name, Reading("initial", each.number), size)
            return Box(label), [multiple(-1, label)]
        model = Blank.of_size(size)
        printed = model.rounded(each.value)
        terms = [Term(-printed)] if printed else []
        if size.unit == "dms":
            text = sheet.words.typeset(model.written(each.value))
            return text.rjust(len("359-59-59.") + size.decimals), terms
        return constant(each.value, size.decimals), terms

    def _current(self, sheet: Sheet, row: int) -> str:
        each = self.context.network.observations[row]
        name = sheet.words("readings.current_of", number=each.number)
        source = Reading("current", each.number)
        if row not in self.reduced:
            return sheet.input(name, source, self.sizes[each.kind])
        label = sheet.compute(name, [multiple(1, self.reduced[row])], self.sizes[each.kind])
        sheet.book.inputs[label] = source  # an epoch may give the reduced value alone
        return label

    def _cells(self, sheet: Sheet, row: int, zeros: dict[str, str]) -> list[Cell]:
        """`zeros` gathers, by kind, the change of the set-up's first reading, to reduce the others to."""
        context = self.context
        each = context.network.observations[row]
        units = context.network.units(each.kind)
        initial, minus_initial = self._initial(sheet, each)
        current = self._current(sheet, row)
        cells = [initial, Box(current)]
        terms = [multiple(1, current), *minus_initial]
        if each.kind in ("direction", "circle"):
            size = self.sizes[each.kind]
            change = sheet.compute(f"d {each.number}", terms, size, op="turn", period=units.circle)
            cells.append(Box(change))
            terms = [multiple(1, change), multiple(-1, zeros[each.kind])] if each.kind in zeros else []
            zeros.setdefault(each.kind, change)
        elif self.with_changes:
            cells.append("")
        if self.with_heights and each.kind in SLOPING:
            of_heights, corrections = self._heights(sheet, each)
            cells += of_heights
            terms += corrections
        elif self.with_heights:
            cells += empty(4)
        self.differences[row] = self._difference(sheet, row, terms) if terms else None
        return [*cells, box(self.differences[row])]

    def _difference(self, sheet: Sheet, row: int, terms: list[Term]) -> str:
        precision = self.context.precision
        each = self.context.network.observations[row]
        units = self.context.network.units(each.kind)
        name = f"dl {each.number}"
        size = precision.working_size(row) if self.with_heights else precision.difference_size(row)
        scale = units.small_per_large
        if units.circle:
            return sheet.compute(name, terms, size, factor=scale, op="wrap", period=units.circle * scale)
        return sheet.compute(name, terms, size, factor=scale)

    def _heights(self, sheet: Sheet, each: Observation) -> tuple[list[Cell], list[Term]]:
        """A change e of target height less instrument height alters a reading by k₁·e + k₂·e²."""
        network = self.context.network
        level_m, rise_m = self.sights_m[each.station, each.target]
        scale = network.units(each.kind).small_per_large
        below, at, above = (
            scale * sloping_value(network, each.kind, level_m, rise_m + each.raised_m + e)
            for e in (-RAISED_STEP_M, 0, RAISED_STEP_M)
        )
        linear = multiplier((above - below) / (2 * RAISED_STEP_M), 2)
        square = multiplier((above - 2 * at + below) / (2 * RAISED_STEP_M**2), 2)
        name = sheet.words("readings.raised_of", number=each.number)
        change = sheet.input(name, Reading("raised", each.number), RAISED)
        terms = difference(-linear.value / scale, change)
        if square.value:
            terms.append(product(-square.value / scale, change, change))
        return [constant(each.raised_m, RAISED.decimals), Box(change), linear, square], terms
