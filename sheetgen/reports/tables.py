"""Results as rows, for the terminal and for every format of report alike.

A table is a heading and then its rows. What is not known is None, never zero. Files get every column, always
in the same place; `for_reading` cuts a table down for the terminal and the page.
"""

from collections.abc import Sequence

from sheetgen.adjustment.history import History
from sheetgen.adjustment.solution import Displacement, OtherDatum, Solution
from sheetgen.language import Words
from sheetgen.notices import unit_name, worded
from sheetgen.reports.structure import STRUCTURE_COLUMNS, level_cells, structure_cells, structure_heading

Table = list[list[object]]
CHECK_COLUMNS = ("unchecked", "weakly_checked")
PART_VERDICTS = ("verdict_plan", "verdict_height", "verdict_note")
_ELLIPSE_COLUMNS = ("major", "minor", "azimuth")


def axes_of(*solutions: Solution) -> list[str]:
    return [
        axis
        for axis in "xyph"
        if any(axis in point.shift_mm for each in solutions for point in each.points.values())
    ]


def m0_misleads(*solutions: Solution) -> bool:
    """Whether the errors m0·√Q would contradict a verdict beside them."""
    shown = [solution.points for solution in solutions]
    shown += [other.points for solution in solutions for other in solution.other_datums]
    return any(point.m0_misleads for points in shown for point in points.values())


def _cells(point: Displacement) -> dict[str, object]:
    numbers = {
        f"{letter}{axis}": value
        for letter, values in (("d", point.shift_mm), ("m", point.error_mm), ("s", point.test_error_mm))
        for axis, value in values.items()
    }
    if point.ellipse:
        ellipse = point.ellipse
        numbers |= {"major": ellipse.major_mm, "minor": ellipse.minor_mm, "azimuth": ellipse.azimuth_deg}
    return {
        **{name: round(value, 3) + 0.0 for name, value in numbers.items()},
        "verdict": point.verdict,
        "verdict_plan": point.verdict_plan,
        "verdict_height": point.verdict_height,
        "verdict_note": point.verdict_plan and point.verdict_note,
        "unchecked": " ".join(f"d{axis}" for axis in point.unchecked) or None,
        "weakly_checked": " ".join(f"d{axis}" for axis in point.weakly_checked) or None,
    }


def why_no_shift(solution: Solution, name: str) -> str:
    """What stands for the verdict of a point that has none."""
    if solution.separately and name in solution.separately.new_points:
        return "new"
    if solution.separately and name in solution.separately.free_stations:
        return "free"
    return "undetermined"


def _records(
    solution: Solution, points: dict[str, Displacement], with_structure: bool = True
) -> list[dict[str, object]]:
    network = solution.network
    levels = level_cells(solution) if points is solution.points else {}
    return [
        {"point": name, "role": network.points[name].role, "level": levels.get(name)}
        | (_cells(points[name]) if name in points else {"verdict": why_no_shift(solution, name)})
        | (structure_cells(points[name]) if with_structure and name in points else {})
        for name in network.with_role("fixed", "auxiliary", "target")
    ]


def _table(
    records: list[dict[str, object]],
    solutions: Sequence[Solution],
    lead: Sequence[str],
    middle: Sequence[str],
) -> Table:
    axes = axes_of(*solutions)
    shifts_and_errors = [f"{letter}{axis}" for letter in "dm" for axis in axes]
    heading = [*lead, "point", "role", *shifts_and_errors, *middle, *CHECK_COLUMNS]
    heading += [f"s{axis}" for axis in axes]
    heading += structure_heading(solutions)
    if any(record.get("verdict_plan") for record in records):
        heading += PART_VERDICTS
    return [list(heading), *([record.get(name) for name in heading] for record in records)]


def point_rows(solution: Solution, points: dict[str, Displacement] | None = None) -> Table:
    """Each point that is not held: the solution's own, or `points` on another datum."""
    points = points or solution.points
    ellipses = _ELLIPSE_COLUMNS if any(point.ellipse for point in points.values()) else ()
    return _table(_records(solution, points), [solution], [], [*ellipses, "verdict"])


def residual_rows(solution: Solution, words: Words) -> Table:
    names = worded((each.observation for each in solution.residuals), words)
    rows: Table = [
        [each.number, name, round(each.v, 3), round(each.limit, 3), unit_name(each.unit, words)]
        for each, name in zip(solution.residuals, names, strict=True)
    ]
    return [["number", "observation", "v", "limit", "unit"], *rows]


def history_rows(history: History, with_structure: bool = True) -> Table:
    """Each point in each epoch. The structure's columns may be left empty."""
    alarmed = {(each.epoch, each.point) for each in history.alarms}
    events = history.series_events
    records = []
    for solution, conditions in zip(history.solutions, history.conditions, strict=True):
        when = {
            "epoch": solution.epoch,
            "date": conditions.day.isoformat() if conditions.day else None,
            "water_level": conditions.water_level_m,
            "temperature": conditions.temperature_c,
        }
        for record in _records(solution, solution.points, with_structure):
            alarm = "ALARM" if (solution.epoch, record["point"]) in alarmed else None
            event = events.get((solution.epoch, str(record["point"])))
            records.append(record | when | {"alarm": alarm, "series": event})
    lead = ["epoch", "date", "water_level", "temperature"]
    return _table(records, history.solutions, lead, ["verdict", "alarm", *(["series"] if events else [])])


def for_reading(table: Table, test_errors: bool, without: Sequence[str] = ()) -> Table:
    """Without empty columns, and with one set of errors: m0·√Q, or those that the verdicts rest on."""
    heading, *rows = table
    without = (*without, *STRUCTURE_COLUMNS)  # `structure_rows` gives them a table of their own
    names = [str(name) for name in heading if name not in (*without, *(f"s{axis}" for axis in "xyph"))]
    if test_errors:
        swapped = {f"m{axis}": f"s{axis}" for axis in "xyph"}
        names = [swapped.get(name, name) for name in names]
    shown = [at for at in map(heading.index, names) if any(row[at] is not None for row in rows)]
    return [[row[at] for at in shown] for row in table]


def other_datum_rows(solution: Solution, other: OtherDatum) -> Table:
    return for_reading(point_rows(solution, other.points), m0_misleads(solution), without=_ELLIPSE_COLUMNS)
