"""`sheetgen check`."""

import gc
import sys
from contextlib import redirect_stdout
from pathlib import Path

import click

from sheetgen.cli import options, show
from sheetgen.files.text import require_ending

SLIPS_FOUND = 1


@click.command()
@click.argument("pack_path", metavar="PACK", type=options.PATH)
@click.argument("filled", nargs=-1, type=options.PATH)
@click.option("--report", type=options.PATH, metavar="FILE.pdf", help="Write a one-page record to sign.")
@click.option(
    "--save", type=options.PATH, metavar="FILE.csv", help="Where typed entries go [PACK/entered.csv]."
)
@options.as_json
def check(
    pack_path: Path, filled: tuple[Path, ...], report: Path | None, save: Path | None, as_json: bool
) -> int:
    """Check hand results, and explain each slip.

    FILLED are .xlsx or .csv files, filled in whole or in part. With none, it asks for the blanks one by one.
    """
    gc.set_threshold(1_000_000)  # sweeping tens of thousands of live rules doubles the time
    from sheetgen.cli import show_check
    from sheetgen.evaluation import result as checking
    from sheetgen.pack.format import pack_file, read_pack

    if report:
        from sheetgen.pack.folder import listed_files

        options.require_output(report, [".pdf"], listed_files(pack_path))
    if save:
        require_ending(save, [".csv"])
    pack = read_pack(pack_path)
    if filled:
        result = checking.check(pack, *filled)
    else:
        from sheetgen.evaluation.dialogue import Dialogue

        filled = (save or pack_file(pack_path).with_name("entered.csv"),)
        with redirect_stdout(sys.stderr if as_json else sys.stdout):
            result = checking.check_entries(pack, Dialogue(pack, filled[0]).run())
    if report:
        from sheetgen.reports.record import write_record

        write_record(report, pack, result, [path.name for path in filled])
    if as_json:
        show.as_json(result.to_json())
    else:
        show_check.checked(pack, result)
    return SLIPS_FOUND if result.wrong else 0
