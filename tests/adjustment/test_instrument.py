"""An instrument's error is not a movement. Every reading comes from exact geometry."""

import json
import random

import pytest
from click.testing import CliRunner

import sheetgen
from sheetgen.cli.main import commands
from sheetgen.language import words_for
from sheetgen.notices import worded
from tests.support import cases
from tests.support.cases import assert_shifts, refusal_of, solve_rows
from tests.support.instrument import gorge, polar, weir, with_errors
from tests.support.survey import Survey, read_csv, sights, write_csv

FIELDS = ("scale_ppm", "constant_mm", "refraction")
TOLERANCES = {"scale_ppm": 0.01, "constant_mm": 0.003, "refraction": 0.0005}
CODES = {"scale_ppm": "scale_changed", "constant_mm": "constant_changed", "refraction": "refraction_changed"}
ALL = {"scale_ppm": -15, "constant_mm": 6, "refraction": 0.3}


def solved(survey, folder, errors, shifts=None, noise=None, **options):
    survey.write(folder, survey.readings(noise=noise))
    return solve_rows(folder, with_errors(survey, survey.readings(shifts, noise), **errors), **options)


def assert_estimates(solution, errors):
    found = solution.to_json()["instrument"]
    for name in FIELDS:
        assert found[name] == (pytest.approx(errors[name], abs=TOLERANCES[name]) if name in errors else None)


def square():
    corners = {"A": (0, 0), "B": (10, 120), "C": (130, 110), "D": (120, -15)}
    points = {name: (*at, 0, "fixed") for name, at in corners.items()}
    points |= {"T": (60, 40, 0, "target"), "U": (75, 70, 0, "target")}
    return Survey(points, sights("direction distance", corners, points), {"direction": 3, "distance": 0.5})


def test_a_scale_of_8_ppm_leaves_four_pillars_stable(tmp_path):
    solution = solved(square(), tmp_path, {"scale_ppm": 8}, {"T": (3, -2)})
    assert solution.stable == list("ABCD")
    assert_shifts(solution, {"T": (3, -2)}, 0.005)
    assert_estimates(solution, {"scale_ppm": 8})
    assert solution.warning_codes[0] == "scale_changed"
    assert "+8.0 ± 1.5 ppm" in solution.warnings[0]
    assert "Skala odległości zmieniła się o +8,0 ± 1,5 ppm" in worded(solution.warnings, words_for("pl"))[0]


@pytest.mark.parametrize(
    ("survey", "name", "size"),
    [(weir, "scale_ppm", 10), (gorge, "refraction", -0.23), (gorge, "constant_mm", 2)],
)
def test_in_a_noisy_epoch_the_error_is_named_and_nothing_moved(tmp_path, survey, name, size):
    solution = solved(survey(), tmp_path, {name: size}, noise=random.Random(1))
    assert solution.stable == survey().with_role("fixed")
    assert "moved" not in {point.verdict for point in solution.points.values()}
    assert CODES[name] in solution.warning_codes
    record = solution.instrument
    error = record.scale_error_ppm or record.constant_error_mm or record.refraction_error
    assert abs(record[name] - size) < 3 * error < abs(size)


@pytest.mark.parametrize("simultaneous", [False, True])
@pytest.mark.parametrize("errors", [{}, {"scale_ppm": 5}, {"constant_mm": -2}, {"refraction": 0.2}, ALL])
def test_errors_and_movements_together_come_back(tmp_path, errors, simultaneous):
    shifts = {"P3": (5, -6, 3), "T2": (4, 0, -8)}
    solution = solved(gorge(), tmp_path, errors, shifts, simultaneous=simultaneous)
    assert solution.moved == ["P3"]
    assert_shifts(solution, shifts, 0.01, "xyh")
    assert_estimates(solution, errors)
    assert set(solution.warning_codes) & set(CODES.values()) == {CODES[name] for name in errors}


@pytest.mark.parametrize(
    ("references", "station"), [("fixed", "auxiliary"), ("held", "auxiliary"), ("held", "held")]
)
def test_one_station_finds_the_errors_from_its_reference_prisms(tmp_path, references, station):
    solution = solved(polar(references, station), tmp_path, ALL, {"T": (3, -2, 1)})
    assert solution.moved == []
    assert_shifts(solution, {"T": (3, -2, 1)}, 0.01, "xyh")
    assert_estimates(solution, ALL)


