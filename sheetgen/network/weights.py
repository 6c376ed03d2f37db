"""The standard deviation of one observation in one epoch."""

import math

from sheetgen.errors import BadValue
from sheetgen.network import trigonometric
from sheetgen.network.geometry import initial_value
from sheetgen.network.model import Network, Observation


def levelling_measure(network: Network, observation: Observation) -> tuple[str, float]:
    """What a levelled section's variance is proportional to ('setups', 'km' or ''), and how much of it."""
    by_length = observation.setups is None or "height_per_km" in network.sigma
    if observation.length_m is not None and by_length:
        return "km", observation.length_m / 1000
    return ("setups", observation.setups) if observation.setups is not None else ("", 1.0)


def levelling_unit_mm(network: Network, measure: str) -> float | None:
    """The standard deviation of one set-up or of one kilometre."""
    per_km_mm = network.sigma.get("height_per_km") if measure == "km" else None
    return per_km_mm or network.sigma.get("height")


def baseline_sigma(network: Network, observation: Observation) -> float:
    """In the kind's small unit: the row's own, or else from [sigma]."""
    kind = observation.kind
    if observation.sigma is not None:
        return observation.sigma
    if observation.traits.is_trigonometric and kind not in network.sigma and observation.raw:
        return trigonometric.error_budget(network, observation).total_mm
    sigma = network.sigma.get(kind)
    if observation.traits.is_weighted_by_section:
        measure, amount = levelling_measure(network, observation)
        unit_mm = levelling_unit_mm(network, measure)
        sigma = unit_mm and unit_mm * math.sqrt(amount)
    if sigma is None:
        raise BadValue(
            f"observations of kind '{kind}' have no standard deviation",
            f"Add '{kind} = ...' under [sigma] in network.toml, or a sigma column",
        )
    if f"{kind}_ppm" in network.sigma:
        sigma += network.sigma[f"{kind}_ppm"] * initial_value(network, observation) / 1000
    return sigma


def epoch_sigma(network: Network, baseline: Observation, current: Observation) -> float:
    """The epoch's own where it gives one, or else the baseline's, scaled by set-ups or length."""
    assert baseline.sigma is not None and baseline.current_sigma is not None
    if current.sigma is not None:
        return current.sigma
    if baseline.traits.is_weighted_by_section:
        measure, amount = levelling_measure(network, baseline)
        if measure == "km" and current.length_m is not None:
            return baseline.sigma * math.sqrt(current.length_m / 1000 / amount)
        if measure == "setups" and current.setups is not None:
            return baseline.sigma * math.sqrt(current.setups / amount)
    return baseline.current_sigma


def difference_sigma(observation: Observation) -> float:
    assert observation.sigma is not None and observation.current_sigma is not None
    return math.hypot(observation.sigma, observation.current_sigma)
