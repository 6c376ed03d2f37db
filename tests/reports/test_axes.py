"""Every page and report says truly which way the shifts are counted."""

import re

import pytest

import sheetgen
from tests.support import cases
from tests.support.cases import NETWORKS, example, example_pack
from tests.support.pdf import read_pages


@pytest.mark.parametrize(
    ("name", "phrase"),
    [
        ("janusz-example", "x north, y east."),
        ("raw-sets", "y along 6→8, x to its left."),
        ("lazzarini-station", "x north, y east (north: the circle's zero at XII)."),
        ("crest-alignment", "p to the right of L0→R0."),
    ],
)
def test_sheets_and_reports_name_the_axes(tmp_path, name, phrase):
    network, epoch, solution = example(name)
    forms = example_pack(name, pairs="best:1")[0].forms
    pages = [page for form in forms if form.has_boxes for page in form.pages]
    assert all(phrase in " ".join(page.footer) for page in pages)
    sheetgen.write_report(tmp_path / "report.pdf", solution)
    sheetgen.write_history(tmp_path / "history.pdf", sheetgen.history(network, [epoch]))
    for file in ("report.pdf", "history.pdf"):
        text = " ".join(read_pages(tmp_path / file)[0].text.split())
        assert phrase in text
        assert ("x north" in text) == (name != "raw-sets")


@pytest.mark.parametrize(
    ("axes", "side", "zero"), [("ne", "left", "+x"), ("en", "right", "+y"), ("sw", "left", "−x")]
)
def test_turned_axes_survive_the_pack(cli, tmp_path, axes, side, zero):
    folder = cases.copied(NETWORKS / "raw-sets", tmp_path)
    cases.edit(folder / "network.toml", "format = 1", f'format = 1\naxes = "{axes}"')
    (tmp_path / "pack.json").write_bytes(cases.pack_for(sheetgen.read_network(folder)).to_bytes())
    said = cli("solve", tmp_path / "pack.json", folder / "epoch-1.csv").out
    assert f"x to its {side}. Azimuths count clockwise from {zero}, not from north." in said


def test_a_polish_csv_keeps_its_decimals_in_the_comments(tmp_path):
    sheetgen.write_report(tmp_path / "report.csv", example("janusz-example")[2], lang="pl")
    assert "m0 = 1.10 cc" in (tmp_path / "report.csv").read_text(encoding="utf-8")


def test_the_sketch_of_points_in_one_row_keeps_its_scale(tmp_path):
    _, epoch, solution = example("crest-alignment")
    sheetgen.write_key(tmp_path / "key.pdf", example_pack("crest-alignment")[0], epoch, solution)
    assert re.search(r"\b20 m\b", read_pages(tmp_path / "key.pdf")[-1].text)
