"""The history's page, in real Chromium and offline."""

import json
import shutil

import pytest

from tests.support import cases

playwright = pytest.importorskip("playwright.sync_api")


@pytest.fixture
def page():
    faults = []
    path = cases.program("chromium", "chromium-browser", "google-chrome")
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=path)
        opened = browser.new_context(offline=True).new_page()
        opened.on("pageerror", lambda fault: faults.append(fault))
        opened.on(
            "request",
            lambda request: request.url.startswith(("file:", "data:")) or faults.append(request.url),
        )
        yield opened
        browser.close()
    assert faults == []


def click_on_plan(page, name):
    mark = page.locator(f'#plan [data-point="{name}"]')
    page.locator("#plan").scroll_into_view_if_needed()
    box = mark.bounding_box()
    page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)


def test_choosing_a_point_on_the_plan_shows_its_series(page, cli, tmp_path):
    dam = cases.ROOT / "networks" / "dam-65"
    epochs = sorted(dam.glob("epoch-*.csv"))
    arguments = ["history", dam, *epochs, "--conditions", dam / "conditions.csv"]
    result = json.loads(cli(*arguments, "-o", tmp_path / "en.html", "--json").out)
    cli(*arguments, "-o", tmp_path / "pl.html", "--lang", "pl")
    for lang, mark, heading in (("en", ".", "across (mm)"), ("pl", ",", "w poprzek (mm)")):
        page.goto((tmp_path / f"{lang}.html").as_uri())
        click_on_plan(page, "F4")
        assert page.inner_text("#chosen").startswith("F4:")
        page.click("#structure")
        click_on_plan(page, "T23")
        assert page.input_value("#point") == "T23"
        across = page.locator('[data-component="across"]')
        assert across.locator("h3").inner_text() == heading
        readings = across.locator(".dot title").all_text_contents()
        assert len(readings) == 3
        for epoch, reading in zip(result["epochs"], readings, strict=True):
            expected = f"{epoch['points']['T23']['across']:.2f}".replace(".", mark).replace("-", "−")
            assert reading.startswith(f"{epoch['date']}: {expected} ± ")
        first = page.locator("[data-choose]").first
        first.click()
        assert page.input_value("#point") == first.inner_text()


def test_one_undated_epoch_without_coordinates_on_a_phone_and_an_id_like_markup(page, cli, tmp_path):
    folder = shutil.copytree(cases.ROOT / "networks" / "lazzarini-levelling", tmp_path / "net")
    name = "</script><b>7"
    for path in folder.iterdir():
        path.write_text(path.read_text().replace("P7", name))
    cli("history", folder, folder / "epoch-1.csv", "--alarm", "0.1", "-o", tmp_path / "h.html")
    page.set_viewport_size({"width": 360, "height": 700})
    page.goto((tmp_path / "h.html").as_uri())
    click_on_plan(page, name)
    assert page.inner_text("#chosen").startswith(f"{name}:")
    assert "have no dates" in page.inner_text("#series")
    assert "NaN" not in page.inner_html("#explorer") and not page.locator("b").count()
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
