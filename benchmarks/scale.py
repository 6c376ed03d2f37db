"""A network ten times the size of dam-65: 150 pillars, 120 of them fixed, and 500 targets."""

import random
import tempfile
from pathlib import Path

from benchmarks.measure import SHEETGEN, cost_of, pages_in, report
from tests.support.survey import valley, write_csv


def main() -> None:
    per_page = []
    for pillars, targets in ((15, 50), (150, 500)):
        survey, noise = valley(pillars, targets), random.Random(1)
        with tempfile.TemporaryDirectory() as scratch:
            folder = survey.write(Path(scratch), survey.readings(noise=noise, decimals=5))
            epoch = write_csv(folder / "epoch.csv", survey.random_epoch(noise, pillars // 5)[0])
            far_mm = dict.fromkeys(survey.with_role("auxiliary"), (2000, -1500))
            anew = write_csv(folder / "anew.csv", survey.readings(far_mm, noise, decimals=5))
            costs = {
                "analyse": cost_of(*SHEETGEN, "analyse", folder),
                "solve": cost_of(*SHEETGEN, "solve", folder, epoch),
                "solve --separately": cost_of(*SHEETGEN, "solve", folder, epoch, "--separately"),
                "solve --separately, auxiliaries moved": cost_of(
                    *SHEETGEN, "solve", folder, anew, "--separately"
                ),
                "prepare --pairs best:20": cost_of(
                    *SHEETGEN, "prepare", folder, "-o", folder / "pack", "--pairs", "best:20"
                ),
            }
            pages = pages_in(folder / "pack")
        print(f"{pillars} pillars, {targets} targets, {len(survey.plan)} directions: {pages} pages")
        for name, cost in costs.items():
            report(
                f"  {name}", f"{cost.seconds:.1f} s, {cost.peak_mb:.0f} MB", "2000 MB", cost.peak_mb < 2000
            )
        per_page.append((cost.cpu_seconds / pages, cost.peak_mb / pages))
    for name, small, large in zip(("CPU time", "peak memory"), *per_page, strict=True):
        report(
            f"prepare, {name} per page, large / small",
            f"{large / small:.2f}",
            "about 1 or less",
            large < 1.25 * small,
        )
