"""The field book of a Trimble JobXML job, and its sights, after Trimble's schema 5.3.

Angles are always decimal degrees and lengths always metres, whatever the controller displays.
"""

import math
from contextlib import suppress
from datetime import date
from functools import cached_property

from sheetgen.errors import BadValue
from sheetgen.files.ids import clean_id
from sheetgen.files.pointings import Pointing
from sheetgen.files.remarks import Remarks
from sheetgen.files.survey import StatedPoint
from sheetgen.files.xml_tree import Element
from sheetgen.notices import Notice
from sheetgen.storage import values

# In all other methods that have a <Circle>, it points at something other than the mark.
_DIRECT_METHODS = ("DirectReading", "AverageMeasurements", "AngleOnly", "HorizontalAngleOnly")
_FACES = {"Face1": 1, "Face2": 2}


def find(element: Element | None, path: str) -> Element | None:
    for name in path.split("/"):
        element = element and next((child for child in element.children if child.name == name), None)
    return element


def text(element: Element | None, path: str) -> str:
    found = find(element, path)
    return "".join(found.text).strip() if found else ""


def number(element: Element | None, path: str) -> float | None:
    """An empty element means no value."""
    written = text(element, path)
    return values.number(written, f"<{path}>") if written else None


def flag(element: Element | None, path: str) -> bool | None:
    written = text(element, path).lower()
    if written not in ("", "true", "false", "1", "0"):
        raise BadValue(f"<{path}> is '{written[:40]}', not true or false", "Export the job again")
    return written in ("true", "1") if written else None


def day_of(record: Element) -> date | None:
    stamp = record.attributes.get("TimeStamp", "")
    try:
        return date.fromisoformat(stamp[:10]) if stamp else None
    except ValueError:
        raise BadValue(f"the TimeStamp '{stamp[:40]}' is not a date", "Export the job again") from None


def stated_point(record: Element, grid: str = "Grid") -> StatedPoint:
    north_m, east_m, h_m = (number(record, f"{grid}/{axis}") for axis in ("North", "East", "Elevation"))
    if north_m is None or east_m is None:
        north_m = east_m = None
    return StatedPoint(clean_id(text(record, "Name")), north_m, east_m, h_m, record.place)


def _angle_rad(record: Element, name: str) -> float | None:
    degrees = number(record, f"Circle/{name}")
    if degrees is not None and abs(degrees) > 360:
        raise BadValue(f"<{name}> is {degrees:g}, more than a full circle", "Export the job again")
    return None if degrees is None else math.radians(degrees)


class FieldBook:
    """Records refer to each other by ID, and an edited one may stand after those that refer to it."""

    def __init__(self, book: Element) -> None:
        self.records = book.children
        self._by_id = {(each.name, each.attributes.get("ID", "")): each for each in self.records}

    def linked(self, record: Element, kind: str) -> Element:
        """The <TargetRecord> that <TargetID> names, and so on."""
        identifier = text(record, f"{kind}ID")
        if not identifier or (f"{kind}Record", identifier) not in self._by_id:
            cause = f"there is no <{kind}Record> for the <{kind}ID> '{identifier[:20]}'"
            raise BadValue(cause, "Export the whole job")
        return self._by_id[f"{kind}Record", identifier]

    def pointing(self, record: Element, round_name: str, remarks: Remarks) -> Pointing:
        name, method = clean_id(text(record, "Name")), text(record, "Method")
        if method not in _DIRECT_METHODS:
            raise BadValue(
                f"{name} was measured by the method '{method[:40]}'. Offsets and the like are not read",
                "Delete that measurement in the controller, and sight the mark itself",
            )
        station, target = self.linked(record, "Station"), self.linked(record, "Target")
        slope_m, prism_m = number(record, "Circle/EDMDistance") or None, number(target, "PrismConstant")
        if slope_m is not None:
            if prism_m is None:
                raise BadValue(f"the target on {name} has no <PrismConstant>", "Enter it in the controller")
            slope_m = slope_m * (1 + self._ppm(station, remarks) / 1e6) + prism_m
        return Pointing(
            name,
            record.place,
            _angle_rad(record, "HorizontalCircle"),
            _angle_rad(record, "VerticalCircle"),
            slope_m,
            instrument_height_m=number(station, "TheodoliteHeight"),
            target_height_m=number(target, "TargetHeight"),
            prism_mm=None if prism_m is None else 1000 * prism_m,
            stated_face=_FACES.get(text(record, "Circle/Face"), 0),
            round=f"{text(record, 'BackBearingID')} {round_name}",
        )

    @cached_property
    def _largest_doubtful_ppm(self) -> float:
        """One figure for the whole job, so that the missing flag is one warning."""
        doubtful = [0.0]
        for air in (each for each in self.records if each.name == "AtmosphereRecord"):
            with suppress(BadValue):  # it is refused with the set-up that uses it
                if flag(air, "ApplyPPMToRawDistances") is None:
                    doubtful.append(number(air, "PPM") or 0.0)
        return max(doubtful, key=abs)

    def _ppm(self, station: Element, remarks: Remarks) -> float:
        """What is still to be applied to the station's distances."""
        air = self.linked(station, "Atmosphere") if text(station, "AtmosphereID") else None
        ppm, is_due = number(air, "PPM"), flag(air, "ApplyPPMToRawDistances")
        if is_due is False:
            return 0.0
        if ppm is None:
            remarks.warn(Notice("warning.jobxml_no_ppm"), station.place)
        elif is_due is None and ppm:
            remarks.warn(Notice("warning.jobxml_doubtful_ppm", ppm=self._largest_doubtful_ppm), station.place)
        return ppm if ppm and is_due else 0.0
