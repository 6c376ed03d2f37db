"""The forms as a workbook: one with live formulas, or a blank one for re-entering hand results."""

from sheetgen.render.workbook.book import write_workbook
from sheetgen.render.workbook.report_cells import Cells, Look

__all__ = ["Cells", "Look", "write_workbook"]
