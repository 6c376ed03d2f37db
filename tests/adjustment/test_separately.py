"""Each epoch adjusted on its own, against exact geometry and against the ordinary solution."""

import random
import re

import pytest

import sheetgen
from tests.support import free_stations
from tests.support.cases import DAM, FREE_STATIONS, assert_shifts, example, refusal_of, shifts
from tests.support.free_stations import (
    PERMANENT,
    SET_UP_ANEW,
    STATIONS,
    readings,
    site,
    without_a_tenth,
    write_roughly,
)
from tests.support.survey import Survey, sights, write_csv

SPATIAL = "direction slope zenith"
PLAN = "direction distance"
PLANTED = {"R2": (6, -7, 5), "W1": (3, -2, 1), "W3": (-12, 8, -4)}


def solved(folder, rows, **options):
    network = sheetgen.read_network(folder)
    epoch = sheetgen.read_epoch(write_csv(folder / "epoch.csv", rows), network, separately=True)
    return sheetgen.solve(network, epoch, separately=True, **options)


def compared(folder, before, after, shifts_mm=PLANTED, **options):
    return solved(write_roughly(before, folder, readings(before)), readings(after, shifts_mm), **options)


def changed(rows, kind, station, target, **cells):
    """The rows, with other cells in one of them. `by` is added to its value."""
    (row,) = (
        each for each in rows if (each["kind"], each["station"], each["target"]) == (kind, station, target)
    )
    row["value"] = f"{float(row['value']) + cells.pop('by', 0):.9f}"
    row |= cells
    return rows


@pytest.mark.parametrize("role", ["free", "auxiliary"])
@pytest.mark.parametrize(("kinds", "axes"), [(SPATIAL, "xyh"), (PLAN, "xy"), (f"{PLAN} height", "xyh")])
def test_planted_shifts_return_with_stations_metres_away_and_a_fifth_of_the_sights_changed(
    tmp_path, kinds, axes, role
):
    before = without_a_tenth(site(kinds, role=role), 0)
    solution = compared(tmp_path, before, without_a_tenth(site(kinds, SET_UP_ANEW), 5))
    assert_shifts(solution, PLANTED, 0.01, axes)
    assert (list(solution.points), solution.moved) == (list(PERMANENT), ["R2"])
    assert solution.separately.free_stations == list(STATIONS)
    assert sum(note.code == "set_up_anew" for note in solution.notes) == (3 if role == "auxiliary" else 0)


@pytest.mark.parametrize("kinds", [SPATIAL, PLAN, "direction", "distance", "angle"])
@pytest.mark.parametrize("names", ["S1 S2 S3 S4", "N1 N2 N3 N4"])
def test_stations_anywhere_get_their_coordinates_from_the_observations(tmp_path, kinds, names):
    def survey(stations):
        plain = site(kinds, stations)
        if kinds == "angle":
            plain.plan = [row | {"backsight": "R1"} for row in plain.plan if row["target"] != "R1"]
        return plain

    places = [(70, 150, 99), (130, 60, 102), (60, 15, 98), (5, 90, 97)]
    stations = dict(zip(names.split(), places, strict=True))
    before = survey(STATIONS | {"S4": (15, 60, 99)})
    planted = {"W1": (3, -2), "W3": (-12, 8)}
    solution = solved(before.write(tmp_path, readings(before)), readings(survey(stations), planted))
    assert_shifts(solution, planted, 0.01)
    for name, (x, y, _) in stations.items():
        found = solution.separately.current.coordinates[name]
        assert (found["x"], found["y"]) == pytest.approx((x, y), abs=1e-5)
    assert set(solution.warning_codes) == {"m0_low"}


@pytest.mark.parametrize("kinds", [SPATIAL, PLAN, "direction"])
@pytest.mark.parametrize("datum", [(), ("R1", "R4")])
def test_shifts_of_metres_at_targets_and_at_fixed_points(tmp_path, kinds, datum):
    planted = {"R2": (2500, -1800, 400), "R5": (-300, 200, 0), "W1": (4000, 3000, -900), "W2": (1, 2, 3)}
    before = site(kinds)
    rows = readings(site(kinds, SET_UP_ANEW), planted)
    solution = solved(before.write(tmp_path, readings(before)), rows, datum=datum)
    assert solution.moved == ["R2", "R5"]
    assert_shifts(solution, planted, 0.01, "xyh" if kinds == SPATIAL else "xy")


