"""The network sketch: with its observations numbered, bare for drawing on, or with an epoch's vectors."""

import cmath
import math
from collections.abc import Iterable, Mapping

import numpy as np

from sheetgen.adjustment.solution import Displacement
from sheetgen.language import Words
from sheetgen.network.model import Network
from sheetgen.worksheet.canvas import Canvas, label_mm, round_number
from sheetgen.worksheet.measures import GAP_MM, Paper
from sheetgen.worksheet.pages import Drawing

BORDER_MM = 20.0
CROWDED_WITHIN_MM = 5.0
LEGEND_MM = 18.0
LONGEST_VECTOR_MM = 24.0
GRID_MM = 5.0
GRID_GREY = 0.7
AXES_MM = 22.0  # the width of the legend's corner that shows x and y
_NEAR_STATION = (0.3, 0.25, 0.35, 0.2, 0.4, 0.15, 0.45, 0.12)
_NEAR_MIDDLE = (0.5, 0.4, 0.6, 0.3, 0.7, 0.2, 0.8)
_CORNERS = {"fixed": 3, "held": 3, "auxiliary": 4, "free": 4, "target": 10}
_SYMBOLS = {"fixed": "△", "held": "▲", "auxiliary": "□", "free": "◇", "target": "○"}


def schematic(network: Network) -> dict[str, complex]:
    """Where there are no coordinates, positions whose distances follow the number of sections
    between points.
    """
    from scipy.sparse.csgraph import shortest_path

    index = {name: count for count, name in enumerate(network.points)}
    links = np.zeros((len(index), len(index)))
    for each in network.observations:
        for other in each.named_points[1:]:
            links[index[each.station], index[other]] = 1
    steps = shortest_path(links, directed=False)
    steps[np.isinf(steps)] = steps[np.isfinite(steps)].max() + 1
    # Stress majorisation from a circle, which is the same on every machine, as an eigenvector's sign is not.
    places = np.exp(2j * math.pi * np.arange(len(index)) / len(index)) * steps.max()
    weights = 1 / np.where(steps > 0, steps, np.inf) ** 2
    for _ in range(300 if len(index) < 300 else 20):
        apart = places[:, None] - places
        places = (weights * (places + steps * apart / np.maximum(np.abs(apart), 1e-9))).sum(
            axis=1
        ) / weights.sum(axis=1)
    return dict(zip(index, map(complex, np.round(places, 2)), strict=True))


