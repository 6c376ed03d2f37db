"""The printed controls fail on planted slips, and on nothing else. See also benchmarks/controls.py."""

import random
from collections import Counter
from decimal import Decimal

import pytest

from benchmarks.controls import BUDGET_MM, Trial, honest_work, slipped_work
from tests.support import cases, epochs
from tests.support.planting import EverySlip, Slip

TRIALS = {
    "dam-65": [("compact", 3)],
    "janusz-example": [("classic", 1), ("compact", 3)],
    "lazzarini-levelling": [("classic", 3), ("compact", 1)],
    "mountain-levelling": [("classic", 1)],
    "raw-sets": [("compact", 1)],
    "wall-spatial": [("classic", 3)],
}


@pytest.fixture(scope="module", params=TRIALS)
def trial(request, tmp_path_factory):
    return Trial(cases.NETWORKS / request.param, tmp_path_factory.mktemp("epochs"), 5, TRIALS[request.param])


def assert_honest_work_passes(trial):
    faults = []
    counts, gap_mm = honest_work(trial, faults)
    assert faults == []
    assert counts["stopped"] < counts["fills"]
    assert 0 < gap_mm <= BUDGET_MM


def test_honest_work_passes_every_control_and_agrees_with_solve(trial):
    assert_honest_work_passes(trial)


@pytest.mark.parametrize("change", [epochs.in_dms, epochs.without_values, epochs.with_two_fixed_points])
def test_honest_work_passes_on_the_sheets_that_no_example_prints(change, tmp_path):
    folder = epochs.variant("weir-distances", change, tmp_path)
    assert_honest_work_passes(Trial(folder, tmp_path, 4, [("compact", 1)]))


def test_harmful_slips_fail_a_control_on_their_own_sheet(trial):
    faults = []
    counts = sum(slipped_work(trial, 100, faults).values(), Counter())
    assert counts["caught"] >= 0.99 * counts["slips"], faults
    assert min(counts["own"], counts["early"]) >= 0.9 * counts["slips"], faults


def test_every_wrong_tick_fails_a_control(trial):
    for fills in trial.fills.values():
        fill = fills[1]
        ticks = [label for label in fill.written if fill.sheets.is_tick(label)]
        assert ticks
        for tick in ticks:
            assert fill.outcome(Slip("chosen", {tick: Decimal(1) - fill.written[tick]}, {})).is_on_own_sheet


def test_working_only_what_follows_from_a_slip_gives_the_same_as_working_everything(tmp_path):
    ((*_, fill),) = Trial(cases.JANUSZ, tmp_path, 2, [("classic", 1)]).fills.values()
    maker = EverySlip(fill, random.Random(1))
    for kind in ("sign", "digits", "skipped", "exchanged", "miscopied") * 4:
        slip = maker.plant(kind)
        assert fill.carried(slip)[0] == fill.calculator.fill(fill.sheets.blanks, fill.inputs, slip.values)
