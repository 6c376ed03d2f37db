"""Every operation in Python, in a workbook in LibreOffice and in check.html's script in Chromium.

A new operation needs only its lines in CASES. Their values are worked by hand.
"""

import json
from typing import NamedTuple

import pytest
from openpyxl import Workbook, load_workbook

import sheetgen
from sheetgen.render.formulas import SPELLINGS, formula
from sheetgen.render.web import write_check_page
from sheetgen.resources import TEMPLATES
from sheetgen.worksheet.blank import Blank
from sheetgen.worksheet.codec import term_to_json
from sheetgen.worksheet.operations import OPERATIONS, UnknownOperation, evaluate
from sheetgen.worksheet.pack import Pack
from sheetgen.worksheet.terms import Term
from tests.support.cases import DATA, program, refusal_of
from tests.support.workbooks import through_libreoffice

EMPTY = None


class Case(NamedTuple):
    blank: Blank
    operands: dict[str, float | None]
    expected: float | None


def case(op, numbers, expected, terms=None, **fields):
    """The numbers stand in the blanks a, b, c and so on. Without `terms`, each is a term of its own."""
    operands = dict(zip("abcdefghijklmnopqrstuvwxyz", numbers, strict=False))
    terms = terms or [Term(1, (label,)) for label in operands]
    return Case(Blank("X.1", "x", terms, op, **fields), operands, expected)


CASES = [
    case("input", [1], EMPTY),
    case("sum", [1.5, -4, 0.25], -2.25),
    case("sum", [1, 2], -7.5, factor=-2.5),
    case("sum", [1, EMPTY], EMPTY),
    case("sum", [0.125], 0.13, decimals=2),
    case("sum", [-0.125], -0.13, decimals=2),
    case("sum", [10.0001], 10 + 0.4 / 3600, unit="dms", decimals=1),  # 0.36″
    case("sum", [7, 3, 5, 8], -5, [Term(-2, ("a",), ("b",), ("c",), ("d",))]),  # −2·(7 − 3)·5/8
    case("sum", [7], 9.5, [Term(1, ("a",)), Term(2.5)]),
    case("sum", [7, 0], EMPTY, [Term(1, ("a",), over=("b",))]),
    case("sum", [7, 1], 14, [Term(2, ("a",), only_if="b")]),
    case("sum", [EMPTY, 0], 0, [Term(2, ("a",), only_if="b")]),
    case("sum", [7, EMPTY], EMPTY, [Term(2, ("a",), only_if="b")]),
    case("wrap", [399.5, 0.25], -0.25, period=400),
    case("wrap", [-350], 10, period=360),
    case("wrap", [200], -200, period=400),
    case("turn", [390, 25], 15, period=400),
    case("turn", [-0.5], 359.5, period=360),
    case("sqrt", [9, 16], 5),
    case("sqrt", [8], 1.414, factor=0.25),
    case("sqrt", [-0.001], 0),
    case("cos", [45, 15], 0.5, period=360),
    case("cos", [150], -0.70711, period=400, decimals=5),
    case("sin", [-30], -0.5, period=360),
    case("sin", [100], 0.70711, period=400, factor=0.5, decimals=5),
    case("spread", [3, -1, 2], 2, factor=0.5),
    case("spread", [3, EMPTY, 2], EMPTY),
    case("within", [-2, 3, 1, 1], 1),
    case("within", [1, 3, -1.1, 1], 0),
    case("within", [0.4, 0.1], 1, floor=0.5),
    case("within", [0.1, 0.2, 0.3], 1, [Term(1, ("a", "b")), Term(1, ("c",))]),  # equal, but not in binary
    case("within", [1, 3, EMPTY, 1], EMPTY),
    case("pick", [0, 10, 20], 10),
    case("pick", [1, EMPTY, 20], 20),
    case("pick", [0, EMPTY, 20], EMPTY),
    case("pick", [2, 10, 20], EMPTY),
    case("pick", [EMPTY, 10, 20], EMPTY),
    case("first", [EMPTY, 0, 5], 0),
    case("first", [4, 5], 4),
    case("first", [EMPTY, EMPTY], EMPTY),
    case("best", [2, 4, EMPTY, 4], 2, floor=3),
    case("best", [2, 3], 2, floor=3),
    case("best", [2, 1], EMPTY, floor=3),
    case("nth", [1, 10, EMPTY], 10),
    case("nth", [2, 10, 20], 20),
    case("nth", [0, 10, 20], EMPTY),
    case("nth", [3, 10, 20], EMPTY),
    case("nth", [2, 10, EMPTY], EMPTY),
    case("nth", [EMPTY, 10, 20], EMPTY),
    case("nth", [33], -3.3, [Term(1, ("a",)), *(Term(-rank / 10) for rank in range(1, 41))]),
    case("largest", [4, 12.5, 2.5, 12.5], 2, floor=3),
    case("largest", [-41, 1.41, 41], 3, floor=3),
    case("largest", [5, 4e10, 4e10 + 0.01], 3, floor=3),
    case("largest", [2, 3], 0, floor=3),
    case("largest", [9, EMPTY], EMPTY, floor=3),
    case("above", [2, 3, 2, 1, 2.01], 2),
    case("above", [2, 3, EMPTY], EMPTY),
    case("tally", [4, 2, 0, EMPTY], 6),
    case("tally", [0, 5], 0),
    case("tally", [4, 2], EMPTY),
    case("tally", [4, EMPTY, 0], EMPTY),
    case("absent", [2, 4, 2, 0], 0),
    case("absent", [2, 4, 0, 2], 1),
    case("absent", [2, 0, EMPTY], 1),
    case("absent", [2, 2, 4], EMPTY),
    case("absent", [2, EMPTY, 0], EMPTY),
]
each_case = pytest.mark.parametrize(
    "rank", range(len(CASES)), ids=[f"{each.blank.op}-{rank}" for rank, each in enumerate(CASES)]
)
UNKNOWN = Blank("X.1", "x", [Term(1)], "cube")


