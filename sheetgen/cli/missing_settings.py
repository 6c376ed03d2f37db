"""Many remedies name network.toml. Where the user has none, the refusal says how to come by one."""

from contextlib import suppress
from pathlib import Path

from sheetgen.errors import InputError, escaped

SOURCE = "sheetgen.source"  # the key of a command's network in click's `meta`
_AFTER_INIT = (
    "init has written no network.toml. It takes --angles and --axes. For another setting, copy an example "
    "with 'sheetgen init DIR', and name your own files in it as points and baseline."
)


def add_way_to_settings(fault: InputError, command: str | None, source: Path | None) -> None:
    if not any(" network.toml" in problem.partition(". ")[2] for problem in fault.problems):
        return
    if command == "init":
        if not any("sheetgen init" in problem for problem in fault.problems):
            fault.problems += (_AFTER_INIT,)
    elif source and (way := _way_from(source)):
        fault.problems += (escaped(way),)


def _way_from(source: Path) -> str:
    from sheetgen.files.readers import read_content, reader_for
    from sheetgen.workflows.load import NETWORK_FILE
    from sheetgen.worksheet.pack import pack_file

    pack = pack_file(source)
    if pack.suffix == ".json" and pack.is_file() and not (source / NETWORK_FILE).exists():
        return f"{source} is a pack: edit the network that it was made from, and prepare it again."
    with suppress(InputError):
        reader = reader_for(read_content(source), str(source))
        if reader and reader.network:
            return f"{source} has no network.toml: 'sheetgen init DIR --from {source}' makes one of it."
    return ""
