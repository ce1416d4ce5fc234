"""A tall problem in small integers, reduced by BLAS to its exact normal equations."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from simcone.core.exact.integer import flint_matrix
from simcone.core.exact.numbers import Numbers
from simcone.core.exact.rational import RationalVector, to_integers
from simcone.core.floats.blas import column_squares, gram, product
from simcone.core.floats.splitting import STRIP
from simcone.core.ndarray import Array


class NormalEquations(NamedTuple):
    """B = AᵀA and c = Aᵀz, as Python integers."""

    B: Array
    c: Array

    def slack(self, x: RationalVector) -> RationalVector:
        """Aᵀ(z − Ax)."""
        used = x.numerators != 0
        Bx = to_integers(flint_matrix(self.B[:, used]) * flint_matrix(x.numerators[used]))
        return RationalVector(self.c * x.denominator - Bx, x.denominator)


def normal_equations(A: Numbers, z: Numbers) -> NormalEquations | None:
    """None unless z and the columns of A are vectors of integers with squared norms below 2⁵².

    Then, by Cauchy and Schwarz, every partial sum in BLAS is an integer below 2⁵³, and so exact.
    """
    A.require_rational()
    z.require_rational()
    if not (_has_short_integer_columns(z) and _has_short_integer_columns(A)):
        return None
    upper = gram(A.values)
    B, c = upper + np.triu(upper, 1).T, product(A.values.T, z.values)
    return NormalEquations(B.astype(np.int64).astype(object), c.astype(np.int64).astype(object))


def _has_short_integer_columns(numbers: Numbers) -> bool:
    """A computed sum of squares is more than half of the true one."""
    if not numbers.is_double:
        return False
    values = numbers.values
    strips = (values[start : start + STRIP] for start in range(0, len(values), STRIP))
    if not all(np.array_equal(np.rint(strip), strip) for strip in strips):
        return False
    return bool(np.all(column_squares(values) < 2.0**52))


class DeferredVector(RationalVector):
    """A vector whose numerators are worked out on first use. It pickles as a plain one."""

    _work_out: Callable[[], Array]

    def __init__(self, work_out: Callable[[], Array], denominator: int) -> None:
        self.__dict__.update(_work_out=work_out, denominator=denominator)

    @cached_property
    def numerators(self) -> Array:  # type: ignore[override]
        return self._work_out()

    def __reduce__(self) -> tuple[Any, ...]:
        return RationalVector, (self.numerators, self.denominator)


def point_and_residual(
    A: Numbers, z: Numbers, x: RationalVector
) -> tuple[RationalVector, RationalVector]:
    """Ax and z − Ax, deferred, for an A and a z that have `normal_equations`."""
    point = DeferredVector(partial(_product, A.values, x.numerators), x.denominator)

    def residual() -> Array:
        return z.values.astype(np.int64).astype(object) * x.denominator - point.numerators

    return point, DeferredVector(residual, x.denominator)


def _product(matrix: Array, integers: Array) -> Array:
    used = integers != 0
    columns = flint_matrix(matrix[:, used].astype(np.int64))
    return to_integers(columns * flint_matrix(integers[used]))
