"""A level's set-ups and side shots, added up into sections between the marks of a network."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from statistics import fmean
from typing import NamedTuple

from sheetgen.errors import Place
from sheetgen.files.remarks import Remarks
from sheetgen.files.survey import Leg, Run
from sheetgen.network.model import Identity, Network, Observation
from sheetgen.network.sets import GROSS_LENGTH_M, Reading
from sheetgen.notices import Notice

# For each √set-up. Three times the 0.3 mm of a digital level on an ordinary staff, so more is a blunder.
CLOSURE_MM = 1.0


class Sight(NamedTuple):
    point: str
    staff_m: float
    distance_m: float
    place: Place


class Section(NamedTuple):
    observation: Observation
    is_side_shot: bool
    stretch: int  # sections of one stretch hang together, with no break in the line between them


def leg_between(back: Sequence[Sight], fore: Sequence[Sight], is_side_shot: bool = False) -> Leg:
    return Leg(
        back[0].point,
        fore[0].point,
        tuple(each.staff_m for each in back),
        tuple(each.staff_m for each in fore),
        fmean(each.distance_m for each in back) + fmean(each.distance_m for each in fore),
        is_side_shot,
        fore[-1].place,
    )


def _with_repeats_joined(legs: Iterable[Leg], marks: Collection[str]) -> list[Leg]:
    """A set-up that is levelled again from the same turning point is one leg of the line, not two."""
    joined: list[Leg] = []
    for leg in legs:
        last = joined[-1] if joined else None
        if (
            last is not None
            and not (last.is_side_shot or leg.is_side_shot)
            and (last.start, last.end) == (leg.start, leg.end)
            and leg.start != leg.end
            and not (leg.start in marks and leg.end in marks)
            and abs(last.rise_m - leg.rise_m) <= GROSS_LENGTH_M
        ):
            joined[-1] = last._replace(back_m=last.back_m + leg.back_m, fore_m=last.fore_m + leg.fore_m)
        else:
            joined.append(leg)
    return joined


def sections_of(runs: Iterable[Run], marks: Collection[str], remarks: Remarks) -> list[Section]:
    """From each mark to the next, and from the last mark passed to each side shot.

    Every other id is a turning point. A line may go on from the turning point at which the one before
    ended. A section that starts or ends at an id that is no mark is for the caller to name.
    """
    sections = []
    reached: Observation | None = None  # from the last mark to the staff that is now the backsight
    stretch, carries_side_shots = 0, False
    for leg in _with_repeats_joined((leg for run in runs for leg in run.legs), marks):
        if reached is None or reached.target != leg.start:
            _report_open_line(reached, carries_side_shots, remarks)
            reached = _starting_at(leg.start)
            stretch, carries_side_shots = stretch + 1, False
        section = replace(
            reached,
            target=leg.end,
            value=(reached.value or 0.0) + leg.rise_m,
            length_m=(reached.length_m or 0.0) + leg.length_m or None,
            setups=(reached.setups or 0) + 1,
            place=leg.place,
        )
        if leg.end == section.station and leg.end in marks:
            _report_return(section, leg.is_side_shot or carries_side_shots, remarks)
        elif leg.end in marks or leg.is_side_shot:
            sections.append(Section(section, leg.is_side_shot, stretch))
        if leg.is_side_shot:
            carries_side_shots = True
        elif leg.end in marks:
            reached, carries_side_shots = _starting_at(leg.end), False
        else:
            reached = section
    _report_open_line(reached, carries_side_shots, remarks)
    return sections


def _starting_at(point: str) -> Observation:
    return Observation("height", point, point, value=0.0, setups=0)


def _report_return(section: Observation, serves_side_shots: bool, remarks: Remarks) -> None:
    point, closure_mm = section.station, 1000 * (section.value or 0.0)
    if serves_side_shots and abs(closure_mm) <= CLOSURE_MM * (section.setups or 1) ** 0.5:
        remarks.note(Notice("note.line_closes", point=point, closure_mm=closure_mm), section.place)
    elif serves_side_shots:
        remarks.warn(Notice("warning.line_closes_badly", point=point, closure_mm=closure_mm), section.place)
    else:
        remarks.warn(Notice("warning.line_returns", point=point, closure_mm=closure_mm), section.place)


def _report_open_line(reached: Observation | None, carries_side_shots: bool, remarks: Remarks) -> None:
    if reached is None or not reached.setups:
        return
    start, end = reached.station, reached.target
    if carries_side_shots:
        remarks.warn(Notice("warning.open_side_shots", start=start, end=end), reached.place)
    else:
        remarks.warn(Notice("warning.open_line", start=start, end=end), reached.place)


def _reversed(section: Observation) -> Observation:
    return replace(section, station=section.target, target=section.station, value=-(section.value or 0.0))


def _from_planned_mark(shot: Section, sections: list[Section], planned: set[tuple[str, str]]) -> Observation:
    """A side shot that the baseline took from the mark before or after, carried there along the line."""
    direct = shot.observation
    if {(direct.station, direct.target), (direct.target, direct.station)} & planned:
        return direct
    for other in sections:
        if other.stretch != shot.stretch or other.is_side_shot:
            continue
        for link in (other.observation, _reversed(other.observation)):
            ends = link.station, direct.target
            if link.target == direct.station and {ends, ends[::-1]} & planned:
                return replace(
                    direct,
                    station=link.station,
                    value=(link.value or 0.0) + (direct.value or 0.0),
                    setups=(link.setups or 0) + (direct.setups or 0),
                    length_m=(link.length_m or 0.0) + (direct.length_m or 0.0) or None,
                )
    return direct


def section_readings(runs: Iterable[Run], network: Network, remarks: Remarks) -> list[Reading]:
    """A section levelled out and back counts as two sets of one observation, in the plan's direction."""
    planned = {(each.station, each.target) for each in network.observations if each.kind == "height"}
    sections = sections_of(runs, network.points, remarks)
    directions = set(planned)
    readings = []
    repeats: Counter[Identity] = Counter()
    for section in sections:
        each = section.observation
        if section.is_side_shot and planned and each.target in network.points:
            each = _from_planned_mark(section, sections, planned)
        if (each.target, each.station) in directions and (each.station, each.target) not in directions:
            each = _reversed(each)
        directions.add((each.station, each.target))
        repeats[each.identity] += 1
        readings.append(Reading(each, str(repeats[each.identity])))
    return readings
