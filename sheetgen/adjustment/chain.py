"""The adjustment as one linear chain from the differences to the unknowns.

Order 0 finds axis tilts from level and circle readings, order 1 the fixed and auxiliary points, and order 2
each target. Every order takes the earlier ones as given, and the cofactors follow the whole chain.
"""

import math
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from sheetgen.adjustment.datum import Datum, find_datum
from sheetgen.adjustment.determinacy import undetermined_unknowns, unseen_motions
from sheetgen.adjustment.equations import Equations, Sort, Unknown, build_equations
from sheetgen.adjustment.refusals import (
    HOPELESS_ERROR_MM,
    NoResult,
    NotEstimable,
    TooUncertain,
    Undetermined,
    is_as_stated,
    weights_too_far_apart,
)
from sheetgen.errors import InputError, listing, refusal
from sheetgen.network.kinds import KINDS, TILT_UNKNOWNS
from sheetgen.network.model import Network
from sheetgen.network.selection import without
from sheetgen.network.weights import difference_sigma, levelling_measure, levelling_unit_mm

LOST_TO_ROUNDING = 1e-4


@dataclass(frozen=True)
class Group:
    """Rows adjusted together. `cracovian` has a row for each of them and a column for each unknown."""

    rows: list[int]
    columns: list[int]
    cofactors: np.ndarray
    cracovian: np.ndarray
    redundancy: int


@dataclass(frozen=True)
class Adjustment:
    """`transfer` turns differences into unknowns, on all the fixed points.

    Use `datum.onto` for any others.
    """

    equations: Equations
    datum: Datum
    weights: np.ndarray
    unit_sigma: float  # a priori, of weight 1
    unit: str
    tilts: list[Group]
    first: Group
    second: list[Group]
    transfer: np.ndarray
    too_uncertain_mm: dict[str, float] = field(default_factory=dict)  # points dropped for their mean errors

    @property
    def network(self) -> Network:
        return self.equations.network

    @cached_property
    def tables(self) -> dict[object, dict[object, object]]:
        """By function and arguments: see tables.py."""
        return {}

    @cached_property
    def fixed_points(self) -> list[str]:
        return [point for point in self.network.with_role("fixed") if point in self.equations.axes]

    @cached_property
    def free_points(self) -> list[str]:
        return [point for point in self.equations.axes if self.network.points[point].role != "held"]

    @cached_property
    def cofactors(self) -> np.ndarray:
        return (self.transfer / self.weights) @ self.transfer.T

    @cached_property
    def redundancy_numbers(self) -> np.ndarray:
        """The share of an error in each observation that shows in its own residual."""
        numbers = 1 - np.einsum("ij,ji->i", self.equations.design, self.transfer)
        return np.where(numbers > 1e-6, numbers, 0.0)

    @cached_property
    def residual_sigmas(self) -> np.ndarray:
        """A priori, in each row's own unit."""
        design = self.equations.design
        fitted = np.einsum("ij,ij->i", design @ self.cofactors, design)
        cofactors = np.maximum(fitted + (2 * self.redundancy_numbers - 1) / self.weights, 0.0)
        return np.where(self.redundancy_numbers > 0, self.unit_sigma * np.sqrt(cofactors), 0.0)

    def residuals(self, differences: np.ndarray) -> np.ndarray:
        return self.equations.design @ (self.transfer @ differences) - differences

    def m0(self, residuals: np.ndarray) -> float | None:
        """√([pvv]/redundancy) of the first order."""
        rows = self.first.rows
        redundancy = self.first.redundancy
        return math.sqrt(self.weights[rows] @ residuals[rows] ** 2 / redundancy) if redundancy else None


class _Part(NamedTuple):
    rows: list[int]
    columns: list[int]


def _connected(equations: Equations, rows: list[int], solved: set[int]) -> list[_Part]:
    """The rows in parts that share no unknown beyond those already solved, in the order of the unknowns."""
    if not rows:
        return []
    touched = {row: [column for column in _columns(equations, row) if column not in solved] for row in rows}
    starts, ends = np.array(
        [(columns[0], column) for columns in touched.values() for column in columns], dtype=np.int32
    ).T
    size = len(equations.column)
    links = coo_array((np.ones(len(starts)), (starts, ends)), shape=(size, size))
    _, part_of_column = connected_components(links, directed=False)
    rows_by_part: dict[int, list[int]] = {}
    for row, columns in touched.items():
        rows_by_part.setdefault(part_of_column[columns[0]], []).append(row)
    parts = [
        _Part(members, np.flatnonzero(part_of_column == part).tolist())
        for part, members in rows_by_part.items()
    ]
    return sorted(parts, key=lambda part: part.columns[-1])


def _columns(equations: Equations, row: int) -> list[int]:
    """By the observation's points, not by which coefficients happen to be zero."""
    shifts = [
        Unknown(point, axis)
        for leg in equations.legs[row]
        for point in (leg.start, leg.end)
        for axis in leg.gradient
    ]
    unknowns = (*equations.setup_terms[row], *equations.epoch_terms[row], *shifts)
    return [equations.column[each] for each in unknowns if each in equations.column]


