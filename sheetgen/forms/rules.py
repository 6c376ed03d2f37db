"""A blank and its rule. Nothing here knows geodesy, and nothing imports numpy.

A rule is a list of terms and an operation on them. A term is a coefficient followed by operands, read from
left to right: `"A.1"` adds that blank, `"-A.1"` subtracts it, `"*A.1"` multiplies by it, `"/A.1"` divides by
it and `"?A.1"` keeps the term only if that blank is ticked. A term with nothing to add is its coefficient.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from sheetgen.notation import fixed, round_half_up, sexagesimal, wrap

Term = Sequence[Any]
OPERATORS = "-*/?"
SUMS = ("sum", "wrap", "turn", "sqrt", "cos", "sin")
# Honest rounding exceeds this many of its standard deviations once in about 25 million sums.
ROUNDING_SIGMAS = 5.5


class Blank(NamedTuple):
    """`op` is one of:

    input           written in, not computed. With `advice`, that operation on `terms` proposes a value
    sum             `factor` times the sum of the terms
    wrap, turn      that sum within ±period/2, or within 0 to period
    sqrt, cos, sin  of that sum; a full circle is `period`
    spread          `factor` times the largest term less the smallest
    within          1 if each even term is no larger in size than the next term or than `floor`, or else 0
    pick            the first term chooses among the rest, counting from 0
    first           the first term that has a value
    best            the rank of the largest term, counting from 1, if it reaches `floor`
    """

    label: str
    name: str
    terms: Sequence[Term] = ()
    op: str = "sum"
    unit: str = "mm"
    decimals: int = 3  # for the unit "dms", of the seconds
    tolerance: float = 0.0
    digits: int = 2  # before the decimal mark, in the largest likely value
    factor: float = 1.0
    period: float = 0.0
    floor: float = 0.0
    limit: float | None = None  # the largest size it should have
    role: str = ""  # control, test, tick, choice, stage or result
    advice: str = ""

    @property
    def step(self) -> float:
        """One unit of its last written digit."""
        return 10.0**-self.decimals / (3600 if self.unit == "dms" else 1)

    def rounded(self, value: float) -> float:
        if self.unit == "dms":
            return round_half_up(value * 3600, self.decimals) / 3600
        return round_half_up(value, self.decimals)

    def written(self, value: float) -> str:
        return sexagesimal(value, self.decimals) if self.unit == "dms" else fixed(value, self.decimals)

    def gap(self, first: float, second: float) -> float:
        """A reading is the same a full circle further on."""
        return wrap(first - second, self.period) if self.op == "turn" else first - second

    @property
    def rounding_sigma(self) -> float:
        """The standard deviation of honest hand work, from `tolerance` and how
        `rounding_allowance` sets it.
        """
        steps = self.tolerance / self.step
        return self.step * math.sqrt(max(steps / 6, (steps / ROUNDING_SIGMAS) ** 2) + 1 / 12)


def operands(terms: Iterable[Term]) -> list[str]:
    return [operand.lstrip(OPERATORS) for term in terms for operand in term[1:]]


def is_copy(blank: Blank) -> bool:
    single = len(blank.terms) == 1 and list(blank.terms[0][:1]) == [1] and len(blank.terms[0]) == 2
    return blank.op in ("first", "pick") or (blank.op == "sum" and blank.factor == 1 and single)


def term_value(term: Term, values: Mapping[str, float]) -> float:
    """Raises KeyError if an operand has no value, and ZeroDivisionError."""
    if len(term) > 1 and term[-1][0] == "?" and not values[term[-1][1:]]:
        return 0.0
    total, scale, added = 0.0, term[0], False
    for operand in term[1:]:
        sign = operand[0]
        if sign == "*":
            scale *= values[operand[1:]]
        elif sign == "/":
            scale /= values[operand[1:]]
        elif sign != "?":
            total, added = total - values[operand[1:]] if sign == "-" else total + values[operand], True
    return scale * total if added else scale


def finish(blank: Blank, total: float) -> float:
    """From the sum of the terms to the blank's value."""
    total *= blank.factor
    if blank.op == "sum":
        return total
    if blank.op == "wrap":
        return wrap(total, blank.period)
    if blank.op == "turn":
        return total % blank.period
    if blank.op == "sqrt":
        return math.sqrt(max(total, 0.0))
    return (math.cos if blank.op == "cos" else math.sin)(total * math.tau / blank.period)


def available(term: Term, values: Mapping[str, float]) -> float | None:
    try:
        return term_value(term, values)
    except (KeyError, ZeroDivisionError):
        return None


def evaluate(blank: Blank, values: Mapping[str, float]) -> float | None:
    """Unrounded. None for an input, and where something it needs is missing."""
    op, terms = blank.op, blank.terms
    try:
        if op in SUMS:
            total = 0.0
            for term in terms:
                try:
                    coefficient, label = term  # the commonest term by far, worked here to spare a call
                    total += coefficient * values[label]
                except (ValueError, KeyError):
                    total += term_value(term, values)
            return finish(blank, total) if abs(total) < 1e30 else None
        if op == "pick":
            choice = term_value(terms[0], values)
            return term_value(terms[int(choice) + 1], values) if choice in range(len(terms) - 1) else None
        if op == "first":
            return next((value for term in terms if (value := available(term, values)) is not None), None)
        if op == "best":
            scores = [available(term, values) or 0.0 for term in terms]
            return scores.index(max(scores)) + 1.0 if max(scores) >= blank.floor else None
        if op == "input":
            return None
        parts = [term_value(term, values) for term in terms]
    except (KeyError, ZeroDivisionError):
        return None
    if op == "spread":
        return blank.factor * (max(parts) - min(parts))
    return float(excess(blank, parts) <= 1e-9)


def excess(blank: Blank, parts: Sequence[float]) -> float:
    """For `within`: how far the worst value is past its limit."""
    return max(
        abs(value) - max(limit, blank.floor) for value, limit in zip(parts[::2], parts[1::2], strict=True)
    )


def advised(blank: Blank, values: Mapping[str, float]) -> float | None:
    return evaluate(blank._replace(op=blank.advice), values) if blank.advice else None


def multiplications(blank: Blank) -> int:
    """Products, quotients and function keys. Moving a decimal point or changing units is free."""
    if blank.op == "input":
        return 0
    count = (blank.op in ("sqrt", "cos", "sin")) + (not is_change_of_unit(blank.factor))
    for coefficient, *names in blank.terms:
        signs = [name[0] for name in names if name[0] != "?"]
        count += (bool(signs) and abs(coefficient) != 1) + signs.count("*") + signs.count("/")
    return count


def is_change_of_unit(factor: float) -> bool:
    return factor in (3600, 1 / 3600) or math.log10(abs(factor)) % 1 == 0


def rounding_allowance(roundings: int) -> float:
    """In last digits, for a sum of so many rounded products: the worst case, or a bound that chance keeps."""
    return max(0.5, min(roundings / 2, ROUNDING_SIGMAS * math.sqrt(roundings / 12) + 0.5))


def fill(
    blanks: Iterable[Blank], given: Mapping[str, float], forced: Mapping[str, float] | None = None
) -> dict[str, float]:
    """Work the blanks in order, as a faultless calculator would.

    `given` supplies the inputs, and any other blank whose own inputs are missing. `forced` overrules a rule.
    """
    values: dict[str, float] = {}
    for blank in blanks:
        value = forced.get(blank.label) if forced else None
        for source in (evaluate, lambda each, _: given.get(each.label), advised):
            value = source(blank, values) if value is None else value
        if value is not None:
            values[blank.label] = blank.rounded(value)
    return values
