"""A problem with inequalities in integers, and the linear system of each of its bases.

The unknowns are ξ = x∘scales, so that Ax combines the integer generators. Up to a positive factor
and a constant, the squared distance is ½ξᵀHξ − cᵀξ. The rows of E, and then those of G, are
numbered together, and each is cleared of denominators when it is first used.
"""

from __future__ import annotations

from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from simcone.core.exact.integer import IntegerMatrix, flint_matrix
from simcone.core.exact.rational import RationalVector, to_integers
from simcone.core.ndarray import Array, object_array
from simcone.core.regions.box import AT_LOWER, AT_UPPER, FREE, RESTING
from simcone.core.regions.cut import CutRegion


class Basis(NamedTuple):
    """The rows that are held with equality, in order, and the state of each variable.

    A RESTING variable stays at its entry of `rest`, which is within its bounds.
    """

    rows: tuple[int, ...]
    pattern: Array
    rest: RationalVector


class Row(NamedTuple):
    """normal·ξ ≤ level, or = level: `factor` > 0 times the caller's row."""

    normal: Array
    level: Fraction
    factor: Fraction


class Stationary(NamedTuple):
    """ξ, a multiplier λ for each row of a basis, and the slack c − Hξ − Nᵀλ of each variable."""

    xi: RationalVector
    multipliers: RationalVector
    slack: RationalVector


class Quadratic:
    """What all points share."""

    def __init__(self, A: IntegerMatrix, region: CutRegion) -> None:
        self.A, self.region, m = A, region, A.shape[1]
        every = np.ones(m, dtype=bool)
        self._generators, self.H = A.rows(every), to_integers(A.gram(every)).reshape(m, m)
        self.equalities = region.f.shape[0]
        self.row_count = self.equalities + region.inequality_count
        self._rows: dict[int, Row] = {}

    def linear_term(self, z: RationalVector) -> RationalVector:
        """c."""
        c = self._generators * self.A.weighted(flint_matrix(z.numerators))
        return RationalVector(to_integers(c), z.denominator)

    def products(self, c: RationalVector) -> RationalVector:
        """AᵀWz, from c."""
        return RationalVector(c.numerators, c.denominator * self.A.weight_unit).times(self.A.scales)

    def row(self, i: int) -> Row:
        if i not in self._rows:
            region, own = self.region, i - self.equalities
            left, right, place = (region.E, region.f, i) if own < 0 else (region.G, region.h, own)
            normal = RationalVector.of(left.values[place]).times(self.A.inverse_scales).reduced()
            factor = Fraction(normal.denominator)
            self._rows[i] = Row(normal.numerators, Fraction(right.values[place]) * factor, factor)
        return self._rows[i]

    def coefficients(self, xi: RationalVector) -> RationalVector:
        return xi.times(self.A.inverse_scales)

    def multipliers_as_given(self, basis: Basis, multipliers: RationalVector) -> RationalVector:
        """ν and μ, with 0 for the rows outside the basis."""
        factors = object_array(self.row(i).factor / self.A.weight_unit for i in basis.rows)
        used = np.zeros(self.row_count, dtype=bool)
        used[list(basis.rows)] = True
        return multipliers.times(RationalVector.of(factors)).spread(used)


class BasisSystem:
    """K·(ξ_F, λ) = right, with K = [H_FF N_Fᵀ; N_F 0] for the free variables F and the rows N."""

    def __init__(self, form: Quadratic, basis: Basis) -> None:
        self.form, self.basis, self.free = form, basis, basis.pattern == FREE
        self.size = int(np.count_nonzero(self.free))
        rows = [form.row(i) for i in basis.rows]
        self.N = np.array([row.normal for row in rows], object).reshape(len(rows), len(form.H))
        self._levels = RationalVector.of(object_array(row.level for row in rows))
        N, corner = self.N[:, self.free], np.zeros((len(rows),) * 2, dtype=object)
        self.K = np.block([[form.H[np.ix_(self.free, self.free)], N.T], [N, corner]])

    @cached_property
    def flint(self) -> Any:
        return flint_matrix(self.K)

    @cached_property
    def answer_bits(self) -> int:
        """About Hadamard's bound on the length of the numbers in the solution."""
        return sum(v.bit_length() for v in np.abs(self.K).max(axis=1, initial=0))

    @cached_property
    def held(self) -> RationalVector:
        """ξ on the variables that are not free, and 0 on F."""
        (lower, upper), (_, pattern, rest) = self.form.region.exact_bounds, self.basis
        x = lower.masked(pattern == AT_LOWER) + upper.masked(pattern == AT_UPPER)
        return (x + rest.masked(pattern == RESTING)).times(self.form.A.scales).reduced()

    def right_side(self, c: RationalVector) -> RationalVector:
        top = (c - _times(self.form.H, self.held)).part(self.free)
        return _joined(top, self._levels - _times(self.N, self.held))

    def stationary(self, c: RationalVector, y: RationalVector) -> Stationary:
        """For y = (ξ_F, λ)."""
        xi = y.part(slice(self.size)).spread(self.free) + self.held
        multipliers, held = y.part(slice(self.size, None)), ~self.free
        pushed = _times(self.form.H[held], xi) + _times(self.N.T[held], multipliers)
        return Stationary(xi, multipliers, (c.part(held) - pushed).spread(held))


def _times(matrix: Array, vector: RationalVector) -> RationalVector:
    used = vector.numerators != 0
    if not (len(matrix) and used.any()):
        return RationalVector(np.zeros(len(matrix), dtype=object))
    product = flint_matrix(matrix[:, used]) * flint_matrix(vector.numerators[used])
    return RationalVector(to_integers(product), vector.denominator)


def _joined(top: RationalVector, bottom: RationalVector) -> RationalVector:
    is_top = np.arange(len(top) + len(bottom)) < len(top)
    return top.spread(is_top) + bottom.spread(~is_top)
