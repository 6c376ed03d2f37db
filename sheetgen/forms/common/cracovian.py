"""The table for a cracovian product: a column of operands beside columns of constants, with a sum column."""

from collections.abc import Mapping, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from sheetgen.forms.common.context import Context
from sheetgen.forms.common.copying import sheets_of
from sheetgen.forms.common.crew import at_most, evenly
from sheetgen.forms.common.residuals import unit_heading
from sheetgen.forms.common.results import Unknowns
from sheetgen.worksheet.blank import Size
from sheetgen.worksheet.book import Sheet
from sheetgen.worksheet.cells import Box, Cell, Constant, Text, multiplier, spanning
from sheetgen.worksheet.controls import alternating, first_way
from sheetgen.worksheet.flow import Block, Line
from sheetgen.worksheet.rounding import rounding_allowance
from sheetgen.worksheet.terms import Label, Term, difference, total

# The sums brought forward, the results, a worked line and a longer step take the room of so many rows.
ROWS_BESIDE_OPERANDS = 5
ROWS_BESIDE_ONE_PAGE = 2  # with no worked line, and nothing brought forward


class Operand(NamedTuple):
    keys: Sequence[Cell]
    sources: Sequence[str]  # the blank to copy, or its parts to add up
    likely_size: float


class Column(NamedTuple):
    name: str  # of its result
    heading: str
    size: Size
    decimals: int  # of its constants


def check_constant(constants: Sequence[Constant]) -> Constant:
    """With it, the row's entries cancel when added with alternating signs.

    It is made from the printed entries, or honest work would fail the control.
    """
    value = sum(each.value * (-1) ** rank for rank, each in enumerate(reversed(constants)))
    return multiplier(value, max(each.decimals for each in constants))


def check_terms(results: Sequence[Label], check: str) -> list[Term]:
    """They cancel, if `check` was worked from the column of `check_constant`."""
    return first_way(alternating([[*results, check]]))


