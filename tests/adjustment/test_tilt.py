"""Tilt of the instrument's axis, against Janusz (1962). He subtracts the second set-up from the first."""

import math
from itertools import pairwise
from statistics import fmean

import numpy as np
import pytest

import sheetgen
from sheetgen.adjustment import design_rules
from sheetgen.adjustment.chain import adjust
from tests.support import cases
from tests.support.cases import case, make_network, solve_rows

JOINT, LEVEL, EXACT, SMALL = (case(f"tilt-{name}") for name in ("joint", "level", "exact", "small"))
SITE = JOINT["input"]
MARKS = SITE["targets"]


def site(folder, more_rows, settings="", angles="deg"):
    points = [{"id": "S", "x": 0, "y": 0, "h": 0, "role": "auxiliary"}]
    for name, up, turn, metres in zip(
        MARKS, SITE["elevation_deg"], SITE["direction_deg"], SITE["horizontal_distance_m"], strict=True
    ):
        x, y, h = (
            metres * f(math.radians(angle))
            for f, angle in ((math.cos, turn), (math.sin, turn), (math.tan, up))
        )
        points.append({"id": name, "x": x, "y": y, "h": h, "role": "held"})
    sigma = "[sigma]\ndirection = 1\naxis-zenith = 2\nbubble = 0.1\ncircle = 2"
    return make_network(
        folder,
        points,
        rows("direction", MARKS) + more_rows,
        f'angles = "{angles}"\nlargest_shift = 30\n{settings}\n{sigma}',
    )


def rows(kind, towards, differences=None):
    """Towards points by id, or towards headings by number."""
    made = [
        {"kind": kind, "station": "S", "target": "", ("target" if isinstance(each, str) else "heading"): each}
        for each in towards
    ]
    return (
        made
        if differences is None
        else [row | {"difference": each} for row, each in zip(made, differences, strict=True)]
    )


def seconds(readings):
    return np.array([degrees * 3600 + minutes * 60 + rest for degrees, minutes, rest in readings])


