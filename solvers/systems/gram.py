"""Face systems for a symmetric LCP: M stands for AᵀA, and −q for Aᵀz."""

from __future__ import annotations

from fractions import Fraction

import numpy as np
from scipy.linalg import lapack

from simcone.core.definite import Symmetric
from simcone.core.exact.dyadic import refine
from simcone.core.exact.integer import flint_matrix
from simcone.core.exact.rational import RationalVector, to_integers
from simcone.core.floats.blas import product
from simcone.core.floats.rounding import EPSILON
from simcone.core.floats.singular import Factor, with_estimate
from simcone.core.ndarray import Array, object_array
from simcone.solvers.systems.base import Iterate, SingularFace, solve_in_flint


class GramSystem:
    """Exact steps; or, given `bits`, steps that are good to that many."""

    def __init__(self, M: Symmetric, c: RationalVector, bits: int | None = None) -> None:
        self.M, self.c, self.size, self._bits = M, c, len(c), bits
        self._exponent = c.shifted(-M.exponents).exponent()

    @property
    def weights(self) -> Array:
        return object_array(1 << int(e) for e in self.M.exponents.max(initial=0) - self.M.exponents)

    def step(self, face: Array) -> Iterate:
        x = self._solve(face).spread(face) if face.any() else RationalVector(0 * self.c.numerators)
        slack = self.c - self.M.times(x)
        both = x + slack.masked(~face)
        noise = 0 * both.numerators
        if self._bits:
            level = RationalVector.filled(Fraction(both.denominator * self.size), ~face)
            level = level.shifted(self.M.exponents + self._exponent - self._bits)
            noise = level.numerators // level.denominator
        return Iterate(face, both.numerators, Fraction(1, both.denominator), noise)

    def independent(self, face: Array) -> Array:
        return np.zeros_like(face)

    def coefficients(self, iterate: Iterate) -> RationalVector:
        return RationalVector(iterate.clipped(), iterate.scale.denominator)

    def vector(self, iterate: Iterate) -> RationalVector:
        """The whole iterate."""
        return RationalVector(iterate.values, iterate.scale.denominator)

    def _solve(self, face: Array) -> RationalVector:
        M = self.M
        if self._bits and (factor := _factor(M, face)):
            right, unit = self.c.part(face), self._exponent - self._bits
            x = refine(
                factor,
                M.exponents[face],
                lambda v: M.times(v.spread(face)).part(face),
                right,
                unit,
            )
            if x is not None:
                return x
        right = self.c.times(M.integers.inverse_scales).part(face)
        M.check_size(face, right)
        block = flint_matrix(M.integers.generators[np.ix_(face, face)])
        solution = solve_in_flint(block, flint_matrix(right.numerators))
        numerators, denominator = solution.numer_denom()
        return RationalVector(to_integers(numerators), int(denominator) * right.denominator)


class FloatGramSystem:
    """It works on the scaled M, and on c scaled to match."""

    def __init__(self, M: Symmetric, c: RationalVector) -> None:
        self.M, self.size = M, len(c)
        scaled = c.shifted(-M.exponents)
        self._exponent = scaled.exponent()
        self._c = scaled.shifted(-self._exponent).floats()

    @property
    def weights(self) -> Array:
        return np.ones(self.size)

    def step(self, face: Array) -> Iterate:
        x = np.zeros(self.size)
        if face.any():
            R, info = lapack.dpotrf(self.M.scaled[np.ix_(face, face)])
            x[face] = lapack.dpotrs(R, self._c[face])[0]
            if info or not np.isfinite(x).all():
                raise SingularFace
        values = np.where(face, x, self._c - product(self.M.scaled, x))
        return Iterate(face, values, noise=4 * EPSILON * (1 + np.abs(x).sum()))

    def independent(self, face: Array) -> Array:
        return np.zeros_like(face)

    def coefficients(self, iterate: Iterate) -> RationalVector:
        return RationalVector.of(iterate.clipped()).shifted(self._exponent - self.M.exponents)

    def vector(self, iterate: Iterate) -> Array:
        """The whole iterate, for the problem as given. Slacks scale inversely to coefficients."""
        shifts = self._exponent + np.where(iterate.face, -self.M.exponents, self.M.exponents)
        return RationalVector.of(iterate.values).shifted(shifts).floats()


def _factor(M: Symmetric, face: Array) -> Factor | None:
    R, info = lapack.dpotrf(M.scaled[np.ix_(face, face)])
    return factor if not info and (factor := with_estimate(R)).estimate > 1e-7 else None
