import csv

import pytest
from openpyxl import load_workbook

import sheetgen
from sheetgen.worksheet.measures import PAPERS
from tests.support import cases
from tests.support.cases import DAM, EXAMPLES, HOSTILE, JANUSZ, case, example, hostile_network
from tests.support.pdf import assert_fits, read_pages
from tests.support.survey import Survey, read_csv, write_csv

EXPECTED = case("dam-65")["two_order_solution_on_stable_points_mm"]
EPOCHS = [DAM / f"epoch-{number}.csv" for number in "123"]


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_pdf_has_the_conclusion_first_then_the_plan_then_the_tables(tmp_path, name):
    solution = example(name)[2]
    sheetgen.write_report(tmp_path / "report.pdf", solution)
    pages = read_pages(tmp_path / "report.pdf")
    for page in pages:
        assert_fits(page, PAPERS["a4"])
    text = "".join(page.text for page in pages)
    assert "Conclusion" in pages[0].text and "Approved by" in pages[0].text
    plan = text[text.index("Plan of the shifts") : text.index("Table of shifts")]
    assert "mm of shift" in plan
    assert set(solution.network.points) <= set(plan.split())
    assert ("Settlement profile" in text) == (
        name in ("lazzarini-levelling", "mountain-levelling", "wall-spatial")
    )


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_tables_hold_the_shifts_and_leave_a_lost_point_empty(tmp_path, cli, ending):
    epoch = write_csv(tmp_path / "e.csv", [row for row in read_csv(EPOCHS[0]) if row["target"] != "T50"])
    assert cli("solve", DAM, epoch, "--report", tmp_path / f"r.{ending}").status == 0
    if ending == "csv":
        verdict, rows = (tmp_path / "r.csv").read_text(encoding="utf-8"), read_csv(tmp_path / "r.csv")
    else:
        book = load_workbook(tmp_path / "r.xlsx")
        heading, *values = book["points"].values
        verdict, rows = (
            str(list(book.worksheets[0].values)),
            [dict(zip(heading, row, strict=True)) for row in values],
        )
    assert "MOVED: F4" in verdict[:400]
    for row in rows[:-1]:
        assert [float(row["dx"]), float(row["dy"])] == pytest.approx(EXPECTED[row["point"]], abs=0.005)
    assert (rows[-1]["point"], rows[-1]["dx"] or None, rows[-1]["verdict"]) == ("T50", None, "undetermined")


def test_users_text_stays_text_in_every_format(tmp_path):
    network, epoch = hostile_network(tmp_path)
    solution, series = sheetgen.solve(network, epoch), sheetgen.history(network, [epoch])
    for ending in ("pdf", "csv", "xlsx"):
        sheetgen.write_report(tmp_path / f"report.{ending}", solution)
        sheetgen.write_history(tmp_path / f"history.{ending}", series)
    for name in ("report", "history"):
        with (tmp_path / f"{name}.csv").open(encoding="utf-8") as file:
            cells = [cell for row in csv.reader(file) for cell in row]
        assert "'=1+1" in cells
        assert [cell for cell in cells if cell.lstrip().startswith("=")] == []
        assert {
            cell.data_type
            for sheet in load_workbook(tmp_path / f"{name}.xlsx")
            for row in sheet.iter_rows()
            for cell in row
        } <= {"s", "n"}
        assert HOSTILE["7"] in "".join(page.text for page in read_pages(tmp_path / f"{name}.pdf"))


class TestHistory:
    def test_epochs_are_dated_and_alarms_raised(self, cli, tmp_path):
        options = [
            "--conditions",
            DAM / "conditions.csv",
            "--alarm",
            "30",
            "--alarm",
            "T25=10.8",
            "-o",
            tmp_path / "h.csv",
            "--json",
        ]
        answer = cli("history", DAM, *EPOCHS[::-1], *options).json
        first = answer["epochs"][0]
        assert (first["epoch"], first["date"], first["water_level"]) == ("epoch-1", "2026-03-17", 412.6)
        assert answer["datum"] == case("dam-65")["stable"]
        assert [(each["epoch"], each["point"]) for each in answer["alarms"]] == [("epoch-2", "T25")]
        rows = read_csv(tmp_path / "h.csv")
        assert len(rows) == 3 * 65
        assert [(row["epoch"], row["point"]) for row in rows if row["alarm"]] == [("epoch-2", "T25")]
        assert float(rows[39]["dx"]) == pytest.approx(EXPECTED[rows[39]["point"]][0], abs=0.005)

    def survey_history(self, folder, *moves, **options):
        survey = Survey.of(JANUSZ, {"direction": 0.8, "angle": 1.2})
        network = sheetgen.read_network(survey.write(folder))
        epochs = [
            sheetgen.read_epoch(write_csv(folder / f"e{n}.csv", survey.readings(move)), network)
            for n, move in enumerate(moves)
        ]
        return sheetgen.history(network, epochs, **options)

    def test_a_point_that_ever_moved_is_in_no_epochs_datum(self, tmp_path):
        series = self.survey_history(tmp_path, {"6": (1, 1)}, {"4": (6, -5), "6": (2, 3)}, alarm_mm=3)
        assert [each.datum for each in series.solutions] == [["1", "2", "3", "5"]] * 2
        sheetgen.write_history(tmp_path / "h.pdf", series)
        pages = read_pages(tmp_path / "h.pdf")
        assert "same datum: 1, 2, 3, 5" in pages[0].text
        assert "6 ALARM length of the shift +3.61 +3 e1" in " ".join(pages[0].text.split())
        assert_fits(pages[0], PAPERS["a4"])

    def test_with_no_common_stable_points_it_asks_for_a_datum(self, tmp_path):
        assert "choose with --datum" in cases.refusal_of(
            self.survey_history, tmp_path, {}, {"1": (9, 2), "2": (-7, 12), "4": (3, -14)}
        )

    def test_an_ambiguous_date_is_refused(self, cli, tmp_path):
        (tmp_path / "c.csv").write_text("epoch,date\nepoch-1.csv,03/04/2026\n")
        assert (
            "line 2: the date '03/04/2026'"
            in cli("history", DAM, EPOCHS[0], "--conditions", tmp_path / "c.csv").err
        )


def test_the_record_of_a_check_is_one_page_however_many_slips(janusz_pack, cli, tmp_path):
    cli("solve", janusz_pack, JANUSZ / "epoch-1.csv", "--key", tmp_path / "key.csv")
    rows = [
        row | {"value": float(row["value"]) + 0.31 * count} if row["cell"][0] in "TVS" else row
        for count, row in enumerate(read_csv(tmp_path / "key.csv"))
    ]
    assert (
        cli(
            "check", janusz_pack, write_csv(tmp_path / "bad.csv", rows), "--report", tmp_path / "record.pdf"
        ).status
        == 1
    )
    (page,) = read_pages(tmp_path / "record.pdf")
    assert all(
        text in page.text
        for text in ("Slips found", "more.", "Signature", sheetgen.read_pack(janusz_pack).hash)
    )
    assert_fits(page, PAPERS["a4"])


def test_the_worked_example_shows_the_key(janusz_pack, cli, tmp_path):
    cli("solve", janusz_pack, JANUSZ / "epoch-1.csv", "--key", tmp_path / "key.pdf")
    pages = read_pages(tmp_path / "key.pdf")
    for page in pages:
        assert_fits(page, PAPERS["a4"])
    assert "KEY, not hand work" in pages[-1].text
    result = " ".join(page.text for page in pages if "Result: displacements" in page.text)
    assert {"−6.50", "−3.49"} <= set(result.split())
