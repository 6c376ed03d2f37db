"""A refusal names the true cause, and its advice can be followed."""

import gzip
import re
from datetime import date
from xml.etree import ElementTree

import pytest

import sheetgen
from tests.support.cases import JANUSZ, NETWORKS
from tests.support.instruments import dini, job, job_setup
from tests.workflows.test_starting import POINTS, line, written
from tests.workflows.test_written_networks import GAMA

HEADER = "kind,station,target,value\n"
DAY = "2024-05-13"
FREE = NETWORKS / "free-stations"


@pytest.fixture
def levelling(cli, tmp_path):
    file = written(tmp_path, "0.dat", dini(line(1, ("RA", 0), ("RB", 10), ("WA", 20), ("WB", 30))))
    cli("init", tmp_path / "net", "--from", file, "--fixed", "RA,RB")
    return tmp_path / "net"


@pytest.mark.parametrize("command", [["solve"], ["solve", "--separately"], ["history"]])
def test_an_epoch_that_misses_the_fixed_points_is_blamed_and_not_the_roles(cli, levelling, command):
    done = cli(*command, levelling, written(levelling, "1.csv", f"{HEADER}height,WA,WB,0.01\n"))
    assert "1.csv: of the fixed points RA, RB, this epoch observes none in height" in done.err
    assert "role" not in done.err


def test_an_epoch_in_parts_is_refused_and_can_be_joined(cli, levelling):
    parts = [dini(line(1, ("RA", 0), ("RB", 10))), dini(line(1, ("RB", 10), ("WA", 20), ("WB", 27)))]
    files = [written(levelling, f"{rank}.dat", text) for rank, text in enumerate(parts)]
    assert "An epoch is one file" in cli("solve", levelling, *files).err
    done = cli("solve", levelling, written(levelling, "joined.dat", "".join(parts)), "--json")
    assert done.json["points"]["WB"]["dh"] == pytest.approx(-3)


def test_no_sheets_are_promised_for_free_stations(cli, tmp_path):
    carried = cli("carry-on", FREE, FREE / "epoch-1.csv", "--separately", "-o", tmp_path / "new")
    started = cli(
        "init", tmp_path / "n", "--from", FREE / "baseline.csv", FREE / "points.csv", "--angles=gon"
    )
    for done in (carried, started):
        assert "no sheets for its free stations" in done.out
        assert not re.search("Prepare new|Next:", done.out)


def test_an_epoch_with_a_new_point_is_exported_on_the_baselines_rough_heights(cli, levelling):
    rows = "height,RA,RB,0.010\nheight,RB,N,0.5\nheight,N,WA,-0.493\n"
    files = [levelling / "0.gkf", levelling / "1.gkf"]
    epoch = written(levelling, "1.csv", HEADER + rows)
    assert cli("export", levelling, epoch, "--separately", "--initial", files[0], "-o", files[1]).status == 0
    before, now = (
        {each.get("id"): each.get("z") for each in ElementTree.parse(file).iterfind(".//{*}point")}
        for file in files
    )
    assert [now[name] for name in ("RA", "RB", "WA")] == [before[name] for name in ("RA", "RB", "WA")]
    assert cli("solve", *files, "--separately", "--json").json["points"]["WA"]["dh"] == pytest.approx(-3)


def test_an_epoch_with_a_new_station_is_exported_whole(cli, tmp_path):
    arguments = ("export", FREE, FREE / "epoch-1.csv", "-o", tmp_path / "1.gkf")
    assert "export with that option" in cli(*arguments).err
    assert cli(*arguments, "--separately").status == 0
    assert sum(each.station == "S4" for each in sheetgen.read_network(tmp_path / "1.gkf").observations) == 27


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("JB,NMdam,DT01-01-2020\nMO,AD0,UN1\n", "this is an RW5 file"),
        ('# It has kind station target value\nname = "dam"\n', "this is a file of settings"),
        ("a,b\n1,2\n", "starts with 'a,b'"),
        ("\n", "empty"),
    ],
)
def test_a_wrong_file_is_called_what_it_is_in_every_place(cli, tmp_path, text, said):
    file = written(tmp_path, "a.txt", text)
    assert said in cli("init", tmp_path / "net", "--from", file).err
    assert said in cli("solve", JANUSZ, file).err


