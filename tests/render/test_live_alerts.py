"""Live workbooks, typed into rightly and wrongly, as LibreOffice shows them."""

import pytest
from openpyxl import load_workbook

import sheetgen
from sheetgen.evaluation.filled import read_filled
from tests.support import cases
from tests.support.cases import example, example_pack, label_of
from tests.support.survey import Survey, sights
from tests.support.workbooks import (
    alarms_in,
    blank_cells,
    has_error_cell,
    lines_of,
    paste_column,
    readings_among,
    results_in_front,
    through_libreoffice,
    type_into,
    workbook,
)

WEIR = "weir-distances"
PILLARS = {
    "A": (0, 0),
    "B": (10, 110),
    "C": (70, 190),
    "D": (160, 170),
    "E": (200, 80),
    "F": (150, -20),
    "G": (70, -40),
    "H": (90, 70),
}
TARGET = {"T": (4, -3)}
THREE_MOVED = TARGET | {"B": (3, 0), "E": (-2, 2), "G": (0, -3)}
FIVE_MOVED = THREE_MOVED | {"A": (-7, 5), "D": (6, 9)}


def weir_pack(lang="en"):
    return example_pack(WEIR, lang=lang, pairs="best:1")


def direction(station, target):
    observations = example(WEIR)[0].observations
    sight = next(
        each
        for each in observations
        if (each.kind, each.station, each.target) == ("direction", station, target)
    )
    return label_of(weir_pack()[0], f"current reading {sight.number}")


def weir_workbooks(folder):
    pack, inputs = weir_pack()
    readings = readings_among(pack, inputs)
    to_target = direction("A", "W2")
    to_pillar = direction("A", "C")
    tick = next(label for label in inputs if pack.blanks[label].role == "tick")
    blunder = readings | {to_target: readings[to_target] + 0.01}
    typed = {
        "right": readings,
        "target": blunder,
        "pillar": readings | {to_pillar: readings[to_pillar] + 0.01},
        "lacking": {label: value for label, value in readings.items() if label != to_pillar},
        "text": readings | {to_pillar: "322.9x"},
        "unticked": readings | {tick: 0},
        "overtyped": readings,
    }
    empty = workbook(pack, folder / "empty.xlsx", live=True)
    paths = [type_into(empty, folder / f"{case}.xlsx", pack, values) for case, values in typed.items()]
    book = load_workbook(paths[-1])
    control = next(blank for blank in pack.blanks.values() if blank.role == "control")
    blank_cells(book, pack)[control.terms[0].operands[0]].value = 77
    book.save(paths[-1])
    polish = weir_pack("pl")[0]
    return [*paths, type_into(workbook(polish, empty, live=True), folder / "polish.xlsx", polish, blunder)]


def ring_workbooks(folder, fixed, epochs):
    """Eight pillars that all sight each other and one target, read without error."""
    points = {name: (*at, 0, "fixed" if name in fixed else "auxiliary") for name, at in PILLARS.items()}
    points["T"] = (260, 150, 0, "target")
    survey = Survey(points, sights("direction", PILLARS, points), {"direction": 1.5})
    network = sheetgen.read_network(survey.write(folder / fixed, survey.readings(decimals=5)))
    empty = workbook(cases.pack_for(network, pairs="best:1"), folder / "empty.xlsx", live=True)
    return [
        paste_column(empty, folder / f"{case}.xlsx", [row["value"] for row in survey.readings(shifts)])
        for case, shifts in epochs.items()
    ]


def turned_circle_workbook(folder):
    """Readings in d-m-s, each 1° 02′ 03″ less than in the example."""
    pack, inputs = example_pack("lazzarini-station")
    readings = {
        label: (value - (1 + 2 / 60 + 3 / 3600)) % 360 if pack.inputs[label].quantity == "current" else value
        for label, value in inputs.items()
    }
    return type_into(workbook(pack, folder / "empty.xlsx", live=True), folder / "turned.xlsx", pack, readings)


