"""How to print and work the pack, with a picture of the flow of work and the list of its sheets."""

from collections.abc import Sequence

from sheetgen.forms.common.context import Context
from sheetgen.forms.guide.flow_chart import flow_chart
from sheetgen.forms.guide.worked_example import write_worked_example
from sheetgen.worksheet.cells import Cell, Text
from sheetgen.worksheet.flow import Block
from sheetgen.worksheet.pages import Form
from sheetgen.worksheet.prose import plain


def write_instructions(context: Context, forms: Sequence[Form], datum_topic: str) -> None:
    """`datum_topic` is the catalogue's entry on how this pack settles its datum."""
    words = context.words
    sheet = context.sheet("guide", "guide", printing="once")
    sheet.form.starts_page = True
    largest = words.typeset(f"{context.network.largest_shift_mm:g}")
    topics = ["printing", "working", "controls", datum_topic, "gaps", "checking"]
    if any(form.code == "Y" for form in forms):
        topics.insert(-1, "spare")
    routine = {form.code: form for form in forms if form.printing == "epoch"}
    chart = flow_chart(list(routine.values()), sheet.paper)
    sheet.caption(words("guide.flow_title"))
    sheet.drawing(lambda room_mm: chart, chart.height_mm)
    for topic in topics:
        sheet.caption(words(f"guide.{topic}_title"))
        sheet.prose(words(f"guide.{topic}", largest=largest))
        if topic == "controls":
            write_worked_example(sheet)
    sheet.caption(words("guide.sheets"))
    by_code: dict[str, list[Form]] = {}
    for form in forms:
        by_code.setdefault("AA…" if form.is_reference else form.code, []).append(form)
    rows: list[list[Cell]] = []
    for code, own in by_code.items():
        title = words("guide.references", count=len(own)) if own[0].is_reference else plain(own[0].title)
        files = ", ".join(dict.fromkeys(f"{form.booklet}.pdf" for form in own))
        rows.append([code, Text(title), words(f"printing.{own[0].printing}"), Text(files)])
    sheet.table([words("page.sheet"), "", words("guide.print"), words("guide.file")], [Block(rows)])
