"""A PDF's letters with their places, read by PDFium."""

from typing import NamedTuple

import pypdfium2

MM_PER_POINT = 25.4 / 72
MARGIN_MM = 6.0  # what any office printer can reach


class Letter(NamedTuple):
    text: str
    left_mm: float
    bottom_mm: float
    right_mm: float
    top_mm: float
    size_pt: float


class Page(NamedTuple):
    width_mm: float
    height_mm: float
    text: str
    letters: list[Letter]

    @property
    def lines(self):
        return [line.split() for line in self.text.splitlines()]


def read_pages(path):
    pages = []
    for page in pypdfium2.PdfDocument(path):
        text, letters = page.get_textpage(), []
        for at in range(text.count_chars()):
            letter = chr(pypdfium2.raw.FPDFText_GetUnicode(text, at))
            if letter.strip():
                # WeasyPrint draws in CSS pixels, each three quarters of a point.
                size_pt = 0.75 * pypdfium2.raw.FPDFText_GetFontSize(text, at)
                letters.append(
                    Letter(letter, *(edge * MM_PER_POINT for edge in text.get_charbox(at)), size_pt)
                )
        pages.append(Page(*(side * MM_PER_POINT for side in page.get_size()), text.get_text_range(), letters))
    return pages


def assert_fits(page, paper):
    """On the paper, in type of 8 pt or more, with no letter on top of another."""
    assert (round(page.width_mm, 1), round(page.height_mm, 1)) == tuple(paper)
    taken = {}
    for at, letter in enumerate(page.letters):
        context = "".join(each.text for each in page.letters[max(at - 30, 0) : at + 10])
        assert MARGIN_MM <= letter.left_mm <= letter.right_mm <= page.width_mm - MARGIN_MM, context
        assert MARGIN_MM <= letter.bottom_mm <= letter.top_mm <= page.height_mm - MARGIN_MM, context
        assert letter.size_pt >= 7.99, context
        middle = (
            round((letter.left_mm + letter.right_mm) * 0.75),
            round((letter.bottom_mm + letter.top_mm) * 0.4),
        )
        assert at - taken.setdefault(middle, at) <= 2, context
