"""Whatever a table holds is used, or named as unused. The readings come from exact geometry."""

import json
import math
import random

import pytest
from openpyxl import Workbook

import sheetgen
from sheetgen.files.conditions import read_conditions
from tests.support import cases
from tests.support.cases import DATA, assert_shifts, edit, make_network, refusal_of, solve_rows

PLACES = {
    "A": (0, 0, 100),
    "B": (10, 120, 103),
    "C": (130, 110, 98),
    "D": (120, -15, 105),
    "T": (60, 40, 110),
    "U": (75, 70, 92),
}
POINTS = [
    {"id": name, "role": "target" if name in "TU" else "fixed", "x": x, "y": y, "h": h}
    for name, (x, y, h) in PLACES.items()
]
SPATIAL = ("direction", "zenith", "slope")
SIGMA = "\n[sigma]\ndirection = 1\nzenith = 1\nslope = 0.5\nheight = 0.2\n"
MOVED_T = {"T": (3, -2, 0)}


def survey(kinds=SPATIAL, shifts_mm=None, prism_at_u_m=0.0, stations="ABCD", targets="ABCDTU"):
    """In decimal degrees and metres."""
    rows = []
    for station in stations:
        for target in targets.replace(station, ""):
            shift = (shifts_mm or {}).get(target, (0, 0, 0))
            x, y, h = (
                b + mm / 1000 - a for a, b, mm in zip(PLACES[station], PLACES[target], shift, strict=True)
            )
            h += prism_at_u_m if target == "U" else 0
            readings = {
                "direction": math.degrees(math.atan2(y, x)) % 360,
                "zenith": math.degrees(math.atan2(math.hypot(x, y), h)),
                "slope": math.hypot(x, y, h),
            }
            rows += [
                {"kind": kind, "station": station, "target": target, "value": readings[kind]}
                for kind in kinds
            ]
    return rows


def with_prism(rows, heading, at_u, elsewhere=0):
    return [row | {heading: at_u if row["target"] == "U" else elsewhere} for row in rows]


def as_differences(before, after):
    return [
        {key: cell for key, cell in now.items() if key != "value"}
        | {"difference": (now["value"] - then["value"]) * (1000 if now["kind"] == "slope" else 3600)}
        for then, now in zip(before, after, strict=True)
    ]


def packed(rows, heading="value"):
    written = []
    for row in map(dict, rows):
        value = row.pop("value")
        minutes, thousandths = divmod(round(value * 3_600_000), 60_000)
        angle = f"{minutes // 60}.{minutes % 60:02}{thousandths:05}"
        written.append(row | {heading: value if row["kind"] == "slope" else angle})
    return written


def site(folder, baseline, angles="deg", points=POINTS):
    return make_network(folder, points, baseline, f'angles = "{angles}"{SIGMA}')


def read(folder, rows):
    return cases.epoch_of(sheetgen.read_network(folder), rows, folder)


