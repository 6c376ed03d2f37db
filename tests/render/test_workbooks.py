import re
import zipfile

import pytest
from openpyxl import load_workbook

import sheetgen
from sheetgen.evaluation.filled import read_filled
from sheetgen.workflows.key import key_inputs
from sheetgen.worksheet.decisions import readings_and_results
from sheetgen.worksheet.operations import fill
from tests.support import cases
from tests.support.cases import DAM, DATA, HOSTILE, example, example_pack, hostile_network, label_of
from tests.support.pdf import read_pages
from tests.support.survey import read_csv
from tests.support.workbooks import (
    alarms_in,
    blank_cells,
    has_error_cell,
    lines_of,
    paste_column,
    readings_among,
    results_in_front,
    through_libreoffice,
    type_into,
    workbook,
)

# One of each kind of network. The alerts are tested on distances and on a single station.
KINDS = ("crest-alignment", "janusz-tilt", "lazzarini-levelling", "mountain-levelling", "wall-spatial")
SMALL = [(name, {"pairs": "best:1"}) for name in KINDS]
SMALL += [("raw-sets", {"sets": 3, "scheme": "compact", "calculators": 2, "pairs": "best:2"})]
SCHEMES = {"classic": {}, "compact": {"scheme": "compact"}}
CARRIED = DATA / "format-2-carried"
LONGEST_FORMULA = 8192  # characters, in Excel


@pytest.fixture(scope="module")
def recalculated(tmp_path_factory):
    """Live workbooks after LibreOffice, with only their readings typed in, and one left empty."""
    cases.program("soffice", "libreoffice")
    folder = tmp_path_factory.mktemp("live")
    empty = folder / "empty.xlsx"
    column = [row["value"] for row in read_csv(DAM / "epoch-1.csv")]
    paths = []
    for scheme, options in SCHEMES.items():
        workbook(example_pack("dam-65", **options)[0], empty, live=True)
        paths.append(paste_column(empty, folder / f"{scheme}.xlsx", column))
    for name, options in SMALL:
        pack, inputs = example_pack(name, **options)
        workbook(pack, empty, live=True)
        paths.append(type_into(empty, folder / f"{name}.xlsx", pack, readings_among(pack, inputs)))
    pack = sheetgen.read_pack(CARRIED)
    network = sheetgen.read_network(CARRIED / "pack.json")
    epoch = sheetgen.read_epoch(CARRIED / "epoch.csv", network)
    readings = readings_among(pack, key_inputs(pack, epoch, sheetgen.solve(network, epoch)))
    live = workbook(pack, folder / "unfilled.xlsx", live=True)
    paths.append(type_into(live, folder / "carried.xlsx", pack, readings))
    return {path.stem: path for path in through_libreoffice([*paths, empty], folder / "out")}


@pytest.fixture(scope="module")
def janusz(tmp_path_factory):
    """The pack, and its two workbooks as they are written."""
    pack = example_pack("janusz-example", pairs="best:3")[0]
    folder = tmp_path_factory.mktemp("janusz")
    return pack, {name: workbook(pack, folder / f"{name}.xlsx", name == "live") for name in ("live", "blank")}


@pytest.mark.parametrize(("name", "options"), SMALL, ids=[name for name, _ in SMALL])
def test_typing_the_readings_gives_the_displacements_with_no_error_cell(recalculated, name, options):
    pack, inputs = example_pack(name, **options)
    path = recalculated[name]
    written = read_filled([path], pack).entries
    # Only the rounds of sheet P that are not needed stay empty.
    assert written.keys() == fill(pack.blanks.values(), readings_among(pack, inputs)).keys()
    assert cases.result_gap_mm(pack, written, example(name)[2]) <= 0.05
    assert cases.check_entries(pack, written).wrong == []
    assert (has_error_cell(path), alarms_in(path)) == (False, [])
    assert any(re.search(r"could be worked, (\d+) of \1\.", line) for line in lines_of(path))


