"""The fonts of a PDF: the shipped ones, and the system's for the letters that those lack."""

import unicodedata
from functools import cache, lru_cache
from itertools import groupby
from pathlib import Path

from reportlab import rl_config
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFError, TTFont

from sheetgen.resources import TEMPLATES
from sheetgen.worksheet.prose import FONT_FILES, advances_em, code_point, composed

REGULAR = "sheetgen-regular"
BOLD = "sheetgen-bold"
HAND = "sheetgen-hand"  # for the numbers of a key; it has only figures and signs
_FILES = {REGULAR: FONT_FILES[False], BOLD: FONT_FILES[True], HAND: "DejaVuSerif-Italic.ttf"}


def _register(name: str, path: str, prefix: bytes = b"") -> None:
    """ReportLab takes fonts of one face name for the same, so a shipped subset needs a name of its own."""
    font = TTFont(name, path)
    font.face.name = prefix + font.face.name
    pdfmetrics.registerFont(font)


@cache
def register_fonts() -> None:
    for name, file in _FILES.items():
        _register(name, str(TEMPLATES / "fonts" / file), b"Sheetgen-")


def _font_files() -> set[str]:
    """In the folders where ReportLab knows each system to keep its fonts."""
    files = (path for folder in rl_config.TTFSearchPath for path in Path(folder).rglob("*"))
    return {str(path) for path in files if path.suffix.lower() in (".ttf", ".ttc")}


@cache
def _system_letters() -> dict[str, frozenset[int]]:
    """The code points of each installed TrueType font, by its path. Plain faces come first."""
    from fontTools import ttLib

    found = {}
    for path in sorted(_font_files(), key=lambda each: (len(each), each)):
        try:
            with ttLib.TTFont(path, lazy=True, fontNumber=0) as font:
                # A font of last resort has one sign for a whole script, which tells no two ids apart.
                if "glyf" in font and "CBDT" not in font and "lastresort" not in path.lower():
                    found[path] = frozenset(font.getBestCmap() or ())
        except (ttLib.TTLibError, OSError, KeyError):
            continue
    return found


@cache
def _can_embed(path: str) -> bool:
    try:
        _register(path, path)
    except TTFError:
        return False
    return True


@cache
def _system_font(letter: str) -> str:
    """Empty if there is none, or if the letter would come out unseen or in the wrong order."""
    if unicodedata.bidirectional(letter) in ("R", "AL") or unicodedata.category(letter)[0] in "CZ":
        return ""
    fonts = _system_letters().items()
    return next((path for path, codes in fonts if ord(letter) in codes and _can_embed(path)), "")


@lru_cache(maxsize=50_000)
def in_fonts(text: str, font: str) -> tuple[tuple[str, str, float], ...]:
    """The text in stretches, each with a font that has its letters and with its width in ems."""
    register_fonts()
    text = composed(text)
    shipped = advances_em(font == BOLD)
    stretches = []
    for own, group in groupby(text, lambda letter: font if letter in shipped else _system_font(letter)):
        letters = "".join(letter if own else code_point(letter) for letter in group)
        stretches.append((letters, own or font, pdfmetrics.stringWidth(letters, own or font, 1.0)))
    return tuple(stretches)
