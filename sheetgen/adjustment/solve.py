"""One epoch in full precision, by the forms' method."""

from collections.abc import Sequence

import numpy as np

from sheetgen.adjustment.advice import with_hidden_faults
from sheetgen.adjustment.blunders import explanations
from sheetgen.adjustment.chain import Adjustment, adjust_what_remains
from sheetgen.adjustment.congruence import find_stable
from sheetgen.adjustment.displacements import Judge
from sheetgen.adjustment.equations import build_equations
from sheetgen.adjustment.findings import Findings
from sheetgen.adjustment.pairs import pair_rule
from sheetgen.adjustment.refusals import TOO_UNCERTAIN_REMEDY, too_uncertain_phrase
from sheetgen.adjustment.solution import Solution
from sheetgen.adjustment.statistics import SIGNIFICANCE, require_significance
from sheetgen.adjustment.verdicts import decide, require_reference
from sheetgen.errors import InputError, describe, listing, remarks_on_refusal
from sheetgen.network.differences import Comparison, compare
from sheetgen.network.model import Epoch, Network
from sheetgen.network.selection import select_points


def solve(
    network: Network,
    epoch: Epoch,
    *,
    datum: Sequence[str] = (),
    simultaneous: bool = False,
    exclude: Sequence[str] = (),
    significance: float = SIGNIFICANCE,
) -> Solution:
    """Displacements in mm, on all stable points unless `datum` names others.

    `exclude` names points or sights (`"A1-T05"`, `"#12"`) to leave out. Nothing else is ever dropped, apart
    from the sights of points that this epoch cannot determine.
    """
    require_significance(significance)
    with remarks_on_refusal(network, epoch):
        solution = _solve(network, epoch, datum, simultaneous, exclude, significance)
    if not solution.excluded:
        return solution
    try:
        whole = _solve(network, epoch, datum, simultaneous, (), significance)
    except InputError:
        return solution  # what was excluded is beyond the linear model, so there is nothing to compare with
    return with_hidden_faults(solution, whole)


def _solve(
    network: Network,
    epoch: Epoch,
    datum: Sequence[str],
    simultaneous: bool,
    exclude: Sequence[str],
    significance: float,
) -> Solution:
    comparison = compare(network, epoch, exclude)
    try:
        adjustment = adjust_what_remains(comparison.network, simultaneous)
    except InputError as fault:
        raise InputError(*_what_is_lacking(comparison, epoch), *fault.problems) from None
    chosen = select_points(network, datum, "--datum")
    if chosen:
        require_reference(adjustment, chosen, "--datum")
    differences = np.array([comparison.differences[each.number] for each in adjustment.network.observations])
    unknowns = adjustment.transfer @ differences
    findings = Findings(adjustment, comparison, differences, significance)
    m0 = adjustment.unit_sigma if findings.m0 is None else findings.m0
    stability = find_stable(adjustment, unknowns, findings.yardstick, significance)
    by_pairs = pair_rule(adjustment, unknowns, m0)
    decision = decide(adjustment, stability, by_pairs, chosen)
    undetermined, gaps = _gaps(network, comparison, adjustment)
    suspects, moved_marks, loops = findings.suspects(), findings.moved_marks(), findings.loops()
    judge = Judge(
        adjustment,
        unknowns,
        m0,
        findings.yardstick,
        significance,
        explanations(adjustment, findings.residuals, findings.test.suspects),
    )
    points = judge.displacements(decision)
    other_datums = [judge.other_datum(each, points) for each in decision.other_sets]
    tilts: dict[str, dict[str, float]] = {}
    for unknown, column in adjustment.equations.column.items():
        if unknown.axis in "UV":
            tilts.setdefault(unknown.owner, {})[unknown.axis] = float(unknowns[column])
    return Solution(
        network=network,
        epoch=epoch.name,
        m0=findings.m0,
        m0_unit=adjustment.unit,
        m0_expected=adjustment.unit_sigma,
        m0_limits=findings.m0_limits,
        redundancy=adjustment.first.redundancy,
        orders=2 if adjustment.second else 1,
        significance=significance,
        datum=decision.datum,
        stable=decision.stable,
        moved=decision.moved + [each["mark"] for each in moved_marks],
        undecided=decision.undecided,
        alternatives=[list(each.points) for each in stability.rivals],
        pair_rule=by_pairs and {"pair": list(by_pairs.pair), "stable": by_pairs.stable},
        points=points,
        undetermined=undetermined,
        missing=[str(each) for each in comparison.missing],
        extra=[str(each) for each in comparison.extra],
        excluded=[str(each) for each in comparison.excluded],
        suspects=suspects,
        residuals=findings.residual_records(),
        stations=findings.stations(),
        moved_marks=moved_marks,
        tilts=tilts,
        loops=loops,
        benchmark_pairs=findings.benchmark_pairs(unknowns),
        warnings=[
            *decision.warnings,
            *findings.warnings,
            *gaps,
            *comparison.warnings,
            *network.warnings,
            *epoch.warnings,
        ],
        notes=[*network.notes, *epoch.notes],
        test_sigma=findings.yardstick.sigma,
        other_datums=other_datums,
    )


def _what_is_lacking(comparison: Comparison, epoch: Epoch) -> list[str]:
    """Absent sights, as the likely cause of a refusal that speaks only of those that remain."""
    leads = []
    if comparison.missing:
        cause = f"it lacks {listing(map(str, comparison.missing))}, and what remains cannot be solved"
        leads.append(
            describe(epoch.place, cause, "Add them as the baseline writes them, or see the next message")
        )
    if comparison.excluded:
        cause = (
            f"without the excluded {listing(map(str, comparison.excluded))}, what remains cannot be solved"
        )
        leads.append(describe(epoch.place, cause, "Exclude less, or see the next message"))
    return leads


def _gaps(network: Network, comparison: Comparison, adjustment: Adjustment) -> tuple[list[str], list[str]]:
    """The points without a result, and a warning for everything that this epoch lacks or adds."""
    remaining, too_uncertain_mm = adjustment.equations.axes, adjustment.too_uncertain_mm
    undetermined = [
        point for point in network.with_role("fixed", "auxiliary", "target") if point not in remaining
    ]
    used = {each.number for each in adjustment.network.observations}
    whole = len(used) == len(network.observations)
    planned = remaining if whole else build_equations(network).axes
    partial = [
        f"{point} (d{', d'.join(sorted(set(planned[point]) - set(remaining[point])))})"
        for point in adjustment.free_points
        if set(planned[point]) - set(remaining[point]) and point not in too_uncertain_mm
    ]
    lists: dict[str, Sequence[object]] = {
        "Cannot be determined in this epoch": [
            point for point in undetermined if point not in too_uncertain_mm
        ]
        + partial,
        "Missing from this epoch": comparison.missing,
        "Not in the baseline, and so not used": comparison.extra,
        "Excluded as you asked": comparison.excluded,
        "Of no use, as they lead to what has no result": [
            each for each in comparison.network.observations if each.number not in used
        ],
    }
    warnings = [f"{lead}: {listing(map(str, items))}." for lead, items in lists.items() if items]
    if too_uncertain_mm:
        phrase = too_uncertain_phrase(too_uncertain_mm)
        warnings.insert(0, f"No shift is given where the {phrase}. {TOO_UNCERTAIN_REMEDY}.")
    return undetermined, warnings
