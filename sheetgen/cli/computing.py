"""`sheetgen analyse` and `solve`."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import click

import sheetgen
from sheetgen.cli import earlier, failing, options, reporting, series, show
from sheetgen.errors import NOWHERE, BadValue, refusal
from sheetgen.storage.text import DOCUMENT_ENDINGS, REPORT_ENDINGS

if TYPE_CHECKING:
    from sheetgen.worksheet.pack import Pack


@click.command()
@options.network
@options.calculators
@options.datum
@options.simultaneous
@options.significance
@options.test_fixed
@options.as_json
def analyse(
    source: Path,
    calculators: int,
    datum: tuple[str, ...],
    simultaneous: bool,
    significance: float,
    test_fixed: bool,
    as_json: bool,
) -> None:
    """Accuracy, weak spots and the amount of hand work, before printing."""
    network = sheetgen.read_network(source, test_fixed=test_fixed)
    chosen = options.items(datum, network.points)
    analysis = sheetgen.analyse(
        network, calculators=calculators, datum=chosen, simultaneous=simultaneous, significance=significance
    )
    if as_json:
        show.as_json(analysis.to_json())
    else:
        show.analysed(analysis)


@click.command(cls=options.OneEpochCommand)
@options.source
@options.epoch
@options.datum
@options.simultaneous
@options.estimate
@options.separately
@click.option(
    "--exclude", multiple=True, metavar="SIGHT,…", help="Leave out points, STATION-TARGET or #NUMBER."
)
@options.leave_out
@click.option(
    "--previous",
    multiple=True,
    type=options.PATH,
    metavar="FILE",
    help="Also give the change since this epoch. Repeat it, oldest first, for the report to draw more.",
)
@click.option(
    "--conditions",
    type=options.PATH,
    metavar="FILE",
    help="For the report, a table: epoch, date, water_level, temperature, observer, instrument.",
)
@failing.option
@click.option(
    "--key", type=options.PATH, metavar="FILE", help="Write the forms filled in: .csv, .pdf or .xlsx."
)
@click.option(
    "--report", type=options.PATH, metavar="FILE", help="Write a report: .pdf, .xlsx, .csv, .geojson or .dxf."
)
@options.significance
@options.test_fixed
@options.station
@options.dates_of_epochs
@options.lang
@options.paper
@reporting.decimal_comma_option
@click.option(
    "--slip",
    multiple=True,
    metavar="CELL=VALUE",
    help="Write this wrong value into the key, and work on from it. Repeatable.",
)
@options.as_json
def solve(
    source: Path,
    epoch_path: Path,
    datum: tuple[str, ...],
    simultaneous: bool,
    estimate: tuple[str, ...],
    separately: bool,
    exclude: tuple[str, ...],
    leave_out: tuple[str, ...],
    previous: tuple[Path, ...],
    conditions: Path | None,
    fail_on: str | None,
    key: Path | None,
    slip: tuple[str, ...],
    report: Path | None,
    significance: float,
    test_fixed: bool,
    station: str,
    dates: tuple[str, ...],
    lang: str | None,
    paper: str | None,
    decimal_comma: bool,
    as_json: bool,
) -> None:
    """Compute an epoch in full precision, and say what moved.

    SOURCE is a pack or a network. EPOCH is a table, or a Gama, GSI, M5 or JobXML file.
    """
    from sheetgen.workflows.load import read_source

    network, pack = read_source(source, test_fixed)
    reporting.require_csv(decimal_comma, [report])
    dated = options.dated([*previous, epoch_path], dates)
    previous = tuple(path for path, _ in dated[:-1])
    failing.require_limits(fail_on, network, has_previous=bool(previous))
    earlier.require_distinct(dated)
    if slip and not key:
        raise refusal(NOWHERE, "--slip plants a slip in a key, and there is none", "Add --key FILE")
    if key and separately:
        raise refusal(
            NOWHERE,
            "--key fills in the sheets, which work on differences and cannot follow --separately",
            "Leave out one of the two. --report writes the result",
        )
    for output in filter(None, (key, report)):
        endings = DOCUMENT_ENDINGS if output is key else REPORT_ENDINGS
        options.require_output(
            output,
            endings,
            [epoch_path, *previous, conditions, *reporting.own_files(source, network)],
            output is key,
        )
    left_out = options.runs_left_out(leave_out, dated, last_by_default=True)
    epochs = earlier.named_apart(
        [
            sheetgen.read_epoch(
                path, network, station=station, dates=days, separately=separately, leave_out=runs
            )
            for (path, days), runs in zip(dated, left_out, strict=True)
        ],
        dated,
    )
    series.require_fixed_points(network, epochs, separately)
    *before, epoch = epochs
    known = earlier.conditions_in_order(conditions, epochs)
    is_drawn = report is not None and report.suffix.lower() == ".pdf"
    earlier.note_unused(previous, conditions, bool(report), is_drawn)
    chosen = options.items(datum, network.points)
    unwanted = options.items(exclude, network.points)
    solve_alike = partial(
        sheetgen.solve,
        network,
        simultaneous=simultaneous,
        significance=significance,
        estimate=",".join(estimate) if estimate else None,
        separately=separately,
    )
    solution = solve_alike(epoch, datum=chosen, exclude=unwanted, previous=before[-1] if before else None)
    if report:
        sheetgen.write_report(
            report,
            solution,
            pack_hash=pack.hash if pack else "",
            decimal_comma=decimal_comma,
            conditions=known,
            earlier=earlier.on_datum_of(solution, before, solve_alike) if is_drawn else (),
            inputs=[epoch_path, *filter(None, [conditions]), *reversed(previous)],
            **reporting.language_and_paper(pack, lang, paper),
        )
    if key:
        from sheetgen.adjustment.chain import adjust_whole
        from sheetgen.forms.build import Options
        from sheetgen.workflows.prepare import pack_of

        chosen_format = reporting.language_and_paper(None, lang, paper)
        forms = (
            pack
            or pack_of(
                adjust_whole(network), Options(lang=chosen_format["lang"], paper=chosen_format["paper"])
            )[0]
        )
        notes = sheetgen.write_key(key, forms, epoch, solution, slips=_slips(slip, forms))
        solution = replace(solution, notes=solution.notes + notes)
    if as_json:
        show.as_json(solution.to_json())
    else:
        show.solved(solution)
    failing.exit_if_passed(fail_on, solution.exceedances)


def _slips(texts: tuple[str, ...], pack: "Pack") -> dict[str, float]:
    from sheetgen.evaluation.filled import entered_value, plain_label

    slips = {}
    for text in texts:
        cell, equals, value = text.partition("=")
        if not equals:
            raise refusal(
                NOWHERE, f"--slip {text[:40]} gives no value", "Write, for instance, --slip T.12=-3.5"
            )
        blank = pack.blanks.get(plain_label(cell))
        try:
            # An unknown cell is refused when the key is written.
            slips[cell.strip()] = entered_value(blank, value) if blank else 0.0
        except BadValue as fault:
            raise refusal(NOWHERE, fault.cause, fault.remedy) from None
    return slips
