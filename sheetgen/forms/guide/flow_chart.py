"""A picture of the order of work: a box for each sheet, and arrows from one to the next."""

from collections.abc import Sequence

from sheetgen.worksheet.canvas import Canvas
from sheetgen.worksheet.measures import FONT_PT, Paper
from sheetgen.worksheet.pages import Drawing, Form
from sheetgen.worksheet.prose import plain, unmarked, wrapped

BOXES_ACROSS = 5
ARROW_MM = 6.0
INSET_MM = 1.8
LINE_MM = 3.5


def flow_chart(forms: Sequence[Form], paper: Paper) -> Drawing:
    """`forms` has one of each sheet, in working order."""
    width_mm = (paper.text_width_mm - 1 - (BOXES_ACROSS - 1) * ARROW_MM) / BOXES_ACROSS
    titles = [wrapped(plain(form.title), width_mm - 2 * INSET_MM, FONT_PT) for form in forms]
    height_mm = (1 + max(map(len, titles))) * LINE_MM + 2 * INSET_MM
    rows = (len(forms) - 1) // BOXES_ACROSS + 1
    canvas = Canvas(paper.text_width_mm, rows * (height_mm + ARROW_MM) - ARROW_MM + 1)
    size = complex(width_mm, height_mm)
    for rank, (form, title) in enumerate(zip(forms, titles, strict=True)):
        row, column = divmod(rank, BOXES_ACROSS)
        corner = complex(0.5 + column * (width_mm + ARROW_MM), 0.5 + row * (height_mm + ARROW_MM))
        canvas.polygon(corner, [0, size.real, size, 1j * size.imag], 0.6 if form is forms[-1] else 0.25)
        start = corner + complex(INSET_MM, INSET_MM + LINE_MM / 2)
        canvas.text(start, form.code, bold=True)
        for count, line in enumerate(title, 1):
            canvas.text(start + 1j * count * LINE_MM, unmarked(line))
        if form is forms[-1]:
            break
        if column < BOXES_ACROSS - 1:
            right = corner + complex(width_mm, height_mm / 2)
            canvas.arrow(right, right + ARROW_MM, 0.35)
        else:
            below = corner + complex(width_mm / 2, height_mm)
            turn = complex(0.5 + width_mm / 2, below.imag + ARROW_MM / 3)
            canvas.line([below, below + 1j * ARROW_MM / 3, turn], 0.35)
            canvas.arrow(turn, turn + 2j * ARROW_MM / 3, 0.35)
    return canvas.finished()
