"""Eigenvalues of symmetric rational matrices, compared exactly.

Their characteristic polynomial has real roots only. Such a monic polynomial has all its roots
below t exactly when its coefficients about t are all positive.

With long entries that polynomial is dear. So a comparison first tries an enclosure from the matrix
rounded to short integers: by Weyl's inequality, rounding moves no eigenvalue by more than the norm
of the change. Floats propose the enclosure, and the short matrix's own polynomial confirms it.
"""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
from flint import fmpq, fmpq_mat, fmpq_poly, fmpz_mat

_BITS = 60  # of an entry of a rounded matrix


def identity(size: int) -> Any:
    return diagonal([1] * size)


def diagonal(entries: Any) -> Any:
    matrix = fmpq_mat(len(entries), len(entries))
    for i, entry in enumerate(entries):
        matrix[i, i] = entry
    return matrix


def _roots_below(polynomial: Any, t: Any) -> bool:
    return all(c > 0 for c in polynomial(fmpq_poly([t, 1])).coeffs())


def _rounded(matrix: fmpq_mat) -> tuple[fmpz_mat, fmpq]:
    """Integers N of size at most 2**_BITS and a unit, with 0 ≤ matrix/unit − N < 1."""
    entries = [(v.p, v.q) for v in matrix.entries()]
    top = max((p.bit_length() - q.bit_length() + 1 for p, q in entries if p), default=0)
    up, down = max(_BITS - top, 0), max(top - _BITS, 0)
    floors = [(p << up) // (q << down) for p, q in entries]
    return fmpz_mat(matrix.nrows(), matrix.ncols(), floors), fmpq(2) ** (top - _BITS)


class Largest:
    """The largest eigenvalue of a symmetric FLINT matrix with at least one row."""

    def __init__(self, matrix: Any) -> None:
        self._given = matrix

    @cached_property
    def _matrix(self) -> Any:
        return self._given

    def _short(self) -> tuple[fmpz_mat, fmpq, int]:
        """A symmetric N, a unit, and a bound on each entry of matrix/unit − N."""
        return *_rounded(self._given), 1

    @cached_property
    def polynomial(self) -> Any:
        return self._matrix.charpoly()

    @cached_property
    def _enclosure(self) -> tuple[fmpq, fmpq]:
        """lower ≤ eigenvalue < upper, to about 12 digits of the largest entry."""
        short, unit, error = self._short()
        values = np.linalg.eigvalsh(np.array([[float(int(v)) for v in r] for r in short.tolist()]))
        guess, radius = int(values[-1]), (int(abs(values).max()) >> 44) + 1
        own = fmpq_poly(short.charpoly())
        while _roots_below(own, guess - radius) or not _roots_below(own, guess + radius):
            radius *= 16
        radius += short.nrows() * error
        return (guess - radius) * unit, (guess + radius) * unit

    def below(self, t: Any) -> bool:
        lower, upper = self._enclosure
        return bool(t > lower) and (bool(t >= upper) or _roots_below(self.polynomial, t))

    def at_most(self, t: Any) -> bool:
        lower, upper = self._enclosure
        if not lower <= t < upper:
            return bool(t >= upper)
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
        if other._enclosure[0] >= self._enclosure[1]:
            return False
        if self._enclosure[0] >= other._enclosure[1]:
            return True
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


class _SquaredNorm(Largest):
    """The largest eigenvalue of MᵀM, which is multiplied out only if the enclosure is too wide."""

    @cached_property
    def _matrix(self) -> Any:
        return self._given.transpose() * self._given

    def _short(self) -> tuple[fmpz_mat, fmpq, int]:
        """An entry of (N + Δ)ᵀ(N + Δ) − NᵀN has a term below 2·2**_BITS + 1 for each row."""
        short, unit = _rounded(self._given)
        return short.transpose() * short, unit**2, short.nrows() * (2 * 2**_BITS + 1)


def squared_norm(matrix: Any) -> Largest:
    """‖matrix‖₂²."""
    return _SquaredNorm(matrix)


def eigenvalue_bounds(B: Any, bits: int = 40) -> tuple[Any, Any]:
    """Rationals strictly below and above the spectrum of a positive definite B."""
    return 1 / Largest(B.inv()).bounds(bits)[1], Largest(B).bounds(bits)[1]
