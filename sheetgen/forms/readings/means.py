"""The last step of sheet R in the compact scheme: the mean of each station's first-order differences."""

from collections.abc import Mapping, Sequence

from sheetgen.forms.common.context import Context
from sheetgen.forms.common.crew import at_most
from sheetgen.forms.common.residuals import unit_heading
from sheetgen.forms.common.results import Differences
from sheetgen.forms.common.weights import weighted_mean
from sheetgen.worksheet.book import Sheet
from sheetgen.worksheet.cells import Box, Cell
from sheetgen.worksheet.flow import Block
from sheetgen.worksheet.terms import Label

Means = Mapping[tuple[str, int], Label]  # by set-up
MEANS_PER_CONTROL = 5


def write_means(
    context: Context, sheet: Sheet, groups: Sequence[Sequence[int]], differences: Differences
) -> Means:
    """`groups` are the rows of the sheet. A station with one such sight has a mean of 0, and no box."""
    observations = context.network.observations
    first_order = set(context.adjustment.first.rows)
    stations = [
        counted
        for rows in groups
        if observations[rows[0]].traits.has_orientation
        and len(counted := [row for row in rows if row in first_order]) > 1
    ]
    means: dict[tuple[str, int], Label] = {}
    blocks = []
    for some in at_most(stations, MEANS_PER_CONTROL):
        cells: list[list[Cell]] = []
        labels = []
        for rows in some:
            station = context.orientation(rows[0]).owner
            terms, factor = weighted_mean(context, {row: differences[row] for row in rows})
            name = context.words("readings.mean", station=station)
            labels.append(sheet.compute(name, terms, context.precision.working_size(rows[0]), factor=factor))
            means[observations[rows[0]].setup] = labels[-1]
            cells.append([station, sheet.formula_cell(labels[-1]), Box(labels[-1], heavy=True)])
        blocks.append(Block(cells, sheet.check([[label] for label in labels])))
    if blocks:
        words = context.words
        sheet.step(words("readings.means"))
        heading = unit_heading(sheet, words("field.mean"), list(means.values()))
        sheet.table([words("common.point"), words("common.formula"), heading], blocks, across=2)
    return means
