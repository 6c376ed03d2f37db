"""How well a network can tell the errors of an instrument from movements, before anything is observed."""

from collections.abc import Sequence

from sheetgen.adjustment.chain import Adjustment, adjust
from sheetgen.adjustment.design_results import InstrumentSensitivity
from sheetgen.adjustment.instrument import error_terms, judge_of_errors, testable
from sheetgen.adjustment.instrument_findings import error_phrase
from sheetgen.adjustment.instrument_model import ErrorModel
from sheetgen.adjustment.instrument_search import error_risk
from sheetgen.adjustment.statistics import detectable_sigmas
from sheetgen.network.instrument import UNITS
from sheetgen.notices import Notice


def sensitivities(
    adjustment: Adjustment, stable: Sequence[str], simultaneous: bool, significance: float
) -> dict[str, InstrumentSensitivity]:
    """For each error that changes some observation, taken alone, if these points hold."""
    network = adjustment.network
    if network.estimate:
        adjustment = adjust(network, simultaneous, estimate=())
    terms = error_terms(adjustment)
    judge, _ = judge_of_errors(adjustment, terms)
    tested = testable(judge, terms, stable)
    factor = detectable_sigmas(1, error_risk(significance, len(tested)))
    records = {}
    for name, column in terms.items():
        model = ErrorModel(judge, {name: column})
        estimator = model.estimator(stable) if name in tested else None
        error = None if estimator is None else judge.unit_sigma * float(model.root_cofactors(estimator)[0])
        records[name] = InstrumentSensitivity(
            unit=UNITS[name],
            testable=error is not None,
            error=error,
            detectable=None if error is None else factor * error,
            needs_stable_points=error is not None and model.estimator(()) is None,
            on_sheets=name in network.estimate,
        )
    return records


def on_untestable(records: dict[str, InstrumentSensitivity]) -> list[Notice]:
    errors = [error_phrase(name) for name, each in records.items() if not each.testable]
    return [Notice("warning.instrument_unseen", errors=errors)] if errors else []
