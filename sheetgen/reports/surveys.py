"""The epochs that a report compares, their conditions, and the rates that follow from their dates."""

from collections.abc import Mapping
from pathlib import PurePath
from typing import NamedTuple

from sheetgen.adjustment.solution import Displacement, Solution
from sheetgen.language import Words
from sheetgen.network.model import Conditions, Network
from sheetgen.network.structure import ACROSS, ALONG
from sheetgen.notation import decimals_used

BASELINE = "baseline"  # names its row in the conditions, whatever its file is called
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

    def by_role(self) -> dict[str, Survey]:
        return {role: survey for role, survey in self._asdict().items() if survey}

    @property
    def years(self) -> float | None:
        """Over which rates are counted: since the previous epoch, or since the baseline if there is none."""
        start = (self.previous or self.baseline).conditions.day
        end = self.current.conditions.day
        return (end - start).days / DAYS_PER_YEAR if start and end and start != end else None


def _baseline_file(network: Network) -> PurePath:
    """Empty for a pack, which does not keep it."""
    return PurePath(network.observations[0].place.file if network.observations else "")


def surveys_of(solution: Solution, conditions: Mapping[str, Conditions]) -> Surveys:
    def named(name: str) -> Survey:
        return Survey(name, conditions.get(name, Conditions()))

    file = _baseline_file(solution.network)
    is_own_row = file.stem in conditions and file.stem not in (solution.epoch, solution.previous)
    baseline = Survey(file.name, conditions.get(file.stem if is_own_row else BASELINE, Conditions()))
    return Surveys(baseline, named(solution.previous) if solution.previous else None, named(solution.epoch))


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


def rates_mm_per_year(point: Displacement, surveys: Surveys) -> dict[str, Measure]:
    """The change, or with no previous epoch the shift, divided by the time that it took."""
    years = surveys.years
    if years is None:
        return {}
    moves = changes_mm(point) if surveys.previous else shifts_mm(point, test_errors=True)
    return {name: (value / years, error / abs(years)) for name, (value, error) in moves.items()}
