"""Slips in any blank that a crew works, carried on in good faith to the result sheet."""

import re
from collections import defaultdict
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from sheetgen.network.differences import compare
from sheetgen.workflows.readings import sheet_readings
from sheetgen.worksheet.cells import Box
from sheetgen.worksheet.operations import adds_its_terms
from sheetgen.worksheet.pages import Prose, Table
from sheetgen.worksheet.sources import Tick
from sheetgen.worksheet.terms import operands
from tests.support.calculator import LeftEmpty, Slips, crew_path, exact
from tests.support.epochs import degrees_of

HARMFUL_MM = 0.2


def readings_of(pack, network, epoch):
    return sheet_readings(pack, network, compare(network, epoch))


class Step(NamedTuple):
    """They sort in the order of work."""

    round: int
    sheet: int
    number: int


class Slip(NamedTuple):
    kind: str
    values: dict  # written in place of the right ones
    rules: dict  # the terms that are worked in place of the printed ones
    remark: str = ""

    @property
    def labels(self):
        return [*self.values, *self.rules]


class Outcome(NamedTuple):
    moved_mm: float | None  # the largest change of a result; None where the crew reaches no result
    is_caught: bool
    is_on_own_sheet: bool
    is_before_tests: bool  # no test of an earlier step has said to repeat a sight


class Sheets:
    """A pack's blanks on the crew's way, and where each is printed."""

    def __init__(self, pack, decisions):
        self.pack = pack
        self.decisions = {label: value for label, value in decisions.items() if not self.is_tick(label)}
        self.blanks = crew_path(pack, decisions)
        self.rank = {blank.label: rank for rank, blank in enumerate(self.blanks)}
        self.users = defaultdict(set)
        for blank in self.blanks:
            for label in operands(blank.terms):
                self.users[label].add(blank.label)
        self.step, self.across, self.down = {}, {}, {}
        for sheet, form in enumerate(pack.forms):
            number = 0
            for part in (part for page in form.pages for part in page.parts):
                if isinstance(part, Prose) and part.style == "step":
                    number += 1
                elif isinstance(part, Table):
                    self._place(part, Step(form.round, sheet, number))
        self.leading_to_results = {blank.label for blank in pack.results}
        for blank in reversed(self.blanks):
            if blank.label in self.leading_to_results:
                self.leading_to_results.update(operands(blank.terms))

    def _place(self, table, step):
        grid = [[cell.label if isinstance(cell, Box) else "" for cell in row.cells] for row in table.rows]
        for row in grid:
            self.step.update((label, step) for label in row if label)
            self.across.update(pairwise(filter(None, row)))
        for row, next_row in pairwise(filter(any, grid)):
            if len(row) == len(next_row):
                self.down.update(pair for pair in zip(row, next_row, strict=True) if all(pair))

    def is_tick(self, label):
        return isinstance(self.pack.inputs.get(label), Tick)

    def code_of(self, label):
        return self.pack.forms[self.step[label].sheet].code

    def beyond_limit(self, role, written, labels):
        blanks = (self.pack.blanks[label] for label in labels if label in written)
        return [
            blank.label
            for blank in blanks
            if blank.role == role and abs(float(written[blank.label])) > blank.limit + 1e-6 * blank.step
        ]


class Fill:
    """One calculator's faultless work on one epoch. It ticks the points that its own sheet P leaves."""

    def __init__(self, sheets, calculator, readings):
        self.sheets, self.calculator = sheets, calculator
        self.inputs = readings | sheets.decisions
        self.written = calculator.fill(sheets.blanks, self.inputs)

    @property
    def is_finished(self):
        return all(blank.label in self.written for blank in self.sheets.pack.results)

    @property
    def ticked(self):
        """Empty where the sheets say to stop."""
        inputs = self.sheets.pack.inputs
        return [
            inputs[label].point for label in inputs if self.sheets.is_tick(label) and self.written.get(label)
        ]

    def _rework(self, blank, written, slip):
        if blank.label in slip.values:
            return slip.values[blank.label]
        try:
            if blank.op == "input":
                return self.calculator.decide(blank, written, self.inputs)
            return self.calculator.work(blank, written, slip.rules.get(blank.label))
        except (LeftEmpty, LookupError, ArithmeticError):
            return None

    def carried(self, slip):
        """All that is written after the slip, and the labels that changed. Only those are worked again."""
        written = dict(self.written)
        due = set(slip.labels)
        changed = []
        for blank in self.sheets.blanks[min(map(self.sheets.rank.get, due)) :]:
            if blank.label in due and (value := self._rework(blank, written, slip)) != written.get(
                blank.label
            ):
                changed.append(blank.label)
                due |= self.sheets.users[blank.label]
                if value is None:
                    del written[blank.label]
                else:
                    written[blank.label] = value
        return written, changed

    def outcome(self, slip):
        sheets = self.sheets
        written, changed = self.carried(slip)
        results = [blank.label for blank in sheets.pack.results]
        moved_mm = None
        if all(label in written for label in results):
            moved_mm = float(max(abs(written[label] - self.written[label]) for label in results))
        failed = sheets.beyond_limit("control", written, changed)
        if not failed:
            return Outcome(moved_mm, False, False, False)
        first = min(sheets.step[label] for label in failed)
        alarms = {*sheets.beyond_limit("test", written, changed)}
        alarms -= {*sheets.beyond_limit("test", self.written, changed)}
        is_own = first.sheet == sheets.step[slip.labels[0]].sheet
        return Outcome(moved_mm, True, is_own, all(sheets.step[label] >= first for label in alarms))


