"""A pack is written whole or not at all, never over anybody's work, and stays readable."""

import json
import shutil
import signal
import subprocess
import sys
import time

import pytest

import sheetgen
from sheetgen.render import workbook
from sheetgen.workflows import folder as pack_folder
from tests.support import cases
from tests.support.cases import DAM, DATA, example, pack_for, refusal_of
from tests.support.survey import read_csv
from tests.support.workbooks import type_into


@pytest.fixture
def pack(janusz_pack, tmp_path):
    return cases.copied(janusz_pack, tmp_path)


def contents(folder):
    return {path: path.read_bytes() for path in folder.parent.rglob("*") if path.is_file()}


def prepare_again(folder, **options):
    return sheetgen.prepare(example("janusz-example")[0], folder, pairs="best:1", **options)


def test_the_same_input_gives_the_same_pack_json_wherever_it_lies(pack, janusz):
    assert cases.pack_for(sheetgen.read_network(janusz)).to_bytes() == (pack / "pack.json").read_bytes()
    assert json.loads((pack / "pack.json").read_bytes())["format"] == 2


def test_a_new_pack_replaces_the_old_files_and_leaves_the_users(pack):
    (pack / "notes.txt").write_text("mine")
    prepared = prepare_again(pack, calculators=2)
    assert {path.name for path in pack.iterdir()} == {*prepared.files, "files.json", "notes.txt"}
    assert "sheets.pdf" not in prepared.files


@pytest.mark.parametrize("name", ["blank.xlsx", "live.xlsx"])
def test_a_filled_workbook_is_never_overwritten(pack, name):
    type_into(pack / name, pack / name, sheetgen.read_pack(pack), {"R.1": 12.5})
    before = contents(pack)
    assert f"{name}: someone has filled it in" in refusal_of(prepare_again, pack)
    assert contents(pack) == before


def test_typed_results_keep_their_pack(pack):
    (pack / "entered.csv").write_text(f"cell,value\nR.1,1\n# pack {sheetgen.read_pack(pack).hash}\n")
    assert "holds results for the pack now here" in refusal_of(prepare_again, pack)


@pytest.mark.parametrize("fault", [KeyboardInterrupt, OSError])
def test_a_failure_while_rendering_leaves_the_pack_whole(pack, monkeypatch, fault):
    def fail(*_, **__):
        raise fault

    before = contents(pack)
    monkeypatch.setattr(workbook, "write_workbook", fail)
    with pytest.raises(fault):
        prepare_again(pack)
    assert contents(pack) == before


@pytest.mark.parametrize("failing_move", [3, 12])
def test_a_failure_while_moving_files_in_is_undone(pack, monkeypatch, failing_move):
    move, count = shutil.move, iter(range(100))

    def locked(source, target):
        if next(count) == failing_move:
            raise PermissionError
        move(source, target)

    before = contents(pack)
    monkeypatch.setattr(pack_folder.shutil, "move", locked)
    with pytest.raises(PermissionError):
        prepare_again(pack)
    assert contents(pack) == before


@pytest.mark.skipif(sys.platform == "win32", reason="POSIX signals")
def test_a_terminated_command_leaves_the_pack_whole_and_no_litter(pack):
    before = contents(pack)
    with subprocess.Popen(
        [sys.executable, "-m", "sheetgen", "prepare", DAM, "-o", pack, "--processes", "2"],
        stderr=subprocess.PIPE,
        text=True,
    ) as running:
        while running.poll() is None and not list(pack.parent.glob(".sheetgen-*/new/*.json")):
            time.sleep(0.05)
        time.sleep(0.5)
        running.send_signal(signal.SIGTERM)
        errors = running.communicate(timeout=60)[1]
    assert (running.returncode, errors.strip()) == (130, "Interrupted.")
    assert contents(pack) == before


def test_spawned_processes_write_the_same_pack_behind_a_progress_report(tmp_path):
    network, steps = example("dam-65")[0], []
    prepared = sheetgen.prepare(
        network,
        tmp_path / "pack",
        calculators=2,
        scheme="compact",
        pairs="best:5",
        processes=2,
        progress=lambda *step: steps.append(step),
    )
    assert {path.name for path in (tmp_path / "pack").iterdir()} == {*prepared.files, "files.json"}
    assert prepared.hash == cases.pack_for(network, calculators=2, scheme="compact", pairs="best:5").hash
    assert (steps[0][0], steps[-1][0], len(steps)) == (0, steps[-1][1], len(prepared.files))


