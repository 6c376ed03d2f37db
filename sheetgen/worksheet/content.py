"""What a form says, before it is measured into pages."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from sheetgen.worksheet.cells import Cell
from sheetgen.worksheet.pages import Drawing, Prose, Table


class Line(NamedTuple):
    """Text across the page, with the blank's box at its right end."""

    text: str
    label: str = ""
    heavy: bool = False


@dataclass(frozen=True)
class Block:
    """Rows that stay on one page if a page can hold them, between opening and closing lines."""

    rows: Sequence[Sequence[Cell]] = ()
    closing: Sequence[Line] = ()
    opening: Sequence[Line] = ()


@dataclass(frozen=True)
class Tabulation:
    headings: Sequence[str]
    blocks: Sequence[Block]
    keys: int = 1
    across: int = 1
    ruled_blocks: bool = True  # a heavier rule parts them


@dataclass(frozen=True)
class Figure:
    make: Callable[[float], Drawing]  # given the height that it may take
    least_mm: float


@dataclass(frozen=True)
class PageBreak:
    pass


Item = Prose | Table | Tabulation | Figure | PageBreak
