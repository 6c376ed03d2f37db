"""The earlier epochs of `solve --previous`, and their conditions."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING

import click

from sheetgen.errors import NOWHERE, InputError, Place, listing, refusal

if TYPE_CHECKING:
    from sheetgen.adjustment.solution import Solution
    from sheetgen.network.model import Conditions, Epoch


def _note(text: str) -> None:
    click.echo(f"Note: {text}", err=True)


def require_distinct(dated: Sequence[tuple[Path, str]]) -> None:
    """Each epoch's file and days, with this epoch's last."""
    *files, own = [(path.resolve(), days) for path, days in dated]
    if own in files:
        raise refusal(NOWHERE, "--previous names the epoch itself", "Name the one before it")
    for (path, _), file in zip(dated[:-1], files, strict=True):
        if files.count(file) > 1:
            raise refusal(NOWHERE, f"--previous names {path} twice", "Name each epoch once")


def named_apart(epochs: list["Epoch"], dated: Sequence[tuple[Path, str]]) -> list["Epoch"]:
    """By their paths, if two files have one name."""
    if len({epoch.name for epoch in epochs}) == len(epochs):
        return epochs
    return [
        replace(epoch, name=f"{path.as_posix()} {days}".strip())
        for epoch, (path, days) in zip(epochs, dated, strict=True)
    ]


def conditions_in_order(path: Path | None, epochs: Sequence["Epoch"]) -> dict[str, "Conditions"]:
    """Epochs out of order would give a change of the wrong sign, or since the wrong one."""
    if path is None:
        return {}
    from sheetgen.adjustment.series.dates import BASELINE, days_of, on_years
    from sheetgen.files.conditions import read_conditions

    remarks: list[str] = []
    known = read_conditions(path, [epoch.name for epoch in epochs], remarks)
    for remark in remarks:
        _note(remark)
    days = days_of(known, [BASELINE, *(epoch.name for epoch in epochs)])
    for (first, first_day), (second, second_day) in pairwise(days.items()):
        if first_day > second_day and first == BASELINE:
            raise refusal(
                Place(str(path)),
                f"the baseline ({first_day}) is dated after {second} ({second_day})",
                "Correct the dates. If that epoch really is the older, leave the baseline's date empty",
            )
        if first_day > second_day:
            raise refusal(
                Place(str(path)),
                f"{first} ({first_day}) is given as earlier than {second} ({second_day})",
                "Give --previous the epochs before this one, oldest first, or correct the dates",
            )
    for warning in on_years(days):
        click.echo(f"WARNING: {warning}", err=True)
    return known


def note_unused(previous: Sequence[Path], conditions: Path | None, has_report: bool, is_drawn: bool) -> None:
    if conditions and not has_report:
        _note(f"{conditions} is shown only in a report. Add --report FILE.")
    if len(previous) > 1 and not is_drawn:
        _note(f"Only the last --previous is used, {previous[-1]}. The others are drawn in a .pdf report.")


def on_datum_of(
    solution: "Solution", epochs: Sequence["Epoch"], solve: Callable[..., "Solution"]
) -> list["Solution"]:
    """Held marks are the datum of every epoch, and cannot be chosen."""
    is_on_held_marks = set(solution.datum) <= set(solution.network.held_in_any_axis)
    solutions = []
    for epoch in epochs:
        try:
            solutions.append(solve(epoch, datum=() if is_on_held_marks else solution.datum))
        except InputError as fault:
            whole = refusal(
                epoch.place,
                f"this earlier epoch cannot be solved on the report's datum, {listing(solution.datum)}",
                "Leave out its --previous, or choose with --datum points that every epoch has",
            )
            raise InputError(*whole.problems, *fault.problems) from None
    return solutions
