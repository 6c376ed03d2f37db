"""Networks of directions and angles, against the paper and an independent solution."""

import math
import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sheetgen
from sheetgen.adjustment.chain import _solve_group, adjust
from sheetgen.worksheet.operations import fill
from tests.support import cases
from tests.support.cases import DAM, JANUSZ, assert_shifts, case, example, example_pack, shifts, solve_rows
from tests.support.survey import Survey, read_csv, write_csv

PAPER = case("janusz-example")
TOLERANCE = PAPER["tolerance"]
# (observation, unknown), counted from 0
MISPRINTS_IN_T = [(9, 2), (10, 0)]


def test_the_printed_equations_give_the_printed_cracovian():
    design = np.array(PAPER["printed"]["A"])
    group = _solve_group(design, np.ones(20), list(range(20)), list(range(11)), np.zeros((11, 0)))
    gaps = np.abs(group.cracovian - PAPER["printed"]["T"])
    wide = gaps > TOLERANCE["T from printed A, against printed T (two misprints aside)"]
    assert [tuple(at) for at in np.argwhere(wide)] == MISPRINTS_IN_T


def test_our_equations_are_the_printed_ones():
    equations = adjust(example("janusz-example")[0]).equations
    names = [str(each).replace("dω", "dz").replace(" ", "") for each in equations.unknowns]
    ours = equations.design[:20, [names.index(name) for name in PAPER["printed"]["unknowns"]]]
    # The coordinates were fitted to the printed coefficients to within 0.05, and those have two decimals.
    assert ours == pytest.approx(np.array(PAPER["printed"]["A"]), abs=0.055)


@pytest.mark.parametrize("datum", PAPER["recomputed"]["displacements"])
def test_every_pair_and_the_stable_set(datum):
    network, epoch, _ = example("janusz-example")
    solution = sheetgen.solve(network, epoch, datum=datum.split(","))
    assert_shifts(
        solution,
        PAPER["recomputed"]["displacements"][datum],
        TOLERANCE["displacements against recomputed, mm"],
    )
    for name, roots in PAPER["recomputed"]["sqrt_q"][datum].items():
        point = solution.points[name]
        assert list(point.root_q.values()) == pytest.approx(roots, abs=TOLERANCE["sqrt_q against recomputed"])
        assert point.error_mm["x"] == pytest.approx(solution.m0 * point.root_q["x"])
    for name, printed in PAPER["printed"]["displacements"].get(datum, {}).items():
        assert shifts(solution)[name] == pytest.approx(
            printed, abs=TOLERANCE["displacements against printed, mm"]
        )


@pytest.mark.parametrize("scheme", ["classic", "compact"])
def test_the_sheet_and_the_root_q_table_of_every_pair(scheme):
    pack, inputs = example_pack("janusz-example", scheme=scheme)
    written = fill(pack.blanks.values(), inputs)
    sheets = [form for form in pack.forms if form.is_reference]
    assert len(sheets) == 10
    pages = next(form for form in pack.forms if form.id == "roots").pages
    roots = {}
    for table in (table for page in pages for table in page.tables if table.headings[0] == "Point"):
        for point, *entries in (row.cells for row in table.rows):
            roots.setdefault(point, []).extend(entry.value for entry in entries)
    for rank, (form, pair) in enumerate(zip(sheets, pack.references, strict=True)):
        for name, wanted in PAPER["recomputed"]["displacements"][",".join(pair)].items():
            printed = roots[name][2 * rank : 2 * rank + 2]
            assert printed == pytest.approx(PAPER["recomputed"]["sqrt_q"][",".join(pair)][name], abs=0.002)
            if name not in pair:
                found = [written[cases.label_of(pack, f"d{axis}′ {name}", form.code)] for axis in "xy"]
                assert found == pytest.approx(wanted, abs=0.05)


def test_point_four_moved():
    solution = example("janusz-example")[2]
    assert (solution.stable, solution.moved) == (PAPER["printed"]["stable"], PAPER["printed"]["moved"])
    assert solution.datum == solution.pair_rule["stable"] == solution.stable
    assert solution.m0 == pytest.approx(PAPER["recomputed"]["m0"], abs=1e-4)
    assert solution.redundancy == PAPER["recomputed"]["redundancy"]
    assert solution.warnings == []


def test_the_dam():
    expected, solution = case("dam-65"), example("dam-65")[2]
    assert (solution.stable, solution.moved) == (expected["stable"], expected["moved"])
    assert len(solution.points) == 65
    assert_shifts(solution, expected["two_order_solution_on_stable_points_mm"], expected["tolerance_mm"])


