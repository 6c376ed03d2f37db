"""Sheet U: each station's axis tilt from level or circle readings, and its differences reduced for it."""

from sheetgen.adjustment.chain import Group
from sheetgen.forms.book import Sheet, cell, total
from sheetgen.forms.cracovian import of_differences
from sheetgen.forms.equation_rows import TILT_DECIMALS, EquationRows
from sheetgen.forms.flow import in_fives
from sheetgen.forms.job import Job
from sheetgen.forms.layout import multiplier
from sheetgen.forms.rules import Term


def write_tilts(job: Job) -> None:
    groups = job.adjustment.tilts
    if groups:
        job.crew.next_round()
    for calculator, own in job.crew.share(groups, [len(group.rows) for group in groups]).items():
        sheet = job.sheet("U", "tilt", calculator)
        for group in own:
            sheet.caption(job.words("tilt.station", station=job.equations.unknowns[group.columns[0]].owner))
            _senses(job, sheet, group)
            cracovian = of_differences(job, group.rows, group.cracovian, group.columns)
            for block in cracovian.blocks("U"):
                cracovian.write(sheet, block)
            _residuals(job, sheet, group)
            _reduction(job, sheet, group)


def _senses(job: Job, sheet: Sheet, group: Group) -> None:
    senses = {"bubble": job.network.bubble_grows, "circle": job.network.circle_grows}
    for kind in dict.fromkeys(job.network.observations[row].kind for row in group.rows):
        sheet.caption(job.words(f"tilt.{kind}_{senses[kind]}"), bold=False)


def _residuals(job: Job, sheet: Sheet, group: Group) -> None:
    equations, lines = EquationRows(job, group.rows, before_reduction=True), []
    for row in group.rows:
        difference = sheet.copy(job.differences[row])
        lines += equations.lines(
            row,
            [
                cell(difference),
                *equations.residual(sheet, row, equations.terms(row, job.unknowns), difference),
            ],
        )
    sheet.caption(job.words("tilt.residuals"), bold=False)
    sheet.table(
        [*job.key_headings, *equations.headings, "dl", "v", job.words("common.limit")],
        in_fives(lines),
        keys=2,
    )


def _reduction(job: Job, sheet: Sheet, group: Group) -> None:
    """β += tan α·(U·cos β + V·sin β).

    Equation (8) of Janusz (1962) is printed with the opposite, wrong, sign.
    """
    design, lines = job.equations.design, []
    columns = [column for column in group.columns if job.equations.unknowns[column].axis != "W"]
    for row in range(len(design)):
        constants = [multiplier(-design[row, column], TILT_DECIMALS) for column in columns]
        terms: list[Term] = [
            [value, job.unknowns[column]]
            for (value, _), column in zip(constants, columns, strict=True)
            if value
        ]
        if terms and row not in group.rows:
            before = sheet.copy(job.differences[row])
            fields = job.precision.fields(row, working=True)
            job.differences[row] = sheet.compute(f"dl {job.number(row)}", total([before]) + terms, **fields)
            lines.append([*job.keys(row), cell(before), *constants, cell(job.differences[row])])
    sheet.caption(job.words("tilt.reduction"), bold=False)
    sheet.table([*job.key_headings, "dl", "·U", "·V", job.words("tilt.reduced")], in_fives(lines), keys=2)
