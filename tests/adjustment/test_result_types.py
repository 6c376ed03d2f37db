"""Results are typed, and still behave as the plain dicts and strings that version 1.0.0 gave."""

import copy
import dataclasses
import json
import pickle
from functools import cache

import pytest

import sheetgen
from tests.support.cases import EXAMPLES, example

ABOUT = "number observation kind station target visit"
# The keys of each row in version 1.0.0.
SOLUTION_ROWS = {
    "residuals": f"{ABOUT} v limit unit",
    "suspects": f"{ABOUT} error unit sigmas alike",
    "stations": "station marks mean_error ratio limit stable",
    "moved_marks": "mark changes shift_mm ratio_without alike",
    "loops": "points change_mm limit_mm closes",
    "benchmark_pairs": "points change_mm limit_mm stable",
}
ANALYSIS_ROWS = {
    "observations": f"{ABOUT} unit sigma redundancy residual_limit detectable_blunder",
    "pairs": "points mean_sqrt_q",
    "breaches": "rule points message",
    "steep_sights": "observation elevation_deg tilt_error reduced",
}


def misread(name, row, by):
    network, epoch, _ = example(name)
    observations = list(epoch.observations)
    field = "value" if observations[row].difference is None else "difference"
    wrong = getattr(observations[row], field) + by[field]
    observations[row] = dataclasses.replace(observations[row], **{field: wrong})
    return sheetgen.solve(network, dataclasses.replace(epoch, observations=tuple(observations)))


@cache
def solutions():
    by = {"value": 0.01, "difference": 40}
    return [example(name)[2] for name in EXAMPLES] + [
        misread(name, 1, by) for name in ("janusz-example", "lazzarini-station")
    ]


@cache
def analyses():
    names = ("janusz-example", "janusz-tilt", "mountain-levelling")
    return [sheetgen.analyse(example(name)[0]) for name in names]


def assert_as_released(row, keys):
    assert dataclasses.is_dataclass(row)
    assert isinstance(row, dict)
    assert [row[key] for key in keys.split()] == [getattr(row, key) for key in keys.split()]
    assert json.loads(json.dumps(row)) == row == dict(row)
    assert row.get("no such key") is None
    assert row | {"mine": 1} == {**row, "mine": 1}


@pytest.mark.parametrize(
    ("results", "field", "keys"),
    [(solutions, *each) for each in SOLUTION_ROWS.items()]
    + [(analyses, *each) for each in ANALYSIS_ROWS.items()],
)
def test_a_row_has_attributes_and_is_the_dict_of_its_json(results, field, keys):
    rows = [row for result in results() for row in getattr(result, field)[:3]]
    assert rows
    for row in rows:
        assert_as_released(row, keys)
    for result in results():
        assert getattr(result, field) == result.to_json()[field]


def test_the_other_dicts_of_a_solution_and_a_history():
    network, epoch, solution = example("janusz-example")
    assert_as_released(solution.pair_rule, "pair stable")
    (tilt,) = example("janusz-tilt")[2].tilts.values()
    assert_as_released(tilt, "U V")
    assert list(tilt) == ["U", "V"]
    assert_as_released(
        sheetgen.history(network, [epoch], alarm_mm=1).alarms[0], "epoch point shift_mm limit_mm"
    )


def test_what_does_not_apply_is_absent_from_the_dict_and_none_as_an_attribute():
    plan, _, mountain = analyses()
    point = plan.points["6"]
    assert_as_released(point, "role mx my detectable_mm")
    assert ("mh" in point, point.mh) == (False, None)
    assert point["ellipse"]["major_mm"] == point.ellipse.major_mm
    assert plan.trigonometric == {}
    assert not plan.trigonometric
    assert_as_released(mountain.trigonometric, "sides climb_m best_side_m")
    assert_as_released(mountain.trigonometric.sides[0], f"{ABOUT} zenith_mm total_mm")


def types_in(value):
    inner = (
        [*value, *value.values()]
        if isinstance(value, dict)
        else value
        if isinstance(value, list | tuple)
        else []
    )
    return {type(value)}.union(*map(types_in, inner))


def test_json_is_made_of_plain_types_and_has_a_code_for_each_warning():
    network, epoch, _ = example("janusz-example")
    for result in (*solutions(), *analyses(), sheetgen.history(network, [epoch], alarm_mm=1)):
        answer = result.to_json()
        assert types_in(answer) <= {dict, list, tuple, str, int, float, bool, type(None)}
        assert len(answer["warning_codes"]) == len(answer["warnings"])
        assert json.loads(json.dumps(result.warnings)) == answer["warnings"]


@pytest.mark.parametrize("copied", [copy.deepcopy, lambda each: pickle.loads(pickle.dumps(each))])
def test_results_can_be_copied_and_pickled(copied):
    solution = solutions()[-2]
    twin = copied(solution)
    assert twin == solution
    assert twin.suspects[0].error == solution.suspects[0].error
    assert twin.warning_codes == solution.warning_codes != []
    assert copied(analyses()[2]) == analyses()[2]
