"""`sheetgen carry-on`."""

from pathlib import Path

import click

import sheetgen
from sheetgen.cli import options, series
from sheetgen.cli.starting import announce, settings_lost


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

    require_new_folder(output)
    network = sheetgen.read_network(source, test_fixed=test_fixed)
    new, warnings = carrying.carry_on(
        network,
        series.read_epochs(epoch_paths, dates, network, station, separately, leave_out),
        rebuilt=options.items(rebuilt, network.points),
        exclude=options.items(exclude, network.points),
        datum=options.items(datum, network.points),
        separately=separately,
        significance=significance,
    )
    write_network(output, new)
    announce(
        output,
        as_json,
        f"Wrote {output}, with {new.carried_to} as its baseline and the displacements carried forward. "
        "Prepare new sheets from it, and use it for later epochs only.",
        [*warnings, *settings_lost(new)],
    )
