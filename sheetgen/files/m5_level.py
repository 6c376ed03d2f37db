"""A DiNi level's M5 records, as lines of set-ups and side shots."""

import math
import re
from dataclasses import dataclass, field, replace
from statistics import fmean

from sheetgen.errors import BadValue, Place, Problems
from sheetgen.files.ids import clean_id
from sheetgen.files.m5_records import Record, name_unused
from sheetgen.files.remarks import Remarks, with_lines
from sheetgen.files.sections import Sight, leg_between
from sheetgen.files.survey import Check, Leg, Run, StatedPoint
from sheetgen.notices import Notice

STAFF_TYPES = frozenset({"Rb", "Rf", "Rz"})
# Columns of a record's information. They run together, so they cannot be split at blanks.
_NAME = slice(0, 8)
_LINE_NUMBER = slice(23, 27)
_COUNT_OF_SETUPS = slice(8, 23)
_HARMLESS = frozenset({"HD", "Z", "dz", "sR"})
_EXPECTED_TEXTS = re.compile(
    r"(Start|Cont|End)-Line|Intermediate sight|End of interm|repeated|(Normal|Inverted) rod|\.dat$", re.I
)


@dataclass
class _Line:
    label: str
    place: Place
    point: str = ""  # where the line has got to
    height_m: float | None = None  # the instrument's own, of that point
    back: list[Sight] = field(default_factory=list)
    fore: list[Sight] = field(default_factory=list)
    closed_back: list[Sight] = field(default_factory=list)  # of the set-up that closed last
    closed_height_m: float | None = None  # of its backsight
    is_back_struck_out: bool = False
    legs: list[Leg] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)
    back_sum_m: float = 0.0
    fore_sum_m: float = 0.0
    length_digit_m: float = 0.0
    remarks: Remarks = field(default_factory=Remarks)
    problems: Problems = field(default_factory=Problems)

    def read(self, record: Record) -> None:
        record.require_no_error()
        types = record.values.keys()
        if len(types & STAFF_TYPES) > 1:
            raise BadValue("the record holds two staff readings", "Export the file again")
        if "Rb" in types:
            self.back.append(self._sight(record, "Rb"))
            self.is_back_struck_out = False
        elif "Rf" in types:
            self.fore.append(self._sight(record, "Rf"))
        elif "Rz" in types:
            self._read_side_shot(record)
        elif types & {"Sh", "Db", "Df"}:
            self._read_totals(record)
        elif types == {"Z"} and self.fore:
            self._close_setup(record)
        elif types == {"Z"}:
            self.drop_open_setup()
            self.point = _point_of(record) or self.point
            self.height_m = record.length_m("Z")

    def _sight(self, record: Record, kind: str) -> Sight:
        staff_m = record.length_m(kind)
        if staff_m < 0:
            raise _inverted_staff()
        if "HD" in record.values:
            self.length_digit_m = record.last_digit_m("HD")
        point = _point_of(record)
        # A turning point without a name is called after its line in the file.
        if not point and kind == "Rb":
            point = self.point
        elif not point and kind == "Rf" and self.fore:
            point = self.fore[0].point
        point = point or f"(line {record.place.line})"
        return Sight(point, staff_m, abs(record.optional_m("HD") or 0.0), record.place)

    def _close_setup(self, record: Record) -> None:
        back, fore = self.back, self.fore
        self.back = []
        self.fore = []
        if not back:
            raise BadValue("a foresight has no backsight", "Export the whole levelling line")
        if any(len({each.point for each in sights}) > 1 for sights in (back, fore)):
            raise BadValue("this set-up's readings of one staff name different points", "Correct the id")
        leg = leg_between(back, fore)
        self.legs.append(leg)
        self._compare_height(record, leg, self.height_m)
        self.back_sum_m += fmean(each.distance_m for each in back)
        self.fore_sum_m += fmean(each.distance_m for each in fore)
        self.closed_back = back
        self.closed_height_m = self.height_m
        self.point = leg.end
        self.height_m = record.length_m("Z")

    def _read_side_shot(self, record: Record) -> None:
        """It rests on a backsight that waits for its foresight, or else on the set-up just closed."""
        sight = self._sight(record, "Rz")
        if self.is_back_struck_out or not (self.back or self.closed_back):
            self.remarks.warn(Notice("warning.m5_side_shot_unfounded"), record.place)
            return
        leg = leg_between(self.back or self.closed_back, [sight], is_side_shot=True)
        self.legs.insert(len(self.legs) if self.back else -1, leg)
        self._compare_height(record, leg, self.height_m if self.back else self.closed_height_m)

    def _compare_height(self, record: Record, leg: Leg, start_m: float | None) -> None:
        if start_m is not None and "Z" in record.values:
            # Two heights and two staff readings, each rounded to half a digit.
            self._compare(record, "Z", "height", leg.end, start_m + leg.rise_m, 2 * record.last_digit_m("Z"))

    def _compare(
        self, record: Record, kind: str, what: str, point: str, computed_m: float, rounding_m: float
    ) -> None:
        self.checks.append(Check(what, point, record.length_m(kind), computed_m, rounding_m, record.place))

    def _read_totals(self, record: Record) -> None:
        """They count from the line's start, even where it was ended and resumed."""
        setups = [leg for leg in self.legs if not leg.is_side_shot]
        digits = 1 + 2 * math.sqrt(len(setups))  # roundings add up as a random walk
        if "Sh" in record.values:
            rise_m = sum(leg.rise_m for leg in setups)
            self._compare(record, "Sh", "line_sum", self.point, rise_m, digits * record.last_digit_m("Sh"))
        sums = (("Db", "back_lengths", self.back_sum_m), ("Df", "fore_lengths", self.fore_sum_m))
        for kind, what, sum_m in sums:
            if kind in record.values:
                rounding_m = record.last_digit_m(kind) + digits * self.length_digit_m
                self._compare(record, kind, what, self.point, sum_m, rounding_m)
        stated = record.information[_COUNT_OF_SETUPS].strip()
        if "Db" in record.values and stated.isdecimal() and int(stated) != len(setups):
            count = Notice("warning.m5_setups_missing", stated=int(stated), found=len(setups))
            self.remarks.warn(count, record.place)
        record.used |= {"Z", "dz"}  # the nominal height and the misclosure, which follow from Sh

    def drop_open_setup(self) -> None:
        if self.fore:
            self.remarks.warn(Notice("warning.m5_unfinished_setup"), *(each.place for each in self.fore))
        elif self.back and not (self.legs and self.legs[-1].is_side_shot):
            self.remarks.note(Notice("note.lone_backsight"), self.back[0].place)
        self.back = []
        self.fore = []

    def run(self, number: int) -> Run:
        self.drop_open_setup()
        return Run(
            number,
            self.label,
            self.place,
            legs=tuple(self.legs),
            checks=tuple(self.checks),
            notes=tuple(with_lines(self.remarks.notes)),
            warnings=tuple(with_lines(self.remarks.warnings)),
            refusals=tuple(self.problems.found),
        )


