"""A series outlives its points. Every expected value is planted in exact geometry."""

import math
import random

import pytest

import sheetgen
from sheetgen.adjustment.series.carrying import carry_on
from sheetgen.evaluation.result import check_entries
from sheetgen.workflows.key import key_inputs
from sheetgen.worksheet.operations import fill
from tests.support.cases import DAM, assert_hand_work_agrees, edit, pack_for, refusal_of
from tests.support.survey import Survey, read_csv, sights, write_csv

PILLARS = {"A": (180, 20), "B": (205, 150), "C": (110, 235), "D": (-60, 210), "E": (-45, 15)}
TARGETS = {"W1": (52, 70), "W2": (48, 100), "W3": (47, 130), "W5": (55, 185)}
EXACT_MM = 0.02
NEW_MARK_MM = (300, 150, 0)


def weir(fixed="ABCDE"):
    points = {name: (*at, 0, "fixed" if name in fixed else "auxiliary") for name, at in PILLARS.items()}
    points |= {name: (*at, 0, "target") for name, at in TARGETS.items()}
    plan = sights("direction distance", PILLARS, PILLARS) + sights("direction distance", "ABC", TARGETS)
    return Survey(points, plan, {"direction": 2, "distance": 0.7})


def creep(count):
    return dict.fromkeys(TARGETS, (2.0 * count, -1.0 * count, 0))


def on_new_mark(shifts, name, offset_mm=NEW_MARK_MM):
    return shifts | {name: tuple(map(sum, zip(shifts.get(name, (0, 0, 0)), offset_mm, strict=True)))}


def without(rows, name):
    return [row for row in rows if name not in (row["station"], row["target"])]


def write_epochs(folder, surveys):
    return [write_csv(folder / f"epoch-{count}.csv", rows) for count, rows in enumerate(surveys, 1)]


def read_all(folder, surveys):
    network = sheetgen.read_network(folder)
    return network, [sheetgen.read_epoch(path, network) for path in write_epochs(folder, surveys)]


def series_of(result, name, axis="dx"):
    return [epoch["points"].get(name, {}).get(axis) for epoch in result["epochs"]]


@pytest.mark.parametrize("options", [[], ["--separately"]])
def test_a_target_installed_later_counts_from_its_first_epoch(cli, tmp_path, options):
    survey = weir()
    survey.write(tmp_path, without(survey.readings(), "W5"))
    rows = [survey.readings(creep(count)) for count in (1, 2, 3, 4)]
    paths = write_epochs(tmp_path, [without(rows[0], "W5"), *rows[1:]])
    result = cli("history", tmp_path, *paths, *options, "--json", "-o", tmp_path / "all.csv").json
    assert series_of(result, "W1") == pytest.approx([2, 4, 6, 8], abs=EXACT_MM)
    assert series_of(result, "W5") == pytest.approx([None, 0, 2, 4], abs=EXACT_MM)
    assert result["series"] == {"W5": {"first_epoch": "epoch-2", "breaks": []}}
    assert [epoch["undetermined"] for epoch in result["epochs"]] == [["W5"], [], [], []]
    assert not {"extra", "undetermined"} & set(result["epochs"][2]["warning_codes"])
    marked = [row for row in read_csv(tmp_path / "all.csv") if row["series"]]
    assert [(row["epoch"], row["point"], row["series"]) for row in marked] == [("epoch-2", "W5", "start")]
    assert "series_starts" in cli("solve", tmp_path, paths[1], "--json").json["warning_codes"]


def test_a_rebuilt_pillar_costs_the_targets_of_the_dam_nothing(cli, tmp_path):
    survey = Survey.of(DAM, {"direction": 1.5})
    survey.write(tmp_path)
    bulge = {f"T{count:02}": (8 * math.sin(math.pi * count / 51), 0, 0) for count in range(1, 51)}
    (path,) = write_epochs(tmp_path, [survey.readings(on_new_mark(bulge, "A2"))])
    assert "--rebuilt" in cli("history", tmp_path, path).err
    result = cli("history", tmp_path, path, "--rebuilt", "A2", "--json").json
    for name, (dx, _, _) in bulge.items():
        assert series_of(result, name) == pytest.approx([dx], abs=EXACT_MM)
    assert result["series"] == {"A2": {"first_epoch": None, "breaks": ["epoch-1"]}}


