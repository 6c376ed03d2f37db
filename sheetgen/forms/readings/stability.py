"""Sheet D: Lazzarini's test of whether a station kept its place among the held marks."""

from sheetgen.adjustment.marks import sights_to_marks
from sheetgen.adjustment.statistics import m0_limits
from sheetgen.forms.common.context import Context
from sheetgen.forms.common.m0_ratio import RATIO, expected_squares, m0_ratio
from sheetgen.forms.common.results import Differences
from sheetgen.forms.common.weights import weight, weighted_mean
from sheetgen.worksheet.book import Sheet
from sheetgen.worksheet.cells import Box, Cell, box, spanning
from sheetgen.worksheet.pages import Row
from sheetgen.worksheet.terms import difference, product


def write_stability(context: Context, differences: Differences) -> None:
    stations = list(sights_to_marks(context.adjustment).values())
    if not stations:
        return
    context.crew.next_round()
    for calculator, own in context.crew.share(stations, [len(rows) for rows in stations]).items():
        sheet = context.sheet("D", "stability", calculator)
        blocks = [_station_block(context, sheet, differences, rows) for rows in own]
        sheet.table([*context.key_headings, "p", "dl", "δ = dl − S"], blocks, keys=2)


def _station_block(context: Context, sheet: Sheet, differences: Differences, rows: list[int]) -> list[Row]:
    words = context.words
    station = context.network.observations[rows[0]].station
    size = context.precision.working_size(rows[0])
    copies = {row: sheet.copy(differences[row]) for row in rows}
    terms, factor = weighted_mean(context, copies)
    mean = sheet.compute(f"S {station}", terms, size, factor=factor)
    deviations = {
        row: sheet.compute(f"δ {context.number(row)}", difference(1, copies[row], mean), size) for row in rows
    }
    squares = sheet.compute(
        f"[pδδ] {station}",
        [product(weight(context, row).value, label, label) for row, label in deviations.items()],
        context.precision.square_size._replace(digits=2 * size.digits),
    )
    freedom = len(rows) - 1
    expected = expected_squares(context, freedom)
    limit = round(m0_limits(1.0, freedom, context.significance)[1], RATIO.decimals)
    ratio = m0_ratio(sheet, f"μ0 {station}", squares, expected)
    verdict = words(
        "stability.ratio", divisor=words.typeset(f"{expected:g}"), limit=words.number(limit, RATIO.decimals)
    )
    lines: list[list[Cell]] = [
        [*context.keys(row), weight(context, row), box(copies[row]), Box(deviations[row])] for row in rows
    ]
    lines += [
        [*spanning("S = [p·dl]/[p]", 3), Box(mean), ""],
        [*spanning("[pδδ]", 4), Box(squares)],
        [*spanning(verdict, 4), Box(ratio)],
    ]
    return [Row(line, heavy=count in (0, len(rows))) for count, line in enumerate(lines)]
