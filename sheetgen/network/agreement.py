"""How well a survey's repeated readings agree: between the faces, and between sets or runs."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from statistics import NormalDist, fmean, median
from typing import NamedTuple

from sheetgen.network.model import Identity, Network, Observation
from sheetgen.network.sets import GROSS_ANGLE_RAD, GROSS_LENGTH_M, Reading
from sheetgen.network.weights import levelling_measure
from sheetgen.notation import wrap

# Noise alone parts two readings by this many sigmas of their difference once in 16,000 times.
DISAGREEING_SIGMAS = 4.0
# Fewer differences give no usable median.
FEWEST_FOR_MEDIAN = 6
# The median size of a normal error is 0.6745 of its sigma.
MEDIAN_PER_SIGMA = 0.6745
# Precise work is judged by its own scatter, down to this share of an ordinary sigma.
FINEST_SHARE = 0.25
# An epoch is checked again and again, so each test of one kind may raise a false alarm in this share only.
FALSE_ALARM_RISK = 0.002
# A sigma from the median of n differences is as good as one from the squares of 0.37·n.
MEDIAN_EFFICIENCY = 0.37
# In the small unit: below any instrument's last digit, and above the noise of floating point.
NO_DIFFERENCE = 1e-6
# Settings and means are fitted in turn. Full sets need one round, and partial ones a few.
ORIENTING_ROUNDS = 20


@dataclass(frozen=True)
class Repeats:
    """All readings of one observation. Amounts are in its small unit."""

    observation: Observation
    by_set: dict[str, float]  # each set's mean, from an arbitrary zero
    face_differences: dict[str, float]  # face I minus face II, by set
    widest_in_set: tuple[float, str]  # the largest spread of pointings within a set, and that set
    size: float  # what its variance is proportional to: a section's set-ups or km, or else 1

    @property
    def spread(self) -> float:
        return max(self.by_set.values()) - min(self.by_set.values())

    @property
    def widest(self) -> float:
        """Between its sets, or within one."""
        return max(self.spread, self.widest_in_set[0])

    @property
    def suspects(self) -> list[str]:
        """The sets that stand apart from the others, or the one whose own pointings do."""
        if self.widest_in_set[0] > self.spread:
            return [self.widest_in_set[1]]
        return standing_apart(self.by_set)


def standing_apart(by_set: dict[str, float]) -> list[str]:
    """The sets far from the median. Where half disagree with half, nothing says which is right: all are."""
    middle = median(by_set.values())
    distances = {name: abs(value - middle) for name, value in by_set.items()}
    return [name for name, distance in distances.items() if distance >= max(distances.values()) / 2]


class Scatter(NamedTuple):
    of_one: float  # of one set, or of one run of one set-up or km
    of_mean: float  # of the baseline's values, each a mean of as many sets as it has
    freedom: int


def _period(network: Network, kind: str) -> float:
    units = network.units(kind)
    return units.circle * units.small_per_large


def _short_way(amount: float, period: float) -> float:
    return wrap(amount, period) if period else amount


def _centre(values: Sequence[float], period: float, average: Callable[[list[float]], float]) -> float:
    return values[0] + average([_short_way(value - values[0], period) for value in values])


def _repeats(network: Network, group: list[Reading]) -> Repeats:
    first = group[0].observation
    units, period = network.units(first.kind), _period(network, first.kind)
    pointings: dict[str, dict[int, list[float]]] = {}
    like: dict[str, float] = {}
    for each, name, face in sorted(group, key=lambda reading: reading.face):
        value = each.traits.in_face_one(each.value or 0.0, face, units.circle, like.get(name))
        like.setdefault(name, value)
        sign = 1 if each.station == first.station else -1
        pointings.setdefault(name, {}).setdefault(face, []).append(sign * value * units.small_per_large)
    by_set, face_differences, spreads = {}, {}, []
    for name, faces in pointings.items():
        means = {face: _centre(values, period, fmean) for face, values in faces.items()}
        by_set[name] = _centre(list(means.values()), period, fmean)
        if 1 in means and 2 in means:
            face_differences[name] = _short_way(means[1] - means[2], period)
        offsets = [_short_way(value - by_set[name], period) for values in faces.values() for value in values]
        spreads.append((max(offsets) - min(offsets), name))
    size = 1.0
    if first.traits.is_weighted_by_section:
        size = fmean(levelling_measure(network, each.observation)[1] for each in group)
    return Repeats(first, by_set, face_differences, max(spreads), size)


def _circle_settings(batch: list[Repeats], period: float) -> dict[str, float]:
    """By medians, so that one wild sight does not make its whole set look wild."""
    waiting = list(dict.fromkeys(name for each in batch for name in each.by_set))
    settings: dict[str, float] = {}
    known: dict[int, float] = {}  # by rank in the batch
    while waiting:
        tied = (name for name in waiting if any(name in batch[rank].by_set for rank in known))
        name = next(tied, waiting[0])
        waiting.remove(name)
        read = {rank: each.by_set[name] for rank, each in enumerate(batch) if name in each.by_set}
        gaps = [value - known[rank] for rank, value in read.items() if rank in known]
        settings[name] = _centre(gaps, period, median) if gaps else 0.0
        known = {rank: value - settings[name] for rank, value in read.items()} | known
    return settings


def _batches(repeats: Iterable[Repeats]) -> list[list[Repeats]]:
    batches: dict[tuple[str, str, int], list[Repeats]] = {}
    for each in repeats:
        batches.setdefault((each.observation.kind, *each.observation.setup), []).append(each)
    return list(batches.values())


def repeats_of(network: Network, readings: Iterable[Reading]) -> list[Repeats]:
    """A section that is levelled back counts as a repeat. Readings without a plain value are passed over."""
    groups: dict[Identity, list[Reading]] = {}
    for reading in readings:
        each = reading.observation
        if each.value is None or each.traits.is_tilt_reading:
            continue
        back = each.identity._replace(station=each.target, target=each.station)
        is_way_back = each.traits.is_weighted_by_section and back in groups
        groups.setdefault(back if is_way_back else each.identity, []).append(reading)
    oriented = []
    for batch in _batches(_repeats(network, group) for group in groups.values()):
        first = batch[0].observation
        period = _period(network, first.kind)
        settings = _circle_settings(batch, period) if first.traits.has_arbitrary_zero else {}
        for repeats in batch:
            turned = {name: value - settings.get(name, 0.0) for name, value in repeats.by_set.items()}
            zero = next(iter(turned.values()))
            by_set = {name: _short_way(value - zero, period) for name, value in turned.items()}
            oriented.append(replace(repeats, by_set=by_set))
    return oriented


def by_kind(repeats: list[Repeats]) -> dict[str, list[Repeats]]:
    kinds: dict[str, list[Repeats]] = {}
    for each in repeats:
        kinds.setdefault(each.observation.kind, []).append(each)
    return kinds


def is_gross(network: Network, repeats: Repeats) -> bool:
    """Whether its readings cannot be of one thing, so that no mean of them makes sense."""
    units = network.units(repeats.observation.kind)
    limit = GROSS_ANGLE_RAD * units.small_per_radian if units.circle else 1000 * GROSS_LENGTH_M
    return repeats.widest > limit


def _limit(differences: list[float], ordinary_sigma: float) -> float:
    """For the difference of two readings."""
    ordinary = math.sqrt(2) * ordinary_sigma
    if len(differences) < FEWEST_FOR_MEDIAN:
        return DISAGREEING_SIGMAS * ordinary
    own = median(map(abs, differences)) / MEDIAN_PER_SIGMA
    return DISAGREEING_SIGMAS * max(own, FINEST_SHARE * ordinary)


def _beyond_chance(differences: list[float], expected_sigma: float, comparisons: int) -> float:
    """What noise parts no two readings by, judged by the expected sigma or, if less, by their own scatter.

    The risk is shared among the comparisons, and a scatter from few differences counts by Student's t.
    """
    quantile = 1 - FALSE_ALARM_RISK / (2 * max(comparisons, 1))
    by_expected = NormalDist().inv_cdf(quantile) * math.sqrt(2) * expected_sigma
    if len(differences) < FEWEST_FOR_MEDIAN:
        return by_expected
    from scipy.special import stdtrit

    own = median(map(abs, differences)) / MEDIAN_PER_SIGMA
    return min(by_expected, float(stdtrit(MEDIAN_EFFICIENCY * len(differences), quantile)) * own)


def disagreeing(alike: list[Repeats], ordinary_sigma: float, expected_sigma: float = 0.0) -> list[Repeats]:
    """Of observations of one kind, those whose sets differ by far more than is usual.

    Where a network states the `expected_sigma` of one set, what chance explains is passed over too.
    """
    differences = [
        (second - first) / math.sqrt(each.size)
        for each in alike
        for first, second in pairwise(each.by_set.values())
    ]
    limit = _limit(differences, ordinary_sigma)
    if expected_sigma:
        pairs = sum(math.comb(len(each.by_set), 2) for each in alike)
        if alike[0].observation.traits.has_arbitrary_zero:
            # A set is oriented on its median sight. That differs by nothing, and lends the rest its error.
            differences = [each for each in differences if abs(each) > NO_DIFFERENCE]
            expected_sigma *= math.sqrt(1 + len(_batches(alike)) / len(alike))
        limit = max(limit, _beyond_chance(differences, expected_sigma, pairs))
    return [each for each in alike if each.spread > limit * math.sqrt(each.size)]


def odd_faces(
    alike: list[Repeats], ordinary_sigma: float, expected_sigma: float = 0.0
) -> list[tuple[Repeats, str]]:
    """The sets whose face difference is far from the usual one, which is the instrument's own error."""
    differences = [value for each in alike for value in each.face_differences.values()]
    usual = median(differences) if differences else 0.0
    departures = [value - usual for value in differences]
    limit = _limit(departures, math.sqrt(2) * ordinary_sigma)
    if expected_sigma:
        limit = max(limit, _beyond_chance(departures, math.sqrt(2) * expected_sigma, len(departures)))
    return [
        (each, name)
        for each in alike
        for name, value in each.face_differences.items()
        if abs(value - usual) > limit
    ]


