"""Which points sheets P and Q find to have moved, by the printed constants, beside what `solve` finds.

`python -m benchmarks.paper EPOCHS [NUMBER ...]` runs fewer epochs, or only some of the cases, counted from 0.
"""

import random
import sys
import tempfile
from collections import Counter, defaultdict
from pathlib import Path
from typing import NamedTuple

import sheetgen
from benchmarks.measure import report
from sheetgen.forms.options import SCHEMES
from sheetgen.network.differences import compare
from tests.support import cases
from tests.support.calculator import HABITS, Calculator
from tests.support.epochs import Epochs
from tests.support.stable_points import StablePoints

EPOCHS = 1000
# `solve` takes several times as long as the sheets, so it is given only the first of the epochs.
SOLVED_EPOCHS = 200


class Case(NamedTuple):
    network: str
    moved_counts: tuple[int, ...]
    least_mm: float = 0.0
    most_mm: float = 0.0
    least_exact: float | None = None  # the goals, as shares of the epochs
    most_kept: float | None = None

    def __str__(self) -> str:
        counts = " or ".join(map(str, self.moved_counts))
        size = f" by {self.least_mm:g} to {self.most_mm:g} mm" if self.most_mm else ""
        return f"{self.network}, {counts} moved{size}"


CASES = (
    Case("dam-65", (1, 2, 3, 4), 2, 3, least_exact=0.93, most_kept=0.02),
    Case("dam-65", (1, 2, 3, 4), 6, 12, least_exact=0.95, most_kept=0.005),
    Case("dam-65", (0,), least_exact=0.95),
    Case("dam-65", (1, 2, 3, 4), 1, 1.5),
    Case("wall-spatial", (1,), 2, 3),
    Case("wall-spatial", (1,), 6, 12),
    Case("lazzarini-levelling", (1,), 0.5, 1),
    Case("lazzarini-levelling", (1,), 2, 3),
)


def measure(case: Case, count: int, scratch: Path) -> dict[str, Counter]:
    """By scheme, and for `solve`."""
    source = Epochs(cases.NETWORKS / case.network, scratch)
    network = source.network
    sheets = {
        scheme: StablePoints(network, cases.pack_for(network, scheme=scheme, pairs="best:1"))
        for scheme in SCHEMES
    }
    chance = random.Random(str(case))
    counts: dict[str, Counter] = defaultdict(Counter)
    for rank in range(count):
        shifts = source.shifts(
            chance, case.moved_counts[rank % len(case.moved_counts)], case.least_mm, case.most_mm
        )
        epoch = source.epoch(chance, shifts)
        still = set(source.fixed) - set(shifts)
        calculator = Calculator(*chance.choice(HABITS))
        comparison = compare(network, epoch)
        found = {}
        for scheme, each in sheets.items():
            named = each.named(calculator, comparison)
            found[scheme] = set() if named is None else set(source.fixed) - set(named)
        if rank < SOLVED_EPOCHS:
            solution = sheetgen.solve(network, epoch)
            for scheme, stable in found.items():
                counts[scheme].update(agrees=stable == set(solution.on_paper.stable))
            found["classic, where solved"] = found["classic"]
            found["solve"] = set(solution.stable)
        for method, stable in found.items():
            counts[method].update(
                epochs=1, exact=stable == still, kept=bool(stable - still), stops=not stable
            )
    return counts


def report_case(case: Case, counts: dict[str, Counter]) -> None:
    print(f"{case}: the exact set; a moved point kept; no answer")
    for method, own in counts.items():
        exact, kept, stops = (own[key] / own["epochs"] for key in ("exact", "kept", "stops"))
        goals = [] if method not in SCHEMES else [each for each in (case.least_exact, case.most_kept) if each]
        is_met = not goals or (exact >= (case.least_exact or 0) and kept <= (case.most_kept or 1))
        report(
            f"  {method} ({own['epochs']})",
            f"{exact:.1%} {kept:.1%} {stops:.1%}",
            " ".join(f"{each:.1%}" for each in goals),
            is_met,
        )
    for scheme in SCHEMES:
        report(
            f"  on_paper gives the same points as the {scheme} sheets",
            f"{counts[scheme]['agrees']} of {counts['solve']['epochs']}",
        )
    sys.stdout.flush()


def main(count: int = EPOCHS, chosen: tuple[Case, ...] = CASES) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        for case in chosen:
            report_case(case, measure(case, count, Path(scratch)))


if __name__ == "__main__":
    main(int(sys.argv[1]), tuple(CASES[int(number)] for number in sys.argv[2:]) or CASES)
