"""Every GSI word and code block that could change a result is used or named."""

import pytest

import sheetgen
from sheetgen.errors import NOWHERE
from sheetgen.workflows.stored_network import network_from_json
from tests.files.test_gsi import block
from tests.support import cases
from tests.support.cases import assert_shifts, refusal_of
from tests.support.survey import Survey, observe, sights

POINTS = {
    "S": (0, 0, 100, "held"),
    "R": (300, 0, 102, "held"),
    "T": (250, 250, 40, "target"),
    "U": (75, 70, 92, "target"),
}
SPATIAL = {"direction": 3, "zenith": 3, "slope": 0.5}
PLANE = {"direction": 3, "distance": 0.5}
STATION = block(16, ("410001", 2), ("42....", "S"), ("43....", 0))


def sight(target, *more, instrument_m=0.0, target_m=0.0, without=()):
    row = {"station": "S", "target": target, "instrument_height": instrument_m, "target_height": target_m}
    words = [
        (head, round(observe(row | {"kind": kind}, POINTS) * 1e5))
        for head, kind in (("21.322", "direction"), ("22.322", "zenith"), ("31..08", "slope"))
        if kind not in without
    ]
    return block(16, ("110002", target), *words, *more)


def code(name, *information):
    return block(16, ("410001", name), *((f"{42 + rank}....", each) for rank, each in enumerate(information)))


def survey(*more, **heights):
    return [STATION, *(sight(target, *more, **heights) for target in "RTU")]


def solved(folder, epoch, baseline=None, sigma=SPATIAL):
    """The baseline is a table unless its blocks are given."""
    Survey(
        POINTS, sights(" ".join(sigma), "S", POINTS), sigma, 'baseline = "0.gsi"' if baseline else ""
    ).write(folder)
    return solved_in(folder, epoch, baseline)


def solved_in(folder, epoch, baseline):
    (folder / "0.gsi").write_text("\n".join(baseline or []))
    (folder / "1.gsi").write_text("\n".join(epoch))
    network = sheetgen.read_network(folder)
    return sheetgen.solve(network, sheetgen.read_epoch(folder / "1.gsi", network))


def said(lines):
    return " ".join(line for line in lines if ".gsi" in line)


@pytest.mark.parametrize(
    "epoch",
    [
        [*survey()[:3], code(3, 50), sight("U", target_m=0.05)],
        [*survey()[:3], code(3, "0,050"), sight("U", target_m=0.05)],
        [STATION, code(3, -50), sight("R", target_m=-0.05), code(3, 0), sight("T"), sight("U")],
        [code(2, "S", 0, 50), *survey(target_m=0.05)[1:]],
    ],
)
def test_a_coded_target_height_is_used_and_said_to_be(tmp_path, epoch):
    solution = solved(tmp_path, epoch)
    assert_shifts(solution, {}, 0.05, "xyh")
    assert "0.05 m in a code block is taken as the target height" in said(solution.warnings)


@pytest.mark.parametrize("typed", [-256, "-0.256", "0-0.256"])
def test_an_instrument_below_its_mark(tmp_path, typed):
    solution = solved(tmp_path, [code(21, "S", typed), *survey(instrument_m=-0.256)[1:]])
    assert_shifts(solution, {}, 0.05, "xyh")
    assert said(solution.warnings) == ""


@pytest.mark.parametrize(
    "epoch",
    [
        [STATION, code("TREE") + block(16, ("87..10", 50))[1:], *survey(target_m=0.05)[1:]],
        survey(("41....", "PILLAR"), ("16....", "S")),
        survey(("51..1.", "0+000"), ("71....", "WET"), ("81..00", 5), ("19....", 2081029)),
    ],
)
def test_words_that_are_used_or_harmless_raise_no_warning(tmp_path, epoch):
    solution = solved(tmp_path, epoch)
    assert_shifts(solution, {}, 0.05, "xyh")
    assert said(solution.warnings) == ""


def test_an_instrument_height_that_changed_sign(tmp_path):
    epoch = [code(2, "S", -250), *survey(instrument_m=-0.25)[1:]]
    baseline = [code(2, "S", 250), *survey(instrument_m=0.25)[1:]]
    assert "is negative, and was positive" in said(solved(tmp_path, epoch, baseline).warnings)


