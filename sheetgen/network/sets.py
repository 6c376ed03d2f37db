"""Raw readings, in several sets and two faces, reduced to one mean for each observation."""

import math
from dataclasses import replace
from statistics import fmean
from typing import NamedTuple

from sheetgen.errors import Problems
from sheetgen.network.model import Identity, Network, Observation
from sheetgen.notation import wrap
from sheetgen.notices import Notice

# Readings of one thing that differ by more are not scatter but a wrong target, face or figure.
GROSS_ANGLE_RAD = 0.002
GROSS_LENGTH_M = 0.02
WIDE_SCATTER_SIGMAS = 4.0


class Reading(NamedTuple):
    observation: Observation
    set: str = ""
    face: int = 0  # 1, 2, or 0 where the file does not say


def reduce_sets(
    network: Network, readings: list[Reading], problems: Problems
) -> tuple[list[Observation], list[Notice]]:
    """The means in order of first appearance, and a note on each station's scatter."""
    if all(_is_lone(reading) for reading in readings) and len(
        {each.observation.identity for each in readings}
    ) == len(readings):
        return [_single(network, reading) for reading in readings], []
    groups: dict[Identity, list[Reading]] = {}
    for reading in readings:
        groups.setdefault(reading.observation.identity, []).append(reading)
    batches: dict[tuple[str, str, int], list[list[Reading]]] = {}
    means: dict[Identity, Observation] = {}
    for identity, group in groups.items():
        first = group[0].observation
        if first.traits.is_trigonometric:
            means[identity] = _merge_trigonometric(group, problems)
        elif all(reading.observation.value is not None for reading in group):
            batches.setdefault((first.kind, *first.setup), []).append(group)
        elif len(group) == 1:
            means[identity] = first
        else:
            problems.add(
                group[1].observation.place, f"a set of {first} has no value", "Give every set a value"
            )
    notes: list[Notice] = []
    for batch in batches.values():
        means.update((mean.identity, mean) for mean in _reduce_batch(network, batch, problems, notes))
    return [means[identity] for identity in groups if identity in means], notes


def _merge_trigonometric(group: list[Reading], problems: Problems) -> Observation:
    """Zenith angles stay apart by set, so that their agreement can be checked."""
    columns: dict[str, list[float]] = {}
    for reading in group:
        for key, value in reading.observation.raw.items():
            columns.setdefault(key, []).append(value)
    raw = {key: fmean(values) for key, values in columns.items() if not key.startswith("zenith")}
    for key in ("zenith", "zenith_back"):
        raw.update((f"{key}/{count}", value) for count, value in enumerate(columns.get(key, []), 1))
    first = group[0].observation
    if any(
        max(columns[key]) - min(columns[key]) > GROSS_LENGTH_M for key in columns if key.startswith("slope")
    ):
        problems.add(
            first.place, f"the slope distances of {first} differ between sets", "Correct the wrong one"
        )
    _require_same_heights(group, problems)
    values = [reading.observation.value for reading in group if reading.observation.value is not None]
    return replace(first, raw=raw, value=fmean(values) if values else None)


def _require_same_heights(group: list[Reading], problems: Problems) -> None:
    first = group[0].observation
    for each, _, _ in group[1:]:
        given = each.instrument_height_m is not None or each.target_height_m is not None
        if given and abs(each.raised_m - first.raised_m) > 1e-6:
            problems.add(
                each.place,
                f"{each} has another instrument or target height than on line {first.place.line}",
                "Keep the heights within a visit, or number the visits in a 'visit' column",
            )


def _in_face_one(network: Network, reading: Reading, like: float | None) -> float:
    observation = reading.observation
    circle = network.units(reading.observation.kind).circle
    assert observation.value is not None
    return observation.traits.in_face_one(observation.value, reading.face, circle, like)


def _offsets(values: list[float], circle: float) -> list[float]:
    return [wrap(value - values[0], circle) if circle else value - values[0] for value in values]


def _mean(values: list[float], circle: float) -> float:
    return values[0] + fmean(_offsets(values, circle))


def _set_means(network: Network, group: list[Reading], problems: Problems) -> dict[str, float]:
    """One observation's mean in each set. The two faces count equally, however many pointings each has."""
    circle = network.units(group[0].observation.kind).circle
    faces: dict[str, dict[int, list[float]]] = {}
    for reading in sorted(group, key=lambda each: each.face):
        in_set = faces.setdefault(reading.set, {})
        like = next(iter(in_set.values()))[0] if in_set else None
        in_set.setdefault(reading.face, []).append(_in_face_one(network, reading, like))
    for in_set in faces.values():
        _require_agreement(
            network, group, [value for values in in_set.values() for value in values], problems
        )
    return {
        name: _mean([_mean(values, circle) for values in in_set.values()], circle)
        for name, in_set in faces.items()
    }


