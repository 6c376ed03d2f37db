"""How steps, tables and drawings are broken into pages."""

import json
import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sheetgen.render.pdf import sheets_of_paper
from sheetgen.worksheet import measures, page_codec, prose
from sheetgen.worksheet.blank import Size
from sheetgen.worksheet.cells import Box, Text, constant, spanning
from sheetgen.worksheet.flow import Block, Line
from sheetgen.worksheet.pages import Drawing, Prose, Table
from sheetgen.worksheet.pagination import footer_lines
from tests.support.printing import parts_with_tops
from tests.support.specimens import Specimen, whole_specimen

HEADINGS = ["Sight", "dl\ncc"]


def rows_of(specimen, count, code="R"):
    return [[f"row {number}", specimen.box(code)] for number in range(count)]


def labels_by_page(form):
    return [list(page.labels()) for page in form.pages]


def prose_of(page):
    return [" ".join(part.lines) for part in page.parts if isinstance(part, Prose)]


def test_an_a4_page_holds_32_rows_under_a_step_of_two_lines_and_a_foot_of_two():
    specimen = Specimen()
    flow = specimen.flow("R", topic="readings", footer="A word at the foot. " * 12)
    flow.step("Write each reading. " * 9)
    flow.table(HEADINGS, [Block(rows_of(specimen, 32))])
    (page,) = specimen.laid_out()[0].pages
    assert (len(page.parts[0].lines), len(page.footer)) == (2, 2)
    assert min(row.height_mm for row in page.tables[0].rows) >= 7


def test_rows_grow_to_10_mm_where_the_page_has_room():
    specimen = Specimen()
    specimen.flow("R").table(HEADINGS, [Block(rows_of(specimen, 5))])
    assert {row.height_mm for row in specimen.laid_out()[0].pages[0].tables[0].rows} == {10}


def test_a_block_moves_whole_to_the_next_page_under_its_step_and_headings():
    specimen = Specimen()
    flow = specimen.flow("R")
    flow.step("**Copy** them.")
    flow.example("1 + 1 = 2")
    flow.table(HEADINGS, [Block(rows_of(specimen, 20), [specimen.control("R")]) for _ in range(2)])
    (form,) = specimen.laid_out()
    assert [len(labels) for labels in labels_by_page(form)] == [21, 21]
    assert prose_of(form.pages[1]) == ["**Copy** them. (continued)"]
    assert form.pages[1].tables[0].headings == HEADINGS


@pytest.mark.parametrize("across", [1, 2])
@pytest.mark.parametrize("count", [33, 34, 35, 36, 67, 68, 69, 70, 140])
def test_a_block_that_no_page_holds_keeps_rows_with_its_control(count, across):
    specimen = Specimen()
    block = Block(rows_of(specimen, count), [Line("Sum", specimen.blank("R")), specimen.control("R")])
    specimen.flow("R").table(HEADINGS, [block], across=across)
    pages = labels_by_page(specimen.laid_out()[0])
    assert len(pages[-1]) >= 4
    in_order = [label for labels in pages for label in sorted(labels, key=lambda each: int(each[2:]))]
    assert in_order == list(specimen.blanks)


@pytest.mark.parametrize("count", range(33, 38))
def test_lines_never_break_just_before_a_control(count):
    specimen = Specimen()
    lines = [Line("a + b", specimen.blank("R")) for _ in range(count)]
    specimen.flow("R").lines([*lines, specimen.control("R")])
    assert len(labels_by_page(specimen.laid_out()[0])[-1]) >= 2


def test_runs_are_read_downwards_and_give_way_to_long_formulas():
    def first_row(formula):
        specimen = Specimen()
        rows = [[Text(formula), specimen.box("R")] for _ in range(5)]
        specimen.flow("R").table(["", ""], [Block(rows)], across=2)
        return [
            cell.label
            for cell in specimen.laid_out()[0].pages[0].tables[0].rows[0].cells
            if isinstance(cell, Box)
        ]

    assert first_row("R.1 + R.2") == ["R.1", "R.4"]
    assert first_row("R.1 + 2.402 × S.1 " * 8) == ["R.1"]


