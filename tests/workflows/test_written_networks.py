"""What a baseline's own file gives must survive the folders and packs that are made from it."""

import pytest

import sheetgen
from sheetgen.errors import Place, refusal
from sheetgen.files.export import write_network
from sheetgen.network.model import Network, Observation, Point
from sheetgen.notices import code_of
from sheetgen.workflows.starting import writing
from tests.files.test_gsi_words import STATION, sight
from tests.support.instruments import dini, job, job_setup, m3
from tests.workflows.test_starting import POINTS, line, written

GSI_POINTS = "id,x,y,h,role\nS,0,0,100,held\nR,300,0,102,held\nT,250,250,40,target\nU,75,70,92,target\n"
GAMA = """<gama-local><network angles="{sense}"><points-observations direction-stdev="3" distance-stdev="1">
<point id="A" x="0" y="0" fix="xy"/><point id="B" x="0" y="100" fix="xy"/><point id="T" adj="xy"/>
<obs from="A"><direction to="B" val="100"/><direction to="T" val="0"/><distance to="T" val="80"/></obs>
</points-observations></network></gama-local>"""


def gsi(prism_mm=30, ppm=5, flags="322"):
    blocks = [STATION, *(sight(target, ("51....", f"{ppm:04}+{prism_mm:03}")) for target in "RTU")]
    return "".join(f"{block.strip()}\n" for block in blocks).replace("21.322", f"21.{flags}")


def warnings_of(source, epoch):
    network = sheetgen.read_network(source)
    return sheetgen.solve(network, sheetgen.read_epoch(epoch, network)).warnings


def on_settings(source, epoch):
    return " ".join(each for each in warnings_of(source, epoch) if code_of(each).startswith("gsi_"))


def later_forms(cli, folder, epoch):
    """The folder that `init` wrote, its pack, and the folders of `carry-on` and `export`."""
    forms = [folder.with_name(name) for name in ("pack", "carried", "exported")]
    sheetgen.prepare(sheetgen.read_network(folder), forms[0])
    assert cli("carry-on", folder, epoch, "-o", forms[1]).status == 0
    assert cli("export", folder, "-o", forms[2]).status == 0
    return [folder, *forms]


def test_a_gsi_baselines_settings_are_compared_in_every_later_form(cli, tmp_path):
    first = written(tmp_path, "0.gsi", gsi())
    cli("init", tmp_path / "net", "--from", first, written(tmp_path, "points.csv", GSI_POINTS))
    changed = written(tmp_path, "2.gsi", gsi(prism_mm=0, ppm=25, flags="022"))
    for source in later_forms(cli, tmp_path / "net", written(tmp_path, "1.gsi", gsi())):
        assert on_settings(source, first) == ""
        said = on_settings(source, changed)
        assert "is 0 mm, and was 30 mm" in said.replace("+", "")
        assert "is 25 ppm, and was 5 ppm" in said.replace("+", "")
        assert "the compensator is off, and was on" in said


@pytest.mark.parametrize(
    ("text", "old", "new"),
    [
        (m3(POINTS, "A", {}), "-0.018", "-0.019"),
        (job(job_setup(POINTS, "A", {}, "2024-05-13")), "-0.035", "-0.036"),
    ],
    ids=["M5", "JobXML"],
)
def test_a_prism_constant_survives_init_and_an_epoch_that_records_none(cli, tmp_path, text, old, new):
    cli("init", tmp_path / "net", "--from", written(tmp_path, "0.raw", text))
    table = (tmp_path / "net" / "baseline.csv").read_text("utf-8").replace("applied_prism_mm", "remark")
    cli("carry-on", tmp_path / "net", written(tmp_path, "1.csv", table), "-o", tmp_path / "carried")
    changed = written(tmp_path, "2.raw", text.replace(old, new))
    for folder in ("net", "carried"):
        assert f"and was {1000 * float(old):.0f} mm in the baseline" in on_settings(
            tmp_path / folder, changed
        )


