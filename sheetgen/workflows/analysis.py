"""What a network can do and what it costs, before anything is observed or printed."""

import math
from collections.abc import Sequence

import numpy as np

from sheetgen.adjustment import blunders, design_rules, pairs
from sheetgen.adjustment.chain import Adjustment, adjust_whole
from sheetgen.adjustment.design_results import (
    Analysis,
    ObservationReliability,
    PointAccuracy,
    ReferenceAccuracy,
    SideBudget,
    TrigonometricDesign,
)
from sheetgen.adjustment.instrument_design import on_untestable, sensitivities
from sheetgen.adjustment.records import about
from sheetgen.adjustment.reliability import point_checks
from sheetgen.adjustment.statistics import SIGNIFICANCE, ReferenceSigma, detectable_sigmas
from sheetgen.adjustment.verdicts import confidence_ellipse, require_reference
from sheetgen.errors import InputError, remarks_on_refusal
from sheetgen.forms.build import SCHEMES, Options, build_forms
from sheetgen.network import trigonometric
from sheetgen.network.free_stations import require_no_free_station_on_sheets
from sheetgen.network.geometry import sight_length_m
from sheetgen.network.model import Network
from sheetgen.network.selection import select_points
from sheetgen.network.weights import difference_sigma
from sheetgen.worksheet import work

BEST_PAIRS_LISTED = 10


def _detectable_mm(
    adjustment: Adjustment, point: str, datum: Sequence[str], significance: float
) -> float | None:
    """The smallest shift that is found in the point's weakest direction.

    A datum point's shift is judged against the other datum points, or the fit would hide part of it.
    """
    others = [each for each in datum if each != point]
    if not adjustment.datum.is_fixed_by(others):
        return None
    columns = adjustment.equations.columns_of(point)
    reference, fit = adjustment.datum.fit(others)
    onto_others = np.hstack([np.eye(len(columns)), -adjustment.datum.motions[columns] @ fit])
    block = (
        onto_others @ adjustment.cofactors[np.ix_(columns + reference, columns + reference)] @ onto_others.T
    )
    weakest = math.sqrt(max(float(np.linalg.eigvalsh(block)[-1]), 0.0))
    return detectable_sigmas(len(columns), significance) * adjustment.unit_sigma * weakest


def _points(adjustment: Adjustment, datum: Sequence[str], significance: float) -> dict[str, PointAccuracy]:
    network = adjustment.network
    sigma = adjustment.unit_sigma
    cofactors = adjustment.datum.cofactors_onto(datum, adjustment.cofactors)
    roots = adjustment.datum.root_cofactors(datum, adjustment.cofactors)
    checks = point_checks(adjustment, datum)
    points = {}
    for name in adjustment.free_points:
        columns = adjustment.equations.columns_of(name)
        axes = adjustment.equations.axes[name]
        block = cofactors[np.ix_(columns, columns)]
        errors_mm = {axis: sigma * float(roots[column]) for axis, column in zip(axes, columns, strict=True)}
        points[name] = PointAccuracy(
            role=network.points[name].role,
            mx=errors_mm.get("x"),
            my=errors_mm.get("y"),
            mp=errors_mm.get("p"),
            mh=errors_mm.get("h"),
            ellipse=confidence_ellipse(network, block[:2, :2], ReferenceSigma(sigma))
            if "x" in axes
            else None,
            detectable_mm=_detectable_mm(adjustment, name, datum, significance),
            unchecked=[f"d{axis}" for axis in checks[name].unchecked],
            weakly_checked=[f"d{axis}" for axis in checks[name].weakly_checked],
        )
    return points


def _observations(adjustment: Adjustment, significance: float) -> list[ObservationReliability]:
    network = adjustment.network
    sizes = blunders.detectable_blunders(adjustment, significance)
    limits = blunders.residual_limits(adjustment, significance)
    records = []
    for row, each in enumerate(network.observations):
        units = network.units(each.kind)
        sigma = difference_sigma(each)
        transverse_mm = allowed_length_error_m = None
        if each.traits.has_transverse_error:
            length_m = sight_length_m(network, each)
            error_rad = sigma / units.small_per_radian
            change_rad = network.largest_shift_mm / 1000 / length_m
            transverse_mm = design_rules.transverse_error_mm(length_m, error_rad)
            allowed_length_error_m = design_rules.allowed_length_error_m(length_m, error_rad, change_rad)
        records.append(
            ObservationReliability(
                **about(each),
                unit=units.small,
                sigma=sigma,
                redundancy=float(adjustment.redundancy_numbers[row]),
                residual_limit=float(limits[row]),
                detectable_blunder=float(sizes[row]) if math.isfinite(sizes[row]) else None,
                transverse_mm=transverse_mm,
                allowed_length_error_m=allowed_length_error_m,
            )
        )
    return records


