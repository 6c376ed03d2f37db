"""Zeiss and Trimble M5: files written here, and a real level's."""

import pytest

import sheetgen
from sheetgen.files.m5 import m5_survey
from sheetgen.files.readers import read_survey
from sheetgen.files.reduction import reduce_survey
from sheetgen.network.model import Network, Point
from tests.files.test_gsi import PLANTED, POINTS, SIGMA, SURVEY
from tests.support.cases import OUTSIDE, assert_shifts, needs_outside, refusal_of
from tests.support.instruments import dini, m3, m5_record
from tests.support.survey import Survey, write_csv

FIRST = "start:1:A b:A:1500 f:1:1200 = "


def marks(names):
    return Network("", points={name: Point(name, "target") for name in names})


def reduced(text, names="ABCVW"):
    return reduce_survey(m5_survey(text.encode(), "a.dat"), marks(names))


def rises_mm(epoch):
    return {each.station + each.target: round(1000 * each.value, 4) for each in epoch.observations}


@pytest.mark.parametrize(
    ("rest", "expected"),
    [
        ("b:1:1400 f:B:1100 = end", {"AB": 600}),
        ("b:1:1400 f:B:1100 f:B:1100.2 b:1:1400.6 = end", {"AB": 600.2}),
        ("f:B:1100 b:1:1400 = end", {"AB": 600}),
        ("b:1:1400 z:V:1000 f:B:1100 = z:W:900 end", {"AV": 700, "AW": 800, "AB": 600}),
        (
            "z:V:1000 b:1:1400 f:B:1100 = b:B:1000 f:C:1500 = z:W:900 end",
            {"AV": 500, "AB": 600, "BW": 100, "BC": -500},
        ),
        ("b:1:1400 #f:B:1104 text:Measurement_repeated f:B:1100 = end", {"AB": 600}),
        ("#b:1:1304 #f:B:1000 text:Station_repeated b:1:1400 f:B:1100 = end", {"AB": 600}),
        ("end start:2:B b:B:1000 f:C:1500 = end cont:1 b:1:1400 f:B:1100 = end", {"AB": 600, "BC": -500}),
        ("b:1:1400 f:B:1100 = end start:1:B b:B:1000 f:A:1600.4 = end", {"AB": 600.2}),
        ("b:1:1400 f:-:1300 = b:-:1400 f:-:1300 = z:V:1000 b:-:1400 f:B:1300 = end", {"AV": 800, "AB": 600}),
        ("z:V:1000 b:1:1200 f:A:1500.1 = end", {"AV": 500}),
    ],
)
def test_sections_and_side_shots(rest, expected):
    epoch = reduced(dini(FIRST + rest))
    assert rises_mm(epoch) == expected
    assert epoch.warnings == ()


def test_a_german_levels_lines_are_found_without_their_texts():
    text = dini(FIRST + "b:1:1400 f:B:1100 = end start:1:B b:B:1000 f:C:1500 = z:V:900 end")
    for old, new in (
        ("|Rb", "|Lr"),
        ("|Rf", "|Lv"),
        ("|Rz", "|Lz"),
        ("|HD", "|E "),
        ("Start-Line", "Zugbeginn "),
    ):
        text = text.replace(old, new)
    epoch = reduced(text)
    assert (rises_mm(epoch), epoch.warnings) == ({"AB": 600, "BV": 100, "BC": -500}, ())
    assert (epoch.observations[0].setups, epoch.observations[0].length_m) == (2, 80)
    assert "'Zugbeginn" in " ".join(epoch.notes)


def test_feet():
    assert rises_mm(reduced(dini("start:1:A b:A:1500 f:B:500 =").replace(" m   |", " ft  |"))) == {
        "AB": 304.8
    }


