"""Lazzarini's tests on held marks: sheet D asks whether a station kept its place, sheet X
which mark moved.
"""

from sheetgen.adjustment.marks import sights_to_marks
from sheetgen.adjustment.statistics import m0_limits
from sheetgen.forms.book import cell, product
from sheetgen.forms.first_order import square_fields
from sheetgen.forms.flow import in_fives
from sheetgen.forms.job import Job
from sheetgen.forms.layout import Entry, Row, constant, multiplier
from sheetgen.forms.readings import weight, weighted_mean
from sheetgen.forms.rules import Term
from sheetgen.network.geometry import sight_length_m

RATIO: dict = {"op": "sqrt", "unit": "", "decimals": 2}


def _divisor(job: Job, freedom: int) -> float:
    """freedom·m², to the five figures that are printed."""
    return float(f"{freedom * job.adjustment.unit_sigma**2:.5g}")


def write_stability(job: Job) -> None:
    stations, words = sights_to_marks(job.adjustment), job.words
    if not stations:
        return
    job.crew.next_round()
    for calculator, own in job.crew.share(
        list(stations.values()), [len(rows) for rows in stations.values()]
    ).items():
        sheet, blocks = job.sheet("D", "stability", calculator), []
        for rows in own:
            station, fields = (
                job.network.observations[rows[0]].station,
                job.precision.fields(rows[0], working=True),
            )
            copies = {row: sheet.copy(job.differences[row]) for row in rows}
            terms, factor = weighted_mean(job, copies)
            mean = sheet.compute(f"S {station}", terms, factor=factor, **fields)
            gaps = {
                row: sheet.compute(f"δ {job.number(row)}", product(1, copies[row], mean), **fields)
                for row in rows
            }
            squares: list[Term] = [[weight(job, row)[0], gap, f"*{gap}"] for row, gap in gaps.items()]
            whole = sheet.compute(
                f"[pδδ] {station}", squares, **square_fields(job) | {"digits": 2 * fields["digits"]}
            )
            divisor, limit = (
                _divisor(job, len(rows) - 1),
                round(m0_limits(1.0, len(rows) - 1, job.significance)[1], 2),
            )
            ratio = sheet.compute(f"μ0 {station}", [[1, whole]], factor=1 / divisor, **RATIO)
            verdict = words(
                "stability.ratio", divisor=words.typeset(f"{divisor:g}"), limit=words.number(limit, 2)
            )
            lines: list[list[Entry]] = [
                [*job.keys(row), weight(job, row), cell(copies[row]), (gaps[row],)] for row in rows
            ]
            lines += [
                ["S = [p·dl]/[p]", None, None, (mean,), ""],
                ["[pδδ]", None, None, None, (whole,)],
                [verdict, None, None, None, (ratio,)],
            ]
            blocks.append([Row(line, heavy=count in (0, len(rows))) for count, line in enumerate(lines)])
        sheet.table([*job.key_headings, "p", "dl", "δ = dl − S"], blocks, keys=2)


def write_mark_search(job: Job) -> None:
    """Leaving one sight out lowers [pvv] by p·v²/r, and −v/r is the shift of its mark as an angle."""
    adjustment = job.adjustment
    shares, freedom = adjustment.redundancy_numbers, adjustment.first.redundancy - 1
    rows = [row for own in sights_to_marks(adjustment).values() for row in own if shares[row] > 1e-3]
    if not rows or freedom < 1:
        return
    divisor, limit = _divisor(job, freedom), m0_limits(1.0, freedom, job.significance)[1]
    sheet = job.sheet(
        "X",
        "mark",
        printing="demand",
        divisor=job.words.typeset(f"{divisor:g}"),
        limit=job.words.number(limit, 2),
    )
    whole = sheet.copies([job.squares_total])[job.squares_total or ""]
    lines = []
    for row in rows:
        each, residual = job.network.observations[row], sheet.copy(job.residuals[row])
        spread, lever = (
            multiplier(-1 / shares[row], 3),
            constant(1000 * sight_length_m(job.network, each) / job.network.angle_units.small_per_radian, 3),
        )
        angle = sheet.compute(
            f"ε {each.number}", product(spread[0], residual), **job.precision.fields(row, working=True)
        )
        left = sheet.like(
            whole, f"[pvv]′ {each.number}", [[1, whole], [weight(job, row)[0], angle, f"*{residual}"]]
        )
        ratio = sheet.compute(f"μ0′ {each.number}", [[1, left]], factor=1 / divisor, **RATIO)
        across = sheet.compute(f"q {each.number}", product(lever[0], angle), decimals=1)
        lines.append(
            [
                *job.keys(row),
                cell(residual),
                spread,
                (angle,),
                weight(job, row),
                (left,),
                (ratio,),
                lever,
                (across,),
            ]
        )
    sheet.table(
        [*job.key_headings, "v", "k", "ε = k·v", "p", "[pvv]′", "μ0′", "l", "q = l·ε"],
        in_fives(lines),
        keys=2,
    )
