"""How often an error of the instrument passes for a movement, and a movement for such an error.

Most of the time of `solve` goes on what is the same in every epoch. So the network is adjusted once, only the
steps that lead to the verdict are repeated, and some epochs are also solved from their files as a control.
"""

import sys
import tempfile
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import numpy as np

import sheetgen
from benchmarks.instrument_epochs import CASES, SURVEYS, Case, trials
from sheetgen.adjustment.chain import Adjustment, adjust
from sheetgen.adjustment.congruence import find_stable
from sheetgen.adjustment.global_test import global_test
from sheetgen.adjustment.instrument import diagnose
from sheetgen.adjustment.instrument_findings import InstrumentFindings
from sheetgen.adjustment.statistics import SIGNIFICANCE
from sheetgen.adjustment.verdicts import decide
from tests.support.cases import solve_rows

EPOCHS = 1000
CONTROL_EVERY = 200
COLUMNS = ("still point moved", "warned", "errors named exactly", "movement found", "exact stable set")


class Answer(NamedTuple):
    stable: list[str]
    moved: list[str]
    estimated: list[str]
    warned: bool


def answer(adjustment: Adjustment, differences: np.ndarray) -> Answer:
    diagnosis = diagnose(adjustment, differences, None, SIGNIFICANCE)
    free = diagnosis.free
    sigma = global_test(free, free.residuals(differences), SIGNIFICANCE).reference_sigma
    decision = decide(
        adjustment, find_stable(free, free.transfer @ differences, sigma, SIGNIFICANCE), None, ()
    )
    estimated = diagnosis.model.names if diagnosis.model else []
    warned = bool(estimated) or bool(
        InstrumentFindings(diagnosis, adjustment, differences, decision, sigma, SIGNIFICANCE).warnings({})
    )
    return Answer(decision.stable, decision.moved, estimated, warned)


def rates(case: Case, folder: Path, epochs: int) -> Counter[str]:
    survey = SURVEYS[case.network]
    adjustment = adjust(sheetgen.read_network(survey.write(folder)))
    counts: Counter[str] = Counter()
    for number, trial in enumerate(trials(case, epochs)):
        found = answer(adjustment, np.array(trial.differences))
        if number % CONTROL_EVERY == 0:
            whole = solve_rows(survey.write(folder, trial.baseline), trial.current)
            assert (whole.stable, whole.moved) == (found.stable, found.moved)
            assert whole.instrument.estimated == found.estimated
        counts["still point moved"] += not set(found.moved) <= set(trial.moved)
        counts["warned"] += found.warned
        counts["errors named exactly"] += found.estimated == [name.partition("_")[0] for name in case.errors]
        counts["movement found"] += set(trial.moved) <= set(found.moved)
        counts["exact stable set"] += set(found.stable) == set(adjustment.fixed_points) - set(trial.moved)
    return counts


def main(epochs: int = EPOCHS, *numbers: int) -> None:
    """`numbers` picks cases by their place in the list, from 0."""
    print(f"Per cent of {epochs} epochs: {', '.join(COLUMNS)}")
    with tempfile.TemporaryDirectory() as scratch:
        for case in [CASES[number] for number in numbers] or CASES:
            counts = rates(case, Path(scratch), epochs)
            figures = "".join(f"{100 * counts[each] / epochs:7.1f}" for each in COLUMNS)
            print(f"{figures}  {case.network} {case.errors or 'no error'}, moved {case.moved_mm}", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
