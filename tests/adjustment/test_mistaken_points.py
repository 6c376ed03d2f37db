"""Exchanged ids, turning points and shifts too large to believe, planted in exact geometry."""

import pytest

import sheetgen
from sheetgen.adjustment.large_shifts import CODES
from sheetgen.language import words_for
from sheetgen.reports.epoch_pdf.conclusion import conclusion
from sheetgen.reports.history_summary import state_now
from tests.adjustment.test_series import creep, read_all, weir, without
from tests.support.survey import Survey, sights, write_csv

HEIGHTS_M = {"R1": 0.0, "R2": 1.2, "R3": -0.5, "M1": 0.4, "M2": 0.6, "M3": 0.63}
LIMITS = '[[limits]]\ncomponent = "dh"\nalarm = 5\n'


def renamed(rows, names):
    return [row | {end: names.get(row[end], row[end]) for end in ("station", "target")} for row in rows]


def doubts(solution):
    return [
        (each.code, each.fields.get("points") or [each.fields["point"], each.fields["other"]])
        for each in solution.warnings
        if each.code in CODES
    ]


def levelling():
    points = {
        name: (10 * rank, 0, h, "fixed" if name[0] == "R" else "target")
        for rank, (name, h) in enumerate(HEIGHTS_M.items())
    }
    return Survey(points, sights("height", ["R1", "R2"], HEIGHTS_M, setups=1), {"height": 0.1}, LIMITS)


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        ({}, []),
        ({"W1": "W3", "W3": "W1"}, [("ids_exchanged", ["W1", "W3"]), ("implausible_shift", ["W1", "W3"])]),
        ({"W1": "W3", "W3": "X"}, [("at_other_point", ["W3", "W1"]), ("implausible_shift", ["W3"])]),
        ({"D": "E", "E": "D"}, [("ids_exchanged", ["D", "E"])]),
    ],
)
def test_ids_that_the_places_contradict(tmp_path, names, expected):
    """D and E are auxiliary, and so are taken as set up anew."""
    survey = weir(fixed="ABC")
    network = sheetgen.read_network(survey.write(tmp_path))
    epoch = read_separately(tmp_path, network, renamed(survey.readings(creep(1)), names))
    solution = sheetgen.solve(network, epoch, separately=True)
    assert doubts(solution) == expected
    assert ("MISTAKE" in " ".join(conclusion(solution, 0, words_for("en")))) == bool(expected)


def read_separately(folder, network, rows, name="epoch"):
    return sheetgen.read_epoch(write_csv(folder / f"{name}.csv", rows), network, separately=True)


@pytest.mark.parametrize("separately", [False, True])
def test_in_a_levelling(tmp_path, separately):
    survey = levelling()
    survey.write(tmp_path)
    surveys = [
        renamed(survey.readings(), {"M1": "M2", "M2": "M1"}),
        survey.readings({"M1": (0, 0, -110)}),
        survey.readings({"M1": (0, 0, -90), "M3": (0, 0, -30)}),  # M3 settles to the level of M2
    ]
    network, epochs = read_all(tmp_path, surveys)
    assert [doubts(sheetgen.solve(network, each, separately=separately)) for each in epochs] == [
        [("ids_exchanged", ["M1", "M2"]), ("implausible_shift", ["M1", "M2"])],
        [("implausible_shift", ["M1"])],
        [],
    ]


def test_a_temporary_target_is_doubted_in_its_own_series(tmp_path):
    survey = weir()
    survey.write(tmp_path, without(survey.readings(), "W5"))
    points = tmp_path / "points.csv"
    points.write_text("".join(each for each in points.read_text().splitlines(True) if "W5" not in each))
    network = sheetgen.read_network(tmp_path)
    epochs = [
        read_separately(tmp_path, network, survey.readings({"W5": (2000 * count, 0, 0)}), f"e{count}")
        for count in (1, 2)
    ]
    result = sheetgen.history(network, epochs, separately=True)
    assert "unlisted_target" in result.warning_codes
    assert doubts(result.solutions[-1]) == [("implausible_shift", ["W5"])]
    assert "may be a mistake" in " ".join(state_now(result, words_for("en")))


def test_a_turning_point_has_no_series_and_no_limit(tmp_path):
    survey = levelling()
    network = sheetgen.read_network(survey.write(tmp_path))
    survey.points["N"] = (5, 5, 0.9, "target")
    survey.plan = [*survey.plan, *sights("height", ["N"], ["M1", "M2"], setups=1)]
    epochs = [
        read_separately(
            tmp_path,
            network,
            survey.readings({"N": (0, 0, 40 * count), "M2": (0, 0, -2 * count)}),
            f"e{count}",
        )
        for count in (1, 2)
    ]
    result = sheetgen.history(network, epochs, separately=True)
    assert [each.points["M2"].shift_mm["h"] for each in result.solutions] == pytest.approx([-2, -4], abs=0.01)
    assert result.series == {} and result.exceedances == []
    assert result.warning_codes.count("turning_points") == 1
    solution = sheetgen.solve(network, epochs[0], separately=True)
    assert solution.separately.turning_points == ["N"]
    assert "limits_unjudged" not in solution.warning_codes + result.warning_codes