@pytest.mark.parametrize(
    ("first", "second"), [("direction", PLAN), (PLAN, "direction"), (PLAN, f"{PLAN} azimuth")]
)
def test_what_only_one_epoch_fixes_is_left_free(tmp_path, monkeypatch, first, second):
    monkeypatch.setitem(free_stations.SIGMA, "azimuth", 5)
    before = site(first)
    before.sigma = free_stations.SIGMA
    solution = compared(tmp_path, before, site(second, SET_UP_ANEW))
    assert_shifts(solution, PLANTED, 0.01)


def test_levelling_by_other_routes_and_turning_points(tmp_path):
    def line(names):
        pairs = zip(names.split(), names.split()[1:], strict=False)
        return [{"kind": "height", "station": start, "target": end} for start, end in pairs]

    before = Survey(PERMANENT, line("R1 R2 R3 R4 R5 R6 W1 W2 W3 W4 R1"), {"height": 0.2})
    after = Survey(PERMANENT | {"T9": (0, 0, 90, "")}, line("R1 W4 R3 W2 T9 R5 W1 R2 R6 W3 R4 R1"), {})
    planted = {"R2": (0, 0, 5), "W1": (0, 0, -2500), "W3": (0, 0, -4)}
    solution = compared(tmp_path, before, after, planted)
    assert shifts(solution, "h") == {
        name: [pytest.approx(planted.get(name, (0, 0, 0))[2], abs=0.01)] for name in PERMANENT
    }
    assert (solution.moved, solution.separately.turning_points) == (["R2"], ["T9"])
    assert [(len(loop.points), loop.closes) for loop in solution.loops] == [(12, True)]


def held_site(stations):
    held = {name: (*point[:3], point[3].replace("fixed", "held")) for name, point in PERMANENT.items()}
    return site(SPATIAL, stations, permanent=held)


def test_rough_coordinates_of_held_marks_do_not_pass_for_a_movement(tmp_path):
    before = without_a_tenth(held_site(STATIONS), 0)
    before.plan = [row for row in before.plan if row["target"] != "R6"]
    planted = {"W1": (3, -2, 1)}
    solution = compared(tmp_path, before, without_a_tenth(held_site(SET_UP_ANEW), 5), planted)
    assert_shifts(solution, planted, 0.01, "xyh")
    assert solution.suspects == []


def test_a_held_mark_that_moved_is_named(tmp_path):
    solution = compared(tmp_path, held_site(STATIONS), held_site(SET_UP_ANEW), {"R3": (6, 5, 0)})
    assert solution.moved == ["R3"]


@pytest.mark.parametrize(
    "name",
    ["dam-65", "weir-distances", "wall-spatial", "raw-sets", "mountain-levelling", "lazzarini-station"],
)
def test_the_same_plan_gives_the_simultaneous_solution(name):
    network, epoch, _ = example(name)
    ordinary = sheetgen.solve(network, epoch, simultaneous=True)
    separate = sheetgen.solve(network, epoch, separately=True)
    assert (separate.stable, separate.moved) == (ordinary.stable, ordinary.moved)
    assert list(separate.points) == list(ordinary.points)
    for point, expected in ordinary.points.items():
        found = separate.points[point]
        assert found.shift_mm == pytest.approx(expected.shift_mm, abs=0.01), point
        assert found.test_error_mm == pytest.approx(expected.test_error_mm, abs=0.01), point
        assert (found.verdict, found.unchecked) == (expected.verdict, expected.unchecked), point


