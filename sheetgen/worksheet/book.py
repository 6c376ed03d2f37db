"""The forms of one pack while they are being written, and a pen for each."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from sheetgen.language import Words
from sheetgen.notation import decimals_used
from sheetgen.worksheet.blank import Blank, Role, Shift, Size
from sheetgen.worksheet.cells import Box
from sheetgen.worksheet.flow import Flow
from sheetgen.worksheet.measures import Paper
from sheetgen.worksheet.operations import adds_its_terms, operation_named
from sheetgen.worksheet.pages import Form, Printing
from sheetgen.worksheet.prose import wrapped
from sheetgen.worksheet.rounding import is_change_of_unit, rounded_up, rounding_allowance
from sheetgen.worksheet.sources import Source
from sheetgen.worksheet.terms import Label, Term, multiple


class Advice(NamedTuple):
    """The rule that proposes a value for an input."""

    op: str = ""
    terms: Sequence[Term] = ()
    floor: float = 0.0


NO_ADVICE = Advice()


def _is_fraction(steps: float) -> bool:
    return abs(steps - round(steps)) > 1e-9 or not round(steps)


class Book:
    def __init__(self, words: Words, paper: Paper) -> None:
        self.words = words
        self.paper = paper
        self.blanks: dict[str, Blank] = {}  # in working order
        self.forms: list[Form] = []
        self.inputs: dict[str, Source] = {}  # by label
        self.codes: dict[str, str] = {}  # of the form that each blank stands on, by label
        self.counts: Counter[str] = Counter()  # of blanks, by the forms' code

    def sheet(
        self,
        code: str,
        title: str,
        note: str = "",
        printing: Printing = "epoch",
        round: int = 0,
        calculator: int = 0,
        is_reference: bool = False,
    ) -> "Sheet":
        name = f"{code}-{calculator}" if calculator else code
        form = Form(
            name, code, title, printing, round, calculator, wrapped(note, self.paper), [], is_reference
        )
        self.forms.append(form)
        return Sheet(self, form)


class Sheet(Flow):
    """Makes the blanks of one form. They must be made in the order in which they are worked."""

    def __init__(self, book: Book, form: Form) -> None:
        super().__init__(form, book.paper, book.blanks)
        self.book = book
        self.words = book.words

    def _add(self, blank: Blank) -> str:
        operation_named(blank.advice or blank.op)
        code = self.form.code
        self.book.counts[code] += 1
        label = f"{code}.{self.book.counts[code]}"  # the dot keeps it apart from a point's id, such as T12
        self.book.blanks[label] = blank._replace(label=label)
        self.book.codes[label] = code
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
    ) -> str:
        blank = Blank.of_size(size)._replace(name=name, op="input", role=role, limit=limit)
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
    ) -> str:
        """The tolerance allows for a calculator who rounds every product to the blank's own decimals."""
        blank = Blank.of_size(size)._replace(
            name=name,
            terms=terms,
            op=op,
            factor=factor,
            period=period,
            floor=floor,
            limit=limit,
            role=role,
            shift=shift,
        )
        roundings = sum(self._roundings(term, blank) for term in terms) if adds_its_terms(blank) else 0
        steps = rounding_allowance(roundings)
        is_rounded_again = operation_named(op).function_keys or not is_change_of_unit(factor)
        if roundings and is_rounded_again:
            steps += 0.5
        return self._add(blank._replace(tolerance=float(f"{steps * blank.step:.4g}")))

    def _roundings(self, term: Term, blank: Blank) -> int:
        """How many products the term has with more decimals than the blank."""
        added = term.plus + term.minus
        scale = term.coefficient * blank.factor
        if not added:
            return int(decimals_used(scale / blank.step, 3) > 0)
        if term.times or term.over:
            return len(added)
        return sum(_is_fraction(scale * self.blanks[label].step / blank.step) for label in added)

    def size_of(self, label: str) -> Size:
        return self.blanks[label].size

    def copy_of(self, label: str, role: Role = "") -> str:
        return self.compute(self.blanks[label].name, [multiple(1, label)], self.size_of(label), role=role)

    def copy(self, label: Label, role: Role = "") -> Label:
        """A value that is always zero needs no copy."""
        return self.copy_of(label, role) if label else None

    def control(self, name: str, terms: Sequence[Term], limit: float, decimals: int) -> str:
        """A blank that honest work brings within `limit` of zero."""
        size = Size("", decimals, digits=1)
        return self.compute(name, terms, size, limit=rounded_up(limit, decimals), role="control")

    def limit_text(self, label: str) -> str:
        blank = self.blanks[label]
        return "±" + self.words.number(blank.limit or 0.0, blank.decimals)

    def copies(self, labels: Iterable[Label], caption: bool = True) -> dict[str, str]:
        """A table into which numbers from other sheets are copied. Gives each one's copy."""
        copied = {label: self.copy_of(label) for label in dict.fromkeys(labels) if label}
        if copied and caption:
            self.caption(self.words("common.copy_first"), bold=False)
        rows = [(self.blanks[label].name, f"←{label}", Box(copy)) for label, copy in copied.items()]
        self.packed(["", "", ""], rows)
        return copied
