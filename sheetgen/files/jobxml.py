"""Trimble JobXML (.jxl): a total station's job, as set-ups."""

import math
from dataclasses import dataclass, field
from datetime import date

from sheetgen.errors import Place, Problems, refusal
from sheetgen.files.ids import clean_id
from sheetgen.files.jobxml_book import FieldBook, day_of, find, flag, number, stated_point, text
from sheetgen.files.pointings import Pointing, observations_of, readings_of
from sheetgen.files.remarks import Remarks, with_lines
from sheetgen.files.sorts import xml_root
from sheetgen.files.survey import Check, Run, StatedPoint, Survey
from sheetgen.files.xml_tree import Element, parse_xml
from sheetgen.network.kinds import ANGLE_UNITS
from sheetgen.notices import Notice
from sheetgen.storage.text import printable

NAME = "Trimble JobXML"
# The controller writes far more decimals. This is the tenth of a millimetre to which shifts are judged.
SAME_M = 1e-4
_ANGLES = {"Gons": "gon", "DMSDegrees": "dms"}
_AXES = {"IncreasingSouthWest": "sw", "IncreasingNorthWest": "nw", "IncreasingSouthEast": "se"}
_OTHER_MEASUREMENTS = ("ECEFDeltas", "LevelData", "ReducedLevelData", "LaserOffset")
_ROUND_LIMITS = ("StartRoundRecord", "EndRoundRecord")
_COMPENSATOR = "InstrumentTiltCompensatorStatusRecord"
_READ = {
    *("PointRecord", "StationRecord", "TargetRecord", "AtmosphereRecord", "BackBearingRecord"),
    *("InstrumentRecord", "UnitsRecord", "StartRoundsRecord", "EndRoundsRecord"),
}


def is_jobxml(start: str) -> bool:
    return xml_root(start) == "JOBFile"


@dataclass
class _Setup:
    """One day of one <StationRecord>. An instrument that is left on its pillar keeps one for weeks."""

    record: Element
    station: str
    day: date | None
    pointings: list[Pointing] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)
    remarks: Remarks = field(default_factory=Remarks)
    problems: Problems = field(default_factory=Problems)


