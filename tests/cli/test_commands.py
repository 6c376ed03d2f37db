"""The public interface: commands, exit status, JSON fields and Python names."""

import pytest

import sheetgen
from tests.support import cases
from tests.support.cases import EXAMPLES, JANUSZ, case
from tests.support.survey import read_csv

EPOCH = JANUSZ / "epoch-1.csv"


def test_the_demo_runs_the_loop_and_can_be_run_again(cli, tmp_path):
    first, again = cli("demo", tmp_path), cli("demo", tmp_path, "--json")
    assert (first.status, again.status) == (0, 0)
    assert "The sign is reversed." in first.out
    assert [slip["name"] for slip in again.json["check"]["wrong"]] == ["dx 6"]
    assert cli("check", tmp_path / "pack", tmp_path / "key.csv").status == 0
    outcome = cli("check", tmp_path / "pack", tmp_path / "with-a-slip.csv", "--json")
    assert outcome.status == 1
    assert {"cell", "entered", "expected", "causes"} <= set(outcome.json["wrong"][0])
    assert outcome.json["checked"] > len(outcome.json["follows"]) > 0


@pytest.mark.parametrize("name", EXAMPLES)
def test_every_example_goes_from_init_to_a_checked_key(cli, tmp_path, name):
    assert cli("init", tmp_path / "n", "--example", name).status == 0
    assert (tmp_path / "n" / "network.toml").read_text(encoding="utf-8").startswith("# ")
    assert "Hand work for each epoch" in cli("analyse", tmp_path / "n").out
    assert set(cli("analyse", tmp_path / "n", "--json").json["multiplications"]) == {"classic", "compact"}
    assert (
        "Shifts are relative to"
        in cli("solve", tmp_path / "n", tmp_path / "n" / "epoch-1.csv", "--key", tmp_path / "key.csv").out
    )
    result = sheetgen.check(cases.example_pack(name)[0], tmp_path / "key.csv")
    assert (result.wrong, result.unchecked) == ([], 0)
    assert ["is marked as a KEY" in note for note in result.notes] == [True]


def test_solve_json_from_a_pack(cli, janusz_pack):
    answer, paper = (
        cli("solve", janusz_pack, EPOCH, "--datum", "1,2", "--json").json,
        case("janusz-example")["recomputed"],
    )
    assert [answer[key] for key in ("redundancy", "datum", "stable", "moved")] == [
        9,
        ["1", "2"],
        ["1", "2", "3", "5"],
        ["4"],
    ]
    point = answer["points"]["6"]
    assert [point["dx"], point["dy"]] == pytest.approx(paper["displacements"]["1,2"]["6"], abs=0.005)
    assert [point["mx"], point["my"]] == pytest.approx(
        [paper["m0"] * root for root in paper["sqrt_q"]["1,2"]["6"]], abs=0.003
    )
    assert not {"dh", "mh"} & set(point)


def test_the_key_has_its_inputs_first_and_can_be_a_workbook(cli, janusz_pack, tmp_path):
    for ending in ("csv", "xlsx"):
        cli("solve", janusz_pack, EPOCH, "--key", tmp_path / f"key.{ending}")
        assert cli("check", janusz_pack, tmp_path / f"key.{ending}", "--json").json["unchecked"] == 0
    pack = sheetgen.read_pack(janusz_pack)
    assert [row["cell"] for row in read_csv(tmp_path / "key.csv")][: len(pack.inputs)] == list(pack.inputs)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", JANUSZ, JANUSZ / "epoch1.csv"], "Did you mean 'epoch-1.csv'"),
        (["solve", JANUSZ.parent, EPOCH], "holds no network.toml"),
        (["solve", JANUSZ, EPOCH, "--datum", "1"], "does not fix"),
        (["solve", JANUSZ, EPOCH, "--datum", "1,22"], "Did you mean '2'"),
        (["solve", JANUSZ, EPOCH, "--exclude", "1-8"], "names no observation"),
        (["solve", JANUSZ, EPOCH, "--significance", "5"], "Give a probability"),
        (["solve", JANUSZ, EPOCH, "--report", "r.docx"], "End the name in"),
        (["prepare", JANUSZ, "-o", "p", "--calculators", "13"], "Give 1 to 12"),
        (["prepare", JANUSZ, "-o", "p", "--lang", "../en"], "Choose one of en, pl"),
        (["prepare", JANUSZ, "-o", "p", "--pairs", "best:0"], "best:10"),
        (["prepare", JANUSZ], "Missing option"),
        (["check", JANUSZ, EPOCH], "there is no pack here"),
        (["init", "n", "--example", "dam"], "Did you mean 'dam-65'"),
    ],
)
def test_a_wrong_call_gets_a_remedy_and_status_two(cli, tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    outcome = cli(*arguments)
    assert (outcome.status, outcome.out, list(tmp_path.iterdir())) == (2, "", [])
    assert message in outcome.err


@pytest.mark.parametrize("name", ["epoch-1.csv", "points.csv", "baseline.csv"])
def test_no_input_is_overwritten(cli, janusz, name):
    assert cli("solve", janusz, janusz / "epoch-1.csv", "--key", janusz / name).status == 2
    assert (janusz / name).read_bytes() == (JANUSZ / name).read_bytes()
    (janusz / name).write_text("mine")
    assert cli("init", janusz).status == 2
    assert (janusz / name).read_text() == "mine"


def test_the_python_names_exist():
    assert all(callable(getattr(sheetgen, name)) for name in sheetgen.__all__)


@pytest.mark.parametrize("name", ["baseline.csv", "points.csv", "epoch-2.csv", "conditions.csv"])
def test_an_output_never_replaces_survey_data(cli, tmp_path, name):
    path = cases.copied(cases.DAM, tmp_path) / name
    before = path.read_bytes()
    for command, flag in (("solve", "--report"), ("solve", "--key"), ("history", "-o")):
        outcome = cli(command, JANUSZ, EPOCH, flag, path)
        assert (outcome.status, path.read_bytes()) == (2, before)
        assert "holds your own data" in outcome.err


def test_an_output_replaces_an_earlier_one_of_its_kind_only(cli, tmp_path):
    weir = cases.NETWORKS / "weir-distances"
    for arguments in (
        *(("solve", JANUSZ, EPOCH, "--report", tmp_path / name) for name in ("report.csv", "report.xlsx")),
        *(("solve", JANUSZ, EPOCH, "--key", tmp_path / name) for name in ("key.csv", "key.xlsx")),
        *(("history", JANUSZ, EPOCH, "-o", tmp_path / name) for name in ("time.csv", "time.xlsx")),
        ("export", weir, "-o", tmp_path / "ours.gkf"),
    ):
        assert [cli(*arguments).status for _ in range(2)] == [0, 0], arguments
    (tmp_path / "theirs.gkf").write_text("<gama-local/>")
    assert cli("export", weir, "-o", tmp_path / "theirs.gkf").status == 2
    assert cli("solve", JANUSZ, EPOCH, "--report", tmp_path / "key.csv").status == 2


def test_swapped_arguments_are_named(cli):
    assert "a table or an epoch, not a network" in cli("solve", EPOCH, JANUSZ).err
