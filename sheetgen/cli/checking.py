"""`sheetgen check`."""

import sys
from contextlib import redirect_stdout
from pathlib import Path

import click

import sheetgen
from sheetgen.cli import options, show
from sheetgen.errors import NOWHERE, Place, refusal
from sheetgen.storage.text import require_ending

SLIPS_FOUND = 1


@click.command()
@click.argument("pack_path", metavar="PACK", type=options.PATH)
@click.argument("filled", nargs=-1, type=options.PATH)
@click.option("--report", type=options.PATH, metavar="FILE.pdf", help="Write a one-page record to sign.")
@click.option(
    "--save", type=options.PATH, metavar="FILE.csv", help="Where typed entries go [PACK/entered.csv]."
)
@click.option(
    "--epoch",
    "epoch_path",
    type=options.PATH,
    metavar="FILE",
    help="Take the readings from this epoch, so that only the results need typing.",
)
@click.option("--ask", is_flag=True, help="After reading FILLED, ask for the numbers that lead to the slip.")
@options.station
@options.dates
@options.leave_out
@options.as_json
def check(
    pack_path: Path,
    filled: tuple[Path, ...],
    report: Path | None,
    save: Path | None,
    epoch_path: Path | None,
    ask: bool,
    station: str,
    dates: str,
    leave_out: tuple[str, ...],
    as_json: bool,
) -> int:
    """Verify hand results from the readings, and explain each slip.

    FILLED are .xlsx or .csv files, filled in whole or in part: the readings and the results are enough.
    With none, it asks for the blanks one by one.
    """
    from sheetgen.cli import show_check
    from sheetgen.evaluation.result import check_entered
    from sheetgen.workflows.checking import gather
    from sheetgen.worksheet.pack import pack_file, read_pack

    if report:
        from sheetgen.workflows.folder import listed_files

        options.require_output(report, [".pdf"], listed_files(pack_path))
    if save:
        require_ending(save, [".csv"])
    pack = read_pack(pack_path)
    epoch = None
    if epoch_path:
        (runs,) = options.runs_left_out(leave_out, [(epoch_path, dates)])
        epoch = sheetgen.read_epoch(
            epoch_path, sheetgen.read_network(pack_path), station=station, dates=dates, leave_out=runs
        )
    elif dates or leave_out:
        option = "--dates" if dates else "--leave-out"
        raise refusal(
            NOWHERE, f"{option} chooses from an epoch's file, and there is none", "Add --epoch FILE"
        )
    is_dialogue = ask or not filled
    sources = list(filled)
    if is_dialogue:
        save = save or pack_file(pack_path).with_name(_saved_name(filled, epoch_path, dates))
        if save.exists() and not any(save.samefile(each) for each in filled if each.exists()):
            sources.append(save)
    entered = gather(pack, sources, epoch)
    if save and is_dialogue:
        from sheetgen.evaluation.dialogue import Dialogue

        with redirect_stdout(sys.stderr if as_json else sys.stdout):
            Dialogue(pack, entered, save).run(only_trace=bool(filled))
        sources = list(dict.fromkeys([*sources, save]))
    result = check_entered(pack, entered)
    if report and result.checked:
        from sheetgen.reports.record import write_record

        write_record(report, pack, result, [path.name for path in (*sources, epoch_path) if path])
    if as_json:
        show.as_json(result.to_json())
    elif result.checked or result.wrong:
        show_check.checked(pack, result)
        if not result.traced and not is_dialogue:
            print("The slip may lie in a blank that was not entered. To find it, run this again with --ask.")
    if result.wrong:
        return SLIPS_FOUND
    if not result.checked:
        raise refusal(
            Place(", ".join(map(str, sources))),
            "nothing could be checked" + (", so no record is written" if report else ""),
            "Enter the results together with all the readings, or take the readings from --epoch FILE",
        )
    return 0


def _saved_name(filled: tuple[Path, ...], epoch_path: Path | None, dates: str) -> str:
    """Named after what it belongs to, so that one epoch's entries are not resumed for another."""
    source = epoch_path or next(iter(filled), None)
    days = f"-{dates.strip()}" if dates else ""
    return f"entered-{source.stem}{days}.csv" if source else "entered.csv"
