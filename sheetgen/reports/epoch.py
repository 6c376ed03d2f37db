"""The report on one epoch, as a typeset document or as tables."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path

from sheetgen.adjustment.solution import Solution
from sheetgen.errors import NOWHERE, refusal
from sheetgen.language import Words, words_for
from sheetgen.network.model import Conditions, Network
from sheetgen.notices import worded
from sheetgen.reports import document
from sheetgen.reports.map_content import epoch_map
from sheetgen.reports.map_files import write_map
from sheetgen.reports.origin import origin_lines
from sheetgen.reports.surveys import SHIFTS, Surveys, rates_mm_per_year, surveys_of, with_date_warnings
from sheetgen.reports.tables import (
    Table,
    point_rows,
    residual_rows,
)
from sheetgen.reports.verdict import conventions_line, verdict_lines
from sheetgen.storage.text import MAP_ENDINGS, REPORT_ENDINGS, require_ending


def _require_one_datum(solution: Solution, earlier: Sequence[Solution]) -> None:
    for each in earlier:
        if set(each.datum) != set(solution.datum):
            raise refusal(
                NOWHERE,
                f"The epoch {each.epoch} is on another datum than {solution.epoch}",
                "Solve it with datum=solution.datum, or take both from one history",
            )


def network_files(network: Network) -> list[Path]:
    places = [network.place, *(point.place for point in network.points.values())]
    places += [each.place for each in network.observations]
    return [Path(file) for file in dict.fromkeys(place.file for place in places) if file]


def _survey_lines(surveys: Surveys, words: Words) -> list[str]:
    lines = []
    for role, survey in surveys.by_role().items():
        if facts := [f"{caption}: {text}." for caption, text in survey.facts(words).items() if text]:
            title = f"{words(f'front.{role}')} {survey.name}".strip()
            lines.append(" ".join([f"{title}.", *facts]))
    return lines


def _with_rates(table: Table, solution: Solution, surveys: Surveys) -> Table:
    heading, *rows = table
    rates = rates_mm_per_year(solution, surveys)
    given = [component for component in SHIFTS if any(component in each for each in rates.values())]
    for row in rows:
        own = rates.get(str(row[heading.index("point")]), {})
        row += [round(own[each][0], 3) + 0.0 if each in own else None for each in given]
    return [[*heading, *(f"rate_{each}" for each in given)], *rows]


def _write_tables(
    path: Path, solution: Solution, surveys: Surveys, words: Words, decimal_comma: bool
) -> None:
    lines = [
        f"{words('report.title')}. {words('report.epoch', epoch=solution.epoch)}. {solution.network.name}",
        *verdict_lines(solution, words),
        *origin_lines(solution, words, surveys.first_day),
        *worded(solution.warnings, words),
        *_survey_lines(surveys, words),
        conventions_line(solution.network, words),
    ]
    tables: dict[str, document.Rows] = {
        "points": _with_rates(point_rows(solution), solution, surveys),
        "residuals": residual_rows(solution, words),
    }
    for count, other in enumerate(solution.other_datums, 1):
        tables[f"other datum {count}"] = point_rows(solution, other.points)
    document.save_tables(path, lines, tables, decimal_comma)


def write_report(
    path: str | os.PathLike[str],
    solution: Solution,
    *,
    lang: str = "en",
    paper: str = "a4",
    pack_hash: str = "",
    decimal_comma: bool = False,
    conditions: Mapping[str, Conditions] | None = None,
    earlier: Sequence[Solution] = (),
    inputs: Sequence[str | os.PathLike[str]] = (),
) -> None:
    """As PDF, .xlsx, .csv, .geojson or .dxf, by the file's ending.

    With `decimal_comma`, a CSV has semicolons, decimal commas and a byte-order mark. `conditions` is keyed
    by epoch name, and by "baseline". A PDF draws the `earlier` epochs, which are in order of time and on
    the same datum, behind this one. Its foot has the hashes of the network's files and of `inputs`.
    """
    path = Path(path)
    words = words_for(lang)
    conditions = conditions or {}
    ending = require_ending(path, REPORT_ENDINGS)
    if ending in MAP_ENDINGS:
        write_map(path, solution.network, epoch_map(solution, words))
        return
    solution = with_date_warnings(solution, conditions)
    if ending != ".pdf":
        _write_tables(path, solution, surveys_of(solution, conditions), words, decimal_comma)
        return
    # ReportLab is slow to import, and tables do without it.
    from sheetgen.reports.epoch_pdf.build import build
    from sheetgen.reports.kit.pages import Document, file_hashes

    _require_one_datum(solution, earlier)
    subject = f"{solution.network.name} · {solution.epoch}"
    hashes = file_hashes([*network_files(solution.network), *map(Path, inputs)])
    report = Document(words("report.title"), subject, lang, paper, hashes, pack_hash)
    build(report, solution, earlier, conditions)
    report.save(path)
