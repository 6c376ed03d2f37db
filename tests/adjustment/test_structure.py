"""A circular arch, on which chainage, across and along are known exactly."""

import cmath
import csv
import math
from dataclasses import replace

import numpy as np
import pytest

import sheetgen
from sheetgen.files.export import write_network
from sheetgen.language import words_for
from sheetgen.network.axis import Axis
from sheetgen.network.model import Epoch
from sheetgen.notices import worded
from sheetgen.workflows.key import key_inputs
from sheetgen.worksheet.operations import fill
from tests.support.cases import NETWORKS, assert_hand_work_agrees, copied, edit, pack_for, refusal_of

RADIUS_M = 100.0
ANGLES_DEG = {"T1": -50, "T2": -20, "T3": 0, "T4": 35, "T5": 50}
PILLARS = {"A": 10 - 60j, "B": 20 + 5j, "C": 5 + 65j, "D": -50 + 30j, "E": -45 - 35j}
PLACES = PILLARS | {name: cmath.rect(RADIUS_M, math.radians(deg)) for name, deg in ANGLES_DEG.items()}
SIGHTS = [(station, target) for station in PILLARS for target in PLACES if station != target]
STRUCTURE = """\
[structure]
axis = ["T1", "T3", "T5"]
downstream = "B"
[structure.groups]
crown = ["T2", "T3"]
[[limits]]
component = "across"
sign = "+"
warning = 3
alarm = 6
[[limits]]
points = "crown"
component = "across"
sign = "+"
warning = 5
[[limits]]
points = ["T4"]
component = "along"
on = "change"
alarm = 2
"""


def arch(folder, structure=STRUCTURE):
    folder.mkdir(exist_ok=True)
    points = [
        f"{name},{at.real},{at.imag},{'fixed' if name in PILLARS else 'target'}"
        for name, at in PLACES.items()
    ]
    (folder / "points.csv").write_text("\n".join(["id,x,y,role", *points]))
    rows = [f"direction,{station},{target}" for station, target in SIGHTS]
    (folder / "baseline.csv").write_text("\n".join(["kind,station,target", *rows]))
    (folder / "network.toml").write_text(f'angles = "gon"\n[sigma]\ndirection = 1.0\n{structure}')
    return sheetgen.read_network(folder)


def epoch_file(folder, name, moves_mm, lost=()):
    """`moves_mm` holds (towards the centre, with the angle) by target."""
    moved = dict(PLACES)
    for point, (inwards, onwards) in moves_mm.items():
        moved[point] += PLACES[point] / RADIUS_M * complex(-inwards, onwards) / 1000
    rows = ["kind,station,target,difference"]
    for station, target in SIGHTS:
        turn_rad = cmath.phase((moved[target] - moved[station]) / (PLACES[target] - PLACES[station]))
        if (station, target) not in lost:
            rows.append(f"direction,{station},{target},{turn_rad * 2e6 / math.pi:.6f}")
    path = folder / f"{name}.csv"
    path.write_text("\n".join(rows))
    return path


def epoch(network, folder, *arguments, **options):
    return sheetgen.read_epoch(epoch_file(folder, *arguments, **options), network)


@pytest.mark.parametrize("anchors_deg", [(-60, 0, 60), (-60, -45, 10, 20, 60)])
def test_the_axis_follows_a_circle(anchors_deg):
    axis = Axis([cmath.rect(RADIUS_M, math.radians(each)) for each in anchors_deg])
    for angle_rad in np.radians(np.linspace(-60, 60, 25)):
        foot = axis.foot(cmath.rect(RADIUS_M - 8, angle_rad))
        assert foot.chainage_m == pytest.approx(RADIUS_M * (angle_rad + math.pi / 3), abs=0.01)
        assert foot.tangent == pytest.approx(cmath.rect(1, angle_rad) * 1j, abs=5e-4)
        assert foot.offset_m == pytest.approx(8, abs=0.01)


def test_a_straight_axis_runs_on_beyond_its_ends():
    axis = Axis([0j, 30 + 40j])
    assert axis.foot((-5 + 2j) * (0.6 + 0.8j)) == pytest.approx((-5, 0.6 + 0.8j, 2))
    assert axis.foot((57 - 1j) * (0.6 + 0.8j)) == pytest.approx((57, 0.6 + 0.8j, -1))


