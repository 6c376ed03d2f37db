"""An epoch's change of distance scale, additive constant and refraction: which to estimate.

Those that network.toml names are unknowns of the sheets' own adjustment. Any other corrects that adjustment.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sheetgen.adjustment.chain import Adjustment, adjust, adjust_what_remains
from sheetgen.adjustment.equations import Unknown
from sheetgen.adjustment.instrument_model import ErrorModel
from sheetgen.adjustment.instrument_search import Verdict, search_errors
from sheetgen.adjustment.refusals import NotEstimable
from sheetgen.errors import NOWHERE, BadValue, InputError, refusal
from sheetgen.network.instrument import ERRORS, error_names
from sheetgen.network.model import Network


def asked_for(estimate: str | Sequence[str] | None) -> tuple[str, ...] | None:
    """The errors that `--estimate` forces, or None if the tests are to choose."""
    try:
        return None if estimate is None else error_names(estimate)
    except BadValue as fault:
        raise refusal(NOWHERE, f"--{fault.cause}", fault.remedy) from None


def error_terms(adjustment: Adjustment) -> dict[str, np.ndarray]:
    """The coefficients of each error that changes some observation, and is not yet an unknown."""
    network = adjustment.network
    if not any(kind.is_distance or kind.is_zenith for kind in network.traits):
        return {}
    rows = [
        {} if each.is_initial else each.traits.epoch_terms(network, each) for each in network.observations
    ]
    columns = {name: np.array([row.get(name, 0.0) for row in rows]) for name in ERRORS}
    built = built_in(adjustment)
    return {name: column for name, column in columns.items() if column.any() and name not in built}


def built_in(adjustment: Adjustment) -> list[str]:
    return [name for name in ERRORS if Unknown.of_epoch(name) in adjustment.equations.column]


def estimable(adjustment: Adjustment, terms: dict[str, np.ndarray], stable: Sequence[str]) -> list[str]:
    """Those that can each be found, if these points are trusted to hold."""
    return [
        name for name in terms if ErrorModel(adjustment, {name: terms[name]}).estimator(stable) is not None
    ]


def testable(adjustment: Adjustment, terms: dict[str, np.ndarray], stable: Sequence[str]) -> list[str]:
    """Those that can each be told from a movement: the points must still confirm each other beside it."""
    spare = len(adjustment.equations.columns_of(*stable)) - adjustment.datum.defect
    return estimable(adjustment, terms, stable if spare > 1 else ())


def in_one_order(adjustment: Adjustment, estimate: Collection[str]) -> Adjustment:
    try:
        joint = adjust(adjustment.network, simultaneous=True, estimate=estimate)
    except InputError:
        return adjustment  # weights that can be worked in two orders may be too far apart for one
    return replace(joint, too_uncertain_mm=adjustment.too_uncertain_mm)


def judge_of_errors(adjustment: Adjustment, terms: dict[str, np.ndarray]) -> tuple[Adjustment, list[str]]:
    """The adjustment to test them on, and those that it can estimate.

    It is in one order if only the sights to the targets can show some error.
    """
    names = estimable(adjustment, terms, adjustment.fixed_points)
    if len(names) < len(terms) and adjustment.second:
        joint = in_one_order(adjustment, built_in(adjustment))
        if len(more := estimable(joint, terms, joint.fixed_points)) > len(names):
            return joint, more
    return adjustment, names


def adjust_for_epoch(network: Network, simultaneous: bool, forced: Collection[str] | None) -> Adjustment:
    """With the sheets' unknowns, unless they are forbidden or need stable points to be found."""
    wanted = [name for name in network.estimate if forced is None or name in forced]
    try:
        return adjust_what_remains(network, simultaneous, wanted)
    except NotEstimable:
        return adjust_what_remains(network, simultaneous, ())


def as_on_sheets(adjustment: Adjustment, simultaneous: bool) -> Adjustment | None:
    """None if there can be no sheets."""
    network = adjustment.network
    if not simultaneous and set(built_in(adjustment)) == set(network.estimate):
        return adjustment
    try:
        return adjust(network)
    except InputError:
        return None


@dataclass(frozen=True)
class Diagnosis:
    """`model` holds the errors by which `plain` is corrected: none, in most epochs."""

    plain: Adjustment
    model: ErrorModel | None = None
    untestable: Sequence[str] = ()
    forced: Sequence[str] = ()
    verdict: Verdict | None = None

    @cached_property
    def free(self) -> Adjustment:
        """For the residuals and the search for stable points."""
        return self.model.free() if self.model else self.plain

    def held_on(self, stable: Sequence[str]) -> Adjustment:
        """For the displacements. If these points are too few to give the errors, all fixed points do."""
        if not self.model:
            return self.plain
        held = self.model.held_on(stable) or self.model.held_on(self.plain.fixed_points)
        assert held is not None
        return held


def diagnose(
    adjustment: Adjustment, differences: np.ndarray, forced: Sequence[str] | None, significance: float
) -> Diagnosis:
    terms = error_terms(adjustment)
    required = adjustment.network.estimate if forced is None else forced
    if not terms:
        return Diagnosis(adjustment, forced=required)
    judge, names = judge_of_errors(adjustment, terms)
    taken: dict[str, np.ndarray] = {}

    def take(wanted: Collection[str]) -> None:
        for name in (name for name in names if name in wanted):
            if ErrorModel(judge, taken | {name: terms[name]}).estimator(judge.fixed_points) is not None:
                taken[name] = terms[name]

    take(required)
    told = testable(judge, terms, judge.fixed_points)
    verdict = None
    if forced is None and (tested := {name: terms[name] for name in told if name not in required}):
        verdict = search_errors(ErrorModel(judge, taken).free(), tested, differences, significance)
        take(verdict.best.errors)
    untestable = [name for name in terms if name not in told]
    diagnosis = Diagnosis(adjustment, None, untestable, required, verdict)
    return replace(diagnosis, plain=judge, model=ErrorModel(judge, taken)) if taken else diagnosis
