import pytest
from openpyxl import load_workbook

import sheetgen
from sheetgen.evaluation.filled import read_filled
from sheetgen.render.workbook import write_workbook
from sheetgen.workflows.outputs import stationery_of
from sheetgen.worksheet.operations import fill
from tests.support import cases
from tests.support.cases import EXAMPLES, HOSTILE, example, example_pack, hostile_network, label_of
from tests.support.pdf import read_pages
from tests.support.workbooks import alarms_in, through_libreoffice, type_into

LIVE = [(name, {}) for name in EXAMPLES]
LIVE += [("dam-65", {"pairs": "best:6", "scheme": "compact", "calculators": 3}), ("raw-sets", {"sets": 3})]


def workbook(pack, path, live):
    write_workbook(path, pack, stationery_of(pack), live)
    return path


def values_in(path):
    return [
        cell
        for sheet in load_workbook(path, data_only=True, read_only=True)
        for row in sheet.iter_rows(values_only=True)
        for cell in row
        if cell is not None
    ]


@pytest.fixture(scope="module")
def recalculated(tmp_path_factory):
    """Each live workbook with only its readings typed in, and then one left empty, after LibreOffice."""
    cases.program("soffice", "libreoffice")
    folder, paths = tmp_path_factory.mktemp("live"), []
    for count, (name, options) in enumerate(LIVE):
        pack, inputs = example_pack(name, **options)
        readings = {
            label: value
            for label, value in inputs.items()
            if pack.blanks[label].op == "input" and not pack.blanks[label].advice
        }
        paths.append(
            type_into(
                workbook(pack, folder / "empty.xlsx", live=True), folder / f"{count}.xlsx", pack, readings
            )
        )
    return through_libreoffice([*paths, folder / "empty.xlsx"], folder / "out")


def test_typing_the_readings_gives_the_displacements_with_no_error_cell(recalculated):
    for (name, options), path in zip(LIVE, recalculated, strict=False):
        pack, (network, epoch, solution) = example_pack(name, **options)[0], example(name)
        assert [each for each in values_in(path) if str(each).startswith(("#", "Err:"))] == []
        written = read_filled([path], pack)[0]
        assert set(pack.blanks) - set(written) == set(), name
        # The workbook proposes the stable points by the pair rule.
        on_paper = (
            sheetgen.solve(network, epoch, datum=solution.pair_rule["stable"])
            if solution.pair_rule
            else solution
        )
        assert cases.result_gap_mm(pack, written, on_paper) <= 0.05, name
        assert cases.check_entries(pack, written).wrong == []
        assert name == "lazzarini-levelling" or on_paper.datum == solution.datum
        # The workbook raises an alarm just where the checker does.
        beyond = [each for each in cases.check_entries(pack, written).warnings if "Beyond its limit" in each]
        assert bool(alarms_in(path)) == bool(beyond), name


def test_the_default_workbook_of_the_dam_has_every_pair():
    assert len(example_pack("dam-65")[0].references) == 12 * 11 // 2


def test_an_empty_live_workbook_shows_neither_errors_nor_results(recalculated):
    pack = example_pack(LIVE[-1][0], **LIVE[-1][1])[0]
    assert [each for each in values_in(recalculated[-1]) if str(each).startswith(("#", "Err:"))] == []
    assert [
        label for label in read_filled([recalculated[-1]], pack)[0] if pack.blanks[label].role == "result"
    ] == []


def test_it_prints_page_for_page_like_the_forms(janusz_pack, tmp_path):
    (printed,) = through_libreoffice([janusz_pack / "blank.xlsx"], tmp_path, "pdf")
    forms = [form for form in sheetgen.read_pack(janusz_pack).forms if form.id not in ("cover", "guide")]
    pages = read_pages(printed)
    assert len(pages) == sum(len(form.pages) for form in forms)
    assert "−0.156" in pages[1].text
    assert "###" not in "".join(page.text for page in pages)


def test_forms_of_many_pages_break_where_the_paper_ones_do(tmp_path):
    pack = example_pack("dam-65", pairs="best:2")[0]
    (printed,) = through_libreoffice([workbook(pack, tmp_path / "blank.xlsx", live=False)], tmp_path, "pdf")
    pages = read_pages(printed)
    assert len(pages) == sum(len(form.pages) for form in pack.forms if form.id not in ("cover", "guide"))
    assert all(page.text.count(f"Pack {pack.hash}") == 1 for page in pages)
    assert "###" not in "".join(page.text for page in pages)


def test_constants_are_locked_and_inputs_marked(janusz_pack):
    pack = sheetgen.read_pack(janusz_pack)
    for name, expected in (("live", set(pack.inputs)), ("blank", set(pack.blanks))):
        book = load_workbook(janusz_pack / f"{name}.xlsx")
        assert all(sheet.protection.sheet for sheet in book)
        free = [
            cell for sheet in book for row in sheet.iter_rows() for cell in row if not cell.protection.locked
        ]
        assert {cell.offset(0, -1).value for cell in free} == expected
        assert all(cell.fill.fill_type == "solid" for cell in free)


@pytest.mark.parametrize("name", ["janusz-example", "lazzarini-station"])
def test_check_reads_the_blank_workbook_filled_in_part(tmp_path, name):
    pack, inputs = example_pack(name)
    key, label = fill(pack.blanks.values(), inputs), label_of(pack, "dl 3", "R")
    part = {each: key[each] for each in key if each[0] in "RT"} | {label: key[label] + 10}
    path = type_into(
        workbook(pack, tmp_path / "blank.xlsx", live=False), tmp_path / "filled.xlsx", pack, part
    )
    result = sheetgen.check(pack, path)
    assert ([slip.cell for slip in result.wrong], result.unchecked) == ([label], len(key) - len(part))
    assert "belong to pack" in cases.refusal_of(sheetgen.check, example_pack(name, lang="pl")[0], path)


def test_users_text_is_never_a_formula(tmp_path):
    pack = cases.pack_for(hostile_network(tmp_path)[0])
    book = load_workbook(workbook(pack, tmp_path / "live.xlsx", live=True))
    formulas = [cell for sheet in book for row in sheet.iter_rows() for cell in row if cell.data_type == "f"]
    assert len(formulas) > 100
    assert [cell.value for cell in formulas if any(text in cell.value for text in HOSTILE.values())] == []
    assert HOSTILE["1"] in values_in(tmp_path / "live.xlsx")
