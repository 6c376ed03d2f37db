"""`solve` says no more than is known, and its advice does no harm. Readings come from exact geometry."""

import random
import re
from dataclasses import replace

import pytest

import sheetgen
from tests.support import cases
from tests.support.cases import DAM, solve_rows
from tests.support.survey import Survey, sights, write_csv

SURVEY = Survey.of(DAM, {"direction": 1.5})
FIXED, TARGETS = SURVEY.with_role("fixed"), SURVEY.with_role("target")
PILLARS = {
    "A": (0, 0, 0, "fixed"),
    "B": (10, 200, 5, "fixed"),
    "C": (-150, 180, 9, "fixed"),
    "D": (-170, -20, 2, "fixed"),
}
SIGMA = {"direction": 2, "slope": 0.8, "zenith": 3, "distance": 0.8, "height": 0.2}
POLAR = "direction slope zenith"


def with_target(plan, role="target", **more):
    points = PILLARS | {"T": (120, 90, 20, role)} | more
    return Survey(points, sights(POLAR, "ABCD", "ABCD") + plan, SIGMA)


def changed(rows, station, target, by):
    return [
        row | {"value": float(row["value"]) + by}
        if (row["station"], row["target"]) == (station, target)
        else row
        for row in rows
    ]


def marks(points):
    return {
        name: (" ".join(each["unchecked"]), " ".join(each["weakly_checked"]))
        for name, each in points.items()
        if each["unchecked"] or each["weakly_checked"]
    }


def printed(cli, folder, rows, *options):
    return cli("solve", folder, write_csv(folder / "now.csv", rows), *options).out


class TestUncheckedPoints:
    @pytest.mark.parametrize("simultaneous", [False, True])
    @pytest.mark.parametrize(
        ("plan", "expected"),
        [
            (sights(POLAR, "A", "T"), {"T": ("dx dy dh", "")}),
            (sights(POLAR, "AB", "T"), {}),
            (sights("direction", "AB", "T"), {"T": ("dx dy", "")}),
            (sights("direction distance", "AB", "T") + sights("height", "A", "T"), {"T": ("dh", "")}),
            (sights("direction", "AB", "T") + sights("height", "AB", "T"), {"T": ("dx dy", "")}),
            (
                sights("direction distance", "AB", "T") + sights("height", "AT", "AT"),
                {"T": ("", "dh")},
            ),
            (sights("distance", "AT", "AT") + sights("distance", "BT", "BT"), {"T": ("", "dx dy")}),
        ],
    )
    def test_each_component_is_judged_alike_by_solve_and_analyse(
        self, tmp_path, plan, expected, simultaneous
    ):
        survey = with_target(plan)
        folder = survey.write(tmp_path)
        solution = solve_rows(folder, survey.readings(), simultaneous=simultaneous)
        assert marks(solution.to_json()["points"]) == expected
        assert marks(sheetgen.analyse(solution.network, simultaneous=simultaneous).points) == expected

    def test_a_loop_that_hangs_on_one_section_is_unchecked(self, tmp_path):
        plan = sights("height", "A", "T") + sights("height", "TUV", "TUV")
        survey = with_target(plan, U=(130, 80, 20, "target"), V=(140, 95, 21, "target"))
        solution = solve_rows(survey.write(tmp_path), survey.readings())
        assert marks(solution.to_json()["points"]) == dict.fromkeys("TUV", ("dh", ""))

    def test_a_polar_datum_point_does_not_taint_the_others(self, tmp_path):
        survey = with_target(sights(POLAR, "A", "T"), role="fixed")
        solution = solve_rows(survey.write(tmp_path), survey.readings())
        assert marks(solution.to_json()["points"]) == {"T": ("dx dy dh", "")}

    def test_every_command_shows_the_mark(self, tmp_path, cli):
        survey = with_target(sights(POLAR, "A", "T"))
        folder = survey.write(tmp_path)
        solved = printed(cli, folder, survey.readings({"T": (17, 0, 0)}))
        assert "17.00 mm, at T, which is unchecked" in solved
        over_time = cli("history", folder, folder / "now.csv", "--alarm", "5").out
        assert "No redundant observation checks it." in over_time
        for text in (solved, over_time, cli("analyse", folder).out):
            (row,) = [line for line in text.splitlines() if line.endswith("UNCHECKED dx dy dh")]
            assert "T" in row.split()