class TestColumns:
    @pytest.mark.parametrize(
        ("heading", "height"),
        [
            *((each, 0.02) for each in ("prism_height", "Rod Ht", "Height of target (m)", "h_prism_m")),
            *((each, 0.02) for each in ("Wys. lustra", "wysokość pryzmatu [m]", "h sygnału")),
            *((each, -0.02) for each in ("inst_height", "Instr. Ht.", "wys. instrumentu", "hi_m")),
            ("prism height [mm]", 20),
        ],
    )
    def test_the_usual_spellings_of_heights_are_used(self, tmp_path, heading, height):
        rows = with_prism(survey(shifts_mm=MOVED_T, prism_at_u_m=0.02), heading, height)
        solution = solve_rows(site(tmp_path, survey()), rows)
        assert_shifts(solution, MOVED_T, 0.005, "xyh")
        assert "not used" not in " ".join(solution.warnings)
        assert "its sheets have no blank" in " ".join(solution.warnings)

    def test_a_second_column_of_heights_gives_way_and_is_named(self, tmp_path):
        rows = with_prism(with_prism(survey(prism_at_u_m=0.02), "prism_height", 0.5), "ht", 0.02)
        solution = solve_rows(site(tmp_path, survey()), rows)
        assert_shifts(solution, {}, 0.005, "xyh")
        assert "'prism_height' holds numbers, and is not used" in " ".join(solution.warnings)

    @pytest.mark.parametrize(
        ("heading", "cell", "where"),
        [
            ("adapter", 0.02, "warnings"),
            ("constant", "-34 mm", "warnings"),
            ("second reading", "57-32-28.4", "warnings"),
            ("temperature", 21.5, "warnings"),
            ("date", "2026-03-01", "notes"),
            ("Lp.", 7, "notes"),
            ("correction", 0.0, "notes"),
        ],
    )
    def test_any_other_column_of_numbers_is_named(self, tmp_path, heading, cell, where):
        rows = [row | {heading: cell, "weather": "fine"} for row in survey()]
        network = sheetgen.read_network(site(tmp_path, rows))
        for source in (network, read(tmp_path, rows)):
            (remark,) = [*source.warnings, *source.notes]
            assert f"{heading!r} holds numbers" in remark
            assert getattr(source, where) == (remark,)

    def test_a_workbooks_unnamed_column_and_other_worksheet_are_named(self, tmp_path):
        book = Workbook()
        book.active.append(["kind", "station", "target", "value"])
        for row in survey():
            book.active.append([*row.values(), 0.02])
        book.create_sheet("heights").append(["U", 0.02])
        book.save(tmp_path / "epoch.xlsx")
        network = sheetgen.read_network(site(tmp_path, survey()))
        epoch = sheetgen.read_epoch(tmp_path / "epoch.xlsx", network)
        assert "the unnamed column 5 holds numbers" in epoch.warnings[0]
        assert "not 'heights'" in epoch.notes[0]

    def test_columns_of_points_and_conditions_are_named(self, tmp_path):
        points = [point | {"prism height": 0.1, "chainage": 12.5} for point in POINTS]
        network = sheetgen.read_network(site(tmp_path, survey(), points=points))
        assert "'prism height'" in network.warnings[0]
        assert "'chainage'" in network.notes[0]
        (tmp_path / "conditions.csv").write_text("epoch,water_level,rain\none,101.5,3.5\n")
        remarks = []
        read_conditions(tmp_path / "conditions.csv", ["one"], remarks)
        assert "'rain' holds numbers" in remarks[0]

    @pytest.mark.parametrize("column", ["refraction", "slope", "heading", "current_sigma"])
    def test_a_known_column_on_the_wrong_row_is_named(self, tmp_path, column):
        rows = survey()
        rows[1][column] = 0.13
        (warning,) = read(site(tmp_path, survey()), rows).warnings
        assert f"the {column} is not used on the zenith rows at line 3" in warning

    def test_a_sigma_that_changes_between_sets_is_named(self, tmp_path):
        rows = [row | {"set": count, "sigma": count} for count in (1, 2) for row in survey()]
        assert "Sets count equally" in read(site(tmp_path, survey()), rows).warnings[0]

    def test_a_refusal_shows_what_was_remarked_before_it(self, tmp_path):
        rows = [row | {"valeu": row.pop("value")} for row in survey()]
        assert "Did you mean 'value'?" in refusal_of(read, site(tmp_path, survey()), rows)
        rows = with_prism(survey(prism_at_u_m=2.0), "staff", 2.0)
        for message in (refusal_of(solve_rows, tmp_path, rows), refusal_of(read, site(tmp_path, rows), rows)):
            assert message.splitlines()[-1].startswith("WARNING: ")
            assert "'staff' holds numbers" in message


