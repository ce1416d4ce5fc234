"""The matrices of the monotone and convex cones, held as their sites alone.

The first inequalities compare the distinct sites in increasing order, each through the first of its
entries. Each later entry of a tied site then has two more: it is at least, and at most, that first.
"""

from __future__ import annotations

from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from simcone._stored import by_kind
from simcone.core.exact.implicit import Implicit, Triplets
from simcone.core.exact.numbers import Labels, Numbers
from simcone.core.exact.rational import RationalVector
from simcone.core.ndarray import Array


@by_kind
class Sites(NamedTuple):
    """`order` sorts the entries, and `starts` are the places in it where a new site begins."""

    order: Array
    starts: Array
    distinct: Numbers

    @classmethod
    def counted(cls, count: int) -> Sites:
        places = np.arange(count)
        return cls(places, places, Numbers(places.astype(float)))

    @classmethod
    def of(cls, numbers: Numbers) -> Sites:
        order = np.argsort(numbers.values, kind="stable")
        values = numbers.values[order]
        starts = np.flatnonzero(np.append(True, values[1:] != values[:-1])[: len(values)])
        return cls(order, starts, numbers.with_values(values[starts]))

    @property
    def has_ties(self) -> bool:
        return len(self.starts) < len(self.order)

    @property
    def weights(self) -> Array:
        """The number of entries at each distinct site."""
        return np.diff(self.starts, append=len(self.order))

    def sums(self, values: Array) -> Array:
        """Over the entries of each distinct site."""
        ordered: Array = values[self.order]
        return np.add.reduceat(ordered, self.starts) if self.has_ties else ordered

    def spread(self, values: Array) -> Array:
        """For each entry, the value of its site. `values` may have several columns."""
        result = np.empty((len(self.order), *values.shape[1:]), values.dtype, order="F")
        result[self.order] = np.repeat(values, self.weights, axis=0) if self.has_ties else values
        return result

    def tied(self) -> tuple[Array, Array]:
        """Each later entry of a tied site, and the first entry of that site."""
        first = np.repeat(self.order[self.starts], self.weights)
        later = self.order != first
        return self.order[later], first[later]


class Shape(Implicit):
    """A = −Cᵀ, for inequalities C that each take `_span` neighbouring sites."""

    _stored: tuple[str, ...] = ("sites",)
    _span: int
    sites: Sites

    def __init__(self, sites: Sites, has_floats: bool = False) -> None:
        super().__init__(has_floats, Labels())
        self.sites = sites

    @property
    def links(self) -> int:
        """The number of inequalities between distinct sites."""
        return max(len(self.sites.starts) - self._span + 1, 0)

    @property
    def shape(self) -> tuple[int, ...]:
        n = len(self.sites.order)
        return n, self.links + 2 * (n - len(self.sites.starts))

    @property
    def is_independent(self) -> bool:
        return not self.sites.has_ties

    def _stencils(self) -> RationalVector:
        """The entries of C's rows between distinct sites, one row after another."""
        raise NotImplementedError

    def triplets(self) -> Triplets:
        firsts, stencils = self.sites.order[self.sites.starts], self._stencils()
        later, first = self.sites.tied()
        rows = [
            firsts[np.arange(self.links)[:, None] + np.arange(self._span)].ravel(),
            np.column_stack([later, first, later, first]).ravel(),
        ]
        heights = np.repeat([self._span, 2], [self.links, 2 * len(later)])
        ties = np.tile([1, -1, -1, 1], len(later)).astype(object) * stencils.denominator
        entries = RationalVector(-np.append(stencils.numerators, ties), stencils.denominator)
        return Triplets(np.concatenate(rows), np.repeat(np.arange(len(heights)), heights), entries)

    def squared_lengths(self) -> RationalVector:
        """The squared length of each column."""
        _, columns, entries = self.triplets()
        sums = np.zeros(self.shape[1], dtype=object)
        np.add.at(sums, columns, entries.numerators**2)
        return RationalVector(sums, entries.denominator**2)

    def with_ties(self, links: Array, change: Array) -> Array:
        """All the multipliers, from those between distinct sites and the fit less the data."""
        if not self.sites.has_ties:
            return links
        later = change[self.sites.tied()[0]]
        both = np.stack([later, -later], axis=1).reshape(2 * len(later), *later.shape[1:])
        return np.concatenate([links, np.maximum(both, 0 * later[:1])])


class Monotone(Shape):
    _stored = ("sites", "increasing")
    _span = 2

    def __init__(self, sites: Sites, increasing: bool) -> None:
        super().__init__(sites)
        self.increasing = increasing

    @property
    def sign(self) -> int:
        return 1 if self.increasing else -1

    def _stencils(self) -> RationalVector:
        return RationalVector(np.tile([-self.sign, self.sign], self.links).astype(object))


class Steps(Monotone):
    """The generators of the nonnegative monotone cone: a step up at each site, or down after it."""

    @property
    def shape(self) -> tuple[int, ...]:
        return len(self.sites.order), len(self.sites.starts)

    @property
    def is_independent(self) -> bool:
        return True

    def times(self, x: Array) -> Array:
        return self.sites.spread(np.cumsum(x[:: self.sign])[:: self.sign])

    def transposed_times(self, y: Array) -> Array:
        sums: Array = np.cumsum(self.sites.sums(y)[:: -self.sign])[:: -self.sign]
        return sums

    def squared_lengths(self) -> RationalVector:
        return RationalVector(self.transposed_times(np.ones(self.shape[0], dtype=object)))

    def coefficients_of(self, levels: Array) -> Array:
        """For the values at the distinct sites."""
        return np.diff(levels[:: self.sign], axis=0, prepend=0)[:: self.sign]

    def triplets(self) -> Triplets:
        columns, rows = np.nonzero(self.values.T)
        return Triplets(rows, columns, RationalVector(np.ones(len(rows), dtype=object)))

    def _dense(self) -> Array:
        places = np.arange(self.shape[1]) * self.sign
        dense: Array = (self.sites.spread(places)[:, None] >= places).astype(float)
        return dense

    def rows_reached(self, columns: Array) -> Array:
        return self.times(columns.astype(int)) > 0


class Convex(Shape):
    """The slope does not fall. Each inequality is multiplied by the two gaps that it spans."""

    _span = 3

    def __init__(self, sites: Sites) -> None:
        super().__init__(sites, sites.distinct.has_floats)

    @cached_property
    def gaps(self) -> RationalVector:
        places = RationalVector.given(self.sites.distinct)
        return RationalVector(np.diff(places.numerators), places.denominator)

    def _stencils(self) -> RationalVector:
        left, right = self.gaps.numerators[:-1], self.gaps.numerators[1:]
        rows = np.column_stack([right, -left - right, left])
        return RationalVector(rows.ravel(), self.gaps.denominator)

    def sensitivities(self) -> tuple[Fraction, Fraction]:
        """Bounds on a change of any slack, and of any multiplier, over the change of the fit.

        A column has a norm of at most 3 times its two gaps. A multiplier times both gaps is the
        inner product of Ax with a hinge, whose entries are at most the range of the sites.
        """
        gaps, denominator = self.gaps.numerators, self.gaps.denominator
        whole, least = (Fraction(v, denominator) for v in (gaps.sum(), min(gaps, default=1)))
        return max(3 * whole, Fraction(2)), max(self.shape[0] * whole / least**2, Fraction(1))
