"""The commands that make a network's files: `demo`, `init`, `export` and `replace-mark`."""

import shutil
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

import click
from click.core import ParameterSource

import sheetgen
from sheetgen.cli import options, show
from sheetgen.errors import NOWHERE, InputError, Place, did_you_mean, escaped, listing, refusal
from sheetgen.network.model import AXES, Epoch, Network
from sheetgen.resources import NETWORKS
from sheetgen.workflows.starting.account import Choices

FIRST_EXAMPLE = "janusz-example"
PREPARE_ANEW = "Prepare new sheets from it."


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


def _copy_with_series(name: str, folder: Path, years: int) -> None:
    from sheetgen.workflows.simulated_series import EXAMPLE, MOST_YEARS, write_series

    if name != EXAMPLE:
        raise refusal(NOWHERE, f"--years can simulate only {EXAMPLE}", f"Add --example {EXAMPLE}")
    if not 1 <= years <= MOST_YEARS:
        raise refusal(NOWHERE, f"The number of years cannot be {years}", f"Give 1 to {MOST_YEARS}")
    copy_example(name, folder)
    write_series(folder, sheetgen.read_network(folder), years)


def announce(
    path: Path, as_json: bool, text: str, warnings: Sequence[str] = (), notes: Sequence[str] = ()
) -> None:
    if as_json:
        show.as_json({"written": str(path), "warnings": list(warnings), "notes": list(notes)})
    else:
        print(text)
        show.remarks("Warning", warnings)
        show.remarks("Note", notes)


@click.command()
@click.argument("folder", metavar="DIR", type=options.PATH)
@click.argument("more_files", metavar="", nargs=-1, type=options.PATH)
@click.option(
    "--example", default=FIRST_EXAMPLE, metavar="NAME", help="Which to start from. A wrong name lists them."
)
@click.option(
    "--years", type=int, metavar="N", help="With --example dam-65: also simulate so many years of epochs."
)
@click.option(
    "--from",
    "files",
    multiple=True,
    type=options.PATH,
    metavar="FILE...",
    help="Make the network from the files of one survey. The options below go with it.",
)
@click.option("--fixed", multiple=True, metavar="A,B,…", help="The reference points [proposed].")
@click.option("--leave-out", multiple=True, metavar="3,5.2,…", help="Runs or sets, as init numbers them.")
@click.option("--network", "part", default="", metavar="ID", help="Take the network that has this point.")
@click.option("--marks", multiple=True, metavar="A,B,…", help="Levelled points that are no turning points.")
@click.option("--turning", multiple=True, metavar="A,B,…", help="Levelled points that are no marks.")
@click.option("--kinds", multiple=True, metavar="KIND,…", help="Take only these, as direction,distance.")
@click.option("--angles", type=click.Choice(["gon", "deg", "dms", "ddd.mmss"]), help="A table's unit.")
@click.option("--axes", type=click.Choice(AXES), help="Where a table's x and y point [ne].")
@options.dates
@options.station
@options.as_json
def init(
    folder: Path,
    more_files: tuple[Path, ...],
    example: str,
    years: int | None,
    files: tuple[Path, ...],
    fixed: tuple[str, ...],
    leave_out: tuple[str, ...],
    part: str,
    marks: tuple[str, ...],
    turning: tuple[str, ...],
    kinds: tuple[str, ...],
    angles: str | None,
    axes: str | None,
    dates: str,
    station: str,
    as_json: bool,
) -> None:
    """Write a commented network to start from: an example, or your own from a survey's files."""
    choices = Choices(
        fixed=options.items(fixed),
        leave_out=options.items(leave_out),
        network=part,
        marks=options.items(marks),
        turning=options.items(turning),
        kinds=options.items(kinds),
        angles=angles or "",
        axes=axes or "",
        dates=dates,
        station=station,
    )
    if files:
        is_example = click.get_current_context().get_parameter_source("example") != ParameterSource.DEFAULT
        if is_example or years is not None:
            raise refusal(NOWHERE, "--example and --years do not go with --from", "Start in one way only")
        _init_from(folder, [*files, *more_files], choices, as_json)
        return
    if more_files or choices != Choices():
        raise refusal(
            NOWHERE,
            "Without --from, init only copies an example into one folder",
            "Write sheetgen init DIR --from FILE",
        )
    if years is None:
        copy_example(example, folder)
    else:
        _copy_with_series(example, folder, years)
    announce(
        folder, as_json, f"Edit network.toml and its tables in {folder}, then run: sheetgen analyse {folder}"
    )


