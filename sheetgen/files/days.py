"""The days to take from a job that spans several surveys."""

from datetime import date
from typing import NamedTuple

from sheetgen.errors import BadValue


class Days(NamedTuple):
    """Both ends are included."""

    first: date
    last: date

    def include(self, day: date) -> bool:
        return self.first <= day <= self.last

    def __str__(self) -> str:
        if self.first == self.last:
            return str(self.first)
        return "..".join("" if day in (date.min, date.max) else str(day) for day in self)


def parse_days(text: str) -> Days:
    """From `2024-05-13` or `2024-05-13..2024-05-15`. Either end of a range may be left open."""
    first, dots, last = (part.strip() for part in text.partition(".."))
    try:
        if not dots or not (first or last):
            return Days(date.fromisoformat(first), date.fromisoformat(first))
        days = Days(
            date.fromisoformat(first) if first else date.min, date.fromisoformat(last) if last else date.max
        )
    except ValueError:
        raise BadValue(
            f"'{text[:40]}' is not a day or a range of days", "Write 2024-05-13, or 2024-05-13..2024-05-15"
        ) from None
    if days.first > days.last:
        raise BadValue(f"the days {days} end before they begin", "Put the earlier day first")
    return days
