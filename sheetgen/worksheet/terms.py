"""The products that a rule adds up."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

Label = str | None  # None stands for a value that is always zero, and so has no blank
Values = Mapping[str, float]  # by label


class Term(NamedTuple):
    """coefficient × (the sum of `plus`, less the sum of `minus`) × each of `times` ÷ each of `over`.

    With nothing in `plus` or `minus` the bracket is left out. With `only_if`, the term counts only
    where that blank is ticked.
    """

    coefficient: float
    plus: tuple[str, ...] = ()
    minus: tuple[str, ...] = ()
    times: tuple[str, ...] = ()
    over: tuple[str, ...] = ()
    only_if: str = ""

    @property
    def operands(self) -> tuple[str, ...]:
        named = self.plus + self.minus + self.times + self.over
        return (*named, self.only_if) if self.only_if else named

    @property
    def sole_operand(self) -> Label:
        """The blank, if the term is just a multiple of one."""
        return self.plus[0] if len(self.plus) == 1 and len(self.operands) == 1 else None

    def value(self, values: Values) -> float:
        """Raises KeyError if an operand has no value, and ZeroDivisionError."""
        coefficient, plus, minus, times, over, only_if = self
        if only_if and not values[only_if]:
            return 0.0
        for label in times:
            coefficient *= values[label]
        for label in over:
            coefficient /= values[label]
        if not plus and not minus:
            return coefficient
        bracket = 0.0
        for label in plus:
            bracket += values[label]
        for label in minus:
            bracket -= values[label]
        return coefficient * bracket

    def value_if_known(self, values: Values) -> float | None:
        try:
            return self.value(values)
        except (KeyError, ZeroDivisionError):
            return None

    def scaled(self, factor: float) -> "Term":
        return self._replace(coefficient=factor * self.coefficient)


def operands(terms: Iterable[Term]) -> list[str]:
    return [label for term in terms for label in term.operands]


def multiple(coefficient: float, label: str) -> Term:
    return Term(coefficient, (label,))


def product(coefficient: float, first: str, second: str) -> Term:
    return Term(coefficient, (first,), times=(second,))


def quotient(dividend: str, divisor: str) -> Term:
    return Term(1, (dividend,), over=(divisor,))


def difference(coefficient: float, plus: Label, minus: Label = None) -> list[Term]:
    """coefficient × (plus − minus) as a list of one term, or of none where that is always zero."""
    if not coefficient:
        return []
    if plus is None:
        return [] if minus is None else [multiple(-coefficient, minus)]
    return [multiple(coefficient, plus) if minus is None else Term(coefficient, (plus,), (minus,))]


def total(labels: Iterable[Label], sign: int = 1) -> list[Term]:
    return [multiple(sign, label) for label in labels if label]
