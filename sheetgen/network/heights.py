"""Instrument and target heights that differ between an epoch and the baseline."""

from dataclasses import replace

from sheetgen.network.geometry import initial_value
from sheetgen.network.model import Network, Observation
from sheetgen.notices import Notice


def with_heights(
    network: Network, baseline: Observation, now: Observation
) -> tuple[Observation, list[Notice]]:
    """The epoch's observation with the heights that it is reduced by, and warnings."""
    if now.traits.is_sloping and now.difference is not None:
        return _beside_difference(network, baseline, now)
    if now.traits.is_sloping or (now.traits.is_trigonometric and now.raw):
        return _beside_value(baseline, now)
    return now, []


def _has_heights_the_baseline_omits(baseline: Observation, now: Observation) -> bool:
    return bool(
        (now.instrument_height_m and baseline.instrument_height_m is None)
        or (now.target_height_m and baseline.target_height_m is None)
    )


def _completed(baseline: Observation, now: Observation) -> Observation:
    instrument_m = (
        baseline.instrument_height_m if now.instrument_height_m is None else now.instrument_height_m
    )
    target_m = baseline.target_height_m if now.target_height_m is None else now.target_height_m
    return replace(now, instrument_height_m=instrument_m, target_height_m=target_m)


def _beside_value(baseline: Observation, now: Observation) -> tuple[Observation, list[Notice]]:
    completed = _completed(baseline, now)
    warnings = []
    if completed.raised_m != now.raised_m:
        warnings.append(Notice("warning.heights_from_baseline"))
    if _has_heights_the_baseline_omits(baseline, now):
        warnings.append(Notice("warning.baseline_heights_zero"))
    return completed, warnings


def _beside_difference(
    network: Network, baseline: Observation, now: Observation
) -> tuple[Observation, list[Notice]]:
    """A baseline for differences is often a bare plan, so a height that it omits is unknown, not zero."""
    warnings = []
    if _has_heights_the_baseline_omits(baseline, now):
        warnings.append(Notice("warning.heights_beside_difference"))
    if baseline.instrument_height_m is None:
        now = replace(now, instrument_height_m=None)
    if baseline.target_height_m is None:
        now = replace(now, target_height_m=None)
    now = _completed(baseline, now)
    if now.raised_m != baseline.raised_m:
        # Sheet R takes the change of heights off a reading, so it needs the reading.
        change = (now.difference or 0.0) / network.units(now.kind).small_per_large
        now = replace(now, value=initial_value(network, baseline) + change)
    return now, warnings


def effect_of_heights(
    network: Network, baseline: Observation, now: Observation, sight_m: tuple[float, float]
) -> float:
    """What the change of heights alone does to a sloping sight's reading, in the large unit."""
    level_m, rise_m = sight_m
    before, after = (
        now.traits.sloping_value(network, level_m, rise_m + each.raised_m) for each in (baseline, now)
    )
    return after - before


def on_sheets_without_heights(network: Network, current: dict[int, Observation]) -> list[Notice]:
    sloping = [each for each in network.observations if each.traits.is_sloping]
    if any(each.has_heights for each in sloping):
        return []
    if not any(current[each.number].raised_m for each in sloping if each.number in current):
        return []
    return [Notice("warning.sheets_lack_heights")]


def on_reduced_differences(network: Network, current: dict[int, Observation]) -> list[Notice]:
    """A difference may have been reduced already by whoever worked it out, so the user must know."""
    sights = dict.fromkeys(
        each.sight
        for each in network.observations
        if each.traits.is_sloping
        and (now := current.get(each.number))
        and now.difference is not None
        and now.value is not None
    )
    if not sights:
        return []
    return [Notice("warning.differences_reduced", sights=list(sights))]
