"""The table of observations, for a baseline or an epoch."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from sheetgen import limits
from sheetgen.errors import BadValue, Place, did_you_mean, escaped, refusal
from sheetgen.files.decimal_commas import find_split_numbers
from sheetgen.files.gsi_settings import SETTING_COLUMNS, compare_with_baseline, with_mean_settings
from sheetgen.files.height_columns import HEIGHT_SPELLINGS
from sheetgen.files.ids import KnownIds
from sheetgen.files.new_stations import refuse_new_stations
from sheetgen.files.packed_angles import find_packed_angles
from sheetgen.files.remarks import Remarks, with_lines
from sheetgen.files.runs import visits_left_out
from sheetgen.files.unused_cells import name_unused_cells
from sheetgen.files.unused_columns import is_weather, name_unused_columns
from sheetgen.network.kinds import KINDS
from sheetgen.network.model import Network, Observation
from sheetgen.network.sets import Reading, reduce_sets
from sheetgen.network.trigonometric import RAW_COLUMNS
from sheetgen.notices import Notice, observation_phrase, place_phrase
from sheetgen.storage import values
from sheetgen.storage.table import Layout, Row, Table, plain, vocabulary

OBSERVATIONS = Layout(
    vocabulary(
        {
            "kind": "type rodzaj typ",
            "station": "from at standpoint stanowisko od",
            "target": "to foresight fs cel do",
            "backsight": "bs back line_end wstecz nawiązanie",
            "value": "reading val observed wartość odczyt",
            "difference": "diff dl różnica",
            "sigma": "stdev sd std błąd błąd_średni",
            "current_sigma": "",
            "setups": "stanowiska liczba_stanowisk",
            "length": "length_m długość",
            "length_km": "",
            "instrument_height": "hi ih from_dh station_height wysokość_instrumentu",
            "target_height": "ht th hr to_dh reflector_height wysokość_celu",
            "set": "round series seria",
            "face": "położenie",
            "visit": "",
            "heading": "",
        }
        | dict.fromkeys((*RAW_COLUMNS, *SETTING_COLUMNS), "")
    ),
    ("kind", "station", "target"),
    often_empty="backsight",
    lesser_names=vocabulary(HEIGHT_SPELLINGS),
)
_NUMERIC = set(OBSERVATIONS.names.values()) - {"kind", "station", "target", "backsight", "face"}
_FIELD_OF_COLUMN = dict.fromkeys((*RAW_COLUMNS, *SETTING_COLUMNS), "raw") | {
    "length": "length_m",
    "length_km": "length_m",
    "instrument_height": "instrument_height_m",
    "target_height": "target_height_m",
}
_DECLARE_PACKED = f'. If all are run together, set angles = "{values.PACKED}" in network.toml'
_METRES_PER_UNIT = {"cm": 0.01, "mm": 0.001}
_FACES = vocabulary({"1": "i l left fl f1 kl", "2": "ii r right fr f2 kp"})
# No section is levelled in under 10 m, so a file whose lengths are all below this gives kilometres.
SHORTEST_SECTION_M = 10.0
MOST_READINGS_PER_OBSERVATION = 2 * limits.SETS
_FieldReaders = dict[str, Callable[[Row], Any]]


def observations_in(
    table: Table, network: Network, is_baseline: bool, admit_new: bool = False, leave_out: Sequence[str] = ()
) -> tuple[list[Observation], list[Notice]]:
    """The observations, with sets reduced to means, and notes. Warnings are added to the table's."""
    readings = readings_in(table, network, is_baseline, admit_new)
    if leave_out:
        table.problems.raise_if_any()  # without its faulty rows, the runs may be misnumbered
        readings, on_request = visits_left_out(readings, leave_out, Place(table.file))
        table.warnings += on_request
    if network.unused and not admit_new:
        readings = _without_unused(readings, network, table)
    observations, notes = reduce_sets(network, readings, table.problems)
    table.problems.raise_if_any()
    if table.units.keys() & SETTING_COLUMNS.keys():
        remarks = Remarks()
        observations = with_mean_settings(observations, [each.observation for each in readings], remarks)
        compare_with_baseline(network, observations, remarks)
        table.notes += with_lines(remarks.notes)
        table.warnings += with_lines(remarks.warnings)
    return observations, [*table.notes, *notes]


