"""What a network can do and what it costs, before anything is observed or printed."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from sheetgen.adjustment import blunders, design_rules, pairs
from sheetgen.adjustment.chain import Adjustment, adjust_whole
from sheetgen.adjustment.findings import about
from sheetgen.adjustment.reliability import point_checks
from sheetgen.adjustment.statistics import SIGNIFICANCE, Yardstick, detectable_sigmas
from sheetgen.adjustment.verdicts import confidence_ellipse, require_reference
from sheetgen.errors import InputError, remarks_on_refusal
from sheetgen.forms import work
from sheetgen.forms.build import SCHEMES, Options, build_forms
from sheetgen.network import trigonometric
from sheetgen.network.geometry import sight_length_m
from sheetgen.network.kinds import TRIGONOMETRIC
from sheetgen.network.model import Network
from sheetgen.network.selection import select_points
from sheetgen.network.weights import difference_sigma

BEST_PAIRS_LISTED = 10


@dataclass(frozen=True)
class Analysis:
    """docs/json.md describes each field."""

    name: str
    orders: int
    redundancy: int
    m0_expected: float
    m0_unit: str
    significance: float
    datum: list[str]
    points: dict[str, dict[str, Any]]
    observations: list[dict[str, Any]]
    pairs: list[dict[str, Any]]
    breaches: list[dict[str, Any]]
    steep_sights: list[dict[str, Any]]
    trigonometric: dict[str, Any]
    calculators: int
    multiplications: dict[str, int]
    pages: dict[str, int]
    hours: dict[str, float]
    assumption: str
    notes: list[str]
    warnings: list[str]

    def to_json(self) -> dict[str, Any]:
        return asdict(self)


def _points(adjustment: Adjustment, datum: Sequence[str], significance: float) -> dict[str, dict[str, Any]]:
    equations, sigma = adjustment.equations, adjustment.unit_sigma
    cofactors, roots = (
        adjustment.datum.cofactors_onto(datum, adjustment.cofactors),
        adjustment.datum.root_cofactors(datum, adjustment.cofactors),
    )
    checks = point_checks(adjustment, datum)
    points = {}
    for name in adjustment.free_points:
        columns, axes = equations.columns_of(name), equations.axes[name]
        block, others = cofactors[np.ix_(columns, columns)], [point for point in datum if point != name]
        record: dict[str, Any] = {"role": adjustment.network.points[name].role}
        record |= {
            f"m{axis}": sigma * float(roots[column]) for axis, column in zip(axes, columns, strict=True)
        }
        if "x" in axes:
            record["ellipse"] = asdict(
                confidence_ellipse(adjustment.network, block[:2, :2], Yardstick(sigma))
            )
        record["detectable_mm"] = None
        if adjustment.datum.is_fixed_by(others):
            # A datum point's shift is judged against the other datum points, or the fit
            # would hide part of it.
            reference, fit = adjustment.datum.fit(others)
            mix = np.hstack([np.eye(len(columns)), -adjustment.datum.motions[columns] @ fit])
            block = mix @ adjustment.cofactors[np.ix_(columns + reference, columns + reference)] @ mix.T
            weakest = math.sqrt(max(float(np.linalg.eigvalsh(block)[-1]), 0.0))
            record["detectable_mm"] = detectable_sigmas(len(columns), significance) * sigma * weakest
        record["unchecked"] = [f"d{axis}" for axis in checks[name].unchecked]
        record["weakly_checked"] = [f"d{axis}" for axis in checks[name].weakly_checked]
        points[name] = record
    return points


def _observations(adjustment: Adjustment, significance: float) -> list[dict[str, Any]]:
    network, sizes = adjustment.network, blunders.detectable_blunders(adjustment, significance)
    limits, records = blunders.residual_limits(adjustment, significance), []
    for row, each in enumerate(network.observations):
        units, sigma = network.units(each.kind), difference_sigma(each)
        record = about(each) | {
            "unit": units.small,
            "sigma": sigma,
            "redundancy": float(adjustment.redundancy_numbers[row]),
            "residual_limit": float(limits[row]),
            "detectable_blunder": float(sizes[row]) if math.isfinite(sizes[row]) else None,
        }
        if each.kind in ("direction", "angle", "offset-angle", "vertical-offset-angle"):
            length_m, error_rad = sight_length_m(network, each), sigma / units.small_per_radian
            record["transverse_mm"] = design_rules.transverse_error_mm(length_m, error_rad)
            change_rad = network.largest_shift_mm / 1000 / length_m
            record["allowed_length_error_m"] = design_rules.allowed_length_error_m(
                length_m, error_rad, change_rad
            )
        records.append(record)
    return records


def _trigonometric(network: Network) -> dict[str, Any]:
    sides = [each for each in network.observations if each.kind in TRIGONOMETRIC and each.raw]
    if not sides or not {"zenith", "slope"} <= network.sigma.keys():
        return {}
    budgets = [trigonometric.error_budget(network, each) for each in sides]
    climb_m = sum(abs(each.value or 0.0) for each in sides)
    refraction = network.sigma.get("refraction", trigonometric.DEFAULT_REFRACTION_DIFFERENCE)
    zenith_error_rad = network.sigma["zenith"] / network.angle_units.small_per_radian
    return {
        "sides": [
            about(each) | budget._asdict() | {"total_mm": budget.total_mm}
            for each, budget in zip(sides, budgets, strict=True)
        ],
        "climb_m": climb_m,
        "best_side_m": trigonometric.best_side_m(
            climb_m, len(sides), zenith_error_rad, network.sigma["slope"], refraction
        ),
    }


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
        on_paper = adjust_whole(network)
    adjustment = adjust_whole(network, simultaneous=True) if simultaneous else on_paper
    chosen = select_points(network, datum, "--datum")
    if chosen:
        require_reference(adjustment, chosen, "--datum")
    reference = list(chosen or adjustment.fixed_points) if adjustment.datum.defect else []
    ranked = pairs.rank(adjustment, pairs.all_references(adjustment))
    efforts, notes = {}, list(network.notes)
    for each in options:
        try:
            # Several pairs, as one that shares a point with the working pair needs fewer products than most.
            book = build_forms(
                on_paper, each, sample=[pair.points for pair in ranked[:BEST_PAIRS_LISTED]]
            ).book
            efforts[each.scheme] = work.epoch_work(book.forms, book.blanks)
        except InputError as fault:
            notes.append(f"No {each.scheme} sheets can be made: {fault}")
    return Analysis(
        name=network.name,
        orders=2 if adjustment.second else 1,
        redundancy=adjustment.first.redundancy,
        m0_expected=adjustment.unit_sigma,
        m0_unit=adjustment.unit,
        significance=significance,
        datum=reference or network.with_role("held"),
        points=_points(adjustment, reference, significance),
        observations=_observations(adjustment, significance),
        pairs=[
            {"points": list(each.points), "mean_sqrt_q": each.mean_root_q}
            for each in ranked[:BEST_PAIRS_LISTED]
        ],
        breaches=[each._asdict() for each in design_rules.breaches(network)],
        steep_sights=design_rules.steep_sights(network),
        trigonometric=_trigonometric(network),
        calculators=calculators,
        multiplications={scheme: each.multiplications for scheme, each in efforts.items()},
        pages={scheme: each.pages for scheme, each in efforts.items()},
        hours={scheme: round(each.hours, 1) for scheme, each in efforts.items()},
        assumption=(
            f"{work.SECONDS_PER_MULTIPLICATION:g} s for each multiplication and "
            f"{work.SECONDS_PER_BLANK:g} s for each blank "
            "written, with no slips; one pair's sheet; each round lasts as long as its busiest calculator"
        ),
        notes=notes,
        warnings=list(network.warnings),
    )
