"""A box to be filled in, with the rule that gives its number."""

import math
from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

from sheetgen.notation import fixed, round_half_up, sexagesimal, wrap
from sheetgen.worksheet.rounding import ROUNDING_SIGMAS, VARIANCE_OF_ONE_ROUNDING
from sheetgen.worksheet.terms import Term

# control  honest work brings it within `limit` of zero
# test     sound observations keep it within `limit`
# tick     1 or 0, as the crew decides
# choice   a whole number up to `limit`, as the crew decides
# stage    a shift on the working pair
# result   a final displacement
Role = Literal["", "control", "test", "tick", "choice", "stage", "result"]
MOST_RANGES = 4  # that fit the head of a page


def label_of(code: str, number: int) -> str:
    """The dot keeps it apart from a point's id, such as T12."""
    return f"{code}.{number}"


def split_label(label: str) -> tuple[str, int]:
    code, _, number = label.partition(".")
    return code, int(number)


def label_ranges(labels: Iterable[str]) -> str:
    """Such as `R.1–R.96, T.1–T.8`. Where there are many, the longest of each sheet is followed by dots."""
    numbers: dict[str, set[int]] = {}
    for code, number in map(split_label, labels):
        numbers.setdefault(code, set()).add(number)
    ranges = []
    for code, own in numbers.items():
        firsts = sorted(number for number in own if number - 1 not in own)
        lasts = sorted(number for number in own if number + 1 not in own)
        spans = [range(first, last + 1) for first, last in zip(firsts, lasts, strict=True)]
        shown = spans if len(spans) * len(numbers) <= MOST_RANGES else [max(spans, key=len)]
        ranges += [
            "–".join(dict.fromkeys(label_of(code, end) for end in (span[0], span[-1]))) for span in shown
        ]
        if shown != spans:
            ranges[-1] += " …"
    return ", ".join(ranges)


class Size(NamedTuple):
    """What a blank's number looks like."""

    unit: str = "mm"
    decimals: int = 3  # for the unit "dms", of the seconds
    digits: int = 2  # before the decimal mark, in the largest likely value


WHOLE_NUMBER = Size(unit="", decimals=0)


class Shift(NamedTuple):
    """The component of a point's displacement that a result gives."""

    point: str
    axis: str


class Blank(NamedTuple):
    """`op` names one of `operations.OPERATIONS`, which says how it uses `factor`, `period` and `floor`."""

    label: str
    name: str
    terms: Sequence[Term] = ()
    op: str = "sum"
    unit: str = "mm"
    decimals: int = 3
    tolerance: float = 0.0
    digits: int = 2
    factor: float = 1.0
    period: float = 0.0
    floor: float = 0.0
    limit: float | None = None
    role: Role = ""
    advice: str = ""  # for an input, the operation on `terms` that proposes its value
    shift: Shift | None = None
    about: str = ""  # its sight, where its name gives only a number

    @classmethod
    def of_size(cls, size: Size) -> "Blank":
        """One with no label or rule, to round and write numbers by."""
        return cls("", "", unit=size.unit, decimals=size.decimals, digits=size.digits)

    @property
    def size(self) -> Size:
        return Size(self.unit, self.decimals, self.digits)

    @property
    def step(self) -> float:
        """One unit of its last written digit."""
        return 10.0**-self.decimals / (3600 if self.unit == "dms" else 1)

    @property
    def is_copy(self) -> bool:
        if self.op in ("first", "pick", "nth"):
            return True
        if self.op != "sum" or self.factor != 1 or len(self.terms) != 1:
            return False
        return self.terms[0].coefficient == 1 and self.terms[0].sole_operand is not None

    def rounded(self, value: float) -> float:
        if self.unit == "dms":
            return round_half_up(value * 3600, self.decimals) / 3600
        return round_half_up(value, self.decimals)

    def written(self, value: float) -> str:
        return sexagesimal(value, self.decimals) if self.unit == "dms" else fixed(value, self.decimals)

    def gap(self, first: float, second: float) -> float:
        """A reading is the same a full circle further on."""
        return wrap(first - second, self.period) if self.op == "turn" else first - second

    @property
    def rounding_sigma(self) -> float:
        """The standard deviation of honest hand work, in its own unit.

        `rounding_allowance` is inverted to get the products' share: a tolerance of n/2 steps stands for
        n roundings of variance 1/12, and a longer sum's for ROUNDING_SIGMAS deviations. The sum itself
        is rounded once more.
        """
        steps = self.tolerance / self.step
        of_products = max(steps / 6, (steps / ROUNDING_SIGMAS) ** 2)
        return self.step * math.sqrt(of_products + VARIANCE_OF_ONE_ROUNDING)