def test_curvature_and_refraction_are_applied(tmp_path):
    """From 400 m further off they are 11 mm or more, and differ between the points."""
    far = {name: (x + 400, y, h) for name, (x, y, h) in STATIONS.items()}
    solution = compared(tmp_path, site(SPATIAL), site(SPATIAL, far))
    assert_shifts(solution, PLANTED, 0.01, "xyh")
    assert solution.separately.current.coordinates["S1"]["h"] == pytest.approx(100.4, abs=0.07)
    assert solution.separately.current.m0 < 0.01


def test_heights_that_an_epoch_omits_are_the_baselines_on_new_sights_too(tmp_path):
    before, after = (without_a_tenth(site(SPATIAL, role="auxiliary"), which) for which in (0, 5))
    for row in (*before.plan, *after.plan):
        if row["kind"] != "direction":
            row |= {"instrument_height": 1.55, "target_height": 0.1 * int(row["target"][1])}
    rows = [
        {key: cell for key, cell in row.items() if "height" not in key} for row in readings(after, PLANTED)
    ]
    solution = solved(before.write(tmp_path, readings(before)), rows)
    assert_shifts(solution, PLANTED, 0.01, "xyh")
    assert "heights_from_baseline" in solution.warning_codes


@pytest.mark.parametrize(("epoch", "code"), [("initial", "blunder_in_baseline"), ("current", "blunder")])
def test_a_blunder_is_assigned_to_its_epoch_and_can_be_excluded_there(tmp_path, epoch, code):
    before = site(SPATIAL)
    rows = {"initial": readings(before), "current": readings(site(SPATIAL, SET_UP_ANEW), PLANTED)}
    changed(rows[epoch], "slope", "S2", "W2", by=0.012)
    folder = before.write(tmp_path, rows["initial"])
    solution = solved(folder, rows["current"])
    (suspect,) = solution.suspects
    assert (suspect.epoch, suspect.kind, suspect.station, suspect.target) == (epoch, "slope", "S2", "W2")
    assert suspect.error == pytest.approx(12, abs=0.01)
    (warning,) = (each for each in solution.warnings if each.code == code)
    assert f"--exclude '#{suspect.number}'" in warning
    cleared = solved(folder, rows["current"], exclude=[f"#{suspect.number}"])
    assert_shifts(cleared, PLANTED, 0.01, "xyh")
    assert cleared.excluded == [suspect.observation]


@pytest.mark.parametrize("target", ["R1", "R4", "W2"])
def test_a_sight_of_the_wrong_target_is_named(tmp_path, target):
    before = site(PLAN)
    rows = changed(readings(site(PLAN, SET_UP_ANEW)), "direction", "S1", target, by=25)
    folder = before.write(tmp_path, readings(before))
    message = refusal_of(solved, folder, rows)
    assert f"direction S1→{target} (this epoch) fits worst" in message
    assert_shifts(solved(folder, rows, exclude=re.findall(r"#\d+", message)), {}, 0.01)


@pytest.mark.parametrize(("kinds", "factor"), [(["slope"], 1000), (["direction", "zenith"], 0.9)])
def test_wrong_units_are_refused(tmp_path, kinds, factor):
    before = site(SPATIAL)
    rows = readings(site(SPATIAL, SET_UP_ANEW))
    for row in (row for row in rows if row["kind"] in kinds):
        row["value"] = factor * float(row["value"])
    assert "units" in refusal_of(solved, before.write(tmp_path, readings(before)), rows)


def test_the_stated_errors_are_those_of_the_scatter(tmp_path):
    noise = random.Random(1)
    squares = []
    for _ in range(25):
        before, baseline, rows = free_stations.noisy_pair(noise)
        solution = solved(before.write(tmp_path, baseline), rows, datum=["R1", "R3", "R5"])
        squares += [
            (point.shift_mm[axis] / point.test_error_mm[axis]) ** 2
            for point in solution.points.values()
            for axis in "xyh"
        ]
    # Either epoch's covariance alone would give 2.
    assert sum(squares) / len(squares) == pytest.approx(1, abs=0.2)