def scatter_of(alike: list[Repeats]) -> Scatter | None:
    """√([pvv]/f) over observations of one kind, with each set of directions oriented by least squares."""
    squares, freedom = 0.0, 0
    for batch in _batches(alike):
        rows = [dict(each.by_set) for each in batch]
        freedom += sum(len(row) - 1 for row in rows)
        if batch[0].observation.traits.has_arbitrary_zero:
            freedom -= _orient(rows) - 1
        for each, row in zip(batch, rows, strict=True):
            mean = fmean(row.values())
            squares += sum((value - mean) ** 2 for value in row.values()) / each.size
    if freedom <= 0:
        return None
    of_one = math.sqrt(squares / freedom)
    return Scatter(of_one, of_one * math.sqrt(fmean(1 / len(each.by_set) for each in alike)), freedom)


def _orient(rows: list[dict[str, float]]) -> int:
    """Turns each set onto the means of all, in place, and gives the number of sets."""
    names = dict.fromkeys(name for row in rows for name in row)
    for _ in range(ORIENTING_ROUNDS if len(names) > 1 else 0):
        means = [fmean(row.values()) for row in rows]
        for name in names:
            turn = fmean(row[name] - mean for row, mean in zip(rows, means, strict=True) if name in row)
            for row in (row for row in rows if name in row):
                row[name] -= turn
    return len(names)
