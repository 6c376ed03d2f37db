"""The tab that takes an epoch's readings, in one column and in the order of the baseline."""

from collections import defaultdict

from sheetgen.language import Words
from sheetgen.render.formulas import quoted
from sheetgen.render.workbook import styles
from sheetgen.render.workbook.boxes import Boxes
from sheetgen.render.workbook.tab import Spot, Tab
from sheetgen.worksheet.blank import Blank
from sheetgen.worksheet.pack import Pack
from sheetgen.worksheet.sources import RawReading, Reading

WIDTHS_MM = (12.0, 78.0, 14.0, 32.0, 14.0, 40.0)
NUMBER, SIGHT, LABEL, VALUE, UNIT, REMARK = range(len(WIDTHS_MM))
# What is read every epoch comes first.
PARTS = ("raw", "current", "initial", "raised", "slope", "i", "t")
FULL_CIRCLES = {"gon": 400, "°": 360}
LARGEST_READING = 1_000_000
_FAULT = styles.Style(bold=True, colour="#C00000")


def _largest(blank: Blank) -> int:
    return FULL_CIRCLES.get(blank.unit, LARGEST_READING)


def _validation(blank: Blank, spot: Spot, words: Words) -> dict[str, object]:
    if blank.unit == "dms":
        cell = spot.address
        separators = f'LEN({cell})-LEN(SUBSTITUTE(SUBSTITUTE({cell},"-","")," ",""))'
        return {"validate": "custom", "value": f"={separators}>=2", "error_message": words("typing.dms")}
    largest = _largest(blank)
    return {
        "validate": "decimal",
        "criteria": "between",
        "minimum": -largest,
        "maximum": largest,
        "error_message": words("typing.number", largest=largest, unit=blank.unit),
    }


class ReadingsTab:
    def __init__(self, tab: Tab, pack: Pack, boxes: Boxes) -> None:
        self.tab = tab
        self.pack = pack
        self.boxes = boxes
        self.words = pack.words
        self.labels: list[str] = []

    def write(self) -> None:
        tab = self.tab
        parts: dict[str, dict[int, list[str]]] = defaultdict(lambda: defaultdict(list))
        for label, source in self.pack.inputs.items():
            if isinstance(source, Reading | RawReading):
                part: str = source.quantity if isinstance(source, Reading) else "raw"
                parts[part][source.observation].append(label)
        tab.paragraph(self.words("typing.title"), styles.TITLE)
        tab.paragraph(self.words("typing.how"))
        for part in (each for each in PARTS if each in parts):
            self._write_part(part, parts[part])

    def _write_part(self, part: str, labels: dict[int, list[str]]) -> None:
        tab = self.tab
        tab.gap()
        tab.paragraph(self.words(f"typing.{part}"), styles.CAPTION)
        for key, start, end in (("row", NUMBER, SIGHT), ("sight", SIGHT, LABEL), ("value", LABEL, REMARK)):
            tab.text(self.words(f"typing.{key}"), start, end, styles.HEADING)
        tab.end_row()
        # An observation that the sheets leave out keeps its row, or a pasted column would slip past it.
        numbers = range(1, max(labels) + 1) if part in ("current", "initial") else sorted(labels)
        for number in numbers:
            if number not in labels:
                self._write_unused(number)
            for label in labels.get(number, ()):
                self._write_reading(number, self.pack.blanks[label], part)

    def _write_unused(self, number: int) -> None:
        tab = self.tab
        tab.at(NUMBER).put(number, styles.CELL)
        tab.text(self.words("typing.unused"), SIGHT, LABEL, styles.CELL)
        tab.at(LABEL).put(f"(#{number})", styles.SMALL._replace(rule=styles.THIN))
        tab.at(VALUE).put(None, styles.CELL._replace(unlocked=True, align="right", wraps=False))
        tab.end_row()

    def _write_reading(self, number: int, blank: Blank, part: str) -> None:
        tab = self.tab
        is_named_by_sight = part in ("current", "initial") and blank.about
        tab.at(NUMBER).put(number, styles.CELL)
        name = blank.about if is_named_by_sight else ", ".join(filter(None, (blank.about, blank.name)))
        tab.text(name, SIGHT, LABEL, styles.CELL)
        spot = self.boxes.place_in_front(blank.label, tab, LABEL)
        spot.validate(_validation(blank, spot, self.words))
        tab.at(UNIT).put(self.words("page.dms") if blank.unit == "dms" else blank.unit, styles.CELL)
        self.labels.append(blank.label)
        tab.end_row()

    def write_remarks(self) -> str:
        """Pasting passes validation by, so each row of a live workbook also judges its own entry.

        Gives an expression that counts the entries at fault.
        """
        fault = quoted(self.words("typing.fault"))
        for label in self.labels:
            typed = self.boxes.in_front[label]
            number = self.boxes.number(label).seen_from(self.tab)
            is_sound = f"AND(ISNUMBER({number}),ABS(N({number}))<={_largest(self.pack.blanks[label])})"
            remark = typed._replace(column=REMARK)
            remark.put_formula(f'=IF(OR({typed.address}="",{is_sound}),"",{fault})', _FAULT)
        first, last = (Spot(self.tab, row, REMARK).address for row in (0, self.tab.row))
        return f"COUNTIF('{self.tab.name}'!{first}:{last},{fault})"
