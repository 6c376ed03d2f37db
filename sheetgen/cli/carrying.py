"""`sheetgen carry-on`."""

from dataclasses import replace
from pathlib import Path

import click

import sheetgen
from sheetgen.cli import options, series
from sheetgen.cli.starting import PREPARE_ANEW, announce, next_step


@click.command("carry-on")
@options.source
@series.epoch_paths
@click.option(
    "--output", "-o", required=True, type=options.PATH, metavar="DIR", help="A new folder for the network."
)
@series.rebuilt
@series.exclude
@options.leave_out
@options.datum
@options.separately
@options.significance
@options.test_fixed
@options.station
@options.dates_of_epochs
@options.as_json
def carry_on(
    source: Path,
    epoch_paths: tuple[Path, ...],
    output: Path,
    rebuilt: tuple[str, ...],
    exclude: tuple[str, ...],
    leave_out: tuple[str, ...],
    datum: tuple[str, ...],
    separately: bool,
    significance: float,
    test_fixed: bool,
    station: str,
    dates: tuple[str, ...],
    as_json: bool,
) -> None:
    """Make the network for new sheets, after points were added or rebuilt.

    The last EPOCH becomes its baseline, and the displacements up to then are carried forward. For a rebuilt
    point, give the last epoch on its old mark too.
    """
    from sheetgen.adjustment.series import carrying
    from sheetgen.files.export import require_new_folder, write_network
    from sheetgen.files.gsi_settings import with_earlier_prisms

    require_new_folder(output)
    network = sheetgen.read_network(source, test_fixed=test_fixed)
    epochs = series.read_epochs(epoch_paths, dates, network, station, separately, leave_out)
    new, warnings = carrying.carry_on(
        network,
        epochs,
        rebuilt=options.items(rebuilt, network.points),
        exclude=options.items(exclude, network.points),
        datum=options.items(datum, network.points),
        separately=separately,
        significance=significance,
    )
    sighted = (name for epoch in epochs for each in epoch.observations for name in each.named_points)
    dropped = [name for name in (*network.points, *sighted) if name not in new.points]
    unused = dict.fromkeys(dropped, f"not determined in {new.carried_to}") | new.unused
    write_network(output, replace(with_earlier_prisms(new, network), unused=unused))
    announce(
        output,
        as_json,
        f"Wrote {output}, with {new.carried_to} as its baseline and the displacements carried forward. "
        f"Use it for later epochs only. {next_step(new, PREPARE_ANEW)}",
        warnings,
    )
