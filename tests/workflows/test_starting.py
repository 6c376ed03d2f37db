"""`init --from`. Expected values come from exact geometry and from sums done by hand."""

import math
import re
from itertools import pairwise

import pytest

import sheetgen
from tests.support import cases
from tests.support.instruments import dini, job, job_setup, m3

POINTS = {"A": (0, 0, 10), "B": (0, 90, 11), "C": (80, 10, 12), "T": (50, 60, 15)}
MOVED = {"T": (3.0, -2.0, 1.0)}


def written(folder, name, text):
    (folder / name).write_text(text, encoding="utf-8", newline="")
    return folder / name


def line(number, *stops):
    """Each stop is a point and its height in mm."""
    setups = (
        f"b:{start}:1500 f:{end}:{1500 + start_mm - end_mm} ="
        for (start, start_mm), (end, end_mm) in pairwise(stops)
    )
    return f"start:{number}:{stops[0][0]} {' '.join(setups)} end "


def there_and_back(number, out_mm, back_mm):
    return line(number, ("RA", 0), ("RB", out_mm), ("RA", out_mm - back_mm))


def shifts_mm(cli, *arguments):
    done = cli("solve", *arguments, "--json")
    assert done.status == 0, done.err
    return done.json["points"]


def test_a_levelling_gets_marks_closures_and_a_sigma_from_its_double_run(cli, tmp_path):
    script = line(7, ("RA", 0), ("1", 40), ("RB", 100.2), ("2", 70), ("RA", 0.4))
    done = cli("init", tmp_path / "net", "--from", written(tmp_path, "a.dat", dini(script)))
    network = sheetgen.read_network(tmp_path / "net")
    assert list(network.points) == ["RA", "RB"]
    assert [(each.value, each.setups) for each in network.observations] == [(pytest.approx(0.1), 2)]
    # The runs differ by d = 0.4 mm, so their mean has d/2, over two set-ups.
    assert network.sigma == {"height": pytest.approx(0.2 / math.sqrt(2), abs=0.005)}
    assert "closure +0.40 mm" in done.out
    assert "Turning points, by their ids: 1, 2." in done.out


@pytest.mark.parametrize(("fixed", "is_proposed"), [((), True), (("--fixed", "RB"), False)])
def test_proposed_roles_are_said_to_need_confirming_everywhere(cli, tmp_path, fixed, is_proposed):
    file = written(tmp_path, "a.dat", dini(line(1, ("RA", 0), ("RB", 100))))
    done = cli("init", tmp_path, "--from", file, *fixed)
    texts = [done.out, *((tmp_path / name).read_text("utf-8") for name in ("network.toml", "points.csv"))]
    assert ["must be confirmed" in text.lower() for text in texts] == [is_proposed] * 3
    assert ["DEFAULT" in text for text in texts[:2]] == [True, True]
    assert sheetgen.read_network(tmp_path).with_role("fixed") == ["RA" if is_proposed else "RB"]


def test_a_run_that_disagrees_is_named_and_can_be_left_out(cli, tmp_path):
    script = there_and_back(1, 100.1, 99.9) + line(2, ("RA", 0), ("RB", 105))
    file = written(tmp_path, "a.dat", dini(script))
    assert "height RA→RB by 5.10 mm (run 2)" in cli("init", tmp_path / "all", "--from", file).out
    done = cli("init", tmp_path / "net", "--from", file, "--leave-out", "2", "--fixed", "RA")
    assert "WARNING" not in done.out
    later = written(tmp_path, "b.dat", dini(there_and_back(1, 97, 97) + line(2, ("RA", 0), ("RB", 97))))
    assert shifts_mm(cli, tmp_path / "net", later)["RB"]["dh"] == pytest.approx(-3)


def test_an_instruments_height_that_contradicts_its_readings_is_reported(cli, tmp_path):
    text = dini(line(1, ("RA", 0), ("RB", 100))).replace("100.10000", "100.10300", 1)
    assert "1 do NOT" in cli("init", tmp_path / "net", "--from", written(tmp_path, "a.dat", text)).out


def test_separate_networks_are_named_and_one_is_chosen(cli, tmp_path):
    script = line(1, ("RA", 0), ("RB", 10), ("RC", 20)) + line(2, ("WA", 0), ("WB", 30))
    file = written(tmp_path, "a.dat", dini(script))
    assert "--network WA: 2 points (WA, WB)" in cli("init", tmp_path / "one", "--from", file).out
    cli("init", tmp_path / "two", "--from", file, "--network", "WB")
    assert list(sheetgen.read_network(tmp_path / "one").points) == ["RA", "RB", "RC"]
    assert list(sheetgen.read_network(tmp_path / "two").points) == ["WA", "WB"]
    assert "separate networks" in cli("init", tmp_path / "no", "--from", file, "--fixed", "RA,WA").err


