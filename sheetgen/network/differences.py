"""An epoch set against the baseline: what the two share, and how much each observation changed."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from statistics import median_low

from sheetgen.errors import BadValue, Problems, refusal, remarks_on_refusal
from sheetgen.network import free_stations, heights, trigonometric
from sheetgen.network.geometry import measured_sights_m, sight_length_m
from sheetgen.network.model import Epoch, Identity, Network, Observation
from sheetgen.network.selection import select_observations
from sheetgen.network.weights import difference_sigma, epoch_sigma
from sheetgen.notation import wrap
from sheetgen.notices import Notice

# A shift s across a sight of length d leaves about s²/d that the linear equations do not model.
NOTABLE_NONLINEARITY_MM = 0.05
REFUSED_NONLINEARITY_MM = 0.5
LARGEST_LINEAR_CHANGE_MM = 1000.0
LARGEST_TILT_RAD = 0.005
# Noise alone stays within a small share s of its sigma with a chance of 0.8·s. Differences are suspect if all
# are below the first share and that chance is as slight as this, or if all are below the second.
SMALL_SHARE_OF_SIGMA = 0.25
SLIGHT_CHANCE = 0.001
TINY_SHARE_OF_SIGMA = 0.03


@dataclass(frozen=True)
class Comparison:
    """`network` holds the shared observations, with this epoch's weights and instrument heights."""

    network: Network
    differences: dict[int, float]  # by observation number, in the small unit
    current: dict[int, Observation]
    missing: list[Observation]
    extra: list[Observation]
    excluded: list[Observation]
    warnings: list[Notice]


def compare(network: Network, epoch: Epoch, exclude: Iterable[str] = ()) -> Comparison:
    with remarks_on_refusal(network, epoch):
        return _compare(network, epoch, exclude)


def _compare(network: Network, epoch: Epoch, exclude: Iterable[str]) -> Comparison:
    excluded = select_observations(network, exclude)
    unwanted = {observation.number for observation in excluded}
    current, extra = _match(network, epoch)
    missing = [
        each for each in network.observations if each.number not in current and each.number not in unwanted
    ]
    planned = [
        each for each in network.observations if each.number in current and each.number not in unwanted
    ]
    free_stations.require_no_free_station_in_epoch(
        network, [*(current[each.number] for each in planned), *extra]
    )
    if not planned:
        raise refusal(
            epoch.place,
            "it shares no observation with the baseline",
            "Check that it belongs to this network, with the same point ids and kinds. "
            "If its stations are new, use 'solve --separately'",
        )
    problems = Problems()
    warnings = []
    sights_m = measured_sights_m(network)
    differences = {}
    shared = []
    for baseline in planned:
        now, on_heights = heights.with_heights(network, baseline, current[baseline.number])
        warnings += on_heights
        with problems.at(now.place):
            if baseline.traits.is_trigonometric and now.raw:
                require_same_site(baseline, now)
                now = replace(now, value=trigonometric.height_difference_m(network, now, baseline))
                warnings += trigonometric.disagreeing_sets(now, network.angle_units)
            differences[baseline.number] = _difference(network, baseline, now, sights_m)
        current[baseline.number] = now
        sigma = epoch_sigma(network, baseline, now)
        entry = baseline if sigma == baseline.current_sigma else replace(baseline, current_sigma=sigma)
        if baseline.traits.is_sloping:
            entry = replace(
                entry, instrument_height_m=now.instrument_height_m, target_height_m=now.target_height_m
            )
        shared.append(entry)
    problems.raise_if_any()
    common = replace(network, observations=tuple(shared))
    warnings += heights.on_reduced_differences(common, current)
    warnings += heights.on_sheets_without_heights(network, current)
    warnings += _on_tiny_differences(common, current)
    warnings += free_stations.on_unpaired(network, len(planned), [*missing, *extra])
    _remove_circle_settings(common, differences, current)
    warnings += _require_small(common, differences, current)
    return Comparison(common, differences, current, missing, extra, excluded, list(dict.fromkeys(warnings)))


def _match(network: Network, epoch: Epoch) -> tuple[dict[int, Observation], list[Observation]]:
    numbers = network.numbers
    matches = [(numbers.get(each.identity), each) for each in epoch.observations]
    current = {number: each for number, each in matches if number is not None}
    extra = []
    for each in (each for number, each in matches if number is None):
        number = numbers.get(Identity(each.kind, each.target, each.station, each.backsight, each.visit))
        sign = each.traits.reversed_sign
        if sign is not None and number is not None and number not in current:
            value, difference = (amount and sign * amount for amount in (each.value, each.difference))
            current[number] = replace(each, value=value, difference=difference)
        else:
            extra.append(each)
    return current, extra


def require_same_site(baseline: Observation, now: Observation) -> None:
    for key in trigonometric.SITE_CONSTANTS:
        if key in now.raw and now.raw[key] != baseline.raw.get(key):
            raise BadValue(
                f"the {key} of {now} is not the baseline's, and the change would pass for a movement",
                "Give it in the baseline only",
            )


