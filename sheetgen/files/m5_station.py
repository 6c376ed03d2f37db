"""A total station's M5 records, as set-ups. The layout is that of the Trimble M3."""

import math
import re
from dataclasses import dataclass, field

from sheetgen.errors import BadValue, Place, Problems
from sheetgen.files.ids import clean_id
from sheetgen.files.m5_records import Record, name_unused
from sheetgen.files.pointings import Pointing, observations_of, readings_of
from sheetgen.files.remarks import Remarks, with_lines
from sheetgen.files.survey import Check, Run, StatedPoint
from sheetgen.notices import Notice

# Columns of a record's information.
_CODE = slice(10, 15)
_NAME = slice(15, 27)
_MEASURED = frozenset({"SD", "HD", "Hz", "V1", "V2", "V3", "V4"})
_HARMLESS = frozenset({"X", "Y", "Z", "x", "y", "z", "h", "A", "T_", "P"})
_EXPECTED_TEXTS = re.compile(r"STAT|^(POLAR|INPUT|PR|DR|COM-ON|COM-OFF)$")
_STATIONING = re.compile(r"\b(KN|UN) STAT")
_ECCENTRIC = re.compile(r"\b(ECC|EXC|EXZ|OFFSET)", re.IGNORECASE)
EARTH_RADIUS_M = 6_371_000.0


@dataclass
class _Setup:
    station: StatedPoint
    pointings: list[Pointing] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)
    remarks: Remarks = field(default_factory=Remarks)
    problems: Problems = field(default_factory=Problems)


@dataclass
class _Instrument:
    """Heights and the prism constant hold until they are recorded again."""

    angles: str
    setups: list[_Setup]
    points: dict[str, StatedPoint] = field(default_factory=dict)
    in_force_m: dict[str, float] = field(default_factory=dict)
    scale: float = 1.0
    circle_settings: int = 0
    stationing: str = ""  # the heading of a stationing that has not named its station yet
    orienting: list[Pointing] = field(default_factory=list)  # its sights
    last_sighted: str = ""  # by the record before

    def read(self, record: Record) -> None:
        record.require_no_error()
        self._read_settings(record)
        sighted, self.last_sighted = self.last_sighted, ""
        if record.is_text:
            self._read_text(record)
            return
        if record.values.keys() & _MEASURED:
            self._read_pointing(record)
        elif record.values.keys() & {"X", "Y", "Z"}:
            point = _stated_point(record)
            if point.id == sighted:
                self._compare(point, record)
            elif record.information[_CODE].strip() == "S":
                self._set_up(point)
            if self.points.setdefault(point.id, point).x_m is None:
                self.points[point.id] = point

    def _read_settings(self, record: Record) -> None:
        setup, before_m = self.setups[-1], self.in_force_m.get("ih")
        self.in_force_m |= {
            kind: record.length_m(kind) for kind in ("ih", "th", "PC") if kind in record.values
        }
        is_sighting = setup.pointings and setup.pointings[-1].instrument_height_m is not None
        if is_sighting and not self.stationing and before_m != self.in_force_m.get("ih"):
            setup.remarks.warn(Notice("warning.m5_new_height", station=setup.station.id), record.place)
        if "m" in record.values:
            self.scale = record.number("m")

    def _read_text(self, record: Record) -> None:
        setup = self.setups[-1]
        if _STATIONING.search(record.text):
            self.drop_orienting()
            self.stationing = record.text
        elif _ECCENTRIC.search(record.text):
            cause = f"'{record.text}' starts an eccentric measurement, which is not read"
            raise BadValue(cause, "Sight the mark itself")
        elif record.text == "COM-OFF":
            setup.remarks.warn(Notice("warning.compensator_off"), record.place)
        if record.values.keys() & {"Om", "Hz"}:
            self.circle_settings += 1
            record.used.add("Hz")
        if (turn_rad := record.angle_rad("Om")) is not None and not self.stationing:
            # Sights of the stationing are read before the circle is turned by Om, and before the heights.
            setup.pointings += [
                Pointing(
                    each.target,
                    each.place,
                    (each.direction_rad + turn_rad) % math.tau,
                    stated_face=each.face,
                    round=str(self.circle_settings),
                )
                for each in self.orienting
                if each.direction_rad is not None and each.target != setup.station.id
            ]
            if self.orienting:
                setup.remarks.note(Notice("note.m5_orienting"), *(each.place for each in self.orienting))
            self.orienting = []

    def _set_up(self, station: StatedPoint) -> None:
        self.setups.append(_Setup(station))
        if self.stationing.startswith("UN"):
            self.setups[-1].remarks.warn(Notice("warning.free_station", station=station.id), station.place)
        self.stationing = ""

    def drop_orienting(self) -> None:
        if self.orienting:
            places = (each.place for each in self.orienting)
            self.setups[-1].remarks.warn(Notice("warning.m5_unplaced_sights"), *places)
        self.orienting = []

    def _read_pointing(self, record: Record) -> None:
        if other := sorted(record.values.keys() & {"V2", "V3", "V4"}):
            raise BadValue(f"{other[0]} is not a zenith angle, and is not read", "Record zenith angles (V1)")
        setup = self.setups[-1]
        pointing = Pointing(
            _point_of(record),
            record.place,
            record.angle_rad("Hz"),
            record.angle_rad("V1"),
            record.optional_m("SD") or None,
            record.optional_m("HD") or None,
            self.in_force_m.get("ih"),
            self.in_force_m.get("th"),
            1000 * self.in_force_m["PC"] if "PC" in self.in_force_m else None,
            round=str(self.circle_settings),
        )
        self.points.setdefault(pointing.target, StatedPoint(pointing.target, place=record.place))
        if self.stationing:
            self.orienting.append(pointing)
            return
        self.drop_orienting()
        if not setup.station.id:
            if not setup.problems.found:  # one message is enough
                raise BadValue(
                    "sights are recorded before any station",
                    "Record a stationing first, or name the only station with --station",
                )
            return
        observations_of(setup.station.id, pointing, self.angles)
        if self.scale != 1 and pointing.horizontal_m:
            setup.remarks.warn(Notice("warning.m5_scale", scale=self.scale), record.place)
        setup.pointings.append(pointing)
        self.last_sighted = pointing.target

    def _compare(self, point: StatedPoint, record: Record) -> None:
        """With the sight just before, in what does not depend on the order of the axes."""
        setup = self.setups[-1]
        station, pointing = setup.station, setup.pointings[-1]
        if pointing.horizontal_m is None or pointing.slope_m is None or self.scale != 1:
            return
        digit_m = max(record.last_digit_m(kind) for kind in record.values.keys() & {"X", "Y", "Z"})
        # Beside rounding: a last second of arc, and the curvature that the instrument may allow for.
        rounding_m = 2 * digit_m + 5e-6 * pointing.slope_m + pointing.slope_m**2 / (2 * EARTH_RADIUS_M)
        if not (point.x_m is None or point.y_m is None or station.x_m is None or station.y_m is None):
            stated_m = math.hypot(point.x_m - station.x_m, point.y_m - station.y_m)
            setup.checks.append(
                Check("distance", point.id, stated_m, pointing.horizontal_m, rounding_m, record.place)
            )
        if point.h_m is not None and station.h_m is not None and pointing.rise_m is not None:
            computed_m = station.h_m + pointing.rise_m
            setup.checks.append(Check("height", point.id, point.h_m, computed_m, rounding_m, record.place))


