"""Sheet P: which fixed points moved. See adjustment/localisation.py for the method.

It has room for two. Sheet Q, printed on demand, goes on to the third and fourth.
"""

from collections.abc import Sequence

from sheetgen.adjustment.localisation import MOST_MOVED, PointTest
from sheetgen.forms.common.context import Context
from sheetgen.forms.common.copying import sheets_of
from sheetgen.forms.stage_two.release import Release, point_key
from sheetgen.worksheet.blank import WHOLE_NUMBER, Size
from sheetgen.worksheet.book import Sheet
from sheetgen.worksheet.cells import Box, Cell, box
from sheetgen.worksheet.flow import Block, Line
from sheetgen.worksheet.terms import Label, Term, product, total

MOVED_ON_THE_EPOCH_SHEET = 2
TEST_VALUE = Size("", decimals=2, digits=4)
Grid = Sequence[Sequence[Label]]  # the z of each point


def write_stable_points(context: Context, test: PointTest, start: Sequence[Label]) -> list[str]:
    """Gives the blanks in which each test names a point. They end with a 0, or the crew must stop."""
    context.crew.next_round()
    sheet = context.sheet("P", "stable")
    grid = _copy(context, sheet, test, start)
    release = Release(context, test)
    named: list[str] = []
    while True:
        is_last = len(named) == test.most_moved
        is_sheet_full = len(named) == MOVED_ON_THE_EPOCH_SHEET
        if is_last:
            sequel = "stable.no_room" if len(named) == MOST_MOVED else "stable.too_few"
        else:
            sequel = "stable.next_sheet" if is_sheet_full else "stable.next_step"
        named.append(_write_test(context, sheet, test, grid, sequel))
        if is_last:
            return named
        if is_sheet_full:
            sheet = context.sheet("Q", "more_moved", printing="demand")
        grid = release.write(sheet, grid, named[-1])


def _copy(context: Context, sheet: Sheet, test: PointTest, start: Sequence[Label]) -> Grid:
    """Whoever worked the z has them at hand."""
    if all(sheet.is_own(label) for label in start if label):
        return [[start[row] for row in test.rows_of(rank)] for rank in range(len(test.points))]
    grid = [[sheet.copy(start[row]) for row in test.rows_of(rank)] for rank in range(len(test.points))]
    rows: list[list[Cell]] = [[*point_key(test, rank), *map(box, own)] for rank, own in enumerate(grid)]
    headings = [context.words("common.number"), context.words("common.point")]
    sheet.step(context.words("common.copy", sheets=sheets_of(sheet, start)))
    sheet.table(
        [*headings, *(f"z{axis}" for axis in test.axes)],
        [Block(rows, sheet.check_columns(grid))],
        2,
        across=3,
    )
    return grid


def _write_test(context: Context, sheet: Sheet, test: PointTest, grid: Grid, sequel: str) -> str:
    """`sequel` is the catalogue's entry for what to do next."""
    words = context.words
    values = [
        sheet.compute(f"t {point}", [product(1, z, z) for z in own if z], TEST_VALUE)
        for point, own in zip(test.points, grid, strict=True)
    ]
    rows: list[list[Cell]] = [
        [*point_key(test, rank), sheet.formula_cell(label), Box(label)] for rank, label in enumerate(values)
    ]
    closing = sheet.check([[label] for label in values])
    limit = words.number(test.limit, 1)
    named = sheet.compute(words("stable.named"), total(values), WHOLE_NUMBER, op="largest", floor=test.limit)
    options = [*total([named]), Term(test.limit), *total(values)]
    its_value = sheet.compute(words("stable.its_value"), options, TEST_VALUE, op="pick")
    terms = [*total([its_value]), Term(test.limit), *total(values)]
    name = words("control.name", boxes=named)
    larger = sheet.compute(name, terms, WHOLE_NUMBER, op="above", limit=0, role="control")
    closing += [
        Line(words("stable.name_it", limit=limit), named),
        Line(words("stable.copy_its_value", named=named, limit=limit), its_value),
        Line(words("stable.count", value=its_value, limit=limit, named=named), larger),
        Line(words(sequel, named=named)),
    ]
    sheet.step(words("stable.test"))
    headings = [words("common.number"), words("common.point"), words("common.formula"), "t"]
    sheet.table(headings, [Block(rows, closing)], keys=2, across=3)
    return named
