"""Leica GSI: files written here from exact geometry, and real instruments' files."""

import math

import pytest

import sheetgen
from sheetgen.errors import Problems
from sheetgen.files.gsi import gsi_observations
from sheetgen.files.gsi_words import parse_blocks
from sheetgen.network.model import Network, Point
from tests.support import cases
from tests.support.cases import NETWORKS, OUTSIDE, assert_shifts, needs_outside, refusal_of
from tests.support.survey import Survey, observe, sights

SIGMA = {"direction": 2, "slope": 0.6, "zenith": 3}
POINTS = Survey.of(NETWORKS / "wall-spatial", SIGMA).points
SURVEY = Survey(
    POINTS, sights("direction slope zenith", "ABD", POINTS, instrument_height=0.25, target_height=0.1), SIGMA
)
PLANTED = {"C": (4.0, -6.0, -5.0), "W2": (9.4, 0.1, -7.6)}


def block(width, *words):
    texts = (
        f"{head}{'-' if str(data).startswith('-') else '+'}{str(data).lstrip('-').zfill(width)} "
        for head, data in words
    )
    return "*" * (width == 16) + "".join(texts)


def angle(gon, unit):
    if unit != "4":
        return round(gon * {"2": 1e5, "3": 0.9e5, "5": 16e4}[unit])
    minutes, tenths = divmod(round(gon * 32400), 600)
    return f"{minutes // 60}{minutes % 60:02d}{tenths:03d}"


def total_station(shifts, width=16, angles="2", lengths="8", marking="words"):
    per_metre = {"8": 1e5, "7": 1e4 / 0.3048, "6": 1e4}[lengths]
    at = {
        name: [m + mm / 1000 for m, mm in zip(point[:3], shifts.get(name, (0, 0, 0)), strict=True)]
        for name, point in POINTS.items()
    }
    lines = []
    for station in "ABD":
        position = [
            ("84..10", round(POINTS[station][1] * 1000)),
            ("85..10", round(POINTS[station][0] * 1000)),
            ("86..10", 0),
        ]
        markings = {
            "words": [("110001", station), *position, ("88..10", 250)],
            "height only": [("110001", station), ("88..16", 2500)],
            "code": [("410001", 2), ("42....", station), ("43....", "0.250")],
        }
        lines += [block(width, *markings[marking])] if marking in markings else []
        for face in (1, 2):
            for target in (name for name in POINTS if name != station):
                row = {"station": station, "target": target, "instrument_height": 0.25, "target_height": 0.1}
                direction, zenith, slope = (
                    observe(row | {"kind": kind}, at) for kind in ("direction", "zenith", "slope")
                )
                direction, zenith = (
                    (direction + 0.002, zenith) if face == 1 else ((direction + 199.998) % 400, 400 - zenith)
                )
                words = [
                    ("110002", target),
                    (f"21.32{angles}", angle(direction, angles)),
                    (f"22.32{angles}", angle(zenith, angles)),
                ]
                words += [(f"31..0{lengths}", round(slope * per_metre)), ("51....", "0+000"), ("87..10", 100)]
                lines.append(
                    block(
                        width, *words, *([*position, ("88..10", 250)] if marking == "in every block" else [])
                    )
                )
    return "\r\n".join(lines) + "\r\n"


def solved(folder, text):
    network = sheetgen.read_network(folder)
    (folder / "epoch.gsi").write_bytes(text.encode())
    return sheetgen.solve(network, sheetgen.read_epoch(folder / "epoch.gsi", network))


@pytest.mark.parametrize(
    "way",
    [
        {},
        {"width": 8},
        {"angles": "3"},
        {"angles": "4", "lengths": "7"},
        {"angles": "5", "width": 8},
        {"marking": "code"},
        {"marking": "height only"},
        {"marking": "in every block"},
    ],
    ids=str,
)
def test_a_total_stations_epoch(tmp_path, way):
    # A tenth of a second, the coarsest last digit here, is 0.15 mm at the end of the longest sight.
    assert_shifts(
        solved(SURVEY.write(tmp_path), total_station(PLANTED, **way)),
        PLANTED,
        0.075 if way.get("angles") == "4" else 0.02,
        "xyh",
    )


