"""Stable points, blunders and incomplete epochs. benchmarks/verdicts.py measures the rates
on 1,000 epochs.
"""

import math
import random
from itertools import combinations

import numpy as np
import pytest
from scipy import stats

import sheetgen
from sheetgen.adjustment.chain import adjust
from sheetgen.network.differences import compare
from tests.support import cases
from tests.support.cases import DAM, JANUSZ, assert_shifts, case, example, solve_rows
from tests.support.survey import Survey, read_csv, valley

SURVEY = Survey.of(DAM, {"direction": 1.5})
FIXED = SURVEY.with_role("fixed")


@pytest.fixture
def dam(tmp_path):
    return SURVEY.write(tmp_path)


def changed(rows, station, target, by_cc):
    return [
        row | {"value": float(row["value"]) + by_cc / 1e4}
        if (row["station"], row["target"]) == (station, target)
        else row
        for row in rows
    ]


def dam_rows(without=()):
    return [row for row in read_csv(DAM / "epoch-1.csv") if (row["station"], row["target"]) not in without]


def largest_by_exhaustion(network, epoch):
    """The textbook test on every subset, by pseudo-inverses."""
    adjustment = adjust(network)
    differences = compare(network, epoch).differences
    unknowns = adjustment.transfer @ [differences[each.number] for each in network.observations]
    for size in range(len(FIXED), 2, -1):
        passing = []
        for subset in combinations(FIXED, size):
            columns = adjustment.equations.columns_of(*subset)
            places = [network.points[name] for name in subset]
            motions = np.array([row for p in places for row in ((1, 0, -p.y_m, p.x_m), (0, 1, p.x_m, p.y_m))])
            rest = np.linalg.svd(motions)[0][:, 4:]
            shift = rest.T @ unknowns[columns]
            square = (
                shift
                @ np.linalg.solve(rest.T @ adjustment.cofactors[np.ix_(columns, columns)] @ rest, shift)
                / (2 * 1.5**2)
            )
            passing += [(square, list(subset))] * bool(square <= stats.chi2.ppf(0.99, 2 * size - 4))
        if passing:
            return min(passing)[1]
    return []