class _Map:
    def __init__(self, network: Network, words: Words, paper: Paper, room_mm: float) -> None:
        self.network = network
        self.words = words
        self.to_scale = all(point.located for point in network.points.values())
        if self.to_scale:
            # north + i·east becomes right + i·down
            places = {name: -1j * network.on_map(point.plan_m) for name, point in network.points.items()}
        else:
            places = schematic(network)
        rights, downs = [at.real for at in places.values()], [at.imag for at in places.values()]
        span = complex(max(max(rights) - min(rights), 1e-6), max(max(downs) - min(downs), 1e-6))
        free = complex(
            paper.text_width_mm - 2 * BORDER_MM, room_mm - GAP_MM - 2 * BORDER_MM - LEGEND_MM - 0.1
        )
        # Points in one row need no height at all, and may have been given none.
        self.mm_per_m = min(free.real / span.real, max(free.imag, 0.05) / span.imag)
        self.canvas = Canvas(paper.text_width_mm, span.imag * self.mm_per_m + 2 * BORDER_MM + LEGEND_MM)
        self.centre = complex(paper.text_width_mm / 2, span.imag * self.mm_per_m / 2 + BORDER_MM)
        middle = complex(min(rights), min(downs)) + span / 2
        self.at = {name: self.centre + (place - middle) * self.mm_per_m for name, place in places.items()}
        self.legend_mm = self.canvas.height_mm - LEGEND_MM
        self.canvas.reserve(
            complex(self.centre.real, self.legend_mm + LEGEND_MM / 2), paper.text_width_mm, LEGEND_MM
        )
        for name, at in self.at.items():
            role = network.points[name].role
            corners = _CORNERS[role]
            size_mm = 0.6 if role == "target" else 1.5
            start = -math.pi / 2 if corners == 3 or role == "free" else math.pi / 4
            self.canvas.polygon(
                at,
                (cmath.rect(size_mm, start + math.tau * each / corners) for each in range(corners)),
                0.25,
                role == "held",
            )
            self.canvas.reserve(at, 1.7 * size_mm, 1.7 * size_mm)

    def _crowd(self) -> dict[str, complex]:
        """The targets, if many of them stand too close together for a name to fit between."""
        targets = {name: self.at[name] for name in self.network.with_role("target")}
        places = np.array(list(targets.values()))
        close = (
            (np.abs(places[:, None] - places) < CROWDED_WITHIN_MM).sum(axis=1) > 1
            if len(places) > 10
            else places[:0]
        )
        return targets if np.count_nonzero(close) > 10 else {}

    def name_points(self, away_from: Mapping[str, complex] | None = None) -> None:
        """Pillars first, so that a crowd of targets cannot take their room."""
        vectors = away_from or {}
        crowd = self._crowd()

        def name_each(names: Iterable[str]) -> None:
            for name in names:
                vector = vectors.get(name, 0j)
                self.canvas.label(
                    self.at[name], name, -vector if abs(vector) > 2 else (self.at[name] - self.centre) or 1
                )

        name_each(
            sorted(
                self.at.keys() - crowd.keys(),
                key=lambda each: (self.network.points[each].role == "target", each),
            )
        )
        if crowd:
            places = np.array(list(crowd.values()))
            across = 1j if np.ptp(places.real) > np.ptp(places.imag) else 1 + 0j
            outward = across if ((places.mean() - self.centre) / across).real >= 0 else -across
            if not self.canvas.rail(crowd, outward) and not self.canvas.rail(crowd, -outward):
                name_each(crowd)

    def grid(self) -> None:
        """Whole squares over all that is not legend. Every second line is stronger, to count by."""
        columns = int(self.canvas.width_mm / GRID_MM)
        rows = int(self.legend_mm / GRID_MM)
        corner = complex(self.canvas.width_mm - columns * GRID_MM, self.legend_mm - rows * GRID_MM) / 2
        for count, step, length in ((columns, GRID_MM, 1j * rows), (rows, 1j * GRID_MM, columns)):
            for line in range(count + 1):
                start = corner + line * step
                self.canvas.line(
                    [start, start + length * GRID_MM], 0.06 if line % 2 else 0.14, grey=GRID_GREY
                )

    def _bar(self, start: complex, length_mm: float, text: str) -> None:
        self.canvas.line([start - 1j, start, start + length_mm, start + length_mm - 1j], 0.35)
        self.canvas.text(start + length_mm + 2 - 0.5j, text)

    def finished(self, enlargement: float = 0.0, remark: str = "") -> Drawing:
        canvas = self.canvas
        words = self.words
        network = self.network
        roles = [
            f"{symbol} {words(f'role.{role}')}"
            for role, symbol in _SYMBOLS.items()
            if network.with_role(role)
        ]
        canvas.text(complex(0, self.legend_mm + 3), "   ".join(roles))
        canvas.text(complex(0, self.legend_mm + 15), remark)
        if self.to_scale:
            length_m = round_number(30 / self.mm_per_m)
            self._bar(
                complex(0.5, self.legend_mm + 10), length_m * self.mm_per_m, words.typeset(f"{length_m:g} m")
            )
            origin = complex(canvas.width_mm - AXES_MM / 2, self.legend_mm + LEGEND_MM / 2)
            for name, axis in (("x", 1 + 0j), ("y", 1j)):
                ray = -1j * network.on_map(axis)
                canvas.arrow(origin, origin + 5.5 * ray, 0.25)
                canvas.text(origin + 7.4 * ray - label_mm(name) / 2, name)
        else:
            canvas.text(complex(0, self.legend_mm + 9.5), words("sketch.schematic"))
        if enlargement:
            shift_mm = round_number(25 / enlargement)
            text = words(
                "sketch.vectors",
                length=words.typeset(f"{shift_mm:g}"),
                enlargement=words.typeset(f"{enlargement:g}"),
            )
            self._bar(complex(58, self.legend_mm + 10), shift_mm * enlargement, text)
        return canvas.finished()


