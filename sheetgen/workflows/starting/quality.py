"""What is said about the readings: runs, closures, faces and sets that disagree, and the sigmas."""

import math
from statistics import fmean
from typing import NamedTuple

from sheetgen.errors import listing, refusal
from sheetgen.files.disagreements import face_cases, repeats_case, side_case
from sheetgen.files.sections import CLOSURE_MM
from sheetgen.files.survey import Run, Survey
from sheetgen.network import agreement
from sheetgen.network.agreement import Repeats
from sheetgen.network.closures import loop_closures, triangle_closures
from sheetgen.network.kinds import KINDS
from sheetgen.network.model import Network, Observation
from sheetgen.network.proposals import ordinary_sigma
from sheetgen.network.sets import Reading
from sheetgen.network.sides import misfitting_sides
from sheetgen.network.weights import levelling_measure
from sheetgen.workflows.starting.account import Account, counted

# A sigma from fewer degrees of freedom is uncertain by more than a quarter.
SOUND_FREEDOM = 8
# Readings that repeat to the last digit show the rounding, and not the error.
LEAST_SHARE_OF_ORDINARY = 0.1
# Chance seldom makes even one closure twice what its sigma gives.
OPTIMISTIC_RATIO = 2.0
MOST_CASES_SHOWN = 8
_PER_MEASURE = {"setups": " for one set-up", "km": " for one km", "": ""}


class Sigma(NamedTuple):
    value: float
    origin: str


def _sight(each: Observation) -> tuple[str, ...]:
    return tuple(sorted(each.named_points)) if each.traits.is_levelled else each.named_points


def without_contradictions(network: Network, readings: list[Reading], account: Account) -> list[Reading]:
    """A sight whose readings cannot be of one point is left out whole, as nothing says which is right."""
    gross = {
        _sight(each.observation): each
        for each in agreement.repeats_of(network, readings)
        if agreement.is_gross(network, each)
    }
    if not gross:
        return readings
    cases = [repeats_case(network, each, each.widest) for each in gross.values()]
    cause = f"readings of one sight contradict each other: {listing(cases, MOST_CASES_SHOWN)}"
    remedy = "Look for an id used twice or a wrong target, and drop the wrong run or set with --leave-out"
    kept = [each for each in readings if _sight(each.observation) not in gross]
    if not kept:
        raise refusal(network.place, cause, remedy)
    account.warnings.append(f"Left out: {counted(len(gross), 'sight')}, as {cause}. {remedy}.")
    return kept


def describe_runs(surveys: list[Survey], network: Network, readings: list[Reading], account: Account) -> None:
    faces: dict[str, dict[str, list[float]]] = {}
    for each in agreement.repeats_of(network, readings):
        for name, difference in each.face_differences.items():
            faces.setdefault(name.partition(".")[0], {}).setdefault(each.observation.kind, []).append(
                difference
            )
    for run in (run for survey in surveys for run in survey.runs):
        if run.legs:
            account.found.append(f"Run {run.number}: {_line(run, account)}.")
        elif run.readings:
            account.found.append(f"Run {run.number}: {_setup(run, network, faces.get(str(run.number), {}))}.")


def _line(run: Run, account: Account) -> str:
    setups = [leg for leg in run.legs if not leg.is_side_shot]
    text = f"line {run.label} from {run.legs[0].start}"
    text += f" to {setups[-1].end}, {counted(len(setups), 'set-up')}" if setups else ""
    if side_shots := len(run.legs) - len(setups):
        text += f", {counted(side_shots, 'side shot')}"
    starts, ends = [leg.start for leg in setups], [leg.end for leg in setups]
    if setups and starts == [ends[-1], *ends[:-1]]:
        closure_mm = 1000 * sum(leg.rise_m for leg in setups)
        text += f", closure {closure_mm:+.2f} mm"
        if abs(closure_mm) > (limit_mm := CLOSURE_MM * math.sqrt(len(setups))):
            account.warnings.append(
                f"Run {run.number} closes {closure_mm:+.2f} mm out, and {limit_mm:.1f} mm are allowed. "
                f"Drop it with --leave-out {run.number}."
            )
    return text


def _setup(run: Run, network: Network, faces: dict[str, list[float]]) -> str:
    targets = {each.observation.target for each in run.readings}
    sets = list(dict.fromkeys(each.set for each in run.readings))
    text = f"station {run.label}{f' on {run.day}' if run.day else ''}, {counted(len(targets), 'target')}"
    text += f", sets {listing(sets, 12)}" if len(sets) > 1 else ""
    largest = [f"{kind} {max(own, key=abs):+.1f} {network.units(kind).small}" for kind, own in faces.items()]
    return f"{text}; largest face differences: {listing(largest)}" if largest else text


