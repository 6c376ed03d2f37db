"""The hand work of one epoch, counted from the forms' own rules."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from sheetgen.worksheet.blank import Blank
from sheetgen.worksheet.operations import multiplications
from sheetgen.worksheet.pages import Form

SECONDS_PER_MULTIPLICATION = 8.0
SECONDS_PER_BLANK = 6.0


class Effort(NamedTuple):
    multiplications: int
    blanks: int

    @property
    def hours(self) -> float:
        return (self.multiplications * SECONDS_PER_MULTIPLICATION + self.blanks * SECONDS_PER_BLANK) / 3600


def effort(form: Form, blanks: Mapping[str, Blank]) -> Effort:
    own = [blanks[label] for label in form.labels()]
    return Effort(sum(map(multiplications, own)), len(own))


class EpochWork(NamedTuple):
    multiplications: int
    blanks: int
    pages: int
    hours: float  # from first reading to result, each round lasting as long as its busiest calculator


def epoch_work(forms: Sequence[Form], blanks: Mapping[str, Blank]) -> EpochWork:
    """Every sheet printed each epoch, controls included, and the whole of the most laborious pair's sheet."""
    routine = [(form, effort(form, blanks)) for form in forms if form.printing == "epoch"]
    pages = sum(len(form.pages) for form, _ in routine)
    references = [(form, effort(form, blanks)) for form in forms if form.is_reference]
    routine += sorted(references, key=lambda each: each[1])[-1:]
    hours: dict[int, dict[int, float]] = {}
    for form, own in routine:
        hours.setdefault(form.round, defaultdict(float))[form.calculator] += own.hours
    return EpochWork(
        sum(own.multiplications for _, own in routine),
        sum(own.blanks for _, own in routine),
        pages,
        sum(max(of_round.values()) for of_round in hours.values()),
    )
