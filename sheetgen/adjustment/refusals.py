"""Why a network cannot be adjusted."""

from sheetgen.adjustment.equations import Unknown
from sheetgen.errors import InputError, listing, refusal
from sheetgen.network.model import Network
from sheetgen.network.weights import difference_sigma

# No shift that the linear model allows could be told from an error of this size.
HOPELESS_ERROR_MM = 1000.0


def _points_phrase(points: list[str]) -> str:
    return f"{'points' if len(points) > 1 else 'point'} {listing(points)}"


class NoResult(InputError):
    """There is no usable result for `unknowns`."""

    def __init__(self, network: Network, unknowns: list[Unknown], cause: str, remedy: str) -> None:
        place = network.points[unknowns[0].point].place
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
            f"The {too_uncertain_phrase(self.point_errors_mm)}",
            TOO_UNCERTAIN_REMEDY,
        )


TOO_UNCERTAIN_REMEDY = (
    "Check the standard deviations and the coordinates, and their units. If they are right, the sights cut "
    "too flatly or a station is near the danger circle: add sights from other stations"
)


def too_uncertain_phrase(errors_mm: dict[str, float]) -> str:
    sizes = listing(f"{point} ({error_mm / 1000:.2f} m)" for point, error_mm in errors_mm.items())
    return f"mean error is over the limit of {HOPELESS_ERROR_MM / 1000:g} m at {sizes}"


def weights_too_far_apart(network: Network) -> InputError:
    finest, coarsest = (pick(network.observations, key=difference_sigma) for pick in (min, max))
    return refusal(
        finest.place if finest.place.file else network.place,
        f"the standard deviations of {finest} and {coarsest} are too far apart to compute with",
        "Check both values and their units. To keep a point immobile, give it the role 'held'",
    )