def _without_unused(readings: list[Reading], network: Network, table: Table) -> list[Reading]:
    named = dict.fromkeys(name for each in readings for name in each.observation.named_points)
    unused = [name for name in named if name in network.unused and name not in network.points]
    if unused:
        table.notes.append(Notice("note.unknown_points", file=table.file, points=unused, count=len(unused)))
    return [each for each in readings if set(each.observation.named_points).isdisjoint(unused)]


def readings_in(table: Table, network: Network, is_baseline: bool, admit_new: bool = False) -> list[Reading]:
    """The rows as they stand. Faults, notes and warnings are added to the table's."""
    _require_usable(table, is_baseline)
    reader = _RowReader(table, network, is_baseline, admit_new)
    if not admit_new:
        refuse_new_stations(table, reader.ids, is_baseline)
    readings = []
    rows = []
    lines: dict[tuple, int] = {}
    for row in table.rows:
        if reading := reader.read(row):
            key = reading.observation.identity, reading.set, reading.face
            if key in lines:
                table.problems.add(
                    table.place(row),
                    f"{reading.observation} is a duplicate of line {lines[key]}",
                    "Remove one, "
                    "or number them in a 'set' column to average them or a 'visit' column to keep both",
                )
            else:
                lines[key] = row.line
                readings.append(reading)
                rows.append((row, reading.observation))
    table.notes += reader.ids.notes.values()
    has_distances = any(each.traits.is_distance or each.traits.is_trigonometric for _, each in rows)
    name_unused_columns(table, OBSERVATIONS, lambda heading: has_distances or not is_weather(heading))
    name_unused_cells(table, rows, is_baseline)
    find_split_numbers(table, _NUMERIC)
    find_packed_angles(table, rows, network, is_baseline)
    table.warnings += _on_circle_in_face_two([each for _, each in rows], network)
    return readings


def _on_circle_in_face_two(observations: list[Observation], network: Network) -> list[Notice]:
    """A zenith angle near three quarters of the circle grows as the telescope tips up."""
    circle = network.angle_units.circle
    turned = [
        each
        for each in observations
        if each.traits.is_tilt_reading
        and each.traits.is_angular
        and 5 / 8 < (each.value or 0.0) / circle < 7 / 8
    ]
    if not turned or network.circle_grows == "up":
        return []
    first = turned[0]
    place = place_phrase(escaped(first.place.file), first.place.line)
    return [
        Notice("warning.circle_in_face_two", place=place, reading=observation_phrase(first.kind, first.sight))
    ]


def _require_usable(table: Table, is_baseline: bool) -> None:
    raw = "set" in table.units or "face" in table.units
    if len(table.rows) > limits.OBSERVATIONS * (MOST_READINGS_PER_OBSERVATION if raw else 1):
        cause = f"{len(table.rows)} rows are more than the limit of {limits.OBSERVATIONS} observations"
        raise refusal(table.place(), cause, "Split the network")
    if not table.rows and not table.problems.found:
        raise refusal(table.place(), "the table has no observations", "Add a row for each")
    if not is_baseline and not {"value", "difference", "zenith"} & set(table.units):
        name_unused_columns(table, OBSERVATIONS, lambda heading: False)
        raise refusal(
            table.place(), "an epoch needs a column 'value' or 'difference'", "Add the readings under one"
        )


