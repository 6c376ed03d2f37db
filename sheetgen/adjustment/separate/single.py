"""One epoch's coordinates, by iterated least squares (Gauss–Newton)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sheetgen.adjustment.chain import Adjustment, adjust, adjust_what_remains
from sheetgen.adjustment.equations import Unknown
from sheetgen.adjustment.separate.misclosures import misclosures
from sheetgen.errors import InputError, refusal
from sheetgen.network.model import Network, Point
from sheetgen.network.weights import difference_sigma

CONVERGED_MM = 1e-4
MOST_ITERATIONS = 40
# The equations are formed anew once a point is this far from where they were formed. Until then their
# coefficients are within 0.1% even on a sight of 5 m, and the misclosures are exact in any case.
STALE_BEYOND_MM = 5.0
_FIELDS = {"x": "x_m", "y": "y_m", "h": "h_m"}


def coordinate_m(point: Point, axis: str) -> float:
    return float(getattr(point, _FIELDS[axis]))


def moved_by(network: Network, steps_mm: Mapping[Unknown, float]) -> Network:
    points = dict(network.points)
    for unknown, step_mm in steps_mm.items():
        if unknown.is_shift:
            point = points[unknown.point]
            value_m = coordinate_m(point, unknown.axis) + float(step_mm) / 1000
            points[unknown.point] = replace(point, **{_FIELDS[unknown.axis]: value_m})  # type: ignore[arg-type]
    return replace(network, points=points)


def offsets_mm(unknowns: Sequence[Unknown], network: Network, origin: Network) -> np.ndarray:
    """Each coordinate less the origin's. Zero for other unknowns, and where the origin has none."""
    offsets = np.zeros(len(unknowns))
    for column, each in enumerate(unknowns):
        if each.is_shift and getattr(origin.points[each.point], _FIELDS[each.axis]) is not None:
            here_m, there_m = (coordinate_m(at.points[each.point], each.axis) for at in (network, origin))
            offsets[column] = 1000 * (here_m - there_m)
    return offsets


@dataclass(frozen=True)
class Fitted:
    """`network` has the adjusted coordinates and the observations that were of use."""

    network: Network
    adjustment: Adjustment
    too_uncertain_mm: dict[str, float]  # points dropped for their mean errors

    @property
    def axes(self) -> dict[str, str]:
        return self.adjustment.equations.axes

    @cached_property
    def misclosures(self) -> np.ndarray:
        return misclosures(self.network)

    def iterated(self, origin: Network, reference: Sequence[str]) -> "Fitted":
        """Converged, and placed so that the `reference` points lie nearest to where `origin` has them."""
        network = self.network
        adjustment = self.adjustment
        unknowns = adjustment.equations.unknowns
        is_shift = np.array([each.is_shift for each in unknowns])
        for _ in range(MOST_ITERATIONS):
            offsets = offsets_mm(unknowns, network, origin)
            steps = adjustment.datum.onto(reference, offsets + adjustment.transfer @ misclosures(network))
            steps -= offsets
            network = moved_by(network, dict(zip(unknowns, steps, strict=True)))
            if np.abs(steps[is_shift]).max(initial=0.0) < CONVERGED_MM:
                return Fitted(network, adjustment, self.too_uncertain_mm)
            if np.abs(offsets_mm(unknowns, network, adjustment.network)).max() > STALE_BEYOND_MM:
                try:
                    adjustment = adjust(network, simultaneous=True, estimate=())
                except InputError:
                    break  # the points have run off to where they determine nothing
        raise self._divergence()

    def _divergence(self) -> InputError:
        observations = self.network.observations
        row = int(np.argmax(np.abs(self.misclosures) / [difference_sigma(each) for each in observations]))
        worst = observations[row]
        return refusal(
            worst.place if worst.place.file else self.network.place,
            f"the adjustment does not converge. {worst} fits worst, by "
            f"{self.misclosures[row]:+.0f} {self.network.units(worst.kind).small}",
            f"Check for a wrong target, a misread figure or wrong units, or use --exclude '#{worst.number}'",
        )


def fit_epoch(start: Network) -> Fitted:
    """On its fixed points, as near to their starting coordinates as can be. What is loose is left out."""
    adjustment = adjust_what_remains(start, simultaneous=True, estimate=())
    unfitted = Fitted(adjustment.network, adjustment, adjustment.too_uncertain_mm)
    return unfitted.iterated(start, adjustment.fixed_points)