@pytest.mark.parametrize(
    ("rest", "named"),
    [
        ("", "the line from B ends at 2"),
        ("z:V:1000", "nothing checks its side shots"),
        ("z:V:1000 b:2:1000 f:B:1105 =", "returns to B -5.00 mm out, and its side shots"),
        ("#b:2:1000 z:V:900", "its backsight is missing or struck out"),
        ("b:2:1000 f:C:900", "did not finish"),
    ],
)
def test_readings_that_lead_nowhere_are_warnings(rest, named):
    assert named in " ".join(
        reduced(dini("start:1:A b:A:1500 f:B:1200 = b:B:1200 f:2:1100 = " + rest)).warnings
    )


def test_an_edited_reading_contradicts_the_levels_own_figures():
    text = dini(FIRST + "b:1:1400 f:B:1100 = end").replace("1.10000", "1.10010")
    survey = m5_survey(text.encode(), "a.dat")
    assert [(each.what, each.place.line) for each in survey.contradictions] == [
        ("height", 8),
        ("line_sum", 9),
    ]
    assert "the height of B on line 8 (+0.10 mm)" in reduced(text).warnings[0]


def test_a_lost_setup_is_counted():
    lines = dini(FIRST + "b:1:1400 f:B:1100 = b:B:1000 f:C:900 = end").splitlines(keepends=True)
    assert "counted 3 set-ups in this line, and the file holds 2" in " ".join(
        reduced("".join(lines[:8] + lines[11:])).warnings
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (
            dini(FIRST + "text:Inverted_rod b:1:1400 f:B:1100 ="),
            "line 7: this is a reading on an inverted staff",
        ),
        (dini(FIRST + "b:1:1400 f:B:-1100 ="), "line 7: this is a reading on an inverted staff"),
        (dini(FIRST).replace("1.50000 m   |", "1.50000 in  |"), "line 3: Rb is in 'in'"),
        (dini(FIRST).replace("1.50000", "1.5x000"), "line 3: the value Rb '1.5x000' is not"),
        (dini(FIRST).replace("|Rb ", "| Rb"), "is out of its columns"),
        (dini(FIRST)[:-40], "line 5: 'For M5"),
        (dini(FIRST)[:-3] + "E", "line 5: the instrument marked this record with the error 'E'"),
    ],
    ids=range(7),
)
def test_faults_are_named(text, cause):
    assert cause in refusal_of(reduced, text)


def test_a_line_that_is_refused_can_be_left_out():
    survey = m5_survey(dini(FIRST + "b:1:1400 f:B:-1100 = start:7:B b:B:1000 f:C:900 =").encode(), "a.dat")
    assert [(run.number, run.label) for run in survey.runs] == [(1, "1"), (2, "7")]
    assert rises_mm(reduce_survey(survey.without([1]), marks("ABC"))) == {"BC": 100}
    assert "there is no run 7" in refusal_of(survey.without, [7])


@pytest.mark.parametrize(
    "second",
    [
        "start:1:A b:A:1400 f:B:1100 = b:B:1000 f:A:1300 = z:V:903 z:W:801 end",
        "start:1:A b:A:1400 f:B:1100 = z:V:1003 z:W:901 b:B:1000 f:A:1300 = end",
    ],
    ids=["from the same mark", "from the mark before"],
)
def test_a_baseline_and_an_epoch_of_side_shots(tmp_path, second):
    points = [{"id": name, "role": "held" if name == "A" else "target"} for name in "ABVW"]
    write_csv(tmp_path / "points.csv", points)
    (tmp_path / "network.toml").write_text('baseline = "0.dat"\n[sigma]\nheight = 0.1')
    (tmp_path / "0.dat").write_text(
        dini("start:1:A b:A:1500 f:B:1200 = b:B:1100 f:A:1400 = z:V:1000 z:W:900 end")
    )
    (tmp_path / "1.txt").write_text(dini(second))
    network = sheetgen.read_network(tmp_path)
    solution = sheetgen.solve(network, sheetgen.read_epoch(tmp_path / "1.txt", network))
    assert_shifts(solution, {"V": [-3], "W": [-1]}, 1e-6, "h")