def _init_from(folder: Path, files: list[Path], choices: Choices, as_json: bool) -> None:
    from sheetgen.workflows.starting.start import start_network

    network, account = start_network(folder, files, choices)
    if as_json:
        show.as_json({"written": str(folder)} | asdict(account))
        return
    print(*map(escaped, account.found), sep="\n")
    show.remarks("Note", map(escaped, account.notes))
    show.remarks("Guessed", map(escaped, account.guessed))
    show.remarks("WARNING", map(escaped, account.warnings))
    step = next_step(network, f"Next: sheetgen analyse {folder}")
    print(f"Wrote network.toml, points.csv and baseline.csv in {folder}. {step}")


@click.command()
@click.argument("folder", metavar="[DIR]", default="sheetgen-demo", type=options.PATH)
@options.as_json
def demo(folder: Path, as_json: bool) -> None:
    """Run the whole loop on the paper's network, with a planted slip."""
    from sheetgen.cli.demonstration import demonstrate

    copy_example(FIRST_EXAMPLE, folder / "network")
    demonstrate(folder, as_json)


@click.command(cls=options.OneEpochCommand)
@options.source
@click.argument("epoch_path", metavar="[EPOCH]", required=False, type=options.PATH)
@click.option(
    "--output", "-o", required=True, type=options.PATH, metavar="FILE.gkf|DIR", help="A file or a new folder."
)
@click.option(
    "--initial", type=options.PATH, metavar="FILE.gkf", help="Also write the baseline, matched to EPOCH."
)
@options.datum
@click.option("--separately", is_flag=True, help="Write EPOCH whole, with its new and free stations.")
@options.test_fixed
@options.station
@options.as_json
def export(
    source: Path,
    epoch_path: Path | None,
    output: Path,
    initial: Path | None,
    datum: tuple[str, ...],
    separately: bool,
    test_fixed: bool,
    station: str,
    as_json: bool,
) -> None:
    """Write a network or an epoch as GNU Gama XML.

    Given a folder, it writes the network as tables, with computed coordinates and weights filled in.
    """
    from sheetgen.files.export import write_network
    from sheetgen.files.gama_export import write_gama, write_gama_pair

    network = sheetgen.read_network(source, test_fixed=test_fixed)
    warnings: list[str] = list(network.warnings)
    notes = list(network.notes)
    if initial and (not epoch_path or initial.resolve() == output.resolve()):
        raise refusal(
            NOWHERE, "--initial needs an EPOCH, and a file of its own", "Name both, or leave it out"
        )
    if separately and not epoch_path:
        raise refusal(NOWHERE, "--separately needs an EPOCH", "Name one, or leave it out")
    if not output.suffix and not epoch_path:
        if datum:
            raise refusal(NOWHERE, "--datum is for a Gama file", "Name a .gkf file, or leave it out")
        write_network(output, network)
        announce(output, as_json, f"Wrote {output}", warnings, notes)
        return
    for path in (output, initial):
        options.require_output(path, [".gkf", ".xml"], [source, epoch_path])
    epoch = None
    if epoch_path:
        epoch = sheetgen.read_epoch(epoch_path, network, station=station, separately=separately)
        warnings += epoch.warnings
        notes += epoch.notes
    chosen = _gama_datum(network, None if separately else epoch, options.items(datum, network.points))
    if epoch and separately:
        warnings += _write_separately(output, initial, network, epoch, chosen)
    elif epoch and initial:
        write_gama_pair(initial, output, network, epoch, chosen)
    else:
        write_gama(output, network, epoch, chosen)
    if epoch:
        warnings += _gaps_from_solve(network, epoch, chosen, bool(initial), separately)
    announce(
        output, as_json, f"Wrote {initial} and {output}" if initial else f"Wrote {output}", warnings, notes
    )


