"""pack.json: the network, every rule and every page as printed. It is data, and is never executed."""

import hashlib
import json
import os
from collections.abc import Collection, Mapping
from functools import cached_property
from pathlib import Path

from sheetgen import limits
from sheetgen.errors import Place, refusal
from sheetgen.json_type import Json
from sheetgen.language import Words, words_for
from sheetgen.storage.text import read_bytes
from sheetgen.worksheet import codec, page_codec
from sheetgen.worksheet.blank import Blank
from sheetgen.worksheet.operations import UnknownOperation
from sheetgen.worksheet.pages import Form
from sheetgen.worksheet.sources import Source

FORMATS = (1, 2)
# A pack is of format 2 if it has any of these sections, or its network any of these settings.
FORMAT_2_SECTIONS = ("subjects",)
FORMAT_2_SETTINGS = frozenset(
    {
        *("structure", "limits", "carried", "packed_angles", "bubble_grows", "circle_grows", "estimate"),
        *("unused", "sense_in_doubt"),
    }
)
PACK_FILE = "pack.json"
# In a workbook each blank is a label with its value to the right, and each sheet starts with this word.
WORKBOOK_MARK = "sheetgen"
SECTIONS = ("name", "options", "network", "working", "references", "inputs", "styles", "blanks", "forms")


def _compact(value: Json) -> str:
    """A pack is a tree, so the search for cycles, which is slow, is left out."""
    return json.dumps(value, ensure_ascii=False, separators=(",", ":"), allow_nan=False, check_circular=False)


class Pack:
    """What `prepare` wrote. `hash` is the number printed on every page.

    The rules and pages are decoded when they are first needed, as `solve` needs neither.
    Their stored form, which is as large, is then let go.
    """

    def __init__(self, sections: Mapping[str, Json]) -> None:
        self._sections = dict(sections)
        names = [*SECTIONS, *(name for name in FORMAT_2_SECTIONS if name in sections)]
        lines = (f'"{name}":{_compact(sections[name])}' for name in names)
        self._body = (",\n".join(lines) + "}\n").encode()
        # It starts with a letter that no spreadsheet takes for part of a number.
        self.hash = "p" + hashlib.sha256(self._body).hexdigest()[:7]
        self.name: str = sections["name"]
        self.options: dict[str, Json] = sections["options"]
        self.network: dict[str, Json] = sections["network"]
        self.working: list[str] = sections["working"]  # the points held in stage I
        self.references: list[list[str]] = sections["references"]  # those held by each numbered sheet

    def to_bytes(self) -> bytes:
        """In the oldest format that can hold it, so that older releases read what they can."""
        is_newer = FORMAT_2_SETTINGS & self.network.keys() or self._sections.keys() & set(FORMAT_2_SECTIONS)
        number = 2 if is_newer else 1
        return f'{{"format":{number},"hash":"{self.hash}",\n'.encode() + self._body

    @property
    def words(self) -> Words:
        return words_for(self.options["lang"])

    @cached_property
    def inputs(self) -> dict[str, Source]:
        """What an epoch supplies, by label."""
        return codec.inputs_from_json(self._sections["inputs"])

    @cached_property
    def blanks(self) -> dict[str, Blank]:
        """In working order."""
        blanks = codec.blanks_from_json(self._sections)
        del self._sections["blanks"]
        return blanks

    @cached_property
    def results(self) -> list[Blank]:
        return [blank for blank in self.blanks.values() if blank.role == "result"]

    @cached_property
    def forms(self) -> list[Form]:
        return [page_codec.form_from_json(stored) for stored in self._sections.pop("forms")]

    def forms_that_may_hold(self, labels: Collection[str]) -> list[Form]:
        """Those whose code starts one of the labels. Decoding only these is quicker than `forms`."""

        def is_wanted(code: str) -> bool:
            return any(label.startswith(code) for label in labels)

        if "forms" not in self._sections:
            return [form for form in self.forms if is_wanted(form.code)]
        return [
            page_codec.form_from_json(each) for each in self._sections["forms"] if is_wanted(each["code"])
        ]


def pack_file(path: Path) -> Path:
    return path / PACK_FILE if path.is_dir() else path


def stated_hash(path: Path) -> str:
    """Empty if the file is not a pack."""
    try:
        return str(json.loads(path.read_bytes())["hash"])
    except (ValueError, KeyError, TypeError, RecursionError):
        return ""


def read_pack(path: str | os.PathLike[str]) -> Pack:
    """Read a pack's folder or its pack.json, and make sure that nobody has altered it.

    A file that an editor has only re-indented, or given other line ends, is still the same pack.
    """
    file = pack_file(Path(path))
    place = Place(str(file))
    remedy = "Restore it from a copy, or run 'sheetgen prepare' again"
    if not file.exists():
        raise refusal(place, "there is no pack here", "Name the folder that 'sheetgen prepare -o' wrote")
    content = read_bytes(file, limits.PACK_BYTES)
    try:
        sections = json.loads(content)
        if sections["format"] not in FORMATS:
            cause = f"its format is {str(sections['format'])[:20]}, not 1 or 2"
            raise refusal(place, cause, "Upgrade sheetgen")
        pack = Pack(sections)
        is_unaltered = pack.hash == sections["hash"]
        if is_unaltered:
            codec.require_known_operations(sections["styles"])
    except UnknownOperation as fault:
        raise refusal(place, f"{fault} in this release", "Upgrade sheetgen") from None
    except (ValueError, KeyError, TypeError, RecursionError) as fault:
        line = getattr(fault, "lineno", 0)
        raise refusal(Place(str(file), line), "this is not a whole pack", remedy) from None
    if not is_unaltered:
        cause = "it has been altered since it was prepared, so it may not match the printed sheets"
        raise refusal(place, cause, remedy)
    return pack