def test_polar_targets_are_marked_unchecked(tmp_path):
    before, after = site(PLAN), site(PLAN, SET_UP_ANEW)
    after.plan = [row for row in after.plan if row["target"] != "W4" or row["station"] == "S1"]
    points = compared(tmp_path, before, after).points
    assert {name: point.unchecked for name, point in points.items() if point.unchecked} == {"W4": ["x", "y"]}


@pytest.mark.parametrize("declared", [True, False])
def test_a_target_installed_later_has_coordinates_and_no_shift(tmp_path, declared):
    later = PERMANENT | {"W5": (46.0, 143.0, 111.8, "target")}
    before = site(SPATIAL)
    before.points |= later if declared else {}
    rows = readings(site(SPATIAL, SET_UP_ANEW, permanent=later))
    solution = solved(before.write(tmp_path, readings(before)), rows)
    assert (solution.separately.new_points, solution.undetermined) == (["W5"], [])
    assert "W5" not in solution.points
    assert "W5 (x = 46.0000 m, y = 143.0000 m, h = 111.8000 m) is new" in " ".join(solution.notes)
    assert solution.warning_codes == ["m0_low"]


@pytest.mark.parametrize(
    ("column", "right", "count", "planted", "code"),
    [
        ("target", "W2", 1, {}, "unplaced_point"),
        ("target", "W2", 2, {}, "new_id_at_known_point"),
        ("target", "W2", 99, {}, "new_id_at_known_point"),
        ("target", "W2", 99, {"W2": (900, 0)}, "new_id_like_absent_point"),
        ("station", "S2", 1, {}, "unplaced_point"),
        ("station", "S2", 99, {}, "new_id_at_known_point"),
    ],
)
def test_a_mistyped_id_does_not_pass_in_silence(tmp_path, column, right, count, planted, code):
    survey = site(PLAN, role="auxiliary")
    rows = readings(survey, planted)
    for row in sorted((row for row in rows if row[column] == right), key=lambda row: row["station"])[:count]:
        row[column] = f"{right}x"
    solution = solved(survey.write(tmp_path, readings(survey)), rows)
    (warning,) = (each for each in solution.warnings if each.code == code)
    assert "epoch.csv, line" in warning
    assert right in warning.replace(f"{right}x", "")
    sheetgen.write_report(tmp_path / "report.pdf", solution, lang="pl")


def test_a_tripod_that_stands_elsewhere(cli, tmp_path):
    pillars = {"A": (0, 0, 0, "fixed"), "B": (10, 120, 0, "fixed"), "C": (130, 110, 0, "fixed")}
    points = pillars | {
        "D": (120, -15, 0, "auxiliary"),
        "T": (60, 40, 0, "target"),
        "U": (75, 70, 0, "target"),
    }
    survey = Survey(points, sights(PLAN, "ABCD", points), {"direction": 3, "distance": 0.5})
    epoch = write_csv(tmp_path / "epoch.csv", survey.readings({"D": (1500, 1800), "T": (3, -2)}))
    folder = survey.write(tmp_path / "net")
    refused = cli("solve", folder, epoch)
    assert (refused.status, "solve --separately" in refused.err) == (2, True)
    answer = cli("solve", folder, epoch, "--separately", "--json").json
    assert (answer["points"]["T"]["dx"], answer["points"]["T"]["dy"]) == pytest.approx((3, -2), abs=0.01)
    assert "D" not in answer["points"]
    assert re.search(r"^D +auxiliary .* free$", cli("solve", folder, epoch, "--separately").out, re.MULTILINE)
    assert "D is 2.343 m from its place" in " ".join(answer["notes"])
    assert "not_compared" in cli("history", folder, epoch, "--separately", "--json").json["warning_codes"]


def test_the_example_over_time(cli, tmp_path):
    epochs = sorted(FREE_STATIONS.glob("epoch-*.csv"))
    reports = [part for ending in ("pdf", "xlsx", "csv") for part in ("-o", tmp_path / f"series.{ending}")]
    answer = cli("history", FREE_STATIONS, *epochs, "--separately", "--json", *reports).json
    assert answer["datum"] == ["R1", "R2", "R3", "R4", "R6"]
    for factor, epoch in enumerate(answer["epochs"], 1):
        point = epoch["points"]["W3"]
        for axis, planted in zip("xyh", (5, 0, -3), strict=True):
            assert point[f"d{axis}"] == pytest.approx(factor * planted, abs=3 * point[f"s{axis}"])
    assert [each["separately"]["new_points"] for each in answer["epochs"]] == [[], ["W5"]]
    assert answer["epochs"][1]["moved"] == ["R5"]


