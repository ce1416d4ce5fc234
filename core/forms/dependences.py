"""The exact linear dependences among the columns of a matrix."""

from __future__ import annotations

from typing import Any

import numpy as np

from simcone.core.exact.integer import IntegerMatrix, flint_matrix, has_full_row_rank
from simcone.core.floats.blas import column_squares
from simcone.core.floats.rounding import allows_underflow
from simcone.core.ndarray import Array, object_array

_APART = 1e-10  # a σ_min of unit columns that rounding cannot have raised from 0


class Dependences:
    """`involved` masks the columns that are combinations of others."""

    def __init__(self, A: IntegerMatrix) -> None:
        # Scaling a column moves no zero of a null vector, and AᵀA has the null vectors of A.
        self._basis = np.zeros((A.shape[1], 0), dtype=object)
        if not has_full_row_rank(A.flint):
            self._basis = _null_vectors(A.flint * A.flint.transpose())
        self.involved: Array = (self._basis != 0).any(axis=1)

    def spanned_by(self, face: Array) -> Array:
        """A mask of the columns off the face that are combinations of those on it.

        Column j is one if some null vector is 0 off the face, but for its entry j. That holds if
        row j of the basis is no combination of the other rows off the face.
        """
        off, mask = np.flatnonzero(self.involved & ~face), np.zeros(len(face), dtype=bool)
        if off.size:
            relations = _null_vectors(flint_matrix(self._basis[off].T))
            mask[off] = (relations == 0).all(axis=1)
        return mask


@allows_underflow
def may_be_dependent(A: Array) -> bool:
    """For doubles with at least as many rows as columns. This only saves the exact search."""
    scaled = A / np.abs(A).max(axis=0, initial=5e-324)
    scaled /= np.sqrt(np.maximum(column_squares(scaled), 1))
    return bool(np.linalg.svd(scaled, compute_uv=False)[-1] < _APART)


def _null_vectors(matrix: Any) -> Array:
    """Columns of integers that form a basis of the null space of a FLINT matrix."""
    vectors, nullity = matrix.nullspace()
    return object_array(map(int, vectors.entries())).reshape(vectors.nrows(), -1)[:, :nullity]
