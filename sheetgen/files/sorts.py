"""What a file is, where it is not what was asked for."""

import re
from typing import NamedTuple

from sheetgen.storage.text import evident_encoding

# Enough for a long comment before the root of an XML file.
START_BYTES = 20_000
_BY_SIGNATURE = {
    b"%PDF-": "a PDF",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
}
_XML_ROOT = re.compile(r"\s*(?:(?:<\?[^>]*>|<!--(?:(?!-->).)*-->|<!DOCTYPE[^>]*>)\s*)*<([\w:.-]+)", re.DOTALL)
# An address, 27 characters of information, and a first value with its type.
_REC_500 = re.compile(r"^ {3}[ \d]{3}\d [^|\n]{27} (?:R[bfz]|L[rvz]|D |E |Hz) *-?\d+\.\d+ ", re.MULTILINE)
# Carlson and TDS raw data start with a job or a mode record, after any comments.
_RW5 = re.compile(r"\s*(?:--[^\n]*\n\s*)*(?:JB,NM|MO,AD)")
_AS_M5 = "Export it from the instrument in the format M5"


class Sort(NamedTuple):
    what: str
    remedy: str = ""


def start_of(content: bytes) -> str:
    """The ASCII letters at the start, whatever the encoding. They are enough to tell a format by."""
    text = content[:START_BYTES].decode(evident_encoding(content) or "ascii", "ignore")
    return text.encode("ascii", "ignore").decode().replace("\0", "").replace("\r", "\n")


def xml_root(start: str) -> str:
    root = _XML_ROOT.match(start)
    return root[1].rpartition(":")[2] if root else ""


def foreign_sort(content: bytes) -> Sort | None:
    """A format that can be told, and that no reader takes."""
    for signature, what in _BY_SIGNATURE.items():
        if content.startswith(signature):
            return Sort(what)
    start = start_of(content)
    if root := xml_root(start):
        return Sort("a web page" if root.lower() == "html" else f"an XML file of <{root[:40]}>")
    if older := re.match(r"\s*For (R4|R5)\|", start):
        return Sort(f"a Zeiss {older[1]} file, which is not read", _AS_M5)
    if _REC_500.search(start):
        return Sort("a Zeiss REC 500 file, which states no units and is not read", _AS_M5)
    if _RW5.match(start):
        return Sort("an RW5 file of raw data, which is not read")
    return None


def sort_other_than_settings(content: bytes) -> str:
    """What a file is that has no line of TOML, or else nothing."""
    start = start_of(content)
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return "a workbook or an archive"
    if re.search(r"[\x01-\x08\x0e-\x19]", start):
        return "a binary file"
    if re.match(r"\s*\{", start):
        return "a JSON file"
    lines = [line for line in start.split("\n") if line.strip() and not line.lstrip().startswith("#")]
    if not lines or any(re.match(r"""\s*(["']?[\w.-]+["']?\s*=|\[\w+\]?\s*$)""", line) for line in lines):
        return ""
    is_table = all(re.search(r"[,;\t]", line) for line in lines[:-1] or lines)
    return "a table or an epoch" if is_table else "text without any setting"
