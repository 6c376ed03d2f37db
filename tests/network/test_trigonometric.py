"""Trigonometric levelling, against Makowska (1990) and exact rays over a sphere."""

import math

import pytest

import sheetgen
from sheetgen.network import trigonometric
from sheetgen.worksheet.operations import fill
from tests.support import cases
from tests.support.cases import NETWORKS, case, make_network, solve_rows
from tests.support.survey import read_csv

PAPER = case("makowska")
GIVEN, PRINTED, EXACT, TOLERANCE = (PAPER[key] for key in ("input", "printed", "recomputed", "tolerance"))
CC, CC_PER_ARCSEC = math.pi / 2e6, 1 / 0.324
TENTH_MM_IN_M = 1e-4


def one_side(folder, row, heights_m=(1400, 1500)):
    points = [
        {"id": "A", "h": heights_m[0], "role": "held"},
        {"id": "B", "h": heights_m[1], "role": "target"},
    ]
    row = {"kind": "reciprocal", "station": "A", "target": "B"} | row
    return sheetgen.read_network(
        make_network(folder, points, [row], 'angles = "gon"\n[sigma]\nzenith = 3\nslope = 1')
    ), row


def on_the_sheet(network, row, folder):
    epoch, pack = cases.epoch_of(network, [row], folder), cases.pack_for(network)
    return fill(pack.blanks.values(), cases.key_inputs(pack, epoch, sheetgen.solve(network, epoch)))[
        cases.label_of(pack, "ΔH 1")
    ]


@pytest.mark.parametrize(
    ("ray", "truth"), list(zip(GIVEN["synthetic_sphere"], EXACT["synthetic_sphere"], strict=True))
)
def test_reciprocal_rays_over_a_sphere(tmp_path, ray, truth):
    columns = {
        "slope": ray["s_m"],
        "zenith": ray["z_ij_gon"],
        "zenith_back": ray["z_ji_gon"],
        "refraction": ray["k_ij"],
        "refraction_back": ray["k_ji"],
    }
    columns |= {
        "deflection": ray["eps_i_arcsec"] * CC_PER_ARCSEC,
        "deflection_back": ray["eps_j_arcsec"] * CC_PER_ARCSEC,
    }
    network, row = one_side(tmp_path, columns)
    assert network.observations[0].value == pytest.approx(truth["true_dHe_m"], abs=TENTH_MM_IN_M)
    assert on_the_sheet(network, row, tmp_path) == pytest.approx(truth["true_dHe_m"], abs=TENTH_MM_IN_M)


def test_rays_from_the_middle(tmp_path):
    ray = GIVEN["synthetic_middle"]
    columns = {
        "kind": "middle",
        "slope": ray["s_f_m"],
        "zenith": ray["z_f_gon"],
        "refraction": ray["k_f"],
        "deflection": ray["eps_arcsec"] * CC_PER_ARCSEC,
    }
    network, row = one_side(
        tmp_path,
        columns | {"slope_back": ray["s_b_m"], "zenith_back": ray["z_b_gon"], "refraction_back": ray["k_b"]},
    )
    assert network.observations[0].value == pytest.approx(
        EXACT["synthetic_middle"]["true_m"], abs=TOLERANCE["eq18_vs_sphere_m"]
    )
    assert on_the_sheet(network, row, tmp_path) == pytest.approx(
        EXACT["synthetic_middle"]["true_m"], abs=TENTH_MM_IN_M
    )


def test_refraction_from_the_dispersion_angle(tmp_path):
    assert pytest.approx(EXACT["dispersion_V"], abs=0.001) == trigonometric.DISPERSION_FACTOR
    assert (
        pytest.approx(PRINTED["dispersion_V"], abs=TOLERANCE["dispersion_V"])
        == trigonometric.DISPERSION_FACTOR
    )
    ray, truth = GIVEN["synthetic_sphere"][2], EXACT["synthetic_sphere"][2]
    angles_cc = [
        k * ray["s_m"] / (2 * 6_371_000) / EXACT["dispersion_V"] / CC for k in (ray["k_ij"], ray["k_ji"])
    ]
    columns = {
        "slope": ray["s_m"],
        "zenith": ray["z_ij_gon"],
        "zenith_back": ray["z_ji_gon"],
        "dispersion": angles_cc[0],
        "dispersion_back": angles_cc[1],
    }
    network, row = one_side(tmp_path, columns)
    assert network.observations[0].value == pytest.approx(truth["true_dHe_m"], abs=TENTH_MM_IN_M)
    assert on_the_sheet(network, row, tmp_path) == pytest.approx(truth["true_dHe_m"], abs=TENTH_MM_IN_M)


