"""Forms and their pages, as they are printed. A pack stores exactly this."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from sheetgen.worksheet.cells import Box, Cell

# How often a form is printed. A report has none of these.
Printing = Literal["once", "epoch", "demand", ""]
ProseStyle = Literal["plain", "small", "caption", "step", "example"]


class Row(NamedTuple):
    cells: Sequence[Cell]
    height_mm: float
    heavy: bool = False  # the rule above it
    is_line: bool = False  # a Text across the table, perhaps with a Box in the last column

    @property
    def has_box(self) -> bool:
        return any(isinstance(cell, Box) for cell in self.cells)


@dataclass(frozen=True)
class Table:
    headings: list[str]
    widths: list[float]  # in mm
    rows: list[Row]
    heading_mm: float = 0.0
    size_pt: float = 8.0  # of its names and constants
    runs: int = 1  # how many times its columns stand side by side
    line_box_mm: float = 0.0  # the width of the box that ends a line
    opening: int = 0  # how many of the rows stand above the headings


@dataclass(frozen=True)
class Prose:
    lines: list[str]  # each with its own **bold** markup
    bold: bool = False
    style: ProseStyle = "plain"
    tag: str = ""  # left of the first line: a step's number, or the word for an example


class Stroke(NamedTuple):
    path: str  # SVG path data
    width_mm: float
    filled: bool
    grey: float = 0.0  # 0 is black and 1 white


class Lettering(NamedTuple):
    left_mm: float
    top_mm: float
    text: str
    bold: bool
    room_mm: float = 0.0  # if given, it is narrowed to this


class UprightLettering(NamedTuple):
    """It reads upwards."""

    left_mm: float
    bottom_mm: float
    text: str
    room_mm: float = 0.0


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
    """What one form has on one sheet of paper. Forms with the same booklet and number share the sheet."""

    parts: list[Part] = field(default_factory=list)
    footer: list[str] = field(default_factory=list)
    number: int = 0  # in its booklet; 0 in format 1, where each form counts its own pages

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
    note: list[str] = field(default_factory=list)  # in format 1, lines at the top of each page
    pages: list[Page] = field(default_factory=list)
    is_reference: bool = False  # the sheet of one pair, or of another set of points held
    subtitle: str = ""  # the paper's term
    topic: str = ""  # its name in the order of work
    booklet: str = ""  # the PDF's name without its ending
    footer: str = ""
    starts_page: bool = False
    booklet_pages: int = 0
    order_of_work: list[tuple[str, str]] = field(default_factory=list)  # each epoch sheet's code and topic

    @property
    def has_boxes(self) -> bool:
        return self.printing in ("epoch", "demand")

    def labels(self) -> Iterator[str]:
        return (label for page in self.pages for label in page.labels())
