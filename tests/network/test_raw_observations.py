"""Sets in two faces, points without coordinates, and readings that contradict the coordinates."""

import math
import random
import re

import pytest

import sheetgen
from tests.support import cases
from tests.support.cases import DAM, JANUSZ, assert_shifts, edit, refusal_of, solve_rows
from tests.support.survey import Survey, read_csv, sights, write_csv

SURVEY = Survey.of(JANUSZ, {"direction": 0.8, "angle": 1.2})
DIRECTIONS = Survey(SURVEY.points, [row for row in SURVEY.plan if row["kind"] == "direction"], SURVEY.sigma)
PLANTED = {"4": (-1.0, -3.5), "6": (-6.5, -3.0), "8": (-1.0, 3.4)}


def in_sets(shifts, settings, noise=None):
    """With a collimation error of 12 cc, which the two faces must cancel."""
    return [
        row | {"set": count, "face": face, "value": (float(row["value"]) + turn) % 400}
        for count, setting in enumerate(settings, 1)
        for face, turn in (("I", 0.0012), ("II", 199.9988))
        for row in DIRECTIONS.readings(shifts, noise, dict.fromkeys(SURVEY.points, setting))
    ]


class TestSets:
    def test_they_reduce_to_the_exact_directions_even_if_incomplete(self, tmp_path):
        folder = DIRECTIONS.write(tmp_path, in_sets({}, (0, 66.7, 298.4054)))
        rows = [
            row
            for row in in_sets(PLANTED, (298.4055, 12, 150))
            if (row["set"], row["station"], row["target"]) != (1, "1", "2")
        ]
        assert_shifts(solve_rows(folder, random.Random(1).sample(rows, len(rows))), PLANTED, 0.01)

    def test_their_scatter_is_reported(self, tmp_path):
        notes = solve_rows(DIRECTIONS.write(tmp_path), in_sets({}, range(0, 360, 30), random.Random(2))).notes
        scatters = [float(re.search(r"12 sets, scatter ([\d.]+) cc", note)[1]) for note in notes]
        assert len(scatters) == 5
        assert math.sqrt(sum(each**2 for each in scatters) / 5) == pytest.approx(0.8 / math.sqrt(2), rel=0.15)

    def test_a_set_with_a_wrong_target_is_not_averaged_in(self, tmp_path):
        rows = in_sets({}, (0, 100, 200))
        rows[1]["value"] += 1.5
        assert "the readings of direction 1→3" in refusal_of(solve_rows, DIRECTIONS.write(tmp_path), rows)

    def test_zenith_angles_in_two_faces(self, tmp_path):
        points = {"S": (0, 0, 0, "held"), "F": (0, 90, 0, "held"), "T": (80, 0, 25, "target")}
        survey = Survey(
            points,
            sights("direction", "S", "FT") + sights("slope zenith", "S", "T"),
            {"direction": 2, "slope": 1, "zenith": 3},
        )
        *rows, zenith = survey.readings({"T": (2, 3, -4)})
        faces = [
            zenith | {"face": face, "value": value + 0.004}
            for face, value in (("L", float(zenith["value"])), ("R", 400 - float(zenith["value"])))
        ]
        assert_shifts(solve_rows(survey.write(tmp_path), rows + faces), {"T": (2, 3, -4)}, 0.01, "xyh")


class TestCoordinatesFromTheBaseline:
    def without_coordinates(self, folder, keep=(), lengths=()):
        rows = [
            row | {"x": "", "y": ""} if row["id"] not in keep else row
            for row in read_csv(folder / "points.csv")
        ]
        write_csv(folder / "points.csv", rows)
        write_csv(
            folder / "baseline.csv",
            [
                row | {"length": dict(lengths).get((row["station"], row["target"]), "")}
                for row in read_csv(folder / "baseline.csv")
            ],
        )
        return sheetgen.read_network(folder)

    @pytest.mark.parametrize("keep", [("F1", "F4"), ("F9", "F6", "T25")])
    def test_from_a_few_known_points(self, tmp_path, keep):
        network = self.without_coordinates(cases.copied(DAM, tmp_path), keep)
        for name, point in cases.example("dam-65")[0].points.items():
            assert abs(network.points[name].plan_m - point.plan_m) < 0.01

    def test_from_rough_distances_turned_to_the_face(self, tmp_path):
        folder = Survey(SURVEY.points, SURVEY.plan, SURVEY.sigma, 'face = ["6", "8"]').write(
            tmp_path, SURVEY.readings(circles={"1": 77})
        )
        network = self.without_coordinates(folder, lengths={("1", "2"): 236, ("4", "5"): 162})
        at = {name: complex(*point[:2]) for name, point in SURVEY.points.items()}
        turn = 1j * abs(at["8"] - at["6"]) / (at["8"] - at["6"])
        for name in at:
            assert (
                abs(network.points[name].plan_m - network.points["6"].plan_m - turn * (at[name] - at["6"]))
                < 0.2
            )
        turned = {name: turn * complex(*shift) for name, shift in PLANTED.items()}
        assert_shifts(
            solve_rows(folder, SURVEY.readings(PLANTED)),
            {name: (z.real, z.imag) for name, z in turned.items()},
            0.01,
        )

    def test_a_station_by_resection(self, tmp_path):
        points = {
            "S": (12, -7, 0, "auxiliary"),
            "A": (150, 10, 0, "held"),
            "B": (40, 170, 0, "held"),
            "C": (-130, -90, 0, "held"),
        }
        survey = Survey(points, sights("direction", "S", "ABC"), {"direction": 2})
        network = self.without_coordinates(survey.write(tmp_path, survey.readings(circles={"S": 250})), "ABC")
        assert network.points["S"].plan_m == pytest.approx(12 - 7j, abs=0.001)

    def test_with_no_distance_there_is_no_scale(self, tmp_path):
        assert "a few rough distances" in refusal_of(self.without_coordinates, SURVEY.write(tmp_path))


class TestContradictions:
    @pytest.mark.parametrize(
        ("file", "old", "new", "cause"),
        [
            ("points.csv", "id,x,y", "id,y,x", "x and y are swapped"),
            ("network.toml", '"gon"', '"gon"\nclockwise = false', "mirrored"),
            ("network.toml", '"gon"', '"deg"', "in gon, not degrees"),
            ("points.csv", "1246.062", "1264.062", "the coordinates of F4"),
            ("baseline.csv", "298.46039", "289.46039", "line 3: direction A1→A3 is 9.000 gon from"),
        ],
    )
    def test_the_likely_cause_is_named(self, tmp_path, file, old, new, cause):
        folder = cases.copied(DAM, tmp_path)
        edit(folder / file, old, new)
        assert cause in refusal_of(sheetgen.read_network, folder)

    def test_degrees_for_gon(self, tmp_path):
        folder = SURVEY.write(
            tmp_path, [row | {"value": float(row["value"]) * 0.9} for row in SURVEY.readings()]
        )
        assert "in degrees, not gon. Set angles" in refusal_of(sheetgen.read_network, folder)