def _require_agreement(
    network: Network, group: list[Reading], values: list[float], problems: Problems
) -> None:
    first = group[0].observation
    units = network.units(first.kind)
    offsets = _offsets(values, units.circle)
    spread = max(offsets) - min(offsets)
    gross = units.from_radians(GROSS_ANGLE_RAD) if units.circle else GROSS_LENGTH_M
    if spread > gross and not first.traits.is_tilt_reading:
        lines = ", ".join(str(reading.observation.place.line) for reading in group[:12])
        problems.add(
            first.place,
            f"the readings of {first} (lines {lines}) differ by "
            f"{spread * units.small_per_large:.0f} {units.small}",
            "Correct the wrong target, face or figure, or remove that reading",
        )


def _orientations(table: list[dict[str, float]], circle: float) -> dict[str, float] | None:
    """Each set's circle setting against the first set's, by least squares. None if sets share no target."""
    import numpy as np

    names = list(dict.fromkeys(name for row in table for name in row))
    rough = {names[0]: 0.0}
    for _ in names:
        for row in table:
            known = next((name for name in row if name in rough), None)
            if known is not None:
                rough = {name: row[name] - row[known] + rough[known] for name in row} | rough
    if len(rough) < len(names):
        return None
    normal = np.zeros((len(names), len(names)))
    right = np.zeros(len(names))
    for row in table:
        at = [names.index(name) for name in row]
        centring = np.eye(len(at)) - 1 / len(at)
        normal[np.ix_(at, at)] += centring
        right[at] += centring @ _offsets([value - rough[name] for name, value in row.items()], circle)
    corrections = [0.0, *np.linalg.solve(normal[1:, 1:], right[1:])]
    return {
        name: rough[name] + float(correction) for name, correction in zip(names, corrections, strict=True)
    }


def _is_lone(reading: Reading) -> bool:
    each = reading.observation
    return (
        not reading.set and not reading.face and each.value is not None and not each.traits.is_trigonometric
    )


def _single(network: Network, reading: Reading) -> Observation:
    """A lone reading is its own mean."""
    value = _in_face_one(network, reading, None)
    return (
        reading.observation
        if value == reading.observation.value
        else replace(reading.observation, value=value)
    )


def _reduce_batch(
    network: Network, batch: list[list[Reading]], problems: Problems, notes: list[Notice]
) -> list[Observation]:
    """All observations of one kind from one visit to a station."""
    first = batch[0][0].observation
    units = network.units(first.kind)
    table = [_set_means(network, group, problems) for group in batch]
    names = list(dict.fromkeys(reading.set for group in batch for reading in group))
    settings = dict.fromkeys(names, 0.0)
    oriented = first.traits.has_arbitrary_zero and len(names) > 1
    if oriented:
        found = _orientations(table, units.circle) if len(names) <= 100 else None
        if found is None:
            cause = f"the sets at station {first.station} share no target, or number over 100"
            problems.add(first.place, cause, "Sight a common target in every set")
            return []
        settings = found
    means = []
    squares = 0.0
    for group, row in zip(batch, table, strict=True):
        values = [value - settings[name] for name, value in row.items()]
        _require_agreement(network, group, values, problems)
        if first.traits.is_sloping:
            _require_same_heights(group, problems)
        offsets = _offsets(values, units.circle)
        squares += sum((offset - fmean(offsets)) ** 2 for offset in offsets)
        raw = {
            f"{names.index(each.set) + 1}/{each.face}": each.observation.value or 0.0
            for each in group
            if each.face
        }
        mean = _mean(values, units.circle)
        means.append(replace(group[0].observation, value=mean % units.circle if oriented else mean, raw=raw))
    if first.traits.has_orientation and len({frozenset(each.face for each in group) for group in batch}) > 1:
        notes.append(Notice("note.unequal_faces", station=first.station))
    freedom = sum(len(row) - 1 for row in table) - (len(names) - 1) * oriented
    if freedom > 0:
        scatter = math.sqrt(squares / freedom) * units.small_per_large
        of_mean = scatter / math.sqrt(fmean(len(row) for row in table))
        wide = of_mean > WIDE_SCATTER_SIGMAS * network.sigma.get(first.kind, math.inf)
        note = Notice(
            "note.scatter",
            station=first.station,
            kind=first.kind,
            count=len(names),
            scatter=scatter,
            unit=units.small,
            of_mean=of_mean,
        )
        notes.append(Notice("note.wide_scatter", scatter=note) if wide else note)
    return means
