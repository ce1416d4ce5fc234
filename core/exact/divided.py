"""Exact products with W⁻¹A, which generates the polar of a shape cone under weights."""

from __future__ import annotations

import math
from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property

import numpy as np

from simcone.core.errors import InputError
from simcone.core.exact.implicit import Triplets
from simcone.core.exact.metric import Weighted
from simcone.core.exact.rational import RationalVector, lcm
from simcone.core.exact.shapes import Shape
from simcone.core.exact.sparse import SparseIntegerMatrix
from simcone.core.ndarray import Array

SHORT_BITS = 1024  # a common denominator up to this length costs no more than rounding would
_BALL_BITS = 256


class DividedMatrix(SparseIntegerMatrix):
    """Each row of A is divided by its weight, and is 0 if that is. Only results are divided.

    In a row of weight 0, the `undivided` product with a solution is 0: the solution is *balanced*.
    """

    metric: Weighted
    _numbers: Shape

    def __init__(self, A: Shape, metric: Weighted) -> None:
        super().__init__(A, metric)
        self.undivided = SparseIntegerMatrix(A)

    @cached_property
    def _triplets(self) -> Triplets:
        require_positive(self.metric)
        rows, columns, entries = self._numbers.triplets()
        return Triplets(rows, columns, _exactly(*self._divided(entries, rows)))

    def times(self, x: RationalVector) -> RationalVector:
        return _exactly(*self._divided(self.undivided.times(x)))

    def transposed_times(self, y: RationalVector) -> RationalVector:
        return self.undivided.transposed_times(y)

    def ball(self, x: RationalVector) -> tuple[RationalVector, Fraction]:
        scaled, divisors = self._divided(self.undivided.times(x))
        if is_short(divisors):
            return _exactly(scaled, divisors), Fraction(0)
        centre = _rounded_down(scaled, divisors, _BALL_BITS)
        return centre, (math.isqrt(len(centre)) + 1) * self.metric.largest_root / centre.denominator

    def inverse_weights(self) -> RationalVector:
        """A little less than 1/w, and 0 for a weight of 0."""
        ones = RationalVector(np.ones(self.shape[0], dtype=object))
        return _rounded_down(*self._divided(ones), 64)

    def is_balanced(self, x: RationalVector) -> bool:
        left_out = self.metric.left_out
        return left_out is None or not self.undivided.times(x).numerators[left_out].any()

    def balanced(self, x: RationalVector) -> RationalVector:
        """For the rounded solution: a balanced vector near it, with numbers that stay short."""
        if self.is_balanced(x):
            return x
        shape, left_out = self._numbers, self.metric.left_out
        assert left_out is not None
        sites, is_link = shape.sites, np.arange(len(x)) < shape.links
        links = shape.interpolated(x.part(is_link), sites.seen(left_out))
        x = links.spread(is_link) + x.masked(~is_link)
        if not sites.has_ties:
            return x
        # What is left falls on the first entry of each site. Move it to one that has a weight.
        stray = self.undivided.times(x).masked(left_out)
        multipliers = x.over(stray.denominator).numerators
        change, ties = np.zeros(len(stray), dtype=object), multipliers[~is_link]
        change[sites.tied()[0]] = ties[::2] - ties[1::2]
        counted = np.where(left_out[sites.order], -1, np.arange(len(stray)))
        lasts = np.maximum.reduceat(counted, sites.starts)
        change[sites.order[lasts[lasts >= 0]]] -= sites.sums(stray.numerators)[lasts >= 0]
        return RationalVector(shape.with_ties(multipliers[is_link], change), stray.denominator)

    def _divided(
        self, vector: RationalVector, rows: Array | slice = slice(None)
    ) -> tuple[RationalVector, Array]:
        """vector/weights, as another vector and a least whole divisor for each of its entries."""
        weights = self.metric.integers(self.shape[0]).part(rows)
        is_counted = weights.support()
        above = np.where(is_counted, vector.numerators * weights.denominator, 0)
        below = np.where(is_counted, weights.numerators, 1)
        shared = np.gcd(above, below)
        return RationalVector(above // shared, vector.denominator), below // shared


def require_positive(metric: Weighted) -> None:
    """For whatever needs the entries of W⁻¹A."""
    if metric.left_out is not None:
        row = int(np.argmax(metric.left_out))
        raise InputError(
            f"z[{row}] is missing or has the weight 0, which on this cone only the method "
            '"auto" can take'
        )


def is_short(denominators: Iterable[int]) -> bool:
    """Whether their least common multiple is."""
    common = 1
    for denominator in set(denominators):
        if (common := math.lcm(common, denominator)).bit_length() > SHORT_BITS:
            return False
    return True


def _exactly(vector: RationalVector, divisors: Array) -> RationalVector:
    common = lcm(divisors, len(divisors))
    return RationalVector(vector.numerators * (common // divisors), vector.denominator * common)


def _rounded_down(vector: RationalVector, divisors: Array, bits: int) -> RationalVector:
    bits += max(divisors, default=1).bit_length()
    return RationalVector((vector.numerators << bits) // divisors, vector.denominator << bits)
