import ast
import re
from string import Formatter

import pytest

from sheetgen.language import languages, words_for
from sheetgen.notices import Notice, code_of, located, observation_phrase, place_phrase, worded
from tests.support.cases import ROOT

SECTIONS = ("warning", "note", "phrase")


def polish(notice):
    return worded([notice], words_for("pl"))[0]


def test_the_code_and_the_catalogue_name_the_same_entries():
    sources = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "sheetgen").rglob("*.py"))
    named = set(re.findall(rf"""["']((?:{"|".join(SECTIONS)})\.\w+)["']""", sources))
    assert named == {key for key in words_for("en").entries if key.partition(".")[0] in SECTIONS}


def test_each_notice_is_given_the_fields_of_its_entry():
    """Many are raised only by rare files, and must not fail when one turns up."""
    calls = [
        node
        for path in (ROOT / "sheetgen").rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Call) and ast.unparse(node.func) == "Notice"
    ]
    named = [call for call in calls if isinstance(call.args[0], ast.Constant)]
    assert len(named) > 100
    for call in named:
        key = call.args[0].value
        needed = {name for _, name, _, _ in Formatter().parse(words_for("en").entries[key]) if name}
        if any(key in words_for(code).plurals for code in languages()):
            needed.add("count")
        assert needed <= {keyword.arg for keyword in call.keywords}, key


def test_the_manual_lists_every_warning_code():
    listed = set(re.findall(r"`(\w+)`", (ROOT / "docs" / "json.md").read_text(encoding="utf-8")))
    codes = {key.removeprefix("warning.") for key in words_for("en").entries if key.startswith("warning.")}
    assert codes - listed == set()


@pytest.mark.parametrize("code", languages())
def test_a_plural_has_every_form_that_its_language_needs(code):
    words = words_for(code)
    needed = len({words.plural_form(count) for count in range(200)})
    assert {key: len(forms) for key, forms in words.plurals.items()} == dict.fromkeys(words.plurals, needed)


@pytest.mark.parametrize(
    ("counts", "noun"),
    [
        ([1], "obserwacja nadliczbowa"),
        ([2, 3, 4, 22, 104], "obserwacje nadliczbowe"),
        ([0, 5, 11, 12, 14, 21, 112], "obserwacji nadliczbowych"),
    ],
)
def test_polish_has_three_plural_forms(counts, noun):
    for count in counts:
        assert f"{count} {noun}" in polish(Notice("warning.m0_rough", count=count))


def test_numbers_kinds_units_and_lists_follow_the_language_and_ids_do_not():
    sights = [observation_phrase("slope", f"1.5→{{{number}}}") for number in range(22)]
    missing = Notice("warning.missing", items=sights)
    assert missing.endswith("slope 1.5→{19} and 2 more.")
    assert polish(missing).endswith("odległość skośna 1.5→{19} i jeszcze 2.")
    size = Notice("phrase.size", size=-1.5, unit="div")
    assert (size, polish(size)) == ("-1.5 div", "-1,5 dz.")


def test_a_place_keeps_the_code_and_plain_text_passes_through():
    notice = located(place_phrase("a.csv", 3), Notice("warning.no_redundancy"))
    assert notice.startswith("a.csv, line 3: No observation")
    assert polish(notice).startswith("a.csv, wiersz 3: Nie ma")
    assert (code_of(notice), code_of("My own."), polish("My own.")) == ("no_redundancy", "other", "My own.")
