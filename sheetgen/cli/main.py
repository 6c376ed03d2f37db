"""The entry point, and the exit status: 0 fine, 1 slips found, 2 unusable input, 3 a limit is passed."""

import gc
import logging
import signal
import sys
from importlib import import_module
from types import FrameType

import click

from sheetgen import limits
from sheetgen.cli import windows
from sheetgen.cli.missing_settings import SOURCE, add_way_to_settings
from sheetgen.errors import InputError

UNUSABLE = 2
INTERRUPTED = 130
# These read a pack of very many small objects that all live to the end. Searching them for garbage again and
# again cost `check` 0.2 s of 1.0 s on dam-65, and `solve` 0.25 s of 1.2 s.
_WITHOUT_COLLECTOR = ("check", "solve")
_MODULES = {
    "demo": "starting",
    "init": "starting",
    "analyse": "computing",
    "prepare": "preparing",
    "check": "checking",
    "solve": "computing",
    "history": "history",
    "export": "starting",
    "replace-mark": "starting",
    "carry-on": "carrying",
}


class _Commands(click.Group):
    """Loads only the command that is run."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_MODULES)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _MODULES:
            return None
        return getattr(import_module(f"sheetgen.cli.{_MODULES[cmd_name]}"), cmd_name.replace("-", "_"))

    def invoke(self, ctx: click.Context) -> object:
        try:
            return super().invoke(ctx)
        except InputError as fault:
            add_way_to_settings(fault, ctx.invoked_subcommand, ctx.meta.get(SOURCE))
            raise


@click.group(
    cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110}
)
@click.version_option(package_name="sheetgen", message="sheetgen %(version)s")
def commands() -> None:
    """Worksheets for computing displacements by hand, and a checker for what was written on them."""


def _interrupt(number: int, frame: FrameType | None) -> None:
    raise KeyboardInterrupt


def run(arguments: list[str]) -> int:
    if logging.lastResort:  # prints on standard error, which leaves --json clean
        logging.getLogger("sheetgen").addHandler(logging.lastResort)
    try:
        return commands.main(arguments, "sheetgen", standalone_mode=False) or 0
    except click.ClickException as fault:
        fault.show()
    except click.Abort:
        print("Interrupted.", file=sys.stderr)
        return INTERRUPTED
    except InputError as fault:
        print(fault, file=sys.stderr)
    except OSError as fault:
        where = f"{fault.filename}: " if fault.filename else ""
        remedy = "Check the path, its permissions, the free space, and that no program has it open"
        print(f"{where}{fault.strerror or fault}. {remedy}.", file=sys.stderr)
    return UNUSABLE


def main() -> None:
    signal.signal(signal.SIGTERM, _interrupt)  # so that scratch files are cleared away
    windows.suit_output_to_its_code_page()
    arguments = sys.argv[1:]
    if arguments and arguments[0] in _WITHOUT_COLLECTOR:
        gc.disable()
    else:
        gc.set_threshold(limits.OBJECTS_BETWEEN_COLLECTIONS)
    status = run(windows.with_wildcards_expanded(arguments) if sys.platform == "win32" else arguments)
    gc.freeze()  # spares the sweep at exit: 0.1 s of `solve`
    sys.exit(status)
