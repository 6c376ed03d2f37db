"""Lays tables, prose and drawings onto the pages of one form."""

import math
from collections.abc import Mapping, Sequence

from sheetgen.worksheet import measures
from sheetgen.worksheet.blank import Blank
from sheetgen.worksheet.cells import Box, Cell, Constant, RunOn, spans
from sheetgen.worksheet.measures import Paper
from sheetgen.worksheet.pages import Drawing, Form, Page, Part, Prose, Row, Table
from sheetgen.worksheet.prose import wrapped

Block = Sequence[Row | Sequence[Cell]]  # rows that stay on one page if they can


def tall(cells: Sequence[Cell]) -> Row:
    return Row(cells, measures.TALL_ROW_MM)


def in_fives(rows: Sequence[Row | Sequence[Cell]]) -> list[Block]:
    """One block for each row, so that a page may break anywhere, with a heavy rule every five."""
    return [
        [_as_row(row)._replace(heavy=count % measures.HEAVY_RULE_EVERY_ROWS == 0)]
        for count, row in enumerate(rows)
    ]


def side_by_side(items: Sequence[Sequence[Cell]], across: int) -> list[list[Cell]]:
    """Short rows set in several runs, to be read downwards, with an empty column between the runs."""
    depth = math.ceil(len(items) / across)
    padded = [*items, *[[""] * len(items[0])] * (depth * across - len(items))]
    return [[cell for item in padded[start::depth] for cell in (*item, "")][:-1] for start in range(depth)]


def _as_row(row: Row | Sequence[Cell]) -> Row:
    return row if isinstance(row, Row) else Row(row)


