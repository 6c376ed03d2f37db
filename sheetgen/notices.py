"""Warnings and notes: a code with fields, which any language's catalogue can word.

docs/languages.md describes how an entry of warnings.toml formats its fields.
"""

from collections.abc import Iterable, Sequence
from functools import lru_cache, partial
from string import Formatter
from typing import Self, TypeAlias

from sheetgen.language import Words, words_for

Field: TypeAlias = str | int | float | Sequence["Field"]
MOST_LISTED = 20
SIGHTS_REMEMBERED = 4096  # every epoch of a history names the same ones
UNCODED = "other"
_CONJUNCTIONS = {"or": "phrase.or", "and": "phrase.and"}


class Notice(str):
    """The catalogue's entry `key` with its fields. A field may be another notice, or a list.

    As a string it is the English text, which is what the terminal, JSON and callers in Python get.
    """

    key: str
    fields: dict[str, Field]

    def __new__(cls, key: str, /, **fields: Field) -> Self:
        notice = super().__new__(cls, _Wording(words_for("en")).entry(key, fields))
        notice.key = key
        notice.fields = fields
        return notice

    def __reduce__(self) -> tuple["partial[Notice]", tuple[str]]:
        return partial(Notice, **self.fields), (self.key,)

    @property
    def code(self) -> str:
        """What it is about, in every language and release. A phrase round a `notice` passes its code on."""
        if "notice" in self.fields:
            return code_of(self.fields["notice"])
        return self.key.partition(".")[2]


def located(where: str, notice: str) -> Notice:
    """The notice, led by the epoch or file that it is about."""
    return Notice("phrase.located", where=where, notice=notice)


def place_phrase(file: str, line: int = 0) -> str:
    return Notice("phrase.line", file=file, line=line) if line else file


def lines_phrase(lines: Sequence[int]) -> Notice:
    return Notice("phrase.lines", numbers=lines, count=len(lines))


@lru_cache(maxsize=SIGHTS_REMEMBERED)
def observation_phrase(kind: str, sight: str) -> Notice:
    return Notice("phrase.observation", kind=kind, sight=sight)


def unit_name(unit: str, words: Words) -> str:
    """Most units are symbols, and the same in every language."""
    return _Wording(words).format_field(unit, "@unit")


def code_of(notice: object) -> str:
    return notice.code if isinstance(notice, Notice) else UNCODED


def worded(notices: Iterable[str], words: Words) -> list[str]:
    """In the catalogue's language. Plain text, such as a caller's own note, stays as it is."""
    wording = _Wording(words)
    return [wording.format_field(notice, "") for notice in notices]


class _Wording(Formatter):
    def __init__(self, words: Words) -> None:
        self.words = words

    def entry(self, key: str, fields: dict[str, Field]) -> str:
        return self.vformat(self.words.template(key, fields), (), fields)

    def format_field(self, value: Field, format_spec: str) -> str:
        if isinstance(value, Notice):
            return self.entry(value.key, value.fields)
        if isinstance(value, int | float):
            return format(value, format_spec).replace(".", self.words.decimal_mark)
        if not isinstance(value, str):
            return self._listing(value, format_spec)
        if format_spec.startswith("@"):
            return self.words.entries.get(f"{format_spec[1:]}.{value}", value)
        return format(value, format_spec)

    def _listing(self, items: Sequence[Field], format_spec: str) -> str:
        if format_spec in _CONJUNCTIONS:
            return f" {self.words(_CONJUNCTIONS[format_spec])} ".join(
                self.format_field(item, "") for item in items
            )
        most = int(format_spec or MOST_LISTED)
        listed = ", ".join(self.format_field(item, "") for item in items[:most])
        if len(items) <= most:
            return listed
        return self.words("phrase.and_more", listed=listed, count=len(items) - most)
