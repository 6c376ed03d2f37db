"""The tabs that show the forms, page by page as they are printed."""

from collections.abc import Sequence

from xlsxwriter.utility import xl_range_abs

from sheetgen.language import words_for
from sheetgen.render.page import page_facts, place_in_booklet
from sheetgen.render.workbook import styles
from sheetgen.render.workbook.alerts import LINES_OF_VERDICT, verdict_row
from sheetgen.render.workbook.boxes import Boxes
from sheetgen.render.workbook.grid import Grid
from sheetgen.render.workbook.tab import Spot, Tab
from sheetgen.worksheet.cells import Box, Cell, Constant, Text, spans
from sheetgen.worksheet.pages import Form, Prose, Row, Table
from sheetgen.worksheet.prose import plain

_PROSE_STYLES = {"small": styles.SMALL, "example": styles.SMALL, "caption": styles.CAPTION}
_FIELDS = ("epoch", "date", "calculator", "checker")
_SELECTOR = styles.CELL._replace(fill=styles.TYPED_FILL, unlocked=True)
_CONSTANT_LEFT = styles.Style(styles.THIN, open_side="right")
_CONSTANT = styles.Style(styles.THIN, open_side="left", align="right")


class FormTab:
    """One form, or all the pair sheets one below another, with a list to choose from."""

    def __init__(self, tab: Tab, grid: Grid, boxes: Boxes) -> None:
        self.tab = tab
        self.grid = grid
        self.boxes = boxes
        self.words = words_for(tab.stationery.lang)
        self.verdict: list[Spot] = []  # where a live result sheet repeats the front tab's
        self._page_ends: list[int] = []

    def write(self, forms: Sequence[Form]) -> None:
        tab = self.tab
        selector = self._make_room_for_selector() if len(forms) > 1 else None
        starts = {}
        for form in forms:
            starts[f"{form.code}: {form.title}"] = tab.row
            self._write_form(form)
        if selector:
            self._write_selector(selector, starts)
        tab.sheet.set_h_pagebreaks(self._page_ends[:-1])

    def _make_room_for_selector(self) -> Spot:
        tab = self.tab
        tab.paragraph(self.words("workbook.choose_pair"))
        selector = tab.joined(0, tab.columns - 2, _SELECTOR)
        tab.joined(tab.columns - 2, tab.columns, styles.LINK)
        tab.end_row()
        tab.sheet.freeze_panes(tab.row, 0)
        return selector

    def _write_selector(self, selector: Spot, starts: dict[str, int]) -> None:
        """The titles are listed out of sight, each with the number of its first row."""
        tab = self.tab
        column = selector.hidden_twin.column
        for row, (title, start) in enumerate(starts.items(), selector.row):
            Spot(tab, row, column).put(title)
            Spot(tab, row, column + 2).put(start + 1)
        last = selector.row + len(starts) - 1
        titles, rows = (xl_range_abs(selector.row, each, last, each) for each in (column, column + 2))
        selector.put(next(iter(starts)), _SELECTOR)
        selector.validate({"validate": "list", "source": f"={titles}"})
        target = f"\"#'{tab.name}'!A\"&SUMPRODUCT(EXACT({titles},{selector.address})*{rows})"
        link = f'=HYPERLINK({target},"{self.words("workbook.go")}")'
        selector._replace(column=tab.columns - 2).put_formula(link, styles.LINK)

    def _write_form(self, form: Form) -> None:
        tab = self.tab
        for index, page in enumerate(form.pages):
            self._write_head(form, index)
            if self.boxes.live and any(self.boxes.blanks[each].role == "result" for each in page.labels()):
                self.verdict += [verdict_row(tab) for _ in range(LINES_OF_VERDICT)]
            for part in page.parts:
                if isinstance(part, Table):
                    self._write_table(part)
                elif isinstance(part, Prose):
                    self._write_prose(part)
            if not all(isinstance(part, Table | Prose) for part in page.parts):
                tab.paragraph(self.words("workbook.see_pdf"), styles.SMALL)
            if page.footer:
                tab.paragraph(" ".join(page.footer), styles.SMALL)
            self._page_ends.append(tab.row)

    def _write_head(self, form: Form, index: int) -> None:
        tab = self.tab
        words = self.words
        tab.paragraph(plain(f"{words('page.sheet')} {form.id}. {form.title}"), styles.TITLE)
        facts = [form.subtitle, tab.stationery.name, place_in_booklet(words, form, index)]
        facts += page_facts(words, tab.stationery, form)
        tab.paragraph(plain(" · ".join(filter(None, facts))), styles.SMALL)
        if form.has_boxes:
            tab.paragraph("   ".join(f"{words(f'page.{key}')} {'_' * 14}" for key in _FIELDS), styles.SMALL)
        if form.note:
            tab.paragraph(plain(" ".join(form.note)))

    def _write_prose(self, prose: Prose) -> None:
        style = _PROSE_STYLES.get(prose.style, styles.PROSE)
        text = " ".join([f"**{prose.tag}.**", *prose.lines] if prose.tag else prose.lines)
        self.tab.paragraph(text, style._replace(bold=True) if prose.bold else style)

    def _write_table(self, table: Table) -> None:
        edges = self.grid.edges(table)
        for row in table.rows[: table.opening]:
            self._write_row(row, edges)
        if any(table.headings):
            for column, heading in enumerate(table.headings):
                self.tab.text(heading.strip(), edges[column], edges[column + 1], styles.HEADING)
            self.tab.end_row()
        for row in table.rows[table.opening :]:
            self._write_row(row, edges)
        self.tab.gap()

    def _write_row(self, row: Row, edges: Sequence[int]) -> None:
        last = self.tab.columns
        if not row.is_line:
            for start, end in spans(row.cells):
                self._write_cell(row.cells[start], edges[start], edges[end])
        elif row.has_box:
            self._write_cell(row.cells[0], 0, last - 2)
            self._write_cell(row.cells[-1], last - 2, last)
        else:
            self._write_cell(row.cells[0], 0, last)
        self.tab.end_row()

    def _write_cell(self, cell: Cell, start: int, end: int) -> None:
        tab = self.tab
        if isinstance(cell, Box):
            self.boxes.place_on_form(cell.label, tab, start)
        elif isinstance(cell, Constant):
            digits = styles.SYMBOL_FORMAT if cell.as_symbol else styles.number_format(cell.decimals)
            tab.at(start).put(None, _CONSTANT_LEFT)
            tab.at(start + 1).put(cell.value, _CONSTANT._replace(number_format=digits))
        elif isinstance(cell, Text):
            tab.prose(cell.text, start, end, styles.CELL)
        elif isinstance(cell, str):
            tab.text(cell, start, end, styles.CELL)
