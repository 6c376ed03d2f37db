"""What the builders of forms share: the adjustment, the book, the crew, and where each number
stands so far.
"""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from sheetgen.adjustment.blunders import residual_limits
from sheetgen.adjustment.chain import Adjustment
from sheetgen.forms.book import Book, Label, Sheet
from sheetgen.forms.crew import Crew
from sheetgen.forms.layout import Entry, constant
from sheetgen.forms.precision import Precision


@dataclass
class Job:
    adjustment: Adjustment
    book: Book
    crew: Crew
    working: tuple[str, ...]  # the points held in stage I; none where held marks fix the datum
    significance: float
    differences: dict[int, Label] = field(default_factory=dict)  # dl, by row
    unknowns: dict[int, Label] = field(default_factory=dict)  # by column
    constant_errors: dict[int, float] = field(
        default_factory=dict
    )  # what rounded constants may cost each unknown
    residuals: dict[int, str] = field(default_factory=dict)
    squares: list[str] = field(default_factory=list)  # the parts of [pvv]
    squares_total: Label = None
    m0: Label = None

    def __post_init__(self) -> None:
        self.network, self.equations = self.adjustment.network, self.adjustment.equations
        self.words, self.precision = self.book.words, Precision(self.adjustment)

    @cached_property
    def residual_limits(self) -> np.ndarray:
        return residual_limits(self.adjustment, self.significance)

    def sheet(
        self, code: str, key: str, calculator: int = 0, printing: str = "epoch", **fields: object
    ) -> Sheet:
        """A form of the current round, with the catalogue's title and note for `key`."""
        fields["source"] = self.words("first.from_tilt" if self.adjustment.tilts else "first.from_readings")
        title, note = (self.words(f"{key}.{part}", **fields) for part in ("title", "note"))
        return self.book.sheet(code, title, note, printing, self.crew.round, calculator)

    def number(self, row: int) -> int:
        return self.network.observations[row].number

    def keys(self, row: int) -> list[Entry]:
        """The two cells that start an observation's row."""
        each = self.network.observations[row]
        return [constant(each.number, 0), each.sight + self.network.mark(each.kind)]

    @property
    def key_headings(self) -> list[str]:
        return [self.words("common.number"), self.words("common.sight")]