def test_distances_to_the_targets_alone_still_show_a_constant(tmp_path):
    survey = square()
    survey.plan = [row for row in survey.plan if row["kind"] == "direction" or row["target"] in "TU"]
    solution = solved(survey, tmp_path, {"constant_mm": 8}, {"T": (3, -2)}, estimate="constant")
    assert_estimates(solution, {"constant_mm": 8})
    assert_shifts(solution, {"T": (3, -2)}, 0.01)


def test_unequal_heights_of_instrument_and_target_cost_a_scale_next_to_nothing(tmp_path):
    survey = gorge('estimate = ["scale"]')
    heights = {"instrument_height": 1.7, "target_height": 0.2}
    survey.plan = [row if row["kind"] == "direction" else row | heights for row in survey.plan]
    solution = solved(survey, tmp_path, {"scale_ppm": 10}, {"T1": (3, -2, 1)})
    assert_estimates(solution, {"scale_ppm": 10})
    assert_shifts(solution, {"T1": (3, -2, 1)}, 1.5 * 10 / 1000, "xyh")


def test_a_clean_epoch_is_as_if_nothing_were_tested(tmp_path):
    tested, untested = (
        solved(gorge(), tmp_path, {}, {"P2": (7, 0, 0)}, random.Random(1), estimate=each)
        for each in (None, "none")
    )
    assert tested.to_json() == untested.to_json()
    assert_estimates(tested, {})


@pytest.mark.parametrize("errors", [{}, {"scale_ppm": 12}])
def test_a_blunder_in_a_distance_is_no_error_of_the_instrument(tmp_path, errors):
    survey = gorge()
    rows = with_errors(survey, survey.readings(), **errors)
    rows[5]["value"] = float(rows[5]["value"]) + 0.04
    solution = solve_rows(survey.write(tmp_path), rows)
    assert [(each.number, each.kind) for each in solution.suspects] == [(6, "slope")]
    assert solution.instrument.estimated == ["scale"][: len(errors)]


def test_estimate_forces_and_forbids(tmp_path):
    forced = solved(gorge(), tmp_path, {"scale_ppm": 0.5}, estimate=["scale", "refraction"])
    assert_estimates(forced, {"scale_ppm": 0.5, "refraction": 0})
    assert "scale_changed" not in forced.warning_codes
    assert "+0.5 ± " in forced.notes[0]
    for settings in ("", 'estimate = ["scale"]'):
        forbidden = solved(gorge(settings), tmp_path, {"scale_ppm": 10}, estimate="none")
        assert_estimates(forbidden, {})
        assert len(forbidden.stable) < 6
    assert (
        "No observation depends on refraction" in solved(weir(), tmp_path, {}, estimate="refraction").notes[0]
    )


def test_bad_names_are_refused(tmp_path):
    assert "Did you mean 'scale'" in refusal_of(solved, weir(), tmp_path, {}, estimate="scael")
    assert "'none' beside other names" in refusal_of(solved, weir(), tmp_path, {}, estimate="none,scale")
    for setting in ('["prism"]', "true"):
        message = refusal_of(sheetgen.read_network, weir(f"estimate = {setting}").write(tmp_path))
        assert "network.toml, line 4: estimate" in message


def test_two_fixed_points_cannot_tell_a_scale_from_a_movement(tmp_path):
    survey = square()
    survey.points |= {name: (*survey.points[name][:3], "auxiliary") for name in "BD"}
    solution = solved(survey, tmp_path, {"scale_ppm": 30})
    assert "instrument_untestable" in solution.warning_codes
    assert (solution.stable, solution.instrument.untestable) == ([], ["scale"])
    assert not sheetgen.analyse(solution.network).instrument["scale"].testable
    assert_estimates(solved(survey, tmp_path, {"scale_ppm": 30}, estimate="scale"), {"scale_ppm": 30})


