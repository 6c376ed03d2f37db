"""What is on the printed page, read back from the PDF."""

import logging
import re
from collections import Counter
from itertools import pairwise

import pypdfium2
import pytest

import sheetgen
from sheetgen.language import words_for
from sheetgen.render.pdf import html_to_pdf
from sheetgen.workflows.outputs import plan_outputs
from sheetgen.worksheet import measures
from sheetgen.worksheet.cells import RUN_ON, Box
from sheetgen.worksheet.pages import Table
from tests.support import cases
from tests.support.cases import EXAMPLES, HOSTILE, example, example_pack, hostile_network
from tests.support.pdf import assert_fits, read_pages


def rendered(pack, folder):
    """Each page of pack.json with its form, beside the page of the PDF."""
    for output in (each for each in plan_outputs(pack) if each.pages):
        output.write(folder / output.name)
        stored = [(sheaf.form, page) for sheaf in output.write.args[1] for page in sheaf.form.pages]
        yield from zip(stored, read_pages(folder / output.name), strict=True)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("janusz-example", {}),
        ("janusz-example", {"paper": "a3", "lang": "pl", "calculators": 3}),
        ("dam-65", {"pairs": "best:6"}),
        ("dam-65", {"pairs": "best:2", "paper": "a3"}),
        (
            "dam-65",
            {"pairs": "best:2", "paper": "letter", "lang": "pl", "scheme": "compact", "calculators": 6},
        ),
        ("raw-sets", {"pairs": "best:1", "sets": 3, "lang": "pl"}),
        *(
            (name, {"pairs": "best:2", "lang": lang})
            for name in EXAMPLES
            if name not in ("dam-65", "janusz-example", "raw-sets")
            for lang in ("en", "pl")
        ),
    ],
)
def test_the_pages_hold_the_packs_numbers_and_nothing_runs_off(tmp_path, caplog, name, options):
    pack = cases.pack_for(example(name)[0], **options)
    words, paper = words_for(pack.options["lang"]), measures.PAPERS[pack.options["paper"]]
    with caplog.at_level(logging.WARNING):
        pages = list(rendered(pack, tmp_path))
    # Where the machine lacks HarfBuzz-Subset, WeasyPrint says so and makes the same pages without it.
    assert [each for each in caplog.messages if "instead of HarfBuzz-Subset" not in each] == []
    assert len(pages) == sum(len(form.pages) for form in pack.forms)
    for (form, stored), printed in pages:
        assert_fits(printed, paper)
        assert pack.hash in printed.text
        assert (words("page.checker") in printed.text) == (form.printing != "once")
        lines = iter(printed.lines)
        for table in (part for part in stored.parts if isinstance(part, Table)):
            assert sum(table.widths) <= paper.characters
            for entries, height_mm, _ in table.rows:
                wanted = [
                    token
                    for entry in entries
                    if entry != RUN_ON
                    for token in expected_text(entry, words.decimal_mark).split()
                ]
                assert not wanted or wanted in lines, (form.id, wanted)
                assert height_mm >= 6 or not any(isinstance(entry, Box) for entry in entries)


def expected_text(entry, mark):
    if isinstance(entry, str):
        return entry
    if isinstance(entry, Box):
        return entry.label
    if entry.as_symbol:
        return {0: "·", 1: "+", -1: "−"}[entry.value]
    return f"{entry.value:.{entry.decimals}f}".replace("-", "−").replace(".", mark)


def test_figures_are_aligned_on_the_decimal_mark(janusz_pack):
    page = read_pages(janusz_pack / "sheets.pdf")[1]
    marks = Counter(
        round(letter.left_mm, 1)
        for before, letter in pairwise(page.letters)
        if letter.text == "." and before.text.isdigit()
    )
    # Two blocks of 15 rows, of 6 and 7 columns with the sums.
    assert sum(count for count in marks.values() if count >= 14) >= 15 * 13 - 2


def test_each_pair_has_a_bookmark(janusz_pack):
    titles = [each.get_title() for each in pypdfium2.PdfDocument(janusz_pack / "pairs.pdf").get_toc()]
    assert [title.split("C on ")[1] for title in titles] == [
        ", ".join(pair) for pair in sheetgen.read_pack(janusz_pack).references
    ]


def test_polish_has_the_papers_terms_and_no_decimal_points(tmp_path):
    text = "\n".join(
        printed.text for _, printed in rendered(example_pack("janusz-example", lang="pl")[0], tmp_path)
    )
    assert all(term in text for term in ("krakowian transformujący", "punkty stałe", "poprawki", "−0,156"))
    assert re.findall(r"\d\.\d", text) == []


def test_the_cover_numbers_every_observation(tmp_path):
    cover = next(rendered(example_pack("janusz-example")[0], tmp_path))[1]
    assert set(map(str, range(1, 29))) <= set(cover.text.split())
    assert "53–102: A2→T01…T50" in next(rendered(example_pack("dam-65")[0], tmp_path))[1].text


@pytest.mark.parametrize("scheme", ["classic", "compact"])
def test_long_and_hostile_ids_stay_text_and_on_the_page(tmp_path, scheme):
    network, epoch = hostile_network(tmp_path)
    pages = [
        printed for _, printed in rendered(cases.pack_for(network, scheme=scheme, calculators=2), tmp_path)
    ]
    for page in pages:
        assert_fits(page, measures.PAPERS["a4"])
    assert all(name in "".join(page.text for page in pages) for name in HOSTILE.values() if name.isascii())
    cases.assert_hand_work_agrees(network, epoch, scheme=scheme)


def test_rendering_fetches_nothing(tmp_path, caplog):
    (tmp_path / "secret.css").write_text("p::after { content: 'LEAKED' }")
    html_to_pdf(
        f'<link rel="stylesheet" href="{(tmp_path / "secret.css").as_uri()}"><p>page</p>',
        tmp_path / "out.pdf",
    )
    assert read_pages(tmp_path / "out.pdf")[0].text.strip() == "page"
    assert "rendering fetches nothing" in caplog.text