class Flow:
    def __init__(self, form: Form, paper: Paper, blanks: Mapping[str, Blank]) -> None:
        self.form = form
        self.paper = paper
        self.blanks = blanks
        self.page_mm = measures.body_bottom_mm(paper) - measures.body_top_mm(form) + measures.GAP_MM
        self.room_mm = 0.0
        self._reminder = ""

    def new_page(self) -> None:
        if self.room_mm < self.page_mm:
            self.form.pages.append(Page())
            self.room_mm = self.page_mm
            if self._reminder:
                self.prose(self._reminder)

    def remind(self, text: str) -> None:
        """Prose that stands here and again at the top of every later page."""
        self.prose(text, keep_mm=20.0)
        self._reminder = text

    def need(self, height_mm: float) -> None:
        if height_mm > self.room_mm + 1e-6:
            self.new_page()

    def _place(self, part: Part) -> None:
        self.need(measures.part_mm(part))
        self.form.pages[-1].parts.append(part)
        self.room_mm -= measures.part_mm(part)

    def prose(self, text: str, bold: bool = False, keep_mm: float = 0.0) -> None:
        """`keep_mm` of what follows stays on the same page."""
        lines = wrapped(text, self.paper, bold)
        self.need(min(len(lines), 3) * measures.LINE_MM + measures.GAP_MM + keep_mm)
        while lines:
            self.need(measures.LINE_MM + measures.GAP_MM)
            count = int((self.room_mm - measures.GAP_MM / 2) / measures.LINE_MM)
            self._place(Prose(lines[:count], bold))
            lines = lines[count:]

    def caption(self, text: str, bold: bool = True) -> None:
        self.prose(text, bold, keep_mm=40.0)

    def drawing(self, drawing: Drawing) -> None:
        self._place(drawing)

    def _cell_characters(self, cell: Cell, row: Row, decimals: int) -> int:
        if isinstance(cell, RunOn):
            return 0
        if isinstance(cell, str):
            return len(cell)
        if isinstance(cell, Constant):
            sign = 1 if cell.value < 0 else 0
            return sign + len(str(int(abs(cell.value)))) + measures.fraction_characters(decimals)
        label = len(cell.label)
        writing = measures.writing_characters(self.blanks[cell.label])
        return max(label, writing) if row.height_mm == measures.TALL_ROW_MM else label + writing - 1

    def widths(self, headings: Sequence[str], rows: Sequence[Row]) -> list[int]:
        widths = [1 + max(map(len, heading.split("\n"))) for heading in headings]
        decimals = [measures.column_decimals(rows, column) for column in range(len(headings))]
        running = []
        for row in rows:
            for start, end in spans(row.cells):
                needed = 1 + self._cell_characters(row.cells[start], row, decimals[start])
                if end - start > 1:
                    running.append((start, end, needed))
                elif needed > widths[start]:
                    widths[start] = needed
        for start, end, needed in running:
            widths[end - 1] += max(needed - sum(widths[start:end]), 0)
        return widths

    def table(self, headings: Sequence[str], blocks: Sequence[Block], keys: int = 1) -> None:
        """A table too wide for the page is cut into panels, each repeating the first `keys` columns."""
        laid = [self._laid_out(block) for block in blocks if block]
        if not laid:
            return
        widths = self.widths(headings, [row for block in laid for row in block])
        if sum(widths) <= self.paper.characters:
            self._run(list(headings), self._roomier(widths, laid), laid)
            return
        panels = [list(range(keys))]
        for column in range(keys, len(headings)):
            if (
                sum(widths[each] for each in (*panels[-1], column)) > self.paper.characters
                and len(panels[-1]) > keys
            ):
                panels.append(list(range(keys)))
            panels[-1].append(column)
        frame_mm = measures.heading_mm(headings) + measures.GAP_MM
        batches: list[list[list[Row]]] = [[]]
        for block in laid:
            height_mm = frame_mm + sum(row.height_mm for each in (*batches[-1], block) for row in each)
            if batches[-1] and height_mm * len(panels) > self.page_mm - 2 * measures.LINE_MM:
                batches.append([])
            batches[-1].append(block)
        # The panels of the same rows share a page, so that nobody leafs back and forth within one sum.
        for batch in batches:
            self.need(len(panels) * (frame_mm + sum(row.height_mm for block in batch for row in block)))
            for panel in panels:
                cut = [
                    [row._replace(cells=[row.cells[each] for each in panel]) for row in block]
                    for block in batch
                ]
                titles = [headings[each] for each in panel]
                self._run(titles, self.widths(titles, [row for block in cut for row in block]), cut)

    def _roomier(self, widths: list[int], blocks: list[list[Row]]) -> list[int]:
        """Spare width goes to the blanks first, for cold hands, and then between the figures."""
        rows = [row.cells for block in blocks for row in block]
        spare = self.paper.characters - sum(widths)
        blanks = [any(isinstance(row[column], Box) for row in rows) for column in range(len(widths))]
        printed = [not blank and width > 1 for blank, width in zip(blanks, widths, strict=True)]
        for chosen in (blanks, printed, blanks, blanks):
            if sum(chosen) <= spare:
                widths = [width + 1 if wider else width for width, wider in zip(widths, chosen, strict=True)]
                spare -= sum(chosen)
        return widths

    def packed(self, headings: Sequence[str], items: Sequence[Sequence[Cell]]) -> None:
        """A narrow table, set as many times across the page as it fits."""
        if items:
            width = sum(self.widths(headings, [Row(item) for item in items]))
            across = max(min((self.paper.characters + 1) // (width + 1), len(items)), 1)
            across = math.ceil(len(items) / math.ceil(len(items) / across))
            self.table([*headings, ""] * (across - 1) + list(headings), in_fives(side_by_side(items, across)))

    @staticmethod
    def _laid_out(block: Block) -> list[Row]:
        rows = []
        for count, row in enumerate(map(_as_row, block)):
            height_mm = (
                measures.BLANK_ROW_MM
                if any(isinstance(cell, Box) for cell in row.cells)
                else measures.PRINTED_ROW_MM
            )
            heavy = count % measures.HEAVY_RULE_EVERY_ROWS == 0 if row.heavy is None else row.heavy
            rows.append(Row(list(row.cells), row.height_mm or height_mm, heavy))
        return rows

    def _run(self, headings: list[str], widths: list[int], blocks: list[list[Row]]) -> None:
        frame_mm = measures.heading_mm(headings) + measures.GAP_MM
        rows: list[Row] = []
        used_mm = frame_mm

        def close() -> None:
            nonlocal rows, used_mm
            if rows:
                self._place(Table(headings, widths, rows))
            rows = []
            used_mm = frame_mm

        for block in blocks:
            # A long block may be broken, or half a page would stay empty.
            whole = sum(row.height_mm for row in block) <= self.page_mm / 3
            for piece in [block] if whole else [[row] for row in block]:
                piece_mm = sum(row.height_mm for row in piece)
                if used_mm + piece_mm > self.room_mm + 1e-6:
                    close()
                    self.new_page()
                rows += piece
                used_mm += piece_mm
        close()
