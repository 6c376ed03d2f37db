"""The baseline and an epoch as two whole surveys: each row with a value, a sigma and a number of its own."""

from dataclasses import replace
from typing import NamedTuple

from sheetgen import limits
from sheetgen.errors import BadValue, Problems, listing, refusal
from sheetgen.network import heights, trigonometric
from sheetgen.network.differences import require_same_site
from sheetgen.network.model import Epoch, Identity, Network, Observation, ObservationOfEpoch, Point
from sheetgen.network.weights import baseline_sigma, epoch_sigma
from sheetgen.notices import Notice


class Surveys(NamedTuple):
    """`network` holds the observations of both epochs, and the points that only the epoch names."""

    network: Network
    undeclared: list[str]
    turning_points: list[str]  # among the undeclared
    warnings: list[Notice]


def read_surveys(network: Network, epoch: Epoch) -> Surveys:
    _require_adjustable(network, epoch)
    turning_points = _turning_points(network, epoch)
    points = _undeclared_points(network, epoch, turning_points)
    widened = replace(network, points=network.points | points)
    if len(widened.points) > limits.POINTS:
        cause = f"with its new points the network has more than the limit of {limits.POINTS}"
        raise refusal(epoch.place, cause, "Check its ids, or split the network")
    baseline = BaselineRows(widened)
    observations = [_of_epoch(each, is_initial=True) for each in network.observations]
    problems = Problems()
    first_number = max(each.number for each in observations) + 1
    for number, each in enumerate(epoch.observations, first_number):
        with problems.at(each.place):
            observations.append(_of_epoch(replace(baseline.completed(each), number=number), is_initial=False))
    problems.raise_if_any()
    both = replace(widened, observations=tuple(observations))
    return Surveys(both, list(points), turning_points, list(dict.fromkeys(baseline.warnings)))


def _of_epoch(observation: Observation, is_initial: bool) -> ObservationOfEpoch:
    """With no second epoch's variance, the sigma of a "difference" is the observation's own."""
    return ObservationOfEpoch(
        **vars(replace(observation, current_sigma=0.0)), epoch="initial" if is_initial else "current"
    )


def _require_adjustable(network: Network, epoch: Epoch) -> None:
    for observations in (network.observations, epoch.observations):
        if relative := [each for each in observations if not each.traits.follows_from_coordinates]:
            kinds = listing(dict.fromkeys(each.kind for each in relative))
            raise refusal(
                relative[0].place if relative[0].place.file else network.place,
                f"--separately cannot adjust {kinds}: such readings tell a change, and not a place",
                "Solve without --separately, or remove those rows",
            )
    if blank := [each for each in network.observations if each.value is None]:
        raise refusal(
            blank[0].place if blank[0].place.file else network.place,
            f"the baseline has no value for {listing(map(str, blank), 3)}, so it cannot be adjusted alone",
            "Add the initial readings, or solve without --separately",
        )
    are_differences: dict[tuple[str, int], bool] = {}
    for each in (each for each in epoch.observations if each.traits.has_orientation):
        if are_differences.setdefault(each.setup, each.value is None) != (each.value is None):
            raise refusal(
                each.place,
                f"station {each.station} mixes values and differences, which need not share a circle setting",
                "Give all its directions the same way",
            )


def _turning_points(network: Network, epoch: Epoch) -> list[str]:
    """The new ids that a levelling passes through. Nothing says that such a point is ever found again."""
    neighbours: dict[str, set[str]] = {}
    sighted: set[str] = set()
    for each in epoch.observations:
        for name in (name for name in each.named_points if name not in network.points):
            if each.traits.is_levelled:
                neighbours.setdefault(name, set()).update(set(each.named_points) - {name})
            else:
                sighted.add(name)
    return [name for name, others in neighbours.items() if len(others) > 1 and name not in sighted]


def _undeclared_points(network: Network, epoch: Epoch, turning_points: list[str]) -> dict[str, Point]:
    """One that an instrument stood on is free, as is a turning point. Any other is a new target."""
    free = {each.station for each in epoch.observations if not each.traits.is_levelled}
    free.update(turning_points)
    points: dict[str, Point] = {}
    for each in epoch.observations:
        for name in each.named_points:
            if name not in network.points and name not in points:
                points[name] = Point(name, "free" if name in free else "target", place=each.place)
    return points


class BaselineRows:
    """Supplies what an epoch's rows leave unsaid."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self.warnings: list[Notice] = []
        self.rows = {each.identity: each for each in network.observations}
        sloping = [each for each in network.observations if each.traits.is_sloping]
        self.from_setup = {each.setup: each for each in sloping}
        self.along_sight = {(each.setup, each.target): each for each in sloping}
        self.to_target = {each.target: each for each in sloping}

    def completed(self, now: Observation) -> Observation:
        partner = self.rows.get(now.identity)
        now, warnings = heights.with_heights(self.network, partner or self._with_earlier_heights(now), now)
        self.warnings += warnings
        if now.traits.is_trigonometric and now.raw:
            if partner:
                require_same_site(partner, now)
            now = replace(now, value=trigonometric.height_difference_m(self.network, now, partner or now))
            self.warnings += trigonometric.disagreeing_sets(now, self.network.angle_units)
        partner = partner or self._reversed(now)
        if now.difference is not None:
            if partner is None or partner.value is None:
                raise BadValue(
                    f"{now} is given as a difference, but the baseline has no such observation",
                    "Give its value",
                )
            change = now.difference / self.network.units(now.kind).small_per_large
            now = replace(now, value=partner.value + change, difference=None)
        return replace(now, sigma=self._sigma(now, partner))

    def _sigma(self, now: Observation, partner: Observation | None) -> float:
        # From a free station the same sight has another length.
        is_other_sight = self.network.points[now.station].role == "free" and now.kind in self.network.sigma
        if partner is None or is_other_sight:
            return baseline_sigma(self.network, now)
        return epoch_sigma(self.network, partner, now)

    def _reversed(self, now: Observation) -> Observation | None:
        sign = now.traits.reversed_sign
        other = self.rows.get(Identity(now.kind, now.target, now.station, now.backsight, now.visit))
        if sign is None or other is None or other.value is None:
            return None
        return replace(other, value=sign * other.value)

    def _with_earlier_heights(self, now: Observation) -> Observation:
        """A new sight, with the heights that its instrument and its target had in the baseline."""
        if not now.traits.is_sloping:
            return now
        same_sight = self.along_sight.get((now.setup, now.target))
        return replace(
            now,
            instrument_height_m=(same_sight or self.from_setup.get(now.setup, now)).instrument_height_m,
            target_height_m=(same_sight or self.to_target.get(now.target, now)).target_height_m,
        )