def test_an_altered_pack_is_refused_but_a_reindented_one_is_not(pack):
    original = sheetgen.read_pack(pack).hash
    (pack / "pack.json").write_text(json.dumps(json.loads((pack / "pack.json").read_bytes()), indent=1))
    assert sheetgen.read_pack(pack).hash == original
    cases.edit(pack / "pack.json", "-0.156", "-0.165")
    assert "altered since it was prepared" in refusal_of(sheetgen.read_pack, pack)
    (pack / "pack.json").write_text('{"format": 1, "hash"')
    assert "not a whole pack" in refusal_of(sheetgen.read_pack, pack)
    (pack / "pack.json").write_text('{"format": 3}')
    assert "Upgrade sheetgen" in refusal_of(sheetgen.read_pack, pack)


class TestFormatOne:
    """What users stored must open in every later release."""

    FOLDER = DATA / "format-1"

    @pytest.mark.parametrize("filled", ["filled.csv", "filled.xlsx"])
    def test_filled_results_are_checked_against_the_pack(self, filled):
        result = sheetgen.check(sheetgen.read_pack(self.FOLDER / "pack.json"), self.FOLDER / filled)
        assert ([slip.name for slip in result.wrong], result.unchecked) == (["dx 6"], 0)

    @pytest.mark.parametrize("source", ["pack.json", "network.toml"])
    def test_the_epoch_is_solved(self, cli, source):
        answer = cli("solve", self.FOLDER / source, self.FOLDER / "epoch-1.csv", "--json").json
        assert [answer["points"]["6"][key] for key in ("dx", "dy")] == pytest.approx(
            [-6.497, -2.935], abs=0.005
        )


class TestFormatTwo:
    """The paper's network in the compact scheme, with sheet P, and the sign of one dx reversed."""

    FOLDER = DATA / "format-2"

    @pytest.mark.parametrize("filled", ["filled.csv", "filled.xlsx"])
    def test_filled_results_are_checked_against_the_pack(self, filled):
        result = sheetgen.check(sheetgen.read_pack(self.FOLDER), self.FOLDER / filled)
        assert [slip.name for slip in result.wrong] == ["dx 6"]

    @pytest.mark.parametrize("ending", ["csv", "xlsx", "pdf"])
    def test_the_epoch_is_solved_and_gets_a_key(self, cli, tmp_path, ending):
        key = tmp_path / f"key.{ending}"
        answer = cli("solve", self.FOLDER, DATA / "format-1" / "epoch-1.csv", "--key", key, "--json").json
        assert [answer["points"]["6"][axis] for axis in ("dx", "dy")] == pytest.approx(
            [-6.497, -2.935], abs=0.005
        )
        assert key.stat().st_size > 1000


class TestCarriedPack:
    """W1 has moved by (8, -6) mm and W2 by (5, 0), of which (4, -3) and (2, 1) are carried.

    The axis runs along (0.6, 0.8), so they are 10 and 4 mm across. The crew forgot what W1 carries in x.
    """

    FOLDER = DATA / "format-2-carried"

    def test_it_is_of_format_2(self):
        pack = sheetgen.read_pack(self.FOLDER)
        anew = pack_for(sheetgen.read_network(self.FOLDER), pairs="best:1")
        assert pack.network.keys() >= {"structure", "limits", "carried", "unused"}
        for content in ((self.FOLDER / "pack.json").read_bytes(), anew.to_bytes()):
            assert content.startswith(b'{"format":2')

    def test_filled_results_are_checked(self):
        result = sheetgen.check(sheetgen.read_pack(self.FOLDER), self.FOLDER / "filled.csv")
        assert [(slip.cell, slip.name) for slip in result.wrong] == [("Z.24", "dx W1")]

    @pytest.mark.parametrize("ending", ["csv", "xlsx", "pdf"])
    def test_the_epoch_is_solved_and_gets_a_key(self, cli, tmp_path, ending):
        pack, key = self.FOLDER / "pack.json", tmp_path / f"key.{ending}"
        answer = cli("solve", pack, self.FOLDER / "epoch.csv", "--key", key, "--json").json
        assert [answer["points"]["W1"][axis] for axis in ("dx", "dy")] == pytest.approx([8, -6], abs=0.02)
        passed = {(each["point"], each["level"]): each["value_mm"] for each in answer["exceedances"]}
        assert passed == pytest.approx({("W1", "alarm"): 10, ("W2", "warning"): 4}, abs=0.02)
        assert key.stat().st_size > 1000
        if ending == "csv":
            written = {row["cell"]: row["value"] for row in read_csv(key)}
            results = [float(written[cell]) for cell in ("Z.24", "Z.25", "Z.26", "Z.27", "Z.30", "Z.32")]
            assert results == pytest.approx([8, -6, 5, 0, 10, 4], abs=0.05)
