"""The evaluator against simulated calculators, on simulated epochs of both example networks."""

import random
import tempfile
from collections import Counter
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

import sheetgen
from benchmarks.measure import report
from sheetgen.evaluation.result import check_entries
from sheetgen.network.differences import compare
from sheetgen.workflows.readings import sheet_readings
from sheetgen.worksheet.decisions import Decisions
from tests.support import cases
from tests.support.calculator import HABITS, Calculator, Slips, as_floats, crew_path
from tests.support.survey import Survey
from tests.support.tracing import blanks_filled, ends_of, trace

HONEST_FILLS = 1000
SLIPS_OF_EACH_KIND = 50
TRIPLES = 200
TRACED_SLIPS = 200
SIGMA = {"janusz-example": {"direction": 0.8, "angle": 1.2}, "dam-65": {"direction": 1.5}}
MOST_MOVED = {"janusz-example": 2, "dam-65": 4}
# Slips are planted in this many of the honest fills. Finding the neighbours of each fill's blanks is slow.
FILLS_KEPT = 40


class Fill(NamedTuple):
    """A simulated calculator's sheets for one epoch. It ticks the points that its own sheet P leaves."""

    calculator: Calculator
    blanks: list
    readings: dict
    written: dict
    slips: Slips

    def worked_on(self, forced: dict) -> dict | None:
        """None where a slip leaves a divisor of zero, which would stop a crew."""
        try:
            return self.calculator.fill(self.blanks, self.readings, forced)
        except ArithmeticError:
            return None


def measure_honest_fills(pack, network, epochs, chance: random.Random) -> list[Fill]:
    """Gives some of the fills that reached a result."""
    decisions = Decisions(pack)
    results = [blank.label for blank in pack.results]
    blanks = crew_path(pack, {})
    counts = Counter[str]()
    paths = Counter[str]()
    gaps_mm = []
    kept: list[Fill] = []
    for count in range(HONEST_FILLS):
        epoch = next(epochs)
        calculator = Calculator(*HABITS[count % 4])
        readings = sheet_readings(pack, network, compare(network, epoch))
        exact = calculator.fill(blanks, readings)
        written = as_floats(exact)
        whole = check_entries(pack, written)
        counts["honest fills with a false alarm"] += bool(whole.wrong)
        counts["honest fills that fail a printed control"] += bool(whole.controls_failed)
        paths["went on to sheet Q"] += any(
            label.startswith("Q.") for label in decisions.naming & written.keys()
        )
        ends = ends_of(pack, written, decisions=False)
        from_ends = check_entries(pack, ends)
        has_stopped = results[0] not in written
        paths["were told to stop"] += has_stopped
        counts["readings and results alone not verified"] += bool(from_ends.wrong) or not (
            from_ends.verified or has_stopped
        )
        if has_stopped:
            continue
        slipped_result = chance.choice(results)
        ends[slipped_result] += chance.choice((-0.2, 0.2))
        named = {slip.cell for slip in check_entries(pack, ends).wrong}
        counts["the same with a result 0.2 mm out, not named"] += slipped_result not in named
        if len(kept) < FILLS_KEPT:
            stable = [decisions.point_of(tick) for tick in decisions.ticked(written)]
            gaps_mm.append(cases.result_gap_mm(pack, written, sheetgen.solve(network, epoch, datum=stable)))
            slips = Slips(pack, blanks_filled(blanks, written), chance)
            kept.append(Fill(calculator, blanks, readings, exact, slips))
    for what, number in paths.items():
        report(f"  simulated crews that {what}", f"{number} of {HONEST_FILLS}")
    for what, number in counts.items():
        report(f"  {what}", f"{number} of {HONEST_FILLS}", "0", not number)
    what = f"  hand result against solve, the worst of {len(gaps_mm)} fills"
    report(what, f"{max(gaps_mm):.3f} mm", "0.05", max(gaps_mm) <= 0.05)
    return kept