@pytest.mark.parametrize(
    ("old", "new", "across_sign", "along_sign"),
    [("", "", 1, 1), ('= "B"', "= [300, 0]", -1, 1), ('"T1", "T3", "T5"', '"T5", [100, 0], "T1"', 1, -1)],
)
def test_shifts_are_resolved_across_and_along(tmp_path, old, new, across_sign, along_sign):
    network = arch(tmp_path, STRUCTURE.replace(old, new))
    moves_mm = {"T1": (2, -1), "T2": (-4, 3), "T4": (7, 0.5)}
    points = sheetgen.solve(network, epoch(network, tmp_path, "one", moves_mm)).to_json()["points"]
    for name, angle_deg in ANGLES_DEG.items():
        across_mm, along_mm = moves_mm.get(name, (0, 0))
        chainage_m = RADIUS_M * math.radians(50 + along_sign * angle_deg)
        found = [points[name][each] for each in ("chainage", "across", "along")]
        assert found == pytest.approx([chainage_m, across_sign * across_mm, along_sign * along_mm], abs=0.005)
    assert "across" not in points["B"]


@pytest.mark.parametrize(("lost_before", "lost_now"), [((), ()), ([("A", "T4")], [("C", "T4"), ("B", "D")])])
def test_errors_agree_with_those_propagated_reading_by_reading(tmp_path, lost_before, lost_now):
    network = arch(tmp_path)
    before = epoch(network, tmp_path, "before", {}, lost=lost_before)
    now = epoch(network, tmp_path, "now", {}, lost=lost_now)

    def effects_mm(still: Epoch):
        """Of one sigma in each sight, on the inward shift of T4."""
        found = dict.fromkeys(SIGHTS, 0.0)
        for each in still.observations:
            rows = tuple(replace(row, difference=float(row is each)) for row in still.observations)
            shift = sheetgen.solve(network, replace(still, observations=rows), datum=list(PILLARS)).points[
                "T4"
            ]
            plan_mm = complex(shift.shift_mm["x"], shift.shift_mm["y"])
            found[each.station, each.target] = -(plan_mm * RADIUS_M / PLACES["T4"]).real
        return np.array(list(found.values()))

    of_now = effects_mm(now)
    of_before = effects_mm(before) if lost_before else of_now
    point = sheetgen.solve(network, now, previous=before).points["T4"]
    assert point.on_structure.s_across == pytest.approx(math.sqrt(2 * of_now @ of_now), rel=1e-3)
    variance = of_now @ of_now + of_before @ of_before + (of_now - of_before) @ (of_now - of_before)
    assert point.change.error_mm["across"] == pytest.approx(math.sqrt(variance), rel=1e-3)


def test_limits_go_by_sign_group_and_change_and_tell_sure_from_unsure(tmp_path):
    network = arch(tmp_path)
    before = epoch(network, tmp_path, "before", {"T4": (0, 5)})
    moves_mm = {"T1": (-9, 0), "T2": (4.5, 0), "T3": (6.05, 0), "T4": (0, 1), "T5": (4.5, 0)}
    now = epoch(network, tmp_path, "now", moves_mm)
    solution = sheetgen.solve(network, now, previous=before)
    found = [
        (each.point, each.level, each.on, each.limit_mm, each.sure, each.sure_level)
        for each in solution.exceedances
    ]
    assert found == [
        ("T4", "alarm", "change", -2, True, "alarm"),
        ("T3", "alarm", "total", 6, False, "warning"),
        ("T5", "warning", "total", 3, True, "warning"),
    ]
    assert solution.points["T4"].change.shift_mm["along"] == pytest.approx(-4, abs=0.005)
    assert "wzdłuż -4,00" in worded([solution.exceedances[0].message], words_for("pl"))[0]
    assert sheetgen.history(network, [before, now]).exceedances == solution.exceedances


def test_a_limit_that_cannot_be_applied_is_named(tmp_path):
    network = arch(tmp_path)
    lost = epoch(network, tmp_path, "now", {}, lost=[(station, "T2") for station in PILLARS])
    for result in (sheetgen.solve(network, lost), sheetgen.history(network, [lost])):
        assert result.warning_codes.count("limits_unjudged") == 1


