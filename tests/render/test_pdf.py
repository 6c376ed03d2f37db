"""What is on the printed page, read back from the PDF."""

import json
import re
from collections import Counter
from itertools import pairwise
from pathlib import Path

import pypdfium2
import pytest

import sheetgen
from sheetgen.render import fonts
from sheetgen.render.pdf import write_pdf
from sheetgen.workflows.outputs import stationery_of
from sheetgen.worksheet.blank import label_ranges
from sheetgen.worksheet.cells import Box, Text, constant
from sheetgen.worksheet.flow import Block
from sheetgen.worksheet.prose import plain
from tests.support.pdf import read_pages
from tests.support.printing import assert_well_printed
from tests.support.specimens import Specimen, short_name, whole_specimen

DATA = Path(__file__).parents[1] / "data"


def long_name(letter, number):
    return f"{letter}_Zapora_Włocławek_WM_{number:02d}"


def printed(tmp_path, specimen, is_key=False):
    return assert_well_printed(tmp_path / "out.pdf", specimen.stationery(is_key), specimen.laid_out())


@pytest.mark.parametrize("paper", ["a4", "a3", "letter"])
@pytest.mark.parametrize(
    ("lang", "name", "is_key"),
    [("en", short_name, False), ("pl", long_name, False), ("pl", short_name, True)],
)
def test_every_text_stays_inside_its_cell(tmp_path, paper, lang, name, is_key):
    assert len(long_name("T", 1)) == 24
    pages = printed(tmp_path, whole_specimen(paper, lang, name), is_key)
    # Only a key's largest numbers, and the signs between degrees, minutes and seconds, are ever narrowed.
    narrowed = {
        each.text
        for page in pages
        for each in page.letters
        if each.narrowing < 0.99 and "Serif" not in each.font
    }
    assert narrowed <= set("°′″")


def test_each_page_says_whose_it_is_and_what_it_holds(tmp_path):
    specimen = whole_specimen()
    for flow in specimen.flows:
        flow.form.calculator = 2
    shared = printed(tmp_path, specimen)[2].text
    for wanted in ("Calculator 2, page 3 of 4", "V.1–V.4, M.1–M.3", "Mill Creek weir", "The mean error"):
        assert wanted in shared
    assert shared.count("Checked by") == shared.count("x is north") == 1
    assert re.search("readings.*pillars.*residuals.*mean error.*result", shared)


def test_a_form_that_shared_a_page_can_be_printed_alone(tmp_path):
    specimen = whole_specimen()
    chosen = [form for form in specimen.laid_out() if form.code == "M"]
    (page,) = assert_well_printed(tmp_path / "out.pdf", specimen.stationery(is_key=True), chosen)
    assert "Page 3 of 4" in page.text
    assert "V.1–" not in page.text


def test_ranges_of_labels_show_their_gaps():
    assert label_ranges(["R.9", "R.10", "R.1", "R.2", "R.3", "T.7"]) == "R.1–R.3, R.9–R.10, T.7"


def test_constants_are_8_pt_or_more_and_aligned_on_the_decimal_mark(tmp_path):
    specimen = Specimen(lang="pl")
    rows = [[constant(value, decimals)] for value, decimals in ((-1234.5, 1), (0.12345, 5), (-7.25, 2))]
    specimen.flow("T", footer="").table(["a"], [Block(rows)])
    (page,) = printed(tmp_path, specimen)
    marks = [after for before, after in pairwise(page.letters) if after.text == "," and before.text.isdigit()]
    assert len(marks) == 3
    assert len({round(mark.left_mm, 1) for mark in marks}) == 1
    assert min(mark.size_pt for mark in marks) >= 8


def one_box(**fields):
    specimen = Specimen()
    specimen.flow("S").table(["", ""], [Block([["A", specimen.box("S", **fields)]])])
    return specimen


def ticks(page):
    return [
        rule
        for rule in page.rules
        if rule.right_mm - rule.left_mm < 0.3 and rule.top_mm - rule.bottom_mm < 2.5
    ]


