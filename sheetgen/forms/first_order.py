"""Stage I as the paper lays it out: sheet T for the unknowns, V for the residuals, and M for m0."""

from collections.abc import Sequence

import numpy as np

from sheetgen.adjustment.statistics import m0_limits
from sheetgen.forms.book import Sheet, cell, product, total
from sheetgen.forms.cracovian import of_differences, write_shared
from sheetgen.forms.equation_rows import EquationRows
from sheetgen.forms.job import Job
from sheetgen.forms.layout import Entry, Row
from sheetgen.forms.precision import decimals_of_step, digits_for
from sheetgen.forms.readings import weight
from sheetgen.forms.rules import Term

ROWS_PER_SUM = 10


def on_working_pair(job: Job, matrix: np.ndarray) -> np.ndarray:
    """A matrix with a row for each first-order unknown, re-expressed with the working pair held."""
    columns = job.adjustment.first.columns
    whole = np.zeros((len(job.equations.column), matrix.shape[1]))
    whole[columns] = matrix
    return job.adjustment.datum.onto(job.working, whole)[columns]


def datum_phrase(job: Job) -> str:
    return (
        job.words("first.on_pair", points=", ".join(job.working))
        if job.working
        else job.words("first.on_marks" if job.network.with_role("held") else "first.on_ends")
    )


def write_unknowns(job: Job) -> None:
    first = job.adjustment.first
    cracovian = of_differences(job, first.rows, on_working_pair(job, first.cracovian.T).T, first.columns)
    single = len(job.adjustment.free_points) == 1 and len(job.network.direction_sets) == 1
    write_shared(job, cracovian, "T", "resection" if single else "first", datum=datum_phrase(job))


def residual_blocks(job: Job) -> list[list[int]]:
    """Each station's directions, then the other first-order rows by tens."""
    first = set(job.adjustment.first.rows)
    sets = [[row for row in rows if row in first] for rows in job.network.direction_sets.values()]
    others = [row for row in job.adjustment.first.rows if job.network.observations[row].kind != "direction"]
    return [
        *filter(None, sets),
        *(others[start : start + ROWS_PER_SUM] for start in range(0, len(others), ROWS_PER_SUM)),
    ]


def is_weighted(job: Job) -> bool:
    return any(weight(job, row)[0] != 1 for row in job.adjustment.first.rows)


def square_fields(job: Job) -> dict:
    variance = job.adjustment.unit_sigma**2
    return {
        "unit": "",
        "decimals": decimals_of_step(variance / 200),
        "digits": digits_for(5 * variance * len(job.adjustment.first.rows)),
    }


def closing_row(job: Job, sheet: Sheet, rows: Sequence[int], width: int, control_limit: float) -> Row:
    """[pv], which must vanish at each station, and the block's part of [pvv], in the last of
    `width` columns.
    """
    words, first = job.words, job.network.observations[rows[0]]
    weights = [weight(job, row)[0] for row in rows]
    span = f"{job.number(rows[0])}–{job.number(rows[-1])}"
    cells: list[Entry] = ["[pvv]:", *[None] * (width - 3)]
    if first.kind == "direction":
        terms = [
            term
            for row, value in zip(rows, weights, strict=True)
            for term in product(value, job.residuals[row])
        ]
        span = first.sight.partition("→")[0]
        control = sheet.control(
            f"[pv] {span}", terms, control_limit, job.precision.working_decimals["direction"]
        )
        cells = [
            words("residuals.closing", limit=sheet.limit_text(control)),
            *[None] * (width - 4),
            (control,),
        ]
    squares: list[Term] = [
        [value, job.residuals[row], f"*{job.residuals[row]}"]
        for row, value in zip(rows, weights, strict=True)
    ]
    job.squares.append(sheet.compute(f"[pvv] {span}", squares, **square_fields(job)))
    return Row([*cells, (job.squares[-1],), None], heavy=False)


def write_residuals(job: Job) -> None:
    """In the current round, which the second order shares."""
    equations, blocks, weighted = (
        EquationRows(job, job.adjustment.first.rows),
        residual_blocks(job),
        is_weighted(job),
    )
    headings = [
        *job.key_headings,
        *equations.headings,
        *["p"] * weighted,
        "dl",
        "v",
        job.words("common.limit"),
    ]
    costs = [sum(equations.cost(row) + 1 + 2 * weighted for row in rows) for rows in blocks]
    for calculator, own in job.crew.share(blocks, costs).items():
        sheet = job.sheet(
            "V", "residuals", calculator, formula=equations.formula(), cautions=equations.cautions()
        )
        used = equations.columns_used(row for rows in own for row in rows)
        copies = sheet.copies(job.unknowns[column] for column in used)
        known = {column: copies.get(job.unknowns[column] or "") for column in used}
        table = []
        for rows in own:
            lines = []
            for row in rows:
                difference = sheet.copy(job.differences[row])
                residual = equations.residual(sheet, row, equations.terms(row, known), difference)
                lines += equations.lines(row, [*[weight(job, row)] * weighted, cell(difference), *residual])
            limit = equations.rounding_limit(rows, [weight(job, row)[0] for row in rows])
            table.append([*lines, closing_row(job, sheet, rows, len(headings), limit)])
        sheet.table(headings, table, keys=2)


def write_m0(job: Job, sheet: Sheet) -> None:
    adjustment, words = job.adjustment, job.words
    redundancy, decimals = adjustment.first.redundancy, decimals_of_step(adjustment.unit_sigma / 100)
    fields: dict = {
        "unit": adjustment.unit,
        "decimals": decimals,
        "digits": digits_for(5 * adjustment.unit_sigma),
    }
    expected = words.number(adjustment.unit_sigma, decimals)
    if not redundancy:
        job.m0 = sheet.compute("m0", [[round(adjustment.unit_sigma, decimals)]], **fields)
        sheet.table(
            ["", ""], [[[words("m0.no_redundancy", expected=expected, unit=adjustment.unit), (job.m0,)]]]
        )
        return
    parts = sheet.copies(job.squares, caption=False)
    job.squares_total = whole = sheet.compute("[pvv]", total(parts.values()), **square_fields(job))
    low, high = (
        round(limit, decimals) for limit in m0_limits(adjustment.unit_sigma, redundancy, job.significance)
    )
    job.m0 = sheet.compute(
        "m0", [[1, whole]], op="sqrt", factor=1 / redundancy, limit=high, role="test", **fields
    )
    limits = words(
        "m0.limits",
        expected=expected,
        low=words.number(low, decimals),
        high=words.number(high, decimals),
        unit=adjustment.unit,
    )
    sheet.table(
        ["", "", ""], [[[words("m0.sum"), (whole,), ""], [f"m0 = √([pvv]/{redundancy})", (job.m0,), limits]]]
    )
