"""One epoch in full precision, by the forms' method."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from sheetgen.adjustment.advice import with_hidden_faults
from sheetgen.adjustment.blunders import explanations
from sheetgen.adjustment.chain import Adjustment
from sheetgen.adjustment.changes import on_one_datum
from sheetgen.adjustment.congruence import find_stable
from sheetgen.adjustment.displacements import Assessment
from sheetgen.adjustment.equations import build_equations
from sheetgen.adjustment.findings import Findings
from sheetgen.adjustment.global_test import global_test
from sheetgen.adjustment.instrument import (
    as_on_sheets,
    asked_for,
    diagnose,
)
from sheetgen.adjustment.instrument_findings import InstrumentFindings
from sheetgen.adjustment.large_shifts import on_large_differences
from sheetgen.adjustment.localisation import localise, point_test
from sheetgen.adjustment.marks import station_tests
from sheetgen.adjustment.pairs import PairVerdict, pair_rule
from sheetgen.adjustment.records import named
from sheetgen.adjustment.refusals import too_uncertain_warning
from sheetgen.adjustment.reuse import Reuse, Screened
from sheetgen.adjustment.separate.solve import solve_separately
from sheetgen.adjustment.series.totals import with_totals
from sheetgen.adjustment.solution import OnPaper, PairRule, Solution, Tilt
from sheetgen.adjustment.statistics import SIGNIFICANCE, require_significance
from sheetgen.adjustment.thresholds import judged
from sheetgen.adjustment.verdicts import decide, require_reference
from sheetgen.errors import InputError, describe, listing, remarks_on_refusal
from sheetgen.network.differences import Comparison, compare
from sheetgen.network.model import Epoch, Network
from sheetgen.network.selection import select_points
from sheetgen.notices import Notice


def solve(
    network: Network,
    epoch: Epoch,
    *,
    datum: Sequence[str] = (),
    simultaneous: bool = False,
    exclude: Sequence[str] = (),
    previous: Epoch | None = None,
    significance: float = SIGNIFICANCE,
    estimate: str | Sequence[str] | None = None,
    separately: bool = False,
) -> Solution:
    """Displacements in mm, on all stable points unless `datum` names others.

    `exclude` names points or sights (`"A1-T05"`, `"#12"`) to leave out. Nothing else is ever dropped, apart
    from the sights of points that this epoch cannot determine. With `previous`, each point also gets its
    change since that epoch, and both rest on the points that were stable in both.

    `estimate` names the errors of the instrument to estimate: "scale", "constant", "refraction", or "none".
    Without it, those are estimated that prove significant.

    `separately` adjusts the baseline and the epoch each on its own, for free stations, different sights and
    large shifts.
    """
    require_significance(significance)
    forced = asked_for(estimate)
    if previous:
        alike = partial(
            solve,
            network,
            simultaneous=simultaneous,
            significance=significance,
            estimate=forced,
            separately=separately,
        )
        now, before = on_one_datum(
            lambda points: alike(epoch, datum=points, exclude=exclude),
            lambda points: alike(previous, datum=points),
            datum,
        )
        return judged(now, before, network.points)
    solver = Solver(simultaneous, significance, forced, separately)
    return judged(solver.solve(network, epoch, datum, exclude), listed=network.points)


@dataclass(frozen=True)
class Solver:
    """Solves epochs with the same options, and reuses what they share. It applies no limits."""

    simultaneous: bool
    significance: float
    forced: Sequence[str] | None
    separately: bool
    reuse: Reuse = field(default_factory=Reuse)

    def solve(self, network: Network, epoch: Epoch, datum: Sequence[str], exclude: Sequence[str]) -> Solution:
        earlier = self.reuse.solved.pop((epoch.name, *exclude), None)
        if earlier and (not datum or (earlier.stable == list(datum) and not earlier.other_datums)):
            return replace(earlier, datum_given=bool(datum))

        def solved(unwanted: Sequence[str]) -> Solution:
            if self.separately:
                return with_totals(
                    solve_separately(network, epoch, datum, unwanted, self.significance, self.forced)
                )
            return with_totals(_solve(network, epoch, datum, unwanted, self))

        with remarks_on_refusal(network, epoch):
            solution = solved(exclude)
        if not solution.excluded:
            return solution
        try:
            whole = solved(())
        except InputError:
            # What was excluded is beyond the linear model, so there is nothing to compare with.
            return solution
        return with_hidden_faults(solution, whole)

    def stable_points(self, network: Network, epoch: Epoch, exclude: Sequence[str]) -> list[str] | None:
        """None where held marks fix the datum. The next `solve` of this epoch goes on from here."""
        key = (epoch.name, *exclude)
        if self.separately:
            solution = self.reuse.solved[key] = self.solve(network, epoch, (), exclude)
            return None if set(solution.datum) <= set(network.held_in_any_axis) else solution.stable
        with remarks_on_refusal(network, epoch):
            comparison = compare(network, epoch, exclude)
            adjustment, differences = _adjusted(comparison, epoch, self)
            free = diagnose(adjustment, differences, self.forced, self.significance).free
        sigma = global_test(free, free.residuals(differences), self.significance).reference_sigma
        stability = find_stable(free, free.transfer @ differences, sigma, self.significance)
        self.reuse.screened[key] = Screened(comparison, stability)
        return decide(adjustment, stability, None, ()).stable if adjustment.datum.defect else None


def _adjusted(comparison: Comparison, epoch: Epoch, solver: Solver) -> tuple[Adjustment, np.ndarray]:
    """The adjustment, and the differences in the order of its observations."""
    try:
        adjustment = solver.reuse.adjustment(comparison.network, solver.simultaneous, solver.forced)
    except InputError as fault:
        raise InputError(*_what_is_lacking(comparison, epoch), *fault.problems) from None
    observations = adjustment.network.observations
    return adjustment, np.array([comparison.differences[each.number] for each in observations])


def _solve(
    network: Network, epoch: Epoch, datum: Sequence[str], exclude: Sequence[str], solver: Solver
) -> Solution:
    simultaneous = solver.simultaneous
    significance = solver.significance
    forced = solver.forced
    screened = solver.reuse.screened.pop((epoch.name, *exclude), None)
    comparison = screened.comparison if screened else compare(network, epoch, exclude)
    adjustment, differences = _adjusted(comparison, epoch, solver)
    chosen = select_points(network, datum, "--datum")
    if chosen:
        require_reference(adjustment, chosen, "--datum")
    on_sheets = as_on_sheets(adjustment, simultaneous)
    diagnosis = diagnose(adjustment, differences, forced, significance)
    free = diagnosis.free
    findings = Findings(free, differences, significance)
    m0 = adjustment.unit_sigma if findings.test.m0 is None else findings.test.m0
    if screened:
        stability = screened.stability
    else:
        stability = find_stable(
            free, free.transfer @ differences, findings.test.reference_sigma, significance
        )
    by_pairs = _by_pairs(adjustment, differences)
    on_paper = None
    if on_sheets:
        is_same_model = on_sheets.equations.column == adjustment.equations.column
        paper_pairs = by_pairs if is_same_model else _by_pairs(on_sheets, differences)
        on_paper = _on_paper(on_sheets, differences, paper_pairs, significance)
    decision = decide(adjustment, stability, on_paper, chosen)
    adjustment = diagnosis.held_on(decision.stable or decision.datum)
    unknowns = adjustment.transfer @ differences
    instrument = InstrumentFindings(
        diagnosis, adjustment, differences, decision, findings.test.reference_sigma, significance
    )
    undetermined = [
        point
        for point in network.with_role("fixed", "auxiliary", "target")
        if point not in adjustment.equations.axes
    ]
    moved_marks = [findings.moved_mark] if findings.moved_mark else []
    assessment = Assessment(
        adjustment,
        unknowns,
        m0,
        findings.test.reference_sigma,
        significance,
        explanations(free, findings.residuals, findings.test.suspects),
    )
    points = assessment.displacements(decision)
    return Solution(
        network=network,
        epoch=epoch.name,
        m0=findings.test.m0,
        m0_unit=adjustment.unit,
        m0_expected=adjustment.unit_sigma,
        m0_limits=findings.test.limits,
        redundancy=free.first.redundancy,
        orders=2 if adjustment.second else 1,
        significance=significance,
        datum=decision.datum,
        stable=decision.stable,
        moved=decision.moved + [each.mark for each in moved_marks],
        undecided=decision.undecided,
        alternatives=[list(each.points) for each in stability.rivals],
        pair_rule=PairRule(pair=list(by_pairs.pair), stable=by_pairs.stable) if by_pairs else None,
        points=points,
        undetermined=undetermined,
        missing=[str(each) for each in comparison.missing],
        extra=[str(each) for each in comparison.extra],
        excluded=[str(each) for each in comparison.excluded],
        suspects=findings.suspects(),
        residuals=findings.residual_records(),
        stations=station_tests(adjustment, differences, significance),
        moved_marks=moved_marks,
        tilts=_tilts(adjustment, unknowns),
        loops=findings.loops,
        benchmark_pairs=findings.benchmark_changes(free.transfer @ differences),
        warnings=[
            *on_large_differences(network, points, adjustment.datum.onto(decision.datum, unknowns)),
            *instrument.warnings(points),
            *decision.warnings,
            *findings.warnings(),
            *_gap_warnings(network, comparison, adjustment, undetermined),
            *comparison.warnings,
            *network.warnings,
            *epoch.warnings,
        ],
        notes=[*instrument.notes(), *network.notes, *epoch.notes],
        test_sigma=findings.test.reference_sigma.value,
        other_datums=assessment.other_datums(decision, diagnosis.held_on, differences, points),
        on_paper=on_paper,
        datum_given=bool(chosen),
        instrument=instrument.record(),
    )


def _by_pairs(adjustment: Adjustment, differences: np.ndarray) -> PairVerdict | None:
    m0 = adjustment.m0(adjustment.residuals(differences))
    return pair_rule(
        adjustment, adjustment.transfer @ differences, adjustment.unit_sigma if m0 is None else m0
    )


def _on_paper(
    adjustment: Adjustment, differences: np.ndarray, by_pairs: PairVerdict | None, significance: float
) -> OnPaper | None:
    """By sheet P or, where there can be none, by the pair sheets."""
    fixed = adjustment.fixed_points
    if not adjustment.datum.defect:
        return None
    test = point_test(adjustment, significance)
    if test is None:
        stable = by_pairs.stable if by_pairs else []
        moved = [point for point in fixed if point not in stable] if by_pairs else []
        return OnPaper(stable=stable, moved=moved, conclusive=bool(by_pairs))
    named, is_conclusive = localise(test, adjustment.transfer @ differences)
    if not is_conclusive:
        return OnPaper(stable=[], moved=[], conclusive=False)
    stable = [point for point in fixed if point not in named]
    return OnPaper(stable=stable, moved=[point for point in fixed if point in named], conclusive=True)


def _tilts(adjustment: Adjustment, unknowns: np.ndarray) -> dict[str, Tilt]:
    column = adjustment.equations.column
    return {
        unknown.owner: Tilt(
            U=float(unknowns[column[unknown]]), V=float(unknowns[column[replace(unknown, axis="V")]])
        )
        for unknown in column
        if unknown.axis == "U"
    }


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


def _gap_warnings(
    network: Network, comparison: Comparison, adjustment: Adjustment, undetermined: list[str]
) -> list[Notice]:
    """A warning for everything that this epoch lacks or adds."""
    remaining = adjustment.equations.axes
    too_uncertain_mm = adjustment.too_uncertain_mm
    used = {each.number for each in adjustment.network.observations}
    planned = remaining if len(used) == len(network.observations) else build_equations(network).axes
    in_baseline = (
        {point for each in network.observations for point in each.named_points} if undetermined else ()
    )
    sighted_anew = {point for each in comparison.extra for point in each.named_points}
    installed = [point for point in undetermined if point in sighted_anew and point not in in_baseline]
    without_result = [point for point in undetermined if point not in (*too_uncertain_mm, *installed)]
    for point in adjustment.free_points:
        lost_axes = sorted(set(planned[point]) - set(remaining[point]))
        if lost_axes and point not in too_uncertain_mm:
            components = [f"d{axis}" for axis in lost_axes]
            without_result.append(Notice("phrase.components", point=point, components=components))
    warnings = [too_uncertain_warning(too_uncertain_mm)] if too_uncertain_mm else []
    if without_result:
        warnings.append(Notice("warning.undetermined", items=without_result))
    if installed:
        warnings.append(Notice("warning.series_starts", items=installed))
    left_out = {
        "warning.missing": comparison.missing,
        "warning.extra": comparison.extra,
        "warning.excluded": comparison.excluded,
        "warning.unused": [each for each in comparison.network.observations if each.number not in used],
    }
    for key, observations in left_out.items():
        if observations:
            warnings.append(Notice(key, items=[named(each) for each in observations]))
    return warnings
