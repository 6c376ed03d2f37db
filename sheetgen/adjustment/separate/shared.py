"""Unknowns that are the same in both epochs: where held marks stand, and lasting errors of the instrument."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sheetgen.adjustment.equations import Unknown
from sheetgen.adjustment.separate.single import Fitted
from sheetgen.network.instrument import CONSTANT, REFRACTION

# How far each may be out in any case: a coordinate and the additive constant in mm, and the coefficient k.
# What the observations tell less well than this is left as it was assumed.
ROUGH_COORDINATE_MM = 100.0
LASTING_ERRORS = {CONSTANT: 10.0, REFRACTION: 1.0}


class SharedFit(NamedTuple):
    """`design` has the rows of both epochs, and `transfer` turns their misclosures into the unknowns."""

    unknowns: list[Unknown]
    design: np.ndarray
    transfer: np.ndarray
    rank: int


def _columns(fitted: Fitted, marks: Sequence[str], errors: Sequence[str]) -> dict[Unknown, np.ndarray]:
    columns = {
        Unknown(mark, axis): column
        for mark in marks
        for axis, column in zip(
            fitted.axes[mark], fitted.adjustment.equations.held_columns(mark).T, strict=True
        )
    }
    network = fitted.network
    for name in errors:
        terms = [each.traits.epoch_terms(network, each).get(name, 0.0) for each in network.observations]
        columns[Unknown.of_epoch(name)] = np.array(terms)
    return columns


def fit_shared(
    epochs: Sequence[Fitted], sigmas: np.ndarray, marks: Sequence[str], errors: Sequence[str]
) -> SharedFit:
    """By least squares on the residuals of both epochs. `sigmas` are those of all their observations."""
    by_epoch = [_columns(each, marks, errors) for each in epochs]
    unknowns = list(dict.fromkeys(unknown for columns in by_epoch for unknown in columns))
    if not unknowns:
        return SharedFit([], np.zeros((len(sigmas), 0)), np.zeros((0, len(sigmas))), 0)
    blocks = [
        np.column_stack([columns.get(unknown, np.zeros(len(each.misclosures))) for unknown in unknowns])
        for each, columns in zip(epochs, by_epoch, strict=True)
    ]
    sizes = np.array([LASTING_ERRORS.get(each.axis, ROUGH_COORDINATE_MM) for each in unknowns])
    effects = np.vstack(
        [each.adjustment.residuals(block) for each, block in zip(epochs, blocks, strict=True)]
    )
    left, strengths, right = np.linalg.svd(effects * sizes / sigmas[:, None], full_matrices=False)
    told = strengths > 1
    transfer = -sizes[:, None] * (right[told].T / strengths[told]) @ left[:, told].T / sigmas
    return SharedFit(unknowns, np.vstack(blocks), transfer, int(told.sum()))
