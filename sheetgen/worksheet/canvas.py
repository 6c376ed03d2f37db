"""A canvas of lines and labels in mm, which keeps the labels clear of each other."""

import cmath
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence

from sheetgen.worksheet import prose
from sheetgen.worksheet.measures import FONT_PT
from sheetgen.worksheet.pages import Drawing, Lettering, Stroke, UprightLettering

LABEL_MM = 2.9
RAIL_PITCH_MM = 3.1
_GRID_MM = 10.0
Bounds = tuple[float, float, float, float]


def round_number(most: float) -> float:
    """The largest 1, 2 or 5 times a power of ten that is no larger."""
    power = 10.0 ** math.floor(math.log10(most))
    return max(step * power for step in (1, 2, 5) if step * power <= most * (1 + 1e-9))


def label_mm(text: str, bold: bool = False) -> float:
    return prose.width_mm(text, bold, FONT_PT)


class Canvas:
    """A position is a complex number: right + i·down."""

    def __init__(self, width_mm: float, height_mm: float) -> None:
        self.width_mm, self.height_mm = width_mm, height_mm
        self._paths: dict[tuple[float, bool, float], list[str]] = {}
        self._labels: list[Lettering] = []
        self._upright: list[UprightLettering] = []
        self._taken: dict[tuple[int, int], list[Bounds]] = {}

    def line(
        self, points: Sequence[complex], width_mm: float, filled: bool = False, grey: float = 0.0
    ) -> None:
        steps = " L".join(f"{point.real:.2f} {point.imag:.2f}" for point in points)
        self._paths.setdefault((width_mm, filled, grey), []).append(f"M{steps}")

    def polygon(
        self, centre: complex, corners: Iterable[complex], width_mm: float, filled: bool = False
    ) -> None:
        points = [centre + corner for corner in corners]
        self.line([*points, *points[:2]], width_mm, filled)

    def arrow(self, start: complex, end: complex, width_mm: float) -> None:
        self.line([start, end], width_mm)
        if abs(end - start) > 1.0:
            back = (start - end) / abs(end - start) * min(1.8, abs(end - start) / 2)
            self.polygon(end, [0, back * cmath.rect(1, 0.25), back * cmath.rect(1, -0.25)], 0.1, filled=True)

    @staticmethod
    def _squares(box: Bounds) -> Iterator[tuple[int, int]]:
        left, top, right, bottom = (int(edge // _GRID_MM) for edge in box)
        return ((column, row) for column in range(left, right + 1) for row in range(top, bottom + 1))

    def reserve(self, centre: complex, width_mm: float, height_mm: float) -> None:
        box = self._box(centre, width_mm, height_mm)
        for square in self._squares(box):
            self._taken.setdefault(square, []).append(box)

    def reserve_along(self, start: complex, end: complex) -> None:
        steps = int(abs(end - start)) + 1
        for step in range(steps + 1):
            self.reserve(start + (end - start) * step / steps, 0.6, 0.6)

    @staticmethod
    def _box(centre: complex, width_mm: float, height_mm: float) -> Bounds:
        return (
            centre.real - width_mm / 2,
            centre.imag - height_mm / 2,
            centre.real + width_mm / 2,
            centre.imag + height_mm / 2,
        )

    def text(self, left_middle: complex, text: str, bold: bool = False) -> None:
        self._labels.append(
            Lettering(round(left_middle.real, 2), round(left_middle.imag - LABEL_MM / 2, 2), text, bold)
        )
        width_mm = label_mm(text, bold)
        self.reserve(left_middle + width_mm / 2, width_mm + 0.5, LABEL_MM)

    def _is_free(self, centre: complex, width_mm: float, height_mm: float) -> bool:
        left, top, right, bottom = box = self._box(centre, width_mm, height_mm)
        inside = left >= 0 and top >= 0 and right <= self.width_mm and bottom <= self.height_mm
        others = (other for square in self._squares(box) for other in self._taken.get(square, ()))
        return inside and not any(
            left < o[2] and o[0] < right and top < o[3] and o[1] < bottom for o in others
        )

    def place(self, text: str, centres: Iterable[complex], bold: bool = False) -> complex | None:
        """Write the text at the first of these places that is free."""
        width_mm = label_mm(text, bold)
        centre = next((each for each in centres if self._is_free(each, width_mm + 0.3, LABEL_MM)), None)
        if centre is not None:
            self.text(centre - width_mm / 2, text, bold)
        return centre

    def rail(self, crowd: Mapping[str, complex], side: complex) -> bool:
        """Name a dense row of points along a line beside them, in their order, each with a leader.

        `side` is 1, −1, 1j or −1j. Nothing is drawn unless all the names find room.
        """
        from scipy.optimize import isotonic_regression

        along = 1j if side.real else 1 + 0j
        names = sorted(crowd, key=lambda name: (crowd[name] / along).real)
        wanted = [(crowd[name] / along).real for name in names]
        # The least moves that keep the names a line apart: runs that would overlap are centred together.
        offsets = [place - rank * RAIL_PITCH_MM for rank, place in enumerate(wanted)]
        places = [
            float(offset) + rank * RAIL_PITCH_MM for rank, offset in enumerate(isotonic_regression(offsets).x)
        ]
        gap_mm = min(3 + max(abs(a - b) for a, b in zip(places, wanted, strict=True)) / 4, 10)
        line_mm = max((at / side).real for at in crowd.values()) + gap_mm
        boxes = []
        for name, place in zip(names, places, strict=True):
            length_mm = label_mm(name, bold=True)
            size = (length_mm, LABEL_MM) if side.real else (LABEL_MM, length_mm)
            boxes.append((along * place + side * (line_mm + 0.3 + length_mm / 2), *size))
        if not all(self._is_free(*box) for box in boxes):
            return False
        for name, place, (centre, width_mm, height_mm) in zip(names, places, boxes, strict=True):
            self.line([crowd[name] + 0.6 * side, along * place + side * line_mm], 0.08)
            if side.real:
                self.text(centre - width_mm / 2, name, bold=True)
            else:
                self._upright.append(
                    UprightLettering(
                        round(centre.real - width_mm / 2, 2), round(centre.imag + height_mm / 2, 2), name
                    )
                )
                self.reserve(centre, width_mm, height_mm)
        return True

    def label(self, at: complex, text: str, towards: complex) -> bool:
        """Beside `at`, on the side `towards` if it can be; further out it gets a leader line."""
        half = complex(label_mm(text, bold=True) / 2, LABEL_MM / 2)
        turns = [
            cmath.phase(towards) + turn * math.pi / 8
            for turn in (0, 1, -1, 2, -2, 3, -3, 4, -4, 5, -5, 6, -6, 7, -7, 8)
        ]
        spots = [(gap_mm, turn) for gap_mm in (1.9, 3.5, 5.5, 8.0, 11.0, 14.0, 18.0) for turn in turns]
        spots.sort(key=lambda spot: spot[0] + 4 * abs(spot[1] - turns[0]))
        edges = {}
        for gap_mm, turn in spots:
            ray = cmath.rect(1, turn)
            reach_mm = min(half.real / max(abs(ray.real), 1e-9), half.imag / max(abs(ray.imag), 1e-9))
            edges[at + ray * (gap_mm + reach_mm)] = gap_mm, ray
        centre = self.place(text, edges, bold=True)
        if centre is not None and edges[centre][0] > 2:
            gap_mm, ray = edges[centre]
            self.line([at + ray, at + ray * gap_mm], 0.12)
            self.reserve_along(at + ray, at + ray * (gap_mm - 0.6))
        return centre is not None

    def finished(self) -> Drawing:
        strokes = [
            Stroke(" ".join(steps), width_mm, filled, grey)
            for (width_mm, filled, grey), steps in sorted(self._paths.items())
        ]
        return Drawing(round(self.height_mm, 2), strokes, self._labels, self._upright)
