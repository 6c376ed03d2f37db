"""Worksheets for computing the displacements of dams and other structures by hand, after Wojciech Janusz.

The names in `__all__` are the public interface; docs/python.md shows their use. Everything else may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from sheetgen.errors import InputError

if TYPE_CHECKING:
    from sheetgen.adjustment.history import Conditions, history
    from sheetgen.adjustment.solve import solve
    from sheetgen.analysis import analyse
    from sheetgen.files.load import read_epoch, read_network
    from sheetgen.pack.checking import check
    from sheetgen.pack.format import read_pack
    from sheetgen.pack.key import write_key
    from sheetgen.pack.prepare import prepare
    from sheetgen.reports.epoch import write_report
    from sheetgen.reports.history import write_history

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

# Imported on first use, so that checking a CSV loads neither numpy nor WeasyPrint.
_HOMES = {
    "Conditions": "adjustment.history",
    "analyse": "analysis",
    "check": "pack.checking",
    "history": "adjustment.history",
    "prepare": "pack.prepare",
    "read_epoch": "files.load",
    "read_network": "files.load",
    "read_pack": "pack.format",
    "solve": "adjustment.solve",
    "write_history": "reports.history",
    "write_key": "pack.key",
    "write_report": "reports.epoch",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'sheetgen' has no attribute '{name}'")
    return getattr(import_module(f"sheetgen.{_HOMES[name]}"), name)
