"""From points and observations as read to a network that is complete and consistent."""

import math
from dataclasses import replace

from sheetgen import limits
from sheetgen.errors import Problems, listing, refusal, remarks_on_refusal
from sheetgen.network import consistency, trigonometric
from sheetgen.network.model import Network
from sheetgen.network.sights import sight_m
from sheetgen.network.weights import baseline_sigma, levelling_measure
from sheetgen.notices import Notice


def complete(network: Network, face: tuple[str, ...] = ()) -> Network:
    """Find missing coordinates, number the observations, give each its sigma, and refuse contradictions."""
    if not 0 < len(network.observations) <= limits.OBSERVATIONS or len(network.points) > limits.POINTS:
        raise refusal(
            network.place,
            f"the network has {len(network.points)} points and {len(network.observations)} observations",
            f"Give it 1 to {limits.OBSERVATIONS} observations, "
            f"and keep within the limit of {limits.POINTS} points",
        )
    with remarks_on_refusal(network):
        network = _with_heights(_located(network, face))
    with remarks_on_refusal(network):  # now with the notes on what was computed
        consistency.require_possible_sights(network)
        consistency.require_agreement_with_coordinates(network)
        return _weighted(network)


def _located(network: Network, face: tuple[str, ...]) -> Network:
    wanted = consistency.needing_plan(network)
    if face or not all(network.points[point].located for point in wanted):
        # SciPy's optimiser is slow to import, and most networks come with coordinates.
        from sheetgen.network import approximate

        if not all(network.points[point].located for point in wanted):
            network = approximate.locate(network, wanted)
        network = approximate.turn_to_face(network, *face) if face else network
    return network


def _with_heights(network: Network) -> Network:
    wanted = consistency.needing_height(network)
    heights_m = {point.id: point.h_m for point in network.points.values() if point.h_m is not None}
    if wanted <= heights_m.keys():
        return network
    rises_m = []
    for each in network.observations:
        if each.value is not None and each.traits.is_levelled:
            rises_m.append((each.station, each.target, each.value))
        elif each.value and each.traits.is_zenith:
            slope = 1 / math.tan(network.angle_units.radians(each.value))
            rises_m.append(
                (each.station, each.target, slope * abs(sight_m(network, *each.named_points)) - each.raised_m)
            )
    if not heights_m and rises_m:
        heights_m[rises_m[0][0]] = 0.0
    while reached := [rise for rise in rises_m if (rise[0] in heights_m) != (rise[1] in heights_m)]:
        for start, end, rise_m in reached:
            if start in heights_m:
                heights_m.setdefault(end, heights_m[start] + rise_m)
            else:
                heights_m[start] = heights_m[end] - rise_m
    lost = [point for point in network.points.values() if point.id in wanted - heights_m.keys()]
    if lost:
        raise refusal(
            lost[0].place,
            f"{listing(point.id for point in lost)}: no height, which zenith angles, "
            "slope distances and tilt need",
            "Add a column h to the points, or zenith angles with values to the baseline",
        )
    found = [point for point in network.points.values() if point.h_m is None and point.id in wanted]
    return replace(
        network,
        points=network.points
        | {point.id: replace(point, h_m=round(heights_m[point.id], 4)) for point in found},
        notes=(
            *network.notes,
            Notice("note.heights_computed", points=[point.id for point in found], count=len(found)),
        ),
    )


def _weighted(network: Network) -> Network:
    problems = Problems()
    observations = []
    notes = list(network.notes)
    unweighted: set[str] = set()
    for number, each in enumerate(network.observations, 1):
        with problems.at(each.place):
            if each.traits.is_trigonometric and each.raw:
                each = replace(each, value=trigonometric.height_difference_m(network, each, each))
                notes += trigonometric.disagreeing_sets(each, network.angle_units)
            if each.sigma is None and each.kind in unweighted:
                continue  # one message for the kind is enough
            unweighted.add(each.kind)
            sigma = baseline_sigma(network, each)
            unweighted.remove(each.kind)
            observations.append(
                replace(each, number=number, sigma=sigma, current_sigma=each.current_sigma or sigma)
            )
    levelled = [
        each for each in network.observations if each.traits.is_weighted_by_section and each.sigma is None
    ]
    measures = {levelling_measure(network, each)[0]: each for each in levelled}
    if len(measures) > 1 and ("" in measures or "height_per_km" not in network.sigma):
        problems.add(
            max(each.place for each in measures.values()),
            "the levelled sections are not all weighted the same way",
            "Give every one setups, or every one length; to mix the two, add height_per_km under [sigma]",
        )
    problems.raise_if_any()
    return replace(network, observations=tuple(observations), notes=tuple(notes))
