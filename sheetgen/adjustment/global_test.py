"""The global test of m0, and its outcome: the standard deviation that an epoch's verdicts rest on."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sheetgen.adjustment.blunders import Suspect, single_risk, snoop
from sheetgen.adjustment.chain import Adjustment
from sheetgen.adjustment.statistics import ReferenceSigma, m0_decimals, m0_limits, normal_limit, square_limit
from sheetgen.notices import Notice

FEW_REDUNDANT = 10
# A small m0 that is only luck would make false movements, so it must be this unlikely before it is believed.
LUCK = 1e-4
# No crew is twenty times better than it says: such differences are in the wrong unit, or were computed.
LEAST_BELIEVABLE_RATIO = 0.05


class GlobalTest(NamedTuple):
    m0: float | None
    limits: tuple[float, float] | None
    reference_sigma: ReferenceSigma
    screened: Adjustment  # with the standard deviation that blunders were sought by
    suspects: list[Suspect]
    warnings: list[Notice]

    @property
    def noisy(self) -> bool:
        return self.reference_sigma.value > self.screened.unit_sigma


def _holds_throughout(adjustment: Adjustment, residuals: np.ndarray, m0: float) -> bool:
    """Whether m0, which is the first order's, also fits each kind of observation in each order."""
    first = set(adjustment.first.rows)
    sigmas = adjustment.residual_sigmas * m0 / adjustment.unit_sigma
    groups: dict[tuple[str, bool], list[int]] = {}
    for row, each in enumerate(adjustment.network.observations):
        if sigmas[row]:
            groups.setdefault((each.kind, row in first), []).append(row)
    for rows in groups.values():
        freedom = math.ceil(adjustment.redundancy_numbers[rows].sum())
        if np.mean((residuals[rows] / sigmas[rows]) ** 2) > square_limit(freedom, LUCK) / freedom:
            return False
    return {kind for kind, _ in groups} == adjustment.network.kinds


def _finer_than_stated(
    adjustment: Adjustment, residuals: np.ndarray, m0: float, significance: float
) -> tuple[Adjustment, list[Suspect]] | None:
    """If m0 proves [sigma] too large, blunders are sought by m0 too, or they would pass for movements."""
    sigma = adjustment.unit_sigma
    redundancy = adjustment.first.redundancy
    beyond_luck = m0_limits(sigma, redundancy, 2 * LUCK)[0]
    if redundancy < FEW_REDUNDANT or not LEAST_BELIEVABLE_RATIO * sigma < m0 < beyond_luck:
        return None
    risk = single_risk(adjustment, significance)
    student_over_normal = math.sqrt(square_limit(1, risk, redundancy)) / normal_limit(risk)
    screened = replace(adjustment, unit_sigma=min(m0 * student_over_normal, sigma))
    suspects, cleared = snoop(screened, residuals, significance)
    if (adjustment.m0(cleared) or 0.0) <= LEAST_BELIEVABLE_RATIO * sigma:
        return None
    return (screened, suspects) if _holds_throughout(adjustment, cleared, m0) else None


def global_test(adjustment: Adjustment, residuals: np.ndarray, significance: float) -> GlobalTest:
    """Tests rest on [sigma], so that a blunder cannot hide a movement, unless the whole epoch is
    plainly noisier or finer.
    """
    sigma = adjustment.unit_sigma
    redundancy = adjustment.first.redundancy
    suspects, cleared = snoop(adjustment, residuals, significance)
    m0 = adjustment.m0(residuals)
    m0_cleared = adjustment.m0(cleared)
    if m0 is None or m0_cleared is None:
        return GlobalTest(
            None, None, ReferenceSigma(sigma), adjustment, suspects, [Notice("warning.no_redundancy")]
        )
    low, high = m0_limits(sigma, redundancy, significance)
    stated = GlobalTest(m0, (low, high), ReferenceSigma(sigma), adjustment, suspects, [])
    outside = Notice(
        "phrase.m0_outside", m0=m0, unit=adjustment.unit, low=low, high=high, places=m0_decimals(sigma)
    )
    in_first = len({each.row for each in suspects} & set(adjustment.first.rows))
    if m0 > high and (m0_cleared > high or in_first > max(1, redundancy // 10)):
        warning = Notice("warning.noisy_epoch", outside=outside)
        return stated._replace(reference_sigma=ReferenceSigma(m0, redundancy), warnings=[warning])
    if m0 > high:
        return stated._replace(warnings=[Notice("warning.m0_high", outside=outside)])
    if m0 < low and (finer := _finer_than_stated(adjustment, residuals, m0, significance)):
        screened, suspects = finer
        warning = Notice("warning.fine_epoch", outside=outside)
        return GlobalTest(m0, (low, high), ReferenceSigma(m0, redundancy), screened, suspects, [warning])
    if m0 < low:
        warning = Notice("warning.m0_low", outside=outside)
        if redundancy >= FEW_REDUNDANT and m0 > LEAST_BELIEVABLE_RATIO * sigma:
            warning = Notice("warning.m0_low_for_some_kinds", m0_low=warning)
        return stated._replace(warnings=[warning])
    if redundancy < FEW_REDUNDANT and m0 < sigma / 2:
        return stated._replace(warnings=[Notice("warning.m0_rough", count=redundancy)])
    return stated
