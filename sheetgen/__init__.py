"""Worksheets for computing the displacements of dams and other structures by hand, after Wojciech Janusz.

The names in `__all__` are the public interface; docs/python.md shows their use. Everything else may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from sheetgen.errors import InputError

if TYPE_CHECKING:
    from sheetgen.adjustment.history import history
    from sheetgen.adjustment.solve import solve
    from sheetgen.network.model import Conditions
    from sheetgen.reports.epoch import write_report
    from sheetgen.reports.history import write_history
    from sheetgen.workflows.analysis import analyse
    from sheetgen.workflows.checking import check
    from sheetgen.workflows.key import write_key
    from sheetgen.workflows.load import read_epoch, read_network
    from sheetgen.workflows.prepare import prepare
    from sheetgen.worksheet.pack import read_pack

__all__ = [
    "Conditions",
    "InputError",
    "analyse",
    "check",
    "history",
    "prepare",
    "read_epoch",
    "read_network",
    "read_pack",
    "solve",
    "write_history",
    "write_key",
    "write_report",
]

# Imported on first use, so that checking a CSV loads neither numpy nor ReportLab.
_HOMES = {
    "Conditions": "network.model",
    "analyse": "workflows.analysis",
    "check": "workflows.checking",
    "history": "adjustment.history",
    "prepare": "workflows.prepare",
    "read_epoch": "workflows.load",
    "read_network": "workflows.load",
    "read_pack": "worksheet.pack",
    "solve": "adjustment.solve",
    "write_history": "reports.history",
    "write_key": "workflows.key",
    "write_report": "reports.epoch",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'sheetgen' has no attribute '{name}'")
    return getattr(import_module(f"sheetgen.{_HOMES[name]}"), name)
