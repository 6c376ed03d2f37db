"""A checksum inside an output, by which it is known later as ours and unchanged.

It stands where each format has room for a comment. An edit, and any saving by another program,
either drops it or makes it wrong.
"""

import hashlib
import re
import zipfile
from pathlib import Path

_LEAD = b"sheetgen-checksum:"
_DIGITS = 16  # enough against chance, and it is no defence against forgery
_UNFILLED = _LEAD + b"0" * _DIGITS
PLACEHOLDER = _UNFILLED.decode()
_CHECKSUM = re.compile(re.escape(_LEAD) + b"[0-9a-f]{%d}" % _DIGITS)
_COMMENT_LINES = re.compile(rb"(?m)^(?:(?:\xef\xbb\xbf)?#.*\n)+")


def _filled_in(content: bytes) -> bytes:
    before, _, after = content.rpartition(_UNFILLED)
    return before + _LEAD + hashlib.sha256(content).hexdigest()[:_DIGITS].encode() + after


def has_true_checksum(content: bytes) -> bool:
    start = content.rfind(_LEAD)
    found = _CHECKSUM.match(content, start) if start >= 0 else None
    return found is not None and content == _filled_in(content[:start] + _UNFILLED + content[found.end() :])


def csv_with_checksum(text: str) -> str:
    """It joins the table's comments, so that a program which skips those skips it too."""
    content = text.encode()
    comments = _COMMENT_LINES.search(content)
    if comments is None:
        return text
    line = b"# " + _UNFILLED + (b"\r\n" if comments[0].endswith(b"\r\n") else b"\n")
    return _filled_in(content[: comments.end()] + line + content[comments.end() :]).decode()


def text_with_checksum(text: str) -> str:
    """For a text that holds `PLACEHOLDER`, where its format has room."""
    return _filled_in(text.encode()).decode()


def add_checksum(path: Path) -> None:
    """To a PDF, a workbook or XML. Other files stay as they are, since a CSV may hold what a person typed."""
    ending = path.suffix.lower()
    if ending == ".xlsx":
        with zipfile.ZipFile(path, "a") as archive:
            archive.comment = _UNFILLED
        content = path.read_bytes()
    elif ending == ".pdf":
        # Here it shifts no object, and the file still ends as ISO 32000 demands.
        body, keyword, tail = path.read_bytes().rpartition(b"startxref")
        content = body + b"%" + _UNFILLED + b"\n" + keyword + tail
    elif ending in (".gkf", ".xml"):
        content = path.read_bytes() + b"<!-- " + _UNFILLED + b" -->\n"
    else:
        return
    path.write_bytes(_filled_in(content))
