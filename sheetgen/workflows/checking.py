"""Checking files of hand results, with the readings typed among them or taken from the epoch."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from sheetgen.errors import NOWHERE
from sheetgen.evaluation.filled import read_filled
from sheetgen.evaluation.result import CheckResult, Entered, check_entered
from sheetgen.language import words_for
from sheetgen.notices import worded
from sheetgen.worksheet.pack import Pack

if TYPE_CHECKING:
    from sheetgen.network.model import Epoch


def gather(pack: Pack, filled: Sequence[Path], epoch: "Epoch | None" = None) -> Entered:
    typed = read_filled(filled, pack)
    entered = Entered(typed.entries, epoch=typed.epoch, keys=typed.keys, notes=typed.notes)
    if epoch is None:
        return entered
    from sheetgen.network.differences import compare
    from sheetgen.workflows.readings import sheet_readings
    from sheetgen.workflows.stored_network import network_from_json

    network = network_from_json(pack.network, NOWHERE)
    comparison = compare(network, epoch)
    entered.readings = sheet_readings(pack, network, comparison)
    entered.epoch = epoch.name
    entered.notes += worded(epoch.notes, pack.words)
    entered.warnings += worded([*network.warnings, *epoch.warnings, *comparison.warnings], pack.words)
    if typed.epoch not in (None, epoch.name):
        words = words_for(pack.options["lang"])
        entered.warnings.append(words("check.other_epoch", typed=typed.epoch, epoch=epoch.name))
    return entered


def check(pack: Pack, *filled: str | os.PathLike[str], epoch: "Epoch | None" = None) -> CheckResult:
    """Check hand results from one or more .csv or .xlsx files, filled in whole or in part.

    With `epoch`, the readings come from there, and only the results need to be in the files.
    """
    return check_entered(pack, gather(pack, [Path(each) for each in filled], epoch))
