"""An epoch against the baseline, each adjusted on its own with all its observations."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from sheetgen.adjustment.blunders import explanations
from sheetgen.adjustment.chain import Adjustment
from sheetgen.adjustment.congruence import Stability, find_stable
from sheetgen.adjustment.displacements import Assessment
from sheetgen.adjustment.instrument import Diagnosis, diagnose, error_terms
from sheetgen.adjustment.instrument_findings import InstrumentFindings, error_phrase
from sheetgen.adjustment.large_shifts import on_large_shifts
from sheetgen.adjustment.separate import remarks
from sheetgen.adjustment.separate.findings import SeparateFindings, require_fit
from sheetgen.adjustment.separate.joint import Pair
from sheetgen.adjustment.separate.misclosures import REFRACTION
from sheetgen.adjustment.separate.pairing import (
    far_stations_mm,
    fit_both,
    observed_points,
    only_epoch,
    with_role,
)
from sheetgen.adjustment.separate.readings import read_surveys
from sheetgen.adjustment.separate.results import AdjustedEpoch, Separately
from sheetgen.adjustment.separate.shared import LASTING_ERRORS
from sheetgen.adjustment.separate.single import Fitted
from sheetgen.adjustment.solution import Solution
from sheetgen.adjustment.verdicts import Decision, decide, require_reference
from sheetgen.errors import Place, listing, refusal
from sheetgen.network.model import Epoch, Network
from sheetgen.network.selection import select_observations, select_points, without
from sheetgen.notices import Notice

_ON_PAIR_RULE = ("no_pair_accepted", "methods_disagree")


class _Judged(NamedTuple):
    pair: Pair  # aligned on the decision's datum
    diagnosis: Diagnosis
    findings: SeparateFindings
    stability: Stability
    decision: Decision
    notes: list[Notice]


def _comparable(pair: Pair, place: Place) -> Adjustment:
    adjustment = pair.joint_adjustment()
    if not adjustment.free_points or not adjustment.datum.is_fixed_by(adjustment.fixed_points):
        raise refusal(
            place,
            f"the points that it shares with the baseline ({listing(pair.axes) or 'none'}) "
            "are too few to compare the two",
            "Observe in both epochs at least two fixed points apart in plan, or one benchmark in height",
        )
    return adjustment


def _judge(
    pair: Pair, chosen: Sequence[str], significance: float, forced: Sequence[str] | None, place: Place
) -> _Judged:
    adjustment = _comparable(pair, place)
    if chosen:
        require_reference(adjustment, chosen, "--datum")
    differences = pair.differences(adjustment)
    require_fit(adjustment, differences, significance)
    diagnosis = diagnose(adjustment, differences, forced, significance)
    notes = []
    if diagnosis.model and (lasting := [name for name in LASTING_ERRORS if name in error_terms(adjustment)]):
        # Each epoch's residuals show its whole error, and only the change between the two is wanted.
        del adjustment, diagnosis
        adjustment = pair.joint_adjustment(lasting)
        diagnosis = diagnose(adjustment, differences, forced, significance)
        notes.append(Notice("note.lasting_errors", errors=[error_phrase(name) for name in lasting]))
    free = diagnosis.free
    findings = SeparateFindings(pair, free, differences, significance)
    stability = find_stable(free, free.transfer @ differences, findings.test.reference_sigma, significance)
    decision = decide(adjustment, stability, None, chosen)
    if adjustment.datum.defect:
        pair = pair.aligned(decision.datum)
    return _Judged(pair, diagnosis, findings, stability, decision, notes)


def _without_sheets(warnings: Iterable[Notice]) -> list[Notice]:
    """Without what they say of the sheets, since such an epoch has none."""
    unwrapped = (each.fields["notice"] if each.key == "phrase.not_on_sheets" else each for each in warnings)
    return [each for each in unwrapped if isinstance(each, Notice) and each.code not in _ON_PAIR_RULE]


def solve_separately(
    network: Network,
    epoch: Epoch,
    datum: Sequence[str],
    exclude: Sequence[str],
    significance: float,
    forced: Sequence[str] | None,
) -> Solution:
    surveys = read_surveys(network, epoch)
    chosen = select_points(surveys.network, datum, "--datum")
    excluded = select_observations(surveys.network, exclude)
    kept = without(surveys.network, excluded)
    judged = _judge(fit_both(kept, epoch.place), chosen, significance, forced, epoch.place)
    if far_mm := far_stations_mm(judged.pair):
        freed = replace(judged.pair, network=with_role(kept, far_mm, "free"))
        del judged  # its matrices are the largest there are
        judged = _judge(freed, chosen, significance, forced, epoch.place)
    pair, diagnosis, findings, stability, decision, notes = judged
    test = findings.test
    differences = pair.differences(diagnosis.plain)
    adjustment = diagnosis.held_on(decision.stable or decision.datum)
    instrument = InstrumentFindings(
        diagnosis, adjustment, differences, decision, test.reference_sigma, significance
    )
    assessment = Assessment(
        adjustment,
        adjustment.transfer @ differences,
        adjustment.unit_sigma if test.m0 is None else test.m0,
        test.reference_sigma,
        significance,
        explanations(diagnosis.free, findings.residuals, test.suspects),
    )
    points = assessment.displacements(decision)
    permanent = pair.network.with_role("fixed", "auxiliary", "target")
    new_points = [name for name in permanent if name in pair.current.axes and name not in pair.initial.axes]
    accounted_for = {*points, *new_points, *surveys.undeclared}
    undetermined = [name for name in permanent if name not in accounted_for]
    moved_marks = [findings.moved_mark] if findings.moved_mark else []
    observed = observed_points(only_epoch(kept, is_initial=False))
    has_zeniths = any(kind.is_zenith for kind in adjustment.network.traits)
    initial = _adjusted(pair.initial, adjustment.unit_sigma)
    current = _adjusted(pair.current, adjustment.unit_sigma)
    return Solution(
        network=_as_drawn(pair, surveys.network, surveys.undeclared),
        epoch=epoch.name,
        m0=test.m0,
        m0_unit=adjustment.unit,
        m0_expected=adjustment.unit_sigma,
        m0_limits=test.limits,
        redundancy=diagnosis.free.first.redundancy,
        orders=1,
        significance=significance,
        datum=decision.datum,
        stable=decision.stable,
        moved=decision.moved + [each.mark for each in moved_marks],
        undecided=decision.undecided,
        alternatives=[list(each.points) for each in stability.rivals],
        pair_rule=None,
        points=points,
        undetermined=undetermined,
        missing=[],
        extra=[],
        excluded=[str(each) for each in excluded],
        suspects=findings.suspects(),
        residuals=findings.residual_records(),
        stations=[],
        moved_marks=moved_marks,
        tilts={},
        loops=findings.loops,
        benchmark_pairs=findings.benchmark_changes(diagnosis.free.transfer @ differences),
        warnings=[
            *on_large_shifts(kept, points, initial.coordinates, current.coordinates),
            *_without_sheets([*decision.warnings, *instrument.warnings(points)]),
            *remarks.on_undeclared_points(pair, surveys.undeclared, surveys.turning_points, observed),
            *findings.warnings(),
            *remarks.on_gaps(pair, undetermined, excluded),
            *surveys.warnings,
            *network.warnings,
            *epoch.warnings,
        ],
        notes=[
            Notice("note.adjusted_separately", last=max(each.number for each in network.observations)),
            *([Notice("note.curvature_applied", refraction=REFRACTION)] if has_zeniths else []),
            *instrument.notes(),
            *notes,
            *remarks.on_points_without_shift(pair, far_mm, new_points, surveys.turning_points),
            *network.notes,
            *epoch.notes,
        ],
        test_sigma=test.reference_sigma.value,
        other_datums=assessment.other_datums(decision, diagnosis.held_on, differences, points),
        on_paper=None,
        datum_given=bool(chosen),
        instrument=instrument.record(),
        separately=Separately(
            initial=initial,
            current=current,
            free_stations=[name for name in pair.network.with_role("free") if name in pair.current.axes],
            turning_points=[name for name in surveys.turning_points if name in pair.current.axes],
            new_points=new_points,
            refraction=REFRACTION if has_zeniths else None,
        ),
    )


def _adjusted(fitted: Fitted, unit_sigma: float) -> AdjustedEpoch:
    own = fitted.adjustment
    m0 = own.m0(own.residuals(fitted.misclosures))
    return AdjustedEpoch(
        coordinates=remarks.coordinates_m(fitted),
        observations=len(fitted.network.observations),
        redundancy=own.first.redundancy,
        m0=None if m0 is None else m0 * unit_sigma / own.unit_sigma,
    )


def _as_drawn(pair: Pair, whole: Network, undeclared: Sequence[str]) -> Network:
    """With what was excluded too, and without new ids and free stations that neither epoch placed."""
    points = {
        name: replace(point, role=whole.points[name].role)  # so that its limits are not passed over
        for name, point in pair.as_found.points.items()
        if name in pair.current.axes
        or name in pair.initial.axes
        or (name not in undeclared and point.role != "free")
    }
    observations = (each for each in whole.observations if points.keys() >= set(each.named_points))
    return replace(whole, points=points, observations=tuple(observations))
