"""The appendices, for the surveyor: the datum and the checks, and the residuals."""

from collections.abc import Sequence

from sheetgen.adjustment.solution import Solution
from sheetgen.adjustment.statistics import m0_decimals
from sheetgen.notices import unit_name, worded
from sheetgen.reports.kit.pages import Document
from sheetgen.reports.kit.table import Column
from sheetgen.reports.verdict import conventions_line, verdict_lines

OVER = "!"


def _titled(
    document: Document, title_key: str, columns: Sequence[Column], rows: Sequence[Sequence[str]]
) -> None:
    if rows:
        document.subheading(document.words(title_key))
        document.table(columns, rows)


def _suspects(document: Document, solution: Solution) -> None:
    words = document.words
    columns = [
        Column(words("common.number")),
        Column(words("basis.observation"), True),
        Column(words("basis.blunder")),
        Column(words("basis.sigmas")),
        Column(words("basis.alike"), True),
    ]
    rows = [
        [
            str(each.number),
            *worded([each.observation], words),
            f"{words.number(each.error, 1, signed=True)} {unit_name(each.unit, words)}",
            words.number(each.sigmas, 1),
            ", ".join(worded(each.alike, words)),
        ]
        for each in solution.suspects
    ]
    _titled(document, "basis.suspects", columns, rows)


def _instrument(document: Document, solution: Solution) -> None:
    words = document.words
    found = solution.instrument
    estimates = (
        ("scale", found.scale_ppm, found.scale_error_ppm, 1),
        ("constant", found.constant_mm, found.constant_error_mm, 2),
        ("refraction", found.refraction, found.refraction_error, 3),
    )
    rows = [
        [words(f"basis.{name}"), words.number(value, decimals, signed=True), words.number(error, decimals)]
        for name, value, error, decimals in estimates
        if value is not None and error is not None
    ]
    _titled(
        document, "basis.instrument", [Column("", True), Column(words("basis.change")), Column("±")], rows
    )


def _separate_epochs(document: Document, solution: Solution) -> None:
    if not solution.separately:
        return
    words = document.words
    decimals = m0_decimals(solution.m0_expected)
    columns = [
        Column("", True),
        Column(words("basis.observations")),
        Column(words("basis.redundancy")),
        Column(f"m0 ({unit_name(solution.m0_unit, words)})"),
    ]
    rows = [
        [
            words(f"front.{role}"),
            str(each.observations),
            str(each.redundancy),
            "–" if each.m0 is None else words.number(each.m0, decimals),
        ]
        for role, each in (
            ("baseline", solution.separately.initial),
            ("current", solution.separately.current),
        )
    ]
    _titled(document, "basis.separately", columns, rows)


def _stations(document: Document, solution: Solution) -> None:
    words = document.words
    station = Column(words("basis.station"), True)
    columns = [station, Column(words("basis.marks")), Column("μ0"), Column(words("basis.limit"))]
    rows = [
        [
            each.station,
            str(each.marks),
            words.number(each.ratio, 2),
            words.number(each.limit, 2),
            words("basis.station_held" if each.stable else "basis.station_moved"),
        ]
        for each in solution.stations
    ]
    _titled(document, "basis.stations", [*columns, Column(words("report.verdict"), True)], rows)
    columns = [
        Column(words("basis.mark"), True),
        Column(words("basis.least_shift")),
        Column(words("basis.alike"), True),
    ]
    rows = [
        [each.mark, words.number(each.shift_mm, 1), ", ".join(each.alike)] for each in solution.moved_marks
    ]
    _titled(document, "basis.moved_marks", columns, rows)
    unit = solution.network.angle_units.small
    rows = [
        [name, words.number(tilt.U, 1, signed=True), words.number(tilt.V, 1, signed=True)]
        for name, tilt in solution.tilts.items()
    ]
    _titled(document, "basis.tilts", [station, Column(f"U ({unit})"), Column(f"V ({unit})")], rows)


def _levelling(document: Document, solution: Solution) -> None:
    words = document.words
    limit = Column(words("basis.limit"))
    rows = [
        [
            "–".join(each.points),
            words.number(each.closure_mm, 2, signed=True),
            words.number(each.limit_mm, 2),
            "" if each.closes else OVER,
        ]
        for each in solution.loops
    ]
    _titled(
        document,
        "report.loops",
        [Column(words("basis.loop"), True), Column(words("basis.closure")), limit, Column("")],
        rows,
    )
    if solution.benchmark_pairs:
        document.subheading(words("report.pairs"))
        document.packed_table(
            [Column(words("basis.pair"), True), Column(words("basis.change")), limit, Column("")],
            [
                [
                    "→".join(each.points),
                    words.number(each.change_mm, 2, signed=True),
                    words.number(each.limit_mm, 2),
                    "" if each.stable else OVER,
                ]
                for each in solution.benchmark_pairs
            ],
        )


def checks(document: Document, solution: Solution) -> None:
    words = document.words
    document.heading(words("basis.title"), 50)
    document.text("\n".join(verdict_lines(solution, words)))
    _separate_epochs(document, solution)
    _instrument(document, solution)
    _suspects(document, solution)
    _stations(document, solution)
    _levelling(document, solution)
    if solution.notes:
        document.subheading(words("report.notes"))
        document.bullets(worded(solution.notes, words))


def residuals(document: Document, solution: Solution) -> None:
    words = document.words
    network = solution.network
    if not solution.residuals:
        return
    sights = {each.number: each.sight for each in network.observations}
    document.heading(words("basis.residuals"), 50)
    document.note(f"{words('basis.legend')} {conventions_line(network, words)}")
    for unit in dict.fromkeys(each.unit for each in solution.residuals):
        document.subheading(words("basis.in_unit", unit=unit_name(unit, words)))
        document.packed_table(
            [
                Column(words("common.number")),
                Column(words("common.sight"), True),
                Column("v"),
                Column("±"),
                Column(""),
            ],
            [
                [
                    str(each.number),
                    sights[each.number] + network.mark(each.kind),
                    words.number(each.v, 2, signed=True),
                    words.number(each.limit, 2) if each.limit else "–",
                    OVER if each.limit and abs(each.v) > each.limit else "",
                ]
                for each in solution.residuals
                if each.unit == unit
            ],
        )
