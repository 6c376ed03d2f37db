"""Tables, ruled only across, whose headings repeat on every page."""

import math
from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

from reportlab.lib.enums import TA_CENTER, TA_LEFT, TA_RIGHT
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.units import mm
from reportlab.platypus import Flowable, LongTable, Table

from sheetgen.render.fonts import BOLD, REGULAR
from sheetgen.reports.kit import style
from sheetgen.reports.kit.style import paragraph, text_width_mm
from sheetgen.worksheet.prose import advances_em

PADDING_MM = 0.9
SMALLEST_PT = 6.5
RUN_GAP_MM = 4.0
RUN_AIR_MM = 3.0  # so that a run is not set at its very narrowest
ROW_SPACING_PT = 4.4  # leading and padding
LEAST_ROW_PT = SMALLEST_PT + ROW_SPACING_PT
FEWEST_IN_RUN = 4
MOST_STRETCH = 1.7  # beyond this, the eye loses its row between the columns


class Column(NamedTuple):
    """Numbers stand to the right. Neighbours of one `group` share a heading above their own."""

    heading: str
    is_text: bool = False
    group: str = ""


def natural_widths_mm(
    columns: Sequence[Column], rows: Sequence[Sequence[str]], size_pt: float = style.SMALL_PT
) -> list[float]:
    """With no cell broken, and headings broken between words."""

    def longest_word_mm(text: str) -> float:
        return max(text_width_mm(word, size_pt, bold=True) for word in text.split(" "))

    widths = []
    for at, column in enumerate(columns):
        sharing = sum(each.group == column.group for each in columns)
        cells = [text_width_mm(row[at], size_pt) for row in rows]
        headings = [longest_word_mm(column.heading), longest_word_mm(column.group) / sharing]
        widths.append(max(*cells, *headings) + 2 * PADDING_MM + 0.2)
    return widths


def _fitted(columns: Sequence[Column], widths_mm: list[float], room_mm: float, wide: bool) -> list[float]:
    """Stretched towards the room, or with the widest columns of text narrowed until they fit in it."""
    widths = list(widths_mm)
    texts = [at for at, column in enumerate(columns) if column.is_text]
    while texts and sum(widths) > room_mm and widths[widest := max(texts, key=widths.__getitem__)] > 12:
        widths[widest] -= 0.5
    if wide and sum(widths) < room_mm:
        return [each + (room_mm - sum(widths)) / len(widths) for each in widths]
    stretch = min(room_mm / sum(widths), MOST_STRETCH)
    return [each * stretch for each in widths]


