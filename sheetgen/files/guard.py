"""Refuses an output named like survey data, which other files refer to and so must keep its name."""

from contextlib import suppress
from pathlib import Path

from sheetgen.errors import InputError, Place, refusal
from sheetgen.evaluation.filled import FILLED
from sheetgen.files.conditions import CONDITIONS
from sheetgen.files.observations import OBSERVATIONS
from sheetgen.files.points import POINTS
from sheetgen.storage.table import Layout, read_table, vocabulary
from sheetgen.storage.text import read_bytes

EXPORT_MARK = "Written by sheetgen"
_REPORT = Layout(vocabulary({"point": "", "role": "", "verdict": ""}), ("point", "role", "verdict"))


def _has_table(path: Path, layout: Layout) -> bool:
    with suppress(InputError):
        return bool(read_table(path, layout).rows)
    return False


def require_no_data(path: Path, is_key: bool = False) -> None:
    """A key may take a filled file's name, which scripts rely on. That file is then kept under another."""
    if not path.is_file() or path.suffix.lower() == ".pdf":
        return
    if path.suffix.lower() in (".gkf", ".xml"):
        holds_data = EXPORT_MARK.encode() not in read_bytes(path)
    else:
        layouts = [OBSERVATIONS, POINTS, CONDITIONS]
        if not is_key or path.stem == "entered":
            layouts.append(FILLED)
        holds_data = not _has_table(path, _REPORT) and any(_has_table(path, each) for each in layouts)
    if holds_data:
        raise refusal(
            Place(str(path)), "it holds your own data, and it would be overwritten", "Choose another name"
        )
