"""What every reader gives: the contents of an instrument's file, read without a network.

    survey = read_survey(path)                        # files/readers.py
    survey = survey.on_days(parse_days("2024-05-13")).without([3])
    epoch = reduce_survey(survey, network)            # files/reduction.py

A `Survey` holds the points that the file names, and its `Run`s in the order of the file. A run is a
levelling line or one set-up of a total station, and its `number` is what users call it by.

- A levelling line has `legs`: one for each set-up and each side shot, with the staff readings. Turning
  points are among the points, as only a network can tell them from marks. `files/sections.py` adds legs
  up into sections between marks.
- A set-up has `readings`: one for each pointing and kind (direction, zenith, slope and horizontal
  distance), as read in its face, and with its set. Distances are corrected for prism and air.
- `checks` are the figures that the instrument computed, each beside what the readings give.
  `Survey.contradictions` are those that disagree, and `Survey.remarks()` words them with all else.

Lengths are in metres, and angles in the unit of `Survey.angles` (degrees for "dms" too). Readings that the
instrument struck out are gone, and named in the notes.
"""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from datetime import date
from statistics import fmean
from typing import NamedTuple

from sheetgen.errors import NOWHERE, InputError, Place, listing, refusal
from sheetgen.files.days import Days
from sheetgen.files.remarks import said_once
from sheetgen.network.model import Network
from sheetgen.network.sets import Reading
from sheetgen.notices import Notice, located, place_phrase

# Contradictions in more runs than this have a common cause, and get one warning.
MOST_RUNS_TOLD_APART = 3


class StatedPoint(NamedTuple):
    """x and y are in the survey's axes. A level's heights are not given: each line has a zero of its own."""

    id: str
    x_m: float | None = None
    y_m: float | None = None
    h_m: float | None = None
    place: Place = NOWHERE


class Leg(NamedTuple):
    """From a set-up's backsight to its foresight or a side shot. An unnamed point is called `(line 12)`."""

    start: str
    end: str
    back_m: tuple[float, ...]  # every reading of the staff on `start`
    fore_m: tuple[float, ...]
    length_m: float  # of both sights, or 0 where the file has none
    is_side_shot: bool = False
    place: Place = NOWHERE

    @property
    def rise_m(self) -> float:
        return fmean(self.back_m) - fmean(self.fore_m)


class Check(NamedTuple):
    """A figure that the instrument computed, and the same figure from the readings."""

    what: str  # an entry of the catalogue's section [figure], such as "height" or "line_sum"
    point: str
    stated_m: float
    computed_m: float
    rounding_m: float  # the most that the file's last digits explain
    place: Place

    @property
    def agrees(self) -> bool:
        return abs(self.stated_m - self.computed_m) <= self.rounding_m + 1e-9


@dataclass(frozen=True)
class Run:
    """A levelling line, or one set-up of a total station."""

    number: int  # its rank in the file, from 1. It stays when others are left out
    label: str  # the instrument's own number of the line, or the station's id
    place: Place
    day: date | None = None
    legs: tuple[Leg, ...] = ()  # a set-up's side shots come before its foresight
    readings: tuple[Reading, ...] = ()  # no two runs have a set of the same name
    checks: tuple[Check, ...] = ()
    notes: tuple[Notice, ...] = ()  # these go with the run when it is left out
    warnings: tuple[Notice, ...] = ()
    refusals: tuple[str, ...] = ()  # why it cannot be reduced, so that the rest of a job can

    @property
    def start(self) -> str:
        """The station, or the point that the line starts from."""
        return self.legs[0].start if self.legs else self.label


@dataclass(frozen=True)
class Survey:
    format: str  # such as "Trimble JobXML"
    place: Place
    runs: tuple[Run, ...]
    points: dict[str, StatedPoint]  # every id in the file, with or without coordinates
    angles: str = "gon"
    axes: str = "ne"
    clockwise: bool = True
    sigma: dict[str, float] = field(default_factory=dict)  # the maker's precision, keyed as in [sigma]
    network: Network | None = None  # of a file that is a whole network, with roles and standard deviations
    notes: tuple[Notice, ...] = ()
    warnings: tuple[Notice, ...] = ()  # what could shift a point
    is_cut_by_date: bool = False

    @property
    def days(self) -> list[date]:
        return sorted({run.day for run in self.runs if run.day})

    @property
    def contradictions(self) -> list[Check]:
        return [check for run in self.runs for check in run.checks if not check.agrees]

    def without(self, numbers: Collection[int]) -> "Survey":
        """With the runs of these numbers left out."""
        known = [run.number for run in self.runs]
        if unknown := [str(number) for number in numbers if number not in known]:
            remedy = f"Its runs are {listing(map(str, known))}"
            raise refusal(self.place, f"there is no run {listing(unknown)}", remedy)
        return replace(self, runs=tuple(run for run in self.runs if run.number not in numbers))

    def on_days(self, days: Days) -> "Survey":
        """With only the runs that began on these days."""
        if not self.days:
            raise undated(self.place)
        kept = tuple(run for run in self.runs if run.day and days.include(run.day))
        if not kept:
            remedy = f"It has readings of {listing(map(str, self.days))}"
            raise refusal(self.place, f"nothing was observed on {days}", remedy)
        notes = self.notes
        if len(kept) < len(self.runs):
            count = len(self.runs) - len(kept)
            notes += (Notice("note.other_days", file=self.place.file, days=str(days), count=count),)
        return replace(self, runs=kept, notes=notes, is_cut_by_date=True)

    def remarks(self) -> tuple[list[Notice], list[Notice]]:
        """The notes and the warnings: of the file, of its runs, and on contradictions and dates."""
        notes = [*self.notes, *said_once(note for run in self.runs for note in run.notes)]
        warnings = [*self.warnings, *said_once(warning for run in self.runs for warning in run.warnings)]
        faulty = [run for run in self.runs if not all(check.agrees for check in run.checks)]
        if len(faulty) > MOST_RUNS_TOLD_APART:
            warnings.append(_contradiction(faulty))
        else:
            warnings += [_contradiction([run]) for run in faulty]
        if len(self.days) > 1 and not self.is_cut_by_date:
            days = [str(day) for day in self.days]
            warnings.append(Notice("warning.several_days", file=self.place.file, days=days))
        return notes, warnings


def undated(place: Place) -> InputError:
    return refusal(place, "it holds no dates, so it cannot be cut by date", "Give it without dates")


def _contradiction(runs: list[Run]) -> Notice:
    """Only a few figures are printed, so of several runs the largest come first."""
    wrong = [check for run in runs for check in run.checks if not check.agrees]
    if len(runs) > 1:
        wrong.sort(key=lambda check: -abs(check.stated_m - check.computed_m))
    names = [
        Notice("phrase.run_from", run=Notice("phrase.run_number", name=run.number), point=run.start)
        for run in runs
    ]
    warning = Notice("warning.instrument_disagrees", runs=names, figures=[_figure(each) for each in wrong])
    return located(place_phrase(*wrong[0].place), warning)


def _figure(check: Check) -> Notice:
    return Notice(
        "phrase.figure",
        what=check.what,
        point=check.point,
        line=check.place.line,
        excess_mm=1000 * (check.stated_m - check.computed_m),
    )
