"""Text with spaces for a table. Spaces show neither an empty cell nor the spaces within one, so a row is
accepted only if its reading is plain."""

import re
from typing import NamedTuple

from sheetgen.errors import BadValue

_WORD = re.compile(r'"[^"]*"|\S+')
_HEADING = re.compile(r'"[^"]*"|\S+(?: [\[(][^\])]*[\])])?')
_SPACED_ANGLE = re.compile(r"[-+−]?\d{1,3}[°g]? \d\d?['′c]? \d\d?(?:[.,]\d+)?(?:\"|″|''|cc)?")


class Word(NamedTuple):
    text: str
    start: int
    end: int


def _words(pattern: re.Pattern[str], line: str) -> list[Word]:
    return [
        Word(match[0][1:-1] if match[0][0] == '"' else match[0], *match.span())
        for match in pattern.finditer(line)
    ]


def headings(line: str) -> list[Word]:
    """A unit in brackets belongs to the heading before it."""
    return _words(_HEADING, re.sub(r"^\s*# ", lambda mark: " " * len(mark[0]), line))


def _with_angle_joined(words: list[Word], names: list[str | None], often_empty: str) -> list[Word]:
    """`57 32 28.4` in the value column is one cell."""
    if "value" not in names:
        return words
    column = names.index("value")
    starts = [column] if len(words) >= len(names) + 2 - (often_empty in names[column:]) else []
    if not starts and often_empty in names[:column] and len(words) == len(names) + 1:
        starts = [column - 1]
    for start in starts:
        text = " ".join(word.text for word in words[start : start + 3])
        if _SPACED_ANGLE.fullmatch(text):
            return [*words[:start], Word(text, words[start].start, words[start + 2].end), *words[start + 3 :]]
    return words


def cells(line: str, header: list[Word], names: list[str | None], often_empty: str) -> list[str]:
    """`names` holds what each heading means, or None. A row one word short lacks the column `often_empty`."""
    words = _with_angle_joined(_words(_WORD, line), names, often_empty)
    texts = [word.text for word in words]
    under = [
        [at for at, each in enumerate(header) if each.start == word.start or each.end == word.end]
        for word in words
    ]
    if all(len(columns) == 1 for columns in under) and len({columns[0] for columns in under}) == len(words):
        by_column = {columns[0]: text for columns, text in zip(under, texts, strict=True)}
        return [by_column.get(at, "") for at in range(len(header))]
    if len(texts) == len(header) or (len(texts) > len(header) and names[-1] is None):
        return texts
    if len(texts) < len(header) == len(line.split(" ")) and '"' not in line:
        return line.split(" ")
    if len(texts) == len(header) - 1 and often_empty in names:
        at = names.index(often_empty)
        return [*texts[:at], "", *texts[at:]]
    if len(texts) < len(header) and not any(names[len(texts) :]):
        return texts
    raise BadValue(
        f"the row has {len(texts)} words and the header {len(header)}, so its columns cannot be told apart",
        "Line the columns up under their headings, write - in empty cells, or part the fields by semicolons",
    )
