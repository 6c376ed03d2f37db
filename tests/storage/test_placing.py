"""No output destroys a file of the user's, and our own unchanged outputs leave no litter."""

import errno
import os
import shutil
from pathlib import Path

import pytest
from openpyxl import load_workbook

import sheetgen
from sheetgen.storage.text import replacing, write_text
from tests.support import cases
from tests.support.cases import JANUSZ, example
from tests.support.pdf import read_pages
from tests.support.workbooks import type_into

EPOCH = JANUSZ / "epoch-1.csv"
OUTPUTS = [
    *(("solve", option, ending) for option in ("--key", "--report") for ending in ("csv", "xlsx", "pdf")),
    *(("history", "--report", ending) for ending in ("csv", "xlsx", "pdf")),
]


def names(folder):
    return sorted(path.name for path in folder.iterdir())


@pytest.mark.parametrize(("command", "option", "ending"), OUTPUTS)
def test_a_foreign_file_is_kept_and_our_own_replaced(cli, janusz_pack, tmp_path, command, option, ending):
    path, kept = tmp_path / f"out.{ending}", tmp_path / f"out.kept-1.{ending}"
    path.write_text("the minutes of a meeting\n")
    done = cli(command, janusz_pack, EPOCH, option, path, "--json")
    assert (done.status, bool(done.json), str(kept) in done.err) == (0, True, True)
    first = path.read_bytes()
    another_epoch = shutil.copy(EPOCH, tmp_path / "june.csv")
    done = cli(command, janusz_pack, another_epoch, option, path)
    assert (done.status, done.err, path.read_bytes() != first) == (0, "", True)
    assert names(tmp_path) == sorted(["june.csv", path.name, kept.name])
    assert kept.read_text() == "the minutes of a meeting\n"


def test_each_edited_key_is_kept_under_a_name_of_its_own(cli, janusz_pack, tmp_path):
    path, edited = tmp_path / "filled.csv", []
    for value in ("1", "2"):
        cli("solve", janusz_pack, EPOCH, "--key", path)
        cases.edit(path, "R.1,", f"R.1,{value}")
        edited.append(path.read_text())
    cli("solve", janusz_pack, EPOCH, "--key", path)
    assert [(tmp_path / f"filled.kept-{number}.csv").read_text() for number in (1, 2)] == edited


def test_an_edited_key_workbook_is_kept_by_the_python_function(janusz_pack, tmp_path, caplog):
    pack, path = sheetgen.read_pack(janusz_pack), tmp_path / "key.xlsx"
    sheetgen.write_key(path, pack, *example("janusz-example")[1:])
    edited = type_into(path, path, pack, {"R.1": 12.5}).read_bytes()
    sheetgen.write_key(path, pack, *example("janusz-example")[1:])
    assert (tmp_path / "key.kept-1.xlsx").read_bytes() == edited
    assert "key.kept-1.xlsx" in caplog.text


def test_a_signed_record_and_an_edited_export_are_kept(cli, janusz_pack, tmp_path):
    key, record, export = tmp_path / "key.csv", tmp_path / "record.pdf", tmp_path / "net.gkf"
    cli("solve", janusz_pack, EPOCH, "--key", key)
    for addition in (b"", b"\n", b""):
        assert cli("check", janusz_pack, key, "--report", record).status == 0
        assert cli("export", JANUSZ, "-o", export).status == 0
        for path in (record, export):
            path.write_bytes(path.read_bytes() + addition)
    assert names(tmp_path) == ["key.csv", "net.gkf", "net.kept-1.gkf", "record.kept-1.pdf", "record.pdf"]


def test_the_demo_keeps_only_what_was_edited(cli, tmp_path):
    cli("demo", tmp_path)
    cases.edit(tmp_path / "with-a-slip.csv", "R.1,", "R.1,1")
    assert cli("demo", tmp_path).status == 0
    assert [path.name for path in tmp_path.rglob("*kept*")] == ["with-a-slip.kept-1.csv"]


def test_a_filled_workbook_can_be_checked_after_its_pack_is_replaced(cli, janusz_pack, tmp_path):
    pack = cases.copied(janusz_pack, tmp_path)
    cli("solve", pack, EPOCH, "--key", pack / "key.xlsx")
    type_into(pack / "key.xlsx", pack / "crew.xlsx", sheetgen.read_pack(pack), {})
    done = cli("prepare", JANUSZ, "-o", pack, "--pairs", "best:1")
    assert (done.status, "pack.kept-1.json, since checking crew.xlsx needs it" in done.err) == (0, True)
    assert cli("check", pack / "pack.kept-1.json", pack / "crew.xlsx").status == 0


@pytest.mark.parametrize(("lang", "word"), [("en", "KEY"), ("pl", "KLUCZ")])
def test_every_page_and_sheet_of_a_key_says_so(tmp_path, lang, word):
    pack = cases.example_pack("janusz-example", lang=lang, calculators=2)[0]
    for name in ("key.pdf", "key.xlsx"):
        sheetgen.write_key(tmp_path / name, pack, *example("janusz-example")[1:])
    assert {word in page.text for page in read_pages(tmp_path / "key.pdf")} == {True}
    (first_line,) = {sheet["A1"].value for sheet in load_workbook(tmp_path / "key.xlsx")}
    assert first_line.startswith(f"sheetgen {pack.hash} key ")
    assert word in first_line


@pytest.mark.parametrize("is_ours", [True, False])
def test_a_locked_output_is_named_and_left_as_it_was(cli, janusz_pack, tmp_path, monkeypatch, is_ours):
    path, replace = tmp_path / "report.csv", Path.replace
    cli("solve", janusz_pack, EPOCH, "--report", path)
    if not is_ours:
        path.write_text("mine\n")
    before = path.read_bytes()

    def as_on_windows(source, target):
        if path in (source, target):
            raise PermissionError(errno.EACCES, "Access is denied", str(source), None, str(target))
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    done = cli("solve", janusz_pack, EPOCH, "--report", path)
    assert (done.status, done.err.startswith(f"{path}: Access is denied")) == (2, True)
    assert (names(tmp_path), path.read_bytes()) == (["report.csv"], before)


def test_no_scratch_folder_is_private(tmp_path, monkeypatch):
    """Mode 0o700 is what makes Python give a Windows folder an access list of its own."""
    modes, mkdir = [], os.mkdir

    def recording(path, mode=0o777):
        if Path(path).is_relative_to(tmp_path):
            modes.append(mode)
        mkdir(path, mode)

    monkeypatch.setattr(os, "mkdir", recording)
    write_text(tmp_path / "a.csv", "a")
    sheetgen.prepare(example("janusz-example")[0], tmp_path / "pack", pairs="best:1")
    assert set(modes) == {0o777}


def test_a_failure_while_writing_moves_nothing(tmp_path):
    (tmp_path / "a.csv").write_text("mine")
    with pytest.raises(KeyboardInterrupt), replacing(tmp_path / "a.csv"):
        raise KeyboardInterrupt
    assert names(tmp_path) == ["a.csv"]
