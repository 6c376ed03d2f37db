"""Whether an epoch observes enough of the fixed points to be set against the baseline."""

from collections.abc import Sequence

from sheetgen.errors import InputError, listing, refusal
from sheetgen.network.model import Epoch, Network, Observation

_DIMENSIONS = {"xy": "in plan", "h": "in height"}


def _seen(observations: Sequence[Observation], axes: str) -> set[str]:
    return {name for each in observations if axes in each.traits.sees for name in each.named_points}


def fixed_points_missed(network: Network, epoch: Epoch) -> InputError | None:
    """Why an epoch cannot be solved, if the fault is that it misses fixed points which the baseline has."""
    has_azimuth = any("rotation" in each.traits.fixes for each in epoch.observations)
    for axes, dimension in _DIMENSIONS.items():
        now, before = _seen(epoch.observations, axes), _seen(network.observations, axes)
        needed = 2 if axes == "xy" and not has_azimuth else 1
        fixed = [name for name in network.with_role("fixed") if name in before]
        observed = [name for name in fixed if name in now]
        if now & before and now.isdisjoint(network.held_in_any_axis) and len(observed) < needed <= len(fixed):
            which = f"only {listing(observed)}" if observed else "none"
            return refusal(
                epoch.place,
                f"of the fixed points {listing(fixed)}, this epoch observes {which} {dimension}, "
                "which is too few to measure shifts from",
                f"Add sights of at least {needed} of them, "
                "or take in more of the file if --dates or --leave-out cut them off",
            )
    return None
