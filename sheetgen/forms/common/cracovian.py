"""The table for a cracovian product: a column of operands beside columns of constants, with a sum column."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sheetgen.forms.common.context import Context
from sheetgen.forms.common.crew import at_most, evenly
from sheetgen.forms.common.results import Differences, Unknowns
from sheetgen.worksheet import measures
from sheetgen.worksheet.blank import Blank, Size
from sheetgen.worksheet.book import Sheet
from sheetgen.worksheet.cells import Box, Constant, multiplier, spanning
from sheetgen.worksheet.flow import tall
from sheetgen.worksheet.pages import Row
from sheetgen.worksheet.rounding import rounding_allowance
from sheetgen.worksheet.terms import Label, difference, total

NARROWEST_COLUMN = 8  # characters
FEWEST_COLUMNS_PER_BLOCK = 4  # only to foresee how long the labels will grow


class Operand(NamedTuple):
    keys: Sequence[str | Constant]
    sources: list[str]  # the blanks to copy, or to add up if there are several
    likely_value: float


def _key_characters(key: str | Constant) -> int:
    return len(key if isinstance(key, str) else f"{key.value:.0f}")


class Cracovian:
    """Turns `operands` into the unknowns in `columns`. A block is some indices into `columns`."""

    def __init__(
        self,
        context: Context,
        key_headings: list[str],
        operand_heading: str,
        operands: list[Operand],
        matrix: np.ndarray,
        columns: list[int],
    ) -> None:
        self.context = context
        self.key_headings = key_headings
        self.operand_heading = operand_heading
        self.operands = operands
        self.columns = columns
        all_unknowns = context.equations.unknowns
        self.unknowns = [all_unknowns[column] for column in columns]
        likely = np.array([operand.likely_value for operand in operands])
        self.decimals = context.precision.column_decimals(likely, columns)
        scale = 10.0 ** np.array(self.decimals)
        self.printed = np.round(matrix * scale) / scale + 0.0
        errors = np.linalg.norm((self.printed - matrix) * likely[:, None], axis=0)
        self.constant_errors = dict(zip(columns, map(float, errors), strict=True))
        self.nonzero = [index for index in range(len(columns)) if self.printed[:, index].any()]

    def write(self, sheet: Sheet) -> Unknowns:
        """All of it on one sheet."""
        labels: dict[int, Label] = dict.fromkeys(self.columns)
        for block in self._blocks(sheet.form.code, people=1):
            labels.update(self._write_block(sheet, block))
        return Unknowns(labels, self.constant_errors)

    def write_shared(self, code: str, key: str, datum: str) -> Unknowns:
        """A round in which each calculator takes some blocks of columns."""
        crew = self.context.crew
        crew.next_round()
        labels: dict[int, Label] = dict.fromkeys(self.columns)
        blocks = self._blocks(code, crew.size)
        for calculator, own in crew.share(blocks, [self._cost(block) for block in blocks]).items():
            sheet = self.context.sheet(code, key, calculator, datum=datum)
            for block in own:
                labels.update(self._write_block(sheet, block))
        return Unknowns(labels, self.constant_errors)

    def _blocks(self, code: str, people: int) -> list[Sequence[int]]:
        """The columns in blocks that fit the page, as many for one person as for another."""
        if not self.nonzero:
            return []
        most_blocks = len(self.nonzero) // FEWEST_COLUMNS_PER_BLOCK + people + 1
        last_number = self.context.book.counts[code] + len(self.operands) * most_blocks
        label_characters = len(f"{code}.{last_number}")
        room = self._room_for_constants(label_characters)
        fewest = max(len(self.nonzero) * NARROWEST_COLUMN // max(room, NARROWEST_COLUMN), 1)
        count = math.ceil(fewest / people) * people
        while count < len(self.nonzero) and any(
            self._width(block, label_characters) > room for block in evenly(self.nonzero, count)
        ):
            count += people
        return evenly(self.nonzero, count)

    def _room_for_constants(self, label_characters: int) -> int:
        book = self.context.book
        key_columns = zip(self.key_headings, *(operand.keys for operand in self.operands), strict=True)
        keys = sum(1 + max(map(_key_characters, column)) for column in key_columns)
        brought = 1 + len(book.words("cracovian.brought"))
        writing = max(measures.writing_characters(book.blanks[each.sources[0]]) for each in self.operands)
        return book.paper.characters - max(keys, brought) - (label_characters + writing)

    def _width(self, block: Sequence[int], label_characters: int) -> int:
        def of_column(values: np.ndarray, decimals: int, size: Size, heading: str) -> int:
            figures = len(str(int(np.abs(values).max()))) + decimals + 2  # with a sign and a decimal mark
            writing = measures.writing_characters(Blank.of_size(size))
            return 1 + max(figures, writing, len(heading), label_characters)

        of_unknowns = sum(
            of_column(self.printed[:, each], self.decimals[each], self._size(each), self.unknowns[each].owner)
            for each in block
        )
        sums = self.printed[:, block].sum(axis=1)
        return of_unknowns + of_column(sums, self._sum_decimals(block), self._sum_size(block), "")

    def _cost(self, block: Sequence[int]) -> int:
        entries = self.printed[:, block]
        return int(np.count_nonzero(entries) + np.count_nonzero(entries.any(axis=1)))

    def _size(self, index: int) -> Size:
        return self.context.precision.unknown_size(self.columns[index])

    def _sum_size(self, block: Sequence[int]) -> Size:
        return max(map(self._size, block), key=lambda size: size.digits)._replace(unit="")

    def _sum_decimals(self, block: Sequence[int]) -> int:
        return max(self.decimals[each] for each in block)

    def _constants(self, row: int, block: Sequence[int], with_sum: bool) -> list[Constant]:
        constants = [multiplier(self.printed[row, each], self.decimals[each]) for each in block]
        if with_sum:
            # Of the printed entries, not of the exact ones, or honest work would fail the control.
            constants.append(multiplier(self.printed[row, block].sum(), self._sum_decimals(block)))
        return constants

    def _rows_by_page(self, sheet: Sheet, block: Sequence[int], headings: list[str]) -> list[Sequence[int]]:
        """Turns the page first, unless the whole block fits on this one."""
        rows = [int(row) for row in np.flatnonzero(self.printed[:, block].any(axis=1))]
        frame_mm = (
            measures.heading_mm(headings) + measures.TALL_ROW_MM + measures.BLANK_ROW_MM + measures.GAP_MM
        )
        whole_mm = frame_mm + len(rows) * measures.BLANK_ROW_MM
        sheet.need(whole_mm)
        per_page = int((sheet.page_mm - frame_mm - measures.TALL_ROW_MM) / measures.BLANK_ROW_MM)
        return [rows] if whole_mm <= sheet.room_mm else at_most(rows, per_page)

    def _write_block(self, sheet: Sheet, block: Sequence[int]) -> dict[int, str]:
        """Over as many pages as it needs, carrying subtotals forward. Gives the results by column."""
        words = self.context.words
        unknowns = [self.unknowns[each] for each in block]
        headings = [*self.key_headings, self.operand_heading]
        headings += [f"{each.symbol}\n{each.owner}" for each in unknowns]
        names = [str(each) for each in unknowns]
        sizes = [self._size(each) for each in block]
        with_sum = len(block) > 1
        if with_sum:
            headings.append("S")
            names.append("S")
            sizes.append(self._sum_size(block))
        pages = self._rows_by_page(sheet, block, headings)
        subtotals: list[str] = []
        products = 0
        for count, page in enumerate(pages):
            lines = []
            brought = [sheet.copy_of(label) for label in subtotals]
            if brought:
                sheet.new_page()
                lines.append(self._totals_row(words("cracovian.brought"), brought))
            terms = [total(brought[index : index + 1]) for index in range(len(names))]
            for rank, row in enumerate(page):
                keys, sources, _ = self.operands[row]
                model = sheet.blanks[sources[0]]
                operand = sheet.compute(model.name, total(sources), model.size)
                constants = self._constants(row, block, with_sum)
                for column_terms, entry in zip(terms, constants, strict=True):
                    column_terms += difference(entry.value, operand)
                heavy = rank % measures.HEAVY_RULE_EVERY_ROWS == 0
                lines.append(Row([*keys, Box(operand), *constants], heavy=heavy))
            is_last = count == len(pages) - 1
            subtotals = [
                sheet.compute(name if is_last else words("cracovian.subtotal", name=name), column_terms, size)
                for name, column_terms, size in zip(names, terms, sizes, strict=True)
            ]
            closing = words("cracovian.results" if is_last else "cracovian.carried")
            lines.append(self._totals_row(closing, subtotals)._replace(heavy=True))
            products += sum(map(len, terms))
            if with_sum:
                lines.append(self._control_row(sheet, subtotals, products))
            sheet.table(headings, [lines], keys=len(self.key_headings))
        return dict(zip((self.columns[each] for each in block), subtotals, strict=False))

    def _totals_row(self, text: str, labels: list[str]) -> Row:
        return tall([*spanning(text, len(self.key_headings)), "", *map(Box, labels)])

    def _control_row(self, sheet: Sheet, subtotals: list[str], products: int) -> Row:
        """The printed constants add up exactly, so only the rounding of the products is left."""
        words = self.context.words
        result = sheet.blanks[subtotals[0]]
        terms = total(subtotals[:-1]) + total(subtotals[-1:], -1)
        name = words("common.control")
        control = sheet.control(name, terms, rounding_allowance(products) * result.step, result.decimals)
        text = words("cracovian.control", limit=sheet.limit_text(control))
        cells = [*spanning(name, len(self.key_headings)), Box(control), *spanning(text, len(subtotals))]
        return Row(cells, heavy=False)


def of_differences(
    context: Context,
    differences: Differences,
    rows: Sequence[int],
    matrix: np.ndarray,
    columns: list[int],
    heading: str = "dl",
) -> Cracovian:
    """A cracovian on these rows' differences, leaving out those that are always zero."""
    operands = {
        index: Operand(context.keys(row), [label], float(context.precision.difference_sizes[row]))
        for index, row in enumerate(rows)
        if (label := differences[row])
    }
    used = list(operands)
    return Cracovian(context, context.key_headings, heading, list(operands.values()), matrix[used], columns)
