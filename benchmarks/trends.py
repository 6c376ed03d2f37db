"""How often the 95% intervals of trends, drifts and predictions hold the truth, on simulated series."""

import random
import tempfile
from datetime import date
from pathlib import Path

import sheetgen
from benchmarks.measure import report
from sheetgen.network.model import Conditions
from tests.support.cases import NETWORKS
from tests.support.series import coverage
from tests.support.survey import Survey, write_csv

RUNS = 400
HISTORIES = 250
YEARS = 8
CREEP_MM_PER_YEAR = 0.5
CASES = {
    "3 yearly epochs, straight line": {"count": 3, "per_year": 1, "reversible": False},
    "10 yearly epochs, straight line": {"count": 10, "per_year": 1, "reversible": False},
    "13 quarterly epochs": {"count": 13, "per_year": 4},
    "30 half-yearly epochs": {"count": 30, "per_year": 2},
    "100 epochs, six a year": {"count": 100, "per_year": 6},
    "40 epochs, sights lost halfway": {"count": 40, "per_year": 6, "lost_sights": True},
    "40 epochs, 0.6 mm unmodelled": {"count": 40, "per_year": 6, "extra_mm": 0.6},
    "40 epochs, the same correlated 0.7": {"count": 40, "per_year": 6, "extra_mm": 0.6, "correlation": 0.7},
    "100 epochs, the same correlated 0.7": {"count": 100, "per_year": 6, "extra_mm": 0.6, "correlation": 0.7},
}


def from_readings(folder: Path) -> float:
    """Through all of `history`, each time on a new baseline. One pillar's target sights end halfway."""
    survey = Survey.of(NETWORKS / "weir-distances", {"direction": 2, "distance": 0.7})
    targets = [name for name, point in survey.points.items() if point[3] == "target"]
    pillars = [name for name, point in survey.points.items() if point[3] == "fixed"]
    noise = random.Random(1)
    dated = {f"e{year}": Conditions(date(2000 + year, 5, 1)) for year in range(YEARS)}
    hits = []
    for _ in range(HISTORIES):
        network = sheetgen.read_network(survey.write(folder, survey.readings(noise=noise)))
        epochs = []
        for year, name in enumerate(dated):
            rows = survey.readings(dict.fromkeys(targets, (CREEP_MM_PER_YEAR * year, 0, 0)), noise)
            if year >= YEARS // 2:
                rows = [row for row in rows if row["station"] != pillars[0] or row["target"] not in targets]
            epochs.append(sheetgen.read_epoch(write_csv(folder / f"{name}.csv", rows), network))
        for trend in sheetgen.history(network, epochs, conditions=dated, datum=pillars).trends:
            if trend.point in targets:
                planted = CREEP_MM_PER_YEAR if trend.component == "dx" else 0.0
                hits.append(abs(trend.rate.mm_per_year - planted) < trend.rate.band_mm_per_year)
    return 100 * sum(hits) / len(hits)


def main() -> None:
    for name, case in CASES.items():
        for what, percent in coverage(runs=RUNS, **case).items():
            report(f"{name}: {what}", f"{percent:.1f}%", "93 to 97%", 93 <= percent <= 97)
    with tempfile.TemporaryDirectory() as folder:
        percent = from_readings(Path(folder))
    report(
        "8 yearly epochs of the weir, from readings: rate",
        f"{percent:.1f}%",
        "93 to 97%",
        93 <= percent <= 97,
    )