def _point_of(record: Record) -> str:
    """The M3 writes the id at the right, after a code. Other programs write it alone at the left."""
    is_at_right = record.information[-1] != " "
    return clean_id(record.information[_NAME] if is_at_right else record.information)


def _stated_point(record: Record) -> StatedPoint:
    north_m, east_m = record.optional_m("X"), record.optional_m("Y")
    if north_m is None or east_m is None:
        north_m = east_m = None
    return StatedPoint(_point_of(record), north_m, east_m, record.optional_m("Z"), record.place)


def station_runs(
    records: list[Record], station: str, angles: str, remarks: Remarks
) -> tuple[list[Run], dict[str, StatedPoint]]:
    """`station` is where sights come from until the file marks one."""
    first = StatedPoint(station, place=Place(records[0].place.file, records[0].place.line))
    instrument = _Instrument(angles, [_Setup(first)])
    for record in (each for each in records if not each.is_struck_out):
        with instrument.setups[-1].problems.at(record.place):
            instrument.read(record)
    instrument.drop_orienting()
    name_unused(records, _HARMLESS, _EXPECTED_TEXTS, remarks)
    filled = [
        each for each in instrument.setups if each.pointings or each.problems.found or each.remarks.warnings
    ]
    runs = [
        Run(
            number,
            setup.station.id,
            setup.station.place,
            readings=readings_of(number, setup.station.id, setup.pointings, angles)
            if setup.station.id
            else (),
            checks=tuple(setup.checks),
            notes=tuple(with_lines(setup.remarks.notes)),
            warnings=tuple(with_lines(setup.remarks.warnings)),
            refusals=tuple(setup.problems.found),
        )
        for number, setup in enumerate(filled, 1)
    ]
    stations = {setup.station.id: setup.station for setup in filled if setup.station.id}
    return runs, stations | instrument.points
