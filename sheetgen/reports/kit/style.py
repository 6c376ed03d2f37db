"""The reports' colours and type. Colour only repeats what a word, dash or marker says, so grey will do."""

from xml.sax.saxutils import escape

from reportlab.lib.colors import Color, HexColor
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.units import mm
from reportlab.platypus import Paragraph

from sheetgen.render.fonts import BOLD, REGULAR, in_fonts

INK = HexColor("#1a1a1a")
MUTED = HexColor("#555555")
FAINT = HexColor("#9a9a9a")
RULE = HexColor("#d4d4d4")
WHITE = HexColor("#ffffff")
BLUE = HexColor("#14477d")
GREEN = HexColor("#2c7a5b")
PURPLE = HexColor("#8a5fa8")
AMBER = HexColor("#b36b00")
RED = HexColor("#a31515")
PALE_BLUE = HexColor("#edf2f8")
PALE_AMBER = HexColor("#fdf1d8")
PALE_RED = HexColor("#f6d5d2")
LEVEL_COLOURS: dict[str, Color] = {"warning": AMBER, "alarm": RED}
LEVEL_TINTS: dict[str, Color] = {"warning": PALE_AMBER, "alarm": PALE_RED}

SMALL_PT = 7.5  # tables and charts
BODY = ParagraphStyle("body", fontName=REGULAR, fontSize=9, leading=12.5, textColor=INK, spaceAfter=4)
BULLET = ParagraphStyle("bullet", BODY, leftIndent=10, spaceAfter=2, bulletFontName=REGULAR, bulletFontSize=9)
LEAD = ParagraphStyle("lead", BODY, fontSize=10, leading=14, spaceAfter=0)
NOTE = ParagraphStyle("note", BODY, fontSize=SMALL_PT, leading=10, textColor=MUTED)
FOOT = ParagraphStyle("foot", NOTE, fontSize=6.5, leading=8.5, spaceAfter=0)
TITLE = ParagraphStyle("title", BODY, fontName=BOLD, fontSize=18, leading=22, textColor=BLUE, spaceAfter=2)
SUBTITLE = ParagraphStyle("subtitle", BODY, fontSize=12, leading=16, spaceAfter=8)
HEADING = ParagraphStyle("heading", TITLE, fontSize=11.5, leading=15, spaceBefore=9, spaceAfter=4)
SUBHEADING = ParagraphStyle("subheading", BODY, fontName=BOLD, spaceBefore=7, spaceAfter=3)


def paragraph(text: str, style: ParagraphStyle = BODY, bullet: str | None = None) -> Paragraph:
    """Text is never read as markup, since it quotes ids and file names."""
    lines = (
        "".join(
            escape(letters)
            if font == style.fontName
            else f'<font name="{escape(font)}">{escape(letters)}</font>'
            for letters, font, _ in in_fonts(line, style.fontName)
        )
        for line in text.split("\n")
    )
    return Paragraph("<br/>".join(lines), style, bulletText=bullet)


def text_width_mm(text: str, size_pt: float = SMALL_PT, bold: bool = False) -> float:
    return sum(width_em for _, _, width_em in in_fonts(text, BOLD if bold else REGULAR)) * size_pt / mm


def cut_to(text: str, width_mm: float, size_pt: float = SMALL_PT, bold: bool = False) -> str:
    if text_width_mm(text, size_pt, bold) <= width_mm:
        return text
    while text and text_width_mm(text + "…", size_pt, bold) > width_mm:
        text = text[:-1]
    return text + "…"
