"""Cells for the plain tables of a report."""

from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from openpyxl.cell.cell import Cell
    from openpyxl.worksheet.worksheet import Worksheet


class Look(NamedTuple):
    bold: bool = False


class Cells:
    def __init__(self) -> None:
        from openpyxl.styles import Font

        self._fonts = {bold: Font(name="Arial", size=9, bold=bold) for bold in (False, True)}

    def make(self, sheet: "Worksheet", value: object, look: Look) -> "Cell":
        from openpyxl.cell import WriteOnlyCell

        cell = WriteOnlyCell(sheet, value if value != "" else None)
        if isinstance(value, str) and value:
            cell.data_type = "s"  # users' text stays text, even if it starts with =
        cell.font = self._fonts[look.bold]
        return cell