@pytest.mark.parametrize("lang", ["en", "pl"])
@pytest.mark.parametrize("ending", ["pdf", "xlsx", "csv"])
def test_the_example_is_reported(cli, tmp_path, lang, ending):
    report = tmp_path / f"report.{ending}"
    outcome = cli(
        "solve",
        FREE_STATIONS,
        FREE_STATIONS / "epoch-2.csv",
        "--separately",
        "--report",
        report,
        "--lang",
        lang,
    )
    assert (outcome.status, report.exists()) == (0, True)
    assert ["new" in line.split() for line in outcome.out.splitlines() if line.startswith("W5")] == [True]


def test_what_works_on_differences_refuses_free_stations_and_says_why(cli, tmp_path):
    epoch = write_csv(tmp_path / "epoch.csv", readings(site(SPATIAL)))
    for command, cause in [
        (["solve", FREE_STATIONS, epoch], "the role of S1, S2, S3 is 'free'"),
        (["history", FREE_STATIONS, epoch], "the role of S1, S2, S3 is 'free'"),
        (["prepare", FREE_STATIONS, "-o", tmp_path / "pack"], "can have no precomputed sheet"),
        (["analyse", FREE_STATIONS], "can have no precomputed sheet"),
        (["solve", FREE_STATIONS, epoch, "--separately", "--key", tmp_path / "key.csv"], "--key fills in"),
    ]:
        outcome = cli(*command)
        assert (outcome.status, cause in outcome.err, "--separately" in outcome.err) == (2, True, True)


def test_no_similar_id_is_suggested_for_a_new_station(cli):
    (line,) = cli("solve", FREE_STATIONS, FREE_STATIONS / "epoch-1.csv").err.splitlines()
    assert "there is no point 'S4'" in line
    assert "--separately" in line
    assert "Did you mean" not in line


def test_the_option_is_suggested_when_many_observations_lack_a_partner(tmp_path):
    whole = site(PLAN, role="auxiliary")
    before = without_a_tenth(whole, 0)
    network = sheetgen.read_network(before.write(tmp_path, readings(before)))

    def codes(rows):
        epoch = sheetgen.read_epoch(write_csv(tmp_path / "epoch.csv", rows), network)
        return sheetgen.solve(network, epoch).warning_codes

    assert "many_unpaired" in codes(readings(without_a_tenth(whole, 5)))
    assert "many_unpaired" not in codes(readings(before)[2:])


@pytest.mark.parametrize(
    ("name", "cause"), [("crest-alignment", "cannot adjust offset"), ("janusz-tilt-joint", "cannot adjust")]
)
def test_readings_that_tell_only_a_change_are_refused(name, cause):
    assert cause in refusal_of(sheetgen.solve, *example(name)[:2], separately=True)


def test_a_baseline_without_values_is_refused(tmp_path):
    survey = site(PLAN)
    assert "the baseline has no value" in refusal_of(
        solved, survey.write(tmp_path, survey.plan), readings(survey)
    )


def test_an_epoch_that_shares_too_little_is_refused(tmp_path):
    before, after = site(PLAN), site(PLAN, SET_UP_ANEW)
    before.plan = [row for row in before.plan if row["target"] not in ("R1", "R2", "R3")]
    after.plan = [row for row in after.plan if row["target"] not in ("R4", "R5", "R6")]
    assert "too few to compare" in refusal_of(compared, tmp_path, before, after)


