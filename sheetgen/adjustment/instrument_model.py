"""An adjustment widened by errors that reach many observations at once, such as the scale of distances.

With B the errors' coefficients, errors e add D·e = T·B·e to the unknowns and V·e = (A·D − B)·e to the
residuals. Any linear estimate ê = G·dl of them gives the transfer T − D·G, from which every cofactor follows.
The residuals tell of e whatever moved. The rest of what is known comes from points that kept their places.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain, combinations

import numpy as np

from sheetgen.adjustment.chain import Adjustment
from sheetgen.adjustment.datum import Datum
from sheetgen.adjustment.equations import Unknown

# An error is unseen if under this share of its weighted square shows: 100 standard deviations leave one.
UNSEEN_BELOW = 1e-4
# Beyond this many points, only neighbours in the list are tried together, or the sets would be too many.
ALL_SETS_UP_TO_POINTS = 10


class _WiderDatum(Datum):
    """With the errors among its motions, it may take more than a pair of points to fix."""

    def smallest_references(self, points: Sequence[str]) -> Iterator[tuple[str, ...]]:
        for size in range(1, min(len(points), max(self.defect, 1)) + 1):
            sets = (
                combinations(points, size)
                if size <= 2 or len(points) <= ALL_SETS_UP_TO_POINTS
                else (tuple(points[start : start + size]) for start in range(len(points) - size + 1))
            )
            fixing = filter(self.is_fixed_by, sets)
            if first := next(fixing, None):
                return chain([first], fixing)
        return iter(())


def shift_weights(adjustment: Adjustment, points: Sequence[str]) -> tuple[list[int], np.ndarray]:
    """The columns of these points' shifts, and their Q⁺, which is the same in every datum."""
    columns = adjustment.equations.columns_of(*points)
    if not columns or not adjustment.datum.is_fixed_by(points):
        return [], np.zeros((0, 0))
    deformations = np.linalg.svd(adjustment.datum.motions[columns])[0][:, adjustment.datum.defect :]
    cofactors = deformations.T @ adjustment.cofactors[np.ix_(columns, columns)] @ deformations
    return columns, deformations @ np.linalg.pinv(cofactors, rcond=1e-12, hermitian=True) @ deformations.T


class ErrorModel:
    """`terms` gives each error's column of B, by name. They are judged on the first order's rows."""

    def __init__(self, adjustment: Adjustment, terms: Mapping[str, np.ndarray]) -> None:
        self.adjustment = adjustment
        self.names = list(terms)
        design = adjustment.equations.design
        self.terms = np.array(list(terms.values())).reshape(len(terms), len(design)).T
        self.effects = adjustment.transfer @ self.terms
        weights = np.zeros(len(design))
        weights[adjustment.first.rows] = adjustment.weights[adjustment.first.rows]
        in_residuals = design @ self.effects - self.terms
        weighted = in_residuals.T * weights
        self._normal = weighted @ in_residuals
        self._right = weighted @ design @ adjustment.transfer - weighted
        self._sizes = np.sqrt(adjustment.weights @ self.terms**2)

    def _inverse(self, normal: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Over the mixtures of errors that it sees; and a column for each mixture that it does not."""
        shares, mixtures = np.linalg.eigh(normal / np.outer(self._sizes, self._sizes))
        mixtures = mixtures / self._sizes[:, None]
        seen = shares > UNSEEN_BELOW
        return (mixtures[:, seen] / shares[seen]) @ mixtures[:, seen].T, mixtures[:, ~seen]

    def estimator(self, stable: Sequence[str]) -> np.ndarray | None:
        """G, if these points kept their places. None if the errors cannot then be told from movements."""
        columns, weights = shift_weights(self.adjustment, stable)
        weighted = self.effects[columns].T @ weights
        inverse, unseen = self._inverse(self._normal + weighted @ self.effects[columns])
        if unseen.size:
            return None
        return inverse @ (self._right + weighted @ self.adjustment.transfer[columns])

    def root_cofactors(self, estimator: np.ndarray) -> np.ndarray:
        return np.sqrt(estimator**2 @ (1 / self.adjustment.weights))

    def free(self) -> Adjustment:
        """With no point taken as stable: for the residuals, and for the search for stable points.

        What the residuals cannot see of the errors becomes a motion of the datum.
        """
        if not self.names:
            return self.adjustment
        inverse, unseen = self._inverse(self._normal)
        widened = self._widened(inverse @ self._right)
        datum = widened.datum
        motions = np.vstack([-self.effects @ unseen, unseen])
        names = [self.names[int(np.abs(each * self._sizes).argmax())] for each in unseen.T]
        first = widened.first
        return replace(
            widened,
            datum=_WiderDatum(
                datum.equations, [*datum.names, *names], np.hstack([datum.motions, motions]), datum.lever_m
            ),
            first=replace(first, redundancy=first.redundancy - len(self.names) + len(names)),
        )

    def held_on(self, stable: Sequence[str]) -> Adjustment | None:
        """For the displacements: corrected by the best estimate that these points allow."""
        estimator = self.estimator(stable)
        return None if estimator is None else self._widened(estimator)

    def _widened(self, estimator: np.ndarray) -> Adjustment:
        plain = self.adjustment
        count = len(plain.equations.column)
        added = {Unknown.of_epoch(name): count + rank for rank, name in enumerate(self.names)}
        equations = replace(
            plain.equations,
            column=plain.equations.column | added,
            design=np.hstack([plain.equations.design, self.terms]),
        )
        motions = np.vstack([plain.datum.motions, np.zeros((len(added), plain.datum.defect))])
        return replace(
            plain,
            equations=equations,
            datum=replace(plain.datum, equations=equations, motions=motions),
            transfer=np.vstack([plain.transfer - self.effects @ estimator, estimator]),
        )
