"""A finished solution, held against the network's limits."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

from sheetgen.adjustment.changes import with_changes
from sheetgen.adjustment.solution import UNDECIDED, Displacement, Solution
from sheetgen.adjustment.structure import (
    band_factor,
    in_structure_terms,
    known_directions,
    resolved,
    shift_vector_mm,
)
from sheetgen.adjustment.structure_results import Exceedance
from sheetgen.network.axis import positions
from sheetgen.network.model import Network
from sheetgen.network.structure import CHANGE, LENGTH, LEVELS, TOTAL
from sheetgen.network.thresholds import Watched, thresholds_mm
from sheetgen.notices import Notice, code_of

Measures = dict[tuple[str, str, str], tuple[float, float]]  # value and error, by point, component and `on`


def _measures_mm(solution: Solution) -> Measures:
    placed = positions(solution.network)
    measures: Measures = {}
    for name, point in solution.points.items():
        assert point.cofactors
        covariance = solution.test_sigma**2 * point.cofactors.whole
        kinds = {
            TOTAL: resolved(shift_vector_mm(point), covariance, known_directions(point, placed.get(name)))
        }
        if point.change:
            kinds[CHANGE] = (point.change.shift_mm, point.change.error_mm)
        for on, (shifts, errors) in kinds.items():
            measures |= {(name, each, on): (shifts[each], errors[each]) for each in shifts}
    return measures


def _is_unchecked(point: Displacement, component: str) -> bool:
    return any(component == LENGTH or (axis == "h") == (component == "dh") for axis in point.unchecked)


def _exceedance(
    solutions: Sequence[Solution],
    watched: Watched,
    levels_mm: dict[str, float],
    measure_mm: tuple[float, float],
) -> Exceedance | None:
    """`solutions` are those on which the value rests, the present one first."""
    value_mm, error_mm = measure_mm
    sign = 1 if watched.sign == "+" else -1

    def gravest_below(size_mm: float) -> str:
        return next(
            (each for each in reversed(LEVELS) if each in levels_mm and levels_mm[each] < size_mm), ""
        )

    if not (level := gravest_below(sign * value_mm)):
        return None
    points = [each.points[watched.point] for each in solutions]
    margin_mm = max(map(band_factor, points)) * error_mm
    is_in_doubt = any(point.verdict == UNDECIDED for point in points)
    sure_level = "" if is_in_doubt else gravest_below(sign * value_mm - margin_mm)
    return Exceedance(
        epoch=solutions[0].epoch,
        point=watched.point,
        level=level,
        component=watched.component,
        on=watched.on,
        value_mm=value_mm,
        error_mm=error_mm,
        limit_mm=sign * levels_mm[level],
        sure=sure_level == level,
        sure_level=sure_level,
        unchecked=any(_is_unchecked(point, watched.component) for point in points),
    )


def _judged(
    solution: Solution, previous: Solution | None, thresholds: dict[Watched, dict[str, float]]
) -> Solution:
    solution = in_structure_terms(solution)
    if previous:
        solution = with_changes(solution, previous)
    if not thresholds:
        return solution
    measures_mm = _measures_mm(solution)
    exceedances = []
    unjudged: dict[str, None] = {}
    for watched, levels_mm in thresholds.items():
        if watched.on == CHANGE and not previous:
            continue
        measure_mm = measures_mm.get((watched.point, watched.component, watched.on))
        rests_on = [solution, previous] if previous and watched.on == CHANGE else [solution]
        if measure_mm is None:
            unjudged[watched.point] = None
        elif found := _exceedance(rests_on, watched, levels_mm, measure_mm):
            exceedances.append(found)
    exceedances.sort(
        key=lambda each: (-LEVELS.index(each.level), not each.sure, -each.value_mm / each.limit_mm)
    )
    warnings = [each for each in solution.warnings if code_of(each) != "limits_unjudged"]
    if unjudged:
        warnings.append(Notice("warning.limits_unjudged", points=list(unjudged)))
    return replace(solution, exceedances=exceedances, warnings=warnings)


def judged(solution: Solution, previous: Solution | None = None, listed: Collection[str] = ()) -> Solution:
    """In the structure's terms, with the change since `previous`, and with the limits that it passes.

    `listed` are the ids of the points file, if the epoch may name others. No limit watches those.
    """
    thresholds = thresholds_mm(solution.network)
    if listed:
        thresholds = {watched: levels for watched, levels in thresholds.items() if watched.point in listed}
    return _judged(solution, previous, thresholds)


def judged_in_turn(solutions: Sequence[Solution], network: Network | None = None) -> list[Solution]:
    """Each against the one before. They are in order of time, and on one datum.

    `network` has the sights of every point that the limits are to watch, if the first solution's has not.
    """
    thresholds = thresholds_mm(network or solutions[0].network)
    earlier = [None, *solutions[:-1]]
    return [_judged(now, before, thresholds) for now, before in zip(solutions, earlier, strict=True)]


def reaches(exceedances: Iterable[Exceedance], level: str) -> bool:
    """Whether this level or a graver one is passed, surely or not."""
    return any(LEVELS.index(each.level) >= LEVELS.index(level) for each in exceedances)