@pytest.fixture(scope="module")
def shown(tmp_path_factory):
    folder = tmp_path_factory.mktemp("alerts")
    paths = [
        *weir_workbooks(folder),
        *ring_workbooks(folder, "ABCDEFGH", {"three": THREE_MOVED, "five": FIVE_MOVED}),
        *ring_workbooks(folder, "AD", {"pair": TARGET}),
        turned_circle_workbook(folder),
    ]
    return {path.stem: path for path in through_libreoffice(paths, folder / "out")}


def points_in_red(path):
    return {point for point, (_, is_red) in results_in_front(path).items() if is_red}


def assert_results(path, shifts_mm):
    results = results_in_front(path)
    assert len(results) == len(PILLARS) + 1
    for point, (found, _) in results.items():
        assert found == pytest.approx(shifts_mm.get(point, (0, 0)), abs=0.05), point


def test_no_case_shows_an_error_cell(shown):
    assert [case for case, path in shown.items() if has_error_cell(path)] == []


def test_right_readings_raise_no_alarm(shown):
    assert (alarms_in(shown["right"]), points_in_red(shown["right"])) == ([], set())
    assert "Fixed points that held: 4 of 5. MOVED: D." in lines_of(shown["right"])


@pytest.mark.parametrize("tab", ["Start", "Z"])
@pytest.mark.parametrize(
    ("case", "words"), [("target", "LIMIT EXCEEDED"), ("polish", "PRZEKROCZONA GRANICA")]
)
def test_a_blunder_shows_above_the_results_with_its_target(shown, case, words, tab):
    (alarm,) = set(alarms_in(shown[case], tab))
    assert words in alarm
    assert "W2" in alarm


def test_the_results_that_rest_on_a_blunder_are_red(shown):
    assert points_in_red(shown["target"]) == {"W2"}
    assert points_in_red(shown["pillar"]) == set(example(WEIR)[0].points)


def test_a_failed_control_shows_above_the_results(shown):
    assert any("CONTROL FAILED" in line for line in alarms_in(shown["overtyped"]))


def test_a_missing_or_invalid_reading_is_not_taken_for_all_being_well(shown):
    assert alarms_in(shown["lacking"]) == ["▲ RESULTS ARE MISSING. Readings typed: 42 of 43."]
    (alarm,) = alarms_in(shown["text"])
    assert alarm.startswith("▲ INVALID READINGS: 1.")


def test_three_points_that_moved_by_3_mm_are_named_and_do_not_spoil_the_results(shown):
    assert "Fixed points that held: 5 of 8. MOVED: B, E, G." in lines_of(shown["three"])
    assert alarms_in(shown["three"]) == []
    assert_results(shown["three"], THREE_MOVED)


def test_with_too_many_moved_points_it_says_to_stop_and_gives_no_result(shown):
    assert any(line.startswith("▲ STOP") for line in alarms_in(shown["five"]))
    assert {len(shifts) for shifts, _ in results_in_front(shown["five"]).values()} == {0}


def test_a_tick_typed_over_is_used_and_said_to_be(shown):
    (alarm,) = alarms_in(shown["unticked"])
    assert "TICKS TYPED OVER" in alarm
    network, epoch, _ = example(WEIR)
    found = {point: shifts for point, (shifts, _) in results_in_front(shown["unticked"]).items()}
    cases.assert_shifts(sheetgen.solve(network, epoch, datum=["B", "C", "E"]), found, 0.05)


def test_two_fixed_points_give_results_but_are_not_said_to_have_held(shown):
    assert_results(shown["pair"], TARGET)
    assert any(line.startswith("The fixed points are too few to test") for line in lines_of(shown["pair"]))


def test_a_negative_angle_keeps_its_sign(shown):
    pack = example_pack("lazzarini-station")[0]
    written = read_filled([shown["turned"]], pack).entries
    assert written[cases.label_of(pack, "turn XII")] == pytest.approx(-1.034, abs=0.01)
    assert cases.result_gap_mm(pack, written, example("lazzarini-station")[2]) <= 0.05
