"""Results as text for the terminal."""

import json
import sys
from collections.abc import Iterable, Sequence
from functools import cache
from typing import TYPE_CHECKING

from sheetgen.errors import listing
from sheetgen.language import words_for
from sheetgen.notation import fixed

if TYPE_CHECKING:
    from sheetgen.adjustment.design_results import Analysis, TrigonometricDesign
    from sheetgen.adjustment.history import History
    from sheetgen.adjustment.solution import Solution
    from sheetgen.reports.history_summary import TextTable
    from sheetgen.workflows.prepare import Prepared

MOST_EPOCHS_ON_SCREEN = 6  # more would scroll the state now out of reach
_PURPOSES = {
    "guide": "print once",
    "sheets": "print every epoch",
    "leader": "print every epoch",
    "calculator": "print every epoch",
    "pairs": "print on demand",
    "spare": "print on demand",
    "live": "type the readings, get the displacements",
    "blank": "re-enter hand results for checking",
    "check": "check on a phone, with no network",
    "pack": "keep: check and solve need it",
}


def as_json(content: object) -> None:
    print(json.dumps(content, indent=1, allow_nan=False))


def table(rows: Sequence[Sequence[object]], decimals: int = 2, to_right: Sequence[int] = ()) -> None:
    """The first row is the heading. Numbers are set to the right, and None is a dash."""
    as_text = cache(fixed)  # the rows of a history repeat their errors
    texts = [
        [
            "-" if each is None else as_text(each, decimals) if isinstance(each, float) else str(each)
            for each in row
        ]
        for row in rows
    ]
    columns = range(len(rows[0]))
    widths = [max(len(row[at]) for row in texts) for at in columns]
    numeric = [at in to_right or any(isinstance(row[at], int | float) for row in rows) for at in columns]
    layout = "  ".join(f"{{:{'>' if numeric[at] else '<'}{widths[at] or ''}}}" for at in columns)
    print("\n".join(layout.format(*row[: len(columns)]).rstrip() for row in texts))


def remarks(lead: str, lines: Iterable[str]) -> None:
    for line in lines:
        print(f"{lead}: {line}")


def prepared(result: "Prepared") -> None:
    print(f"Pack {result.hash} is in {result.folder}")
    table(
        [
            ["file", "pages", ""],
            *(
                [name, pages or "", _PURPOSES[name.partition(".")[0].partition("-")[0]]]
                for name, pages in result.files.items()
            ),
        ]
    )
    working = f" Working pair: {', '.join(result.working_pair)}." if result.working_pair else ""
    print(
        f"Each epoch takes {result.pages_per_epoch} pages and {result.multiplications} "
        f"multiplications.{working}"
    )
    remarks("WARNING", result.warnings)
    remarks("Note", result.notes)


def _point_table(rows: Sequence[Sequence[object]]) -> None:
    """The columns `unchecked` and `weakly_checked` become one mark at the end of the row."""
    heading = rows[0]
    marks = {"unchecked": "UNCHECKED", "weakly_checked": "weakly checked"}
    marked = {heading.index(name): mark for name, mark in marks.items() if name in heading}
    plain = [[cell for at, cell in enumerate(row) if at not in marked] for row in rows]
    texts = ["; ".join(f"{mark} {row[at]}" for at, mark in marked.items() if row[at]) for row in rows[1:]]
    if any(texts):
        plain = [[*row, text] for row, text in zip(plain, ["check", *texts], strict=True)]
    table(plain)


