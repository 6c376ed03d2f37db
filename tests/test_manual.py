"""The manual's examples run and print what it shows, and its links lead somewhere."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import cases

DOCS = cases.ROOT / "docs"
PAGES = [cases.ROOT / "README.md", *sorted(DOCS.glob("*.md"))]
# A `text` block straight after an example is a part of what that example prints.
EXAMPLE = re.compile(r"^```(sh|python)\n(.*?)^```\n(?:\n```text\n(.*?)\n```$)?", re.DOTALL | re.MULTILINE)


def examples(page):
    return EXAMPLE.findall(page.read_text(encoding="utf-8"))


def is_excerpt(shown, printed):
    """Whether the shown lines stand whole among the printed ones. An ellipsis stands for any text."""
    pattern = ".*?".join(map(re.escape, shown.split("…")))
    return re.search(f"^{pattern}$", printed, re.DOTALL | re.MULTILINE) is not None


@pytest.mark.parametrize(
    ("shown", "expected"),
    [("b 2", True), ("a 1\n…\nd 4", True), ("b …", True), ("b 3", False), ("b", False), ("a 1\nc 3", False)],
)
def test_an_excerpt_is_of_whole_lines_in_order(shown, expected):
    assert is_excerpt(shown, "a 1\nb 2\nc 3\nd 4\n") == expected


@pytest.mark.parametrize("page", list(filter(examples, PAGES)), ids=lambda page: page.name)
def test_examples_run_and_print_what_is_shown(tmp_path, page):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    for language, code, shown in examples(page):
        command = [cases.program("bash"), "-ec"] if language == "sh" else [sys.executable, "-c"]
        done = subprocess.run(
            [*command, code], cwd=tmp_path, env=os.environ | {"PATH": path}, capture_output=True, text=True
        )
        assert (done.returncode, done.stderr) == (0, ""), code
        if shown:
            assert is_excerpt(shown, done.stdout), done.stdout


def test_the_tutorial_quotes_the_boxes_of_its_key(cli, tmp_path):
    network = cases.NETWORKS / "small-dam"
    key = tmp_path / "key.csv"
    assert cli("prepare", network, "-o", tmp_path / "pack").status == 0
    assert cli("solve", tmp_path / "pack", network / "epoch-1.csv", "--key", key).status == 0
    written = dict(re.findall(r"^([A-Z]+\.\d+),(.*)$", key.read_text(encoding="utf-8"), re.MULTILINE))
    tutorial = (DOCS / "tutorial.md").read_text(encoding="utf-8").replace("−", "-")
    quoted = dict(re.findall(r"`([A-Z]+\.\d+) = ([^`]+)`", tutorial))
    assert quoted
    assert quoted == {label: written.get(label) for label in quoted}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_a_page_and_a_heading(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []
