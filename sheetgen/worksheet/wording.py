"""A rule as the calculator reads it: a formula in the labels of the boxes, or worked with numbers."""

from collections.abc import Callable, Mapping, Sequence
from itertools import cycle, groupby, pairwise

from sheetgen.language import Words
from sheetgen.notation import MINUS, decimals_used, sexagesimal
from sheetgen.worksheet.blank import Blank, split_label
from sheetgen.worksheet.operations import evaluate
from sheetgen.worksheet.terms import Term, Values, operands

NO_BREAK = "\u00a0"
MOST_DECIMALS = 9
# A worked line with more operands than this shows only how the sum starts.
MOST_OPERANDS_WORKED = 5
# They have both signs and few digits, so that the line can be followed in the head.
_INVENTED = (1.5, -0.5, 3.2, -2.4, 0.8)
# Four terms show the pattern of a run, and two more where it ends.
TERMS_BEFORE_DOTS = 4
TERMS_AFTER_DOTS = 2
SHORTEST_RUN_WITH_DOTS = 10
SHORTEST_RUN_OF_SQUARES = 8  # which stand in half a page's width
_FUNCTIONS = {"sqrt": "√", "cos": "cos ", "sin": "sin "}


def number_text(value: float, words: Words) -> str:
    """With as many decimals as it has."""
    return words.number(value, decimals_used(value, MOST_DECIMALS))


def angle_text(degrees: float, decimals: int, words: Words) -> str:
    """With the signs for degrees, minutes and seconds, as hyphens in a formula would pass for minus signs."""
    whole, minutes, seconds = sexagesimal(degrees, decimals).rsplit("-", 2)
    return words.typeset(f"{whole}°{minutes}′{seconds}″")


def _pattern(before: Term, term: Term) -> tuple[int, float] | None:
    """From one box or square to the next: by how much the label rises, and whether the sign changes."""
    are_plain = all(abs(each.coefficient) == 1 and len(set(each.operands)) == 1 for each in (before, term))
    if not are_plain or not before.plus or not term.plus:
        return None
    code, number = split_label(before.plus[0])
    next_code, next_number = split_label(term.plus[0])
    is_alike = code == next_code and next_number > number and len(before.operands) == len(term.operands)
    return (next_number - number, before.coefficient * term.coefficient) if is_alike else None


def _regular_runs(terms: Sequence[Term]) -> list[range]:
    """Long stretches whose labels rise evenly, and whose signs stay the same or alternate."""
    runs: list[range] = []
    start = 0
    for step, alike in groupby(_pattern(*pair) for pair in pairwise(terms)):
        end = start + len(list(alike))
        first = max(start, runs[-1].stop if runs else 0)
        shortest = SHORTEST_RUN_OF_SQUARES if terms[end].times else SHORTEST_RUN_WITH_DOTS
        if step and end + 1 - first >= shortest:
            runs.append(range(first, end + 1))
        start = end
    return runs


class Wording:
    def __init__(self, blanks: Mapping[str, Blank], words: Words) -> None:
        self.blanks = blanks
        self.words = words

    def _is_sexagesimal(self, terms: Sequence[Term]) -> bool:
        return any(self.blanks[label].unit == "dms" for label in operands(terms))

    def _term(self, term: Term, shown: Callable[[str], str], is_sexagesimal: bool) -> str:
        """Without its sign."""
        size = abs(term.coefficient)
        if not term.operands and is_sexagesimal:
            return angle_text(size, decimals_used(size * 3600, 3), self.words)
        bracket = " + ".join(map(shown, term.plus)) + "".join(
            f" {MINUS} {shown(each)}" for each in term.minus
        )
        stands_alone = term.coefficient == 1 and term.plus and not term.times and not term.over
        if (len(term.plus) > 1 or term.minus) and not stands_alone:
            bracket = f"({bracket})"
        factors = [bracket] if bracket else []
        if term.times and term.times == term.plus:
            factors = [f"{bracket}²"]
        else:
            factors += map(shown, term.times)
        if size != 1 or not factors:
            factors.insert(0, number_text(size, self.words))
        return " × ".join(factors) + "".join(f" / {shown(label)}" for label in term.over)

    def sum_of(self, terms: Sequence[Term], shown: Callable[[str], str] = str) -> str:
        """A line may break only before a term's sign."""
        is_sexagesimal = self._is_sexagesimal(terms)
        parts: list[str] = []
        for term in terms:
            text = self._term(term, shown, is_sexagesimal)
            if term.coefficient < 0:
                text = f"{MINUS} {text}" if parts else MINUS + text
            elif parts:
                text = f"+ {text}"
            parts.append(text.replace(" ", NO_BREAK) if len(term.operands) <= 2 else text)
        if shown is str:
            for run in reversed(_regular_runs(terms)):
                parts[run.start + TERMS_BEFORE_DOTS : run.stop - TERMS_AFTER_DOTS] = ["…"]
        return " ".join(parts) or "0"

    def formula(self, blank: Blank, shown: Callable[[str], str] = str) -> str:
        """Of a blank that adds its terms. What is done about whole circles is left to the step's text."""
        text = self.sum_of(blank.terms, shown)
        is_compound = len(blank.terms) > 1 or len(operands(blank.terms)) > 1
        if blank.factor != 1:
            text = f"({text})" if is_compound else text
            if blank.factor == 3600 and self._is_sexagesimal(blank.terms):
                text = self.words("formula.in_seconds", angle=text)
            elif blank.factor > 1 and not decimals_used(blank.factor, MOST_DECIMALS):
                text += f" ×{NO_BREAK}{number_text(blank.factor, self.words)}"
            else:
                text += f" /{NO_BREAK}{number_text(round(1 / blank.factor, MOST_DECIMALS), self.words)}"
            is_compound = True
        if blank.op in _FUNCTIONS:
            return _FUNCTIONS[blank.op] + (f"({text})" if is_compound else text)
        return text

    def worked(self, blank: Blank, invented: Values | None = None) -> str:
        """The blank's own formula on invented numbers."""
        is_cut = invented is None and len(set(operands(blank.terms))) > MOST_OPERANDS_WORKED
        if is_cut:
            blank = blank._replace(terms=blank.terms[:2], op="sum", factor=1.0)
        labels = list(dict.fromkeys(operands(blank.terms)))
        values = dict(zip(labels, cycle(_INVENTED))) | dict(invented or {})

        def written(label: str) -> str:
            own = self.blanks[label]
            if own.unit == "dms":
                return angle_text(values[label], own.decimals, self.words)
            return self.words.typeset(own.written(values[label]))

        def bracketed(label: str) -> str:
            return f"({written(label)})" if values[label] < 0 else written(label)

        values = {label: self.blanks[label].rounded(values[label]) for label in labels}
        return self.words(
            "formula.example_start" if is_cut else "formula.example",
            given=", ".join(f"{label}{NO_BREAK}={NO_BREAK}{written(label)}" for label in labels),
            label=blank.label,
            formula=self.formula(blank, bracketed),
            value=self.words.typeset(blank.written(evaluate(blank, values) or 0.0)),
        )
