"""Sheet L: the closure of each levelling loop. Sheet W: the stability of every pair of benchmarks."""

import math

from sheetgen.adjustment.levelling import benchmark_pairs, closure_sigma_mm, find_loops
from sheetgen.adjustment.pairs import ROUNDING_BUDGET_MM
from sheetgen.adjustment.statistics import normal_limit
from sheetgen.forms.book import cell, product
from sheetgen.forms.job import Job
from sheetgen.forms.layout import Entry, constant
from sheetgen.forms.rules import Term
from sheetgen.forms.transformation import Shifts
from sheetgen.notation import MINUS

MOST_BENCHMARKS_PAIRED = 30


def write_loops(job: Job) -> None:
    """The initial closure is printed, so the sum of the differences gives this epoch's own."""
    network, words, loops = job.network, job.words, find_loops(job.network)
    if not loops:
        return
    job.crew.next_round()
    for calculator, own in job.crew.share(loops, [len(loop.sections) for loop in loops]).items():
        sheet, blocks = job.sheet("L", "loops", calculator), list[list[list[Entry]]]()
        for loop in own:
            fields = max(
                (job.precision.fields(row) for row, _ in loop.sections), key=lambda each: each["decimals"]
            )
            values = [network.observations[row].value for row, _ in loop.sections]
            sigma_mm, lines, terms = closure_sigma_mm(network, loop), list[list[Entry]](), list[Term]()
            if None in values:
                sigma_mm = math.hypot(sigma_mm, closure_sigma_mm(network, loop, current=False))
            else:
                initial_mm = 1000 * sum(
                    sign * (value or 0.0) for (_, sign), value in zip(loop.sections, values, strict=True)
                )
                lines.append([words("loops.initial"), None, "+", constant(initial_mm, fields["decimals"])])
                terms.append([constant(initial_mm, fields["decimals"])[0]])
            for row, sign in loop.sections:
                copy = sheet.copy(job.differences[row])
                lines.append([*job.keys(row), "+" if sign > 0 else MINUS, cell(copy)])
                terms += product(sign, copy)
            limit = round(normal_limit(job.significance / len(loops)) * sigma_mm, 2)
            name = words("loops.closure", number=loops.index(loop) + 1)
            closure = sheet.compute(name, terms, limit=limit, role="test", **fields)
            blocks.append([*lines, [f"{name}, ±{words.number(limit, 2)}", None, "=", (closure,)]])
        sheet.table([*job.key_headings, "", "dl"], blocks, keys=2)


def write_benchmark_pairs(job: Job, shifts: Shifts, scale: str) -> None:
    pairs = benchmark_pairs(job.adjustment)
    if not pairs or len(job.adjustment.fixed_points) > MOST_BENCHMARKS_PAIRED:
        return  # each benchmark's own sheet still tests it against all the others
    sheet = job.sheet("W", "benchmarks")
    copies = sheet.copies([*(shifts[column] for pair in pairs for column in pair.columns), scale])
    items = []
    for first, second, columns, root_q in pairs:
        start, end = (copies.get(shifts[column] or "") for column in columns)
        change, root = (
            sheet.compute(f"Δ {first}–{second}", product(1, end, start), decimals=2),
            constant(root_q, 3),
        )
        terms: list[Term] = [[1, change], [root[0], copies[scale]]]
        name = job.words("pair.holds_of", point=f"{first}–{second}")
        holds = sheet.compute(name, terms, op="within", floor=ROUNDING_BUDGET_MM, unit="", decimals=0)
        items.append([f"{first}→{second}", (change,), root, (holds,)])
    sheet.packed([job.words("benchmarks.pair"), "Δ", "√Q", job.words("pair.holds")], items)
