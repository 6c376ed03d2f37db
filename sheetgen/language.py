"""The words on the forms. A language is one folder of TOML files, templates/lang/<code>."""

import tomllib
from functools import cache

from sheetgen.errors import NOWHERE, refusal
from sheetgen.notation import MINUS, fixed
from sheetgen.resources import TEMPLATES


class Words:
    """A catalogue. `words("pair.title", e="1")` gives the entry with its fields filled in."""

    def __init__(self, code: str, entries: dict[str, str]) -> None:
        self.code, self.entries = code, entries
        self.decimal_mark = entries["format.decimal_mark"]

    def __call__(self, key: str, /, **fields: object) -> str:
        return self.entries[key].format(**fields)

    def typeset(self, number: str) -> str:
        """A plain number with this language's decimal mark and a true minus sign."""
        text = number.replace(".", self.decimal_mark)
        return MINUS + text[1:] if text.startswith("-") else text

    def number(self, value: float, decimals: int, signed: bool = False) -> str:
        return self.typeset(fixed(value, decimals, signed))


def languages() -> list[str]:
    return sorted(path.name for path in (TEMPLATES / "lang").iterdir() if path.is_dir())


@cache
def words_for(code: str) -> Words:
    if code not in languages():
        raise refusal(NOWHERE, f"There is no language '{code}'", f"Choose one of {', '.join(languages())}")
    entries: dict[str, str] = {}
    for path in sorted((TEMPLATES / "lang" / code).glob("*.toml")):
        for section, texts in tomllib.loads(path.read_text(encoding="utf-8")).items():
            entries |= {f"{section}.{key}": text for key, text in texts.items()}
    return Words(code, entries)
