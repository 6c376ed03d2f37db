"""Trigonometric levelling after Makowska (1990). Equation numbers are hers; angles are in radians."""

import math
from statistics import fmean
from typing import NamedTuple

from sheetgen.errors import BadValue
from sheetgen.network.kinds import Units, kind_named
from sheetgen.network.kinds.kind import EARTH_RADIUS_M
from sheetgen.network.model import Network, Observation
from sheetgen.notices import Notice, observation_phrase

SET_AGREEMENT_RAD = 10e-4 * math.pi / 200  # 10 cc
LONGEST_SIDE_M = 500.0
RED_UM = 0.633
BLUE_UM = 0.442
DEFAULT_REFRACTION_DIFFERENCE = 0.1
ENDS = ("", "_back")
RAW_COLUMNS = (
    *(
        name + end
        for name in ("slope", "zenith", "refraction", "dispersion", "deflection", "latitude")
        for end in ENDS
    ),
    "anomaly",
)
# These belong to the site, so every epoch takes them from the baseline and they cancel in a difference.
SITE_CONSTANTS = ("deflection", "deflection_back", "latitude", "latitude_back", "anomaly")


def refractivity(wavelength_um: float) -> float:
    """N0 of dry air at 0 °C and 1013.25 hPa, by Barrell and Sears (21)."""
    return 287.604 + 1.6288 / wavelength_um**2 + 0.0136 / wavelength_um**4


# The refraction angle of red light, per unit of the blue-minus-red dispersion angle (25).
DISPERSION_FACTOR = refractivity(RED_UM) / (refractivity(BLUE_UM) - refractivity(RED_UM))


def normal_gravity_mgal(latitude_deg: float) -> float:
    """On the GRS80 ellipsoid, by Somigliana's formula."""
    sine_squared = math.sin(math.radians(latitude_deg)) ** 2
    return 978_032.67715 * (1 + 0.001931851353 * sine_squared) / math.sqrt(1 - 0.0066943800229 * sine_squared)


def normal_correction_m(
    start_mgal: float, end_mgal: float, mean_height_m: float, rise_m: float, anomaly_mgal: float
) -> float:
    """PN = (−(g0_B − g0_A)·Hm + anomaly·ΔH) / gm, added to a levelled difference."""
    mean_mgal = (start_mgal + end_mgal) / 2 - 0.15 * mean_height_m
    return (-(end_mgal - start_mgal) * mean_height_m + anomaly_mgal * rise_m) / mean_mgal


class ErrorBudget(NamedTuple):
    zenith_mm: float
    distance_mm: float
    refraction_mm: float

    @property
    def total_mm(self) -> float:
        return math.hypot(*self)


def side_errors(
    slope_m: float, zenith_rad: float, zenith_error_rad: float, slope_error_mm: float, refraction: float
) -> ErrorBudget:
    """The three terms of (13), for a reciprocal side whose two refraction coefficients differ
    by `refraction`.
    """
    level_m = slope_m * math.sin(zenith_rad)
    return ErrorBudget(
        1000 * level_m * zenith_error_rad / math.sqrt(2),
        abs(math.cos(zenith_rad)) * slope_error_mm,
        1000 * level_m**2 * refraction / (4 * EARTH_RADIUS_M),
    )


def best_side_m(
    rise_m: float, sides: int, zenith_error_rad: float, slope_error_mm: float, refraction: float
) -> float | None:
    """The side length with which `sides` sides climb `rise_m` most accurately (16).

    None where the best side would have to be steeper than vertical.
    """
    import numpy as np

    cubic_in_square = [
        (sides * refraction) ** 2,
        (2 * sides * EARTH_RADIUS_M * zenith_error_rad) ** 2 - (refraction * rise_m) ** 2,
        0.0,
        -8 * (EARTH_RADIUS_M * rise_m * slope_error_mm / 1000) ** 2,
    ]
    squares = [root.real for root in np.roots(cubic_in_square) if abs(root.imag) < 1e-6 and root.real > 0]
    side_m = math.sqrt(max(squares, default=0.0))
    return side_m if side_m and side_m >= abs(rise_m) / sides else None


def zenith_sets(raw: dict[str, float], end: str) -> list[float]:
    return [value for key, value in raw.items() if key.startswith(f"zenith{end}/")]


class Sight(NamedTuple):
    slope_m: float
    zenith_rad: float

    @property
    def level_m(self) -> float:
        return self.slope_m * math.sin(self.zenith_rad)

    @property
    def up_m(self) -> float:
        return self.slope_m * math.cos(self.zenith_rad)


def sights(observation: Observation, angles: Units) -> tuple[Sight, Sight]:
    """The forward and the backward sight, from the means of the sets."""
    raw = observation.raw
    reciprocal = observation.traits.is_reciprocal
    needed = ["slope"] if reciprocal else ["slope", "slope_back"]
    absent = [key for key in needed if key not in raw] + [
        f"zenith{end}" for end in ENDS if not zenith_sets(raw, end)
    ]
    if absent:
        raise BadValue(f"{observation} has no {' or '.join(absent)}", "Fill in those columns")
    slopes_m = [raw["slope"], raw.get("slope_back", raw["slope"])]
    if reciprocal:
        slopes_m = [fmean(slopes_m)] * 2
    fore, back = (
        Sight(slope_m, angles.radians(fmean(zenith_sets(raw, end))))
        for slope_m, end in zip(slopes_m, ENDS, strict=True)
    )
    if not all(sight.slope_m > 0 and 0.01 < sight.zenith_rad < math.pi - 0.01 for sight in (fore, back)):
        raise BadValue(
            f"{observation} has a slope distance or zenith angle that no sight can have",
            "Give distances above zero, and zenith angles reduced to face I",
        )
    if reciprocal and abs(fore.zenith_rad + back.zenith_rad - math.pi) > 0.005:
        raise BadValue(
            f"the zenith angles of {observation} do not add up to half a circle",
            "Check their unit, and that the two ends sighted each other",
        )
    return fore, back


