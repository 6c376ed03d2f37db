"""The points' coordinates and roles, and the leaving out of those that cannot be monitored."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace

from sheetgen.adjustment.chain import adjust_what_remains
from sheetgen.errors import NOWHERE, InputError, listing, refusal
from sheetgen.network.approximate import locate
from sheetgen.network.completion import complete
from sheetgen.network.consistency import needing_plan
from sheetgen.network.model import Network
from sheetgen.network.proposals import proposed_references, with_references
from sheetgen.workflows.starting.account import Account


def _restricted(network: Network, kept: Collection[str]) -> Network:
    observations = tuple(each for each in network.observations if all(p in kept for p in each.named_points))
    observed = {point for each in observations for point in each.named_points}
    points = {name: point for name, point in network.points.items() if name in observed}
    return replace(network, points=points, observations=observations)


def _placed(network: Network) -> Network:
    """Completed, and without the points that the readings do not place."""
    wanted = needing_plan(network)
    if not all(network.points[name].located for name in wanted):
        try:
            network = locate(network, wanted)
        except InputError:
            # Asked only for the first station, `locate` still places all that it can.
            first = next(each.station for each in network.observations if not each.traits.is_levelled)
            try:
                network = locate(network, {first})
            except InputError:
                cause = "it gives no coordinates, and its readings are not enough to compute them"
                remedy = "Give a table of points with id, x and y as well, after --from"
                raise refusal(network.place, cause, remedy) from None
    placed = {name for name, point in network.points.items() if point.located or name not in wanted}
    return complete(_restricted(network, placed))


def with_coordinates(network: Network, may_recompute: bool, account: Account) -> Network:
    """An instrument's coordinates may be of several local systems, and then all are computed afresh."""
    try:
        return _placed(network)
    except InputError as fault:
        if not may_recompute or not any(point.located for point in network.points.values()):
            raise
        bare = {name: replace(point, x_m=None, y_m=None, h_m=None) for name, point in network.points.items()}
        computed = _placed(replace(network, points=bare))
        with suppress(InputError):  # the misfits may all be of points that are left out anyway
            return _placed(_restricted(network, computed.points))
        account.warnings.append(
            "The file's coordinates do not fit its readings, so all are computed in local axes. "
            "If it holds set-ups that it does not mark, this network is wrong. "
            f"The first misfit: {fault.problems[0]}"
        )
        return computed


def with_roles(network: Network, fixed: list[str], account: Account) -> Network:
    """Those of --fixed, or else the files' own, or else proposed ones."""
    stated = list(dict.fromkeys([*network.with_role("fixed"), *network.held_in_any_axis]))
    if fixed and (demoted := [name for name in stated if name not in fixed]):
        account.notes.append(
            f"References in the file, but not in --fixed, and so none here: {listing(demoted)}."
        )
    if fixed or not stated:
        account.roles_proposed = not fixed
        return with_references(network, fixed or proposed_references(network))
    return network


def determined_part(network: Network, whole: Network, fixed: list[str], account: Account) -> Network:
    """`whole` less what cannot be determined, with the coordinates and roles of the completed `network`."""
    on_pillars = {name: replace(network.points[name], role="auxiliary") for name in network.with_role("free")}
    if on_pillars:
        account.warnings.append(
            f"No sheets can be made for the free stations {listing(on_pillars)}. Use solve --separately."
        )
    remaining = adjust_what_remains(complete(replace(network, points=network.points | on_pillars))).network
    identities = {each.identity for each in remaining.observations}
    observations = tuple(each for each in whole.observations if each.identity in identities)
    part = _restricted(replace(network, observations=observations), network.points)
    lost = [name for name in whole.points if name not in part.points]
    if loose := [name for name in fixed if name in lost]:
        cause = f"--fixed names {listing(loose)}, which the observations do not determine"
        raise refusal(NOWHERE, cause, "Name points that are tied to the rest by more sights")
    if lost:
        account.warnings.append(
            f"Left out: {len(lost)} of {len(whole.points)} points, as the observations do not determine "
            f"them: {listing(lost, 40)}. They need a distance, a second station, or a backsight."
        )
    return part
