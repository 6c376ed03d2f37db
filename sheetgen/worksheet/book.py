"""The forms of one pack while they are being written, and a pen for each."""

import weakref
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from sheetgen.language import Words
from sheetgen.worksheet import controls
from sheetgen.worksheet.blank import Blank, Role, Shift, Size, label_of, split_label
from sheetgen.worksheet.cells import Text
from sheetgen.worksheet.flow import Flow, Line, lay_out
from sheetgen.worksheet.measures import Paper
from sheetgen.worksheet.operations import adds_its_terms, operation_named
from sheetgen.worksheet.pages import Form
from sheetgen.worksheet.prose import plain
from sheetgen.worksheet.rounding import is_change_of_unit, rounded_up, rounding_allowance, roundings_in
from sheetgen.worksheet.sources import Source
from sheetgen.worksheet.terms import Label, Term, Values, multiple, operands
from sheetgen.worksheet.wording import NO_BREAK, Wording

# Fewer numbers than this are read again from their sheet, as their sum would be no shorter.
FEWEST_HANDED_ON = 3


class Advice(NamedTuple):
    """The rule that proposes a value for an input."""

    op: str = ""
    terms: Sequence[Term] = ()
    floor: float = 0.0


NO_ADVICE = Advice()


class Book:
    def __init__(self, words: Words, paper: Paper) -> None:
        self.words = words
        self.paper = paper
        self.blanks: dict[str, Blank] = {}
        self.sheets: list[Sheet] = []  # in working order
        self.home: dict[str, Sheet] = {}  # of each blank
        self.inputs: dict[str, Source] = {}  # by label
        self.counts: Counter[str] = Counter()  # of blanks, by the forms' code
        self.wording = Wording(self.blanks, words)

    @property
    def forms(self) -> list[Form]:
        return [sheet.form for sheet in self.sheets if sheet.form.pages]

    def sheet(self, form: Form) -> "Sheet":
        self.sheets.append(Sheet(self, form))
        return self.sheets[-1]

    def lay_out(self) -> None:
        """Closes the sheets that have no pages yet, and puts all blanks in working order."""
        waiting = [sheet for sheet in self.sheets if not sheet.form.pages]
        for sheet in waiting:
            sheet.write_sums_handed_on()
        ordered = {label: self.blanks[label] for sheet in self.sheets for label in sheet.labels}
        self.blanks.clear()
        self.blanks.update(ordered)
        lay_out(waiting)


