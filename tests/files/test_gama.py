"""GNU Gama XML: small files of our own, and Gama's samples with Gama's results."""

import math
import re
from xml.etree import ElementTree

import numpy as np
import pytest

import sheetgen
from sheetgen.network.model import AXES
from tests.support import cases
from tests.support.cases import JANUSZ, NETWORKS, OUTSIDE, assert_shifts, needs_outside, refusal_of
from tests.support.survey import Survey

SURVEY = Survey.of(JANUSZ, {})
PLANTED = {"4": (-1.0, -3.5), "6": (-6.5, -3.0), "7": (-5.5, 0.1)}
POINTS = '<point id="A" x="0" y="0" z="5" fix="xyz"/><point id="B" x="0" y="2000" z="5" fix="xyz"/>'
POINTS += '<point id="P" x="1500" y="0" z="7" adj="xyz"/>'


def document(body, network="", section="", head=""):
    content = f"<points-observations {section}>\n{body}\n</points-observations>"
    return f"{head}<gama-local>\n<network {network}>\n{content}</network></gama-local>"


def read(folder, text, **options):
    (folder / "net.gkf").write_text(text, encoding="utf-8")
    return sheetgen.read_network(folder / "net.gkf", **options)


def in_axes(axes, north, east):
    return [{"n": north, "s": -north, "e": east, "w": -east}[letter] for letter in axes]


def paper_network(axes, sense, shifts):
    lines = [
        '<point id="{}" x="{}" y="{}" adj="{}"/>'.format(
            name, *in_axes(axes, *point[:2]), "XY" if point[3] == "fixed" else "xy"
        )
        for name, point in SURVEY.points.items()
    ]
    readings = Survey(
        SURVEY.points, [*SURVEY.plan, {"kind": "azimuth", "station": "1", "target": "2"}], {}
    ).readings(shifts)
    for station in SURVEY.points:
        lines.append(f'<obs from="{station}">')
        for row in (each for each in readings if each["station"] == station):
            ends = (
                f'bs="{row["backsight"]}" fs="{row["target"]}"'
                if "backsight" in row
                else f'to="{row["target"]}"'
            )
            lines.append(
                f"<{row['kind']} {ends} "
                f'val="{float(row["value"]) * (1 if sense == "left" else -1) % 400:.9f}" stdev="1"/>'
            )
        lines.append("</obs>")
    return document("\n".join(lines), f'axes-xy="{axes}" angles="{sense}-handed"')


@pytest.mark.parametrize("sense", ["left", "right"])
@pytest.mark.parametrize("axes", AXES)
def test_all_axes_and_both_senses_with_an_epoch_in_the_other_sense(tmp_path, axes, sense):
    network = read(tmp_path, paper_network(axes, sense, {}))
    (tmp_path / "epoch.gkf").write_text(paper_network("ne", "left" if axes < "nw" else "right", PLANTED))
    solution = sheetgen.solve(network, sheetgen.read_epoch(tmp_path / "epoch.gkf", network))
    assert solution.moved == ["4"]
    assert_shifts(solution, {name: in_axes(axes, *shift) for name, shift in PLANTED.items()}, 0.01)


def test_units_and_default_standard_deviations(tmp_path):
    body = """<obs from="A"><direction to="B" val="100"/><direction to="P" val="0-00-00" stdev="3.24"/>
    <distance to="P" val="1500"/><distance to="B" val="2000" stdev="7"/>
    <angle bs="P" fs="B" val="90-00-00"/></obs>
    <obs from="A"><direction to="B" val="300"/><direction to="P" val="200"/></obs>
    <height-differences><dh from="A" to="P" val="2" dist="0.25"/>
    <dh from="B" to="P" val="2" stdev="3"/></height-differences>"""
    text = document(POINTS + body, section='direction-stdev="6" angle-stdev="1.62" distance-stdev="2 3 1.5"')
    network = read(tmp_path, text)
    assert [each.sigma for each in network.observations] == pytest.approx(
        [6, 10, 2 + 3 * 1.5**1.5, 7, 5, 6, 6, 5, 3]
    )
    assert network.observations[4].value == pytest.approx(100)
    assert list(network.direction_sets) == [("A", 1), ("A", 2)]
    assert (
        read(tmp_path, text.replace("<points-", '<parameters sigma-apr="2"/><points-', 1))
        .observations[-2]
        .sigma
        == 1
    )


