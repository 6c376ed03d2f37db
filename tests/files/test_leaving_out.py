"""Runs, sets and points that a later epoch is to do without. The shifts are planted in exact geometry."""

import random
import re

import pytest

import sheetgen
from sheetgen.notices import code_of
from tests.support.cases import edit, pack_for, refusal_of
from tests.support.instruments import dini, gsi_setup, job, job_setup, m3, m5_record, pointings
from tests.support.survey import Survey, sights, write_csv

POINTS = {
    "A": (0, 0, 10, "fixed"),
    "B": (0, 90, 11, "fixed"),
    "C": (80, 10, 12, "fixed"),
    "T": (50, 60, 15, "target"),
}
SIGMA = {"direction": 3, "zenith": 3, "slope": 0.6}
PLAN = sights("direction zenith slope", "ABC", POINTS, instrument_height=0.25, target_height=0.1)
SURVEY = Survey(POINTS, PLAN, SIGMA)
MOVED = {"T": (3.0, -2.0, 1.0)}
MISREAD = {"T": (3.0, -2.0, 13.0)}
DAY = "2024-05-13"
DISAGREEMENTS = {"runs_disagree", "faces_disagree", "setups_disagree"}
SETUPS = {
    "gsi": gsi_setup,
    "m5": lambda points, station, shifts: m3(points, [station], shifts),
    "jxl": lambda points, station, shifts: job_setup(points, station, shifts, DAY, f"{station}{shifts}"),
}


@pytest.fixture
def net(tmp_path):
    return SURVEY.write(tmp_path / "net")


def written(path, *setups):
    path.write_text(job(*setups) if path.suffix == ".jxl" else "".join(setups), encoding="utf-8", newline="")
    return path


def with_misread_run(path):
    """Run 2 repeats station A, and reads T 12 mm too high."""
    visits = [("A", MOVED), ("A", MISREAD), ("B", MOVED), ("C", MOVED)]
    return written(path, *(SETUPS[path.suffix[1:]](POINTS, *visit) for visit in visits))


def said(result, code):
    return " ".join(
        text for text, own in zip(result["warnings"], result["warning_codes"], strict=True) if own == code
    )


def assert_planted(result):
    assert [result["points"]["T"][key] for key in ("dx", "dy", "dh")] == pytest.approx(MOVED["T"], abs=0.02)


@pytest.mark.parametrize("ending", SETUPS)
def test_a_run_that_disagrees_is_named_as_init_names_it_and_is_left_out(cli, net, ending):
    file = with_misread_run(net / f"epoch.{ending}")
    warning = said(cli("solve", net, file, "--json").json, "runs_disagree")
    # Run 1 and run 2 have equally many sets, so nothing tells which is right.
    sets = "set 1.1 or set 1.2 or set 2.1 or set 2.2" if ending == "m5" else "set 1.1 or set 2.1"
    assert "--leave-out" in warning
    for text in (warning, cli("init", net / "init", "--from", file).out):
        assert re.search(rf"zenith A→T by [\d.]+ \S+ \({sets}\)", text)
    result = cli("solve", net, file, "--leave-out", "2", "--json").json
    assert_planted(result)
    assert "left out as you asked: run 2 (from A)" in said(result, "left_out")
    assert not DISAGREEMENTS & set(result["warning_codes"])


def test_a_set_up_with_zero_heights_is_named_and_its_set_left_out(cli, net):
    right = [job_setup(POINTS, at, MOVED, DAY) for at in "ABC"]
    wrong = job_setup(POINTS, "A", MOVED, DAY, "first").replace("t>0.25<", "t>0<").replace("t>0.1<", "t>0<")
    file = written(net / "job.jxl", wrong, *right)
    warning = said(cli("solve", net, file, "--json").json, "setups_disagree")
    assert "the rise of A-T by 150.0 mm (set 1.1 or set 2.1)" in warning
    assert "mm (set 1.1)" in warning  # where the other end settles which
    assert_planted(cli("solve", net, file, "--leave-out", "1.1", "--json").json)


