"""The plan with an epoch's vectors, and the structure enlarged where its points crowd."""

import cmath
import math
from collections.abc import Mapping, Sequence

import numpy as np
from reportlab.graphics.shapes import Drawing

from sheetgen.adjustment.solution import MOVED, Displacement, Solution
from sheetgen.language import Words
from sheetgen.network.axis import axis_through
from sheetgen.network.model import Network
from sheetgen.reports.kit import style
from sheetgen.reports.kit.chart import legend
from sheetgen.reports.kit.pen import LineStyle, Pen
from sheetgen.reports.kit.style import cut_to, text_width_mm
from sheetgen.sketches.sketch import schematic
from sheetgen.worksheet.canvas import LABEL_MM, Canvas, round_number

BORDER_MM = 9.0  # for the names
SCALES_MM = 8.0
COMPASS_MM = 18.0
LONGEST_VECTOR_MM = 26.0
CROWDED_WITHIN_MM = 7.0  # a name does not fit between
FEWEST_IN_CROWD = 4
SHRINKING = 0.97  # of the map, step by step, until the vectors at its edges fit
MOST_SHRINKINGS = 40
MOST_STRIPS = 16
STRIP_GAP_MM = 12.0  # between the points of one strip, so that their ellipses and names keep apart
STRIP_MM = 110.0  # the tallest that one enlargement may be
ROLE_STYLES = {
    "fixed": LineStyle(style.INK, 0, marker="triangle", filled=False, marker_mm=1.2),
    "held": LineStyle(style.INK, 0, marker="triangle", marker_mm=1.2),
    "auxiliary": LineStyle(style.INK, 0, marker="square", filled=False, marker_mm=0.9),
    "free": LineStyle(style.INK, 0, marker="diamond", filled=False, marker_mm=0.9),
    "target": LineStyle(style.INK, 0, marker="circle", filled=False, marker_mm=0.6),
}
SIGNIFICANT = LineStyle(style.BLUE, 0.4)
INSIGNIFICANT = LineStyle(style.FAINT, 0.2)
RISE_MM = 1.1  # the width of a bar
BESIDE_ARROW_MM = 1.9
_RINGS = {
    "warning": LineStyle(style.AMBER, 0, marker="diamond", filled=False, marker_mm=1.4),
    "alarm": LineStyle(style.RED, 0, marker="diamond", marker_mm=1.4),
}
_AXIS = LineStyle(style.RULE, 0.9)
_THIN = LineStyle(style.MUTED, 0.13)
_WINDOW = LineStyle(style.MUTED, 0.2, (1.2, 0.8))


def _east_north(network: Network, vector: complex) -> complex:
    on_map = network.on_map(vector)
    return complex(on_map.imag, on_map.real)


def _bounds(places: Sequence[complex]) -> tuple[complex, complex]:
    array = np.array(places)
    return complex(array.real.min(), array.imag.min()), complex(array.real.max(), array.imag.max())


def _reach_mm(point: Displacement) -> float:
    in_plan = math.hypot(*(point.plan_mm or ())) + (point.ellipse.major_mm if point.ellipse else 0.0)
    return max(in_plan, abs(point.shift_mm.get("h", 0.0)))