def test_an_old_file_with_repeated_points(tmp_path):
    body = '<point id="A" z="1"/><point id="A" fix="z"/><point id="B" adj="z"/>'
    body += '<point id="B" z="2" adj="Z"/><point id="C" adj="z"/>'
    body += '<height-differences><dh from="A" to="B" val="1" dist="1"/>'
    body += '<dh from="B" to="C" val="1" dist="1"/></height-differences>'
    text = document(body, head='<?xml version="1.0" ?>\n<!DOCTYPE gama-local SYSTEM "gama-local.dtd">\n')
    (tmp_path / "gama-local.dtd").write_text("not a DTD: reading it would be an error")
    assert [(point.role, point.h_m) for point in read(tmp_path, text).points.values()] == [
        ("held", 1),
        ("fixed", 2),
        ("target", None),
    ]
    assert read(tmp_path, text, test_fixed=True).points["A"].role == "fixed"


@pytest.mark.parametrize(
    ("body", "named"),
    [
        ('<vectors><vec from="A" to="P" dx="1" dy="1" dz="1"/></vectors>', "<vectors>"),
        ('<coordinates><point id="P" x="1" y="1"/></coordinates>', "<coordinates>"),
        ('<obs from="A"><cov-mat dim="1" band="0">1</cov-mat></obs>', "<cov-mat>"),
        ('<obs from="A"><distance to="P" val="1500" weight="1"/></obs>', "attribute weight"),
        ('<obs from="A"><distance to="P" val="1500"/></obs>', "has no stdev"),
        ('<obs from="A"><distance to="P" val="1500" stdev="0"/></obs>', "above zero"),
        ('<obs from="A"><distance to="P" val="NaN" stdev="1"/></obs>', "not a finite number"),
        ('<obs from="A"><distance', "not well-formed"),
    ],
)
def test_what_is_unsupported_is_refused_by_name(tmp_path, body, named):
    assert re.search(f"net.gkf, line [45]: .*{named}", refusal_of(read, tmp_path, document(POINTS + body)))


MIRRORED = """<point id="A" x="0" y="0" fix="xy"/><point id="B" x="10" y="120" fix="xy"/>
<point id="T" adj="xy"/>
<obs from="A"><direction to="B" val="94.707065"/><direction to="T" val="37.433408"/>
<distance to="T" val="72.11103"/></obs>
<obs from="B"><direction to="A" val="294.707065"/><direction to="T" val="335.561537"/></obs>"""
STDEVS = 'direction-stdev="3" distance-stdev="0.5"'


def test_an_anticlockwise_sense_that_no_three_points_confirm_is_a_warning(tmp_path):
    (warning,) = read(tmp_path, document(MIRRORED, 'angles="right-handed"', STDEVS)).warnings
    assert "mirrored" in warning and 'angles="left-handed"' in warning
    assert read(tmp_path, document(MIRRORED, "", STDEVS)).warnings == ()
    assert read(tmp_path, paper_network("ne", "right", {})).warnings == ()


def test_a_third_point_that_no_angle_reaches_confirms_no_sense(tmp_path):
    third = '<point id="C" x="0" y="-50" fix="xy"/><obs from="A"><distance to="C" val="50"/></obs>'
    assert (
        "mirrored" in read(tmp_path, document(MIRRORED + third, 'angles="right-handed"', STDEVS)).warnings[0]
    )