def _structure_table(solutions: Sequence["Solution"]) -> None:
    from sheetgen.reports.structure import exceedance_rows, structure_rows
    from sheetgen.reports.tables import m0_misleads

    rows = structure_rows(solutions, m0_misleads(*solutions))
    if not rows:
        return
    print()
    if "chainage" in rows[0]:
        print(
            "On the structure: chainage in m, and in mm across (+ downstream) and along (+ with the chainage)"
        )
    if any(str(name).startswith("change") for name in rows[0]):
        since = solutions[0].previous or "the epoch before"
        print(f"Changes since {since} and their errors in mm, free of the baseline's errors")
    if any(not passed.sure for each in solutions for passed in each.exceedances):
        print("A level with ? is passed only within the errors")
    table(rows)
    if solutions[-1].exceedances:
        print(f"\nLimits passed in {solutions[-1].epoch}, in mm")
        table(exceedance_rows(solutions[-1].exceedances))


def solved(solution: "Solution") -> None:
    from sheetgen.reports.tables import for_reading, m0_misleads, other_datum_rows, point_rows
    from sheetgen.reports.verdict import verdict_lines

    print(f"{solution.network.name}, epoch {solution.epoch}")
    print("\n".join(verdict_lines(solution, words_for("en"))))
    remarks("WARNING", solution.warnings)
    for each in solution.stations:
        outcome = "station and marks held" if each.stable else "the station or a mark moved"
        print(
            f"Station {each.station}, before any resection: μ0 = {each.ratio:.2f}, "
            f"limit {each.limit:.2f}: {outcome}."
        )
    for station, tilt in solution.tilts.items():
        print(
            f"Change of axis tilt at {station}: U = {tilt.U:+.1f}, "
            f"V = {tilt.V:+.1f} {solution.network.angle_units.small}."
        )
    caption = f"Shifts and mean errors ({'[sigma]' if m0_misleads(solution) else 'm0'}·√Q) in mm"
    if any(each.ellipse for each in solution.points.values()):
        caption += ", 95% ellipses in mm and degrees"
    print(f"\n{caption}")
    _point_table(for_reading(point_rows(solution), m0_misleads(solution)))
    _structure_table([solution])
    for other in solution.other_datums[:1]:
        print(f"\nThe same, if {listing(other.datum)} held instead")
        _point_table(other_datum_rows(solution, other))
    remarks("Note", solution.notes)


def _text_table(content: "TextTable") -> None:
    if content.rows:
        print(f"\n{content.title}")
        table([content.headings, *content.rows], to_right=content.numeric)
        print("\n".join(content.notes))


def over_time(history: "History") -> None:
    from sheetgen.reports import history_summary as summary
    from sheetgen.reports.tables import for_reading, history_rows, m0_misleads

    words = words_for("en")
    print("\n".join([history.network.name, *summary.state_now(history, words)]))
    _text_table(summary.alarm_table(history, words))
    print("\n".join(["", *summary.basis(history, words)]))
    remarks("WARNING", summary.warning_lines(history, words))
    _text_table(summary.trend_table(history, words, only_notable=True))
    rows = history_rows(history, with_structure=False)
    shown = history.solutions
    if len(shown) > MOST_EPOCHS_ON_SCREEN and sys.stdout.isatty():
        shown = shown[-1:]
        rows = [rows[0], *(row for row in rows[1:] if row[0] == shown[0].epoch)]
        print("\nThe latest epoch. For all of them, add -o history.csv or redirect this output.", end="")
    print(f"\n{words('report.test_errors')}" if m0_misleads(*history.solutions) else "")
    _point_table(for_reading(rows, m0_misleads(*history.solutions)))
    _structure_table(shown)


def _accuracy(analysis: "Analysis") -> None:
    print(f"\nMean errors and smallest detectable shifts in mm, relative to {listing(analysis.datum)}")
    points = analysis.points
    errors = {
        "mx": [each.mx for each in points.values()],
        "my": [each.my for each in points.values()],
        "mp": [each.mp for each in points.values()],
        "mh": [each.mh for each in points.values()],
    }
    columns: dict[str, Sequence[object]] = {
        "point": list(points),
        "role": [each.role for each in points.values()],
        **{name: values for name, values in errors.items() if any(each is not None for each in values)},
        "detectable_mm": [each.detectable_mm for each in points.values()],
        "unchecked": [" ".join(each.unchecked) for each in points.values()],
        "weakly_checked": [" ".join(each.weakly_checked) for each in points.values()],
    }
    _point_table([list(columns), *zip(*columns.values(), strict=True)])
    words = words_for("en")
    if unchecked := [name for name, each in points.items() if each.unchecked]:
        print(words("report.unchecked", points=listing(unchecked)))
    if weakly_checked := [name for name, each in points.items() if each.weakly_checked]:
        print(words("report.weakly_checked", points=listing(weakly_checked)))