def next_step(network: Network, otherwise: str) -> str:
    """`analyse` and `prepare` refuse a network whose baseline has free stations."""
    from sheetgen.network.free_stations import free_points

    if free := free_points(network, network.observations):
        return f"There can be no sheets for its free stations ({listing(free)}): use solve --separately."
    return otherwise


def _write_separately(
    output: Path, initial: Path | None, network: Network, epoch: Epoch, datum: Sequence[str]
) -> list[str]:
    """Both files give a point the same rough coordinates, as Gama's datum rests on them. Returns warnings."""
    from sheetgen.adjustment.series.renewal import renewed
    from sheetgen.files.gama_export import with_stand_in_heights, write_gama

    # An epoch that cannot be adjusted gives its stations no coordinates, so it is refused with the cause.
    sheetgen.solve(network, epoch, datum=datum, separately=True)
    whole = renewed(with_stand_in_heights(network), epoch, (), ())
    write_gama(output, whole, datum=datum)
    if initial:
        write_gama(initial, network, datum=datum)
    named = dict.fromkeys(name for each in epoch.observations for name in each.named_points)
    lost = [name for name in named if name not in whole.points]
    return [f"Not determined, and so not written: {listing(lost)}."] if lost else []


def _gama_datum(network: Network, epoch: Epoch | None, names: list[str]) -> tuple[str, ...]:
    """The named points, if `solve` would take them as its datum."""
    from sheetgen.adjustment.chain import adjust_what_remains
    from sheetgen.adjustment.verdicts import require_reference
    from sheetgen.network.differences import compare
    from sheetgen.network.selection import select_points

    chosen = select_points(network, names, "--datum")
    if chosen:
        observed = compare(network, epoch).network if epoch else network
        require_reference(adjust_what_remains(observed, simultaneous=True), chosen, "--datum")
    return chosen


def _gaps_from_solve(
    network: Network, epoch: Epoch, datum: Sequence[str], is_paired: bool, separately: bool
) -> list[str]:
    """A warning for each reason why Gama's shifts will not be those of `solve` in one order."""
    from sheetgen.files.gama_export import unlike_the_baseline

    warnings = []
    if network.carried:
        warnings.append(f"Gama's shifts count from {network.carried_to}, without what this network carries.")
    if not is_paired and not separately and (difference := unlike_the_baseline(network, epoch)):
        warnings.append(
            f"This epoch {difference}, so Gama's shifts will differ from those of solve. "
            "Add --initial FILE.gkf for a baseline that matches it."
        )
    try:
        solution = sheetgen.solve(
            network, epoch, datum=datum, simultaneous=not separately, separately=separately
        )
    except InputError:
        return warnings  # there is no result for Gama's to differ from
    fixed = [name for name in network.with_role("fixed") if name in solution.points]
    on_held_marks = set(solution.datum) <= set(network.held_in_any_axis)
    if not datum and not on_held_marks and set(solution.datum) != set(fixed):
        warnings.append(
            f"Gama will rest on all the fixed points, and solve rests on {listing(solution.datum)}, so their "
            f"shifts will differ. Export both epochs with --datum {','.join(solution.datum)}"
        )
    if solution.extra and not separately:
        warnings.append(f"Not in the baseline, and so not written: {listing(solution.extra)}.")
    return warnings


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
    epoch = sheetgen.read_epoch(epoch_path, network)
    renewed = marks.replace_mark(network, epoch, lost, new, distance)
    write_network(output, renewed)
    announce(
        output,
        as_json,
        f"Wrote {output}, with {new} in place of {lost}. {next_step(renewed, PREPARE_ANEW)}",
        [*network.warnings, *epoch.warnings],
        [*network.notes, *epoch.notes],
    )
