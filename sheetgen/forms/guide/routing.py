"""For a crew: who works which sheet in each round, and whose sheets they need for it."""

from collections.abc import Sequence

from sheetgen.forms.common.context import Context
from sheetgen.worksheet.blank import label_ranges
from sheetgen.worksheet.cells import Cell, Text, constant
from sheetgen.worksheet.flow import Block
from sheetgen.worksheet.pages import Form
from sheetgen.worksheet.terms import operands
from sheetgen.worksheet.work import effort


def write_routing(context: Context, forms: Sequence[Form]) -> None:
    words = context.words
    sheet = context.sheet("routing", "routing", printing="once")
    sheet.prose(words("routing.note"))
    rounds: dict[int, list[list[Cell]]] = {}
    for form in sorted((each for each in forms if each.printing == "epoch"), key=lambda each: each.round):
        who = (
            words("page.calculator_number", number=form.calculator)
            if form.calculator
            else words("page.leader")
        )
        products = constant(effort(form, sheet.blanks).multiplications, 0)
        pages = "–".join(dict.fromkeys(str(page.number) for page in (form.pages[0], form.pages[-1])))
        needs = Text(", ".join(_sources(context, form)))
        rounds.setdefault(form.round, []).append(
            [
                constant(form.round, 0),
                who,
                form.code,
                Text(label_ranges(form.labels())),
                pages,
                products,
                needs,
            ]
        )
    keys = (
        "routing.round",
        "routing.who",
        "page.sheet",
        "routing.boxes",
        "guide.pages",
        "routing.products",
        "routing.needs",
    )
    sheet.table([words(key) for key in keys], [Block(rows) for rows in rounds.values()])


def _sources(context: Context, form: Form) -> list[str]:
    """The epoch's other sheets that this one reads."""
    book = context.book
    used = {book.home[each] for label in form.labels() for each in operands(book.blanks[label].terms)}
    earlier = (each.form for each in book.sheets if each in used and each.form.printing == "epoch")
    return list(dict.fromkeys(each.code for each in earlier if each is not form))