class TestStablePoints:
    @pytest.mark.parametrize("moved", range(7))
    def test_the_search_finds_what_exhaustion_finds(self, tmp_path, moved):
        noise = random.Random(moved)
        network = sheetgen.read_network(SURVEY.write(tmp_path, SURVEY.readings(noise=noise)))
        rows, planted = SURVEY.random_epoch(noise, moved)
        epoch = cases.epoch_of(network, rows, tmp_path)
        stable = sheetgen.solve(network, epoch).stable
        assert (
            stable == largest_by_exhaustion(network, epoch) == [name for name in FIXED if name not in planted]
        )

    def test_120_fixed_points_of_which_50_moved(self, tmp_path):
        survey, noise = valley(150, 10), random.Random(3)
        folder = survey.write(tmp_path, survey.readings(noise=noise))
        rows, planted = survey.random_epoch(noise, 50)
        solution = solve_rows(folder, rows)
        assert not set(solution.stable) & set(planted)
        assert len(solution.stable) >= 68

    def test_two_blocks_that_fit_equally_well_are_both_named(self, dam):
        solution = solve_rows(dam, SURVEY.readings(dict.fromkeys(FIXED[:6], (9, -7))))
        assert (solution.stable, solution.moved, solution.undecided) == ([], [], FIXED)
        assert sorted([solution.datum, *solution.alternatives]) == [FIXED[:6], FIXED[6:]]
        assert "ambiguous" in solution.warnings[0]

    def test_a_smaller_block_that_moved_together_is_pointed_out(self, dam):
        solution = solve_rows(dam, SURVEY.readings(dict.fromkeys(FIXED[:4], (9, -7))))
        assert solution.stable == FIXED[4:]
        assert any("F1, F2, F3, F4 agree among themselves" in each for each in solution.warnings)

    def test_no_datum_is_picked_silently(self, tmp_path):
        survey = Survey.of(JANUSZ, {"direction": 0.8, "angle": 1.2})
        solution = solve_rows(
            survey.write(tmp_path), survey.readings({"1": (9, 2), "2": (-7, 12), "4": (3, -14)})
        )
        assert (solution.stable, solution.moved, solution.undecided) == ([], [], list("12345"))
        assert "No stable points can be confirmed" in solution.warnings[0]

    def test_three_points_are_called_weak(self, tmp_path):
        survey = Survey.of(JANUSZ, {"direction": 0.8, "angle": 1.2})
        solution = solve_rows(survey.write(tmp_path), survey.readings({"2": (-7, 12), "4": (3, -14)}))
        assert (solution.stable, solution.pair_rule) == (["1", "3", "5"], None)
        assert "Only 3 fixed points confirm each other" in solution.warnings[0]

    def test_the_sheets_find_the_benchmark_that_the_pair_rule_keeps(self):
        solution = example("lazzarini-levelling")[2]
        assert solution.moved == ["III"]
        assert "III" in solution.pair_rule["stable"]
        assert solution.on_paper["moved"] == ["III"]
        assert "methods_disagree" not in solution.warning_codes

    def test_it_says_when_the_sheets_must_stop(self, dam):
        planted = {"F1": (8, 0), "F4": (0, 9), "F6": (-7, 3), "F9": (5, -6), "F11": (-4, -8)}
        solution = solve_rows(dam, SURVEY.readings(planted))
        assert sorted(solution.moved) == sorted(planted)
        assert "the sheets cannot settle which fixed points held" in solution.warnings[0]

    def test_it_says_when_the_sheets_disagree(self, dam):
        """Their limit is at three times the significance, so some small shift is named by them alone."""
        epochs = (
            SURVEY.readings({"F7": (hundredths / 100, 0.0)}, decimals=7) for hundredths in range(40, 120, 2)
        )
        solution = next(each for rows in epochs if (each := solve_rows(dam, rows)).on_paper["moved"])
        assert (solution.moved, solution.on_paper["moved"]) == ([], ["F7"])
        assert "The two methods disagree about F7" in solution.warnings[0]

    def test_the_significance_can_be_changed(self, dam):
        rows = SURVEY.readings({"F7": (0.45, 0.0)})
        assert solve_rows(dam, rows, significance=1e-6).moved == []
        assert solve_rows(dam, rows, significance=0.2).moved == ["F7"]

    def test_a_chosen_datum_that_moved_is_flagged(self):
        network, epoch, _ = example("dam-65")
        assert "includes F4, which moved" in sheetgen.solve(network, epoch, datum=["F1", "F4"]).warnings[0]

    def test_an_ellipse_is_the_95_percent_one(self):
        point = example("dam-65")[2].points["T25"]
        expected = 1.5 * math.sqrt(2 * stats.chi2.ppf(0.95, 2)) * math.hypot(*point.root_q.values())
        assert math.hypot(point.ellipse.major_mm, point.ellipse.minor_mm) == pytest.approx(expected)
        # Sighted from the north, from left, middle and right, it is least certain towards the stations.
        assert min(point.ellipse.azimuth_deg, 180 - point.ellipse.azimuth_deg) < 20


