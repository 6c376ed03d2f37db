"""A Polish report is wholly Polish."""

import re
import shutil
from dataclasses import replace
from pathlib import Path
from string import Formatter

import pytest
from openpyxl import load_workbook

import sheetgen
from sheetgen.language import words_for
from sheetgen.network.kinds import KINDS
from tests.support.cases import EXAMPLES, NETWORKS
from tests.support.pdf import read_pages
from tests.support.survey import read_csv, write_csv


def words_in(text):
    return set(re.findall(r"[^\W\d_]{3,}", text.lower()))


def vocabulary(code):
    texts = words_for(code).entries.values()
    return words_in(" ".join(literal for text in texts for literal, *_ in Formatter().parse(text)))


# The Polish catalogue quotes some English, such as options and the names of columns. Gon is a symbol.
ENGLISH = (vocabulary("en") - vocabulary("pl") - {"gon"}) | {"the", "and", "not", "line", "div", "direction"}
ENGLISH |= {kind for kind in KINDS if kind not in ("bubble", "circle")}  # these two begin a setting's name


def troubled(name, folder):
    """The example under Polish names, with a blunder, a sight missing and a column that nothing reads."""
    shutil.copytree(NETWORKS / name, folder / "siec")
    network = replace(sheetgen.read_network(folder / "siec"), name="Zapora")
    rows = read_csv(folder / "siec" / "epoch-1.csv")
    epoch = sheetgen.read_epoch(
        write_csv(folder / "wiosna.csv", [row | {"mimosrod": 3} for row in rows]), network
    )
    first, *rest = epoch.observations
    if first.difference is not None:
        first = replace(first, difference=first.difference + 20)
    elif not first.raw:
        first = replace(first, value=first.value + 0.005)
    return network, replace(epoch, observations=(first, *(rest[:-1] if len(rest) > 10 else rest)))


def english_in(text, network):
    users_own = words_in(" ".join([*network.points, *network.structure.groups]))
    return words_in(re.sub(r"\S+\.(csv|toml)", "", text)) & ENGLISH - users_own


@pytest.fixture(autouse=True)
def short_paths(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("name", EXAMPLES)
def test_no_english_is_printed(name):
    network, epoch = troubled(name, Path())
    solution = sheetgen.solve(network, epoch)
    assert "unused_column" in solution.warning_codes
    assert "other" not in solution.warning_codes
    sheetgen.write_report("raport.pdf", solution, lang="pl")
    text = " ".join(page.text for page in read_pages(Path("raport.pdf")))
    assert "kolumna 'mimosrod' zawiera liczby" in text
    assert english_in(text, network) == set()


def test_nor_in_a_history_or_in_the_sentences_of_a_table():
    network, epoch = troubled("janusz-example", Path())
    series = sheetgen.history(network, [epoch], alarm_mm=1)
    for ending in ("pdf", "csv", "xlsx"):
        sheetgen.write_history(f"historia.{ending}", series, lang="pl")
        sheetgen.write_report(f"raport.{ending}", series.solutions[0], lang="pl")
    texts = [" ".join(page.text for page in read_pages(Path("historia.pdf")))]
    for stem in ("historia", "raport"):
        lines = Path(f"{stem}.csv").read_text(encoding="utf-8").splitlines()
        texts.append(" ".join(line for line in lines if line.startswith("#")))
        texts.append(" ".join(line for (line,) in load_workbook(f"{stem}.xlsx")["verdict"].values))
    for text in texts:
        assert "W tym pomiarze brakuje" in text
        assert english_in(text, network) == set()
    _, first, *_ = load_workbook("raport.xlsx")["residuals"].values
    assert first[1].startswith("kierunek ")
    assert "missing" in series.warning_codes
    assert "wiosna: Missing from this epoch" in " ".join(series.to_json()["warnings"])
