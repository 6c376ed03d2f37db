"""What reports share: pages set like the forms', and tables written as .xlsx or .csv."""

import csv
import io
import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from sheetgen.errors import Place, refusal
from sheetgen.language import words_for
from sheetgen.render.page import Stationery
from sheetgen.storage.checksum import csv_with_checksum
from sheetgen.storage.table import as_text_cell
from sheetgen.storage.text import replacing, write_text
from sheetgen.worksheet.flow import Flow, lay_out
from sheetgen.worksheet.measures import PAPERS
from sheetgen.worksheet.pages import Form
from sheetgen.worksheet.prose import plain

Rows = Sequence[Sequence[object]]


class Report(Flow):
    """Its sentences quote ids and file names, so they are never read as markup."""

    def prose(self, text: str, bold: bool = False) -> None:
        super().prose(plain(text), bold)

    def caption(self, text: str) -> None:
        super().caption(plain(text))


def start(title: str, lang: str, paper: str) -> Report:
    if paper not in PAPERS:
        raise refusal(Place(), f"There is no paper '{paper}'", f"Choose one of {', '.join(PAPERS)}")
    form = Form(id="", code="", title=title, printing="", round=0, calculator=0)
    return Report(form, PAPERS[paper], {}, words_for(lang))


def save_pdf(path: Path, report: Report, stationery: Stationery, footer: str = "") -> None:
    from sheetgen.render.pdf import write_pdf

    report.form.footer = plain(footer)
    lay_out([report])
    with replacing(path) as scratch:
        write_pdf(scratch, stationery, [report.form])


def _csv_with_points(verdict: Sequence[str], rows: Rows) -> str:
    from sheetgen.files.export import csv_text

    # With no comma or quotation mark, a comment stays in one cell and cannot pass for a formula.
    lines = (re.sub(r"(?<=\d),(?=\d)", ".", line) for line in verdict)
    return "".join("# " + re.sub(r'[,;"] ?', " ", line) + "\n" for line in lines) + csv_text(rows)


def _csv_with_commas(verdict: Sequence[str], rows: Rows) -> str:
    """As spreadsheets read it where the decimal mark is a comma. The byte-order mark tells them of UTF-8."""

    def written(cell: object) -> object:
        if isinstance(cell, float):
            return str(cell).replace(".", ",")
        return as_text_cell(cell) if isinstance(cell, str) else cell

    stream = io.StringIO()
    writer = csv.writer(stream, delimiter=";")
    writer.writerows(["# " + re.sub(r'(?:[;"]|,(?!\d)) ?', " ", line)] for line in verdict)
    writer.writerows(map(written, row) for row in rows)
    return "\ufeff" + stream.getvalue()


def save_tables(path: Path, verdict: Sequence[str], tables: Mapping[str, Rows], decimal_comma: bool) -> None:
    """A workbook has the verdict and every table. A CSV has the verdict as comments, then the first table."""
    if path.suffix.lower() == ".csv":
        as_csv = _csv_with_commas if decimal_comma else _csv_with_points
        write_text(path, csv_with_checksum(as_csv(verdict, next(iter(tables.values())))))
        return
    from openpyxl import Workbook
    from openpyxl.utils import get_column_letter

    from sheetgen.render.workbook import Cells, Look

    book = Workbook(write_only=True)
    cells = Cells()
    for name, rows in {"verdict": [[line] for line in verdict], **tables}.items():
        sheet = book.create_sheet(name)
        for column, own in enumerate(zip(*rows, strict=True), 1):
            sheet.column_dimensions[get_column_letter(column)].width = min(
                max(10, *(len(str(each or "")) + 2 for each in own)), 150
            )
        for count, row in enumerate(rows):
            sheet.append([cells.make(sheet, value, Look(bold=not count)) for value in row])
    with replacing(path) as scratch:
        book.save(scratch)
