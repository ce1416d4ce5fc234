"""Exact linear algebra on object arrays of `Fraction`s."""

from __future__ import annotations

from typing import Any

import numpy as np
from flint import fmpq, fmpq_mat

from simcone.core.exact.codec import fraction
from simcone.core.frozen import Array, object_array


def to_flint(matrix: Array) -> Any:
    """A FLINT copy of a rational matrix; a vector becomes a column."""
    rows, columns = matrix.shape if matrix.ndim == 2 else (len(matrix), 1)
    return fmpq_mat(rows, columns, [fmpq(v.numerator, v.denominator) for v in matrix.flat])


def from_flint(matrix: Any) -> Array:
    entries = object_array(fraction(v.numerator, v.denominator) for v in matrix.entries())
    return entries.reshape(matrix.nrows(), matrix.ncols())


def inverse(matrix: Array) -> Array:
    """Raises ZeroDivisionError if the matrix is singular."""
    return from_flint(to_flint(matrix).inv()) if matrix.size else np.empty((0, 0), dtype=object)
