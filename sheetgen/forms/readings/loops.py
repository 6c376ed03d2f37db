"""Sheet L: the closure of each levelling loop."""

import math

from sheetgen.adjustment.levelling import Loop, closure_sigma_mm, find_loops
from sheetgen.adjustment.statistics import normal_limit
from sheetgen.forms.common.context import Context
from sheetgen.forms.common.results import Differences
from sheetgen.notation import MINUS
from sheetgen.worksheet.book import Sheet
from sheetgen.worksheet.cells import RUN_ON, Box, Cell, box, constant
from sheetgen.worksheet.terms import Term, difference


def write_loops(context: Context, differences: Differences) -> None:
    loops = find_loops(context.network)
    if not loops:
        return
    context.crew.next_round()
    sigmas = normal_limit(context.significance / len(loops))  # the loops share the risk
    numbered = list(enumerate(loops, 1))
    for calculator, own in context.crew.share(numbered, [len(loop.sections) for loop in loops]).items():
        sheet = context.sheet("L", "loops", calculator)
        blocks = [_loop_block(context, sheet, differences, number, loop, sigmas) for number, loop in own]
        sheet.table([*context.key_headings, "", "dl"], blocks, keys=2)


def _loop_block(
    context: Context, sheet: Sheet, differences: Differences, number: int, loop: Loop, sigmas: float
) -> list[list[Cell]]:
    """The initial closure is printed, so the sum of the differences gives this epoch's own."""
    network = context.network
    words = context.words
    sizes = [context.precision.difference_size(row) for row, _ in loop.sections]
    size = max(sizes, key=lambda each: each.decimals)
    values = [network.observations[row].value for row, _ in loop.sections]
    sigma_mm = closure_sigma_mm(network, loop)
    lines: list[list[Cell]] = []
    terms = []
    if None in values:
        sigma_mm = math.hypot(sigma_mm, closure_sigma_mm(network, loop, current=False))
    else:
        initial_m = sum(sign * (value or 0.0) for (_, sign), value in zip(loop.sections, values, strict=True))
        initial = constant(1000 * initial_m, size.decimals)
        lines.append([words("loops.initial"), RUN_ON, "+", initial])
        terms.append(Term(initial.value))
    for row, sign in loop.sections:
        copy = sheet.copy(differences[row])
        lines.append([*context.keys(row), "+" if sign > 0 else MINUS, box(copy)])
        terms += difference(sign, copy)
    limit = round(sigmas * sigma_mm, 2)
    name = words("loops.closure", number=number)
    closure = sheet.compute(name, terms, size, limit=limit, role="test")
    return [*lines, [f"{name}, ±{words.number(limit, 2)}", RUN_ON, "=", Box(closure)]]
