"""Shifts in the structure's terms, changes between epochs, and limits passed. The names are the JSON's."""

from sheetgen.adjustment.records import Record
from sheetgen.notices import Notice


class StructureShift(Record):
    """`chainage` is in metres and the rest in mm. A component that the observations do not give is None.

    The errors are as for dx: `m_` is m0·√Q, `s_` is `Solution.test_sigma`·√Q, and `band_` is half the 95%
    confidence interval.
    """

    chainage: float
    across: float | None = None  # positive downstream
    along: float | None = None  # positive towards greater chainage
    m_across: float | None = None
    m_along: float | None = None
    s_across: float | None = None
    s_along: float | None = None
    band_across: float | None = None
    band_along: float | None = None


class Change(Record):
    """Since the previous epoch, by component: dx, dy, dh, dp, across, along and length, as far as known."""

    shift_mm: dict[str, float]
    error_mm: dict[str, float]  # without the errors of the baseline, which both epochs share


class Exceedance(Record):
    """The gravest level that one component of one point has passed."""

    epoch: str
    point: str
    level: str  # warning or alarm
    component: str
    on: str  # total or change
    value_mm: float
    error_mm: float
    limit_mm: float  # with the sign of the value
    sure: bool  # else it is passed within the errors, or a suspect sight may be the cause
    sure_level: str  # the gravest that is surely passed, or empty
    unchecked: bool  # no redundant observation checks it

    @property
    def message(self) -> Notice:
        return Notice(
            "phrase.exceedance",
            level=self.level,
            point=self.point,
            component=self.component,
            on=self.on,
            value=self.value_mm,
            error=self.error_mm,
            limit=self.limit_mm,
            certainty=self.certainty,
        )

    @property
    def certainty(self) -> str:
        """A key of the catalogue's section of that name."""
        if self.sure:
            return "unchecked" if self.unchecked else "sure"
        return "warning_sure" if self.sure_level else "unsure"
