"""Generalised least squares for many series that share one design."""

from typing import NamedTuple

import numpy as np
from scipy import special

from sheetgen.adjustment.statistics import normal_limit

# Residuals count as running together only if independent ones would do so this rarely.
RUNS_RISK = 0.02
# A sample's correlation nearer to 1 would leave it no degrees of freedom.
MOST_CORRELATION = 0.9


class Fit(NamedTuple):
    """The first index of each array is the series."""

    coefficients: np.ndarray
    cofactors: np.ndarray  # their covariance, if the stated errors were all the scatter
    scatter_ratio: np.ndarray  # the scatter found over that stated
    freedom: int
    inflation: np.ndarray  # of the variance of a slow term, where residuals run together

    def estimate(self, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The sum of the coefficients with these weights, and its error from the stated errors alone."""
        return self.coefficients @ weights, np.sqrt(self.cofactors @ weights @ weights)


def student_limit(freedom: np.ndarray, risk: np.ndarray | float) -> np.ndarray:
    """The two-sided limit of Student's t."""
    return special.stdtrit(freedom, 1 - risk / 2)


def _inflation(residuals: np.ndarray) -> np.ndarray:
    """(1 + r)/(1 − r), by which a lag-one correlation r multiplies the variance of a long mean or slope."""
    squares = np.maximum((residuals**2).sum(axis=1), np.finfo(float).tiny)
    correlation = (residuals[:, 1:] * residuals[:, :-1]).sum(axis=1) / squares
    is_real = correlation > normal_limit(RUNS_RISK) / np.sqrt(residuals.shape[1])
    correlation = np.where(is_real, np.minimum(correlation, MOST_CORRELATION), 0.0)
    return (1 + correlation) / (1 - correlation)


def fit(design: np.ndarray, values: np.ndarray, variances: np.ndarray, shared: np.ndarray | None) -> Fit:
    """`design` is by epoch and term, and `values` and their independent `variances` by series and epoch.

    `shared` is by series, epoch and source: what one standard deviation of each common error does.
    """
    count, terms = design.shape
    columns = np.concatenate([np.broadcast_to(design, (len(values), count, terms)), values[..., None]], 2)
    if shared is None:
        whitened = columns / np.sqrt(variances)[..., None]
    else:
        covariance = shared @ shared.transpose(0, 2, 1)
        covariance[:, range(count), range(count)] += variances
        whitened = np.linalg.solve(np.linalg.cholesky(covariance), columns)
    left, right = whitened[..., :-1], whitened[..., -1:]
    orthogonal, triangle = np.linalg.qr(left)
    inverse = np.linalg.inv(triangle)
    coefficients = inverse @ (orthogonal.transpose(0, 2, 1) @ right)
    residuals = (right - left @ coefficients)[..., 0]
    return Fit(
        coefficients=coefficients[..., 0],
        cofactors=inverse @ inverse.transpose(0, 2, 1),
        scatter_ratio=np.sqrt((residuals**2).sum(axis=1) / (count - terms)),
        freedom=count - terms,
        inflation=_inflation(residuals),
    )
