"""From when shifts and rates count, and dates in doubt. Targets creep 2 mm a year in x, from 2020."""

from datetime import date

import pytest

import sheetgen
from sheetgen.adjustment.series.carrying import carry_on
from sheetgen.adjustment.series.dates import may_be_latest, on_dates
from sheetgen.language import words_for
from sheetgen.network.model import Conditions
from sheetgen.reports.deflection import deflection_charts
from sheetgen.reports.history_alarms import limits_of_series
from sheetgen.reports.history_summary import alarm_table, state_now
from tests.adjustment.test_series import creep, on_new_mark, read_all, weir, without
from tests.support.pdf import read_pages
from tests.support.survey import read_csv

ENGLISH = words_for("en")
SETTINGS = """
[structure]
axis = [[50, 60], [50, 190]]
downstream = [150, 100]
[[limits]]
component = "across"
sign = "+"
warning = 3
alarm = 7
"""
YEARS = {"baseline": 2020, "epoch-1": 2021, "epoch-2": 2022, "epoch-3": 2023, "epoch-4": 2024}


def dated(years):
    return {name: Conditions(date(year, 5, 1)) for name, year in years.items()}


@pytest.fixture(scope="module")
def series(tmp_path_factory):
    """W5 is installed for the second epoch, and W2 gets a new mark then."""
    folder = tmp_path_factory.mktemp("series")
    survey = weir()
    survey.settings = SETTINGS
    survey.write(folder, without(survey.readings(), "W5"))
    later = [survey.readings(on_new_mark(creep(count), "W2")) for count in (2, 3, 4)]
    return read_all(folder, [without(survey.readings(creep(1)), "W5"), *later])


@pytest.fixture(scope="module")
def carried(series):
    network, epochs = series
    return sheetgen.solve(carry_on(network, epochs[:2], rebuilt=["W2@epoch-2"])[0], epochs[3])


@pytest.fixture(scope="module")
def history(series):
    return sheetgen.history(*series, rebuilt=["W2@epoch-2"], conditions=dated(YEARS))


def table_of(folder, solution, years):
    path = folder / "report.csv"
    sheetgen.write_report(path, solution, conditions=dated(years))
    return {row["point"]: row for row in read_csv(path)}, path.read_text(encoding="utf-8")


@pytest.mark.parametrize("years", [YEARS, {"baseline": 2022, "epoch-4": 2024}])
def test_a_rate_leaves_out_what_was_carried(tmp_path, carried, years):
    rows, text = table_of(tmp_path, carried, years)
    for name, total_mm in {"W1": 8, "W2": 6, "W5": 4}.items():
        assert float(rows[name]["across"]) == pytest.approx(total_mm, abs=0.02)
        assert float(rows[name]["rate_across"]) == pytest.approx(2, abs=0.02)
        assert float(rows[name]["rate_dy"]) == pytest.approx(-1, abs=0.02)
    assert "Counted only from epoch-2: W5." in text
    assert ("is taken as that of epoch-2" in text) == ("epoch-2" not in years)


@pytest.mark.parametrize(
    ("lang", "phrases"),
    [
        (
            "en",
            ["from the first baseline (2020-05-01)", "Since the first baseline, 4", "new mark from epoch-2"],
        ),
        ("pl", ["pierwszego pomiaru wyjściowego (2020-05-01)", "dopiero od pomiaru epoch-2: W5"]),
    ],
)
def test_page_one_says_from_when_the_shifts_count(tmp_path, carried, lang, phrases):
    sheetgen.write_report(tmp_path / "report.pdf", carried, lang=lang, conditions=dated(YEARS))
    front = " ".join(read_pages(tmp_path / "report.pdf")[0].text.split())
    assert [each for each in [*phrases, "2022-05-01 2024-05-01"] if each not in front] == []


