"""Which limits a live workbook finds exceeded, and which controls failed.

On paper a calculator meets each limit as they work. Someone who only types the readings sees none of them.
"""

from collections import defaultdict
from collections.abc import Sequence

from xlsxwriter.utility import xl_range

from sheetgen.render.formulas import sentence
from sheetgen.render.workbook import styles
from sheetgen.render.workbook.boxes import Boxes
from sheetgen.render.workbook.tab import Spot, Tab
from sheetgen.worksheet.blank import Blank
from sheetgen.worksheet.measures import shortened
from sheetgen.worksheet.pack import Pack
from sheetgen.worksheet.terms import operands

ALERTS_TAB = "limits"
WIDTHS_MM = (60.0, 20.0, 20.0, 20.0)
NAME, VALUE, LIMIT, EXCESS = range(len(WIDTHS_MM))
LINES_OF_VERDICT = 5
ALARM = "▲"  # starts each line that tells of a failure
VERDICT = styles.PROSE._replace(bold=True)
LONGEST_NAME = 70  # characters, so that a line of the verdict fits its two rows of text


def verdict_row(tab: Tab) -> Spot:
    spot = tab.joined(0, tab.columns, VERDICT)
    spot.redden(f'LEFT({spot.address},1)="{ALARM}"')
    tab.end_row(lines=2)
    return spot


def _point_of(result: Blank) -> str:
    return result.shift.point if result.shift else ""


def has_limit(blank: Blank) -> bool:
    return blank.role in ("test", "control") and blank.limit is not None


def is_beyond(blank: Blank, cell: str) -> str:
    """A condition. The small margin keeps a value that just equals its limit within it."""
    assert blank.limit is not None
    return f"ABS(N({cell}))>{blank.limit + 1e-6 * blank.step:.15G}"


def _sole_points(pack: Pack, tests: Sequence[Blank]) -> dict[str, str]:
    """For each test of readings that serve one point alone, that point. Other tests bear on every point."""
    # Sets of readings are held as the bits of an integer, as a large pack has 22,000 of them.
    readings: dict[str, int] = {}
    of_point: dict[str, int] = defaultdict(int)
    bits = {label: 1 << rank for rank, label in enumerate(pack.inputs)}
    for label, blank in pack.blanks.items():
        readings[label] = bits.get(label, 0)
        if blank.op != "input":
            for operand in operands(blank.terms):
                readings[label] |= readings[operand]
        if blank.role == "result":
            of_point[_point_of(blank)] |= readings[label]
    seen = shared = 0
    for used in of_point.values():
        shared |= seen & used
        seen |= used
    sole = {}
    for test in tests:
        own = readings[test.label]
        for point, used in of_point.items():
            if own & used == own and own & ~shared:
                sole[test.label] = point
    return sole


def _adds_up_ticks(blank: Blank, pack: Pack) -> bool:
    """That control compares the ticks with sheet P, which the verdict does in plainer words."""
    return any(pack.blanks[label].op == "tally" for label in operands(blank.terms))


class Alerts:
    """A hidden tab has a row for each test and control: its name, its value and limit as they are shown,
    and its excess. That is how many times its limit it is, or 0 if within it, or empty if it is not worked.
    """

    def __init__(self, tab: Tab, pack: Pack, boxes: Boxes) -> None:
        self.tab = tab
        self.words = pack.words
        self.address = boxes.seen_from(tab)
        limited = [
            blank for blank in pack.blanks.values() if has_limit(blank) and not _adds_up_ticks(blank, pack)
        ]
        points = _sole_points(pack, limited)
        # Each point's rows stand together, and those that bear on every result come first.
        self.rows_of: dict[tuple[str, str], list[int]] = defaultdict(list)
        for blank in sorted(limited, key=lambda each: (each.role, points.get(each.label, ""))):
            point = points.get(blank.label, "")
            self.rows_of[blank.role, point].append(tab.row)
            self._write_row(blank, point)

    def _write_row(self, blank: Blank, point: str) -> None:
        """Numbers become text by formulas, so that they get the spreadsheet's decimal mark."""
        tab = self.tab
        cell = self.address(blank.label)
        limit = blank.limit or 0.0
        times = f"ABS({cell})/{max(limit, blank.step):.15G}"
        subject = ", ".join(filter(None, (blank.name, blank.about or point)))
        tab.at(NAME).put(f"{blank.label} ({shortened(subject, LONGEST_NAME)})")
        tab.at(VALUE).put_formula(f'=IF(ISNUMBER({cell}),FIXED({cell},{blank.decimals},TRUE),"")')
        tab.at(LIMIT).put_formula(f"=FIXED({limit:.15G},{blank.decimals},TRUE)")
        tab.at(EXCESS).put_formula(f'=IF(ISNUMBER({cell}),IF({is_beyond(blank, cell)},{times},0),"")')
        tab.end_row()

    def _cells(self, column: int, rows: Sequence[int]) -> str:
        return f"{self.tab.name}!{xl_range(min(rows), column, max(rows), column)}"

    def counted(self, labels: Sequence[str]) -> str:
        """An expression for how many of these blanks have a value. One formula could not list them all."""
        first = self.tab.row
        for label in labels:
            self.tab.at(VALUE).put_formula(f"={self.address(label)}")
            self.tab.end_row()
        return f"COUNT({self._cells(VALUE, [first, self.tab.row - 1])})" if labels else "0"

    def doubt(self, result: Blank) -> str:
        """A formula that is above 0 if a test or control that bears on this result has failed."""
        groups = [(role, point) for role in ("test", "control") for point in ("", _point_of(result))]
        ranges = [self._cells(EXCESS, self.rows_of[each]) for each in groups if each in self.rows_of]
        return f"=MAX({','.join(['0', *ranges])})"

    def line(self, role: str) -> str:
        """An expression for how many tests or controls have failed, and the worst of them."""
        entries = self.words.entries
        rows = [row for (own_role, _), own in self.rows_of.items() if own_role == role for row in own]
        if not rows:
            return sentence(entries[f"alert.no_{role}"])
        times = self._cells(EXCESS, rows)
        name, value, limit = (
            f"INDEX({self._cells(column, rows)},MATCH(MAX({times}),{times},0))"
            for column in (NAME, VALUE, LIMIT)
        )
        failed = sentence(f"{ALARM} {entries[f'alert.{role}']} ", count=f'COUNTIF({times},">0")')
        worst = sentence(entries["alert.worst"], name=name, value=value, limit=limit)
        passed = sentence(entries[f"alert.{role}_passed"], worked=f"COUNT({times})", all=str(len(rows)))
        return f'IF(MAX({times})>0,{failed}&{worst},IF(COUNT({times})>0,{passed},""))'
