"""Forms to PDF, through ReportLab."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from reportlab import rl_config
from reportlab.pdfgen.canvas import Canvas

from sheetgen.language import words_for
from sheetgen.render.fonts import REGULAR, register_fonts
from sheetgen.render.furniture import Furniture
from sheetgen.render.ink import THIN_MM, Area, Ink, Pen, baseline_mm, bold, marked, regular
from sheetgen.render.page import Stationery
from sheetgen.render.tables import TableDrawer
from sheetgen.worksheet import measures
from sheetgen.worksheet.canvas import LABEL_MM, label_mm
from sheetgen.worksheet.measures import FONT_PT, MARGIN_MM, PAPERS, SETTINGS, Paper
from sheetgen.worksheet.pages import Drawing, Form, Lettering, Page, Part, Prose, Stroke, Table
from sheetgen.worksheet.pagination import footer_lines
from sheetgen.worksheet.prose import MM_PER_POINT, plain


class Portion(NamedTuple):
    """One page of a form."""

    form: Form
    page_index: int

    @property
    def page(self) -> Page:
        return self.form.pages[self.page_index]


def sheets_of_paper(forms: Sequence[Form]) -> list[list[Portion]]:
    """Pages with the same booklet and number share a sheet. The sheets come in the order of their forms."""
    sheets: dict[tuple[str, str, int], list[Portion]] = {}
    for form in forms:
        for index, page in enumerate(form.pages):
            place = (form.booklet, "", page.number) if page.number else (form.booklet, form.id, index)
            sheets.setdefault(place, []).append(Portion(form, index))
    return list(sheets.values())


def _prose(ink: Ink, prose: Prose, top_mm: float, paper: Paper) -> None:
    setting = SETTINGS[prose.style]
    top_mm += setting.above_mm
    first_mm = baseline_mm(top_mm + setting.line_mm / 2, setting.size_pt)
    left_mm = MARGIN_MM + setting.indent_mm
    right_mm = paper.width_mm - MARGIN_MM
    if prose.style == "step":
        badge = Area(MARGIN_MM, top_mm - 0.2, MARGIN_MM + 5.0, top_mm + setting.line_mm + 0.2)
        ink.fill(badge, 0.0)
        ink.write(bold(prose.tag), badge.centre, first_mm, setting.size_pt, "centre", 4.2, is_white=True)
    elif prose.style == "example":
        bottom_mm = top_mm + len(prose.lines) * setting.line_mm
        frame = Area(MARGIN_MM + SETTINGS["step"].indent_mm, top_mm - 0.7, right_mm, bottom_mm + 0.9)
        ink.frame(frame, Pen(THIN_MM, is_dashed=True))
        ink.write(
            bold(prose.tag), frame.left + 1.3, first_mm, setting.size_pt, room_mm=left_mm - frame.left - 2.3
        )
    for count, line in enumerate(prose.lines):
        baseline = first_mm + count * setting.line_mm
        ink.write(marked(line, prose.bold), left_mm, baseline, setting.size_pt, room_mm=right_mm - left_mm)


def _backing(label: Lettering) -> Stroke:
    """White behind a sight's number keeps it legible where it lies on its line."""
    right_mm = label.left_mm + label_mm(label.text)
    middle_mm = label.top_mm + LABEL_MM / 2
    return Stroke(f"M{label.left_mm} {middle_mm} L{right_mm} {middle_mm}", LABEL_MM, filled=False, grey=1.0)


def _drawing(ink: Ink, drawing: Drawing, top_mm: float, paper: Paper) -> None:
    if drawing.image:
        ink.image(
            Area(MARGIN_MM, top_mm, paper.width_mm - MARGIN_MM, top_mm + drawing.height_mm), drawing.image
        )
    for stroke in drawing.strokes:
        ink.stroke(stroke, MARGIN_MM, top_mm)
    for label in drawing.labels:
        pieces = bold(label.text) if label.bold else regular(label.text)
        baseline = baseline_mm(top_mm + label.top_mm + LABEL_MM / 2, FONT_PT)
        to_edge_mm = paper.text_width_mm - label.left_mm
        room_mm = min(label.room_mm or to_edge_mm, to_edge_mm)
        if label.text.replace(",", "").isdigit() and not label.bold:
            ink.stroke(_backing(label), MARGIN_MM, top_mm)
        ink.write(pieces, MARGIN_MM + label.left_mm, baseline, FONT_PT, room_mm=room_mm)
    for name in drawing.upright:
        foot_mm = baseline_mm(MARGIN_MM + name.left_mm + LABEL_MM / 2, FONT_PT)
        ink.write(
            bold(name.text), foot_mm, top_mm + name.bottom_mm, FONT_PT, room_mm=name.room_mm, is_upright=True
        )


def compose(stationery: Stationery, portions: Sequence[Portion]) -> Ink:
    """One sheet of paper."""
    ink = Ink()
    words = words_for(stationery.lang)
    paper = PAPERS[stationery.paper]
    furniture = Furniture(ink, stationery, words)
    pages = [portion.page for portion in portions]
    first = portions[0]
    furniture.head(first.form, first.page_index, pages, {portion.form.code for portion in portions})
    top_mm = measures.body_top_mm(first.form)
    for portion in portions:
        if portion is not first:
            furniture.later_banner(portion.form, top_mm)
            top_mm += measures.LATER_BANNER_MM
        note = [plain(line) for line in portion.form.note]
        parts: list[Part] = [Prose(note, style="small"), *portion.page.parts] if note else portion.page.parts
        for part in parts:
            if isinstance(part, Table):
                TableDrawer(ink, part, stationery, words).draw(top_mm)
            elif isinstance(part, Prose):
                _prose(ink, part, top_mm, paper)
            else:
                _drawing(ink, part, top_mm, paper)
            top_mm += measures.part_mm(part)
    furniture.foot(footer_lines(pages))
    return ink


@contextmanager
def _binary_streams() -> Iterator[None]:
    """ReportLab's default of ASCII85 makes the file a quarter larger, and is slow."""
    usual = rl_config.useA85
    rl_config.useA85 = 0
    try:
        yield
    finally:
        rl_config.useA85 = usual


@_binary_streams()
def write_pdf(path: Path, stationery: Stationery, forms: Sequence[Form]) -> None:
    """The same forms give the same bytes."""
    register_fonts()
    paper = PAPERS[stationery.paper]
    canvas = Canvas(
        str(path),
        pagesize=(paper.width_mm / MM_PER_POINT, paper.height_mm / MM_PER_POINT),
        invariant=True,
        pageCompression=True,
        initialFontName=REGULAR,
        lang=stationery.lang,
    )
    canvas.setTitle(stationery.name)
    canvas.setAuthor("")
    canvas.setSubject(stationery.pack_hash)
    canvas.setCreator("sheetgen")
    for count, portions in enumerate(sheets_of_paper(forms)):
        compose(stationery, portions).transfer(canvas, paper)
        for form in (portion.form for portion in portions if portion.page_index == 0):
            key = f"{count}-{form.id}"
            canvas.bookmarkPage(key)
            canvas.addOutlineEntry(f"{form.id}: {form.title}" if form.has_boxes else form.title, key)
        canvas.showPage()
    canvas.save()
