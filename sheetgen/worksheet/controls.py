"""The control of a block of sums, derived from their own rules.

Each blank of the block is a sum of products, so their total can be worked a second way: gather the
constants of each operand first, and multiply once. The two ways differ only by rounding. The blanks are
added with alternating signs, as a plain total would not show two of them exchanged.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from statistics import fmean

from sheetgen.worksheet.blank import Blank
from sheetgen.worksheet.rounding import ROUNDING_SIGMAS, VARIANCE_OF_ONE_ROUNDING, roundings_in
from sheetgen.worksheet.terms import Label, Term, multiple, operands

Weights = dict[str, float]  # by label
# Sums of printed constants are exact to this many decimals, and what lies beyond is binary noise.
EXACT_DECIMALS = 9
# An operand is part of the block's common formula if at least this share of the blanks uses it.
COMMON_SHARE = 0.25
# With less than this share of a typical term left in the control, a misreading of 0.2 mm could hide.
NEARLY_CANCELLED = 0.1


def _rule(blank: Blank) -> Sequence[Term]:
    """A copy with spare sources is controlled against the usual one."""
    return blank.terms[:1] if blank.op == "first" else blank.terms


def gathered(terms: Iterable[Term]) -> list[Term]:
    """With brackets multiplied out and like terms added. Those that cancel are left out."""
    coefficients: dict[Term, float] = defaultdict(float)
    for term in terms:
        bare = term._replace(coefficient=1, plus=(), minus=())
        if not term.plus and not term.minus:
            coefficients[bare] += term.coefficient
        for labels, sign in ((term.plus, 1), (term.minus, -1)):
            for label in labels:
                coefficients[bare._replace(plus=(label,))] += sign * term.coefficient
    exact = {bare: round(value, EXACT_DECIMALS) for bare, value in coefficients.items()}
    return [bare._replace(coefficient=value) for bare, value in exact.items() if value]


def bracketed(terms: Sequence[Term]) -> list[Term]:
    """Multiples of single blanks by the same whole number are added first, and multiplied once."""
    kept = []
    alike: dict[float, list[Term]] = defaultdict(list)
    for term in terms:
        size = abs(term.coefficient)
        if term.sole_operand and size > 1 and size % 1 == 0:
            alike[size].append(term)
        else:
            kept.append(term)
    for first, *others in alike.values():
        same = [term.plus[0] for term in others if term.coefficient == first.coefficient]
        opposite = [term.plus[0] for term in others if term.coefficient != first.coefficient]
        kept.append(Term(first.coefficient, (*first.plus, *same), tuple(opposite)))
    return kept


def second_way(weights: Weights, blanks: Mapping[str, Blank]) -> list[Term]:
    """The weighted total of the blanks, from their operands."""
    return gathered(
        term.scaled(weight * blanks[label].factor)
        for label, weight in weights.items()
        for term in _rule(blanks[label])
    )


def alternating(rows: Sequence[Sequence[Label]]) -> Weights:
    """Signs like a chessboard's squares, so that neighbours in a row or a column differ."""
    return {
        label: -1 if (row + column) % 2 else 1
        for row, labels in enumerate(filter(any, rows))
        for column, label in enumerate(labels)
        if label
    }


def weights_for(rows: Sequence[Sequence[Label]], blanks: Mapping[str, Blank]) -> Weights:
    """Alternating signs. A quotient is multiplied back, and no common operand is allowed to cancel.

    If it did, a calculator who misread its sign in every line would pass. One line then counts twice.
    """
    weights = {label: sign / blanks[label].factor for label, sign in alternating(rows).items()}
    weights = {label: round(weight, EXACT_DECIMALS) for label, weight in weights.items()}
    rules = {label: _rule(blanks[label]) for label in weights}
    uses = Counter(operand for terms in rules.values() for operand in dict.fromkeys(operands(terms)))
    common = [operand for operand, count in uses.items() if count >= max(2, COMMON_SHARE * len(weights))]
    expanded = {label: gathered(terms) for label, terms in rules.items()} if common else {}
    for operand in common:
        parts = {
            label: [term for term in terms if operand in term.operands] for label, terms in expanded.items()
        }
        _keep_from_cancelling(weights, parts)
    # The same goes for the term that stands in one place in every line, whatever its operands.
    for place in range(max(map(len, rules.values()), default=0) if len(rules) > 1 else 0):
        _keep_from_cancelling(weights, {label: terms[place : place + 1] for label, terms in rules.items()})
    return weights


def _keep_from_cancelling(weights: Weights, parts: Mapping[str, Sequence[Term]]) -> None:
    """`parts` are some terms of each blank. If they nearly cancel, the last of those blanks counts twice."""
    weighted = {
        label: [term.scaled(weights[label]) for term in terms] for label, terms in parts.items() if terms
    }
    every = [term for terms in weighted.values() for term in terms]
    left = sum(abs(term.coefficient) for term in gathered(every))
    if every and left < NEARLY_CANCELLED * fmean(abs(term.coefficient) for term in every):
        weights[next(reversed(weighted))] *= 2


def first_way(weights: Weights) -> list[Term]:
    return [multiple(weight, label) for label, weight in weights.items()]


def rounding_limit(weights: Weights, control: Blank, blanks: Mapping[str, Blank]) -> float:
    """How far honest rounding may take the control from zero, in its own unit.

    A calculator may round every product, and each sum once more. The same product in two lines is rounded
    the same way in both, so such errors are added before they are squared. The limit is the worst case or
    ROUNDING_SIGMAS standard deviations, whichever is less.
    """
    variance = 0.0
    worst = 0.0
    repeated: dict[tuple[Term, float], float] = defaultdict(float)
    for blank, weight in (*((blanks[label], weight) for label, weight in weights.items()), (control, 1)):
        counts = {term: roundings_in(term, blank, blanks) for term in _rule(blank)}
        if not any(counts.values()):
            continue
        step = abs(weight) * blank.step
        of_sum = 1 if len(counts) > 1 else 0
        worst += step * (sum(counts.values()) + of_sum) / 2
        variance += of_sum * step**2 * VARIANCE_OF_ONE_ROUNDING
        for term, count in counts.items():
            product = term._replace(coefficient=abs(term.coefficient))
            repeated[product, blank.step] += math.copysign(step, weight * term.coefficient) * math.sqrt(count)
    variance += sum(error**2 for error in repeated.values()) * VARIANCE_OF_ONE_ROUNDING
    return min(worst, ROUNDING_SIGMAS * math.sqrt(variance))
