"""A network whose baseline is a later epoch."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace

from sheetgen.adjustment.separate.pairing import with_role
from sheetgen.adjustment.separate.readings import BaselineRows
from sheetgen.adjustment.separate.solve import solve_separately
from sheetgen.adjustment.statistics import SIGNIFICANCE
from sheetgen.errors import InputError, Problems, refusal
from sheetgen.network.completion import complete
from sheetgen.network.model import Epoch, Identity, Network, Observation, Point
from sheetgen.network.trigonometric import SITE_CONSTANTS

COORDINATE_DECIMALS = 4


def _points_as_found(network: Network, epoch: Epoch, rebuilt: Collection[str]) -> dict[str, Point]:
    """New and rebuilt points stand where the epoch finds them, if it can be adjusted on its own."""
    points = dict(network.points)
    with suppress(InputError):
        solution = solve_separately(with_role(network, rebuilt, "free"), epoch, (), (), SIGNIFICANCE, ())
        assert solution.separately
        for name in (*solution.separately.free_stations, *solution.separately.new_points):
            point = points.get(name) or solution.network.points[name]
            found = solution.separately.current.coordinates[name]
            found_m = {axis: round(value, COORDINATE_DECIMALS) for axis, value in found.items()}
            if "x" in found_m:
                point = replace(point, x_m=found_m["x"], y_m=found_m["y"])
            if "h" in found_m and (point.h_m is not None or "x" in found_m):
                point = replace(point, h_m=found_m["h"])
            points[name] = point
    return points


def _as_initial(baseline: BaselineRows, now: Observation) -> Observation:
    """With a value and a sigma, and with what only the old baseline says of the sight."""
    reading = baseline.completed(now)
    partner = baseline.rows.get(now.identity)
    if partner is None:
        return reading
    site = {key: partner.raw[key] for key in SITE_CONSTANTS if key in partner.raw and reading.raw}
    has_own_section = bool(now.setups or now.length_m)
    return replace(
        reading,
        raw=site | reading.raw,
        setups=now.setups or partner.setups,
        length_m=now.length_m or partner.length_m,
        current_sigma=now.current_sigma or (None if has_own_section else partner.current_sigma),
    )


def renewed(
    network: Network, epoch: Epoch, rebuilt: Collection[str], unwanted: Collection[Identity]
) -> Network:
    """It carries nothing yet. `rebuilt` are the points that stand on other marks than in the old baseline."""
    epoch = replace(
        epoch, observations=tuple(each for each in epoch.observations if each.identity not in unwanted)
    )
    has_values = all(each.value is not None for each in network.observations)
    if not has_values and any(each.difference is not None for each in epoch.observations):
        raise refusal(
            epoch.place,
            "it is to be a new baseline, but it holds differences and the old baseline has no values",
            "Give this epoch's readings under 'value'",
        )
    widened = replace(network, points=_points_as_found(network, epoch, rebuilt))
    baseline = BaselineRows(widened)
    problems = Problems()
    observations = []
    for each in epoch.observations:
        if widened.points.keys() >= set(each.named_points):
            with problems.at(each.place):
                observations.append(_as_initial(baseline, each))
    problems.raise_if_any()
    # The axes stay as they are, even if a point by which they were once turned now stands elsewhere.
    face = network.face if all(widened.points[name] == network.points[name] for name in network.face) else ()
    return complete(
        replace(widened, observations=tuple(observations), face=face, carried=(), carried_to=epoch.name)
    )
