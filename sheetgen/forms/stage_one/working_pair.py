"""The datum of stage I."""

import numpy as np

from sheetgen.forms.common.context import Context


def on_working_pair(context: Context, matrix: np.ndarray) -> np.ndarray:
    """A matrix with a row for each first-order unknown, re-expressed with the working pair held."""
    columns = context.adjustment.first.columns
    whole = np.zeros((len(context.equations.column), matrix.shape[1]))
    whole[columns] = matrix
    return context.adjustment.datum.onto(context.working, whole)[columns]


def datum_phrase(context: Context) -> str:
    if context.working:
        return context.words("first.on_pair", points=", ".join(context.working))
    return context.words("first.on_marks" if context.network.held_in_any_axis else "first.on_ends")
