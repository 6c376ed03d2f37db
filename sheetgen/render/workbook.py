"""The forms as a workbook: one with live formulas, or a blank one for re-entering hand results."""

from collections.abc import Iterator, Mapping
from copy import copy
from functools import partial
from pathlib import Path
from typing import Literal, NamedTuple

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import Cell as SheetCell
from openpyxl.formatting.rule import FormulaRule
from openpyxl.styles import Alignment, Border, Font, PatternFill, Protection, Side
from openpyxl.styles.cell_style import StyleArray
from openpyxl.utils import get_column_letter
from openpyxl.utils.indexed_list import IndexedList
from openpyxl.worksheet.pagebreak import Break
from openpyxl.worksheet.properties import PageSetupProperties
from openpyxl.worksheet.worksheet import Worksheet

from sheetgen.language import words_for
from sheetgen.render.alerts import ALARM, ALERTS_SHEET, LINES_OF_ALERTS, Alerts, has_limit, is_beyond
from sheetgen.render.formulas import formula, from_sexagesimal, to_sexagesimal
from sheetgen.render.grid import HAIRLINE, Grid, heading_text
from sheetgen.render.page import Stationery, page_facts, page_number
from sheetgen.worksheet import measures
from sheetgen.worksheet.cells import Box, Cell, Constant, RunOn, Text
from sheetgen.worksheet.pack import WORKBOOK_MARK, Pack
from sheetgen.worksheet.pages import Form, Prose, Table
from sheetgen.worksheet.prose import unmarked, wrapped

_PAPER_CODES = {"letter": 1, "a3": 8, "a4": 9}
POINTS_PER_MM = 72 / 25.4
MARGIN_MM = 8.0
NOTE_WIDTH = 104
NARROWEST_UNIT_MM = 1.72  # of column width; it depends on the fonts installed


class Look(NamedTuple):
    """`sides` holds l and r for rules at the left and right, t for one above and below, T for a
    heavy one above.
    """

    sides: str = ""
    number_format: str = "General"
    bold: bool = False
    typed_in: bool = False
    align: str = ""
    font_pt: int = 9


PLAIN = Look()


class Cells:
    """Makes styled cells. Resolving a style is openpyxl's slowest step, so each look is resolved once."""

    def __init__(self) -> None:
        self._styles: dict[Look, StyleArray] = {}

    def make(
        self, sheet: Worksheet, value: object, look: Look = PLAIN, is_formula: bool = False
    ) -> SheetCell:
        cell = WriteOnlyCell(sheet, value if value != "" else None)
        if isinstance(value, str) and value and not is_formula:
            cell.data_type = "s"  # users' text stays text, even if it starts with =
        if look in self._styles:
            cell._style = copy(self._styles[look])
            return cell
        thin, sides = Side("thin"), look.sides
        edges = {"left": "l" in sides and thin, "right": "r" in sides and thin, "bottom": sides and thin}
        edges["top"] = Side("medium") if "T" in sides else sides and thin
        cell.border = Border(**{name: side for name, side in edges.items() if side})
        cell.font, cell.number_format = (
            Font(name="Arial", size=look.font_pt, bold=look.bold),
            look.number_format,
        )
        cell.alignment = Alignment(horizontal=look.align or None, vertical="center")
        if look.typed_in:
            cell.fill, cell.protection = PatternFill("solid", fgColor="FFF2CC"), Protection(locked=False)
        self._styles[look] = copy(cell._style)
        return cell


SYMBOL_FORMAT = '"+";"−";"·"'


def number_format(decimals: int) -> str:
    digits = "0." + "0" * decimals if decimals else "0"
    return f'{digits};"−"{digits}'


def _redden(sheet: Worksheet, address: str, condition: str) -> None:
    """Not bold, which would widen a number until it shows as ###."""
    font, fill = Font(color="C00000"), PatternFill(bgColor="FFC7CE")
    sheet.conditional_formatting.add(address, FormulaRule([condition], font=font, fill=fill))


class Line(NamedTuple):
    """A row of the sheet: a row of a table, or a line of text."""

    entries: list[Cell]
    kind: Literal["text", "bold", "alert", "heading", "row", "heavy"]
    height_mm: float = 4.2
    ends_page: bool = False
    alert: int = 0  # which of the lines of alerts it is


