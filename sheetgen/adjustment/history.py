"""Displacements over time, with every epoch on the same datum."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property

from sheetgen.adjustment.instrument import asked_for
from sheetgen.adjustment.point_series import PointSeries, point_series
from sheetgen.adjustment.records import JsonObject, Record, json_value
from sheetgen.adjustment.series.baselines import Baseline, Baselines, Series
from sheetgen.adjustment.series.choices import Exclusions, rebuilt_by_epoch
from sheetgen.adjustment.series.dates import days_of, on_baseline_date, on_dates
from sheetgen.adjustment.series.doubts import on_order, on_repeats, with_baseline_blunders
from sheetgen.adjustment.solution import Solution
from sheetgen.adjustment.solve import Solver
from sheetgen.adjustment.statistics import SIGNIFICANCE, require_significance
from sheetgen.adjustment.structure_results import Exceedance
from sheetgen.adjustment.trend_results import Trend
from sheetgen.adjustment.trends import trends
from sheetgen.adjustment.verdicts import NoReference
from sheetgen.errors import NOWHERE, InputError, listing, refusal
from sheetgen.network.model import Conditions, Epoch, Network
from sheetgen.network.selection import select_points
from sheetgen.network.thresholds import Watched, thresholds_mm
from sheetgen.notices import Notice, code_of, located

Progress = Callable[[Sequence[Epoch], str], Iterable[Epoch]]


class Alarm(Record):
    """A point whose shift is longer than its limit."""

    epoch: str
    point: str
    shift_mm: float
    limit_mm: float
    verdict: str
    unchecked: list[str]


@dataclass(frozen=True)
class History:
    network: Network = field(repr=False)
    datum: list[str]
    solutions: list[Solution]
    conditions: list[Conditions]
    limits_mm: dict[str, float]
    alarms: list[Alarm]
    warnings: list[Notice]
    series: dict[str, Series] = field(default_factory=dict)  # of the points that were added or rebuilt
    # The network's limits by level, on added and rebuilt points too.
    thresholds_mm: dict[Watched, dict[str, float]] = field(default_factory=dict, repr=False)

    @property
    def warning_codes(self) -> list[str]:
        return [code_of(warning) for warning in self.warnings]

    @property
    def exceedances(self) -> list[Exceedance]:
        """Of the network's limits, in order of time. `alarms` are those of `limits_mm`."""
        return [each for solution in self.solutions for each in solution.exceedances]

    @property
    def series_events(self) -> dict[tuple[str, str], str]:
        """By epoch and point: "start" where a series begins, and "break" where it goes on from a new mark."""
        starts = {(each.first_epoch, name): "start" for name, each in self.series.items() if each.first_epoch}
        return starts | {
            (epoch, name): "break" for name, each in self.series.items() for epoch in each.breaks
        }

    @cached_property
    def point_series(self) -> list[PointSeries]:
        return point_series(self.solutions, {name: each.breaks for name, each in self.series.items()})

    @cached_property
    def trends(self) -> list[Trend]:
        """One for each of `point_series`."""
        return trends(self.point_series, self.conditions, self.solutions[-1].significance)

    def to_json(self) -> JsonObject:
        epochs = [
            {
                "date": conditions.day.isoformat() if conditions.day else None,
                "water_level": conditions.water_level_m,
                "temperature": conditions.temperature_c,
                **solution.to_json(with_residuals=False),
            }
            for solution, conditions in zip(self.solutions, self.conditions, strict=True)
        ]
        return {
            "datum": self.datum,
            "epochs": epochs,
            "series": json_value(self.series),
            "alarms": json_value(self.alarms),
            "exceedances": json_value(self.exceedances),
            "trends": json_value(self.trends),
            "warnings": json_value(self.warnings),
            "warning_codes": self.warning_codes,
        }


def _too_few_stable(common: Sequence[str]) -> InputError:
    return refusal(
        NOWHERE,
        f"Too few points were stable in every epoch to share a datum ({listing(common) or 'none'})",
        "Solve the epochs one by one to see why, then choose with --datum",
    )


def _stable_throughout(
    baseline: Baseline, rebuilt_in: Mapping[str, Sequence[str]], epochs: Iterable[Epoch]
) -> list[str] | None:
    """None where held marks fix the datum."""
    stable_sets: list[set[str]] = []
    for epoch in epochs:
        baseline.rebuilt.update(rebuilt_in.get(epoch.name, ()))
        stable = baseline.stable_points(epoch)
        if stable is None and not stable_sets:
            return None
        stable_sets.append(set(stable or ()))
    common = [point for point in baseline.network.points if all(point in each for each in stable_sets)]
    if not common:
        raise _too_few_stable(common)
    return common