def direction_changes(first, second):
    """Second minus first, corrected for the run of the micrometer across its 10′ lines."""
    before, after = seconds(first["directions_dms"]), seconds(second["directions_dms"])
    return rows(
        "direction", MARKS, after - before - SITE["micrometer_run_arcsec"] * (after // 600 - before // 600)
    )


def true_errors_mm(solutions):
    return [SITE["true_shift_mm"] - math.hypot(*cases.shifts(each)["S"]) for each in solutions]


def rms(values):
    return math.sqrt(fmean(value**2 for value in values))


def consecutive(paper):
    setups = paper["input"]["setups"]
    assert len(setups) == 28
    return pairwise(setups)


def test_the_27_joint_adjustments(tmp_path):
    folder, tolerance = site(tmp_path, rows("axis-zenith", SITE["zenith_targets"])), JOINT["tolerance"]
    solutions = [
        solve_rows(
            folder,
            direction_changes(a, b)
            + rows(
                "axis-zenith", SITE["zenith_targets"], seconds(b["zenith_dms"]) - seconds(a["zenith_dms"])
            ),
        )
        for a, b in consecutive(JOINT)
    ]
    for number, (solution, (dz, _, dx, dy, u, v)) in enumerate(
        zip(solutions, JOINT["printed"]["solutions"], strict=True), 1
    ):
        allowed = tolerance["solutions_loose" if number in tolerance["loose_adjustments"] else "solutions"]
        shift, tilt = solution.points["S"].shift_mm, solution.tilts["S"]
        for name, found, printed in (
            ("dx", shift["x"], dx),
            ("dy", shift["y"], dy),
            ("dz", shift["h"], dz),
            ("U", -tilt["U"], u),
            ("V", -tilt["V"], v),
        ):
            assert found == pytest.approx(printed, abs=allowed[name]), (number, name)
    assert [each.m0 for each in solutions] == pytest.approx(JOINT["printed"]["m0"], abs=tolerance["m0"])
    assert rms(true_errors_mm(solutions)) == pytest.approx(0.62, abs=tolerance["summary"]["M_r_mm"])


def test_the_27_adjustments_reduced_by_the_level(tmp_path):
    towards, tolerance = LEVEL["input"]["level_targets"], LEVEL["tolerance"]
    folder = site(tmp_path, rows("bubble", towards), "level_division = 20")
    solutions = [
        solve_rows(
            folder,
            direction_changes(a, b)
            + rows("bubble", towards, np.subtract(b["bubble_offset_div"], a["bubble_offset_div"])),
        )
        for a, b in consecutive(LEVEL)
    ]
    for solution, (u, v, _, dx, dy) in zip(solutions, LEVEL["printed"]["level_solutions"], strict=True):
        shift, tilt = solution.points["S"].shift_mm, solution.tilts["S"]
        for name, found, printed in (
            ("dx", shift["x"], dx),
            ("dy", shift["y"], dy),
            ("U", -tilt["U"], u),
            ("V", -tilt["V"], v),
        ):
            assert found == pytest.approx(printed, abs=tolerance["level_solutions"][name])
    assert rms(true_errors_mm(solutions)) == pytest.approx(0.58, abs=tolerance["summary"]["level_M_r_mm"])


def test_the_27_adjustments_unreduced(tmp_path):
    folder, tolerance = site(tmp_path, []), LEVEL["tolerance"]
    solutions = [solve_rows(folder, direction_changes(a, b)) for a, b in consecutive(LEVEL)]
    for solution, (_, dx, dy) in zip(solutions, LEVEL["printed"]["unreduced_solutions"], strict=True):
        cases.assert_shifts(solution, {"S": (dx, dy)}, tolerance["unreduced_solutions"])
    assert [each.m0 for each in solutions] == pytest.approx(
        LEVEL["printed"]["unreduced_m0"], abs=tolerance["unreduced_m0"]
    )
    assert rms(true_errors_mm(solutions)) == pytest.approx(1.23, abs=tolerance["summary"]["unreduced_M_r_mm"])


@pytest.mark.parametrize("tilted", EXACT["input"]["cases"], ids=lambda each: str(each["true_UV"]))
@pytest.mark.parametrize("kind", ["bubble", "circle"])
def test_an_exact_tilt_is_found_and_moves_nothing(tmp_path, kind, tilted):
    headings = EXACT["input"]["alidade_directions_deg"]
    readings = (
        tilted["bubble_offset_arcsec"]
        if kind == "bubble"
        else np.array(tilted["clamped_zenith_arcsec"]) - 300_000
    )
    turned = (
        np.subtract(tilted["measured_direction_deg"], EXACT["input"]["true_direction_deg"]) + 180
    ) % 360 - 180
    folder = site(tmp_path, rows(kind, headings), "level_division = 1")
    epoch_rows = rows("direction", MARKS, 3600 * turned) + rows(kind, headings, readings)
    solution = solve_rows(folder, epoch_rows)
    assert list(solution.tilts["S"].values()) == pytest.approx(
        tilted["true_UV"], abs=EXACT["tolerance"]["UV_arcsec"]
    )
    cases.assert_shifts(solution, {}, EXACT["tolerance"]["joint_shift_mm"])
    network, rounded = (
        sheetgen.read_network(folder),
        [row | {"difference": round(row["difference"] / 0.36) * 0.36} for row in epoch_rows],
    )
    if kind == "circle":
        cases.assert_hand_work_agrees(network, cases.epoch_of(network, rounded, folder), scheme="classic")


def test_an_exact_tilt_and_shift_together(tmp_path):
    given = EXACT["input"]["joint"]
    towards = [MARKS[at] for at in given["d_alpha_targets_index"]]
    folder = site(tmp_path, rows("axis-zenith", towards))
    solution = solve_rows(
        folder,
        rows("direction", MARKS, -np.array(given["d_beta"])) + rows("axis-zenith", towards, given["d_alpha"]),
    )
    cases.assert_shifts(
        solution, {"S": given["shift_dx_dy_dz_mm"]}, EXACT["tolerance"]["joint_shift_mm"], "xyh"
    )
    assert list(solution.tilts["S"].values()) == pytest.approx(
        np.subtract(given["UV_second"], given["UV_first"]), abs=EXACT["tolerance"]["joint_UV_arcsec"]
    )


def tilt_from(folder, kind, headings, readings, angles):
    folder = site(folder, rows(kind, headings), "level_division = 1", angles)
    return list(
        solve_rows(folder, rows("direction", MARKS, [0] * 5) + rows(kind, headings, readings))
        .tilts["S"]
        .values()
    )


def test_the_small_examples(tmp_path):
    given, printed = SMALL["input"], SMALL["printed"]
    assert tilt_from(
        tmp_path, "bubble", given["directions_deg"], given["bubble_offset_arcsec"], "deg"
    ) == pytest.approx(printed["level_UV"])
    assert tilt_from(
        tmp_path, "circle", given["directions_deg"], seconds(given["zenith_dms"]), "deg"
    ) == pytest.approx(printed["circle_WUV"][1:])
    assert adjust(sheetgen.read_network(tmp_path)).tilts[0].cracovian[:, [2, 0, 1]] == pytest.approx(
        np.array(printed["circle_cracovian"])
    )
    error = design_rules.levelling_error_arcsec(*given["levelling_error"].values())
    assert error == pytest.approx(
        printed["levelling_error_arcsec"], abs=SMALL["tolerance"]["levelling_error_arcsec"]
    )


def test_uneven_directions_of_tables_one_and_two(tmp_path):
    circle, level = case("tilt-table-1"), case("tilt-table-2")
    readings = np.mean(circle["input"]["readings_cc_by_set_direction_repeat"], axis=(0, 2))
    found = tilt_from(tmp_path, "circle", circle["input"]["directions_gon"], readings, "gon")
    assert found == pytest.approx(circle["printed"]["WUV"][1:], abs=circle["tolerance"]["WUV"])
    found = tilt_from(
        tmp_path,
        "bubble",
        level["input"]["directions_gon"],
        np.mean(level["input"]["set_mean_offsets"], axis=0),
        "gon",
    )
    assert np.negative(found) == pytest.approx(
        level["printed"]["minus_UV"], abs=level["tolerance"]["minus_UV"]
    )


def test_analyse_names_the_steep_sights(tmp_path):
    steep = sheetgen.analyse(sheetgen.read_network(site(tmp_path, []))).steep_sights
    assert [(each["observation"], each["reduced"]) for each in steep] == [
        (f"direction S→{name}", False) for name in MARKS[1:]
    ]
    assert [each["elevation_deg"] for each in steep] == pytest.approx(SITE["elevation_deg"][1:])


def test_too_few_tilt_readings_are_refused(tmp_path):
    network = sheetgen.read_network(site(tmp_path, rows("bubble", [0, 180]), "level_division = 20"))
    assert "cannot determine U S, V S" in cases.refusal_of(sheetgen.analyse, network)


@pytest.mark.parametrize(
    ("kind", "sense", "sign", "printed"),
    [
        ("bubble", "right", 1, {"en": "RIGHT", "pl": "PRAWO"}),
        ("bubble", "left", -1, {"en": "LEFT", "pl": "LEWO"}),
        ("circle", "down", 1, {"en": "DOWN", "pl": "DÓŁ"}),
        ("circle", "up", -1, {"en": "UP", "pl": "GÓRĘ"}),
    ],
)
def test_each_sense_means_what_the_sheet_says(tmp_path, kind, sense, sign, printed):
    """An instrument is tilted in space, with x north, y east and z up."""
    axis = np.array([math.radians(20 / 3600), math.radians(-30 / 3600), 1.0])

    def forward_and_right(heading_deg):
        level = np.array([math.cos(math.radians(heading_deg)), math.sin(math.radians(heading_deg)), 0])
        forward = level - axis * (level @ axis)
        return forward, np.cross(axis, forward)

    north, east = forward_and_right(0)
    turned = []
    for up, turn in zip(np.radians(SITE["elevation_deg"]), SITE["direction_deg"], strict=True):
        sight = np.array([math.cos(math.radians(turn)), math.sin(math.radians(turn)), math.tan(up)])
        turned.append(
            3600 * ((math.degrees(math.atan2(sight @ east, sight @ north)) - turn + 180) % 360 - 180)
        )
    headings = [0, 90, 180, 270]
    # A bubble runs to the higher end of its level.
    rises = [
        right[2] if kind == "bubble" else -forward[2] for forward, right in map(forward_and_right, headings)
    ]
    folder = site(tmp_path, rows(kind, headings), f'level_division = 1\n{kind}_grows = "{sense}"')
    epoch_rows = rows("direction", MARKS, turned) + rows(kind, headings, sign * 3600 * np.degrees(rises))
    solution = solve_rows(folder, epoch_rows)
    cases.assert_shifts(solution, {}, 0.005)
    assert "taken to grow" not in " ".join(solution.notes)
    for lang, word in printed.items():
        forms = cases.pack_for(sheetgen.read_network(folder), lang=lang).forms
        assert word in str([form for form in forms if form.code == "U"])


def test_an_unstated_sense_is_noted_and_a_circle_in_face_two_is_warned_of(tmp_path):
    readings = [row | {"value": 270.001} for row in rows("circle", [0, 90, 180])]
    network = sheetgen.read_network(site(tmp_path, readings))
    assert 'set circle_grows = "up"' in network.notes[0]
    assert "face II" in network.warnings[0]
