"""check.html: the pack's rules and a small evaluator in one file, for a phone with no network."""

import base64
import gzip
import json
from pathlib import Path

from sheetgen.language import Words, words_for
from sheetgen.render.templates import template
from sheetgen.resources import TEMPLATES
from sheetgen.worksheet.codec import term_to_json
from sheetgen.worksheet.decisions import Decisions, readings_and_results
from sheetgen.worksheet.pack import Pack
from sheetgen.worksheet.sources import RawReading

_FIELDS = (
    "label",
    "name",
    "about",
    "op",
    "unit",
    "decimals",
    "tolerance",
    "factor",
    "period",
    "floor",
    "limit",
    "role",
)


# In the order in which they need each other.
_SCRIPTS = ("rules", "evaluator", "decisions", "moved_points", "examination", "page")
_SENTENCES = (
    "verified",
    "partly_verified",
    "results_wrong",
    "rests_on_rejected",
    "no_readings",
    "no_results",
    "other_points",
    "must_stop",
    "left_out",
    "other_ticks",
)


def _columns(pack: Pack) -> dict[str, list[object]]:
    """Field by field, which compresses better than blank by blank."""
    blanks = pack.blanks.values()
    columns = {name: [getattr(blank, name) for blank in blanks] for name in _FIELDS}
    return columns | {"terms": [[term_to_json(term) for term in blank.terms] for blank in blanks]}


def _pages(pack: Pack, words: Words) -> list[dict[str, object]]:
    """One with just the readings and the results, then those of the sheets."""
    rank = {label: count for count, label in enumerate(pack.blanks)}
    labels_by_title = {
        f"{form.id} {count}/{len(form.pages)}: {form.title}": list(page.labels())
        for form in sorted(pack.forms, key=lambda form: form.printing != "epoch")
        for count, page in enumerate(form.pages, 1)
    }
    pages = [(title, labels) for title, labels in labels_by_title.items() if labels]
    pages.insert(0, (words("web.ends"), readings_and_results(pack)))
    return [{"title": title, "blanks": sorted(map(rank.__getitem__, labels))} for title, labels in pages]


def _decisions(pack: Pack) -> dict[str, object]:
    decisions = Decisions(pack)
    return {
        "ticks": decisions.ticks,
        "naming": decisions.naming,
        "tick_control": decisions.tick_control,
        "copies": decisions.tick_copies,
        "references": pack.references,
        "accepted": decisions.accepted,
        "choice": decisions.choice,
        "points": decisions.points,
        "needed": decisions.needed,
        "sheets": [sheet._asdict() for sheet in decisions.sheets],
    }


def _script(*names: str) -> str:
    """Without indentation and comments, as the page is passed from phone to phone."""
    texts = ((TEMPLATES / "check" / f"{name}.js").read_text(encoding="utf-8") for name in names)
    lines = (line.strip() for text in texts for line in text.splitlines())
    code = (line for line in lines if line and not line.startswith(("//", "/**")))
    return "\n".join(['"use strict";', *code])


def write_check_page(path: Path, pack: Pack) -> None:
    words = words_for(pack.options["lang"])
    own_words = {
        key.removeprefix("web."): text for key, text in words.entries.items() if key.startswith("web.")
    }
    data = {
        "hash": pack.hash,
        "words": own_words | {key: words.entries[f"check.{key}"] for key in _SENTENCES},
        "mark": words.decimal_mark,
        "columns": _columns(pack),
        "pages": _pages(pack, words),
        "inputs": list(pack.inputs),
        "raw": [label for label, source in pack.inputs.items() if isinstance(source, RawReading)],
        "decisions": _decisions(pack),
        "script": _script(*_SCRIPTS),
    }
    packed = gzip.compress(json.dumps(data, ensure_ascii=False, separators=(",", ":")).encode(), mtime=0)
    html = template("check.html").render(
        pack=pack, words=words, data=base64.b64encode(packed).decode(), script=_script("load")
    )
    path.write_text(html, encoding="utf-8")
