"""Arguments that several commands share."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import click

from sheetgen.cli.missing_settings import SOURCE
from sheetgen.errors import NOWHERE, Place, listing, refusal
from sheetgen.storage.text import bare_name, require_ending

PATH = click.Path(path_type=Path, readable=False)


class OneEpochCommand(click.Command):
    """Says what to do with further files, where click would only call them unexpected."""

    allow_extra_args = True

    def invoke(self, ctx: click.Context) -> object:
        if ctx.args:
            raise refusal(
                NOWHERE,
                f"An epoch is one file, and there are more: {listing(ctx.args)}",
                "If they are parts of one survey, join GSI or M5 files end to end, or put the rows of tables "
                "under one header. For several surveys, use 'history'",
            )
        return super().invoke(ctx)


def _remembered(ctx: click.Context, parameter: click.Parameter, path: Path) -> Path:
    ctx.meta[SOURCE] = path
    return path


network = click.argument("source", metavar="NETWORK", type=PATH, callback=_remembered)
source = click.argument("source", type=PATH, callback=_remembered)
epoch = click.argument("epoch_path", metavar="EPOCH", type=PATH)
as_json = click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
calculators = click.option(
    "--calculators", default=1, metavar="N", help="How many people share the work, 1 to 12."
)
datum = click.option(
    "--datum", multiple=True, metavar="A,B,…", help="Give the shifts relative to these points."
)
simultaneous = click.option("--simultaneous", is_flag=True, help="Adjust everything in one order.")
estimate = click.option(
    "--estimate",
    multiple=True,
    metavar="ERROR,…",
    help="Estimate these of scale, constant and refraction, or none [those that prove significant].",
)
separately = click.option(
    "--separately",
    is_flag=True,
    help="Adjust each epoch on its own: free stations, other sights, large shifts.",
)
significance = click.option(
    "--significance",
    "--alpha",
    default=0.01,
    metavar="P",
    help="The risk of a false alarm in each test [0.01].",
)
test_fixed = click.option(
    "--test-fixed", is_flag=True, help="Test held marks (Gama's fix points), not trust them."
)
station = click.option(
    "--station", default="", metavar="ID", help="The station of a GSI or M5 file that marks none."
)
dates = click.option(
    "--dates", default="", metavar="DAY[..DAY]", help="Take only these days (2024-05-13) from a JobXML job."
)
dates_of_epochs = click.option(
    "--dates",
    multiple=True,
    metavar="DAY[..DAY]",
    help="The days (2024-05-13) of one epoch in a JobXML job. Repeat it for each, oldest first.",
)
leave_out = click.option(
    "--leave-out",
    multiple=True,
    metavar="RUN[.SET][@EPOCH],…",
    help="Runs or sets of an epoch's file, as the warnings number them.",
)
lang = click.option("--lang", metavar="en|pl", help="The report's language [the pack's].")
paper = click.option("--paper", metavar="a4|a3|letter", help="The report's paper [the pack's].")


def items(given: Iterable[str], known: Iterable[str] = ()) -> list[str]:
    """An option's values, repeated or parted by commas. A `known` id keeps any comma of its own."""
    whole = set(known)
    return [
        item.strip()
        for text in given
        for item in ([text] if text in whole else text.split(","))
        if item.strip()
    ]


def dated(paths: Sequence[Path], dates: Sequence[str]) -> list[tuple[Path, str]]:
    """Each epoch's file with its days. One file may hold all the epochs."""
    if not dates:
        return [(path, "") for path in paths]
    if len(paths) == 1:
        return [(paths[0], days) for days in dates]
    if len(paths) != len(dates):
        cause = f"there are {len(paths)} files and {len(dates)} --dates"
        raise refusal(NOWHERE, cause, "Give one file, or --dates for each, with '' for a whole file")
    return list(zip(paths, dates, strict=True))


def _epoch_names(path: Path, days: str) -> set[str]:
    files = {bare_name(path), path.stem, path.name, path.as_posix(), str(path)}
    return {*files, days, *(f"{file} {days}" for file in files)} if days else files


def runs_left_out(
    given: Iterable[str], epochs: Sequence[tuple[Path, str]], last_by_default: bool = False
) -> list[list[str]]:
    """The items of --leave-out for each of the `dated` epochs. After an @ comes an epoch's name or days."""
    unwanted: list[list[str]] = [[] for _ in epochs]
    for item in items(given):
        name, at, when = (part.strip() for part in item.partition("@"))
        if not at and (last_by_default or len(epochs) == 1):
            unwanted[-1].append(name)
            continue
        meant = [rank for rank, epoch in enumerate(epochs) if when in _epoch_names(*epoch)]
        if len(meant) != 1:
            path, days = epochs[-1]
            cause = f"--leave-out {item[:60]} does not name just one of the epochs given"
            remedy = f"Add its file or its days, as in --leave-out {name[:20]}@{days or path.as_posix()}"
            raise refusal(NOWHERE, cause, remedy)
        unwanted[meant[0]].append(name)
    return unwanted


def require_output(
    path: Path | None, endings: Sequence[str], inputs: Iterable[Path | None], is_key: bool = False
) -> None:
    """Before any work is done: the format is one we write, and the file is nothing that the user brought."""
    if path is None:
        return
    require_ending(path, endings)
    if path.exists() and any(each and each.exists() and path.samefile(each) for each in inputs):
        raise refusal(
            Place(str(path)), "this is one of the inputs, and it would be overwritten", "Choose another name"
        )
    if path.exists() and path.suffix.lower() != ".pdf":
        from sheetgen.files.guard import require_no_data

        require_no_data(path, is_key)