def test_heights_that_neither_survey_records_raise_no_alarm(net):
    untaped = {"instrument_height": 0, "target_height": 0}
    SURVEY.write(net, [row | untaped for row in SURVEY.readings()])
    text = m3(POINTS, "ABC", MOVED).replace("0.250 m", "0.000 m").replace("0.100 m", "0.000 m")
    assert sheetgen.read_epoch(written(net / "epoch.m5", text), sheetgen.read_network(net)).warnings == ()


def noisy_m5(noise, misread_gon=0.0):
    """Three sets, each pointing so noisy that the mean of all six has the network's sigma."""
    records = []
    for station in "ABC":
        records.append(m5_record("TI", "KN STAT"))
        records.append(m5_record("PI1", f"{'S':>11}{station:>16}", ("Y", 0, "m"), ("X", 0, "m")))
        records.append(m5_record("TI", "INPUT", ("th", "0.100", "m"), ("ih", "0.250", "m")))
        for circle_gon in (0, 60, 120):
            for target, face, direction, zenith, slope in pointings(POINTS, station, MOVED, circle_gon):
                if (station, circle_gon, target, face) == ("B", 60, "T", 1):
                    direction += misread_gon
                exact = [
                    ("SD", slope, 6e-4, "m"),
                    ("Hz", direction, 3e-4, "gon"),
                    ("V1", zenith, 3e-4, "gon"),
                ]
                read = [
                    (kind, f"{noise.gauss(at, sigma * 6**0.5):.5f}", unit) for kind, at, sigma, unit in exact
                ]
                records.append(m5_record("PI1", f"{target:>27}", *read))
    return "".join(records)


def test_noise_raises_no_alarm_and_a_misread_face_does(net):
    network, noise = sheetgen.read_network(net), random.Random(1)

    def warnings(**how):
        return sheetgen.read_epoch(written(net / "epoch.m5", noisy_m5(noise, **how)), network).warnings

    assert [each for _ in range(10) for each in warnings()] == []
    (faces,) = (each for each in warnings(misread_gon=0.02) if code_of(each) == "faces_disagree")
    assert ("direction B→T" in faces, "(set 2.2)" in faces) == (True, True)


def test_a_set_that_cannot_be_averaged_is_named_in_the_refusal(net):
    setups = [gsi_setup(POINTS, "A", shifts) for shifts in ({}, {}, {"T": (0, 0, 900)})]
    refused = refusal_of(sheetgen.read_epoch, written(net / "a.gsi", *setups), sheetgen.read_network(net))
    assert ("(set 3.1)" in refused, "--leave-out" in refused) == (True, True)


def test_a_levelling_line_that_disagrees(cli, tmp_path):
    def lines(name, *rises_mm):
        script = (f"start:{n}:RA b:RA:1500 f:RB:{1500 - mm} = end" for n, mm in enumerate(rises_mm, 7))
        return written(tmp_path / name, dini(" ".join(script)))

    cli("init", tmp_path / "net", "--from", lines("a.dat", 100), "--fixed", "RA")
    arguments = ("solve", tmp_path / "net", lines("b.dat", 97.1, 102, 96.9), "--json")
    assert "height RA→RB by 5.10 mm (run 2)" in said(cli(*arguments).json, "runs_disagree")
    assert cli(*arguments, "--leave-out", "2").json["points"]["RB"]["dh"] == pytest.approx(-3)


def test_a_tables_set_and_a_gama_files_visit(cli, net):
    rows = [row | {"set": "a"} for row in SURVEY.readings(MOVED)]
    rows += [row | {"set": "b"} for row in SURVEY.readings(MISREAD) if row["station"] == "B"]
    table = write_csv(net / "epoch.csv", rows)
    assert_planted(cli("solve", net, table, "--leave-out", "2.b", "--json").json)
    cli("export", net, table, "-o", net / "epoch.gkf")
    epoch = sheetgen.read_epoch(net / "epoch.gkf", sheetgen.read_network(net), leave_out=["2"])
    assert {each.station for each in epoch.observations} == {"A", "C"}


