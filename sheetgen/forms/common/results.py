"""What one stage hands to the next: the blanks in which its numbers stand."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from sheetgen.worksheet.terms import Label

Differences = Mapping[int, Label]  # dl, by row
Shifts = Mapping[int, Label]  # by column


@dataclass(frozen=True)
class Unknowns:
    """By column. `constant_errors` are standard deviations of what rounded constants may cost each."""

    labels: Mapping[int, Label] = field(default_factory=dict)
    constant_errors: Mapping[int, float] = field(default_factory=dict)

    def __or__(self, other: "Unknowns") -> "Unknowns":
        return Unknowns({**self.labels, **other.labels}, {**self.constant_errors, **other.constant_errors})


@dataclass(frozen=True)
class Residuals:
    labels: Mapping[int, str]  # v, by row
    squares: list[str]  # the parts of [pvv]


def copy_among(copies: Mapping[str, str], label: Label) -> Label:
    """The copy that `copy_table` made. A value that is always zero has none."""
    return copies[label] if label else None
