"""The tests on the observations, where each belongs to one epoch."""

import math

import numpy as np

from sheetgen.adjustment import levelling
from sheetgen.adjustment.blunders import snoop
from sheetgen.adjustment.chain import Adjustment
from sheetgen.adjustment.findings import Findings
from sheetgen.adjustment.separate.joint import Pair
from sheetgen.adjustment.solution import LoopClosure
from sheetgen.adjustment.statistics import normal_limit
from sheetgen.errors import listing, refusal
from sheetgen.network.model import Network
from sheetgen.notices import Notice

# No noise is this many times what [sigma] says, and shifts from such readings would be decimetres out.
HOPELESS_M0_RATIO = 100.0


def require_fit(adjustment: Adjustment, differences: np.ndarray, significance: float) -> None:
    residuals = adjustment.residuals(differences)
    ratio = (adjustment.m0(residuals) or 0.0) / adjustment.unit_sigma
    if ratio <= HOPELESS_M0_RATIO:
        return
    network = adjustment.network
    suspect = snoop(adjustment, residuals, significance)[0][0]
    worst = network.observations[suspect.row]
    cause = (
        f"the observations contradict each other: m0 is {ratio:.0f} times the expected. {worst} fits worst"
    )
    remedy = "Check the units of angles and lengths, and look for a wrong target or a misread figure"
    if suspect.alike:
        cause += f", or else {listing((str(network.observations[row]) for row in suspect.alike), 5)}"
    else:
        remedy += f". --exclude '#{worst.number}' leaves that one out"
    raise refusal(worst.place if worst.place.file else network.place, cause, remedy)


class SeparateFindings(Findings):
    def __init__(
        self, pair: Pair, adjustment: Adjustment, differences: np.ndarray, significance: float
    ) -> None:
        super().__init__(adjustment, differences, significance)
        self.loops = _closures(pair.current.network, significance)

    def warnings(self) -> list[Notice]:
        """A sight of the baseline cannot be repeated, so its blunder gets other advice."""
        initial = [each.observation for each in self.suspects() if each.epoch == "initial"]
        return [
            _in_baseline(each) if each.code == "blunder" and each.fields["sight"] in initial else each
            for each in super().warnings()
        ]


def _in_baseline(blunder: Notice) -> Notice:
    fields = blunder.fields
    return Notice(
        "warning.blunder_in_baseline", sight=fields["sight"], size=fields["size"], remedy=fields["remedy"]
    )


def _closures(network: Network, significance: float) -> list[LoopClosure]:
    """The epoch's own loops. The adjusted baseline closes exactly, so each closure is also the change."""
    loops = levelling.find_loops(network)
    closures = []
    for loop in loops:
        sections = [(network.observations[row], sign) for row, sign in loop.sections]
        closure_mm = 1000 * sum(sign * (each.value or 0.0) for each, sign in sections)
        sigma_mm = math.hypot(*(each.sigma or 0.0 for each, _ in sections))
        limit_mm = normal_limit(significance / len(loops)) * sigma_mm
        closures.append(
            LoopClosure(
                points=loop.points,
                change_mm=closure_mm,
                current_mm=closure_mm,
                limit_mm=limit_mm,
                closes=abs(closure_mm) <= limit_mm,
            )
        )
    return closures
