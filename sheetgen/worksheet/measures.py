"""The measures of a page and of what stands on it, which the typesetter and the renderer share."""

from collections.abc import Sequence
from typing import NamedTuple

from sheetgen.worksheet.blank import Blank, Size
from sheetgen.worksheet.pages import Form, Part, Prose, ProseStyle, Table
from sheetgen.worksheet.prose import width_mm

MARGIN_MM = 10.0  # left and right
TOP_MM = 8.0
BOTTOM_MM = 7.5
GAP_MM = 2.0

BANNER_MM = 10.5  # the sheet's letter and title
STRIP_MM = 5.4  # the order of work, with the gap above it
FIELDS_MM = 8.4  # epoch, date and names, with the gap above them
HEAD_GAP_MM = 1.0
LATER_BANNER_MM = 14.0  # of a form that starts lower on the page, with the gaps around it
FOOTER_PT = 7.0
FOOTER_LINE_MM = 3.0

FONT_PT = 8.0  # the least for constants, and the size of text in cells
CELL_LINE_MM = 3.15
PADDING_MM = 1.2  # between a cell's text and its rules
PRINTED_ROW_MM = 4.8
BLANK_ROW_MM = 7.0
TALLEST_ROW_MM = 10.0

LABEL_PT = 5.5
LABEL_INSET_MM = 1.1  # clears a double border
PLACE_MM = 2.3  # the least for one handwritten figure
WIDEST_PLACE_MM = 3.6
MARK_PLACES = 0.5  # what the decimal mark takes
SHORT_SOURCE = "←{label}"


class Paper(NamedTuple):
    width_mm: float
    height_mm: float

    @property
    def text_width_mm(self) -> float:
        return self.width_mm - 2 * MARGIN_MM


PAPERS = {"a4": Paper(210.0, 297.0), "a3": Paper(297.0, 420.0), "letter": Paper(215.9, 279.4)}


class Setting(NamedTuple):
    """How one style of prose is set."""

    size_pt: float
    line_mm: float
    above_mm: float
    below_mm: float
    indent_mm: float = 0.0
    right_mm: float = 0.0


SETTINGS: dict[ProseStyle, Setting] = {
    "plain": Setting(9.0, 4.0, 0.4, 1.2),
    "small": Setting(8.0, 3.5, 0.0, 1.0),
    "caption": Setting(9.5, 4.2, 1.6, 1.0),
    "step": Setting(9.0, 3.9, 1.4, 1.1, indent_mm=7.0),
    "example": Setting(8.0, 3.5, 1.0, 2.6, indent_mm=24.0, right_mm=2.0),
}


def part_mm(part: Part) -> float:
    """Its height, with the gaps that belong to it."""
    if isinstance(part, Table):
        return part.heading_mm + sum(row.height_mm for row in part.rows) + GAP_MM
    if isinstance(part, Prose):
        setting = SETTINGS[part.style]
        return setting.above_mm + len(part.lines) * setting.line_mm + setting.below_mm
    return part.height_mm + GAP_MM


def body_top_mm(form: Form) -> float:
    """Where the form's parts begin, when it is the first on the page."""
    strip_mm = STRIP_MM if form.order_of_work else 0.0
    fields_mm = FIELDS_MM if form.has_boxes else 0.0
    return TOP_MM + BANNER_MM + strip_mm + (fields_mm or GAP_MM) + HEAD_GAP_MM


def body_bottom_mm(paper: Paper, footer: Sequence[str]) -> float:
    """A table's gap below it may reach this far."""
    return paper.height_mm - BOTTOM_MM - len(footer) * FOOTER_LINE_MM + GAP_MM / 2


def source_of(blank: Blank) -> str:
    """The label that a plain copy is made from, and otherwise nothing."""
    return (blank.terms[0].sole_operand or "") if blank.op in ("sum", "first") and blank.is_copy else ""


def places(size: Size) -> float:
    """How many handwritten figures a number takes, with its sign and marks."""
    fraction = size.decimals + MARK_PLACES if size.decimals > 0 else 0.0
    if size.unit == "dms":
        return len("3595959") + 3 * MARK_PLACES + fraction
    return 1 + size.digits + fraction


def box_mm(size: Size, label: str, source: str) -> float:
    """The least width for the handwriting, and for the label and the source above it."""
    corners = f"{label}  {SHORT_SOURCE.format(label=source)}" if source else label
    return max(places(size) * PLACE_MM, width_mm(corners, False, LABEL_PT), 8.0) + 2 * LABEL_INSET_MM


def shortened(text: str, most: int) -> str:
    return text if len(text) <= most else text[: most - 1] + "…"