class TestAdvice:
    @pytest.mark.parametrize("station", ["A1", "A2", "A3"])
    def test_no_exclusion_is_offered_among_look_alikes(self, tmp_path, station):
        solution = solve_rows(SURVEY.write(tmp_path), changed(SURVEY.readings(), station, "T25", 0.006))
        (advice,) = [each for each in solution.warnings if each.startswith("Repeat")]
        assert "--exclude" not in advice
        sizes = dict(zip(re.findall(r"(A\d)→T25", advice), re.findall(r"(\S+) cc", advice), strict=True))
        assert sizes[station] == "+60.0"
        assert {name: each.verdict for name, each in solution.points.items() if name in TARGETS} == (
            dict.fromkeys(TARGETS, "not significant") | {"T25": "undecided"}
        )

    def test_a_movement_beyond_any_explanation_stays_one(self, tmp_path):
        rows = changed(SURVEY.readings({"T25": (40, 30)}), "A2", "T25", 0.003)
        assert solve_rows(SURVEY.write(tmp_path), rows).points["T25"].verdict == "moved"

    def test_a_guessed_exclusion_is_said_to_hide_the_blunder(self, tmp_path):
        rows = changed(SURVEY.readings(), "A3", "T25", 0.006)
        solution = solve_rows(SURVEY.write(tmp_path), rows, exclude=["A1-T25"])
        assert "The exclusion hides it" in solution.warnings[0]
        assert "direction A3→T25" in solution.warnings[0].partition("if it is in")[2]
        assert (solution.points["T25"].verdict, solution.points["T25"].unchecked) == ("undecided", ["x", "y"])

    def test_the_offered_exclusion_gives_the_truth(self, tmp_path):
        folder, rows = SURVEY.write(tmp_path), changed(SURVEY.readings(), "F7", "F3", 0.003)
        offered = re.findall(r"--exclude '(#\d+)'", " ".join(solve_rows(folder, rows).warnings))
        solution = solve_rows(folder, rows, exclude=offered)
        cases.assert_shifts(solution, {}, 1e-4)
        assert not any("hides" in each for each in solution.warnings)

    def test_a_noisy_epoch_is_not_trimmed_to_fit(self, tmp_path):
        rows = Survey(SURVEY.points, SURVEY.plan, {"direction": 7}).readings(noise=random.Random(2))
        solution = solve_rows(SURVEY.write(tmp_path), rows)
        assert solution.suspects
        assert "--exclude" not in " ".join(solution.warnings)

    def resection(self, folder, held, moved):
        places = [(150, 10), (40, 170), (-130, 90), (-60, -140), (90, -110), (200, 150)]
        points = {name: (*place, 0, "held") for name, place in zip(held, places, strict=False)}
        survey = Survey(points | {"S": (0, 0, 0, "auxiliary")}, sights("direction", "S", held), SIGMA)
        return survey.write(folder), survey.readings(moved)

    def test_marks_that_cannot_be_told_apart(self, tmp_path):
        folder, rows = self.resection(tmp_path, "ABCD", {"B": (15, 0)})
        assert "--exclude" not in " ".join(solve_rows(folder, rows).warnings)
        assert "If it is " in solve_rows(folder, rows, exclude=["A"]).warnings[0]

    def test_a_mark_with_one_sight_is_not_to_be_made_a_fixed_point(self, tmp_path):
        folder, rows = self.resection(tmp_path, "ABCDEF", {"C": (15, 15)})
        advice = " ".join(solve_rows(folder, rows).warnings)
        assert re.findall(r"--exclude (\w+|'#)", advice) == ["C"]
        assert "role 'fixed'" not in advice
        assert not any("excluded," in each for each in solve_rows(folder, rows, exclude=["C"]).warnings)


