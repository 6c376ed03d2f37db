"""Finds decimal commas in a comma-separated file, which cut a number in two: `0,9` is 0, then 9."""

import re
from collections.abc import Collection
from itertools import pairwise

from sheetgen.errors import Place, escaped
from sheetgen.files.unused_columns import REMARK_HEADINGS
from sheetgen.notices import Notice, place_phrase
from sheetgen.storage import values
from sheetgen.storage.table import Column, Table, bare_heading

_WHOLE = re.compile(r"[-+−–]?[0-9]+")
_DIGITS = re.compile("[0-9]+")
# Fractions differ from row to row, where sigmas, set numbers and the like take a few values.
FEWEST_DIFFERENT_FRACTIONS = 4


def find_split_numbers(table: Table, numeric: Collection[str]) -> None:
    """Refuse where a number's fraction has plainly landed in the next column, and warn where it may have."""
    if table.delimiter != ",":
        return
    for column, following in pairwise(table.all_columns):
        if column.name in numeric and (following.name in numeric or not following.name):
            _examine(table, column, following)


def _examine(table: Table, column: Column, following: Column) -> None:
    rows = [row for row in zip(table.lines, column.cells, following.cells, strict=True) if row[1]]
    split = [row for row in rows if _WHOLE.fullmatch(row[1]) and _DIGITS.fullmatch(row[2])]
    overlong = [row for row in split if row[0] in table.overlong_lines]
    if len(table.overlong_lines) >= len(rows):
        overlong = []  # every row ends in a comma
    after_fractions = [after for _, cell, after in rows if not _WHOLE.fullmatch(cell)]
    if not split or (not overlong and any(map(values.is_plain_number, after_fractions))):
        return  # the next column has numbers of its own
    fractions = {after for _, _, after in split}
    # Nobody writes a whole number as -0 or 05.
    telling = overlong or [row for row in split if re.fullmatch("[-−–]0", row[1]) or re.match("0.", row[2])]
    line, whole, fraction = (telling or split)[0]
    place = Place(table.file, line)
    cause = Notice(
        "phrase.split_number",
        whole=whole,
        fraction=fraction,
        name=column.name or "",
        following=following.phrase,
    )
    remedy = Notice("phrase.avoid_split_numbers")
    is_remark = bare_heading(following.heading) in {"", *REMARK_HEADINGS}
    is_habit = len(split) > len(rows) / 2 and len(fractions) > 1
    if is_remark and (telling or is_habit or after_fractions):
        table.problems.add(place, cause, remedy)
    elif is_remark or telling or after_fractions or _are_varied(column, following, fractions):
        table.warnings.append(
            Notice(
                "warning.split_number",
                place=place_phrase(escaped(table.file), line),
                cause=cause,
                remedy=remedy,
            )
        )


def _are_varied(column: Column, following: Column, fractions: set[str]) -> bool:
    if column.name in ("value", "difference") or not following.name:
        return len(fractions) >= FEWEST_DIFFERENT_FRACTIONS or column.name == "value"
    return False  # coordinates, lengths and counts are often whole, side by side