def test_one_order_differs_from_two_by_about_what_the_method_says():
    network, epoch, two = example("dam-65")
    one = sheetgen.solve(network, epoch, simultaneous=True)
    assert (one.orders, one.redundancy, one.stable) == (1, 260 - 145 + 4, two.stable)
    assert 0.3 < np.abs(np.array([*shifts(one).values()]) - [*shifts(two).values()]).max() < 0.7


SURVEY = Survey.of(JANUSZ, {"direction": 0.8, "angle": 1.2})
PLANTED = {"4": (-1.0, -3.5), "6": (-6.5, -3.0), "7": (-5.5, 0.1), "8": (-1.0, 3.4)}
SETTINGS = st.one_of(st.floats(0, 399.99999), st.sampled_from([399.9999, 0.0001, 200.0]))


@given(st.permutations("12345"), st.sampled_from(["classic", "compact"]))
def test_the_working_pair_does_not_matter(janusz, order, scheme):
    settings = (JANUSZ / "network.toml").read_text().replace('["3", "4"]', f'["{order[0]}", "{order[1]}"]')
    (janusz / "network.toml").write_text(settings)
    network = sheetgen.read_network(janusz)
    epoch = sheetgen.read_epoch(janusz / "epoch-1.csv", network)
    solution, pack = sheetgen.solve(network, epoch), cases.pack_for(network, scheme=scheme)
    assert_shifts(solution, PAPER["recomputed"]["displacements"]["1,2,3,5"], 0.005)
    assert pack.working == list(order[:2])
    assert (
        cases.result_gap_mm(
            pack, fill(pack.blanks.values(), cases.key_inputs(pack, epoch, solution)), solution
        )
        < 0.05
    )


@given(st.lists(SETTINGS, min_size=10, max_size=10), st.integers(0, 3))
def test_the_setting_of_the_circle_does_not_matter(tmp_path, readings, sight):
    """Each number is what one of the station's sights reads, so that some readings straddle zero."""
    at_zero = {each["station"]: float(each["value"]) for each in SURVEY.readings()[sight:20:4]}
    before, after = (
        {name: reading - at_zero[name] for name, reading in zip("12345", half, strict=True)}
        for half in (readings[:5], readings[5:])
    )
    network = sheetgen.read_network(SURVEY.write(tmp_path, SURVEY.readings(circles=before, decimals=6)))
    epoch = cases.epoch_of(network, SURVEY.readings(PLANTED, circles=after, decimals=6), tmp_path)
    solution, pack = sheetgen.solve(network, epoch), cases.pack_for(network, pairs="best:3")
    assert_shifts(solution, PLANTED, 0.01)
    assert (
        cases.result_gap_mm(
            pack, fill(pack.blanks.values(), cases.key_inputs(pack, epoch, solution)), solution
        )
        < 0.05
    )


@given(st.randoms(use_true_random=True))
def test_the_order_of_rows_does_not_matter(janusz, chance):
    for name in ("points.csv", "baseline.csv", "epoch-1.csv"):
        rows = read_csv(JANUSZ / name)
        write_csv(janusz / name, chance.sample(rows, len(rows)))
    solution = solve_rows(janusz, read_csv(janusz / "epoch-1.csv"))
    assert_shifts(solution, shifts(example("janusz-example")[2]), 1e-8)
    assert solution.m0 == pytest.approx(PAPER["recomputed"]["m0"], abs=1e-4)


@given(st.floats(-50, 50), st.floats(-50, 50), st.floats(-1e-4, 1e-4))
def test_a_rigid_motion_of_everything_gives_zero(tmp_path, north_mm, east_mm, turn_rad):
    turn = complex(math.cos(turn_rad), math.sin(turn_rad)) - 1
    moved = {
        name: complex(north_mm, east_mm) + 1000 * turn * complex(*point[:2])
        for name, point in SURVEY.points.items()
    }
    solution = solve_rows(
        SURVEY.write(tmp_path), SURVEY.readings({name: (z.real, z.imag) for name, z in moved.items()})
    )
    assert_shifts(solution, {}, 1e-4)
    assert solution.stable == list("12345")


