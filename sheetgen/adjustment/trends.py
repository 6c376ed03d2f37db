"""Each point's trend, its drift apart from reversible movement, and its latest epoch against the prediction.

Every epoch is a difference from the same baseline, whose error is therefore common to all. A free constant
takes it up, and the epochs are weighted by their own errors alone. Where their sights differ, so does its
effect, and it enters the covariance. Errors rest on the scatter about the fit, as no structure follows a
model exactly.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sheetgen.adjustment.point_series import PointSeries
from sheetgen.adjustment.regression import Fit, fit, student_limit
from sheetgen.adjustment.statistics import CONFIDENCE, SIGNIFICANCE, normal_limit
from sheetgen.adjustment.trend_results import Model, Prediction, Rate, Reason, Trend
from sheetgen.adjustment.trend_terms import DAYS_PER_YEAR, Terms, model_terms, why_latest_is_outside
from sheetgen.network.model import Conditions

LEAST_FOR_TREND = 3  # a line through two epochs shows no scatter
HELD_VARIANCE_MM2 = 1e-12  # what rounding leaves of a component that the datum holds at zero
SERIES_AT_ONCE = 32  # each may need a matrix of epochs by epochs


class _Batch(NamedTuple):
    """Series that are known in the same epochs and have the same breaks, and so share a design."""

    series: Sequence[PointSeries]
    risks: np.ndarray  # of a false alarm, for each

    def fit(self, design: np.ndarray, used: np.ndarray) -> Fit:
        effects = [
            each.baseline_effects_mm[used] for each in self.series if each.baseline_effects_mm is not None
        ]
        return fit(
            design[used],
            np.array([each.shift_mm[used] for each in self.series]),
            np.array([each.own_variance_mm2[used] for each in self.series]).clip(HELD_VARIANCE_MM2),
            np.array(effects) if effects else None,
        )

    def constants(self, used: np.ndarray) -> np.ndarray:
        stretch = self.series[0].stretch
        return (stretch[:, None] == np.unique(stretch[used])).astype(float)


class _Estimate(NamedTuple):
    value: np.ndarray
    error: np.ndarray
    band: np.ndarray
    significant: np.ndarray


def _estimate(fitted: Fit, weights: np.ndarray, risks: np.ndarray, is_slow: bool = False) -> _Estimate:
    """It is significant only against both the scatter and the errors of measuring.

    A few epochs may lie on a line by chance, and far better than they were measured.
    """
    value, stated_error = fitted.estimate(weights)
    inflation = fitted.inflation if is_slow else np.ones_like(value)
    error = stated_error * fitted.scatter_ratio * np.sqrt(inflation)
    freedom = np.maximum(fitted.freedom / inflation, 1)
    limit = np.maximum(
        error * student_limit(freedom, risks), stated_error * [normal_limit(risk) for risk in risks]
    )
    return _Estimate(value, error, error * student_limit(freedom, 1 - CONFIDENCE), np.abs(value) > limit)


def _weights(fitted: Fit, start: int, weights: Sequence[float] | np.ndarray) -> np.ndarray:
    padded = np.zeros(fitted.coefficients.shape[1])
    padded[start : start + len(weights)] = weights
    return padded


def _rates(fitted: Fit, risks: np.ndarray) -> list[Rate]:
    """Time is the first term."""
    estimate = _estimate(fitted, _weights(fitted, 0, [1.0]), risks, is_slow=True)
    return [
        Rate(mm_per_year=value, error_mm_per_year=error, band_mm_per_year=band, significant=significant)
        for value, error, band, significant in zip(*(each.tolist() for each in estimate), strict=True)
    ]


def _straight_lines(batch: _Batch, years: np.ndarray) -> list[Rate] | Reason:
    known = batch.series[0].known
    constants = batch.constants(known)
    design = np.column_stack([years - years[0], constants])
    is_too_few = known.sum() - (constants.shape[1] - 1) < LEAST_FOR_TREND
    if is_too_few or np.linalg.matrix_rank(design[known]) < design.shape[1]:
        return Reason.TOO_FEW_FOR_TREND
    return _rates(batch.fit(design, known), batch.risks)


def _or_none(values: np.ndarray, reached: np.ndarray) -> list[float | None]:
    return np.where(reached, values.round(4), np.array(None)).tolist()


def _models(
    batch: _Batch, fitted: Fit, terms: Terms, design: np.ndarray, used: np.ndarray, reached: np.ndarray
) -> list[Model]:
    """The design's columns are time, water, season and the constants."""
    season_start = 1 + terms.water.shape[1]
    season_end = season_start + terms.season.shape[1]
    coefficients = fitted.coefficients
    fitted_mm = coefficients[:, : design.shape[1]] @ design.T
    reversible_mm = coefficients[:, 1:season_end] @ design[:, 1:season_end].T
    water = _estimate(fitted, _weights(fitted, 1, terms.water_slope), batch.risks)
    has_water = bool(terms.water.shape[1])
    amplitudes_mm = None
    if terms.yearly_wave is not None:
        amplitudes_mm = np.linalg.norm(coefficients[:, season_start:season_end] @ terms.yearly_wave.T, axis=1)
    return [
        Model(
            epochs=int(used.sum()),
            drift=drift,
            water_mm_per_m=float(water.value[at]) if has_water else None,
            water_band_mm_per_m=float(water.band[at]) if has_water else None,
            season_mm=None if amplitudes_mm is None else float(amplitudes_mm[at]),
            scatter_mm=float(fitted.scatter_ratio[at] * np.sqrt(np.median(series.own_variance_mm2[used]))),
            scatter_ratio=float(fitted.scatter_ratio[at]),
            fitted_mm=_or_none(fitted_mm[at], reached),
            reversible_mm=_or_none(reversible_mm[at], reached),
        )
        for at, (series, drift) in enumerate(zip(batch.series, _rates(fitted, batch.risks), strict=True))
    ]


