"""The hand work of one epoch, counted from the forms' own rules."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from sheetgen.worksheet.blank import Blank
from sheetgen.worksheet.operations import additions, multiplications
from sheetgen.worksheet.pages import Form
from sheetgen.worksheet.sources import ChosenSheet, Source

# Assumed, not timed: keying two numbers, finding and keying one, and writing one down.
SECONDS_PER_MULTIPLICATION = 8.0
SECONDS_PER_ADDITION = 4.0
SECONDS_PER_BLANK = 6.0


class Effort(NamedTuple):
    multiplications: int
    additions: int
    blanks: int
    copies: int

    @property
    def hours(self) -> float:
        seconds = (
            self.multiplications * SECONDS_PER_MULTIPLICATION
            + self.additions * SECONDS_PER_ADDITION
            + self.blanks * SECONDS_PER_BLANK
        )
        return seconds / 3600


def effort(form: Form, blanks: Mapping[str, Blank]) -> Effort:
    own = [blanks[label] for label in form.labels()]
    return Effort(
        multiplications=sum(map(multiplications, own)),
        additions=sum(map(additions, own)),
        blanks=len(own),
        copies=sum(blank.is_copy for blank in own),
    )


class EpochWork(NamedTuple):
    multiplications: int
    blanks: int
    copies: int
    pages: int
    hours: float  # from first reading to result, each round lasting as long as its busiest calculator


def epoch_work(forms: Sequence[Form], blanks: Mapping[str, Blank], inputs: Mapping[str, Source]) -> EpochWork:
    """Every sheet printed each epoch, controls included. Those have room for two fixed points that moved.

    Where the result comes from a pair's sheet, the most laborious of those is counted too.
    """
    routine = [(form, effort(form, blanks)) for form in forms if form.printing == "epoch"]
    pages = len({(form.booklet, page.number) for form, _ in routine for page in form.pages})
    if ChosenSheet() in inputs.values():
        references = [(form, effort(form, blanks)) for form in forms if form.is_reference]
        routine.append(max(references, key=lambda each: each[1]))
    hours: dict[int, dict[int, float]] = {}
    for form, own in routine:
        hours.setdefault(form.round, defaultdict(float))[form.calculator] += own.hours
    return EpochWork(
        multiplications=sum(own.multiplications for _, own in routine),
        blanks=sum(own.blanks for _, own in routine),
        copies=sum(own.copies for _, own in routine),
        pages=pages,
        hours=sum(max(of_round.values()) for of_round in hours.values()),
    )
