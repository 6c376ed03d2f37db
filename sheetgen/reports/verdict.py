"""Results as sentences, for the terminal and for every format of report alike."""

import re
from collections.abc import Sequence

from sheetgen.adjustment.history import History
from sheetgen.adjustment.solution import (
    MOVED,
    UNDECIDED,
    Displacement,
    Solution,
    significant_points,
)
from sheetgen.adjustment.statistics import m0_decimals
from sheetgen.language import Words
from sheetgen.network.kinds import DIVISIONS
from sheetgen.network.model import Network
from sheetgen.notation import MINUS
from sheetgen.notices import unit_name
from sheetgen.reports.structure import history_limit_lines, limit_lines
from sheetgen.reports.tables import m0_misleads
from sheetgen.sketches.axes import axes_phrase, conventions


def _datum_phrase(datum: list[str], words: Words) -> str:
    return ", ".join(datum) or words("report.given_ends")


def axes_line(network: Network, words: Words) -> str:
    line = words("report.axes", axes=axes_phrase(network, words))
    if not network.face:
        return line
    axis, letter = next(
        (axis, letter) for axis, letter in zip("xy", network.axes, strict=True) if letter in "ns"
    )
    return f"{line} {words('report.turned', axis=('+' if letter == 'n' else MINUS) + axis)}"


def conventions_line(network: Network, words: Words) -> str:
    """The forms' footer, which calls a level's divisions "div" in every language. Reports do not."""
    unit = DIVISIONS.small
    return re.sub(rf"(?<= ){unit}(?=[,;])", unit_name(unit, words), conventions(network, words))


def _shift_phrase(points: dict[str, Displacement], words: Words) -> str:
    """How many of the points that are not fixed moved, and the largest shift that is significant."""
    moved = significant_points(points)
    count = sum(point.role != "fixed" for point in points.values())
    phrase = words("report.others", moved=len(moved), count=count)
    if not moved:
        return phrase
    largest = points[moved[0]]
    key = "report.largest_unchecked" if largest.unchecked else "report.largest"
    return f"{phrase} {words(key, size=words.number(largest.size_mm, 2), point=moved[0])}"


def other_datum_lines(solution: Solution, words: Words) -> list[str]:
    if not solution.other_datums:
        return []
    lines = [words("report.sets")]
    for other in solution.other_datums:
        line = words("report.other_set", points=", ".join(other.datum))
        if any(point.role != "fixed" for point in other.points.values()):
            change = words("report.other_change", size=words.number(other.largest_change_mm, 2))
            line = f"{line} {change} {_shift_phrase(other.points, words)}"
        lines.append(line)
    return lines


def check_lines(solutions: Sequence[Solution], words: Words) -> list[str]:
    points = [item for solution in solutions for item in solution.points.items()]
    named = {
        "report.unchecked": dict.fromkeys(name for name, point in points if point.unchecked),
        "report.weakly_checked": dict.fromkeys(name for name, point in points if point.weakly_checked),
    }
    return [words(key, points=", ".join(names)) for key, names in named.items() if names]


def part_lines(points: dict[str, Displacement], words: Words) -> list[str]:
    """The whole shift, its part in plan and its height each have a test, and the three may differ."""
    named: dict[str, list[str]] = {}
    for name, point in points.items():
        if note := point.verdict_note:
            named.setdefault(note, []).append(name)
    return [words(f"verdict_note.{note}", points=", ".join(names)) for note, names in named.items()]


def _error_lines(solutions: Sequence[Solution], words: Words) -> list[str]:
    return [words("report.test_errors")] if m0_misleads(*solutions) else []


def verdict_lines(solution: Solution, words: Words) -> list[str]:
    def named(key: str, points: list[str]) -> str:
        return words(f"report.{key}", points=", ".join(points) or words("report.none"))

    lines = other_datum_lines(solution, words)
    if lines:
        lines.append(words("report.this_set", points=", ".join(solution.datum)))
    if solution.network.with_role("fixed"):
        lines.append(named("stable", solution.stable))
    lines.append(named("moved", solution.moved))
    if solution.undecided:
        lines.append(named("undecided", solution.undecided))
    lines += [
        words("report.datum", points=_datum_phrase(solution.datum, words)),
        axes_line(solution.network, words),
    ]
    if others := {name: point for name, point in solution.points.items() if point.role != "fixed"}:
        lines.append(_shift_phrase(others, words))
    lines += part_lines(solution.points, words)
    if in_doubt := [name for name, point in others.items() if point.verdict == UNDECIDED]:
        lines.append(named("in_doubt", in_doubt))
    lines += limit_lines(solution, words)
    lines += check_lines([solution], words)
    if solution.m0 is not None and solution.m0_limits:
        decimals = m0_decimals(solution.m0_expected)
        low, high = solution.m0_limits
        percent = words.typeset(f"{100 * solution.significance:g}")
        lines.append(
            words(
                "report.m0",
                m0=words.number(solution.m0, decimals),
                unit=unit_name(solution.m0_unit, words),
                expected=words.number(solution.m0_expected, decimals),
                low=words.number(low, decimals),
                high=words.number(high, decimals),
                redundancy=solution.redundancy,
                significance=percent,
            )
        )
    return lines + _error_lines([solution], words)


def other_set_lines(solutions: Sequence[Solution], words: Words) -> list[str]:
    return [
        f"{solution.epoch}: {line}" for solution in solutions for line in other_datum_lines(solution, words)
    ]


def history_basis_lines(history: History, words: Words) -> list[str]:
    """The datum first."""
    return [
        words("report.history_datum", points=_datum_phrase(history.datum, words)),
        *check_lines(history.solutions, words),
        axes_line(history.network, words),
    ]


def alarm_lines(history: History, words: Words) -> list[str]:
    alarms = []
    for each in history.alarms:
        line = words(
            "report.alarm" if each.verdict == MOVED else "report.alarm_unproven",
            point=each.point,
            epoch=each.epoch,
            size=words.number(each.shift_mm, 2),
            limit=words.typeset(f"{each.limit_mm:g}"),
        )
        alarms.append(f"{line} {words('report.alarm_unchecked')}" if each.unchecked else line)
    quiet = words("report.no_alarm" if history.limits_mm else "report.no_limits")
    datum, *basis = history_basis_lines(history, words)
    return [
        *other_set_lines(history.solutions, words),
        datum,
        *history_limit_lines(history.solutions, words),
        *(alarms or ([] if history.network.limits else [quiet])),
        *basis,
        *_error_lines(history.solutions, words),
    ]
