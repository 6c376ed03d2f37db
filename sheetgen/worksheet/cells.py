"""What can stand in a cell of a table."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from sheetgen.language import Words
from sheetgen.notation import MINUS, fixed, round_half_up
from sheetgen.worksheet.terms import Label


@dataclass(frozen=True, slots=True)
class Constant:
    """`as_symbol` is for a multiplier of 0, 1 or −1, which is printed as 0, +1 or −1.

    The pages of format 1 have them `as_bare_sign`: ·, + or −.
    """

    value: float
    decimals: int
    as_symbol: bool = False
    as_bare_sign: bool = False

    def text(self, words: Words) -> str:
        if self.as_bare_sign:
            return "·" if not self.value else "+" if self.value > 0 else MINUS
        return words.typeset(fixed(self.value, self.decimals, signed=self.as_symbol))


@dataclass(frozen=True, slots=True)
class Box:
    """The place of a blank. `heavy` marks a number that goes on to another sheet."""

    label: str
    heavy: bool = False


@dataclass(frozen=True, slots=True)
class Text:
    """Running text, which wraps and may hold **bold** markup."""

    text: str


@dataclass(frozen=True, slots=True)
class RunOn:
    """The cell to the left runs on over this one."""


Cell = str | Text | Constant | Box | RunOn
RUN_ON = RunOn()
ZERO = Constant(0.0, 0, as_symbol=True)


def constant(value: float, decimals: int) -> Constant:
    return Constant(round_half_up(float(value), decimals), decimals)


def multiplier(value: float, decimals: int) -> Constant:
    """A constant to multiply by. Nobody is asked to multiply by 0 or 1."""
    rounded = round_half_up(float(value), decimals)
    return Constant(rounded, 0, as_symbol=True) if rounded in (0, 1, -1) else Constant(rounded, decimals)


def box(label: Label) -> Cell:
    return Box(label) if label else ZERO


def spanning(cell: Cell, columns: int) -> list[Cell]:
    return [cell, *[RUN_ON] * (columns - 1)]


def empty(columns: int) -> list[Cell]:
    return [""] * columns


def spans(cells: Sequence[Cell]) -> Iterator[tuple[int, int]]:
    """Each cell's first column, and the column after its last."""
    starts = [column for column, cell in enumerate(cells) if not isinstance(cell, RunOn) or not column]
    return zip(starts, [*starts[1:], len(cells)], strict=True)
