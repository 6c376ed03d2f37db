"""Sheet F: sets of readings in two faces, reduced by hand to the means that sheet R starts from."""

from typing import Any

from sheetgen.forms.book import Sheet, cell, total
from sheetgen.forms.job import Job
from sheetgen.forms.layout import DOT, Entry, Row, constant
from sheetgen.forms.readings import reading_fields, rows_by_setup
from sheetgen.forms.rules import Term
from sheetgen.network.kinds import ZENITHS


def write_field_book(job: Job, sets: int) -> dict[int, str]:
    """Gives the blank of each row's mean."""
    words, observations = job.words, job.network.observations
    groups = [
        [row for row in rows if observations[row].kind in ZENITHS | {"direction"}]
        for rows in rows_by_setup(job)
    ]
    groups = [rows for rows in groups if rows]
    means: dict[int, str] = {}
    if groups:
        job.crew.next_round()
    headings = [
        *job.key_headings,
        words("field.set"),
        words("field.face", face="I"),
        words("field.face", face="II"),
    ]
    headings += ["c", words("field.reduced"), "δ"]
    for calculator, own in job.crew.share(groups, [len(rows) for rows in groups]).items():
        sheet = job.sheet("F", "field", calculator)
        blocks = []
        for rows in own:
            zeros: list[list[Term]] = []
            blocks += [_target_block(job, sheet, row, sets, zeros, means) for row in rows]
        sheet.table(headings, blocks, keys=3)
    return means


def _target_block(
    job: Job, sheet: Sheet, row: int, sets: int, zeros: list[list[Term]], means: dict[int, str]
) -> list[Row]:
    """`zeros` holds each set's mean reading of the station's first direction, once that has been written."""
    each, units, words = job.network.observations[row], job.network.angle_units, job.words
    of_mean = reading_fields(job, each.kind)
    # A single reading has at most tenths of the small unit, though a mean may have hundredths.
    coarser = job.precision.reading_decimals[each.kind] - 1
    large = of_mean | {"decimals": of_mean["decimals"] - coarser}
    small: dict[str, Any] = job.precision.fields(row) | {
        "op": "wrap",
        "period": units.circle * units.small_per_large,
        "digits": 2,
        "decimals": 1,
    }
    finer = large | {"decimals": large["decimals"] + 1, "op": "turn", "period": units.circle}
    is_zero = each.kind == "direction" and not zeros
    lines, reduced, gaps = [], [], []
    for count in range(1, sets + 1):
        one, two = (
            sheet.input(
                words("field.reading_of", number=each.number, set=count, face=name),
                ["raw", each.number, f"{count}/{face}"],
                **large,
            )
            for face, name in ((1, "I"), (2, "II"))
        )
        faces: list[Term] = (
            [[1, two], [-1, one], [-units.circle / 2]] if each.kind == "direction" else [[-1, one], [-1, two]]
        )
        gap = sheet.compute(f"c {each.number}/{count}", faces, factor=units.small_per_large, **small)
        mean: list[Term] = [[1, one], [0.5 / units.small_per_large, gap]]
        if each.kind == "direction" and not is_zero:
            mean += zeros[count - 1]
        label = sheet.compute(words("field.reduced_of", number=each.number, set=count), mean, **finer)
        if is_zero:
            zeros.append([[-1, label]])
        reduced.append(label)
        scatter: Entry = DOT
        if count > 1 and not is_zero:
            terms = total([label]) + total(reduced[:1], -1)
            gaps.append(
                sheet.compute(
                    f"δ {each.number}/{count}",
                    terms,
                    factor=units.small_per_large,
                    **small | {"decimals": small["decimals"] + 1},
                )
            )
            scatter = cell(gaps[-1])
        lines.append(
            Row(
                [*job.keys(row), constant(count, 0), (one,), (two,), (gap,), (label,), scatter],
                heavy=count == 1,
            )
        )
    terms = [] if is_zero else total(reduced[:1])
    if gaps:
        terms.append([1 / sets / units.small_per_large, *gaps])
    means[row] = sheet.compute(
        words("field.mean_of", number=each.number), terms, op="turn", period=units.circle, **of_mean
    )
    text = words("field.mean_zero") if is_zero else words("field.mean", sets=sets)
    return [*lines, Row([*job.keys(row), text, None, None, None, (means[row],), ""], heavy=False)]
