"""Blanks, sources and forms as pack.json holds them. Only this module knows that shorthand.

A term is a list: its coefficient, then each operand with its operator as a prefix. A cell is a text,
[value, decimals], [label], or null where the cell before runs on.
"""

from collections.abc import Iterable, Mapping

from sheetgen.json_type import Json
from sheetgen.worksheet.blank import Blank, Shift
from sheetgen.worksheet.cells import RUN_ON, Box, Cell, Constant
from sheetgen.worksheet.operations import operation_named
from sheetgen.worksheet.pages import (
    Drawing,
    Form,
    Lettering,
    Page,
    Part,
    Prose,
    Row,
    Stroke,
    Table,
    UprightLettering,
)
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
_DECIMALS_OF_SYMBOL = -1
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


def blanks_to_json(blanks: Iterable[Blank]) -> dict[str, Json]:
    """The sections `styles` and `blanks`."""
    styles: dict[tuple[object, ...], int] = {}
    rows = []
    for blank in blanks:
        style = styles.setdefault(tuple(getattr(blank, name) for name in STYLE_FIELDS), len(styles))
        rows.append([blank.label, blank.name, [term_to_json(term) for term in blank.terms], style])
    return {"styles": [dict(zip(STYLE_FIELDS, style, strict=True)) for style in styles], "blanks": rows}


def _shift_named(name: str) -> Shift:
    """Format 1 says what a result is of only in its name, such as `dx 7`."""
    symbol, _, point = name.partition(" ")
    return Shift(point, symbol.removeprefix("d"))


def require_known_operations(styles: Json) -> None:
    """Raises UnknownOperation."""
    for style in styles:
        operation_named(style["op"])
        operation_named(style["advice"] or "input")


def blanks_from_json(styles: Json, rows: Json) -> dict[str, Blank]:
    in_order = [[style[name] for name in STYLE_FIELDS] for style in styles]
    blanks = {}
    for label, name, terms, style in rows:
        blank = Blank(label, name, [term_from_json(term) for term in terms], *in_order[style])
        blanks[label] = blank._replace(shift=_shift_named(name)) if blank.role == "result" else blank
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


def _cell_to_json(cell: Cell) -> Json:
    if isinstance(cell, Constant):
        return [cell.value, _DECIMALS_OF_SYMBOL if cell.as_symbol else cell.decimals]
    if isinstance(cell, Box):
        return [cell.label]
    return cell if isinstance(cell, str) else None


def _cell_from_json(stored: Json) -> Cell:
    match stored:
        case None:
            return RUN_ON
        case [label]:
            return Box(label)
        case [value, decimals]:
            return Constant(value, max(decimals, 0), as_symbol=decimals == _DECIMALS_OF_SYMBOL)
    return str(stored)


def _part_to_json(part: Part) -> Json:
    if isinstance(part, Table):
        rows = [[[_cell_to_json(cell) for cell in row.cells], row.height_mm, row.heavy] for row in part.rows]
        return {"type": "table", "headings": part.headings, "widths": part.widths, "rows": rows}
    if isinstance(part, Prose):
        return {"type": "prose", "lines": part.lines, "bold": part.bold}
    return {
        "type": "drawing",
        "height_mm": part.height_mm,
        "paths": part.strokes,
        "labels": part.labels,
        "upright": part.upright,
        "image": part.image,
    }


def _part_from_json(stored: Json) -> Part:
    if stored["type"] == "table":
        rows = [
            Row([_cell_from_json(cell) for cell in cells], height_mm, heavy)
            for cells, height_mm, heavy in stored["rows"]
        ]
        return Table(stored["headings"], stored["widths"], rows)
    if stored["type"] == "prose":
        return Prose(stored["lines"], stored["bold"])
    return Drawing(
        stored["height_mm"],
        [Stroke(*each) for each in stored["paths"]],
        [Lettering(*each) for each in stored["labels"]],
        [UprightLettering(*each) for each in stored["upright"]],
        stored["image"],
    )


_FORM_FIELDS = ("id", "code", "title", "printing", "round", "calculator", "note")


def form_to_json(form: Form) -> Json:
    pages = [
        {"parts": [_part_to_json(part) for part in page.parts], "footer": page.footer} for page in form.pages
    ]
    return {name: getattr(form, name) for name in _FORM_FIELDS} | {"pages": pages}


def form_from_json(stored: Json) -> Form:
    pages = [
        Page([_part_from_json(part) for part in page["parts"]], page["footer"]) for page in stored["pages"]
    ]
    # Format 1 marks a reference's sheet only by its code of two letters.
    is_reference = len(stored["code"]) == 2
    return Form(**{name: stored[name] for name in _FORM_FIELDS}, pages=pages, is_reference=is_reference)
