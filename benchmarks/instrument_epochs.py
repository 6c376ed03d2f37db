"""The cases of `benchmarks.instrument`, and their epochs. Release 1.0.0 can be given the same ones."""

import math
import random
from collections.abc import Iterator
from typing import NamedTuple

from tests.support.instrument import gorge, weir, with_errors
from tests.support.survey import ANGULAR, Survey

Rows = list[dict[str, str]]
SURVEYS = {"gorge": gorge(), "weir": weir()}


class Case(NamedTuple):
    network: str
    errors: dict[str, tuple[float, float]]  # the least and the largest size, of either sign
    moved_mm: tuple[float, float] | None = None  # of one fixed point, in any direction


class Trial(NamedTuple):
    baseline: Rows
    current: Rows
    moved: list[str]

    @property
    def differences(self) -> list[float]:
        """In cc and mm."""
        return [
            ((float(now["value"]) - float(then["value"]) + 200) % 400 - 200)
            * (1e4 if now["kind"] in ANGULAR else 1e3)
            for then, now in zip(self.baseline, self.current, strict=True)
        ]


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


def _shift_mm(chance: random.Random, size_mm: tuple[float, float], survey: Survey) -> tuple[float, ...]:
    towards = [chance.gauss(0, 1) for _ in range(3 if "zenith" in survey.sigma else 2)]
    factor = chance.uniform(*size_mm) / math.hypot(*towards)
    return tuple(factor * each for each in towards)


def trials(case: Case, count: int) -> Iterator[Trial]:
    """Each has a newly observed baseline. No target moves."""
    survey = SURVEYS[case.network]
    chance = random.Random(CASES.index(case))
    for _ in range(count):
        sizes = {name: chance.choice((1, -1)) * chance.uniform(*span) for name, span in case.errors.items()}
        shifts = {}
        if case.moved_mm:
            point = chance.choice(survey.with_role("fixed"))
            shifts[point] = _shift_mm(chance, case.moved_mm, survey)
        baseline = survey.readings(noise=chance)
        yield Trial(baseline, with_errors(survey, survey.readings(shifts, chance), **sizes), list(shifts))
