"""A checked matrix, and each form of it that has been needed so far."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
from flint import arb, arb_mat, fmpq

from simcone.core.errors import InputError
from simcone.core.exact.integer import IntegerMatrix, has_full_row_rank, independent_rows
from simcone.core.exact.precision import working_precision
from simcone.core.floats.matrix import ScaledMatrix
from simcone.core.floats.rounding import allows_underflow
from simcone.core.input.arrays import Numbers


class Generators:
    """With `polar`, the caller's cone is the polar of the one that these columns generate.

    Solvers and judges ignore that flag: by Moreau's theorem, only the answer is read differently.
    """

    def __init__(self, numbers: Numbers, polar: bool = False) -> None:
        self.numbers, self.polar = numbers, polar
        self.shape = numbers.shape

    def __reduce__(self) -> tuple[Any, ...]:
        return Generators, (self.numbers, self.polar)  # FLINT matrices cannot be pickled

    @property
    def sides(self) -> tuple[str, str]:
        """How a message names the length of a point, and that of the coefficients."""
        if self.polar:
            return "C has {} columns", "C has {} rows"
        return "A has {} rows", "A has {} columns"

    def bare(self) -> Generators:
        """The same matrix without the other forms, for a result to keep."""
        return Generators(self.numbers, self.polar)

    @cached_property
    def scaled(self) -> ScaledMatrix:
        return ScaledMatrix(self.numbers)

    @cached_property
    def integers(self) -> IntegerMatrix:
        return IntegerMatrix(self.numbers)

    def rationalized(self, digits: int) -> Generators:
        if not self.numbers.irrational:
            return self
        return Generators(self.numbers.rationalized(digits), self.polar)

    @cached_property
    @allows_underflow
    def is_independent(self) -> bool:
        """Exact for rational entries. With irrational ones, False means dependent to 100 digits."""
        n, m = self.shape
        if m > n:
            return False
        if not self.numbers.irrational:
            large = m > 30 and self.numbers.is_double  # then a float proof is much the quicker
            if large and ScaledMatrix(self.numbers).block(np.ones(m, dtype=bool)).sigma:
                return True
            return has_full_row_rank(self.integers.flint)
        with working_precision(800):
            blur = arb(1, "1e-200")
            entries = self.numbers.rationalized(220).values.flat
            A = arb_mat(n, m, [arb(fmpq(v.numerator, v.denominator)) * blur for v in entries])
            return not (A.transpose() * A).det().contains(0)

    @property
    def is_nonsingular(self) -> bool:
        return self.shape[0] == self.shape[1] and self.is_independent

    def require_nonsingular(self, user: str) -> None:
        """Raise an InputError that says why `user` cannot take this matrix, if it cannot."""
        n, m = self.shape
        if n != m:
            raise InputError(f"{user} needs a square nonsingular A, but A is {n} x {m}")
        if self.is_nonsingular:
            return
        message = f"{user} needs a nonsingular A, but A is singular"
        if not self.numbers.irrational:
            column = min(set(range(m)) - set(independent_rows(self.integers.flint)))
            message += f": column {column} is " + (
                "a combination of those before it" if self.integers.bits[column] else "zero"
            )
        raise InputError(message)
