"""From the search for stable points to a datum, a verdict on each fixed point, and what must be said."""

import cmath
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sheetgen.adjustment.chain import Adjustment
from sheetgen.adjustment.congruence import Stability
from sheetgen.adjustment.pairs import CONFIRMATIONS_NEEDED, PairVerdict
from sheetgen.adjustment.solution import Ellipse
from sheetgen.adjustment.statistics import CONFIDENCE, Yardstick
from sheetgen.errors import NOWHERE, listing, refusal
from sheetgen.network.model import Network

MOST_OTHER_SETS = 4
# Among many moved points a few agree by chance, so a far smaller set is mentioned but not offered as a datum.
LEAST_SHARE_OF_STABLE = 0.25


class Decision(NamedTuple):
    datum: list[str]
    stable: list[str]
    moved: list[str]
    undecided: list[str]
    warnings: list[str]
    other_sets: Sequence[Sequence[str]] = ()  # that agree among themselves, and may be the ones that held


def require_reference(adjustment: Adjustment, points: Sequence[str], option: str) -> None:
    if not adjustment.datum.defect:
        raise refusal(
            NOWHERE,
            f"{option} has no use here, as held marks fix the datum",
            "Leave it out, or add --test-fixed",
        )
    if lost := [point for point in points if point not in adjustment.free_points]:
        raise refusal(
            NOWHERE, f"{option} names {listing(lost)}, for which there is no shift", "Name determined points"
        )
    if not adjustment.datum.is_fixed_by(points):
        cause = f"{option} {listing(points)} does not fix {listing(adjustment.datum.names)}"
        raise refusal(NOWHERE, cause, "Name at least two points that stand apart")


def decide(
    adjustment: Adjustment, stability: Stability, by_pairs: PairVerdict | None, chosen: Sequence[str]
) -> Decision:
    fixed, best, warnings = adjustment.fixed_points, stability.best, []
    if not adjustment.datum.defect:
        stable = list(best.points) if best else []
        held = [point for point in adjustment.network.with_role("held") if point in adjustment.equations.axes]
        return Decision(held, stable, [point for point in fixed if point not in stable], [], [])
    if best is None:
        working = [point for point in adjustment.network.datum if point in fixed]
        datum = list(chosen) or (working if working and adjustment.datum.is_fixed_by(working) else fixed)
        warnings.append(
            f"No stable points can be confirmed: fewer than three fixed points agree. The shifts are only "
            f"relative to {listing(datum)}, which may have moved. Add fixed points or, if you know "
            "from elsewhere which held, name them with --datum."
        )
        return Decision(datum, [], [], fixed, warnings)
    candidates = [best, *stability.rivals]
    # Which of two blocks held is beyond the observations, so a datum within the smaller one settles it.
    taken = next((each for each in stability.apart if chosen and set(chosen) <= set(each.points)), best)
    sets = [set(each.points) for each in (candidates if taken is best else [taken])]
    stable = [point for point in fixed if all(point in each for each in sets)]
    moved = [point for point in fixed if not any(point in each for each in sets)]
    datum = list(chosen or best.points)
    if stability.rivals:
        shown = " or ".join(
            f"({listing(each.points)})" for each in (best, *stability.rivals[:MOST_OTHER_SETS])
        )
        warnings.append(
            f"The stable points are ambiguous: different sets fit equally well, {shown}. "
            f"The shifts are relative to {listing(datum)}; if you know from elsewhere which held, "
            "choose with --datum."
        )
    blocks = [
        each for each in stability.apart if len(each.points) >= LEAST_SHARE_OF_STABLE * len(best.points)
    ]
    if stability.apart and not blocks:
        warnings.append(
            f"{listing(stability.apart[0].points)} agree among themselves, and may have moved as one block."
        )
    for other in blocks:
        warnings.append(
            f"{listing(other.points)} agree among themselves, and so do {listing(best.points)}. "
            "One set moved as a block, and the observations cannot tell which. "
            f"The shifts are relative to {listing(datum)}; if you know from elsewhere which held, "
            "choose with --datum."
        )
    wanted = len(next(adjustment.datum.smallest_references(fixed), (0, 0))) + CONFIRMATIONS_NEEDED
    if len(taken.points) < wanted:
        warnings.append(
            f"Only {len(taken.points)} fixed points confirm each other ({listing(taken.points)}), "
            "and the method asks "
            f"for {wanted}. The datum is weak."
        )
    elif by_pairs is None:
        warnings.append("The two methods disagree: the pair rule of the forms accepts no pair.")
    if by_pairs and set(by_pairs.stable) != set(best.points):
        warnings.append(
            "The two methods disagree about "
            f"{listing(point for point in fixed if (point in by_pairs.stable) != (point in best.points))}: "
            f"the pair rule of the forms, on {listing(by_pairs.pair)}, keeps {listing(by_pairs.stable)}. "
            "The verdict follows the test on the full covariance."
        )
    if doubtful := [point for point in chosen if point in moved]:
        warnings.append(
            f"The datum you chose includes {listing(doubtful)}, which moved. "
            "Every shift is distorted by that."
        )
    undecided = [point for point in fixed if point not in (*stable, *moved)]
    agreeing = [each.points for each in dict.fromkeys((best, taken, *blocks, *stability.rivals))]
    used = next((points for points in agreeing if set(datum) <= set(points)), None)
    others = [points for points in agreeing if points != used] if len(agreeing) > 1 else []
    return Decision(datum, stable, moved, undecided, warnings, others[:MOST_OTHER_SETS])


def confidence_ellipse(network: Network, cofactors: np.ndarray, yardstick: Yardstick) -> Ellipse:
    variances, directions = np.linalg.eigh(cofactors)
    minor_mm, major_mm = np.sqrt(np.maximum(variances, 0.0) * yardstick.limit(2, 1 - CONFIDENCE))
    azimuth_deg = math.degrees(cmath.phase(network.on_map(complex(*directions[:, 1])))) % 180
    return Ellipse(float(major_mm), float(minor_mm), azimuth_deg)
