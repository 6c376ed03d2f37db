"""Distances, spatial networks and alignment, on readings from exact geometry."""

import math
import random

import pytest

import sheetgen
from tests.support import cases
from tests.support.cases import NETWORKS, assert_shifts, solve_rows
from tests.support.survey import Survey, read_csv, sights, write_csv

SIGMA = {"direction": 2, "angle": 3, "azimuth": 5, "distance": 0.5, "slope": 0.6, "zenith": 3, "height": 0.2}
POINTS = Survey.of(NETWORKS / "wall-spatial", SIGMA).points
PILLARS = list("ABCDE")
PLANTED = {"C": (4.0, -6.0, -5.0), "W1": (2.0, 0.3, -1.1), "W2": (9.4, 0.1, -7.6), "W4": (-2.6, -3.2, 1.5)}
CHAIN = [
    {"kind": "height", "station": a, "target": b}
    for a, b in zip(POINTS, [*list(POINTS)[1:], "A"], strict=True)
]
PLANS = {
    "distances alone": (sights("distance", PILLARS, POINTS), "xy"),
    "with directions": (sights("direction distance", "ABD", POINTS), "xy"),
    "distances to targets only": (
        sights("direction", PILLARS, POINTS) + sights("distance", "A", ["W1", "W2"]),
        "xy",
    ),
    "with an azimuth": (sights("direction", PILLARS, POINTS) + sights("azimuth", "A", "B"), "xy"),
    "spatial": (sights("direction slope zenith", "ABD", POINTS), "xyh"),
    "directions and zenith angles": (sights("direction zenith", "ABDE", POINTS), "xyh"),
    "plan and levelling": (sights("direction distance", "ABD", POINTS) + CHAIN, "xyh"),
}


def with_roles(**roles):
    return {name: (*point[:3], roles.get(name, point[3])) for name, point in POINTS.items()}


@pytest.mark.parametrize("name", PLANS)
def test_planted_shifts_come_back_in_solve_and_by_hand(tmp_path, name):
    plan, axes = PLANS[name]
    survey = Survey(POINTS, plan, SIGMA)
    solution = solve_rows(survey.write(tmp_path), survey.readings(PLANTED))
    assert solution.moved == ["C"]
    assert_shifts(solution, PLANTED, 0.01, axes)
    assert set(solution.to_json()["points"]["W1"]) & {"dx", "dy", "dh", "dp"} == {f"d{axis}" for axis in axes}
    network = sheetgen.read_network(survey.write(tmp_path, survey.readings(decimals=6)))
    rows = survey.readings(PLANTED, random.Random(5), decimals=5)
    cases.assert_hand_work_agrees(network, cases.epoch_of(network, rows, tmp_path), calculators=2)


def test_a_rigid_pair_keeps_half_of_its_change_of_distance_each(tmp_path):
    survey = Survey(POINTS, PLANS["with directions"][0], SIGMA)
    along = complex(*POINTS["B"][:2]) - complex(*POINTS["A"][:2])
    along /= abs(along)
    solution = solve_rows(
        survey.write(tmp_path), survey.readings({"B": (6 * along.real, 6 * along.imag)}), datum=["A", "B"]
    )
    assert cases.shifts(solution)["A"] == pytest.approx([-3 * along.real, -3 * along.imag], abs=0.01)
    assert cases.shifts(solution)["B"] == pytest.approx([3 * along.real, 3 * along.imag], abs=0.01)


@pytest.mark.parametrize(
    "setting", ["distance = 1\ndistance_ppm = 2", 'distance = "1 mm + 2 ppm"', "distance = [1, 2]"]
)
def test_sigma_is_a_plus_b_ppm(tmp_path, setting):
    folder = Survey(POINTS, PLANS["distances alone"][0], {"distance": 7}).write(tmp_path)
    cases.edit(folder / "network.toml", "distance = 7", setting)
    first = sheetgen.read_network(folder).observations[0]
    assert first.sigma == pytest.approx(1 + 2e-3 * math.dist(POINTS["A"][:2], POINTS["B"][:2]))


def test_instrument_and_target_heights_may_change_between_epochs(tmp_path):
    def plan(instrument_m, target_m):
        return sights(
            "direction slope zenith", "ABD", POINTS, instrument_height=instrument_m, target_height=target_m
        )

    survey = Survey(POINTS, plan(1.45, 1.30), SIGMA)
    rough = Survey(
        {name: (x + 0.04, y, h + 0.05 * (name < "C"), role) for name, (x, y, h, role) in POINTS.items()},
        survey.plan,
        SIGMA,
    )
    folder = rough.write(tmp_path, survey.readings(decimals=6))
    rows = survey.readings(PLANTED, plan=plan(1.62, 1.25))
    assert_shifts(solve_rows(folder, rows), PLANTED, 0.01, "xyh")
    network = sheetgen.read_network(folder)
    cases.assert_hand_work_agrees(
        network, cases.epoch_of(network, survey.readings(PLANTED, plan=plan(1.62, 1.25), decimals=6), folder)
    )


