"""Simulated hand calculators. They work in decimal arithmetic from the pack's printed constants alone,
with their own reading of the rules, and can be made to slip."""

import math
from contextlib import suppress
from decimal import ROUND_HALF_EVEN, ROUND_HALF_UP, Decimal
from functools import lru_cache
from itertools import pairwise

from sheetgen.worksheet.cells import Box
from sheetgen.worksheet.pages import Table
from sheetgen.worksheet.sources import AcceptedPair, ChosenSheet

# Whether each product is rounded, and the rule for halves.
HABITS = [(rounds, halves) for rounds in (False, True) for halves in (ROUND_HALF_UP, ROUND_HALF_EVEN)]


@lru_cache(maxsize=2**16, typed=True)
def exact(number):
    return Decimal(repr(number))


def crew_path(pack, inputs, more_pairs=()):
    """The blanks of the epoch's sheets, of sheet Q, and of the pairs' sheets that the inputs choose."""
    chosen = (
        label for label, source in pack.inputs.items() if isinstance(source, AcceptedPair | ChosenSheet)
    )
    numbers = {int(inputs[label]) for label in chosen}
    references = [form for form in pack.forms if form.is_reference]
    forms = [form for form in pack.forms if form.printing == "epoch" or form.code == "Q"]
    forms += [references[number - 1] for number in {*numbers, *more_pairs} if number]
    labels = {label for form in forms for label in form.labels()}
    return [blank for blank in pack.blanks.values() if blank.label in labels]


class LeftEmpty(Exception):
    """The sheet says to skip this blank, or to stop."""


class Calculator:
    def __init__(self, rounds_products=False, halves=ROUND_HALF_UP):
        self.rounds_products, self.halves = rounds_products, halves

    def write(self, blank, value):
        scale = 3600 if blank.unit == "dms" else 1
        return (value * scale).quantize(Decimal(1).scaleb(-blank.decimals), self.halves) / scale

    def product(self, term, written):
        if term.only_if and not written[term.only_if]:
            return Decimal(0)
        added = [written[label] for label in term.plus] + [-written[label] for label in term.minus]
        value = exact(term.coefficient) * (sum(added) if added else 1)
        for label in term.times:
            value *= written[label]
        for label in term.over:
            value /= written[label]
        return value

    def work(self, blank, written, terms=None):
        terms = blank.terms if terms is None else terms
        if blank.op == "pick":
            return self.write(blank, self.product(terms[1 + int(written[terms[0].plus[0]])], written))
        if blank.op == "nth":
            number = int(written[terms[0].plus[0]])
            if not 0 < number < len(terms):
                raise LeftEmpty
            return self.write(blank, self.product(terms[number], written))
        if blank.op == "first":
            return self.write(blank, written[terms[0].plus[0]])
        if blank.op == "tally":
            return sum(self.named(terms, written), Decimal(0))
        parts = [self.product(term, written) for term in terms]
        if blank.op == "largest":
            return Decimal(parts.index(max(parts)) + 1 if max(parts) > exact(blank.floor) else 0)
        if blank.op == "above":
            return Decimal(sum(part > parts[0] for part in parts[1:]))
        if blank.op == "within":
            pairs = zip(parts[::2], parts[1::2], strict=True)
            return Decimal(all(abs(value) <= max(limit, exact(blank.floor)) for value, limit in pairs))
        if self.rounds_products and blank.factor == 1 and blank.op in ("sum", "turn"):
            parts = [self.write(blank, part) for part in parts]
        total = (max(parts) - min(parts) if blank.op == "spread" else sum(parts, Decimal(0))) * exact(
            blank.factor
        )
        period = exact(blank.period)
        if blank.op in ("wrap", "turn"):
            total -= period * math.floor(total / period + (Decimal("0.5") if blank.op == "wrap" else 0))
        elif blank.op == "sqrt":
            total = max(total, Decimal(0)).sqrt()
        elif blank.op in ("cos", "sin"):
            total = exact(getattr(math, blank.op)(float(total / period) * math.tau))
        return self.write(blank, total)

    def named(self, terms, written):
        numbers = []
        for term in terms:
            if not written[term.plus[0]]:
                return numbers
            numbers.append(written[term.plus[0]])
        raise LeftEmpty

    def decide(self, blank, written, inputs):
        if blank.advice == "absent" and blank.label not in inputs:
            return Decimal(blank.terms[0].coefficient not in self.named(blank.terms[1:], written))
        return self.write(blank, exact(float(inputs[blank.label])))

    def fill(self, blanks, inputs, forced=None):
        """`forced` gives slipped values, from which the calculator works on in good faith.

        Ticks that `inputs` lacks follow their own sheet P. A blank that needs an empty one stays empty.
        """
        written = {}
        for blank in blanks:
            with suppress(LeftEmpty, KeyError):
                if forced and blank.label in forced:
                    written[blank.label] = forced[blank.label]
                elif blank.op == "input":
                    written[blank.label] = self.decide(blank, written, inputs)
                else:
                    written[blank.label] = self.work(blank, written)
        return written


