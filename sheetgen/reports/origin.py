"""From when the shifts count, where that is not simply the baseline."""

from datetime import date

from sheetgen.adjustment.solution import Solution
from sheetgen.language import Words
from sheetgen.network.model import Network
from sheetgen.notices import Notice, worded


def origin_phrase(network: Network, words: Words) -> str:
    """What follows "since"."""
    return words("origin.first_baseline" if network.carried else "origin.baseline")


def _points_by_event(solution: Solution) -> dict[tuple[str, str], list[str]]:
    """By the catalogue's key for a late start or a new mark, and the epoch of it."""
    points: dict[tuple[str, str], list[str]] = {}
    for note in solution.notes:
        if isinstance(note, Notice) and note.code in ("counts_from", "breaks"):
            epochs = note.fields["epochs"] if note.code == "breaks" else [note.fields["epoch"]]
            assert isinstance(epochs, list)
            for epoch in epochs:
                points.setdefault((f"origin.{note.code}", str(epoch)), []).append(str(note.fields["point"]))
    return points


def restarted_points(solution: Solution) -> set[str]:
    """Those that this epoch is the first to see on their marks, so that no movement was measured."""
    events = _points_by_event(solution)
    return {name for (_, epoch), names in events.items() if epoch == solution.epoch for name in names}


def origin_lines(solution: Solution, words: Words, first_day: date | None = None) -> list[str]:
    """Nothing, if every shift counts from the baseline."""
    lines = [
        Notice(key, points=names, epoch=epoch) for (key, epoch), names in _points_by_event(solution).items()
    ]
    if solution.network.carried:
        day = f" ({first_day})" if first_day else ""
        lines.insert(0, Notice("origin.carried", epoch=solution.network.carried_to, day=day))
    return worded(lines, words)
