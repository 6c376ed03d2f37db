"""The marks of one sheet of paper, in mm from its top left corner, and their transfer to a PDF."""

import base64
import io
import re
from collections.abc import Sequence
from typing import Literal, NamedTuple

from reportlab.lib.utils import ImageReader
from reportlab.pdfgen.canvas import Canvas

from sheetgen.render.fonts import BOLD, REGULAR, in_fonts
from sheetgen.worksheet.measures import Paper
from sheetgen.worksheet.pages import Stroke
from sheetgen.worksheet.prose import MM_PER_POINT, runs

Align = Literal["left", "centre", "right"]
CAPITAL_EM = 0.73  # the height of DejaVu's capitals and figures
THIN_MM = 0.15
MEDIUM_MM = 0.35
HEAVY_MM = 0.7
_SHARE_LEFT_OF_ANCHOR = {"left": 0.0, "centre": 0.5, "right": 1.0}


class Area(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def centre(self) -> float:
        return (self.left + self.right) / 2

    @property
    def middle(self) -> float:
        return (self.top + self.bottom) / 2

    def inset(self, by_mm: float) -> "Area":
        return Area(self.left + by_mm, self.top + by_mm, self.right - by_mm, self.bottom - by_mm)


class Written(NamedTuple):
    text: str
    font: str
    size_pt: float
    left_mm: float
    baseline_mm: float
    narrowing: float  # 1 for its natural width
    is_white: bool
    is_upright: bool


class Pen(NamedTuple):
    width_mm: float
    grey: float = 0.0
    is_dashed: bool = False


def baseline_mm(middle_mm: float, size_pt: float) -> float:
    """Of a line whose capitals are centred on this height."""
    return middle_mm + CAPITAL_EM * size_pt * MM_PER_POINT / 2


def _rectangle(area: Area) -> str:
    return f"{area.left:.2f} {area.top:.2f} {area.width:.2f} {area.bottom - area.top:.2f} re"


class Ink:
    def __init__(self) -> None:
        self.texts: list[Written] = []
        self._fills: dict[float, list[str]] = {}  # PDF path operators, by grey
        self._strokes: dict[Pen, list[str]] = {}
        self._images: list[tuple[Area, str]] = []

    def line(self, left: float, top: float, right: float, bottom: float, pen: Pen) -> None:
        self._strokes.setdefault(pen, []).append(f"{left:.2f} {top:.2f} m {right:.2f} {bottom:.2f} l")

    def frame(self, area: Area, pen: Pen) -> None:
        self._strokes.setdefault(pen, []).append(_rectangle(area))

    def fill(self, area: Area, grey: float) -> None:
        self._fills.setdefault(grey, []).append(_rectangle(area))

    def stroke(self, stroke: Stroke, left_mm: float, top_mm: float) -> None:
        steps = " ".join(
            f"{left_mm + float(right):.2f} {top_mm + float(down):.2f} {command.lower()}"
            for command, right, down in re.findall(r"([ML])(\S+) (\S+)", stroke.path)
        )
        self._strokes.setdefault(Pen(stroke.width_mm, stroke.grey), []).append(steps)
        if stroke.filled:
            self._fills.setdefault(stroke.grey, []).append(steps)

    def image(self, area: Area, png_base64: str) -> None:
        self._images.append((area, png_base64))

    def write(
        self,
        pieces: Sequence[tuple[str, str]],
        anchor_mm: float,
        baseline: float,
        size_pt: float,
        align: Align = "left",
        room_mm: float = 0.0,
        is_white: bool = False,
        is_upright: bool = False,
    ) -> None:
        """One line of texts, each with its font. If it is wider than `room_mm`, it is narrowed to that."""
        stretches = [stretch for text, font in pieces for stretch in in_fonts(text, font)]
        em_mm = size_pt * MM_PER_POINT
        natural_mm = em_mm * sum([width_em for _, _, width_em in stretches])
        narrowing = room_mm / natural_mm if 0 < room_mm < natural_mm - 0.05 else 1.0
        left_mm = anchor_mm - _SHARE_LEFT_OF_ANCHOR[align] * natural_mm * narrowing
        for text, font, width_em in stretches:
            self.texts.append(
                Written(text, font, size_pt, left_mm, baseline, narrowing, is_white, is_upright)
            )
            if is_upright:
                baseline -= width_em * em_mm * narrowing
            else:
                left_mm += width_em * em_mm * narrowing

    def transfer(self, canvas: Canvas, paper: Paper) -> None:
        height_pt = paper.height_mm / MM_PER_POINT
        scale = 1 / MM_PER_POINT
        for area, png_base64 in self._images:
            picture = ImageReader(io.BytesIO(base64.b64decode(png_base64)))
            bottom_pt = height_pt - area.bottom * scale
            canvas.drawImage(
                picture, area.left * scale, bottom_pt, area.width * scale, (area.bottom - area.top) * scale
            )
        # Paths go in as ready operators, which is several times quicker than a call for each.
        operators = [f"q {scale:.6f} 0 0 {-scale:.6f} 0 {height_pt:.3f} cm"]
        for grey, paths in sorted(self._fills.items(), reverse=True):
            operators += [f"{grey} g", *paths, "f"]
        # Dark lines lie over light ones, and white, which blots out, over all.
        for pen, paths in sorted(self._strokes.items(), key=lambda each: (each[0].grey == 1, -each[0].grey)):
            dash = "[1 0.8]" if pen.is_dashed else "[]"
            operators += [f"{pen.width_mm} w {pen.grey} G {dash} 0 d 2 M", *paths, "S"]
        canvas.addLiteral("\n".join([*operators, "Q"]))
        self._transfer_texts(canvas, height_pt)

    def _transfer_texts(self, canvas: Canvas, height_pt: float) -> None:
        text = canvas.beginText()
        face = ("", 0.0)
        is_white = False
        for each in self.texts:
            if face != (each.font, each.size_pt):
                face = (each.font, each.size_pt)
                text.setFont(*face)
            if is_white != each.is_white:
                is_white = each.is_white
                text.setFillGray(1 if is_white else 0)
            left_pt = each.left_mm / MM_PER_POINT
            up_pt = height_pt - each.baseline_mm / MM_PER_POINT
            if each.is_upright:
                text.setTextTransform(0, each.narrowing, -1, 0, left_pt, up_pt)
            elif each.narrowing < 1:
                text.setTextTransform(each.narrowing, 0, 0, 1, left_pt, up_pt)
            else:
                text.setTextOrigin(left_pt, up_pt)
            text.textLine(each.text)
        canvas.drawText(text)


def regular(text: str) -> list[tuple[str, str]]:
    return [(text, REGULAR)]


def bold(text: str) -> list[tuple[str, str]]:
    return [(text, BOLD)]


def marked(text: str, all_bold: bool = False) -> list[tuple[str, str]]:
    return [(piece, BOLD if is_bold else REGULAR) for piece, is_bold in runs(text, all_bold)]
