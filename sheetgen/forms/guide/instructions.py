"""How to print and work the pack, and the list of its sheets."""

from collections.abc import Sequence

from sheetgen.forms.common.context import Context
from sheetgen.worksheet.cells import Cell, constant
from sheetgen.worksheet.flow import in_fives
from sheetgen.worksheet.measures import shortened
from sheetgen.worksheet.pages import Form

BESIDE_TITLE_CHARACTERS = 36


def write_instructions(context: Context, forms: Sequence[Form], with_helmert: bool) -> None:
    words = context.words
    sheet = context.book.sheet("guide", words("guide.title"), printing="once")
    datum = "helmert" if with_helmert else "pairs" if any(form.is_reference for form in forms) else "marks"
    largest = words.typeset(f"{context.network.largest_shift_mm:g}")
    for topic in ("printing", "working", "controls", datum, "gaps", "checking"):
        sheet.caption(words(f"guide.{topic}_title"))
        sheet.prose(words(f"guide.{topic}", largest=largest))
    sheet.caption(words("guide.sheets"))
    by_code: dict[str, list[Form]] = {}
    for form in forms:
        by_code.setdefault("AA…" if form.is_reference else form.code, []).append(form)
    lines: list[list[Cell]] = []
    for code, own in by_code.items():
        title = words("guide.references", count=len(own)) if own[0].is_reference else own[0].title
        title = shortened(title, sheet.paper.characters - BESIDE_TITLE_CHARACTERS)
        pages = constant(sum(len(form.pages) for form in own), 0)
        lines.append([code, title, words(f"printing.{own[0].printing}"), pages])
    sheet.table([words("page.sheet"), "", words("guide.print"), words("guide.pages")], in_fives(lines))