class TestHeights:
    def test_a_change_beside_a_difference_is_taken_off_on_paper_too(self, tmp_path):
        before = with_prism(survey(prism_at_u_m=0.1), "target_height", 0.1)
        after = with_prism(survey(shifts_mm=MOVED_T, prism_at_u_m=0.108), "target_height", 0.108)
        rows = as_differences(before, after)
        solution = solve_rows(site(tmp_path, before), rows)
        assert_shifts(solution, MOVED_T, 0.005, "xyh")
        assert "heights of A→U, B→U, C→U, D→U are not the baseline's" in " ".join(solution.warnings)
        cases.assert_hand_work_agrees(sheetgen.read_network(tmp_path), read(tmp_path, rows), pairs="best:1")

    def test_beside_a_difference_they_need_the_baselines(self, tmp_path):
        rows = with_prism(as_differences(survey(), survey(shifts_mm=MOVED_T)), "target_height", 0.1)
        solution = solve_rows(site(tmp_path, survey()), rows)
        assert_shifts(solution, MOVED_T, 0.005, "xyh")
        assert "not used where the baseline omits them" in " ".join(solution.warnings)

    @pytest.mark.parametrize("kind", ["direction", "distance", "height", "reciprocal", "axis-zenith"])
    def test_they_are_used_or_warned_of_on_any_row(self, tmp_path, kind):
        row = {"kind": kind, "station": "A", "target": "U", "value": 8.0, "target_height": 0.02}
        warnings = read(site(tmp_path, survey()), [*survey(("slope",)), row]).warnings
        assert len(warnings) == (0 if kind == "axis-zenith" else 1)
        assert all(f"target_height is not used on the {kind} rows" in each for each in warnings)


class TestPackedAngles:
    @pytest.mark.parametrize("kinds", [("direction",), SPATIAL])
    @pytest.mark.parametrize("points", [POINTS, [{"id": p["id"], "role": p["role"]} for p in POINTS]])
    def test_they_are_refused_in_a_baseline(self, tmp_path, kinds, points):
        message = refusal_of(sheetgen.read_network, site(tmp_path, packed(survey(kinds)), points=points))
        assert "run together" in message
        assert 'angles = "ddd.mmss"' in message

    def test_they_are_refused_in_an_epoch(self, tmp_path):
        rows = packed(survey(("direction",), stations="A"))
        assert "fit the baseline better" in refusal_of(read, site(tmp_path, survey()), rows)

    @pytest.mark.parametrize(
        ("angles", "heading"), [("ddd.mmss", "value"), ("DD.MMSS", "value"), ("deg", "value [ddd.mmss]")]
    )
    def test_declared_they_give_the_true_shift(self, tmp_path, angles, heading):
        folder = site(tmp_path, packed(survey(), heading), angles)
        assert_shifts(solve_rows(folder, packed(survey(shifts_mm=MOVED_T), heading)), MOVED_T, 0.005, "xyh")

    def test_decimals_in_a_packed_network_are_refused_unless_declared(self, tmp_path):
        folder, rows = site(tmp_path, packed(survey()), "ddd.mmss"), survey(shifts_mm=MOVED_T)
        assert "impossible part" in refusal_of(read, folder, rows)
        rows = [row | {"value [decimal]": row.pop("value")} for row in rows]
        assert_shifts(solve_rows(folder, rows), MOVED_T, 0.005, "xyh")

    def test_decimal_degrees_that_only_look_packed_pass(self, tmp_path):
        chance = random.Random(1)
        angles = [float(f"{20 * n}.{3 * n:02}{chance.randrange(1000, 5999)}") for n in range(16)]
        points, rows = [{"id": "S", "role": "auxiliary", "x": 0, "y": 0}], []
        for n, angle in enumerate(angles):
            x, y = 100 * math.cos(math.radians(angle)), 100 * math.sin(math.radians(angle))
            points.append({"id": f"P{n}", "role": "held", "x": round(x, 1), "y": round(y, 1)})
            rows.append({"kind": "direction", "station": "S", "target": f"P{n}", "value": angle})
        assert sheetgen.read_network(site(tmp_path, rows, points=points)).warnings == ()
        assert read(tmp_path, rows).warnings == ()


SECTIONS = ("A,B", "B,C", "C,A", "A,T", "T,B")


def levelled(folder, heading, cells):
    rows = [{"kind": "height", "station": each[0], "target": each[2]} for each in SECTIONS]
    network = sheetgen.read_network(site(folder, rows, points=POINTS[:3] + POINTS[4:5]))
    lines = [f"height,{section},{cell}" for section, cell in zip(SECTIONS, cells.split(), strict=True)]
    (folder / "epoch.csv").write_text("\n".join([f"kind,station,target,{heading}", *lines]))
    return sheetgen.solve(network, sheetgen.read_epoch(folder / "epoch.csv", network))