class TestBlunders:
    def test_the_sight_is_named_with_its_error_and_stays_in(self, dam):
        rows = changed(SURVEY.readings(), "F7", "F3", 30)
        solution = solve_rows(dam, rows)
        (suspect,) = solution.suspects
        assert (suspect["observation"], suspect["alike"]) == ("direction F7→F3", [])
        assert suspect["error"] == pytest.approx(30, abs=0.01)
        assert solution.redundancy == 69
        without = solve_rows(dam, rows, exclude=["F7-F3"])
        assert (without.suspects, without.redundancy, without.excluded) == ([], 68, ["direction F7→F3"])
        assert_shifts(without, {}, 1e-4)

    def test_two_blunders_and_none_of_their_echoes_at_the_targets(self, dam):
        rows = changed(changed(SURVEY.readings(), "A2", "F3", -200), "F8", "F1", 25)
        found = {each["observation"]: round(each["error"]) for each in solve_rows(dam, rows).suspects}
        assert found == {"direction A2→F3": -200, "direction F8→F1": 25}

    def test_the_three_sights_of_a_target_cannot_be_told_apart(self, dam):
        solution = solve_rows(dam, changed(SURVEY.readings(), "A2", "T25", 60))
        (suspect,) = solution.suspects
        assert sorted([suspect["observation"], *suspect["alike"]]) == [f"direction A{n}→T25" for n in "123"]
        assert any("cannot tell" in each for each in solution.warnings)

    def test_the_global_test_uses_the_chi_square_limits(self, dam):
        solution = solve_rows(
            dam, Survey(SURVEY.points, SURVEY.plan, {"direction": 5}).readings(noise=random.Random(2))
        )
        assert solution.m0_limits == pytest.approx(1.5 * np.sqrt(2 * stats.chi2.ppf([0.005, 0.995], 69) / 69))
        assert any("noisier than [sigma] says" in each for each in solution.warnings)
        assert solution.stable == FIXED

    def test_the_detectable_blunder_lies_just_past_the_limit(self, dam):
        """With no noise, a blunder reaches its limit at k/(k + 0.84) of the size found with 80% power."""
        analysis = sheetgen.analyse(sheetgen.read_network(dam))
        row = next(each for each in analysis.observations if each["observation"] == "direction F7→F3")
        limit = stats.norm.isf(0.01 / 260 / 2)
        edge_cc = row["detectable_blunder"] * limit / (limit + stats.norm.ppf(0.8))
        assert [
            len(solve_rows(dam, changed(SURVEY.readings(), "F7", "F3", edge_cc * k)).suspects)
            for k in (0.99, 1.01)
        ] == [0, 1]


class TestIncompleteEpochs:
    def test_missing_and_extra_sights_are_listed(self, tmp_path):
        extra = {"kind": "direction", "station": "F1", "target": "F12", "value": "1"}
        solution = solve_rows(cases.copied(DAM, tmp_path), [*dam_rows({("A1", "A2"), ("A2", "T20")}), extra])
        assert (solution.missing, solution.extra) == (
            ["direction A1→A2", "direction A2→T20"],
            ["direction F1→F12"],
        )
        assert (solution.undetermined, solution.moved) == ([], ["F4", "F9"])
        truth = case("dam-65")["true_shift_mm"]["T20"]
        assert cases.shifts(solution)["T20"] == pytest.approx(
            truth, abs=3 * max(solution.points["T20"].error_mm.values())
        )

    def test_a_target_left_with_one_sight_is_undetermined_not_zero(self, tmp_path):
        solution = solve_rows(cases.copied(DAM, tmp_path), dam_rows({("A1", "T20"), ("A2", "T20")}))
        assert solution.undetermined == ["T20"]
        assert "T20" not in solution.to_json()["points"]
        assert solution.points["T21"].shift_mm == pytest.approx(example("dam-65")[2].points["T21"].shift_mm)

    def test_a_lost_pillar(self, dam):
        planted = {"F4": (5, -9), "T10": (3, 1)}
        rows = [row for row in SURVEY.readings(planted) if "F2" not in (row["station"], row["target"])]
        solution = solve_rows(dam, rows)
        assert (solution.undetermined, solution.moved) == (["F2"], ["F4"])
        assert_shifts(solution, planted, 0.01)

    @pytest.mark.parametrize("station", ["A1", "F7"])
    def test_a_station_set_up_elsewhere_is_refused(self, dam, station):
        message = cases.refusal_of(solve_rows, dam, SURVEY.readings({station: (900, -700)}))
        assert f"the differences at station {station} are too large" in message
        assert "set up elsewhere" in message

    def test_a_wrong_target_is_refused_even_as_the_first_direction(self, dam):
        rows = changed(SURVEY.readings(), "A1", "A2", 30_000)
        message = cases.refusal_of(solve_rows, dam, rows)
        assert "epoch.csv, line 2: the differences at station A1" in message
        assert "--exclude A1-A2" in message
        assert_shifts(solve_rows(dam, rows, exclude=["A1-A2"]), {}, 1e-4)

    def test_degrees_for_gon_are_refused(self, dam):
        rows = [row | {"value": float(row["value"]) * 0.9} for row in SURVEY.readings()]
        assert "and the units" in cases.refusal_of(solve_rows, dam, rows)

    def test_large_shifts_are_warned_of_before_they_are_refused(self, dam):
        assert any(
            "linear model may be out" in each
            for each in solve_rows(dam, SURVEY.readings({"T25": (0, 120)})).warnings
        )