class TestMixtures:
    def test_one_held_mark_fixes_part_of_the_datum_and_fixed_points_the_rest(self, tmp_path):
        survey = Survey(with_roles(A="held"), sights("direction", PILLARS, POINTS), SIGMA)
        solution = solve_rows(survey.write(tmp_path, survey.readings(decimals=6)), survey.readings(PLANTED))
        assert (solution.stable, solution.moved) == (["B", "D", "E"], ["C"])
        assert_shifts(solution, PLANTED, 0.01)
        network = sheetgen.read_network(tmp_path)
        cases.assert_hand_work_agrees(
            network,
            cases.epoch_of(network, survey.readings(PLANTED, decimals=6), tmp_path),
            stable=("B", "D", "E"),
        )

    def test_one_held_mark_and_no_fixed_point_is_refused(self, tmp_path):
        points = with_roles(A="held", **dict.fromkeys("BCDE", "auxiliary"))
        network = sheetgen.read_network(Survey(points, PLANS["with directions"][0], SIGMA).write(tmp_path))
        message = cases.refusal_of(sheetgen.analyse, network)
        assert "held marks fix only part of the datum" in message
        assert "rotation" in message

    def test_held_marks_leave_no_pair_sheets_but_fixed_points_are_still_tested(self, tmp_path):
        survey = Survey(with_roles(A="held", B="held"), sights("direction", PILLARS, POINTS), SIGMA)
        solution = solve_rows(survey.write(tmp_path), survey.readings(PLANTED))
        assert (solution.datum, solution.stable, solution.moved) == (["A", "B"], ["D", "E"], ["C"])
        assert cases.pack_for(sheetgen.read_network(tmp_path)).references == []

    @pytest.mark.parametrize("with_values", [True, False])
    def test_zenith_angles_without_heights(self, tmp_path, with_values):
        survey = Survey(POINTS, PLANS["spatial"][0], SIGMA)
        folder = survey.write(tmp_path, None if with_values else survey.plan)
        cases.edit(folder / "points.csv", "id,x,y,h,", "id,x,y,remark,")
        if with_values:
            assert_shifts(solve_rows(folder, survey.readings(PLANTED)), PLANTED, 0.01, "xyh")
        else:
            assert "Add a column h" in cases.refusal_of(sheetgen.read_network, folder)

    def test_slope_distances_alone_are_refused(self, tmp_path):
        folder = Survey(POINTS, sights("slope", PILLARS, POINTS), SIGMA).write(tmp_path)
        assert "Add zenith angles" in cases.refusal_of(sheetgen.read_network, folder)

    def test_a_point_that_keeps_only_its_height_says_so(self, tmp_path):
        survey = Survey(POINTS, PLANS["plan and levelling"][0], SIGMA)
        rows = [
            row
            for row in survey.readings(PLANTED)
            if row["target"] != "W2"
            or row["kind"] == "height"
            or (row["station"], row["kind"]) == ("A", "direction")
        ]
        solution = solve_rows(survey.write(tmp_path), rows)
        assert solution.points["W2"].shift_mm == pytest.approx({"h": -7.6}, abs=0.01)
        assert "Cannot be determined in this epoch: W2 (dx, dy)." in solution.warnings


