"""The words on forms and in reports. A language is one folder of TOML files, templates/lang/<code>."""

import gettext
import tomllib
from collections.abc import Mapping
from functools import cache

from sheetgen.errors import NOWHERE, refusal
from sheetgen.notation import MINUS, fixed
from sheetgen.resources import TEMPLATES


class Words:
    """A catalogue. `words("pair.title", e="1")` gives the entry with its fields filled in.

    An entry that changes with its field `count` is a list of the language's plural forms. `entries` holds
    the last of them, and `plurals` all.
    """

    def __init__(self, code: str, catalogue: Mapping[str, str | list[str]]) -> None:
        self.code = code
        self.entries = {key: text if isinstance(text, str) else text[-1] for key, text in catalogue.items()}
        self.plurals = {key: forms for key, forms in catalogue.items() if isinstance(forms, list)}
        self.decimal_mark = self.entries["format.decimal_mark"]
        self.plural_form = gettext.c2py(self.entries["plural.rule"])

    def __call__(self, key: str, /, **fields: object) -> str:
        return self.template(key, fields).format(**fields)

    def template(self, key: str, fields: Mapping[str, object]) -> str:
        """The entry, in the plural form that its fields ask for."""
        count = fields.get("count")
        if key in self.plurals and isinstance(count, int):
            return self.plurals[key][self.plural_form(count)]
        section, _, name = key.partition(".")
        if section == "kind":
            return self.entries.get(key, name)  # a kind that the catalogue lacks goes by its own name
        return self.entries[key]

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
    entries: dict[str, str | list[str]] = {}
    for path in sorted((TEMPLATES / "lang" / code).glob("*.toml")):
        for section, texts in tomllib.loads(path.read_text(encoding="utf-8")).items():
            entries |= {f"{section}.{key}": text for key, text in texts.items()}
    return Words(code, entries)