def test_a_total_station_with_a_set_left_out_gives_the_planted_shift(cli, tmp_path):
    first, later = (written(tmp_path, f"{n}.dat", m3(POINTS, "ABC", s)) for n, s in enumerate(({}, MOVED)))
    done = cli("init", tmp_path / "net", "--from", first, "--fixed", "A,B,C", "--leave-out", "1.1")
    assert "direction +40.0 cc" in done.out  # twice the planted collimation
    moved = shifts_mm(cli, tmp_path / "net", later)["T"]
    assert [moved[key] for key in ("dx", "dy", "dh")] == pytest.approx(MOVED["T"], abs=0.01)


def test_a_job_without_coordinates_is_cut_by_date(cli, tmp_path):
    days = {"2024-05-13": {}, "2024-06-10": MOVED}
    text = job(*(job_setup(POINTS, at, shifts, day) for day, shifts in days.items() for at in "ABC"))
    file = written(tmp_path, "job.jxl", text)
    cli("init", tmp_path / "net", "--from", file, "--dates", "2024-05-13", "--leave-out", "3")
    moved = shifts_mm(cli, tmp_path / "net", file, "--dates", "2024-06-10", "--datum", "A,B")["T"]
    assert [moved[key] for key in ("dx", "dy", "dh")] == pytest.approx(MOVED["T"], abs=0.01)


def test_a_wrong_instrument_height_is_found_by_the_other_set_ups(cli, tmp_path):
    right = [job_setup(POINTS, at, {}, "2024-05-13") for at in "ABC"]
    wrong = job_setup(POINTS, "A", {}, "2024-05-13", name="again").replace("Height>0.25<", "Height>0.35<")
    file = written(tmp_path, "job.jxl", job(*right, wrong))
    out = cli("init", tmp_path / "all", "--from", file).out
    assert re.search(r"the rise of A-B by 10[01]\.\d mm \(set 4\.1\)", out)
    assert "disagree" not in cli("init", tmp_path / "net", "--from", file, "--leave-out", "4").out


def test_the_scatter_of_directions_is_free_of_the_circles_setting(cli, tmp_path):
    rows = "direction,S,A,0,1\ndirection,S,B,50,1\ndirection,S,A,100,2\ndirection,S,B,150.0008,2\n"
    table = f"kind,station,target,value,set\n{rows}distance,S,A,50,\ndistance,S,B,60,\n"
    file = written(tmp_path, "a.csv", table)
    assert "--angles" in cli("init", tmp_path / "net", "--from", file).err
    cli("init", tmp_path / "net", "--from", file, "--angles", "gon")
    # Four residuals of 2 cc and one degree of freedom give 4 cc in one set.
    assert sheetgen.read_network(tmp_path / "net").sigma["direction"] == pytest.approx(2.8)


def test_a_gama_file_keeps_its_roles_sigmas_and_results(cli, tmp_path):
    weir = cases.NETWORKS / "weir-distances"
    cli("export", weir, "-o", tmp_path / "weir.gkf")
    assert not cli("init", tmp_path / "net", "--from", tmp_path / "weir.gkf", "--json").json["roles_proposed"]
    ours, theirs = (shifts_mm(cli, each, weir / "epoch-1.csv") for each in (tmp_path / "net", weir))
    for name, point in theirs.items():
        assert ours[name]["dx"] == pytest.approx(point["dx"], abs=0.001)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("%PDF-1.4", "this is a PDF"),
        ('format = 1\nname = "dam"\n', "a file of settings"),
        ("", "an empty file"),
        ("id,x,y\nA,1,2\n", "points and no observations"),
    ],
)
def test_a_file_of_the_wrong_sort_is_refused_by_what_it_is(cli, tmp_path, text, said):
    done = cli("init", tmp_path / "net", "--from", written(tmp_path, "a.txt", text))
    assert (done.status, said in done.err, (tmp_path / "net").exists()) == (2, True, False), done.err


@pytest.mark.parametrize(
    "option", ["--fixed", "--leave-out", "--network", "--marks", "--turning", "--kinds", "--dates"]
)
def test_an_option_that_names_nothing_is_refused(cli, tmp_path, option):
    file = written(tmp_path, "a.dat", dini(there_and_back(1, 100, 100)))
    done = cli("init", tmp_path / "net", "--from", file, option, "nine")
    assert (done.status, "nine" in done.err) == (2, True)
    assert cli("init", tmp_path / "net", option, "nine").status == 2


def test_nothing_of_the_users_is_replaced(cli, tmp_path):
    table = "kind,station,target,value\nheight,A,B,0.5\n"
    file = written(tmp_path, "baseline.csv", table)
    assert "would be overwritten" in cli("init", tmp_path, "--from", file).err
    assert (list(tmp_path.iterdir()), file.read_text("utf-8")) == ([file], table)
