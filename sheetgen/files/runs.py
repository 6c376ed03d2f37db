"""Runs and sets by the numbers that users call them, and the leaving out of those not wanted."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

from sheetgen.errors import InputError, Place, listing, refusal
from sheetgen.files.survey import Run
from sheetgen.network.sets import Reading
from sheetgen.notices import Notice


def visits_as_runs(readings: Iterable[Reading]) -> tuple[Run, ...]:
    """For a table or a Gama file, which record no set-ups."""
    visits: dict[tuple[str, int], list[Reading]] = {}
    for each in readings:
        visits.setdefault(each.observation.setup, []).append(each)
    return tuple(
        Run(number, station, group[0].observation.place, readings=tuple(group))
        for number, ((station, _), group) in enumerate(visits.items(), 1)
    )


def renumbered(run: Run, number: int, keeps_set_names: bool = False) -> Run:
    """Its sets are called `run.set`, by their ranks or, as in a table, by their own names."""
    ranks = {name: str(rank) for rank, name in enumerate(dict.fromkeys(r.set for r in run.readings), 1)}
    readings = tuple(
        each._replace(set=f"{number}.{each.set if keeps_set_names and each.set else ranks[each.set]}")
        for each in run.readings
    )
    return replace(run, number=number, readings=readings)


def with_runs_of_sections(readings: Iterable[Reading], runs: Iterable[Run]) -> list[Reading]:
    """The set of a level's section becomes `run.rank`, by the line in which the section ends."""
    run_at = {leg.place: run.number for run in runs for leg in run.legs}
    return [
        each._replace(set=f"{run_at[each.observation.place]}.{each.set}")
        if each.observation.traits.is_levelled and each.observation.place in run_at
        else each
        for each in readings
    ]


def run_or_set(name: str) -> Notice:
    return Notice("phrase.set_number", name=name) if "." in name else Notice("phrase.run_number", name=name)


def require_runs(names: Iterable[str], runs: Sequence[Run], place: Place) -> None:
    known = {str(run.number) for run in runs} | {each.set for run in runs for each in run.readings}
    if unknown := [name for name in names if name not in known]:
        raise refusal(
            place,
            f"--leave-out names {listing(unknown)}, and there is no such run or set",
            f"The runs are {listing(f'{run.number} (from {run.start})' for run in runs)}, "
            "and 3.2 is the second set of run 3",
        )


def without(runs: Iterable[Run], unwanted: Collection[str]) -> tuple[Run, ...]:
    return tuple(
        replace(run, readings=tuple(each for each in run.readings if each.set not in unwanted))
        for run in runs
        if str(run.number) not in unwanted
    )


def require_reducible(runs: Iterable[Run], can_leave_out: bool = True) -> None:
    if refusals := [(run, each) for run in runs for each in run.refusals]:
        numbers = ",".join(dict.fromkeys(str(run.number) for run, _ in refusals))
        remedy = [f"To go on without these runs, use --leave-out {numbers}"] if can_leave_out else []
        raise InputError(*dict.fromkeys(each for _, each in refusals), *remedy)


def left_out(
    runs: Sequence[Run], unwanted: Sequence[str], place: Place
) -> tuple[tuple[Run, ...], list[Notice]]:
    """An epoch's other runs, and the warning that says what is gone."""
    if not unwanted:
        return tuple(runs), []
    require_runs(unwanted, runs, place)
    kept = without(runs, unwanted)
    if not any(run.readings or run.legs for run in kept):
        raise refusal(place, "--leave-out leaves none of its readings", "Leave out less")
    by_number = {str(run.number): run for run in runs}
    items = [_described(name, by_number[name.partition(".")[0]]) for name in dict.fromkeys(unwanted)]
    return kept, [Notice("warning.left_out", file=place.file, items=items)]


def _described(name: str, run: Run) -> Notice:
    return Notice("phrase.run_from", run=run_or_set(name), point=run.start)


def visits_left_out(
    readings: list[Reading], unwanted: Sequence[str], place: Place
) -> tuple[list[Reading], list[Notice]]:
    """As `left_out`, for the rows of a table or a Gama file."""
    if not unwanted:
        return readings, []
    runs = [renumbered(run, run.number, keeps_set_names=True) for run in visits_as_runs(readings)]
    kept, warnings = left_out(runs, unwanted, place)
    return [each for run in kept for each in run.readings], warnings
