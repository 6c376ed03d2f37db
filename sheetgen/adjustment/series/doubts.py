"""Faults that show only in a whole series: files out of order or repeated, and the baseline's blunders."""

import re
from collections.abc import Sequence
from dataclasses import replace
from statistics import fmean, median

from sheetgen.adjustment.solution import Solution, SuspectSight
from sheetgen.network.model import Epoch
from sheetgen.notices import Notice, code_of

YEAR_DIGITS = 4
FEWEST_RECURRENCES = 2
# A blunder that is only just found leaves a residual of 3.5 sigma, of which an epoch's own noise makes 0.7.
# So an epoch shares it if it has this much of the usual residual, and few may fail to.
SHARE_OF_USUAL_RESIDUAL = 0.4
SHARE_OF_EPOCHS = 0.9


def numbers_in(name: str) -> list[int]:
    """The weightiest first: a date that ends in its year is read backwards."""
    groups = re.findall(r"\d+", name)
    ends_in_year = len(groups) > 1 and len(groups[-1]) == YEAR_DIGITS and len(groups[0]) < YEAR_DIGITS
    return [int(group) for group in (groups[::-1] if ends_in_year else groups)]


def name_pattern(name: str) -> str:
    """The same for names that differ in nothing but their numbers."""
    return re.sub(r"\d+", "0", name)


def on_order(epochs: Sequence[Epoch]) -> list[Notice]:
    """For undated epochs. Only names that differ in nothing but their numbers are compared."""
    latest: dict[str, str] = {}
    for epoch in epochs:
        pattern = name_pattern(epoch.name)
        before = latest.get(pattern)
        if before and numbers_in(epoch.name) < numbers_in(before):
            return [Notice("warning.epochs_out_of_order", epoch=epoch.name, before=before)]
        latest[pattern] = epoch.name
    return []


def on_repeats(epochs: Sequence[Epoch]) -> list[Notice]:
    """Of epochs with the very same readings, in whatever order."""
    alike: dict[int, list[str]] = {}
    for epoch in epochs:
        readings = frozenset(
            (each.kind, each.station, each.target, each.value, each.difference, *each.raw.values())
            for each in epoch.observations
        )
        alike.setdefault(hash(readings), []).append(epoch.name)
    return [Notice("warning.repeated_epoch", epochs=names) for names in alike.values() if len(names) > 1]


def _is_there_throughout(suspect: SuspectSight, solutions: Sequence[Solution]) -> bool:
    """Whether its residual is alike from the first epoch on. One that sets in later is not the baseline's."""
    residuals = [
        row.v
        for solution in solutions
        for row in solution.residuals
        if row.number == suspect.number and row.observation == suspect.observation and row.limit
    ]
    usual = median(residuals) if residuals else 0.0
    shared = [each * usual > SHARE_OF_USUAL_RESIDUAL * usual**2 for each in residuals]
    return bool(shared) and shared[0] and sum(shared) >= SHARE_OF_EPOCHS * len(shared)


def _sights(suspect: SuspectSight) -> list[Notice]:
    return [suspect.observation, *suspect.alike]


def _on_baseline(suspect: SuspectSight, found: Sequence[SuspectSight], epochs: int) -> Notice:
    sights = [sight for sight in _sights(suspect) if all(sight in _sights(each) for each in found)]
    if len(sights) > 1:
        return Notice("warning.unplaced_recurring_blunder", sights=sights, found=len(found), epochs=epochs)
    error = -fmean(each.error for each in found if each.observation == suspect.observation)
    return Notice(
        "warning.recurring_blunder",
        sight=suspect.observation,
        size=Notice("phrase.size", size=error, unit=suspect.unit),
        found=len(found),
        epochs=epochs,
        number=suspect.number,
    )


def _asks_to_repeat(warning: Notice, sights: set[Notice]) -> bool:
    if code_of(warning) not in ("blunder", "unplaced_blunder"):
        return False
    named = warning.fields.get("sights") or [warning.fields["sight"]]
    return isinstance(named, list) and not sights.isdisjoint(named)


def with_baseline_blunders(solutions: Sequence[Solution]) -> tuple[list[Solution], list[Notice]]:
    """A warning for each blunder that recurs, and the solutions without the advice to repeat that sight.

    Epochs that were adjusted separately place their blunders themselves.
    """
    compared = [each for each in solutions if not each.separately]
    suspects = [suspect for each in compared for suspect in each.suspects]
    recurrences = {
        each.observation: [other for other in suspects if each.observation in _sights(other)]
        for each in suspects
    }
    warnings = []
    examined: set[Notice] = set()
    blamed: set[Notice] = set()
    for suspect in sorted(suspects, key=lambda each: -len(recurrences[each.observation])):
        found = recurrences[suspect.observation]
        if len(found) < FEWEST_RECURRENCES or suspect.observation in examined:
            continue
        examined.add(suspect.observation)
        if _is_there_throughout(suspect, compared):
            warnings.append(_on_baseline(suspect, found, len(compared)))
            examined.update(each.observation for each in found)
            blamed.add(suspect.observation)
    if not blamed:
        return list(solutions), []
    cleared = [
        replace(each, warnings=[warning for warning in each.warnings if not _asks_to_repeat(warning, blamed)])
        for each in solutions
    ]
    return cleared, warnings