def _reliability(analysis: "Analysis") -> None:
    print("\nRedundancy numbers and minimal detectable blunders (a dash: nothing checks it)")
    rows = [
        [each.number, each.observation, each.sigma, each.redundancy, each.detectable_blunder, each.unit]
        for each in analysis.observations
    ]
    table([["number", "observation", "sigma", "redundancy", "detectable_blunder", "unit"], *rows])


def _instrument(analysis: "Analysis") -> None:
    print("\nChanges of the instrument or the air, each alone: standard errors and smallest detectable sizes")
    rows: list[list[object]] = [["change of", "error", "detectable", "unit", "told from a movement"]]
    for name, each in analysis.instrument.items():
        told = "only by the stable points" if each.needs_stable_points else "by the residuals"
        told = told if each.testable else "CANNOT be told"
        rows.append([name, each.error, each.detectable, each.unit, told])
    table(rows)


def _error_budget(design: "TrigonometricDesign") -> None:
    print("\nError budget of the trigonometric sides, for one epoch")
    rows = [
        [each.observation, each.zenith_mm, each.distance_mm, each.refraction_mm, each.total_mm]
        for each in design.sides
    ]
    table([["observation", "zenith_mm", "distance_mm", "refraction_mm", "total_mm"], *rows])
    best = f"{design.best_side_m:.0f} m" if design.best_side_m else "as short as the ground allows"
    print(f"Best side length for climbing {design.climb_m:.0f} m in that many sides: {best}.")


def analysed(analysis: "Analysis") -> None:
    orders = "two orders" if analysis.orders == 2 else "one order"
    print(
        f"{analysis.name}: {orders}, redundancy {analysis.redundancy}, "
        f"expected m0 {analysis.m0_expected:.2f} {analysis.m0_unit}"
    )
    remarks("WARNING", analysis.warnings)
    _accuracy(analysis)
    _reliability(analysis)
    if analysis.instrument:
        _instrument(analysis)
    if analysis.pairs:
        print("\nThe best references")
        table(
            [
                ["held", "mean √Q"],
                *([", ".join(each.points), each.mean_sqrt_q] for each in analysis.pairs),
            ],
            3,
        )
    if analysis.trigonometric.sides:
        _error_budget(analysis.trigonometric)
    print("\nDesign rules" if analysis.breaches else "\nDesign rules: none is broken.")
    remarks("Breach", (each.message for each in analysis.breaches))
    for lead, reduced in (
        ("Steep enough to need the tilt reduction", False),
        ("Steep, and reduced for tilt", True),
    ):
        if sights := [each.observation for each in analysis.steep_sights if each.reduced == reduced]:
            print(f"{lead}: {listing(sights)}.")
    print("\nHand work for each epoch")
    heading = [
        "scheme",
        "multiplications",
        "blanks",
        "of them copies",
        "pages",
        f"hours for {analysis.calculators}",
    ]
    table(
        [
            heading,
            *(
                [
                    scheme,
                    count,
                    analysis.blanks[scheme],
                    analysis.copies[scheme],
                    analysis.pages[scheme],
                    analysis.hours[scheme],
                ]
                for scheme, count in analysis.multiplications.items()
            ),
        ],
        1,
    )
    print(f"The hours assume {analysis.assumption}.")
    remarks("Note", analysis.notes)
