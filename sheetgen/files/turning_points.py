"""Which ids of a level's file are turning points, where no network says so."""

import re
from collections.abc import Sequence

from sheetgen.files.sections import CLOSURE_MM
from sheetgen.files.survey import Leg, Run

# What levels and their users count turning points with: 7, TP7 (or CP, WP, ZP), or a filler as in XXX7.
_RUNNING_NUMBER = re.compile(r"\d{1,2}|[TCWZ]P[ ._-]?\d*|([A-Z])\1{2,}\d*", re.IGNORECASE)


def is_unnamed(point: str) -> bool:
    return point.startswith("(line ")


def _levelled_twice(runs: Sequence[Run]) -> set[str]:
    """The ends of set-ups that two lines share, with the same rise."""
    first: dict[frozenset[str], tuple[int, Leg]] = {}
    points = set()
    for run in runs:
        for leg in run.legs:
            number, before = first.setdefault(frozenset((leg.start, leg.end)), (run.number, leg))
            rise_m = leg.rise_m if leg.start == before.start else -leg.rise_m
            if number != run.number and 1000 * abs(rise_m - before.rise_m) <= 2 * CLOSURE_MM:
                points |= {leg.start, leg.end}
    return points


def likely_turning_points(runs: Sequence[Run]) -> list[str]:
    """Those with a running number that lines only pass through, and that no second line confirms."""
    legs = [leg for run in runs for leg in run.legs]
    marks = _levelled_twice(runs) | {leg.end for leg in legs if leg.is_side_shot}
    reached = ""
    for leg in legs:
        if leg.start != reached:
            marks |= {reached, leg.start}
        reached = leg.start if leg.is_side_shot else leg.end
    marks.add(reached)
    named = dict.fromkeys(point for leg in legs for point in (leg.start, leg.end))
    return [point for point in named if point not in marks and _RUNNING_NUMBER.fullmatch(point)]
