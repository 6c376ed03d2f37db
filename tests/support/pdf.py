"""A PDF's letters and rules with their places, read by PDFium. Heights count up from the paper's foot."""

import ctypes
from collections import defaultdict
from itertools import product
from typing import NamedTuple

import pypdfium2
from pypdfium2 import raw

MM_PER_POINT = 25.4 / 72
MARGIN_MM = 6.0  # what any office printer can reach
SMALLEST_PT = 5.5  # of a box's label
# Neighbours in a word, such as "ff", may reach this far into each other's bounds.
_TOUCH_MM = 0.05
_SQUARE_MM = 4.0


class Letter(NamedTuple):
    text: str
    left_mm: float
    bottom_mm: float
    right_mm: float
    top_mm: float
    size_pt: float
    font: str
    narrowing: float  # 1 for its natural width
    baseline_mm: float


class Rule(NamedTuple):
    """A level or upright black line, with its thickness."""

    left_mm: float
    bottom_mm: float
    right_mm: float
    top_mm: float


class Page(NamedTuple):
    width_mm: float
    height_mm: float
    text: str
    letters: list[Letter]
    rules: list[Rule]

    @property
    def lines(self):
        return [line.split() for line in self.text.splitlines()]


def _letters(text):
    name = ctypes.create_string_buffer(80)
    matrix = raw.FS_MATRIX()
    for at in range(text.count_chars()):
        letter = chr(raw.FPDFText_GetUnicode(text, at))
        if letter.strip():
            raw.FPDFText_GetFontInfo(text, at, name, len(name), None)
            raw.FPDFText_GetMatrix(text, at, matrix)
            edges = (edge * MM_PER_POINT for edge in text.get_charbox(at))
            size_pt = raw.FPDFText_GetFontSize(text, at)
            narrowing = abs(complex(matrix.a, matrix.b))
            yield Letter(letter, *edges, size_pt, name.value.decode(), narrowing, matrix.f * MM_PER_POINT)


def _rules(page):
    x, y, width = ctypes.c_float(), ctypes.c_float(), ctypes.c_float()
    colour = [ctypes.c_uint() for _ in "rgba"]
    fills, strokes = ctypes.c_int(), ctypes.c_int()
    for path in page.get_objects([raw.FPDF_PAGEOBJ_PATH]):
        raw.FPDFPath_GetDrawMode(path, fills, strokes)
        raw.FPDFPageObj_GetStrokeColor(path, *colour)
        if not strokes.value or colour[0].value:
            continue
        raw.FPDFPageObj_GetStrokeWidth(path, width)
        matrix = path.get_matrix()
        half_mm = width.value * matrix.a * MM_PER_POINT / 2
        start = None
        for count in range(raw.FPDFPath_CountSegments(path)):
            segment = raw.FPDFPath_GetPathSegment(path, count)
            raw.FPDFPathSegment_GetPoint(segment, x, y)
            end = [each * MM_PER_POINT for each in matrix.on_point(x.value, y.value)]
            if raw.FPDFPathSegment_GetType(segment) == raw.FPDF_SEGMENT_LINETO:
                (left, right), (bottom, top) = map(sorted, zip(start, end, strict=True))
                if min(right - left, top - bottom) < 0.001:
                    yield Rule(left - half_mm, bottom - half_mm, right + half_mm, top + half_mm)
            start = end


def read_pages(path):
    pages = []
    for page in pypdfium2.PdfDocument(path):
        text = page.get_textpage()
        sides = (side * MM_PER_POINT for side in page.get_size())
        pages.append(Page(*sides, text.get_text_range(), list(_letters(text)), list(_rules(page))))
    return pages


def _squares(mark):
    columns = range(int(mark.left_mm / _SQUARE_MM), int(mark.right_mm / _SQUARE_MM) + 1)
    return product(columns, range(int(mark.bottom_mm / _SQUARE_MM), int(mark.top_mm / _SQUARE_MM) + 1))


def _overlap(first, second, by_mm):
    across_mm = min(first.right_mm, second.right_mm) - max(first.left_mm, second.left_mm)
    return min(across_mm, min(first.top_mm, second.top_mm) - max(first.bottom_mm, second.bottom_mm)) > by_mm


def _context(page, at):
    return "".join(each.text for each in page.letters[max(at - 30, 0) : at + 1])


def assert_fits(page, paper):
    """On the paper, in legible type, with no letter on top of another."""
    assert (round(page.width_mm, 1), round(page.height_mm, 1)) == tuple(paper)
    taken = defaultdict(list)
    for at, letter in enumerate(page.letters):
        assert MARGIN_MM <= letter.left_mm <= letter.right_mm <= page.width_mm - MARGIN_MM, _context(page, at)
        assert MARGIN_MM <= letter.bottom_mm <= letter.top_mm <= page.height_mm - MARGIN_MM, _context(
            page, at
        )
        assert letter.size_pt >= SMALLEST_PT - 0.01, _context(page, at)
        for square in _squares(letter):
            for earlier in taken[square]:
                other = page.letters[earlier]
                is_neighbour = at - earlier == 1 and (
                    other.baseline_mm == letter.baseline_mm or other.font == letter.font
                )
                allowed_mm = 10 * _TOUCH_MM if is_neighbour else _TOUCH_MM
                assert not _overlap(letter, other, allowed_mm), (_context(page, at), _context(page, earlier))
            taken[square].append(at)


def assert_clear_of_rules(page, drawings_mm=()):
    """No letter touches a rule, so each text is inside its own cell.

    `drawings_mm` has the bottom and top of each sketch, whose numbers stand on their lines.
    """
    rules = defaultdict(list)
    for rule in page.rules:
        for square in _squares(rule):
            rules[square].append(rule)
    for at, letter in enumerate(page.letters):
        if not any(bottom <= letter.bottom_mm <= top for bottom, top in drawings_mm):
            near = (rule for square in _squares(letter) for rule in rules[square])
            assert not any(_overlap(letter, rule, 0.0) for rule in near), _context(page, at)
