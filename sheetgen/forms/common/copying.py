"""Taking numbers over from other sheets, with a control on the copying."""

from collections.abc import Callable, Iterable, Mapping, Sequence

from sheetgen.adjustment.equations import Sort
from sheetgen.forms.common.context import Context
from sheetgen.forms.common.crew import at_most
from sheetgen.forms.common.results import Shifts, copy_among
from sheetgen.worksheet.book import Sheet
from sheetgen.worksheet.cells import Box, Cell
from sheetgen.worksheet.flow import Block
from sheetgen.worksheet.terms import Label

# A control of more numbers than this is no help in finding the wrong one.
ROWS_PER_CONTROL = 36


def copy_table(
    sheet: Sheet,
    headings: Sequence[str],
    rows: Mapping[str, Sequence[Label]],
    copy: Callable[[str], str] | None = None,
) -> dict[str, str]:
    """Each row has a name and the blanks to copy. Gives each blank's copy."""
    copies: dict[str, str] = {}
    blocks = []
    for names in at_most([name for name, labels in rows.items() if any(labels)], ROWS_PER_CONTROL):
        sources = [label for name in names for label in rows[name] if label]
        copies |= {label: (copy or sheet.copy_of)(label) for label in sources}
        grid = [[copy_among(copies, label) for label in rows[name]] for name in names]
        cells: list[list[Cell]] = [
            [name, *(Box(label) if label else "" for label in labels)]
            for name, labels in zip(names, grid, strict=True)
        ]
        blocks.append(Block(cells, sheet.check_columns(grid)))
    sheet.table(headings, blocks, across=4)
    return copies


def copy_unknowns(
    context: Context, sheet: Sheet, unknowns: Shifts, copy: Callable[[str], str] | None = None
) -> dict[int, Label]:
    """A table of copies with a row for each point, by column. One that is always zero has none."""
    given = {context.equations.unknowns[column]: label for column, label in unknowns.items() if label}
    wanted = {each: label for each, label in given.items() if each.sort is not Sort.EPOCH}
    units = {each.symbol: sheet.blanks[label].unit for each, label in wanted.items()}
    shifts_first = sorted(wanted, key=lambda each: not each.is_shift)
    symbols = list(dict.fromkeys(each.symbol for each in shifts_first))
    rows: dict[str, list[Label]] = {each.owner: [None] * len(symbols) for each in shifts_first}
    for each, label in wanted.items():
        rows[each.owner][symbols.index(each.symbol)] = label
    headings = [context.words("common.point"), *(f"{symbol}\n{units[symbol]}" for symbol in symbols)]
    copies = copy_table(sheet, headings, rows, copy) if rows or not given else {}
    if of_epoch := [each for each in given if each not in wanted]:
        rows = {context.words(f"instrument.{each.axis}"): [given[each]] for each in of_epoch}
        copies |= copy_table(sheet, [context.words("instrument.change"), ""], rows, copy)
    return {column: copy_among(copies, label) for column, label in unknowns.items()}


def take_unknowns(context: Context, sheet: Sheet, unknowns: Shifts) -> dict[int, Label]:
    """The step that opens a sheet which multiplies the same few unknowns many times."""
    if any(unknowns.values()):
        sheet.step(context.words("common.copy", sheets=sheets_of(sheet, unknowns.values())))
    return copy_unknowns(context, sheet, unknowns)


def sheets_of(sheet: Sheet, labels: Iterable[Label]) -> str:
    """The sheets on which these blanks stand, in words."""
    names = list(dict.fromkeys(sheet.book.home[label].form.code for label in labels if label))
    return sheet.words("common.sheet" if len(names) == 1 else "common.sheets", names=", ".join(names))
