"""Prints any forms, and holds the paper against what they store."""

from collections import Counter

from sheetgen.language import words_for
from sheetgen.render.pdf import sheets_of_paper, write_pdf
from sheetgen.worksheet import measures
from sheetgen.worksheet.cells import Constant
from sheetgen.worksheet.pages import Drawing, Prose
from sheetgen.worksheet.pagination import footer_lines
from tests.support.pdf import assert_clear_of_rules, assert_fits, read_pages


def parts_with_tops(portions):
    """Each part on one sheet of paper, with its distance from the top edge."""
    top_mm = measures.body_top_mm(portions[0].form) - measures.LATER_BANNER_MM
    for portion in portions:
        top_mm += measures.LATER_BANNER_MM
        if portion.form.note:
            top_mm += measures.part_mm(Prose(portion.form.note, style="small"))
        for part in portion.page.parts:
            yield part, top_mm
            top_mm += measures.part_mm(part)


def _written_constant(constant, mark):
    if constant.as_bare_sign:
        return {0: "·", 1: "+", -1: "−"}[constant.value]
    if constant.as_symbol:
        return {0: "0", 1: "+1", -1: "−1"}[constant.value]
    return f"{constant.value:.{constant.decimals}f}".replace("-", "−").replace(".", mark)


def assert_well_printed(path, stationery, forms):
    """Every label and constant is on its page, and every text inside its cell. Gives the PDF's pages."""
    write_pdf(path, stationery, forms)
    pages = read_pages(path)
    paper = measures.PAPERS[stationery.paper]
    words = words_for(stationery.lang)
    for portions, page in zip(sheets_of_paper(forms), pages, strict=True):
        placed = list(parts_with_tops(portions))
        drawings_mm = [
            (paper.height_mm - top_mm - part.height_mm, paper.height_mm - top_mm)
            for part, top_mm in placed
            if isinstance(part, Drawing)
        ]
        assert_fits(page, paper)
        assert_clear_of_rules(page, drawings_mm)
        stored = [portion.page for portion in portions]
        last, top_mm = placed[-1]
        assert top_mm + measures.part_mm(last) <= measures.body_bottom_mm(paper, footer_lines(stored)) + 0.01
        assert stationery.pack_hash in page.text
        assert (words("page.checked_by") in page.text) >= portions[0].form.has_boxes
        assert (words("key.mark") in page.text) == stationery.is_key
        tables = [table for each in stored for table in each.tables]
        assert all(sum(table.widths) <= paper.text_width_mm + 0.1 for table in tables)
        cells = [cell for table in tables for row in table.rows for cell in row.cells]
        wanted = Counter(
            _written_constant(cell, words.decimal_mark) for cell in cells if isinstance(cell, Constant)
        )
        wanted.update(label for each in stored for label in each.labels())
        # PDFium leaves out the space between cells that are close together.
        assert {text for text, count in wanted.items() if page.text.count(text) < count} == set()
    return pages
