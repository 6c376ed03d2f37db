"""Breaking prose into lines, by the widths of the shipped fonts' letters."""

from functools import cache

from sheetgen.resources import TEMPLATES
from sheetgen.worksheet.measures import FONT_PT, Paper

TITLE_PT = 10
# A letter that the font lacks comes from another, and may be a full square.
UNKNOWN_LETTER_EM = 1.1


@cache
def _advances_em(bold: bool) -> dict[str, float]:
    from fontTools.ttLib import TTFont

    file_name = "DejaVuSans-Bold.ttf" if bold else "DejaVuSans.ttf"
    with TTFont(TEMPLATES / "fonts" / file_name, lazy=True) as font:
        return {
            chr(code): font["hmtx"][glyph][0] / font["head"].unitsPerEm
            for code, glyph in font.getBestCmap().items()
        }


def width_mm(text: str, bold: bool = False, size_pt: float = FONT_PT) -> float:
    advances = _advances_em(bold)
    return sum(advances.get(letter, UNKNOWN_LETTER_EM) for letter in text) * size_pt * 25.4 / 72


@cache
def _lines(paragraph: str, room_mm: float, bold: bool) -> tuple[str, ...]:
    lines = [""]
    for word in paragraph.split():
        if lines[-1]:
            fits = width_mm(f"{lines[-1]} {word}", bold) <= room_mm
            lines[-1:] = [lines[-1] + " "] if fits else [lines[-1], ""]
        if width_mm(word, bold) <= room_mm:
            lines[-1] += word
            continue
        for letter in word:
            if width_mm(lines[-1] + letter, bold) > room_mm:
                lines.append("")
            lines[-1] += letter
    return tuple(filter(None, lines))


def wrapped(text: str, paper: Paper, bold: bool = False) -> list[str]:
    return [
        line for paragraph in text.split("\n") for line in _lines(paragraph, paper.text_width_mm - 2, bold)
    ]


def title_within(text: str, room_mm: float) -> str:
    while width_mm(text, True, TITLE_PT) > room_mm:
        text = text[: min(len(text) - 2, 120)] + "…"
    return text
