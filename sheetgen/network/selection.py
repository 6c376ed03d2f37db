"""Observations and points as users name them on the command line."""

from collections.abc import Iterable
from dataclasses import replace

from sheetgen.errors import NOWHERE, did_you_mean, refusal
from sheetgen.network.model import Network, Observation

_JOINERS = ("-", ":", ">", "->", "→", "/")


def _is_named(observation: Observation, name: str) -> bool:
    for joiner in _JOINERS:
        sight = f"{observation.station}{joiner}{observation.target}"
        if name in (sight, f"{observation.kind}:{sight}"):
            return True
    return name in (str(observation.number), f"#{observation.number}")


def select_observations(network: Network, names: Iterable[str]) -> list[Observation]:
    """Each name is a point (all its sights), STATION-TARGET, KIND:STATION-TARGET or #NUMBER."""
    chosen: dict[int, Observation] = {}
    for name in names:
        if name in network.points:
            matches = [each for each in network.observations if name in each.named_points]
        else:
            matches = [each for each in network.observations if _is_named(each, name)]
        if not matches:
            known = [*network.points, *(f"{each.station}-{each.target}" for each in network.observations)]
            remedy = "Name a point, a sight as STATION-TARGET, or an observation's number as #12"
            raise refusal(
                NOWHERE, f"'{name}' names no observation of the network", did_you_mean(name, known, remedy)
            )
        chosen.update((each.number, each) for each in matches)
    return list(chosen.values())


def without(network: Network, unwanted: Iterable[Observation]) -> Network:
    """The rest keep their numbers."""
    numbers = {observation.number for observation in unwanted}
    return replace(
        network, observations=tuple(each for each in network.observations if each.number not in numbers)
    )


def select_points(network: Network, names: Iterable[str], option: str) -> tuple[str, ...]:
    """The named points in the network's order."""
    wanted = list(names)
    for name in wanted:
        if name not in network.points:
            remedy = did_you_mean(name, network.points, "Use the ids of the points file")
            raise refusal(NOWHERE, f"{option} names '{name}', which is not a point of the network", remedy)
    return tuple(point for point in network.points if point in wanted)