class _View:
    """Some of the points, turned by `turn` and fitted into the room together with their vectors."""

    def __init__(
        self,
        plan: "Plan",
        names: Sequence[str],
        room_mm: complex,
        turn: complex = 1,
        drawn: Sequence[str] | None = None,
        dotted: Sequence[str] = (),
    ) -> None:
        """The scale is that for `names`. Only those `drawn` are shown, the `dotted` as framed dots."""
        self.plan = plan
        self.turn = turn
        self.drawn = names if drawn is None else drawn
        self.dotted = dotted
        self.points = {
            name: plan.points[name] for name in names if name in plan.points and name not in dotted
        }
        # All the points count, so that the pillars' noise is never drawn larger than the structure's shifts.
        reaches_mm = [_reach_mm(plan.points[name]) for name in names if name in plan.points]
        self.enlargement = round_number(LONGEST_VECTOR_MM / max([0.1, *reaches_mm]))
        low, high = _bounds([plan.places[name] * turn for name in names])
        span = high - low
        free = room_mm - complex(2 * BORDER_MM + COMPASS_MM, 2 * BORDER_MM + SCALES_MM)
        self.mm_per_m = min(free.real / max(span.real, 1e-6), free.imag / max(span.imag, 1e-6))
        ends = [(plan.places[name] * turn, end) for name in names for end in (0j, *self._extent(name))]
        for _ in range(MOST_SHRINKINGS):
            low, high = _bounds([place * self.mm_per_m + end for place, end in ends])
            if (high - low).real <= free.real and (high - low).imag <= free.imag:
                break
            self.mm_per_m *= SHRINKING
        self._origin = 0j
        everything = [self.at(name) + end for name in names for end in (0j, *self._extent(name))]
        own = [self.at(name) + end for name in self.drawn for end in (0j, *self._extent(name))]
        left, right = (each.real for each in _bounds(everything))
        bottom, top = (each.imag for each in _bounds(own))
        self._origin = complex((room_mm.real - COMPASS_MM - left - right) / 2, BORDER_MM * 0.7 - bottom)
        self.size_mm = complex(room_mm.real, max(top - bottom + 1.4 * BORDER_MM, COMPASS_MM))

    def on_page(self, place: complex) -> complex:
        return self._origin + place * self.turn * self.mm_per_m

    def at(self, name: str) -> complex:
        return self.on_page(self.plan.places[name])

    def vector(self, name: str) -> complex:
        point = self.points.get(name)
        north, east = point.plan_mm if point and point.plan_mm else (0.0, 0.0)
        return complex(east, north) * self.turn * self.enlargement

    def rise(self, name: str) -> complex:
        point = self.points.get(name)
        return 1j * point.shift_mm.get("h", 0.0) * self.enlargement if point else 0j

    def ellipse(self, name: str) -> list[complex]:
        """About the vector's tip, from the point."""
        point = self.points.get(name)
        if not point or not point.ellipse or not point.ellipse.major_mm:
            return []
        ellipse = point.ellipse
        major = self.turn * cmath.rect(self.enlargement, math.radians(90 - ellipse.azimuth_deg))
        return [
            self.vector(name)
            + major * complex(ellipse.major_mm * math.cos(t), ellipse.minor_mm * math.sin(t))
            for t in np.linspace(0, math.tau, 33)
        ]

    def _extent(self, name: str) -> list[complex]:
        return [self.vector(name), self.rise(name), *self.ellipse(name)]

    def crowded(self, names: Sequence[str]) -> list[str]:
        places = np.array([self.at(name) for name in names])
        neighbours = (np.abs(places[:, None] - places) < CROWDED_WITHIN_MM).sum(axis=1) - 1
        return [name for name, count in zip(names, neighbours, strict=True) if count]

    def _draw_axis(self, pen: Pen) -> None:
        inside = [
            at
            for at in map(self.on_page, self.plan.axis)
            if 0 < at.real < pen.width_mm - COMPASS_MM and 0 < at.imag < pen.height_mm
        ]
        pen.line(inside, _AXIS)

    def _draw_compass(self, pen: Pen) -> None:
        origin = complex(pen.width_mm - COMPASS_MM / 2, pen.height_mm - COMPASS_MM / 2)
        for name, axis in (("x", 1 + 0j), ("y", 1j)):
            ray = _east_north(self.plan.network, axis) * self.turn
            pen.arrow(origin, origin + 5.5 * ray, LineStyle(style.MUTED))
            pen.text(origin + 7.4 * ray, name, "middle", colour=style.MUTED)

    def _draw_names(self, pen: Pen, names: Sequence[str]) -> None:
        """The sheets' canvas finds the room. Its second axis points down."""
        room = Canvas(pen.width_mm, pen.height_mm)

        def flipped(at: complex) -> complex:
            return complex(at.real, pen.height_mm - at.imag)

        room.reserve(complex(pen.width_mm - COMPASS_MM / 2, COMPASS_MM / 2), COMPASS_MM, COMPASS_MM)
        for name in self.drawn:
            room.reserve(flipped(self.at(name)), 2.4, 2.4)
        for name in names:
            for end in (self.vector(name), self.rise(name)):
                room.reserve_along(flipped(self.at(name)), flipped(self.at(name) + end))
            room.reserve_along(
                *(flipped(self.at(name) + BESIDE_ARROW_MM + end) for end in (0j, self.rise(name)))
            )
            for edge in self.ellipse(name)[::2]:
                room.reserve(flipped(self.at(name) + edge), 0.3, 0.3)
            if name in self.plan.levels:
                room.reserve(flipped(self.at(name)), 3.8, 3.8)
        for name in names:
            away = -(self.vector(name) + self.rise(name))
            room.label(flipped(self.at(name)), cut_to(name, 30), away.conjugate() if abs(away) > 1 else -1j)
        placed = room.finished()
        for stroke in placed.strokes:
            for leader in stroke.path.split("M")[1:]:
                pen.line([flipped(complex(*map(float, end.split()))) for end in leader.split("L")], _THIN)
        for label in placed.labels:
            pen.text(flipped(complex(label.left_mm + 0.3, label.top_mm + LABEL_MM / 2)), label.text)

    def draw(self, title: str = "") -> Drawing:
        plan = self.plan
        crowd = self.dotted
        pen = Pen(self.size_mm.real, self.size_mm.imag)
        self._draw_axis(pen)
        names = [name for name in self.drawn if name not in crowd]
        for name in crowd:
            pen.marker(self.at(name), LineStyle(style.MUTED, marker="circle", marker_mm=0.2))
        if crowd:
            low, high = _bounds([self.at(name) for name in crowd])
            pen.frame(low - 2 - 2j, high + 2 + 2j, _WINDOW)
        for name in names:
            at = self.at(name)
            if name in plan.levels:
                pen.marker(at, _RINGS[plan.levels[name]])
            point = plan.points.get(name)
            look = SIGNIFICANT if point and point.verdict == MOVED else INSIGNIFICANT
            if self.rise(name):
                colour = style.GREEN if look is SIGNIFICANT else style.FAINT
                foot = at + BESIDE_ARROW_MM if self.vector(name) else at
                pen.line([foot, foot + self.rise(name)], LineStyle(colour, RISE_MM))
            pen.line([at + each for each in self.ellipse(name)], _THIN)
            pen.marker(at, ROLE_STYLES[plan.network.points[name].role])
            if self.vector(name):
                pen.arrow(at, at + self.vector(name), look)
        self._draw_names(pen, names)
        if plan.to_scale:
            self._draw_compass(pen)
        pen.frame(0j, self.size_mm, LineStyle(style.RULE, 0.15))
        pen.text(complex(1.5, pen.height_mm - 2.6), cut_to(title, 40, 8, True), size_pt=8, bold=True)
        return pen.drawing

    def scales(self) -> Drawing:
        words = self.plan.words
        pen = Pen(self.size_mm.real, SCALES_MM)

        def bar(start: complex, length_mm: float, text: str) -> None:
            pen.line([start + 1j, start, start + length_mm, start + length_mm + 1j], LineStyle(width_mm=0.3))
            pen.text(start + length_mm + 2 + 0.6j, text)

        start = complex(0.3, SCALES_MM / 2 - 1)
        if self.plan.to_scale:
            length_m = round_number(35 / self.mm_per_m)
            bar(start, length_m * self.mm_per_m, words.typeset(f"{length_m:g} m"))
        else:
            pen.text(start + 0.6j, words("sketch.schematic"))
        enlargement = self.enlargement
        shift_mm = round_number(25 / enlargement)
        text = words(
            "sketch.vectors",
            length=words.typeset(f"{shift_mm:g}"),
            enlargement=words.typeset(f"{enlargement:g}"),
        )
        bar(start + max(58, text_width_mm(words("sketch.schematic")) + 8), shift_mm * enlargement, text)
        return pen.drawing