@pytest.mark.parametrize("axes", ["ne", "en", "sw", "ws", "es", "se", "wn", "nw"])
def test_shifts_are_in_the_users_own_axes(tmp_path, axes):
    def turned(north, east):
        return [{"n": north, "s": -north, "e": east, "w": -east}[letter] for letter in axes]

    folder = Survey(SURVEY.points, SURVEY.plan, SURVEY.sigma, f'axes = "{axes}"').write(tmp_path)
    points = [
        dict(zip(("id", "x", "y", "role"), (name, *turned(*point[:2]), point[3]), strict=True))
        for name, point in SURVEY.points.items()
    ]
    write_csv(folder / "points.csv", points)
    solution = solve_rows(folder, SURVEY.readings(PLANTED))
    assert_shifts(solution, {name: turned(*shift) for name, shift in PLANTED.items()}, 0.01)
    assert solution.points["6"].plan_mm == pytest.approx(PLANTED["6"], abs=0.01)


def test_targets_tied_to_each_other_form_one_group(tmp_path):
    ties = [{"kind": "direction", "station": "7", "target": target} for target in "4568"]
    survey = Survey(SURVEY.points, SURVEY.plan + ties, SURVEY.sigma)
    network = sheetgen.read_network(survey.write(tmp_path, survey.readings(decimals=6)))
    assert len(adjust(network).second) == 1
    assert_shifts(solve_rows(tmp_path, survey.readings(PLANTED)), PLANTED, 0.01)
    epoch = cases.epoch_of(network, survey.readings(PLANTED, random.Random(1), decimals=5), tmp_path)
    cases.assert_hand_work_agrees(network, epoch)


class TestUndeterminable:
    def test_a_target_with_one_sight(self, janusz):
        cases.edit(janusz / "baseline.csv", "direction,5,8,\n", "")
        message = cases.refusal_of(sheetgen.analyse, sheetgen.read_network(janusz))
        assert "points.csv, line 9: the observations cannot determine point 8." in message

    def test_a_loose_fixed_point_is_named_alone(self, janusz):
        cases.edit(janusz / "points.csv", "6,238.1", "9,600,300,fixed\n6,238.1")
        cases.edit(janusz / "baseline.csv", "direction,1,2,\n", "direction,1,2,\ndirection,1,9,\n")
        assert "determine point 9." in cases.refusal_of(sheetgen.analyse, sheetgen.read_network(janusz))

    def test_a_point_that_nothing_sights(self, janusz):
        cases.edit(janusz / "points.csv", "6,238.1", "9,600,300,target\n6,238.1")
        assert "determine point 9." in cases.refusal_of(sheetgen.analyse, sheetgen.read_network(janusz))

    @pytest.mark.parametrize("position", ["321.3,210.7", "321.301,210.7"])
    def test_a_target_in_line_with_its_stations(self, janusz, position):
        cases.edit(janusz / "points.csv", "237.6,342.8", position)
        assert "determine point 8." in cases.refusal_of(sheetgen.analyse, sheetgen.read_network(janusz))

    def test_a_station_on_the_danger_circle(self, tmp_path):
        points = {
            "S": (-100, 0, 0, "auxiliary"),
            "A": (0, 100, 0, "held"),
            "B": (100, 0, 0, "held"),
            "C": (0, -100, 0, "held"),
        }
        plan = [{"kind": "direction", "station": "S", "target": mark} for mark in "ABC"]
        network = sheetgen.read_network(Survey(points, plan, {"direction": 2}).write(tmp_path))
        assert "determine point S." in cases.refusal_of(sheetgen.analyse, network)

    def test_too_few_fixed_points(self, tmp_path):
        folder = cases.copied(DAM, tmp_path)
        text = (folder / "points.csv").read_text().replace("fixed", "auxiliary", 11)
        (folder / "points.csv").write_text(text)
        assert "fixed points (F12) are too few" in cases.refusal_of(
            sheetgen.analyse, sheetgen.read_network(folder)
        )


@pytest.mark.parametrize("sigma", [1e-2, 1e-4, 1e-5, 1e-6, 1e-7, 1e-9])
def test_a_very_small_sigma_gives_the_true_shifts_or_a_refusal(tmp_path, sigma):
    folder = cases.copied(JANUSZ, tmp_path)
    rows = read_csv(folder / "baseline.csv")
    write_csv(folder / "baseline.csv", [row | {"sigma": "" if at else sigma} for at, row in enumerate(rows)])
    # Turning the circle at every station moves nothing, whatever the weights.
    turned = [row | {"difference": 100 * (row["kind"] == "direction")} for row in rows]
    try:
        solution = solve_rows(folder, turned, datum=["1", "2"])
    except sheetgen.InputError as error:
        assert sigma < 1e-4 and "too far apart" in str(error)
    else:
        assert_shifts(solution, dict.fromkeys(solution.points, (0, 0)), 0.005)
