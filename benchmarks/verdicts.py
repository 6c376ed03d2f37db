"""How often `solve` is right, on simulated epochs of dam-65. The baseline is observed anew for each."""

import cmath
import math
import random
import re
import tempfile
from pathlib import Path

import sheetgen
from benchmarks.measure import report
from sheetgen.adjustment.solution import Displacement
from tests.support.cases import DAM, solve_rows
from tests.support.survey import Survey

EPOCHS = 1000
SURVEY = Survey.of(DAM, {"direction": 1.5})


def covers(point: Displacement, truth_mm: tuple[float, float]) -> bool:
    assert point.ellipse and point.plan_mm
    error = (complex(*point.plan_mm) - complex(*truth_mm)) / cmath.rect(
        1, math.radians(point.ellipse.azimuth_deg)
    )
    return math.hypot(error.real / point.ellipse.major_mm, error.imag / point.ellipse.minor_mm) <= 1


def stable_points(folder: Path, noise: random.Random) -> None:
    exact, called_stable, false_blunders, covered = 0, 0, 0, []
    second_sets = 0
    for count in range(EPOCHS):
        rows, truth = SURVEY.random_epoch(noise, count % 5)
        solution = solve_rows(SURVEY.write(folder, SURVEY.readings(noise=noise)), rows)
        exact += solution.stable == [name for name in SURVEY.with_role("fixed") if name not in truth]
        called_stable += any(name in truth for name in solution.stable)
        second_sets += bool(solution.other_datums)
        false_blunders += bool(solution.suspects)
        covered += [covers(point, truth.get(name, (0, 0))) for name, point in solution.points.items()]
    report(
        "the exact stable set, with 0 to 4 points moved by 6 to 12 mm",
        f"{exact / EPOCHS:.1%}",
        "95%",
        exact >= 0.95 * EPOCHS,
    )
    report(
        "epochs with a moved point called stable",
        f"{called_stable} of {EPOCHS}",
        "0.5%",
        called_stable <= 0.005 * EPOCHS,
    )
    share = sum(covered) / len(covered)
    report("95% ellipses that cover the truth", f"{share:.1%}", "93 to 97%", 0.93 <= share <= 0.97)
    report("clean epochs with a blunder alarm", f"{false_blunders / EPOCHS:.1%}")
    report("epochs in which a second set of stable points is offered", f"{second_sets / EPOCHS:.1%}")


def blunders(folder: Path, noise: random.Random) -> None:
    design = sheetgen.analyse(sheetgen.read_network(SURVEY.write(folder))).observations
    named, alone = 0, 0
    bad_advice = 0
    for _ in range(EPOCHS):
        rows, planted = SURVEY.random_epoch(noise, noise.randrange(3))[0], noise.choice(design)
        row = rows[planted["number"] - 1]
        row["value"] = float(row["value"]) + noise.choice((1.5, -1.5)) * planted["detectable_blunder"] / 1e4
        solution = solve_rows(SURVEY.write(folder, SURVEY.readings(noise=noise)), rows)
        suspects = solution.suspects
        offered = re.findall(r"--exclude '#(\d+)'", " ".join(solution.warnings))
        bad_advice += any(int(number) != planted["number"] for number in offered)
        named += any(planted["observation"] in (each["observation"], *each["alike"]) for each in suspects)
        alone += any(planted["observation"] == each["observation"] and not each["alike"] for each in suspects)
    report(
        "blunders of 1.5 times the detectable size named for repeating",
        f"{named / EPOCHS:.1%}",
        "95%",
        named >= 0.95 * EPOCHS,
    )
    report("  named alone (a target's three sights never can be)", f"{alone / EPOCHS:.1%}")
    report("  epochs with advice to exclude a good sight", f"{bad_advice} of {EPOCHS}")


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        stable_points(Path(scratch), random.Random(1))
        blunders(Path(scratch), random.Random(2))