def as_floats(written):
    return {label: float(value) for label, value in written.items()}


class Slips:
    """Makes each kind of slip at a blank where it can happen. A maker gives {label: wrong value} or None."""

    KINDS = (
        "sign",
        "digits",
        "decimal",
        "skipped",
        "twice",
        "product_sign",
        "neighbour",
        "exchanged",
        "miscopied",
        "subtracted",
        "wrapped",
    )

    def __init__(self, pack, blanks, chance):
        self.chance = chance
        self.blanks = [
            each
            for each in blanks
            if each.op in ("sum", "wrap", "turn", "sqrt") and each.decimals and each.unit != "dms"
        ]
        by_label = {blank.label: blank for blank in self.blanks}
        self.beside, self.below = {}, {}
        for table in (
            part
            for form in pack.forms
            for page in form.pages
            for part in page.parts
            if isinstance(part, Table)
        ):
            grid = [
                [by_label.get(cell.label) if isinstance(cell, Box) else None for cell in row.cells]
                for row in table.rows
            ]
            for row, next_row in zip(grid, [*grid[1:], []], strict=True):
                for blank, other in pairwise(row):
                    if (
                        blank
                        and other
                        and self._operands(blank) & self._operands(other)
                        and len(blank.terms) > 1
                    ):
                        self.beside[blank.label] = other
                self.below.update(
                    (blank.label, other)
                    for blank, other in zip(row, next_row, strict=False)
                    if blank and other
                )

    @staticmethod
    def _operands(blank):
        return {name for term in blank.terms for name in term.operands}

    def make(self, kind, calculator, written):
        """A slip larger than twice the tolerance at every blank that it touches."""
        by_label = {blank.label: blank for blank in self.blanks}
        while True:
            blank = self.chance.choice(self.blanks)
            made = getattr(self, f"_{kind}")(blank, calculator, written)
            forced = made if isinstance(made, dict) or made is None else {blank.label: made}
            if forced and all(
                abs(by_label[label].gap(float(value), float(written[label])))
                > 2 * by_label[label].tolerance + 1e-9
                for label, value in forced.items()
            ):
                return forced

    def _sign(self, blank, calculator, written):
        return -written[blank.label]

    def _decimal(self, blank, calculator, written):
        return calculator.write(blank, written[blank.label].scaleb(self.chance.choice((1, -1))))

    def _digits(self, blank, calculator, written):
        letters = list(f"{written[blank.label]:f}")
        places = [at for at, letter in enumerate(letters) if letter.isdigit()]
        rank = self.chance.randrange(len(places) - 1) if len(places) > 1 else None
        if rank is None:
            return None
        first, second = places[rank], places[rank + 1]
        letters[first], letters[second] = letters[second], letters[first]
        return Decimal("".join(letters))

    def _with_one_term_times(self, times, blank, calculator, written):
        if len(blank.terms) < 3:
            return None
        terms = list(blank.terms)
        at = self.chance.randrange(len(terms))
        terms[at] = terms[at].scaled(times)
        return calculator.work(blank, written, terms)

    def _skipped(self, *where):
        return self._with_one_term_times(0, *where)

    def _twice(self, *where):
        return self._with_one_term_times(2, *where)

    def _product_sign(self, *where):
        return self._with_one_term_times(-1, *where)

    def _neighbour(self, blank, calculator, written):
        other = self.beside.get(blank.label)
        if other is None or "control" in (blank.role, other.role):
            return None
        # Its own first term stays where that is a number brought forward or copied, not a product.
        carries = blank.terms[0].coefficient == 1 and other.terms[0].coefficient == 1
        return calculator.work(blank, written, [blank.terms[0], *other.terms[1:]] if carries else other.terms)

    def _exchanged(self, blank, calculator, written):
        other = self.beside.get(blank.label)
        if other is None or blank.label in self._operands(other):
            return None
        return {blank.label: written[other.label], other.label: written[blank.label]}

    def _miscopied(self, blank, calculator, written):
        if blank.op != "sum" or not blank.is_copy:
            return None
        other = self.below.get(blank.label)
        if other is not None and len(other.terms) == 1 and self.chance.random() < 0.5:
            return written[other.label]
        return written[blank.label] + self.chance.choice((-5, -3, 3, 5)) * Decimal(1).scaleb(
            self.chance.randrange(3) - blank.decimals
        )

    def _subtracted(self, blank, calculator, written):
        if not blank.period or len(blank.terms) != 2:
            return None
        if self.chance.random() < 0.3:
            return calculator.work(blank, written, [blank.terms[0], blank.terms[1].scaled(-1)])
        return written[blank.label] + Decimal(1).scaleb(self.chance.randrange(1, 4) - blank.decimals)

    def _wrapped(self, blank, calculator, written):
        if not blank.period:
            return None
        # A forgotten circle, or one of 360 in place of 400.
        return written[blank.label] + exact(blank.period) * self.chance.choice((1, -1)) / (
            1 if blank.op == "wrap" else 10
        )
