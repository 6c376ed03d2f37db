"""What goes into a file for GIS or CAD: points and enlarged vectors, with east first and north second."""

from collections.abc import Sequence
from typing import NamedTuple

from sheetgen.adjustment.history import History
from sheetgen.adjustment.point_series import with_every_point
from sheetgen.adjustment.solution import Solution
from sheetgen.language import Words
from sheetgen.network.axis import axis_through
from sheetgen.network.model import Network
from sheetgen.notation import MINUS
from sheetgen.notices import worded
from sheetgen.reports import history_summary
from sheetgen.reports.history_alarms import levels_now
from sheetgen.reports.origin import origin_lines
from sheetgen.reports.tables import point_rows
from sheetgen.reports.verdict import verdict_lines
from sheetgen.sketches.axes import axes_phrase
from sheetgen.worksheet.canvas import round_number

LONGEST_VECTOR_SHARE = 0.1  # of the network's extent
Properties = dict[str, object]


class MapPoint(NamedTuple):
    """Complex numbers are east + i·north."""

    name: str
    role: str
    place_m: complex | None
    height_m: float | None
    shift_mm: complex | None
    rise_mm: float | None
    track_mm: list[complex]  # the shift in each epoch of a history that has one
    verdict: str
    level: str
    properties: Properties


class MapContent(NamedTuple):
    title: str
    points: list[MapPoint]
    axis_m: list[complex]
    extent_m: float
    enlargement: float  # of the vectors: at 1000, a millimetre is drawn as a metre
    notes: list[str]
    words: Words

    def tip_m(self, point: MapPoint, shift_mm: complex) -> complex:
        assert point.place_m is not None
        return point.place_m + shift_mm / 1000 * self.enlargement


def east_north(network: Network, vector: complex) -> complex:
    on_map = network.on_map(vector)
    return complex(on_map.imag, on_map.real)


def plan_shift_mm(solution: Solution, name: str) -> complex | None:
    """East + i·north."""
    point = solution.points.get(name)
    return complex(point.plan_mm[1], point.plan_mm[0]) if point and point.plan_mm else None


def _coordinate_notes(network: Network, words: Words) -> list[str]:
    def own_axis(east_and_north: complex) -> str:
        own = network.from_map(complex(east_and_north.imag, east_and_north.real))
        return ("" if own.real + own.imag > 0 else MINUS) + ("x" if own.real else "y")

    notes = [words("map.coordinates", first=own_axis(1), second=own_axis(1j))]
    notes.append(words("map.not_compass" if network.face or network.north_at else "map.compass"))
    notes.append(words("map.shifts", axes=axes_phrase(network, words)))
    if unplaced := [name for name, point in network.points.items() if not point.located]:
        notes.append(words("map.unplaced", points=", ".join(unplaced)))
    return notes


def _points(solutions: Sequence[Solution], levels: dict[str, str]) -> list[MapPoint]:
    latest = solutions[-1]
    network = with_every_point(solutions)
    heading, *rows = point_rows(latest)
    records = {row[0]: dict(zip(map(str, heading), row, strict=True)) for row in rows}
    points = []
    for name, point in network.points.items():
        shift_mm = plan_shift_mm(latest, name)
        track_mm = [each for solution in solutions if (each := plan_shift_mm(solution, name)) is not None]
        properties: Properties = {"point": name, "role": point.role, "epoch": latest.epoch}
        properties |= {"x": point.x_m, "y": point.y_m, "h": point.h_m} | records.get(name, {})
        if shift_mm is not None:
            properties |= {"d_east": round(shift_mm.real, 3), "d_north": round(shift_mm.imag, 3)}
        # The table's own word also tells, by a question mark, a level that is passed only within the errors.
        if name in levels and properties.get("level") != f"{levels[name]}?":
            properties["level"] = levels[name]
        points.append(
            MapPoint(
                name=name,
                role=point.role,
                place_m=east_north(network, point.plan_m) if point.located else None,
                height_m=point.h_m,
                shift_mm=shift_mm,
                rise_mm=latest.points[name].shift_mm.get("h") if name in latest.points else None,
                track_mm=track_mm if len(solutions) > 1 else [],
                verdict=str(properties.get("verdict", "")),
                level=levels.get(name, ""),
                properties=properties,
            )
        )
    return points


def _content(
    network: Network, title: str, points: list[MapPoint], notes: list[str], words: Words
) -> MapContent:
    places_m = [each.place_m for each in points if each.place_m is not None]
    eastings_m = [each.real for each in places_m] or [0.0]
    northings_m = [each.imag for each in places_m] or [0.0]
    extent_m = max(max(eastings_m) - min(eastings_m), max(northings_m) - min(northings_m), 1.0)
    # A network that has hardly moved should not look as if it had.
    longest_mm = max(
        [1.0, *(abs(shift) for each in points for shift in (each.shift_mm or 0, *each.track_mm))]
    )
    enlargement = round_number(1000 * LONGEST_VECTOR_SHARE * extent_m / longest_mm)
    axis = axis_through(network.structure.axis).trace() if network.structure.axis else []
    return MapContent(
        title=f"{network.name}. {title}",
        points=points,
        axis_m=[east_north(network, each) for each in axis],
        extent_m=extent_m,
        enlargement=enlargement,
        notes=[
            *_coordinate_notes(network, words),
            words("map.vectors", times=words.typeset(f"{enlargement:.10g}")),
            *notes,
        ],
        words=words,
    )


def epoch_map(solution: Solution, words: Words) -> MapContent:
    # The gravest come first in the solution, and must win.
    levels = {each.point: each.level for each in reversed(solution.exceedances)}
    notes = [
        *verdict_lines(solution, words),
        *origin_lines(solution, words),
        *worded(solution.warnings, words),
    ]
    title = words("report.epoch", epoch=solution.epoch)
    return _content(solution.network, title, _points([solution], levels), notes, words)


def history_map(history: History, words: Words) -> MapContent:
    """The latest epoch, with each point's track and trends."""
    points = {each.name: each for each in _points(history.solutions, levels_now(history))}
    day = history.conditions[-1].day
    for point in points.values():
        point.properties["date"] = day.isoformat() if day else None
    for trend in history.trends:
        properties = points[trend.point].properties
        for name, rate in trend.rates.items():
            properties[f"{name}_{trend.component}"] = round(rate.mm_per_year, 4)
            properties[f"{name}_band_{trend.component}"] = round(rate.band_mm_per_year, 4)
    notes = [
        *history_summary.state_now(history, words),
        *history_summary.basis(history, words),
        *history_summary.warning_lines(history, words),
    ]
    return _content(
        with_every_point(history.solutions), words("report.history"), list(points.values()), notes, words
    )
