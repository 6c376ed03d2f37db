"""Every input that once broke a reader, named <target>-<what went wrong>, and the fuzzer's own seeds."""

from pathlib import Path

import pytest

import sheetgen
from tests.fuzz.targets import TARGETS, feed, seeds

FINDS = sorted((Path(__file__).parent / "finds").iterdir())


@pytest.mark.parametrize("path", FINDS, ids=lambda path: path.name)
def test_a_find_gives_a_result_or_a_clear_error(tmp_path, path):
    outcome = feed(path.name.partition("-")[0], path.read_bytes(), tmp_path)
    assert outcome is None or all(problem.endswith(".") and ". " in problem for problem in outcome.problems)


@pytest.mark.parametrize("target", TARGETS)
def test_the_first_seed_is_valid_so_that_the_fuzzer_starts_deep(tmp_path, target):
    assert feed(target, seeds(target)[0], tmp_path) is None
    assert isinstance(feed(target, b"\xff\x00\x01", tmp_path), sheetgen.InputError)
