"""The terms of the water level, season and time model, and whether a set of epochs can carry them.

The model is the hydrostatic-season-time one usual for concrete dams: a polynomial in the water level,
harmonics of the year, and a term in time. docs/trends.md gives the reasons for the limits below.
"""

import math
from typing import NamedTuple

import numpy as np

from sheetgen.adjustment.trend_results import Reason

DAYS_PER_YEAR = 365.25
LEAST_FOR_MODEL = 12  # twice its six terms
LEAST_FOR_FULL_MODEL = 30  # over three times its nine terms
LEAST_YEARS = 1.75  # two rounds of quarterly epochs, so that each season is seen twice
LEAST_LEVEL_RANGE_M = 0.05  # less is the gauge's own error
# Of a term's variance, the share that the others may explain. It is the usual variance inflation of 10.
MOST_EXPLAINED = 0.9
LEAST_WAVE_SPREAD = 0.1  # of a wave of amplitude 1. Epochs within some ten days of one date give less
WHOLE_WAVE_SPREAD = 0.3  # enough to state its amplitude. Epochs all round the year give 0.71
LEAST_POWER_SPREAD = 0.05  # beyond the lower powers. Even levels leave 0.3 of the square, 0.15 of the cube
LEVEL_MARGIN = 0.05  # of the fitted range, so that a level a few centimetres beyond it is still predicted
SEASON_MARGIN_YEARS = 46 / DAYS_PER_YEAR  # half the step of quarterly epochs
TIME_MARGIN = 0.5  # of the years fitted


class Terms(NamedTuple):
    """Columns by epoch, each with a mean of zero over the epochs fitted."""

    time: np.ndarray
    water: np.ndarray
    season: np.ndarray
    water_slope: np.ndarray  # weights of the water terms that give the mean slope per metre
    yearly_wave: np.ndarray | None  # weights of the season terms that give its sine and its cosine


def _unexplained(column: np.ndarray, others: np.ndarray) -> np.ndarray:
    return column - others @ np.linalg.lstsq(others, column, rcond=None)[0]


def _follows(column: np.ndarray, others: np.ndarray) -> bool:
    rest = _unexplained(column, others)
    return bool(rest @ rest <= (1 - MOST_EXPLAINED) * (column @ column))


def _season(years: np.ndarray, fitted: np.ndarray, harmonics: int) -> tuple[np.ndarray, np.ndarray | None]:
    """Only the mixtures of waves that vary among the epochs: spring and autumn alone give one."""
    angles = math.tau * np.outer(years, range(1, harmonics + 1))
    waves = np.stack([np.sin(angles), np.cos(angles)], axis=2).reshape(len(years), -1)
    waves -= waves[fitted].mean(axis=0)
    _, spreads, mixtures = np.linalg.svd(waves[fitted] / math.sqrt(fitted.sum()), full_matrices=False)
    if harmonics > 1 and spreads.min() < WHOLE_WAVE_SPREAD:
        return _season(years, fitted, 1)
    kept = mixtures[spreads > LEAST_WAVE_SPREAD].T
    return waves @ kept, kept[:2] if spreads.min() >= WHOLE_WAVE_SPREAD else None


def _water(levels_m: np.ndarray, fitted: np.ndarray, degree: int) -> tuple[np.ndarray, np.ndarray]:
    """Powers of the level scaled to ±1, up to the first that so few distinct levels cannot carry."""
    range_m = np.ptp(levels_m[fitted])
    if range_m < LEAST_LEVEL_RANGE_M:
        return np.empty((len(levels_m), 0)), np.empty(0)
    scaled = 2 * (levels_m - levels_m[fitted].min()) / range_m - 1
    powers = scaled[:, None] ** np.arange(1, degree + 1)
    powers -= powers[fitted].mean(axis=0)
    for power in range(1, degree):
        if _unexplained(powers[fitted, power], powers[fitted, :power]).std() < LEAST_POWER_SPREAD:
            powers = powers[:, :power]
            break
    return powers, np.array([2 / range_m, 0.0, 2 / range_m])[: powers.shape[1]]


def model_terms(
    years: np.ndarray, levels_m: np.ndarray, fitted: np.ndarray, constants: np.ndarray
) -> Terms | Reason:
    """`fitted` marks the epochs to fit, and `constants` has a column for each stretch between breaks."""
    count = int(fitted.sum()) - (constants.shape[1] - 1)
    if count < LEAST_FOR_MODEL:
        return Reason.TOO_FEW_FOR_MODEL
    if np.ptp(years[fitted]) < LEAST_YEARS:
        return Reason.TOO_SHORT
    is_full = count >= LEAST_FOR_FULL_MODEL
    season, yearly_wave = _season(years, fitted, harmonics=2 if is_full else 1)
    water, water_slope = _water(levels_m, fitted, degree=3 if is_full else 2)
    if water.shape[1] and _follows(water[fitted, 0], season[fitted]):
        return Reason.LEVEL_FOLLOWS_SEASON
    time = years - years[fitted].mean()
    reversible = np.hstack([constants, water, season])[fitted]
    if np.linalg.matrix_rank(reversible, tol=1e-6) < reversible.shape[1]:
        return Reason.LEVEL_FOLLOWS_SEASON
    if _follows(_unexplained(time[fitted], constants[fitted]), reversible):
        return Reason.TIME_NOT_SEPARABLE
    return Terms(time[:, None], water, season, water_slope, yearly_wave)


def why_latest_is_outside(years: np.ndarray, levels_m: np.ndarray, fitted: np.ndarray) -> Reason | None:
    """A polynomial says nothing beyond the levels fitted, nor a wave about a season never seen."""
    if np.isnan(levels_m[-1]):
        return Reason.LATEST_WITHOUT_LEVEL
    margin_m = max(LEVEL_MARGIN * np.ptp(levels_m[fitted]), LEAST_LEVEL_RANGE_M)
    if not levels_m[fitted].min() - margin_m <= levels_m[-1] <= levels_m[fitted].max() + margin_m:
        return Reason.LEVEL_OUTSIDE_RANGE
    if np.abs((years[-1] - years[fitted] + 0.5) % 1 - 0.5).min() > SEASON_MARGIN_YEARS:
        return Reason.SEASON_OUTSIDE_RANGE
    if years[-1] - years[fitted].max() > TIME_MARGIN * np.ptp(years[fitted]):
        return Reason.TIME_OUTSIDE_RANGE
    return None
