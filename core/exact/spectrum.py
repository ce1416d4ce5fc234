"""Eigenvalues of symmetric rational matrices, compared exactly.

Their characteristic polynomial has real roots only. Such a monic polynomial has all its roots
below t exactly when its coefficients about t are all positive.
"""

from __future__ import annotations

from functools import cached_property
from typing import Any

from flint import fmpq, fmpq_mat, fmpq_poly


def identity(size: int) -> Any:
    return diagonal([1] * size)


def diagonal(entries: Any) -> Any:
    matrix = fmpq_mat(len(entries), len(entries))
    for i, entry in enumerate(entries):
        matrix[i, i] = entry
    return matrix


def _roots_below(polynomial: Any, t: Any) -> bool:
    return all(c > 0 for c in polynomial(fmpq_poly([t, 1])).coeffs())


class Largest:
    """The largest eigenvalue of a symmetric FLINT matrix with at least one row."""

    def __init__(self, matrix: Any) -> None:
        self._matrix, self.polynomial = matrix, matrix.charpoly()

    def below(self, t: Any) -> bool:
        return _roots_below(self.polynomial, t)

    def at_most(self, t: Any) -> bool:
        return all(c >= 0 for c in self.polynomial(fmpq_poly([t, 1])).coeffs())

    @cached_property
    def _ceiling(self) -> Any:
        """A power of two above every eigenvalue in size."""
        total = sum((abs(v) for v in self._matrix.entries()), fmpq(0))
        return fmpq(2) ** (total.p.bit_length() - total.q.bit_length() + 1)

    def bounds(self, bits: int = 40) -> tuple[Any, Any]:
        """lower ≤ eigenvalue < upper, for a nonnegative eigenvalue, to `bits` bits if not 0."""
        lower, upper = fmpq(0), self._ceiling
        if self.at_most(0):
            return lower, upper / 2**bits
        while (upper - lower) * 2**bits > upper:
            middle = (lower + upper) / 2
            lower, upper = (lower, middle) if self.below(middle) else (middle, upper)
        return lower, upper

    def exceeds(self, other: Largest) -> bool:
        """Whether this eigenvalue is strictly larger than the other, which it may equal."""
        own = self.polynomial
        while (common := own.gcd(other.polynomial)).degree() > 0:
            own //= common
        if own.degree() == 0:
            return False
        # The roots that are left differ from all of the other's, so bisection ends.
        upper = max(self._ceiling, other._ceiling)
        lower = -upper
        while True:
            middle = (lower + upper) / 2
            mine, theirs = _roots_below(own, middle), other.below(middle)
            if mine != theirs:
                return theirs
            lower, upper = (lower, middle) if mine else (middle, upper)


def squared_norm(matrix: Any) -> Largest:
    """‖matrix‖₂²."""
    return Largest(matrix.transpose() * matrix)


def eigenvalue_bounds(B: Any, bits: int = 40) -> tuple[Any, Any]:
    """Rationals strictly below and above the spectrum of a positive definite B."""
    return 1 / Largest(B.inv()).bounds(bits)[1], Largest(B).bounds(bits)[1]
