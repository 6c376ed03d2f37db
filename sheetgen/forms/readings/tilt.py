"""Sheet U: each station's axis tilt from level or circle readings, and its differences reduced for it."""

from sheetgen.adjustment.chain import Group
from sheetgen.forms.common.context import Context
from sheetgen.forms.common.cracovian import of_differences
from sheetgen.forms.common.equation_rows import TILT_DECIMALS, EquationRows
from sheetgen.forms.common.results import Differences, Unknowns
from sheetgen.worksheet.book import Sheet
from sheetgen.worksheet.cells import Box, box, multiplier
from sheetgen.worksheet.flow import in_fives
from sheetgen.worksheet.terms import difference, total


def write_tilts(context: Context, differences: Differences) -> Differences:
    """Gives all the differences, reduced for tilt where a station has one."""
    groups = context.adjustment.tilts
    if groups:
        context.crew.next_round()
    for calculator, own in context.crew.share(groups, [len(group.rows) for group in groups]).items():
        sheet = context.sheet("U", "tilt", calculator)
        for group in own:
            station = context.equations.unknowns[group.columns[0]].owner
            sheet.caption(context.words("tilt.station", station=station))
            _senses(context, sheet, group)
            cracovian = of_differences(context, differences, group.rows, group.cracovian, group.columns)
            tilts = cracovian.write(sheet)
            _residuals(context, sheet, group, differences, tilts)
            differences = {**differences, **_reduction(context, sheet, group, differences, tilts)}
    return differences


def _senses(context: Context, sheet: Sheet, group: Group) -> None:
    network = context.network
    senses = {"bubble": network.bubble_grows, "circle": network.circle_grows}
    for kind in dict.fromkeys(network.observations[row].kind for row in group.rows):
        sheet.caption(context.words(f"tilt.{kind}_{senses[kind]}"), bold=False)


def _residuals(
    context: Context, sheet: Sheet, group: Group, differences: Differences, tilts: Unknowns
) -> None:
    equations = EquationRows(context, group.rows, before_reduction=True)
    lines = []
    for row in group.rows:
        observed = sheet.copy(differences[row])
        residual = equations.residual(sheet, row, equations.terms(row, tilts.labels), observed, tilts)
        lines += equations.lines(row, [box(observed), *residual.cells])
    sheet.caption(context.words("tilt.residuals"), bold=False)
    headings = [*context.key_headings, *equations.headings, "dl", "v", context.words("common.limit")]
    sheet.table(headings, in_fives(lines), keys=2)


def _reduction(
    context: Context, sheet: Sheet, group: Group, differences: Differences, tilts: Unknowns
) -> Differences:
    """β += tan α·(U·cos β + V·sin β). Gives the differences that this changes.

    Equation (8) of Janusz (1962) is printed with the opposite, wrong, sign.
    """
    design = context.equations.design
    columns = [column for column in group.columns if context.equations.unknowns[column].axis != "W"]
    reduced = {}
    lines = []
    for row in range(len(design)):
        constants = [multiplier(-design[row, column], TILT_DECIMALS) for column in columns]
        terms = [
            term
            for entry, column in zip(constants, columns, strict=True)
            for term in difference(entry.value, tilts.labels[column])
        ]
        if terms and row not in group.rows:
            before = sheet.copy(differences[row])
            size = context.precision.working_size(row)
            reduced[row] = sheet.compute(f"dl {context.number(row)}", total([before]) + terms, size)
            lines.append([*context.keys(row), box(before), *constants, Box(reduced[row])])
    sheet.caption(context.words("tilt.reduction"), bold=False)
    headings = [*context.key_headings, "dl", "·U", "·V", context.words("tilt.reduced")]
    sheet.table(headings, in_fives(lines), keys=2)
    return reduced
