"""The measures of a page and of what stands on it.

Tables are set in a fixed-width font, so a width is a count of characters and pages break alike everywhere.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from sheetgen.worksheet.blank import Blank
from sheetgen.worksheet.cells import Constant
from sheetgen.worksheet.pages import Form, Part, Prose, Row, Table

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


def column_decimals(rows: Sequence[Row], column: int) -> int:
    cells = (row.cells[column] for row in rows)
    return max((cell.decimals for cell in cells if isinstance(cell, Constant)), default=0)


def fraction_characters(decimals: int) -> int:
    return decimals + 1 if decimals > 0 else 0


def writing_characters(blank: Blank) -> int:
    """Room for a sign, the largest likely value and its decimal mark, in handwriting."""
    if blank.role in ("tick", "choice") or blank.op == "within":
        return 4
    if blank.unit == "dms":
        figures = len("359-59-59")
    else:
        figures = blank.digits if blank.op in ("turn", "sqrt", "spread") else blank.digits + 1
    return math.ceil((figures + blank.decimals + 0.5) * HANDWRITTEN_MM / CHARACTER_MM)


def heading_mm(headings: Sequence[str]) -> float:
    lines = max(heading.count("\n") + 1 if heading else 0 for heading in headings)
    return lines * LINE_MM + 0.5 if lines else 0.0


def part_mm(part: Part) -> float:
    if isinstance(part, Table):
        return heading_mm(part.headings) + sum(row.height_mm for row in part.rows) + GAP_MM
    if isinstance(part, Prose):
        return len(part.lines) * LINE_MM + GAP_MM / 2
    return part.height_mm + GAP_MM


def body_top_mm(form: Form) -> float:
    boxes_mm = BOXES_MM if form.has_boxes else 0.0
    return MARGIN_MM + TITLE_MM + boxes_mm + len(form.note) * LINE_MM + GAP_MM / 2


def body_bottom_mm(paper: Paper) -> float:
    return paper.height_mm - MARGIN_MM - FOOTER_LINES * LINE_MM


def shortened(text: str, most: int) -> str:
    return text if len(text) <= most else text[: most - 1] + "…"
