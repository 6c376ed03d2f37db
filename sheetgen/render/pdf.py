"""Pages to PDF, through Jinja2 and WeasyPrint."""

import atexit
import contextlib
import gc
import io
import sys
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

from sheetgen.errors import NOWHERE, refusal
from sheetgen.forms.layout import FONT_PT, MARGIN_MM, PAPERS
from sheetgen.forms.prose import TITLE_PT
from sheetgen.render.page import Sheaf, Stationery, compose
from sheetgen.render.templates import template
from sheetgen.resources import TEMPLATES

_PANGO_COMMANDS = {
    "darwin": "brew install pango",
    "win32": "pacman -S mingw-w64-x86_64-pango, in a shell of MSYS2 (msys2.org)",
    "linux": "sudo apt-get install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0 (or the like)",
}


def import_weasyprint() -> Any:
    try:
        with contextlib.redirect_stdout(io.StringIO()):  # it prints its own advice, which would spoil --json
            import weasyprint
    except OSError:
        command = _PANGO_COMMANDS.get(sys.platform, _PANGO_COMMANDS["linux"])
        raise refusal(
            NOWHERE, "PDFs need the Pango library, which is missing", f"Install it with: {command}"
        ) from None
    return weasyprint


@cache
def _press() -> tuple[Any, Any, Any]:
    """The fetcher, fonts and style sheet, made once for each process."""
    weasyprint = import_weasyprint()
    from weasyprint.text.fonts import FontConfiguration

    fonts = {path.as_uri() for path in (TEMPLATES / "fonts").glob("*.ttf")}

    class OwnFilesOnly(weasyprint.URLFetcher):  # type: ignore[name-defined]
        def fetch(self, url: str, headers: Any = None) -> Any:
            if url not in fonts and not url.startswith("data:image/png;base64,"):
                raise ValueError(f"rendering fetches nothing, and so not {url[:80]}")
            return super().fetch(url, headers)

    atexit.register(
        _press.cache_clear
    )  # the fonts remove their scratch folder, and need the interpreter for it
    fetcher, configuration = OwnFilesOnly(), FontConfiguration()
    css = template("print.css").render(
        fonts=(TEMPLATES / "fonts").as_uri(), font_pt=FONT_PT, title_pt=TITLE_PT
    )
    return fetcher, configuration, weasyprint.CSS(string=css, font_config=configuration, url_fetcher=fetcher)


def html_to_pdf(html: str, path: Path) -> None:
    fetcher, configuration, style = _press()
    thresholds = gc.get_threshold()
    gc.set_threshold(
        200_000
    )  # boxes live until the end, and sweeping them again and again is a tenth of the time
    try:
        document = import_weasyprint().HTML(string=html, url_fetcher=fetcher)
        document.write_pdf(path, stylesheets=[style], font_config=configuration)
    finally:
        gc.set_threshold(*thresholds)


def write_pdf(path: Path, stationery: Stationery, sheaves: Sequence[Sheaf]) -> None:
    pages = compose(stationery, sheaves)
    places = dict.fromkeys(text[1:4] for page in pages for text in page.texts)
    html = template("pages.html").render(
        pages=pages,
        places={place: number for number, place in enumerate(places)},
        stationery=stationery,
        paper=PAPERS[stationery.paper],
        margin_mm=MARGIN_MM,
    )
    html_to_pdf(html, path)
