"""What every builder is given. The blanks that a builder makes are returned, never kept here."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sheetgen.adjustment.blunders import residual_limits
from sheetgen.adjustment.chain import Adjustment
from sheetgen.adjustment.equations import ORIENTATION, Equations, Unknown
from sheetgen.forms.common.crew import Crew
from sheetgen.forms.common.precision import Precision
from sheetgen.language import Words
from sheetgen.network.geometry import measured_sights_m
from sheetgen.network.model import Network
from sheetgen.sketches.axes import conventions
from sheetgen.worksheet.blank import Size
from sheetgen.worksheet.book import Book, Sheet
from sheetgen.worksheet.cells import Cell, Constant, constant
from sheetgen.worksheet.flow import Flow
from sheetgen.worksheet.pages import Form, Printing
from sheetgen.worksheet.prose import plain

AXES = ("x", "y", "p", "h")  # in the order of their columns
LEAST_ROW_MM = 7.0
AROUND_A_BLOCK_MM = 98.0  # the page's head and foot, a step, headings, and two controls


@dataclass(frozen=True)
class Context:
    adjustment: Adjustment
    book: Book
    crew: Crew
    working: tuple[str, ...]  # the points held in stage I; none where held marks fix the datum
    significance: float

    @property
    def network(self) -> Network:
        return self.adjustment.network

    @property
    def equations(self) -> Equations:
        return self.adjustment.equations

    @property
    def words(self) -> Words:
        return self.book.words

    @cached_property
    def precision(self) -> Precision:
        return Precision(self.adjustment)

    @cached_property
    def residual_limits(self) -> np.ndarray:
        return residual_limits(self.adjustment, self.significance)

    @cached_property
    def measured_sights_m(self) -> dict[tuple[str, str], tuple[float, float]]:
        return measured_sights_m(self.network)

    @cached_property
    def point_axes(self) -> list[str]:
        """The axes along which some point's shift is sought."""
        used = {axis for point in self.adjustment.free_points for axis in self.equations.axes[point]}
        return [axis for axis in AXES if axis in used]

    @cached_property
    def rows_per_block(self) -> int:
        """So many rows of boxes fit a page with their step, their headings and their controls."""
        return int((self.book.paper.height_mm - AROUND_A_BLOCK_MM) / LEAST_ROW_MM)

    def sheet(
        self, code: str, key: str, calculator: int = 0, printing: Printing = "epoch", **fields: object
    ) -> Sheet:
        """A form of the current round, named by the catalogue's section `key`."""
        booklet = {"once": "guide", "demand": "spare"}.get(printing, "sheets")
        if printing == "epoch" and self.crew.size > 1:
            booklet = f"calculator-{calculator}" if calculator else "leader"
        form = Form(
            id=f"{code}-{calculator}" if calculator else code,
            code=code,
            title=self.words(f"{key}.title", **fields),
            printing=printing,
            round=self.crew.round,
            calculator=calculator,
            note=[],
            subtitle=self.words(f"{key}.term", **fields),
            topic=self.words(f"{key}.topic") if printing == "epoch" else "",
            booklet=booklet,
            footer=self._footer if printing != "once" else "",
        )
        return self.book.sheet(form)

    @cached_property
    def _footer(self) -> str:
        return f"{self.words('common.footer')} {plain(conventions(self.network, self.words))}"

    def fits(self, headings: Sequence[str], rows: Sequence[Sequence[Cell | Size]]) -> bool:
        """Whether such a table fits the page's width."""
        form = Form("", "", "", "epoch", 0, 0, [])
        return Flow(form, self.book.paper, self.book.blanks, self.words).fits(headings, rows)

    def kind_name(self, kind: str) -> str:
        return self.words.entries.get(f"kind.{kind}", kind)

    def sight(self, row: int) -> str:
        each = self.network.observations[row]
        return each.sight + self.network.mark(each.kind)

    def number(self, row: int) -> int:
        return self.network.observations[row].number

    def orientation(self, row: int) -> Unknown:
        """That of the set-up from which this row's direction was read."""
        each = self.network.observations[row]
        return Unknown.of_setup(each, ORIENTATION)

    def keys(self, row: int) -> tuple[Constant, str]:
        """The two cells that start an observation's row."""
        return constant(self.number(row), 0), self.sight(row)

    @property
    def key_headings(self) -> list[str]:
        return [self.words("common.number"), self.words("common.sight")]
