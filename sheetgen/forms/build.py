"""All the forms of one pack, in working order. A new method adds a builder here."""

from dataclasses import dataclass

from sheetgen.adjustment.chain import Adjustment
from sheetgen.adjustment.pairs import Ranked, rank
from sheetgen.adjustment.verdicts import require_reference
from sheetgen.forms.common.context import Context
from sheetgen.forms.common.crew import Crew
from sheetgen.forms.common.results import Residuals, Shifts, Unknowns
from sheetgen.forms.guide.cover import write_cover
from sheetgen.forms.guide.footers import write_footers
from sheetgen.forms.guide.instructions import write_instructions
from sheetgen.forms.guide.roots import write_roots
from sheetgen.forms.guide.routing import write_routing
from sheetgen.forms.options import SCHEMES, Options
from sheetgen.forms.readings.differences import Readings, write_readings
from sheetgen.forms.readings.field_book import write_field_book
from sheetgen.forms.readings.loops import write_loops
from sheetgen.forms.readings.stability import write_stability
from sheetgen.forms.readings.tilt import write_tilts
from sheetgen.forms.readings.trigonometric import write_trigonometric
from sheetgen.forms.references import choose_references
from sheetgen.forms.stage_one.classic import write_residuals, write_unknowns
from sheetgen.forms.stage_one.collection import Collected, write_collection
from sheetgen.forms.stage_one.compact import write_changes, write_shifts
from sheetgen.forms.stage_one.compact_residuals import write_compact_residuals
from sheetgen.forms.stage_one.mark_search import write_mark_search
from sheetgen.forms.stage_one.second_order import write_second_order
from sheetgen.forms.stage_one.side_sums import write_side_sums
from sheetgen.forms.stage_one.sides import factorise
from sheetgen.forms.stage_one.spares import write_spares
from sheetgen.forms.stage_three.fitted_shifts import write_fitted_shifts
from sheetgen.forms.stage_three.helmert import has_helmert_sheet, write_helmert
from sheetgen.forms.stage_three.result import write_chosen_result, write_held_result
from sheetgen.forms.stage_two.benchmarks import write_benchmark_pairs
from sheetgen.forms.stage_two.reference_sheet import Transformed, write_reference_sheet
from sheetgen.language import words_for
from sheetgen.network.kinds import TILT
from sheetgen.network.selection import select_points
from sheetgen.worksheet.book import Book
from sheetgen.worksheet.measures import PAPERS

__all__ = ["SCHEMES", "Built", "Options", "build_forms"]


@dataclass(frozen=True)
class Built:
    book: Book
    working: tuple[str, ...]
    references: list[tuple[str, ...]]  # by sheet number, from 1
    notes: list[str]


def _useful_calculators(adjustment: Adjustment, wanted: int) -> int:
    """With fewer than two columns or targets each, the control would cost as much as the work."""
    columns = len(adjustment.first.columns) - adjustment.datum.defect
    return max(1, min(wanted, max(columns, len(adjustment.second)) // 2))


def _write_readings(context: Context, sets: int, compact: bool) -> Readings:
    reduced = write_field_book(context, sets) if sets else {}
    reduced |= write_trigonometric(context)
    readings = write_readings(context, reduced, with_means=compact)
    differences = write_tilts(context, readings.differences)
    write_loops(context, differences)
    write_stability(context, differences)
    return Readings(differences, readings.means)


def _write_classic(context: Context, readings: Readings) -> tuple[Unknowns, Residuals]:
    """Ends in the round that the second order is to share."""
    unknowns = write_unknowns(context, readings.differences)
    context.crew.next_round()
    return unknowns, write_residuals(context, readings.differences, unknowns)


def _write_compact(context: Context, readings: Readings) -> tuple[Unknowns, Residuals]:
    factors = factorise(context)
    sums = write_side_sums(context, factors, readings)
    shifts = write_shifts(context, factors, sums)
    changes = write_changes(context, factors, shifts)
    return write_compact_residuals(context, factors.sides, changes, readings.differences, shifts)


def _write_stage_one(context: Context, readings: Readings, compact: bool) -> Collected:
    first, residuals = _write_compact(context, readings) if compact else _write_classic(context, readings)
    if compact and context.adjustment.second:
        context.crew.next_round()  # the targets need the orientations, which come from sheet V
    second = write_second_order(context, readings.differences, first)
    spares = write_spares(context, second.reduced)
    collected = write_collection(context, {**first.labels, **second.labels}, spares, residuals.squares)
    write_mark_search(context, residuals.labels, collected.squares)
    return collected


def _write_stage_two(
    context: Context, stage_one: Collected, references: list[Ranked], pairs: int, compact: bool
) -> list[Transformed]:
    """The first `pairs` references are tried in the search. Any other is a set known to be stable."""
    if pairs or context.adjustment.fixed_points:
        context.crew.next_round()
    write_benchmark_pairs(context, stage_one)
    return [
        write_reference_sheet(
            context, stage_one, number, each.points, is_pair=number <= pairs, compact=compact
        )
        for number, each in enumerate(references, 1)
    ]


def _write_stage_three(
    context: Context, stage_one: Collected, sheets: list[Transformed], with_helmert: bool
) -> None:
    if not sheets:
        write_held_result(context, stage_one)
        return
    fitted: Shifts | None = None
    if with_helmert:
        motions = write_helmert(context, stage_one.shifts, sheets)
        fitted = write_fitted_shifts(context, stage_one.shifts, motions)
    write_chosen_result(context, fitted, sheets)


def _add_guide(
    context: Context, references: list[Ranked], sheets: list[Transformed], with_helmert: bool
) -> None:
    """It describes the worksheets, so is written after them, but stands in front."""
    book = context.book
    worksheets = book.forms
    book.forms = []
    write_cover(context)
    write_instructions(context, worksheets, with_helmert)
    if context.crew.size > 1:
        write_routing(book, worksheets)
    if sheets:
        write_roots(context, references, [each.code for each in sheets])
    book.forms += worksheets
    write_footers(book, context.network)


def build_forms(
    adjustment: Adjustment, options: Options, sample: list[tuple[str, ...]] | None = None
) -> Built:
    """`sample` stands in for all the references, where the forms are wanted only to count their work."""
    network = adjustment.network
    notes = []
    stable = select_points(network, options.stable, "--stable")
    if stable:
        require_reference(adjustment, stable, "--stable")
    working, pairs = choose_references(adjustment, options, sample)
    references = pairs + rank(adjustment, [stable] if stable else [])
    compact = options.scheme == "compact" and not network.kinds & TILT
    if options.scheme == "compact" and not compact:
        notes.append("Tilt readings keep T from factorising, so this pack uses the classic scheme.")
    book = Book(words_for(options.lang), PAPERS[options.paper])
    crew = Crew(_useful_calculators(adjustment, options.calculators))
    context = Context(adjustment, book, crew, working, options.significance)

    readings = _write_readings(context, options.sets, compact)
    stage_one = _write_stage_one(context, readings, compact)
    sheets = _write_stage_two(context, stage_one, references, len(pairs), compact)
    with_helmert = bool(sheets) and has_helmert_sheet(context)
    _write_stage_three(context, stage_one, sheets, with_helmert)

    book.forms = [form for form in book.forms if form.pages]
    booklets = max(1, *(form.calculator for form in book.forms))
    if booklets < options.calculators:
        notes.append(
            f"There is work for only {booklets} of the {options.calculators} calculators, "
            "so there are fewer booklets."
        )
    if sample is None:
        _add_guide(context, references, sheets, with_helmert)
    return Built(book, working, [each.points for each in references], notes)