def test_a_refusal_names_the_undeclared_point_behind_it(tmp_path, cli):
    body = """<point id="A" x="0" y="0" fix="xy"/><point id="B" x="10" y="120" fix="xy"/>
    <point id="T" adj="xy"/>
    <obs from="A"><direction to="B" val="94.70706"/><direction to="U" val="47.80563"/>
    <distance to="U" val="102.5914"/></obs>
    <obs from="U"><direction to="A" val="247.80563"/><direction to="T" val="270.48328"/></obs>
    <obs from="B"><direction to="A" val="294.70706"/><direction to="T" val="335.56154"/></obs>"""
    (tmp_path / "net.gkf").write_text(document(body, section=STDEVS))
    outcome = cli("analyse", tmp_path / "net.gkf")
    assert outcome.status == 2
    assert "no <point> gives U a fix or adj" in outcome.err


@pytest.mark.parametrize(
    ("more", "where", "named"),
    [
        ('<obs from="A">distance to="T" val="72.1"/></obs>', "warnings", "the text 'distance to="),
        ('<obs from="B"><distance to="T" val="94.34" g:stdev="9"/></obs>', "warnings", "attribute g:stdev"),
        ('<obs from="B"><distance to="t" val="94.34"/></obs>', "warnings", "gives t a fix or adj"),
        ('<point id="B" adj="xy"/>', "warnings", "replaces the earlier status in plan of B"),
        ('<point id="B" x="10.01" y="120"/>', "warnings", "replaces the earlier x of B"),
        (
            '<point id="A" z="1" fix="z"/><point id="T" adj="z"/>'
            '<obs from="A" from_dh="1.5"><dh to="T" val="1" stdev="1"/></obs>',
            "warnings",
            "from_dh is not applied to height A→T",
        ),
        ('<obs from="B"><distance to="T" val="94.34" to_dh="2"/></obs>', "notes", "bear on distance B→T"),
        ('<obs from="B" orientation="3"><distance to="T" val="94.34"/></obs>', "notes", "used: orientation"),
        ('<point id="T" adj="z"/>', "notes", "reaches T in height"),
    ],
)
def test_what_plays_no_part_is_named(tmp_path, more, where, named):
    assert named in " ".join(getattr(read(tmp_path, document(MIRRORED + more, section=STDEVS)), where))


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        ('x="10"', 'x="10.004"', "the fix points B have other coordinates"),
        ('y="120" fix', 'y="120" adj', "B: fix or adj is not as in the network"),
        ('"T" adj="xy"', '"T"', "T: fix or adj is not as in the network"),
        ("<distance", "distance", "the text 'distance to="),
    ],
)
def test_an_epoch_that_gama_would_adjust_otherwise_has_a_warning(tmp_path, old, new, named):
    network = read(tmp_path, document(MIRRORED, section=STDEVS))
    assert sheetgen.read_epoch(tmp_path / "net.gkf", network).warnings == ()
    (tmp_path / "epoch.gkf").write_text(document(MIRRORED.replace(old, new), section=STDEVS))
    (warning,) = sheetgen.read_epoch(tmp_path / "epoch.gkf", network).warnings
    assert named in warning


@pytest.mark.parametrize("declaration", ['<!ENTITY a "1500">', '<!ENTITY a SYSTEM "net.gkf">', ""])
def test_entities_are_never_expanded(tmp_path, declaration):
    body = '<obs from="A"><distance to="P" val="&a;" stdev="1"/></obs>'
    assert "entities" in refusal_of(
        read, tmp_path, document(POINTS + body, head=f'<!DOCTYPE gama-local SYSTEM "x" [{declaration}]>')
    )


