"""The live workbook of the weir, typed into rightly and wrongly, as LibreOffice shows it."""

import pytest
from openpyxl import load_workbook

from sheetgen.render.workbook import write_workbook
from sheetgen.workflows.outputs import stationery_of
from tests.support.cases import example, example_pack, label_of
from tests.support.workbooks import (
    alarms_in,
    blank_cells,
    lines_of_result_sheet,
    through_libreoffice,
    type_into,
)

WEIR = "weir-distances"


def direction(pack, station, target):
    sights = example(WEIR)[0].observations
    sight = next(
        each for each in sights if (each.kind, each.station, each.target) == ("direction", station, target)
    )
    return label_of(pack, f"current reading {sight.number}")


@pytest.fixture(scope="module")
def shown(tmp_path_factory):
    folder, paths = tmp_path_factory.mktemp("alerts"), {}
    for lang in ("en", "pl"):
        pack, inputs = example_pack(WEIR, lang=lang)
        write_workbook(folder / "live.xlsx", pack, stationery_of(pack), live=True)
        readings = {label: value for label, value in inputs.items() if not pack.blanks[label].advice}
        english = example_pack(WEIR, lang="en")[0]
        to_target, to_pillar = direction(english, "A", "W2"), direction(english, "A", "C")
        typed = {
            "right": readings,
            "target": readings | {to_target: readings[to_target] + 0.01},
            "pillar": readings | {to_pillar: readings[to_pillar] + 0.01},
            "lacking": {label: value for label, value in readings.items() if label != to_pillar},
            "overtyped": readings,
        }
        for case, values in typed.items():
            paths[lang, case] = type_into(folder / "live.xlsx", folder / f"{lang}-{case}.xlsx", pack, values)
        book = load_workbook(paths[lang, "overtyped"])
        control = next(blank for blank in pack.blanks.values() if blank.role == "control")
        blank_cells(book, pack)[control.terms[0].operands[0]].value = 77
        book.save(paths[lang, "overtyped"])
    return dict(zip(paths, through_libreoffice(list(paths.values()), folder / "out"), strict=True))


def points_in_red(path):
    pack, book = example_pack(WEIR, lang="en")[0], load_workbook(path, data_only=True)
    sheet, points = book["Z"], set()
    for area in sheet.conditional_formatting:
        cell, condition = sheet[str(area.sqref)], area.rules[0].formula[0]
        if cell.column > 1 and sheet[condition.removesuffix(">0")].value > 0:
            points.add(pack.blanks[cell.offset(0, -1).value].name.split()[1])
    return points


@pytest.mark.parametrize(("lang", "calm"), [("en", "Within their limits"), ("pl", "W granicach")])
def test_right_readings_raise_no_alarm(shown, lang, calm):
    assert (alarms_in(shown[lang, "right"]), points_in_red(shown["en", "right"])) == ([], set())
    assert any(line.startswith(calm) for line in lines_of_result_sheet(shown[lang, "right"]))


@pytest.mark.parametrize(("lang", "alarm"), [("en", "LIMIT EXCEEDED"), ("pl", "PRZEKROCZONA GRANICA")])
def test_a_blunder_shows_above_the_results_with_its_target(shown, lang, alarm):
    headline, worst = alarms_in(shown[lang, "target"])
    assert alarm in headline
    assert "W2" in worst


def test_the_results_that_rest_on_a_blunder_are_red(shown):
    assert points_in_red(shown["en", "target"]) == {"W2"}
    assert points_in_red(shown["en", "pillar"]) == set(example(WEIR)[0].points)


@pytest.mark.parametrize(("lang", "alarm"), [("en", "CONTROL FAILED"), ("pl", "KONTROLA NIEZGODNA")])
def test_a_failed_control_shows_above_the_results(shown, lang, alarm):
    assert any(alarm in line for line in alarms_in(shown[lang, "overtyped"]))


def test_a_missing_reading_is_not_taken_for_all_being_well(shown):
    lines = lines_of_result_sheet(shown["en", "lacking"])
    assert [line[:7] for line in lines if line.startswith(("Results are missing", "Within"))] == ["Results"]
