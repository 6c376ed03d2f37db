"""Zeiss and Trimble M5 files, from DiNi levels and from total stations."""

import re

from sheetgen.errors import Place, Problems, refusal
from sheetgen.files.m5_level import STAFF_TYPES, levelling_runs
from sheetgen.files.m5_records import parse_records
from sheetgen.files.m5_station import station_runs
from sheetgen.files.remarks import Remarks, with_lines
from sheetgen.files.survey import Survey
from sheetgen.notices import Notice

NAME = "Zeiss or Trimble M5"


def is_m5(start: str) -> bool:
    return bool(re.search(r"(?m)^ *For[ _]M5\|", start))


def m5_survey(content: bytes, file: str, station: str = "") -> Survey:
    problems, remarks = Problems(), Remarks()
    notes: list[Notice] = []
    records = parse_records(content, file, problems, notes)
    problems.raise_if_any()
    if not records:
        raise refusal(Place(file), "the file is empty", "Export it again")
    unit = next((record.values["Hz"].unit for record in records if "Hz" in record.values), "")
    angles = unit if unit in ("deg", "dms") else "gon"
    if any(record.values.keys() & STAFF_TYPES for record in records):
        runs, points = levelling_runs(records, remarks)
    else:
        runs, points = station_runs(records, station, angles, remarks)
    return Survey(
        NAME,
        Place(file),
        tuple(runs),
        points,
        angles,
        notes=(*notes, *with_lines(remarks.notes)),
        warnings=tuple(with_lines(remarks.warnings)),
    )