@pytest.mark.parametrize(
    "name",
    ["janusz-example", "wall-spatial", "lazzarini-levelling", "lazzarini-station", "mountain-levelling"],
)
def test_an_export_reads_back_to_the_same_result(tmp_path, cli, name):
    assert cli("export", NETWORKS / name, "-o", tmp_path / "0.gkf").status == 0
    assert (
        cli("export", NETWORKS / name, NETWORKS / name / "epoch-1.csv", "-o", tmp_path / "1.gkf").status == 0
    )
    assert cli("export", NETWORKS / name, "-o", tmp_path / "tables").status == 0
    original = cases.example(name)[2].to_json()["points"]
    for source, epoch in (
        (tmp_path / "0.gkf", tmp_path / "1.gkf"),
        (tmp_path / "tables", NETWORKS / name / "epoch-1.csv"),
    ):
        again = cli("solve", source, epoch, "--json").json["points"]
        for point, record in original.items():
            keys = [key for key in ("dx", "dy", "dh") if key in record]
            assert [again[point][key] for key in keys] == pytest.approx(
                [record[key] for key in keys], abs=0.001
            )


def test_what_gama_lacks_is_not_exported(tmp_path, cli):
    assert (
        "no observations of kind offset"
        in cli("export", NETWORKS / "crest-alignment", "-o", tmp_path / "a.gkf").err
    )


def gamas_deviations_mm(path):
    """A priori, by point and axis, from the covariance matrix of Gama's result."""
    root = ElementTree.parse(path).getroot()
    deviation = root.find(".//{*}standard-deviation")
    scale = float(deviation.find("{*}apriori").text) / float(
        deviation.find("{*}" + deviation.find("{*}used").text).text
    )
    unknowns = [
        (point[0].text, each.tag[-1].lower())
        for point in root.find(".//{*}coordinates/{*}adjusted")
        for each in point[1:]
    ]
    size, band = (int(root.find(f".//{{*}}cov-mat/{{*}}{tag}").text) for tag in ("dim", "band"))
    numbers = [float(each.text) for each in root.findall(".//{*}cov-mat/{*}flt")]
    starts = np.cumsum([0, *(min(band + 1, size - row) for row in range(size))])
    return {
        unknown: scale * math.sqrt(numbers[start]) for unknown, start in zip(unknowns, starts, strict=False)
    }


@needs_outside
def test_standard_deviations_match_gamas():
    paths = [
        *sorted((OUTSIDE / "gama").glob("*.gkf")),
        OUTSIDE / "gama-two-epochs" / "2020-barta-phase_0-1TK.gkf",
    ]
    assert len(paths) == 11
    for path in paths:
        points = sheetgen.analyse(sheetgen.read_network(path), simultaneous=True).points
        ours = {
            (name, axis): point[key] / math.sqrt(2)
            for name, point in points.items()
            for axis, key in zip("xyz", ("mx", "my", "mh"), strict=True)
            if key in point
        }
        assert ours == pytest.approx(gamas_deviations_mm(path.with_suffix(".xml")), rel=0.01, abs=1e-3), (
            path.name
        )


@needs_outside
def test_two_epochs_give_gamas_shifts(cli):
    folder = OUTSIDE / "gama-two-epochs"
    answer = cli("solve", folder / "data-1.gkf", folder / "data-2.gkf", "--json").json
    lines = [
        line.split() for line in (folder / "data-1-2.txt").read_text().splitlines() if line and line[0] != "#"
    ]
    # The largest gap is 0.52 mm: Gama adjusts each epoch whole, and only the first has the sights of e.
    for name, _, _, _, *shifts_m in lines[:7]:
        for axis, key in enumerate(("dx", "dy")):
            assert answer["points"][name][key] == pytest.approx(1000 * float(shifts_m[axis]), abs=0.53)
    assert answer["undetermined"] == ["e"]
    assert "gives k a fix or adj" in " ".join(answer["warnings"])


@needs_outside
def test_the_metro_pair_is_refused_because_its_stations_moved(cli):
    outcome = cli("solve", *(OUTSIDE / "gama-two-epochs" / f"2020-barta-phase_{n}-1TK.gkf" for n in "01"))
    assert outcome.status == 2
    assert re.findall(r"at station (\d+) are too large", outcome.err) == ["4901", "4902"]
