"""check.html in real Chromium, against the Python evaluator."""

import random

import pytest

import sheetgen
from sheetgen.evaluation.result import check_entries
from sheetgen.render.web import write_check_page
from sheetgen.worksheet.decisions import Decisions
from sheetgen.worksheet.operations import fill
from tests.support import cases
from tests.support.calculator import HABITS, Calculator, Slips, as_floats, crew_path
from tests.support.cases import EXAMPLES, example_pack, hostile_network
from tests.support.tracing import blanks_filled, borderline_fills, ends_of, format_1_pack, readings_of

playwright = pytest.importorskip("playwright.sync_api")


@pytest.fixture(scope="module")
def browser():
    path = cases.program("chromium", "chromium-browser", "google-chrome")
    with playwright.sync_playwright() as driver:
        started = driver.chromium.launch(executable_path=path)
        yield started
        started.close()


@pytest.fixture
def open_page(browser, tmp_path):
    context = browser.new_context(viewport={"width": 360, "height": 700}, is_mobile=True, offline=True)
    faults = []

    def opened(pack):
        write_check_page(tmp_path / "check.html", pack)
        page = context.new_page()
        page.on("pageerror", faults.append)
        page.on("dialog", faults.append)
        page.on(
            "request",
            lambda request: request.url.startswith(("file:", "blob:", "data:")) or faults.append(request.url),
        )
        page.goto((tmp_path / "check.html").as_uri())
        page.wait_for_selector("input")
        return page

    yield opened
    context.close()
    assert faults == []


def blank(page, label):
    return page.locator(f'input[id="{label}"]')


def enter(page, pack, entries):
    typed = {label: pack.blanks[label].written(value) for label, value in entries.items()}
    page.evaluate(
        "([key, typed]) => localStorage.setItem(key, JSON.stringify({page: 0, typed}))",
        [f"sheetgen {pack.hash}", typed],
    )
    page.reload()
    page.wait_for_selector("input")


def assert_agrees_with_python(page, pack, entries):
    enter(page, pack, entries)
    result = check_entries(pack, entries)
    assert page.get_attribute("#summary", "data-wrong").split() == [slip.cell for slip in result.wrong]
    assert page.get_attribute("#summary", "data-controls").split() == result.controls_failed
    assert page.inner_text("#verification") == result.verification
    sums_wrong = [slip for slip in result.wrong if slip.cause_codes not in (["rejected"], ["dropped"])]
    counts = f"correct: {result.checked - len(sums_wrong)} · unchecked: {result.unchecked} "
    assert counts in page.inner_text("#summary")
    assert page.inner_text("#warnings") in " ".join(result.warnings)
    return result


def test_it_marks_as_one_types_survives_a_reload_and_saves(open_page, tmp_path):
    pack = example_pack("janusz-example")[0]
    page = open_page(pack)
    page.click("#next")
    for label, text in (("R.1", "100"), ("R.2", "100,00012"), ("R.3", "0.00021")):
        blank(page, label).press_sequentially(text)
    assert page.locator(".wrong output").inner_text() == "✗ wrong, expected 0.00012"
    page.reload()
    assert blank(page, "R.2").input_value() == "100,00012"
    assert page.locator(".wrong").count() == 1
    with page.expect_download() as download:
        page.click("#save")
    result = sheetgen.check(pack, download.value.path())
    assert ([slip.cell for slip in result.wrong], result.inputs, result.notes) == (["R.3"], 2, [])
    blank(page, "R.3").fill("0.00012")
    assert (page.locator(".wrong").count(), page.locator(".right").count()) == (0, 1)
    assert page.inner_text('label[for="R.1"]') == "R.1 initial reading 1, 1→2 (gon)"
    page.click("#next")
    assert not blank(page, "R.1").is_visible()
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert (tmp_path / "check.html").stat().st_size < 50_000


@pytest.mark.parametrize("name", [*EXAMPLES, "format 1"])
def test_it_gives_the_python_evaluators_verdicts(open_page, name):
    pack, inputs = format_1_pack() if name == "format 1" else example_pack(name, pairs="best:5")
    page, chance, blanks = open_page(pack), random.Random(name), crew_path(pack, inputs)
    slips = Slips(pack, blanks_filled(blanks, Calculator().fill(blanks, inputs)), chance)
    found = 0
    for count, share in enumerate((1.0, 1.0, 1.0, 0.7, 0.3)):
        calculator = Calculator(*HABITS[count % 4])
        honest = calculator.fill(blanks, inputs)
        forced = {
            label: value
            for kind in ("sign", "digits", "decimal")[:count]
            for label, value in slips.make(kind, calculator, honest).items()
        }
        # Some slips are worked on, and some only mistyped.
        written = as_floats(calculator.fill(blanks, inputs, forced) if count % 2 else honest | forced)
        entries = {
            label: value for label, value in written.items() if label in inputs or chance.random() < share
        }
        found += len(assert_agrees_with_python(page, pack, entries).wrong)
    assert found >= 3


