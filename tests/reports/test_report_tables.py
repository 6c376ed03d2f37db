import subprocess

import pytest
from openpyxl import load_workbook

import sheetgen
from tests.support.cases import DAM, JANUSZ, case, example, hostile_network, program
from tests.support.pdf import read_pages
from tests.support.survey import read_csv

EXPECTED = case("dam-65")["two_order_solution_on_stable_points_mm"]


@pytest.mark.parametrize("command", ["solve", "history"])
def test_an_unchecked_point_is_marked_in_every_format(tmp_path, cli, command):
    """The paper's point 8 has two sights, and 6 and 7 have three."""
    for ending in ("csv", "xlsx", "pdf"):
        assert cli(command, JANUSZ, JANUSZ / "epoch-1.csv", "--report", tmp_path / f"r.{ending}").status == 0
    heading, *values = load_workbook(tmp_path / "r.xlsx").worksheets[1].values
    for rows in (read_csv(tmp_path / "r.csv"), [dict(zip(heading, row, strict=False)) for row in values]):
        assert {row["point"]: row["unchecked"] for row in rows if row.get("unchecked")} == {"8": "dx dy"}
    text = " ".join(page.text for page in read_pages(tmp_path / "r.pdf"))
    assert text.split().count("*xy") == 1
    assert "UNCHECKED" in text


def test_libreoffice_reads_decimal_commas_under_a_german_locale(tmp_path, cli):
    for command in ("solve", "history"):
        options = ["--lang", "pl", "--report", tmp_path / f"{command}.csv", "--decimal-comma"]
        for _ in range(2):  # it may replace itself
            assert cli(command, DAM, DAM / "epoch-1.csv", *options).status == 0
        assert (tmp_path / f"{command}.csv").read_bytes().startswith(b"\xef\xbb\xbf# ")
    office = [program("soffice", "libreoffice"), f"-env:UserInstallation={(tmp_path / 'user').as_uri()}"]
    # The filter's options: semicolons, double quotes, UTF-8, from line 1, no column formats, German.
    conversion = ["--headless", "--infilter=CSV:59,34,76,1,,1031", "--convert-to", "xlsx"]
    subprocess.run([*office, *conversion, "solve.csv", "history.csv"], cwd=tmp_path, check=True, timeout=120)
    for command in ("solve", "history"):
        lines = list(load_workbook(tmp_path / f"{command}.xlsx").active.values)
        assert "Przesunięcia" in str(lines) or "punktów" in str(lines)
        heading, *rows = [line for line in lines if not line[0].startswith("#")]
        assert len(rows) == 65
        for row in (dict(zip(heading, row, strict=True)) for row in rows):
            assert [row["dx"], row["dy"]] == pytest.approx(EXPECTED[row["point"]], abs=0.005)


def test_the_default_csv_has_points_and_keeps_its_columns_in_place(tmp_path):
    sheetgen.write_report(tmp_path / "r.csv", example("dam-65")[2], lang="pl")
    text = (tmp_path / "r.csv").read_text(encoding="utf-8")
    assert text.startswith("# ")
    assert "\npoint,role,dx,dy,mx,my,major,minor,azimuth,verdict," in text


def test_no_id_becomes_a_formula_with_decimal_commas(tmp_path):
    sheetgen.write_report(tmp_path / "r.csv", sheetgen.solve(*hostile_network(tmp_path)), decimal_comma=True)
    lines = (tmp_path / "r.csv").read_text(encoding="utf-8-sig").splitlines()
    cells = [cell for line in lines for cell in line.split(";")]
    assert "'=1+1" in cells
    assert [cell for cell in cells if cell.lstrip(' "').startswith("=")] == []


def test_decimal_comma_without_a_csv_is_refused(cli):
    outcome = cli("solve", JANUSZ, JANUSZ / "epoch-1.csv", "--decimal-comma")
    assert (outcome.status, "without a .csv report" in outcome.err) == (2, True)
