"""The foot of each page: units, signs, decimals, and which sheets its numbers come from and go to."""

from collections.abc import Iterable

from sheetgen.forms import layout
from sheetgen.forms.axes import axes_phrase
from sheetgen.forms.book import Book
from sheetgen.forms.prose import wrapped
from sheetgen.forms.rules import Blank, is_copy, operands
from sheetgen.forms.work import is_reference_sheet
from sheetgen.language import Words
from sheetgen.network.kinds import KINDS, TRIGONOMETRIC
from sheetgen.network.model import Network

MOST_SHEETS_NAMED = 6


def conventions(network: Network, words: Words) -> str:
    kinds = [kind for kind in KINDS if kind in network.kinds]
    units = [network.units(kind) for kind in kinds] + [network.angle_units] * bool(
        network.kinds & TRIGONOMETRIC
    )
    marks = [f"{network.mark(kind).strip()} {words(f'kind.{kind}')}" for kind in kinds if network.mark(kind)]
    read = dict.fromkeys(words("page.dms") if each.large == "dms" else each.large for each in units)
    differenced = dict.fromkeys(each.small for each in units)
    return words(
        "page.conventions",
        read=", ".join(read),
        differenced=", ".join(differenced),
        axes=axes_phrase(network, words),
    ) + f" {', '.join(marks)}." * bool(marks)


def _decimals(blanks: Iterable[Blank], words: Words) -> str:
    """For what is computed on the page. A copy keeps the decimals of its original."""
    found: dict[str, dict[tuple[str, int], None]] = {}
    for blank in blanks:
        computed = (
            blank.op != "input" and blank.role != "control" and (blank.role == "result" or not is_copy(blank))
        )
        if computed and blank.decimals:
            found.setdefault(blank.name.split()[0].rstrip(","), {})[blank.unit, blank.decimals] = None
    symbols: dict[int, dict[str, None]] = {}
    for symbol, sizes in found.items():
        alike = len({decimals for _, decimals in sizes}) == 1
        for unit, decimals in sizes:
            symbols.setdefault(decimals, {})[symbol if alike else f"{symbol} ({unit})"] = None
    counts = [f"{', '.join(names)} – {count}" for count, names in sorted(symbols.items())]
    return words("page.decimals", counts="; ".join(counts)) if counts else ""


def _named(sheets: set[str]) -> str:
    return ", ".join(
        sorted(sheets if len(sheets) <= MOST_SHEETS_NAMED else {each.partition("-")[0] for each in sheets})
    )


def write_footers(book: Book, network: Network) -> None:
    words, home = book.words, {}
    for form in book.forms:
        name = words("page.pair_sheets") if is_reference_sheet(form) else form["id"]
        home.update(
            dict.fromkeys((label for page in form["pages"] for label in layout.labels_on(page)), name)
        )
    sources: dict[str, set[str]] = {}
    users: dict[str, set[str]] = {}
    for blank in book.blanks.values():
        for label in operands(blank.terms):
            if home[label] != home[blank.label]:
                users.setdefault(label, set()).add(home[blank.label])
                sources.setdefault(blank.label, set()).add(home[label])
    signs = f"{conventions(network, words)} {words('page.symbols')}"
    for page in (page for form in book.forms for page in form["pages"]):
        labels = list(layout.labels_on(page))
        texts = [_decimals((book.blanks[label] for label in labels), words)]
        for key, links in (("page.comes_from", sources), ("page.goes_to", users)):
            if sheets := {sheet for label in labels for sheet in links.get(label, ())}:
                texts.append(words(key, sheets=_named(sheets)))
        page["footer"] = wrapped(" ".join([*texts, signs]).strip(), book.paper)