def _split_orders(datum: Datum, rows: list[int], solved: set[int], simultaneous: bool) -> _Part:
    """The first order's rows and columns: everything, unless it can stand and be judged
    without the targets.
    """
    equations = datum.equations
    network = datum.equations.network
    everything = _Part(rows, [column for column in range(len(equations.column)) if column not in solved])
    targets = set(network.with_role("target"))
    first = [row for row in rows if targets.isdisjoint(network.observations[row].moving_points)]
    non_target_columns = equations.columns_of(*(point for point in equations.axes if point not in targets))
    of_epoch = [column for each, column in equations.column.items() if each.sort is Sort.EPOCH]
    of_sights = [column for row in first for column in _columns(equations, row)]
    columns = sorted({*non_target_columns, *of_epoch, *of_sights} - solved)
    if simultaneous or not columns or len(first) in (0, len(rows)):
        return everything
    first_redundancy = len(first) - len(columns) + datum.defect
    whole_redundancy = len(rows) - len(everything.columns) + datum.defect
    unjudged = first_redundancy <= 0 < whole_redundancy
    if unjudged or unseen_motions(equations.design[np.ix_(first, columns)], datum.motions[columns]).shape[1]:
        return everything
    return _Part(first, columns)


def _unit_of_weight(network: Network, rows: list[int]) -> tuple[float, str]:
    """The difference of the commonest observation; in levelling one set-up or kilometre, as
    Lazzarini has it.
    """
    observations = [network.observations[row] for row in rows]
    kinds = Counter(sorted(each.kind for each in observations))
    kind = max(kinds, key=lambda name: (kinds[name], KINDS[name].has_orientation))
    alike = [each for each in observations if each.kind == kind]
    by_section = KINDS[kind].is_weighted_by_section
    measures = {levelling_measure(network, each)[0] for each in alike} if by_section else {""}
    if "" not in measures and (unit_mm := levelling_unit_mm(network, max(measures))):
        return unit_mm, "mm"
    return Counter(sorted(map(difference_sigma, alike))).most_common(1)[0][0], network.units(kind).small


def _solve_group(
    design: np.ndarray, weights: np.ndarray, rows: list[int], columns: list[int], conditions: np.ndarray
) -> Group:
    """T = P·A·(AᵀPA)⁻¹, under the conditions that remove the datum defect."""
    block = design[np.ix_(rows, columns)]
    weighted = block * weights[rows, None]
    normal = block.T @ weighted
    defect = conditions.shape[1]
    border = conditions * (np.median(normal.diagonal()) if defect else 1.0)
    bordered = np.block([[normal, border], [border.T, np.zeros((defect, defect))]])
    cofactors = np.linalg.inv(bordered)[: len(columns), : len(columns)]
    cracovian = weighted @ cofactors
    # Differences made by known shifts must come back whole, or rounding has eaten the weaker observations.
    made = block @ np.cos(np.arange(len(columns)))
    if not np.abs(block @ (made @ cracovian) - made).max() <= LOST_TO_ROUNDING * np.abs(block).max():
        raise np.linalg.LinAlgError
    return Group(rows, columns, cofactors, cracovian, len(rows) - len(columns) + defect)


def _solve_without_defect(design: np.ndarray, weights: np.ndarray, part: _Part) -> Group:
    return _solve_group(design, weights, part.rows, part.columns, np.zeros((len(part.columns), 0)))


def _require_datum(datum: Datum, fixed: list[str]) -> None:
    if datum.is_fixed_by(fixed):
        return
    network = datum.equations.network
    shifts = [each for each in datum.equations.unknowns if each.is_shift]
    if len({each.point for each in shifts}) == 1:
        raise Undetermined(network, shifts)
    lead = "the held marks fix only part of the datum, and " if network.with_role("held") else ""
    raise refusal(
        network.place,
        f"{lead}the fixed points ({listing(fixed) or 'none'}) are too few to fix {listing(datum.names)}",
        "Give the role 'fixed' to at least two points apart in plan, or one benchmark in height, "
        "or hold more marks",
    )


def adjust(
    network: Network, simultaneous: bool = False, estimate: Collection[str] | None = None
) -> Adjustment:
    """Points that no observation reaches are left out. Raises `NoResult` if any other is loose.

    `estimate` names the unknowns of the whole epoch to solve for, such as "scale", in place of the
    network's own.
    """
    names = network.estimate if estimate is None else estimate
    try:
        return _adjust(network, simultaneous, names)
    except InputError:
        if not names:
            raise
    _adjust(network, simultaneous, ())  # a fault of the network itself comes first
    raise NotEstimable(network, names)


