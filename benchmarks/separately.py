"""The verdicts of `solve --separately`, with the stations metres away and a fifth of the sights changed."""

import math
import random
import tempfile
from collections import Counter
from pathlib import Path

import sheetgen
from benchmarks.measure import report
from tests.support.free_stations import noisy_pair
from tests.support.survey import write_csv

EPOCHS = 200


def _outcomes(folder: Path, noise: random.Random, shift_mm: float) -> dict[str, bool]:
    turn = noise.uniform(0, math.tau)
    moved = [f"R{noise.randint(1, 6)}"] if shift_mm else []
    shifts_mm = dict.fromkeys(moved, (shift_mm * math.cos(turn), shift_mm * math.sin(turn)))
    survey, baseline, rows = noisy_pair(noise, shifts_mm)
    network = sheetgen.read_network(survey.write(folder, baseline))
    epoch = sheetgen.read_epoch(write_csv(folder / "epoch.csv", rows), network, separately=True)
    solution = sheetgen.solve(network, epoch, separately=True)
    return {
        "exactly the moved points named": solution.moved == moved and not solution.undecided,
        "a still fixed point called moved": not set(solution.moved) <= set(moved),
        "the moved point called stable": not set(moved).isdisjoint(solution.stable),
        "a blunder suspected": bool(solution.suspects),
    }


def main() -> None:
    noise = random.Random(1)
    for shift_mm in (0, 2, 6):
        print(f"One of six fixed points moved by {shift_mm} mm, {EPOCHS} pairs of epochs")
        counts: Counter[str] = Counter()
        with tempfile.TemporaryDirectory() as scratch:
            for _ in range(EPOCHS):
                counts.update(_outcomes(Path(scratch), noise, shift_mm))
        for outcome, count in counts.items():
            report(f"  {outcome}", f"{count / EPOCHS:.1%}")
