"""What the printed controls catch, and that honest work passes them, with simulated calculators.

`python -m benchmarks.controls SLIPS [NAME ...]` plants fewer, on some networks, and lists those that escape.
"""

import random
import sys
import tempfile
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import product
from pathlib import Path

import sheetgen
from benchmarks.measure import report
from sheetgen.adjustment.solution import Solution
from sheetgen.workflows.key import key_inputs
from sheetgen.worksheet.decisions import Decisions
from tests.support import cases, epochs
from tests.support.calculator import HABITS, Calculator
from tests.support.planting import HARMFUL_MM, EverySlip, Fill, Sheets, readings_of

SLIPS_A_PACK = 200
EPOCHS_A_NETWORK = 20
LAYOUTS = list(product(("classic", "compact"), (1, 3)))
VARIANTS = (
    ("weir-distances", epochs.in_dms),
    ("raw-sets", epochs.in_dms),
    ("weir-distances", epochs.without_values),
    ("weir-distances", epochs.with_two_fixed_points),
)
BUDGET_MM = 0.05


class Trial:
    """A network's packs in both schemes, for one calculator and for three, filled for random epochs."""

    def __init__(self, folder: Path, scratch: Path, count: int, layouts: list = LAYOUTS) -> None:
        self.name = folder.name
        source = epochs.Epochs(folder, scratch)
        self.network = network = source.network
        chance = random.Random(self.name)
        # Three fixed points must remain to confirm each other, or two in levelling.
        most_moved = max(min(len(source.fixed) - (3 if source.has_plan else 2), 4), 0)
        self.epochs = [
            source.epoch(chance, source.shifts(chance, rank % (most_moved + 1), 2, network.largest_shift_mm))
            for rank in range(count)
        ]
        self._solutions: dict = {}
        self.fills: dict[str, list[Fill]] = {}
        sets = 3 if self.name.startswith("raw-sets") else 0
        for offset, (scheme, calculators) in enumerate(layouts):
            pack = cases.pack_for(network, scheme=scheme, calculators=calculators, pairs="best:3", sets=sets)
            inputs = key_inputs(pack, self.epochs[0], self.solution(0, ()))
            sheets = Sheets(
                pack, {label: inputs[label] for label in Decisions(pack).labels if label in inputs}
            )
            self.fills[f"{self.name}, {scheme}, {calculators}"] = [
                Fill(
                    sheets,
                    Calculator(*HABITS[(rank + offset) % len(HABITS)]),
                    readings_of(pack, network, epoch),
                )
                for rank, epoch in enumerate(self.epochs)
            ]

    def solution(self, rank: int, datum: tuple[str, ...]) -> Solution:
        """By the sheets' own equations, so with no error of the instrument that they do not estimate."""
        if (rank, datum) not in self._solutions:
            self._solutions[rank, datum] = sheetgen.solve(
                self.network, self.epochs[rank], datum=datum, estimate=self.network.estimate or "none"
            )
        return self._solutions[rank, datum]

    def gap_mm(self, rank: int, fill: Fill) -> float:
        """From `solve` on the points that the crew held."""
        pack = fill.sheets.pack
        chosen = [pack.references[max(int(number), 1) - 1] for number in fill.sheets.decisions.values()]
        datum = tuple(fill.ticked or (chosen[0] if chosen else ()))
        return cases.result_gap_mm(pack, fill.written, self.solution(rank, datum))


def honest_work(trial: Trial, faults: list[str]) -> tuple[Counter, float]:
    """The counts, and the largest gap in mm."""
    counts: Counter = Counter()
    largest_mm = 0.0
    for case, fills in trial.fills.items():
        for rank, fill in enumerate(fills):
            failed = fill.sheets.beyond_limit("control", fill.written, fill.written)
            gap_mm = trial.gap_mm(rank, fill) if fill.is_finished else 0.0
            counts.update(
                fills=1, failing=bool(failed), stopped=not fill.is_finished, beyond=gap_mm > BUDGET_MM
            )
            largest_mm = max(largest_mm, gap_mm)
            for blank in (fill.sheets.pack.blanks[label] for label in failed):
                faults.append(
                    f"HONEST {case}, epoch {rank}: {blank.label} '{blank.name}' "
                    f"is {fill.written[blank.label]}, with a limit of {blank.limit}"
                )
            if gap_mm > BUDGET_MM:
                faults.append(f"GAP {case}, epoch {rank}: {gap_mm:.3f} mm from solve")
    return counts, largest_mm


