"""All the forms of one pack, in working order. A new method adds a builder here."""

from dataclasses import dataclass
from typing import NamedTuple

from sheetgen.adjustment.chain import Adjustment
from sheetgen.adjustment.localisation import PointTest, point_test
from sheetgen.adjustment.pairs import Ranked, rank
from sheetgen.adjustment.verdicts import require_reference
from sheetgen.forms.common.context import Context
from sheetgen.forms.common.crew import Crew
from sheetgen.forms.common.results import Residuals, Shifts
from sheetgen.forms.guide.coupling import write_coupling
from sheetgen.forms.guide.cover import write_cover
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
from sheetgen.forms.stage_one.collection import write_collection, write_m0
from sheetgen.forms.stage_one.compact import write_changes, write_shifts
from sheetgen.forms.stage_one.compact_residuals import write_compact_residuals
from sheetgen.forms.stage_one.mark_search import write_mark_search
from sheetgen.forms.stage_one.second_order import columns_needed, write_second_order
from sheetgen.forms.stage_one.side_sums import write_side_sums
from sheetgen.forms.stage_one.sides import factorise
from sheetgen.forms.stage_one.spares import Spares, write_spares
from sheetgen.forms.stage_one.standardised_sums import write_z_from_shifts, write_z_from_sums
from sheetgen.forms.stage_three.fitted_shifts import write_fitted_shifts
from sheetgen.forms.stage_three.helmert import has_helmert_sheet, write_helmert
from sheetgen.forms.stage_three.result import write_chosen_result, write_fitted_result, write_held_result
from sheetgen.forms.stage_two.benchmarks import write_benchmark_pairs
from sheetgen.forms.stage_two.reference_sheet import Transformed, sheet_code, write_reference_sheet
from sheetgen.forms.stage_two.stable_points import write_stable_points
from sheetgen.language import words_for
from sheetgen.network.selection import select_points
from sheetgen.worksheet.book import Book
from sheetgen.worksheet.measures import PAPERS
from sheetgen.worksheet.terms import Label

__all__ = ["SCHEMES", "Built", "Options", "build_forms"]


@dataclass(frozen=True)
class Built:
    book: Book
    working: tuple[str, ...]
    references: list[tuple[str, ...]]  # by sheet number, from 1
    notes: list[str]


class References(NamedTuple):
    """The first `pairs` of them are tried in the paper's search. Any other is a set known to be stable."""

    ranked: list[Ranked]
    pairs: int


class FirstOrder(NamedTuple):
    unknowns: Shifts
    residuals: Residuals
    standardised: list[Label]  # z, where the compact scheme has worked it on the way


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


def _write_classic(context: Context, readings: Readings) -> FirstOrder:
    """Ends in the round that the second order is to share."""
    unknowns = write_unknowns(context, readings.differences)
    context.crew.next_round()
    return FirstOrder(unknowns.labels, write_residuals(context, readings.differences, unknowns), [])


def _write_compact(context: Context, readings: Readings, test: PointTest | None) -> FirstOrder:
    factors = factorise(context, test.columns if test else [])
    sums = write_side_sums(context, factors, readings)
    standardised = write_z_from_sums(context, test, factors, sums) if test else None
    shifts = write_shifts(context, factors, sums, standardised)
    changes = write_changes(context, factors.sides, shifts)
    orientations, residuals = write_compact_residuals(context, factors.sides, changes, readings.differences)
    context.crew.next_round()
    return FirstOrder((shifts | orientations).labels, residuals, standardised.labels if standardised else [])


def _write_references(
    context: Context, shifts: Shifts, m0: Label, references: References
) -> list[Transformed]:
    write_benchmark_pairs(context, shifts, m0)
    return [
        write_reference_sheet(context, shifts, m0, number, each.points, is_pair=number <= references.pairs)
        for number, each in enumerate(references.ranked, 1)
    ]


