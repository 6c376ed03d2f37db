"""Table M: for each fixed point, the columns that sheet P copies if that point moved."""

from sheetgen.adjustment.localisation import COUPLING_DECIMALS, PointTest
from sheetgen.forms.common.context import Context
from sheetgen.forms.stage_two.release import column_name, column_sum, point_key
from sheetgen.worksheet.cells import Cell, constant
from sheetgen.worksheet.flow import Block, Line
from sheetgen.worksheet.prose import plain


def write_coupling(context: Context, test: PointTest) -> None:
    words = context.words
    sheet = context.sheet("M", "coupling", printing="once")
    sheet.prose(words("coupling.note"))
    axes = range(len(test.axes))
    blocks = []
    for freed, point in enumerate(test.points):
        columns = test.rows_of(freed)
        rows: list[list[Cell]] = [
            [
                *point_key(test, rank),
                *(
                    constant(test.coupling[row, column], COUPLING_DECIMALS)
                    for column in columns
                    for row in test.rows_of(rank)
                ),
            ]
            for rank in range(len(test.points))
        ]
        sums = (
            f"Σ{rank} = {words.number(column_sum(test, each), COUPLING_DECIMALS)}"
            for rank, each in enumerate(columns, 1)
        )
        opening = Line(words("coupling.block", number=freed + 1, point=plain(point)))
        blocks.append(Block(rows, [Line(";  ".join(sums))], [opening]))
    headings = [column_name(test, axis, freed_axis) for freed_axis in axes for axis in axes]
    sheet.table([words("common.number"), words("common.point"), *headings], blocks, keys=2, across=2)