class _Writer:
    def __init__(self, pack: Pack, stationery: Stationery, live: bool, values: Mapping[str, float]) -> None:
        self.pack = pack
        self.stationery = stationery
        self.live = live
        self.values = values
        self.words = words_for(stationery.lang)
        self.cells = Cells()
        self.forms = [form for form in pack.forms if form.has_boxes or form.id == "roots"]
        self.grids = {form.id: Grid(form, pack.blanks) for form in self.forms}
        self.alerts = Alerts(pack, self.words) if live else None
        self.places: dict[str, tuple[str, str]] = {}
        for form in self.forms:
            spare = self._first_hidden_column(form)
            for number, line in enumerate(self._lines(form), 1):
                for column, entry in enumerate(line.entries):
                    if isinstance(entry, Box):
                        # The value in degrees of a d-m-s blank is kept out of sight, to the right.
                        at = spare + column if pack.blanks[entry.label].unit == "dms" else 2 * column + 2
                        self.places[entry.label] = form.id, f"{get_column_letter(at)}{number}"

    def _address(self, seen_from: str, label: str) -> str:
        where, at = self.places[label]
        return at if where == seen_from else f"'{where}'!{at}"

    def _first_hidden_column(self, form: Form) -> int:
        return len(self.grids[form.id].widths) + 20

    def _lines(self, form: Form) -> Iterator[Line]:
        words, grid = self.words, self.grids[form.id]
        mark = f"{WORKBOOK_MARK} {self.pack.hash}"
        if self.stationery.is_key:
            yield Line([f"{mark} key · {words('key.statement')}"], "bold")
        else:
            yield Line([mark], "text")
        if not self.stationery.is_key and (form is self.forms[0] or form.code == "R"):
            text = words("workbook.live" if self.live else "workbook.blank")
            yield from (Line([line], "bold") for line in wrapped(text, 190, 9, bold=True))
        for count, page in enumerate(form.pages, 1):
            yield Line([f"{form.title}.   {page_number(words, form, count, len(form.pages))}"], "bold", 6.0)
            yield Line(
                [" · ".join([self.stationery.name[:60], *page_facts(words, self.stationery, form)])], "text"
            )
            if form.has_boxes:
                yield Line(
                    [
                        "   ".join(
                            f"{words(f'page.{key}')} {'_' * 14}"
                            for key in ("epoch", "date", "calculator", "checker")
                        )
                    ],
                    "text",
                    7.0,
                )
            yield from (Line([text], "text") for text in form.note)
            if self.live and any(self.pack.blanks[each].role == "result" for each in page.labels()):
                yield from (Line([], "alert", alert=rank) for rank in range(LINES_OF_ALERTS))
            for part in page.parts:
                if isinstance(part, Table):
                    if any(part.headings):
                        yield Line(
                            grid.spread(part, list(map(heading_text, part.headings))),
                            "heading",
                            5.0,
                        )
                    for entries, height_mm, heavy, is_line in part.rows:
                        entries = [
                            unmarked(each.text) if isinstance(each, Text) else each for each in entries
                        ]
                        if is_line:
                            yield Line(entries[:1], "text")
                            yield Line([each for each in entries if isinstance(each, Box)], "row")
                            continue
                        yield Line(
                            grid.spread(part, entries),
                            "heavy" if heavy else "row",
                            min(height_mm, measures.BLANK_ROW_MM),
                        )
                    yield Line([], "text", 1.5)
                elif isinstance(part, Prose):
                    yield from (
                        Line([unmarked(text)], "bold" if part.bold else "text") for text in part.lines
                    )
                else:
                    yield Line([words("workbook.see_pdf")], "text")
            yield from (Line([text], "text", ends_page=text is page.footer[-1]) for text in page.footer)

    def _least_width(self, form: Form) -> float:
        """Wide enough for the notes, and for the scale that fits the width to fit the tallest page too.

        Fitting the height as well would make spreadsheets ignore the page breaks.
        """
        paper, heights_mm = measures.PAPERS[self.stationery.paper], [0.0]
        for line in self._lines(form):
            heights_mm[-1] += line.height_mm
            if line.ends_page:
                heights_mm.append(0.0)
        shape = (paper.width_mm - 2 * MARGIN_MM) / (paper.height_mm - 2 * MARGIN_MM)
        return max(NOTE_WIDTH, max(heights_mm) * shape / NARROWEST_UNIT_MM)

    def _set_up(self, sheet: Worksheet, form: Form) -> None:
        widths = self.grids[form.id].widths
        widths.append(max(self._least_width(form) - sum(widths), HAIRLINE))
        last = len(widths)
        for column, width in enumerate(widths, 1):
            sheet.column_dimensions[get_column_letter(column)].width = round(width, 1)
        spare = self._first_hidden_column(form)
        sheet.column_dimensions.group(
            get_column_letter(spare), get_column_letter(2 * spare), hidden=True, outline_level=0
        )
        sheet.print_area = f"A1:{get_column_letter(last)}{sum(1 for _ in self._lines(form))}"
        sheet.page_setup.paperSize = _PAPER_CODES[self.stationery.paper]
        sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "portrait", 0
        sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
        sheet.page_margins.left = sheet.page_margins.right = sheet.page_margins.top = (
            sheet.page_margins.bottom
        ) = MARGIN_MM / 25.4
        sheet.sheet_view.showGridLines = False
        sheet.protection.sheet, sheet.protection.formatColumns = True, False

    def _blank(
        self, sheet: Worksheet, form: Form, label: str, sides: str, hidden: dict[str, str], address: str
    ) -> SheetCell:
        blank = self.pack.blanks[label]
        rule = formula(blank, partial(self._address, form.id)) if self.live else None
        typed_in = not self.live or blank.op == "input" or label in self.pack.inputs
        if blank.unit != "dms":
            look = Look(sides, number_format(blank.decimals), typed_in=typed_in)
            return self.cells.make(sheet, rule or self.values.get(label), look, bool(rule))
        degrees = self.places[label][1]
        if self.live:
            hidden[degrees] = rule or f'=IFERROR({from_sexagesimal(address)},"")'
        if rule:
            return self.cells.make(
                sheet, to_sexagesimal(degrees, blank.decimals), Look(sides, align="right"), True
            )
        text = blank.written(self.values[label]) if label in self.values else None
        return self.cells.make(sheet, text, Look(sides, "@", typed_in=True, align="right"))

    def _row(self, sheet: Worksheet, form: Form, line: Line, number: int) -> list[SheetCell | str | None]:
        make = self.cells.make
        if self.alerts and line.kind == "alert":
            text = self.alerts.lines(partial(self._address, form.id))[line.alert]
            _redden(sheet, f"A{number}", f'LEFT(A{number},1)="{ALARM}"')
            return [make(sheet, text, Look(bold=True), is_formula=True)]
        if line.kind in ("text", "bold"):
            return [make(sheet, text, Look(bold=line.kind == "bold")) for text in line.entries]
        top, row = "t" if line.kind == "row" else "T", []
        hidden: dict[str, str] = {}
        for column, entry in enumerate(line.entries):
            runs_on = column + 1 < len(line.entries) and isinstance(line.entries[column + 1], RunOn)
            left = top if isinstance(entry, RunOn) else f"{top}l"
            right = top if runs_on else f"{top}r"
            if isinstance(entry, RunOn | str):
                row += [
                    make(sheet, None, Look(left)),
                    make(
                        sheet,
                        entry if isinstance(entry, str) else None,
                        Look(right, bold=line.kind == "heading"),
                    ),
                ]
            elif isinstance(entry, Constant):
                row += [
                    make(sheet, None, Look(left)),
                    make(
                        sheet,
                        entry.value,
                        Look(right, SYMBOL_FORMAT if entry.as_symbol else number_format(entry.decimals)),
                    ),
                ]
            else:
                address = f"{get_column_letter(2 * column + 2)}{number}"
                row += [
                    make(sheet, entry.label, Look(left, font_pt=7)),
                    self._blank(sheet, form, entry.label, right, hidden, address),
                ]
                blank = self.pack.blanks[entry.label]
                if self.alerts and has_limit(blank):
                    _redden(sheet, address, is_beyond(blank, self.places[blank.label][1]))
                elif self.alerts and blank.role == "result":
                    doubt = f"{get_column_letter(self._first_hidden_column(form) + column)}{number}"
                    hidden[doubt] = self.alerts.doubt(blank)
                    _redden(sheet, address, f"{doubt}>0")
        if hidden:
            spare = self._first_hidden_column(form)
            row += [None] * (spare - 1 - len(row))
            row += [
                hidden.get(f"{get_column_letter(spare + column)}{number}")
                for column in range(len(line.entries))
            ]
        return row

    def _write_limits(self, book: Workbook, alerts: Alerts) -> None:
        sheet = book.create_sheet(ALERTS_SHEET)
        sheet.sheet_state, sheet.protection.sheet = "hidden", True
        for name, value, limit, excess in alerts.rows(partial(self._address, ALERTS_SHEET)):
            sheet.append([self.cells.make(sheet, name), value, limit, excess])
        sheet.close()

    def write(self, path: Path) -> None:
        book = Workbook(write_only=True)
        # Column widths count digits of the default font, which openpyxl offers no public way to set.
        book._fonts = IndexedList([Font(name="Arial", size=9)])
        book._named_styles["Normal"].font = book._fonts[0]
        book.properties.creator, book.properties.title = "sheetgen", self.stationery.name
        for form in sorted(self.forms, key=lambda each: each.printing != "epoch"):
            sheet = book.create_sheet(form.id)
            self._set_up(sheet, form)
            for number, line in enumerate(self._lines(form), 1):
                sheet.row_dimensions[number].height = round(line.height_mm * POINTS_PER_MM, 1)
                sheet.append(self._row(sheet, form, line, number))
                del sheet.row_dimensions[number]  # it has been written, and a long sheet would hoard them
                if line.ends_page:
                    sheet.row_breaks.append(Break(number))
            sheet.close()
        if self.alerts:
            self._write_limits(book, self.alerts)
        book.save(path)


def write_workbook(
    path: Path, pack: Pack, stationery: Stationery, live: bool, values: Mapping[str, float] | None = None
) -> None:
    _Writer(pack, stationery, live, values or {}).write(path)
