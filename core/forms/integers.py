"""One problem in integers. Like each generator, z is cleared of denominators on its own."""

from __future__ import annotations

from copy import copy
from typing import NamedTuple

import numpy as np

from simcone.core.exact.integer import IntegerMatrix, check_exact_solve, solve_work
from simcone.core.exact.numbers import Numbers
from simcone.core.exact.rational import RationalVector, lcm
from simcone.core.ndarray import Array
from simcone.core.regions.box import Box
from simcone.core.regions.region import Region

NO_MULTIPLIERS = RationalVector(np.zeros(0, dtype=object))


class Solution(NamedTuple):
    """Exact coefficients, their pattern, and a multiplier for each of a problem's equalities."""

    x: RationalVector
    pattern: Array
    multipliers: RationalVector = NO_MULTIPLIERS


class IntegerProblem:
    """A and z, exactly. Solvers see the generators, the numerators of z, and `box` in their units.

    The last rows of A and z are the `equalities`. On a cone, `box` is None.
    """

    def __init__(self, A: IntegerMatrix, z: Numbers, region: Region) -> None:
        self.A, self.z, self.region = A, RationalVector.given(z), region
        self.equalities = len(region.independent)
        self.box: Box | None = None
        if not region.is_cone:
            bounds = [bound.times(A.scales).reduced() for bound in region.exact_bounds]
            common = lcm(vector.denominator for vector in (self.z, *bounds))
            lower, upper = (bound.over(common).numerators for bound in bounds)
            self.z = self.z.over(common)
            self.box = Box(lower, upper, region.has_lower, region.has_upper)

    def with_heavy_equalities(self, bits: int) -> IntegerProblem:
        """The problem with bounds alone, in which the equalities are rows 2**bits times as long."""
        heavy, last = copy(self), np.arange(len(self.z)) >= len(self.z) - self.equalities
        heavy.A, heavy.z = self.A.with_rows_shifted(bits * last), self.z.shifted(bits * last)
        heavy.equalities = 0
        return heavy

    def residual(self, point: RationalVector, multipliers: RationalVector) -> RationalVector:
        """z − point, with the multipliers in the rows of the equalities."""
        r = self.z - point
        if not self.equalities:
            return r
        last = np.arange(len(r)) >= len(r) - self.equalities
        return r.masked(~last) + multipliers.spread(last)

    def unscale(self, x: RationalVector) -> RationalVector:
        """Coefficients for A and z, from those for the integer problem."""
        x = x.times(self.A.inverse_scales)
        return RationalVector(x.numerators, x.denominator * self.z.denominator)

    def answer_bits(self, face: Array) -> int:
        """Hadamard's bound on the length of the numbers in the exact solution on `face`."""
        longest = max((v.bit_length() for v in self.z.numerators), default=0)
        return int(np.sum(2 * self.A.bits[face] + len(self.z).bit_length())) + longest

    def work(self, face: Array) -> float:
        """Bit operations of one exact solve on `face`, roughly: 1e10 take about a second."""
        bits = self.answer_bits(face)
        products = self.A.shape[0] * self.A.shape[1] / 10 * bits
        return solve_work(int(np.count_nonzero(face)), bits) + products

    def check_size(self, face: Array) -> None:
        self.A.check_dense(size := int(np.count_nonzero(face)))
        check_exact_solve(size, self.answer_bits(face))