class TestAlignment:
    """The line runs 30° east of north, and rises by 2 in 100."""

    ALONG, RIGHT = (math.cos(math.pi / 6), 0.5), (-0.5, math.cos(math.pi / 6))
    SIGMA = dict.fromkeys(
        ["offset", "offset-angle", "vertical-offset", "vertical-offset-angle", "shift", "vertical-shift"], 0.3
    )
    ACROSS = {"P1": 2.0, "P2": -3.5, "P3": 6.0}  # noqa: RUF012

    def line(self, kind, end_role, rise=0.0):
        metres = {"A": 0, "P1": 30, "P2": 60, "P3": 90, "B": 120}
        points = {
            name: (at * self.ALONG[0], at * self.ALONG[1], at * rise, "target" if "P" in name else end_role)
            for name, at in metres.items()
        }
        return Survey(points, sights(kind, "A", self.ACROSS, backsight="B"), self.SIGMA | {"direction": 2})

    def planted(self, kind, across):
        return {
            name: (0, 0, mm) if "vertical" in kind else (mm * self.RIGHT[0], mm * self.RIGHT[1])
            for name, mm in across.items()
        }

    @pytest.mark.parametrize("kind", ["offset", "offset-angle", "vertical-offset", "vertical-offset-angle"])
    def test_between_held_ends(self, tmp_path, kind):
        survey, axis = self.line(kind, "held", 0.02), "h" if "vertical" in kind else "p"
        rows = survey.readings(self.planted(kind, self.ACROSS), decimals=6)
        solution = solve_rows(survey.write(tmp_path, survey.readings(decimals=6)), rows)
        assert_shifts(solution, {name: [mm] for name, mm in self.ACROSS.items()}, 0.01, axis)
        assert list(solution.points["P1"].shift_mm) == [axis]
        network = sheetgen.read_network(tmp_path)
        cases.assert_hand_work_agrees(network, cases.epoch_of(network, rows, tmp_path))

    @pytest.mark.parametrize(("kind", "given"), [("offset", "shift"), ("vertical-offset", "vertical-shift")])
    def test_shifts_of_the_ends_are_corrected_for_with_their_errors(self, tmp_path, kind, given):
        survey, ends, axis = (
            self.line(kind, "auxiliary"),
            {"A": 1.5, "B": -4.0},
            "h" if "vertical" in kind else "p",
        )
        known = [
            {"kind": given, "station": "A", "backsight": "B", "target": end, "sigma": 0.5} for end in ends
        ]
        folder = survey.write(tmp_path, survey.readings() + known)
        rows = survey.readings(self.planted(kind, self.ACROSS | ends)) + [
            row | {"difference": ends[row["target"]]} for row in known
        ]
        solution = solve_rows(folder, rows)
        assert_shifts(solution, {name: [mm] for name, mm in (self.ACROSS | ends).items()}, 0.01, axis)
        # Lazzarini: m² = m_p² + (1 − t)²·m_A² + t²·m_B², each being the difference of two epochs.
        expected_mm = math.sqrt(2 * (0.3**2 + 0.75**2 * 0.5**2 + 0.25**2 * 0.5**2))
        assert solution.points["P1"].error_mm[axis] == pytest.approx(expected_mm)

    def test_a_missing_shift_of_an_end_is_named(self, tmp_path):
        survey = self.line("offset", "auxiliary")
        known = [{"kind": "shift", "station": "A", "backsight": "B", "target": end} for end in "AB"]
        folder = survey.write(tmp_path, survey.readings() + known)
        rows = [*survey.readings(), known[0] | {"difference": 1.0}]
        assert "epoch.csv: it lacks shift" in cases.refusal_of(solve_rows, folder, rows)

    def test_long_sights_get_the_decimals_they_need(self, tmp_path):
        points = {"A": (0, 0, 0, "held"), "B": (0, 1200, 0, "held"), "P": (0, 1100, 0, "target")}
        survey = Survey(points, sights("offset-angle", "A", "P", backsight="B"), {"offset-angle": 2})
        network = sheetgen.read_network(survey.write(tmp_path, survey.readings(decimals=4)))
        # 3.045 cc at 1100 m, which one decimal would turn into 5.18 mm.
        rows = survey.readings({"P": (-5.2614, 0)}, decimals=7)
        cases.assert_hand_work_agrees(network, cases.epoch_of(network, rows, tmp_path))

    def test_ends_that_belong_to_a_network_of_directions(self, tmp_path):
        survey = self.line("offset", "auxiliary")
        survey.points |= {
            "F1": (-40, 90, 0, "fixed"),
            "F2": (150, -30, 0, "fixed"),
            "F3": (60, 140, 0, "fixed"),
            "F4": (-20, -70, 0, "fixed"),
        }
        pillars = survey.with_role("fixed", "auxiliary")
        survey.plan += sights("direction", pillars, pillars)
        solution = solve_rows(
            survey.write(tmp_path),
            survey.readings(self.planted("offset", self.ACROSS) | {"A": (3, -2), "B": (-1, 5)}),
        )
        assert [solution.points[name].shift_mm["p"] for name in self.ACROSS] == pytest.approx(
            list(self.ACROSS.values()), abs=0.01
        )

    def test_a_line_along_an_axis_also_reports_the_other_axis(self):
        point = cases.example("crest-alignment")[2].points["C3"]
        assert point.shift_mm == {"p": point.shift_mm["p"], "x": -point.shift_mm["p"]}
        assert point.shift_mm["x"] == pytest.approx(-4.9, abs=3 * point.error_mm["x"])


def test_heights_that_only_the_epoch_gives_are_warned_of(tmp_path):
    folder = cases.copied(cases.NETWORKS / "wall-spatial", tmp_path)
    rows, warning = read_csv(folder / "epoch-1.csv"), "heights that the baseline omits"
    assert warning not in " ".join(solve_rows(folder, rows).warnings)
    baseline = read_csv(folder / "baseline.csv")
    write_csv(
        folder / "baseline.csv",
        [row | {"target_height": ""} if row["target"] == "W1" else row for row in baseline],
    )
    assert warning in " ".join(solve_rows(folder, rows).warnings)