class EverySlip(Slips):
    """`Slips` in every blank that leads to a result, however small, and misreadings of a formula.

    The readings are left alone: a wrong one is a blunder of the survey, which no control can see.
    """

    KINDS = (*Slips.KINDS, "exchanged_down", "function", "chosen", "misread_sign", "misread_term")
    TRIES = 40

    def __init__(self, fill, chance):
        self.chance, self.fill, self.sheets = chance, fill, fill.sheets
        self.worked = {
            blank.label: blank
            for blank in self.sheets.blanks
            if blank.label in fill.written
            and blank.role != "control"
            and (blank.op != "input" or blank.role == "tick")
        }
        self.blanks = [
            blank for blank in self.worked.values() if blank.label in self.sheets.leading_to_results
        ]
        self.of_step = defaultdict(list)
        for blank in self.blanks:
            self.of_step[self.sheets.step[blank.label]].append(blank)
        self.steps = list(self.of_step.values())

    def plant(self, kind):
        """Half fall evenly on the blanks, and half on the steps, so that short steps get their share.

        None if no place was found for this kind.
        """
        calculator, written = self.fill.calculator, self.fill.written
        for _ in range(self.TRIES):
            among = self.blanks if self.chance.random() < 0.5 else self.chance.choice(self.steps)
            blank = self.chance.choice(among)
            if self._is_choice(blank) and kind not in ("chosen", "exchanged", "exchanged_down"):
                continue
            try:
                made = getattr(self, f"_{kind}")(blank, calculator, written)
            except (KeyError, LeftEmpty):
                continue
            if isinstance(made, Slip):
                return made._replace(kind=kind)
            made = {blank.label: made} if isinstance(made, Decimal) else made or {}
            values = {label: calculator.write(self.worked[label], value) for label, value in made.items()}
            if any(value != written[label] for label, value in values.items()):
                return Slip(kind, values, {})
        return None

    @staticmethod
    def _is_choice(blank):
        return blank.role == "tick" or blank.op == "largest"

    def _neighbour_of(self, blank, *directions):
        """Before it or after it."""
        labels = [each.get(blank.label) for each in directions]
        labels += [label for each in directions for label, other in each.items() if other == blank.label]
        others = [self.worked[label] for label in labels if label in self.worked]
        others = [
            other
            for other in others
            if self._is_choice(other) == self._is_choice(blank)
            and (other.unit == "dms") == (blank.unit == "dms")
            and blank.label not in self._operands(other)
            and other.label not in self._operands(blank)
        ]
        return self.chance.choice(others) if others else None

    def _decimal(self, blank, calculator, written):
        if blank.unit == "dms":
            return None
        return written[blank.label].scaleb(self.chance.choice((1, -1, 1, -1, 2, -2, 3, -3, 4, -4)))

    def _digits(self, blank, calculator, written):
        if blank.unit != "dms":
            return super()._digits(blank, calculator, written)
        letters = list(blank.written(float(written[blank.label])))
        places = [at for at, letter in enumerate(letters) if letter.isdigit()]
        first, second = self.chance.choice(list(pairwise(places)))
        letters[first], letters[second] = letters[second], letters[first]
        return exact(degrees_of("".join(letters)))

    def _with_one_term_times(self, times, blank, calculator, written):
        if not adds_its_terms(blank) or len(blank.terms) < 2:
            return None
        terms = list(blank.terms)
        at = self.chance.randrange(len(terms))
        terms[at] = terms[at].scaled(times)
        return calculator.work(blank, written, terms)

    def _neighbour(self, blank, calculator, written):
        """The constants of the next column or line."""
        other = self._neighbour_of(blank, self.sheets.across, self.sheets.down)
        if not other or other.op != blank.op or not adds_its_terms(blank):
            return None
        shared = self._operands(blank) & self._operands(other)
        if not shared:
            return None
        kept = [term for term in blank.terms if term.coefficient == 1 and shared.isdisjoint(term.operands)]
        taken = [
            term for term in other.terms if term.coefficient != 1 or not shared.isdisjoint(term.operands)
        ]
        return calculator.work(blank, written, [*kept, *taken])

    def _exchanged_with(self, direction, blank, written):
        other = self._neighbour_of(blank, direction)
        return other and {blank.label: written[other.label], other.label: written[blank.label]}

    def _exchanged(self, blank, calculator, written):
        return self._exchanged_with(self.sheets.across, blank, written)

    def _exchanged_down(self, blank, calculator, written):
        return self._exchanged_with(self.sheets.down, blank, written)

    def _miscopied(self, blank, calculator, written):
        """A neighbour's number, or one wrong digit."""
        if not blank.is_copy:
            return None
        other = self._neighbour_of(blank, self.sheets.across, self.sheets.down)
        if other and self.chance.random() < 0.5:
            return written[other.label]
        units = self.chance.choice((-5, -3, -1, 1, 3, 5)) * 10 ** self.chance.randrange(blank.decimals + 1)
        return written[blank.label] + units * exact(blank.step)

    def _subtracted(self, blank, calculator, written):
        """Added instead, taken the wrong way round, or with a wrong borrow."""
        if not adds_its_terms(blank) or not any(term.minus or term.coefficient == -1 for term in blank.terms):
            return None
        terms = list(blank.terms)
        at = self.chance.choice([at for at, term in enumerate(terms) if term.minus or term.coefficient == -1])
        way = self.chance.choice(("added", "reversed", "borrow"))
        if way == "added":
            term = terms[at]
            terms[at] = (
                term._replace(plus=term.plus + term.minus, minus=()) if term.minus else term.scaled(-1)
            )
            return calculator.work(blank, written, terms)
        if way == "reversed":
            return calculator.work(blank, written, [term.scaled(-1) for term in terms])
        borrows = [blank.step * 10**place for place in range(1, blank.decimals + 3)]
        if blank.unit in ("dms", "″"):
            borrows += [each / (3600 if blank.unit == "dms" else 1) for each in (40, 60, 600, 2400, 3600)]
        return written[blank.label] + self.chance.choice((1, -1)) * exact(self.chance.choice(borrows))

    def _wrapped(self, blank, calculator, written):
        if blank.op not in ("wrap", "turn"):
            return None
        share = self.chance.choice((1, -1)) * self.chance.choice((1, 0.5, 0.9, 0.1, 1 / 0.9, 1 / 9, 0.01))
        return written[blank.label] + exact(share * blank.period)

    def _function(self, blank, calculator, written):
        """A root or a factor forgotten, the other function, or the calculator set to the other angle unit."""
        wrong = [blank._replace(factor=1.0)] if blank.factor != 1 else []
        if blank.op == "sqrt":
            wrong.append(blank._replace(op="sum"))
        if blank.op in ("sin", "cos"):
            wrong.append(blank._replace(op="cos" if blank.op == "sin" else "sin"))
            wrong.append(blank._replace(period=360.0 if blank.period == 400 else 400.0))
        return calculator.work(self.chance.choice(wrong), written) if wrong else None

    def _chosen(self, blank, calculator, written):
        """The wrong tick, the wrong point named, or another point's number taken, once or in a whole step."""
        if blank.role == "tick":
            return 1 - written[blank.label]
        if blank.op == "largest":
            return Decimal(self.chance.randrange(len(blank.terms) + 1))
        if blank.op not in ("nth", "pick"):
            return None
        turn = self.chance.choice((1, -1))

        def shifted(each):
            selector, *options = each.terms
            return [selector, *options[turn:], *options[:turn]]

        if self.chance.random() < 0.5:
            return calculator.work(blank, written, shifted(blank))
        step = self.sheets.step[blank.label]
        alike = [each for each in self.worked.values() if self.sheets.step[each.label] == step]
        rules = {each.label: shifted(each) for each in alike if each.op == blank.op}
        return Slip("", {}, rules, "another point's numbers in the whole step")

    def _misread(self, times, blank):
        """In every line of the step, or in every one that works the same quantity."""

        def symbol(each):
            return re.match(r"[^\d\s]*", each.name).group()

        def parts(each):
            """A bracket's numbers are terms to the reader."""
            return [
                part
                for term in each.terms
                for part in (
                    [term._replace(plus=(label,), minus=()) for label in term.plus]
                    + [term._replace(plus=(label,), minus=()).scaled(-1) for label in term.minus]
                    or [term]
                )
            ]

        lines = [each for each in self.of_step[self.sheets.step[blank.label]] if adds_its_terms(each)]
        if self.chance.random() < 0.7:
            lines = [each for each in lines if symbol(each) == symbol(blank)]
        if len(lines) < 2 or blank not in lines or not blank.terms:
            return None
        split = parts if self.chance.random() < 0.5 else lambda each: list(each.terms)
        count = len(split(blank))
        at = self.chance.randrange(-count, count)
        if count == 1 and not times:
            return None
        rules = {}
        for each in lines:
            terms = split(each)
            if -len(terms) <= at < len(terms):
                terms[at] = terms[at].scaled(times)
                rules[each.label] = terms
        return Slip("", {}, rules, f"term [{at}] of {count} in {len(rules)} lines")

    def _misread_sign(self, blank, calculator, written):
        return self._misread(-1, blank)

    def _misread_term(self, blank, calculator, written):
        return self._misread(0, blank)
