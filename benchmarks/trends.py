"""How often the 95% intervals of trends, drifts and predictions hold the truth, on simulated series."""

from benchmarks.measure import report
from tests.support.series import coverage

RUNS = 400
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


def main() -> None:
    for name, case in CASES.items():
        for what, percent in coverage(runs=RUNS, **case).items():
            report(f"{name}: {what}", f"{percent:.1f}%", "93 to 97%", 93 <= percent <= 97)