def test_each_command_leaves_out_of_the_epoch_that_is_named(cli, net):
    clean = written(net / "may.gsi", *(gsi_setup(POINTS, at, MOVED) for at in "ABC"))
    files = (clean, with_misread_run(net / "june.gsi"))
    series = cli("history", net, *files, "--leave-out", "2@june", "--json").json
    assert ["left_out" in each["warning_codes"] for each in series["epochs"]] == [False, True]
    assert_planted(series["epochs"][1])
    assert "--leave-out 2@" in cli("history", net, *files, "--leave-out", "2").err

    for order, option in ((files, "2"), (files[::-1], "2@june.gsi")):
        result = cli("solve", net, order[1], "--previous", order[0], "--leave-out", option, "--json").json
        assert result["points"]["T"]["change"]["shift_mm"]["dh"] == pytest.approx(0, abs=0.02)

    assert "run 2" in cli("carry-on", net, *files, "--leave-out", "2@june", "-o", net / "new").out
    assert_planted(cli("solve", net / "new", clean, "--json").json)

    (net / "pack.json").write_bytes(pack_for(sheetgen.read_network(net), pairs="best:1").to_bytes())
    cli("solve", net / "pack.json", clean, "--key", net / "key.csv")
    check = ("check", net / "pack.json", net / "key.csv")
    done = cli(*check, "--epoch", files[1], "--leave-out", "2")
    assert (done.status, "run 2" in done.out) == (0, True)
    assert "Add --epoch" in cli(*check, "--leave-out", "2").err


def test_a_jobs_runs_keep_their_numbers_whatever_days_are_taken(cli, net):
    visits = [("A", MISREAD), *((at, MOVED) for at in "ABC")]
    june = [job_setup(POINTS, at, shifts, "2024-06-10", str(n)) for n, (at, shifts) in enumerate(visits)]
    file = written(net / "job.jxl", *(job_setup(POINTS, at, {}, DAY) for at in "ABC"), *june)
    arguments = ("history", net, file, "--dates", DAY, "--dates", "2024-06-10", "--json", "--leave-out")
    assert_planted(cli(*arguments, "4@2024-06-10").json["epochs"][1])
    assert "The runs are 1 (from A), 2 (from B), 3 (from C)," in cli(*arguments, f"4@{DAY}").err
    assert "leaves none" in cli(*arguments, f"1@{DAY},2@{DAY},3@{DAY}").err


def test_a_later_table_may_name_a_point_that_init_left_out(cli, tmp_path):
    lone = {"kind": "direction", "station": "A", "target": "MAST"}
    survey = Survey(POINTS | {"MAST": (300, 200, 40, "target")}, [*PLAN, lone], SIGMA)
    net, first = tmp_path / "net", write_csv(tmp_path / "first.csv", survey.readings())
    places = [{"id": name, "x": x, "y": y, "h": h} for name, (x, y, h, _) in POINTS.items()]
    points = write_csv(tmp_path / "places.csv", places)
    cli("init", net, "--from", first, points, "--fixed", "A,B,C", "--angles", "gon")
    later = write_csv(tmp_path / "later.csv", survey.readings(MOVED))
    (tmp_path / "pack.json").write_bytes(pack_for(sheetgen.read_network(net), pairs="best:1").to_bytes())
    assert (tmp_path / "pack.json").read_bytes().startswith(b'{"format":2')
    cli("export", net, "-o", tmp_path / "copy")
    for source in (net, tmp_path / "pack.json", tmp_path / "copy"):
        result = cli("solve", source, later, "--json").json
        assert_planted(result)
        assert "sights of MAST are not used" in " ".join(result["notes"])
    edit(later, "MAST", "MASS")
    assert "there is no point 'MASS'" in cli("solve", net, later).err
    edit(net / "network.toml", '"MAST" =', '"T" =')
    assert "[unused] names T" in refusal_of(sheetgen.read_network, net)
