"""Keys with a planted slip, and the controls that `check` finds unmet in them."""

import pytest

import sheetgen
from sheetgen.evaluation.filled import read_filled
from sheetgen.worksheet.decisions import Decisions
from tests.support import cases
from tests.support.cases import JANUSZ, example, example_pack, label_of
from tests.support.pdf import read_pages


@pytest.fixture(scope="module")
def pack():
    return example_pack("janusz-example")[0]


@pytest.fixture
def solve(cli, janusz_pack):
    def with_slips(key, *slips):
        options = [word for slip in slips for word in ("--slip", slip)]
        return cli("solve", janusz_pack, JANUSZ / "epoch-1.csv", "--key", key, *options)

    return with_slips


def write_key(path, pack, slips):
    _, epoch, solution = example("janusz-example")
    return sheetgen.write_key(path, pack, epoch, solution, slips=slips)


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_each_slip_is_named_and_fails_a_control_of_its_own_sheet(
    cli, solve, janusz_pack, pack, tmp_path, ending
):
    key = tmp_path / f"key.{ending}"
    assert solve(key).status == 0
    assert cli("check", janusz_pack, key, "--json").json["controls_failed"] == []
    slipped = [label_of(pack, "dx 6", "S"), label_of(pack, "dy 8", "Z")]
    done = solve(key, f"{slipped[0]}=1,25", f"{slipped[1].lower()}=-9")
    assert (done.status, "planted slip" in done.out) == (0, True)
    done = cli("check", janusz_pack, key, "--json")
    assert [(slip["cell"], slip["entered"]) for slip in done.json["wrong"]] == [
        (slipped[0], 1.25),
        (slipped[1], -9),
    ]
    assert (done.status, done.json["verified"]) == (1, False)
    assert label_of(pack, "dx 6", "Z") in done.json["follows"]
    failed = done.json["controls_failed"]
    assert (failed[0][0], failed[-1][0]) == ("S", "Z")
    assert {pack.blanks[label].role for label in failed} == {"control"}


def test_a_control_written_as_zero_without_working_it_is_not_met(pack, tmp_path):
    slips = {label_of(pack, "dy 8", "Z"): -9}
    write_key(tmp_path / "key.csv", pack, slips)
    (control,) = sheetgen.check(pack, tmp_path / "key.csv").controls_failed
    write_key(tmp_path / "key.csv", pack, slips | {control: 0})
    assert sheetgen.check(pack, tmp_path / "key.csv").controls_failed == [control]


def test_the_worked_example_shows_the_slip_even_on_a_spare_sheet(solve, pack, tmp_path):
    on_a_pair = label_of(pack, "dx′ 6", "AB")
    assert (
        solve(tmp_path / "key.pdf", f"{label_of(pack, 'dx 6', 'S')}=7.654", f"{on_a_pair}=8.76").status == 0
    )
    text = " ".join(page.text for page in read_pages(tmp_path / "key.pdf"))
    assert ("7.654" in text, "8.76" in text) == (True, True)


@pytest.mark.parametrize(("point", "value", "code"), [("4", 1, "rejected"), ("5", 0, "dropped")])
def test_a_slip_in_a_tick(pack, tmp_path, point, value, code):
    tick = label_of(pack, f"{point} is stable")
    write_key(tmp_path / "key.csv", pack, {tick: value})
    result = sheetgen.check(pack, tmp_path / "key.csv")
    assert [(slip.cell, slip.cause_codes) for slip in result.wrong] == [(tick, [code])]
    assert [label[0] for label in result.controls_failed] == ["H"]


def test_a_datum_given_on_purpose_is_no_slip(cli, janusz_pack, tmp_path):
    cli("solve", janusz_pack, JANUSZ / "epoch-1.csv", "--datum", "1,2,3", "--key", tmp_path / "key.csv")
    done = cli("check", janusz_pack, tmp_path / "key.csv", "--json")
    assert (done.status, done.json["verified"], done.json["unchecked"]) == (0, True, 0)
    assert "not taken as stable" in done.json["warnings"][0]


def test_a_slip_that_makes_sheet_p_stop_is_still_carried_to_the_end(pack, tmp_path):
    slipped = label_of(pack, "zx 1", "P")
    notes = write_key(tmp_path / "key.csv", pack, {slipped: 400})
    assert "sheet P says to stop" in notes[-1]
    written = read_filled([tmp_path / "key.csv"], pack).entries
    assert all(written[label] for label in Decisions(pack).naming)
    result = sheetgen.check(pack, tmp_path / "key.csv")
    assert ([slip.cell for slip in result.wrong], result.controls_failed[0][0]) == ([slipped], "P")
    assert all(blank.label in written for blank in pack.results)


def test_a_slip_in_degrees_minutes_and_seconds(cli, tmp_path):
    pack = example_pack("lazzarini-station")[0]
    (tmp_path / "pack.json").write_bytes(pack.to_bytes())
    epoch = cases.NETWORKS / "lazzarini-station" / "epoch-1.csv"
    reading = label_of(pack, "current reading 2")
    key = tmp_path / "key.csv"
    done = cli("solve", tmp_path / "pack.json", epoch, "--key", key, "--slip", f"{reading}=40-15-50.5")
    assert done.status == 0
    assert read_filled([key], pack).entries[reading] == pytest.approx(40 + 15 / 60 + 50.5 / 3600, abs=1e-9)


@pytest.mark.parametrize(
    ("slips", "message"),
    [
        (["T.1"], "gives no value"),
        (["T.1=abc"], "not a finite number"),
        (["T.1=nan"], "not a finite number"),
        (["T.9999=1"], "no blank 'T.9999'"),
        (["H.1=2"], "whole number from 0 to 1"),
        (["T.1=1", "t1=2"], "two slips in T.1"),
    ],
)
def test_an_unusable_slip_is_refused_and_writes_nothing(solve, tmp_path, slips, message):
    done = solve(tmp_path / "key.csv", *slips)
    assert (done.status, message in done.err) == (2, True)
    assert not (tmp_path / "key.csv").exists()


def test_a_slip_needs_a_key(cli, janusz_pack):
    done = cli("solve", janusz_pack, JANUSZ / "epoch-1.csv", "--slip", "T.1=1")
    assert (done.status, "Add --key" in done.err) == (2, True)


def test_unusable_slips_from_python(pack, tmp_path):
    for value in ("1.5", None, float("inf"), 1e200):
        assert "cannot be" in cases.refusal_of(write_key, tmp_path / "key.csv", pack, {"T.1": value})
    never_reached = {Decisions(pack).naming[-1]: 1}
    assert "to leave" in cases.refusal_of(write_key, tmp_path / "key.csv", pack, never_reached)