def _inverted_staff() -> BadValue:
    return BadValue(
        "this is a reading on an inverted staff, whose sign has not been verified for M5",
        "Enter that section in a table",
    )


def _point_of(record: Record) -> str:
    name = record.information[_NAME].strip()
    return name and clean_id(name)


def _starts_line(record: Record, line: _Line, after_cont_line: bool) -> bool:
    """A height with no set-up before it is a typed start, unless it is where the line stands.

    The texts vary with the instrument's language, so a line must be found without them too.
    """
    if record.values.keys() != {"Z"} or line.fore or not line.legs or after_cont_line:
        return False
    return _point_of(record) != line.point or record.length_m("Z") != line.height_m


def levelling_runs(records: list[Record], remarks: Remarks) -> tuple[list[Run], dict[str, StatedPoint]]:
    lines: list[_Line] = []
    by_label: dict[str, _Line] = {}
    points: dict[str, StatedPoint] = {}
    is_inverted, text = False, ""

    def start(label: str, place: Place) -> _Line:
        by_label[label] = _Line(label, place)
        lines.append(by_label[label])
        return lines[-1]

    for record in records:
        label = record.information[_LINE_NUMBER].strip()
        if record.is_text:
            text = record.text.lower()
            if text.startswith("start-line"):
                start(label, record.place)
            elif text.startswith(("inverted rod", "normal rod")):
                is_inverted = text.startswith("inverted")
            continue
        line = by_label.get(label) or start(label, record.place)
        if record.is_struck_out:
            line.is_back_struck_out |= "Rb" in record.values
            continue
        with line.problems.at(record.place):
            if _starts_line(record, line, text.startswith("cont-line")):
                line = start(label, record.place)
        with line.problems.at(record.place):
            if point := _point_of(record):
                points.setdefault(point, StatedPoint(point, place=record.place))
            line.read(record)
            if is_inverted and record.values.keys() & STAFF_TYPES:
                raise _inverted_staff()
        text = ""
    name_unused(records, _HARMLESS, _EXPECTED_TEXTS, remarks)
    runs = (line.run(0) for line in lines)
    filled = [run for run in runs if run.legs or run.refusals or run.warnings or run.notes]
    return [replace(run, number=number) for number, run in enumerate(filled, 1)], points
