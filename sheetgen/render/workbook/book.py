"""A workbook's tabs in order: the front, the readings, and the forms."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from pathlib import Path

from xlsxwriter.exceptions import FileCreateError

from sheetgen.render.page import Stationery
from sheetgen.render.workbook import alerts, readings, styles
from sheetgen.render.workbook.boxes import Boxes
from sheetgen.render.workbook.forms import FormTab
from sheetgen.render.workbook.front import FrontTab, front_widths_mm
from sheetgen.render.workbook.grid import Grid
from sheetgen.render.workbook.tab import Spot, Tab, new_book
from sheetgen.render.workbook.verdict import Verdict
from sheetgen.worksheet.pack import Pack
from sheetgen.worksheet.pages import Form

TABLES_OF_THE_GUIDE = ("M", "roots")


def _forms_by_tab(pack: Pack) -> dict[str, list[Form]]:
    """An epoch's sheets come first. All the pair sheets share the last tab."""
    forms = [form for form in pack.forms if form.has_boxes or form.id in TABLES_OF_THE_GUIDE]
    forms.sort(key=lambda form: (form.is_reference, form.printing != "epoch", not form.has_boxes))
    names = {"roots": "√Q"}
    tabs: dict[str, list[Form]] = {}
    for form in forms:
        name = pack.words("tab.pairs") if form.is_reference else names.get(form.id, form.id)
        tabs.setdefault(name, []).append(form)
    return tabs


class _Writer:
    def __init__(self, path: Path, pack: Pack, stationery: Stationery, boxes: Boxes) -> None:
        self.pack = pack
        self.stationery = stationery
        self.boxes = boxes
        self.book = new_book(str(path), stationery.name)
        self.formats = styles.Formats(self.book)
        self.tabs: list[Tab] = []

    def _add_tab(self, name: str, widths_mm: Sequence[float]) -> Tab:
        self.tabs.append(Tab(self.book, self.formats, self.stationery, name, widths_mm))
        return self.tabs[-1]

    def write(self) -> None:
        pack = self.pack
        boxes = self.boxes
        front = FrontTab(self._add_tab(pack.words("tab.front"), front_widths_mm(pack)), pack, boxes)
        typing = readings.ReadingsTab(
            self._add_tab(pack.words("tab.readings"), readings.WIDTHS_MM), pack, boxes
        )
        front.write(self.book, typing.tab.name)
        typing.write()
        repeated_verdict = []
        for name, forms in _forms_by_tab(pack).items():
            grid = Grid(
                [table for form in forms for page in form.pages for table in page.tables], pack.blanks
            )
            form_tab = FormTab(self._add_tab(name, grid.widths_mm), grid, boxes)
            form_tab.write(forms)
            repeated_verdict += form_tab.verdict
        boxes.fill()
        if boxes.live:
            self._judge(front, typing, repeated_verdict)
        for tab in self.tabs:
            tab.finish()
        try:
            self.book.close()
        except FileCreateError as fault:
            raise fault.args[0] from None  # the system's own error, such as a full disk

    def _judge(self, front: FrontTab, typing: readings.ReadingsTab, repeated_verdict: list[Spot]) -> None:
        """The verdict, and red for whatever is beyond its limit or rests on something that is."""
        limits = alerts.Alerts(self._add_tab(alerts.ALERTS_TAB, alerts.WIDTHS_MM), self.pack, self.boxes)
        limits.tab.sheet.hide()
        for spot, line in zip(front.verdict, Verdict(front, typing, limits).lines(), strict=True):
            spot.put_formula(f"={line}", alerts.VERDICT)
        for spot, source in zip(repeated_verdict, cycle(front.verdict)):
            spot.put_formula(f"={source.seen_from(spot.tab)}", alerts.VERDICT)
        for label, spot in self.boxes.on_forms.items():
            blank = self.pack.blanks[label]
            if alerts.has_limit(blank):
                spot.redden(alerts.is_beyond(blank, self.boxes.number(label).address))
            elif label in front.results:
                shown = front.results[label]
                shown.put_formula(f"={spot.seen_from(front.tab)}", styles.value_style(blank))
                for each in (spot, shown):
                    each.hidden_twin.put_formula(limits.doubt(blank))
                    each.redden(f"{each.hidden_twin.address}>0")


def write_workbook(
    path: Path, pack: Pack, stationery: Stationery, live: bool, values: Mapping[str, float] | None = None
) -> None:
    """`values` fill in a workbook that is not live, to make a key."""
    _Writer(path, pack, stationery, Boxes(pack, live, values or {})).write()
