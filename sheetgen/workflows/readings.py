"""An epoch's readings as a crew writes them on a pack's sheets."""

from dataclasses import replace
from statistics import fmean

from sheetgen.network.differences import Comparison
from sheetgen.network.geometry import initial_value
from sheetgen.network.model import Network, Observation
from sheetgen.worksheet.operations import fill
from sheetgen.worksheet.pack import Pack
from sheetgen.worksheet.sources import RawReading, Reading


def _reading(
    network: Network, baseline: Observation, now: Observation, source: Reading | RawReading
) -> float | None:
    if isinstance(source, RawReading):
        return now.raw.get(source.key)
    what = source.quantity
    units = network.units(baseline.kind)
    if what == "initial":
        return initial_value(network, baseline)
    if what == "current":
        value = (
            initial_value(network, baseline) + (now.difference or 0.0) / units.small_per_large
            if now.value is None
            else now.value
        )
        return value % units.circle if baseline.traits.is_bearing else value
    if what == "raised":
        return 0.0 if now.value is None else now.raised_m - baseline.raised_m
    if not now.raw:
        return None
    if what == "slope":
        return fmean(now.raw[key] for key in ("slope", "slope_back") if key in now.raw)
    return (now.instrument_height_m if what == "i" else now.target_height_m) or 0.0


def _reduce_to_first_directions(pack: Pack, network: Network, readings: dict[str, float]) -> None:
    """A field book counts each station's directions from its first, so means must be written that way too."""
    if not any(isinstance(source, RawReading) for source in pack.inputs.values()):
        return
    label_of = {
        source.observation: label
        for label, source in pack.inputs.items()
        if isinstance(source, Reading) and source.quantity == "current"
    }
    needing_no_reading = fill(pack.blanks.values(), {})
    for rows in network.direction_sets.values():
        numbers = [network.observations[row].number for row in rows]
        labels = [label_of[number] for number in numbers if number in label_of]
        first = next((label for label in labels if label in needing_no_reading), None)
        if first is None:
            continue
        zero = readings.get(first)
        for label in readings.keys() & labels:
            if zero is None:
                del readings[label]
            else:
                readings[label] = (readings[label] - zero) % network.angle_units.circle


def sheet_readings(pack: Pack, network: Network, comparison: Comparison) -> dict[str, float]:
    """By label. Where the baseline or the epoch has no values, they are stand-ins from the coordinates."""
    baseline = {each.number: each for each in network.observations}
    shared = {each.number for each in comparison.network.observations}
    wanted_raw: dict[int, set[str]] = {}
    for source in pack.inputs.values():
        if isinstance(source, RawReading):
            wanted_raw.setdefault(source.observation, set()).add(source.key)
    readings = {}
    for label, source in pack.inputs.items():
        if not isinstance(source, Reading | RawReading) or source.observation not in shared:
            continue
        now = comparison.current[source.observation]
        # Raw readings go on the form only if it has room for all of them.
        fits = wanted_raw.get(source.observation, set()) >= {
            key for key in now.raw if "/" in key or key in ("refraction", "dispersion")
        }
        value = _reading(network, baseline[source.observation], now if fits else replace(now, raw={}), source)
        if value is not None:
            readings[label] = value
    _reduce_to_first_directions(pack, network, readings)
    return readings