class Cracovian:
    """`matrix` has a row for each operand and a column for each of `columns`."""

    def __init__(
        self,
        context: Context,
        key_headings: Sequence[str],
        symbol: str,
        operands: Sequence[Operand],
        matrix: np.ndarray,
        columns: Sequence[Column],
    ) -> None:
        self.context = context
        self.symbol = symbol
        self.operands = operands
        self.columns = columns
        self.has_parts = any(len(each.sources) > 1 for each in operands)
        self.key_headings = [*key_headings, ""] if self.has_parts else list(key_headings)
        scale = 10.0 ** np.array([each.decimals for each in columns])
        self.printed = np.round(matrix * scale) / scale + 0.0
        sizes = np.array([each.likely_size for each in operands])
        self.constant_errors = np.linalg.norm((self.printed - matrix) * sizes[:, None], axis=0)

    def _constants(self, row: int, block: Sequence[int]) -> list[Constant]:
        constants = [multiplier(self.printed[row, each], self.columns[each].decimals) for each in block]
        return [*constants, check_constant(constants)] if len(block) > 1 else constants

    def _columns(self, block: Sequence[int]) -> list[Column]:
        columns = [self.columns[each] for each in block]
        if len(block) == 1:
            return columns
        size = Size(
            "", max(each.size.decimals for each in columns), max(each.size.digits for each in columns)
        )
        words = self.context.words
        return [*columns, Column(words("cracovian.check_name"), words("cracovian.check"), size, 0)]

    def _fits(self, block: Sequence[int]) -> bool:
        blanks = self.context.book.blanks
        columns = self._columns(block)
        rows: list[Sequence[Cell | Size]] = [
            [*self._keys(each), blanks[each.sources[0]].size, *self._constants(row, block)]
            for row, each in enumerate(self.operands)
        ]
        rows.append([*spanning("", len(self.key_headings) + 1), *(each.size for each in columns)])
        return self.context.fits([*self.key_headings, self.symbol, *(each.heading for each in columns)], rows)

    def _keys(self, operand: Operand) -> list[Cell]:
        return [*operand.keys, Text(" + ".join(operand.sources))] if self.has_parts else list(operand.keys)

    def blocks(self, people: int = 1) -> list[Sequence[int]]:
        """The columns in blocks that fit the page, as many for one person as for another."""
        live = [int(each) for each in np.flatnonzero(self.printed.any(axis=0))]
        widest = 1
        while widest < len(live) and self._fits(live[: widest + 1]):
            widest += 1
        count = people * len(at_most(at_most(live, widest), people))
        while count < len(live) and not all(map(self._fits, evenly(live, count))):
            count += people
        blocks = evenly(live, count)
        return self._levelled(blocks) if people > 1 else blocks

    def _levelled(self, blocks: list[Sequence[int]]) -> list[Sequence[int]]:
        """Columns differ in their zeros, so cut them anew for as long as the heaviest block gets lighter."""
        widest = max(map(len, blocks), default=0) + 1
        best = lighter = blocks
        while 0 < len(lighter) <= len(blocks):
            if len(lighter) == len(blocks) and all(map(self._fits, lighter)):
                best = lighter
            heaviest = max(map(self.cost, lighter))
            lighter = []
            for column in chain(*blocks):
                if lighter and len(lighter[-1]) < widest and self.cost([*lighter[-1], column]) < heaviest:
                    lighter[-1] = [*lighter[-1], column]
                else:
                    lighter.append([column])
            if max(map(self.cost, lighter)) >= heaviest:
                break
        return best

    def cost(self, block: Sequence[int]) -> int:
        entries = self.printed[:, block]
        return int(np.count_nonzero(entries) + np.count_nonzero(entries.any(axis=1)))

    def write(self, sheet: Sheet, blocks: Sequence[Sequence[int]]) -> dict[int, str]:
        """A step for each block, with its subtotals carried from page to page. Gives the results."""
        results: dict[int, str] = {}
        for block in blocks:
            rows = [int(row) for row in np.flatnonzero(self.printed[:, block].any(axis=1))]
            pages = at_most(rows, self.context.rows_per_block - ROWS_BESIDE_OPERANDS)
            if block is not blocks[0] and len(rows) <= self.context.rows_per_block - ROWS_BESIDE_ONE_PAGE:
                pages = [rows]
            sums: list[str] = []
            tables = []
            for count, page in enumerate(pages, 1):
                table, sums = self._write_rows(sheet, block, page, sums, is_last=count == len(pages))
                tables.append((table, sums))
            sources = [label for row in rows for label in self.operands[row].sources]
            key = "cracovian.step_of_parts" if self.has_parts else "cracovian.step"
            sheet.step(sheet.words(key, symbol=self.symbol, sheets=sheets_of(sheet, sources)))
            if block is blocks[0]:
                sheet.example_of(tables[0][1][:1])
            headings = [*self.key_headings, unit_heading(sheet, self.symbol, sources)]
            headings += [each.heading for each in self._columns(block)]
            sheet.table(headings, [table for table, _ in tables], keys=len(self.key_headings) + 1)
            results.update(zip(block, sums, strict=False))
        return results

    def _write_rows(
        self, sheet: Sheet, block: Sequence[int], rows: Sequence[int], earlier: list[str], is_last: bool
    ) -> tuple[Block, list[str]]:
        words = sheet.words
        columns = self._columns(block)
        lead = len(self.key_headings) + 1
        brought = [sheet.copy_of(label) for label in earlier]
        cells: list[list[Cell]] = []
        if brought:
            cells.append([*spanning(Text(words("cracovian.brought")), lead), *map(Box, brought)])
        terms = [total(brought[rank : rank + 1]) for rank in range(len(columns))]
        copies = []
        for row in rows:
            operand = self.operands[row]
            model = sheet.blanks[operand.sources[0]]
            copies.append(sheet.compute(model.name, total(operand.sources), model.size, about=model.about))
            constants = self._constants(row, block)
            for own, each in zip(terms, constants, strict=True):
                own += difference(each.value, copies[-1])
            cells.append([*self._keys(operand), Box(copies[-1]), *constants])
        sums = [
            sheet.compute(
                each.name if is_last else words("cracovian.subtotal", name=each.name), own, each.size
            )
            for each, own in zip(columns, terms, strict=True)
        ]
        boxes = [Box(label, heavy=is_last and rank < len(block)) for rank, label in enumerate(sums)]
        caption = words("cracovian.results" if is_last else "cracovian.carried")
        cells.append([*spanning(Text(caption), lead), *boxes])
        controls = sheet.check([[label] for label in copies]) + self._control(sheet, sums, earlier, brought)
        return Block(cells, controls), sums

    def _control(self, sheet: Sheet, sums: list[str], earlier: list[str], brought: list[str]) -> list[Line]:
        if len(sums) == 1:
            return sheet.check([brought]) + sheet.check([sums])
        *results, check = sums
        # What the page before was out by is taken off, so that rounding does not pile up.
        terms = check_terms(results, check)
        if earlier:
            terms += [term.scaled(-1) for term in check_terms(earlier[:-1], earlier[-1])]
        products = sum(len(sheet.blanks[label].terms) for label in sums)
        coarsest = min((sheet.blanks[label] for label in sums), key=lambda blank: blank.decimals)
        limit = rounding_allowance(products) * coarsest.step
        return [sheet.control(terms, limit, coarsest.decimals, sheet.span([*brought[:1], *sums]))]


def unknown_columns(context: Context, operands: Sequence[Operand], columns: list[int]) -> list[Column]:
    precision = context.precision
    decimals = precision.column_decimals(np.array([each.likely_size for each in operands]), columns)
    unknowns = [context.equations.unknowns[column] for column in columns]
    sizes = [precision.unknown_size(column) for column in columns]
    return [
        Column(str(each), f"{each}\n{size.unit}", size, places)
        for each, size, places in zip(unknowns, sizes, decimals, strict=True)
    ]


def on_differences(
    context: Context, sources: Mapping[int, Label], symbol: str, matrix: np.ndarray, columns: list[int]
) -> Cracovian:
    """From blanks given by row to the unknowns in `columns`, leaving out rows that are always zero."""
    sizes = context.precision.difference_sizes
    operands = [
        Operand(context.keys(row), [label], float(sizes[row])) for row, label in sources.items() if label
    ]
    used = [rank for rank, label in enumerate(sources.values()) if label]
    results = unknown_columns(context, operands, columns)
    return Cracovian(context, context.key_headings, symbol, operands, matrix[used], results)


def as_unknowns(cracovian: Cracovian, results: Mapping[int, str], columns: list[int]) -> Unknowns:
    labels = {column: results.get(rank) for rank, column in enumerate(columns)}
    return Unknowns(labels, dict(zip(columns, map(float, cracovian.constant_errors), strict=True)))


def write_shared(cracovian: Cracovian, code: str, key: str, **fields: object) -> dict[int, str]:
    """A round in which each calculator takes some blocks of columns."""
    context = cracovian.context
    context.crew.next_round()
    blocks = cracovian.blocks(context.crew.size)
    results: dict[int, str] = {}
    for calculator, own in context.crew.share(blocks, [cracovian.cost(each) for each in blocks]).items():
        results |= cracovian.write(context.sheet(code, key, calculator, "epoch", **fields), own)
    return results
