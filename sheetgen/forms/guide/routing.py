"""For a crew: who works which sheet in each round, and which numbers they pass to each other."""

import textwrap
from collections.abc import Mapping, Sequence

from sheetgen.language import Words
from sheetgen.worksheet.book import Book, Sheet
from sheetgen.worksheet.cells import Cell, constant
from sheetgen.worksheet.measures import shortened
from sheetgen.worksheet.pages import Form
from sheetgen.worksheet.terms import operands
from sheetgen.worksheet.work import effort

BESIDE_TITLE_CHARACTERS = 55
BESIDE_LABELS_CHARACTERS = 52


def write_routing(book: Book, forms: Sequence[Form]) -> None:
    sheet = book.sheet("routing", book.words("routing.title"), book.words("routing.note"), printing="once")
    references = [form for form in forms if form.is_reference]
    routine = [form for form in forms if form.printing == "epoch"] + references[:1]
    _write_rounds(sheet, routine)
    _write_passing(sheet, routine)


def _who(words: Words, form: Form) -> str:
    if form.is_reference:
        return words("routing.anyone")
    return (
        words("page.calculator_number", number=form.calculator) if form.calculator else words("page.leader")
    )


def _write_rounds(sheet: Sheet, forms: list[Form]) -> None:
    words = sheet.words
    room = sheet.paper.characters - BESIDE_TITLE_CHARACTERS
    rounds: dict[int, list[list[Cell]]] = {}
    for form in sorted(forms, key=lambda each: (each.round, each.calculator)):
        title = words("routing.pairs") if form.is_reference else shortened(form.title, room)
        pages = constant(len(form.pages), 0)
        products = constant(effort(form, sheet.blanks).multiplications, 0)
        line: list[Cell] = [constant(form.round, 0), _who(words, form), form.id, title, pages, products]
        rounds.setdefault(form.round, []).append(line)
    headings = [words("routing.round"), words("routing.who"), words("page.sheet"), ""]
    sheet.table([*headings, words("guide.pages"), words("routing.products")], list(rounds.values()))


def _write_passing(sheet: Sheet, forms: list[Form]) -> None:
    words = sheet.words
    needed_by: dict[str, set[int]] = {}
    for form in forms:
        for label in operands(term for own in form.labels() for term in sheet.blanks[own].terms):
            needed_by.setdefault(label, set()).add(form.calculator)
    working_order = {label: rank for rank, label in enumerate(sheet.blanks)}
    blocks = []
    for form in forms:
        if not form.is_reference:
            sent = [label for label in form.labels() if needed_by.get(label, set()) - {form.calculator}]
            blocks.append(_passing_block(sheet, form, sorted(sent, key=working_order.__getitem__), needed_by))
    sheet.caption(words("routing.passing"))
    sheet.table([words("routing.from"), words("routing.to"), words("routing.blanks")], blocks)


def _passing_block(
    sheet: Sheet, form: Form, sent: list[str], needed_by: Mapping[str, set[int]]
) -> list[list[Cell]]:
    receivers: dict[str, list[str]] = {}  # those who need the same blanks share a line
    for person in sorted({person for label in sent for person in needed_by[label]} - {form.calculator}):
        labels = _runs([label for label in sent if person in needed_by[label]], sent)
        receivers.setdefault(labels, []).append(str(person) if person else sheet.words("page.leader"))
    lines: list[list[Cell]] = []
    for labels, people in receivers.items():
        first, *rest = textwrap.wrap(labels, sheet.paper.characters - BESIDE_LABELS_CHARACTERS)
        lines.append([form.id, ",".join(people), first])
        lines += [["", "", text] for text in rest]
    return lines


def _runs(wanted: list[str], sent: list[str]) -> str:
    """`wanted` as ranges over `sent`, the labels of the same sheet that anybody needs."""
    rank = {label: count for count, label in enumerate(sent)}
    runs: list[list[str]] = []
    for label in wanted:
        if runs and rank[label] == rank[runs[-1][-1]] + 1:
            runs[-1].append(label)
        else:
            runs.append([label])
    return ", ".join(f"{run[0]}…{run[-1]}" if len(run) > 2 else ", ".join(run) for run in runs)
