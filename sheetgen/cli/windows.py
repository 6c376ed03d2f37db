"""What Windows leaves to the program: wildcards, and output in a code page that lacks our symbols."""

import codecs
import glob
import io
import sys
import unicodedata
from collections.abc import Iterable

_PLAIN_SPELLINGS = {
    **dict.fromkeys("−–—‐‑", "-"),
    **dict.fromkeys("′‘’", "'"),
    **dict.fromkeys("″“”„", '"'),
    **dict.fromkeys("·•", "*"),
    "→": "->",
    "←": "<-",
    "±": "+/-",
    "≤": "<=",
    "≥": ">=",
    "≈": "~",
    "√": "sqrt ",
    "°": "deg",
    "Σ": "sum",
    "Δ": "D",
    "δ": "d",
    "μ": "mu",
    "ω": "omega",
    "θ": "theta",
    "ε": "epsilon",
    "β": "beta",
    "α": "alpha",
    "σ": "sigma",
    "χ": "chi",
    "²": "^2",
    "ł": "l",
    "Ł": "L",
}


def _plainly(character: str) -> str:
    """In ASCII. What has no plain spelling is escaped, so that two names never come out alike as ??."""
    parts = unicodedata.normalize("NFKD", character)
    unaccented = "".join(part for part in parts if not unicodedata.combining(part))
    plain = _PLAIN_SPELLINGS.get(character, unaccented)
    return plain if plain.isascii() else character.encode("ascii", "backslashreplace").decode()


def _spell_plainly(fault: UnicodeError) -> tuple[str, int]:
    if not isinstance(fault, UnicodeEncodeError):
        raise fault
    return "".join(map(_plainly, fault.object[fault.start : fault.end])), fault.end


def suit_output_to_its_code_page() -> None:
    """Output that is redirected on Windows has the system's code page, and its reader expects that one."""
    codecs.register_error("sheetgen-plain", _spell_plainly)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="sheetgen-plain")


def with_wildcards_expanded(arguments: Iterable[str]) -> list[str]:
    """As a Unix shell would, in order of name.

    Click's own expansion keeps the order of the disk, and `history` takes the order for that of time.
    Only * and ? are wild, since no Windows file has them in its name, whereas it may have brackets.
    """
    expanded = []
    for argument in arguments:
        is_wild = "*" in argument or "?" in argument
        matches = glob.glob(argument.replace("[", "[[]")) if is_wild else []
        expanded += sorted(matches) or [argument]
    return expanded
