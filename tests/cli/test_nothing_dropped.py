"""What a reader noticed reaches the user, whichever command read the file."""

import pytest

import sheetgen
from sheetgen.files.export import write_network
from tests.support import cases


def test_a_written_network_keeps_the_sense_of_its_level(tmp_path):
    folder = cases.copied(cases.NETWORKS / "janusz-tilt", tmp_path)
    cases.edit(folder / "network.toml", "format = 1", 'format = 1\nbubble_grows = "left"')
    write_network(tmp_path / "again", sheetgen.read_network(folder))
    assert sheetgen.read_network(tmp_path / "again").bubble_grows == "left"


def test_history_names_an_unused_column_of_the_conditions(cli, janusz):
    (janusz / "conditions.csv").write_text("epoch,water_level,seepage\nepoch-1,412.5,3.2\n")
    outcome = cli("history", janusz, janusz / "epoch-1.csv", "--conditions", janusz / "conditions.csv")
    assert outcome.status == 0
    assert "seepage" in outcome.err


@pytest.mark.parametrize("command", ["analyse", "solve"])
def test_a_refusal_by_the_adjustment_shows_the_readers_notes(cli, janusz, command):
    rows = (janusz / "points.csv").read_text().replace("fixed", "auxiliary").splitlines()
    heading = next(row for row in rows if row.startswith("id"))
    lines = [f"{heading},mass", *(f"{row},7" for row in rows[rows.index(heading) + 1 :])]
    (janusz / "points.csv").write_text("\n".join(lines))
    settings = (janusz / "network.toml").read_text().splitlines()
    (janusz / "network.toml").write_text("\n".join(each for each in settings if not each.startswith("datum")))
    outcome = cli(command, janusz, *([janusz / "epoch-1.csv"] if command == "solve" else []))
    assert outcome.status == 2
    assert "too few to fix" in outcome.err
    assert "mass" in outcome.err
