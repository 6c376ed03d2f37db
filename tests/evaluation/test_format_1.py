"""The decisions of a pack of format 1: an accepted pair, ticks, and the sheet that was copied from."""

import pytest

from sheetgen.evaluation.result import check_entries
from sheetgen.worksheet.decisions import Decisions
from sheetgen.worksheet.operations import fill
from tests.support.cases import label_of
from tests.support.tracing import ends_of, format_1_pack, trace


@pytest.mark.parametrize("decisions", [True, False])
def test_readings_and_results_alone_are_enough(decisions):
    pack, inputs = format_1_pack()
    ends = ends_of(pack, fill(pack.blanks.values(), inputs), decisions)
    assert check_entries(pack, ends).verified
    last = pack.results[-1].label
    assert [slip.cell for slip in check_entries(pack, ends | {last: ends[last] + 0.2}).wrong] == [last]


def test_a_result_from_an_accepted_pair_is_verified_and_from_a_moved_one_rejected():
    pack, inputs = format_1_pack()
    assert pack.references == [["2", "4"], ["1", "5"]]
    for number, pair in enumerate(pack.references, 1):
        written = fill(pack.blanks.values(), inputs | {Decisions(pack).choice: number})
        for entries in (written, ends_of(pack, written, decisions=False)):
            codes = [slip.cause_codes for slip in check_entries(pack, entries).wrong]
            # The paper finds that point 4 alone moved.
            assert codes == ([["rejected"]] if "4" in pair else [])


def test_a_moved_point_that_was_ticked_is_rejected():
    pack, inputs = format_1_pack()
    tick = label_of(pack, "4 is stable")
    (slip,) = check_entries(pack, fill(pack.blanks.values(), inputs | {tick: 1})).wrong
    assert (slip.cell, slip.cause_codes) == (tick, ["rejected"])


def test_a_slip_is_traced_and_explained():
    pack, inputs = format_1_pack()
    label = label_of(pack, "dy 5", "T")
    written = fill(pack.blanks.values(), inputs, {label: -fill(pack.blanks.values(), inputs)[label]})
    wrong, asked = trace(pack, ends_of(pack, written, decisions=False), written)
    assert (wrong, asked <= 12) == ({label}, True)
    assert check_entries(pack, written).wrong[0].cause_codes[0] == "sign"
