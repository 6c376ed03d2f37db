"""The evaluator against simulated calculators, on simulated epochs of both example networks."""

import random
import tempfile
from collections import Counter
from decimal import Decimal
from pathlib import Path

import sheetgen
from benchmarks.measure import report
from sheetgen.evaluation.dependence import leading_to
from sheetgen.evaluation.result import check_entries
from sheetgen.network.differences import compare
from sheetgen.workflows.readings import sheet_readings
from sheetgen.worksheet.decisions import Decisions
from tests.support import cases
from tests.support.calculator import HABITS, Calculator, Slips, as_floats, crew_path
from tests.support.survey import Survey
from tests.support.tracing import ends_of, trace

HONEST_FILLS = 1000
SLIPS_OF_EACH_KIND = 50
TRIPLES = 200
TRACED_SLIPS = 200
SIGMA = {"janusz-example": {"direction": 0.8, "angle": 1.2}, "dam-65": {"direction": 1.5}}


class Crew:
    """Chooses the stable points as the guide says: from its own pair sheets, never from `solve`."""

    OTHERS_TO_ACCEPT = 2

    def __init__(self, pack) -> None:
        self.decisions = Decisions(pack)
        tests = [label for pair in self.decisions.pairs for label in pair.tests.values()]
        self.blanks = leading_to(tests, list(pack.blanks.values()), {})

    def decide(self, calculator: Calculator, readings: dict) -> tuple[list[str], dict]:
        """The points that hold on the pair that keeps most, and sheet H's entries, or nothing."""
        written, decisions = calculator.fill(self.blanks, readings), self.decisions

        def others_held(pair) -> list[str]:
            return [
                point for point, test in pair.tests.items() if written[test] and point not in pair.reference
            ]

        pair = max(decisions.pairs, key=lambda each: len(others_held(each)))
        if len(others_held(pair)) < self.OTHERS_TO_ACCEPT:
            return [], {}
        stable = [*pair.reference, *others_held(pair)]
        ticks = {tick: float(decisions.point_of(tick) in stable) for tick in decisions.ticks}
        return stable, ticks | {decisions.accepted: pair.number, decisions.choice: 0}


def worked_on(calculator: Calculator, blanks: list, inputs: dict, forced: dict) -> dict | None:
    """None where the slip leaves a divisor of zero, which would stop a crew."""
    try:
        return calculator.fill(blanks, inputs, forced)
    except ArithmeticError:
        return None


