"""network.toml, points.csv and baseline.csv, with their comments."""

import json
import textwrap
from collections.abc import Iterable
from pathlib import Path
from tempfile import TemporaryDirectory

from sheetgen.errors import InputError, Place, escaped, refusal
from sheetgen.files.export import write_network
from sheetgen.files.settings import FORMAT, unused_lines
from sheetgen.network.model import Network
from sheetgen.storage.placing import SCRATCH_PREFIX, errors_named_after
from sheetgen.storage.text import write_text
from sheetgen.storage.values import PACKED
from sheetgen.workflows.load import NETWORK_FILE, read_network
from sheetgen.workflows.starting.account import Account
from sheetgen.workflows.starting.quality import Sigma

WIDTH = 110
_CONFIRM = (
    "THE ROLES ARE ONLY PROPOSED AND MUST BE CONFIRMED. Only points on firm ground may be fixed. "
    "Correct the column role in points.csv and then delete this comment."
)
_ROLES = (
    "fixed = a reference that is tested; held = immobile; auxiliary = a station; target = on the structure"
)


def _comment(*paragraphs: str) -> str:
    return "".join(
        textwrap.fill(
            escaped(each), WIDTH, initial_indent="# ", subsequent_indent="#   ", break_on_hyphens=False
        )
        + "\n"
        for each in paragraphs
    )


def _setting(key: str, value: object, comment: str) -> str:
    return f"{_comment(comment)}{key} = {json.dumps(value, ensure_ascii=False)}\n"


def _led(lead: str, lines: Iterable[str]) -> str:
    return _comment(*(f"{lead}{line}" for line in lines))


def _settings_text(network: Network, sigmas: dict[str, Sigma], account: Account) -> str:
    text = _comment("Written by sheetgen init. What it found and guessed is at the end.")
    text += _comment(_CONFIRM) if account.roles_proposed else ""
    text += f"\nformat = {FORMAT}\n" + _setting("name", network.name, "Printed on every page.")
    angles = PACKED if network.packed_angles else network.angles
    text += _setting("angles", angles, "Of the tables. Sigmas are in cc with gon, and else in seconds.")
    north = f" North stands for the zero of the circle at {network.north_at}." if network.north_at else ""
    text += _setting("axes", network.axes, f"Where x and y point.{north}")
    text += _setting("clockwise", network.clockwise, "The sense in which the circle reads.")
    if network.sense_in_doubt:
        text += _setting("sense_in_doubt", True, "Delete this once you know that it reads anticlockwise.")
    text += 'points = "points.csv"\nbaseline = "baseline.csv"\n'
    text += _setting("largest_shift", network.largest_shift_mm, "In mm. It sets the sheets' decimals.")
    if sigmas:
        text += "\n" + _comment("Of one epoch's observation. Every verdict rests on these.") + "[sigma]\n"
        text += "".join(_setting(key, sigma.value, f"{sigma.origin}.") for key, sigma in sigmas.items())
    if network.gsi:
        text += "\n[gsi]\n" + _setting("station", network.gsi["station"], "Until a file marks another.")
    text += "".join(f"{line}\n" for line in unused_lines(network))
    text += "\n" + _led("", account.found) + _led("Note: ", account.notes)
    return text + _led("Guessed: ", account.guessed) + _led("WARNING: ", account.warnings)


def _require_readable(scratch: Path, folder: Path) -> None:
    """Faults are told by the names that the files would have had."""
    try:
        read_network(scratch)
    except InputError as fault:
        lead = refusal(
            Place(str(folder)),
            "it is not written, as the network would be refused for what follows",
            "Mend the cause in your own files, or leave out the run that has it",
        )
        problems = (each.replace(escaped(str(scratch)), escaped(str(folder))) for each in fault.problems)
        raise InputError(*lead.problems, *problems) from None


def write_folder(folder: Path, network: Network, sigmas: dict[str, Sigma], account: Account) -> None:
    """Nothing is written unless it reads back as a network, and no file is replaced."""
    comments = {
        "points.csv": (_comment(_CONFIRM) if account.roles_proposed else "") + _comment(_ROLES),
        "baseline.csv": _comment("The initial survey. Each value is the mean of its faces and sets or runs."),
    }
    with errors_named_after(folder), TemporaryDirectory(prefix=SCRATCH_PREFIX) as name:
        scratch = Path(name)
        write_network(scratch, network)
        texts = {file: lead + (scratch / file).read_text("utf-8") for file, lead in comments.items()}
        texts[NETWORK_FILE] = _settings_text(network, sigmas, account)
        for file, text in texts.items():
            (scratch / file).write_text(text, "utf-8")
        _require_readable(scratch, folder)
    if folder.exists() and not folder.is_dir():
        raise refusal(
            Place(str(folder)), "this is a file, not a folder", "Write sheetgen init DIR --from FILE"
        )
    for file, text in texts.items():
        path = folder / file
        if path.is_symlink() or (path.exists() and path.read_bytes() != text.encode()):
            raise refusal(
                Place(str(path)), "it already exists, and would be overwritten", "Name a new folder"
            )
    folder.mkdir(parents=True, exist_ok=True)
    for file, text in texts.items():
        write_text(folder / file, text)
