"""Results as sentences and rows, for the terminal and for every format of report alike."""

from sheetgen.adjustment.history import History, size_mm
from sheetgen.adjustment.solution import MOVED, Solution
from sheetgen.forms.axes import axes_phrase
from sheetgen.language import Words
from sheetgen.network.model import Network
from sheetgen.notation import MINUS


def _datum_phrase(datum: list[str], words: Words) -> str:
    return ", ".join(datum) or words("report.given_ends")


def _axes_line(network: Network, words: Words) -> str:
    line = words("report.axes", axes=axes_phrase(network, words))
    if not network.face:
        return line
    axis, letter = next(each for each in zip("xy", network.axes, strict=True) if each[1] in "ns")
    return f"{line} {words('report.turned', axis=('+' if letter == 'n' else MINUS) + axis)}"


def verdict_lines(solution: Solution, words: Words) -> list[str]:
    def named(key: str, points: list[str]) -> str:
        return words(f"report.{key}", points=", ".join(points) or words("report.none"))

    lines = [named("stable", solution.stable)] * bool(solution.network.with_role("fixed")) + [
        named("moved", solution.moved)
    ]
    lines += [named("undecided", solution.undecided)] * bool(solution.undecided)
    lines += [
        words("report.datum", points=_datum_phrase(solution.datum, words)),
        _axes_line(solution.network, words),
    ]
    if others := {name: point for name, point in solution.points.items() if point.role != "fixed"}:
        largest = max(others, key=lambda name: size_mm(others[name]))
        moved = sum(point.verdict == MOVED for point in others.values())
        lines.append(
            words(
                "report.others",
                moved=moved,
                count=len(others),
                size=words.number(size_mm(others[largest]), 2),
                point=largest,
            )
        )
    if solution.m0 is not None and solution.m0_limits:
        decimals = 2 if solution.m0_expected > 0.5 else 3
        m0, expected, low, high = (
            words.number(each, decimals) for each in (solution.m0, solution.m0_expected, *solution.m0_limits)
        )
        percent = words.typeset(f"{100 * solution.significance:g}")
        lines.append(
            words(
                "report.m0",
                m0=m0,
                unit=solution.m0_unit,
                expected=expected,
                low=low,
                high=high,
                redundancy=solution.redundancy,
                significance=percent,
            )
        )
    return lines


def axes_of(*solutions: Solution) -> list[str]:
    return [
        axis
        for axis in "xyph"
        if any(axis in point.shift_mm for each in solutions for point in each.points.values())
    ]


def point_rows(solution: Solution, axes: list[str], with_ellipses: bool = True) -> list[list[object]]:
    """A heading, then each point that is not held. What is not known is None, never zero."""
    with_ellipses = with_ellipses and any(point.ellipse for point in solution.points.values())
    heading = [
        "point",
        "role",
        *(f"{letter}{axis}" for letter in "dm" for axis in axes),
        *["major", "minor", "azimuth"] * with_ellipses,
        "verdict",
    ]
    rows: list[list[object]] = [list(heading)]
    for name in solution.network.with_role("fixed", "auxiliary", "target"):
        point, numbers = solution.points.get(name), list[float | None]([None] * (len(heading) - 3))
        if point:
            known = [each.get(axis) for each in (point.shift_mm, point.error_mm) for axis in axes]
            known += list(vars(point.ellipse).values()) if point.ellipse and with_ellipses else []
            numbers[: len(known)] = [None if value is None else round(value, 3) + 0.0 for value in known]
        rows.append(
            [name, solution.network.points[name].role, *numbers, point.verdict if point else "undetermined"]
        )
    return rows


def alarm_lines(history: History, words: Words) -> list[str]:
    alarms = [
        words(
            "report.alarm",
            point=each["point"],
            epoch=each["epoch"],
            size=words.number(each["shift_mm"], 2),
            limit=words.typeset(f"{each['limit_mm']:g}"),
        )
        for each in history.alarms
    ]
    datum = words("report.history_datum", points=_datum_phrase(history.datum, words))
    quiet = words("report.no_alarm" if history.limits_mm else "report.no_limits")
    return [datum, *(alarms or [quiet]), _axes_line(history.network, words)]


def history_rows(history: History) -> list[list[object]]:
    """A heading, then each point in each epoch."""
    axes, alarmed = axes_of(*history.solutions), {(each["epoch"], each["point"]) for each in history.alarms}
    rows: list[list[object]] = []
    for solution, (day, water_level_m, temperature_c) in zip(
        history.solutions, history.conditions, strict=True
    ):
        heading, *own = point_rows(solution, axes, with_ellipses=False)
        lead = [solution.epoch, day and day.isoformat(), water_level_m, temperature_c]
        rows += [[*lead, *row, "ALARM" if (solution.epoch, row[0]) in alarmed else None] for row in own]
    return [["epoch", "date", "water_level", "temperature", *heading, "alarm"], *rows]