@pytest.mark.parametrize("name", ["W2", "B", "D"])
def test_a_series_goes_on_across_a_break_in_history_and_on_the_new_network(cli, tmp_path, name):
    survey = weir(fixed="ACDE")
    survey.write(tmp_path)
    planted = [creep(count) | {name: (mm, 0, 0)} for count, mm in enumerate((5, 6, 6, 9), 1)]
    shifts = [*planted[:2], *(on_new_mark(each, name) for each in planted[2:])]
    paths = write_epochs(tmp_path, map(survey.readings, shifts))
    rebuilt = ("--rebuilt", f"{name}@epoch-3")
    result = cli("history", tmp_path, *paths, *rebuilt, "--json").json
    assert series_of(result, name) == pytest.approx([5, 6, 6, 9], abs=EXACT_MM)
    assert series_of(result, "W1") == pytest.approx([2, 4, 6, 8], abs=EXACT_MM)
    assert result["series"][name]["breaks"] == ["epoch-3"]
    assert "change" not in result["epochs"][2]["points"][name]
    assert result["epochs"][3]["points"][name]["change"]["shift_mm"]["dx"] == pytest.approx(3, abs=EXACT_MM)
    assert " break" in cli("history", tmp_path, *paths, *rebuilt).out

    assert cli("carry-on", tmp_path, *paths[1:3], *rebuilt, "-o", tmp_path / "new").status == 0
    points = cli("solve", tmp_path / "new", paths[3], "--json").json["points"]
    assert [points[name]["dx"], points["W1"]["dx"], points["W1"]["dy"]] == pytest.approx(
        [9, 8, -4], abs=EXACT_MM
    )
    assert points["W1"]["carried"] == pytest.approx({"dx": 6, "dy": -3}, abs=EXACT_MM)
    later = cli("history", tmp_path / "new", paths[3], "--json").json
    assert later["series"] == result["series"]


def test_a_benchmark_within_a_levelling_line_is_replaced_twice(tmp_path):
    names = ["R1", "R2", "P1", "P2", "P3", "R3", "R4"]
    points = {name: (10 * at, 0, at, "fixed" if "R" in name else "target") for at, name in enumerate(names)}
    ends = zip(names, [*names[1:], names[0]], strict=True)
    survey = Survey(points, [{"kind": "height", "station": a, "target": b} for a, b in ends], {"height": 0.2})
    survey.write(tmp_path)
    heights_mm = [(-1, -2), (-2, -2 + 70), (-3, -5 + 70), (-4, -5 - 40), (-5, -6 - 40)]
    rows = [survey.readings({"P1": (0, 0, first), "P2": (0, 0, second)}) for first, second in heights_mm]
    network, epochs = read_all(tmp_path, rows)
    result = sheetgen.history(network, epochs, rebuilt=["P2@epoch-2", "P2@epoch-4"]).to_json()
    assert series_of(result, "P1", "dh") == pytest.approx([-1, -2, -3, -4, -5], abs=EXACT_MM)
    assert series_of(result, "P2", "dh") == pytest.approx([-2, -2, -5, -5, -6], abs=EXACT_MM)


@pytest.mark.parametrize("fixed", ["ABCDE", "AD"])
def test_sheet_z_adds_what_is_carried_and_check_finds_it_left_out(tmp_path, fixed):
    survey = weir(fixed)
    survey.write(tmp_path, without(survey.readings(decimals=5), "W5"))
    network, epochs = read_all(tmp_path, [survey.readings(creep(count), decimals=5) for count in (3, 4)])
    new, _ = carry_on(network, epochs[:1])
    assert_hand_work_agrees(new, epochs[1])
    pack = pack_for(new)
    values = fill(pack.blanks.values(), key_inputs(pack, epochs[1], sheetgen.solve(new, epochs[1])))
    labels = {blank.name: blank.label for blank in pack.results}
    assert [values[labels["dx W1"]], values[labels["dx W5"]]] == pytest.approx([8, 2], abs=0.06)
    entered = {label: value for label, value in values.items() if label in pack.inputs or label[0] == "Z"}
    slipped = fill(
        pack.blanks.values(), {label: entered[label] for label in pack.inputs}, {labels["dx W1"]: 2.0}
    )
    found = check_entries(pack, slipped)
    assert [slip.cell for slip in found.wrong] == [labels["dx W1"]]
    assert found.controls_failed


def test_the_pack_keeps_what_is_carried_and_it_can_be_carried_again(cli, tmp_path):
    survey = weir()
    survey.write(tmp_path)
    paths = write_epochs(tmp_path, [survey.readings(creep(count), decimals=5) for count in (1, 2, 3)])
    cli("carry-on", tmp_path, paths[0], "-o", tmp_path / "second")
    cli("carry-on", tmp_path / "second", paths[1], "-o", tmp_path / "third")
    assert cli("prepare", tmp_path / "third", "-o", tmp_path / "pack").status == 0
    solution = cli("solve", tmp_path / "pack", paths[2], "--key", tmp_path / "key.csv", "--json").json
    assert solution["points"]["W3"]["dx"] == pytest.approx(6, abs=0.05)
    assert not any("differs" in note for note in solution["notes"])
    assert cli("check", tmp_path / "pack", tmp_path / "key.csv").status == 0
    direct = cli("solve", tmp_path, paths[2], "--json").json
    assert solution["points"]["W3"]["sx"] == pytest.approx(
        math.sqrt(3) * direct["points"]["W3"]["sx"], rel=0.01
    )