def harmful_slips(fills: list[Fill], count: int, chance: random.Random) -> Iterator[tuple]:
    """Each with its fill and its outcome."""
    makers = [EverySlip(fill, chance) for fill in fills if fill.is_finished]
    while count:
        maker = chance.choice(makers)
        if slip := maker.plant(chance.choice(EverySlip.KINDS)):
            outcome = maker.fill.outcome(slip)
            if outcome.moved_mm is not None and outcome.moved_mm >= HARMFUL_MM:
                count -= 1
                yield maker.fill, slip, outcome


def slipped_work(trial: Trial, count: int, faults: list[str]) -> dict[str, Counter]:
    """Counts by kind of slip."""
    by_kind: dict[str, Counter] = defaultdict(Counter)
    for case, fills in trial.fills.items():
        for fill, slip, outcome in harmful_slips(fills, count, random.Random(case)):
            by_kind[slip.kind].update(
                slips=1, caught=outcome.is_caught, own=outcome.is_on_own_sheet, early=outcome.is_before_tests
            )
            if outcome.is_on_own_sheet and outcome.is_before_tests:
                continue
            fault = "MISSED" if not outcome.is_caught else "ELSEWHERE" if outcome.is_before_tests else "LATE"
            names = [f"{label} '{fill.sheets.pack.blanks[label].name}'" for label in slip.labels[:2]]
            values = [f"{fill.written[label]:.8g} as {value:.8g}" for label, value in slip.values.items()]
            faults.append(
                f"{fault} {case}: {slip.kind} in {', '.join(names)} ({', '.join(values) or slip.remark}) "
                f"moves a result {outcome.moved_mm:.2f} mm"
            )
    return by_kind


def report_slips(what: str, counts: Counter) -> None:
    caught, own, early = (counts[key] / counts["slips"] for key in ("caught", "own", "early"))
    figure = f"{caught:.2%} {own:.1%} {early:.1%}"
    report(f"{what} ({counts['slips']})", figure, "99% 90% 90%", caught >= 0.99 and min(own, early) >= 0.9)


def main(slips: int = SLIPS_A_PACK, names: tuple[str, ...] = (), lists_faults: bool = False) -> None:
    honest: Counter = Counter()
    by_kind: dict[str, Counter] = defaultdict(Counter)
    largest_mm = 0.0
    print("Slips that fail a control; first on their own sheet; before a test says to repeat a sight")
    with tempfile.TemporaryDirectory() as temporary:
        scratch = Path(temporary)
        folders = [cases.NETWORKS / name for name in cases.EXAMPLES]
        folders += [epochs.variant(name, change, scratch) for name, change in VARIANTS]
        for folder in (each for each in folders if not names or each.name in names):
            faults: list[str] = []
            trial = Trial(folder, scratch, EPOCHS_A_NETWORK)
            counts, gap_mm = honest_work(trial, faults)
            honest += counts
            largest_mm = max(largest_mm, gap_mm)
            own = slipped_work(trial, slips, faults)
            for kind, each in own.items():
                by_kind[kind] += each
            report_slips(trial.name, sum(own.values(), Counter()))
            if lists_faults:
                print(*faults, sep="\n", flush=True)
    for kind, each in sorted(by_kind.items()):
        report_slips(f"  {kind}", each)
    report_slips("all slips", sum(by_kind.values(), Counter()))
    report(
        "honest fills that fail a control",
        f"{honest['failing']} of {honest['fills']}",
        "0",
        not honest["failing"],
    )
    report("  that the sheets stop", str(honest["stopped"]))
    report("  largest gap from solve", f"{largest_mm:.3f} mm", f"{BUDGET_MM} mm", not honest["beyond"])


if __name__ == "__main__":
    main(int(sys.argv[1]), tuple(sys.argv[2:]), lists_faults=True)
