"""Where differences of observations do not serve, and each epoch must be adjusted on its own."""

from collections.abc import Iterable, Sequence

from sheetgen.errors import listing, refusal
from sheetgen.network.model import Network, Observation
from sheetgen.notices import Notice

# Below this share of both epochs' observations, or this number, those without a partner are stray gaps.
MANY_UNPAIRED_SHARE = 0.1
FEWEST_UNPAIRED = 6


def free_points(network: Network, observations: Iterable[Observation]) -> list[str]:
    named = {name for each in observations for name in each.named_points}
    return [name for name in network.with_role("free") if name in named]


def require_no_free_station_in_epoch(network: Network, observations: Sequence[Observation]) -> None:
    if free := free_points(network, observations):
        raise refusal(
            next(each.place for each in observations if free[0] in each.named_points),
            f"the role of {listing(free)} is 'free', and sights from a station that is set up anew "
            "cannot be subtracted from the baseline's",
            "Use 'solve --separately' or 'history --separately', which adjust each epoch on its own. "
            "carry-on and export take that option too",
        )


def require_no_free_station_on_sheets(network: Network) -> None:
    if free := free_points(network, network.observations):
        place = network.points[free[0]].place
        raise refusal(
            place if place.file else network.place,
            f"a free station ({listing(free)}) can have no precomputed sheet. Its constants follow from "
            "where each station stands, and a free station stands somewhere else in every epoch",
            "Compute such epochs with 'solve --separately'. For sheets, or to analyse the design, "
            "put the station on a lasting mark and give it the role 'auxiliary'",
        )


def can_be_adjusted_alone(network: Network) -> bool:
    return all(
        each.traits.follows_from_coordinates and each.value is not None for each in network.observations
    )


def on_unpaired(network: Network, paired: int, unpaired: Sequence[Observation]) -> list[Notice]:
    """`paired` counts the observations that both epochs have, and `unpaired` are those of only one."""
    total = 2 * paired + len(unpaired)
    is_many = len(unpaired) >= max(FEWEST_UNPAIRED, MANY_UNPAIRED_SHARE * total)
    has_new_station = any(each.station not in network.points for each in unpaired)
    if (is_many or has_new_station) and can_be_adjusted_alone(network):
        return [Notice("warning.many_unpaired", unpaired=len(unpaired), total=total)]
    return []
