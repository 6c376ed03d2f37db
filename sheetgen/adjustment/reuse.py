"""What the epochs of a history share, so that it is computed once."""

from collections.abc import Sequence
from typing import NamedTuple

from sheetgen.adjustment.chain import Adjustment
from sheetgen.adjustment.congruence import Stability
from sheetgen.adjustment.instrument import adjust_for_epoch
from sheetgen.adjustment.solution import Solution
from sheetgen.network.differences import Comparison
from sheetgen.network.model import Network

# Enough for the whole plan, an epoch with gaps, and the baselines of two new points. A fixed number keeps
# the memory from growing where every epoch has other sights.
ADJUSTMENTS_KEPT = 4


class Screened(NamedTuple):
    """What the search for stable points found. It holds no matrix, and is the same on any datum."""

    comparison: Comparison
    stability: Stability


class Reuse:
    """Serves one set of options. An epoch is known by its name and what is excluded from it."""

    def __init__(self) -> None:
        self.screened: dict[tuple[str, ...], Screened] = {}
        self.solved: dict[tuple[str, ...], Solution] = {}
        self._adjustments: list[tuple[Network, Adjustment]] = []  # the one last used comes first

    def adjustment(self, network: Network, simultaneous: bool, forced: Sequence[str] | None) -> Adjustment:
        """`network` has the epoch's own sights, weights and heights, so equal ones share their matrices."""
        known = next((each for each in self._adjustments if each[0] == network), None)
        others = [each for each in self._adjustments if each is not known]
        used = known or (network, adjust_for_epoch(network, simultaneous, forced))
        self._adjustments = [used, *others][:ADJUSTMENTS_KEPT]
        return used[1]
