"""The forms of one pack while they are being written, and a pen for each."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

from sheetgen.forms import layout
from sheetgen.forms.flow import Flow
from sheetgen.forms.layout import Entry, Form, Paper
from sheetgen.forms.prose import wrapped
from sheetgen.forms.rules import SUMS, Blank, Term, is_change_of_unit, rounding_allowance
from sheetgen.language import Words
from sheetgen.notation import decimals_used

Label = str | None  # None stands for a value that is always zero
WHOLE_NUMBER: dict[str, Any] = {"unit": "", "decimals": 0}


def product(coefficient: float, plus: Label, minus: Label = None) -> list[Term]:
    """coefficient·(plus − minus) as a list of one term, or of none where that is always zero."""
    if not coefficient or (plus is None and minus is None):
        return []
    if plus is None:
        return [[-coefficient, minus]]
    return [[coefficient, plus] if minus is None else [coefficient, plus, f"-{minus}"]]


def total(labels: Iterable[Label], sign: int = 1) -> list[Term]:
    return [[sign, label] for label in labels if label]


def cell(label: Label) -> Entry:
    return (label,) if label else layout.DOT


def rounded_up(value: float, decimals: int) -> float:
    return math.ceil(value * 10**decimals - 1e-6) / 10**decimals


def _is_fraction(steps: float) -> bool:
    return abs(steps - round(steps)) > 1e-9 or not round(steps)


class Book:
    def __init__(self, words: Words, paper: Paper) -> None:
        self.words, self.paper = words, paper
        self.blanks: dict[str, Blank] = {}  # in working order
        self.forms: list[Form] = []
        self.inputs: dict[str, list[Any]] = {}  # what an epoch supplies, by label
        self.counts: Counter[str] = Counter()

    def sheet(
        self,
        code: str,
        title: str,
        note: str = "",
        printing: str = "epoch",
        round: int = 0,
        calculator: int = 0,
    ) -> "Sheet":
        form: Form = {
            "id": f"{code}-{calculator}" if calculator else code,
            "code": code,
            "title": title,
            "printing": printing,
            "round": round,
            "calculator": calculator,
            "note": wrapped(note, self.paper),
            "pages": [],
        }
        self.forms.append(form)
        return Sheet(self, form)


class Sheet(Flow):
    """Makes the blanks of one form. They must be made in the order in which they are worked."""

    def __init__(self, book: Book, form: Form) -> None:
        super().__init__(form, book.paper, book.blanks)
        self.book, self.words = book, book.words

    def _add(self, name: str, **fields: Any) -> str:
        code = self.form["code"]
        self.book.counts[code] += 1
        label = f"{code}.{self.book.counts[code]}"  # the dot keeps it apart from a point's id, such as T12
        self.book.blanks[label] = Blank(label, name, **fields)
        return label

    def input(self, name: str, source: Sequence[Any], **fields: Any) -> str:
        label = self._add(name, op="input", **fields)
        self.book.inputs[label] = list(source)
        return label

    def compute(self, name: str, terms: Sequence[Term], **fields: Any) -> str:
        """The tolerance allows for a calculator who rounds every product to the blank's own decimals."""
        draft = Blank("", name, terms=terms, **fields)
        roundings = sum(self._roundings(term, draft) for term in terms) if draft.op in SUMS else 0
        steps = rounding_allowance(roundings)
        if roundings and (draft.op not in ("sum", "wrap", "turn") or not is_change_of_unit(draft.factor)):
            steps += 0.5
        return self._add(name, terms=terms, tolerance=float(f"{steps * draft.step:.4g}"), **fields)

    def _roundings(self, term: Term, blank: Blank) -> int:
        if len(term) == 2 and term[1] in self.blanks:  # the commonest term by far
            return _is_fraction(term[0] * blank.factor * self.blanks[term[1]].step / blank.step)
        added = [name for name in term[1:] if name[0] not in "*/?"]
        if not added:
            return int(decimals_used(term[0] * blank.factor / blank.step, 3) > 0)
        if any(name[0] in "*/" for name in term[1:]):
            return len(added)
        steps = [term[0] * blank.factor * self.blanks[name.lstrip("-")].step / blank.step for name in added]
        return sum(map(_is_fraction, steps))

    def like(self, label: str, name: str, terms: Sequence[Term], **fields: Any) -> str:
        """A blank with the unit and size of another."""
        model = self.blanks[label]
        return self.compute(
            name, terms, **({"unit": model.unit, "decimals": model.decimals, "digits": model.digits} | fields)
        )

    def copy(self, label: Label, **fields: Any) -> Label:
        return label and self.like(label, self.blanks[label].name, [[1, label]], **fields)

    def control(self, name: str, terms: Sequence[Term], limit: float, decimals: int, unit: str = "") -> str:
        """A blank that honest work brings within `limit` of zero."""
        limit = rounded_up(limit, decimals)
        return self.compute(name, terms, unit=unit, decimals=decimals, digits=1, limit=limit, role="control")

    def limit_text(self, label: str) -> str:
        blank = self.blanks[label]
        return "±" + self.words.number(blank.limit or 0.0, blank.decimals)

    def copies(self, labels: Iterable[Label], caption: bool = True) -> dict[str, str]:
        """A table into which numbers from other sheets are copied. Gives each one's copy."""
        copied = {label: self.copy(label) or "" for label in dict.fromkeys(labels) if label}
        if copied and caption:
            self.caption(self.words("common.copy_first"), bold=False)
        self.packed(
            ["", "", ""], [[self.blanks[label].name, f"←{label}", (copy,)] for label, copy in copied.items()]
        )
        return copied