def test_a_point_that_the_new_baseline_lacks_is_named(tmp_path):
    survey = weir()
    network, epochs = read_all(survey.write(tmp_path), [without(survey.readings(creep(1)), "W3")])
    new, warnings = carry_on(network, epochs)
    assert "W3" not in new.points
    assert any(each.code == "series_ends" and "W3" in each for each in warnings)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"W1" = {', '"W9" = {', "'W9', which is no fixed"),
        ('"W1" = { dx', '"W1" = { dz', "'dz' is not a known key"),
        ('"W1" = { ', '"W1" = { sh = -1, ', "sh of W1 is no number"),
        ('"W1" = { ', '"W1" = { breaks = 3, ', "do not name epochs"),
        ('epoch = "epoch-1"', "", "must hold the name of an epoch"),
    ],
)
def test_a_faulty_carried_section_is_refused(cli, tmp_path, old, new, cause):
    survey = weir()
    paths = write_epochs(survey.write(tmp_path), [survey.readings(creep(1))])
    cli("carry-on", tmp_path, *paths, "-o", tmp_path / "new")
    edit(tmp_path / "new" / "network.toml", old, new)
    assert cause in refusal_of(sheetgen.read_network, tmp_path / "new")


def with_blunder(rows, metres):
    wrong = {"kind": "distance", "station": "A", "target": "D"}
    return [
        row | {"value": float(row["value"]) + metres} if wrong.items() <= row.items() else row for row in rows
    ]


def test_a_blunder_that_recurs_is_the_baselines_and_can_be_excluded(tmp_path):
    survey = weir()
    survey.write(tmp_path, with_blunder(survey.readings(), 0.006))
    noise = random.Random(1)
    network, epochs = read_all(tmp_path, [survey.readings(noise=noise) for _ in range(5)])
    result = sheetgen.history(network, epochs)
    (warning,) = [each for each in result.warnings if "blunder" in each.code]
    assert (warning.code, warning.fields["sight"]) == ("recurring_blunder", "distance A→D")
    assert warning.fields["size"].fields["size"] == pytest.approx(6, abs=1)
    cleared = sheetgen.history(network, epochs, exclude=[f"#{warning.fields['number']}"])
    assert cleared.datum == list(PILLARS)
    assert not any(each.suspects for each in cleared.solutions)


@pytest.mark.parametrize("separately", [False, True])
def test_a_blunder_that_sets_in_later_is_not_the_baselines_and_is_excluded_by_epoch(tmp_path, separately):
    survey = weir()
    rows = [with_blunder(survey.readings(creep(count)), 0.008 if count > 1 else 0) for count in (1, 2, 3)]
    network, epochs = read_all(survey.write(tmp_path), rows)
    result = sheetgen.history(network, epochs, separately=separately)
    assert "recurring_blunder" not in result.warning_codes
    result = sheetgen.history(network, epochs, exclude=["distance:A-D@epoch-2"], separately=separately)
    assert [len(each.excluded) for each in result.solutions] == [0, 1, 0]
    assert [len(each.suspects) for each in result.solutions] == [0, 0, 1]


@pytest.mark.parametrize(
    ("names", "codes"),
    [
        (["epoch-1", "epoch-10", "epoch-2"], ["epochs_out_of_order"]),
        (["epoch-1", "epoch-2", "epoch-10"], []),
        (["20.11.2025", "03.04.2026", "spring"], []),
        (["2026-03", "2025-11", "2026-09"], ["epochs_out_of_order"]),
    ],
)
def test_files_out_of_order_get_a_warning(cli, tmp_path, names, codes):
    survey = weir()
    survey.write(tmp_path)
    paths = [write_csv(tmp_path / f"{name}.csv", survey.readings(creep(at))) for at, name in enumerate(names)]
    found = cli("history", tmp_path, *paths, "--json").json["warning_codes"]
    assert [code for code in found if "epoch" in code] == codes