def report_disagreements(network: Network, repeats: list[Repeats], account: Account) -> None:
    for kind, alike in agreement.by_kind(repeats).items():
        ordinary = ordinary_sigma(network, kind)
        if wide := sorted(agreement.disagreeing(alike, ordinary), key=lambda each: -each.spread):
            cases = listing((repeats_case(network, each, each.spread) for each in wide), MOST_CASES_SHOWN)
            account.warnings.append(
                f"Runs or sets disagree: {cases}. They are in the baseline's means and in the sigma, "
                "unless you drop the wrong one with --leave-out."
            )
        if faces := face_cases(network, agreement.odd_faces(alike, ordinary)):
            account.warnings.append(f"Face differences unlike the rest: {listing(faces, MOST_CASES_SHOWN)}.")


def report_sides(network: Network, readings: list[Reading], account: Account) -> None:
    if cases := [side_case(each) for each in misfitting_sides(network, readings)]:
        account.warnings.append(
            f"Set-ups disagree from mark to mark: {listing(cases, MOST_CASES_SHOWN)}. "
            "Check the heights of instrument and target and the prism, or use --leave-out."
        )


def report_closures(network: Network, account: Account) -> None:
    """Of the baseline's means, the largest first."""
    loops = sorted(loop_closures(network.observations), key=lambda each: -abs(each.amount))
    texts = {each: f"{' > '.join(each.points)} {each.amount:+.2f} mm" for each in loops}
    if loops:
        account.found.append(f"Closures of loops: {listing(texts.values(), MOST_CASES_SHOWN)}.")
    if bad := [texts[each] for each in loops if abs(each.amount) > CLOSURE_MM * math.sqrt(each.setups) > 0]:
        account.warnings.append(
            f"Loops close worse than {CLOSURE_MM:g} mm·√set-ups: {listing(bad, MOST_CASES_SHOWN)}."
        )
    if triangles := sorted(triangle_closures(network), key=lambda each: -abs(each.amount)):
        unit = network.angle_units.small
        closures = (f"{'-'.join(each.points)} {each.amount:+.1f} {unit}" for each in triangles)
        account.found.append(f"Closures of triangles: {listing(closures, MOST_CASES_SHOWN)}.")


def compare_with_triangles(network: Network, account: Account) -> None:
    """Ferrero's formula: a triangle's closure holds six directions, so one has √([ww]/6n)."""
    closures = [each.amount for each in triangle_closures(network)]
    if not closures or "direction" not in network.sigma:
        return
    implied = math.sqrt(fmean(closure**2 for closure in closures) / 6)
    if implied > OPTIMISTIC_RATIO * network.sigma["direction"]:
        account.warnings.append(
            f"The triangles close as if a direction's sigma were {implied:.2g} {network.angle_units.small}, "
            f"not {network.sigma['direction']:g}. Unless you raise it under [sigma], expect false alarms."
        )


def choose_sigmas(
    network: Network, repeats: list[Repeats], surveys: list[Survey], account: Account
) -> dict[str, Sigma]:
    """For each kind with rows that have none: the scatter, or else the maker's figure, or else a default."""
    makers = {key: value for survey in surveys for key, value in survey.sigma.items()}
    unweighted = {each.kind: each for each in network.observations if each.sigma is None}
    by_kind = agreement.by_kind(repeats)
    sigmas = {}
    for kind, sample in unweighted.items():
        unit, ordinary = network.units(kind).small, ordinary_sigma(network, kind)
        if KINDS[kind].is_weighted_by_section:
            unit += _PER_MEASURE[levelling_measure(network, sample)[0]]
        scatter = agreement.scatter_of(by_kind.get(kind, []))
        if scatter and scatter.of_one > 0:
            value = max(scatter.of_mean, LEAST_SHARE_OF_ORDINARY * ordinary)
            repeat = "run" if KINDS[kind].is_levelled else "set"
            origin = f"{unit}, from a scatter of {scatter.of_one:.2f} in one {repeat}"
            origin += f" (redundancy {scatter.freedom})"
            origin += ", raised to the least that is credible" if value > scatter.of_mean else ""
            origin += f". The instrument states {makers[kind]:g}" if kind in makers else ""
            origin += ". So few repeats make it rough" if scatter.freedom < SOUND_FREEDOM else ""
            said = account.found
        else:
            value = makers.get(kind, ordinary)
            source = "the instrument's stated precision" if kind in makers else "usual for such work"
            origin = f"{unit}, a DEFAULT ({source}), as there is no scatter. Give what your crew achieves"
            said = account.guessed
        sigmas[kind] = Sigma(float(f"{value:.2g}"), origin)
        said.append(f"Sigma of {kind}: {sigmas[kind].value:g} {origin}.")
        if said is account.guessed and (ppm := makers.get(f"{kind}_ppm")):
            sigmas[f"{kind}_ppm"] = Sigma(ppm, "a DEFAULT (the instrument's stated precision)")
    if any(each.sigma is not None for each in network.observations):
        account.found.append("The file's own sigmas are kept, in the column sigma of baseline.csv.")
    if any(len(each.by_set) > 1 and not each.observation.traits.is_levelled for each in repeats):
        account.notes.append(
            "The scatter of sets misses errors of centring, taped heights and refraction. "
            "If solve finds m0 too large, raise [sigma]."
        )
    return sigmas
