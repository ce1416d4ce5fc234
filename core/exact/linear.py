"""Exact linear algebra on object arrays of `Fraction`s."""

from __future__ import annotations

from typing import Any

import numpy as np
from flint import fmpq, fmpq_mat

from simcone.core.exact.codec import fraction
from simcone.core.limits import warn_if_long
from simcone.core.ndarray import Array, object_array


def to_flint(matrix: Array) -> Any:
    """A FLINT copy of a rational matrix; a vector becomes a column."""
    rows, columns = matrix.shape if matrix.ndim == 2 else (len(matrix), 1)
    return fmpq_mat(rows, columns, [fmpq(v.numerator, v.denominator) for v in matrix.flat])


def from_flint(matrix: Any) -> Array:
    entries = object_array(fraction(v.numerator, v.denominator) for v in matrix.entries())
    return entries.reshape(matrix.nrows(), matrix.ncols())


def inverse(matrix: Array) -> Array:
    """Raises ZeroDivisionError if the matrix is singular."""
    warn_if_long(_inverse_work(matrix))
    return from_flint(to_flint(matrix).inv()) if matrix.size else np.empty((0, 0), dtype=object)


def _inverse_work(matrix: Array) -> float:
    """Roughly: each entry of the inverse is as long as a determinant, and takes a gcd."""
    bits = sum(max((v.numerator * v.denominator).bit_length() for v in row) for row in matrix)
    if not (np.triu(matrix, 1).any() and np.tril(matrix, -1).any()):
        bits -= len(matrix)  # in a triangle, entries of ±1 seldom make the numbers grow
    return float(matrix.size * bits * max(len(matrix), bits / 60)) / 7
