"""Lazzarini's rules for laying out a network, and which sights are steep enough to need the
tilt reduction.
"""

import cmath
import math
from collections.abc import Iterator
from itertools import combinations

import numpy as np

from sheetgen.adjustment.design_results import Breach, SteepSight
from sheetgen.errors import listing
from sheetgen.network.model import Network
from sheetgen.network.sights import rise_m, sight_m
from sheetgen.network.trigonometric import LONGEST_SIDE_M
from sheetgen.network.weights import difference_sigma

STATIONS_PER_TARGET = 3
FLATTEST_CUT_DEG = 60.0
LONGEST_TARGET_SIGHT_M = 150.0
REFERENCE_DIRECTIONS = 5
FEWEST_REFERENCE_POINTS = 3
DANGER_CIRCLE_SHARE = 0.1
# Of Janusz's theodolite, levelled with care.
LEVELLING_ERROR_ARCSEC = 8.0
ARCSEC_PER_RADIAN = 180 * 3600 / math.pi


def levelling_error_arcsec(
    division_arcsec: float, felt_mm: float, pitch_mm: float, knob_radius_mm: float, spacing_mm: float
) -> float:
    """Janusz (1962), 3.3: a fifth of a division in reading the bubble, and the least turn of a foot screw."""
    return math.hypot(
        0.2 * division_arcsec,
        ARCSEC_PER_RADIAN * felt_mm * pitch_mm / (math.tau * knob_radius_mm * spacing_mm),
    )


def transverse_error_mm(sight_length_m: float, angle_error_rad: float) -> float:
    """Lazzarini's table 1."""
    return 1000 * sight_length_m * angle_error_rad


def allowed_length_error_m(sight_length_m: float, angle_error_rad: float, change_rad: float) -> float:
    """Lazzarini's table 3: how rough a sight's length may be if it is to add only 0.3 of the
    angle's error.
    """
    return 0.3 * angle_error_rad * sight_length_m / change_rad


def steep_sights(network: Network) -> list[SteepSight]:
    """Directions to which the levelling error of two epochs adds more than their own error."""
    reduced = {each.setup for each in network.observations if each.traits.measures_tilt}
    tilt = math.sqrt(2) * LEVELLING_ERROR_ARCSEC / ARCSEC_PER_RADIAN * network.angle_units.small_per_radian
    steep = []
    for each in network.observations:
        if each.traits.is_relative_bearing and all(
            network.points[end].h_m is not None for end in each.named_points
        ):
            slope = rise_m(network, each.station, each.target) / abs(
                sight_m(network, each.station, each.target)
            )
            if tilt * abs(slope) > difference_sigma(each):
                elevation_deg = math.degrees(math.atan(slope))
                steep.append(
                    SteepSight(
                        observation=str(each),
                        elevation_deg=elevation_deg,
                        tilt_error=tilt * abs(slope),
                        reduced=each.setup in reduced,
                    )
                )
    return steep


def _target_breaches(network: Network) -> Iterator[tuple[str, str]]:
    stations: dict[str, set[str]] = {}
    ranged = {
        point for each in network.observations if each.traits.is_distance for point in each.named_points
    }
    for each in network.observations:
        if each.traits.is_relative_bearing:
            for end in each.named_points[1:]:
                stations.setdefault(end, set()).add(each.station)
    for target in (point for point in network.with_role("target") if point in stations):
        sights = [sight_m(network, station, target) for station in stations[target]]
        cuts_deg = [
            math.degrees(math.asin(abs(math.sin(cmath.phase(a / b))))) for a, b in combinations(sights, 2)
        ]
        if len(sights) < STATIONS_PER_TARGET and target not in ranged:
            yield "stations", target
        if cuts_deg and max(cuts_deg) < FLATTEST_CUT_DEG and target not in ranged:
            yield "cut", target
        if max(map(abs, sights)) > LONGEST_TARGET_SIGHT_M:
            yield "sight_length", target


def _near_danger_circle(station: complex, marks: list[complex]) -> bool:
    """Seen inverted in a circle about the station, marks on a circle through it lie on a straight line."""
    inverted = np.array([1 / (mark - station) for mark in marks])
    centred = inverted - inverted.mean()
    across = np.linalg.svd(np.column_stack([centred.real, centred.imag]), compute_uv=False)
    return bool(across[1] < DANGER_CIRCLE_SHARE * across[0])


def _station_breaches(network: Network) -> Iterator[tuple[str, str]]:
    sighted = {
        end for each in network.observations if not each.traits.is_levelled for end in each.named_points[1:]
    }
    ranged = {each.station for each in network.observations if each.traits.is_distance}
    for (station, _), rows in network.direction_sets.items():
        targets = [network.points[network.observations[row].target] for row in rows]
        references = [point.plan_m for point in targets if point.role != "target"]
        if len(references) < REFERENCE_DIRECTIONS:
            yield "reference_directions", station
        resected = network.points[station].role != "held" and station not in sighted and station not in ranged
        if (
            resected
            and len(references) >= 3
            and _near_danger_circle(network.points[station].plan_m, references)
        ):
            yield "danger_circle", station


def _reference_breaches(network: Network) -> Iterator[tuple[str, str]]:
    references = set(network.with_role("fixed", "held"))
    levelled = {
        point for each in network.observations if each.traits.is_levelled for point in each.named_points
    }
    planar = {
        point for each in network.observations if not each.traits.is_levelled for point in each.named_points
    }
    for rule, points in (("benchmarks", levelled), ("reference_points", planar)):
        if points and len(points & references) < FEWEST_REFERENCE_POINTS:
            yield from ((rule, point) for point in network.points if point in points & references)
    targets = [network.points[point].plan_m for point in network.with_role("target") if point in planar]
    if targets and len(planar & references) >= FEWEST_REFERENCE_POINTS:
        centre = sum(targets) / len(targets)
        turns = sorted(cmath.phase(network.points[point].plan_m - centre) for point in planar & references)
        widest_gap = max(
            after - before for before, after in zip(turns, [*turns[1:], turns[0] + math.tau], strict=True)
        )
        if widest_gap > math.radians(240):
            yield from (("opposite_sides", point) for point in network.points if point in planar & references)
    for each in network.observations:
        if each.traits.is_trigonometric and each.raw.get("slope", 0.0) > LONGEST_SIDE_M:
            yield "side_length", each.sight


_MESSAGES = {
    "stations": "Targets sighted from fewer than three stations (two is the very least)",
    "cut": "Targets at which no two sights cut at 60° to 120°",
    "sight_length": "Targets with a sight longer than 150 m",
    "reference_directions": "Stations with fewer than five reference directions",
    "danger_circle": "Resected stations near the danger circle through their marks",
    "benchmarks": "Fewer than three benchmarks",
    "reference_points": "Fewer than three fixed points or marks",
    "opposite_sides": "The fixed points all lie to one side of the structure, not on opposite sides",
    "side_length": "Trigonometric sides longer than 500 m",
}


def breaches(network: Network) -> list[Breach]:
    found: dict[str, dict[str, None]] = {}
    for rule, point in (
        *_target_breaches(network),
        *_station_breaches(network),
        *_reference_breaches(network),
    ):
        found.setdefault(rule, {})[point] = None
    return [
        Breach(rule=rule, points=list(found[rule]), message=f"{text}: {listing(found[rule], 12)}.")
        for rule, text in _MESSAGES.items()
        if rule in found
    ]