def test_an_epoch_is_no_table_of_conditions_and_an_empty_file_no_network(cli, tmp_path):
    epoch = JANUSZ / "epoch-1.csv"
    assert "starts with 'kind," in cli("solve", JANUSZ, epoch, "--conditions", epoch).err
    assert "an empty file, not a network" in cli("analyse", written(tmp_path, "a.dat", "")).err


def test_init_advises_and_takes_the_axes_of_a_table(cli, tmp_path):
    rows = "direction,A,B,100\ndirection,A,T,0\ndistance,A,T,80\ndistance,A,B,100\n"
    points = written(tmp_path, "points.csv", "id,x,y,role\nA,0,0,held\nB,100,0,held\nT,0,80,target\n")
    arguments = ("init", tmp_path / "net", "--from", written(tmp_path, "0.csv", HEADER + rows), points)
    assert "--axes en" in cli(*arguments, "--angles", "gon").err
    assert cli(*arguments, "--angles", "gon", "--axes", "en").status == 0
    network = sheetgen.read_network(tmp_path / "net")
    assert (network.axes, network.points["B"].plan_m) == ("en", 100)


def test_a_gama_file_or_a_pack_is_told_how_to_come_by_a_setting(cli, tmp_path, janusz_pack):
    text = GAMA.format(sense="left-handed")
    file = written(tmp_path, "0.gkf", text)
    assert f"init DIR --from {file}" in cli("solve", file, file, "--fail-on", "alarm").err
    assert "prepare it again" in cli("solve", janusz_pack, JANUSZ / "epoch-1.csv", "--fail-on", "alarm").err
    mirrored = written(tmp_path, "1.gkf", text.replace('id="T"', 'id="T" x="-80" y="0"'))
    assert 'axes-xy="en"' in cli("analyse", mirrored).err


def test_a_warning_calls_a_run_by_the_number_that_leaves_it_out(cli, levelling):
    script = line(170, ("RA", 0), ("RB", 10), ("WA", 20)) + line(171, ("WA", 0), ("WB", 77))
    file = written(levelling, "1.dat", dini(script).replace("100.07700", "100.07900", 1))
    assert "in run 2 (from WA), the instrument's" in cli("solve", levelling, file).out
    assert "the instrument's" not in cli("solve", levelling, file, "--leave-out", "2").out


def test_what_all_runs_share_is_said_once(cli, tmp_path, levelling):
    setups = (job_setup(POINTS, at, {}, DAY, ppm=ppm, is_due="") for ppm, at in enumerate("ABC", 1))
    done = cli("init", tmp_path / "job", "--from", written(tmp_path, "a.jxl", job(*setups)), "--json")
    (said,) = (each for each in done.json["warnings"] if "ppm" in each)
    assert "up to +3.0 ppm" in said
    text = dini(line(1, ("RA", 0), ("RB", 10))).replace("100.01000", "100.01200", 1) * 5
    assert cli("solve", levelling, written(tmp_path, "1.dat", text)).out.count("own figures") == 1


def test_a_packed_job_is_named_without_its_endings_and_knows_its_day(cli, tmp_path):
    file = tmp_path / "dam.jxl.gz"
    file.write_bytes(gzip.compress(job(job_setup(POINTS, "A", {}, DAY)).encode()))
    cli("init", tmp_path / "net", "--from", file)
    network = sheetgen.read_network(tmp_path / "net")
    assert sheetgen.read_epoch(file, network).name == "dam"
    assert sheetgen.read_epoch(file, network, dates="2024-01-01..").day == date(2024, 5, 13)
