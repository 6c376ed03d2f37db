"""Sheet P and the ticks: what the numbers name, what is in doubt, and slips on the way."""

import random
from statistics import median

import pytest

from sheetgen.evaluation.result import check_entries
from sheetgen.worksheet.decisions import Decisions
from sheetgen.worksheet.operations import fill
from tests.support.cases import example_pack, label_of
from tests.support.tracing import borderline_fills, ends_of, readings_of, trace


@pytest.fixture(scope="module")
def paper():
    """The paper finds that point 4 moved."""
    pack, inputs = example_pack("janusz-example")
    readings = readings_of(pack, inputs)
    return pack, readings, fill(pack.blanks.values(), readings)


def named(result):
    return [(slip.cell, slip.cause_codes) for slip in result.wrong]


def test_what_the_sheets_say_to_skip_is_not_called_unchecked(paper):
    pack, _, key = paper
    result = check_entries(pack, key)
    assert (result.wrong, result.unchecked, result.verified) == ([], 0, True)
    assert result.left_empty == len(pack.blanks) - len(key) > 0


@pytest.mark.parametrize("rival", ["the limit", "another point"])
def test_either_side_of_a_borderline_test_is_honest(rival):
    pack, fills = borderline_fills(rival)
    first = Decisions(pack).naming[0]
    assert fills[0][first] != fills[1][first]
    for written in fills:
        for entries in (ends_of(pack, written), ends_of(pack, written, decisions=False)):
            for named_by_the_crew in ({}, {first: written[first]}):
                result = check_entries(pack, entries | named_by_the_crew)
                assert (result.wrong, result.verified) == ([], True)
                assert not any("sheet P" in warning for warning in result.warnings)


def test_a_point_that_is_named_in_either_order_is_rejected():
    pack, fills = borderline_fills("another point")
    decisions = Decisions(pack)
    for tick in decisions.named(fills[0]):
        written = fill(pack.blanks.values(), readings_of(pack, fills[0]) | {tick: 1})
        assert named(check_entries(pack, ends_of(pack, written, decisions=False))) == [(tick, ["rejected"])]


def test_a_crew_that_was_told_to_stop_has_made_no_slip(paper):
    pack, readings, _ = paper
    faulty = {label_of(pack, f"current reading {number}"): 0.003 * number for number in (1, 4, 7)}
    readings = {label: value + faulty.get(label, 0) for label, value in readings.items()}
    written = fill(pack.blanks.values(), readings)
    assert pack.results[0].label not in written
    result = check_entries(pack, written)
    assert (result.wrong, result.unchecked, result.verified) == ([], 0, False)
    assert any("says to stop" in warning for warning in result.warnings)


def test_results_after_a_slip_that_keeps_the_moved_point_are_not_verified(paper):
    pack, readings, _ = paper
    first = Decisions(pack).naming[0]
    result = check_entries(pack, fill(pack.blanks.values(), readings, {first: 0}))
    assert [slip.cell for slip in result.wrong] == [first]
    assert label_of(pack, "4 is stable") in result.follows
    assert (result.verified, result.affected) == (False, True)


def test_a_sound_point_left_out_is_a_slip_only_if_the_ticks_control_was_worked(paper):
    pack, readings, _ = paper
    tick = label_of(pack, "5 is stable")
    written = fill(pack.blanks.values(), readings | {tick: 0})
    result = check_entries(pack, written)
    assert (named(result), result.verified) == ([(tick, ["dropped"])], False)
    result = check_entries(pack, ends_of(pack, written, decisions=False))
    assert (result.wrong, result.verified) == ([], True)
    assert f"5 ({tick})" in result.warnings[0]


def test_the_result_sheet_may_not_claim_other_stable_points_than_it_rests_on(paper):
    pack, readings, key = paper
    tick = label_of(pack, "5 is stable")
    copies = Decisions(pack).tick_copies
    ends = ends_of(pack, fill(pack.blanks.values(), readings | {tick: 0}), decisions=False)
    result = check_entries(pack, ends | {copy: key[copy] for copy in copies.values()})
    assert result.warnings[-1].endswith(f"See {copies[tick]}.")


@pytest.mark.parametrize("scheme", ["classic", "compact"])
def test_results_copied_from_a_pairs_sheet(scheme):
    pack, inputs = example_pack("janusz-example", scheme=scheme)
    key = fill(pack.blanks.values(), inputs)
    sheets = [form for form in pack.forms if form.is_reference]
    for pair, sheet in zip(pack.references, sheets, strict=True):
        on_sheet = {pack.blanks[label].name.replace("′", ""): key[label] for label in sheet.labels()}
        results = {
            each.label: 0.0 if each.shift.point in pair else round(on_sheet[each.name], 2)
            for each in pack.results
        }
        result = check_entries(pack, readings_of(pack, inputs) | results)
        if "4" in pair:
            assert named(result) == [(label_of(pack, "4 is stable"), ["rejected"])]
        else:
            assert (result.wrong, result.verified, result.warnings) == ([], True, [])


@pytest.mark.parametrize(("name", "scheme"), [("janusz-example", "classic"), ("dam-65", "compact")])
def test_a_few_questions_find_a_slip_on_sheet_p_or_in_a_tick(name, scheme):
    pack, inputs = example_pack(name, scheme=scheme, pairs="best:5")
    readings = readings_of(pack, inputs)
    key = fill(pack.blanks.values(), readings)
    decisions = Decisions(pack)
    (moved, *_) = decisions.named(key)
    sound = decisions.ticked(key)[-1]
    last_naming = decisions.naming[len(decisions.named(key))]
    test_value = pack.blanks[last_naming].terms[decisions.ticks.index(sound)]
    slips = [{moved: 1}, {sound: 0}, {decisions.naming[0]: 0}, {test_value.plus[0]: 50}]
    slips.append({pack.blanks[test_value.plus[0]].terms[0].plus[0]: 3.5})
    questions = []
    for forced in slips:
        written = fill(pack.blanks.values(), readings, forced)
        assert decisions.ticked(written) not in ([], decisions.ticked(key))
        wrong, asked = trace(pack, ends_of(pack, written, decisions=False), written)
        assert wrong == set(forced)
        questions.append(asked)
    assert median(questions) <= 12


def test_scattered_entries_do_not_make_the_ticks_look_wrong():
    """With some shifts missing, only smaller sets of stable points can be worked at all."""
    pack, inputs = example_pack("lazzarini-levelling", pairs="best:5")
    key = fill(pack.blanks.values(), inputs)
    chance = random.Random(1)
    for _ in range(60):
        share = chance.choice((0.2, 0.5, 0.7))
        kept = {label: value for label, value in key.items() if chance.random() < share}
        assert check_entries(pack, kept).wrong == []