def test_fail_on_sets_the_status(tmp_path, cli):
    arch(tmp_path)
    quiet = epoch_file(tmp_path, "quiet", {"T1": (2, 0)})
    warned = epoch_file(tmp_path, "warned", {"T1": (5, 0)})
    turned = epoch_file(tmp_path, "turned", {"T4": (0, 3)})
    for status, command, *arguments in [
        (0, "solve", warned),
        (0, "solve", quiet, "--fail-on", "warning"),
        (3, "solve", warned, "--fail-on", "warning", "--json"),
        (0, "solve", warned, "--fail-on", "alarm"),
        (3, "solve", turned, "--fail-on", "warning", "--previous", quiet),
        (3, "history", quiet, turned, "--fail-on", "alarm"),
        (0, "history", quiet, warned, "--fail-on", "alarm"),
        (3, "history", quiet, "--fail-on", "alarm", "--alarm", "1"),
    ]:
        assert cli(command, tmp_path, *arguments).status == status, arguments
    arch(tmp_path, "")
    assert "no limit to watch" in cli("solve", tmp_path, quiet, "--fail-on", "alarm").err


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ('"T3", "T5"]', '"T3", "T9"]', 5, "'T9', which is not a point"),
        ('"T3", "T5"]', '"T5", "T3"]', 5, "turns back at T5"),
        ('"T3", "T5"]', '"T1"]', 5, "in the same place"),
        ('["T1", "T3", "T5"]', "[[5000, 0], [5000, 90]]", 5, "from the nearest target"),
        ('downstream = "B"', "", 5, "no downstream side"),
        ('= "B"', '= "T2"', 6, "lies on the axis"),
        ("crown = ", "T1 = ", 8, "has the name of a point"),
        ('points = "crown"', 'points = "crwn"', 15, "Did you mean 'crown'"),
        ("warning = 5", "warning = -5", 18, "level is -5"),
        ("warning = 5", "warnign = 5", 18, "Did you mean 'warning'"),
        ("warning = 3", "warning = 7", 9, "not below the alarm"),
        ('"along"', '"dh"', 19, "could never apply"),
        ('["T4"]', '["B"]', 19, "Put it in a group"),
        ("alarm = 2", "", 19, "has no level"),
    ],
)
def test_a_fault_is_named_with_its_line(tmp_path, old, new, line, cause):
    message = refusal_of(arch, tmp_path, STRUCTURE.replace(old, new))
    assert f"network.toml, line {line}:" in message
    assert cause in message


def test_a_pack_and_a_written_network_keep_the_settings(tmp_path):
    network = arch(tmp_path / "arch", STRUCTURE.replace('= "B"', "= [0, 0]").replace("crown =", '"crown" ='))
    write_network(tmp_path / "again", network)
    (tmp_path / "pack.json").write_bytes(pack_for(network).to_bytes())
    for source in ("again", "pack.json"):
        read = sheetgen.read_network(tmp_path / source)
        assert (read.structure, read.limits) == (network.structure, network.limits)


def test_sheet_z_gives_the_same_by_hand(tmp_path):
    network = arch(tmp_path)
    now = epoch(network, tmp_path, "now", {"T1": (2, -1), "T4": (7, 0.5)})
    pack = pack_for(network)
    written = fill(pack.blanks.values(), key_inputs(pack, now, sheetgen.solve(network, now)))
    named = {blank.name: blank for blank in pack.blanks.values()}
    for name, size_mm in {"across T1": 2, "along T1": -1, "across T4": 7, "along T4": 0.5}.items():
        assert named[name].label.startswith("Z.") and named[name].role != "result"
        assert written[named[name].label] == pytest.approx(size_mm, abs=0.05)
    assert_hand_work_agrees(network, now, scheme="compact")


def test_an_alignment_gives_across_and_nothing_along(tmp_path):
    folder = copied(NETWORKS / "crest-alignment", tmp_path)
    network = sheetgen.read_network(folder)
    line = next(each for each in network.observations if each.traits.is_across_line)
    start, end = (network.points[name].plan_m for name in (line.station, line.backsight))
    right = start + (end - start) * 1j * network.handedness
    axis = f'axis = ["{line.station}", "{line.backsight}"]\ndownstream = [{right.real}, {right.imag}]'
    edit(folder / "network.toml", "[sigma]", f"[structure]\n{axis}\n[sigma]")
    network = sheetgen.read_network(folder)
    now = sheetgen.read_epoch(folder / "epoch-1.csv", network)
    solution = sheetgen.solve(network, now)
    for name in network.with_role("target"):
        point = solution.points[name]
        found = (point.on_structure.across, point.on_structure.m_across)
        assert found == pytest.approx((point.shift_mm["p"], point.error_mm["p"]))
        assert point.on_structure.along is None
    assert any(blank.name.startswith("across") for blank in pack_for(network).blanks.values())


def test_the_simulated_series_gives_back_what_was_planted(tmp_path, cli):
    assert cli("init", tmp_path, "--example", "dam-65", "--years", 1).status == 0
    epochs = sorted((tmp_path / "series").iterdir())
    result = cli(
        "history", tmp_path, *epochs, "--conditions", tmp_path / "series-conditions.csv", "--json"
    ).json
    points = {each["epoch"]: each["points"] for each in result["epochs"]}
    planted = list(csv.DictReader((tmp_path / "series-planted-shifts.csv").read_text().splitlines()))
    assert len(planted) == 6 * 50
    for row in planted:
        point = points[row["epoch"]][row["point"]]
        assert point["across"] == pytest.approx(float(row["across"]), abs=4 * point["s_across"])
