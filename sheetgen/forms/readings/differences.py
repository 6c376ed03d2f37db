"""Sheet R: this epoch's readings beside the initial ones, and their differences dl."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from sheetgen.forms.common.context import Context
from sheetgen.forms.common.crew import at_most
from sheetgen.forms.common.results import Differences
from sheetgen.forms.readings.heights import has_heights, height_headings, write_heights
from sheetgen.forms.readings.means import Means, write_means
from sheetgen.forms.readings.setups import (
    circle_text,
    large_unit_text,
    reading_size,
    rows_by_kind,
    sense_of_reading,
)
from sheetgen.network.kinds import KINDS
from sheetgen.worksheet import controls
from sheetgen.worksheet.blank import Blank
from sheetgen.worksheet.book import Sheet
from sheetgen.worksheet.cells import Box, Cell, constant
from sheetgen.worksheet.flow import Block, Line
from sheetgen.worksheet.prose import plain
from sheetgen.worksheet.sources import Reading
from sheetgen.worksheet.terms import Label, Term, multiple, total
from sheetgen.worksheet.wording import angle_text

READINGS_PER_CONTROL = 20
# For the worked line, in the small unit: how far the circle is turned, and how the reading has changed.
INVENTED_TURN = 25.0
INVENTED_CHANGE = -3.0


class Readings(NamedTuple):
    differences: Differences
    means: Means


class _Row(NamedTuple):
    cells: list[Cell]
    current: str
    change: list[Term]  # current − initial, less any turn, in the large unit
    difference: Label
    correction: Label = None  # for heights


def write_readings(context: Context, reduced: Mapping[int, str], with_means: bool) -> Readings:
    """`reduced` holds, by row, the blanks of other sheets in which a current value has been worked out."""
    context.crew.next_round()
    groups = rows_by_kind(context)
    differences: dict[int, Label] = {}
    means: dict[tuple[str, int], Label] = {}
    for calculator, own in context.crew.share(groups, [len(rows) for rows in groups]).items():
        sheet = context.sheet("R", "readings", calculator)
        by_kind: dict[str, list[list[int]]] = {}
        for rows in own:
            by_kind.setdefault(context.network.observations[rows[0]].kind, []).append(rows)
        for kind, of_kind in by_kind.items():
            differences |= _KindTable(context, sheet, kind, reduced).write(of_kind)
        if with_means:
            means |= write_means(context, sheet, own, differences)
    return Readings(differences, means)


class _KindTable:
    """One step: the readings of one kind."""

    def __init__(self, context: Context, sheet: Sheet, kind: str, reduced: Mapping[int, str]) -> None:
        self.context = context
        self.sheet = sheet
        self.words = context.words
        self.kind = kind
        self.reduced = reduced
        self.units = context.network.units(kind)
        self.size = reading_size(context, kind)
        self.counts_from_first = KINDS[kind].has_arbitrary_zero
        self.with_heights = has_heights(context, kind)
        self.rows: dict[int, _Row] = {}

    def write(self, groups: Sequence[Sequence[int]]) -> dict[int, Label]:
        blocks = [block for rows in groups for block in self._blocks(rows)]
        self._write_step()
        large = large_unit_text(self.units, self.words)
        headings = [*self.context.key_headings]
        headings += [f"{self.words(f'readings.{key}')}\n{large}" for key in ("initial", "current")]
        if self.with_heights:
            headings += height_headings(self.context, self.units.small)
        headings.append(f"dl\n{self.units.small}")
        self.sheet.table(headings, blocks, keys=2, across=2)
        return {row: each.difference for row, each in self.rows.items()}

    def _write_step(self) -> None:
        words = self.words
        is_copied = not self.reduced.keys().isdisjoint(self.rows)
        sentences = [
            words("readings.copy" if is_copied else "readings.write", kind=self.context.kind_name(self.kind))
        ]
        if any(self.context.network.observations[row].value is None for row in self.rows):
            sentences.append(words("readings.write_initial"))
        if self.with_heights:
            sentences.append(words("readings.heights"))
        if not self.counts_from_first:
            formula = self._in_small_unit(words("readings.change"))
            sentences.append(f"**dl = {formula}{' − c' if self.with_heights else ''}**.")
        if self.units.circle:
            key = "readings.circles_and_turn" if self.counts_from_first else "readings.circles"
            nearly = words.number(0.01 - self.units.circle, 2)
            sentences.append(words(key, circle=circle_text(self.units), nearly=nearly))
        sentences += sense_of_reading(self.context, self.kind)
        if KINDS[self.kind].is_sloping and not self.with_heights:
            sentences.append(words("readings.same_heights"))
        self.sheet.step(" ".join(sentences))
        self._write_example()

    def _in_small_unit(self, change: str) -> str:
        if self.size.unit == "dms":
            return self.words("formula.in_seconds", angle=f"({change})")
        return f"({change}) × {self.units.small_per_large:g}" if self.units.small_per_large > 1 else change

    def _write_example(self) -> None:
        row = next((each for each in self.rows.values() if each.difference), None)
        if row is None or row.difference is None:
            return
        scale = self.units.small_per_large
        blank = self.sheet.blanks[row.difference]._replace(terms=row.change)
        subtracted = [term.plus[0] for term in row.change[1:] if term.plus]
        invented = dict.fromkeys(subtracted, INVENTED_TURN / scale)
        initial = -sum(term.value(invented) for term in row.change[1:])
        invented[row.current] = initial + INVENTED_CHANGE / scale
        if not self.with_heights:
            self.sheet.example(self.sheet.book.wording.worked(blank, invented))

    def _blocks(self, rows: Sequence[int]) -> list[Block]:
        """A long station's sights to pillars stand apart from those to targets."""
        first_order = set(self.context.adjustment.first.rows)
        to_pillars = [row for row in rows if row in first_order]
        parts = [rows]
        if len(rows) > READINGS_PER_CONTROL:
            parts = [to_pillars, [row for row in rows if row not in first_order]]
        blocks = []
        turn: Label = None
        for some in (some for part in parts for some in at_most(part, READINGS_PER_CONTROL)):
            if self.counts_from_first and turn is None:
                turn = self._write_first(some[0])
                opening = self._first_lines(some[0], turn)
                in_table = some[1:]
            else:
                opening = (
                    [Line(self._station_text("readings.station_continued", some[0], turn))] if turn else []
                )
                in_table = some
            for row in in_table:
                self._write_row(row, turn)
            closing = self._controls([self.rows[row] for row in some])
            blocks.append(Block([self.rows[row].cells for row in in_table], closing, opening))
        return blocks

    def _station_text(self, key: str, row: int, turn: str, **fields: object) -> str:
        formula = self._in_small_unit(f"{self.words('readings.change')} − {turn}")
        return self.words(key, station=plain(self.context.orientation(row).owner), formula=formula, **fields)

    def _first_lines(self, row: int, turn: str) -> list[Line]:
        """The first sight stands above the table, as it gives the turn and has no dl."""
        *_, initial, _ = self.rows[row].cells
        sight = {"number": self.context.number(row), "sight": plain(self.context.sight(row))}
        lines = []
        if isinstance(initial, Box):
            lines.append(
                Line(self._station_text("readings.first_initial", row, turn, **sight), initial.label)
            )
        lines.append(
            Line(self._station_text("readings.first_current", row, turn, **sight), self.rows[row].current)
        )
        unit = large_unit_text(self.units, self.words)
        return [
            *lines,
            Line(
                self._station_text("readings.turn", row, turn, worked=self.sheet.formula(turn), unit=unit),
                turn,
            ),
        ]

    def _readings(self, row: int) -> _Row:
        """The initial and the current reading."""
        sheet = self.sheet
        each = self.context.network.observations[row]
        about = self.context.sight(row)
        initial: Cell
        if each.value is None:
            name = self.words("readings.initial_of", number=each.number)
            label = sheet.input(name, Reading("initial", each.number), self.size, about=about)
            initial = Box(label)
            minus_initial = [multiple(-1, label)]
        else:
            model = Blank.of_size(self.size)
            initial = constant(each.value, self.size.decimals)
            if self.size.unit == "dms":
                initial = angle_text(each.value, self.size.decimals, self.words)
            minus_initial = [Term(-model.rounded(each.value))] if model.rounded(each.value) else []
        name = self.words("readings.current_of", number=each.number)
        source = Reading("current", each.number)
        if row in self.reduced:
            current = sheet.compute(name, total([self.reduced[row]]), self.size, about=about)
            sheet.book.inputs[current] = source  # an epoch may give the reduced value alone
        else:
            current = sheet.input(name, source, self.size, about=about)
        cells: list[Cell] = [*self.context.keys(row), initial, Box(current)]
        return _Row(cells, current, [multiple(1, current), *minus_initial], None)

    def _write_first(self, row: int) -> str:
        """Its change is how far the circle is turned, and its own dl is zero."""
        read = self._readings(row)
        name = self.words("readings.turn_of", station=self.context.orientation(row).owner)
        turn = self.sheet.compute(name, read.change, self.size, op="wrap", period=self.units.circle)
        self.rows[row] = read._replace(change=[*read.change, multiple(-1, turn)])
        return turn

    def _write_row(self, row: int, turn: Label) -> None:
        context = self.context
        read = self._readings(row)
        cells = read.cells
        change = read.change + total([turn], -1)
        size = context.precision.difference_size(row)
        correction = None
        terms = change
        if self.with_heights:
            of_heights, correction = write_heights(context, self.sheet, row)
            cells += of_heights
            terms = [*change, multiple(-1 / self.units.small_per_large, correction)]
            size = context.precision.working_size(row)
        label = self._in_small(f"dl {context.number(row)}", terms, size.decimals, row)
        self.rows[row] = _Row([*cells, Box(label)], read.current, change, label, correction)

    def _in_small(self, name: str, terms: list[Term], decimals: int, row: int | None = None) -> str:
        """A blank in the small unit, from terms in the large one."""
        scale = self.units.small_per_large
        digits = self.context.precision.difference_digits[self.kind]
        return self.sheet.compute(
            name,
            terms,
            self.size._replace(unit=self.units.small, decimals=decimals, digits=digits),
            op="wrap" if self.units.circle else "sum",
            factor=scale,
            period=self.units.circle * scale,
            about="" if row is None else self.context.sight(row),
        )

    def _controls(self, rows: Sequence[_Row]) -> list[Line]:
        """The readings, added with alternating signs and worked like one, must give the same sum of dl."""
        sheet = self.sheet
        signs = [(-1) ** rank for rank in reversed(range(len(rows)))]
        with_turn = sum(sign for sign, row in zip(signs, rows, strict=True) if row.difference)
        if self.counts_from_first and not with_turn and rows[-1].difference:
            signs[-1] = 2  # or a calculator who left the turn out of every row would pass
        signed = list(zip(signs, rows, strict=True))
        terms = controls.gathered(term.scaled(sign) for sign, row in signed for term in row.change)
        terms.sort(key=lambda term: not term.operands)
        if self.units.circle and terms and not terms[-1].operands:
            # In d-m-s, nine decimals of a degree would not be whole hundredths of a second.
            reduced = Blank.of_size(self.size).rounded(-terms[-1].coefficient % self.units.circle)
            terms[-1] = Term(-reduced)
        decimals = self.context.precision.reading_decimals[self.kind]
        whole = self._in_small("Σ", terms, decimals)
        parts = [
            multiple(sign, label)
            for sign, row in signed
            for label in (row.difference, row.correction)
            if label
        ]
        decimals = max([decimals, *(sheet.blanks[term.plus[0]].decimals for term in parts)])
        redo = self.words("readings.redo", total=whole)
        # It is exact, except that decimals of a degree are rounded on becoming seconds.
        weights = {row.difference: float(sign) for sign, row in signed if row.difference} | {whole: -1.0}
        limit = controls.rounding_limit(weights, Blank("", "", decimals=decimals), sheet.blanks)
        lines = [sheet.line(whole), sheet.control([*parts, multiple(-1, whole)], limit, decimals, redo)]
        return lines + sheet.check([[row.correction] for row in rows]) + self._copy_control(rows)

    def _copy_control(self, rows: Sequence[_Row]) -> list[Line]:
        sheet = self.sheet
        copies = [row.current for row in rows if sheet.blanks[row.current].terms]
        if not copies:
            return []
        weights = controls.alternating([[label] for label in copies])
        sources = [term.scaled(-1) for term in controls.second_way(weights, sheet.blanks)]
        decimals = self.context.precision.reading_decimals[self.kind]
        # A side's height difference has five decimals, which its copy may have to round.
        is_rounded = any(sheet.size_of(term.plus[0]).decimals > self.size.decimals for term in sources)
        limit = len(copies) * 10.0**-decimals / 2 if is_rounded else 0.0
        terms = controls.first_way(weights) + sources
        redo = self.words("readings.redo_copies")
        return [sheet.control(terms, limit, decimals, redo, factor=self.units.small_per_large)]
