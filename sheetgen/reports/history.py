"""The report on a history, in the format that its name asks for."""

import os
from collections.abc import Sequence
from pathlib import Path

from sheetgen.adjustment.history import History
from sheetgen.language import words_for
from sheetgen.notices import worded
from sheetgen.reports import document
from sheetgen.reports.history_summary import date_lines
from sheetgen.reports.map_content import history_map
from sheetgen.reports.map_files import write_map
from sheetgen.reports.tables import Table, history_rows
from sheetgen.reports.verdict import alarm_lines
from sheetgen.storage.text import HISTORY_ENDINGS, MAP_ENDINGS, require_ending


def _trend_rows(history: History) -> Table:
    heading = [
        "point",
        "component",
        "epochs",
        "rate",
        "rate_band",
        "drift",
        "drift_band",
        "water",
        "water_band",
    ]
    heading += ["season", "scatter", "predicted", "departure", "departure_band", "significant", "declined"]
    rows: Table = [list(heading)]
    for trend in history.trends:
        cells: dict[str, object] = {
            "point": trend.point,
            "component": trend.component,
            "epochs": trend.epochs,
        }
        significant = {}
        for name, rate in trend.rates.items():
            cells |= {name: rate.mm_per_year, f"{name}_band": rate.band_mm_per_year}
            significant[name] = rate.significant
        if model := trend.model:
            cells |= {"water": model.water_mm_per_m, "water_band": model.water_band_mm_per_m}
            cells |= {"season": model.season_mm, "scatter": model.scatter_mm}
        if latest := trend.latest:
            cells |= {"predicted": latest.predicted_mm, "departure": latest.departure_mm}
            cells["departure_band"] = latest.band_mm
            significant["departure"] = latest.significant
        cells["significant"] = " ".join(name for name, is_so in significant.items() if is_so) or None
        cells["declined"] = trend.declined and trend.declined.value
        rows.append([round(each, 4) if isinstance(each, float) else each for each in map(cells.get, heading)])
    return rows


def write_history(
    path: str | os.PathLike[str],
    history: History,
    *,
    lang: str = "en",
    paper: str = "a4",
    decimal_comma: bool = False,
    pack_hash: str = "",
    inputs: Sequence[str | os.PathLike[str]] = (),
) -> None:
    """As PDF or .html, as a table in .xlsx or .csv, or as a map in .geojson or .dxf, by the file's ending.

    With `decimal_comma`, a CSV has semicolons, decimal commas and a byte-order mark. A PDF's foot has the
    hashes of the network's files and of `inputs`.
    """
    path = Path(path)
    words = words_for(lang)
    ending = require_ending(path, HISTORY_ENDINGS)
    # Jinja and ReportLab are slow to import, and tables do without them.
    if ending == ".pdf":
        from sheetgen.reports.history_pdf import write_pdf

        write_pdf(path, history, lang, paper, pack_hash, [Path(each) for each in inputs])
    elif ending == ".html":
        from sheetgen.reports.history_page import write_page

        write_page(path, history, words)
    elif ending in MAP_ENDINGS:
        write_map(path, history.network, history_map(history, words))
    else:
        lines = [
            history.network.name,
            *date_lines(history, words),
            *alarm_lines(history, words),
            *worded(history.warnings, words),
        ]
        tables = {"history": history_rows(history)}
        if ending == ".xlsx":
            tables["trends"] = _trend_rows(history)
        document.save_tables(path, lines, tables, decimal_comma)
