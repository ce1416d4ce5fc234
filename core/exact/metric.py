"""The inner product of points: the usual one, or uᵀWv for a diagonal W of weights."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from simcone.core.exact.numbers import Numbers
from simcone.core.exact.rational import RationalVector, sqrt_bounds
from simcone.core.frozen import Frozen
from simcone.core.ndarray import Array, object_array

_ROOT_BITS = 128


class Metric:
    """The usual inner product. Whatever measures a point, or a residual, asks a metric.

    A vector may be longer than the weights: the rows of lifted equalities have the weight 1.
    """

    weights: Numbers | None = None
    is_plain: ClassVar[bool] = True

    @property
    def has_floats(self) -> bool:
        return False

    @property
    def is_by_point(self) -> bool:
        """Whether each point has its own weights. Only what `of_point` gives can then measure."""
        return False

    @property
    def left_out(self) -> Array | None:
        """A mask of the entries of weight 0, or None if there are none."""
        return None

    @property
    def largest_root(self) -> Fraction:
        """At least the factor by which this norm can exceed the usual one."""
        return Fraction(1)

    def of_point(self, j: int) -> Metric:
        return self

    def of_points(self, places: Array) -> Metric:
        return self

    def integers(self, length: int) -> RationalVector | None:
        """The weights over one denominator, or None if all are 1."""
        return None

    def weighted(self, vector: RationalVector) -> RationalVector:
        """W·vector."""
        return vector

    def dot(self, u: RationalVector, v: RationalVector) -> Fraction:
        return self.weighted(u).dot(v)

    def norm_bounds(self, vector: RationalVector) -> tuple[Fraction, Fraction]:
        """As `RationalVector.norm_bounds`."""
        return vector.norm_bounds()

    def counted(self, numbers: Numbers) -> Numbers:
        """With zeros in the rows that are left out."""
        return numbers

    def with_gaps(self, polar: Array) -> Array:
        """With NaN where z is missing."""
        return polar


EUCLIDEAN = Metric()


@dataclass(frozen=True, eq=False)
class Weighted(Frozen, Metric):
    """Rational weights ≥ 0: one for each row, or a column of them for each point.

    Entries of z that were `missing` have the weight 0, and z holds 0 for them.
    """

    is_plain: ClassVar[bool] = False

    weights: Numbers
    missing: Array | None = None  # a mask of the shape of z and of the weights

    @property
    def has_floats(self) -> bool:
        return self.weights.has_floats

    @property
    def is_by_point(self) -> bool:
        return self.weights.count is not None

    @cached_property
    def left_out(self) -> Array | None:
        mask = ~self.weights.nonzero()
        return mask if mask.any() else None

    @cached_property
    def largest_root(self) -> Fraction:
        largest = Fraction(max(self._exact.numerators, default=0), self._exact.denominator)
        return sqrt_bounds(largest, 20)[1]

    def of_point(self, j: int) -> Weighted:
        return self._selected(j) if self.is_by_point else self

    def of_points(self, places: Array) -> Weighted:
        return self._selected(places) if self.is_by_point else self

    def _selected(self, points: Any) -> Weighted:
        weights = self.weights.rearranged(lambda entries: entries[:, points].copy())
        return Weighted(weights, None if self.missing is None else self.missing[:, points].copy())

    def integers(self, length: int) -> RationalVector:
        return _padded(self._exact, length)

    def weighted(self, vector: RationalVector) -> RationalVector:
        return vector.times(self.integers(len(vector)))

    def norm_bounds(self, vector: RationalVector) -> tuple[Fraction, Fraction]:
        below, above = (vector.times(_padded(roots, len(vector))) for roots in self._root_bounds)
        return below.norm_bounds()[0], above.norm_bounds()[1]

    def counted(self, numbers: Numbers) -> Numbers:
        if self.left_out is None:
            return numbers
        assert not self.is_by_point
        lifted = np.zeros(numbers.shape[0] - len(self.left_out), dtype=bool)
        return numbers.without_rows(np.append(self.left_out, lifted))

    def with_gaps(self, polar: Array) -> Array:
        return polar if self.missing is None else np.where(self.missing, math.nan, polar)

    @cached_property
    def _exact(self) -> RationalVector:
        assert not self.is_by_point
        return RationalVector.given(self.weights)

    @cached_property
    def _root_bounds(self) -> tuple[RationalVector, RationalVector]:
        """√(p/q) = √(pq)/q. The two bounds agree where a root is rational."""
        q = self._exact.denominator
        squares = self._exact.numerators * q << 2 * _ROOT_BITS
        roots = object_array(map(math.isqrt, squares))
        is_below = (roots * roots < squares).astype(int).astype(object)
        denominator = q << _ROOT_BITS
        return RationalVector(roots, denominator), RationalVector(roots + is_below, denominator)


def _padded(vector: RationalVector, length: int) -> RationalVector:
    """With ones, up to this length."""
    assert length >= len(vector)
    ones = np.full(length - len(vector), vector.denominator, dtype=object)
    return RationalVector(np.append(vector.numerators, ones), vector.denominator)
