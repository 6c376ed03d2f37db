"""`sheetgen prepare`."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import click

from sheetgen.cli import options, show

MOST_PROCESSES = 6


@contextmanager
def progress_bar() -> Iterator[Callable[[int, int], None]]:
    from rich.console import Console
    from rich.progress import Progress

    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("Preparing the pack", total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


@click.command()
@options.network
@click.option("--output", "-o", required=True, type=options.PATH, metavar="PACK", help="The folder to write.")
@options.calculators
@click.option(
    "--scheme", default="classic", metavar="classic|compact", help="compact needs under half the products."
)
@click.option("--lang", default="en", metavar="en|pl", help="The language of the forms.")
@click.option("--paper", default="a4", metavar="a4|a3|letter", help="The size of the pages.")
@click.option("--pairs", multiple=True, metavar="all|best:N|A-B,C-D", help="Which pairs get a sheet [all].")
@click.option("--stable", multiple=True, metavar="A,B,C", help="Add a C sheet for this set of points.")
@click.option(
    "--without", multiple=True, metavar="SIGHT,…", help="Leave out points, or sights as STATION-TARGET."
)
@click.option(
    "--epoch", type=options.PATH, metavar="FILE", help="Fit the sheets to this epoch's sights and weights."
)
@click.option("--sets", default=0, metavar="N", help="Add a field book for N sets in two faces.")
@options.significance
@options.test_fixed
@click.option("--processes", default=0, metavar="N", help="How many files to render at once [one a core].")
@options.as_json
def prepare(
    source: Path,
    output: Path,
    calculators: int,
    scheme: str,
    lang: str,
    paper: str,
    pairs: tuple[str, ...],
    stable: tuple[str, ...],
    without: tuple[str, ...],
    epoch: Path | None,
    sets: int,
    significance: float,
    test_fixed: bool,
    processes: int,
    as_json: bool,
) -> None:
    """Compute the constants, and write the pack of PDFs and workbooks.

    NETWORK is a folder holding network.toml, that file, or a GNU Gama .gkf.
    """
    import sheetgen

    network = sheetgen.read_network(source, test_fixed=test_fixed)
    with progress_bar() as progress:
        result = sheetgen.prepare(
            network,
            output,
            calculators=calculators,
            scheme=scheme.lower(),
            lang=lang.lower(),
            paper=paper.lower(),
            pairs=",".join(pairs or ["all"]),
            stable=options.items(stable, network.points),
            without=options.items(without, network.points),
            epoch=sheetgen.read_epoch(epoch, network) if epoch else None,
            sets=sets,
            significance=significance,
            processes=processes or min(os.cpu_count() or 1, MOST_PROCESSES),
            progress=progress,
        )
    if as_json:
        show.as_json(result.to_json())
    else:
        show.prepared(result)
