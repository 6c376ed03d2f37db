"""Measuring text and breaking it into lines, by the widths of the shipped fonts' letters.

Running text may hold **bold** markup. No width depends on the machine, so pages break alike everywhere.
"""

import re
import unicodedata
from functools import cache, lru_cache

from sheetgen.resources import TEMPLATES

MM_PER_POINT = 25.4 / 72
FONT_FILES = {False: "DejaVuSans.ttf", True: "DejaVuSans-Bold.ttf"}  # by boldness
BOLD = "**"
_JOINER = "\u2060"  # has no width, and is never printed


def plain(text: str) -> str:
    """The text, safe from being read as markup."""
    return text.replace("*", f"{_JOINER}*{_JOINER}")


def runs(text: str, bold: bool = False) -> list[tuple[str, bool]]:
    """The stretches of marked-up text, each with whether it is bold."""
    pieces = (piece.replace(_JOINER, "") for piece in text.split(BOLD))
    return [(piece, bold or count % 2 == 1) for count, piece in enumerate(pieces) if piece]


def unmarked(text: str) -> str:
    return "".join(piece for piece, _ in runs(text))


@cache
def advances_em(bold: bool) -> dict[str, float]:
    from fontTools.ttLib import TTFont

    with TTFont(TEMPLATES / "fonts" / FONT_FILES[bold], lazy=True) as font:
        metrics = font["hmtx"]
        units = font["head"].unitsPerEm
        return {chr(code): metrics[glyph][0] / units for code, glyph in font.getBestCmap().items()}


def code_point(letter: str) -> str:
    """What stands for a letter that no font has."""
    return f"[{ord(letter):04X}]"


def composed(text: str) -> str:
    """With each accent joined to its letter, as the fonts have them."""
    return unicodedata.normalize("NFC", text).replace(_JOINER, "")


@lru_cache(maxsize=50_000)
def _width_em(text: str, bold: bool) -> float:
    advances = advances_em(bold)
    return sum(
        advances[letter] if letter in advances else _width_em(code_point(letter), bold)
        for letter in composed(text)
    )


def width_mm(text: str, bold: bool, size_pt: float) -> float:
    """Of text with no markup."""
    return _width_em(text, bold) * size_pt * MM_PER_POINT


def marked_width_mm(text: str, size_pt: float, bold: bool = False) -> float:
    if BOLD not in text:
        return width_mm(text, bold, size_pt)
    return sum(width_mm(piece, is_bold, size_pt) for piece, is_bold in runs(text, bold))


def _pieces(word: str, room_mm: float, size_pt: float, bold: bool) -> list[str]:
    """A word that no line can hold is cut after a no-break space, or failing that anywhere."""
    if marked_width_mm(word, size_pt, bold) <= room_mm:
        return [word]
    terms = re.findall("[^\xa0]+\xa0*|\xa0+", word)
    if len(terms) == 1:
        return re.findall(r"\*\*|.", word)
    return [piece for term in terms for piece in _pieces(term, room_mm, size_pt, bold)]


@lru_cache(maxsize=10_000)
def _lines(text: str, room_mm: float, size_pt: float, bold: bool) -> tuple[str, ...]:
    lines = []
    in_bold = False
    for paragraph in text.split("\n"):
        line = ""
        used_mm = 0.0
        for word in filter(None, re.split("[ \t\r]", paragraph)):
            space = " " if line else ""
            for piece in _pieces(word, room_mm, size_pt, bold or in_bold or BOLD in word):
                marker = BOLD if in_bold else ""
                piece_mm = marked_width_mm(marker + space + piece, size_pt, bold)
                if line and used_mm + piece_mm > room_mm:
                    lines.append(line + marker)
                    line = space = ""
                    used_mm = 0.0
                    piece_mm = marked_width_mm(marker + piece, size_pt, bold)
                line = (line or marker) + space + piece
                used_mm += piece_mm
                space = ""
                in_bold ^= piece.count(BOLD) % 2 == 1
        if line:
            lines.append(line + BOLD if in_bold else line)
    return tuple(lines)


def wrapped(text: str, room_mm: float, size_pt: float, bold: bool = False) -> list[str]:
    """Each line opens and closes its own markup."""
    if text.strip() and "\n" not in text and marked_width_mm(text, size_pt, bold) <= room_mm:
        return [text]
    return list(_lines(text, round(room_mm, 2), size_pt, bold))


def within(text: str, room_mm: float, bold: bool, size_pt: float) -> str:
    """Text with no markup, cut short with an ellipsis if it is too wide."""
    while len(text) > 1 and width_mm(text, bold, size_pt) > room_mm:
        text = text[: min(len(text) - 2, 250)] + "…"
    return text
