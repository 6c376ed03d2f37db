"""What holds for every reader: it is found by content, in any encoding, and within the limits."""

import gzip

import pytest

import sheetgen
from sheetgen import limits
from sheetgen.files import readers
from sheetgen.files.survey import Leg, Run, Survey
from tests.files.test_gsi import PLANTED, POINTS, SURVEY, block, total_station
from tests.support.cases import NETWORKS, assert_shifts, refusal_of
from tests.support.instruments import dini, job, job_setup, m3

FILES = {
    "Leica GSI": total_station(PLANTED),
    "Zeiss or Trimble M5": m3(POINTS, "ABD", PLANTED),
    "Trimble JobXML": job(*(job_setup(POINTS, station, PLANTED, "2024-05-13") for station in "ABD")),
}
SAVED = {
    "utf-8-sig": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16-be": lambda text: text.encode("utf-16-be"),
    "cr": lambda text: "\r".join(text.splitlines()).encode(),
    "blank lines": lambda text: "\n\n".join(line.rstrip() for line in ["", *text.splitlines()]).encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
}


@pytest.mark.parametrize("saved", SAVED)
@pytest.mark.parametrize("name", FILES)
def test_a_format_is_known_by_its_content_however_it_was_saved(tmp_path, name, saved):
    network = sheetgen.read_network(SURVEY.write(tmp_path))
    path = tmp_path / "misnamed.gkf"
    path.write_bytes(SAVED[saved](FILES[name]))
    assert_shifts(sheetgen.solve(network, sheetgen.read_epoch(path, network)), PLANTED, 0.02, "xyh")
    survey = readers.read_survey(path)
    assert (survey.format, [run.label for run in survey.runs]) == (name, ["A", "B", "D"])
    assert survey.points.keys() == POINTS.keys()


@pytest.mark.parametrize(
    ("content", "sort"),
    [
        *((text.encode(), f"a {name} file") for name, text in FILES.items()),
        (dini("start:1:A").encode(), "sheetgen init DIR --from given"),
        (b"id,x,y,role\nA,0,0,fixed\n", "a table"),
        (b"A 0 0\nB 1 1\n", "text without any setting"),
        (b"%PDF-1.4", "a PDF"),
        (b"PK\x03\x04", "a workbook"),
        (b"\x01\x02\x03", "a binary file"),
        (b'<?xml version="1.0"?><!-- - --><LandXML/>', "an XML file of <LandXML>"),
        (b"<gama-local-adjustment/>", "not its result"),
        (b"For R5|Adr 0001|", "a Zeiss R5 file"),
        (b"      3 " + b"A".ljust(27) + b" Rb     1.15686 HD      20.395 ", "REC 500"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_file_of_the_wrong_sort_is_refused_by_what_it_is(tmp_path, content, sort):
    (tmp_path / "given").write_bytes(content)
    assert sort in refusal_of(sheetgen.read_network, tmp_path / "given")


def test_the_limits_of_size(tmp_path, monkeypatch):
    path = tmp_path / "big"
    path.write_bytes(gzip.compress(b" " * (limits.FILE_BYTES + 1), 1))
    assert "unpacked, it is larger than the limit" in refusal_of(readers.read_survey, path)
    monkeypatch.setattr(limits, "TABLE_ROWS", 20)
    for text in FILES.values():
        path.write_text(text)
        assert "limit" in refusal_of(readers.read_survey, path)


def test_a_new_reader_is_one_function_and_one_entry(tmp_path, monkeypatch):
    def survey(content, file, station):
        _, start, end, back, fore = content.decode().split()
        place = sheetgen.errors.Place(file, 1)
        leg = Leg(start, end, (float(back),), (float(fore),), 40.0, place=place)
        return Survey("Toy", place, (Run(1, "1", place, legs=(leg,)),), {})

    toy = readers.Reader("Toy", (), lambda start: start.startswith("TOY"), survey)
    monkeypatch.setattr(readers, "READERS", [*readers.READERS, toy])
    (tmp_path / "epoch").write_text("TOY I II 1.5 1.25")
    epoch = sheetgen.read_epoch(tmp_path / "epoch", sheetgen.read_network(NETWORKS / "lazzarini-levelling"))
    assert [(each.sight, each.value) for each in epoch.observations] == [("I→II", 0.25)]


def with_gsi_points(folder, roles, more=(), axes="ne"):
    SURVEY.write(folder)
    lines = [
        block(
            16,
            ("110001", name),
            *((f"{word}..10", round(1000 * m)) for word, m in ((81, e), (82, n), (83, h))),
        )
        for name, (n, e, h, _) in [*POINTS.items(), *more]
    ]
    (folder / "points.gsi").write_text("\n".join(lines))
    sigma = "[sigma]\ndirection = 2\nslope = 0.6\nzenith = 3\n"
    (folder / "network.toml").write_text(
        f'angles = "gon"\naxes = "{axes}"\npoints = "points.gsi"\n{sigma}{roles}'
    )
    return sheetgen.read_network(folder)


@pytest.mark.parametrize("axes", ["ne", "en"])
def test_a_gsi_file_of_coordinates_serves_as_the_points(tmp_path, axes):
    network = with_gsi_points(tmp_path, '[roles]\nfixed = ["A", "B", "C"]', [("X", (1, 2, 3, ""))], axes)
    for name, point in network.points.items():
        north, east, up, _ = POINTS[name]
        assert (point.x_m, point.y_m, point.h_m) == pytest.approx(
            (north, east, up) if axes == "ne" else (east, north, up)
        )
    assert [network.points[name].role for name in ("A", "D", "W2")] == ["fixed", "auxiliary", "target"]
    assert [note.code for note in network.notes] == ["unobserved_points"]
    assert "holds coordinates and no measurements" in refusal_of(
        sheetgen.read_epoch, tmp_path / "points.gsi", network
    )


def test_a_point_that_a_limit_watches_stays_though_unobserved_and_an_unused_one_goes(tmp_path):
    limit = '[[limits]]\npoints = "X"\ncomponent = "dh"\nalarm = 3\n[unused]\nW2 = "lost"\n'
    network = with_gsi_points(tmp_path, f'[roles]\nfixed = ["A", "B", "C"]\n{limit}', [("X", (1, 2, 3, ""))])
    assert network.points.keys() == POINTS.keys() - {"W2"} | {"X"}
    assert network.limits[0].points == ("X",)


@pytest.mark.parametrize(
    ("roles", "more", "cause"),
    [
        ("", [], "Add a section [roles]"),
        ('[roles]\nfixed = ["Z"]', [], "[roles] names 'Z'"),
        ('[roles]\nfixed = ["A"]\nheld = ["A"]', [], "gives A two roles"),
        ('[roles]\nfixed = ["A"]', [("A", (9, 9, 9, ""))], "has other coordinates on line 1"),
    ],
)
def test_faults_of_points_from_gsi(tmp_path, roles, more, cause):
    assert cause in refusal_of(with_gsi_points, tmp_path, roles, more)