def measure_tracing(pack, trials: list, chance: random.Random) -> None:
    """Slips that move a result by 0.2 mm or more, traced from the readings and the results."""
    results = [blank.label for blank in pack.blanks.values() if blank.role == "result"]
    questions, found = [], 0
    while len(questions) < TRACED_SLIPS:
        calculator, blanks, inputs = chance.choice(trials)
        faultless = calculator.fill(blanks, inputs)
        forced = Slips(pack, blanks, chance).make(chance.choice(Slips.KINDS), calculator, faultless)
        written = worked_on(calculator, blanks, inputs, forced)
        if written and max(abs(written[label] - faultless[label]) for label in results) >= Decimal("0.2"):
            written = as_floats(written)
            wrong, asked = trace(pack, ends_of(pack, written, decisions=False), written)
            questions.append(asked)
            found += bool(wrong) and wrong <= forced.keys()
    questions.sort()
    median, ninth_decile = questions[TRACED_SLIPS // 2], questions[TRACED_SLIPS * 9 // 10]
    report("  questions to trace a slip: median, 9 in 10", f"{median}, {ninth_decile}", "12", median <= 12)
    report("  traced to its own blank", f"{found} of {TRACED_SLIPS}", "95%", found >= 0.95 * TRACED_SLIPS)


def measure(name: str, scheme: str, folder: Path) -> None:
    survey, chance = Survey.of(cases.NETWORKS / name, SIGMA[name]), random.Random(f"{name} {scheme}")
    network = sheetgen.read_network(survey.write(folder, survey.readings(noise=chance, decimals=5)))
    pack = cases.pack_for(network, scheme=scheme, pairs="best:10")
    print(f"{name}, {scheme}")
    gaps_mm, trials = [], []
    counts = Counter[str]()
    results = [blank.label for blank in pack.blanks.values() if blank.role == "result"]
    crew, without_pair = Crew(pack), 0
    while len(trials) < HONEST_FILLS:
        epoch = cases.epoch_of(
            network, survey.random_epoch(chance, chance.randrange(2 if "janusz" in name else 5))[0], folder
        )
        calculator = Calculator(*HABITS[len(trials) % 4])
        readings = sheet_readings(pack, network, compare(network, epoch))
        stable, decided = crew.decide(calculator, readings)
        if not stable:
            without_pair += 1
            continue
        solution = sheetgen.solve(network, epoch, datum=stable)
        inputs = readings | decided
        blanks = crew_path(pack, inputs, more_pairs=[chance.randint(1, 10)])
        written = as_floats(calculator.fill(blanks, inputs))
        counts["honest fills with a false alarm"] += bool(check_entries(pack, written).wrong)
        ends, slipped_result = ends_of(pack, written, decisions=False), chance.choice(results)
        counts["readings and results alone not verified"] += not check_entries(pack, ends).verified
        ends[slipped_result] += chance.choice((-0.2, 0.2))
        named = {slip.cell for slip in check_entries(pack, ends).wrong}
        counts["the same with a result 0.2 mm out, not named"] += slipped_result not in named
        counts["honest fills that fail a printed control"] += any(
            abs(written[each.label]) > (each.limit or 0.0) for each in blanks if each.role == "control"
        )
        gaps_mm.append(cases.result_gap_mm(pack, written, solution))
        trials.append((calculator, blanks, inputs))
    print(f"  further epochs left out, as the sheets accept no pair: {without_pair}")
    for what, count in counts.items():
        report(f"  {what}", f"{count} of {HONEST_FILLS}", "0", not count)
    report(
        "  hand result against solve: median and worst of the largest gap",
        f"{sorted(gaps_mm)[HONEST_FILLS // 2]:.3f}, {max(gaps_mm):.3f} mm",
        "0.05",
        max(gaps_mm) <= 0.05,
    )
    measure_tracing(pack, trials, chance)

    def slipped(kinds: list[str]) -> tuple[set[str], list]:
        """Each slip is made on the numbers as the earlier ones left them, and is worked on to the end.

        One that only undoes an earlier slip, and so writes the right number, is not independent of it.
        """
        calculator, blanks, inputs = chance.choice(trials)
        slips, order = Slips(pack, blanks, chance), {blank.label: rank for rank, blank in enumerate(blanks)}
        forced: dict[str, Decimal] = {}
        faultless = written = calculator.fill(blanks, inputs)
        for rank, kind in enumerate(kinds, 1):
            places = range(
                max(map(order.__getitem__, forced), default=-1) + 1, len(blanks) * rank // len(kinds)
            )
            while True:
                made = slips.make(kind, calculator, written)
                undoes = any(
                    abs(pack.blanks[label].gap(float(value), float(faultless[label])))
                    <= 2 * pack.blanks[label].tolerance
                    for label, value in made.items()
                )
                if min(map(order.__getitem__, made)) in places and not undoes:
                    carried = worked_on(calculator, blanks, inputs, forced | made)
                    if carried:
                        break
            forced |= made
            written = carried
        return set(forced), check_entries(pack, as_floats(written)).wrong

    found, explained = 0, Counter[str]()
    for kind in Slips.KINDS * SLIPS_OF_EACH_KIND:
        planted, wrong = slipped([kind])
        found += planted == {slip.cell for slip in wrong}
        explained[kind] += bool(wrong) and kind in wrong[0].cause_codes
    total, (worst, least) = len(Slips.KINDS) * SLIPS_OF_EACH_KIND, explained.most_common()[-1]
    report(
        "  single slips found at their blank, and no other named",
        f"{found} of {total}",
        "all",
        found == total,
    )
    share = explained.total() / total
    report(
        f"  true cause among those offered (least: {worst}, {least / SLIPS_OF_EACH_KIND:.0%})",
        f"{share:.1%}",
        "90%",
        share >= 0.9,
    )
    triples = [slipped(chance.choices(["sign", "digits", "decimal"], k=3)) for _ in range(TRIPLES)]
    three = sum(planted == {slip.cell for slip in wrong} for planted, wrong in triples)
    report("  three slips reported as those three", f"{three} of {TRIPLES}", "all", three == TRIPLES)


def main() -> None:
    for name in SIGMA:
        for scheme in ("classic", "compact"):
            with tempfile.TemporaryDirectory() as scratch:
                measure(name, scheme, Path(scratch))
