"""A file's bytes, and its text in whichever encoding it was saved."""

import codecs
import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path, PurePath

from sheetgen import limits
from sheetgen.errors import Place, did_you_mean, refusal
from sheetgen.notices import Notice, place_phrase

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
DOCUMENT_ENDINGS = (".pdf", ".xlsx", ".csv")
MAP_ENDINGS = (".geojson", ".dxf")
REPORT_ENDINGS = (*DOCUMENT_ENDINGS, *MAP_ENDINGS)
HISTORY_ENDINGS = (*REPORT_ENDINGS, ".html")
CODE_PAGES = ("cp1250", "cp1252")
# The letters beyond ASCII of the languages that use each code page. A file is in one language.
_ALPHABETS = {
    "cp1250": ("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "áéíóöőúüű", "čćđšž", "ăâîşţ"),
    "cp1252": ("äöüß", "àâçéèêëîïôœùûü", "áéíñóúü", "àèéìòù", "áàâãçéêíóôõú", "åæøäöé"),
}


def read_bytes(path: Path, most: int = limits.FILE_BYTES) -> bytes:
    place = Place(str(path))
    try:
        if path.is_dir():
            raise refusal(place, "this is a folder, not a file", "Name the file itself")
        with path.open("rb") as file:
            too_large = os.fstat(file.fileno()).st_size > most
            content = b"" if too_large else file.read(most + 1)
    except FileNotFoundError:
        beside = [each.name for each in path.parent.iterdir()] if path.parent.is_dir() else []
        raise refusal(
            place, "there is no such file", did_you_mean(path.name, beside, "Check the path", 0.7)
        ) from None
    except (OSError, ValueError) as fault:
        raise refusal(place, f"it cannot be read ({fault})", "Check its name and permissions") from None
    if too_large or len(content) > most:
        raise refusal(
            place, f"it is larger than the limit of {most // 1_000_000} MB", "Check that it is the right file"
        )
    return content


def evident_encoding(content: bytes) -> str | None:
    """By the mark at its start, or by the zeros that UTF-16 has in every other byte."""
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    if encoding is None and content[:200].count(0) > len(content[:200]) // 4:
        return "utf-16-le" if content[1:200:2].count(0) > content[0:200:2].count(0) else "utf-16-be"
    return encoding


def decode(
    content: bytes, place: Place, declared: str | None = None, notes: list[Notice] | None = None
) -> str:
    """The text, with every kind of line ending turned into a line feed.

    A guessed code page goes into `notes`.
    """
    encoding = evident_encoding(content)
    try:
        text = content.decode(encoding or declared or "utf-8")
    except (UnicodeError, LookupError):
        if encoding or (declared and not declared.lower().startswith("utf")):
            raise refusal(
                place, f"it is not valid {encoding or declared}", "Save it again as UTF-8"
            ) from None
        page = _code_page(content, place)
        text = content.decode(page)
        if notes is not None:
            notes.append(Notice("note.code_page", place=place_phrase(*place), page=page[2:]))
    text = (
        text.lstrip("\ufeff")
        .rstrip("\x1a\x00")
        .replace("\r\r\n", "\n")
        .replace("\r\n", "\n")
        .replace("\r", "\n")
    )
    if control := re.search(r"[\x00-\x08\x0e-\x1f]", text):
        at = Place(place.file, text.count("\n", 0, control.start()) + 1)
        raise refusal(at, "this is not text", "Save it as CSV or as an .xlsx workbook")
    return text


def _code_page(content: bytes, place: Place) -> str:
    partly = content.decode("utf-8", "replace")
    if sum(not letter.isascii() for letter in partly[:100_000]) > 3 * partly[:100_000].count("\ufffd") > 0:
        at = Place(place.file, partly.count("\n", 0, partly.index("\ufffd")) + 1)
        raise refusal(at, "the file is UTF-8, but this line is not", "Type its letters again and save it")
    strangeness: dict[str, int] = {}
    for page in CODE_PAGES:
        with suppress(UnicodeDecodeError):
            unusual = {letter for letter in set(content.decode(page).lower()) if not letter.isascii()}
            strangeness[page] = min(len(unusual - set(alphabet)) for alphabet in _ALPHABETS[page])
    if not strangeness:
        raise refusal(
            place, "its encoding is not UTF-8, UTF-16, Windows-1250 or 1252", "Save it again as UTF-8"
        )
    likely = [page for page, score in strangeness.items() if score == min(strangeness.values())]
    if len({content.decode(page) for page in likely}) > 1:
        from charset_normalizer import from_bytes

        if best := from_bytes(content[:100_000], cp_isolation=likely).best():
            return best.encoding
    return likely[0]


def printable(text: str) -> str:
    """A title or a file's name, on one line and with nothing that a page could not show."""
    return "".join(filter(str.isprintable, " ".join(text.split())))


def bare_name(path: PurePath) -> str:
    """Without its ending, and without that of gzip after it."""
    return (path.with_suffix("") if path.suffix.lower() == ".gz" else path).stem


def require_ending(path: Path, endings: Sequence[str] = DOCUMENT_ENDINGS) -> str:
    if path.suffix.lower() not in endings:
        raise refusal(
            Place(str(path)), "it cannot be written in that format", f"End the name in {' or '.join(endings)}"
        )
    return path.suffix.lower()


@contextmanager
def replacing(path: Path, keep_previous: bool = True) -> Iterator[Path]:
    """A scratch path whose file takes `path`'s place only once it is whole.

    With `keep_previous`, a file already there is kept under another name, unless it is our unchanged output.
    """
    from sheetgen.storage.checksum import add_checksum
    from sheetgen.storage.placing import errors_named_after, put_in_place, scratch_folder

    if path.is_dir():
        raise refusal(Place(str(path)), "this is a folder", "Name a file to write")
    path.parent.mkdir(parents=True, exist_ok=True)
    with errors_named_after(path), scratch_folder(path.parent) as folder:
        scratch = folder / path.name
        yield scratch
        add_checksum(scratch)
        put_in_place(scratch, path, keep_previous)


def write_text(path: Path, text: str, keep_previous: bool = True) -> None:
    with replacing(path, keep_previous) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="")
