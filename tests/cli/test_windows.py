"""Windows' ways, as far as they can be simulated elsewhere."""

import json
import os
import shutil
import subprocess
import sys

import pytest

from sheetgen.cli.windows import with_wildcards_expanded
from tests.support.cases import JANUSZ, copied, edit


def redirected(code_page, *arguments):
    command = [sys.executable, "-m", "sheetgen", *arguments]
    done = subprocess.run(command, capture_output=True, env=os.environ | {"PYTHONIOENCODING": code_page})
    return (done.stdout + done.stderr).decode(code_page)


@pytest.mark.parametrize("code_page", ["cp1250", "cp1252", "cp437"])
def test_numbers_keep_their_minus_in_a_legacy_code_page(cli, janusz_pack, tmp_path, code_page):
    key = tmp_path / "key.csv"
    cli("solve", janusz_pack, JANUSZ / "epoch-1.csv", "--key", key)
    edit(key, ",-6.50\n", ",-5.60\n")
    arguments = ["check", janusz_pack, key]
    negative = [word for word in cli(*arguments).out.split() if word.startswith("−")]
    text = redirected(code_page, *arguments)
    assert negative
    assert {word.replace("−", "-") for word in negative} <= set(text.split())
    assert "\\" not in text + redirected(code_page, "analyse", JANUSZ)


@pytest.mark.parametrize(
    ("code_page", "shown"), [("cp1250", "Włocławek, śluza"), ("cp1252", "Wloclawek, sluza")]
)
def test_letters_are_kept_as_far_as_the_code_page_allows(tmp_path, code_page, shown):
    network = copied(JANUSZ, tmp_path)
    edit(network / "network.toml", 'name = "', 'name = "Włocławek, śluza 測 ')
    assert f"{shown} \\u6e2c" in redirected(code_page, "analyse", network)


def test_wildcards_are_expanded_on_windows(tmp_path):
    for name in ("epoch-b.csv", "epoch-c.csv", "epoch-a.csv"):
        shutil.copy(JANUSZ / "epoch-1.csv", tmp_path / name)
    # The libraries are loaded first, as they would take the false platform at its word.
    script = (
        "import sys, sheetgen.cli.main as cli, sheetgen.cli.computing, sheetgen; "
        "sheetgen.history, sheetgen.read_network; sys.platform = 'win32'; cli.main()"
    )
    command = [sys.executable, "-c", script, "history", JANUSZ, tmp_path / "epoch-*.csv", "--json"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert [epoch["epoch"] for epoch in json.loads(done.stdout)["epochs"]] == [
        "epoch-a",
        "epoch-b",
        "epoch-c",
    ]


def test_brackets_and_patterns_that_match_nothing_stay_as_typed(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("dam[1]-a.csv", "dam1-a.csv"):
        (tmp_path / name).touch()
    arguments = ["dam[1]-?.csv", "dam[1]-a.csv", "*.gsi", "$HOME"]
    assert with_wildcards_expanded(arguments) == ["dam[1]-a.csv", "dam[1]-a.csv", "*.gsi", "$HOME"]
