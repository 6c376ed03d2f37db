"""Sheet W: Lazzarini's test of every pair of benchmarks."""

from sheetgen.adjustment.levelling import benchmark_pairs
from sheetgen.forms.common.context import Context
from sheetgen.forms.common.precision import RESULT_DECIMALS, ROOT_DECIMALS
from sheetgen.forms.common.results import Shifts
from sheetgen.forms.stage_two.reference_sheet import holds_blank, limit_scale
from sheetgen.worksheet.cells import Box, Cell, constant
from sheetgen.worksheet.flow import Block
from sheetgen.worksheet.terms import Label, difference, multiple

MOST_BENCHMARKS_PAIRED = 30


def write_benchmark_pairs(context: Context, shifts: Shifts, m0: Label) -> None:
    pairs = benchmark_pairs(context.adjustment)
    if not pairs or len(context.adjustment.fixed_points) > MOST_BENCHMARKS_PAIRED:
        return  # each benchmark's own sheet still tests it against all the others
    words = context.words
    sheet = context.sheet("W", "benchmarks", printing="demand")
    scale = limit_scale(context, sheet, m0)
    rows: list[list[Cell]] = []
    for pair in pairs:
        start, end = (shifts[column] for column in pair.columns)
        name = f"{pair.first}–{pair.second}"
        change = sheet.compute(
            f"Δ {name}", difference(1, end, start), context.precision.shift_size(RESULT_DECIMALS)
        )
        root = constant(pair.root_q, ROOT_DECIMALS)
        holds = holds_blank(sheet, name, [multiple(1, change), multiple(root.value, scale.label)])
        rows.append(
            [f"{pair.first}→{pair.second}", sheet.formula_cell(change), Box(change), root, Box(holds)]
        )
    sheet.step(words("benchmarks.step"))
    headings = [words("benchmarks.pair"), words("common.formula"), "Δ\nmm", "√Q", words("pair.holds")]
    sheet.table(headings, [Block(rows, opening=[scale])], across=2)