def solved(folder, text, **options):
    network = sheetgen.read_network(folder)
    (folder / "epoch.dat").write_text(text)
    return sheetgen.solve(network, sheetgen.read_epoch(folder / "epoch.dat", network, **options))


@pytest.mark.parametrize("unit", ["gon", "DMS", "dms", "deg", "mil"])
def test_a_total_stations_epoch(tmp_path, unit):
    assert_shifts(solved(SURVEY.write(tmp_path), m3(POINTS, "ABD", PLANTED, unit)), PLANTED, 0.02, "xyh")


def test_a_total_stations_baseline_keeps_its_prism_constant(tmp_path):
    folder = Survey(POINTS, SURVEY.plan, SIGMA, 'baseline = "first.dat"').write(tmp_path)
    (folder / "first.dat").write_text(m3(POINTS, "ABD", {}))
    solution = solved(folder, m3(POINTS, "ABD", PLANTED, prism_m=-0.030))
    assert_shifts(solution, PLANTED, 0.02, "xyh")
    assert "is -30 mm, and was -18 mm" in " ".join(solution.warnings)


def sight(name, direction, *more):
    return m5_record("PI1", f"{name:>27}", ("Hz", direction, "gon"), *more)


STATION = m5_record(
    "PI1", f"{'S':>11}{'A':>16}", ("Y", "0.000", "m"), ("X", "0.000", "m"), ("Z", "0.000", "m")
)


def test_the_orienting_sight_is_turned_with_the_circle():
    turn = m5_record("TI", "", None, ("Om", "270.0000", "gon"))
    text = m5_record("TI", "KN STAT") + sight("B", "130.0000") + STATION + turn + sight("C", "50.0000")
    (run,) = m5_survey(text.encode(), "a.dat").runs
    assert [each.observation.value % 400 for each in run.readings] == pytest.approx([0, 50], abs=1e-9)


@pytest.mark.parametrize(("height", "wrong"), [("0.000", []), ("0.010", ["height"])])
def test_a_total_stations_coordinates_are_compared_with_its_readings(height, wrong):
    text = STATION + sight("B", "40.9666", ("V1", "100.0000", "gon"), ("SD", "50.000", "m"))
    text += m5_record("PI1", f"{'B':>27}", ("Y", "30.000", "m"), ("X", "40.000", "m"), ("Z", height, "m"))
    survey = m5_survey(text.encode(), "a.dat")
    assert [each.what for each in survey.contradictions] == wrong
    assert survey.points["B"][1:3] == (40, 30)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (sight("B", "1.0"), "line 1: sights are recorded before any station"),
        (STATION + sight("B", "1.0", ("V3", "2.0", "gon")), "line 2: V3 is not a zenith angle"),
        (STATION + m5_record("TI", "ECC"), "line 2: 'ECC' starts an eccentric measurement"),
    ],
    ids=range(3),
)
def test_a_total_stations_faults_are_named(text, cause):
    assert cause in refusal_of(reduced, text)


@needs_outside
def test_a_real_level_agrees_with_its_own_heights_and_sums():
    path = OUTSIDE / "m5" / "080725.DAT"
    survey = read_survey(path)
    checks = [each for run in survey.runs for each in run.checks if each.what in ("height", "line_sum")]
    assert len(checks) == 16 + 19 + 4  # set-ups, side shots and lines
    assert max(abs(each.stated_m - each.computed_m) for each in checks) <= 1e-5
    assert survey.contradictions == []
    network = marks(name for name in survey.points if not name.startswith(("PPP", "QQQ")))
    last_line = reduce_survey(survey.without([1, 2, 3]), network)
    heights_m = {
        line[21:29].strip(): float(line[98:112]) for line in path.read_text().splitlines() if "|Rz" in line
    }
    assert {each.target: 100 + each.value for each in last_line.observations} == pytest.approx(
        heights_m, abs=1e-5
    )
