"""Exported files, adjusted one by one as Gama would, differ by the shifts that `solve` gives."""

from xml.etree import ElementTree

import pytest

from tests.support import cases
from tests.support.cases import DAM, JANUSZ, NETWORKS, OUTSIDE, needs_outside
from tests.support.gama_stand_in import adjust
from tests.support.survey import read_csv, write_csv

GAMAS_EXAMPLES = [
    "dam-65",
    "janusz-example",
    "lazzarini-levelling",
    "lazzarini-station",
    "mountain-levelling",
    "raw-sets",
    "wall-spatial",
    "weir-distances",
]


@needs_outside
def test_the_stand_in_gives_gamas_own_coordinates():
    paths = sorted((OUTSIDE / "gama").glob("*.gkf"))
    assert len(paths) == 10
    for path in paths:
        adjusted = ElementTree.parse(path.with_suffix(".xml")).find(".//{*}coordinates/{*}adjusted")
        gamas_m = {
            (point[0].text, each.tag[-1].lower()): float(each.text)
            for point in adjusted
            for each in point[1:]
        }
        assert adjust(path).coordinates_m == pytest.approx(gamas_m, abs=5e-6, rel=0), path.name


def stand_in_shifts_mm(folder):
    before, after = adjust(folder / "0.gkf"), adjust(folder / "1.gkf")
    assert before.dropped == after.dropped == []
    shared = before.coordinates_m.keys() & after.coordinates_m.keys()
    return {key: 1000 * (after.coordinates_m[key] - before.coordinates_m[key]) for key in shared}


def solved_mm(cli, network, epoch):
    """The shifts by point and axis, and the options that give an export their datum."""
    answer = cli("solve", network, epoch, "--simultaneous", "--json").json
    shifts_mm = {
        (name, axis): point[key]
        for name, point in answer["points"].items()
        for axis, key in zip("xyz", ("dx", "dy", "dh"), strict=True)
        if key in point
    }
    is_free = answer["datum"][0] in answer["points"]
    return shifts_mm, ["--datum", ",".join(answer["datum"])] if is_free else []


def export_both(cli, network, epoch, folder, *options):
    outcome = cli("export", network, epoch, "-o", folder / "1.gkf", "--initial", folder / "0.gkf", *options)
    assert outcome.status == 0, outcome.err
    return outcome


@pytest.mark.parametrize("name", GAMAS_EXAMPLES)
def test_the_manuals_recipe_gives_the_shifts_of_solve(tmp_path, cli, name):
    network, epoch = NETWORKS / name, NETWORKS / name / "epoch-1.csv"
    ours_mm, datum = solved_mm(cli, network, epoch)
    assert "will differ" not in export_both(cli, network, epoch, tmp_path, *datum).out
    assert stand_in_shifts_mm(tmp_path) == pytest.approx(ours_mm, abs=0.01)


def test_an_export_on_moved_points_says_which_datum_to_give(tmp_path, cli):
    ours_mm, datum = solved_mm(cli, JANUSZ, JANUSZ / "epoch-1.csv")
    assert " ".join(datum) in export_both(cli, JANUSZ, JANUSZ / "epoch-1.csv", tmp_path).out
    assert stand_in_shifts_mm(tmp_path) != pytest.approx(ours_mm, abs=0.5)


def test_an_epoch_with_gaps_and_other_weights_needs_a_matched_baseline(tmp_path, cli):
    rows = [row | {"sigma": 1 + rank % 3} for rank, row in enumerate(read_csv(DAM / "epoch-1.csv"))]
    epoch = write_csv(tmp_path / "epoch.csv", rows)
    assert "is weighted otherwise" in cli("export", DAM, epoch, "-o", tmp_path / "a.gkf").out
    write_csv(epoch, rows[2:])
    assert "lacks 2 of the baseline's" in cli("export", DAM, epoch, "-o", tmp_path / "b.gkf").out
    ours_mm, datum = solved_mm(cli, DAM, epoch)
    export_both(cli, DAM, epoch, tmp_path, *datum)
    assert stand_in_shifts_mm(tmp_path) == pytest.approx(ours_mm, abs=0.01)


