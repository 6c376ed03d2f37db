"""check.html: the pack's rules and a small evaluator in one file, for a phone with no network."""

import base64
import gzip
import json
from pathlib import Path

from sheetgen.forms.layout import labels_on
from sheetgen.language import words_for
from sheetgen.pack.format import Pack
from sheetgen.render.templates import template
from sheetgen.resources import TEMPLATES

_FIELDS = (
    "label",
    "name",
    "op",
    "terms",
    "unit",
    "decimals",
    "tolerance",
    "factor",
    "period",
    "floor",
    "limit",
    "role",
)


def write_check_page(path: Path, pack: Pack) -> None:
    words = words_for(pack.options["lang"])
    index = {label: count for count, label in enumerate(pack.blanks)}
    forms = sorted(pack.forms, key=lambda form: form["printing"] != "epoch")
    pages = [
        [
            f"{form['id']} {count}/{len(form['pages'])}: {form['title']}",
            [index[label] for label in labels_on(page)],
        ]
        for form in forms
        for count, page in enumerate(form["pages"], 1)
    ]
    data = {
        "hash": pack.hash,
        "words": {
            key.removeprefix("web."): text for key, text in words.entries.items() if key.startswith("web.")
        },
        "mark": words.decimal_mark,
        "columns": {name: [getattr(blank, name) for blank in pack.blanks.values()] for name in _FIELDS},
        "pages": [page for page in pages if page[1]],
    }
    packed = gzip.compress(json.dumps(data, ensure_ascii=False, separators=(",", ":")).encode(), mtime=0)
    script = (TEMPLATES / "check.js").read_text(encoding="utf-8")
    html = template("check.html").render(
        pack=pack, words=words, data=base64.b64encode(packed).decode(), script=script
    )
    path.write_text(html, encoding="utf-8")
