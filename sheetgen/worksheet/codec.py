"""Blanks and sources as pack.json holds them. Only this module knows that shorthand.

A term is a list: its coefficient, then each operand with its operator as a prefix.
"""

from collections.abc import Collection, Mapping

from sheetgen.json_type import Json
from sheetgen.worksheet.blank import Blank, Shift
from sheetgen.worksheet.operations import operation_named
from sheetgen.worksheet.sources import AcceptedPair, ChosenSheet, RawReading, Reading, Source, Tick
from sheetgen.worksheet.terms import Term

# Blanks that agree in these fields share a style, which is stored once.
STYLE_FIELDS = (
    "op",
    "unit",
    "decimals",
    "tolerance",
    "digits",
    "factor",
    "period",
    "floor",
    "limit",
    "role",
    "advice",
)
_OPERATORS = "-*/?"


def term_to_json(term: Term) -> Json:
    stored = [term.coefficient, *term.plus]
    for operator, labels in (("-", term.minus), ("*", term.times), ("/", term.over)):
        stored += [operator + label for label in labels]
    return [*stored, f"?{term.only_if}"] if term.only_if else stored


def term_from_json(stored: Json) -> Term:
    if len(stored) == 2 and stored[1][0] not in _OPERATORS:  # a multiple of one blank, as nearly all are
        return Term(stored[0], (stored[1],))
    plus: tuple[str, ...] = ()
    minus: tuple[str, ...] = ()
    times: tuple[str, ...] = ()
    over: tuple[str, ...] = ()
    only_if = ""
    for operand in stored[1:]:
        operator = operand[0]
        if operator not in _OPERATORS:
            plus += (operand,)
        elif operator == "-":
            minus += (operand[1:],)
        elif operator == "*":
            times += (operand[1:],)
        elif operator == "/":
            over += (operand[1:],)
        else:
            only_if = operand[1:]
    return Term(stored[0], plus, minus, times, over, only_if)


def blanks_to_json(blanks: Collection[Blank]) -> dict[str, Json]:
    """The sections `styles`, `blanks` and `subjects`."""
    styles: dict[tuple[object, ...], int] = {}
    rows = []
    for blank in blanks:
        style = styles.setdefault(tuple(getattr(blank, name) for name in STYLE_FIELDS), len(styles))
        rows.append([blank.label, blank.name, [term_to_json(term) for term in blank.terms], style])
    return {
        "styles": [dict(zip(STYLE_FIELDS, style, strict=True)) for style in styles],
        "blanks": rows,
        "subjects": {
            "sights": {blank.label: blank.about for blank in blanks if blank.about},
            "shifts": {blank.label: list(blank.shift) for blank in blanks if blank.shift},
        },
    }


def _shift_named(name: str) -> Shift:
    """Format 1 says what a result is of only in its name, such as `dx 7`."""
    symbol, _, point = name.partition(" ")
    return Shift(point, symbol.removeprefix("d"))


def require_known_operations(styles: Json) -> None:
    """Raises UnknownOperation."""
    for style in styles:
        operation_named(style["op"])
        operation_named(style["advice"] or "input")


def blanks_from_json(sections: Mapping[str, Json]) -> dict[str, Blank]:
    styles = sections["styles"]
    in_order = [[style[name] for name in STYLE_FIELDS] for style in styles]
    blanks = {
        label: Blank(label, name, [term_from_json(term) for term in terms], *in_order[style])
        for label, name, terms, style in sections["blanks"]
    }
    if "subjects" in sections:
        shifts = {label: Shift(*shift) for label, shift in sections["subjects"]["shifts"].items()}
        for label, sight in sections["subjects"]["sights"].items():
            blanks[label] = blanks[label]._replace(about=sight)
    else:
        shifts = {each.label: _shift_named(each.name) for each in blanks.values() if each.role == "result"}
    for label, shift in shifts.items():
        blanks[label] = blanks[label]._replace(shift=shift)
    return blanks


def _source_to_json(source: Source) -> Json:
    match source:
        case Reading(quantity, observation):
            return [quantity, observation]
        case RawReading(observation, key):
            return ["raw", observation, key]
        case Tick(point):
            return ["stable", point]
        case AcceptedPair():
            return ["pair"]
        case ChosenSheet():
            return ["choice"]


def _source_from_json(stored: Json) -> Source:
    match stored:
        case ["raw", observation, key]:
            return RawReading(observation, key)
        case ["stable", point]:
            return Tick(point)
        case ["pair"]:
            return AcceptedPair()
        case ["choice"]:
            return ChosenSheet()
    return Reading(*stored)


def inputs_to_json(inputs: Mapping[str, Source]) -> Json:
    return {label: _source_to_json(source) for label, source in inputs.items()}


def inputs_from_json(stored: Json) -> dict[str, Source]:
    return {label: _source_from_json(source) for label, source in stored.items()}