def test_a_wide_table_is_cut_into_panels_that_repeat_the_keys():
    specimen = Specimen()
    flow = specimen.flow("T")
    headings = ["No", "Sight", *(f"c{column}" for column in range(16))]
    rows = [["1", "A→B", *(constant(-1.2345, 4) for _ in range(16))]]
    assert not flow.fits(headings, rows)
    assert flow.fits(headings[:6], [["1", "A→B", *[Size()] * 4]])
    rows.append([*spanning("Sum", 2), *(specimen.box("T") for _ in range(16))])
    flow.table(headings, [Block(rows, [specimen.control("T")])], keys=2)
    (form,) = specimen.laid_out()
    first, second = form.pages[0].tables
    assert (first.headings, second.headings) == (headings[:10], headings[:2] + headings[10:])
    assert list(form.labels()) == list(specimen.blanks)


def test_short_forms_share_a_page_within_their_booklet():
    specimen = Specimen()
    fields = {
        "A": {},
        "B": {"booklet": "leader"},
        "C": {},
        "D": {"starts_page": True},
        "EE": {"is_reference": True},
    }
    for code, own in fields.items():
        specimen.flow(code, **own).table(HEADINGS, [Block(rows_of(specimen, 2, code))])
    specimen.flow("F")
    forms = specimen.laid_out()
    assert [[page.number for page in form.pages] for form in forms] == [[1], [1], [1], [2], [3], []]
    assert [form.booklet_pages for form in forms[:2]] == [3, 1]


def test_a_drawing_takes_the_rest_of_the_page_but_leaves_room_to_sign():
    specimen = Specimen()
    flow = specimen.flow("Z")
    flow.drawing(Drawing, 60.0)
    flow.signature()
    (page,) = specimen.laid_out()[0].pages
    assert [type(part) for part in page.parts] == [Drawing, Table]
    assert page.parts[0].height_mm > 200


SHAPES = st.tuples(st.integers(0, 45), st.integers(0, 40), st.integers(1, 3), st.booleans())


@given(st.lists(SHAPES, min_size=1, max_size=6), st.sampled_from(list(measures.PAPERS)))
def test_no_page_overflows_or_ends_with_a_step_and_no_box_is_lost(shapes, paper):
    specimen = Specimen(paper)
    flow = specimen.flow("R")
    for count, (rows, lines, across, is_new_form) in enumerate(shapes):
        if is_new_form:
            flow = specimen.flow(f"R{count}", footer=f"Foot {count}. " * 20 * count)
        flow.step("Do this. " * (rows + 1))
        closing = [Line("a + b " * (2 * lines), specimen.blank("R")) for _ in range(lines)]
        flow.table(
            HEADINGS, [Block(rows_of(specimen, rows), [*closing, specimen.control("R")])], across=across
        )
    forms = specimen.laid_out()
    assert sorted(label for form in forms for label in form.labels()) == sorted(specimen.blanks)
    for portions in sheets_of_paper(forms):
        *_, (last, top_mm) = parts_with_tops(portions)
        footer = footer_lines([portion.page for portion in portions])
        assert isinstance(last, Table)
        assert (
            top_mm + measures.part_mm(last) <= measures.body_bottom_mm(measures.PAPERS[paper], footer) + 0.01
        )


def test_forms_come_back_whole_from_the_pack():
    forms = whole_specimen().laid_out()
    assert (
        page_codec.forms_from_json(json.loads(json.dumps(list(map(page_codec.form_to_json, forms))))) == forms
    )


def test_bold_runs_on_over_a_line_break_and_a_term_stays_whole():
    assert prose.wrapped("a **bbb ccc** d", 10.0, 8.0) == ["a **bbb**", "**ccc** d"]
    assert prose.wrapped("R.1 +\xa02\xa0×\xa0S.1", 16.0, 8.0) == ["R.1", "+\xa02\xa0×\xa0S.1"]


@given(st.text("*a ", max_size=8))
def test_no_id_is_read_as_markup(name):
    assert prose.runs(f"**<{prose.plain(name)}**{prose.plain(name)}>") == [
        (f"<{name}", True),
        (f"{name}>", False),
    ]


def test_laying_out_needs_neither_numpy_nor_reportlab():
    code = (
        "import sys; from tests.support.specimens import whole_specimen; whole_specimen().laid_out(); "
        "print(sorted({'numpy', 'reportlab'} & set(sys.modules)))"
    )
    assert (
        subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
        == "[]\n"
    )
