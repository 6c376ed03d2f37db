"""Records the steps, tables and drawings of a form, and lays the forms out into pages."""

from collections.abc import Callable, Mapping, Sequence

from sheetgen.language import Words
from sheetgen.worksheet.blank import Blank, Size
from sheetgen.worksheet.cells import Cell
from sheetgen.worksheet.columns import Columns
from sheetgen.worksheet.content import Block, Figure, Item, Line, PageBreak, Tabulation
from sheetgen.worksheet.measures import Paper
from sheetgen.worksheet.pages import Drawing, Form, Row, Table
from sheetgen.worksheet.pagination import Booklet, set_prose

__all__ = ["Block", "Flow", "Line", "in_fives", "lay_out"]

SIGNING_ROW_MM = 11.0
_SIGNING_SHARES = (0.24, 0.31, 0.15, 0.30)  # of the width: who, name, date, signature


def in_fives(rows: Sequence[Sequence[Cell]]) -> list[Block]:
    """A long printed table in blocks that guide the eye, and between which a page may break."""
    return [Block(rows[start : start + 5]) for start in range(0, len(rows), 5)]


class Flow:
    """Nothing is measured into pages until `lay_out`, as builders append to earlier sheets."""

    def __init__(self, form: Form, paper: Paper, blanks: Mapping[str, Blank], words: Words) -> None:
        self.form = form
        self.paper = paper
        self.blanks = blanks
        self.words = words
        self.items: list[Item] = []
        self.steps = 0  # the number of the last one

    def step(self, text: str) -> None:
        """It stays with what follows, and is repeated where its table runs on to another page."""
        self.steps += 1
        self.items.append(set_prose(text, self.paper, "step", tag=str(self.steps)))

    def example(self, text: str) -> None:
        """A worked line, set apart so that it cannot be taken for data."""
        self.items.append(set_prose(text, self.paper, "example", tag=self.words("page.example")))

    def prose(self, text: str, bold: bool = False) -> None:
        if text.strip():
            self.items.append(set_prose(text, self.paper, "plain", bold))

    def caption(self, text: str) -> None:
        self.items.append(set_prose(text, self.paper, "caption", bold=True))

    def table(self, headings: Sequence[str], blocks: Sequence[Block], keys: int = 1, across: int = 1) -> None:
        """Each block's rows stand in up to `across` runs side by side, to be read downwards.

        A table too wide for the page is cut into panels, each repeating the first `keys` columns.
        """
        if filled := [block for block in blocks if block.rows or block.closing or block.opening]:
            self.items.append(Tabulation(headings, filled, keys, across))

    def lines(self, lines: Sequence[Line]) -> None:
        """A page may break between them, but never just before a control."""
        groups: list[list[Line]] = []
        for line in lines:
            if groups and line.label and self.blanks[line.label].role == "control":
                groups[-1].append(line)
            else:
                groups.append([line])
        if groups:
            blocks = [Block(closing=group) for group in groups]
            self.items.append(Tabulation(["", ""], blocks, ruled_blocks=False))

    def fits(self, headings: Sequence[str], rows: Sequence[Sequence[Cell | Size]]) -> bool:
        """Whether the rows fit the width as one panel. A `Size` stands for a box that is not yet made."""
        return Columns(headings, rows, self.blanks, self.words).least_mm <= self.paper.text_width_mm

    def drawing(self, make: Callable[[float], Drawing], least_mm: float) -> None:
        """`make` is given the height that is left on the page, which is at least `least_mm`."""
        self.items.append(Figure(make, least_mm))

    def signature(self) -> None:
        headings = ["", *(self.words(f"page.{key}") for key in ("name", "date", "signature"))]
        widths = [round(share * self.paper.text_width_mm, 2) for share in _SIGNING_SHARES]
        signers = (self.words("page.worked_by"), self.words("page.responsible"))
        rows = [Row([signer, "", "", ""], SIGNING_ROW_MM) for signer in signers]
        self.items.append(Table(headings, widths, rows, heading_mm=5.0, size_pt=9.0))

    def new_page(self) -> None:
        self.items.append(PageBreak())


def _order_of_work(forms: Sequence[Form]) -> list[tuple[str, str]]:
    topics: dict[str, str] = {}
    for form in forms:
        if form.printing == "epoch" and form.topic:
            topics.setdefault(form.code, form.topic)
    return list(topics.items())


def lay_out(flows: Sequence[Flow]) -> None:
    """Fills each form's pages. The forms of a booklet follow one another, so that short ones share a page."""
    for flow in flows:
        flow.form.pages = []
    filled = [flow for flow in flows if any(not isinstance(item, PageBreak) for item in flow.items)]
    order = _order_of_work([flow.form for flow in filled])
    booklets: dict[str, Booklet] = {}
    for flow in filled:
        flow.form.order_of_work = order if flow.form.has_boxes else []
        booklet = booklets.setdefault(flow.form.booklet, Booklet(flow.paper, flow.blanks, flow.words))
        booklet.add(flow.form, flow.items)
    for booklet in booklets.values():
        booklet.finish()
