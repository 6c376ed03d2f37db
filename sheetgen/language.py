"""The words on the forms. A language is one file, templates/lang/<code>.toml."""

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
    return sorted(path.stem for path in (TEMPLATES / "lang").glob("*.toml"))


@cache
def words_for(code: str) -> Words:
    if code not in languages():
        raise refusal(NOWHERE, f"There is no language '{code}'", f"Choose one of {', '.join(languages())}")
    sections = tomllib.loads((TEMPLATES / "lang" / f"{code}.toml").read_text(encoding="utf-8"))
    return Words(
        code, {f"{name}.{key}": text for name, texts in sections.items() for key, text in texts.items()}
    )
