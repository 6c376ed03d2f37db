"""The global test of m0, and its outcome: the standard deviation that an epoch's verdicts rest on."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sheetgen.adjustment.blunders import Suspect, single_risk, snoop
from sheetgen.adjustment.chain import Adjustment
from sheetgen.adjustment.statistics import Yardstick, m0_limits, normal_limit, square_limit

FEW_REDUNDANT = 10
# A small m0 that is only luck would make false movements, so it must be this unlikely before it is believed.
LUCK = 1e-4
# No crew is twenty times better than it says: such differences are in the wrong unit, or were computed.
LEAST_BELIEVABLE_RATIO = 0.05


class GlobalTest(NamedTuple):
    m0: float | None
    limits: tuple[float, float] | None
    yardstick: Yardstick
    screened: Adjustment  # with the standard deviation that blunders were sought by
    suspects: list[Suspect]
    warnings: list[str]

    @property
    def noisy(self) -> bool:
        return self.yardstick.sigma > self.screened.unit_sigma


def _holds_throughout(adjustment: Adjustment, residuals: np.ndarray, m0: float) -> bool:
    """Whether m0, which is the first order's, also fits each kind of observation in each order."""
    first, sigmas = set(adjustment.first.rows), adjustment.residual_sigmas * m0 / adjustment.unit_sigma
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
    sigma, redundancy = adjustment.unit_sigma, adjustment.first.redundancy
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
    sigma, redundancy = adjustment.unit_sigma, adjustment.first.redundancy
    suspects, cleared = snoop(adjustment, residuals, significance)
    m0, m0_cleared = adjustment.m0(residuals), adjustment.m0(cleared)
    if m0 is None or m0_cleared is None:
        warning = "No observation is redundant: nothing checks them, and the errors come from [sigma]."
        return GlobalTest(None, None, Yardstick(sigma), adjustment, suspects, [warning])
    low, high = m0_limits(sigma, redundancy, significance)
    stated = GlobalTest(m0, (low, high), Yardstick(sigma), adjustment, suspects, [])
    places = 2 if sigma > 0.5 else 3
    lead = (
        f"m0 = {m0:.{places}f} {adjustment.unit} is outside its limits, {low:.{places}f} to {high:.{places}f}"
    )
    in_first = len({each.row for each in suspects} & set(adjustment.first.rows))
    if m0 > high and (m0_cleared > high or in_first > max(1, redundancy // 10)):
        warning = (
            f"The global test fails: {lead}. The epoch is noisier than [sigma] says, "
            "so the verdicts rest on m0, and a small movement may be missed."
        )
        return stated._replace(yardstick=Yardstick(m0, redundancy), warnings=[warning])
    if m0 > high:
        return stated._replace(warnings=[f"The global test fails: {lead}."])
    if m0 < low and (finer := _finer_than_stated(adjustment, residuals, m0, significance)):
        warning = (
            f"{lead}. The epoch is far finer than [sigma] says, so the verdicts rest on m0. "
            "Check the units of differences and lengths. If they are right and it is always so low, "
            "lower [sigma]."
        )
        return GlobalTest(m0, (low, high), Yardstick(m0, redundancy), *finer, [warning])
    if m0 < low:
        warning = (
            f"{lead}, so the mean errors m0·√Q may be far too small. The verdicts rest on [sigma]. "
            "Check the units of differences and lengths, and that the readings are this epoch's own."
        )
        if redundancy >= FEW_REDUNDANT and m0 > LEAST_BELIEVABLE_RATIO * sigma:
            warning += " If it is always so low, lower [sigma] for the kinds whose residuals are small."
        return stated._replace(warnings=[warning])
    if redundancy < FEW_REDUNDANT and m0 < sigma / 2:
        warning = (
            f"m0 rests on a redundancy of only {redundancy} and is under half of what [sigma] expects, "
            "so the mean errors may be far too small. The verdicts rest on [sigma]."
        )
        return stated._replace(warnings=[warning])
    return stated
