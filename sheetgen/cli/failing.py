"""`--fail-on`, which lets a script learn from the exit status that a limit is passed."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import click

from sheetgen.errors import refusal
from sheetgen.network.structure import CHANGE, LEVELS

if TYPE_CHECKING:
    from sheetgen.adjustment.structure_results import Exceedance
    from sheetgen.network.model import Network

LIMIT_PASSED = 3

option = click.option(
    "--fail-on",
    type=click.Choice(LEVELS, case_sensitive=False),
    help="Exit with status 3 if this level or a graver one is passed.",
)


def require_limits(
    level: str | None, network: "Network", has_previous: bool, has_alarm: bool = False
) -> None:
    """A status that could never be 3 would pass for good news."""
    if not level or has_alarm:
        return
    counted = LEVELS[LEVELS.index(level) :]
    limits = [each for each in network.limits if each.levels_mm.keys() & counted]
    if not limits:
        cause = f"--fail-on {level} has no limit to watch"
        raise refusal(network.place, cause, f"Add [[limits]] with {level} = ... to network.toml")
    if not has_previous and all(each.on == CHANGE for each in limits):
        cause = f"--fail-on {level} has only limits on the change to watch, and there is no previous epoch"
        raise refusal(network.place, cause, "Give solve --previous FILE, or history two epochs")


def exit_if_passed(level: str | None, exceedances: Iterable["Exceedance"], has_alarm: bool = False) -> None:
    from sheetgen.adjustment.thresholds import reaches

    if level and (has_alarm or reaches(exceedances, level)):
        raise click.exceptions.Exit(LIMIT_PASSED)
