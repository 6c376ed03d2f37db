"""Small networks of unusual shapes and settings, each worked by simulated calculators in both schemes."""

import random

import pytest

import sheetgen
from tests.support import cases
from tests.support.survey import Survey, sights

PILLARS = {"A": (0, 0, 10), "B": (10, 130, 14), "C": (120, 150, 8), "D": (140, 20, 20), "E": (70, -40, 12)}
TARGETS = {"T": (60, 60, 30), "U": (80, 90, 28)}
SIGMA = {"direction": 2, "distance": 0.4, "height": 0.2}
SHIFTS_MM = {"T": (4, -3, 2), "U": (-2, 5, -1)}
ROUNDS = sights("direction", PILLARS, PILLARS)
THREE_SIGHTS = sights("direction", "ABD", TARGETS)
LEVELLED = [
    {"kind": "height", "station": start, "target": end, "setups": 1 + rank % 3}
    for rank, (start, end) in enumerate(["AB", "BC", "CD", "DE", "EA", "AT", "TU", "UC", "BD"])
]


def survey_of(plan, fixed="ABCDE", held=""):
    roles = dict.fromkeys(PILLARS, "auxiliary") | dict.fromkeys(fixed, "fixed") | dict.fromkeys(held, "held")
    points = {name: (*place, roles.get(name, "target")) for name, place in (PILLARS | TARGETS).items()}
    return Survey(points, plan, {row["kind"]: SIGMA[row["kind"]] for row in plan})


def assert_worked_by_hand(folder, survey, baseline=None, **options):
    network = sheetgen.read_network(survey.write(folder, baseline or survey.readings(decimals=5)))
    readings = survey.readings(SHIFTS_MM, random.Random(1), decimals=5)
    epoch = cases.epoch_of(network, readings, folder)
    cases.assert_hand_work_agrees(network, epoch, pairs="best:2", **options)


SURVEYS = {
    "two fixed points": survey_of(ROUNDS + THREE_SIGHTS, fixed="AC"),
    "three fixed points": survey_of(ROUNDS + THREE_SIGHTS, fixed="ABD"),
    "two fixed points and distances": survey_of(
        sights("direction distance", PILLARS, PILLARS) + THREE_SIGHTS, fixed="AC"
    ),
    "two points held": survey_of(ROUNDS + THREE_SIGHTS, fixed="BDE", held="AC"),
    "targets tied to each other": survey_of(ROUNDS + THREE_SIGHTS + sights("distance", "T", "U")),
    "targets with two sights": survey_of(ROUNDS + sights("direction", "AB", TARGETS)),
    "targets with five sights": survey_of(ROUNDS + sights("direction", PILLARS, TARGETS)),
    "weighted levelling": survey_of(LEVELLED),
    "levelling on one benchmark": survey_of(LEVELLED, fixed="A"),
    "levelling on two benchmarks": survey_of(LEVELLED, fixed="AC"),
}


@pytest.mark.parametrize("name", SURVEYS)
def test_an_unusual_shape(tmp_path, name):
    assert_worked_by_hand(tmp_path, SURVEYS[name])


@pytest.mark.parametrize("scheme", ["classic", "compact"])
def test_with_one_point_held_the_result_is_that_on_the_accepted_reference(tmp_path, scheme):
    survey = survey_of(ROUNDS + THREE_SIGHTS, fixed="BCDE", held="A")
    network = sheetgen.read_network(survey.write(tmp_path, survey.readings(decimals=5)))
    epoch = cases.epoch_of(network, survey.readings(SHIFTS_MM, random.Random(1), decimals=5), tmp_path)
    (reference,) = cases.pack_for(network, pairs="best:1").references
    cases.assert_hand_work_agrees(network, epoch, datum=reference, scheme=scheme, pairs="best:1")


def test_decimal_degrees_whose_changes_are_not_whole_tenths_of_a_second(tmp_path):
    def in_degrees(rows):
        return [row | {"value": f"{float(row['value']) * 0.9:.5f}"} for row in rows]

    survey = survey_of(ROUNDS + THREE_SIGHTS)
    survey.write(tmp_path, in_degrees(survey.readings()))
    cases.edit(tmp_path / "network.toml", '"gon"', '"deg"')
    network = sheetgen.read_network(tmp_path)
    epoch = cases.epoch_of(network, in_degrees(survey.readings(SHIFTS_MM, random.Random(1))), tmp_path)
    cases.assert_hand_work_agrees(network, epoch, pairs="best:2")


def test_directions_of_unequal_weight(tmp_path):
    survey = survey_of(ROUNDS + THREE_SIGHTS)
    baseline = [row | {"sigma": 2 + rank % 3} for rank, row in enumerate(survey.readings(decimals=5))]
    assert_worked_by_hand(tmp_path, survey, baseline)


def test_twelve_calculators(tmp_path):
    assert_worked_by_hand(tmp_path, survey_of(ROUNDS + THREE_SIGHTS), calculators=12)


def test_a_blank_baseline(tmp_path):
    survey = survey_of(ROUNDS + THREE_SIGHTS)
    network = sheetgen.read_network(survey.write(tmp_path, survey.plan))
    before, after = survey.readings(), survey.readings(SHIFTS_MM, random.Random(1))
    rows = [
        row | {"difference": round((float(now["value"]) - float(then["value"])) * 1e4, 1)}
        for row, then, now in zip(survey.plan, before, after, strict=True)
    ]
    cases.assert_hand_work_agrees(network, cases.epoch_of(network, rows, tmp_path), pairs="best:2")


def test_degrees_minutes_and_seconds(tmp_path):
    def in_dms(rows):
        for row in rows:
            minutes, tenths = divmod(round(float(row["value"]) * 32400), 600)
            yield row | {"value": f"{minutes // 60}-{minutes % 60:02}-{tenths / 10:04.1f}"}

    survey = survey_of(ROUNDS + THREE_SIGHTS)
    survey.write(tmp_path, list(in_dms(survey.readings())))
    cases.edit(tmp_path / "network.toml", '"gon"', '"dms"')
    network = sheetgen.read_network(tmp_path)
    readings = survey.readings(SHIFTS_MM, random.Random(1), circles={"A": 399.9, "B": 123.4})
    epoch = cases.epoch_of(network, list(in_dms(readings)), tmp_path)
    cases.assert_hand_work_agrees(network, epoch, pairs="best:2")
