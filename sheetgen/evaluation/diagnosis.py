"""The likely causes of a slip. Each known kind of mistake predicts a number; those that match are offered."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from sheetgen.evaluation.evaluator import Evaluation
from sheetgen.language import Words
from sheetgen.worksheet.blank import Blank
from sheetgen.worksheet.cells import Box
from sheetgen.worksheet.operations import (
    adds_its_terms,
    evaluate,
    finish,
    operation_named,
    picked,
)
from sheetgen.worksheet.pack import Pack
from sheetgen.worksheet.terms import Term, operands

MOST_CAUSES = 3


class Cause(NamedTuple):
    code: str
    text: str


class Guess(NamedTuple):
    """`rarity` ranks guesses that fit equally: a mistake with many variants fits by chance more often."""

    code: str
    predicted: float
    rarity: float
    fields: Mapping[str, str] = {}
    scale: float = 1.0  # of the tolerance


class Diagnosis:
    def __init__(self, pack: Pack, evaluation: Evaluation, words: Words) -> None:
        self.pack = pack
        self.evaluation = evaluation
        self.words = words
        self.values = evaluation.used

    @cached_property
    def _neighbours(self) -> dict[str, list[str]]:
        """The nearest blanks to the left and right of each wrong one, and the cells above and below."""
        found: dict[str, list[str]] = {}
        forms = self.pack.forms_that_may_hold(self.evaluation.wrong)
        for table in (table for form in forms for page in form.pages for table in page.tables):
            grid = [[cell.label if isinstance(cell, Box) else "" for cell in row.cells] for row in table.rows]
            for depth, row in enumerate(grid):
                for label in self.evaluation.wrong.keys() & set(row):
                    own = [each for each in row if each]
                    column = row.index(label)
                    beside = own[max(own.index(label) - 1, 0) : own.index(label) + 2]
                    around = [other[column] for other in grid[max(depth - 1, 0) : depth + 2]]
                    found[label] = [each for each in (*beside, *around) if each and each != label]
        return found

    def _named(self, label: str) -> str:
        blank = self.pack.blanks[label]
        return f"{blank.name}, {blank.about} ({label})" if blank.about else f"{blank.name} ({label})"

    def _row(self, term: Term) -> dict[str, str]:
        names = operands([term])
        return {"row": self._named(names[0]) if names else self.words("cause.constant")}

    def _of_writing(self, blank: Blank, entered: float, expected: float) -> Iterator[Guess]:
        yield Guess("sign", -expected, 0.0)
        for power in (1, -1, 2, -2, 3, -3, 4, -4):
            if abs(expected) > blank.tolerance and entered:
                yield Guess("decimal", expected * 10.0**power, 0.5 * abs(power), scale=10.0**power + 1)
        # A control's honest value is little but rounding, and a small number's last digit may fall off.
        if abs(expected) <= blank.tolerance:
            yield Guess("decimal", expected * 10, 2.0, scale=11)
        elif not entered:
            yield Guess("decimal", expected / 10, 2.0)
        text = blank.written(entered)
        places = [at for at, letter in enumerate(text) if letter.isdigit()]
        for first, second in pairwise(places):
            if text[first] != text[second]:
                letters = list(text)
                letters[first], letters[second] = letters[second], letters[first]
                yield Guess("digits", entered + expected - _read("".join(letters), blank), 1.5)
        # A swap that brings a zero to the front leaves one digit fewer to see.
        if places and blank.unit != "dms":
            longer = text[: places[0] + 1] + "0" + text[places[0] + 1 :]
            yield Guess("digits", entered + expected - float(longer), 2.0)

    def _of_terms(self, blank: Blank) -> Iterator[Guess]:
        parts = [term.value_if_known(self.values) or 0.0 for term in blank.terms]
        total = sum(parts)
        rarity = 1.0 + len(parts) / 12
        for term, part in zip(blank.terms, parts, strict=True):
            if part:
                yield Guess("skipped", finish(blank, total - part), rarity, self._row(term))
                yield Guess("twice", finish(blank, total + part), rarity + 0.2, self._row(term))
                if len(parts) > 1:
                    yield Guess(
                        "product_sign", finish(blank, total - 2 * part), rarity + 0.1, self._row(term)
                    )
            if term.minus and term.minus[0] in self.values:
                added_instead = 2 * term.coefficient * self.values[term.minus[0]]
                yield Guess("subtracted", finish(blank, total + added_instead), rarity + 0.5)

    def _of_difference(self, blank: Blank, entered: float, expected: float) -> Iterator[Guess]:
        if blank.period and blank.op in ("wrap", "turn"):
            # A whole or half circle, or the other unit's circle, or a hundredth of it.
            for share in (1, 0.5, 0.9, 0.1, 1 / 0.9, 1 / 9, 0.01):
                yield from (Guess("wrapped", expected + sign * share * blank.period, 0.2) for sign in (1, -1))
            yield Guess("wrapped", blank.period - expected, 0.5)
        if (
            len(blank.terms) == 2
            and all(abs(term.coefficient) == 1 or not term.operands for term in blank.terms)
            and blank.terms[1].coefficient < 0
        ):
            parts = [term.value_if_known(self.values) or 0.0 for term in blank.terms]
            yield Guess("subtracted", finish(blank, parts[0] - parts[1]), 0.3)
            yield Guess("subtracted", finish(blank, -parts[0] - parts[1]), 0.4)
            borrows = [blank.step * 10**place for place in range(1, 9)]
            if blank.unit in ("dms", "″"):
                second = 1 / 3600 if blank.unit == "dms" else 1.0
                borrows += [second * each for each in (40, 60, 600, 2400, 3600)]
            yield from (
                Guess("subtracted", expected + sign * borrow, 0.8) for borrow in borrows for sign in (1, -1)
            )

    def _of_neighbours(self, blank: Blank) -> Iterator[Guess]:
        own = set(operands(blank.terms))
        for label in self._neighbours.get(blank.label, []):
            other = self.pack.blanks[label]
            if blank.is_copy and other.is_copy and label in self.values and (source := self._source(other)):
                yield Guess(
                    "miscopied_other",
                    self.values[label],
                    0.2,
                    {"other": source, "source": self._source(blank)},
                )
            shared = own & set(operands(other.terms))
            if other.op == blank.op and adds_its_terms(other) and shared and not blank.is_copy:
                # The neighbour's constants on this sum's own operands, after its own sum brought forward.
                kept = [
                    term
                    for term in blank.terms
                    if term.coefficient == 1 and shared.isdisjoint(operands([term]))
                ]
                taken = [
                    term
                    for term in other.terms
                    if term.coefficient != 1 or not shared.isdisjoint(operands([term]))
                ]
                for terms in ([*kept, *taken], other.terms):
                    if (value := evaluate(blank._replace(terms=terms), self.values)) is not None:
                        yield Guess("neighbour", value, 0.4, {"column": self._named(label)})

    def _source(self, blank: Blank) -> str:
        term = picked(blank, self.values) if blank.op in ("pick", "nth") else blank.terms[0]
        return (term.sole_operand if term else None) or ""

    def causes(self, blank: Blank) -> list[Cause]:
        """The best first, at most three, and none if nothing fits."""
        entered = self.values[blank.label]
        expected, variance = self.evaluation.wrong[blank.label]
        if operation_named(blank.op).margin:
            return []
        guesses = [*self._of_writing(blank, entered, expected), *self._of_neighbours(blank)]
        if adds_its_terms(blank) and not blank.is_copy:
            guesses += [*self._of_terms(blank), *self._of_difference(blank, entered, expected)]
        allowance = self.evaluation.allowance(blank, variance)
        for label, other in self.evaluation.wrong.items() if len(self.evaluation.wrong) < 200 else ():
            between = self.pack.blanks[label]
            slack = self.evaluation.allowance(between, other.variance)
            if label != blank.label and abs(self.values[label] - expected) <= allowance + slack:
                guesses.append(
                    Guess(
                        "exchanged", other.value, -1.0, {"other": self._named(label)}, 1 + slack / allowance
                    )
                )
        # Honest rounding mostly stays within a quarter of the allowance, so a close match counts for more.
        scored = [
            (guess.rarity + ((3 * miss) ** 2 / 2 if allowance > 2 * blank.step else 0.0), guess)
            for guess in guesses
            if (miss := abs(blank.gap(entered, guess.predicted)) / (allowance * guess.scale)) <= 1
        ]
        found = [
            Cause(guess.code, self.words(f"cause.{guess.code}", **guess.fields))
            for _, guess in sorted(scored, key=lambda each: each[0])
        ]
        found = list(dict.fromkeys(found))
        if (
            blank.is_copy
            and self._source(blank) in self.evaluation.entries
            and not any(each.code in ("miscopied_other", "exchanged") for each in found)
        ):
            found = [
                *found[: MOST_CAUSES - 1],
                Cause("miscopied", self.words("cause.miscopied", source=self._source(blank))),
            ]
        return [each._replace(code=each.code.removesuffix("_other")) for each in found[:MOST_CAUSES]]


def _read(text: str, blank: Blank) -> float:
    if blank.unit != "dms":
        return float(text)
    size = sum(float(part) / 60**rank for rank, part in enumerate(text.lstrip("-").split("-")))
    return -size if text.startswith("-") else size
