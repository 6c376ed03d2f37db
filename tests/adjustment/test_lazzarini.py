"""Levelling and single stations, against Lazzarini (1952)."""

import math
import random
from statistics import stdev

import pytest

import sheetgen
from sheetgen.adjustment import design_rules
from sheetgen.adjustment.marks import replace_mark, with_new_mark
from sheetgen.worksheet.operations import fill
from tests.support import cases
from tests.support.cases import NETWORKS, assert_shifts, case, example, label_of, make_network, solve_rows
from tests.support.survey import Survey, read_csv, sights, write_csv

LEVELLING = case("lazzarini-levelling")
ARCSEC = math.pi / 180 / 3600


def levelling_network(tmp_path, variant):
    folder = cases.copied(NETWORKS / "lazzarini-levelling", tmp_path)
    held = LEVELLING["input"]["stable"][variant]
    write_csv(
        folder / "points.csv",
        [
            row | {"role": "held" if row["id"] in held else "target"}
            for row in read_csv(folder / "points.csv")
        ],
    )
    network = sheetgen.read_network(folder)
    return network, sheetgen.read_epoch(folder / "epoch-1.csv", network)


class TestLevelling:
    @pytest.mark.parametrize("variant", ["III_stable", "III_released"])
    def test_both_variants(self, tmp_path, variant):
        solution = sheetgen.solve(*levelling_network(tmp_path, variant))
        for name, printed in LEVELLING["printed"][variant]["displacement_mm"].items():
            assert solution.points[name].shift_mm == pytest.approx(
                {"h": printed}, abs=LEVELLING["tolerance"][variant]["displacement_mm"]
            )
        exact = LEVELLING["recomputed"][variant]["differences_adjustment"]
        assert (solution.m0, solution.redundancy) == (pytest.approx(exact["mu0_mm"], abs=1e-6), exact["dof"])
        assert solution.points["P9"].error_mm["h"] == pytest.approx(exact["m_P9_mm"], abs=1e-6)
        assert {name: point.root_q["h"] ** 2 for name, point in solution.points.items()} == pytest.approx(
            exact["cofactor"], abs=1e-5
        )

    def test_the_cofactor_of_benchmark_nine(self, tmp_path):
        point = sheetgen.solve(*levelling_network(tmp_path, "III_released")).points["P9"]
        assert point.root_q["h"] ** 2 == pytest.approx(
            LEVELLING["printed"]["III_released"]["cofactor_P9"], abs=0.001
        )

    def test_held_benchmark_three_is_found_to_have_moved(self, tmp_path):
        (moved,) = sheetgen.solve(*levelling_network(tmp_path, "III_stable")).moved_marks
        assert (moved["mark"], moved["shift_mm"]) == ("III", pytest.approx(0.345216, abs=1e-5))

    def test_sheets_for_the_epochs_own_set_ups(self, tmp_path):
        network, epoch = levelling_network(tmp_path, "III_released")
        sheetgen.prepare(network, tmp_path / "pack", epoch=epoch)
        pack = sheetgen.read_pack(tmp_path / "pack")
        written = fill(pack.blanks.values(), cases.key_inputs(pack, epoch, sheetgen.solve(network, epoch)))
        assert written[label_of(pack, "m0")] == pytest.approx(0.029546, abs=3e-4)
        for name, exact in LEVELLING["recomputed"]["III_released"]["differences_adjustment"][
            "displacement_mm"
        ].items():
            assert written[label_of(pack, f"dh {name}", "K")] == pytest.approx(exact, abs=0.005)

    def test_loop_closures_and_pairs_of_benchmarks(self):
        solution, (pack, inputs) = (
            example("lazzarini-levelling")[2],
            cases.example_pack("lazzarini-levelling"),
        )
        written, free_terms = fill(pack.blanks.values(), inputs), LEVELLING["printed"]["free_terms_mm"]
        large, small = solution.loops
        assert [
            abs(large["initial_mm"]),
            abs(large["current_mm"]),
            abs(small["initial_mm"]),
        ] == pytest.approx([abs(free_terms[key]) for key in "dei"])
        assert written[label_of(pack, "Loop 1")] == pytest.approx(large["current_mm"])
        pairs = {"–".join(each["points"]): each for each in solution.benchmark_pairs}
        assert len(pairs) == 15
        assert [pairs[name]["change_mm"] for name in ("I–II", "II–III")] == pytest.approx(
            [-free_terms["a"], -free_terms["b"]]
        )
        assert [name for name, each in pairs.items() if not each["stable"]] == ["I–III", "II–III"]
        assert [name for name in pairs if not written[label_of(pack, f"{name} holds")]] == ["I–III", "II–III"]
        assert sorted(pack.references) == [[name] for name in sorted(["I", "II", "III", "IV", "V", "VI"])]

    @pytest.mark.parametrize(
        ("column", "lengths"),
        [("length", (400, 900, 1600)), ("length", (0.4, 0.9, 1.6)), ("length_km", (0.4, 0.9, 1.6))],
    )
    def test_weights_by_length_which_may_differ_between_epochs(self, tmp_path, column, lengths):
        points = [{"id": "A", "role": "held"}, {"id": "B", "role": "held"}, {"id": "P", "role": "target"}]
        rows = [{"kind": "height", "station": start, "target": "P", "value": 1} for start in "AB"]
        folder = make_network(
            tmp_path, points, [row | {column: lengths[0]} for row in rows], "[sigma]\nheight = 0.5"
        )
        epoch = [
            rows[0] | {"value": 1.001, column: lengths[1]},
            rows[1] | {"station": "P", "target": "B", "value": -1.002, column: lengths[2]},
        ]
        point = solve_rows(folder, epoch).points["P"]
        assert point.shift_mm["h"] == pytest.approx((1 / 1.3 + 2 / 2.0) / (1 / 1.3 + 1 / 2.0))
        assert point.root_q["h"] ** 2 == pytest.approx(1 / (1 / 1.3 + 1 / 2.0))

    def test_a_loop_that_misses_is_named(self, tmp_path):
        folder = cases.copied(NETWORKS / "lazzarini-levelling", tmp_path)
        cases.edit(folder / "epoch-1.csv", "-0.19252", "-0.19452")
        assert any(
            "The loop V–B–IV–V misses" in each
            for each in solve_rows(folder, read_csv(folder / "epoch-1.csv")).warnings
        )


