"""Pages to PDF, through Jinja2 and WeasyPrint."""

import atexit
import contextlib
import io
import sys
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from types import ModuleType

from sheetgen.errors import NOWHERE, refusal
from sheetgen.render.page import Sheaf, Stationery, compose
from sheetgen.render.templates import template
from sheetgen.resources import TEMPLATES
from sheetgen.worksheet.measures import FONT_PT, MARGIN_MM, PAPERS
from sheetgen.worksheet.prose import TITLE_PT

_PANGO_COMMANDS = {
    "darwin": "brew install pango",
    "win32": "pacman -S mingw-w64-x86_64-pango, in a shell of MSYS2 (msys2.org)",
    "linux": "sudo apt-get install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0 (or the like)",
}


def import_weasyprint() -> ModuleType:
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
def _press() -> tuple[object, object, object]:
    """The fetcher, fonts and style sheet, made once for each process."""
    weasyprint = import_weasyprint()
    from weasyprint.text.fonts import FontConfiguration

    fonts = {path.as_uri() for path in (TEMPLATES / "fonts").glob("*.ttf")}

    class OwnFilesOnly(weasyprint.URLFetcher):  # type: ignore[name-defined]
        def fetch(self, url: str, headers: object = None) -> object:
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
    document = import_weasyprint().HTML(string=html, url_fetcher=fetcher)
    document.write_pdf(path, stylesheets=[style], font_config=configuration)


def write_pdf(path: Path, stationery: Stationery, sheaves: Sequence[Sheaf]) -> None:
    pages = compose(stationery, sheaves)
    places = dict.fromkeys((text.left_mm, text.top_mm, text.line_mm) for page in pages for text in page.texts)
    html = template("pages.html").render(
        pages=pages,
        places={place: number for number, place in enumerate(places)},
        stationery=stationery,
        paper=PAPERS[stationery.paper],
        margin_mm=MARGIN_MM,
    )
    html_to_pdf(html, path)
