"""Pages as plain data, and their measures. A pack stores exactly this.

Tables are set in a fixed-width font, so a width is a count of characters and pages break alike everywhere.
"""

import math
from collections.abc import Iterator, Sequence
from typing import Any, Literal, NamedTuple, TypedDict

from sheetgen.forms.rules import Blank
from sheetgen.language import Words
from sheetgen.notation import MINUS, fixed, round_half_up

FONT_PT = 8
CHARACTER_MM = FONT_PT * 25.4 / 72 * 1233 / 2048  # the advance of DejaVu Sans Mono
HANDWRITTEN_MM = 2.05
MARGIN_MM = 10.0
LINE_MM = 3.5
PRINTED_ROW_MM = 4.0
BLANK_ROW_MM = 6.0
TALL_ROW_MM = 9.5  # the label stands above the writing, which lets a column be narrow
GAP_MM = 2.0
TITLE_MM = 9.5
BOXES_MM = 8.0
FOOTER_LINES = 3
HEAVY_RULE_EVERY_ROWS = 5


class Paper(NamedTuple):
    width_mm: float
    height_mm: float

    @property
    def text_width_mm(self) -> float:
        return self.width_mm - 2 * MARGIN_MM

    @property
    def characters(self) -> int:
        return int(self.text_width_mm / CHARACTER_MM)


PAPERS = {"a4": Paper(210.0, 297.0), "a3": Paper(297.0, 420.0), "letter": Paper(215.9, 279.4)}

# Text, (value, decimals) for a constant, (label,) for a blank, or None where the cell before runs on.
Entry = str | Sequence[Any] | None
SYMBOL = -1  # as decimals: the constant 0, 1 or −1, printed as ·, + or −


class Row(NamedTuple):
    entries: Sequence[Entry]
    height_mm: float = 0.0  # 0 until it is laid out
    heavy: bool | None = None  # the rule above it; None until it is laid out


class Table(TypedDict):
    type: Literal["table"]
    headings: list[str]
    widths: list[int]
    rows: list[Row]


class Prose(TypedDict):
    type: Literal["prose"]
    lines: list[str]
    bold: bool


class Drawing(TypedDict):
    """In mm from its top left corner."""

    type: Literal["drawing"]
    height_mm: float
    paths: list[tuple[str, float, bool]]  # SVG path data, line width, filled
    labels: list[tuple[float, float, str, bool]]  # left, top, text, bold
    upright: list[tuple[float, float, str]]  # left, bottom, text that reads upwards
    image: str  # a PNG in base64, or empty


Part = Table | Prose | Drawing


class Page(TypedDict):
    parts: list[Part]
    footer: list[str]


class Form(TypedDict):
    id: str
    code: str  # the start of its blanks' labels
    title: str
    printing: str  # once, epoch, demand, or empty for a report
    round: int
    calculator: int  # 0 for the leader
    note: list[str]
    pages: list[Page]


def constant(value: float, decimals: int) -> tuple[float, int]:
    return round_half_up(float(value), decimals), decimals


def multiplier(value: float, decimals: int) -> tuple[float, int]:
    """A constant to multiply by. Nobody is asked to multiply by 0 or 1."""
    rounded = round_half_up(float(value), decimals)
    return rounded, SYMBOL if rounded in (0, 1, -1) else decimals


DOT = (0.0, SYMBOL)


def is_blank(entry: Entry) -> bool:
    return entry is not None and not isinstance(entry, str) and len(entry) == 1


def is_constant(entry: Entry) -> bool:
    return entry is not None and not isinstance(entry, str) and len(entry) == 2


def constant_text(entry: Sequence[Any], words: Words) -> str:
    value, decimals = entry
    if decimals == SYMBOL:
        return "·" if not value else "+" if value > 0 else MINUS
    return words.typeset(fixed(value, decimals))


def column_decimals(rows: Sequence[Row], column: int) -> int:
    entries = (row[0][column] for row in rows)
    return max((int(entry[1]) for entry in entries if entry and is_constant(entry)), default=0)


def fraction_characters(decimals: int) -> int:
    return decimals + 1 if decimals > 0 else 0


def writing_characters(blank: Blank) -> int:
    """Room for a sign, the largest likely value and its decimal mark, in handwriting."""
    if blank.role in ("tick", "choice") or blank.op == "within":
        return 4
    figures = (
        9 if blank.unit == "dms" else blank.digits + (blank.op not in ("turn", "sqrt", "spread"))
    ) + blank.decimals
    return math.ceil((figures + 0.5) * HANDWRITTEN_MM / CHARACTER_MM)


def spans(entries: Sequence[Entry]) -> Iterator[tuple[int, int]]:
    """Each cell's first column, and the column after its last."""
    starts = [column for column, entry in enumerate(entries) if entry is not None or not column]
    return zip(starts, [*starts[1:], len(entries)], strict=True)


def heading_mm(headings: Sequence[str]) -> float:
    lines = max(heading.count("\n") + 1 if heading else 0 for heading in headings)
    return lines * LINE_MM + 0.5 if lines else 0.0


def part_mm(part: Part) -> float:
    if part["type"] == "table":
        return heading_mm(part["headings"]) + sum(row[1] for row in part["rows"]) + GAP_MM
    if part["type"] == "prose":
        return len(part["lines"]) * LINE_MM + GAP_MM / 2
    return part["height_mm"] + GAP_MM


def has_boxes(form: Form) -> bool:
    return form["printing"] in ("epoch", "demand")


def body_top_mm(form: Form) -> float:
    return MARGIN_MM + TITLE_MM + BOXES_MM * has_boxes(form) + len(form["note"]) * LINE_MM + GAP_MM / 2


def body_bottom_mm(paper: Paper) -> float:
    return paper.height_mm - MARGIN_MM - FOOTER_LINES * LINE_MM


def shortened(text: str, most: int) -> str:
    return text if len(text) <= most else text[: most - 1] + "…"


def labels_on(page: Page) -> Iterator[str]:
    for part in page["parts"]:
        if part["type"] == "table":
            yield from (entry[0] for row in part["rows"] for entry in row[0] if entry and is_blank(entry))