def table(
    columns: Sequence[Column],
    rows: Sequence[Sequence[str]],
    room_mm: float,
    levels: Mapping[int, str] | None = None,
    wide: bool = False,
) -> LongTable:
    """`levels` tints rows, by their index, as "warning" or "alarm". A cell of the row must say so too.

    A `wide` table fills the room, however little it holds.
    """
    size_pt = style.SMALL_PT
    natural_mm = natural_widths_mm(columns, rows)
    if sum(natural_mm) > room_mm:
        size_pt = max(SMALLEST_PT, size_pt * room_mm / sum(natural_mm) - 0.3)
        natural_mm = natural_widths_mm(columns, rows, size_pt)
    widths_mm = _fitted(columns, natural_mm, room_mm, wide)
    # Text that follows a number needs a wider gap, as the one ends where the other starts.
    indents_mm = [
        min(max(width - natural, 0.0), 3.0) if at and column.is_text else 0.0
        for at, (column, width, natural) in enumerate(zip(columns, widths_mm, natural_mm, strict=True))
    ]
    plain = ParagraphStyle("cell", style.BODY, fontSize=size_pt, leading=size_pt + 2, spaceAfter=0)

    def set_in(text: str, font: str, is_text: bool) -> Flowable:
        alignment = TA_LEFT if is_text else TA_RIGHT
        return paragraph(text, ParagraphStyle("cell", plain, fontName=font, alignment=alignment))

    def cell(text: str, at: int) -> str | Flowable:
        """A bare string is many times quicker to set, but has one font and cannot break."""
        fits = text_width_mm(text, size_pt) <= widths_mm[at] - 2 * PADDING_MM
        return (
            text
            if fits and set(text) <= advances_em(False).keys()
            else set_in(text, REGULAR, columns[at].is_text)
        )

    head: list[list[str | Flowable]] = [[set_in(each.heading, BOLD, each.is_text) for each in columns]]
    commands: list[tuple[object, ...]] = [
        ("FONT", (0, 0), (-1, -1), REGULAR, size_pt, size_pt + 2),
        ("TEXTCOLOR", (0, 0), (-1, -1), style.INK),
        ("LEFTPADDING", (0, 0), (-1, -1), PADDING_MM * mm),
        ("RIGHTPADDING", (0, 0), (-1, -1), PADDING_MM * mm),
        ("TOPPADDING", (0, 0), (-1, -1), 1.2),
        ("BOTTOMPADDING", (0, 0), (-1, -1), 1.2),
        ("VALIGN", (0, 0), (-1, -1), "TOP"),
    ]
    if any(each.group for each in columns):
        head.insert(0, [""] * len(columns))
        centred = ParagraphStyle("group", plain, fontName=BOLD, alignment=TA_CENTER)
        for group, members in groupby(range(len(columns)), lambda at: columns[at].group):
            own = list(members)
            if group:
                head[0][own[0]] = paragraph(group, centred)
                commands.append(("SPAN", (own[0], 0), (own[-1], 0)))
                commands.append(("LINEBEFORE", (own[0], 0), (own[0], -1), 0.3, style.RULE))
                commands.append(("LINEAFTER", (own[-1], 0), (own[-1], -1), 0.3, style.RULE))
    last = len(head) - 1
    commands += [
        ("VALIGN", (0, 0), (-1, last), "BOTTOM"),
        ("BACKGROUND", (0, 0), (-1, last), style.PALE_BLUE),
        ("LINEBELOW", (0, last), (-1, last), 0.6, style.BLUE),
        ("LINEBELOW", (0, last + 1), (-1, -1), 0.25, style.RULE),
    ]
    for at, column in enumerate(columns):
        commands.append(("ALIGN", (at, 0), (at, -1), "LEFT" if column.is_text else "RIGHT"))
        commands.append(("LEFTPADDING", (at, 0), (at, -1), (PADDING_MM + indents_mm[at]) * mm))
    for row, level in (levels or {}).items():
        commands.append(("BACKGROUND", (0, len(head) + row), (-1, len(head) + row), style.LEVEL_TINTS[level]))
    body = [[cell(text, at) for at, text in enumerate(row)] for row in rows]
    return LongTable(
        [*head, *body],
        [each * mm for each in widths_mm],
        style=commands,
        repeatRows=len(head),
        hAlign="LEFT",
        spaceAfter=5,
    )


class PackedTable(Flowable):
    """A narrow table in several runs side by side. Each page is read down one run, then down the next."""

    def __init__(self, columns: Sequence[Column], rows: Sequence[Sequence[str]], room_mm: float) -> None:
        super().__init__()
        self._columns = columns
        self._rows = rows
        self._room_mm = room_mm
        run_mm = sum(natural_widths_mm(columns, rows)) + RUN_GAP_MM + RUN_AIR_MM
        self._runs = max(1, int((room_mm + RUN_GAP_MM) / run_mm))

    def _side_by_side(self, rows: Sequence[Sequence[str]]) -> Table:
        pitch_mm = (self._room_mm + RUN_GAP_MM) / self._runs
        depth = max(math.ceil(len(rows) / self._runs), FEWEST_IN_RUN)
        runs = [
            table(self._columns, rows[start : start + depth], pitch_mm - RUN_GAP_MM)
            for start in range(0, max(len(rows), 1), depth)
        ]
        commands = [(f"{side}PADDING", (0, 0), (-1, -1), 0) for side in ("LEFT", "RIGHT", "TOP")]
        widths = [pitch_mm * mm] * (len(runs) - 1) + [(pitch_mm - RUN_GAP_MM) * mm]
        look = [*commands, ("VALIGN", (0, 0), (-1, -1), "TOP"), ("FONT", (0, 0), (-1, -1), REGULAR)]
        return Table([runs], widths, style=look, hAlign="LEFT")

    def wrap(self, width_pt: float, height_pt: float) -> tuple[float, float]:
        least_pt = len(self._rows) / self._runs * LEAST_ROW_PT
        if least_pt > height_pt:
            return width_pt, least_pt  # it will be split, so it need not be set
        self._whole = self._side_by_side(self._rows)
        return self._whole.wrap(width_pt, height_pt)

    def split(self, width_pt: float, height_pt: float) -> list[Flowable]:
        depth = int(height_pt / (style.SMALL_PT + ROW_SPACING_PT)) - 1
        while depth > 0:
            count = depth * self._runs
            first = self._side_by_side(self._rows[:count])
            excess_pt = first.wrap(width_pt, height_pt)[1] - height_pt
            if excess_pt <= 0:
                rest = self._rows[count:]
                return [first, PackedTable(self._columns, rest, self._room_mm)] if rest else [first]
            depth -= max(1, int(excess_pt / LEAST_ROW_PT / 3))
        return []

    def draw(self) -> None:
        self._whole.drawOn(self.canv, 0, 0)
