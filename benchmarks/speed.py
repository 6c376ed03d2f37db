"""Time and memory on dam-65, each as a ratio to a baseline measured in the same run."""

import compileall
import sys
import tempfile
import time
from html import escape
from pathlib import Path
from statistics import median

import sheetgen
from benchmarks.measure import SHEETGEN, cost_of, report
from sheetgen.language import Words, words_for
from sheetgen.render.page import whole
from sheetgen.render.pdf import import_weasyprint, write_pdf
from sheetgen.workflows.outputs import stationery_of
from sheetgen.worksheet.cells import Box, Cell, Constant
from sheetgen.worksheet.pages import Form, Table
from tests.support.cases import DAM, ROOT, edit, label_of

REPEATS = 21
CHECK_GOAL = 6  # times the import of numpy
SOLVE_GOAL = 2.5  # times the import of numpy and SciPy
PAIR_SHEETS_RENDERED = 8
TABLE_STYLE = (
    "table { border-collapse: collapse; font: 8pt sans-serif } "
    "td, th { border: 0.1mm solid; text-align: right }"
)


def ratio_to(baseline_code: str, *arguments: object) -> tuple[float, float]:
    """The median ratio of CPU times and the command's median CPU time, the two being run in turn."""
    pairs = [
        (
            cost_of(sys.executable, "-c", baseline_code).cpu_seconds,
            cost_of(*SHEETGEN, *arguments, statuses=(0, 1)).cpu_seconds,
        )
        for _ in range(REPEATS)
    ]
    return median(ours / theirs for theirs, ours in pairs), median(ours for _, ours in pairs)


def cell_text(cell: Cell, words: Words) -> str:
    if isinstance(cell, Constant):
        return cell.text(words)
    if isinstance(cell, Box):
        return cell.label
    return cell if isinstance(cell, str) else ""


def plain_tables(forms: list[Form]) -> str:
    """The same tables, one HTML cell for each, without the page heads, notes and sketches that
    ours also draw.
    """
    words, html = words_for("en"), [f"<style>{TABLE_STYLE}</style>"]
    for table in (
        part for form in forms for page in form.pages for part in page.parts if isinstance(part, Table)
    ):
        html.append("<table><tr>" + "".join(f"<th>{escape(text)}" for text in table.headings))
        for row in table.rows:
            html.append("<tr>" + "".join(f"<td>{escape(cell_text(cell, words))}" for cell in row.cells))
        html.append("</table>")
    return "".join(html)


def rendering(folder: Path) -> None:
    pack = sheetgen.read_pack(folder / "pack")
    forms = [form for form in pack.forms if not form.is_reference]
    forms += [form for form in pack.forms if form.is_reference][:PAIR_SHEETS_RENDERED]
    weasyprint, html = import_weasyprint(), plain_tables(forms)
    start = time.process_time()
    write_pdf(folder / "ours.pdf", stationery_of(pack), [whole(form) for form in forms])
    ours = time.process_time() - start
    weasyprint.HTML(string=html).write_pdf(folder / "tables.pdf")
    theirs = time.process_time() - start - ours
    pages = sum(len(form.pages) for form in forms)
    report(
        f"CPU to render {pages} pages / the same as HTML tables",
        f"1/{theirs / ours:.1f} ({ours:.1f} s)",
        "1/5, aim 1/10",
        theirs >= 5 * ours,
    )


def main() -> None:
    compileall.compile_dir(ROOT / "sheetgen", quiet=1)  # as an installed package is, and as numpy is
    with tempfile.TemporaryDirectory() as scratch:
        folder, epoch = Path(scratch), DAM / "epoch-1.csv"
        pack, key = folder / "pack", folder / "key.csv"
        alone = cost_of(*SHEETGEN, "prepare", DAM, "-o", folder / "alone", "--processes", 1)
        shared = cost_of(*SHEETGEN, "prepare", DAM, "-o", pack)
        report(
            "prepare, parallel / one process",
            f"{shared.seconds / alone.seconds:.2f} ({shared.seconds:.0f} s)",
        )
        report(
            "prepare, peak of any process, parallel and alone",
            f"{shared.peak_mb:.0f}, {alone.peak_mb:.0f} MB",
            "500",
            max(shared.peak_mb, alone.peak_mb) < 500,
        )
        for name, source in (("pack", pack), ("network", DAM)):
            ratio, seconds = ratio_to("import numpy, scipy.linalg", "solve", source, epoch)
            report(
                f"solve from the {name} / import numpy, scipy.linalg",
                f"{ratio:.2f} ({seconds:.2f} s)",
                f"{SOLVE_GOAL:g}",
                ratio <= SOLVE_GOAL,
            )
        cost_of(*SHEETGEN, "solve", pack, epoch, "--key", key)
        for name in ("all 66 pairs filled", "the same with a slip"):
            ratio, seconds = ratio_to("import numpy", "check", pack, key)
            report(
                f"check, {name} / import numpy",
                f"{ratio:.2f} ({seconds:.2f} s)",
                f"{CHECK_GOAL:g}",
                ratio <= CHECK_GOAL,
            )
            label = label_of(sheetgen.read_pack(pack), "dx T25", "S")
            edit(key, f"\n{label},", f"\n{label},1")
        rendering(folder)
