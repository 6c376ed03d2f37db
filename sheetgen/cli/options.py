"""Arguments that several commands share."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import click

from sheetgen.errors import Place, refusal
from sheetgen.storage.text import require_ending

PATH = click.Path(path_type=Path, readable=False)

network = click.argument("source", metavar="NETWORK", type=PATH)
source = click.argument("source", type=PATH)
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
    "--station", default="", metavar="ID", help="The station of a GSI file that marks none."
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
