"""The foot of each page: units, signs, decimals, and which sheets its numbers come from and go to."""

from collections.abc import Iterable
from typing import NamedTuple

from sheetgen.language import Words
from sheetgen.network.model import Network
from sheetgen.sketches.axes import conventions
from sheetgen.worksheet.blank import Blank
from sheetgen.worksheet.book import Book
from sheetgen.worksheet.prose import wrapped
from sheetgen.worksheet.terms import operands

MOST_SHEETS_NAMED = 6


class _SheetName(NamedTuple):
    full: str
    short: str  # without the calculator's number


def _is_computed(blank: Blank) -> bool:
    """A copy keeps the decimals of its original."""
    return blank.op != "input" and blank.role != "control" and (blank.role == "result" or not blank.is_copy)


def _decimals(blanks: Iterable[Blank], words: Words) -> str:
    """Blanks are listed under the first word of their names."""
    found: dict[str, dict[tuple[str, int], None]] = {}
    for blank in blanks:
        if blank.decimals and _is_computed(blank):
            found.setdefault(blank.name.split()[0].rstrip(","), {})[blank.unit, blank.decimals] = None
    symbols: dict[int, dict[str, None]] = {}
    for symbol, sizes in found.items():
        alike = len({decimals for _, decimals in sizes}) == 1
        for unit, decimals in sizes:
            symbols.setdefault(decimals, {})[symbol if alike else f"{symbol} ({unit})"] = None
    counts = [f"{', '.join(names)} – {count}" for count, names in sorted(symbols.items())]
    return words("page.decimals", counts="; ".join(counts)) if counts else ""


def _listed(sheets: set[_SheetName]) -> str:
    return ", ".join(
        sorted({each.full if len(sheets) <= MOST_SHEETS_NAMED else each.short for each in sheets})
    )


def write_footers(book: Book, network: Network) -> None:
    words = book.words
    any_reference = _SheetName(words("page.pair_sheets"), words("page.pair_sheets"))
    home = {
        label: any_reference if form.is_reference else _SheetName(form.id, form.code)
        for form in book.forms
        for label in form.labels()
    }
    sources: dict[str, set[_SheetName]] = {}
    users: dict[str, set[_SheetName]] = {}
    for blank in book.blanks.values():
        for label in operands(blank.terms):
            if home[label] != home[blank.label]:
                users.setdefault(label, set()).add(home[blank.label])
                sources.setdefault(blank.label, set()).add(home[label])
    signs = f"{conventions(network, words)} {words('page.symbols')}"
    for page in (page for form in book.forms for page in form.pages):
        labels = list(page.labels())
        texts = [_decimals((book.blanks[label] for label in labels), words)]
        for key, links in (("page.comes_from", sources), ("page.goes_to", users)):
            if sheets := {sheet for label in labels for sheet in links.get(label, ())}:
                texts.append(words(key, sheets=_listed(sheets)))
        page.footer = wrapped(" ".join([*texts, signs]).strip(), book.paper)