def end_weights(kind: str) -> tuple[float, float]:
    """What the forward and the backward sight's rise count for in the height difference."""
    return (0.5, -0.5) if kind_named(kind).is_reciprocal else (1.0, -1.0)


def refraction_effect_m(sight: Sight, column: str, angles: Units) -> float:
    """The change in one sight's rise per unit of `refraction` (k, 4 and 5) or `dispersion` (25)."""
    if column == "refraction":
        return -(sight.level_m**2) / (2 * EARTH_RADIUS_M)
    return -sight.level_m * DISPERSION_FACTOR / angles.small_per_radian


def site_correction_m(network: Network, baseline: Observation, fore: Sight, back: Sight) -> float:
    """Curvature (18), deflection of the vertical (7, 18) and the normal correction."""
    raw = baseline.raw
    weight, _ = end_weights(baseline.kind)
    fore_rad = raw.get("deflection", 0.0) / network.angle_units.small_per_radian
    back_rad = raw.get("deflection_back", raw.get("deflection", 0.0)) / network.angle_units.small_per_radian
    if baseline.traits.is_reciprocal:
        correction_m = -fore.level_m * (fore_rad + back_rad) / 2
    else:
        curvature_m = (fore.level_m**2 - back.level_m**2) / (2 * EARTH_RADIUS_M)
        correction_m = curvature_m - fore_rad * (fore.level_m + back.level_m)
    if not any(key in raw for key in ("latitude", "latitude_back", "anomaly")):
        return correction_m
    start_m, end_m = (network.points[point].h_m for point in (baseline.station, baseline.target))
    if start_m is None or end_m is None or "latitude" not in raw or "latitude_back" not in raw:
        raise BadValue(
            f"the normal correction of {baseline} lacks a latitude or a height",
            "Give latitude and latitude_back, and h for both points",
        )
    gravity_mgal = normal_gravity_mgal(raw["latitude"]), normal_gravity_mgal(raw["latitude_back"])
    rise_m = weight * (fore.up_m - back.up_m) - baseline.raised_m
    return correction_m + normal_correction_m(
        *gravity_mgal, (start_m + end_m) / 2, rise_m, raw.get("anomaly", 0.0)
    )


def height_difference_m(network: Network, observation: Observation, baseline: Observation) -> float:
    """Target's mark minus station's: (8) for a reciprocal side, (18) from the middle."""
    angles = network.angle_units
    both = sights(observation, angles)
    total_m = site_correction_m(network, baseline, *both) - observation.raised_m
    for column in ("refraction", "dispersion"):
        given = [observation.raw.get(column + end) for end in ENDS]
        if given.count(None) == 1 or (
            column == "dispersion" and None not in given and "refraction" in observation.raw
        ):
            raise BadValue(
                f"the refraction of {observation} is given for one sight only, or in two ways",
                "Give refraction and refraction_back, or dispersion and dispersion_back, or none",
            )
        for sight, weight, amount in zip(both, end_weights(observation.kind), given, strict=True):
            total_m += weight * (amount or 0.0) * refraction_effect_m(sight, column, angles)
    return total_m + sum(
        weight * sight.up_m for sight, weight in zip(both, end_weights(observation.kind), strict=True)
    )


def error_budget(network: Network, observation: Observation) -> ErrorBudget:
    """(13), and its like for two independent sights from the middle."""
    if "zenith" not in network.sigma or "slope" not in network.sigma:
        raise BadValue(f"{observation} has no standard deviation", "Give zenith and slope under [sigma]")
    fore, back = (
        side_errors(
            *sight,
            network.sigma["zenith"] / network.angle_units.small_per_radian,
            network.sigma["slope"] + network.sigma.get("slope_ppm", 0.0) * sight.slope_m / 1000,
            network.sigma.get("refraction", DEFAULT_REFRACTION_DIFFERENCE),
        )
        for sight in sights(observation, network.angle_units)
    )
    if observation.traits.is_reciprocal:
        return fore
    return ErrorBudget(
        math.sqrt(2) * math.hypot(fore.zenith_mm, back.zenith_mm),
        math.hypot(fore.distance_mm, back.distance_mm),
        fore.refraction_mm + back.refraction_mm,
    )


def disagreeing_sets(observation: Observation, angles: Units) -> list[Notice]:
    """A warning for each end whose sets of zenith angles differ by more than 10 cc."""
    limit = SET_AGREEMENT_RAD * angles.small_per_radian
    warnings = []
    for end in ENDS:
        sets = zenith_sets(observation.raw, end)
        spread = (max(sets) - min(sets)) * angles.small_per_large
        if spread > limit + 1e-6:
            warnings.append(
                Notice(
                    "warning.sets_disagree",
                    column=f"zenith{end}",
                    side=observation_phrase(observation.kind, observation.sight),
                    spread=spread,
                    unit=angles.small,
                    limit=limit,
                )
            )
    return warnings
