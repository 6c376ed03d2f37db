"""pack.json: the network, every rule and every page as printed. It is data, and is never executed.

Each section stands on a line of its own, so that a command parses only the sections it needs.
"""

import hashlib
import json
import os
import re
from collections.abc import Iterable
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sheetgen import limits
from sheetgen.errors import Place, refusal
from sheetgen.files.text import read_bytes
from sheetgen.forms.rules import Blank

if TYPE_CHECKING:
    from sheetgen.forms.layout import Form

FORMATS = (1, 2)
# Format 2 is format 1 with any of these in its network. They are stored only where they are not the default.
FORMAT_2_SETTINGS = frozenset({"packed_angles", "bubble_grows", "circle_grows"})
PACK_FILE = "pack.json"
SECTIONS = ("name", "options", "network", "working", "references", "inputs", "styles", "blanks", "forms")
_HEAD = re.compile(rb'\{"format":[12],"hash":"(\w+)",\n')
# A blank is stored as its label, name and terms, and the index of a style that holds its other fields.
_OWN_FIELDS = 3


class Pack:
    """What `prepare` wrote. `hash` is the number printed on every page."""

    def __init__(self, body: bytes) -> None:
        # It starts with a letter that no spreadsheet takes for part of a number.
        self.hash = "p" + hashlib.sha256(body).hexdigest()[:7]
        self._lines = dict(zip(SECTIONS, body.split(b"\n"), strict=False))

    def _section(self, name: str) -> Any:
        return json.loads(self._lines[name][len(name) + 3 : -1])

    def to_bytes(self) -> bytes:
        """In the oldest format that can hold it, so that older releases read what they can."""
        number = 2 if FORMAT_2_SETTINGS & self.network.keys() else 1
        return b"\n".join([f'{{"format":{number},"hash":"{self.hash}",'.encode(), *self._lines.values(), b""])

    @cached_property
    def name(self) -> str:
        return self._section("name")

    @cached_property
    def options(self) -> dict[str, Any]:
        return self._section("options")

    @cached_property
    def network(self) -> dict[str, Any]:
        return self._section("network")

    @cached_property
    def working(self) -> list[str]:
        """The points held in stage I."""
        return self._section("working")

    @cached_property
    def references(self) -> list[list[str]]:
        """The points held by each numbered sheet of stages II and III."""
        return self._section("references")

    @cached_property
    def inputs(self) -> dict[str, list[Any]]:
        """What an epoch supplies, by label."""
        return self._section("inputs")

    @cached_property
    def blanks(self) -> dict[str, Blank]:
        """In working order."""
        styles = [Blank("", "", (), **style)[_OWN_FIELDS:] for style in self._section("styles")]
        make = tuple.__new__
        return {
            label: make(Blank, (label, name, terms) + styles[style])
            for label, name, terms, style in self._section("blanks")
        }

    @cached_property
    def forms(self) -> list["Form"]:
        return self._section("forms")

    def forms_of(self, code: str) -> list["Form"]:
        """Parses only these. Quotation marks in users' text are escaped, so it cannot pass for a form."""
        line = self._lines["forms"]
        starts = [found.start() for found in re.finditer(rb'\{"id":"', line)]
        texts = (line[start : end - 1] for start, end in pairwise([*starts, len(line) - 1]))
        return [json.loads(text) for text in texts if f'"code":"{code}"'.encode() in text[:60]]


def _from_sections(sections: dict[str, Any]) -> Pack:
    lines = (
        f'"{name}":{json.dumps(sections[name], ensure_ascii=False, separators=(",", ":"), allow_nan=False)}'
        for name in SECTIONS
    )
    return Pack((",\n".join(lines) + "}\n").encode())


def make_pack(blanks: Iterable[Blank], **sections: Any) -> Pack:
    styles: dict[tuple, int] = {}
    rows = [[*blank[:_OWN_FIELDS], styles.setdefault(blank[_OWN_FIELDS:], len(styles))] for blank in blanks]
    named = [dict(zip(Blank._fields[_OWN_FIELDS:], style, strict=True)) for style in styles]
    return _from_sections(sections | {"styles": named, "blanks": rows})


def pack_file(path: Path) -> Path:
    return path / PACK_FILE if path.is_dir() else path


def stated_hash(path: Path) -> str:
    """Without reading the rest. Empty if the file is not a pack as we write it."""
    with path.open("rb") as file:
        head = _HEAD.match(file.read(64))
    return head[1].decode() if head else ""


def read_pack(path: str | os.PathLike[str]) -> Pack:
    """Read a pack's folder or its pack.json, and make sure that nobody has altered it."""
    file = pack_file(Path(path))
    place, remedy = Place(str(file)), "Restore it from a copy, or run 'sheetgen prepare' again"
    if not file.exists():
        raise refusal(place, "there is no pack here", "Name the folder that 'sheetgen prepare -o' wrote")
    raw = read_bytes(file, limits.PACK_BYTES)
    if (head := _HEAD.match(raw)) and (pack := Pack(raw[head.end() :])).hash == head[1].decode():
        return pack
    # A file that an editor has only re-indented, or given other line ends, is still the same pack.
    try:
        sections = json.loads(raw)
        if sections["format"] not in FORMATS:
            raise refusal(
                place, f"its format is {str(sections['format'])[:20]}, not 1 or 2", "Upgrade sheetgen"
            )
        pack, stated = _from_sections(sections), sections["hash"]
    except (ValueError, KeyError, TypeError, RecursionError) as fault:
        raise refusal(
            Place(str(file), getattr(fault, "lineno", 0)), "this is not a whole pack", remedy
        ) from None
    if pack.hash != stated:
        raise refusal(
            place, "it has been altered since it was prepared, so it may not match the printed sheets", remedy
        )
    return pack