def test_a_point_has_no_rate_in_its_first_epoch_on_a_mark(tmp_path, series):
    network, epochs = series
    (solution,) = sheetgen.history(network, epochs[1:2], rebuilt=["W2@epoch-2"]).solutions
    rows, _ = table_of(tmp_path, solution, YEARS)
    assert float(rows["W1"]["rate_dx"]) == pytest.approx(2, abs=0.02)
    assert rows["W2"]["rate_dx"] == rows["W5"]["rate_dx"] == ""


def test_no_rate_is_given_over_a_negative_time(tmp_path, carried, history):
    rows, text = table_of(tmp_path, carried, YEARS | {"epoch-2": 2025})
    assert "rate_dx" not in rows["W1"] and "dates the baseline 2025-05-01" in text
    rows, text = table_of(tmp_path, history.solutions[-1], YEARS | {"epoch-3": 2025})
    assert "rate_dx" not in rows["W1"] and "before the previous epoch" in text


def test_a_baseline_dated_late_stops_solve_and_not_history(cli, tmp_path, series):
    epoch = series[1][0].place.file
    network = series[0].place.file
    table = tmp_path / "dates.csv"
    table.write_text("epoch,date\nbaseline,2025-05-01\nepoch-1,2021-05-01\n")
    refused = cli("solve", network, epoch, "--conditions", table, "--report", tmp_path / "report.csv")
    assert refused.status == 2 and "the baseline (2025-05-01) is dated after epoch-1" in refused.err
    warned = cli("history", network, epoch, "--conditions", table)
    assert warned.status == 0 and "CHECK THE DATES" in warned.out and "later than epoch-1" in warned.out


def test_a_mistyped_year_does_not_hide_the_alarm(series):
    result = sheetgen.history(*series, exclude=["W2"], conditions=dated(YEARS | {"epoch-4": 224}))
    assert {"implausible_date", "dates_out_of_order"} <= set(result.warning_codes)
    opening = " ".join(state_now(result, ENGLISH))
    alarmed = opening.partition("may be epoch-4 instead. Beyond an ALARM limit in it: ")[2].partition(".")[0]
    assert sorted(alarmed.split(", ")) == ["W1", "W3"]


@pytest.mark.parametrize(
    ("years", "codes", "rivals"),
    [
        ({"e9": 2021, "e10": 2022, "e11": 2023}, [], []),
        ({"e1": 2021, "e3": 2022, "e2": 2023}, ["dates_out_of_order"], ["e3"]),
        ({"e2": 2021, "e1": 2022, "e3": 2023}, ["dates_out_of_order"], []),
        ({"e1": 2021, "e2": 2022, "e3": 2032}, ["isolated_date"], []),
        ({"autumn": 223, "spring": 2021, "summer": 2022}, ["implausible_date"], ["autumn"]),
        ({"summer": 2022, "autumn": 2023, "spring": 2201}, ["implausible_date"], ["autumn"]),
        ({"010599": 1999, "010500": 2000}, [], []),
    ],
)
def test_dates_in_doubt(years, codes, rivals):
    days = {name: date(year, 5, 1) for name, year in years.items()}
    assert [each.code for each in on_dates(days)] == codes
    assert may_be_latest(days) == rivals


def test_limits_are_drawn_at_new_and_rebuilt_points(history):
    (chart,) = deflection_charts(history.solutions, list("1234"), history.thresholds_mm, ENGLISH)["across"]
    assert [list(each.values) for each in chart.series if "limit" in each.label] == [[3] * 4, [7] * 4]
    assert limits_of_series(history)["W5", "across"] == [("warning", 3), ("alarm", 7)]


def test_the_first_warning_and_the_first_alarm_are_dated_apart(history):
    table = alarm_table(history, ENGLISH)
    rows = {row[0]: dict(zip(table.headings, row, strict=True)) for row in table.rows}
    assert (rows["W1"]["First warning"], rows["W1"]["First ALARM"]) == ("2022-05-01", "2024-05-01")
    assert (rows["W5"]["First warning"], rows["W5"]["First ALARM"]) == ("2024-05-01", "")
