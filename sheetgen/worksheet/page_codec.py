"""Forms and their pages as pack.json holds them.

A cell is a text, {"text": running text}, [value, decimals], [label], [label, true] for a heavy box, or null
where the cell before runs on. Release 1.0.0 stored fixed-width pages, which are converted as they are read.
"""

from dataclasses import replace

from sheetgen.json_type import Json
from sheetgen.worksheet.cells import RUN_ON, Box, Cell, Constant, Text
from sheetgen.worksheet.pages import (
    Drawing,
    Form,
    Lettering,
    Page,
    Part,
    Prose,
    Row,
    Stroke,
    Table,
    UprightLettering,
)
from sheetgen.worksheet.prose import MM_PER_POINT, plain

_DECIMALS_OF_SYMBOL = -1
_FIXED_WIDTH_FIELDS = ("id", "code", "title", "printing", "round", "calculator")
_FORM_FIELDS = (
    *_FIXED_WIDTH_FIELDS,
    "is_reference",
    "subtitle",
    "topic",
    "booklet",
    "footer",
    "starts_page",
    "booklet_pages",
)
_TABLE_FIELDS = ("headings", "widths", "heading_mm", "size_pt", "runs", "line_box_mm", "opening")
_PROSE_FIELDS = ("lines", "bold", "style", "tag")
_CHARACTER_MM = 8 * MM_PER_POINT * 1233 / 2048  # DejaVu Sans Mono at 8 pt, the unit of fixed-width pages
_FIXED_LINE_MM = 3.5


def _cell_to_json(cell: Cell) -> Json:
    if isinstance(cell, Constant):
        return [cell.value, _DECIMALS_OF_SYMBOL if cell.as_symbol else cell.decimals]
    if isinstance(cell, Box):
        return [cell.label, True] if cell.heavy else [cell.label]
    if isinstance(cell, Text):
        return {"text": cell.text}
    return cell if isinstance(cell, str) else None


def _cell_from_json(stored: Json, bare_signs: bool = False) -> Cell:
    match stored:
        case None:
            return RUN_ON
        case [label]:
            return Box(label)
        case [str(label), heavy]:
            return Box(label, heavy)
        case [value, decimals]:
            as_symbol = decimals == _DECIMALS_OF_SYMBOL
            return Constant(value, max(decimals, 0), as_symbol, as_symbol and bare_signs)
        case {"text": text}:
            return Text(text)
    return str(stored)


def _part_to_json(part: Part) -> Json:
    if isinstance(part, Table):
        rows = [
            [[_cell_to_json(cell) for cell in row.cells], row.height_mm, row.heavy, row.is_line]
            for row in part.rows
        ]
        return {"type": "table", **{name: getattr(part, name) for name in _TABLE_FIELDS}, "rows": rows}
    if isinstance(part, Prose):
        return {"type": "prose", **{name: getattr(part, name) for name in _PROSE_FIELDS}}
    return {
        "type": "drawing",
        "height_mm": part.height_mm,
        "paths": part.strokes,
        "labels": part.labels,
        "upright": part.upright,
        "image": part.image,
    }


def _drawing_from_json(stored: Json) -> Drawing:
    return Drawing(
        stored["height_mm"],
        [Stroke(*each) for each in stored["paths"]],
        [Lettering(*each) for each in stored["labels"]],
        [UprightLettering(*each) for each in stored["upright"]],
        stored["image"],
    )


def _part_from_json(stored: Json) -> Part:
    if stored["type"] == "table":
        rows = [Row([_cell_from_json(cell) for cell in cells], *rest) for cells, *rest in stored["rows"]]
        return Table(rows=rows, **{name: stored[name] for name in _TABLE_FIELDS})
    if stored["type"] == "prose":
        return Prose(**{name: stored[name] for name in _PROSE_FIELDS})
    return _drawing_from_json(stored)


def form_to_json(form: Form) -> Json:
    pages = [
        {"number": page.number, "parts": [_part_to_json(part) for part in page.parts], "footer": page.footer}
        for page in form.pages
    ]
    fields = {name: getattr(form, name) for name in _FORM_FIELDS}
    return fields | {"order_of_work": form.order_of_work, "pages": pages}


def is_fixed_width(stored: Json) -> bool:
    """Whether a stored form is laid out as release 1.0.0 did it."""
    return "booklet" not in stored


def _fixed_width_part(stored: Json) -> Part:
    """It keeps its size, so that every label stays on its page."""
    if stored["type"] == "prose":
        return Prose([plain(line) for line in stored["lines"]], stored["bold"], "small")
    if stored["type"] == "drawing":
        drawing = _drawing_from_json(stored)
        return replace(
            drawing,
            labels=[each._replace(room_mm=len(each.text) * _CHARACTER_MM) for each in drawing.labels],
            upright=[each._replace(room_mm=len(each.text) * _CHARACTER_MM) for each in drawing.upright],
        )
    rows = [
        Row([_cell_from_json(cell, bare_signs=True) for cell in cells], height_mm, heavy)
        for cells, height_mm, heavy in stored["rows"]
    ]
    depth = max(heading.count("\n") + 1 if heading else 0 for heading in stored["headings"])
    widths = [characters * _CHARACTER_MM for characters in stored["widths"]]
    return Table(stored["headings"], widths, rows, heading_mm=depth * _FIXED_LINE_MM + 0.5 if depth else 0.0)


def _fixed_width_form(stored: Json, is_shared: bool) -> Form:
    pages = [
        Page([_fixed_width_part(part) for part in page["parts"]], [plain(line) for line in page["footer"]])
        for page in stored["pages"]
    ]
    form = Form(**{name: stored[name] for name in _FIXED_WIDTH_FIELDS}, note=stored["note"], pages=pages)
    # A reference's sheet is marked only by its code of two letters.
    form.is_reference = len(form.code) == 2
    if form.printing == "once":
        form.booklet = "guide"
    elif form.printing == "demand":
        form.booklet = "pairs" if form.is_reference else "spare"
    elif form.calculator:
        form.booklet = f"calculator-{form.calculator}"
    else:
        form.booklet = "leader" if is_shared else "sheets"
    return form


def form_from_json(stored: Json, is_shared: bool = False) -> Form:
    if is_fixed_width(stored):
        return _fixed_width_form(stored, is_shared)
    pages = [
        Page([_part_from_json(part) for part in page["parts"]], page["footer"], page["number"])
        for page in stored["pages"]
    ]
    order = [(code, topic) for code, topic in stored["order_of_work"]]
    return Form(**{name: stored[name] for name in _FORM_FIELDS}, pages=pages, order_of_work=order)


def forms_from_json(stored: Json) -> list[Form]:
    is_shared = any(form["calculator"] for form in stored)
    return [form_from_json(form, is_shared) for form in stored]
