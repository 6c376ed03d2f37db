import json
import math
from datetime import date, timedelta

import numpy as np
import pytest
from scipy import stats

import sheetgen
from sheetgen.adjustment.trends import trends
from sheetgen.network.model import Conditions
from sheetgen.workflows.simulated_series import DRIFTS_MM_PER_YEAR
from tests.support import series as simulated
from tests.support.series import as_series, conditions, coverage, movement_mm, years_of


def noisy(when, seed=2):
    return movement_mm(when) + np.random.default_rng(seed).normal(0, simulated.OWN_MM, len(when))


def calendar(count=40, per_year=6, **options):
    return conditions(count, per_year, np.random.default_rng(5), **options)


def trend_of(when, values=None, **options):
    return trends(as_series([noisy(when) if values is None else values], **options), when)[0]


@pytest.mark.parametrize(
    ("case", "intervals"),
    [
        ({"count": 5, "per_year": 1, "reversible": False}, 1),
        ({"count": 13, "per_year": 4}, 3),
        ({"count": 36, "per_year": 6, "lost_sights": True}, 3),
        ({"count": 24, "per_year": 2, "extra_mm": 0.6}, 3),
    ],
)
def test_the_intervals_cover_93_to_97_percent(case, intervals):
    percents = coverage(runs=200, **case)
    assert len(percents) == intervals
    assert all(93 <= each <= 97 for each in percents.values()), percents


def test_a_straight_line_agrees_with_scipy():
    when = calendar(8, 1)
    values = simulated.DRIFT_MM_PER_YEAR * years_of(when) + np.array([3, -3, 1, -2, 4, -4, 2, -1]) / 10
    expected = stats.linregress(years_of(when), values)
    rate = trend_of(when, values).rate
    assert rate.mm_per_year == pytest.approx(expected.slope)
    assert rate.error_mm_per_year == pytest.approx(expected.stderr)
    assert rate.band_mm_per_year == pytest.approx(2.447 * expected.stderr, rel=1e-3)


def test_exact_movement_is_taken_apart_whatever_the_baseline_adds():
    when = calendar()
    values = movement_mm(when) + 7.0
    values[-1] += 3.0
    trend = trend_of(when, values)
    assert trend.model.drift.mm_per_year == pytest.approx(simulated.DRIFT_MM_PER_YEAR)
    assert trend.model.water_mm_per_m == pytest.approx(simulated.WATER_MM_PER_M)
    assert trend.model.season_mm == pytest.approx(simulated.SEASON_MM)
    assert trend.latest.departure_mm == pytest.approx(3.0) and trend.latest.significant
    assert trend.latest.predicted_mm == pytest.approx(values[-1] - 3.0)
    assert trend.model.fitted_mm == pytest.approx(movement_mm(when) + 7.0, abs=1e-3)


def test_a_step_at_a_break_is_no_drift():
    when = calendar()
    stretch = (np.arange(40) >= 20).astype(int)
    trend = trend_of(when, movement_mm(when) + 5.0 * stretch, stretch=stretch)
    assert trend.model.drift.mm_per_year == pytest.approx(simulated.DRIFT_MM_PER_YEAR)


def test_a_line_that_fits_better_than_it_was_measured_is_not_thereby_significant():
    when = calendar(3, 1)
    assert not trend_of(when, 0.05 * years_of(when)).rate.significant


def test_surveys_at_one_season_and_one_level_still_give_a_drift():
    when = [Conditions(date(2000 + year, 10, 1), 400.0) for year in range(14)]
    trend = trend_of(when)
    assert (trend.model.season_mm, trend.model.water_mm_per_m, trend.declined) == (None, None, None)
    assert trend.model.drift.mm_per_year == pytest.approx(simulated.DRIFT_MM_PER_YEAR, abs=0.07)


def with_latest(when, **changes):
    return [*when[:-1], when[-1]._replace(**changes)]


def with_levels(when, level_at):
    return [each._replace(water_level_m=level_at(t)) for each, t in zip(when, years_of(when), strict=True)]


@pytest.mark.parametrize(
    ("when", "reason", "parts_given"),
    [
        ([each._replace(day=None) for each in calendar()], "no_dates", 0),
        (calendar(2), "too_few_for_trend", 0),
        ([calendar()[0]] * 4, "too_few_for_trend", 0),
        (calendar(12), "too_few_for_model", 1),
        (calendar(20, 24), "too_short", 1),
        (with_levels(calendar(), lambda _: None), "no_water_level", 1),
        (calendar(irregular_m=0.3), "level_follows_season", 1),
        (with_levels(calendar(), lambda years: 380 + 4 * years), "time_not_separable", 1),
        (with_latest(calendar(), water_level_m=None), "latest_without_level", 2),
        (with_latest(calendar(), water_level_m=409.0), "level_outside_range", 2),
        (with_latest(calendar(20, 1), day=date(2019, 7, 1)), "season_outside_range", 2),
        (with_latest(calendar(), day=calendar()[-1].day + timedelta(1500)), "time_outside_range", 2),
    ],
)
def test_what_the_epochs_cannot_carry_is_declined(when, reason, parts_given):
    trend = trend_of(when, np.random.default_rng(1).normal(size=len(when)))
    assert trend.declined == reason
    assert [each is not None for each in (trend.rate, trend.model, trend.latest)] == [
        rank < parts_given for rank in range(3)
    ]


def test_gaps_are_left_out():
    when = calendar()
    values = movement_mm(when)
    values[[0, 1, 9, -1]] = math.nan
    trend = trend_of(when, values)
    assert (trend.epochs, trend.declined, trend.model.fitted_mm[9]) == (36, "latest_undetermined", None)
    assert trend.model.drift.mm_per_year == pytest.approx(simulated.DRIFT_MM_PER_YEAR)


def test_the_dam_gives_its_planted_drifts_though_some_epochs_lack_a_station(cli, tmp_path):
    cli("init", tmp_path / "dam", "--example", "dam-65", "--years", "3")
    epochs = sorted((tmp_path / "dam" / "series").iterdir())
    for path in epochs[9:]:
        lines = path.read_text().splitlines(keepends=True)
        path.write_text("".join(line for line in lines if ",A1,T2" not in line))
    dated = tmp_path / "dam" / "series-conditions.csv"
    result = json.loads(cli("history", tmp_path / "dam", *epochs, "--conditions", dated, "--json").out)
    drifts = {(each["point"], each["component"]): each["model"]["drift"] for each in result["trends"]}
    planted = {(point, "across"): rate for point, rate in DRIFTS_MM_PER_YEAR.items()}
    covered = [
        abs(each["mm_per_year"] - planted.get(key, 0.0)) < each["band_mm_per_year"]
        for key, each in drifts.items()
    ]
    assert len(covered) == 130 and sum(covered) >= 115
    for key, rate in planted.items():
        assert drifts[key]["significant"]
        assert drifts[key]["mm_per_year"] == pytest.approx(rate, abs=3.5 * drifts[key]["error_mm_per_year"])


def test_points_that_the_datum_holds_have_no_trend(tmp_path, cli):
    cli("init", tmp_path / "net", "--example", "lazzarini-levelling")
    network = sheetgen.read_network(tmp_path / "net")
    epoch = sheetgen.read_epoch(tmp_path / "net" / "epoch-1.csv", network)
    dated = {epoch.name: Conditions(date(2020, 1, 1))}
    reasons = {
        each.point: each.declined
        for each in sheetgen.history(network, [epoch], datum=["I"], conditions=dated).trends
    }
    assert (reasons["I"], reasons["P5"]) == ("held_by_datum", "too_few_for_trend")
