"""Drawing in millimetres. A place is a complex number, right + i·up, from the lower left corner."""

import cmath
import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

from reportlab.graphics.shapes import Circle, Drawing, Group, Polygon, PolyLine, String
from reportlab.lib.colors import Color
from reportlab.lib.units import mm

from sheetgen.render.fonts import BOLD, REGULAR, in_fonts, register_fonts
from sheetgen.reports.kit.style import INK, SMALL_PT, WHITE, text_width_mm

Marker = Literal["", "circle", "square", "triangle", "diamond"]
Anchor = Literal["start", "middle", "end"]
_CORNERS = {"square": (4, math.pi / 4), "diamond": (4, 0.0), "triangle": (3, math.pi / 2)}
_SHARE_BEFORE = {"start": 0.0, "middle": 0.5, "end": 1.0}
HALF_CAPITAL_EM = 0.365
ARROWHEAD_MM = 1.8


class LineStyle(NamedTuple):
    """A width of zero leaves only the markers."""

    colour: Color = INK
    width_mm: float = 0.2
    dashes_mm: tuple[float, ...] = ()
    marker: Marker = ""
    filled: bool = True
    marker_mm: float = 0.75  # its radius


def _flat(places: Sequence[complex]) -> list[float]:
    return [round(part * mm, 2) for place in places for part in (place.real, place.imag)]


class Pen:
    """`drawing` is a Platypus flowable, and `reportlab.graphics.renderSVG` can write it as SVG."""

    def __init__(self, width_mm: float, height_mm: float) -> None:
        register_fonts()
        self.width_mm = width_mm
        self.height_mm = height_mm
        self.drawing = Drawing(width_mm * mm, height_mm * mm, initialFontName=REGULAR)

    def line(self, places: Sequence[complex], style: LineStyle) -> None:
        if len(places) > 1 and style.width_mm:
            self.drawing.add(
                PolyLine(
                    _flat(places),
                    strokeColor=style.colour,
                    strokeWidth=style.width_mm * mm,
                    strokeDashArray=[each * mm for each in style.dashes_mm] or None,
                    strokeLineJoin=1,
                )
            )

    def area(self, corners: Sequence[complex], colour: Color, opacity: float = 1.0) -> None:
        self.drawing.add(Polygon(_flat(corners), fillColor=colour, fillOpacity=opacity, strokeColor=None))

    def frame(self, low: complex, high: complex, style: LineStyle) -> None:
        self.line([low, complex(high.real, low.imag), high, complex(low.real, high.imag), low], style)

    def marker(self, at: complex, style: LineStyle) -> None:
        look = {
            "fillColor": style.colour if style.filled else WHITE,
            "strokeColor": style.colour,
            "strokeWidth": 0.2 * mm,
        }
        if style.marker == "circle":
            self.drawing.add(Circle(*_flat([at]), style.marker_mm * mm, **look))
        elif style.marker:
            count, start_rad = _CORNERS[style.marker]
            radius_mm = 1.3 * style.marker_mm  # so that it looks as large as the circle
            corners = [at + cmath.rect(radius_mm, start_rad + math.tau * k / count) for k in range(count)]
            self.drawing.add(Polygon(_flat(corners), **look))

    def arrow(self, start: complex, tip: complex, style: LineStyle) -> None:
        length_mm = abs(tip - start)
        if length_mm < ARROWHEAD_MM / 2:
            self.line([start, tip], style)
            return
        back = (start - tip) / length_mm * min(ARROWHEAD_MM, 0.6 * length_mm)
        self.line([start, tip + 0.8 * back], style)
        self.area([tip, tip + back * cmath.rect(1, 0.33), tip + back * cmath.rect(1, -0.33)], style.colour)

    def text(
        self,
        at: complex,
        text: str,
        anchor: Anchor = "start",
        *,
        size_pt: float = SMALL_PT,
        colour: Color = INK,
        bold: bool = False,
        upright: bool = False,
    ) -> None:
        """`at` is level with the middle of a capital. Upright text reads from below."""
        group = Group()
        group.translate(*_flat([at]))
        if upright:
            group.rotate(90)
        left_pt = -_SHARE_BEFORE[anchor] * text_width_mm(text, size_pt, bold) * mm
        for letters, font, width_em in in_fonts(text, BOLD if bold else REGULAR):
            base_pt = -HALF_CAPITAL_EM * size_pt
            group.add(String(left_pt, base_pt, letters, fontName=font, fontSize=size_pt, fillColor=colour))
            left_pt += width_em * size_pt
        self.drawing.add(group)