def assert_as_worked_by_hand(rank, found):
    expected = CASES[rank].expected
    assert found == (EMPTY if expected is EMPTY else pytest.approx(expected, abs=1e-12))


def known(operands):
    return {label: value for label, value in operands.items() if value is not EMPTY}


@pytest.fixture(scope="module")
def recalculated(tmp_path_factory):
    """A row for each case. An empty operand is a formula that shows nothing, as in the real workbooks."""
    folder = tmp_path_factory.mktemp("operations")
    book = Workbook()
    for row, each in enumerate(CASES, 1):
        addresses = {}
        for column, (label, value) in enumerate(each.operands.items(), 2):
            addresses[label] = book.active.cell(row, column, '=""' if value is EMPTY else value).coordinate
        book.active.cell(row, 1, formula(each.blank, addresses.get))
    book.save(folder / "cases.xlsx")
    (result,) = through_libreoffice([folder / "cases.xlsx"], folder / "recalculated")
    return [
        EMPTY if cell.value == "" else cell.value
        for cell in load_workbook(result, data_only=True).active["A"]
    ]


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api")
    path = program("chromium", "chromium-browser", "google-chrome")
    with playwright.sync_playwright() as driver:
        started = driver.chromium.launch(executable_path=path)
        yield started
        started.close()


@pytest.fixture(scope="module")
def rules_page(browser):
    page = browser.new_page()
    page.add_script_tag(path=TEMPLATES / "check" / "rules.js")
    return page


def by_the_script(page, blank, operands):
    script = """([fields, operands]) => {
      const blank = { ...fields, terms: fields.terms.map(readTerm) };
      const value = evaluate(blank, lookUp(new Map(Object.entries(operands))));
      return Number.isNaN(value) ? null : rounded(blank, value);
    }"""
    fields = blank._asdict() | {"terms": [term_to_json(term) for term in blank.terms]}
    return page.evaluate(script, [fields, known(operands)])


def test_every_operation_has_a_case_and_a_formula():
    assert {each.blank.op for each in CASES} == OPERATIONS.keys()
    assert {each.blank.op for each in CASES if each.expected is not EMPTY} == OPERATIONS.keys() - {"input"}
    assert SPELLINGS.keys() == OPERATIONS.keys() - {"input"}


def test_the_script_has_the_same_operations(rules_page):
    assert set(rules_page.evaluate("[...OPERATIONS.keys()]")) == OPERATIONS.keys()


@each_case
def test_in_python(rank):
    blank, operands, _ = CASES[rank]
    value = evaluate(blank, known(operands))
    assert_as_worked_by_hand(rank, EMPTY if value is None else blank.rounded(value))


@each_case
def test_in_the_workbook(recalculated, rank):
    assert_as_worked_by_hand(rank, recalculated[rank])


@each_case
def test_in_the_script(rules_page, rank):
    assert_as_worked_by_hand(rank, by_the_script(rules_page, CASES[rank].blank, CASES[rank].operands))


def test_python_rejects_an_unknown_operation():
    with pytest.raises(UnknownOperation, match="'cube'"):
        evaluate(UNKNOWN, {})


@pytest.mark.parametrize("blank", [UNKNOWN, UNKNOWN._replace(op="input", advice="cube")])
def test_the_workbook_rejects_an_unknown_operation(blank):
    with pytest.raises(UnknownOperation, match="'cube'"):
        formula(blank, str)


def test_the_check_page_rejects_an_unknown_operation_and_marks_nothing(browser, tmp_path):
    pack = sheetgen.read_pack(DATA / "format-1")
    label = pack.results[0].label
    pack.blanks[label] = pack.blanks[label]._replace(op="cube")
    write_check_page(tmp_path / "check.html", pack)
    page = browser.new_page()
    page.goto((tmp_path / "check.html").as_uri())
    page.get_by_text(f"{label}: there is no operation 'cube' on this page. Upgrade sheetgen").wait_for()
    assert page.locator("input").count() == 0


@pytest.mark.parametrize("field", ["op", "advice"])
def test_a_pack_with_an_unknown_operation_is_refused_with_the_remedy(cli, tmp_path, field):
    stored = DATA / "format-1"
    sections = json.loads((stored / "pack.json").read_bytes())
    sections["styles"][-1][field] = "cube"
    (tmp_path / "pack.json").write_bytes(Pack(sections).to_bytes())
    message = f"{tmp_path / 'pack.json'}: there is no operation 'cube' in this release. Upgrade sheetgen."
    assert refusal_of(sheetgen.read_pack, tmp_path) == message
    for command, file in (("check", "filled.csv"), ("solve", "epoch-1.csv")):
        assert cli(command, tmp_path, stored / file) == (2, "", message + "\n")
