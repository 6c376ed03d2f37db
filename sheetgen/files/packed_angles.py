"""Finds degrees, minutes and seconds run together (DDD.MMSS) where decimal degrees are expected.

Read as decimals, such angles change by 0.36 of what they should, and so do the shifts. Two things give them
away: no minutes or seconds reach 60, and they fit the coordinates, or the baseline, better when unpacked.
"""

import re
from statistics import fmean, median_low
from typing import NamedTuple

from sheetgen.errors import escaped
from sheetgen.network.geometry import computed_value
from sheetgen.network.model import Network, Observation
from sheetgen.notation import wrap
from sheetgen.notices import Notice, place_phrase
from sheetgen.storage import values
from sheetgen.storage.table import Row, Table

ANGLE_COLUMNS = ("value", "zenith", "zenith_back")
# A decimal angle looks packed with a chance of 0.36: five do in 1 file of 165, and 14 in 1 of 1.6 million.
SUSPICIOUS_COUNT = 5
CONVINCING_COUNT = 14
# The rest may be misprints, or seconds rounded up to 60.
LEAST_PACKED_SHARE = 0.9
# Rough coordinates blur both fits, so a reading wins only if its misfit is this many times smaller.
CLEARLY_BETTER = 2.0
# Misreading shifts an angle by up to 0.4°. A smaller misfit than this may be movement.
SMALLEST_MISFIT_DEG = 0.01


class _Angle(NamedTuple):
    text: str
    row: Row
    observation: Observation


def find_packed_angles(
    table: Table, rows: list[tuple[Row, Observation]], network: Network, is_baseline: bool
) -> None:
    if network.angles != "deg":
        return
    angles = [
        _Angle(row.cells[column], row, each)
        for column in ANGLE_COLUMNS
        if not values.stated_notation(table.units.get(column, ""))
        for row, each in rows
        if each.traits.is_angular == (column == "value") and values.is_plain_number(row.cells.get(column, ""))
    ]
    packable = [angle for angle in angles if values.could_be_packed(angle.text)]
    if not packable or len(packable) < LEAST_PACKED_SHARE * len(angles):
        return
    decimal_deg, packed_deg = _misfits_deg(packable, network, is_baseline)
    if packed_deg > CLEARLY_BETTER * decimal_deg:
        return
    fits_packed = decimal_deg > max(CLEARLY_BETTER * packed_deg, SMALLEST_MISFIT_DEG)
    # Repeated readings share their minutes, and count once. Round and tiny angles say nothing.
    telling = {match[1]: angle for angle in packable if (match := re.search(r"[.,](\d\d)\d", angle.text))}
    example = next(iter(telling.values()), packable[0])
    cause = Notice("phrase.packed_angles", example=escaped(example.text))
    if fits_packed:
        cause = Notice(
            "phrase.packed_fit_coordinates" if is_baseline else "phrase.packed_fit_baseline", cause=cause
        )
    remedy = Notice("phrase.state_notation")
    if len(telling) >= CONVINCING_COUNT or (
        fits_packed and (len(telling) >= SUSPICIOUS_COUNT or not is_baseline)
    ):
        table.problems.add(table.place(example.row), cause, remedy)
    elif fits_packed or len(telling) >= SUSPICIOUS_COUNT:
        place = place_phrase(escaped(table.file), example.row.line)
        table.warnings.append(Notice("warning.packed_angles", place=place, cause=cause, remedy=remedy))


def _from_coordinates_deg(network: Network, each: Observation) -> float | None:
    if not network.points.keys() >= set(each.named_points):
        return None
    points = [network.points[name] for name in each.named_points]
    if not all(point.located and (point.h_m is not None or not each.traits.is_zenith) for point in points):
        return None
    return computed_value(network, each)


def _misfits_deg(angles: list[_Angle], network: Network, is_baseline: bool) -> tuple[float, float]:
    """The mean gap from what is expected, when read as decimals and when unpacked. Zeros if nothing is."""
    initial = {each.identity: each.value for each in network.observations}
    known = []
    for angle in angles:
        each = angle.observation
        if each.traits.is_angular:
            expected = _from_coordinates_deg(network, each) if is_baseline else initial.get(each.identity)
            if expected is not None:
                known.append((angle, expected))
    decimal_deg, packed_deg = (
        _mean_gap_deg([(angle, read(angle.text), expected) for angle, expected in known])
        for read in (values.number, values.unpacked_degrees)
    )
    return decimal_deg, packed_deg


def _mean_gap_deg(readings: list[tuple[_Angle, float, float]]) -> float:
    gaps: list[float] = []
    rounds: dict[tuple[str, tuple[str, int], str], list[float]] = {}
    for (_, row, each), degrees, expected in readings:
        in_face_one = each.traits.in_face_one(degrees, face=0, circle=360)
        gap = wrap(in_face_one - expected, 180)
        if each.traits.has_arbitrary_zero:
            rounds.setdefault((each.kind, each.setup, row.cells.get("set", "")), []).append(gap)
        else:
            gaps.append(gap)
    for own in rounds.values():
        setting = own[0] + median_low(wrap(gap - own[0], 180) for gap in own)
        gaps += [wrap(gap - setting, 180) for gap in own]
    return fmean(map(abs, gaps)) if gaps else 0.0
