"""The references that get a sheet of their own (pairs, or single benchmarks), and the paper's
rule for them.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from sheetgen.adjustment.chain import Adjustment
from sheetgen.adjustment.tables import kept_with_adjustment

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


@kept_with_adjustment
def all_references(adjustment: Adjustment) -> list[tuple[str, ...]]:
    return (
        list(adjustment.datum.smallest_references(adjustment.fixed_points)) if adjustment.datum.defect else []
    )


class PairVerdict(NamedTuple):
    pair: tuple[str, ...]
    stable: list[str]


class _PairTables(NamedTuple):
    """Each has a row for each reference. One with fewer shifts than another is padded with zeros."""

    columns: np.ndarray  # of the reference's shifts
    fits: np.ndarray  # K, which turns those shifts into the motions
    roots: np.ndarray  # √Q of the fixed points' shifts


@kept_with_adjustment
def _pair_tables(adjustment: Adjustment) -> _PairTables:
    datum = adjustment.datum
    pairs = all_references(adjustment)
    fitted = [datum.fit(pair) for pair in pairs]
    width = max(len(own) for own, _ in fitted)
    columns = np.zeros((len(pairs), width), dtype=int)
    fits = np.zeros((len(pairs), datum.defect, width))
    for row, (own, fit) in enumerate(fitted):
        columns[row, : len(own)] = own
        fits[row, :, : len(own)] = fit
    of_fixed = adjustment.equations.columns_of(*adjustment.fixed_points)
    roots = np.array([datum.root_cofactors(pair, adjustment.cofactors)[of_fixed] for pair in pairs])
    return _PairTables(columns, fits, roots)


@kept_with_adjustment
def _known_ranks(adjustment: Adjustment) -> dict[tuple[str, ...], Ranked]:
    """Filled as pairs are accepted, since a large network has thousands that never are."""
    return {}


def pair_rule(adjustment: Adjustment, unknowns: np.ndarray, m0: float) -> PairVerdict | None:
    """The accepted pair on which most fixed points come out as zero; of those, the most accurate."""
    pairs = all_references(adjustment)
    if not pairs:
        return None
    fixed = adjustment.fixed_points
    m0 = m0 if adjustment.first.redundancy >= LEAST_REDUNDANCY_FOR_M0 else adjustment.unit_sigma
    tables = _pair_tables(adjustment)
    columns = adjustment.equations.columns_of(*fixed)
    motions = np.einsum("pmc,pc->pm", tables.fits, unknowns[tables.columns])
    shifts = unknowns[columns] - motions @ adjustment.datum.motions[columns].T
    beyond = np.abs(shifts) > np.maximum(ZERO_WITHIN_ERRORS * m0 * tables.roots, ROUNDING_BUDGET_MM)
    starts = np.cumsum([0, *(len(adjustment.equations.columns_of(point)) for point in fixed[:-1])])
    accepted: dict[tuple[str, ...], list[str]] = {}
    for pair, failing in zip(pairs, np.logical_or.reduceat(beyond, starts, axis=1).tolist(), strict=True):
        stable = [point for point, fails in zip(fixed, failing, strict=True) if not fails]
        if set(pair) <= set(stable) and len(stable) >= len(pair) + CONFIRMATIONS_NEEDED:
            accepted[pair] = stable
    if not accepted:
        return None
    most = max(map(len, accepted.values()))
    candidates = [pair for pair, stable in accepted.items() if len(stable) == most]
    ranks = _known_ranks(adjustment)
    ranks |= {
        each.points: each for each in rank(adjustment, [pair for pair in candidates if pair not in ranks])
    }
    best = min(candidates, key=lambda pair: round(ranks[pair].mean_root_q, 9))
    return PairVerdict(best, accepted[best])
