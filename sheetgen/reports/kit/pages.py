"""A typeset document: what is added flows over pages that have a head and a foot."""

import hashlib
import io
import math
from collections.abc import Iterable, Mapping, Sequence
from importlib import metadata
from pathlib import Path

from reportlab.graphics.shapes import Drawing
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.units import mm
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import (
    BaseDocTemplate,
    CondPageBreak,
    Flowable,
    Frame,
    KeepTogether,
    PageBreak,
    PageTemplate,
    Table,
    TopPadder,
)

from sheetgen.errors import NOWHERE, refusal
from sheetgen.language import words_for
from sheetgen.render.fonts import BOLD, REGULAR, register_fonts
from sheetgen.reports.kit import style
from sheetgen.reports.kit.pen import LineStyle, Pen
from sheetgen.reports.kit.style import cut_to, paragraph
from sheetgen.reports.kit.table import Column, PackedTable, table
from sheetgen.storage.text import replacing
from sheetgen.worksheet.measures import PAPERS

LEFT_MM = 20.0  # room to punch holes
RIGHT_MM = 15.0
TOP_MM = 19.0
BOTTOM_MM = 10.0
FOLIO_MM = 28.0
HASH_DIGITS = 12
MOST_HASHES = 8  # more would crowd the foot
SIGNING_MM = 11.0


def _version() -> str:
    try:
        return metadata.version("sheetgen")
    except metadata.PackageNotFoundError:
        return "?"  # run from a folder, and never installed


def file_hashes(paths: Iterable[Path]) -> list[tuple[str, str]]:
    """Each file's name and the start of its SHA-256. What is not a file is passed over."""
    return [
        (path.name, hashlib.sha256(path.read_bytes()).hexdigest()[:HASH_DIGITS])
        for path in dict.fromkeys(path.resolve() for path in paths)
        if path.is_file()
    ]


