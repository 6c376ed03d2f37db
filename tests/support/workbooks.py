"""Typing into a workbook as a user would, and recalculating it in LibreOffice."""

import re
import subprocess
import zipfile

from openpyxl import load_workbook

from sheetgen.render.workbook import write_workbook
from sheetgen.workflows.outputs import stationery_of
from tests.support.cases import program


def workbook(pack, path, live):
    write_workbook(path, pack, stationery_of(pack), live)
    return path


def blank_cells(book, pack):
    """Each blank's cell, which stands to the right of its label."""
    labels = [
        cell for sheet in book for row in sheet.iter_rows() for cell in row if cell.value in pack.blanks
    ]
    cells = {cell.value: cell.offset(0, 1) for cell in labels}
    assert len(cells) == len(labels)
    return cells


def readings_among(pack, inputs):
    blanks = pack.blanks
    return {
        label: value
        for label, value in inputs.items()
        if blanks[label].op == "input" and not blanks[label].advice
    }


def type_into(source, target, pack, values):
    book = load_workbook(source)
    cells = blank_cells(book, pack)
    for label, value in values.items():
        blank = pack.blanks[label]
        assert not cells[label].protection.locked
        if isinstance(value, str):
            cells[label].value = value
        else:
            cells[label].value = blank.written(value) if blank.unit == "dms" else blank.rounded(value)
    book.save(target)
    return target


def paste_column(source, target, numbers):
    """Into the first cell for a reading and those below it. The rest of the file stays as it was written."""
    sheet = load_workbook(source, read_only=True)["Readings"]
    first = next(cell for (cell,) in sheet.iter_rows(min_col=4, max_col=4) if _is_unlocked(cell))
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(target, "w") as new:
        for name in old.namelist():
            content = old.read(name)
            if name == "xl/worksheets/sheet2.xml":
                for row, number in enumerate(numbers, first.row):
                    empty = rf'(<c r="D{row}" s="\d+")/>'.encode()
                    content, found = re.subn(empty, rf"\1><v>{number}</v></c>".encode(), content)
                    assert found == 1
            new.writestr(name, content)
    return target


def _is_unlocked(cell):
    return hasattr(cell, "protection") and not cell.protection.locked


def has_error_cell(path):
    with zipfile.ZipFile(path) as archive:
        return any(b' t="e"' in archive.read(name) for name in archive.namelist() if "worksheets/" in name)


def results_in_front(path):
    """By point: its shifts, and whether they are red, which a hidden cell to the right decides."""
    results = {}
    for point, *cells in load_workbook(path, data_only=True, read_only=True)["Start"].values:
        if any(str(cell).startswith("(Z.") for cell in cells[:6]):
            numbers = [cell for cell in cells if isinstance(cell, int | float)]
            axes = sum(str(cell).startswith("(Z.") for cell in cells)
            results[point] = (numbers[:-axes], any(numbers[-axes:]))
    return results


def through_libreoffice(paths, folder, ending="xlsx"):
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = [
        program("soffice", "libreoffice"),
        profile,
        "--headless",
        "--convert-to",
        ending,
        "--outdir",
        folder,
        *paths,
    ]
    subprocess.run(command, check=True, capture_output=True, timeout=300)
    return [folder / f"{path.stem}.{ending}" for path in paths]


def lines_of(path, tab="Start"):
    sheet = load_workbook(path, data_only=True, read_only=True)[tab]
    return [text for (text,) in sheet.iter_rows(max_col=1, values_only=True) if isinstance(text, str)]


def alarms_in(path, tab="Start"):
    return [text for text in lines_of(path, tab) if text.startswith("▲")]