def test_it_judges_sheet_p_and_the_ticks_as_python_does(open_page):
    pack, inputs = example_pack("janusz-example")
    page = open_page(pack)
    moved, sound = (cases.label_of(pack, f"{point} is stable") for point in "45")
    leads_to_a_stop = {cases.label_of(pack, "zx 1", "P"): 400}
    for forced in ({moved: 1}, {sound: 0}, {Decisions(pack).naming[0]: 0}, leads_to_a_stop):
        written = fill(pack.blanks.values(), readings_of(pack, inputs), forced)
        assert [slip.cell for slip in assert_agrees_with_python(page, pack, written).wrong] == list(forced)
        assert_agrees_with_python(page, pack, ends_of(pack, written, decisions=False))


@pytest.mark.parametrize("rival", ["the limit", "another point"])
def test_either_side_of_a_borderline_test_is_honest(open_page, rival):
    pack, fills = borderline_fills(rival)
    page = open_page(pack)
    for written in fills:
        assert assert_agrees_with_python(page, pack, ends_of(pack, written, decisions=False)).verified


def test_it_says_which_boxes_stay_empty(open_page):
    pack, inputs = example_pack("janusz-example")
    page = open_page(pack)
    enter(page, pack, readings_of(pack, inputs))
    last_page = [text for text in page.locator("option").all_inner_texts() if text.startswith("P ")][-1]
    page.select_option("#page", label=last_page)
    assert page.locator(".blank").last.locator("output").inner_text() == "leave empty"


def test_users_text_stays_text(open_page, tmp_path):
    page = open_page(cases.pack_for(hostile_network(tmp_path)[0], pairs="best:1"))
    page.select_option(
        "#page",
        label=next(text for text in page.locator("option").all_inner_texts() if text.startswith("Z ")),
    )
    assert "<script>alert(1)</script>" in page.inner_text("h1")
    assert "<img src=http://a>" in page.inner_text("main")


@pytest.mark.parametrize("name", ["dam-65", "weir-distances", "lazzarini-levelling", "lazzarini-station"])
def test_readings_and_results_alone_are_verified(open_page, name):
    pack, inputs = example_pack(name)
    written = as_floats(Calculator(True).fill(crew_path(pack, inputs), inputs))
    page, ends = open_page(pack), ends_of(pack, written, decisions=False)
    assert {each.get_attribute("id") for each in page.locator("input").all()} >= ends.keys()
    enter(page, pack, ends)
    assert "are VERIFIED" in page.inner_text("#verification")
    last = list(ends)[-1]
    blank(page, last).fill(pack.blanks[last].written(ends[last] + 0.2))
    page.wait_for_selector(".wrong")
    assert page.get_attribute("#summary", "data-wrong") == last
    assert "NOT verified: 1 of" in page.inner_text("#verification")


@pytest.mark.parametrize("is_format_1", [True, False])
@pytest.mark.parametrize("decisions", [True, False])
def test_a_result_on_a_moved_point_is_reported(open_page, decisions, is_format_1):
    pack, inputs = format_1_pack() if is_format_1 else example_pack("janusz-example")
    tick = cases.label_of(pack, "4 is stable")
    page = open_page(pack)
    enter(page, pack, ends_of(pack, fill(pack.blanks.values(), inputs | {tick: 1}), decisions))
    assert page.get_attribute("#summary", "data-wrong") == tick
    assert "that the numbers reject" in page.inner_text("#verification")


def test_a_preview_that_runs_no_script_says_what_to_do(browser, open_page, tmp_path):
    assert "iPhone" not in open_page(example_pack("janusz-example")[0]).inner_text("body")
    preview = browser.new_page(java_script_enabled=False)
    preview.goto((tmp_path / "check.html").as_uri())
    assert "only being previewed" in preview.inner_text("body")
    assert not preview.locator("#save").is_visible()
    preview.close()
