"""What a page says of itself, on paper and in a workbook."""

from collections.abc import Mapping
from typing import NamedTuple

from sheetgen.language import Words
from sheetgen.worksheet.blank import Blank
from sheetgen.worksheet.pages import Form


class Stationery(NamedTuple):
    """What every page of a document shares."""

    name: str
    pack_hash: str
    lang: str
    paper: str
    shared: bool = False  # among several calculators
    worked: str = ""  # the epoch of a worked example
    written: Mapping[str, str] = {}  # its numbers, by label
    is_key: bool = False  # filled in by the program
    blanks: Mapping[str, Blank] = {}  # by label; they give each box its look


def page_number(words: Words, form: Form, page: int, pages: int) -> str:
    key = "page.number" if form.has_boxes else "page.plain_number"
    return words(key, sheet=form.id, page=page, pages=pages)


def page_facts(words: Words, stationery: Stationery, form: Form) -> list[str]:
    facts = [words("page.pack", hash=stationery.pack_hash)] if stationery.pack_hash else []
    if stationery.shared and form.printing == "epoch":
        person = (
            words("page.calculator_number", number=form.calculator)
            if form.calculator
            else words("page.leader")
        )
        facts += [person, words("page.round", round=form.round)]
    if form.printing:
        facts.append(words("page.worked") if stationery.worked else words(f"printing.{form.printing}"))
    if stationery.is_key:
        facts.append(words("key.mark"))
    return facts


def place_in_booklet(words: Words, form: Form, index: int) -> str:
    """Whose page the form's page of this index is, and which of how many."""
    number = form.pages[index].number
    if not number:
        return page_number(words, form, index + 1, len(form.pages))
    if form.calculator:
        booklet = words("page.calculator_number", number=form.calculator)
    else:
        booklet = words.entries.get(f"booklet.{form.booklet}", "")
    key = "page.of_booklet" if booklet else "page.plain_number"
    return words(key, booklet=booklet, page=number, pages=form.booklet_pages)