def test_harmless_words_are_named(tmp_path):
    notes = said(solved(tmp_path, survey(("71....", "WET")), sigma={"direction": 3, "distance": 1}).notes)
    assert "lines 2, 3, 4: these words are not used: 71 (remarks)." in notes


@pytest.mark.parametrize(
    ("epoch", "named"),
    [
        ([*survey(), code(30, 1500)], "line 5: these codes are not understood, and are not used: code 30"),
        ([*survey(), code("DEL")], "code DEL"),
        ([code(2, "S", 0, 20240517), *survey()[1:]], "word 44 '20240517'"),
        ([code(2, "S", "1M5"), *survey()[1:]], "word 43 '1M5'"),
        ([code(2, "S", 0, 50), *survey(("87..10", 0))[1:]], "two target heights"),
        (survey(("63..00", 12)), "word 63 (of unknown meaning)"),
        (survey(("51....", "X")), "word 51 (ppm and prism constant)"),
        (survey(("16....", "Q")), "word 16"),
        (survey(("51..1.", "0+034")), "is 34 mm, and the baseline records none"),
        (
            [*survey(("84..10", 5000), ("85..10", 0)), sight("U", ("84..10", 6000), ("85..10", 0))],
            "line 5: the station's coordinates",
        ),
    ],
)
def test_what_could_shift_a_point_is_a_warning(tmp_path, epoch, named):
    solution = solved(tmp_path, epoch)
    assert_shifts(solution, {}, 0.05, "xyh")
    assert named in said(solution.warnings)


def test_two_blocks_on_one_line_are_refused(tmp_path):
    epoch = [STATION, sight("R"), sight("T") + sight("U")[1:]]
    assert "line 3: word 11 appears twice" in refusal_of(solved, tmp_path, epoch)


@pytest.mark.parametrize(
    ("word", "named"),
    [
        (("51..1.", "0+034"), "the prism constant is 34 mm, and was 0 mm"),
        (("51..1.", "0-034"), "the prism constant is -34 mm, and was 0 mm"),
        (("58..16", 175), "the prism constant is 17.5 mm, and was 0 mm"),
        (("51..1.", "-12+000"), "the scale correction (word 51 or 59) is -12 ppm, and was 0 ppm"),
        (("59..16", 220000), "the scale correction (word 51 or 59) is 22 ppm, and was 0 ppm"),
    ],
)
def test_a_setting_that_changed_is_named_with_its_sight(tmp_path, word, named):
    baseline = survey(("51..1.", "0+000"))
    assert f"line 4: for S→U, {named}" in said(
        solved(tmp_path, [*baseline[:3], sight("U", word)], baseline).warnings
    )
    assert "in another, and they are averaged" in said(
        solved(tmp_path, [*baseline, sight("U", word)], baseline).warnings
    )


def test_a_pack_keeps_the_baselines_prism_constant(tmp_path):
    solved(tmp_path, survey(("51..1.", "0+000")), survey(("51..1.", "0+034")))
    stored = network_from_json(cases.pack_for(sheetgen.read_network(tmp_path)).network, NOWHERE)
    assert "is 0 mm, and was 34 mm" in said(sheetgen.read_epoch(tmp_path / "1.gsi", stored).warnings)


def test_an_empty_file_is_refused_as_such(tmp_path):
    assert "1.gsi: the file is empty" in refusal_of(solved, tmp_path, [])


def test_prisms_that_differ_as_they_did_in_the_baseline_are_no_fault(tmp_path):
    blocks = [*survey(("51..1.", "5+000"))[:3], sight("U", ("51..1.", "5+034"))]
    assert said(solved(tmp_path, blocks, blocks).warnings) == ""


def test_a_compensator_switched_off(tmp_path):
    epoch = [line.replace("22.322", "22.022") for line in survey()]
    assert "the compensator is off, and was on" in said(solved(tmp_path, epoch, survey()).warnings)


def test_the_instruments_own_horizontal_distance(tmp_path):
    """Curvature and refraction put it 3.1 mm above the 353.5534 m of slope·sin z."""
    own = ("32..06", 3535565)
    both = [STATION, sight("R"), sight("T", own), sight("U")]
    alone = [STATION, sight("R"), sight("T", own, without=["slope"]), sight("U")]
    assert "S→T, the instrument's horizontal distance (word 32) differs by +3.1 mm" in said(
        solved(tmp_path, both, sigma=PLANE).warnings
    )
    assert "is word 32, and was slope·sin z" in said(solved(tmp_path, alone, both, PLANE).warnings)
    alike = solved(tmp_path, both, both, PLANE)
    assert_shifts(alike, {}, 1e-6)
    assert said(alike.warnings) == ""


