"""How the cells of a workbook look. Controls and results differ by their rules, and not by colour alone."""

from typing import Literal, NamedTuple

from xlsxwriter import Workbook
from xlsxwriter.format import Format

from sheetgen.worksheet.blank import Blank

FONT = "Arial"
FONT_PT = 9.0
LABEL_PT = 7.0
# The format's own numbers for kinds of rule.
NO_RULE = 0
THIN = 1
MEDIUM = 2
DOUBLE = 6
TYPED_FILL = "#FFF2CC"
_GAP = "_)"  # as wide as a bracket, to keep a number clear of its rule
SYMBOL_FORMAT = f'"+"0{_GAP};"−"0{_GAP};0{_GAP}'
TEXT_FORMAT = "@"


class Style(NamedTuple):
    rule: int = NO_RULE
    open_side: Literal["", "left", "right"] = ""  # where a label and its value meet
    number_format: str = "General"
    bold: bool = False
    size_pt: float = FONT_PT
    align: Literal["left", "center", "right"] = "left"
    wraps: bool = False
    fill: str = ""
    colour: str = "#000000"
    unlocked: bool = False


PROSE = Style(wraps=True)
CAPTION = PROSE._replace(bold=True, size_pt=10.0)
TITLE = PROSE._replace(bold=True, size_pt=13.0)
SMALL = PROSE._replace(size_pt=8.0, colour="#555555")
CELL = PROSE._replace(rule=THIN)
HEADING = CELL._replace(bold=True, align="center", fill="#E7E6E6")
LINK = Style(bold=True, colour="#0563C1")


def number_format(decimals: int) -> str:
    digits = "0." + "0" * decimals if decimals else "0"
    return f'{digits}{_GAP};"−"{digits}{_GAP}'


def _frame(blank: Blank) -> Style:
    if blank.role == "control":
        return Style(DOUBLE, fill="#DDEBF7")
    if blank.role == "result":
        return Style(MEDIUM, fill="#E2EFDA", bold=True)
    return Style(THIN)


def label_style(blank: Blank) -> Style:
    return _frame(blank)._replace(open_side="right", size_pt=LABEL_PT, bold=False, colour="#555555")


def value_style(blank: Blank) -> Style:
    return _frame(blank)._replace(
        open_side="left", align="right", number_format=number_format(blank.decimals)
    )


def typed_style(blank: Blank) -> Style:
    """An angle such as 5-12-30 is typed as text, or it would be taken for a date."""
    style = value_style(blank)._replace(fill=TYPED_FILL, unlocked=True)
    return style._replace(number_format=TEXT_FORMAT) if blank.unit == "dms" else style


class Formats:
    """The workbook's format for each style, made once."""

    def __init__(self, book: Workbook) -> None:
        self._book = book
        self._made: dict[Style, Format] = {}
        self.alarm = book.add_format({"font_color": "#C00000", "bg_color": "#FFC7CE"})

    def __getitem__(self, style: Style) -> Format:
        if style not in self._made:
            sides = (side for side in ("left", "right", "top", "bottom") if side != style.open_side)
            properties = {
                "font_name": FONT,
                "font_size": style.size_pt,
                "font_color": style.colour,
                "bold": style.bold,
                "num_format": style.number_format,
                "align": style.align,
                "valign": "vcenter",
                "text_wrap": style.wraps,
                "shrink": style.align == "right",  # a number too long for its cell would show as ###
                "locked": not style.unlocked,
                **dict.fromkeys(sides, style.rule),
            }
            if style.fill:
                properties["bg_color"] = style.fill
            self._made[style] = self._book.add_format(properties)
        return self._made[style]
