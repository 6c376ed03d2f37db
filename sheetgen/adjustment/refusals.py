"""Why a network cannot be adjusted."""

from collections.abc import Collection

from sheetgen.adjustment.equations import Unknown
from sheetgen.errors import InputError, listing, refusal
from sheetgen.network.geometry import sight_length_m
from sheetgen.network.model import Network
from sheetgen.network.weights import difference_sigma
from sheetgen.notices import Notice

# No shift that the linear model allows could be told from an error of this size.
HOPELESS_ERROR_MM = 1000.0
# A chain of sound triangles multiplies the error of one sight by ten or so. A flat cut does far more.
SOUND_GROWTH = 20.0


def is_as_stated(network: Network, point: str, error_mm: float) -> bool:
    """Whether a Gama file's own coarse observations explain a large mean error, and not a weak figure."""
    if not network.allows_coarse_points:
        return False
    errors_mm = []
    for each in (each for each in network.observations if point in each.moving_points):
        sigma = difference_sigma(each)
        if each.traits.is_angular:
            sigma *= 1000 * sight_length_m(network, each) / network.angle_units.small_per_radian
        errors_mm.append(sigma)
    return error_mm <= SOUND_GROWTH * max(errors_mm, default=0.0)


def _points_phrase(points: list[str]) -> str:
    return f"{'points' if len(points) > 1 else 'point'} {listing(points)}"


class NoResult(InputError):
    """There is no usable result for `unknowns`."""

    def __init__(self, network: Network, unknowns: list[Unknown], cause: str, remedy: str) -> None:
        point = network.points.get(unknowns[0].point)  # an epoch's unknown has none
        place = point.place if point else network.place
        super().__init__(*refusal(place if place.file else network.place, cause, remedy).problems)
        self.unknowns = unknowns


class Undetermined(NoResult):
    """The observations leave `unknowns` free."""

    def __init__(self, network: Network, unknowns: list[Unknown]) -> None:
        points = list(dict.fromkeys(each.point for each in unknowns if each.is_shift))
        what = _points_phrase(points) if points else listing(map(str, unknowns))
        super().__init__(
            network,
            unknowns,
            f"the observations cannot determine {what}",
            "Add sights from other stations, cutting at a good angle and off the danger circle, "
            "or remove the point",
        )


class TooUncertain(NoResult):
    """The observations determine the unknowns, but with mean errors that make them useless."""

    def __init__(self, network: Network, errors_mm: dict[Unknown, float]) -> None:
        self.point_errors_mm: dict[str, float] = {}
        for unknown, error_mm in errors_mm.items():
            self.point_errors_mm[unknown.point] = max(error_mm, self.point_errors_mm.get(unknown.point, 0.0))
        super().__init__(
            network,
            list(errors_mm),
            f"the observations barely determine {_points_phrase(list(self.point_errors_mm))}. "
            f"The {_over_error_limit(self.point_errors_mm)}",
            Notice("phrase.improve_geometry"),
        )


class NotEstimable(InputError):
    """The network can be adjusted, but not with the unknowns of the whole epoch that were asked for."""

    def __init__(self, network: Network, names: Collection[str]) -> None:
        fault = refusal(
            network.place,
            f"the sheets cannot estimate {listing(names)}: until the stable points are known, "
            "these observations cannot tell that from a movement",
            "Shorten the list under 'estimate', or add sights between the pillars, from both ends. "
            "'solve' tests for these errors without the setting",
        )
        super().__init__(*fault.problems)


def _over_error_limit(errors_mm: dict[str, float]) -> Notice:
    errors = [
        Notice("phrase.point_error", point=point, error_m=error_mm / 1000)
        for point, error_mm in errors_mm.items()
    ]
    return Notice("phrase.over_error_limit", limit_m=HOPELESS_ERROR_MM / 1000, errors=errors)


def too_uncertain_warning(errors_mm: dict[str, float]) -> Notice:
    return Notice(
        "warning.too_uncertain", cause=_over_error_limit(errors_mm), remedy=Notice("phrase.improve_geometry")
    )


def weights_too_far_apart(network: Network) -> InputError:
    finest = min(network.observations, key=difference_sigma)
    coarsest = max(network.observations, key=difference_sigma)
    return refusal(
        finest.place if finest.place.file else network.place,
        f"the standard deviations of {finest} and {coarsest} are too far apart to compute with",
        "Check both values and their units. To keep a point immobile, give it the role 'held'",
    )
