"""Sheet L: the closure of each levelling loop."""

import math

from sheetgen.adjustment.levelling import Loop, closure_sigma_mm, find_loops
from sheetgen.adjustment.statistics import normal_limit
from sheetgen.forms.common.context import Context
from sheetgen.forms.common.results import Differences
from sheetgen.notation import round_half_up
from sheetgen.worksheet.book import Sheet
from sheetgen.worksheet.flow import Line
from sheetgen.worksheet.terms import Term, difference


def write_loops(context: Context, differences: Differences) -> None:
    """The initial closure is printed, so the sum of the differences gives this epoch's own."""
    loops = list(enumerate(find_loops(context.network), 1))
    if not loops:
        return
    context.crew.next_round()
    risk = context.significance / len(loops)
    for calculator, own in context.crew.share(loops, [len(loop.sections) for _, loop in loops]).items():
        sheet = context.sheet("L", "loops", calculator)
        sheet.step(context.words("loops.step"))
        sheet.lines([_closure(context, sheet, number, loop, differences, risk) for number, loop in own])


def _closure(
    context: Context, sheet: Sheet, number: int, loop: Loop, differences: Differences, risk: float
) -> Line:
    network = context.network
    sizes = (context.precision.difference_size(row) for row, _ in loop.sections)
    size = max(sizes, key=lambda each: each.decimals)
    values = [network.observations[row].value for row, _ in loop.sections]
    sigma_mm = closure_sigma_mm(network, loop)
    terms = [term for row, sign in loop.sections for term in difference(sign, differences[row])]
    if None in values:
        sigma_mm = math.hypot(sigma_mm, closure_sigma_mm(network, loop, current=False))
    else:
        initial_m = sum(sign * (value or 0.0) for (_, sign), value in zip(loop.sections, values, strict=True))
        if initial_mm := round_half_up(1000 * initial_m, size.decimals):
            terms.append(Term(initial_mm))
    limit = round(normal_limit(risk) * sigma_mm, 2)
    name = context.words("loops.closure", number=number)
    closure = sheet.compute(name, terms, size, limit=limit, role="test")
    sections = ", ".join(str(context.number(row)) for row, _ in loop.sections)
    return sheet.line(
        closure, context.words("loops.limit", limit=context.words.number(limit, 2), sections=sections)
    )
