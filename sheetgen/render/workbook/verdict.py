"""The live workbook's verdict: whether it has results, which fixed points held, and m0."""

from sheetgen.render.formulas import count_of, formula, quoted, sentence
from sheetgen.render.workbook import styles
from sheetgen.render.workbook.alerts import ALARM, Alerts
from sheetgen.render.workbook.front import FrontTab
from sheetgen.render.workbook.readings import ReadingsTab
from sheetgen.worksheet.blank import Blank
from sheetgen.worksheet.operations import fill
from sheetgen.worksheet.terms import Term, multiple, operands


class Verdict:
    """Each line is an expression for the front tab."""

    def __init__(self, front: FrontTab, readings: ReadingsTab, alerts: Alerts) -> None:
        self.front = front
        self.readings = readings
        self.alerts = alerts
        self.pack = front.pack
        self.decisions = front.decisions
        self.address = front.boxes.seen_from(front.tab)

    def _say(self, key: str, **fields: str) -> str:
        return sentence(self.pack.words.entries[f"alert.{key}"], **fields)

    def _alarm(self, key: str, **fields: str) -> str:
        return f'"{ALARM} "&{self._say(key, **fields)}'

    def lines(self) -> list[str]:
        return [
            self._state(),
            self._fixed_points(),
            self.alerts.line("test"),
            self.alerts.line("control"),
            self._m0(),
        ]

    def _state(self) -> str:
        faults = self.readings.write_remarks()
        readings = self.readings.labels
        results = [blank.label for blank in self.pack.results]
        typed = self.alerts.counted(readings)
        found = self.alerts.counted(results)
        counts = {"typed": typed, "all": str(len(readings))}
        state = f"IF({found}<{len(results)},{self._alarm('incomplete', **counts)},{self._say('complete')})"
        state = f"IF({typed}<={self._given_by_rule()},{self._say('empty')},{state})"
        return f"IF({faults}>0,{self._alarm('unreadable', count=faults)},{state})"

    def _given_by_rule(self) -> int:
        """The readings that need no typing: a field book counts from its first direction, which is 0."""
        return len(fill(self.pack.blanks.values(), {}).keys() & self.readings.labels)

    def _holds(self, point: str) -> Blank:
        """A blank that is 1 or 0, as the sheets find."""
        decisions = self.decisions
        if decisions.ticks:
            return self.pack.blanks[decisions.ticks[decisions.points.index(point)]]
        sheets = [decisions.sheets[0], *decisions.sheets]  # 0 stands for the first
        options = [multiple(1, each.tests[point]) if point in each.tests else Term(1) for each in sheets]
        return Blank("", "", [multiple(1, decisions.choice), *options], "pick", decimals=0)

    def _write_findings(self) -> tuple[list[str], str]:
        """Gives the hidden cells that say whether each point holds, and one that lists those that do not."""
        words = self.pack.words
        cells = []
        listed = '""'
        for point, finding in self.front.findings.items():
            holds = finding.hidden_twin
            holds.put_formula(formula(self._holds(point), self.address) or '=""')
            cell = holds.address
            word = f"IF({cell}=1,{quoted(words('front.held'))},{quoted(words('front.moved'))})"
            finding.put_formula(f'=IF(ISNUMBER({cell}),{word},"")', styles.CELL)
            finding.redden(f"AND(ISNUMBER({cell}),{cell}=0)")
            name = self.front.names[point]
            name.hidden_twin.put_formula(f'={listed}&IF({cell}=0,", "&{name.address},"")')
            listed = name.hidden_twin.address
            cells.append(cell)
        return cells, listed

    def _fixed_points(self) -> str:
        decisions = self.decisions
        if not decisions.labels:
            return self._say("marks")
        if not decisions.tests:
            return self._say("untested")
        cells, listed = self._write_findings()
        holds = f"{cells[0]}:{cells[-1]}"
        every = str(len(cells))
        moved = self._say("moved", held=f"SUM({holds})", all=every, points=f"MID({listed},3,9999)")
        found = f'IF({listed}="",{self._say("all_held", all=every)},{moved})'
        if not decisions.ticks:
            return f"IF(COUNT({holds})={every},{found},{self._no_pair()})"
        stop = f'IF(N({self.address(decisions.naming[-1])})>0,{self._alarm("stop")},"")'
        first, last = (self.front.boxes.in_front[decisions.ticks[end]].address for end in (0, -1))
        typed_over = f"SUMPRODUCT(ISNUMBER({first}:{last})*({first}:{last}<>{holds}))>0"
        own = f'IF({typed_over},{self._alarm("own_ticks")}&" ","")'
        return f"{own}&IF(COUNT({holds})={every},{found},{stop})"

    def _no_pair(self) -> str:
        tests = [self.address(label) for label in self.decisions.sheets[0].tests.values()]
        return f'IF({count_of(tests)}>0,{self._alarm("no_pair")},"")'

    def _m0(self) -> str:
        blank = next((each for each in self.pack.blanks.values() if each.name == "m0"), None)
        if blank is None or not operands(blank.terms):
            return self._say("no_m0")
        cell = self.address(blank.label)
        text = f'"m0 = "&FIXED({cell},{blank.decimals},TRUE)&{quoted(" " + blank.unit)}'
        if blank.limit is not None:
            text += "&" + self._say("m0_limit", limit=f"FIXED({blank.limit:.15G},{blank.decimals},TRUE)")
        return f'IF(ISNUMBER({cell}),{text},"")'
