"""The epochs that a report compares, their conditions, and the rates that follow from their dates."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from typing import NamedTuple

import numpy as np

from sheetgen.adjustment.series.dates import (
    BASELINE,
    baseline_file,
    baseline_row,
    days_of,
    on_baseline_date,
    on_years,
)
from sheetgen.adjustment.solution import Displacement, Solution
from sheetgen.adjustment.structure import known_directions, resolved, shift_vector_mm
from sheetgen.language import Words
from sheetgen.network.axis import positions
from sheetgen.network.model import Conditions
from sheetgen.network.structure import ACROSS, ALONG
from sheetgen.notation import decimals_used
from sheetgen.notices import Notice
from sheetgen.reports.origin import restarted_points

DAYS_PER_YEAR = 365.25
SHIFTS = (ACROSS, ALONG, "dx", "dy", "dp", "dh")
Measure = tuple[float, float]  # a value and its standard error


class Survey(NamedTuple):
    name: str
    conditions: Conditions

    def facts(self, words: Words) -> dict[str, str]:
        """By caption. What is not known is empty."""
        conditions = self.conditions

        def number(value: float | None) -> str:
            return "" if value is None else words.number(value, max(decimals_used(value, 3), 1))

        return {
            words("document.date"): conditions.day.isoformat() if conditions.day else "",
            words("front.observer"): conditions.observer,
            words("front.instrument"): conditions.instrument,
            words("report.water_level"): number(conditions.water_level_m),
            words("report.temperature"): number(conditions.temperature_c),
        }


class Surveys(NamedTuple):
    baseline: Survey
    previous: Survey | None
    current: Survey
    first_day: date | None = None  # of the first baseline, where the network is carried on from another

    def by_role(self) -> dict[str, Survey]:
        return {role: survey for role, survey in self._asdict().items() if isinstance(survey, Survey)}

    @property
    def years(self) -> float | None:
        """Over which rates are counted: since the previous epoch, or since the baseline if there is none."""
        start = (self.previous or self.baseline).conditions.day
        end = self.current.conditions.day
        return (end - start).days / DAYS_PER_YEAR if start and end and start < end else None


def _epoch_names(solution: Solution) -> list[str]:
    return [*filter(None, [solution.previous]), solution.epoch]


def surveys_of(solution: Solution, conditions: Mapping[str, Conditions]) -> Surveys:
    def named(name: str) -> Survey:
        return Survey(name, conditions.get(name, Conditions()))

    network = solution.network
    own = named(baseline_row(network, conditions, _epoch_names(solution))).conditions
    first_day = named(BASELINE).conditions.day
    return Surveys(
        Survey(network.carried_to or baseline_file(network).name, own),
        named(solution.previous) if solution.previous else None,
        named(solution.epoch),
        first_day if network.carried and first_day and own.day and first_day < own.day else None,
    )


def with_date_warnings(solution: Solution, conditions: Mapping[str, Conditions]) -> Solution:
    network = solution.network
    names = _epoch_names(solution)
    days = days_of(conditions, names)
    warnings = [*on_years(days), *on_baseline_date(network, conditions, names)]
    if solution.previous and len(days) == len(names) and days[solution.epoch] < days[solution.previous]:
        day = str(days[solution.epoch])
        warnings.append(
            Notice("warning.epoch_before_previous", epoch=solution.epoch, day=day, previous=solution.previous)
        )
    is_by_default = baseline_row(network, conditions, names) == BASELINE != network.carried_to
    if network.carried and is_by_default and (start := conditions.get(BASELINE, Conditions()).day):
        warnings.append(Notice("warning.baseline_date_assumed", epoch=network.carried_to, day=str(start)))
    return replace(solution, warnings=[*solution.warnings, *warnings])


def shifts_mm(point: Displacement, test_errors: bool) -> dict[str, Measure]:
    """By component, with the errors on which the verdicts rest or else with m0·√Q."""
    errors = point.test_error_mm if test_errors else point.error_mm
    shifts = {f"d{axis}": (value, errors[axis]) for axis, value in point.shift_mm.items()}
    placed: Mapping[str, float] = point.on_structure or {}
    letter = "s" if test_errors else "m"
    return shifts | {
        name: (placed[name], placed[f"{letter}_{name}"]) for name in (ACROSS, ALONG) if name in placed
    }


def changes_mm(point: Displacement) -> dict[str, Measure]:
    change = point.change
    if not change:
        return {}
    return {
        name: (change.shift_mm[name], change.error_mm[name]) for name in SHIFTS if name in change.shift_mm
    }


def _since_baseline_mm(solution: Solution) -> dict[str, dict[str, Measure]]:
    """By point and component, without what was carried forward from before the network's baseline."""
    moves = {name: shifts_mm(point, test_errors=True) for name, point in solution.points.items()}
    placed = positions(solution.network)
    for carried in solution.network.carried:
        if point := solution.points.get(carried.point):
            assert point.cofactors
            values, errors = resolved(
                shift_vector_mm(point) - carried.shift_mm,
                solution.test_sigma**2 * point.cofactors.whole - np.array(carried.covariance_mm2),
                known_directions(point, placed.get(carried.point)),
            )
            moves[carried.point] = {name: (values[name], errors[name]) for name in SHIFTS if name in values}
    unmeasured = restarted_points(solution)
    return {name: move for name, move in moves.items() if name not in unmeasured}


def rates_mm_per_year(solution: Solution, surveys: Surveys) -> dict[str, dict[str, Measure]]:
    """By point and component: the movement since the previous epoch, or else the baseline, over its time."""
    years = surveys.years
    if years is None:
        return {}
    if surveys.previous:
        moves = {name: changes_mm(point) for name, point in solution.points.items()}
    else:
        moves = _since_baseline_mm(solution)
    return {
        name: {component: (value / years, error / years) for component, (value, error) in move.items()}
        for name, move in moves.items()
    }
