"""Quantiles, and the variance that an epoch's tests rest on."""

import math
from dataclasses import dataclass
from functools import cache

from scipy import special

from sheetgen.errors import NOWHERE, refusal

SIGNIFICANCE = 0.01
CONFIDENCE = 0.95
POWER = 0.8
# One explanation rules out another only if it is 100 times as likely: this much less in dᵀQ⁻¹d/σ².
DISTINCT_SQUARES = 2 * math.log(100)


def require_significance(significance: float) -> None:
    if not 1e-9 <= significance <= 0.5:
        raise refusal(
            NOWHERE, f"The significance cannot be {significance:g}", "Give a probability such as 0.01 or 0.05"
        )


def normal_limit(risk: float) -> float:
    """The two-sided limit of a standard normal variable."""
    return float(-special.ndtri(risk / 2))


@cache
def square_limit(freedom: int, risk: float, variance_freedom: int = 0) -> float:
    """The limit of a sum of squares: χ², or freedom·F where the variance was itself estimated."""
    if not variance_freedom:
        return float(special.chdtri(freedom, risk))
    return freedom * float(special.fdtri(freedom, variance_freedom, 1 - risk))


def square_risk(square: float, freedom: int) -> float:
    return float(special.chdtrc(freedom, square))


def m0_limits(unit_sigma: float, redundancy: int, significance: float) -> tuple[float, float]:
    """The two-sided global test."""
    low = square_limit(redundancy, 1 - significance / 2)
    high = square_limit(redundancy, significance / 2)
    return unit_sigma * math.sqrt(low / redundancy), unit_sigma * math.sqrt(high / redundancy)


def m0_decimals(unit_sigma: float) -> int:
    """Enough to tell m0 from its limits, which in levelling are tenths of a millimetre."""
    return 2 if unit_sigma > 0.5 else 3


@cache
def detectable_sigmas(freedom: int, risk: float) -> float:
    """√λ: how many standard deviations an effect must be, to be found with the stated power."""
    return math.sqrt(special.chndtrinc(square_limit(freedom, risk), freedom, 1 - POWER))


@dataclass(frozen=True)
class ReferenceSigma:
    """The standard deviation of unit weight, with its degrees of freedom, or 0 if it is taken as known."""

    value: float
    freedom: int = 0

    def limit(self, freedom: int, risk: float) -> float:
        """For dᵀQ⁻¹d."""
        return self.value**2 * square_limit(freedom, risk, self.freedom)
