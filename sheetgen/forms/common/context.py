"""What every builder is given. The blanks that a builder makes are returned, never kept here."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sheetgen.adjustment.blunders import residual_limits
from sheetgen.adjustment.chain import Adjustment
from sheetgen.adjustment.equations import ORIENTATION, Equations, Unknown
from sheetgen.forms.common.crew import Crew
from sheetgen.forms.common.precision import Precision
from sheetgen.language import Words
from sheetgen.network.model import Network
from sheetgen.worksheet.book import Book, Sheet
from sheetgen.worksheet.cells import Constant, constant
from sheetgen.worksheet.pages import Printing

AXES = ("x", "y", "p", "h")  # in the order of their columns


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
    def point_axes(self) -> list[str]:
        """The axes along which some point's shift is sought."""
        used = {axis for point in self.adjustment.free_points for axis in self.equations.axes[point]}
        return [axis for axis in AXES if axis in used]

    def sheet(
        self, code: str, key: str, calculator: int = 0, printing: Printing = "epoch", **phrases: str
    ) -> Sheet:
        """A form of the current round, with the catalogue's title and note for `key`."""
        source = self.words("first.from_tilt" if self.adjustment.tilts else "first.from_readings")
        title = self.words(f"{key}.title", source=source, **phrases)
        note = self.words(f"{key}.note", source=source, **phrases)
        return self.book.sheet(code, title, note, printing, self.crew.round, calculator)

    def number(self, row: int) -> int:
        return self.network.observations[row].number

    def orientation(self, row: int) -> Unknown:
        """That of the set-up from which this row's direction was read."""
        each = self.network.observations[row]
        return Unknown(each.station, ORIENTATION, each.visit)

    def keys(self, row: int) -> tuple[Constant, str]:
        """The two cells that start an observation's row."""
        each = self.network.observations[row]
        return constant(each.number, 0), each.sight + self.network.mark(each.kind)

    @property
    def key_headings(self) -> list[str]:
        return [self.words("common.number"), self.words("common.sight")]
