"""A late start, a rebuilt mark and a lost point, in every format of a history."""

import json

import pytest
from openpyxl import load_workbook

from sheetgen.worksheet.measures import PAPERS
from tests.adjustment.test_series import creep, on_new_mark, weir, without, write_epochs
from tests.support.pdf import assert_fits, read_pages


@pytest.mark.parametrize(("rebuilt", "options"), [("W2", []), ("B", []), ("W2", ["--separately"])])
def test_they_are_shown_and_do_not_bend_the_trend(cli, tmp_path, rebuilt, options):
    """Every target creeps 2 mm a year in x. W5 comes in the second year, and W3 is lost in the last."""
    survey = weir(fixed="ACDE")
    survey.write(tmp_path, without(survey.readings(), "W5"))
    years = range(1, 7)
    rows = [
        survey.readings(on_new_mark(creep(year), rebuilt) if year >= 4 else creep(year)) for year in years
    ]
    paths = write_epochs(tmp_path, [without(rows[0], "W5"), *rows[1:-1], without(rows[-1], "W3")])
    dated = tmp_path / "dates.csv"
    dated.write_text("epoch,date\n" + "".join(f"epoch-{year},202{year}-05-01\n" for year in years))
    outputs = [f"--report={tmp_path / 'h'}.{ending}" for ending in ("pdf", "html", "geojson", "xlsx")]
    options = [*options, "--conditions", dated, "--rebuilt", f"{rebuilt}@epoch-4", "--alarm", "10", *outputs]
    result = cli("history", tmp_path, *paths, *options, "--json").json
    rates = {
        each["point"]: each["rate"]["mm_per_year"] for each in result["trends"] if each["component"] == "dx"
    }
    assert [rates[name] for name in ("W1", "W2", "W3", "W5")] == pytest.approx([2] * 4, abs=0.02)

    pages = read_pages(tmp_path / "h.pdf")
    opening = " ".join(pages[0].text.split())
    assert "Not determined in the latest epoch, and so not judged: W3." in opening
    assert "W3 undetermined length of the shift +11.18 +10 2025-05-01" in opening
    assert f"{rebuilt}: Break: a new mark from 2024-05-01." in opening
    charts = " ".join(" ".join(page.text.split()) for page in pages)
    assert "W5 · Shifts count from 2022-05-01." in charts and "break in the series" in charts
    for page in pages:
        assert_fits(page, PAPERS["a4"])

    heading, *table = load_workbook(tmp_path / "h.xlsx")["trends"].values
    assert next(row for row in table if row[:2] == ("W2", "dx"))[heading.index("rate")] == pytest.approx(
        2, abs=0.02
    )
    features = json.loads((tmp_path / "h.geojson").read_text(encoding="utf-8"))["features"]
    vectors = {each["properties"]["point"] for each in features if each["properties"]["layer"] == "vector"}
    assert "W5" in vectors and "W3" not in vectors
    assert '"breaks": [3]' in (tmp_path / "h.html").read_text(encoding="utf-8")
