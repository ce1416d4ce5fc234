"""A symmetric matrix, with a proof that it is positive definite."""

from __future__ import annotations

from fractions import Fraction
from functools import cached_property

import numpy as np
import scipy.linalg
from flint import fmpz
from scipy.linalg import lapack

from simcone.core.errors import InputError
from simcone.core.exact.integer import IntegerMatrix, check_exact_solve
from simcone.core.exact.rational import RationalVector, nearest
from simcone.core.floats.rounding import EPSILON, up
from simcone.core.floats.scaling import shifted
from simcone.core.floats.singular import exceeds_half, with_estimate
from simcone.core.frozen import Array, object_array
from simcone.core.input.arrays import Numbers


class PositiveDefinite:
    """M[i, j] = S[i, j] · 2**(exponents[i] + exponents[j]), where |S| ≤ 1 and `scaled` rounds S.

    `least` is a lower bound on λ_min(S), and 0 if only exact elimination could show that it is
    positive. Raises InputError if M is not symmetric positive definite.
    """

    def __init__(self, M: Numbers, name: str = "M") -> None:
        M.require_rational()
        self.numbers, values = M, M.values
        if M.shape[0] != M.shape[1]:
            raise InputError(f"{name} must be square, but its shape is {M.shape}")
        for i, j in np.argwhere(values != values.T)[:1]:
            raise InputError(
                f"{name} is not symmetric: {name}[{i}, {j}] differs from {name}[{j}, {i}]; "
                f"if that is rounding, use ({name} + {name}.T) / 2"
            )
        for i in np.flatnonzero(values.diagonal() <= 0)[:1]:
            raise InputError(f"{name} is not positive definite: {name}[{i}, {i}] is not positive")
        ratios = [v.as_integer_ratio() for v in values.diagonal().tolist()]
        lengths = [p.bit_length() - q.bit_length() + 2 for p, q in ratios]
        self.exponents: Array = np.array(lengths, dtype=np.int64) // 2
        self.scaled = _scaled(M, -np.add.outer(self.exponents, self.exponents))
        for i, j in np.argwhere(np.abs(self.scaled) > 1)[:1]:
            raise InputError(
                f"{name} is not positive definite: {name}[{i}, {j}] is too large for the diagonal"
            )
        self.least = self._least_eigenvalue()
        if not self.least:
            self._decide_exactly(name)

    @cached_property
    def integers(self) -> IntegerMatrix:
        return IntegerMatrix(self.numbers)

    def times(self, x: RationalVector) -> RationalVector:
        return self.integers.transposed_times(x)

    def check_size(self, face: Array, right: RationalVector) -> None:
        longest = max((v.bit_length() for v in right.numerators), default=0)
        check_exact_solve(int(face.sum()), int(np.sum(self.integers.bits[face] + 8)) + longest)

    def _least_eigenvalue(self) -> Fraction:
        if not (m := len(self.scaled)):
            return Fraction(1)
        R, info = lapack.dpotrf(self.scaled)
        guess = 0 if info else with_estimate(R).estimate ** 2
        for shift in (guess / 3, guess / 100):
            # Rounding S moved each entry by less than EPSILON.
            if shift and exceeds_half(np.triu(self.scaled), up(m * EPSILON), shift):
                return Fraction(shift) / 2
        return Fraction(0)

    def _decide_exactly(self, name: str) -> None:
        lowest = scipy.linalg.eigh(self.scaled, subset_by_index=(0, 0))[1][:, 0]
        v = RationalVector.of(lowest).shifted(-self.exponents)
        if v.dot(self.times(v)) <= 0:
            i = np.argmax(np.abs(lowest))
            raise InputError(
                f"{name} is not positive definite: v'{name}v <= 0 for a v that is largest at {i}"
            )
        rows, divisor = self.integers.generators, fmpz(1)
        # Elimination costs about as much as one solve for each row.
        check_exact_solve(len(rows), int(np.sum(self.integers.bits + 8)), len(rows))
        rest = object_array(map(fmpz, rows.flat)).reshape(rows.shape)
        for size in range(1, len(rows) + 1):  # Bareiss: the pivots are the leading minors
            if (pivot := rest[0, 0]) <= 0:
                raise InputError(
                    f"{name} is not positive definite: "
                    f"its leading minor of size {size} is not positive"
                )
            rest = (rest[1:, 1:] * pivot - np.outer(rest[1:, 0], rest[0, 1:])) // divisor
            divisor = pivot


def _scaled(M: Numbers, shifts: Array) -> Array:
    if M.is_double:
        return shifted(M.values, shifts)
    entries = (v * Fraction(2) ** s for v, s in zip(M.values.flat, shifts.ravel().tolist()))
    return np.array([nearest(*v.as_integer_ratio()) for v in entries]).reshape(M.shape)
