"""Whole packs on paper, in each language and size."""

import re

import pytest

from sheetgen.workflows.outputs import plan_outputs, stationery_of
from tests.support import cases
from tests.support.cases import EXAMPLES, HOSTILE, example, hostile_network
from tests.support.printing import assert_well_printed


def printed(pack, folder):
    return assert_well_printed(folder / "pack.pdf", stationery_of(pack), pack.forms)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("janusz-example", {}),
        ("janusz-example", {"paper": "a3", "lang": "pl", "calculators": 3}),
        ("dam-65", {"pairs": "best:2"}),
        (
            "dam-65",
            {"pairs": "best:2", "paper": "letter", "lang": "pl", "scheme": "compact", "calculators": 6},
        ),
        ("raw-sets", {"pairs": "best:1", "sets": 3, "lang": "pl"}),
        *(
            (name, {"pairs": "best:2", "lang": lang, "paper": paper})
            for name in EXAMPLES
            if name not in ("dam-65", "janusz-example", "raw-sets")
            for lang, paper in (("en", "a4"), ("pl", "letter"))
        ),
    ],
)
def test_the_pages_hold_the_packs_numbers_and_nothing_runs_off(tmp_path, name, options):
    pack = cases.pack_for(example(name)[0], **options)
    pages = printed(pack, tmp_path)
    assert len(pages) == sum(output.pages for output in plan_outputs(pack))
    assert sorted(label for form in pack.forms for label in form.labels()) == sorted(pack.blanks)
    rows = [row for form in pack.forms for page in form.pages for table in page.tables for row in table.rows]
    assert min(row.height_mm for row in rows if row.has_box) >= 7
    assert not any("**" in page.text or re.search(r"\[[0-9A-F]{4}\]", page.text) for page in pages)


def test_polish_has_the_papers_terms_and_no_decimal_points(tmp_path):
    pages = printed(cases.pack_for(example("janusz-example")[0], lang="pl"), tmp_path)
    text = "\n".join(page.text for page in pages).lower()
    assert all(term in text for term in ("krakowian transformujący", "punkty stałe", "poprawki", "−0,156"))
    assert re.findall(r"\d\.\d", text) == []


def test_the_cover_numbers_every_observation(tmp_path):
    cover = printed(cases.pack_for(example("janusz-example")[0], pairs="best:1"), tmp_path)[0]
    assert set(map(str, range(1, 29))) <= set(cover.text.split())


@pytest.mark.parametrize("scheme", ["classic", "compact"])
def test_long_and_hostile_ids_stay_text_and_on_the_page(tmp_path, scheme):
    network, epoch = hostile_network(tmp_path)
    text = "".join(
        page.text for page in printed(cases.pack_for(network, scheme=scheme, calculators=2), tmp_path)
    )
    assert all(name in text for name in HOSTILE.values() if name.isascii())
    cases.assert_hand_work_agrees(network, epoch, scheme=scheme)
