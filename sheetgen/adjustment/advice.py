"""What to do about a blunder or a moved mark.

Leaving out a good sight hides the bad one and doubles its effect, so an exclusion is offered only where the
test singles out the culprit.
"""

from dataclasses import replace

import numpy as np

from sheetgen.adjustment.blunders import MOST_SUSPECTS, Suspect, explanation, unit_effects
from sheetgen.adjustment.chain import Adjustment, adjust
from sheetgen.adjustment.global_test import GlobalTest
from sheetgen.adjustment.marks import MovedMark
from sheetgen.adjustment.solution import MOVED, UNDECIDED, Solution
from sheetgen.errors import InputError, listing
from sheetgen.network.model import Network
from sheetgen.network.selection import select_observations, without

MOST_ALIKE_NAMED = 20


def _reason_to_keep(test: GlobalTest, suspect: Suspect, mark: MovedMark | None) -> str | None:
    """Why a suspect that has no look-alike may still be a good sight."""
    adjustment = test.screened
    if mark:
        return "the held mark may be the cause"
    if test.noisy or len(test.suspects) >= MOST_SUSPECTS:
        return "too much is amiss in this epoch to single out one sight"
    for other in test.suspects:
        spread = other.error * unit_effects(adjustment, [other.row])[suspect.row, 0]
        if other.alike and abs(spread) > adjustment.residual_sigmas[suspect.row]:
            return "another blunder, which cannot be placed, disturbs its test"
    return None


def on_suspects(test: GlobalTest, residuals: np.ndarray, mark: MovedMark | None) -> list[str]:
    adjustment, network = test.screened, test.screened.network
    warnings = []
    for suspect in test.suspects:
        sight = network.observations[suspect.row]
        if suspect.alike:
            sights, sizes = [], []
            for row in [suspect.row, *suspect.alike][:MOST_ALIKE_NAMED]:
                swapped = explanation(adjustment, residuals, test.suspects, {suspect.row: row})
                sights.append(network.observations[row])
                error = swapped.errors[test.suspects.index(suspect)]
                sizes.append(f"{error:+.1f} {network.units(sights[-1].kind).small}")
            warnings.append(
                f"Repeat {listing(map(str, sights))}: one of them holds a blunder, and the test cannot tell "
                f"which (in that order, about {' or '.join(sizes)}). It is still in the result. "
                "Do not leave one out on a guess: without a good sight, the bad one passes for a movement."
            )
            continue
        reason = _reason_to_keep(test, suspect, mark)
        remedy = f"keep it there, as {reason}" if reason else f"--exclude '#{sight.number}' leaves it out"
        warnings.append(
            f"Repeat {sight}: a blunder of about {suspect.error:+.1f} {network.units(sight.kind).small} "
            f"is likely. It is still in the result; {remedy}."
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


def on_moved_mark(adjustment: Adjustment, found: MovedMark) -> str:
    network, mark = adjustment.network, found.mark
    lead = f"Held mark {mark} has moved by {found.shift_mm:.1f} mm or more, or was misread."
    if found.alike:
        return (
            f"{lead} The test cannot tell it from {listing(found.alike)}. It distorts every displacement "
            "below: repeat the sights to these marks, and inspect them. Do not leave one out on a guess."
        )
    remedies = []
    if _loses_nothing(adjustment, without(network, select_observations(network, [mark]))):
        remedies.append(f"solve again with --exclude {mark}")
    freed = network.points | {mark: replace(network.points[mark], role="fixed")}
    if _loses_nothing(adjustment, replace(network, points=freed)):
        remedies.append("give it the role 'fixed'")
    remedy = ", or ".join(remedies) or "repeat its sights, and inspect it"
    return f"{lead} It distorts every displacement below: {remedy}."


def with_hidden_faults(solution: Solution, whole: Solution) -> Solution:
    """The solution, told of faults that `whole` shows and that the exclusions only put out of sight."""
    excluded, warnings = set(solution.excluded), []
    limits = {each["observation"]: each["limit"] for each in solution.residuals}
    still_named = {name for each in solution.suspects for name in (each["observation"], *each["alike"])}
    for mark in whole.moved_marks:
        marks = [mark["mark"], *mark["alike"]]
        sighted = {each.get(end) for each in solution.residuals for end in ("station", "target", "backsight")}
        kept = [name for name in marks if name in sighted]
        if not kept:
            return solution  # the mark is gone, and with it the cause of the whole epoch's suspects
        if not solution.moved_marks and len(kept) < len(marks):
            warnings.append(
                f"With nothing excluded, one of the held marks {listing(marks)} has moved, and the test "
                f"cannot tell which. If it is {' or '.join(kept)}, every displacement below is distorted."
            )
    for suspect in [] if warnings else whole.suspects:
        sights = [suspect["observation"], *suspect["alike"]]
        kept = [name for name in sights if name in limits]
        lost_sight_of = excluded.intersection(sights) or not all(limits[name] for name in kept)
        if kept and lost_sight_of and still_named.isdisjoint(kept):
            warnings.append(
                f"With nothing excluded, the test finds a blunder in {' or '.join(sights)}. "
                f"The exclusion hides it: if it is in {' or '.join(kept)}, it is still in the result and "
                "passes for a movement. Repeat those sights, unless you know that the excluded one was wrong."
            )
    if not warnings:
        return solution
    points = dict(solution.points)
    for name, point in solution.points.items():
        in_doubt = name in whole.points and whole.points[name].verdict == UNDECIDED
        if in_doubt and point.role != "fixed" and point.verdict == MOVED:
            points[name] = replace(point, verdict=UNDECIDED)
    return replace(solution, points=points, warnings=[*warnings, *solution.warnings])
