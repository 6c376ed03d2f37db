import re
import tomllib
from collections import Counter
from string import Formatter

import pytest

from sheetgen.language import languages, words_for
from sheetgen.network.kinds import KINDS
from sheetgen.notation import fixed, sexagesimal
from tests.support.cases import ROOT

ENGLISH = words_for("en").entries


def fields(text):
    return {name for _, name, _, _ in Formatter().parse(text) if name}


def own_text(text):
    return "".join(literal for literal, _, _, _ in Formatter().parse(text))


@pytest.mark.parametrize("code", languages())
def test_no_entry_is_missing_and_each_keeps_its_fields(code):
    entries = words_for(code).entries
    assert entries.keys() == ENGLISH.keys()
    for key, text in entries.items():
        plurals = words_for(code).plurals.get(key)
        assert all(fields(form) == fields(ENGLISH[key]) for form in plurals or [text]), key
    untranslated = [key for key, text in entries.items() if text == ENGLISH[key] and len(own_text(text)) > 12]
    assert code == "en" or untranslated == []


@pytest.mark.parametrize("code", languages())
def test_no_file_of_a_catalogue_overrides_another(code):
    keys = Counter(
        f"{section}.{key}"
        for path in (ROOT / "templates" / "lang" / code).glob("*.toml")
        for section, texts in tomllib.loads(path.read_text(encoding="utf-8")).items()
        for key in texts
    )
    assert keys.keys() == ENGLISH.keys()
    assert [key for key, count in keys.items() if count > 1] == []


def test_every_entry_that_the_code_names_exists():
    sources = "".join(
        path.read_text(encoding="utf-8")
        for folder in ("sheetgen", "templates")
        for path in (ROOT / folder).rglob("*.*")
        if path.suffix in (".py", ".html")
    )
    named = set(re.findall(r"""words\(\s*["']([a-z_0-9]+\.[a-z_0-9]+)["']""", sources))
    assert len(named) > 100
    assert (named | {f"kind.{kind}" for kind in KINDS}) - ENGLISH.keys() == set()


def test_numbers_are_rounded_once_and_never_show_a_negative_zero():
    assert [fixed(value, 2) for value in (2.675, -2.675, -0.001)] == ["2.68", "-2.68", "0.00"]
    assert sexagesimal(10 + 59 / 60 + 59.96 / 3600, 1) == "11-00-00.0"
    assert sexagesimal(-0.5 / 60, 1) == "-0-00-30.0"
    assert words_for("pl").number(-1.25, 2) == "−1,25"