def _on_turning_points(solutions: Sequence[Solution]) -> list[Notice]:
    """Once for the series, in case one of them is a new benchmark."""
    unlisted = dict.fromkeys(
        name for solution in solutions if solution.separately for name in solution.separately.turning_points
    )
    return [Notice("warning.turning_points", points=list(unlisted))] if unlisted else []


def history(
    network: Network,
    epochs: Sequence[Epoch],
    *,
    datum: Sequence[str] = (),
    conditions: Mapping[str, Conditions] | None = None,
    alarm_mm: float | None = None,
    point_alarms_mm: Mapping[str, float] | None = None,
    simultaneous: bool = False,
    significance: float = SIGNIFICANCE,
    estimate: str | Sequence[str] | None = None,
    separately: bool = False,
    exclude: Sequence[str] = (),
    rebuilt: Sequence[str] = (),
    progress: Progress = lambda epochs, label: epochs,
) -> History:
    """The datum is `datum`, or else the points that were stable in every epoch.

    `conditions` is keyed by epoch name. Without it, epochs cut from a job by date have their own first day.
    Epochs that all have dates are put in order of date.

    `exclude` is as for `solve`, in all epochs or, as `"A1-T05@epoch-3"`, in one. `rebuilt` names points with
    their first epoch on a new mark, as `"A2@epoch-3"`. `progress` may wrap each pass through the epochs.
    """
    if not conditions and all(epoch.day for epoch in epochs):
        conditions = {epoch.name: Conditions(epoch.day) for epoch in epochs}
    conditions = conditions or {}
    point_alarms_mm = point_alarms_mm or {}
    names = [epoch.name for epoch in epochs]
    if not names or len(set(names)) < len(names):
        raise refusal(
            NOWHERE,
            "There is no epoch, or two have the same name",
            "Give each epoch's file a name of its own",
        )
    days = days_of(conditions, names)
    if days and len(days) < len(names):
        raise refusal(
            NOWHERE, f"There is no date for {listing(set(names) - set(days))}", "Date every epoch, or none"
        )
    epochs = sorted(epochs, key=lambda epoch: days.get(epoch.name) or date.min)
    limits_mm = (
        {} if alarm_mm is None else dict.fromkeys(network.with_role("fixed", "auxiliary", "target"), alarm_mm)
    )
    limits_mm |= {
        point: point_alarms_mm[point] for point in select_points(network, point_alarms_mm, "--alarm")
    }
    if not all(0 < limit < math.inf for limit in limits_mm.values()):
        raise refusal(NOWHERE, "An alarm limit is not above zero", "Give it in mm, as in --alarm 5")

    require_significance(significance)
    solver = Solver(simultaneous, significance, asked_for(estimate), separately)
    exclusions = Exclusions(exclude, network, epochs)
    rebuilt_in = rebuilt_by_epoch(rebuilt, network, epochs)
    common = datum or _stable_throughout(
        Baseline(network, solver, exclusions), rebuilt_in, progress(epochs, "Testing")
    )
    baselines = Baselines(Baseline(network, solver, exclusions), rebuilt_in, common or ())
    try:
        for epoch in progress(epochs, "Solving"):
            baselines.add(epoch)
    except NoReference:
        if datum:
            raise
        raise _too_few_stable(common or ()) from None
    solutions, recurring = with_baseline_blunders(baselines.solutions)
    solutions = baselines.judged(solutions)
    alarms = [
        Alarm(
            epoch=solution.epoch,
            point=name,
            shift_mm=point.size_mm,
            limit_mm=limits_mm[name],
            verdict=point.verdict,
            unchecked=[f"d{axis}" for axis in point.unchecked],
        )
        for solution in solutions
        for name, point in solution.points.items()
        if point.size_mm > limits_mm.get(name, math.inf)
    ]
    shared = solutions[0].datum
    warnings = [located(solution.epoch, warning) for solution in solutions for warning in solution.warnings]
    # A history shows no notes, and this one says why a point that may be in alarm has no shift.
    warnings += [
        located(solution.epoch, Notice("warning.not_compared", reason=note))
        for solution in solutions
        for note in solution.notes
        if code_of(note) == "set_up_anew"
    ]
    warnings += _on_turning_points(solutions)
    in_order = [epoch.name for epoch in epochs]
    warnings[:0] = [
        *(on_dates(days_of(conditions, in_order)) if days else on_order(epochs)),
        *on_baseline_date(network, conditions, in_order),
        *on_repeats(epochs),
        *recurring,
        *baselines.warnings,
    ]
    if 0 < len(shared) < 3 and not datum:
        warnings.insert(0, Notice("warning.weak_shared_datum", points=shared, count=len(shared)))
    epoch_conditions = [conditions.get(solution.epoch, Conditions()) for solution in solutions]
    return History(
        network,
        shared,
        solutions,
        epoch_conditions,
        limits_mm,
        alarms,
        warnings,
        baselines.series,
        thresholds_mm(baselines.with_all_sights),
    )