class TestDecimalCommas:
    @pytest.mark.parametrize(
        ("heading", "cells"),
        [
            ("difference,note", "0,0 0,0 0,0 0,9 -0,9"),
            ("difference,uwagi", "0,1 0,2 0,1 1,9 -1,8"),
            ("difference,", "0.0 0.0 0.0 0,9 -0.9"),
            ("difference,note", "0,ok 0,ok 0,ok 1,9, -2,ok"),
        ],
    )
    def test_a_plain_split_is_refused(self, tmp_path, heading, cells):
        assert "one number with a decimal comma" in refusal_of(levelled, tmp_path, heading, cells)

    @pytest.mark.parametrize(
        ("heading", "cells"),
        [
            ("difference,sigma", "0.0 0.0 0.0 0,9 -0.9"),
            ("difference,setups", "0,1 0,2 0,3 1,9 -1,8"),
            ("difference,note", "0 0 0 1,2 -1"),
        ],
    )
    def test_a_likely_split_is_warned_of(self, tmp_path, heading, cells):
        assert "decimal comma" in " ".join(levelled(tmp_path, heading, cells).warnings)

    @pytest.mark.parametrize(
        ("heading", "cells"),
        [("difference,setups", "0,2 0,2 0,4 1,2 -1,2"), ("difference,note", "0,1 0.0,2 0,3 1.0,4 -1,5")],
    )
    def test_whole_numbers_side_by_side_still_pass(self, tmp_path, heading, cells):
        solution = levelled(tmp_path, heading, cells)
        assert_shifts(solution, {"T": (1,)}, 0.005, "h")
        assert "decimal comma" not in " ".join(solution.warnings)


class TestDifferencesInTheLargeUnit:
    @pytest.mark.parametrize(("per_mm", "warned"), [(0.001, True), (1, False)])
    def test_an_alignment(self, tmp_path, per_mm, warned):
        points = [{"id": n, "x": 0, "y": 20 * n, "role": "target" if n % 4 else "held"} for n in range(5)]
        rows = [{"kind": "offset", "station": "0", "target": n, "backsight": 4} for n in (1, 2, 3)]
        folder = make_network(tmp_path, points, rows, "[sigma]\noffset = 0.2")
        rows = [row | {"difference": mm * per_mm} for row, mm in zip(rows, (5.3, 11.7, 0.1), strict=True)]
        assert ("If these are in metres" in " ".join(solve_rows(folder, rows).warnings)) == warned

    def test_one_kind_among_others(self, tmp_path):
        rows = as_differences(survey(), survey(shifts_mm={"T": (3, -2, 4)}))
        rows = [
            row | {"difference": row["difference"] / 3600} if row["kind"] == "zenith" else row for row in rows
        ]
        (warning,) = [
            each for each in solve_rows(site(tmp_path, survey()), rows).warnings if "far below" in each
        ]
        assert "Every zenith difference" in warning
        assert "in degrees, multiply them by 3600" in warning


class TestFormatTwo:
    FOLDER = DATA / "format-2-settings"

    @pytest.mark.parametrize("source", ["pack.json", "network.toml"])
    def test_the_stored_settings_hold(self, cli, source):
        answer = cli("solve", self.FOLDER / source, self.FOLDER / "epoch.csv", "--json").json
        assert [answer["points"]["S"][key] for key in ("dx", "dy")] == pytest.approx([5, -3], abs=0.02)

    @pytest.mark.parametrize(("name", "number"), [("format-1", 1), ("format-2-settings", 2)])
    def test_a_stored_pack_keeps_its_format(self, name, number):
        assert json.loads(sheetgen.read_pack(DATA / name).to_bytes())["format"] == number

    @pytest.mark.parametrize(
        "setting", ['bubble_grows = "left"', 'circle_grows = "up"', 'bubble_grows = "right"']
    )
    def test_a_new_pack_has_format_two_whatever_its_settings(self, janusz, setting):
        edit(janusz / "network.toml", "format = 1", setting)
        pack = cases.pack_for(sheetgen.read_network(janusz), pairs="best:1")
        assert json.loads(pack.to_bytes())["format"] == 2
        (janusz / "pack.json").write_text(json.dumps(json.loads(pack.to_bytes()), indent=1))
        assert sheetgen.read_pack(janusz).to_bytes() == pack.to_bytes()
