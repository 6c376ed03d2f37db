"""Each point's shifts over time as arrays, one series for each component in which it is best read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from sheetgen.adjustment.changes import baseline_effects_mm, used_sights
from sheetgen.adjustment.solution import Solution
from sheetgen.adjustment.structure import Directions, band_factor, known_directions, shift_vector_mm
from sheetgen.network.axis import Position, positions
from sheetgen.network.model import Network
from sheetgen.network.structure import ACROSS, ALONG

# A point's shift in plan is given in the first of these that it has.
_PLAN_COMPONENTS = ((ACROSS, ALONG), ("dp",), ("dx", "dy"))


@dataclass(frozen=True)
class PointSeries:
    """The arrays are by epoch, with NaN where the component is not determined."""

    point: str
    component: str
    shift_mm: np.ndarray
    band_mm: np.ndarray  # half the 95% confidence interval, the baseline's errors included
    own_variance_mm2: np.ndarray  # from the epoch's own readings
    stretch: np.ndarray  # rises by one at each break, across which the shifts may have a step
    # By epoch and initial reading: what one standard deviation of it does. None if that is the same in every
    # epoch, and so only a constant.
    baseline_effects_mm: np.ndarray | None = None

    @property
    def known(self) -> np.ndarray:
        return ~np.isnan(self.shift_mm)


def _components(directions: Sequence[Directions]) -> list[str]:
    known = set().union(*directions)
    plan = next((each for each in _PLAN_COMPONENTS if known.intersection(each)), ())
    return [each for each in (*plan, "dh") if each in known]


def _own_sources_mm(solution: Solution, start: int, width: int) -> dict[str, np.ndarray]:
    """The baseline's whole error as three sources that no other adjustment of it shares: the safe side."""
    effects = {}
    for name, point in solution.points.items():
        assert point.cofactors
        variances, axes = np.linalg.eigh(point.cofactors.of_baseline)
        effects[name] = np.zeros((3, width))
        effects[name][:, start : start + 3] = solution.m0_expected * axes * np.sqrt(variances.clip(0))
    return effects


def _baseline_effects_mm(solutions: Sequence[Solution]) -> list[dict[str, np.ndarray]]:
    """For each epoch, or nothing if the baseline enters all alike."""
    ways = [(frozenset(used_sights(each)), bool(each.separately)) for each in solutions]
    examples = dict(zip(ways, solutions, strict=True))
    if len(examples) == 1:
        return []
    numbers = sorted(set[int]().union(*(sights for sights, _ in examples)))
    rank = {number: at for at, number in enumerate(numbers)}
    separate = [way for way, solution in examples.items() if solution.separately]
    added = 3 * len(separate)
    effects = {}
    for way, solution in examples.items():
        if solution.separately:
            start = len(rank) + 3 * separate.index(way)
            effects[way] = _own_sources_mm(solution, start, len(rank) + added)
        else:
            exact = baseline_effects_mm(solution, rank)
            effects[way] = {name: np.pad(each, ((0, 0), (0, added))) for name, each in exact.items()}
    return [effects[way] for way in ways]


def _series_of(
    name: str,
    solutions: Sequence[Solution],
    position: Position | None,
    breaks: Sequence[str],
    effects_mm: Sequence[dict[str, np.ndarray]],
) -> list[PointSeries]:
    points = [each.points.get(name) for each in solutions]
    directions = [known_directions(point, position) if point else {} for point in points]
    absent = np.zeros((3, 3))
    vectors_mm = np.array([shift_vector_mm(point) if point else absent[0] for point in points])
    cofactors = [point.cofactors if point else None for point in points]
    whole_mm2 = np.array([each.whole if each else absent for each in cofactors])
    whole_mm2 *= np.array([each.test_sigma**2 for each in solutions])[:, None, None]
    # Any noise beyond [sigma] is laid on the epoch's own readings, as for a change between two epochs.
    baseline_mm2 = np.array([each.of_baseline if each else absent for each in cofactors])
    baseline_mm2 *= np.array([min(each.m0_expected, each.test_sigma) ** 2 for each in solutions])[
        :, None, None
    ]
    factors = np.array([band_factor(point) if point else 0.0 for point in points])
    spread_mm = None
    if effects_mm:
        # A point that counts from a later baseline has none of this one's error.
        nothing = np.zeros_like(next(iter(effects_mm[0].values())))
        spread_mm = np.array([each.get(name, nothing) for each in effects_mm])
    series = []
    for component in _components(directions):
        units = np.array([each.get(component, np.full(3, np.nan)) for each in directions])
        variances_mm2 = np.einsum("ei,eij,ej->e", units, whole_mm2, units)
        series.append(
            PointSeries(
                point=name,
                component=component,
                shift_mm=(units * vectors_mm).sum(axis=1) + 0.0,
                band_mm=factors * np.sqrt(np.maximum(variances_mm2, 0.0)),
                own_variance_mm2=variances_mm2 - np.einsum("ei,eij,ej->e", units, baseline_mm2, units),
                stretch=np.cumsum([each.epoch in breaks for each in solutions]),
                baseline_effects_mm=None if spread_mm is None else np.einsum("ei,eir->er", units, spread_mm),
            )
        )
    return series


def with_every_point(solutions: Sequence[Solution]) -> Network:
    """The latest epoch's network, with any point that only an earlier one had a shift for."""
    latest = solutions[-1].network
    earlier = {name: each.network.points[name] for each in solutions for name in each.points}
    return replace(
        latest, points=latest.points | {name: earlier[name] for name in earlier if name not in latest.points}
    )


def point_series(solutions: Sequence[Solution], breaks: Mapping[str, Sequence[str]]) -> list[PointSeries]:
    """Across and along where a point is on the structure, else in the network's axes; and its height.

    `breaks` gives, by point, the epochs in which it was first observed on a new mark.
    """
    network = with_every_point(solutions)
    placed = positions(network)
    effects_mm = _baseline_effects_mm(solutions)
    return [
        series
        for name in network.points
        if any(name in each.points for each in solutions)
        for series in _series_of(name, solutions, placed.get(name), breaks.get(name, ()), effects_mm)
    ]
