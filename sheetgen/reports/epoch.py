"""The report on one epoch: the verdict, then the sketch, then the tables."""

import math
import os
from itertools import accumulate, pairwise
from pathlib import Path

from sheetgen.adjustment.solution import Solution
from sheetgen.language import words_for
from sheetgen.notices import worded
from sheetgen.render.page import Stationery
from sheetgen.reports import document
from sheetgen.reports.charts import banded_line, chart
from sheetgen.reports.tables import (
    CHECK_COLUMNS,
    Table,
    axes_of,
    for_reading,
    m0_misleads,
    other_datum_rows,
    point_rows,
    residual_rows,
)
from sheetgen.reports.verdict import conventions_line, verdict_lines
from sheetgen.sketches.sketch import result_sketch
from sheetgen.storage.text import require_ending
from sheetgen.worksheet.cells import Cell, constant
from sheetgen.worksheet.flow import in_fives

LONGEST_TEXT = 30  # an epoch may be named by its whole path
_CHECK_MARKS = dict(zip(CHECK_COLUMNS, "*~", strict=True))


def print_points(sheet: document.Report, table: Table) -> None:
    """A shift that is not checked carries a mark, in a narrow column of its own."""
    words = sheet.words
    heading, *rows = table
    records = [dict(zip(map(str, heading), row, strict=True)) for row in rows]
    names = [str(name) for name in heading if name not in _CHECK_MARKS]
    titles = {
        "epoch": words("page.epoch"),
        "date": words("page.date"),
        "point": words("common.point"),
        "role": words("report.role"),
        "verdict": words("report.verdict"),
        "major": "A",
        "minor": "B",
        "azimuth": words("report.azimuth"),
        "alarm": "",
    }

    def printed(name: str, value: object) -> Cell:
        if name in ("role", "verdict"):
            return words(f"{name}.{value}")
        if isinstance(value, float):
            return constant(value, 0 if name == "azimuth" else 2)
        return str(value or "")[-LONGEST_TEXT:]

    def marks(record: dict[str, object]) -> str:
        return " ".join(
            mark + "".join(shift.removeprefix("d") for shift in str(record[name]).split())
            for name, mark in _CHECK_MARKS.items()
            if record.get(name)
        )

    headings = [titles.get(name, name) for name in names]
    cells = [[printed(name, record[name]) for name in names] for record in records]
    if legend := [words(f"report.{name}_mark") for name in _CHECK_MARKS if name in heading]:
        sheet.prose(" ".join(legend))
        headings.insert(names.index("point") + 1, "")
        for row, record in zip(cells, records, strict=True):
            row.insert(names.index("point") + 1, marks(record))
    sheet.table(headings, in_fives(cells), keys=names.index("point") + (2 if legend else 1))


def _profile(sheet: document.Report, solution: Solution) -> None:
    """Along the network's `profile`, or else through the levelled targets in the order of the points file."""
    network = solution.network
    names = list(
        network.profile
        or (
            name
            for name, point in solution.points.items()
            if point.role == "target" and "h" in point.shift_mm
        )
    )
    if len(names) < 2 or "h" not in axes_of(solution):
        return
    places = [network.points[name] for name in names]
    located = all(point.located for point in places)
    along = list(
        accumulate((abs(b.plan_m - a.plan_m) if located else 1.0 for a, b in pairwise(places)), initial=0.0)
    )
    points = [solution.points.get(name) for name in names]
    sheet.caption(sheet.words("report.profile"))
    with chart(sheet, 80.0) as (axes,):
        shifts = [point.shift_mm.get("h", math.nan) if point else math.nan for point in points]
        banded_line(
            axes, along, shifts, [point.band_mm.get("h", 0.0) if point else 0.0 for point in points], "dh"
        )
        step = len(names) // 45 + 1
        (axes.secondary_xaxis("top") if located else axes).set_xticks(
            along[::step], names[::step], rotation=90
        )
        axes.set(ylabel="dh (mm)", xlabel=sheet.words("report.along") if located else "")


def _checks(sheet: document.Report, solution: Solution) -> None:
    words = sheet.words
    if solution.loops:
        sheet.caption(words("report.loops"))
        sheet.table(
            ["", "w", "±"],
            in_fives(
                [
                    [
                        f"{each.points[0]}–{each.points[1]}–…–{each.points[-2]}",
                        constant(each.closure_mm, 2),
                        constant(each.limit_mm, 2),
                    ]
                    for each in solution.loops
                ]
            ),
        )
    if solution.benchmark_pairs:
        sheet.caption(words("report.pairs"))
        sheet.packed(
            ["", "Δ", "±", ""],
            [
                [
                    "→".join(each.points),
                    constant(each.change_mm, 2),
                    constant(each.limit_mm, 2),
                    "" if each.stable else "!",
                ]
                for each in solution.benchmark_pairs
            ],
        )
    sights = {each.number: each.sight for each in solution.network.observations}
    sheet.caption(words("report.residuals"))
    sheet.packed(
        [words("common.number"), words("common.sight"), "v", "±", ""],
        [
            [
                constant(each.number, 0),
                sights[each.number] + solution.network.mark(each.kind),
                constant(each.v, 2),
                constant(each.limit, 2),
                "!" if each.limit and abs(each.v) > each.limit else "",
            ]
            for each in solution.residuals
        ],
    )


def write_report(
    path: str | os.PathLike[str],
    solution: Solution,
    *,
    lang: str = "en",
    paper: str = "a4",
    pack_hash: str = "",
    decimal_comma: bool = False,
) -> None:
    """As PDF, .xlsx or .csv, by the file's ending.

    With `decimal_comma`, a CSV has semicolons, decimal commas and a byte-order mark.
    """
    path = Path(path)
    words = words_for(lang)
    verdict = verdict_lines(solution, words)
    warnings = worded(solution.warnings, words)
    title = f"{words('report.title')}. {words('report.epoch', epoch=solution.epoch)}"
    if require_ending(path) != ".pdf":
        lines = [
            f"{title}. {solution.network.name}",
            *verdict,
            *warnings,
            conventions_line(solution.network, words),
        ]
        tables: dict[str, document.Rows] = {
            "points": point_rows(solution),
            "residuals": residual_rows(solution, words),
        }
        for count, other in enumerate(solution.other_datums, 1):
            tables[f"other datum {count}"] = point_rows(solution, other.points)
        document.save_tables(path, lines, tables, decimal_comma)
        return
    sheet = document.start(title, lang, paper)
    sheet.caption(words("report.verdict"))
    sheet.prose("\n".join(verdict))
    if warnings:
        sheet.caption(words("report.warnings"))
        sheet.prose("\n".join(f"• {warning}" for warning in warnings))
    sheet.drawing(
        lambda room_mm: result_sketch(solution.network, words, sheet.paper, room_mm, solution.points),
        least_mm=0.6 * sheet.paper.height_mm,
    )
    _profile(sheet, solution)
    sheet.caption(words("report.points"))
    print_points(sheet, for_reading(point_rows(solution), m0_misleads(solution)))
    for other in solution.other_datums[:1]:
        sheet.caption(words("report.other_points", points=", ".join(other.datum)))
        print_points(sheet, other_datum_rows(solution, other))
    _checks(sheet, solution)
    if solution.notes:
        sheet.caption(words("report.notes"))
        sheet.prose("\n".join(worded(solution.notes, words)))
    document.save_pdf(
        path,
        sheet,
        Stationery(solution.network.name, pack_hash, lang, paper),
        conventions_line(solution.network, words),
    )