def _trigonometric(network: Network) -> TrigonometricDesign:
    sides = [each for each in network.observations if each.traits.is_trigonometric and each.raw]
    if not sides or not {"zenith", "slope"} <= network.sigma.keys():
        return TrigonometricDesign(sides=[], climb_m=0.0, best_side_m=None)
    budgets = [trigonometric.error_budget(network, each) for each in sides]
    climb_m = sum(abs(each.value or 0.0) for each in sides)
    refraction = network.sigma.get("refraction", trigonometric.DEFAULT_REFRACTION_DIFFERENCE)
    zenith_error_rad = network.sigma["zenith"] / network.angle_units.small_per_radian
    return TrigonometricDesign(
        sides=[
            SideBudget(
                **about(each),
                zenith_mm=budget.zenith_mm,
                distance_mm=budget.distance_mm,
                refraction_mm=budget.refraction_mm,
                total_mm=budget.total_mm,
            )
            for each, budget in zip(sides, budgets, strict=True)
        ],
        climb_m=climb_m,
        best_side_m=trigonometric.best_side_m(
            climb_m, len(sides), zenith_error_rad, network.sigma["slope"], refraction
        ),
    )


def analyse(
    network: Network,
    *,
    calculators: int = 1,
    datum: Sequence[str] = (),
    simultaneous: bool = False,
    significance: float = SIGNIFICANCE,
) -> Analysis:
    """Expected accuracy from [sigma], on all the fixed points unless `datum` names others.

    It needs no readings.
    """
    options = [Options(calculators, scheme, significance=significance) for scheme in SCHEMES]
    with remarks_on_refusal(network):
        require_no_free_station_on_sheets(network)
        on_paper = adjust_whole(network)
    adjustment = adjust_whole(network, simultaneous=True) if simultaneous else on_paper
    chosen = select_points(network, datum, "--datum")
    if chosen:
        require_reference(adjustment, chosen, "--datum")
    reference = list(chosen or adjustment.fixed_points) if adjustment.datum.defect else []
    ranked = pairs.rank(adjustment, pairs.all_references(adjustment))
    instrument = sensitivities(adjustment, adjustment.fixed_points, simultaneous, significance)
    efforts = {}
    notes: list[str] = list(network.notes)
    for each in options:
        try:
            # Several pairs, as one that shares a point with the working pair needs fewer products than most.
            book = build_forms(
                on_paper, each, sample=[pair.points for pair in ranked[:BEST_PAIRS_LISTED]]
            ).book
            efforts[each.scheme] = work.epoch_work(book.forms, book.blanks, book.inputs)
        except InputError as fault:
            notes.append(f"No {each.scheme} sheets can be made: {fault}")
    return Analysis(
        name=network.name,
        orders=2 if adjustment.second else 1,
        redundancy=adjustment.first.redundancy,
        m0_expected=adjustment.unit_sigma,
        m0_unit=adjustment.unit,
        significance=significance,
        datum=reference or network.held_in_any_axis,
        points=_points(adjustment, reference, significance),
        observations=_observations(adjustment, significance),
        pairs=[
            ReferenceAccuracy(points=list(each.points), mean_sqrt_q=each.mean_root_q)
            for each in ranked[:BEST_PAIRS_LISTED]
        ],
        breaches=design_rules.breaches(network),
        steep_sights=design_rules.steep_sights(network),
        trigonometric=_trigonometric(network),
        calculators=calculators,
        multiplications={scheme: each.multiplications for scheme, each in efforts.items()},
        blanks={scheme: each.blanks for scheme, each in efforts.items()},
        copies={scheme: each.copies for scheme, each in efforts.items()},
        pages={scheme: each.pages for scheme, each in efforts.items()},
        hours={scheme: round(each.hours, 1) for scheme, each in efforts.items()},
        assumption=(
            f"{work.SECONDS_PER_MULTIPLICATION:g} s for each multiplication, "
            f"{work.SECONDS_PER_ADDITION:g} s for each other addition and "
            f"{work.SECONDS_PER_BLANK:g} s for each blank written, controls included, with no slips and "
            "two fixed points that moved; each round lasts as long as its busiest calculator"
        ),
        notes=notes,
        warnings=[*on_untestable(instrument), *network.warnings],
        instrument=instrument,
    )