def test_the_mirror_warning_is_given_in_every_later_form_until_it_is_settled(cli, tmp_path):
    file = written(tmp_path, "0.gkf", GAMA.format(sense="right-handed"))
    cli("init", tmp_path / "net", "--from", file)
    sheetgen.prepare(sheetgen.read_network(file), tmp_path / "direct")
    for source in [tmp_path / "direct", *later_forms(cli, tmp_path / "net", file)]:
        assert [*map(code_of, warnings_of(source, file))].count("gama_doubtful_sense") == 1
    settings = tmp_path / "net" / "network.toml"
    written(settings.parent, settings.name, settings.read_text("utf-8").replace("sense_in_doubt = true", ""))
    assert "gama_doubtful_sense" not in map(code_of, warnings_of(settings, file))


def test_init_keeps_a_point_held_only_in_plan(cli, tmp_path):
    text = GAMA.format(sense="left-handed").replace('y="0" fix="xy"', 'y="0" z="10" fix="xyz"')
    text = text.replace('y="100" fix="xy"', 'y="100" fix="xy" adj="z"').replace(
        "</obs>", '</obs><height-differences><dh from="A" to="B" val="1.000" stdev="1"/></height-differences>'
    )
    assert cli("init", tmp_path / "net", "--from", written(tmp_path, "0.gkf", text)).status == 0
    later = written(tmp_path, "1.gkf", text.replace('"1.000"', '"1.004"').replace('"80"', '"80.003"'))
    points = cli("solve", tmp_path / "net", later, "--json").json["points"]
    assert (points["B"]["dh"], points["T"]["dx"]) == pytest.approx((4, 3), abs=0.001)


@pytest.mark.parametrize(("row", "said"), [("fixed,sideways", "plan or height"), ("target,plan", "alone")])
def test_a_wrong_held_in_is_refused(cli, tmp_path, row, said):
    written(tmp_path, "network.toml", "")
    written(tmp_path, "points.csv", f"id,role,held_in\nA,{row}\n")
    assert said in cli("analyse", tmp_path).err


def test_any_id_survives_the_tables(tmp_path):
    ids = [
        "#3.2",
        "//1",
        "A # 1",
        "# # #",
        "'#4",
        '"#5',
        "-",
        "=1",
        "@",
        "a,b",
        "a;b",
        '"',
        "id",
        "01",
        "\\ż",
    ]
    network = Network(
        "ids",
        points={name: Point(name, "fixed") for name in ["R", *ids]},
        observations=tuple(Observation("height", "R", name, value=1.0) for name in ids),
        sigma={"height": 1.0},
        unused={f"{name}x": "lost" for name in ids},
    )
    write_network(tmp_path, network)
    again = sheetgen.read_network(tmp_path)
    assert (again.points, again.unused) == (network.points, network.unused)
    assert [each.target for each in again.observations] == ids


def test_a_refusal_of_what_init_would_write_names_no_scratch_file(cli, tmp_path, monkeypatch):
    def refuse(folder):
        raise refusal(Place(str(folder / "baseline.csv"), 7), "it is wrong", "Mend it")

    file = written(tmp_path, "a.dat", dini(line(1, ("RA", 0), ("#3.2", 100))))
    assert cli("init", tmp_path / "fine", "--from", file).status == 0
    monkeypatch.setattr(writing, "read_network", refuse)
    done = cli("init", tmp_path / "net", "--from", file)
    assert f"{tmp_path / 'net' / 'baseline.csv'}, line 7" in done.err
    assert ".sheetgen-" not in done.err


def test_carry_on_lists_the_points_that_it_drops_as_unused(cli, tmp_path):
    rows = "kind,station,target,value\nheight,A,B,0.5\n"
    whole = written(tmp_path, "0.csv", f"{rows}height,A,C,0.7\n")
    cli("init", tmp_path / "net", "--from", whole, "--fixed", "A,B")
    done = cli("carry-on", tmp_path / "net", written(tmp_path, "1.csv", rows), "-o", tmp_path / "new")
    assert "Prepare new sheets" in done.out
    assert sheetgen.read_network(tmp_path / "new").unused == {"C": "not determined in 1"}
    assert "sights of C are not used" in cli("solve", tmp_path / "new", whole).out
