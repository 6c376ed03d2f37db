"""`analyse`."""

import math

import pytest
from scipy import stats

import sheetgen
from tests.support.cases import case, example
from tests.support.survey import Survey, sights


def test_expected_errors_are_sigma_times_the_papers_root_q():
    paper = case("janusz-example")["recomputed"]["sqrt_q"]
    analysis = sheetgen.analyse(example("janusz-example")[0], datum=["1", "2", "3", "5"])
    for name, roots in paper["1,2,3,5"].items():
        assert [analysis.points[name][key] / (0.8 * math.sqrt(2)) for key in ("mx", "my")] == pytest.approx(
            roots, abs=0.002
        )
    by_paper = sorted(
        (pair for pair in paper if len(pair) == 3),
        key=lambda pair: sum(x * x + y * y for x, y in paper[pair].values()),
    )
    assert [",".join(each["points"]) for each in analysis.pairs] == by_paper


def test_redundancy_numbers_add_up_to_the_redundancy():
    observations = sheetgen.analyse(example("janusz-example")[0]).observations
    assert sum(each["redundancy"] for each in observations[:20]) == pytest.approx(9)
    assert sum(each["redundancy"] for each in observations[20:]) == pytest.approx(2)
    assert [each["number"] for each in observations if each["detectable_blunder"] is None] == [27, 28]


def test_the_smallest_detectable_shift_is_found_with_80_percent_power():
    point = sheetgen.analyse(example("janusz-example")[0]).points["8"]
    weakest_mm = point["ellipse"]["major_mm"] / math.sqrt(stats.chi2.ppf(0.95, 2))
    assert stats.ncx2.sf(
        stats.chi2.ppf(0.99, 2), 2, (point["detectable_mm"] / weakest_mm) ** 2
    ) == pytest.approx(0.8)


def test_more_people_take_fewer_hours():
    network = example("janusz-example")[0]
    assert (
        sheetgen.analyse(network, calculators=3).hours["classic"] < sheetgen.analyse(network).hours["classic"]
    )


def breaches(survey, folder):
    return {
        each["rule"]: each["points"]
        for each in sheetgen.analyse(sheetgen.read_network(survey.write(folder))).breaches
    }


def test_a_network_that_keeps_the_rules_and_one_that_breaks_them(tmp_path):
    ring = {
        f"F{n}": (100 * math.cos(n * math.pi / 3), 100 * math.sin(n * math.pi / 3), 0, "fixed")
        for n in range(6)
    }
    plan = sights("direction", ring, ring)
    assert (
        breaches(
            Survey(
                ring | {"T": (5, 9, 0, "target")}, plan + sights("direction", ring, "T"), {"direction": 2}
            ),
            tmp_path,
        )
        == {}
    )
    far = Survey(
        ring | {"T": (400, 9, 0, "target")},
        plan[1:] + sights("direction", ["F1", "F5"], "T"),
        {"direction": 2},
    )
    assert breaches(far, tmp_path) == {
        "stations": ["T"],
        "cut": ["T"],
        "sight_length": ["T"],
        "reference_directions": ["F0"],
        "opposite_sides": list(ring),
    }


def test_a_resection_near_the_danger_circle(tmp_path):
    marks = {f"M{n}": (100 * math.cos(n * 0.7), 100 * math.sin(n * 0.7), 0, "held") for n in range(5)}
    for south_m, expected in ((97, {"danger_circle": ["S"]}), (10, {})):
        assert (
            breaches(
                Survey(
                    marks | {"S": (0, -south_m, 0, "auxiliary")},
                    sights("direction", "S", marks),
                    {"direction": 2},
                ),
                tmp_path,
            )
            == expected
        )
