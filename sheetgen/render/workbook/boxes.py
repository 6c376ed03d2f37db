"""What the cell of each blank holds, once all have their places.

A blank has one home: the cell beside its bare label. Readings and decisions are at home on the first tabs,
as are the results of the blank workbook. Their boxes on the forms only show what is there.
"""

from collections.abc import Mapping

from sheetgen.render.formulas import Address, formula, from_sexagesimal, rounded, to_sexagesimal
from sheetgen.render.workbook.styles import label_style, typed_style, value_style
from sheetgen.render.workbook.tab import Spot, Tab, mention
from sheetgen.worksheet.blank import Blank
from sheetgen.worksheet.pack import Pack


class Boxes:
    def __init__(self, pack: Pack, live: bool, values: Mapping[str, float]) -> None:
        self.blanks = pack.blanks
        self.live = live
        self.values = values
        self.in_front: dict[str, Spot] = {}
        self.on_forms: dict[str, Spot] = {}

    def place_in_front(self, label: str, tab: Tab, column: int) -> Spot:
        tab.at(column).put(label, label_style(self.blanks[label]))
        self.in_front[label] = tab.at(column + 1)
        return self.in_front[label]

    def place_on_form(self, label: str, tab: Tab, column: int) -> None:
        text = mention(label) if label in self.in_front else label
        tab.at(column).put(text, label_style(self.blanks[label]))
        self.on_forms[label] = tab.at(column + 1)

    def number(self, label: str) -> Spot:
        """The cell that formulas use. An angle in d-m-s is shown as text, and its degrees are hidden."""
        spot = self.on_forms[label]
        return spot.hidden_twin if self.blanks[label].unit == "dms" else spot

    def seen_from(self, tab: Tab) -> Address:
        return lambda label: self.number(label).seen_from(tab)

    def fill(self) -> None:
        for label, spot in self.on_forms.items():
            blank = self.blanks[label]
            home = self.in_front.get(label)
            if not self.live:
                (home or spot).put(self._value(blank), typed_style(blank))
                if home:
                    self._echo(blank, spot, home.seen_from(spot.tab))
            elif home:
                self._propose(blank, home)
                self._compute(blank, spot, _typed_number(blank, home.seen_from(spot.tab)))
            else:
                self._compute(blank, spot, formula(blank, self.seen_from(spot.tab)) or '=""')

    def _value(self, blank: Blank) -> float | str:
        if blank.label not in self.values:
            return ""
        value = self.values[blank.label]
        return blank.written(value) if blank.unit == "dms" else value

    def _echo(self, blank: Blank, spot: Spot, source: str) -> None:
        spot.put_formula(f'=IF({source}="","",{source})', value_style(blank), self._value(blank))

    def _propose(self, blank: Blank, home: Spot) -> None:
        """A tick, or a reading that a field book gives, has a formula that may be typed over."""
        rule = formula(blank, self.seen_from(home.tab))
        if rule is None:
            home.put(None, typed_style(blank))
            return
        if blank.unit == "dms":
            home.hidden_twin.put_formula(rule)
            rule = to_sexagesimal(home.hidden_twin.address, blank.decimals)
        home.put_formula(rule, typed_style(blank))

    def _compute(self, blank: Blank, spot: Spot, rule: str) -> None:
        if blank.unit == "dms":
            spot.hidden_twin.put_formula(rule)
            rule = to_sexagesimal(spot.hidden_twin.address, blank.decimals)
        spot.put_formula(rule, value_style(blank))


def _typed_number(blank: Blank, cell: str) -> str:
    """With the decimals that the form has room for, as its controls count on that."""
    if blank.unit == "dms":
        return f'=IFERROR({rounded(blank, from_sexagesimal(cell))},"")'
    return f'=IF(ISNUMBER({cell}),{rounded(blank, cell)},"")'