def _predictions(batch: _Batch, fitted: Fit) -> list[Prediction]:
    """The last term belongs to the latest epoch alone, and so is its departure from the others' model."""
    departure = _estimate(fitted, np.eye(fitted.coefficients.shape[1])[-1], batch.risks)
    return [
        Prediction(
            observed_mm=float(series.shift_mm[-1]),
            predicted_mm=float(series.shift_mm[-1] - departure.value[at]),
            departure_mm=float(departure.value[at]),
            band_mm=float(departure.band[at]),
            significant=bool(departure.significant[at]),
        )
        for at, series in enumerate(batch.series)
    ]


class _Modelled(NamedTuple):
    models: Sequence[Model] = ()
    predictions: Sequence[Prediction] = ()
    declined: Reason | None = None


def _modelled(batch: _Batch, years: np.ndarray, levels_m: np.ndarray) -> _Modelled:
    first = batch.series[0]
    if np.isnan(levels_m).all():
        return _Modelled(declined=Reason.NO_WATER_LEVEL)
    is_latest = np.arange(len(years)) == len(years) - 1
    used = first.known & ~np.isnan(levels_m) & ~is_latest
    if not used.any():
        return _Modelled(declined=Reason.TOO_FEW_FOR_MODEL)
    constants = batch.constants(used)
    terms = model_terms(years, levels_m, used, constants)
    if isinstance(terms, Reason):
        return _Modelled(declined=terms)
    design = np.hstack([terms.time, terms.water, terms.season, constants])
    if not first.known[-1]:
        declined: Reason | None = Reason.LATEST_UNDETERMINED
    elif not constants[-1].any():
        declined = Reason.LATEST_AFTER_BREAK
    else:
        declined = why_latest_is_outside(years, levels_m, used)
    if declined:
        return _Modelled(_models(batch, batch.fit(design, used), terms, design, used, used), (), declined)
    reached = used | is_latest
    fitted = batch.fit(np.column_stack([design, is_latest]), reached)
    return _Modelled(_models(batch, fitted, terms, design, used, reached), _predictions(batch, fitted))


def _trend(series: PointSeries, rate: Rate | None, modelled: _Modelled, at: int = 0) -> Trend:
    return Trend(
        point=series.point,
        component=series.component,
        epochs=int(series.known.sum()),
        rate=rate,
        model=modelled.models[at] if modelled.models else None,
        latest=modelled.predictions[at] if modelled.predictions else None,
        declined=modelled.declined,
    )


def _trends_of(batch: _Batch, years: np.ndarray, levels_m: np.ndarray) -> list[Trend]:
    rates = _straight_lines(batch, years)
    if isinstance(rates, Reason):
        return [_trend(each, None, _Modelled(declined=rates)) for each in batch.series]
    modelled = _modelled(batch, years, levels_m)
    return [_trend(each, rates[at], modelled, at) for at, each in enumerate(batch.series)]


def trends(
    series: Sequence[PointSeries], conditions: Sequence[Conditions], significance: float = SIGNIFICANCE
) -> list[Trend]:
    """One for each series. `significance` is the risk for a point, and is shared among its components."""
    days = [each.day for each in conditions if each.day]
    if len(days) < len(conditions):
        return [_trend(each, None, _Modelled(declined=Reason.NO_DATES)) for each in series]
    years = np.array([day.toordinal() for day in days]) / DAYS_PER_YEAR
    levels_m = np.array([each.water_level_m for each in conditions], dtype=float)
    components = Counter(each.point for each in series)
    found: dict[int, Trend] = {}
    alike = defaultdict(list)
    for at, each in enumerate(series):
        if (each.own_variance_mm2[each.known] < HELD_VARIANCE_MM2).all():
            found[at] = _trend(each, None, _Modelled(declined=Reason.HELD_BY_DATUM))
        else:
            alike[each.known.tobytes(), each.stretch.tobytes(), each.baseline_effects_mm is None].append(at)
    for ranks in alike.values():
        for start in range(0, len(ranks), SERIES_AT_ONCE):
            some = ranks[start : start + SERIES_AT_ONCE]
            risks = np.array([significance / components[series[at].point] for at in some])
            batch = _Batch([series[at] for at in some], risks)
            found.update(zip(some, _trends_of(batch, years, levels_m), strict=True))
    return [found[at] for at in range(len(series))]
