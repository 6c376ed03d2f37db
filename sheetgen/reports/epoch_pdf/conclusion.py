"""An epoch in three plain sentences, and all that weakens them."""

import math
from collections.abc import Sequence

from sheetgen.adjustment import large_shifts
from sheetgen.adjustment.solution import MOVED, UNDECIDED, Displacement, Solution
from sheetgen.language import Words
from sheetgen.network.axis import structure_points
from sheetgen.network.structure import ACROSS, ALARM, ALONG, CHANGE, WARNING
from sheetgen.notices import code_of, located, worded
from sheetgen.reports.origin import origin_phrase
from sheetgen.reports.surveys import shifts_mm
from sheetgen.reports.verdict import check_lines, other_datum_lines, part_lines

MOST_NAMED = 6
# The share of a shift's length that lets one component give it its direction: within 37°.
MAINLY = 0.8
_DIRECTIONS = {ACROSS: ("downstream", "upstream"), ALONG: ("along", "along"), "dh": ("up", "down")}


def some_of(names: Sequence[str], words: Words, most: int = MOST_NAMED) -> str:
    if len(names) <= most:
        return ", ".join(names)
    return words("phrase.and_more", listed=", ".join(names[:most]), count=len(names) - most)


def _new_points(solution: Solution) -> list[str]:
    new_points = solution.separately.new_points if solution.separately else []
    return [name for name in new_points if name not in solution.points]


def _compared(solution: Solution, names: Sequence[str]) -> list[str]:
    """Without free stations and new points, from which no shift is expected."""
    free_stations = solution.separately.free_stations if solution.separately else []
    passed_over = {*free_stations, *_new_points(solution)} - {*solution.points, *solution.undetermined}
    return [name for name in names if name not in passed_over]


def _monitored(solution: Solution) -> list[str]:
    """The points on the structure, or else the auxiliary ones. None, if there are only reference points."""
    network = solution.network
    return _compared(solution, structure_points(network)) or _compared(
        solution, network.with_role("auxiliary")
    )


def _size_phrase(point: Displacement, words: Words) -> str:
    size = words("conclusion.size", size=words.number(point.size_mm, 1))
    for component, (value_mm, _) in shifts_mm(point, test_errors=True).items():
        if component in _DIRECTIONS and abs(value_mm) >= MAINLY * point.size_mm:
            positive, negative = _DIRECTIONS[component]
            direction = words(f"conclusion.{positive if value_mm > 0 else negative}")
            is_whole = math.isclose(abs(value_mm), point.size_mm, abs_tol=0.05)
            return words(
                "conclusion.wholly" if is_whole else "conclusion.mainly", size=size, direction=direction
            )
    return size


def _movement(solution: Solution, words: Words) -> str:
    monitored = _monitored(solution)
    names = monitored or _compared(solution, solution.network.with_role("fixed"))
    origin = origin_phrase(solution.network, words)
    points = {name: solution.points[name] for name in names if name in solution.points}
    moved = [name for name, point in points.items() if point.verdict == MOVED]
    if moved:
        largest = max(moved, key=lambda name: points[name].size_mm)
        sentence = words(
            "conclusion.moved" if monitored else "conclusion.references_moved",
            origin=origin,
            count=len(moved),
            total=len(names),
            point=largest,
            size=_size_phrase(points[largest], words),
        )
        if unchecked := sum(bool(points[name].unchecked) for name in moved):
            sentence += words("conclusion.unchecked", count=unchecked)
    else:
        key = "conclusion.still" if monitored else "conclusion.references_still"
        sentence = words(key, origin=origin, total=len(names))
    if not set(large_shifts.CODES).isdisjoint(solution.warning_codes):
        sentence += words("conclusion.implausible")
    if new_points := _new_points(solution):
        sentence += words("conclusion.new", count=len(new_points))
    open_count = sum(name not in points or points[name].verdict == UNDECIDED for name in names)
    return sentence + (words("conclusion.open", count=open_count) if open_count else "") + "."


