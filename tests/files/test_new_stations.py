"""Free stations in instruments' files. The shifts are planted in exact geometry."""

from functools import partial

import pytest

from tests.support.instruments import gsi_setup, job, job_setup, m3
from tests.support.survey import Survey, sights

# The sights are short, as the files are written for a flat earth and --separately allows for a round one.
PERMANENT = {
    "R1": (1.0, 1.0, 10.4, "fixed"),
    "R2": (2.0, 21.0, 11.8, "fixed"),
    "R3": (20.0, 22.0, 10.5, "fixed"),
    "R4": (21.0, 2.0, 12.3, "fixed"),
    "W1": (5.0, 11.0, 14.0, "target"),
}
BEFORE = {"S1": (12.0, 7.0, 9.4), "S2": (13.0, 15.0, 9.9)}
ANEW = {"S11": (10.4, 8.1, 9.6), "S12": (14.7, 13.3, 9.7)}
MOVED = {"W1": (3.0, -2.0, 1.0), "R3": (-6.0, 5.0, 4.0)}


def m5_setup(points, station, shifts):
    return m3(points, [station], shifts).replace("KN STAT", "UN STAT")


def resection(points, station, shifts):
    return job_setup(points, station, shifts, "2024-05-13").replace("StationSetup", "StandardResection")


GSI_MARKINGS = ("coordinates", "code", "word 16", "word 16 in each", "coordinates in each")
SETUPS = {"m5": m5_setup, "jxl": resection} | {way: partial(gsi_setup, marking=way) for way in GSI_MARKINGS}


def network(folder, role):
    points = PERMANENT | {name: (*place, role) for name, place in BEFORE.items()}
    plan = sights("direction zenith slope", BEFORE, PERMANENT, instrument_height=0.25, target_height=0.1)
    return Survey(points, plan, {"direction": 3, "zenith": 3, "slope": 0.3}).write(folder)


def epoch(folder, way, stations):
    setups = [SETUPS[way](PERMANENT | {name: place}, name, MOVED) for name, place in stations.items()]
    text = job(*setups) if way == "jxl" else "".join(setups)
    path = folder / f"epoch.{'gsi' if way in GSI_MARKINGS else way}"
    path.write_text(text, encoding="utf-8", newline="")
    return path


def solved_separately(cli, *arguments):
    done = cli("solve", *arguments, "--separately", "--json")
    assert done.status == 0, done.err
    for name in PERMANENT:
        shift_mm = [done.json["points"][name][key] for key in ("dx", "dy", "dh")]
        assert shift_mm == pytest.approx(MOVED.get(name, (0, 0, 0)), abs=0.02), name
    return done.json


def assert_sent_to_separately(done, status=2):
    text = done.out + done.err
    assert (done.status, "--separately" in text) == (status, True), text
    assert ("Did you mean" in text, "meant as" in text) == (False, False), text


@pytest.mark.parametrize("way", SETUPS)
def test_stations_with_new_names(cli, tmp_path, way):
    arguments = network(tmp_path, "auxiliary"), epoch(tmp_path, way, ANEW)
    assert "free_station" not in solved_separately(cli, *arguments)["warning_codes"]
    assert_sent_to_separately(cli("solve", *arguments))


@pytest.mark.parametrize("way", ["m5", "jxl", "code"])
@pytest.mark.parametrize("role", ["free", "auxiliary"])
def test_stations_that_keep_their_names(cli, tmp_path, way, role):
    arguments = network(tmp_path, role), epoch(tmp_path, way, dict(zip(BEFORE, ANEW.values(), strict=True)))
    warned = [each for each in solved_separately(cli, *arguments)["warnings"] if "is a free station" in each]
    assert len(warned) == (2 if role == "auxiliary" and way != "code" else 0)
    assert all("--separately" in each for each in warned)
    assert_sent_to_separately(cli("solve", *arguments))


@pytest.mark.parametrize("way", SETUPS)
def test_a_new_station_beside_an_old_one(cli, tmp_path, way):
    stations = {"S1": BEFORE["S1"], "S12": ANEW["S12"]}
    arguments = network(tmp_path, "auxiliary"), epoch(tmp_path, way, stations)
    solved_separately(cli, *arguments)
    if way in ("coordinates", "code", "word 16"):  # as in release 1.0.0, from the old station alone
        assert "new_stations" in cli("solve", *arguments, "--json").json["warning_codes"]
    else:
        assert_sent_to_separately(cli("solve", *arguments))
    if way in ("m5", "jxl"):
        assert "--leave-out 2," in cli("solve", *arguments).err
        assert cli("solve", *arguments, "--leave-out", "2").status == 0


def test_a_new_station_that_the_file_does_not_mark(cli, tmp_path):
    file = epoch(tmp_path, "word 16 in each", {"S11": ANEW["S11"]})
    file.write_bytes(file.read_bytes().replace(b"16....+", b"71....+"))  # now only a remark
    arguments = network(tmp_path, "auxiliary"), file, "--station", "S11"
    solved_separately(cli, *arguments)
    assert_sent_to_separately(cli("solve", *arguments))


def test_an_instruments_own_label_for_the_named_station_is_no_new_station(cli, tmp_path):
    shifts = {"W1": MOVED["W1"]}
    twice = gsi_setup(PERMANENT | {"STN1": BEFORE["S1"]}, "STN1", shifts, "word 16") * 2
    (tmp_path / "epoch.gsi").write_text(twice, encoding="utf-8", newline="")
    result = cli(
        "solve", network(tmp_path, "auxiliary"), tmp_path / "epoch.gsi", "--station", "S1", "--json"
    ).json
    assert [result["points"]["W1"][key] for key in ("dx", "dy", "dh")] == pytest.approx(
        shifts["W1"], abs=0.02
    )
