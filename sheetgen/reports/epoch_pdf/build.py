"""The report on one epoch: the page to sign, the figures, the tables and the appendices."""

from collections.abc import Mapping, Sequence

from reportlab.lib.units import mm

from sheetgen.adjustment.solution import Solution
from sheetgen.network.model import Conditions
from sheetgen.network.thresholds import thresholds_mm
from sheetgen.reports.deflection import deflection_charts, stacked_drawings
from sheetgen.reports.epoch_pdf import basis
from sheetgen.reports.epoch_pdf.conclusion import weaknesses
from sheetgen.reports.epoch_pdf.front import front_page
from sheetgen.reports.epoch_pdf.shifts import shift_tables
from sheetgen.reports.kit.pages import Document
from sheetgen.reports.origin import origin_phrase
from sheetgen.reports.plan import Plan
from sheetgen.reports.surveys import surveys_of

TALLEST_CHART_MM = 68.0
LOWEST_CHART_MM = 40.0
HEADING_MM = 30.0  # with its note and legend
PLAN_SHARE = 0.55  # of the page's height
CROWDED_PLAN_SHARE = 0.85


def _deflection(
    document: Document, solutions: Sequence[Solution], conditions: Mapping[str, Conditions]
) -> None:
    words = document.words
    days = [conditions.get(each.epoch, Conditions()).day for each in solutions]
    labels = [each.epoch for each in solutions]
    if all(days) and len(set(days)) == len(days):
        labels = [str(day) for day in days]
    thresholds = thresholds_mm(solutions[-1].network)
    for component, charts in deflection_charts(solutions, labels, thresholds, words).items():
        height_mm = min(
            max((document.height_mm - HEADING_MM) / len(charts), LOWEST_CHART_MM), TALLEST_CHART_MM
        )
        document.heading(words(f"figure.title_{component}"), HEADING_MM + height_mm)
        sign = words(f"figure.sign_{component}", origin=origin_phrase(solutions[-1].network, words))
        document.note(f"{sign} {words('figure.band')}")
        for drawing in stacked_drawings(charts, document.width_mm, height_mm, words):
            document.figure(drawing)


def _plan(document: Document, solution: Solution) -> None:
    words = document.words
    plan = Plan(solution, words, document.width_mm, PLAN_SHARE * document.height_mm)
    if plan.crowd:
        plan = Plan(solution, words, document.width_mm, CROWDED_PLAN_SHARE * document.height_mm)
    has_ellipses = any(point.ellipse for point in solution.points.values())
    arrows = words("figure.ellipses", origin=origin_phrase(solution.network, words))
    parts = [
        ("figure.plan", plan.overview(), arrows if has_ellipses else ""),
        ("figure.enlarged", plan.enlargements(), words("figure.turned")),
    ]
    for title_key, drawings, note in parts:
        if drawings:
            document.heading(
                words(title_key), sum(each.height for each in drawings) / mm + HEADING_MM / 2 + 4
            )
            if note:
                document.note(note)
            for drawing in drawings:
                document.figure(drawing)
    if not solution.network.structure.axis and any(
        each.ellipse and each.role == "target" for each in solution.points.values()
    ):
        document.note(words("figure.no_axis"))


def build(
    document: Document, solution: Solution, earlier: Sequence[Solution], conditions: Mapping[str, Conditions]
) -> None:
    surveys = surveys_of(solution, conditions)
    front_page(document, solution, surveys, weaknesses(solution, earlier, document.words))
    _deflection(document, [*earlier, solution], conditions)
    _plan(document, solution)
    shift_tables(document, solution, surveys)
    basis.checks(document, solution)
    basis.residuals(document, solution)