@pytest.mark.parametrize("scheme", SCHEMES)
def test_a_column_pasted_into_the_dams_default_workbook_gives_its_results(recalculated, scheme):
    path = recalculated[scheme]
    solution = example("dam-65")[2]
    results = results_in_front(path)
    assert results.keys() == solution.points.keys()
    cases.assert_shifts(solution, {point: shifts for point, (shifts, _) in results.items()}, 0.05)
    assert any(line.endswith(f"MOVED: {', '.join(solution.moved)}.") for line in lines_of(path))
    (m0,) = re.findall(r"m0 = ([\d.]+) cc", " ".join(lines_of(path)))
    assert float(m0) == pytest.approx(solution.m0, abs=0.02)
    assert (has_error_cell(path), alarms_in(path)) == (False, [])
    with zipfile.ZipFile(path) as archive:
        sheets = b"".join(archive.read(name) for name in archive.namelist() if "worksheets/" in name)
    assert max(map(len, re.findall(rb"<f[^>]*>([^<]*)</f>", sheets))) < LONGEST_FORMULA


def test_a_carried_networks_workbook_gives_the_planted_sums(recalculated):
    path = recalculated["carried"]
    results = results_in_front(path)
    assert [*results["W1"][0][:2], *results["W2"][0][:2]] == pytest.approx([8, -6, 5, 0], abs=0.05)
    assert (has_error_cell(path), alarms_in(path)) == (False, [])


def test_an_empty_live_workbook_shows_neither_errors_nor_results(recalculated):
    path = recalculated["empty"]
    assert (has_error_cell(path), alarms_in(path)) == (False, [])
    assert "No readings have been typed yet." in lines_of(path)
    assert {len(shifts) for shifts, _ in results_in_front(path).values()} == {0}


def test_the_tabs_and_the_chart(janusz):
    pack, paths = janusz
    for name, path in paths.items():
        book = load_workbook(path)
        assert book.active.title == "Start"
        assert {"Readings", "T", "P", "M", "√Q", "Pairs"} <= set(book.sheetnames)
        assert len(book["Start"]._charts) == (name == "live")
        (selector,) = book["Pairs"].data_validations.dataValidation
        choices = [cell.value for (cell,) in book["Pairs"][selector.formula1.replace("$", "")]]
        assert [choice[:2] for choice in choices] == [form.code for form in pack.forms if form.is_reference]


def test_each_blank_is_typed_in_one_place_and_the_rest_is_locked(janusz):
    pack, paths = janusz
    for name, expected in (("live", set(pack.inputs)), ("blank", set(pack.blanks))):
        book = load_workbook(paths[name])
        assert all(sheet.protection.sheet for sheet in book)
        free = [
            cell for sheet in book for row in sheet.iter_rows() for cell in row if not cell.protection.locked
        ]
        boxes = [cell for cell in free if (cell.parent.title, cell.row) != ("Pairs", 3)]  # the selector
        assert all(cell.fill.fill_type == "solid" for cell in boxes)
        assert sorted(cell.offset(0, -1).value for cell in boxes) == sorted(expected)


def test_readings_are_validated_and_controls_and_results_have_their_own_frames(janusz):
    pack, paths = janusz
    book = load_workbook(paths["blank"])
    cells = blank_cells(book, pack)
    validated = {str(rule.sqref) for rule in book["Readings"].data_validations.dataValidation}
    assert len(validated) == 2 * 28
    assert validated == {cell.coordinate for cell in cells.values() if cell.parent.title == "Readings"}
    frames = {(pack.blanks[label].role, cell.border.top.style) for label, cell in cells.items()}
    assert {each for each in frames if each[1] != "thin" or each[0] in ("control", "result")} == {
        ("control", "double"),
        ("result", "medium"),
    }


