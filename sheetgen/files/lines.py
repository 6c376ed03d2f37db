"""The lines of an instrument's text file."""

from sheetgen import limits
from sheetgen.errors import Place, refusal
from sheetgen.notices import Notice
from sheetgen.storage.text import decode


def lines_of(content: bytes, file: str, notes: list[Notice] | None = None) -> list[str]:
    """A guessed code page goes into `notes`."""
    text = decode(content, Place(file), notes=notes)
    if text.count("\n") > limits.TABLE_ROWS:
        raise refusal(Place(file), f"it has more than the limit of {limits.TABLE_ROWS} lines", "Split it")
    return text.split("\n")
