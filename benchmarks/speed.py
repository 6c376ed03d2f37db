"""Time and memory on dam-65, each as a ratio to a baseline measured in the same run."""

import compileall
import math
import random
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import sheetgen
from benchmarks.measure import SHEETGEN, cost_of, pages_in, report
from tests.support.cases import DAM, ROOT, edit, label_of
from tests.support.survey import Survey, write_csv

REPEATS = 21
CHECK_GOAL = 6  # times the import of numpy
SOLVE_GOAL = 2.5  # times the import of numpy and SciPy
PREPARE_GOAL = 5  # times cheaper than a plain page
HISTORY_GOAL = 4  # times one solve
EPOCHS = 100
HISTORY_REPEATS = 5
PREPARE_REPEATS = 5
MEMORY_GOAL_MB = 500
PLAIN_PAGES = 9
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


def plain_page_seconds() -> float:
    """The CPU time that WeasyPrint takes over a page with a plain 36 × 12 table, with no start-up."""
    import weasyprint

    rows = (
        "<tr>" + "".join(f"<td>{math.sin(12 * row + column):.4f}" for column in range(12))
        for row in range(36)
    )
    page = f"<style>{TABLE_STYLE}</style><table>{''.join(rows)}</table>"
    seconds = []
    for _ in range(1 + PLAIN_PAGES):
        start = time.process_time()
        document = weasyprint.HTML(string=page).render()
        document.write_pdf()
        seconds.append(time.process_time() - start)
        assert len(document.pages) == 1
    return median(seconds[1:])  # the first loads the fonts


def preparing(folder: Path) -> None:
    """The whole command with its default options, workbooks included. It leaves the pack in `folder`."""
    plain_seconds, by_default, alone = [], [], []
    for _ in range(PREPARE_REPEATS):
        plain_seconds.append(plain_page_seconds())
        by_default.append(cost_of(*SHEETGEN, "prepare", DAM, "-o", folder / "pack"))
        alone.append(cost_of(*SHEETGEN, "prepare", DAM, "-o", folder / "alone", "--processes", 1))
    pages = pages_in(folder / "pack")
    report("CPU for a page of a plain HTML table", f"{median(plain_seconds):.2f} s")
    for name, costs in (("by default", by_default), ("in one process", alone)):
        times_cheaper = median(
            plain * pages / cost.cpu_seconds for plain, cost in zip(plain_seconds, costs, strict=True)
        )
        report(
            f"prepare {name}, CPU for each of {pages} pages / that",
            f"1/{times_cheaper:.1f} ({median(cost.cpu_seconds for cost in costs):.1f} s)",
            f"1/{PREPARE_GOAL}",
            times_cheaper >= PREPARE_GOAL,
        )
        peak_mb = max(cost.peak_mb for cost in costs)
        report("  peak of any process", f"{peak_mb:.0f} MB", f"{MEMORY_GOAL_MB}", peak_mb < MEMORY_GOAL_MB)
    share = median(shared.seconds / one.seconds for shared, one in zip(by_default, alone, strict=True))
    report(
        "prepare, parallel / one process",
        f"{share:.2f} ({median(each.seconds for each in by_default):.0f} s)",
    )


def long_history(folder: Path) -> None:
    """Whole commands. Two fixed points have moved, so every epoch needs the search for the stable ones."""
    survey = Survey.of(DAM, {"direction": 1.5})
    noise = random.Random(1)
    paths = []
    for count in range(EPOCHS):
        shifts = {name: (noise.uniform(0, 8), noise.uniform(-1, 1)) for name in survey.with_role("target")}
        circles = {name: noise.uniform(0, 400) for name in survey.points}
        rows = survey.readings(shifts | {"F4": (5, 3), "F9": (-4, 6)}, noise, circles, decimals=5)
        paths.append(write_csv(folder / f"epoch-{count:03}.csv", rows))
    for options in ((), ("--json",)):
        turns = [
            (
                cost_of(*SHEETGEN, "solve", DAM, paths[0], *options),
                cost_of(*SHEETGEN, "history", DAM, *paths, *options),
            )
            for _ in range(HISTORY_REPEATS)
        ]
        ratio = median(whole.cpu_seconds / one.cpu_seconds for one, whole in turns)
        report(
            " ".join([f"history of {EPOCHS} epochs / one solve", *options]),
            f"{ratio:.2f} ({median(whole.cpu_seconds for _, whole in turns):.2f} s)",
            f"{HISTORY_GOAL:g}",
            ratio <= HISTORY_GOAL,
        )
        one, whole = turns[-1]
        report("  peak of memory, and that of solve", f"{whole.peak_mb:.0f} MB, {one.peak_mb:.0f} MB")


def main() -> None:
    compileall.compile_dir(ROOT / "sheetgen", quiet=1)  # as an installed package is, and as numpy is
    with tempfile.TemporaryDirectory() as scratch:
        folder, epoch = Path(scratch), DAM / "epoch-1.csv"
        pack, key = folder / "pack", folder / "key.csv"
        long_history(folder)  # before WeasyPrint makes this process larger than `solve`
        preparing(folder)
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