def test_no_instruction_or_number_is_cut_off(tmp_path):
    pack = example_pack("weir-distances", pairs="best:1", lang="pl")[0]
    path = workbook(pack, tmp_path / "blank.xlsx", live=False)
    (printed,) = through_libreoffice([path], tmp_path, "pdf")
    shown = "".join("".join(page.text for page in read_pages(printed)).split())
    texts = [
        cell
        for sheet in load_workbook(path, read_only=True, data_only=True)
        for row in sheet.values
        for cell in row
        if isinstance(cell, str) and len(cell) > 80
    ]
    assert len(texts) > 50
    assert [text for text in texts if "".join(text.split()) not in shown] == []
    assert "###" not in shown


@pytest.mark.parametrize("name", ["janusz-example", "lazzarini-station"])
def test_check_reads_the_blank_workbook_filled_in_part(tmp_path, name):
    pack, inputs = example_pack(name, pairs="best:1")
    key = fill(pack.blanks.values(), inputs)
    label = label_of(pack, "dl 3", "R")
    part = {each: key[each] for each in key if each[0] in "RT"} | {label: key[label] + 10}
    path = type_into(workbook(pack, tmp_path / "blank.xlsx", False), tmp_path / "filled.xlsx", pack, part)
    assert read_filled([path], pack).entries == pytest.approx(part)
    assert [slip.cell for slip in sheetgen.check(pack, path).wrong] == [label]
    other = example_pack(name, pairs="best:1", lang="pl")[0]
    assert "belong to pack" in cases.refusal_of(sheetgen.check, other, path)


def test_the_first_two_tabs_are_enough_to_verify_an_epoch(janusz, tmp_path):
    pack, paths = janusz
    key = fill(pack.blanks.values(), example_pack("janusz-example", pairs="best:3")[1])
    least = {label: key[label] for label in readings_and_results(pack)}
    cells = blank_cells(load_workbook(paths["blank"]), pack)
    assert {cells[label].parent.title for label in least} == {"Start", "Readings"}
    result = sheetgen.check(pack, type_into(paths["blank"], tmp_path / "filled.xlsx", pack, least))
    assert (result.wrong, result.checked) == ([], len(pack.results))


def test_an_observation_left_out_keeps_its_row_and_is_named_as_unused(tmp_path):
    folder = cases.NETWORKS / "weir-distances"
    network = example("weir-distances")[0]
    sheetgen.prepare(network, tmp_path / "pack", without=["#3"], pairs="best:1")
    pack = sheetgen.read_pack(tmp_path / "pack")
    column = [float(row["value"]) for row in read_csv(folder / "epoch-1.csv")]
    filled = read_filled([paste_column(tmp_path / "pack/blank.xlsx", tmp_path / "a.xlsx", column)], pack)
    read = {pack.inputs[label].observation: value for label, value in filled.entries.items()}
    assert read == {number: value for number, value in enumerate(column, 1) if number != 3}
    assert ["the readings #3 are not used" in note for note in filled.notes] == [True]


def test_workbooks_and_keys_of_format_1(tmp_path):
    stored = DATA / "format-1"
    pack = sheetgen.read_pack(stored)
    by_hand = read_filled([stored / "filled.csv"], pack).entries
    assert read_filled([stored / "filled.xlsx"], pack).entries == pytest.approx(by_hand)
    network = sheetgen.read_network(stored)
    epoch = sheetgen.read_epoch(stored / "epoch-1.csv", network)
    sheetgen.write_key(tmp_path / "key.xlsx", pack, epoch, sheetgen.solve(network, epoch))
    key = read_filled([tmp_path / "key.xlsx"], pack)
    assert (key.entries.keys(), key.keys) == (by_hand.keys(), ["key.xlsx"])
    assert cases.check_entries(pack, key.entries).wrong == []


def test_users_text_is_never_a_formula(tmp_path):
    pack = cases.pack_for(hostile_network(tmp_path)[0], pairs="best:2")
    book = load_workbook(workbook(pack, tmp_path / "live.xlsx", live=True))
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    formulas = [cell.value for cell in cells if cell.data_type == "f"]
    assert len(formulas) > 100
    assert [each for each in formulas if any(text in each for text in HOSTILE.values())] == []
    assert HOSTILE["1"] in [cell.value for cell in cells if cell.data_type == "s"]