class _Job:
    def __init__(self, root: Element, book: Element) -> None:
        self.root = root
        self.book = FieldBook(book)
        self.problems = Problems()
        self.remarks = Remarks()
        self.angles = _ANGLES.get(text(book, "UnitsRecord/AngleUnits"), "deg")
        self.setups: dict[tuple[str, date | None], _Setup] = {}
        self.points: dict[str, StatedPoint] = {}
        self.final_points: dict[str, StatedPoint] = {}  # those that the controller computes from
        self.rounds = 0
        self.is_compensator_off = False
        self.unused: dict[str, list[Place]] = {}

    def read(self) -> None:
        reductions = find(self.root, "Reductions")
        for point in reductions.children if reductions else ():
            with self.problems.at(point.place):
                stated = stated_point(point)
                self.final_points[stated.id] = stated
        for record in self.book.records:
            with self.problems.at(record.place):
                self._read_record(record)
        if self.unused:
            places = (place for found in self.unused.values() for place in found)
            self.remarks.note(Notice("note.jobxml_unused", records=list(self.unused)), *places)
        self.points |= {name: point for name, point in self.final_points.items() if point.x_m is not None}

    def _read_record(self, record: Element) -> None:
        if record.name in _ROUND_LIMITS:
            self.rounds += 1
        elif record.name == _COMPENSATOR:
            self.is_compensator_off = flag(record, "Enabled") is False
        elif record.name == "PointRecord":
            self._read_point(record)
        elif record.name not in _READ:
            self.unused.setdefault(printable(record.name), []).append(record.place)

    def _read_point(self, record: Element) -> None:
        if flag(record, "Deleted"):
            self.remarks.note(Notice("note.struck_out"), record.place)
            return
        point = stated_point(record, "Grid" if find(record, "Grid") else "ComputedGrid")
        if self.points.setdefault(point.id, point).x_m is None:
            self.points[point.id] = point
        if find(record, "MTA"):
            self.remarks.note(Notice("note.jobxml_means"), record.place)
        elif find(record, "Circle"):
            setup = self._setup_of(record)
            with setup.problems.at(record.place):
                self._read_sight(record, setup)
        for name in (name for name in _OTHER_MEASUREMENTS if find(record, name)):
            self.remarks.warn(Notice("warning.jobxml_other_measurement", element=name), record.place)

    def _setup_of(self, sight: Element) -> _Setup:
        record = self.book.linked(sight, "Station")
        day = day_of(sight) or day_of(record)
        key = text(sight, "StationID"), day
        if key not in self.setups:
            setup = self.setups[key] = _Setup(record, clean_id(text(record, "StationName")), day)
            self.points.setdefault(setup.station, StatedPoint(setup.station, place=record.place))
            if "Resection" in text(record, "StationType"):
                setup.remarks.warn(Notice("warning.free_station", station=setup.station), record.place)
        return self.setups[key]

    def _read_sight(self, record: Element, setup: _Setup) -> None:
        pointing = self.book.pointing(record, str(self.rounds), setup.remarks)
        observations_of(setup.station, pointing, self.angles)
        setup.pointings.append(pointing)
        if self.is_compensator_off:
            setup.remarks.warn(Notice("warning.compensator_off"), record.place)
        if setup.station in self.final_points and self._computes_plainly(setup.record):
            station = self.final_points[setup.station]
            setup.checks += _checks(station, pointing, stated_point(record, "ComputedGrid"))

    def _computes_plainly(self, station: Element) -> bool:
        """Whether the controller's coordinates are free of scale, projection, curvature and adjustment."""
        if not text(station, "AtmosphereID"):
            return False
        air, settings = self.book.linked(station, "Atmosphere"), find(self.root, "Environment")
        projection = find(settings, "CoordinateSystem/Projection")
        return (
            text(projection, "Type") == "ScaleOnly"
            and number(projection, "Scale") == number(station, "ScaleFactor") == 1
            and not flag(projection, "ApplySeaLevelCorrection")
            and not flag(settings, "JobSettings/NeighbourhoodAdjustment/Applied")
            and not flag(air, "ApplyEarthCurvatureCorrection")
            and not flag(air, "ApplyRefractionCorrection")
        )

    def sigma(self) -> dict[str, float]:
        """The precision of one pointing, as the first instrument states it."""
        instrument = next((each for each in self.book.records if each.name == "InstrumentRecord"), None)
        per_degree = math.radians(1) * ANGLE_UNITS[self.angles].small_per_radian
        sources = {
            "direction": ("HorizontalAnglePrecision", per_degree),
            "zenith": ("VerticalAnglePrecision", per_degree),
            "slope": ("EDMPrecision", 1000),
            "slope_ppm": ("EDMppm", 1),
            "distance": ("EDMPrecision", 1000),
            "distance_ppm": ("EDMppm", 1),
        }
        sigma = {}
        with self.problems.at(instrument.place if instrument else self.root.place):
            for key, (name, factor) in sources.items():
                if (stated := number(instrument, name) or 0.0) > 0:
                    sigma[key] = round(stated * factor, 3)
        return sigma


def _checks(station: StatedPoint, pointing: Pointing, computed: StatedPoint) -> list[Check]:
    checks = []
    level_m, rise_m = pointing.horizontal_m, pointing.rise_m
    if level_m and not (
        computed.x_m is None or computed.y_m is None or station.x_m is None or station.y_m is None
    ):
        stated_m = math.hypot(computed.x_m - station.x_m, computed.y_m - station.y_m)
        checks.append(Check("distance", computed.id, stated_m, level_m, SAME_M, pointing.place))
    if rise_m is not None and computed.h_m is not None and station.h_m is not None:
        checks.append(
            Check("height", computed.id, computed.h_m, station.h_m + rise_m, SAME_M, pointing.place)
        )
    return checks


def jobxml_survey(content: bytes, file: str, station: str = "") -> Survey:
    """`station` plays no part, as a job names all of its own."""
    root = parse_xml(content, file)
    book = find(root, "FieldBook")
    if root.name != "JOBFile" or book is None:
        raise refusal(
            root.place, f"<{root.name}> holds no JobXML field book", "Export the whole job as JobXML"
        )
    job = _Job(root, book)
    job.read()
    sigma = job.sigma()
    job.problems.raise_if_any()
    runs = [
        Run(
            rank,
            setup.station,
            setup.record.place,
            setup.day,
            readings=readings_of(rank, setup.station, setup.pointings, job.angles),
            checks=tuple(setup.checks),
            notes=tuple(with_lines(setup.remarks.notes)),
            warnings=tuple(with_lines(setup.remarks.warnings)),
            refusals=tuple(setup.problems.found),
        )
        for rank, setup in enumerate(job.setups.values(), 1)
    ]
    return Survey(
        NAME,
        Place(file),
        tuple(runs),
        job.points,
        job.angles,
        _AXES.get(text(book, "CorrectionsRecord/GridOrientation"), "ne"),
        sigma=sigma,
        notes=tuple(with_lines(job.remarks.notes)),
        warnings=tuple(with_lines(job.remarks.warnings)),
    )