class TestErrorsAndVerdicts:
    def overstated(self, folder, sigma, moved):
        noise = random.Random(5)
        Survey(SURVEY.points, SURVEY.plan, {"direction": sigma}).write(folder, SURVEY.readings(noise=noise))
        return SURVEY.readings(moved, noise)

    @pytest.mark.parametrize("sigma", [4.5, 15])
    def test_a_sigma_far_too_large_hides_no_movement(self, tmp_path, sigma):
        solution = solve_rows(tmp_path, self.overstated(tmp_path, sigma, dict.fromkeys(TARGETS, (6, 0))))
        assert {solution.points[name].verdict for name in TARGETS} == {"moved"}
        assert (solution.stable, solution.test_sigma) == (FIXED, solution.m0)

    def test_nor_does_it_let_a_blunder_pass_for_one(self, tmp_path):
        solution = solve_rows(tmp_path, changed(self.overstated(tmp_path, 15, {}), "A2", "T25", 0.005))
        assert [each["target"] for each in solution.suspects] == ["T25"]
        assert solution.points["T25"].verdict == "undecided"

    def test_the_errors_shown_are_those_of_the_verdict(self, tmp_path, cli):
        survey = with_target(sights("height", "AB", "T"))
        folder, rows = survey.write(tmp_path), survey.readings({"T": (0, 0, 0.4)})
        point = solve_rows(folder, rows).to_json()["points"]["T"]
        assert point["mh"] < 0.001
        lines = [line.split() for line in printed(cli, folder, rows).splitlines()]
        heading, row = (next(line for line in lines if line[:1] == [lead]) for lead in ("point", "T"))
        assert "mh" not in heading
        # Two sections of 0.2·√2 mm give 0.2 mm, and the pillars add their share.
        assert 0.2 <= float(row[heading.index("sh")]) < 1.5
        assert row[heading.index("verdict") :][:2] == ["not", "significant"]

    def test_headlines_quote_only_a_significant_shift(self, tmp_path, cli):
        # Without A2, the sights to T44 are almost in line.
        sight = complex(*SURVEY.points["T44"][:2]) - complex(*SURVEY.points["A3"][:2])
        along = 20 * sight / abs(sight)
        folder = SURVEY.write(tmp_path)
        rows = SURVEY.readings({"T44": (along.real, along.imag), "T25": (8, 0)})
        rows = [row for row in rows if "A2" not in (row["station"], row["target"])]
        assert "1 of 52. The largest significant shift is 8.00 mm, at T25" in printed(cli, folder, rows)
        alarms = cli("history", folder, folder / "now.csv", "--alarm", "10").out
        (row,) = [line for line in alarms.splitlines() if line.split()[:2] == ["T44", "ALARM"]]
        assert "The observations do not prove it" in row
        assert "largest" not in printed(cli, folder, SURVEY.readings({"T25": (0.3, 0)}))


class TestTwoSets:
    def test_it_is_said_first_and_the_other_choice_gives_the_truth(self, tmp_path, cli):
        planted = dict.fromkeys(FIXED[5:], (0, 9)) | {"T25": (6, 0)}
        folder, rows = SURVEY.write(tmp_path), SURVEY.readings(planted)
        (other,) = solve_rows(folder, rows).other_datums
        assert other.datum == FIXED[:5]
        assert other.largest_change_mm == pytest.approx(9, abs=0.01)
        cases.assert_shifts(other, planted, 0.01)
        lines = printed(cli, folder, rows).splitlines()
        assert lines[1].startswith("MORE THAN ONE SET")
        assert "1 of 53. The largest significant shift is 6.00 mm, at T25" in lines[2]
        chosen = solve_rows(folder, rows, datum=FIXED[:5])
        assert (chosen.stable, chosen.moved) == (FIXED[:5], FIXED[5:])
        assert "distorted" not in " ".join(chosen.warnings)

    def test_three_blocks(self, tmp_path):
        planted = dict.fromkeys(FIXED[:4], (19, -7)) | dict.fromkeys(FIXED[4:7], (-12, 20))
        solution = solve_rows(SURVEY.write(tmp_path), SURVEY.readings(planted))
        assert [each.datum for each in solution.other_datums] == [FIXED[:4], FIXED[4:7]]

    def test_two_benchmarks_are_a_set(self, tmp_path):
        points = {name: (10 * at, 0, at, "fixed") for at, name in enumerate("ABCDE")}
        survey = Survey(points | {"T": (5, 5, 1, "target")}, sights("height", "ABCDE", "ABCDET"), SIGMA)
        rows = survey.readings(dict.fromkeys("ABC", (0, 0, -5)))
        solution = solve_rows(survey.write(tmp_path), rows)
        (other,) = solution.other_datums
        assert other.datum == ["D", "E"]
        assert [each.points["T"].shift_mm["h"] for each in (solution, other)] == pytest.approx(
            [5, 0], abs=1e-4
        )


class TestRefusals:
    def test_a_large_mean_error_is_named_as_the_cause(self, tmp_path):
        plan = [row | {"sigma": 2000} for row in sights("height", "A", "T")]
        survey = with_target(plan)
        network = sheetgen.read_network(survey.write(tmp_path))
        message = cases.refusal_of(sheetgen.analyse, network)
        solution = solve_rows(tmp_path, survey.readings())
        assert solution.undetermined == ["T"]
        for text in (message, " ".join(solution.warnings)):
            assert "mean error is over the limit of 1 m at T (2.83 m)" in text
            assert "cannot" not in text.lower()


def test_analyse_passes_on_the_networks_warnings(capsys):
    from sheetgen.cli import show

    network = replace(cases.example("janusz-example")[0], warnings=("A column is not used.",))
    analysis = sheetgen.analyse(network)
    assert analysis.to_json()["warnings"] == ["A column is not used."]
    show.analysed(analysis)
    assert "WARNING: A column is not used." in capsys.readouterr().out