def _adjust(network: Network, simultaneous: bool, estimate: Collection[str]) -> Adjustment:
    equations = build_equations(network, estimate)
    datum = find_datum(equations)
    design = equations.design
    fixed = [point for point in network.with_role("fixed") if point in equations.axes]
    _require_datum(datum, fixed)
    tilt_rows = [row for row, each in enumerate(network.observations) if each.traits.is_tilt_reading]
    if orphans := [network.observations[row] for row in tilt_rows if not equations.setup_terms[row]]:
        raise Undetermined(network, [Unknown.of_setup(each, "U") for each in orphans])
    tilt_parts = _connected(equations, tilt_rows, set())
    for rows, columns in tilt_parts:
        if unseen_motions(design[np.ix_(rows, columns)], np.zeros((len(columns), 0))).shape[1]:
            raise Undetermined(network, [equations.unknowns[column] for column in columns])
    if loose := undetermined_unknowns(datum):
        raise Undetermined(network, loose)
    solved = {column for _, columns in tilt_parts for column in columns}
    others = sorted(set(range(len(design))) - set(tilt_rows))
    rows, columns = _split_orders(datum, others, solved, simultaneous)
    unit_sigma, unit = _unit_of_weight(network, rows)
    weights = np.array([(unit_sigma / difference_sigma(each)) ** 2 for each in network.observations])
    conditions = np.zeros_like(datum.motions)
    conditions[equations.columns_of(*fixed)] = datum.motions[equations.columns_of(*fixed)]
    second_parts = _connected(equations, sorted(set(others) - set(rows)), solved | set(columns))
    try:
        first = _solve_group(design, weights, rows, columns, conditions[columns])
        tilts = [_solve_without_defect(design, weights, part) for part in tilt_parts]
        second = [_solve_without_defect(design, weights, part) for part in second_parts]
    except np.linalg.LinAlgError:
        raise weights_too_far_apart(network) from None
    transfer = np.zeros(design.shape[::-1])
    for group in (*tilts, first, *second):
        earlier = [
            int(column)
            for column in np.flatnonzero(design[group.rows].any(axis=0))
            if column not in group.columns
        ]
        transfer[group.columns] = -group.cracovian.T @ design[np.ix_(group.rows, earlier)] @ transfer[earlier]
        transfer[np.ix_(group.columns, group.rows)] += group.cracovian.T
    adjustment = Adjustment(equations, datum, weights, unit_sigma, unit, tilts, first, second, transfer)
    _require_usable_errors(adjustment)
    return adjustment


def _require_usable_errors(adjustment: Adjustment) -> None:
    unknowns = adjustment.equations.unknowns
    datum = adjustment.datum

    def hopeless(reference: list[str]) -> dict[Unknown, float]:
        errors_mm = adjustment.unit_sigma * datum.root_cofactors(reference, adjustment.cofactors)
        return {
            each: float(error)
            for each, error in zip(unknowns, errors_mm, strict=True)
            if each.is_shift
            and error > HOPELESS_ERROR_MM
            and not is_as_stated(adjustment.network, each.point, error)
        }

    fixed = adjustment.fixed_points
    if not (loose := hopeless(fixed)):
        return
    # One hopeless fixed point spoils the datum for all, so see whether the rest are sound without it.
    without_one = [
        hopeless(rest)
        for one in fixed
        if datum.is_fixed_by(rest := [point for point in fixed if point != one])
    ]
    raise TooUncertain(adjustment.network, min([loose, *filter(None, without_one)], key=len))


def adjust_whole(
    network: Network, simultaneous: bool = False, estimate: Collection[str] | None = None
) -> Adjustment:
    """As `adjust`, for a design: every point that is not held must be observed."""
    observed = {point for each in network.observations for point in each.moving_points}
    unseen = [point for point in network.with_role("fixed", "auxiliary", "target") if point not in observed]
    if unseen:
        raise Undetermined(network, [Unknown(point, "x") for point in unseen])
    return adjust(network, simultaneous, estimate)


def adjust_what_remains(
    network: Network, simultaneous: bool = False, estimate: Collection[str] | None = None
) -> Adjustment:
    """As `adjust`, dropping the observations of whatever has come loose. The result's network lacks them."""
    original = None
    too_uncertain_mm: dict[str, float] = {}
    while True:
        try:
            return replace(adjust(network, simultaneous, estimate), too_uncertain_mm=too_uncertain_mm)
        except NoResult as fault:
            if isinstance(fault, TooUncertain):
                too_uncertain_mm |= fault.point_errors_mm
            original = original or fault
            equations = build_equations(network, estimate)
            shifts = [each for each in fault.unknowns if each.is_shift]
            loose = {equations.column[each] for each in shifts if each in equations.column}
            tilted = {
                (each.point, each.visit)
                for each in fault.unknowns
                if each.axis in TILT_UNKNOWNS and not shifts
            }
            dropped = [
                each
                for row, each in enumerate(network.observations)
                if loose.intersection(_columns(equations, row))
                or (each.traits.measures_tilt and each.setup in tilted)
            ]
            if not dropped or len(dropped) == len(network.observations):
                raise original from None
            network = without(network, dropped)
