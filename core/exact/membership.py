"""Whether a point lies in a cone, decided exactly for generators of any rank."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from simcone.core.exact.codec import fraction
from simcone.core.exact.integer import IntegerMatrix, flint_matrix, has_full_row_rank
from simcone.core.exact.rational import RationalVector, to_integers
from simcone.core.ndarray import Array, object_array


def represent(A: IntegerMatrix, point: RationalVector) -> RationalVector:
    """Coefficients x such that x ≥ 0 and Ax = point, if there are any.

    If there are none, x shows it. For independent generators it is the least-squares solution;
    otherwise it is nonnegative and leaves a residual.
    """
    if has_full_row_rank(A.flint):
        rows, target = A.flint, flint_matrix(point.numerators)
        square = A.shape[0] == A.shape[1]
        left, right = (
            (rows.transpose(), target) if square else (rows * rows.transpose(), rows * target)
        )
        numerators, denominator = left.solve(right).numer_denom()
        x = RationalVector(to_integers(numerators), int(denominator))
    else:
        x = phase_one(A.generators.T, point.numerators)
    x = x.times(A.inverse_scales)
    return RationalVector(x.numerators, x.denominator * point.denominator)


def phase_one(matrix: Array, target: Array) -> RationalVector:
    """The simplex method's first phase: fraction-free, and finite by Bland's rule."""
    n, m = matrix.shape
    signs = object_array(-1 if v < 0 else 1 for v in target)
    rows = np.column_stack([matrix, target]) * signs[:, None]
    tableau = np.vstack([rows, rows.sum(axis=0)])  # last row: the sum of the artificial variables
    basis, divisor = list(range(m, m + n)), 1
    while tableau[n, m] and (gains := np.flatnonzero(tableau[n, :m] > 0)).size:
        column = int(gains[0])
        row = min(
            (i for i in range(n) if tableau[i, column] > 0),
            key=lambda i: (fraction(tableau[i, m], tableau[i, column]), basis[i]),
        )
        pivot_row, pivot = tableau[row].copy(), tableau[row, column]
        tableau = (tableau * pivot - np.outer(tableau[:, column], pivot_row)) // divisor
        tableau[row], basis[row], divisor = pivot_row, column, pivot
    x = object_array([Fraction(0)] * m)
    for row, variable in enumerate(basis):
        if variable < m:
            x[variable] = fraction(tableau[row, m], divisor)
    return RationalVector.of(x)
