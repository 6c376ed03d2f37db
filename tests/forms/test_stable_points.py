"""Sheets P and Q name the fixed points that moved, or say to stop. benchmarks/paper.py gives the rates."""

import math
import random
from functools import cache

import numpy as np
import pytest

import sheetgen
from benchmarks.paper import CASES, measure
from sheetgen.forms.options import SCHEMES
from sheetgen.network.differences import compare
from tests.support import cases
from tests.support.calculator import Calculator
from tests.support.epochs import Epochs
from tests.support.planting import Fill, Sheets, readings_of
from tests.support.stable_points import StablePoints
from tests.support.survey import Survey

FOUR_MOVED = {"F1": (7, 3, 0), "F4": (-4, 8, 0), "F8": (2, -6, 0), "F11": (-9, -1, 0)}
each_scheme = pytest.mark.parametrize("scheme", SCHEMES)


@cache
def sheets_of(name, scheme):
    network = sheetgen.read_network(cases.NETWORKS / name)
    return StablePoints(network, cases.pack_for(network, scheme=scheme, pairs="best:1"))


def planted(name, shifts_mm, folder):
    return Epochs(cases.NETWORKS / name, folder).epoch(random.Random(1), shifts_mm)


def named_on(sheets, epoch):
    return sheets.named(Calculator(), compare(sheets.network, epoch))


def fill_of(sheets, epoch):
    return Fill(Sheets(sheets.pack, {}), Calculator(), readings_of(sheets.pack, sheets.network, epoch))


@each_scheme
def test_lazzarinis_moved_benchmark_is_found(scheme):
    _, epoch, solution = cases.example("lazzarini-levelling")
    assert named_on(sheets_of("lazzarini-levelling", scheme), epoch) == ["III"]
    assert solution.on_paper.moved == ["III"]


@each_scheme
@pytest.mark.parametrize(
    "shifts_mm",
    [
        {},
        {"F6": (0.6, 2.9, 0)},
        {"F3": (4.9, -7.6, 0), "F4": (-4.7, -5.6, 0), "F5": (2.0, 5.6, 0)},
        {"F2": (-0.2, 3.0, 0)},
    ],
    ids="+".join,
)
def test_movements_that_a_pair_with_wide_limits_would_keep_are_found(scheme, shifts_mm, tmp_path):
    named = named_on(sheets_of("dam-65", scheme), planted("dam-65", shifts_mm, tmp_path))
    assert sorted(named) == sorted(shifts_mm)


@each_scheme
def test_four_moved_points_are_found_through_sheet_q(scheme, tmp_path):
    sheets = sheets_of("dam-65", scheme)
    epoch = planted("dam-65", FOUR_MOVED, tmp_path)
    fill = fill_of(sheets, epoch)
    assert fill.sheets.code_of(sheets.verdicts[-1]) == "Q"
    assert fill.written[sheets.verdicts[-1]] == 0
    assert set(sheets.ticks.values()) - set(fill.ticked) == set(FOUR_MOVED)
    assert fill.sheets.beyond_limit("control", fill.written, fill.written) == []
    solution = sheetgen.solve(sheets.network, epoch, datum=fill.ticked)
    assert cases.result_gap_mm(sheets.pack, fill.written, solution) <= 0.05


@each_scheme
@pytest.mark.parametrize(
    ("name", "shifts_mm", "reason"),
    [
        ("dam-65", FOUR_MOVED | {"F6": (5, 7, 0)}, "no room"),
        ("weir-distances", {"A": (8, 3, 0), "B": (-6, 7, 0), "C": (2, -9, 0)}, "Too few points"),
        ("mountain-levelling", {"B1": (0, 0, 8), "B2": (0, 0, -5)}, "Too few points"),
    ],
)
def test_the_sheets_say_to_stop_and_give_no_result(scheme, name, shifts_mm, reason, tmp_path):
    sheets = sheets_of(name, scheme)
    epoch = planted(name, shifts_mm, tmp_path)
    assert named_on(sheets, epoch) is None
    fill = fill_of(sheets, epoch)
    assert not fill.is_finished
    form = sheets.pack.forms[fill.sheets.step[sheets.verdicts[-1]].sheet]
    printed = " ".join(form.pages[-1].tables[-1].rows[-1].cells[0].text.split())
    assert "STOP" in printed
    assert reason in printed
    assert not sheetgen.solve(sheets.network, epoch).on_paper.conclusive


def residuals_with_free(survey, changes_cc, free):
    """Of the pillars' directions by plain least squares, with the other fixed points held. 0 for a target."""
    pillars = survey.with_role("fixed", "auxiliary")
    moving = [*survey.with_role("auxiliary"), *free]
    rows = [rank for rank, row in enumerate(survey.plan) if row["target"] in pillars]
    design = np.zeros((len(rows), 2 * len(moving) + len(pillars)))
    for line, row in zip(design, (survey.plan[rank] for rank in rows), strict=True):
        north, east = np.subtract(survey.points[row["target"]][:2], survey.points[row["station"]][:2])
        cc_per_mm = np.array([-east, north]) / (north**2 + east**2) * 2000 / math.pi
        for point, sign in ((row["target"], 1), (row["station"], -1)):
            if point in moving:
                line[2 * moving.index(point) : 2 * moving.index(point) + 2] = sign * cc_per_mm
        line[2 * len(moving) + pillars.index(row["station"])] = 1
    residuals = np.zeros(len(changes_cc))
    residuals[rows] = changes_cc[rows] - design @ np.linalg.lstsq(design, changes_cc[rows], rcond=None)[0]
    return residuals


def expected_t(survey, changes_cc, freed, point):
    """By how much [vv]/σ² falls when this point alone is set free, on what the freed points leave over."""
    left = residuals_with_free(survey, changes_cc, freed)
    after = residuals_with_free(survey, left, [point])
    return (left @ left - after @ after) / (2 * survey.sigma["direction"] ** 2)


@each_scheme
def test_the_elimination_agrees_with_least_squares(scheme, tmp_path):
    survey = Survey.of(cases.DAM, {"direction": 1.5})
    sheets = sheets_of("dam-65", scheme)
    epoch = planted("dam-65", FOUR_MOVED, tmp_path)
    first_of = {}
    changes_cc = []
    for before, now in zip(sheets.network.observations, epoch.observations, strict=True):
        change = now.value - before.value
        changes_cc.append(((change - first_of.setdefault(now.station, change) + 200) % 400 - 200) * 1e4)
    changes_cc = np.array(changes_cc)
    written = sheets.work(Calculator(), compare(sheets.network, epoch))
    points = list(sheets.ticks.values())
    freed = []
    for verdict in sheets.verdicts:
        values = [float(written[term.plus[0]]) for term in sheets.pack.blanks[verdict].terms]
        assert values == pytest.approx(
            [expected_t(survey, changes_cc, freed, point) for point in points], rel=0.005, abs=0.1
        )
        if written[verdict]:
            freed.append(points[int(written[verdict]) - 1])
    assert sorted(freed) == sorted(FOUR_MOVED)


def test_on_paper_gives_the_points_that_the_sheets_give(tmp_path):
    case = next(each for each in CASES if each.network == "wall-spatial")
    counts = measure(case, 12, tmp_path)
    assert [counts[scheme]["agrees"] for scheme in SCHEMES] == [12, 12]
