"""The references that get a sheet of their own (pairs, or single benchmarks), and the paper's
rule for them.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from sheetgen.adjustment.chain import Adjustment

# "Zero within its errors": within this many mean errors, or within what rounding may cost.
ZERO_WITHIN_ERRORS = 2.5
ROUNDING_BUDGET_MM = 0.05
CONFIRMATIONS_NEEDED = 2
# With a smaller redundancy m0 is too rough to judge by, and the expected one stands in.
LEAST_REDUNDANCY_FOR_M0 = 5


class Ranked(NamedTuple):
    points: tuple[str, ...]
    mean_root_q: float  # the root mean square over all points


def rank(adjustment: Adjustment, references: Iterable[tuple[str, ...]]) -> list[Ranked]:
    """The most accurate first."""
    shifts = adjustment.equations.columns_of(*adjustment.free_points)
    ranked = []
    for reference in references:
        roots = adjustment.datum.root_cofactors(reference, adjustment.cofactors)[shifts]
        ranked.append(Ranked(reference, float(np.sqrt(np.mean(roots**2)))))
    return sorted(ranked, key=lambda each: round(each.mean_root_q, 9))


def all_references(adjustment: Adjustment) -> list[tuple[str, ...]]:
    return (
        list(adjustment.datum.smallest_references(adjustment.fixed_points)) if adjustment.datum.defect else []
    )


class PairVerdict(NamedTuple):
    pair: tuple[str, ...]
    stable: list[str]


def pair_rule(adjustment: Adjustment, unknowns: np.ndarray, m0: float) -> PairVerdict | None:
    """The accepted pair on which most fixed points come out as zero; of those, the most accurate."""
    datum = adjustment.datum
    fixed = adjustment.fixed_points
    m0 = m0 if adjustment.first.redundancy >= LEAST_REDUNDANCY_FOR_M0 else adjustment.unit_sigma
    owners = np.array(
        [index for index, point in enumerate(fixed) for _ in adjustment.equations.columns_of(point)],
        dtype=int,
    )
    columns = adjustment.equations.columns_of(*fixed)
    accepted: dict[tuple[str, ...], list[str]] = {}
    for pair in all_references(adjustment):
        limits = ZERO_WITHIN_ERRORS * m0 * datum.root_cofactors(pair, adjustment.cofactors)[columns]
        failing = set(
            owners[
                np.abs(datum.onto(pair, unknowns)[columns]) > np.maximum(limits, ROUNDING_BUDGET_MM)
            ].tolist()
        )
        stable = [point for index, point in enumerate(fixed) if index not in failing]
        if set(pair) <= set(stable) and len(stable) >= len(pair) + CONFIRMATIONS_NEEDED:
            accepted[pair] = stable
    if not accepted:
        return None
    most = max(map(len, accepted.values()))
    best = rank(adjustment, (pair for pair, stable in accepted.items() if len(stable) == most))[0].points
    return PairVerdict(best, accepted[best])
