"""Simulated series of one component, with a known drift and response to water level and season."""

import math
from datetime import date, timedelta

import numpy as np

from sheetgen.adjustment.point_series import PointSeries
from sheetgen.adjustment.trends import trends
from sheetgen.network.model import Conditions

DRIFT_MM_PER_YEAR = 0.3
WATER_MM_PER_M = 0.4
SEASON_MM = 2.0
OWN_MM = 0.3
START = date(2000, 1, 15)


def conditions(count, per_year, chance, irregular_m=4.0):
    """The level follows the season in part. The latest is at the mean level."""
    days = [round(rank * 365.25 / per_year + chance.uniform(-8, 8)) for rank in range(count)]
    levels = [
        400 + 3 * math.cos(math.tau * day / 365.25) + chance.uniform(-1, 1) * irregular_m for day in days
    ]
    levels[-1] = float(np.mean(levels))
    return [Conditions(START + timedelta(day), level) for day, level in zip(days, levels, strict=True)]


def years_of(when):
    return np.array([(each.day - START).days / 365.25 for each in when])


def movement_mm(when, reversible=True):
    years = years_of(when)
    levels = np.array([each.water_level_m for each in when])
    swing = WATER_MM_PER_M * (levels - 400) + SEASON_MM * np.sin(math.tau * years + 1)
    return DRIFT_MM_PER_YEAR * years + (swing if reversible else 0)


def as_series(rows, stretch=None, effects=None):
    count = len(rows[0])
    stretch = np.zeros(count, int) if stretch is None else stretch
    own = np.full(count, OWN_MM**2)
    return [
        PointSeries(str(rank), "dh", row, np.full(count, 1.0), own, stretch, effects)
        for rank, row in enumerate(rows)
    ]


def coverage(
    count, per_year, *, runs, reversible=True, extra_mm=0.0, correlation=0.0, lost_sights=False, seed=1
):
    """Percentages of 95% intervals that hold the truth, over `runs` series in each of ten calendars.

    The baseline's error is as large as an epoch's. `extra_mm` is movement that the model lacks, which keeps
    `correlation` from one epoch to the next. With `lost_sights`, the baseline's effect changes halfway.
    """
    chance = np.random.default_rng(seed)
    effects = np.tile([OWN_MM, 0.0], (count, 1))
    if lost_sights:
        effects[count // 2 :, 1] = 2 * OWN_MM
    hits = {"rate": [], "drift": [], "water": [], "latest": []}
    for _ in range(10):
        when = conditions(count, per_year, chance)
        extra = chance.normal(0, extra_mm, (runs, count))
        for at in range(1, count):
            extra[:, at] = correlation * extra[:, at - 1] + math.sqrt(1 - correlation**2) * extra[:, at]
        rows = movement_mm(when, reversible) + extra + chance.normal(0, OWN_MM, (runs, count))
        rows += chance.normal(size=(runs, 2)) @ effects.T
        for each in trends(as_series(rows, effects=effects if lost_sights else None), when):
            if not reversible:
                hits["rate"].append(
                    abs(each.rate.mm_per_year - DRIFT_MM_PER_YEAR) < each.rate.band_mm_per_year
                )
            elif model := each.model:
                drift = model.drift
                hits["drift"].append(abs(drift.mm_per_year - DRIFT_MM_PER_YEAR) < drift.band_mm_per_year)
                hits["water"].append(abs(model.water_mm_per_m - WATER_MM_PER_M) < model.water_band_mm_per_m)
                if each.latest:
                    hits["latest"].append(abs(each.latest.departure_mm) < each.latest.band_mm)
    return {name: 100 * float(np.mean(each)) for name, each in hits.items() if each}
