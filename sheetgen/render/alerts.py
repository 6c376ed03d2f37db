"""What the live workbook says beside its results: which limits are exceeded, and which controls fail.

On paper a calculator meets each limit as they work. Someone who only types the readings sees none of them.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from string import Formatter

from sheetgen.language import Words
from sheetgen.render.formulas import MOST_ARGUMENTS, Address
from sheetgen.worksheet.blank import Blank
from sheetgen.worksheet.pack import Pack
from sheetgen.worksheet.terms import operands

ALERTS_SHEET = "limits"
LINES_OF_ALERTS = 4
ALARM = "▲"  # starts each line that tells of a failure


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


def _sentence(template: str, **fields: str) -> str:
    """A catalogue's entry as a formula's text, with an expression in place of each field."""
    pieces = []
    for text, field, _, _ in Formatter().parse(template):
        if text:
            pieces.append('"' + text.replace('"', '""') + '"')
        if field:
            pieces.append(f"({fields[field]})")
    return "&".join(pieces)


class Alerts:
    """A hidden sheet has a row for each test and then for each control, in these columns:

    A  its label and name          C  its limit
    B  its value, as it is shown   D  how many times its limit it is if beyond it, 0 if within, or empty
    """

    def __init__(self, pack: Pack, words: Words) -> None:
        self.words = words
        limited = [blank for blank in pack.blanks.values() if has_limit(blank)]
        self.results = [blank for blank in pack.blanks.values() if blank.role == "result"]
        self.points = _sole_points(pack, limited)
        # Each point's rows stand together, and those that bear on every result come first.
        self.limited = sorted(limited, key=lambda each: (each.role != "test", self._point(each)))
        self.rows_of: dict[tuple[str, str], list[int]] = defaultdict(list)
        for row, blank in enumerate(self.limited, 1):
            self.rows_of[blank.role, self._point(blank)].append(row)

    def _point(self, blank: Blank) -> str:
        return self.points.get(blank.label, "")

    def rows(self, address: Address) -> Iterator[tuple[str, str, str, str]]:
        """Column A is text. The others are formulas, so that numbers get the spreadsheet's decimal mark."""
        for blank in self.limited:
            cell, limit = address(blank.label), blank.limit or 0.0
            times = f"ABS({cell})/{max(limit, blank.step):.15G}"
            yield (
                " ".join([blank.label, f"({blank.name})", self._point(blank)[:20]]).strip(),
                f'=IF(ISNUMBER({cell}),FIXED({cell},{blank.decimals},TRUE),"")',
                f"=FIXED({limit:.15G},{blank.decimals},TRUE)",
                f'=IF(ISNUMBER({cell}),IF({is_beyond(blank, cell)},{times},0),"")',
            )

    @staticmethod
    def _cells(column: str, rows: Sequence[int]) -> str:
        return f"{ALERTS_SHEET}!{column}{min(rows)}:{column}{max(rows)}"

    def _rows_with(self, role: str) -> list[int]:
        return [row for row, blank in enumerate(self.limited, 1) if blank.role == role]

    def doubt(self, result: Blank) -> str:
        """A formula that is above 0 if a test or control that bears on this result has failed."""
        groups = [(role, point) for role in ("test", "control") for point in ("", _point_of(result))]
        ranges = [self._cells("D", self.rows_of[each]) for each in groups if each in self.rows_of]
        return f"=MAX({','.join(['0', *ranges])})"

    def _failures(self, role: str, otherwise: str = '""') -> list[str]:
        """Two lines: how many have failed, and the worst of them."""
        rows = self._rows_with(role)
        if not rows:
            return [f"={otherwise}", '=""']
        times, entries = self._cells("D", rows), self.words.entries
        name, value, limit = (
            f"INDEX({self._cells(column, rows)},MATCH(MAX({times}),{times},0))" for column in "ABC"
        )
        failed = _sentence(f"{ALARM} " + entries[f"alert.{role}"], count=f'COUNTIF({times},">0")')
        worst = _sentence(f"{ALARM} " + entries["alert.worst"], name=name, value=value, limit=limit)
        return [f"=IF(MAX({times})>0,{failed},{otherwise})", f'=IF(MAX({times})>0,{worst},"")']

    def lines(self, address: Address) -> list[str]:
        """The formulas of the lines above the results."""
        entries, tests = self.words.entries, self._rows_with("test")
        cells = [address(blank.label) for blank in self.results]
        found = "+".join(
            f"COUNT({','.join(cells[start : start + MOST_ARGUMENTS])})"
            for start in range(0, len(cells), MOST_ARGUMENTS)
        )
        calm = _sentence(entries["alert.untested"])
        if tests:
            worked = f"COUNT({self._cells('D', tests)})"
            calm = _sentence(entries["alert.within"], worked=worked, all=str(len(tests)))
        state = f"IF({found or 0}<{len(cells)},{_sentence(entries['alert.incomplete'])},{calm})"
        return [*self._failures("test", state), *self._failures("control")]
