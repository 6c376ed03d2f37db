"""`sheetgen history`."""

from pathlib import Path

import click

import sheetgen
from sheetgen.cli import failing, options, reporting, series, show
from sheetgen.errors import NOWHERE, BadValue, refusal
from sheetgen.storage.text import HISTORY_ENDINGS


def _alarm_limits(alarms: tuple[str, ...]) -> tuple[float | None, dict[str, float]]:
    from sheetgen.storage.values import number

    limits_mm = {}
    for text in alarms:
        point, _, limit = text.rpartition("=")
        try:
            limits_mm[point] = number(limit, "alarm limit")
        except BadValue as fault:
            raise refusal(
                NOWHERE, fault.cause, "Write --alarm 5 for all points, or --alarm T01=3 for one"
            ) from None
    return limits_mm.pop("", None), limits_mm


@click.command()
@options.source
@series.epoch_paths
@click.option(
    "--report",
    "-o",
    multiple=True,
    type=options.PATH,
    metavar="FILE",
    help="A report: .pdf, .html, .xlsx, .csv, .geojson or .dxf. Repeatable.",
)
@click.option(
    "--conditions", type=options.PATH, metavar="FILE", help="A table: epoch, date, water_level, temperature."
)
@click.option(
    "--alarm", multiple=True, metavar="MM|POINT=MM", help="Flag shifts beyond this limit. Repeatable."
)
@series.rebuilt
@series.exclude
@options.leave_out
@failing.option
@options.datum
@options.simultaneous
@options.estimate
@options.separately
@options.significance
@options.test_fixed
@options.station
@options.dates_of_epochs
@options.lang
@options.paper
@reporting.decimal_comma_option
@options.as_json
def history(
    source: Path,
    epoch_paths: tuple[Path, ...],
    report: tuple[Path, ...],
    conditions: Path | None,
    alarm: tuple[str, ...],
    rebuilt: tuple[str, ...],
    exclude: tuple[str, ...],
    leave_out: tuple[str, ...],
    fail_on: str | None,
    datum: tuple[str, ...],
    simultaneous: bool,
    estimate: tuple[str, ...],
    separately: bool,
    significance: float,
    test_fixed: bool,
    station: str,
    dates: tuple[str, ...],
    lang: str | None,
    paper: str | None,
    decimal_comma: bool,
    as_json: bool,
) -> None:
    """Displacements over time, on one datum.

    Give the epochs in order of time, unless --conditions dates them.
    """
    from sheetgen.files.conditions import read_conditions
    from sheetgen.reports.map_files import require_coordinates
    from sheetgen.workflows.load import read_source

    network, pack = read_source(source, test_fixed)
    reporting.require_csv(decimal_comma, report)
    failing.require_limits(fail_on, network, has_previous=len(epoch_paths) > 1, has_alarm=bool(alarm))
    for output in report:
        require_coordinates(output, network)
        options.require_output(
            output, HISTORY_ENDINGS, [*epoch_paths, conditions, *reporting.own_files(source, network)]
        )
    epochs = series.read_epochs(epoch_paths, dates, network, station, separately, leave_out)
    alarm_mm, point_alarms_mm = _alarm_limits(alarm)
    remarks: list[str] = []
    known = read_conditions(conditions, [epoch.name for epoch in epochs], remarks) if conditions else None
    for remark in remarks:
        click.echo(f"Note: {remark}", err=True)
    result = sheetgen.history(
        network,
        epochs,
        datum=options.items(datum, network.points),
        conditions=known,
        rebuilt=options.items(rebuilt, network.points),
        exclude=options.items(exclude, network.points),
        progress=series.with_progress,
        alarm_mm=alarm_mm,
        point_alarms_mm=point_alarms_mm,
        simultaneous=simultaneous,
        significance=significance,
        estimate=",".join(estimate) if estimate else None,
        separately=separately,
    )
    for output in report:
        sheetgen.write_history(
            output,
            result,
            decimal_comma=decimal_comma,
            pack_hash=pack.hash if pack else "",
            inputs=[*filter(None, [conditions]), *reversed(epoch_paths)],
            **reporting.language_and_paper(pack, lang, paper),
        )
    if as_json:
        show.as_json(result.to_json())
    else:
        show.over_time(result)
    failing.exit_if_passed(fail_on, result.exceedances, has_alarm=bool(result.alarms))
