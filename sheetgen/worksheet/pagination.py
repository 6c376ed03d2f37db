"""Breaks the forms of one booklet into pages."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from sheetgen.language import Words
from sheetgen.worksheet import measures
from sheetgen.worksheet.blank import Blank
from sheetgen.worksheet.content import Figure, Item, PageBreak, Tabulation
from sheetgen.worksheet.measures import GAP_MM, SETTINGS, Paper, part_mm
from sheetgen.worksheet.pages import Form, Page, Part, Prose, ProseStyle, Row, Table
from sheetgen.worksheet.panels import Fitter, Panel, SetBlock, height_mm
from sheetgen.worksheet.prose import wrapped

GUIDE_EVERY_ROWS = 5
ROWS_KEPT_WITH_CLOSING = 2
# Prose of up to so many lines is not broken, and does not part a step from its table.
SHORT_PROSE_LINES = 4
_SLACK_MM = 1e-6


def set_prose(text: str, paper: Paper, style: ProseStyle, bold: bool = False, tag: str = "") -> Prose:
    setting = SETTINGS[style]
    room_mm = paper.text_width_mm - setting.indent_mm - setting.right_mm
    return Prose(wrapped(text, room_mm, setting.size_pt, bold), bold, style, tag)


def footer_lines(pages: Sequence[Page]) -> list[str]:
    """The foot of a sheet of paper. What its forms say alike is said once."""
    return [line for footer in dict.fromkeys(tuple(page.footer) for page in pages) for line in footer]


def _total_mm(parts: Sequence[Part]) -> float:
    return sum(map(part_mm, parts))


class Booklet:
    def __init__(self, paper: Paper, blanks: Mapping[str, Blank], words: Words) -> None:
        self._paper = paper
        self._words = words
        self._fitter = Fitter(paper.text_width_mm, blanks, words)
        self._forms: list[Form] = []
        self._count = 0
        self._sharing: list[Page] = []  # what the forms have on the current sheet of paper
        self._used_mm = 0.0  # from its top edge
        self._page = Page()  # the current form's, which joins the sheet when something is put on it
        self._waiting: list[Prose] = []  # steps and captions that must stand with what comes next
        self._reminders: list[Prose] = []  # those to repeat above a table that runs on

    @property
    def _form(self) -> Form:
        return self._forms[-1]

    @property
    def _start_mm(self) -> float:
        """Where the next part would stand."""
        if not self._sharing:
            return measures.body_top_mm(self._form)
        return self._used_mm if self._page.parts else self._used_mm + measures.LATER_BANNER_MM

    @property
    def _room_mm(self) -> float:
        """Below what is waiting."""
        bottom_mm = measures.body_bottom_mm(self._paper, footer_lines([*self._sharing, self._page]))
        return bottom_mm - self._start_mm - _total_mm(self._waiting) + _SLACK_MM

    @property
    def _fresh_room_mm(self) -> float:
        """What a table would have on the next page."""
        body_mm = measures.body_bottom_mm(self._paper, self._page.footer) - measures.body_top_mm(self._form)
        return body_mm - _total_mm(self._lead_in())

    def _lead_in(self) -> list[Prose]:
        repeated = [each for each in self._reminders if not any(each is waiting for waiting in self._waiting)]
        mark = self._words("page.continued")
        return [
            *(
                set_prose(" ".join([*each.lines, mark]), self._paper, each.style, each.bold, each.tag)
                for each in repeated
            ),
            *self._waiting,
        ]

    def add(self, form: Form, items: Sequence[Item]) -> None:
        if self._forms and (
            form.is_reference
            or form.starts_page
            or self._form.is_reference
            or form.printing != self._form.printing
        ):
            self._close_sheet()
        self._forms.append(form)
        self._page = Page(footer=wrapped(form.footer, self._paper.text_width_mm, measures.FOOTER_PT))
        self._reminders = []
        for count, item in enumerate(items):
            match item:
                case Prose():
                    self._prose(item)
                case Tabulation():
                    self._tabulation(item)
                case Figure():
                    self._figure(item, items[count + 1 :])
                case Table():
                    self._need(part_mm(item))
                    self._put(item)
                case PageBreak():
                    self._turn()
        self._flush()

    def finish(self) -> None:
        self._close_sheet()
        for form in self._forms:
            form.booklet_pages = self._count

    def _close_sheet(self) -> None:
        """The room that is left goes to the rows with boxes."""
        spare_mm = measures.body_bottom_mm(self._paper, footer_lines(self._sharing)) - self._used_mm
        tables = [table for page in self._sharing for table in page.tables]
        growing = [
            (table.rows, index)
            for table in tables
            for index, row in enumerate(table.rows)
            if row.has_box and row.height_mm < measures.TALLEST_ROW_MM
        ]
        for rows, index in growing:
            gain_mm = max(int(10 * spare_mm / len(growing)) / 10, 0.0)
            taller_mm = min(rows[index].height_mm + gain_mm, measures.TALLEST_ROW_MM)
            rows[index] = rows[index]._replace(height_mm=round(taller_mm, 2))
        self._sharing = []

    def _turn(self) -> None:
        self._close_sheet()
        self._page = Page(footer=self._page.footer)

    def _turn_within_step(self) -> None:
        self._waiting = self._lead_in()
        self._turn()

    def _need(self, needed_mm: float) -> None:
        if needed_mm > self._room_mm:
            self._turn()

    def _put(self, *parts: Part) -> None:
        """After what is waiting."""
        self._used_mm = self._start_mm + _total_mm([*self._waiting, *parts])
        if not self._page.parts:
            if not self._sharing:
                self._count += 1
            self._page.number = self._count
            self._sharing.append(self._page)
            self._form.pages.append(self._page)
        self._page.parts += [*self._waiting, *parts]
        self._waiting = []

    def _flush(self) -> None:
        if self._waiting:
            self._need(0.0)
            self._put()

    def _starts_afresh(self, prose: Prose) -> bool:
        """Whether what is waiting is a text of its own, and no preamble to what follows this prose."""
        if not self._waiting:
            return False
        waiting_mm = _total_mm(self._waiting)
        if prose.style not in ("step", "caption"):
            return waiting_mm > self._paper.height_mm / 3
        is_within_step = prose.style == "caption" and any(each.style == "step" for each in self._waiting)
        is_complete = self._waiting[-1].style == "plain" and not is_within_step
        return is_complete or waiting_mm > self._paper.height_mm / 5

    def _prose(self, prose: Prose) -> None:
        if self._starts_afresh(prose):
            self._flush()
        if prose.style == "step":
            # Steps that stand together share the table below them.
            self._reminders = [*(each for each in self._waiting if each.style == "step"), prose]
        elif prose.style == "caption":
            self._reminders = [*(each for each in self._reminders if each.style == "step"), prose]
        if prose.style != "plain" or (self._waiting and len(prose.lines) <= SHORT_PROSE_LINES):
            self._waiting.append(prose)
            return
        lines = prose.lines
        while lines:
            self._need(part_mm(replace(prose, lines=lines[:SHORT_PROSE_LINES])))
            gaps_mm = part_mm(replace(prose, lines=[]))
            count = max(int((self._room_mm - gaps_mm) / SETTINGS[prose.style].line_mm), 1)
            self._put(replace(prose, lines=lines[:count]))
            lines = lines[count:]

    def _figure(self, figure: Figure, following: Sequence[Item]) -> None:
        """It leaves room for a form's last words and signature."""
        last_parts = [item for item in following if isinstance(item, Prose | Table)]
        kept_mm = GAP_MM + (_total_mm(last_parts) if len(last_parts) == len(following) else 0.0)
        self._need(figure.least_mm + kept_mm)
        # On a page too small for both, the drawing comes first.
        least_mm = min(figure.least_mm, self._room_mm - GAP_MM)
        self._put(figure.make(max(self._room_mm - kept_mm - 2 * _SLACK_MM, least_mm)))
        self._reminders = []

    def _tabulation(self, table: Tabulation) -> None:
        panels = self._fitter.panels(table)
        if len(panels) == 1:
            self._run(panels[0], table.ruled_blocks)
        else:
            for batch in list(self._batches(panels)):
                if self._room_mm < _panels_mm(batch) <= self._fresh_room_mm:
                    self._turn_within_step()
                for panel in batch:
                    self._run(panel, table.ruled_blocks)
        self._reminders = [each for each in self._reminders if each.style == "step"]

    def _batches(self, panels: list[Panel]) -> Iterator[list[Panel]]:
        """The panels of the same rows share a page, so that nobody leafs back and forth within one sum."""

        def batch(start: int, end: int) -> list[Panel]:
            return [panel._replace(blocks=panel.blocks[start:end]) for panel in panels]

        start = 0
        for end in range(1, len(panels[0].blocks)):
            if _panels_mm(batch(start, end + 1)) > self._fresh_room_mm:
                yield batch(start, end)
                start = end
        yield batch(start, len(panels[0].blocks))

    def _run(self, panel: Panel, ruled_blocks: bool) -> None:
        frame_mm = part_mm(panel.frame)
        rows: list[Row] = []

        def room_mm() -> float:
            return self._room_mm - frame_mm - height_mm(rows)

        def put() -> None:
            if rows:
                self._put(_framed(panel.frame, list(rows)))
                rows.clear()

        def turn() -> None:
            put()
            if self._sharing:
                self._turn_within_step()

        for block in panel.blocks:
            whole = panel.arranged(block)
            if height_mm(whole) > room_mm():
                waiting_mm = _total_mm([each for each in self._waiting if each not in self._reminders])
                fresh_mm = self._fresh_room_mm - frame_mm + (waiting_mm if rows else 0.0)
                if height_mm(whole) <= fresh_mm:
                    turn()
            while height_mm(whole) > room_mm() and len(block.rows) > ROWS_KEPT_WITH_CLOSING:
                head, block = _split(panel, block, room_mm())
                if not head and not rows and not self._sharing:
                    break
                rows += _ruled(head, ruled_blocks)
                turn()
                whole = panel.arranged(block)
            if height_mm(whole) > room_mm():
                turn()
            for row in _ruled(whole, ruled_blocks):
                if len(whole) > 1 and row.height_mm > room_mm():
                    turn()
                rows.append(row)
        put()


