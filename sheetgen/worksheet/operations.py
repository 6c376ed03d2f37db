"""The one table of what a rule can do with its terms, and working blanks by it.

render/formulas.py and templates/check/rules.js have an entry for each of these, and reject any other.
"""

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

from sheetgen.notation import wrap
from sheetgen.worksheet.blank import Blank
from sheetgen.worksheet.rounding import is_change_of_unit
from sheetgen.worksheet.terms import Term, Values

# Beyond this a sum comes from gross slips, and squaring it could overflow.
LARGEST_SUM = 1e30
# Lets a value that equals its limit in decimals pass, though binary fractions put it a hair above.
EQUAL_WITHIN = 1e-9


class UnknownOperation(ValueError):
    def __init__(self, name: str) -> None:
        super().__init__(f"there is no operation '{name}'")


class Operation(NamedTuple):
    """It has either `of_sum`, given `factor` times the sum of the terms, or `of_terms`."""

    of_sum: Callable[[Blank, float], float] | None = None
    of_terms: Callable[[Blank, Values], float | None] | None = None
    function_keys: int = 0  # pressed on a calculator, each counted like a multiplication
    # For a yes-or-no or a rank: by how much a term may change before the answer does.
    margin: Callable[[Blank, Values], float] | None = None


def _radians(blank: Blank, angle: float) -> float:
    return angle * math.tau / blank.period


def _spread(blank: Blank, values: Values) -> float:
    """`factor` times the largest term less the smallest."""
    parts = [term.value(values) for term in blank.terms]
    return blank.factor * (max(parts) - min(parts))


def _excess(blank: Blank, values: Values) -> float:
    """For `within`: how far the worst value is past its limit."""
    parts = [term.value(values) for term in blank.terms]
    pairs = zip(parts[::2], parts[1::2], strict=True)
    return max(abs(value) - max(limit, blank.floor) for value, limit in pairs)


def _within(blank: Blank, values: Values) -> float:
    """1 if each even term is no larger in size than the next term or than `floor`, or else 0."""
    return float(_excess(blank, values) <= EQUAL_WITHIN)


def picked(blank: Blank, values: Values) -> Term | None:
    """The first term chooses among the rest, counting from 0 for `pick` and from 1 for `nth`."""
    selector, *options = blank.terms
    choice = selector.value_if_known(values)
    if choice is None:
        return None
    rank = choice - 1 if blank.op == "nth" else choice
    return options[int(rank)] if rank in range(len(options)) else None


def _pick(blank: Blank, values: Values) -> float | None:
    term = picked(blank, values)
    return None if term is None else term.value(values)


def _first(blank: Blank, values: Values) -> float | None:
    """The first term that has a value."""
    known = (term.value_if_known(values) for term in blank.terms)
    return next((value for value in known if value is not None), None)


def _best(blank: Blank, values: Values) -> float | None:
    """The rank of the largest term, counting from 1, if it reaches `floor`."""
    scores = [term.value_if_known(values) or 0.0 for term in blank.terms]
    return scores.index(max(scores)) + 1.0 if max(scores) >= blank.floor else None


def _largest(blank: Blank, values: Values) -> float:
    """The rank of the first of the largest terms, counting from 1, or 0 if none is above `floor`."""
    parts = [term.value(values) for term in blank.terms]
    return parts.index(max(parts)) + 1.0 if max(parts) > blank.floor + EQUAL_WITHIN else 0.0


def _lead_of_largest(blank: Blank, values: Values) -> float:
    *_, second, first = sorted([blank.floor, *(term.value(values) for term in blank.terms)])
    return first - second


def _above(blank: Blank, values: Values) -> float:
    """How many of the later terms are larger than the first."""
    first, *others = (term.value(values) for term in blank.terms)
    return float(sum(other > first + EQUAL_WITHIN for other in others))


def _nearest_to_first(blank: Blank, values: Values) -> float:
    first, *others = (term.value(values) for term in blank.terms)
    return min(abs(other - first) for other in others)


def _before_zero(terms: Iterable[Term], values: Values) -> list[float] | None:
    """A list that ends with a 0, after which nothing need be known. None if it has no such end."""
    found: list[float] = []
    for term in terms:
        if not (value := term.value(values)):
            return found
        found.append(value)
    return None


