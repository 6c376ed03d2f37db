"""The commands that make a network's files: `demo`, `init`, `export` and `replace-mark`."""

import shutil
from pathlib import Path

import click

import sheetgen
from sheetgen.cli import options, show
from sheetgen.errors import NOWHERE, Place, did_you_mean, refusal
from sheetgen.resources import NETWORKS

FIRST_EXAMPLE = "janusz-example"


def copy_example(name: str, folder: Path) -> None:
    """Files that are already there must be the example's own, so that nothing is overwritten."""
    examples = sorted(path.name for path in NETWORKS.iterdir() if path.is_dir())
    if name not in examples:
        raise refusal(
            NOWHERE,
            f"There is no example '{name}'",
            did_you_mean(name, examples, f"The examples are {', '.join(examples)}"),
        )
    sources = sorted((NETWORKS / name).iterdir())
    for source in sources:
        target = folder / source.name
        if target.exists() and target.read_bytes() != source.read_bytes():
            raise refusal(
                Place(str(target)), "it already exists, and would be overwritten", "Name a new folder"
            )
    folder.mkdir(parents=True, exist_ok=True)
    for source in sources:
        shutil.copyfile(source, folder / source.name)


def _announce(path: Path, as_json: bool, text: str) -> None:
    if as_json:
        show.as_json({"written": str(path)})
    else:
        print(text)


@click.command()
@click.argument("folder", metavar="DIR", type=options.PATH)
@click.option(
    "--example", default=FIRST_EXAMPLE, metavar="NAME", help="Which to start from. A wrong name lists them."
)
@options.as_json
def init(folder: Path, example: str, as_json: bool) -> None:
    """Write a commented network to start from."""
    copy_example(example, folder)
    _announce(
        folder, as_json, f"Edit network.toml and its tables in {folder}, then run: sheetgen analyse {folder}"
    )


@click.command()
@click.argument("folder", metavar="[DIR]", default="sheetgen-demo", type=options.PATH)
@options.as_json
def demo(folder: Path, as_json: bool) -> None:
    """Run the whole loop on the paper's network, with a planted slip."""
    from sheetgen.cli.demonstration import demonstrate

    copy_example(FIRST_EXAMPLE, folder / "network")
    demonstrate(folder, as_json)


@click.command()
@options.source
@click.argument("epoch_path", metavar="[EPOCH]", required=False, type=options.PATH)
@click.option(
    "--output", "-o", required=True, type=options.PATH, metavar="FILE.gkf|DIR", help="A file or a new folder."
)
@options.as_json
def export(source: Path, epoch_path: Path | None, output: Path, as_json: bool) -> None:
    """Write a network or an epoch as GNU Gama XML.

    Given a folder, it writes the network as tables, with computed coordinates and weights filled in.
    """
    from sheetgen.files.export import write_gama, write_network

    network = sheetgen.read_network(source)
    if output.suffix or epoch_path:
        options.require_output(output, [".gkf", ".xml"], [source, epoch_path])
        write_gama(output, network, sheetgen.read_epoch(epoch_path, network) if epoch_path else None)
    else:
        write_network(output, network)
    _announce(output, as_json, f"Wrote {output}")


@click.command("replace-mark")
@options.source
@options.epoch
@click.option("--lost", required=True, metavar="ID", help="The held mark that is gone.")
@click.option("--new", required=True, metavar="ID", help="The mark that EPOCH sights in its place.")
@click.option(
    "--distance",
    required=True,
    type=float,
    metavar="METRES",
    help="Roughly, from the station to the new mark.",
)
@click.option(
    "--output", "-o", required=True, type=options.PATH, metavar="DIR", help="A new folder for the network."
)
@options.as_json
def replace_mark(
    source: Path, epoch_path: Path, lost: str, new: str, distance: float, output: Path, as_json: bool
) -> None:
    """Carry a series on with a new mark in place of a lost one."""
    from sheetgen.adjustment import marks
    from sheetgen.files.export import write_network

    network = marks.with_new_mark(sheetgen.read_network(source), new)
    write_network(
        output, marks.replace_mark(network, sheetgen.read_epoch(epoch_path, network), lost, new, distance)
    )
    _announce(output, as_json, f"Wrote {output}, with {new} in place of {lost}. Prepare new sheets from it.")