def _write_in_the_papers_order(
    context: Context, readings: Readings, first: FirstOrder, test: PointTest | None, references: References
) -> None:
    """Every point on the working pair first, and then all of them onto the stable points."""
    second = write_second_order(context, readings.differences, first.unknowns, "second")
    spares = write_spares(context, second.reduced, goes_to="K")
    context.crew.next_round()
    sheet = context.sheet("K", "collection")
    squares, m0 = write_m0(context, sheet, first.residuals.squares)
    shifts = write_collection(context, sheet, {**first.unknowns, **second.labels}, spares)
    write_mark_search(context, first.residuals.labels, squares)
    sheets = _write_references(context, shifts, m0, references)
    if test:
        named = write_stable_points(context, test, write_z_from_shifts(context, test, shifts))
        fit = write_helmert(context, shifts, named)
        fitted = write_fitted_shifts(context, shifts, fit.motions, [], "apply")
        write_fitted_result(context, fitted, {}, fit.ticks, m0, first.unknowns, fit.motions)
    elif sheets:
        write_chosen_result(context, sheets, m0, first.unknowns)
    else:
        write_held_result(context, shifts, {}, m0, first.unknowns)


def _write_pillars_first(
    context: Context, readings: Readings, first: FirstOrder, test: PointTest, references: References
) -> None:
    """The pillars go onto the stable points before the targets are worked, so those are final at once."""
    _, m0 = write_m0(context, context.sheet("K", "accuracy"), first.residuals.squares)
    fit = write_helmert(context, first.unknowns, write_stable_points(context, test, first.standardised))
    orientations = [
        column for column in columns_needed(context) if not context.equations.unknowns[column].is_shift
    ]
    key = "apply_to_pillars" if context.adjustment.second else "apply"
    pillars = write_fitted_shifts(context, first.unknowns, fit.motions, orientations, key)
    spares: Spares = {}
    shifts: Shifts = pillars
    if context.adjustment.second:
        context.crew.next_round()
        second = write_second_order(context, readings.differences, pillars, "final_targets")
        spares = write_spares(context, second.reduced, goes_to="Z")
        shifts = {**pillars, **second.labels}
    _write_references(context, shifts, m0, references)
    write_fitted_result(context, shifts, spares, fit.ticks, m0, first.unknowns, fit.motions)


def _add_guide(context: Context, test: PointTest | None, references: References) -> None:
    """It describes the worksheets, so is written after them, but stands in front."""
    book = context.book
    worksheets = list(book.sheets)
    forms = book.forms
    write_cover(context)
    write_instructions(context, forms, "tested" if test else "pairs" if references.ranked else "marks")
    if context.crew.size > 1:
        write_routing(context, forms)
    if test and test.most_moved:
        write_coupling(context, test)
    if references.ranked:
        write_roots(
            context, references.ranked, [sheet_code(each + 1) for each in range(len(references.ranked))]
        )
    book.sheets = [*book.sheets[len(worksheets) :], *worksheets]
    book.lay_out()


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
    references = References(pairs + rank(adjustment, [stable] if stable else []), len(pairs))
    compact = options.scheme == "compact"
    if compact and any(kind.measures_tilt for kind in network.traits):
        compact = False
        notes.append("Tilt readings keep T from factorising, so this pack uses the classic scheme.")
    if compact and any(adjustment.equations.epoch_terms):
        compact = False
        notes.append("The compact scheme has no place for 'estimate', so this pack uses the classic scheme.")
    book = Book(words_for(options.lang), PAPERS[options.paper])
    crew = Crew(_useful_calculators(adjustment, options.calculators))
    context = Context(adjustment, book, crew, working, options.significance)
    test = point_test(adjustment, options.significance) if pairs and has_helmert_sheet(context) else None
    if sample is not None and test:
        references = References([], 0)  # they are no part of an epoch's work

    readings = _write_readings(context, options.sets, compact)
    first = _write_compact(context, readings, test) if compact else _write_classic(context, readings)
    if compact and test:
        _write_pillars_first(context, readings, first, test, references)
    else:
        _write_in_the_papers_order(context, readings, first, test, references)
    book.lay_out()

    booklets = max(1, *(form.calculator for form in book.forms))
    if booklets < options.calculators:
        notes.append(
            f"There is work for only {booklets} of the {options.calculators} calculators, "
            "so there are fewer booklets."
        )
    if sample is None:
        _add_guide(context, test, references)
    return Built(book, working, [each.points for each in references.ranked], notes)