def test_a_keys_decimal_mark_stands_on_the_tick_of_the_empty_box(tmp_path):
    specimen = one_box(decimals=3)
    (tick,) = ticks(printed(tmp_path, specimen)[0])
    key = specimen.stationery(is_key=True)._replace(written={"S.1": "-12.345"})
    (page,) = assert_well_printed(tmp_path / "key.pdf", key, specimen.laid_out())
    number = [letter for letter in page.letters if "Serif" in letter.font]
    assert "".join(each.text for each in sorted(number, key=lambda each: each.left_mm)) == "−12.345"
    (mark,) = (letter for letter in number if letter.text == ".")
    assert mark.left_mm + mark.right_mm == pytest.approx(tick.left_mm + tick.right_mm, abs=0.6)


def test_a_whole_number_has_no_tick(tmp_path):
    assert ticks(printed(tmp_path, one_box(decimals=0))[0]) == []


def test_controls_and_results_differ_from_other_boxes_by_their_rules(tmp_path):
    def thicknesses(role):
        (page,) = printed(tmp_path, one_box(role=role))
        return Counter(round(min(r.right_mm - r.left_mm, r.top_mm - r.bottom_mm), 2) for r in page.rules)

    usual = thicknesses("")
    assert thicknesses("result") - usual == {0.7: 4}
    assert (thicknesses("control") - usual).total() == 8


def test_a_copy_names_its_source_however_narrow_its_box(tmp_path):
    assert "from R.18" in printed(tmp_path, one_box(source="R.18"))[0].text
    specimen = Specimen()
    specimen.counts["AB"] = 1000
    row = [specimen.box("AB", "R.1100", decimals=0, digits=1) for _ in range(9)]
    specimen.flow("AB").table([""] * 9, [Block([row])])
    assert printed(tmp_path, specimen)[0].text.count("←R.1100") == 9


def test_ids_in_other_scripts_stay_apart_and_markup_in_ids_stays_text(tmp_path, monkeypatch):
    monkeypatch.setattr(fonts, "_system_font", lambda letter: "")
    fonts.in_fonts.cache_clear()
    specimen = Specimen()
    names = ["測点5", "基点5", "**a*", "Пункт-Ω"]
    rows = [[name, Text(f"**{plain(name)}** held"), Box(specimen.blank("S"))] for name in names]
    flow = specimen.flow("S")
    flow.table(["", "", ""], [Block(rows)])
    flow.table(["", ""], [Block([["點" * 24, specimen.box("S")]])])
    (page,) = printed(tmp_path, specimen)
    fonts.in_fonts.cache_clear()
    for wanted in ("[6E2C][70B9]5", "[57FA][70B9]5", "**a*", "Пункт-Ω"):
        assert page.text.count(wanted) == 2


def test_a_system_font_gives_the_letters_that_the_shipped_ones_lack(tmp_path):
    if not fonts._system_font("Ա"):
        pytest.skip("no installed font has Armenian letters")
    specimen = Specimen()
    specimen.flow("S").table(["", ""], [Block([["Աշտ5", specimen.box("S")]])])
    assert "Աշտ5" in printed(tmp_path, specimen)[0].text


def test_the_same_forms_give_the_same_bytes_and_a_bookmark_each(tmp_path):
    for name in ("first.pdf", "second.pdf"):
        specimen = whole_specimen()
        write_pdf(tmp_path / name, specimen.stationery(), specimen.laid_out())
    assert (tmp_path / "first.pdf").read_bytes() == (tmp_path / "second.pdf").read_bytes()
    titles = [each.get_title() for each in pypdfium2.PdfDocument(tmp_path / "first.pdf").get_toc()]
    assert [title[0] for title in titles] == list("RTVMZ")


def test_a_pack_of_format_1_keeps_its_labels_on_their_pages(tmp_path):
    pack = sheetgen.read_pack(DATA / "format-1")
    written = {label: blank.written(-1.2345) for label, blank in pack.blanks.items()}
    key = stationery_of(pack)._replace(written=written, is_key=True)
    pages = assert_well_printed(tmp_path / "key.pdf", key, pack.forms)
    stored_forms = json.loads((DATA / "format-1" / "pack.json").read_bytes())["forms"]
    stored_pages = [page for form in stored_forms for page in form["pages"]]
    for stored, page in zip(stored_pages, pages, strict=True):
        labels = re.findall(r'\["([A-Z]+\.\d+)"\]', json.dumps(stored))
        small_print = "".join(letter.text for letter in page.letters if letter.size_pt < 6)
        assert all(label in small_print for label in labels)
    assert "Sheet R, page 1 of 1" in read_pages(tmp_path / "key.pdf")[3].text
    assert pack.to_bytes().startswith(b'{"format":1,')