def test_a_gsi_file_may_hold_a_new_station(tmp_path):
    before = site(PLAN)
    values = {
        (row["kind"], row["target"]): float(row["value"])
        for row in readings(site(PLAN, {"S9": (70, 150, 99)}), PLANTED)
    }
    lines = [f"*110001+{'S9':0>16} 88...8+{0:016d}"] + [
        f"*110002+{name:0>16} 21...2+{round(values['direction', name] * 1e5):016d} "
        f"32...8+{round(values['distance', name] * 1e5):016d}"
        for name in PERMANENT
    ]
    (tmp_path / "epoch.gsi").write_text("\n".join(lines), encoding="ascii")
    network = sheetgen.read_network(before.write(tmp_path, readings(before)))
    assert "--separately" in refusal_of(sheetgen.read_epoch, tmp_path / "epoch.gsi", network)
    epoch = sheetgen.read_epoch(tmp_path / "epoch.gsi", network, separately=True)
    # The file rounds to 0.1 cc and 0.01 mm.
    assert_shifts(sheetgen.solve(network, epoch, separately=True), PLANTED, 0.03)


def misread(rows, ppm=0.0, constant_mm=0.0):
    for row in (row for row in rows if row["kind"] == "slope"):
        row["value"] = f"{float(row['value']) * (1 + ppm / 1e6) + constant_mm / 1000:.9f}"
    return rows


@pytest.mark.parametrize(
    ("errors", "refraction", "field", "size", "code"),
    [
        ({"ppm": 12}, 0.13, "scale_ppm", 12, "scale_changed"),
        ({"constant_mm": 2}, 0.13, "constant_mm", 2, "constant_changed"),
        ({}, -1.87, "refraction", -2, "refraction_changed"),
    ],
)
def test_a_change_of_the_instrument_is_no_movement(tmp_path, errors, refraction, field, size, code):
    before = without_a_tenth(site(SPATIAL), 0)
    folder = before.write(tmp_path, readings(before))
    after = without_a_tenth(site(SPATIAL, SET_UP_ANEW), 5)
    rows = misread(readings(after, PLANTED, refraction=refraction), **errors)
    solution = solved(folder, rows)
    assert_shifts(solution, PLANTED, 0.01, "xyh")
    assert solution.instrument[field] == pytest.approx(size, rel=0.01)
    assert (solution.moved, code in solution.warning_codes) == (["R2"], True)
    assert "sheets" not in " ".join(solution.warnings)
    assert solved(folder, rows, estimate="none").instrument.estimated == []


@pytest.mark.parametrize("estimate", [None, "scale,constant,refraction"])
def test_an_error_that_both_epochs_share_is_no_change(tmp_path, estimate):
    before = site(SPATIAL)
    folder = before.write(tmp_path, misread(readings(before), constant_mm=3))
    rows = misread(readings(site(SPATIAL, SET_UP_ANEW), PLANTED), constant_mm=3)
    solution = solved(folder, rows, estimate=estimate)
    assert_shifts(solution, PLANTED, 0.01, "xyh")
    assert solution.instrument.constant_mm == (pytest.approx(0, abs=0.01) if estimate else None)
    assert "lasting_errors" in [note.code for note in solution.notes]


def test_an_error_of_the_baseline_alone_is_a_change_the_other_way(tmp_path):
    before = site(SPATIAL)
    folder = before.write(tmp_path, misread(readings(before), constant_mm=2))
    solution = solved(folder, readings(site(SPATIAL, SET_UP_ANEW), PLANTED))
    assert_shifts(solution, PLANTED, 0.01, "xyh")
    assert solution.instrument.constant_mm == pytest.approx(-2, abs=0.01)


def test_the_change_since_a_previous_epoch_is_the_simultaneous_one():
    network, first, _ = example("dam-65")
    second = sheetgen.read_epoch(DAM / "epoch-2.csv", network)
    ordinary = sheetgen.solve(network, second, previous=first, simultaneous=True)
    separate = sheetgen.solve(network, second, previous=first, separately=True)
    for name, point in ordinary.points.items():
        assert separate.points[name].change.shift_mm == pytest.approx(point.change.shift_mm, abs=0.01)
        assert separate.points[name].change.error_mm == pytest.approx(point.change.error_mm, abs=0.01)