def _lacks_previous(solution: Solution) -> bool:
    return solution.previous is None and any(limit.on == CHANGE for limit in solution.network.limits)


def _limits(solution: Solution, words: Words) -> str:
    if not solution.network.limits:
        return words("conclusion.no_limits")
    if not solution.exceedances:
        is_partial = _lacks_previous(solution) or "limits_unjudged" in solution.warning_codes
        return words("conclusion.within_some" if is_partial else "conclusion.within")
    alarmed = {each.point for each in solution.exceedances if each.level == ALARM}
    warned = {each.point for each in solution.exceedances} - alarmed
    parts = [
        words(f"conclusion.{level}", count=len(points))
        for level, points in ((ALARM, alarmed), (WARNING, warned))
        if points
    ]
    gravest = solution.exceedances[0].level
    is_sure = any(each.certainty == "sure" for each in solution.exceedances if each.level == gravest)
    doubt = "" if is_sure else words(f"conclusion.unproven_{gravest}")
    return words("conclusion.and").join(parts) + doubt + "."


def is_uncertain(solution: Solution) -> bool:
    """Whether the datum itself, and with it every shift, is in doubt."""
    trusted = {*solution.stable, *solution.network.held_in_any_axis} - set(solution.moved)
    return bool(solution.other_datums) or not set(solution.datum) <= trusted


def _reference(solution: Solution, words: Words) -> str:
    datum = solution.datum
    if solution.other_datums:
        return words("conclusion.ambiguous")
    if not datum:
        return words("conclusion.given_ends")
    points = some_of(datum, words)
    if is_uncertain(solution):
        return words("conclusion.unconfirmed", points=points)
    if set(datum) & set(solution.network.held_in_any_axis):
        return words("conclusion.held", points=points)
    return words("conclusion.confirmed", count=len(datum))


def _trust(solution: Solution, weakness_count: int, words: Words) -> str:
    reference = _reference(solution, words)
    if solution.moved and not solution.other_datums and not set(solution.moved) & set(solution.datum):
        reference += words(
            "conclusion.without", count=len(solution.moved), points=some_of(solution.moved, words)
        )
    key = {0: "conclusion.sound", 1: "conclusion.weakened_once"}.get(weakness_count, "conclusion.weakened")
    return reference + words(key, count=weakness_count)


def weaknesses(solution: Solution, earlier: Sequence[Solution], words: Words) -> list[str]:
    """The gravest first. Of the `earlier` epochs, only a datum that did not hold bears on this report."""
    lines = [" ".join(sets)] if (sets := other_datum_lines(solution, words)) else []
    lines += worded(solution.warnings, words)
    if solution.undecided:
        lines.append(words("report.undecided", points=", ".join(solution.undecided)))
    points = solution.points
    if in_doubt := [n for n, each in points.items() if each.role != "fixed" and each.verdict == UNDECIDED]:
        lines.append(words("report.in_doubt", points=", ".join(in_doubt)))
    lines += part_lines(points, words)
    # This note says why a point that may have moved far has no shift.
    lines += worded([note for note in solution.notes if code_of(note) == "set_up_anew"], words)
    lines += check_lines([solution], words)
    if _lacks_previous(solution):
        lines.append(words("limits.no_previous"))
    distorted = [
        located(each.epoch, warning)
        for each in earlier
        for warning in each.warnings
        if code_of(warning) == "datum_moved" and each.epoch != solution.previous
    ]
    return [*lines, *worded(distorted, words)]


def conclusion(solution: Solution, weakness_count: int, words: Words) -> list[str]:
    """What moved, whether that is too much, and how far it can be trusted. A doubtful datum is said first."""
    findings = [_movement(solution, words), _limits(solution, words)]
    trust = _trust(solution, weakness_count, words)
    return [trust, *findings] if is_uncertain(solution) else [*findings, trust]
