"""Sheet W: the stability of every pair of benchmarks."""

from sheetgen.adjustment.levelling import benchmark_pairs
from sheetgen.forms.common.context import Context
from sheetgen.forms.common.precision import RESULT_DECIMALS, ROOT_DECIMALS
from sheetgen.forms.common.results import copy_among
from sheetgen.forms.stage_one.collection import Collected
from sheetgen.forms.stage_two.reference_sheet import holds_blank
from sheetgen.worksheet.blank import Size
from sheetgen.worksheet.cells import Box, Cell, constant
from sheetgen.worksheet.terms import difference, multiple

# With more, only each benchmark's own sheet tests it against all the others.
MOST_BENCHMARKS_PAIRED = 30


def write_benchmark_pairs(context: Context, stage_one: Collected) -> None:
    pairs = benchmark_pairs(context.adjustment)
    if not pairs or not stage_one.scale or len(context.adjustment.fixed_points) > MOST_BENCHMARKS_PAIRED:
        return
    shifts = stage_one.shifts
    sheet = context.sheet("W", "benchmarks")
    copies = sheet.copies([*(shifts[column] for pair in pairs for column in pair.columns), stage_one.scale])
    items: list[list[Cell]] = []
    for pair in pairs:
        name = f"{pair.first}–{pair.second}"
        start, end = (copy_among(copies, shifts[column]) for column in pair.columns)
        change = sheet.compute(f"Δ {name}", difference(1, end, start), Size("mm", RESULT_DECIMALS))
        root = constant(pair.root_q, ROOT_DECIMALS)
        holds = holds_blank(sheet, name, [multiple(1, change), multiple(root.value, copies[stage_one.scale])])
        items.append([f"{pair.first}→{pair.second}", Box(change), root, Box(holds)])
    sheet.packed([context.words("benchmarks.pair"), "Δ", "√Q", context.words("pair.holds")], items)