class _RowReader:
    def __init__(self, table: Table, network: Network, is_baseline: bool, admit_new: bool) -> None:
        self.table = table
        self.network = network
        self.is_baseline = is_baseline
        self.kind_names = vocabulary({name: " ".join(kind.aliases) for name, kind in KINDS.items()})
        self.readers: dict[str, _FieldReaders] = {}  # by kind and field
        self.ids = KnownIds([*network.points, *network.unused], admit_new)
        kinds = [self.kind_names.get(plain(row.cells.get("kind", ""))) for row in table.rows]
        angles = [
            row.cells.get("value", "")
            for row, kind in zip(table.rows, kinds, strict=True)
            if kind and KINDS[kind].is_angular
        ]
        numbers = [text for text in angles if values.is_plain_number(text)] if network.angles != "gon" else []
        # One stray figure among run-together angles is a misprint. A third of them cannot be.
        self.decimal_degrees = sum(not values.could_be_packed(text) for text in numbers) > len(numbers) / 3
        sections = [
            row.cells.get("length", "")
            for row, kind in zip(table.rows, kinds, strict=True)
            if kind and KINDS[kind].is_levelled
        ]
        self.length_unit_m = self._length_unit_m([text for text in sections if values.is_plain_number(text)])

    def _length_unit_m(self, sections: list[str]) -> float:
        stated = values.UNIT_NAMES.get(self.table.units.get("length", "").casefold())
        if stated:
            self.table.require_unit("length", "km" if stated == "km" else "m")
            return 1000.0 if stated == "km" else 1.0
        with self.table.problems.at(self.table.place()):
            if sections and max(map(values.number, sections)) < SHORTEST_SECTION_M:
                self.table.notes.append(Notice("note.kilometres", file=self.table.file))
                return 1000.0
        return 1.0

    def read(self, row: Row) -> Reading | None:
        """None if the row has faults. Each of them is recorded, not just the first."""
        problems = self.table.problems
        place = self.table.place(row)
        before = len(problems.found)
        fields: dict[str, Any] = {}
        with problems.at(place):
            kind = self._kind(row)
            for name, read in self._readers_of(kind).items():
                try:
                    fields[name] = read(row)
                except BadValue as fault:
                    problems.add(place, fault.cause, fault.remedy)
            if len(problems.found) == before:
                face = fields.pop("face", 0)
                observation = Observation(kind, place=place, **fields)
                self._require_whole(observation)
                return Reading(observation, row.text("set"), face)
        return None

    def _kind(self, row: Row) -> str:
        text = row.text("kind")
        if plain(text) not in self.kind_names:
            raise BadValue(
                f"'{text[:40]}' is not a kind" if text else "the kind is missing",
                did_you_mean(text, KINDS, f"The kinds are {', '.join(KINDS)}"),
            )
        return self.kind_names[plain(text)]

    def _readers_of(self, kind: str) -> _FieldReaders:
        if kind not in self.readers:
            self.readers[kind] = self._field_readers(kind)
        return self.readers[kind]

    def _field_readers(self, kind: str) -> _FieldReaders:
        """A field whose columns the table lacks needs none, as it keeps its default."""
        units = self.network.units(kind)
        traits = KINDS[kind]
        readers: _FieldReaders = {
            "station": lambda row: self.ids.resolve(row.text("station")),
            "target": partial(self._target, kind=kind),
            "backsight": partial(self._backsight, kind=kind),
            "visit": self._visit,
            "value": partial(self._angle, column="value")
            if units.circle
            else partial(self._number, column="value", unit=units.large),
            "difference": partial(self._number, column="difference", unit=units.small),
            "sigma": partial(self._positive, column="sigma", unit=units.small),
            "current_sigma": partial(self._positive, column="current_sigma", unit=units.small),
            "setups": partial(self._positive, column="setups", unit=""),
            "length_m": self._length_m,
            "instrument_height_m": partial(self._height_m, column="instrument_height"),
            "target_height_m": partial(self._height_m, column="target_height"),
            "heading": lambda row: self._angle(row, "heading") if traits.is_tilt_reading else None,
            "raw": self._raw if traits.is_trigonometric else self._settings,
            "face": self._face,
        }
        needed = {_FIELD_OF_COLUMN.get(column, column) for column in self.table.units}
        if traits.needs_backsight:
            needed.add("backsight")
        return {name: read for name, read in readers.items() if name in needed}

    def _number(self, row: Row, column: str, unit: str) -> float | None:
        if column in row.cells and unit:
            self.table.require_unit(column, unit)
        return self.table.number(row, column)

    def _height_m(self, row: Row, column: str) -> float | None:
        unit = values.stated_unit(self.table.units.get(column, ""))
        if unit not in _METRES_PER_UNIT:
            return self._number(row, column, "m")
        height = self.table.number(row, column)
        return height and height * _METRES_PER_UNIT[unit]

    def _notation(self, column: str) -> str:
        if stated := values.stated_notation(self.table.units[column]):
            return stated
        if self.network.packed_angles:
            return values.PACKED
        return values.DECIMAL if self.decimal_degrees else ""

    def _positive(self, row: Row, column: str, unit: str) -> float | None:
        return values.positive(self._number(row, column, unit), column)

    def _angle(self, row: Row, column: str) -> float | None:
        if not row.text(column):
            return None
        units = self.network.angle_units
        self.table.require_unit(column, units.large)
        angle = values.angle(
            row.text(column), self.network.angles, column, self._notation(column), _DECLARE_PACKED
        )
        if abs(angle) > 2 * units.circle:
            raise BadValue(
                f"the {column} '{row.text(column)}' is more than two full circles",
                "Check the figure and its unit",
            )
        return angle

    def _length_m(self, row: Row) -> float | None:
        length = self._positive(row, "length", "")
        kilometres = self._positive(row, "length_km", "km")
        return 1000 * kilometres if kilometres else length and length * self.length_unit_m

    def _target(self, row: Row, kind: str) -> str:
        if KINDS[kind].is_tilt_reading and row.text("heading"):
            return f"{self._angle(row, 'heading'):g}{'g' if self.network.angles == 'gon' else '°'}"
        return self.ids.resolve(row.text("target"))

    def _backsight(self, row: Row, kind: str) -> str:
        text = row.text("backsight")
        if bool(text) != KINDS[kind].needs_backsight:
            if text:
                raise BadValue(f"a {kind} has no backsight", "Empty that cell, or change the kind")
            raise BadValue(
                f"this {kind} has no backsight", "Name the point that its first arm or its line runs to"
            )
        return text and self.ids.resolve(text)

    def _visit(self, row: Row) -> int:
        visit = self._positive(row, "visit", "") or 1
        if visit != int(visit):
            raise BadValue(f"the visit is {visit:g}", "Number the visits 1, 2, 3")
        return int(visit)

    def _face(self, row: Row) -> int:
        text = row.text("face")
        if text and plain(text) not in _FACES:
            raise BadValue(f"'{text[:40]}' is not a face", "Write I or II")
        return int(_FACES[plain(text)]) if text else 0

    def _raw(self, row: Row) -> dict[str, float]:
        read = {
            column: self._angle(row, column)
            if column.startswith("zenith")
            else self._number(row, column, "m" if column.startswith("slope") else "")
            for column in RAW_COLUMNS
        }
        return {column: value for column, value in read.items() if value is not None}

    def _settings(self, row: Row) -> dict[str, float]:
        read = {key: self.table.number(row, column) for column, key in SETTING_COLUMNS.items()}
        return {key: value for key, value in read.items() if value is not None}

    def _require_whole(self, each: Observation) -> None:
        require_sensible(each, self.network)
        has_raw_readings = each.traits.is_trigonometric and bool(each.raw)
        given = (each.value is not None) + (each.difference is not None) + has_raw_readings
        if self.is_baseline and each.difference is not None:
            raise BadValue(
                "a baseline holds values, not differences", "Give 'value', or leave the row without"
            )
        if given > 1:
            raise BadValue(
                f"{each} is given twice over, as value, difference or raw readings", "Keep one of them"
            )
        if not given and not self.is_baseline:
            raise BadValue(
                f"{each} has no value or difference", "Fill it in, or remove the row if it was not observed"
            )


def require_sensible(observation: Observation, network: Network) -> None:
    """What every reader asks of a single observation."""
    points = observation.named_points
    kind = observation.traits
    value = observation.value
    if kind.is_end_shift:
        if observation.station == observation.backsight:
            raise BadValue(f"the line of {observation} starts and ends at one point", "Name its two ends")
    elif len(set(points)) < len(points):
        raise BadValue(f"{observation} names the same point twice", "Correct the ids")
    if kind.is_distance:
        values.positive(value, kind.name)
    if kind.is_zenith and value is not None:
        half = network.angle_units.circle / 2
        if value < 0 or not 1e-4 < value % half < half - 1e-4:
            raise BadValue(
                f"the zenith angle of {observation} is negative or plumb",
                "Count it from the zenith, on a sight with some run",
            )
