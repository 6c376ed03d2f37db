"""What the commands that write reports share."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

import click

from sheetgen.errors import NOWHERE, refusal

if TYPE_CHECKING:
    from sheetgen.network.model import Network
    from sheetgen.worksheet.pack import Pack

decimal_comma_option = click.option(
    "--decimal-comma",
    is_flag=True,
    help="Write a .csv report with semicolons and decimal commas, for such spreadsheets.",
)


def require_csv(decimal_comma: bool, reports: Iterable[Path | None]) -> None:
    if decimal_comma and not any(path and path.suffix.lower() == ".csv" for path in reports):
        raise refusal(NOWHERE, "--decimal-comma has no use without a .csv report", "Add --report FILE.csv")


def own_files(source: Path, network: "Network") -> list[Path]:
    """The network's files and the pack's, which no output may replace."""
    from sheetgen.workflows.folder import listed_files

    named = {network.place.file, *(each.place.file for each in network.points.values())}
    named |= {each.place.file for each in network.observations}
    return [*map(Path, filter(None, named)), *listed_files(source)]


def language_and_paper(pack: "Pack | None", lang: str | None, paper: str | None) -> dict[str, str]:
    own = pack.options if pack else {}
    return {
        "lang": (lang or own.get("lang", "en")).lower(),
        "paper": (paper or own.get("paper", "a4")).lower(),
    }
