"""Sheet D: Lazzarini's test of whether a station kept its place among held marks."""

from sheetgen.adjustment.marks import sights_to_marks
from sheetgen.forms.common.context import Context
from sheetgen.forms.common.m0_ratio import m0_ratio, ratio_limit
from sheetgen.forms.common.residuals import unit_heading
from sheetgen.forms.common.results import Differences
from sheetgen.forms.common.weights import weight, weighted_mean
from sheetgen.worksheet.book import Sheet
from sheetgen.worksheet.cells import Box, Cell
from sheetgen.worksheet.flow import Block
from sheetgen.worksheet.prose import plain
from sheetgen.worksheet.terms import difference, product


def write_stability(context: Context, differences: Differences) -> None:
    stations = list(sights_to_marks(context.adjustment).values())
    if not stations:
        return
    context.crew.next_round()
    for calculator, own in context.crew.share(stations, [len(rows) for rows in stations]).items():
        sheet = context.sheet("D", "stability", calculator)
        for rows in own:
            _write_station(context, sheet, rows, differences)


def _write_station(context: Context, sheet: Sheet, rows: list[int], differences: Differences) -> None:
    words = context.words
    station = context.network.observations[rows[0]].station
    size = context.precision.working_size(rows[0])
    terms, factor = weighted_mean(context, {row: differences[row] for row in rows})
    mean = sheet.compute(f"S {station}", terms, size, factor=factor)
    gaps = {
        row: sheet.compute(
            f"δ {context.number(row)}", difference(1, differences[row], mean), size, about=context.sight(row)
        )
        for row in rows
    }
    squares = sheet.compute(
        f"[pδδ] {station}",
        [product(weight(context, row).value, gap, gap) for row, gap in gaps.items()],
        context.precision.square_size._replace(digits=2 * size.digits),
    )
    freedom = len(rows) - 1
    ratio = m0_ratio(context, sheet, f"μ0 {station}", squares, freedom)
    verdict = words("stability.verdict", limit=words.number(ratio_limit(context, freedom), 2))
    cells: list[list[Cell]] = [
        [*context.keys(row), sheet.formula_cell(gap), Box(gap)] for row, gap in gaps.items()
    ]
    sheet.step(words("stability.step", station=plain(station)))
    sheet.table(
        [*context.key_headings, words("common.formula"), unit_heading(sheet, "δ", [mean])],
        [Block(cells, [sheet.line(squares), sheet.line(ratio, verdict)], [sheet.line(mean)])],
        keys=2,
        across=2,
    )
