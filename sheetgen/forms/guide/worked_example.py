"""The guide's small example: one table of products worked through, with its control and a slip."""

from sheetgen.forms.common.cracovian import check_constant
from sheetgen.worksheet.book import Sheet
from sheetgen.worksheet.cells import Cell, Constant, Text, constant, spanning
from sheetgen.worksheet.flow import Block

# Invented, with both signs and few digits.
COPIES = (2.0, -1.5, 3.0)
CONSTANTS = ((0.3, -0.1), (0.2, 0.4), (-0.5, 0.2))
DECIMALS = 2


def write_worked_example(sheet: Sheet) -> None:
    words = sheet.words

    def number(value: float, decimals: int = DECIMALS) -> str:
        return words.number(value, decimals)

    def bracketed(value: float, decimals: int = DECIMALS) -> str:
        return f"({number(value, decimals)})" if value < 0 else number(value, decimals)

    printed: list[list[Constant]] = [[constant(value, 1) for value in row] for row in CONSTANTS]
    printed = [[*row, check_constant(row)] for row in printed]
    columns = [[row[rank].value for row in printed] for rank in range(len(printed[0]))]
    sums = [sum(copy * value for copy, value in zip(COPIES, column, strict=True)) for column in columns]
    labels = [f"A.{count}" for count in range(1, len(COPIES) + len(sums) + 1)]
    rows: list[list[Cell]] = [
        [labels[rank], Text(f"**{number(copy, 1)}**"), *printed[rank]] for rank, copy in enumerate(COPIES)
    ]
    written = (
        Text(f"{label}: **{number(value)}**") for label, value in zip(labels[-len(sums) :], sums, strict=True)
    )
    rows.append([*spanning(Text(words("cracovian.results")), 2), *written])
    first, second, check = sums
    control = first - second + check
    products = " + ".join(
        f"{bracketed(copy, 1)} × {bracketed(value, 1)}"
        for copy, value in zip(COPIES, columns[0], strict=True)
    )
    sheet.caption(words("guide.example_title"))
    sheet.prose(words("guide.example"))
    headings = [words("guide.example_box"), "dl", "dx", "dy", words("cracovian.check")]
    sheet.table(headings, [Block(rows)])
    sheet.prose(
        words(
            "guide.example_worked",
            products=products,
            first=number(first),
            control=f"{number(first)} − {bracketed(second)} + {bracketed(check)} = {number(control)}",
            slipped=number(-first),
            failed=number(control - 2 * first),
        )
    )