def _tally(blank: Blank, values: Values) -> float | None:
    """The sum of the terms before the first 0."""
    listed = _before_zero(blank.terms, values)
    return None if listed is None else sum(listed)


def _absent(blank: Blank, values: Values) -> float | None:
    """1 if the first term is none of the later ones before the first 0, or else 0."""
    listed = _before_zero(blank.terms[1:], values)
    return None if listed is None else float(blank.terms[0].value(values) not in listed)


OPERATIONS = {
    "input": Operation(of_terms=lambda blank, values: None),  # written in, not computed
    "sum": Operation(lambda blank, total: total),
    "wrap": Operation(lambda blank, total: wrap(total, blank.period)),  # within ±period/2
    "turn": Operation(lambda blank, total: total % blank.period),  # within 0 to period
    "sqrt": Operation(lambda blank, total: math.sqrt(max(total, 0.0)), function_keys=1),
    "cos": Operation(lambda blank, total: math.cos(_radians(blank, total)), function_keys=1),
    "sin": Operation(lambda blank, total: math.sin(_radians(blank, total)), function_keys=1),
    "spread": Operation(of_terms=_spread),
    "within": Operation(of_terms=_within, margin=lambda blank, values: abs(_excess(blank, values))),
    "pick": Operation(of_terms=_pick),
    "first": Operation(of_terms=_first),
    "best": Operation(of_terms=_best),
    "nth": Operation(of_terms=_pick),
    "largest": Operation(of_terms=_largest, margin=_lead_of_largest),
    "above": Operation(of_terms=_above, margin=_nearest_to_first),
    "tally": Operation(of_terms=_tally),
    "absent": Operation(of_terms=_absent),
}


def operation_named(name: str) -> Operation:
    if name not in OPERATIONS:
        raise UnknownOperation(name)
    return OPERATIONS[name]


def adds_its_terms(blank: Blank) -> bool:
    return operation_named(blank.op).of_sum is not None


def finish(blank: Blank, total: float) -> float:
    """From the sum of the terms to the value of a blank that adds them."""
    of_sum = operation_named(blank.op).of_sum
    assert of_sum is not None
    return of_sum(blank, total * blank.factor)


def evaluate(blank: Blank, values: Values) -> float | None:
    """Unrounded. None for an input, and where something it needs is missing."""
    operation = operation_named(blank.op)
    try:
        if operation.of_terms:
            return operation.of_terms(blank, values)
        total = 0.0
        for term in blank.terms:
            total += term.value(values)
    except (KeyError, ZeroDivisionError):
        return None
    return finish(blank, total) if abs(total) < LARGEST_SUM else None


def advised(blank: Blank, values: Values) -> float | None:
    return evaluate(blank._replace(op=blank.advice), values) if blank.advice else None


def multiplications(blank: Blank) -> int:
    """Products, quotients and function keys. Moving a decimal point or changing units is free."""
    if blank.op == "input":
        return 0
    count = operation_named(blank.op).function_keys
    if not is_change_of_unit(blank.factor):
        count += 1
    for term in blank.terms:
        count += len(term.times) + len(term.over)
        if abs(term.coefficient) != 1 and (term.plus or term.minus or term.times or term.over):
            count += 1
    return count


def additions(blank: Blank) -> int:
    """Those that go with no product, which the calculator's memory would add by the same key."""
    if not adds_its_terms(blank):
        return 0
    numbers = sum(len(term.plus) + len(term.minus) or 1 for term in blank.terms)
    return max(numbers - multiplications(blank) - 1, 0)


def is_beyond_limit(blank: Blank, value: float) -> bool:
    return blank.limit is not None and abs(value) > blank.limit + 1e-6 * blank.step


def fill(blanks: Iterable[Blank], given: Values, forced: Values | None = None) -> dict[str, float]:
    """Work the blanks in order, as a faultless calculator would.

    `given` supplies the inputs, and any other blank whose own inputs are missing. `forced` overrules a rule.
    """
    values: dict[str, float] = {}
    for blank in blanks:
        value = forced.get(blank.label) if forced else None
        if value is None:
            value = evaluate(blank, values)
        if value is None:
            value = given.get(blank.label)
        if value is None:
            value = advised(blank, values)
        if value is not None:
            values[blank.label] = blank.rounded(value)
    return values