def test_a_movement_that_a_scale_would_explain_too_is_named(tmp_path):
    """Three pillars stand close together, and the fourth, far off, moved away from them."""
    points = {"A": (0, 0, 0, "fixed"), "B": (30, 10, 0, "fixed"), "C": (400, 0, 0, "fixed")}
    points["D"] = (20, 40, 0, "fixed")
    survey = Survey(points, sights("direction distance", points, points), {"direction": 3, "distance": 0.5})
    solution = solved(survey, tmp_path, {}, {"C": (4, 0)})
    (warning,) = [each for each in solution.warnings if each.code == "instrument_or_movement"]
    assert "cannot be told from a movement of C" in warning


def test_what_cannot_be_told_from_a_movement_is_said_before_and_after(tmp_path):
    survey = polar("held", "held")
    survey.plan = [row for row in survey.plan if row["kind"] == "direction" or row["target"] in "TU"]
    solution = solved(survey, tmp_path, {"constant_mm": 5})
    assert solution.instrument.untestable == ["scale", "constant", "refraction"]
    assert_estimates(solution, {})
    (warning,) = [each for each in solution.warnings if each.code == "instrument_untestable"]
    assert "constant cannot be told from a movement" in warning
    assert "T, U" in warning
    assert "instrument_untestable" not in solved(survey, tmp_path, {}).warning_codes
    assert "not_estimated" in solved(survey, tmp_path, {}, estimate="constant").warning_codes
    analysis = sheetgen.analyse(solution.network)
    assert analysis.warning_codes == ["instrument_unseen"]
    assert [each.detectable for each in analysis.instrument.values()] == [None] * 3


def test_analyse_gives_the_error_that_one_station_has_from_held_marks(tmp_path):
    """The constant is then the mean of six differences."""
    analysis = sheetgen.analyse(sheetgen.read_network(polar("held", "held").write(tmp_path)))
    assert analysis.instrument["constant"].error == pytest.approx(0.4 * (2 / 6) ** 0.5)
    assert analysis.warnings == []


def test_a_spatial_point_is_judged_in_plan_and_in_height(tmp_path):
    shifts = {"T1": (9, 0, 0), "T2": (0, 0, -12), "T3": (9, 0, 12), "P3": (0, 0, 9)}
    solution = solved(gorge(), tmp_path, {}, shifts)
    points = solution.to_json()["points"]
    assert {
        name: (points[name]["verdict_plan"], points[name]["verdict_height"]) for name in (*shifts, "T4", "P1")
    } == {
        "T1": ("moved", "not significant"),
        "T2": ("not significant", "moved"),
        "T3": ("moved", "moved"),
        "T4": ("not significant", "not significant"),
        "P3": ("not significant", "moved"),
        "P1": ("stable", "stable"),
    }
    sheetgen.write_report(tmp_path / "report.csv", solution)
    assert "verdict_plan,verdict_height" in (tmp_path / "report.csv").read_text(encoding="utf-8")
    assert "verdict_plan" not in solved(weir(), tmp_path, {}).to_json()["points"]["W1"]


@pytest.mark.parametrize("command", ["solve", "history"])
def test_the_commands_take_estimate(tmp_path, command):
    survey = weir()
    epoch = write_csv(survey.write(tmp_path) / "e.csv", with_errors(survey, survey.readings(), 4, 1))
    arguments = [command, str(tmp_path), str(epoch), "--estimate", "scale,constant", "--json"]
    answer = json.loads(CliRunner().invoke(commands, arguments).stdout)
    found = answer.get("epochs", [answer])[0]["instrument"]
    assert [found[name] for name in FIELDS] == [pytest.approx(4, abs=0.01), pytest.approx(1, abs=0.003), None]


def test_the_key_stays_what_the_sheets_give_and_says_so(tmp_path):
    solution = solved(gorge(), tmp_path, {"refraction": 0.5})
    untested = solved(gorge(), tmp_path, {"refraction": 0.5}, estimate="none")
    assert solution.on_paper == untested.on_paper
    assert solution.on_paper.moved
    pack = cases.pack_for(solution.network, pairs="best:1")
    epoch = sheetgen.read_epoch(tmp_path / "epoch.csv", solution.network)
    notes = sheetgen.write_key(tmp_path / "key.csv", pack, epoch, solution)
    assert any("estimates refraction, and the sheets do not" in each for each in notes)
    sheetgen.write_key(tmp_path / "plain.csv", pack, epoch, untested)
    assert read_csv(tmp_path / "key.csv") == read_csv(tmp_path / "plain.csv")
