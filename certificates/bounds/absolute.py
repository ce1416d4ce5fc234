"""The judge for the absolute value equation Cx − |x| = b."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from simcone.core.exact.integer import IntegerMatrix
from simcone.core.exact.rational import RationalVector
from simcone.core.floats.blas import gram
from simcone.core.floats.rounding import HUGE
from simcone.core.floats.singular import factorize, smallest_singular_value
from simcone.core.ndarray import Array


def residual(C: IntegerMatrix, b: RationalVector, x: RationalVector) -> RationalVector:
    return C.times(x) - abs(x) - b


def distance_to_solution(rounded_C: Array, x: Array, defect: RationalVector) -> Fraction | None:
    """A radius around the doubles x that holds a solution, or None. `defect` is their residual.

    With D = diag(sgn x), the solution of (C − D)y = b is within ‖defect‖/σ_min(C − D) of x. If
    that is less than every |xᵢ|, then y has the signs of x, and solves the equation.
    """
    if not (size := defect.norm_bounds()[1]):
        return size
    if not (largest := np.abs(rounded_C).max() + 1) < HUGE:
        return None
    scale = 2.0 ** np.frexp(largest)[1]
    H = (rounded_C - np.diag(np.sign(x))) / scale  # two roundings, each below EPSILON
    G = gram(H)
    if not (sigma := smallest_singular_value(H, G, factorize(H, G))):
        return None
    radius = size / (Fraction(sigma) * Fraction(scale))
    return radius if radius < float(np.abs(x).min()) else None