def levelled(folder, line):
    """A line is written as point:word:staff in mm, or !word for the level's repeat code."""

    def blocks(text):
        for entry in text.split():
            if entry.startswith("!"):
                yield block(8, ("410001", f"!....{entry[1:]}"))
            else:
                point, word, staff_mm = entry.split(":")
                yield block(8, ("110002", point), (f"{word}.08", int(staff_mm) * 100))

    points = [{"id": "A", "role": "held"}, {"id": "B", "role": "target"}, {"id": "C", "role": "target"}]
    plan = [{"kind": "height", "station": a, "target": b, "value": 0.3, "setups": 1} for a, b in ("AB", "BC")]
    cases.make_network(folder, points, plan, "[sigma]\nheight = 0.3")
    return solved_in(folder, blocks(line), None)


FIRST_SETUP = "A:331:1500 B:332:1200 "


@pytest.mark.parametrize(
    "rest",
    [
        "B:331:1400 C:332:1104 !332 C:332:1100",
        "B:331:1404 !331 B:331:1400 C:332:1100",
        "B:331:1304 C:332:1000 !331 B:331:1400 C:332:1100",
        "B:331:1400 C:332:1104 !332 C:332:1100 C:336:1100 B:335:1400",
        "B:331:1400 C:332:1100 C:336:1100 B:335:1404 !335 B:335:1400",
        "B:331:1400 C:332:1100 C:336:1104 B:335:1400 !336 C:336:1100 B:335:1400",
        "B:331:1400 C:333:1104 !333 C:333:1100",
    ],
)
def test_a_reading_that_the_level_cancelled_is_left_out(tmp_path, rest):
    solution = levelled(tmp_path, FIRST_SETUP + rest)
    assert_shifts(solution, {}, 1e-6, "h")
    assert "cancelled" in said(solution.notes)
    assert said(solution.warnings) == ""


@pytest.mark.parametrize(
    ("rest", "named"),
    [
        ("B:331:1404 B:331:1400 C:332:1100", "the staff on B is read twice"),
        ("B:331:1400 C:332:1100 C:330:1100", "word 330"),
        ("B:331:1400 X:332:1300 B:331:1400 C:332:1100", "the line from B ends at X"),
        ("B:331:1400 C:332:1100 C:331:1200 C:332:1500", "the line returns to C"),
    ],
)
def test_staff_readings_that_lead_nowhere_are_warnings(tmp_path, rest, named):
    assert named in said(levelled(tmp_path, FIRST_SETUP + rest).warnings)


@pytest.mark.parametrize(
    "rest",
    [
        "B:331:1400 C:332:1104 C:332:1100",
        "B:331:1400 C:332:1104 C:332:1100 C:336:1100 B:335:1400",
        "B:331:1400 C:332:1100 C:336:1104 C:336:1100 B:335:1400",
        "B:331:1400 C:332:1100 C:336:1100 B:335:1404 B:335:1400",
        "B:331:1400 C:332:1100 C:336:1104 B:335:1400 C:336:1100",
    ],
)
def test_of_a_reading_taken_twice_the_later_counts(tmp_path, rest):
    solution = levelled(tmp_path, FIRST_SETUP + rest)
    assert_shifts(solution, {}, 1e-6, "h")
    assert "is read twice" in said(solution.warnings)


def test_a_setup_between_turning_points_that_is_taken_twice_is_averaged(tmp_path):
    twice = "X:331:1401 Y:332:1300 X:331:1399 Y:332:1300"
    solution = levelled(tmp_path, f"{FIRST_SETUP} B:331:1400 X:332:1300 {twice} Y:331:1400 C:332:1300")
    assert_shifts(solution, {}, 1e-6, "h")
    assert said(solution.warnings) == ""


def test_a_repeat_code_with_nothing_to_cancel_is_refused(tmp_path):
    assert "line 3: the code !....335 cancels" in refusal_of(levelled, tmp_path, FIRST_SETUP + "!335")