def test_a_repeated_file_gets_a_warning_even_with_its_rows_reordered(tmp_path):
    survey = weir()
    rows = survey.readings(creep(1))
    network, epochs = read_all(survey.write(tmp_path), [rows, survey.readings(creep(2)), rows[::-1]])
    (warning,) = [
        each for each in sheetgen.history(network, epochs).warnings if each.code == "repeated_epoch"
    ]
    assert warning.fields["epochs"] == ["epoch-1", "epoch-3"]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"rebuilt": ["W1"]}, "does not say when"),
        ({"rebuilt": ["W1@epoch-7"]}, "not among those given"),
        ({"rebuilt": ["W9@epoch-2"]}, "not a point"),
        ({"exclude": ["A-W9@epoch-2"]}, "names no observation"),
    ],
)
def test_unknown_points_and_epochs_are_refused(tmp_path, options, cause):
    survey = weir()
    network, epochs = read_all(survey.write(tmp_path), [survey.readings(creep(count)) for count in (1, 2)])
    assert cause in refusal_of(sheetgen.history, network, epochs, **options)


def test_epochs_with_the_same_sights_share_one_adjustment_and_get_the_results_of_solve(tmp_path, monkeypatch):
    from sheetgen.adjustment import reuse

    survey = weir()
    noise = random.Random(3)
    rows = [survey.readings(creep(count) | {"B": (6, 0, 0)}, noise) for count in range(4)]
    rows[1] = rows[1][1:]
    rows[2] = [row | {"sigma": 3} for row in rows[2]]
    network, epochs = read_all(survey.write(tmp_path), rows)
    alone = [sheetgen.solve(network, each, datum=list("ACDE")) for each in epochs]
    adjusted = []
    adjust = reuse.adjust_for_epoch
    monkeypatch.setattr(reuse, "adjust_for_epoch", lambda *given: adjusted.append(given) or adjust(*given))
    together = sheetgen.history(network, epochs).solutions
    assert len(adjusted) == 3
    for own, shared in zip(alone, together, strict=True):
        assert (own.residuals, own.warnings) == (shared.residuals, shared.warnings)
        for name, point in own.points.items():
            assert (point.shift_mm, point.error_mm) == (
                shared.points[name].shift_mm,
                shared.points[name].error_mm,
            )


def test_the_limits_watch_a_new_target_and_a_replaced_one(tmp_path):
    survey = weir()
    survey.write(tmp_path, without(survey.readings(), "W5"))
    with (tmp_path / "network.toml").open("a", encoding="utf-8") as settings:
        settings.write('[[limits]]\npoints = "all"\ncomponent = "dx"\nalarm = 3\n')
    rows = [survey.readings(on_new_mark(creep(count), "W2")) for count in (1, 2, 4)]
    network, epochs = read_all(tmp_path, [without(rows[0], "W5"), *rows[1:]])
    result = sheetgen.history(network, epochs, rebuilt=["W2@epoch-1"])
    passed = {each.point: each.value_mm for each in result.solutions[-1].exceedances}
    assert passed == pytest.approx({"W1": 8, "W2": 6, "W3": 8, "W5": 4}, abs=EXACT_MM)
    assert "limits_unjudged" not in result.warning_codes


@pytest.mark.parametrize("separately", [False, True])
@pytest.mark.parametrize(("named", "component"), [("W5", "dx"), ("late", "across")])
def test_a_limit_or_group_may_name_a_target_that_the_baseline_lacks(tmp_path, named, component, separately):
    survey = weir()
    survey.write(tmp_path, without(survey.readings(), "W5"))
    with (tmp_path / "network.toml").open("a", encoding="utf-8") as settings:
        settings.write('[structure]\naxis = [[50, 50], [50, 200]]\ndownstream = "A"\ngroups.late = ["W5"]\n')
        settings.write(f'[[limits]]\npoints = "{named}"\ncomponent = "{component}"\nalarm = 3\n')
    rows = [survey.readings(creep(count)) for count in (1, 2, 3, 4)]
    network, epochs = read_all(tmp_path, [without(rows[0], "W5"), *rows[1:]])
    result = sheetgen.history(network, epochs, separately=separately)
    passed = {(each.epoch, each.point): each.value_mm for each in result.exceedances}
    assert passed == pytest.approx({("epoch-4", "W5"): 4}, abs=EXACT_MM)
    assert "limits_unjudged" not in result.warning_codes
    edit(tmp_path / "network.toml", f'"{component}"', '"dh"')
    assert "could never apply" in refusal_of(sheetgen.read_network, tmp_path)


def test_a_pillar_that_stands_elsewhere_does_not_start_again_from_zero_unnoticed(tmp_path):
    survey = weir(fixed="ACDE")
    network, epochs = read_all(survey.write(tmp_path), [survey.readings(on_new_mark(creep(1), "B"))])
    assert "--rebuilt" in refusal_of(carry_on, network, epochs, separately=True)
