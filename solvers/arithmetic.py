"""The three arithmetics as numpy arrays, for methods that are written once for all of them."""

from __future__ import annotations

import warnings
from contextlib import AbstractContextManager, nullcontext
from typing import Any

import mpmath
import numpy as np
import scipy.linalg
from flint import fmpq

from simcone.core.exact.linear import to_flint
from simcone.core.exact.numbers import Numbers
from simcone.core.exact.precision import dyadic_vector, mantissa_and_exponent, working_precision
from simcone.core.exact.rational import RationalVector
from simcone.core.floats.rounding import EPSILON
from simcone.core.ndarray import Array, object_array
from simcone.solvers.systems.base import SingularFace, solve_in_flint
from simcone.solvers.systems.multiprecision import from_arb, rounded, to_arb


class Float:
    """Doubles. The other arithmetics replace each of these methods."""

    name, bits = "float", 53
    epsilon: Any = EPSILON

    def context(self) -> AbstractContextManager[Any]:
        """Operations on this arithmetic's arrays belong inside it."""
        return np.errstate(all="ignore")

    def array(self, numbers: Numbers) -> Array:
        if numbers.is_double:
            return numbers.values.copy()
        flat = RationalVector.of(numbers.rationalized(20).values.ravel())
        return flat.floats().reshape(numbers.shape)

    def constant(self, integers: Array) -> Array:
        return self.array(Numbers(integers.astype(float)))

    def solve(self, matrix: Array, right: Array) -> Array:
        """Raises SingularFace."""
        if not len(matrix):
            return right
        with warnings.catch_warnings(action="ignore", category=scipy.linalg.LinAlgWarning):
            factors = scipy.linalg.lu_factor(matrix, check_finite=False)
        x: Array = scipy.linalg.lu_solve(factors, right, check_finite=False)
        if not np.isfinite(x).all():
            raise SingularFace
        return x

    def export(self, vector: Array) -> Any:
        """Doubles as they are, and other numbers as a `RationalVector`."""
        return vector


class Exact(Float):
    name, epsilon = "exact", 0

    def context(self) -> AbstractContextManager[Any]:
        return nullcontext()

    def array(self, numbers: Numbers) -> Array:
        return object_array(to_flint(numbers.fractions()).entries()).reshape(numbers.shape)

    def solve(self, matrix: Array, right: Array) -> Array:
        if not len(matrix):
            return right
        solution = solve_in_flint(to_flint(matrix), to_flint(right))
        return object_array(solution.entries()).reshape(right.shape)

    def export(self, vector: Array) -> Any:
        return RationalVector.of(object_array(map(fmpq, vector)))


class Multiprecision(Float):
    name = "mp"

    def __init__(self, bits: int) -> None:
        self.bits, self.epsilon = bits, mpmath.ldexp(1, 1 - bits)

    def context(self) -> AbstractContextManager[Any]:
        return working_precision(self.bits)

    def array(self, numbers: Numbers) -> Array:
        return rounded(numbers, self.bits)

    def solve(self, matrix: Array, right: Array) -> Array:
        if not len(matrix):
            return right
        solution = solve_in_flint(to_arb(matrix), to_arb(right), algorithm="approx")
        return from_arb(solution).reshape(right.shape)

    def export(self, vector: Array) -> Any:
        return dyadic_vector([mantissa_and_exponent(v) for v in vector])


Arithmetic = Float
GUARD_BITS = 32  # that a method in mp carries beyond the digits asked for
