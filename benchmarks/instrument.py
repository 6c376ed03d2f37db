"""How often an error of the instrument passes for a movement, and a movement for such an error.

It uses only what release 1.0.0 has, so that the same epochs can be put to that release.
"""

import math
import random
import sys
import tempfile
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import sheetgen
from sheetgen.network.model import Epoch
from tests.support.instrument import gorge, weir, with_errors
from tests.support.survey import Survey

EPOCHS = 1000
COLUMNS = ("still moved", "warned", "named", "all found", "exact", "targets")


class Case(NamedTuple):
    network: str
    errors: dict[str, tuple[float, float]]  # the least and the largest size, of either sign
    moved_mm: tuple[float, float] | None = None  # of one fixed point, in any direction


SCALE = {"scale_ppm": (3, 10)}
LEAST_SCALE = {"scale_ppm": (3, 3)}
CONSTANT = {"constant_mm": (2, 2)}
REFRACTION = {"refraction": (0.2, 0.2)}
NEAR_DETECTABLE = {"scale_ppm": (1, 2), "constant_mm": (0.4, 0.8), "refraction": (0.05, 0.1)}
LARGE = (6, 12)
SMALL = (3, 5)
CASES = [
    *(Case("gorge", each) for each in ({}, SCALE, LEAST_SCALE, CONSTANT, REFRACTION, NEAR_DETECTABLE)),
    *(Case("gorge", each, size) for size in (LARGE, SMALL) for each in ({}, SCALE | CONSTANT | REFRACTION)),
    *(Case("weir", each) for each in ({}, SCALE, LEAST_SCALE, CONSTANT)),
    *(Case("weir", each, size) for size in (LARGE, (2, 3)) for each in ({}, SCALE)),
]


def _shift_mm(chance: random.Random, size_mm: tuple[float, float], axes: int) -> tuple[float, ...]:
    towards = [chance.gauss(0, 1) for _ in range(axes)]
    factor = chance.uniform(*size_mm) / math.hypot(*towards)
    return tuple(factor * each for each in towards)


def rates(survey: Survey, case: Case, folder: Path, epochs: int) -> Counter[str]:
    """Each epoch has a newly observed baseline. No target moves."""
    chance = random.Random(CASES.index(case))
    design = sheetgen.read_network(survey.write(folder))
    fixed = survey.with_role("fixed")
    targets = survey.with_role("target")

    def observed(rows: list[dict[str, str]]) -> tuple:
        pairs = zip(design.observations, rows, strict=True)
        return tuple(replace(each, value=float(row["value"])) for each, row in pairs)

    counts: Counter[str] = Counter()
    for _ in range(epochs):
        sizes = {name: chance.choice((1, -1)) * chance.uniform(*span) for name, span in case.errors.items()}
        axes = 3 if "zenith" in survey.sigma else 2
        shifts = {chance.choice(fixed): _shift_mm(chance, case.moved_mm, axes)} if case.moved_mm else {}
        network = replace(design, observations=observed(survey.readings(noise=chance)))
        rows = with_errors(survey, survey.readings(shifts, chance), **sizes)
        solution = sheetgen.solve(network, Epoch("simulated", observed(rows)))
        instrument = getattr(solution, "instrument", {})
        estimated = {name for name in NEAR_DETECTABLE if instrument.get(name) is not None}
        counts["still moved"] += any(point not in shifts for point in solution.moved)
        counts["warned"] += bool(estimated) or any(
            "told from a movement" in each for each in solution.warnings
        )
        counts["named"] += estimated == set(sizes)
        counts["all found"] += set(shifts) <= set(solution.moved)
        counts["exact"] += solution.stable == [point for point in fixed if point not in shifts]
        counts["targets"] += sum(solution.points[each].verdict == "moved" for each in targets) / len(targets)
    return counts


def main(epochs: int = EPOCHS, *numbers: int) -> None:
    """`numbers` picks cases by their place in the list, from 0."""
    print(f"Per cent of {epochs} epochs: {', '.join(COLUMNS)}")
    with tempfile.TemporaryDirectory() as scratch:
        for case in [CASES[number] for number in numbers] or CASES:
            survey = {"gorge": gorge, "weir": weir}[case.network]()
            counts = rates(survey, case, Path(scratch), epochs)
            figures = "".join(f"{100 * counts[each] / epochs:7.1f}" for each in COLUMNS)
            print(f"{figures}  {case.network} {case.errors or 'no error'}, moved {case.moved_mm}", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