def station(folder, marks, sigma, current_sigma):
    """`marks` gives each one's direction in degrees and distance, and no coordinates."""
    points = [{"id": "S", "role": "auxiliary"}, *({"id": name, "role": "held"} for name in marks)]
    rows = [
        {
            "kind": "direction",
            "station": "S",
            "target": name,
            "value": degrees,
            "length": metres,
            "current_sigma": current_sigma,
        }
        for name, (degrees, metres) in marks.items()
    ]
    return sheetgen.read_network(
        make_network(folder, points, rows, f'angles = "deg"\n[sigma]\ndirection = {sigma}')
    )


def worked(network, changes, folder):
    """The solution, and the sheets' blanks by name. Lazzarini's s is initial minus current."""
    rows = [
        {"kind": "direction", "station": "S", "target": name, "difference": -s} for name, s in changes.items()
    ]
    epoch, pack = cases.epoch_of(network, rows, folder), cases.pack_for(network)
    solution = sheetgen.solve(network, epoch)
    written = fill(pack.blanks.values(), cases.key_inputs(pack, epoch, solution))
    return solution, {pack.blanks[label].name: value for label, value in written.items()}


class TestSingleStations:
    def test_the_stability_of_station_three(self, tmp_path):
        paper = case("lazzarini-station-stability")
        given = paper["input"]
        # Only s enters the test, so the unreadable direction and the unstated distances are invented.
        marks = {each["target"]: ((each["initial_dms"] or [300])[0], 150) for each in given["directions"]}
        network = station(tmp_path, marks, given["mu_initial"], given["mu_current"])
        solution, sheet = worked(
            network, {each["target"]: each["s"] for each in given["directions"]}, tmp_path
        )
        (test,) = solution.stations
        assert solution.m0_expected == pytest.approx(paper["printed"]["m"], abs=paper["tolerance"]["m"])
        assert (test["ratio"], test["mean_error"], test["stable"]) == (
            pytest.approx(paper["recomputed"]["mu0"]),
            pytest.approx(paper["recomputed"]["m_S1"], abs=1e-6),
            True,
        )
        assert [sheet[f"δ {number}"] for number in range(1, 8)] == pytest.approx(
            paper["printed"]["delta"], abs=paper["tolerance"]["delta"]
        )
        assert sheet["μ0 S"] == pytest.approx(paper["recomputed"]["mu0"], abs=0.005)

    def test_the_resection_of_station_twelve(self):
        paper, solution = case("lazzarini-resection"), example("lazzarini-station")[2]
        printed, tolerance = paper["printed"], paper["tolerance"]
        assert_shifts(solution, {"XII": [printed["dx_mm"], printed["dy_mm"]]}, tolerance["dx_mm"])
        assert [each["v"] for each in solution.residuals] == pytest.approx(
            [-v for v in printed["residual"]], abs=tolerance["residual"]
        )
        assert solution.m0 / solution.m0_expected == pytest.approx(
            printed["mu0_after"], abs=tolerance["mu0_after"]
        )
        assert list(solution.points["XII"].error_mm.values()) == pytest.approx(
            paper["recomputed"]["m_dx_dy_mm_a_posteriori"], abs=1e-4
        )
        (test,) = solution.stations
        assert (test["ratio"], test["stable"]) == (
            pytest.approx(printed["mu0_before"], abs=tolerance["mu0_before"]),
            False,
        )
        assert [form.code for form in cases.example_pack("lazzarini-station")[0].forms] == [
            "cover",
            "guide",
            *"RDTVKXZ",
        ]

    def test_the_mark_that_moved(self, tmp_path):
        paper = case("lazzarini-moved-mark")
        given, expected = paper["input"], paper["recomputed"]["with_synthetic_geometry"]
        marks = dict(
            zip(given["targets"], zip(*given["synthetic_geometry"].values(), strict=True), strict=True)
        )
        sigma = given["m_inferred"] / math.sqrt(2)
        solution, sheet = worked(
            station(tmp_path, marks, sigma, sigma), dict(zip(marks, given["s"], strict=True)), tmp_path
        )
        (moved,) = solution.moved_marks
        assert solution.moved == [moved["mark"]] == [paper["printed"]["moved_point"]]
        assert solution.m0 / solution.m0_expected == pytest.approx(
            paper["printed"]["mu0_after"], abs=paper["tolerance"]["mu0_after"]
        )
        assert moved["changes"] == pytest.approx({"direction S→3": expected["angular_shift"]}, abs=0.001)
        assert moved["ratio_without"] == pytest.approx(expected["mu0_leaving_out"]["3"], abs=0.001)
        assert "--exclude 3" in solution.warnings[0]
        # On paper the squares are rounded before they are subtracted.
        assert [sheet[f"μ0′ {number}"] for number in range(1, 6)] == pytest.approx(
            list(expected["mu0_leaving_out"].values()), abs=0.1
        )
        assert sheet["ε 4"] == pytest.approx(
            paper["printed"]["angular_shift"], abs=paper["tolerance"]["angular_shift"]
        )

    def test_a_new_mark_keeps_the_series_going(self, tmp_path, cli):
        points = {
            "S": (0, 0, 0, "auxiliary"),
            "A": (150, 10, 0, "held"),
            "B": (40, 170, 0, "held"),
            "C": (-130, 90, 0, "held"),
            "D": (-60, -140, 0, "held"),
            "E": (90, -110, 0, "held"),
        }
        old = Survey(points, sights("direction", "S", "ABCDE"), {"direction": 2})
        new = Survey(points | {"N": (120, -160, 0, "held")}, sights("direction", "S", "ABCDN"), old.sigma)
        bridge = write_csv(tmp_path / "bridge.csv", new.readings({"S": (3, -2)}, circles={"S": 123.4}))
        outcome = cli(
            "replace-mark",
            old.write(tmp_path / "old"),
            bridge,
            "--lost",
            "E",
            "--new",
            "N",
            "--distance",
            200,
            "-o",
            tmp_path / "new",
        )
        assert outcome.status == 0
        # The later epoch has so few old marks left that it depends on the new one.
        later = [row for row in new.readings({"S": (7, -5)}, circles={"S": 31.0}) if row["target"] in "ACN"]
        assert_shifts(solve_rows(tmp_path / "new", later), {"S": (7, -5)}, 0.01)
        # μ² + m_S², with m_S found by simulation: the scatter of the fictitious direction, less that
        # of its own reading.
        added, noise, values = sheetgen.read_network(tmp_path / "new").observations[-1], random.Random(1), []
        for _ in range(300):
            network = with_new_mark(
                sheetgen.read_network(old.write(tmp_path / "old", old.readings(noise=noise))), "N"
            )
            epoch = cases.epoch_of(network, new.readings(noise=noise), tmp_path)
            values.append(1e4 * replace_mark(network, epoch, "E", "N", 200).observations[-1].value)
        assert (added.current_sigma, added.sigma) == (2, pytest.approx(stdev(values), rel=0.1))