def network_sketch(network: Network, words: Words, paper: Paper, room_mm: float) -> tuple[Drawing, set[int]]:
    """Each number stands on its line, nearer its station.

    Also gives the numbers for which there was no room.
    """
    sketch = _Map(network, words, paper, room_mm)
    canvas = sketch.canvas
    at = sketch.at
    numbers: dict[tuple[str, str], list[int]] = {}
    for each in network.observations:
        if each.moving_points and each.target != each.station:
            numbers.setdefault((each.station, each.target), []).append(each.number)
    to_target = {ends: any(network.points[end].role == "target" for end in ends) for ends in numbers}
    crowded = sum(to_target.values()) > 60
    for ends in numbers:
        if ends[::-1] not in numbers or ends < ends[::-1]:
            canvas.line([at[end] for end in ends], 0.04 if to_target[ends] and crowded else 0.12)
    sketch.name_points()
    left_out = {each.number for each in network.observations}
    for ends in sorted(numbers, key=lambda each: (to_target[each], abs(at[each[0]] - at[each[1]]))):
        start = at[ends[0]]
        sight = at[ends[1]] - at[ends[0]]
        shares = _NEAR_STATION if ends[::-1] in numbers else _NEAR_MIDDLE
        places = () if to_target[ends] and crowded else (start + share * sight for share in shares)
        if canvas.place(",".join(map(str, numbers[ends])), places) is not None:
            left_out -= set(numbers[ends])
    return sketch.finished(remark=words("sketch.numbers")), left_out


def result_sketch(
    network: Network,
    words: Words,
    paper: Paper,
    room_mm: float,
    points: Mapping[str, Displacement] | None = None,
) -> Drawing:
    """Shifts in plan are arrows, with their confidence ellipses.

    Changes of height are bars, up for a rise. Without `points`, it has a grid to draw on.
    """
    sketch = _Map(network, words, paper, room_mm)
    points = points or {}
    canvas = sketch.canvas
    vectors = {name: -1j * complex(*point.plan_mm) for name, point in points.items() if point.plan_mm}
    rises = {name: -1j * point.shift_mm["h"] for name, point in points.items() if "h" in point.shift_mm}
    reaches = [
        abs(vector) + (ellipse.major_mm if (ellipse := points[name].ellipse) else 0.0)
        for name, vector in vectors.items()
    ]
    largest_mm = max([*reaches, *map(abs, rises.values()), 0.1]) if points else network.largest_shift_mm

    def fits(enlargement: float) -> bool:
        tips = [
            sketch.at[name] + enlargement * each
            for arrows in (vectors, rises)
            for name, each in arrows.items()
        ]
        return all(0 < tip.real < canvas.width_mm and 0 < tip.imag < sketch.legend_mm for tip in tips)

    enlargement = round_number(1.3 * LONGEST_VECTOR_MM / largest_mm)
    enlargement = enlargement if fits(enlargement * 1.1) else round_number(BORDER_MM / largest_mm)
    for name, vector in vectors.items():
        start = sketch.at[name]
        tip = sketch.at[name] + enlargement * vector
        canvas.arrow(start, tip, 0.3)
        canvas.reserve_along(start, tip)
        if (ellipse := points[name].ellipse) and ellipse.major_mm:
            major = -1j * cmath.rect(enlargement, math.radians(ellipse.azimuth_deg))
            turns = [math.tau * step / 24 for step in range(24)]
            canvas.polygon(
                tip,
                (
                    major * complex(ellipse.major_mm * math.cos(t), ellipse.minor_mm * math.sin(t))
                    for t in turns
                ),
                0.13,
            )
    for name, rise in rises.items():
        canvas.line([sketch.at[name], sketch.at[name] + enlargement * rise], 0.9)
        canvas.reserve_along(sketch.at[name], sketch.at[name] + enlargement * rise)
    sketch.name_points({name: enlargement * vector for name, vector in (rises | vectors).items()})
    if not points:
        sketch.grid()
        scale = words("page.grid", length=words.typeset(f"{GRID_MM / enlargement:g}"))
        both = f"{words('sketch.draw')} {scale}"
        return sketch.finished(enlargement, both if label_mm(both) < canvas.width_mm - AXES_MM else scale)
    remarks = []
    if any(each.ellipse for each in points.values()):
        remarks.append(words("sketch.ellipses"))
    if rises:
        remarks.append(words("sketch.bars"))
    return sketch.finished(enlargement, " ".join(remarks))
