"""One page as a few blocks of preformatted text and a few paths.

WeasyPrint's cost is per box, so a table is not a <table>: each row is one run of fixed-width text, and
all the ruling of a page is one small SVG.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import accumulate, groupby
from typing import NamedTuple

from sheetgen.language import Words, words_for
from sheetgen.worksheet import measures
from sheetgen.worksheet.cells import Box, Cell, Constant, RunOn, spans
from sheetgen.worksheet.measures import CHARACTER_MM, LINE_MM, MARGIN_MM, PAPERS
from sheetgen.worksheet.pages import Drawing, Form, Page, Prose, Row, Table
from sheetgen.worksheet.prose import title_within

THIN_MM, HEAVY_MM = 0.1, 0.4
HEAD_LINE_MM = 4.4
# What the shipped fixed-width font covers. Other scripts come from a system font, of unknown width.
_FOREIGN = re.compile("[^ -~\xa1-\xac\xae-ſȘ-țΑ-Ρα-ωЀ-џ–—‘’“”„•…′″₀-₉←→−√≈≤≥□▲△○Σ-Ω]")


class Stationery(NamedTuple):
    """What every page of a document shares."""

    name: str
    pack_hash: str
    lang: str
    paper: str
    shared: bool = False  # among several calculators
    worked: str = ""  # the epoch of a worked example
    written: Mapping[str, str] = {}  # its numbers, by label
    is_key: bool = False  # filled in by the program


class Sheaf(NamedTuple):
    """Some consecutive pages of a form."""

    form: Form
    pages_before: int
    pages_in_all: int


def whole(form: Form) -> Sheaf:
    return Sheaf(form, 0, len(form.pages))


class Text(NamedTuple):
    style: str
    left_mm: float
    top_mm: float
    line_mm: float
    text: str


def page_number(words: Words, form: Form, page: int, pages: int) -> str:
    key = "page.number" if form.has_boxes else "page.plain_number"
    return words(key, sheet=form.id, page=page, pages=pages)


def page_facts(words: Words, stationery: Stationery, form: Form) -> list[str]:
    facts = [words("page.pack", hash=stationery.pack_hash)] if stationery.pack_hash else []
    if stationery.shared and form.printing == "epoch":
        person = (
            words("page.calculator_number", number=form.calculator)
            if form.calculator
            else words("page.leader")
        )
        facts += [person, words("page.round", round=form.round)]
    if form.printing:
        facts.append(words("page.worked") if stationery.worked else words(f"printing.{form.printing}"))
    if stationery.is_key:
        facts.append(words("key.mark"))
    return facts


@dataclass
class Composed:
    """Positions are in mm from the paper's top left corner."""

    stationery: Stationery
    bookmark: str = ""
    texts: list[Text] = field(default_factory=list)
    rules: dict[float, list[str]] = field(default_factory=lambda: {THIN_MM: [], HEAVY_MM: []})
    drawings: list[tuple[float, Drawing]] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.words, self.paper = words_for(self.stationery.lang), PAPERS[self.stationery.paper]

    def _text(
        self, style: str, left_mm: float, top_mm: float, lines: Sequence[str], line_mm: float = LINE_MM
    ) -> None:
        if text := "\n".join(lines).rstrip():
            self.texts.append(Text(style, round(left_mm, 2), round(top_mm, 2), line_mm, text))

    def _across(self, width_mm: float, y_mm: float, start_mm: float, end_mm: float) -> None:
        self.rules[width_mm].append(f"M{start_mm:.2f} {y_mm:.2f}H{end_mm:.2f}")

    def _down(self, width_mm: float, x_mm: float, start_mm: float, end_mm: float) -> None:
        self.rules[width_mm].append(f"M{x_mm:.2f} {start_mm:.2f}V{end_mm:.2f}")

    def head(self, form: Form, number: str) -> None:
        words, characters = self.words, self.paper.characters
        facts = " · ".join(page_facts(words, self.stationery, form))
        name = measures.shortened(self.stationery.name, characters - len(facts) - 3)
        title = title_within(form.title, (characters - len(number) - 2) * CHARACTER_MM)
        self._text("title", MARGIN_MM, MARGIN_MM - 0.3, [title], 5.0)
        lines = [
            number.rjust(characters),
            self._line(
                [name.ljust(characters - len(facts) - 1), facts],
                [MARGIN_MM] * 2,
                MARGIN_MM + HEAD_LINE_MM,
                HEAD_LINE_MM,
            ),
        ]
        top_mm, right_mm = MARGIN_MM + measures.TITLE_MM - 0.5, MARGIN_MM + characters * CHARACTER_MM
        self._across(HEAVY_MM, top_mm, MARGIN_MM, right_mm)
        if form.has_boxes:
            captions = [words(f"page.{key}") for key in ("epoch", "date", "calculator", "checker")]
            captions[0] = measures.shortened(f"{captions[0]} {self.stationery.worked}", characters // 4 - 2)
            lines.append("".join(f" {each}".ljust(characters // 4) for each in captions).rstrip())
            self._across(THIN_MM, top_mm + measures.BOXES_MM - 0.5, MARGIN_MM, right_mm)
            for x_mm in (
                *(MARGIN_MM + count * (characters // 4) * CHARACTER_MM for count in range(4)),
                right_mm,
            ):
                self._down(THIN_MM, x_mm, top_mm, top_mm + measures.BOXES_MM - 0.5)
        self._text("figures", MARGIN_MM, MARGIN_MM, lines, HEAD_LINE_MM)
        self._text(
            "prose",
            MARGIN_MM,
            measures.body_top_mm(form) - len(form.note) * LINE_MM - measures.GAP_MM / 2,
            form.note,
        )

    def body(self, page: Page, top_mm: float) -> None:
        for part in page.parts:
            if isinstance(part, Table):
                self._table(part, top_mm)
            elif isinstance(part, Prose):
                self._text("bold" if part.bold else "prose", MARGIN_MM, top_mm, part.lines)
            else:
                self.drawings.append((top_mm, part))
                for left_mm, down_mm, text, strong in part.labels:
                    self._text(
                        "strong" if strong else "figures", MARGIN_MM + left_mm, top_mm + down_mm, [text], 2.9
                    )
                for left_mm, down_mm, text in part.upright:
                    self._text("strong upright", MARGIN_MM + left_mm, top_mm + down_mm, [text], 2.9)
            top_mm += measures.part_mm(part)
        self._text("prose", MARGIN_MM, measures.body_bottom_mm(self.paper) + 0.5, page.footer)

    def _cell(self, entry: Cell, room: int, decimals: int, is_tall: bool) -> str:
        if isinstance(entry, RunOn):
            return " " * room
        if isinstance(entry, str):
            return entry.ljust(room)
        if isinstance(entry, Constant):
            after = measures.fraction_characters(decimals) - measures.fraction_characters(entry.decimals)
            if entry.as_symbol and not entry.value and decimals > 0:
                after -= 1  # a dot stands where the decimal mark would
            return (entry.text(self.words) + " " * after).rjust(room)
        number = "" if is_tall else self._written(entry)
        return entry.label + number.rjust(room - len(entry.label))

    def _written(self, entry: Cell) -> str:
        number = self.stationery.written.get(entry.label) if isinstance(entry, Box) else None
        return self.words.typeset(number) if number else ""

    def _line(self, cells: list[str], starts_mm: Sequence[float], top_mm: float, line_mm: float) -> str:
        """The cells as one run of text.

        A cell in a script of unknown width is set apart, so that it shifts nothing.
        """
        line = " ".join(cells)
        if not _FOREIGN.search(line):
            return line.rstrip()
        for index, text in enumerate(cells):
            if _FOREIGN.search(text):
                self._text("figures", starts_mm[index] + CHARACTER_MM / 2, top_mm, [text], line_mm)
                cells[index] = " " * len(text)
        return " ".join(cells).rstrip()

    def _table(self, table: Table, top_mm: float) -> None:
        widths = table.widths
        rows = table.rows
        edges_mm = [MARGIN_MM + count * CHARACTER_MM for count in accumulate(widths, initial=0)]
        left_mm, body_mm = MARGIN_MM + CHARACTER_MM / 2, top_mm + measures.heading_mm(table.headings)
        depth = round((body_mm - top_mm) // LINE_MM)
        stacks = [([""] * depth + heading.split("\n"))[-depth:] for heading in table.headings]
        headings = [
            [stack[level].center(width - 1) for stack, width in zip(stacks, widths, strict=True)]
            for level in range(depth)
        ]
        self._text(
            "strong",
            left_mm,
            top_mm + 0.25,
            [
                self._line(cells, edges_mm, top_mm + level * LINE_MM, LINE_MM)
                for level, cells in enumerate(headings)
            ],
        )
        decimals = [measures.column_decimals(rows, column) for column in range(len(widths))]
        tops_mm = list(accumulate((row.height_mm for row in rows), initial=body_mm))
        for height_mm, run in groupby(zip(rows, tops_mm, strict=False), key=lambda each: each[0].height_mm):
            is_tall, lines, members = height_mm == measures.TALL_ROW_MM, [], list(run)
            for row, y_mm in members:
                cells = [
                    (row.cells[start], sum(widths[start:end]) - 1, start) for start, end in spans(row.cells)
                ]
                texts = [self._cell(entry, room, decimals[start], is_tall) for entry, room, start in cells]
                lines.append(
                    self._line(
                        texts, [edges_mm[start] for *_, start in cells], y_mm, height_mm / (1 + is_tall)
                    )
                )
                if is_tall:
                    lines.append(
                        " ".join(self._written(entry).rjust(room) for entry, room, _ in cells).rstrip()
                    )
            self._text("figures", left_mm, members[0][1] - 0.4 * is_tall, lines, height_mm / (1 + is_tall))
        self._ruling(rows, edges_mm, tops_mm, top_mm)

    def _ruling(self, rows: list[Row], edges_mm: list[float], tops_mm: list[float], top_mm: float) -> None:
        for y_mm, heavy in {
            top_mm: True,
            **{y: row.heavy for y, row in zip(tops_mm[1:], rows[1:], strict=False)},
            tops_mm[0]: True,
            tops_mm[-1]: True,
        }.items():
            self._across(HEAVY_MM if heavy else THIN_MM, y_mm, edges_mm[0], edges_mm[-1])
        self._down(HEAVY_MM, edges_mm[0], top_mm, tops_mm[-1])
        self._down(HEAVY_MM, edges_mm[-1], top_mm, tops_mm[-1])
        bounds_mm = [top_mm, *tops_mm]
        for column in range(1, len(edges_mm) - 1):
            start = 0
            for ruled, run in groupby([True, *(not isinstance(row.cells[column], RunOn) for row in rows)]):
                end = start + len(list(run))
                if ruled and bounds_mm[end] > bounds_mm[start]:
                    self._down(THIN_MM, edges_mm[column], bounds_mm[start], bounds_mm[end])
                start = end


def compose(stationery: Stationery, sheaves: Sequence[Sheaf]) -> list[Composed]:
    pages = []
    for form, before, in_all in sheaves:
        for count, page in enumerate(form.pages):
            mark = f"{form.id}: {form.title}" if form.has_boxes else form.title
            composed = Composed(stationery, "" if count else mark)
            composed.head(form, page_number(composed.words, form, before + count + 1, in_all))
            composed.body(page, measures.body_top_mm(form))
            pages.append(composed)
    return pages
