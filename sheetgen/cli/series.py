"""What the commands that take a series of epochs share."""

import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

import click

import sheetgen
from sheetgen.cli import earlier, options
from sheetgen.errors import InputError, remarks_on_refusal

if TYPE_CHECKING:
    from sheetgen.network.model import Epoch, Network

Item = TypeVar("Item")

epoch_paths = click.argument("epoch_paths", metavar="EPOCH...", nargs=-1, required=True, type=options.PATH)
rebuilt = click.option(
    "--rebuilt",
    multiple=True,
    metavar="POINT@EPOCH,…",
    help="This point stands on a new mark from this epoch on.",
)
exclude = click.option(
    "--exclude",
    multiple=True,
    metavar="SIGHT[@EPOCH],…",
    help="Leave out points, STATION-TARGET or #NUMBER, in all epochs or in one.",
)


def with_progress(items: Sequence[Item], label: str) -> Iterator[Item]:
    """The bar is drawn on standard error, and only in a terminal."""
    if not sys.stderr.isatty():
        yield from items
        return
    with click.progressbar(items, label=label, file=sys.stderr) as bar:
        yield from bar


def require_fixed_points(network: "Network", epochs: Sequence["Epoch"], separately: bool) -> None:
    """The adjustment sees only the points that are observed, and would blame the network's roles."""
    from sheetgen.network.references import fixed_points_missed

    for epoch in epochs:
        if fault := fixed_points_missed(network, epoch):
            try:
                sheetgen.solve(network, epoch, separately=separately)
            except InputError:
                with remarks_on_refusal(network, epoch):
                    raise fault from None


def read_epochs(
    paths: Sequence[Path],
    dates: Sequence[str],
    network: "Network",
    station: str,
    separately: bool,
    leave_out: Sequence[str],
) -> list["Epoch"]:
    dated = options.dated(paths, dates)
    unwanted = options.runs_left_out(leave_out, dated)
    epochs = [
        sheetgen.read_epoch(path, network, station=station, dates=days, separately=separately, leave_out=runs)
        for (path, days), runs in zip(with_progress(dated, "Reading"), unwanted, strict=True)
    ]
    require_fixed_points(network, epochs, separately)
    return earlier.named_apart(epochs, dated)
