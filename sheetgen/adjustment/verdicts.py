"""From the search for stable points to a datum, a verdict on each fixed point, and what must be said."""

import cmath
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sheetgen.adjustment.chain import Adjustment
from sheetgen.adjustment.congruence import Congruent, Stability
from sheetgen.adjustment.pairs import CONFIRMATIONS_NEEDED, all_references
from sheetgen.adjustment.solution import Ellipse, OnPaper
from sheetgen.adjustment.statistics import CONFIDENCE, ReferenceSigma
from sheetgen.errors import NOWHERE, InputError, describe, listing
from sheetgen.network.model import Network
from sheetgen.notices import Notice

MOST_OTHER_SETS = 4
POINTS_IN_PAIR = 2
# Among many moved points a few agree by chance, so a far smaller set is mentioned but not offered as a datum.
LEAST_SHARE_OF_STABLE = 0.25


class Decision(NamedTuple):
    datum: list[str]
    stable: list[str]
    moved: list[str]
    undecided: list[str]
    warnings: list[Notice]
    other_sets: Sequence[Sequence[str]] = ()  # that agree among themselves, and may be the ones that held


class NoReference(InputError):
    """The points that were chosen cannot serve as the datum."""


def require_reference(adjustment: Adjustment, points: Sequence[str], option: str) -> None:
    if not adjustment.datum.defect:
        cause = f"{option} has no use here, as held marks fix the datum"
        raise NoReference(describe(NOWHERE, cause, "Leave it out, or add --test-fixed"))
    if lost := [point for point in points if point not in adjustment.free_points]:
        cause = f"{option} names {listing(lost)}, for which there is no shift"
        raise NoReference(describe(NOWHERE, cause, "Name determined points"))
    if not adjustment.datum.is_fixed_by(points):
        cause = f"{option} {listing(points)} does not fix {listing(adjustment.datum.names)}"
        raise NoReference(describe(NOWHERE, cause, "Name at least two points that stand apart"))


def _large_blocks(stability: Stability, best: Congruent) -> list[Congruent]:
    return [each for each in stability.apart if len(each.points) >= LEAST_SHARE_OF_STABLE * len(best.points)]


def _on_other_sets(stability: Stability, best: Congruent, datum: list[str]) -> list[Notice]:
    warnings = []
    advice = Notice("phrase.choose_datum", datum=datum)
    if stability.rivals:
        sets = [
            Notice("phrase.set", points=each.points) for each in (best, *stability.rivals[:MOST_OTHER_SETS])
        ]
        warnings.append(Notice("warning.ambiguous_stable_points", sets=sets, advice=advice))
    blocks = _large_blocks(stability, best)
    if stability.apart and not blocks:
        warnings.append(Notice("warning.small_block", points=stability.apart[0].points))
    for block in blocks:
        warnings.append(Notice("warning.two_blocks", points=block.points, largest=best.points, advice=advice))
    return warnings


def _on_confirmation(
    adjustment: Adjustment, best: Congruent, taken: Congruent, on_paper: OnPaper | None
) -> list[Notice]:
    """Whether enough points confirm the datum, and whether the sheets come to the same."""
    fixed = adjustment.fixed_points
    warnings = []
    smallest_reference = next(iter(all_references(adjustment)), None)
    wanted = (len(smallest_reference) if smallest_reference else POINTS_IN_PAIR) + CONFIRMATIONS_NEEDED
    if len(taken.points) < wanted:
        warnings.append(
            Notice("warning.weak_datum", count=len(taken.points), points=taken.points, wanted=wanted)
        )
    elif on_paper and not on_paper.conclusive:
        warnings.append(Notice("warning.no_pair_accepted"))
    if on_paper and on_paper.conclusive and set(on_paper.stable) != set(best.points):
        disputed = [point for point in fixed if (point in on_paper.stable) != (point in best.points)]
        warnings.append(Notice("warning.methods_disagree", points=disputed, kept=on_paper.stable))
    return warnings


def decide(
    adjustment: Adjustment, stability: Stability, on_paper: OnPaper | None, chosen: Sequence[str]
) -> Decision:
    fixed = adjustment.fixed_points
    best = stability.best
    if not adjustment.datum.defect:
        stable = list(best.points) if best else []
        held = [point for point in adjustment.network.held_in_any_axis if point in adjustment.equations.axes]
        moved = [point for point in fixed if point not in stable]
        return Decision(held, stable, moved, undecided=[], warnings=[])
    if best is None:
        working = [point for point in adjustment.network.datum if point in fixed]
        datum = list(chosen) or (working if working and adjustment.datum.is_fixed_by(working) else fixed)
        warning = Notice("warning.no_stable_points", datum=datum)
        return Decision(datum, stable=[], moved=[], undecided=fixed, warnings=[warning])
    candidates = [best, *stability.rivals]
    # Which of two blocks held is beyond the observations, so a datum within the smaller one settles it.
    taken = next((each for each in stability.apart if chosen and set(chosen) <= set(each.points)), best)
    sets = [set(each.points) for each in (candidates if taken is best else [taken])]
    stable = [point for point in fixed if all(point in each for each in sets)]
    moved = [point for point in fixed if not any(point in each for each in sets)]
    datum = list(chosen or best.points)
    warnings = _on_other_sets(stability, best, datum) + _on_confirmation(adjustment, best, taken, on_paper)
    if doubtful := [point for point in chosen if point in moved]:
        warnings.append(Notice("warning.datum_moved", points=doubtful, count=len(doubtful)))
    undecided = [point for point in fixed if point not in (*stable, *moved)]
    blocks = _large_blocks(stability, best)
    agreeing = [each.points for each in dict.fromkeys((best, taken, *blocks, *stability.rivals))]
    used = next((points for points in agreeing if set(datum) <= set(points)), None)
    others = [points for points in agreeing if points != used] if len(agreeing) > 1 else []
    return Decision(datum, stable, moved, undecided, warnings, others[:MOST_OTHER_SETS])


def confidence_ellipse(network: Network, cofactors: np.ndarray, reference_sigma: ReferenceSigma) -> Ellipse:
    variances, directions = np.linalg.eigh(cofactors)
    minor_mm, major_mm = np.sqrt(np.maximum(variances, 0.0) * reference_sigma.limit(2, 1 - CONFIDENCE))
    azimuth_deg = math.degrees(cmath.phase(network.on_map(complex(*directions[:, 1])))) % 180
    return Ellipse(float(major_mm), float(minor_mm), azimuth_deg)
