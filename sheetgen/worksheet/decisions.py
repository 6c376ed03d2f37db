"""What the crew decides rather than computes, and whether its own numbers bear that out.

It ticks the points that it takes as stable, after sheet P has named those that moved. A pack without that
sheet, as every pack of format 1 is, has it name the pair that it accepted and the sheet that it copies from.
"""

from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import dropwhile, takewhile
from typing import NamedTuple

from sheetgen.worksheet.pack import Pack
from sheetgen.worksheet.sources import AcceptedPair, ChosenSheet, Reading, Tick
from sheetgen.worksheet.terms import operands


class Rejection(NamedTuple):
    """The decision in `cell` rests on these `points`, which the numbers reject."""

    cell: str
    points: list[str]


class NumberedSheet(NamedTuple):
    """A sheet that holds the `reference` points, and tests the fixed points: the blank of each test."""

    number: int
    reference: list[str]
    is_pair: bool
    tests: dict[str, str]


class Decisions:
    """The decisions of one pack. A pack whose datum is given has none.

    In the methods, `holds` has the outcome of each of `tests` that could be worked.
    """

    def __init__(self, pack: Pack) -> None:
        self.pack = pack
        sources = pack.inputs.items()
        self._ticked_points = {label: each.point for label, each in sources if isinstance(each, Tick)}
        self.ticks = list(self._ticked_points)
        self.accepted = next((label for label, each in sources if isinstance(each, AcceptedPair)), "")
        self.choice = next((label for label, each in sources if isinstance(each, ChosenSheet)), "")
        self.labels = [label for label in (self.accepted, *self.ticks, self.choice) if label]

    @cached_property
    def naming(self) -> list[str]:
        """The blanks in which sheet P gives the number of a point that moved, or 0."""
        return [blank.label for blank in self.pack.blanks.values() if blank.op == "largest"]

    @property
    def tests(self) -> list[str]:
        return self.naming or [label for sheet in self.sheets for label in sheet.tests.values()]

    def named(self, holds: Mapping[str, float]) -> list[str]:
        """The ticks of the points that sheet P names, as far as it is known."""
        numbers = takewhile(bool, (holds.get(label, 0) for label in self.naming))
        return [self.ticks[int(number) - 1] for number in numbers if 0 < number <= len(self.ticks)]

    def is_finished(self, holds: Mapping[str, float]) -> bool:
        """Whether sheet P is known to its end: a 0, or the order to stop."""
        count = len(self.named(holds))
        return count == len(self.naming) or holds.get(self.naming[count]) == 0

    def left_empty(self, holds: Mapping[str, float]) -> list[str]:
        """What the sheets say to skip: the steps after a 0 on sheet P, or all that follows a stop."""
        if not self.naming or not self.is_finished(holds):
            return []
        labels = list(self.pack.blanks)
        first_tick = labels.index(self.ticks[0])
        count = len(self.named(holds))
        if count == len(self.naming):
            return labels[first_tick:]
        # The blanks that copy by the point's number begin the next step.
        later = labels[labels.index(self.naming[count]) : first_tick]
        return list(dropwhile(lambda label: self.pack.blanks[label].op != "nth", later))

    @cached_property
    def tick_control(self) -> list[str]:
        """The sum of the numbers that sheet P names, and the control that holds the ticks against it."""
        blanks = self.pack.blanks.values()
        tally = [blank.label for blank in blanks if blank.op == "tally"]
        controls = (blank for blank in blanks if tally and blank.role == "control")
        return tally + [each.label for each in controls if any(tally[0] in term.plus for term in each.terms)]

    @cached_property
    def tick_copies(self) -> dict[str, str]:
        """For each tick, the blank that repeats it on the result sheet."""
        copies = (blank for blank in self.pack.blanks.values() if blank.op == "sum" and blank.is_copy)
        sources = {blank.terms[0].plus[0]: blank.label for blank in copies}
        return {tick: sources[tick] for tick in self.ticks if tick in sources}

    @cached_property
    def sheets(self) -> list[NumberedSheet]:
        """A test belongs to the point and the sheet whose shift the result sheet would copy."""
        if not self.choice:
            return []
        pairs = len(self.pack.blanks[self.accepted or self.choice].terms)
        sheets = [
            NumberedSheet(number, reference, number <= pairs, {})
            for number, reference in enumerate(self.pack.references, 1)
        ]
        blanks = self.pack.blanks.values()
        test_of = {blank.terms[0].plus[0]: blank.label for blank in blanks if blank.op == "within"}
        for result in self.pack.results:
            assert result.shift
            # Where a displacement is carried forward, the result adds it to the copy.
            copy = result if result.op == "pick" else self.pack.blanks[result.terms[0].plus[0]]
            for sheet, option in zip(sheets, copy.terms[2:], strict=True):
                for shift in test_of.keys() & operands([option]):
                    sheet.tests[result.shift.point] = test_of[shift]
        return sheets

    @cached_property
    def pairs(self) -> list[NumberedSheet]:
        return [sheet for sheet in self.sheets if sheet.is_pair]

    @cached_property
    def points(self) -> list[str]:
        """The fixed points, in the order of their ticks."""
        named = (point for sheet in self.sheets for point in (*sheet.reference, *sheet.tests))
        return list(dict.fromkeys([*map(self.point_of, self.ticks), *named]))

    @property
    def needed(self) -> float:
        """How many points must hold on a pair's sheet, its own included."""
        return self.pack.blanks[self.accepted or self.choice].floor if self.choice else 0

    def point_of(self, tick: str) -> str:
        return self._ticked_points[tick]

    def is_accepted(self, pair: NumberedSheet, holds: Mapping[str, float]) -> bool:
        failing = [label for label in pair.tests.values() if holds.get(label) == 0]
        return len(self.points) - len(failing) >= self.needed

    def holding_on(self, pair: NumberedSheet, holds: Mapping[str, float]) -> list[str]:
        """The ticks of the points that this pair's sheet does not reject."""
        return [tick for tick in self.ticks if holds.get(pair.tests.get(self.point_of(tick), "")) != 0]

    def is_among(self, pair: NumberedSheet, ticked: Sequence[str]) -> bool:
        return set(map(self.point_of, ticked)).issuperset(pair.reference)

    def likeliest_pair(self, ticked: Sequence[str], holds: Mapping[str, float]) -> NumberedSheet:
        """The first accepted one that bears out most ticks, and at best is itself ticked."""

        def doubts(pair: NumberedSheet) -> tuple[bool, int, bool]:
            is_accepted = self.is_accepted(pair, holds)
            failing = set(ticked) - set(self.holding_on(pair, holds))
            return not is_accepted, len(failing) if is_accepted else 0, not self.is_among(pair, ticked)

        return min(self.pairs, key=doubts)

    def ticked(self, decided: Mapping[str, float]) -> list[str]:
        return [tick for tick in self.ticks if decided.get(tick)]

    def chosen_sheet(self, decided: Mapping[str, float]) -> NumberedSheet | None:
        """None where the result is a fit onto the ticked points."""
        if self.naming:
            return None
        number = int(decided[self.choice])
        return self.sheets[max(number, 1) - 1] if number or not self.ticks else None

    def rejections(self, decided: Mapping[str, float], holds: Mapping[str, float]) -> list[Rejection]:
        """By the pairs' sheets, in a pack that has no sheet P."""
        if self.choice not in decided:
            return []
        if sheet := self.chosen_sheet(decided):
            own_points_fail = any(holds.get(sheet.tests.get(point, "")) == 0 for point in sheet.reference)
            is_rejected = own_points_fail or (sheet.is_pair and not self.is_accepted(sheet, holds))
            return [Rejection(self.choice, sheet.reference)] if is_rejected else []
        ticked = self.ticked(decided)
        named = int(decided.get(self.accepted, 0))
        pair = self.pairs[named - 1] if named else self.likeliest_pair(ticked, holds)
        if self.is_accepted(pair, holds):
            holding = self.holding_on(pair, holds)
            return [Rejection(tick, [self.point_of(tick)]) for tick in ticked if tick not in holding]
        return [Rejection(self.accepted, pair.reference)] if named or self.is_among(pair, ticked) else []


def readings_and_results(pack: Pack) -> list[str]:
    """The least that verifies an epoch, and the blank that names the sheet which the results came from."""
    wanted = {
        label
        for label, source in pack.inputs.items()
        if isinstance(source, ChosenSheet)
        or (isinstance(source, Reading) and source.quantity in ("initial", "current", "raised"))
    }
    return [label for label, blank in pack.blanks.items() if label in wanted or blank.role == "result"]