class Sheet(Flow):
    """Makes the blanks of one form. They must be made in the order in which they are worked."""

    def __init__(self, book: Book, form: Form) -> None:
        super().__init__(form, book.paper, book.blanks, book.words)
        # Weak, so that a large book is freed as soon as it is dropped, not when garbage is next collected.
        self.book: Book = weakref.proxy(book)
        self.labels: list[str] = []
        self._handed_on: dict[tuple[Term, ...], str] = {}
        self._receivers: dict[str, dict[str, None]] = {}

    def _add(self, blank: Blank) -> str:
        operation_named(blank.advice or blank.op)
        code = self.form.code
        self.book.counts[code] += 1
        label = label_of(code, self.book.counts[code])
        self.book.blanks[label] = blank._replace(label=label)
        self.book.home[label] = self
        self.labels.append(label)
        return label

    def input(
        self,
        name: str,
        source: Source,
        size: Size,
        *,
        role: Role = "",
        limit: float | None = None,
        advice: Advice = NO_ADVICE,
        about: str = "",
    ) -> str:
        blank = Blank.of_size(size)._replace(name=name, op="input", role=role, limit=limit, about=about)
        label = self._add(blank._replace(advice=advice.op, terms=advice.terms, floor=advice.floor))
        self.book.inputs[label] = source
        return label

    def compute(
        self,
        name: str,
        terms: Sequence[Term],
        size: Size,
        *,
        op: str = "sum",
        factor: float = 1.0,
        period: float = 0.0,
        floor: float = 0.0,
        limit: float | None = None,
        role: Role = "",
        shift: Shift | None = None,
        about: str = "",
    ) -> str:
        """The tolerance allows for a calculator who rounds every product to the blank's own decimals."""
        unit, decimals, digits = size
        blank = Blank("", name, terms, op, unit, decimals, 0.0, digits, factor, period, floor, limit, role)
        adds = adds_its_terms(blank)
        roundings = sum(roundings_in(term, blank, self.blanks) for term in terms) if adds else 0
        steps = rounding_allowance(roundings)
        is_rounded_again = operation_named(op).function_keys or not is_change_of_unit(factor)
        if roundings and is_rounded_again:
            steps += 0.5
        tolerance = float(f"{steps * blank.step:.4g}")
        return self._add(blank._replace(tolerance=tolerance, shift=shift, about=about))

    def size_of(self, label: str) -> Size:
        return self.blanks[label].size

    def copy_of(self, label: str, role: Role = "") -> str:
        source = self.blanks[label]
        return self.compute(source.name, [multiple(1, label)], source.size, role=role, about=source.about)

    def copy(self, label: Label, role: Role = "") -> Label:
        """A value that is always zero needs no copy."""
        return self.copy_of(label, role) if label else None

    def is_own(self, label: str) -> bool:
        """Whether the same person wrote it, and so has it at hand."""
        return self.book.home[label].form.calculator == self.form.calculator

    def formula(self, label: str) -> str:
        return self.book.wording.formula(self.blanks[label])

    def formula_cell(self, label: Label) -> Text | str:
        return Text(self.formula(label)) if label else ""

    def line(self, label: str, remark: str = "") -> Line:
        """The blank's name and formula, beside its box."""
        name = plain(self.blanks[label].name)
        return Line(f"**{name}** = {self.formula(label)}{remark}", label)

    def example_of(self, labels: Iterable[Label], invented: Values | None = None) -> None:
        """A worked line: of the first of these blanks that has as many terms as any."""
        candidates = [self.blanks[label] for label in labels if label and self.blanks[label].terms]
        if candidates:
            fullest = max(candidates, key=lambda blank: len(blank.terms))
            self.example(self.book.wording.worked(fullest, invented))

    def span(self, labels: Iterable[Label]) -> str:
        first, *others = filter(None, labels)
        return self.words("control.span", first=first, last=others[-1]) if others else first

    def must_be(self, label: str) -> str:
        """What a control must come to."""
        blank = self.blanks[label]
        if not blank.limit:
            return self.words("control.exactly")
        return f"0 ± {self.words.number(blank.limit, blank.decimals)}".replace(" ", NO_BREAK)

    def control(
        self,
        terms: Sequence[Term],
        limit: float,
        decimals: int,
        redo: str,
        *,
        factor: float = 1.0,
        period: float = 0.0,
        name: str = "",
    ) -> Line:
        """A blank that honest work brings within `limit` of zero. With a `period`, whole ones are dropped."""
        label = self.compute(
            name or self.words("control.name", boxes=self.span(self._own_operands(terms))),
            terms,
            Size("", decimals, digits=1),
            op="wrap" if period else "sum",
            factor=factor,
            period=period,
            limit=rounded_up(limit, decimals),
            role="control",
        )
        text = self.words(
            "control.of_angles" if period else "control.line",
            formula=self.formula(label),
            must_be=self.must_be(label),
            redo=redo,
        )
        return Line(text, label)

    def _own_operands(self, terms: Sequence[Term]) -> list[str]:
        own = {label for label in operands(terms) if self.book.home[label] is self}
        return sorted(own or operands(terms), key=split_label)

    def check(self, rows: Sequence[Sequence[Label]], redo: str = "", hand_on: bool = True) -> list[Line]:
        """The control of these blanks, given as they stand in their table. None if there are none."""
        weights = controls.weights_for(rows, self.blanks)
        if not weights:
            return []
        again = [term.scaled(-1) for term in controls.second_way(weights, self.blanks)]
        sums: list[str] = []
        if hand_on and self.form.printing == "epoch":
            again, sums = self._with_sums_handed_on(again)
        terms = controls.first_way(weights) + controls.bracketed(again)
        decimals = max(self.blanks[label].decimals for label in weights)
        draft = Blank("", "", terms, unit="", decimals=decimals)
        redo = redo or self.span(weights)
        if sums:
            redo = self.words("control.and_sums", boxes=redo, sums=", ".join(sums))
        name = self.words("control.name", boxes=self.span(weights))
        limit = controls.rounding_limit(weights, draft, self.blanks)
        return [self.control(terms, limit, decimals, redo, name=name)]

    def check_columns(self, rows: Sequence[Sequence[Label]]) -> list[Line]:
        """A control for each column, which also shows a number that has strayed into another."""
        if len(rows) == 1:
            return self.check(rows)
        lines = []
        for column in zip(*rows, strict=True):
            if any(column):
                redo = self.words("control.own_column", boxes=self.span(column))
                lines += self.check([[label] for label in column], redo if len(rows[0]) > 1 else "")
        return lines

    def _with_sums_handed_on(self, terms: Sequence[Term]) -> tuple[list[Term], list[str]]:
        """Numbers of another sheet are added up there, so that a misread one shows. Also gives those sums."""
        kept = []
        foreign: dict[Sheet, list[Term]] = {}
        for term in terms:
            home = self.book.home[term.sole_operand] if term.sole_operand else self
            if home is not self and home.form.printing == "epoch" and term.coefficient % 1 == 0:
                foreign.setdefault(home, []).append(term)
            else:
                kept.append(term)
        sums = []
        for home, own in foreign.items():
            if len(own) < FEWEST_HANDED_ON:
                kept += own
                continue
            sign = 1 if own[0].coefficient > 0 else -1
            sums.append(home.sum_to_hand_on([term.scaled(sign) for term in own], self.form.code))
            kept.append(multiple(sign, sums[-1]))
        return kept, sums

    def sum_to_hand_on(self, terms: Sequence[Term], receiver: str) -> str:
        """It will stand at the end of this sheet."""
        key = tuple(terms)
        if key not in self._handed_on:
            sizes = [self.size_of(term.plus[0]) for term in terms]
            size = Size("", max(each.decimals for each in sizes), max(each.digits for each in sizes) + 1)
            self._handed_on[key] = self.compute(
                self.words("control.sum_name"), controls.bracketed(terms), size
            )
        self._receivers.setdefault(self._handed_on[key], {})[receiver] = None
        return self._handed_on[key]

    def write_sums_handed_on(self) -> None:
        if self._receivers:
            self.step(self.words("control.hand_on"))
            self.lines(
                [
                    Line(
                        self.words("control.sum", sheets=", ".join(sheets), formula=self.formula(label)),
                        label,
                    )
                    for label, sheets in self._receivers.items()
                ]
            )