def measure_tracing(pack, fills: list[Fill], chance: random.Random) -> None:
    """Slips that move a result by 0.2 mm or more, traced from the readings and the results."""
    results = [blank.label for blank in pack.results]
    questions = []
    found = 0
    while len(questions) < TRACED_SLIPS:
        fill = chance.choice(fills)
        forced = fill.slips.make(chance.choice(Slips.KINDS), fill.calculator, fill.written)
        written = fill.worked_on(forced)
        if not written or not written.keys() >= set(results):
            continue
        if max(abs(written[label] - fill.written[label]) for label in results) >= Decimal("0.2"):
            written = as_floats(written)
            wrong, asked = trace(pack, ends_of(pack, written, decisions=False), written)
            questions.append(asked)
            found += bool(wrong) and wrong <= forced.keys()
    questions.sort()
    median = questions[TRACED_SLIPS // 2]
    ninth_decile = questions[TRACED_SLIPS * 9 // 10]
    report("  questions to trace a slip: median, 9 in 10", f"{median}, {ninth_decile}", "12", median <= 12)
    report("  traced to its own blank", f"{found} of {TRACED_SLIPS}", "95%", found >= 0.95 * TRACED_SLIPS)


def measure_single_slips(pack, fills: list[Fill], chance: random.Random) -> None:
    found = 0
    explained = Counter[str]()
    for kind in Slips.KINDS * SLIPS_OF_EACH_KIND:
        fill = chance.choice(fills)
        written = None
        while not written:
            forced = fill.slips.make(kind, fill.calculator, fill.written)
            written = fill.worked_on(forced)
        wrong = check_entries(pack, as_floats(written)).wrong
        named = {slip.cell for slip in wrong}
        found += named == forced.keys()
        if named != forced.keys():
            print(f"    {kind} in {sorted(forced)} was reported as {sorted(named)}")
        explained[kind] += bool(wrong) and kind in wrong[0].cause_codes
    total = len(Slips.KINDS) * SLIPS_OF_EACH_KIND
    what = "  single slips found at their blank, and no other named"
    report(what, f"{found} of {total}", "all", found == total)
    worst, least = explained.most_common()[-1]
    share = explained.total() / total
    what = f"  true cause among those offered (least: {worst}, {least / SLIPS_OF_EACH_KIND:.0%})"
    report(what, f"{share:.1%}", "90%", share >= 0.9)


def three_slips(pack, fill: Fill, chance: random.Random) -> tuple[dict, dict] | None:
    """Each is made on the numbers as the earlier ones left them. Gives the slips and the sheets.

    None if one only undoes an earlier slip, and so writes the right number, or if the crew cannot go on.
    """
    blanks = fill.slips.blanks
    forced: dict[str, Decimal] = {}
    written: dict | None = fill.written
    for place in sorted(chance.sample(range(len(blanks)), 3)):
        blank = blanks[place]
        if not written or blank.label not in written:
            return None
        value = written[blank.label]
        slipped = fill.calculator.write(blank, chance.choice((-value, value * 10, value / 10)))
        others = (value, fill.written[blank.label])
        if any(abs(blank.gap(float(slipped), float(each))) <= 2 * blank.tolerance + 1e-9 for each in others):
            return None
        forced[blank.label] = slipped
        written = fill.worked_on(forced)
    return (forced, written) if written else None


def measure_three_slips(pack, fills: list[Fill], chance: random.Random) -> None:
    outcomes = []
    while len(outcomes) < TRIPLES:
        if made := three_slips(pack, chance.choice(fills), chance):
            forced, written = made
            named = {slip.cell for slip in check_entries(pack, as_floats(written)).wrong}
            outcomes.append(named == forced.keys())
    report("  three slips reported as those three", f"{sum(outcomes)} of {TRIPLES}", "all", all(outcomes))


def measure(name: str, scheme: str, folder: Path) -> None:
    survey = Survey.of(cases.NETWORKS / name, SIGMA[name])
    chance = random.Random(f"{name} {scheme}")
    network = sheetgen.read_network(survey.write(folder, survey.readings(noise=chance, decimals=5)))
    pack = cases.pack_for(network, scheme=scheme, pairs="best:1")
    epochs = (
        cases.epoch_of(network, survey.random_epoch(chance, chance.randint(0, MOST_MOVED[name]))[0], folder)
        for _ in range(HONEST_FILLS)
    )
    print(f"{name}, {scheme}")
    fills = measure_honest_fills(pack, network, epochs, chance)
    measure_single_slips(pack, fills, chance)
    measure_three_slips(pack, fills, chance)
    measure_tracing(pack, fills, chance)


def main() -> None:
    for name in SIGMA:
        for scheme in ("classic", "compact"):
            with tempfile.TemporaryDirectory() as scratch:
                measure(name, scheme, Path(scratch))
