"""One tab of a workbook, written from the top down. Each row is as high as its text needs."""

from collections.abc import Sequence
from typing import NamedTuple

from xlsxwriter import Workbook
from xlsxwriter.utility import xl_rowcol_to_cell

from sheetgen.language import words_for
from sheetgen.render.page import Stationery
from sheetgen.render.workbook.styles import FONT, LINK, PROSE, SMALL, Formats, Style
from sheetgen.worksheet.pack import WORKBOOK_MARK
from sheetgen.worksheet.prose import plain, runs, unmarked, wrapped

PIXELS_PER_MM = 96 / 25.4
LINE_SPACING = 1.3  # times the size of the font
ROW_PADDING_PT = 4.05  # makes a row of one line a whole 21 pixels
SIDE_PADDING_MM = 1.5
MARGIN_INCHES = 0.35
_PAPER_CODES = {"letter": 1, "a3": 8, "a4": 9}


def mention(label: str) -> str:
    """A label that is only referred to. A bare one marks the single cell that `check` reads for it."""
    return f"({label})"


class Spot(NamedTuple):
    """A cell. Rows and columns count from 0."""

    tab: "Tab"
    row: int
    column: int

    def seen_from(self, tab: "Tab") -> str:
        address = xl_rowcol_to_cell(self.row, self.column)
        return address if tab is self.tab else f"'{self.tab.name}'!{address}"

    @property
    def address(self) -> str:
        return self.seen_from(self.tab)

    @property
    def hidden_twin(self) -> "Spot":
        """A cell out of sight in the same row, for working that belongs to this one."""
        return self._replace(column=self.column + self.tab.columns + 1)

    def put(self, value: float | str | None, style: Style = PROSE) -> None:
        """Text stays text, even if it starts with =."""
        sheet = self.tab.sheet
        if value is None or value == "":
            sheet.write_blank(self.row, self.column, None, self.tab.formats[style])
        elif isinstance(value, str):
            sheet.write_string(self.row, self.column, value, self.tab.formats[style])
        else:
            sheet.write_number(self.row, self.column, value, self.tab.formats[style])

    def put_formula(self, formula: str, style: Style = PROSE, result: float | str = "") -> None:
        """With no stored result, LibreOffice works the formula out on opening, as Excel always does."""
        self.tab.sheet.write_formula(self.row, self.column, formula, self.tab.formats[style], result)

    def redden(self, condition: str) -> None:
        rule = {"type": "formula", "criteria": f"={condition}", "format": self.tab.formats.alarm}
        self.tab.sheet.conditional_format(self.row, self.column, self.row, self.column, rule)

    def validate(self, rule: dict[str, object]) -> None:
        self.tab.sheet.data_validation(self.row, self.column, self.row, self.column, rule)


class Tab:
    def __init__(
        self, book: Workbook, formats: Formats, stationery: Stationery, name: str, widths_mm: Sequence[float]
    ) -> None:
        self.name = name
        self.formats = formats
        self.stationery = stationery
        self.widths_mm = widths_mm
        self.columns = len(widths_mm)
        self.row = 0  # the one being written
        self._height_pt = 0.0
        self.sheet = book.add_worksheet(name)
        self._set_up()
        self._write_mark()

    def _set_up(self) -> None:
        sheet = self.sheet
        for column, width_mm in enumerate(self.widths_mm):
            sheet.set_column_pixels(column, column, max(round(width_mm * PIXELS_PER_MM), 1))
        sheet.set_column(self.columns + 1, 2 * self.columns, options={"hidden": True})
        sheet.hide_gridlines(2)
        sheet.protect(options={"format_columns": True, "format_rows": True})
        sheet.set_paper(_PAPER_CODES[self.stationery.paper])
        sheet.set_margins(MARGIN_INCHES, MARGIN_INCHES, MARGIN_INCHES, MARGIN_INCHES)
        sheet.fit_to_pages(1, 0)
        sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})

    def _write_mark(self) -> None:
        """By its first row `check` knows the pack, and whether this is a key."""
        mark = f"{WORKBOOK_MARK} {self.stationery.pack_hash}"
        if self.stationery.is_key:
            statement = words_for(self.stationery.lang)("key.statement")
            self.paragraph(f"{mark} key · {statement}", PROSE._replace(bold=True))
        else:
            self.paragraph(mark, SMALL)

    def at(self, column: int) -> Spot:
        return Spot(self, self.row, column)

    def end_row(self, lines: int = 1) -> None:
        self._make_room(lines, PROSE)
        self.sheet.set_row(self.row, self._height_pt)
        self.row += 1
        self._height_pt = 0.0

    def gap(self) -> None:
        self.end_row(lines=0)

    def _make_room(self, lines: int, style: Style) -> None:
        self._height_pt = max(self._height_pt, lines * style.size_pt * LINE_SPACING + ROW_PADDING_PT)

    def joined(self, start: int, end: int, style: Style) -> Spot:
        """The cells from column `start` to before `end`, as one."""
        if end - start > 1:
            self.sheet.merge_range(self.row, start, self.row, end - 1, "", self.formats[style])
        return self.at(start)

    def fit(self, marked: str, start: int, end: int, style: Style) -> None:
        """A spreadsheet never fits a row to joined cells. The sheets' font is the wider, so this is ample."""
        room_mm = sum(self.widths_mm[start:end]) - SIDE_PADDING_MM
        self._make_room(len(wrapped(marked, room_mm, style.size_pt, style.bold)), style)

    def prose(self, marked: str, start: int, end: int, style: Style) -> None:
        """Text with **bold** markup."""
        spot = self.joined(start, end, style)
        self.fit(marked, start, end, style)
        stretches = runs(marked, style.bold)
        if len(stretches) > 1:
            pieces = []
            for text, bold in stretches:
                pieces += [self.formats[Style(bold=bold, size_pt=style.size_pt, colour=style.colour)], text]
            self.sheet.write_rich_string(self.row, start, *pieces, self.formats[style])
            return
        text = unmarked(marked)
        is_label = text.strip() in self.stationery.blanks
        is_bold = any(bold for _, bold in stretches)
        spot.put(mention(text) if is_label else text, style._replace(bold=is_bold))

    def text(self, text: str, start: int, end: int, style: Style) -> None:
        self.prose(plain(text), start, end, style)

    def paragraph(self, marked: str, style: Style = PROSE) -> None:
        self.prose(marked, 0, self.columns, style)
        self.end_row()

    def link(self, text: str, tab_name: str) -> None:
        self.joined(0, self.columns, LINK)
        self.sheet.write_url(self.row, 0, f"internal:'{tab_name}'!A1", self.formats[LINK], text)
        self.end_row()

    def finish(self) -> None:
        """LibreOffice would print even a hidden tab that has a print area."""
        if not self.sheet.hidden:
            self.sheet.print_area(0, 0, self.row - 1, self.columns - 1)


def new_book(path: str, title: str) -> Workbook:
    # Widths are stored in digits of the default font, and XlsxWriter takes a digit for 7 pixels.
    book = Workbook(path, {"default_format_properties": {"font_name": FONT, "font_size": 10}})
    book.set_properties({"title": title, "author": "sheetgen"})
    return book
