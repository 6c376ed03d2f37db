"""Forms and their pages, as they are printed. A pack stores exactly this."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from sheetgen.worksheet.cells import Box, Cell

# How often a form is printed. A report has none of these.
Printing = Literal["once", "epoch", "demand", ""]


class Row(NamedTuple):
    cells: Sequence[Cell]
    height_mm: float = 0.0  # 0 until it is laid out
    heavy: bool | None = None  # the rule above it; None until it is laid out


@dataclass(frozen=True)
class Table:
    headings: list[str]
    widths: list[int]  # in characters
    rows: list[Row]


@dataclass(frozen=True)
class Prose:
    lines: list[str]
    bold: bool


class Stroke(NamedTuple):
    path: str  # SVG path data
    width_mm: float
    filled: bool


class Lettering(NamedTuple):
    left_mm: float
    top_mm: float
    text: str
    bold: bool


class UprightLettering(NamedTuple):
    """It reads upwards."""

    left_mm: float
    bottom_mm: float
    text: str


@dataclass(frozen=True)
class Drawing:
    """In mm from its top left corner."""

    height_mm: float
    strokes: Sequence[Stroke] = ()
    labels: Sequence[Lettering] = ()
    upright: Sequence[UprightLettering] = ()
    image: str = ""  # a PNG in base64


Part = Table | Prose | Drawing


@dataclass
class Page:
    parts: list[Part] = field(default_factory=list)
    footer: list[str] = field(default_factory=list)

    @property
    def tables(self) -> list[Table]:
        return [part for part in self.parts if isinstance(part, Table)]

    def labels(self) -> Iterator[str]:
        cells = (cell for table in self.tables for row in table.rows for cell in row.cells)
        return (cell.label for cell in cells if isinstance(cell, Box))


@dataclass
class Form:
    id: str
    code: str  # the start of its blanks' labels
    title: str
    printing: Printing
    round: int
    calculator: int  # 0 for the leader
    note: list[str]
    pages: list[Page] = field(default_factory=list)
    is_reference: bool = False  # the sheet of one pair, or of another set of points held

    @property
    def has_boxes(self) -> bool:
        return self.printing in ("epoch", "demand")

    def labels(self) -> Iterator[str]:
        return (label for page in self.pages for label in page.labels())
