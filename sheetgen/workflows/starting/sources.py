"""The files as surveys whose runs are numbered through, less the days, runs and sets not wanted."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from sheetgen.errors import NOWHERE, Place, Problems, listing, refusal
from sheetgen.files import gama
from sheetgen.files.days import parse_days
from sheetgen.files.readers import read_content, reader_for
from sheetgen.files.runs import renumbered, require_reducible, require_runs, run_or_set, without
from sheetgen.files.survey import Run, Survey
from sheetgen.network.kinds import ANGLE_UNITS
from sheetgen.network.model import Network
from sheetgen.workflows.starting.account import Account, Choices, counted
from sheetgen.workflows.starting.tables import TABLE, table_survey

UNNAMED_STATION = "STATION"


def read_surveys(paths: Sequence[Path], choices: Choices, account: Account) -> list[Survey]:
    """All have the angle unit of the first that holds angles. Sets are called `run.set`."""
    contents: dict[bytes, Path] = {}
    for path in paths:
        if path.is_dir():
            raise refusal(Place(str(path)), "this is a folder", "Name the files of observations in it")
        if (content := read_content(path)) in contents:
            raise refusal(Place(str(path)), f"this is the same as {contents[content]}", "Give each file once")
        contents[content] = path
    surveys: list[Survey] = []
    for content, path in contents.items():
        surveys.append(_read(content, str(path), choices, surveys, account))
    _require_one_survey(surveys, choices)
    with_angles = (
        survey
        for survey in surveys
        if any(each.observation.traits.is_angular for run in survey.runs for each in run.readings)
    )
    angles = next(with_angles, surveys[0]).angles
    numbered = []
    count = 0
    for survey in surveys:
        factor = ANGLE_UNITS[angles].circle / ANGLE_UNITS[survey.angles].circle
        runs = tuple(
            renumbered(_with_angles_times(run, factor), count + run.number, survey.format == TABLE)
            for run in survey.runs
        )
        count += len(runs)
        # A maker's sigma of angles is in the file's own unit.
        sigma = survey.sigma if factor == 1 else {}
        numbered.append(replace(survey, runs=runs, angles=angles, sigma=sigma))
    chosen = _without(_on_days(numbered, choices.dates), choices.leave_out, account)
    require_reducible(run for survey in chosen for run in survey.runs)
    return chosen


def _read(content: bytes, file: str, choices: Choices, before: list[Survey], account: Account) -> Survey:
    reader = reader_for(content, file)
    if reader is None:
        return table_survey(content, file, choices.angles, choices.axes or Network.axes)
    unnamed = sum(any(run.label.startswith(UNNAMED_STATION) for run in each.runs) for each in before)
    station = choices.station or f"{UNNAMED_STATION}{unnamed + 1 if unnamed else ''}"
    survey = reader.survey(content, file, station)
    if not choices.station and survey.runs and survey.runs[0].label == station:
        account.guessed.append(
            f"{file} begins with sights from no named station, which is called {station}. "
            "If it has an id, give that with --station."
        )
    elif not choices.station:
        stated = {name: point for name, point in survey.points.items() if name != station or point.place.file}
        survey = replace(survey, points=stated)
    return survey


def _require_one_survey(surveys: list[Survey], choices: Choices) -> None:
    if not any(survey.runs for survey in surveys):
        cause = "this file holds points and no observations"
        raise refusal(surveys[0].place, cause, "Give the file of observations with it, after --from")
    whole = next((survey for survey in surveys if survey.format == gama.NAME), None)
    if whole and len(surveys) > 1:
        cause = f"a {gama.NAME} file is a whole network"
        raise refusal(whole.place, cause, "Give it alone, and give a later epoch to solve")
    if choices.axes and not any(survey.format == TABLE for survey in surveys):
        raise refusal(NOWHERE, "--axes is for tables, as other files state their axes", "Leave it out")
    if choices.angles and not any(survey.format == TABLE and survey.runs for survey in surveys):
        raise refusal(NOWHERE, "--angles is for tables, as other files state their unit", "Leave it out")


def _with_angles_times(run: Run, factor: float) -> Run:
    readings = []
    for reading in run.readings:
        each = reading.observation
        if each.traits.is_angular and each.value is not None:
            each = replace(each, value=each.value * factor)
        readings.append(reading._replace(observation=each))
    return replace(run, readings=tuple(readings))


def _on_days(surveys: list[Survey], dates: str) -> list[Survey]:
    if not dates:
        return surveys
    problems = Problems()
    with problems.at(NOWHERE):
        days = parse_days(dates)
    problems.raise_if_any()
    return [survey.on_days(days) if survey.runs else survey for survey in surveys]


def _without(surveys: list[Survey], unwanted: list[str], account: Account) -> list[Survey]:
    require_runs(unwanted, [run for survey in surveys for run in survey.runs], NOWHERE)
    if unwanted:
        account.found.append(f"Left out on request: {listing(map(run_or_set, unwanted), len(unwanted))}.")
    return [replace(survey, runs=without(survey.runs, unwanted)) for survey in surveys]


def describe_files(surveys: list[Survey], account: Account) -> None:
    """What each holds, its readers' remarks, and how the instrument's own figures compare."""
    for survey in surveys:
        given = sum(each.x_m is not None or each.h_m is not None for each in survey.points.values())
        account.found.append(
            f"{survey.place.file}: {survey.format}, {counted(len(survey.runs), 'run')}, "
            f"coordinates of {counted(given, 'point')}."
        )
        notes, warnings = replace(survey, is_cut_by_date=True).remarks()
        account.notes += notes
        account.warnings += warnings
        if count := sum(len(run.checks) for run in survey.runs):
            wrong = len(survey.contradictions)
            verdict = f", and {wrong} do NOT" if wrong else ", and none disagrees"
            account.found.append(
                f"  Of the instrument's own figures, {count - wrong} agree with its readings{verdict}."
            )
    days = sorted({str(day) for survey in surveys for day in survey.days})
    if len(days) > 1 and not any(survey.is_cut_by_date for survey in surveys):
        account.warnings.append(
            f"The readings of {listing(days, 8)} are all taken as one survey. "
            "If they are not, choose the baseline's days with --dates."
        )
    if sum(bool(survey.runs) for survey in surveys) > 1:
        account.warnings.append(
            "All these files are taken as one survey. Give a later epoch to solve instead."
        )
