"""Renews docs/pictures from the tutorial's pack, key and report. It needs the `dev` extra."""

import re
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pypdfium2 as pdfium
from PIL import Image, ImageOps

ROOT = Path(__file__).resolve().parent.parent
NETWORK = ROOT / "networks" / "small-dam"
PICTURES = ROOT / "docs" / "pictures"
PIXELS_PER_POINT = 1.75  # 126 dpi, at which the labels in the boxes' corners can still be read
GREYS = 8
MARGIN_PIXELS = 12
ABOVE_TITLE_POINTS = 7
LOWEST_BOX_POINTS = 15  # a box's foot is at least so far below its label
RULE_POINTS = 1.5


class Cutting(NamedTuple):
    """A part of the key's page that holds the box `last_box`, down to that box."""

    name: str
    last_box: str
    title: str | None = None  # where it starts, if not at the top of the page


CUTTINGS = [
    Cutting("readings", "R.32"),
    Cutting("cracovian", "T.47"),
    Cutting("residuals", "V.20"),
    Cutting("targets", "S.36"),
    Cutting("first-test", "P.33", "Which fixed points moved"),
    Cutting("second-test", "P.57"),
    Cutting("fit", "H.21", "Fitting onto the stable points"),
    Cutting("displacements", "J.18"),
]


def sheetgen(*arguments: str | Path) -> None:
    subprocess.run([sys.executable, "-m", "sheetgen", *arguments], check=True, stdout=subprocess.DEVNULL)


def depths_points(page: pdfium.PdfPage, text: str) -> list[float]:
    """How far below the top of the page the text stands, each time that it does."""
    characters = page.get_textpage()
    found = re.finditer(re.escape(text) + r"(?!\d)", characters.get_text_range())
    return [page.get_height() - characters.get_charbox(each.start())[3] for each in found]


def page_with(document: pdfium.PdfDocument, text: str) -> pdfium.PdfPage:
    for page in document:
        if depths_points(page, text):
            return page
    sys.exit(f"No page holds '{text}'. Bring this script and docs/tutorial.md up to the sheets.")


def drawn(page: pdfium.PdfPage, top_points: float = 0, bottom_points: float | None = None) -> Image.Image:
    """In grey, without the page's margins."""
    below_points = page.get_height() - bottom_points if bottom_points else 0
    bitmap = page.render(scale=PIXELS_PER_POINT, crop=(0, below_points, 0, top_points), grayscale=True)
    image = bitmap.to_pil().convert("L")
    return ImageOps.expand(image.crop(ImageOps.invert(image).getbbox()), MARGIN_PIXELS, "white")


def next_rule_points(page: pdfium.PdfPage, below_points: float) -> float:
    """The depth of the next line that runs across the page."""
    greys = np.asarray(page.render(scale=PIXELS_PER_POINT).to_pil().convert("L"))
    start = round(below_points * PIXELS_PER_POINT)
    is_rule = (greys[start:] < 200).mean(axis=1) > 0.8
    return (start + int(is_rule.argmax())) / PIXELS_PER_POINT


def cut(key: pdfium.PdfDocument, cutting: Cutting) -> Image.Image:
    page = page_with(key, cutting.last_box)
    top_points = max(depths_points(page, cutting.title)) - ABOVE_TITLE_POINTS if cutting.title else 0
    label_points = max(depths_points(page, cutting.last_box))
    return drawn(page, top_points, next_rule_points(page, label_points + LOWEST_BOX_POINTS) + RULE_POINTS)


def side_by_side(left: Image.Image, right: Image.Image) -> Image.Image:
    right_starts = left.width + 4 * MARGIN_PIXELS
    both = Image.new("L", (right_starts + right.width, max(left.height, right.height)), "white")
    both.paste(left, (0, 0))
    both.paste(right, (right_starts, 0))
    return both


def save(name: str, image: Image.Image) -> None:
    step = 255 / (GREYS - 1)
    few_greys = image.point(lambda grey: round(round(grey / step) * step))
    few_greys.quantize(GREYS).save(PICTURES / f"{name}.png", optimize=True)


def main() -> None:
    PICTURES.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        pack, key_file, report_file = (Path(scratch, name) for name in ("pack", "key.pdf", "report.pdf"))
        sheetgen("prepare", NETWORK, "-o", pack)
        sheetgen("solve", pack, NETWORK / "epoch-1.csv", "--key", key_file, "--report", report_file)
        guide, key, report = (
            pdfium.PdfDocument(file.read_bytes()) for file in (pack / "guide.pdf", key_file, report_file)
        )
    save("sketch", drawn(guide[0]))
    for cutting in CUTTINGS:
        save(cutting.name, cut(key, cutting))
    save("result", side_by_side(drawn(page_with(key, "Z.1")), drawn(page_with(key, "as an arrow"))))
    save(
        "overview",
        side_by_side(drawn(page_with(key, "T.47")), drawn(page_with(report, "Plan of the shifts"))),
    )


if __name__ == "__main__":
    main()