class Document:
    """The head names the `title` and the `subject`. The foot has the version, and `hashes` of the inputs."""

    def __init__(
        self,
        title: str,
        subject: str,
        lang: str = "en",
        paper: str = "a4",
        hashes: Sequence[tuple[str, str]] = (),
        pack_hash: str = "",
    ) -> None:
        if paper not in PAPERS:
            raise refusal(NOWHERE, f"There is no paper '{paper}'", f"Choose one of {', '.join(PAPERS)}")
        register_fonts()
        self.title = title
        self.subject = subject
        self.words = words_for(lang)
        self.paper = PAPERS[paper]
        self.story: list[Flowable] = []
        self.width_mm = self.paper.width_mm - LEFT_MM - RIGHT_MM
        self._foot = paragraph(self._provenance(hashes, pack_hash), style.FOOT)
        self._foot_mm = self._foot.wrap(self.width_mm * mm, math.inf)[1] / mm
        self.height_mm = self.paper.height_mm - TOP_MM - BOTTOM_MM - self._foot_mm - 4
        self._bookmarks: dict[int, str] = {}  # by the id of a heading's paragraph

    def _provenance(self, hashes: Sequence[tuple[str, str]], pack_hash: str) -> str:
        parts = [self.words("document.version", version=_version())]
        if pack_hash:
            parts.append(self.words("document.pack", hash=pack_hash))
        listed = [f"{cut_to(name, 60)}\xa0{digest}" for name, digest in hashes[:MOST_HASHES]]
        if rest := hashes[MOST_HASHES:]:
            joint = hashlib.sha256("".join(digest for _, digest in rest).encode()).hexdigest()[:HASH_DIGITS]
            listed.append(self.words("document.more_files", count=len(rest), hash=joint))
        if listed:
            parts.append(self.words("document.hashes", files=" · ".join(listed)))
        return " ".join(parts)

    def title_block(self, subtitle: str) -> None:
        self.story += [paragraph(self.title, style.TITLE), paragraph(subtitle, style.SUBTITLE)]

    def heading(self, text: str, room_mm: float = 30.0) -> None:
        """It starts a new page unless there is this much room left, for itself and what follows."""
        heading = paragraph(text, style.HEADING)
        self._bookmarks[id(heading)] = text
        self.story += [CondPageBreak(min(room_mm, self.height_mm - 1) * mm), heading]

    def subheading(self, text: str, room_mm: float = 25.0) -> None:
        self.story += [CondPageBreak(room_mm * mm), paragraph(text, style.SUBHEADING)]

    def text(self, text: str) -> None:
        self.story.append(paragraph(text))

    def note(self, text: str) -> None:
        self.story.append(paragraph(text, style.NOTE))

    def bullets(self, texts: Iterable[str]) -> None:
        self.story += [paragraph(text, style.BULLET, "•") for text in texts]

    def panel(self, sentences: Sequence[str], level: str = "") -> None:
        """What must not be missed, in larger type. `level` is "warning", "alarm" or empty."""
        commands = [
            ("FONT", (0, 0), (-1, -1), REGULAR),
            ("BACKGROUND", (0, 0), (-1, -1), style.LEVEL_TINTS.get(level, style.PALE_BLUE)),
            ("LINEBEFORE", (0, 0), (0, -1), 3, style.LEVEL_COLOURS.get(level, style.BLUE), "butt"),
            ("LEFTPADDING", (0, 0), (-1, -1), 9),
            ("TOPPADDING", (0, 1), (-1, -1), 0),
            ("TOPPADDING", (0, 0), (-1, 0), 5),
            ("BOTTOMPADDING", (0, -1), (-1, -1), 6),
        ]
        rows = [[paragraph(each, style.LEAD)] for each in sentences]
        self.story.append(Table(rows, [self.width_mm * mm], style=commands, spaceAfter=4, splitInRow=1))

    def table(
        self,
        columns: Sequence[Column],
        rows: Sequence[Sequence[str]],
        levels: Mapping[int, str] | None = None,
        wide: bool = False,
    ) -> None:
        self.story.append(table(columns, rows, self.width_mm, levels, wide))

    def packed_table(self, columns: Sequence[Column], rows: Sequence[Sequence[str]]) -> None:
        """A narrow table, set as many times across the page as it fits, and read downwards."""
        self.story.append(PackedTable(columns, rows, self.width_mm))

    def figure(self, drawing: Drawing, caption: str = "") -> None:
        self.story.append(KeepTogether([drawing, paragraph(caption, style.NOTE)]) if caption else drawing)

    def signatures(self, roles: Sequence[str]) -> None:
        """A row for each who signs, at the bottom of the page."""
        small = ParagraphStyle("signing", style.NOTE, spaceAfter=0)
        headings = ["", *(self.words(f"document.{key}") for key in ("name", "date", "signature"))]
        rows = [[paragraph(each, small) for each in headings]]
        rows += [[paragraph(role), "", "", ""] for role in roles]
        commands = [
            ("FONT", (0, 0), (-1, -1), REGULAR),
            ("GRID", (0, 1), (-1, -1), 0.4, style.MUTED),
            ("VALIGN", (0, 0), (-1, -1), "MIDDLE"),
        ]
        widths = [share * self.width_mm * mm for share in (0.22, 0.35, 0.15, 0.28)]
        heights = [7 * mm, *(SIGNING_MM * mm for _ in roles)]
        block = Table(rows, widths, heights, commands)
        self.story += [CondPageBreak(sum(heights)), TopPadder(block)]

    def new_page(self) -> None:
        self.story.append(PageBreak())

    def filled_mm(self) -> float:
        """The height of all that has been added, if it stood on one page. It errs on the high side."""
        canvas = Canvas(io.BytesIO(), initialFontName=REGULAR)
        return (
            sum(
                each.wrapOn(canvas, self.width_mm * mm, 1e6)[1] + each.getSpaceBefore() + each.getSpaceAfter()
                for each in self.story
            )
            / mm
        )

    def _draw_head_and_foot(self, canvas: Canvas, _template: BaseDocTemplate) -> None:
        pen = Pen(self.width_mm, 5)
        head = cut_to(f"{self.title} · {self.subject}", self.width_mm - FOLIO_MM)
        pen.text(2.5j, head, colour=style.MUTED)
        pen.line([0j, self.width_mm + 0j], LineStyle(style.FAINT, 0.15))
        pen.drawing.drawOn(canvas, LEFT_MM * mm, (self.paper.height_mm - TOP_MM + 4) * mm)
        canvas.doForm(f"folio{canvas.getPageNumber()}")  # filled in once the pages are counted
        self._foot.drawOn(canvas, LEFT_MM * mm, BOTTOM_MM * mm)

    def _draw_folios(self, canvas: Canvas) -> None:
        count = canvas.getPageNumber() - 1
        for page in range(1, count + 1):
            canvas.beginForm(f"folio{page}")
            canvas.setFont(BOLD, style.SMALL_PT)
            canvas.setFillColor(style.MUTED)
            canvas.drawRightString(
                (LEFT_MM + self.width_mm) * mm,
                (self.paper.height_mm - TOP_MM + 5.55) * mm,
                self.words("document.page", page=page, pages=count),
            )
            canvas.endForm()

    def save(self, path: Path) -> None:
        """The same content gives the same bytes."""
        document = self

        class NumberingCanvas(Canvas):
            def save(self) -> None:
                document._draw_folios(self)
                super().save()

        class Template(BaseDocTemplate):
            def afterFlowable(self, flowable: Flowable) -> None:
                if text := document._bookmarks.get(id(flowable)):
                    key = f"{self.page}-{text}"
                    self.canv.bookmarkPage(key)
                    self.canv.addOutlineEntry(text, key)

        bottom_mm = self.paper.height_mm - TOP_MM - self.height_mm
        frame = Frame(LEFT_MM * mm, bottom_mm * mm, self.width_mm * mm, self.height_mm * mm, 0, 0, 0, 0)
        with replacing(path) as scratch:
            Template(
                str(scratch),
                pagesize=(self.paper.width_mm * mm, self.paper.height_mm * mm),
                pageTemplates=[PageTemplate(frames=[frame], onPage=self._draw_head_and_foot)],
                title=f"{self.title}: {self.subject}",
                author="",
                subject=self.subject,
                creator="sheetgen",
                lang=self.words.code,
                invariant=True,
                pageCompression=True,
                initialFontName=REGULAR,
            ).build(list(self.story), canvasmaker=NumberingCanvas)
