"""The table for a cracovian product: a column of operands beside columns of constants, with a sum column."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from sheetgen.forms import layout
from sheetgen.forms.book import Sheet, product, total
from sheetgen.forms.crew import at_most, evenly
from sheetgen.forms.flow import tall
from sheetgen.forms.job import Job
from sheetgen.forms.layout import Entry, Row, multiplier
from sheetgen.forms.rules import Blank, rounding_allowance


class Operand(NamedTuple):
    """`sources` are the blanks to copy, or to add up if there are several."""

    keys: list[Entry]
    sources: list[str]
    size: float


@dataclass
class Cracovian:
    """Turns `operands` into the unknowns in `columns`, and enters their blanks in the job."""

    job: Job
    key_headings: list[str]
    operand_heading: str
    operands: list[Operand]
    matrix: np.ndarray
    columns: list[int]

    def __post_init__(self) -> None:
        sizes = np.array([operand.size for operand in self.operands])
        self.decimals = self.job.precision.column_decimals(sizes, self.columns)
        scale = 10.0 ** np.array(self.decimals)
        self.printed = np.round(self.matrix * scale) / scale + 0.0
        errors = np.linalg.norm((self.printed - self.matrix) * sizes[:, None], axis=0)
        self.job.constant_errors.update(zip(self.columns, map(float, errors), strict=True))
        self.job.unknowns.update(dict.fromkeys(self.columns))
        self.live = [index for index in range(len(self.columns)) if self.printed[:, index].any()]

    def blocks(self, code: str, people: int = 1) -> list[Sequence[int]]:
        """The columns in blocks that fit the page, as many for one person as for another."""
        if not self.live:
            return []
        book, unknowns = self.job.book, self.job.equations.unknowns
        label = (
            len(code)
            + 1
            + len(str(book.counts[code] + len(self.operands) * (len(self.live) // 4 + people + 1)))
        )
        keys = [
            1
            + max(
                len(heading),
                *(len(entry if isinstance(entry, str) else f"{entry[0]:.0f}") for entry in cells if entry),
            )
            for heading, *cells in zip(
                self.key_headings, *(operand.keys for operand in self.operands), strict=True
            )
        ]
        writing = max(layout.writing_characters(book.blanks[operand.sources[0]]) for operand in self.operands)
        room = (
            book.paper.characters
            - max(sum(keys), len(self.job.words("cracovian.brought")) + 1)
            - (label + writing)
        )

        def width(block: Sequence[int]) -> int:
            def column(values: np.ndarray, decimals: int, fields: dict[str, Any], owner: str) -> int:
                figures = len(str(int(np.abs(values).max()))) + decimals + 2
                return 1 + max(figures, layout.writing_characters(Blank("", "", **fields)), len(owner), label)

            widths = [
                column(
                    self.printed[:, each],
                    self.decimals[each],
                    self._fields(each),
                    unknowns[self.columns[each]].owner,
                )
                for each in block
            ]
            most = max(self.decimals[each] for each in block)
            return sum(widths) + column(self.printed[:, block].sum(axis=1), most, self._sum_fields(block), "")

        count = -(-max(len(self.live) * 8 // max(room, 8), 1) // people) * people
        while count < len(self.live) and max(map(width, evenly(self.live, count))) > room:
            count += people
        return evenly(self.live, count)

    def cost(self, block: Sequence[int]) -> int:
        entries = self.printed[:, block]
        return int(np.count_nonzero(entries) + np.count_nonzero(entries.any(axis=1)))

    def _fields(self, index: int) -> dict[str, Any]:
        return self.job.precision.unknown_fields(self.columns[index])

    def _sum_fields(self, block: Sequence[int]) -> dict[str, Any]:
        return max(map(self._fields, block), key=lambda fields: fields["digits"]) | {"unit": ""}

    def write(self, sheet: Sheet, block: Sequence[int]) -> None:
        """One block, over as many pages as its rows need, carrying its subtotals forward."""
        words, unknowns = self.job.words, [self.job.equations.unknowns[self.columns[each]] for each in block]
        rows = [int(row) for row in np.flatnonzero(self.printed[:, block].any(axis=1))]
        checked = len(block) > 1
        headings = [
            *self.key_headings,
            self.operand_heading,
            *(f"{each.symbol}\n{each.owner}" for each in unknowns),
        ]
        headings += ["S"] * checked
        names = [*map(str, unknowns), *["S"] * checked]
        fields = [*map(self._fields, block), *[self._sum_fields(block)] * checked]
        frame_mm = layout.heading_mm(headings) + layout.TALL_ROW_MM + layout.BLANK_ROW_MM + layout.GAP_MM
        whole_mm = frame_mm + len(rows) * layout.BLANK_ROW_MM
        sheet.need(whole_mm)
        per_page = int((sheet.page_mm - frame_mm - layout.TALL_ROW_MM) / layout.BLANK_ROW_MM)
        pages = [rows] if whole_mm <= sheet.room_mm else at_most(rows, per_page)
        run_on: list[Entry] = [None] * (len(self.key_headings) - 1)
        subtotals: list[str] = []
        products = 0
        for count, page in enumerate(pages):
            if count:
                sheet.new_page()
            brought = [sheet.copy(label) for label in subtotals]
            lines = (
                [tall([words("cracovian.brought"), *run_on, "", *((label,) for label in brought)])]
                if count
                else []
            )
            terms = [total(brought[index : index + 1]) for index in range(len(names))]
            for rank, row in enumerate(page):
                sources = self.operands[row].sources
                operand = sheet.like(sources[0], sheet.blanks[sources[0]].name, total(sources))
                constants = [multiplier(self.printed[row, each], self.decimals[each]) for each in block]
                # The sum of the printed entries, not of the exact ones, or honest work would
                # fail the control.
                constants += [
                    multiplier(self.printed[row, block].sum(), max(self.decimals[each] for each in block))
                ] * checked
                for column_terms, (value, _) in zip(terms, constants, strict=True):
                    column_terms += product(value, operand)
                lines.append(Row([*self.operands[row].keys, (operand,), *constants], heavy=rank % 5 == 0))
            last = count == len(pages) - 1
            subtotals = [
                sheet.compute(name if last else words("cracovian.subtotal", name=name), column_terms, **each)
                for name, column_terms, each in zip(names, terms, fields, strict=True)
            ]
            closing = words("cracovian.results" if last else "cracovian.carried")
            lines.append(
                tall([closing, *run_on, "", *((label,) for label in subtotals)])._replace(heavy=True)
            )
            products += sum(map(len, terms))
            if checked:
                lines.append(self._control_row(sheet, subtotals, products, run_on))
            sheet.table(headings, [lines], keys=len(self.key_headings))
        self.job.unknowns.update(zip((self.columns[each] for each in block), subtotals, strict=False))

    def _control_row(self, sheet: Sheet, subtotals: list[str], products: int, run_on: list[Entry]) -> Row:
        words, result = self.job.words, sheet.blanks[subtotals[0]]
        terms = total(subtotals[:-1]) + total(subtotals[-1:], -1)
        control = sheet.control(
            words("common.control"), terms, rounding_allowance(products) * result.step, result.decimals
        )
        text = words("cracovian.control", limit=sheet.limit_text(control))
        return Row(
            [words("common.control"), *run_on, (control,), text, *[None] * (len(subtotals) - 1)], heavy=False
        )


def of_differences(
    job: Job,
    rows: Sequence[int],
    matrix: np.ndarray,
    columns: list[int],
    labels: dict[int, str] | None = None,
) -> Cracovian:
    """A cracovian on the differences, or on `labels` by row, leaving out rows that are always zero."""
    sources = labels or job.differences
    used = [(index, row, label) for index, row in enumerate(rows) if (label := sources[row])]
    operands = [
        Operand(job.keys(row), [label], float(job.precision.difference_sizes[row])) for _, row, label in used
    ]
    return Cracovian(
        job,
        job.key_headings,
        "dl′" if labels else "dl",
        operands,
        matrix[[index for index, _, _ in used]],
        columns,
    )


def write_shared(job: Job, cracovian: Cracovian, code: str, key: str, **fields: object) -> None:
    """A round in which each calculator takes some blocks of columns."""
    job.crew.next_round()
    blocks = cracovian.blocks(code, job.crew.size)
    for calculator, own in job.crew.share(blocks, [cracovian.cost(block) for block in blocks]).items():
        sheet = job.sheet(code, key, calculator, "epoch", **fields)
        for block in own:
            cracovian.write(sheet, block)
