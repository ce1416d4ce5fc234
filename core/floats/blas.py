"""Matrix products through SciPy's BLAS.

The wheels of numpy and SciPy each bring a BLAS with its own threads, which spin while they wait.
Alternating between the two makes them fight over the cores, so large products all go to SciPy's.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy.linalg import blas

from simcone.core.ndarray import Array

_THREADED = 8192  # multiplications; below this no BLAS starts its threads, and numpy calls faster


def product(matrix: Array, other: Array) -> Array:
    """matrix @ other, for doubles; `other` is a vector or a matrix."""
    result: Array
    if not isinstance(matrix, np.ndarray):  # a sparse one
        result = matrix @ other
    elif matrix.size * (other.shape[1] if other.ndim == 2 else 1) < _THREADED:
        result = matrix.dot(other)
    elif other.ndim == 1:
        left, flip = _fortran(matrix)
        result = blas.dgemv(1.0, left, other, trans=flip)
    else:  # as (otherᵀ matrixᵀ)ᵀ, so that the result is in C order like numpy's
        (left, flip_left), (right, flip_right) = _fortran(other.T), _fortran(matrix.T)
        result = blas.dgemm(1.0, left, right, trans_a=flip_left, trans_b=flip_right).T
    return result


def gram(matrix: Array) -> Array:
    """The upper triangle of matrixᵀ·matrix, with zeros below it."""
    if matrix.size == 0:
        return np.zeros((matrix.shape[1], matrix.shape[1]))
    stored, flip = _fortran(matrix)
    result: Array = blas.dsyrk(1.0, stored, trans=not flip)
    return result


def column_squares(values: Array) -> Any:
    """The squared norm of a vector, or of each column. Overflow gives inf, without a warning."""
    if values.ndim == 2:
        return np.einsum("ij,ij->j", values, values)
    return blas.ddot(values, values) if len(values) else 0.0


def _fortran(matrix: Array) -> tuple[Array, bool]:
    """The matrix or its transpose, whichever BLAS can read without a copy."""
    return (matrix, False) if matrix.flags.f_contiguous else (matrix.T, True)
