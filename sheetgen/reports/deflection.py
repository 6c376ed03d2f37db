"""The deflection line and the settlement profile: shifts along the structure, over earlier epochs."""

import math
from collections.abc import Mapping, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from reportlab.graphics.shapes import Drawing

from sheetgen.adjustment.equations import build_equations, first_lines, line_normal
from sheetgen.adjustment.solution import Displacement, Solution
from sheetgen.language import Words
from sheetgen.network.axis import positions
from sheetgen.network.model import Network
from sheetgen.network.structure import ACROSS, ALONG, LEVELS, TOTAL
from sheetgen.network.thresholds import Watched
from sheetgen.reports.kit.chart import BACKGROUND, LIMIT_STYLES, LINE_MM, SERIES_STYLES, Chart, Series, legend

# Points nearer than this share of a line's length stand one above another, and a line through them misleads.
STACKED_WITHIN = 0.005
# A limit further out than this many times the largest shift on its side would flatten the line.
LIMITS_IN_VIEW = 2.0
ROWS_APART_M = 2.0  # the marks of one alignment stand closer to its line than this


class Line(NamedTuple):
    """One component of a row of points."""

    component: str  # across, dp or dh
    group: str
    along: dict[str, float]  # by point, in order
    measure: str  # what `along` is: chainage or distance_along, in metres, or rank


def component_mm(point: Displacement | None, component: str) -> tuple[float, float]:
    """Its value and half its 95% interval. The value is NaN where it is not known."""
    if point and component in (ACROSS, ALONG):
        if point.on_structure and component in point.on_structure:
            return point.on_structure[component], point.on_structure[f"band_{component}"]
    elif point and (axis := component.removeprefix("d")) in point.shift_mm:
        return point.shift_mm[axis], point.band_mm[axis]
    return math.nan, 0.0


def _through(network: Network, names: Sequence[str], component: str, group: str = "") -> Line:
    places = [network.points[name] for name in names]
    if not all(point.located for point in places):
        return Line(component, group, {name: float(rank) for rank, name in enumerate(names)}, "rank")
    distances_m = accumulate((abs(b.plan_m - a.plan_m) for a, b in pairwise(places)), initial=0.0)
    return Line(component, group, dict(zip(names, distances_m, strict=False)), "distance_along")


def _alignments(network: Network, known: Sequence[str]) -> list[Line]:
    """For each line that gives p its sign, the points seen across it or across its parallels, row by row."""
    if not known:
        return []
    normals = build_equations(network).normals
    lines = []
    for first in first_lines(network):
        start = network.points[first.station].plan_m
        heading = network.points[first.backsight].plan_m - start
        # Along the line + i·beside it.
        places = {
            name: (network.points[name].plan_m - start) / heading * abs(heading)
            for name in known
            if normals.get(name) == line_normal(network, first)
        }
        rows: list[list[str]] = []
        for name in sorted(places, key=lambda each: places[each].imag):
            if not rows or places[name].imag - places[rows[-1][-1]].imag > ROWS_APART_M:
                rows.append([])
            rows[-1].append(name)
        for row in rows:
            along = {name: places[name].real for name in sorted(row, key=lambda each: places[each].real)}
            sign = "" if len(rows) == 1 else "|| "
            lines.append(Line("dp", f"{sign}{first.station}→{first.backsight}", along, "distance_along"))
    return lines


def deflection_lines(solutions: Sequence[Solution]) -> list[Line]:
    """Along the axis, a line for each group. Without an axis, only alignments and heights have lines."""
    network = solutions[-1].network
    placed = positions(network)

    def knowing(component: str) -> list[str]:
        return [
            name
            for name in network.points
            if any(math.isfinite(component_mm(each.points.get(name), component)[0]) for each in solutions)
        ]

    def by_group(names: Sequence[str]) -> dict[str, list[str]]:
        groups = {
            group: [name for name in members if name in names]
            for group, members in network.structure.groups.items()
        }
        groups = {group: members for group, members in groups.items() if len(members) > 1}
        grouped = set[str]().union(*groups.values())
        return groups | {"": [name for name in names if name not in grouped]}

    def along_axis(component: str) -> list[Line]:
        lines = []
        for group, names in by_group([name for name in knowing(component) if name in placed]).items():
            ordered = sorted(names, key=lambda name: placed[name].chainage_m)
            lines.append(Line(component, group, {n: placed[n].chainage_m for n in ordered}, "chainage"))
        return [line for line in lines if line.along]

    in_plan = along_axis(ACROSS) or _alignments(network, knowing("dp"))
    levelled = knowing("dh")
    if network.profile and levelled:
        rest = [n for n in network.with_role("target") if n in levelled and n not in network.profile]
        in_height = [_through(network, names, "dh") for names in (network.profile, rest)]
    elif not (in_height := along_axis("dh")):
        grouped = set[str]().union(*network.structure.groups.values())
        watched = [name for name in levelled if network.points[name].role == "target" or name in grouped]
        in_height = [_through(network, names, "dh", group) for group, names in by_group(watched).items()]
    return [line for line in (*in_plan, *in_height) if len(line.along) > 1]


