"""What to do about a blunder or a moved mark.

Leaving out a good sight hides the bad one and doubles its effect, so an exclusion is offered only where the
test singles out the culprit.
"""

from dataclasses import replace

import numpy as np

from sheetgen.adjustment.blunders import MOST_SUSPECTS, Suspect, explanation, unit_effects
from sheetgen.adjustment.chain import Adjustment, adjust
from sheetgen.adjustment.global_test import GlobalTest
from sheetgen.adjustment.records import named
from sheetgen.adjustment.solution import MOVED, UNDECIDED, MovedMark, Solution
from sheetgen.errors import InputError
from sheetgen.network.model import Network, Observation
from sheetgen.network.selection import select_observations, without
from sheetgen.notices import Notice

MOST_ALIKE_NAMED = 20


def _remedy(test: GlobalTest, suspect: Suspect, mark: MovedMark | None) -> Notice:
    """For a suspect that has no look-alike. It may still be a good sight."""
    adjustment = test.screened
    if mark:
        return Notice("phrase.keep_for_mark")
    if test.noisy or len(test.suspects) >= MOST_SUSPECTS:
        return Notice("phrase.keep_for_noise")
    for other in test.suspects:
        spread = other.error * unit_effects(adjustment, [other.row])[suspect.row, 0]
        if other.alike and abs(spread) > adjustment.residual_sigmas[suspect.row]:
            return Notice("phrase.keep_for_other_blunder")
    return Notice("phrase.exclude_sight", number=adjustment.network.observations[suspect.row].number)


def _size(network: Network, sight: Observation, error: float) -> Notice:
    return Notice("phrase.size", size=float(error), unit=network.units(sight.kind).small)


def _on_unplaced_blunder(test: GlobalTest, residuals: np.ndarray, suspect: Suspect) -> Notice:
    network = test.screened.network
    sights = []
    sizes = []
    for row in [suspect.row, *suspect.alike][:MOST_ALIKE_NAMED]:
        sight = network.observations[row]
        swapped = explanation(test.screened, residuals, test.suspects, {suspect.row: row})
        sights.append(named(sight))
        sizes.append(_size(network, sight, swapped.errors[test.suspects.index(suspect)]))
    return Notice("warning.unplaced_blunder", sights=sights, sizes=sizes)


def on_suspects(test: GlobalTest, residuals: np.ndarray, mark: MovedMark | None) -> list[Notice]:
    network = test.screened.network
    warnings = []
    for suspect in test.suspects:
        if suspect.alike:
            warnings.append(_on_unplaced_blunder(test, residuals, suspect))
            continue
        sight = network.observations[suspect.row]
        size = _size(network, sight, suspect.error)
        warnings.append(
            Notice("warning.blunder", sight=named(sight), size=size, remedy=_remedy(test, suspect, mark))
        )
    return warnings


def _loses_nothing(adjustment: Adjustment, changed: Network) -> bool:
    """Whether the changed network still gives every point a result, on a datum no looser."""
    try:
        trial = adjust(changed) if changed.observations else None
    except InputError:
        return False
    return (
        trial is not None
        and set(trial.free_points) >= set(adjustment.free_points)
        and trial.datum.defect <= adjustment.datum.defect
    )


def on_moved_mark(adjustment: Adjustment, found: MovedMark) -> Notice:
    network = adjustment.network
    mark = found.mark
    moved = Notice("phrase.mark_moved", mark=mark, shift_mm=found.shift_mm)
    if found.alike:
        return Notice("warning.unplaced_moved_mark", moved=moved, alike=found.alike)
    remedy = None
    if _loses_nothing(adjustment, without(network, select_observations(network, [mark]))):
        remedy = Notice("phrase.exclude_mark", mark=mark)
    freed = network.points | {mark: replace(network.points[mark], role="fixed")}
    if _loses_nothing(adjustment, replace(network, points=freed)):
        free = Notice("phrase.free_mark")
        remedy = Notice("phrase.either", first=remedy, second=free) if remedy else free
    return Notice("warning.moved_mark", moved=moved, remedy=remedy or Notice("phrase.inspect_mark"))


def _hidden_faults(solution: Solution, whole: Solution) -> list[Notice]:
    sighted = {end for each in solution.residuals for end in (each.station, each.target, each.backsight)}
    for mark in whole.moved_marks:
        marks = [mark.mark, *mark.alike]
        kept_marks = [name for name in marks if name in sighted]
        if not kept_marks:
            return []  # the mark is gone, and with it the cause of the whole epoch's suspects
        if not solution.moved_marks and len(kept_marks) < len(marks):
            return [Notice("warning.hidden_moved_mark", marks=marks, kept=kept_marks)]
    excluded = set(solution.excluded)
    limits = {each.observation: each.limit for each in solution.residuals}
    still_named = {name for each in solution.suspects for name in (each.observation, *each.alike)}
    warnings = []
    for suspect in whole.suspects:
        sights = [suspect.observation, *suspect.alike]
        kept = [name for name in sights if name in limits]
        lost_sight_of = excluded.intersection(sights) or not all(limits[name] for name in kept)
        if kept and lost_sight_of and still_named.isdisjoint(kept):
            warnings.append(Notice("warning.hidden_blunder", sights=sights, kept=kept))
    return warnings


def with_hidden_faults(solution: Solution, whole: Solution) -> Solution:
    """The solution, told of faults that `whole` shows and that the exclusions only put out of sight."""
    warnings = _hidden_faults(solution, whole)
    if not warnings:
        return solution
    points = dict(solution.points)
    for name, point in solution.points.items():
        in_doubt = name in whole.points and whole.points[name].verdict == UNDECIDED
        if in_doubt and point.role != "fixed" and point.verdict == MOVED:
            points[name] = replace(
                point,
                verdict=UNDECIDED,
                verdict_plan=UNDECIDED if point.verdict_plan == MOVED else point.verdict_plan,
                verdict_height=UNDECIDED if point.verdict_height == MOVED else point.verdict_height,
            )
    return replace(solution, points=points, warnings=[*warnings, *solution.warnings])
