"""Charts for the reports, in black and grey."""

import base64
import io
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

from sheetgen.worksheet.flow import Flow
from sheetgen.worksheet.measures import FONT_PT
from sheetgen.worksheet.pages import Drawing

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MM_PER_INCH = 25.4


@contextmanager
def chart(sheet: Flow, height_mm: float, rows: int = 1, columns: int = 1) -> Iterator[list["Axes"]]:
    """Yields the axes to draw on, and then puts the picture on the sheet."""
    import matplotlib
    from matplotlib.figure import Figure

    # parse_math is off so that an id with dollar signs stays text.
    with matplotlib.rc_context(
        {"font.size": FONT_PT, "axes.titlesize": FONT_PT, "text.parse_math": False, "axes.linewidth": 0.5}
    ):
        figure = Figure(
            figsize=(sheet.paper.text_width_mm / MM_PER_INCH, height_mm / MM_PER_INCH), layout="constrained"
        )
        axes = list(figure.subplots(rows, columns, squeeze=False).flat)
        yield axes
        for each in axes:
            each.set_visible(each.has_data())
            each.yaxis.set_major_formatter(lambda value, _: sheet.words.typeset(f"{round(value, 6) + 0.0:g}"))
        stream = io.BytesIO()
        with warnings.catch_warnings():
            # A letter that the font lacks shows as a box, which says as much.
            warnings.filterwarnings("ignore", "Glyph")
            figure.savefig(stream, format="png", dpi=200)
    picture = Drawing(height_mm, image=base64.b64encode(stream.getvalue()).decode())
    sheet.drawing(lambda _room_mm: picture, height_mm)


def banded_line(
    axes: "Axes",
    along: Sequence[float],
    values: Sequence[float],
    bands: Sequence[float],
    label: str,
    style: str = "o-",
) -> None:
    """A missing value is NaN, which leaves a gap."""
    low = [value - band for value, band in zip(values, bands, strict=True)]
    high = [value + band for value, band in zip(values, bands, strict=True)]
    axes.fill_between(along, low, high, color="black", alpha=0.15, linewidth=0)
    axes.plot(
        along,
        values,
        style,
        color="black",
        linewidth=0.9,
        markersize=3,
        label=label,
        markerfacecolor="black" if style == "o-" else "white",
    )
    axes.axhline(0, color="black", linewidth=0.3)