def _panels_mm(panels: Sequence[Panel]) -> float:
    return sum(
        part_mm(panel.frame) + sum(height_mm(panel.arranged(block)) for block in panel.blocks)
        for panel in panels
    )


def _ruled(rows: list[Row], ruled: bool) -> list[Row]:
    """A heavier rule opens the block. In a long one with nothing to fill in, more of them guide the eye."""
    if not ruled or len(rows) < 2:
        return rows
    is_long_print = len(rows) >= 2 * GUIDE_EVERY_ROWS and not any(row.has_box for row in rows)
    every = GUIDE_EVERY_ROWS if is_long_print else len(rows)
    return [row._replace(heavy=count % every == 0) for count, row in enumerate(rows)]


def _framed(frame: Table, rows: list[Row]) -> Table:
    """Lines that come before the first row stand above the headings. Lines alone need no headings."""
    opening = next((count for count, row in enumerate(rows) if not row.is_line), None)
    if opening is None:
        return replace(frame, rows=rows, headings=[""] * len(frame.headings), heading_mm=0.0)
    return replace(frame, rows=rows, opening=opening)


def _split(panel: Panel, block: SetBlock, room_mm: float) -> tuple[list[Row], SetBlock]:
    """As much of the block as fits, and the rest. Nothing is taken unless a few rows fit."""
    runs = panel.frame.runs
    lowest_mm = min(row.height_mm for row in block.rows)
    deepest = min(int(room_mm / lowest_mm), (len(block.rows) - ROWS_KEPT_WITH_CLOSING) // runs)
    for depth in range(deepest, 0, -1):
        head = panel.arranged(SetBlock(block.opening, block.rows[: depth * runs], []))
        if height_mm(head) <= room_mm and room_mm >= 3 * lowest_mm:
            return head, SetBlock([], block.rows[depth * runs :], block.closing)
    return [], block
