"""The change of each shift between two epochs on one datum.

With d = T·(l − l₀), the change is T₂·l₂ − T₁·l₁ − (T₂ − T₁)·l₀. The baseline's errors cancel, unless the
two epochs have different sights.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from sheetgen.adjustment.chain import adjust_what_remains
from sheetgen.adjustment.point_cofactors import effects
from sheetgen.adjustment.records import with_fields
from sheetgen.adjustment.solution import Displacement, Solution
from sheetgen.adjustment.structure import known_directions, resolved, shift_vector_mm
from sheetgen.adjustment.structure_results import Change
from sheetgen.errors import NOWHERE, InputError, listing, refusal
from sheetgen.network.axis import positions
from sheetgen.network.selection import without
from sheetgen.notices import located

Solver = Callable[[Sequence[str]], Solution]  # one epoch on a datum, or on its stable points if that is empty


def on_one_datum(now: Solver, before: Solver, datum: Sequence[str]) -> tuple[Solution, Solution]:
    """On `datum`, or else on those points of the present datum that were stable in the previous epoch too.

    The first solution gains the warnings of the second, as they bear on the change.
    """
    current = now(datum)
    previous = before(datum)
    is_on_held_marks = set(current.datum) <= set(current.network.held_in_any_axis)
    if not is_on_held_marks and set(current.datum) != set(previous.datum):
        common = [point for point in current.datum if point in previous.stable]
        no_datum = refusal(
            NOWHERE,
            f"Too few points were stable in both epochs to share a datum ({listing(common) or 'none'})",
            "Solve the epochs one by one to see why, then choose with --datum",
        )
        if not common:
            raise no_datum
        try:
            previous = before(common)
            if common != current.datum:
                current = replace(now(common), datum_given=False)
        except InputError:
            raise no_datum from None
    shared = current.network.warnings
    earlier = [located(previous.epoch, each) for each in previous.warnings if each not in shared]
    return replace(current, warnings=[*current.warnings, *earlier]), previous


def used_sights(solution: Solution) -> set[int]:
    """The numbers of the baseline's readings in it."""
    return {each.number for each in solution.residuals if each.epoch != "current"}


def baseline_effects_mm(solution: Solution, rank: dict[int, int]) -> dict[str, np.ndarray]:
    """By point: what one standard deviation of each initial reading does to x, y and h.

    `rank` gives the column of each observation, by its number.
    """
    network = solution.network
    used = used_sights(solution)
    observed = without(network, [each for each in network.observations if each.number not in used])
    adjustment = adjust_what_remains(observed, simultaneous=solution.orders == 1)
    columns = [rank[each.number] for each in adjustment.network.observations]
    sigmas = np.array([each.sigma for each in adjustment.network.observations], dtype=float)
    spread = {}
    for point, effect in effects(adjustment, solution.datum).items():
        spread[point] = np.zeros((len(effect), len(rank)))
        spread[point][:, columns] = effect * sigmas
    return spread


def _nothing_cancelled_mm2(*solutions: Solution) -> dict[str, np.ndarray]:
    """The safe side, where the baseline was adjusted in two ways."""
    covariances: dict[str, np.ndarray] = {}
    for solution in solutions:
        for name, point in solution.points.items():
            assert point.cofactors
            covariances[name] = (
                covariances.get(name, 0.0) + solution.m0_expected**2 * point.cofactors.of_baseline
            )
    return covariances


def _uncancelled_mm2(current: Solution, previous: Solution) -> dict[str, np.ndarray]:
    """By point, the covariance of (T₂ − T₁)·l₀. T is made again, so that no solution need keep it."""
    if used_sights(current) == used_sights(previous) and bool(current.separately) == bool(
        previous.separately
    ):
        return {}
    if current.separately or previous.separately:
        return _nothing_cancelled_mm2(current, previous)
    rank = {number: at for at, number in enumerate(sorted(used_sights(current) | used_sights(previous)))}
    before = baseline_effects_mm(previous, rank)
    after = baseline_effects_mm(current, rank)
    gaps = {name: now - before[name] for name, now in after.items() if name in before}
    return {name: gap @ gap.T for name, gap in gaps.items()}


def _own_covariance_mm2(solution: Solution, point: Displacement) -> np.ndarray:
    """From the epoch's own readings. Any noise beyond [sigma] is laid on them, which is the safe side."""
    assert point.cofactors
    baseline_sigma = min(solution.m0_expected, solution.test_sigma)
    return solution.test_sigma**2 * point.cofactors.whole - baseline_sigma**2 * point.cofactors.of_baseline


def with_changes(current: Solution, previous: Solution) -> Solution:
    """With a `change` for each point that has a shift in both. They must be on the same datum."""
    placed = positions(current.network)
    uncancelled = _uncancelled_mm2(current, previous)
    points = dict(current.points)
    for name, point in current.points.items():
        earlier = previous.points.get(name)
        if earlier is None:
            continue
        known_before = known_directions(earlier, placed.get(name))
        directions = {
            component: direction
            for component, direction in known_directions(point, placed.get(name)).items()
            if component in known_before
        }
        if not directions:
            continue
        vector_mm = shift_vector_mm(point) - shift_vector_mm(earlier)
        if known_before.keys() != directions.keys() or point.shift_mm.keys() != earlier.shift_mm.keys():
            # What only one epoch knows must not enter the length.
            known = np.array(list(directions.values()))
            vector_mm = np.linalg.pinv(known) @ known @ vector_mm
        covariance = _own_covariance_mm2(current, point) + _own_covariance_mm2(previous, earlier)
        shifts, errors = resolved(vector_mm, covariance + uncancelled.get(name, 0.0), directions)
        points[name] = with_fields(point, change=Change(shift_mm=shifts, error_mm=errors))
    return replace(current, points=points, previous=previous.epoch)
