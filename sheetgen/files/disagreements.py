"""Runs, sets and faces that disagree, named as --leave-out takes them."""

import math
from collections.abc import Iterable
from statistics import median

from sheetgen.files.runs import run_or_set
from sheetgen.network import agreement
from sheetgen.network.agreement import Repeats
from sheetgen.network.model import Network
from sheetgen.network.proposals import ordinary_sigma
from sheetgen.network.sets import Reading
from sheetgen.network.sides import Misfit, new_misfits
from sheetgen.network.weights import levelling_measure
from sheetgen.notices import Notice, observation_phrase


def repeats_case(network: Network, repeats: Repeats, amount: float) -> Notice:
    """A level's sections can be left out only with their run."""
    each = repeats.observation
    names = (name.partition(".")[0] if each.traits.is_levelled else name for name in repeats.suspects)
    return Notice(
        "phrase.apart_by",
        observation=observation_phrase(each.kind, each.sight),
        amount=amount,
        unit=network.units(each.kind).small,
        suspects=[run_or_set(name) for name in dict.fromkeys(names)],
    )


def face_cases(network: Network, odd: Iterable[tuple[Repeats, str]]) -> list[Notice]:
    """The largest first."""
    return [
        Notice(
            "phrase.faces_apart",
            observation=observation_phrase(each.observation.kind, each.observation.sight),
            amount=each.face_differences[name],
            unit=network.units(each.observation.kind).small,
            set=run_or_set(name),
        )
        for each, name in sorted(odd, key=lambda case: -abs(case[0].face_differences[case[1]]))
    ]


def side_case(misfit: Misfit) -> Notice:
    return Notice(
        "phrase.rise_apart" if misfit.what == "rise" else "phrase.length_apart",
        side="-".join(misfit.ends),
        amount_mm=1000 * misfit.spread_m,
        suspects=[run_or_set(name) for name in misfit.sets],
    )


def _expected_sigma(network: Network, alike: list[Repeats]) -> float:
    """Of one set, or one run of one set-up or km. The baseline's sigmas are those of a mean of sets."""
    kind = alike[0].observation.kind
    sigmas = [
        each.current_sigma / math.sqrt(levelling_measure(network, each)[1])
        if each.traits.is_weighted_by_section
        else each.current_sigma
        for each in network.observations
        if each.kind == kind and each.current_sigma
    ]
    sets = median(len(each.by_set) for each in alike)
    return max(sigmas, default=ordinary_sigma(network, kind)) * math.sqrt(sets)


def epoch_disagreements(network: Network, readings: list[Reading], file: str) -> list[Notice]:
    """The warnings. The readings are those between the network's points, with sets called `run.set`."""
    wide: list[Notice] = []
    faces: list[Notice] = []
    for kind, alike in agreement.by_kind(agreement.repeats_of(network, readings)).items():
        sigmas = ordinary_sigma(network, kind), _expected_sigma(network, alike)
        found = agreement.disagreeing(alike, *sigmas)
        found += [each for each in alike if agreement.is_gross(network, each) and each not in found]
        found.sort(key=lambda each: -each.widest)
        wide += [
            repeats_case(network, each, each.widest if agreement.is_gross(network, each) else each.spread)
            for each in found
        ]
        faces += face_cases(network, agreement.odd_faces(alike, *sigmas))
    warnings = []
    if sides := [side_case(each) for each in new_misfits(network, readings)]:
        warnings.append(Notice("warning.setups_disagree", file=file, cases=sides))
    if wide:
        warnings.append(Notice("warning.runs_disagree", file=file, cases=wide))
    if faces:
        warnings.append(Notice("warning.faces_disagree", file=file, cases=faces))
    return warnings
