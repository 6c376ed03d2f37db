"""The one error that users see: what is wrong, where, and what to do about it."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple, Protocol

MOST_PROBLEMS_SHOWN = 60
MOST_REMARKS_SHOWN = 20


class Place(NamedTuple):
    """A file, and a line in it where one is known."""

    file: str = ""
    line: int = 0

    def __str__(self) -> str:
        return f"{self.file}, line {self.line}" if self.line else self.file


NOWHERE = Place()


class InputError(Exception):
    """The input is unusable. `problems` holds one message for each fault: place, cause, remedy.

    `warnings` and `notes` hold what had been remarked on until then, which often explains the fault.
    """

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems
        self.warnings: tuple[str, ...] = ()
        self.notes: tuple[str, ...] = ()

    def __str__(self) -> str:
        remarks = [f"WARNING: {each}" for each in self.warnings] + [f"Note: {each}" for each in self.notes]
        lines = _first(list(self.problems), MOST_PROBLEMS_SHOWN) + _first(remarks, MOST_REMARKS_SHOWN)
        return "\n".join(lines)


def _first(lines: list[str], most: int) -> list[str]:
    return lines if len(lines) <= most else [*lines[:most], f"... and {len(lines) - most} more."]


class Remarked(Protocol):
    """A table, network or epoch."""

    @property
    def notes(self) -> Sequence[str]: ...

    @property
    def warnings(self) -> Sequence[str]: ...


@contextmanager
def remarks_on_refusal(*sources: Remarked | None) -> Iterator[None]:
    """A refusal within carries the notes and warnings that the sources have by then."""
    try:
        yield
    except InputError as fault:
        for source in filter(None, reversed(sources)):
            fault.warnings = tuple(dict.fromkeys([*source.warnings, *fault.warnings]))
            fault.notes = tuple(dict.fromkeys([*source.notes, *fault.notes]))
        raise


class BadValue(Exception):
    """A fault found by code that does not know the file and line. `Problems.at` adds them."""

    def __init__(self, cause: str, remedy: str) -> None:
        super().__init__(cause, remedy)
        self.cause = cause
        self.remedy = remedy


def describe(place: Place, cause: str, remedy: str) -> str:
    return escaped(f"{place}: {cause}. {remedy}." if place.file else f"{cause}. {remedy}.")


def escaped(text: str) -> str:
    """Quoted input must not be able to steer the terminal."""
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)


def refusal(place: Place, cause: str, remedy: str) -> InputError:
    return InputError(describe(place, cause, remedy))


class Problems:
    """Gathers faults, so that all of a file's are reported at once."""

    def __init__(self) -> None:
        self.found: list[str] = []

    def add(self, place: Place, cause: str, remedy: str) -> None:
        self.found.append(describe(place, cause, remedy))

    def at(self, place: Place) -> "_Recording":
        """Records a `BadValue` that is raised within."""
        return _Recording(self, place)

    def raise_if_any(self) -> None:
        if self.found:
            raise InputError(*dict.fromkeys(self.found))


class _Recording:
    """A class and not a generator, as it is entered for every row of every table."""

    def __init__(self, problems: Problems, place: Place) -> None:
        self.problems = problems
        self.place = place

    def __enter__(self) -> None:
        return None

    def __exit__(self, sort: object, fault: BaseException | None, traceback: object) -> bool | None:
        if not isinstance(fault, BadValue):
            return None
        self.problems.add(self.place, fault.cause, fault.remedy)
        return True


def nearest_word(word: str, known: Iterable[str], cutoff: float) -> str | None:
    from difflib import get_close_matches

    by_folded = {candidate.casefold(): candidate for candidate in known}
    nearest = get_close_matches(word.casefold()[:60], by_folded, n=1, cutoff=cutoff)
    return by_folded[nearest[0]] if nearest else None


def did_you_mean(word: str, known: Iterable[str], otherwise: str, cutoff: float = 0.5) -> str:
    """A remedy that starts with the nearest known word, where one is near."""
    nearest = nearest_word(word, known, cutoff)
    return f"Did you mean '{nearest}'? {otherwise}" if nearest else otherwise


def listing(names: Iterable[str], most: int = 20) -> str:
    items = list(names)
    return ", ".join(items[:most]) + (f" and {len(items) - most} more" if len(items) > most else "")