def test_the_normal_correction(tmp_path):
    found = trigonometric.normal_correction_m(*GIVEN["synthetic_normal_correction"].values())
    assert found == pytest.approx(
        EXACT["synthetic_normal_correction"]["true_m"], abs=TOLERANCE["normal_correction_vs_geopotential_m"]
    )
    # GRS80's defining values at the equator and the pole.
    assert [trigonometric.normal_gravity_mgal(latitude) for latitude in (0, 90)] == pytest.approx(
        [978032.677, 983218.637], abs=0.001
    )
    side = {"slope": 400, "zenith": 80, "zenith_back": 120}
    plain = one_side(tmp_path, side)[0].observations[0].value
    corrected = (
        one_side(tmp_path, side | {"latitude": 49, "latitude_back": 49, "anomaly": 100})[0]
        .observations[0]
        .value
    )
    assert corrected - plain == pytest.approx(100 * plain / 980_760, abs=1e-5)


def test_the_error_budget_tables(tmp_path):
    for rank, zenith in enumerate(GIVEN["z_gon"]):
        for column, slope_m in enumerate(GIVEN["s_m"]):
            network, _ = one_side(tmp_path, {"slope": slope_m, "zenith": zenith, "zenith_back": 200 - zenith})
            (side,) = sheetgen.analyse(network).trigonometric["sides"]
            assert network.observations[0].sigma == pytest.approx(side["total_mm"])
            found = {
                "table1": side["zenith_mm"],
                "table3": side["refraction_mm"],
                "table4": side["total_mm"] * math.sqrt(1000 / slope_m),
            }
            for table, value in found.items():
                printed = PRINTED[table][rank][column]
                assert printed is None or value == pytest.approx(printed, abs=TOLERANCE[table])
        for error_mm, printed in zip(GIVEN["m_s_mm"], PRINTED["table2"][rank], strict=True):
            assert printed is None or side["distance_mm"] * error_mm == pytest.approx(
                printed, abs=TOLERANCE["table2"]
            )


@pytest.mark.parametrize("line", EXACT["optimal_side"])
def test_the_best_side(line):
    found = trigonometric.best_side_m(line["H_m"], line["n"], 3 * CC, 1, 0.1)
    assert found == (pytest.approx(line["root_s_m"], abs=0.01) if line["feasible"] else None)


def test_sides_enter_a_levelling_network_with_their_own_weights():
    network, _, solution = cases.example("mountain-levelling")
    assert network.observations[0].sigma == pytest.approx(0.15 * math.sqrt(4))
    assert 0.8 < network.observations[2].sigma < 1.2  # Makowska's table 1, for 300 m
    for row in read_csv(NETWORKS / "mountain-levelling" / "planted-shifts.csv"):
        point = solution.points[row["id"]]
        assert point.shift_mm["h"] == pytest.approx(float(row["dh"]), abs=point.band_mm["h"])


def test_sets_that_disagree_are_named(tmp_path):
    folder = cases.copied(NETWORKS / "mountain-levelling", tmp_path)
    rows = read_csv(folder / "epoch-1.csv")
    rows[3]["zenith"] = float(rows[2]["zenith"]) + 0.0015
    assert any(
        "sets of zenith of reciprocal B1→S1 differ by" in each for each in solve_rows(folder, rows).warnings
    )


def test_a_site_constant_cannot_pass_for_a_movement(tmp_path):
    network, row = one_side(tmp_path, {"slope": 400, "zenith": 80, "zenith_back": 120, "deflection": 60})
    assert solve_rows(tmp_path, [row | {"deflection": ""}]).points["B"].shift_mm["h"] == pytest.approx(
        0, abs=1e-6
    )
    assert "Give it in the baseline only" in cases.refusal_of(
        solve_rows, tmp_path, [row | {"deflection": 50}]
    )
    assert network.observations[0].raw["deflection"] == 60