class Plan:
    """`overview` is the whole network. `enlargements` show its `crowd`, and are empty if there is none."""

    def __init__(self, solution: Solution, words: Words, width_mm: float, height_mm: float) -> None:
        network = solution.network
        self.network = network
        self.words = words
        self.points = solution.points
        # The gravest come first in the solution, and must win.
        self.levels = {each.point: each.level for each in reversed(solution.exceedances)}
        self.to_scale = all(point.located for point in network.points.values())
        self.axis: list[complex] = []
        if self.to_scale:
            self.places = {name: _east_north(network, point.plan_m) for name, point in network.points.items()}
            if network.structure.axis:
                self.axis = [_east_north(network, at) for at in axis_through(network.structure.axis).trace()]
        else:
            self.places = {name: at.conjugate() for name, at in schematic(network).items()}
        self._width_mm = width_mm
        self._whole = _View(self, list(network.points), complex(width_mm, height_mm))
        targets = network.with_role("target")
        is_crowded = self.to_scale and targets and len(self._whole.crowded(targets)) >= FEWEST_IN_CROWD
        self.crowd = targets if is_crowded else []
        if self.crowd:
            self._whole = _View(self, list(network.points), complex(width_mm, height_mm), dotted=self.crowd)

    def _legend(self, names: Sequence[str], has_window: bool = False) -> Drawing:
        words = self.words
        entries = [
            (words(f"role.{role}"), look)
            for role, look in ROLE_STYLES.items()
            if any(self.network.points[name].role == role for name in names)
        ]
        if any(point.plan_mm for point in self.points.values()):
            entries += [
                (words("figure.significant"), SIGNIFICANT),
                (words("figure.insignificant"), INSIGNIFICANT),
            ]
        if any("h" in point.shift_mm for point in self.points.values()):
            entries.append((words("figure.rise"), LineStyle(style.GREEN, RISE_MM)))
            entries.append((words("figure.insignificant_rise"), LineStyle(style.FAINT, RISE_MM)))
        entries += [
            (words(f"figure.over_{level}"), look)
            for level, look in _RINGS.items()
            if any(self.levels.get(name) == level for name in names)
        ]
        if self.axis:
            entries.append((words("figure.axis"), _AXIS))
        if has_window:
            entries.append((words("figure.window"), _WINDOW))
        return legend(entries, self._width_mm)

    def overview(self) -> list[Drawing]:
        """The plan, its scales and its legend."""
        shown = [name for name in self.network.points if name not in self.crowd]
        return [self._whole.draw(), self._whole.scales(), self._legend(shown, has_window=bool(self.crowd))]

    def _lengthwise(self) -> complex:
        """The turn that lays the crowd across the page, with the chainage growing to the right."""
        places = np.array([self.places[name] for name in self.crowd])
        direction = cmath.rect(1, cmath.phase(((places - places.mean()) ** 2).sum()) / 2)
        is_backwards = self.axis and ((self.axis[-1] - self.axis[0]) / direction).real < 0
        return (-1 if is_backwards else 1) / direction

    def _strips(self, view: _View) -> Sequence[tuple[str, Sequence[str]]]:
        """Points that still crowd are parted: by their groups, or else from the highest down as they fit."""
        if len(view.crowded(self.crowd)) < FEWEST_IN_CROWD:
            return [("", self.crowd)]
        groups: Mapping[str, Sequence[str]] = self.network.structure.groups
        named = [(group, [name for name in names if name in self.crowd]) for group, names in groups.items()]
        rest = [name for name in self.crowd if not any(name in names for names in groups.values())]
        layers: list[list[str]] = []
        for name in sorted(rest, key=lambda each: -(self.network.points[each].h_m or 0.0)):
            gaps_mm = [min(abs(view.at(name) - view.at(other)) for other in layer) for layer in layers]
            roomy = [rank for rank, gap_mm in enumerate(gaps_mm) if gap_mm >= STRIP_GAP_MM]
            if roomy or len(layers) == MOST_STRIPS:
                layers[roomy[0] if roomy else int(np.argmax(gaps_mm))].append(name)
            else:
                layers.append([name])
        return [*((group, names) for group, names in named if names), *(("", layer) for layer in layers)]

    def enlargements(self) -> list[Drawing]:
        """The strips, all to one scale, then that scale and the legend."""
        if not self.crowd:
            return []
        room_mm = complex(self._width_mm, STRIP_MM)
        turn = self._lengthwise()
        view = _View(self, self.crowd, room_mm, turn)
        strips = [
            _View(self, self.crowd, room_mm, turn, names).draw(title) for title, names in self._strips(view)
        ]
        return [*strips, view.scales(), self._legend(self.crowd)]