def test_a_total_stations_baseline(tmp_path):
    folder = Survey(POINTS, SURVEY.plan, SIGMA, 'baseline = "first.gsi"').write(tmp_path)
    (folder / "first.gsi").write_text(total_station({}))
    assert len(sheetgen.read_network(folder).observations) == len(SURVEY.plan)
    assert_shifts(solved(folder, total_station(PLANTED, marking="code")), PLANTED, 0.03, "xyh")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("21.322", "21.320", "line 2: word 21 has the unit digit '0'"),
        ("31..08+0", "31..08+", "line 2: '31..08+"),
        ("*410001+0000000000000002", "*410001+0000000000000077", "line 1: code 77 names the point A"),
    ],
)
def test_faults_are_named(tmp_path, old, new, cause):
    assert cause in refusal_of(
        solved, SURVEY.write(tmp_path), total_station({}, marking="code").replace(old, new, 1)
    )


def test_a_file_that_marks_no_station_needs_one_named(tmp_path):
    assert "--station" in refusal_of(solved, SURVEY.write(tmp_path), total_station({}, marking="none"))


def test_a_digital_levels_line_with_turning_points_and_an_intermediate_sight(tmp_path):
    points = [{"id": "BM", "role": "held"}, {"id": "P", "role": "target"}, {"id": "Q", "role": "target"}]
    plan = [
        {"kind": "height", "station": "BM", "target": end, "value": rise, "setups": 2}
        for end, rise in (("P", 0.75), ("Q", 0.5))
    ]
    folder = cases.make_network(tmp_path, points, plan, "[sigma]\nheight = 0.1")
    staffs = [
        ("BM", 331, 150000),
        ("T1", 332, 110000),
        ("T1", 331, 140000),
        ("P", 332, 105210),
        ("Q", 333, 130100),
    ]
    lines = [block(8, ("410001", "?......1"))] + [
        block(8, ("110002", name), ("32...8", 2000000), (f"{word}.08", count)) for name, word, count in staffs
    ]
    solution = solved(folder, "\r".join(lines))
    assert_shifts(solution, {"P": [-2.1], "Q": [-1.0]}, 1e-6, "h")
    assert solution.points["P"].root_q["h"] == pytest.approx(math.sqrt(2 + 2))


def sample(name, ids, station="", kinds=("direction", "zenith", "slope", "distance")):
    network = Network(
        "", points={each: Point(each, "target") for each in ids}, sigma=dict.fromkeys(kinds, 1.0)
    )
    observations, _ = gsi_observations((OUTSIDE / "gsi" / name).read_bytes(), name, network, station)
    return {(each.kind, each.station, each.target): each for each in observations}


@needs_outside
class TestRealFiles:
    def test_every_block_of_every_file_is_understood(self):
        for path in (OUTSIDE / "gsi").iterdir():
            problems = Problems()
            assert len(parse_blocks(path.read_bytes(), path.name, problems)) == len(
                [line for line in path.read_bytes().splitlines() if line.strip()]
            )
            assert problems.found == []

    def test_one_target_recorded_in_four_units_reads_the_same(self):
        """They are four pointings; the file's repeats in one unit differ by 0.8″, or 0.00025 gon."""
        read = sample("tps_data.gsi", ["S", "P0001", "P0002", "P0003", "P0004"], "S")
        for kind, tolerance in (("direction", 3e-4), ("zenith", 3e-4), ("slope", 1e-4)):
            assert [read[kind, "S", f"P000{n}"].value for n in "234"] == pytest.approx(
                [read[kind, "S", "P0001"].value] * 3, abs=tolerance
            )
        assert read["direction", "S", "P0002"].value == pytest.approx(277.46405)

    def test_the_level_agrees_with_the_height_it_recorded_itself(self):
        section = sample("dna_data.gsi", ["G", "1"])["height", "G", "1"]
        assert (section.value, section.setups) == (pytest.approx(0.10905, abs=1e-5), 1)

    def test_the_horizontal_distance_agrees_with_the_instruments(self):
        assert sample("RILIEVO.gsi", ["S", "107"], "S")["distance", "S", "107"].value == pytest.approx(
            3.848, abs=0.001
        )
        assert sample("leica_gsi16_gurob.gsi", ["S", "GDEM5415"], "S")[
            "direction", "S", "GDEM5415"
        ].value == pytest.approx((35 + 45 / 60 + 10 / 3600) / 0.9)

    def test_stations_marked_by_their_coordinates(self):
        content = (OUTSIDE / "gsi" / "leica_gsi8_ertola.gsi").read_bytes()
        after = parse_blocks(content, "", Problems())[499].text("11")
        assert ("direction", "STAZLIB3", after) in sample(
            "leica_gsi8_ertola.gsi", ["S", "STAZLIB3", after], "S"
        )
