"""The cover: what the network holds, and its sketch."""

from collections.abc import Iterable

from sheetgen.forms.common.context import Context
from sheetgen.network.kinds import KINDS
from sheetgen.network.model import ROLES, Observation
from sheetgen.sketches.sketch import network_sketch
from sheetgen.worksheet.prose import plain

AROUND_SKETCH_MM = 90.0  # the head, the counts, and the sights that have no room in it


def write_cover(context: Context) -> None:
    network = context.network
    words = context.words
    sheet = context.sheet("cover", "cover", printing="once")
    sheet.prose(plain(network.name), bold=True)
    points = [
        f"{words(f'role.{role}')}: {len(network.with_role(role))}"
        for role in ROLES
        if network.with_role(role)
    ]
    kinds = [
        f"{context.kind_name(kind)}{network.mark(kind)}: "
        f"{sum(each.kind == kind for each in network.observations)}"
        for kind in KINDS
        if kind in network.kinds
    ]
    sheet.prose(words("cover.points", counts=", ".join(points)))
    sheet.prose(words("cover.observations", counts=", ".join(kinds)))
    drawing, left_out = network_sketch(network, words, sheet.paper, sheet.paper.height_mm - AROUND_SKETCH_MM)
    sheet.drawing(lambda room_mm: drawing, drawing.height_mm)
    if sights := _in_runs(each for each in network.observations if each.number in left_out):
        sheet.prose(words("sketch.left_out", sights=plain("; ".join(sights))))


def _in_runs(observations: Iterable[Observation]) -> list[str]:
    """Consecutive sights from one station are named together."""
    runs: list[list[Observation]] = []
    for each in observations:
        if runs and runs[-1][-1].number + 1 == each.number and runs[-1][-1].station == each.station:
            runs[-1].append(each)
        else:
            runs.append([each])
    return [
        f"{run[0].number}: {run[0].sight}"
        if len(run) == 1
        else f"{run[0].number}–{run[-1].number}: {run[0].sight}…{run[-1].target}"
        for run in runs
    ]