def _limit_series(
    line: Line, thresholds: Mapping[Watched, dict[str, float]], reaches_mm: Mapping[str, float], words: Words
) -> list[Series]:
    series = []
    for level in LEVELS:
        for sign, factor in (("+", 1), ("-", -1)):
            sizes_mm = [
                thresholds.get(Watched(name, line.component, TOTAL, sign), {}).get(level, math.inf)
                for name in line.along
            ]
            reach_mm = reaches_mm[sign]
            if min(sizes_mm) <= reach_mm:
                values = [factor * size if size <= reach_mm else math.nan for size in sizes_mm]
                label = words(f"figure.limit_{level}")
                series.append(Series(list(line.along.values()), values, LIMIT_STYLES[level], label))
    return series


def _epoch_series(
    line: Line, solutions: Sequence[Solution], labels: Sequence[str], words: Words
) -> list[Series]:
    """The latest with its band, the one before it dashed, and all others as thin grey lines."""
    along = list(line.along.values())
    is_stacked = min(b - a for a, b in pairwise(along)) <= STACKED_WITHIN * (along[-1] - along[0])
    series = []
    for rank, (solution, label) in enumerate(zip(solutions, labels, strict=True)):
        age = len(solutions) - 1 - rank
        look = SERIES_STYLES[age] if age < 2 else BACKGROUND
        if age >= 2 and len(solutions) > 3:
            label = words("figure.earlier", first=labels[0], last=labels[-3])
        if is_stacked:
            look = look._replace(width_mm=0.0)
            look = look if look.marker else look._replace(marker="circle", marker_mm=0.25)
        values, bands = zip(
            *(component_mm(solution.points.get(n), line.component) for n in line.along), strict=True
        )
        series.append(Series(along, values, look, label, () if age else bands))
    return series


def deflection_charts(
    solutions: Sequence[Solution],
    labels: Sequence[str],
    thresholds: Mapping[Watched, dict[str, float]],
    words: Words,
) -> dict[str, list[Chart]]:
    """By component, a chart for each line, all to one scale. The epochs are in order, on one datum."""
    lines = deflection_lines(solutions)
    charts: dict[str, list[Chart]] = {}
    for component in dict.fromkeys(line.component for line in lines):
        own = [line for line in lines if line.component == component]
        charts[component] = [
            Chart(
                _epoch_series(line, solutions, labels, words),
                title=line.group or ("" if line is own[0] else words("figure.other_points")),
                x_label="" if line.measure == "rank" else words(f"figure.{line.measure}"),
                y_label=words(f"figure.y_{component}"),
                x_ticks=() if line.measure == "rank" else None,
                names=[(along, name) for name, along in line.along.items()],
                x_includes=[x for each in own if each.measure == "chainage" for x in each.along.values()],
                has_legend=False,
            )
            for line in own
        ]
        values = [y for chart in charts[component] for y in chart.y_values()]
        reaches_mm = {"+": LIMITS_IN_VIEW * max(values), "-": -LIMITS_IN_VIEW * min(values)}
        for line, chart in zip(own, charts[component], strict=True):
            chart.series[:0] = _limit_series(line, thresholds, reaches_mm, words)
        values = [y for chart in charts[component] for y in chart.y_values()]
        for chart in charts[component]:
            chart.y_includes = (min(values), max(values))
    return charts


def stacked_drawings(
    charts: Sequence[Chart], width_mm: float, height_mm: float, words: Words
) -> list[Drawing]:
    """One legend, then charts of this height each, of which only the last names the horizontal axis."""
    for chart in charts[:-1]:
        chart.x_label = ""
    key = legend([entry for chart in charts for entry in chart.legend_entries()], width_mm)
    return [
        key,
        *(chart.drawing(width_mm, height_mm + (LINE_MM if chart.x_label else 0), words) for chart in charts),
    ]