def _difference(
    network: Network,
    baseline: Observation,
    now: Observation,
    sights_m: dict[tuple[str, str], tuple[float, float]],
) -> float:
    units = network.units(baseline.kind)
    effect = 0.0
    if baseline.traits.is_sloping:
        effect = heights.effect_of_heights(network, baseline, now, sights_m[now.station, now.target])
    if now.difference is not None:
        return now.difference - effect * units.small_per_large
    if baseline.value is None:
        raise BadValue(
            f"{now} has a value, but the baseline has no initial value to subtract",
            "Add the initial values to the baseline, or give a 'difference' column here",
        )
    assert now.value is not None
    change = now.value - baseline.value - effect
    return (wrap(change, units.circle) if units.circle else change) * units.small_per_large


def _on_tiny_differences(network: Network, current: dict[int, Observation]) -> list[Notice]:
    """Differences typed in metres, gon or degrees make any movement vanish."""
    shares: dict[str, list[float]] = {}
    for each in network.observations:
        if (difference := current[each.number].difference) and not each.traits.is_in_divisions:
            shares.setdefault(each.kind, []).append(abs(difference) / difference_sigma(each))
    warnings = []
    for kind, own in shares.items():
        largest = max(own)
        units = network.units(kind)
        unlikely = largest < SMALL_SHARE_OF_SIGMA and (0.8 * largest) ** len(own) < SLIGHT_CHANCE
        if unlikely or largest < TINY_SHARE_OF_SIGMA:
            large = {"m": "phrase.in_metres", "gon": "phrase.in_gon"}.get(units.large, "phrase.in_degrees")
            warnings.append(
                Notice(
                    "warning.tiny_differences",
                    kind=kind,
                    share=largest,
                    small=units.small,
                    large=Notice(large),
                    factor=units.small_per_large,
                )
            )
    return warnings


def _remove_circle_settings(
    network: Network, differences: dict[int, float], current: dict[int, Observation]
) -> None:
    """Reduce each station to its median direction, so that one wild sight does not make all look wild."""
    period = network.angle_units.circle * network.angle_units.small_per_large
    sets: dict[tuple[str, str, int], list[int]] = {}
    for each in network.observations:
        # The telescope is clamped anew each epoch, as the horizontal circle is set anew.
        if each.traits.has_arbitrary_zero:
            sets.setdefault((each.kind, *each.setup), []).append(each.number)
    for (_, station, _), numbers in sets.items():
        if len({current[number].difference is None for number in numbers}) > 1:
            raise refusal(
                current[numbers[0]].place,
                f"station {station} mixes values and differences, which need not share a circle setting",
                "Give all its directions the same way",
            )
        first = differences[numbers[0]]
        setting = first + median_low(wrap(differences[number] - first, period) for number in numbers)
        differences.update((number, wrap(differences[number] - setting, period)) for number in numbers)


def _nonlinearity_mm(network: Network, observation: Observation, difference: float) -> float:
    """Kinds that are linear at any size count as infinite past a limit that only wrong units reach."""
    units = network.units(observation.kind)
    if observation.traits.is_tilt_reading:
        angle = difference * ((network.level_division or 1.0) if observation.traits.is_in_divisions else 1.0)
        return math.inf if abs(angle) > LARGEST_TILT_RAD * network.angle_units.small_per_radian else 0.0
    if observation.traits.is_linear:
        return math.inf if abs(difference) > LARGEST_LINEAR_CHANGE_MM else 0.0
    length_mm = 1000 * sight_length_m(network, observation)
    shift_mm = difference / units.small_per_radian * length_mm if units.circle else difference
    return shift_mm**2 / length_mm


def _require_small(
    network: Network, differences: dict[int, float], current: dict[int, Observation]
) -> list[Notice]:
    too_large: dict[str, list[Observation]] = {}
    notable: dict[str, float] = {}
    for each in network.observations:
        error_mm = _nonlinearity_mm(network, each, differences[each.number])
        if error_mm > REFUSED_NONLINEARITY_MM:
            too_large.setdefault(each.station, []).append(each)
        elif error_mm > NOTABLE_NONLINEARITY_MM:
            notable[each.station] = max(error_mm, notable.get(each.station, 0.0))
    problems = Problems()
    for station, observations in too_large.items():
        worst = max(observations, key=lambda each: _nonlinearity_mm(network, each, differences[each.number]))
        change = f"{worst} changed by {differences[worst.number]:+.0f} {network.units(worst.kind).small}"
        if len(observations) == 1:
            remedy = (
                f"Check for a wrong target or a misread figure, or use --exclude {station}-{worst.target}"
            )
        else:
            change += f", and {len(observations) - 1} more of its sights are as far out"
            remedy = (
                "Check that the station was not set up elsewhere, that the targets are right, and the units"
            )
        if free_stations.can_be_adjusted_alone(network):
            remedy += ". If a station was set up anew or a point moved that far, use 'solve --separately'"
        remedy += ". For a rebuilt pillar or a replaced target, use --rebuilt with 'history' or 'carry-on'"
        cause = f"the differences at station {station} are too large for the linear model: {change}"
        problems.add(current[worst.number].place, cause, remedy)
    problems.raise_if_any()
    if not notable:
        return []
    return [
        Notice(
            "warning.nonlinear", stations=list(notable), count=len(notable), error_mm=max(notable.values())
        )
    ]