def export_singly(cli, folder, points, plan, before, after, settings):
    def rows(values):
        return [row | {"value": value} for row, value in zip(plan, values, strict=True)]

    network = cases.make_network(folder, points, rows(before), settings)
    assert cli("export", network, "-o", folder / "0.gkf").status == 0
    assert (
        cli("export", network, write_csv(folder / "e.csv", rows(after)), "-o", folder / "1.gkf").status == 0
    )


def test_benchmarks_without_heights_get_them_along_the_sections(tmp_path, cli):
    points = [{"id": "A", "role": "held"}, {"id": "B", "role": "target"}, {"id": "C", "role": "held"}]
    plan = [{"kind": "height", "station": start, "target": end} for start, end in ("AB", "BC")]
    export_singly(cli, tmp_path, points, plan, [1.5, 1.2], [1.497, 1.202], "[sigma]\nheight = 0.3")
    assert adjust(tmp_path / "0.gkf").coordinates_m == pytest.approx({("B", "z"): 1.5})
    assert stand_in_shifts_mm(tmp_path) == pytest.approx({("B", "z"): -2.5})


def test_rough_coordinates_cost_no_observation(tmp_path, cli):
    places = [("A", 0, 0, "held"), ("B", 0, 200, "held"), ("C", 210, 90, "held"), ("T", 91.5, 100, "target")]
    points = [dict(zip(("id", "x", "y", "role"), each, strict=True)) for each in places]
    plan = [{"kind": "distance", "station": station, "target": "T"} for station in "ABC"]
    before, after = [134.53624, 134.53624, 120.41595], [134.53959, 134.53959, 120.41096]
    export_singly(cli, tmp_path, points, plan, before, after, "[sigma]\ndistance = 0.5")
    assert stand_in_shifts_mm(tmp_path) == pytest.approx({("T", "x"): 5.0, ("T", "y"): 0.0}, abs=0.02)
    cases.edit(tmp_path / "0.gkf", 'tol-abs="1000000000"', 'tol-abs="1200"')
    assert [each.points for each in adjust(tmp_path / "0.gkf").dropped] == [["C", "T"]]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["-o", "a.gkf", "--datum", "1,99"], "--datum names '99'"),
        (["-o", "a.gkf", "--datum", "1"], "does not fix"),
        (["-o", "tables", "--datum", "1,2"], "--datum is for a Gama file"),
        (["-o", "a.gkf", "--initial", "b.gkf"], "--initial needs an EPOCH"),
    ],
)
def test_options_that_cannot_be_met_write_nothing(tmp_path, monkeypatch, cli, arguments, cause):
    monkeypatch.chdir(tmp_path)
    assert cause in cli("export", JANUSZ, *arguments).err
    assert list(tmp_path.iterdir()) == []


@needs_outside
def test_gamas_two_epochs_exported_whole_give_its_shifts_and_matched_give_ours(tmp_path, cli):
    folder = OUTSIDE / "gama-two-epochs"
    epochs = folder / "data-1.gkf", folder / "data-2.gkf"
    lines = [line.split() for line in (folder / "data-1-2.txt").read_text().splitlines()]
    gamas_mm = {
        (cells[0], axis): 1000 * float(shift_m)
        for cells in lines
        if len(cells) == 10 and cells[0].isalpha()
        for axis, shift_m in zip("xy", cells[4:6], strict=True)
    }
    assert len(gamas_mm) == 14
    for rank, path in enumerate(epochs):
        assert cli("export", path, "-o", tmp_path / f"{rank}.gkf").status == 0
    assert stand_in_shifts_mm(tmp_path) == pytest.approx(gamas_mm, abs=0.01)
    export_both(cli, *epochs, tmp_path)
    assert stand_in_shifts_mm(tmp_path) == pytest.approx(solved_mm(cli, *epochs)[0], abs=0.01)
