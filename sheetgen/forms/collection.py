"""Sheet K, which gathers m0 and the shifts of stage I, and sheet Z, which holds the result."""

from collections.abc import Callable, Sequence

from sheetgen.adjustment.equations import Unknown
from sheetgen.adjustment.pairs import CONFIRMATIONS_NEEDED, LEAST_REDUNDANCY_FOR_M0, ZERO_WITHIN_ERRORS
from sheetgen.forms import first_order
from sheetgen.forms.book import Label, Sheet, cell, product, total
from sheetgen.forms.job import Job
from sheetgen.forms.layout import Entry, constant
from sheetgen.forms.precision import RESULT_DECIMALS
from sheetgen.forms.rules import Term
from sheetgen.forms.sketch import result_sketch
from sheetgen.forms.transformation import Shifts, Transformed, point_axes

ROOT_DECIMALS = 3


def _points_table(
    job: Job, sheet: Sheet, headings: Sequence[str], cells: Callable[[int], list[Entry]]
) -> None:
    """For each point and axis, the cells that `cells` makes from that unknown's column."""
    axes, column = point_axes(job), job.equations.column
    items = [
        [
            point,
            *(
                entry
                for axis in axes
                for entry in (
                    cells(column[Unknown(point, axis)])
                    if Unknown(point, axis) in column
                    else [""] * len(headings)
                )
            ),
        ]
        for point in job.adjustment.free_points
    ]
    sheet.packed(
        [job.words("common.point"), *(heading.format(axis=axis) for axis in axes for heading in headings)],
        items,
    )


def _expected_m0(job: Job) -> tuple[float, str] | None:
    """Its value and its text, where too few observations are redundant to judge by m0 itself."""
    if job.adjustment.first.redundancy >= LEAST_REDUNDANCY_FOR_M0:
        return None
    m0 = job.book.blanks[job.m0 or ""]
    return m0.rounded(job.adjustment.unit_sigma), job.words.number(job.adjustment.unit_sigma, m0.decimals)


def _write_scale(job: Job, sheet: Sheet) -> str:
    assert job.m0
    factor = job.words.number(ZERO_WITHIN_ERRORS, 1)
    text, terms = f"M = {factor}·m0", product(ZERO_WITHIN_ERRORS, job.m0)
    if expected := _expected_m0(job):
        text = job.words("m0.expected_scale", factor=factor, expected=expected[1])
        terms = [[ZERO_WITHIN_ERRORS * expected[0]]]
    scale = sheet.like(job.m0, "M", terms)
    sheet.table(["", ""], [[[text, (scale,)]]])
    return scale


def write_collection(job: Job, spares: dict[int, list[str]]) -> tuple[Shifts, str]:
    """Gives the shifts on the working pair, and the blank M that scales √Q into a limit."""
    job.crew.next_round()
    sheet = job.sheet("K", "collection", datum=first_order.datum_phrase(job))
    first_order.write_m0(job, sheet)
    scale = _write_scale(job, sheet) if job.adjustment.fixed_points else ""
    shifts: Shifts = {}

    def gather(column: int) -> list[Entry]:
        source = job.unknowns[column]
        if source and column in spares:
            shifts[column] = sheet.like(
                source, sheet.blanks[source].name, total([source, *spares[column]]), op="first", role="stage"
            )
        else:
            shifts[column] = sheet.copy(source, role="stage")
        return [f"←{source}" if source else "", cell(shifts[column])]

    _points_table(job, sheet, ["", "d{axis}"], gather)
    return shifts, scale


def write_results(job: Job, shifts: Shifts, helmert: Shifts | None, sheets: list[Transformed]) -> None:
    """From the sheet that the leader chooses or, where held marks fix the datum, straight from stage I."""
    job.crew.next_round()
    unknowns, words = job.equations.unknowns, job.words
    fields: dict = {"decimals": RESULT_DECIMALS, "digits": job.precision.shift_digits, "role": "result"}
    if not sheets:
        _, yardstick = _expected_m0(job) or (0.0, "m0")
        sheet = job.sheet("Z", "held_result", scale=f"{words.number(ZERO_WITHIN_ERRORS, 1)}·{yardstick}")
        m0 = sheet.copies([job.m0])[job.m0 or ""]
        roots = job.adjustment.datum.root_cofactors((), job.adjustment.cofactors)

        def with_error(column: int) -> list[Entry]:
            root = constant(roots[column], ROOT_DECIMALS)
            shift = sheet.compute(str(unknowns[column]), total([shifts[column]]), **fields)
            error = sheet.compute(
                f"m{unknowns[column].axis} {unknowns[column].point}",
                [[root[0], m0]],
                decimals=RESULT_DECIMALS,
                digits=1,
            )
            return [(shift,), root, (error,)]

        _points_table(job, sheet, ["d{axis}", "√Q", "m{axis}"], with_error)
    else:
        sheet = job.sheet("Z", "result")
        advice: dict = {"advice": "sum"} if helmert else best_pair_advice(sheets)
        choice = sheet.input(
            words("result.choice"),
            ["choice"],
            unit="",
            decimals=0,
            role="choice",
            limit=len(sheets),
            **advice,
        )
        sheet.table(["", ""], [[[words("result.choose_helmert" if helmert else "result.choose"), (choice,)]]])

        def chosen(column: int) -> list[Entry]:
            options: list[Label] = [
                (helmert or sheets[0].shifts)[column],
                *(each.shifts[column] for each in sheets),
            ]
            terms: list[Term] = [[1, choice], *([1, label] if label else [0] for label in options)]
            return [(sheet.compute(str(unknowns[column]), terms, op="pick", **fields),)]

        _points_table(job, sheet, ["d{axis}"], chosen)
    sheet.need(sheet.page_mm * 0.5)
    sheet.drawing(result_sketch(job.network, words, sheet.paper, sheet.room_mm))


def best_pair_advice(sheets: list[Transformed]) -> dict:
    """The fields that make an input propose the first sheet on which most fixed points hold, if enough do."""
    pairs = [each for each in sheets if each.is_pair]
    needed = len(pairs[0].reference) + CONFIRMATIONS_NEEDED
    return {
        "advice": "best",
        "terms": [[1, each.count] for each in pairs],
        "floor": min(needed, len(pairs[0].holds)),
    }