class TestAccuracyTables:
    PAPER = case("lazzarini-accuracy-tables")

    @pytest.fixture
    def sights_of(self, tmp_path):
        """What `analyse` says of a sight of each length, whose difference has the tables' error of 0.5″."""
        marks = {
            f"M{metres}": (rank * 40, metres) for rank, metres in enumerate(self.PAPER["input"]["sight_m"])
        }
        station(tmp_path, marks, 0.5 / math.sqrt(2), 0.5 / math.sqrt(2))

        def analysed(largest_shift_mm=10):
            settings = f'angles = "deg"\nlargest_shift = {largest_shift_mm}\n'
            settings += f"[sigma]\ndirection = {0.5 / math.sqrt(2)}"
            (tmp_path / "network.toml").write_text(settings)
            return sheetgen.analyse(sheetgen.read_network(tmp_path)).observations

        return analysed

    def test_transverse_errors(self, sights_of):
        found = [each["transverse_mm"] for each in sights_of()]
        assert found == pytest.approx(
            self.PAPER["printed"]["table1_mm"], abs=self.PAPER["tolerance"]["table1_mm"]
        )
        for error_mm, row in zip(found, self.PAPER["printed"]["table2_mm"], strict=True):
            for k, printed in zip(self.PAPER["input"]["k"], row, strict=True):
                assert printed is None or error_mm * math.hypot(1, k) == pytest.approx(
                    printed, abs=self.PAPER["tolerance"]["table2_mm"]
                )

    def test_allowed_errors_of_length(self, sights_of):
        for metres, row in zip(
            self.PAPER["input"]["sight_m"], self.PAPER["printed"]["table3_m"], strict=True
        ):
            for seconds, printed in zip(self.PAPER["input"]["shift_arcsec"], row, strict=True):
                found = design_rules.allowed_length_error_m(metres, 0.5 * ARCSEC, seconds * ARCSEC)
                assert printed is None or found == pytest.approx(
                    printed, abs=self.PAPER["tolerance"]["table3_m"]
                )
        assert sights_of(1000 * 200 * 30 * ARCSEC)[3]["allowed_length_error_m"] == pytest.approx(
            1.0, abs=0.001
        )

    def test_a_point_cut_at_right_angles_has_the_tables_error(self, tmp_path):
        points = {
            "T": (0, 0, 0, "target"),
            "A": (-100, 0, 0, "held"),
            "B": (0, -300, 0, "held"),
            "F": (900, 900, 0, "held"),
        }
        plan = sights("angle", "AB", "T", backsight="F")
        point = sheetgen.analyse(
            sheetgen.read_network(Survey(points, plan, {"angle": 0.5 / 0.324 / math.sqrt(2)}).write(tmp_path))
        ).points["T"]
        assert (point["my"], point["mx"]) == pytest.approx(
            [self.PAPER["printed"]["table1_mm"][at] for at in (1, 5)], abs=0.005
        )
