"""The matrices of the monotone and convex cones, held as their sites alone.

The first inequalities compare the distinct sites in increasing order, each through the first of its
entries. Each later entry of a tied site then has two more: it is at least, and at most, that first.

A site is *seen* unless all its entries have the weight 0. The *natural* fit at the others is the
value before them, or the first, on a monotone cone; on the convex cone it goes straight on.
"""

from __future__ import annotations

import math
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from simcone._stored import by_kind
from simcone.core.exact.implicit import Implicit, Triplets
from simcone.core.exact.numbers import Labels, Numbers
from simcone.core.exact.rational import RationalVector, lcm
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
    def are_sorted(self) -> bool:
        """Whether the entries are distinct sites that come in order."""
        return not self.has_ties and bool((self.order[1:] > self.order[:-1]).all())

    @property
    def sizes(self) -> Array:
        """The number of entries at each distinct site."""
        return np.diff(self.starts, append=len(self.order))

    def sums(self, values: Array) -> Array:
        """Over the entries of each distinct site."""
        ordered: Array = values[self.order]
        return np.add.reduceat(ordered, self.starts) if self.has_ties else ordered

    def spread(self, values: Array) -> Array:
        """For each entry, the value of its site. `values` may have several columns."""
        result = np.empty((len(self.order), *values.shape[1:]), values.dtype, order="F")
        result[self.order] = np.repeat(values, self.sizes, axis=0) if self.has_ties else values
        return result

    def seen(self, left_out: Array | None) -> Array:
        """A mask of the distinct sites, from one of the entries of weight 0."""
        if left_out is None:
            return np.ones(len(self.starts), dtype=bool)
        return self.sums((~left_out).astype(int)) > 0

    def tied(self) -> tuple[Array, Array]:
        """Each later entry of a tied site, and the first entry of that site."""
        first = np.repeat(self.order[self.starts], self.sizes)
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

    def sensitivities(self) -> tuple[Fraction, Fraction]:
        """Bounds on an entry of Cy over the largest of y, and on a multiplier over ‖Ax‖."""
        raise NotImplementedError

    def leverage(self, seen: Array) -> Fraction | None:
        """A bound on the change of a natural fit, over its largest change at a site that is seen.

        None if too few are seen.
        """
        raise NotImplementedError

    def held(self, seen: Array) -> Array:
        """A mask of the columns whose equalities make a fit the natural one."""
        raise NotImplementedError

    def zero_across(self, is_zero: Array, seen: Array) -> Array:
        """A mask of the links whose multipliers are 0 if those in the given mask are."""
        raise NotImplementedError

    def interpolated(self, links: RationalVector, seen: Array) -> RationalVector:
        """Multipliers near these, that cancel at the sites not seen as these nearly do."""
        return links  # partial sums do so however they are rounded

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

    def squared_lengths(self, weights: RationalVector | None = None) -> RationalVector:
        """The squared length of each column."""
        rows, columns, entries = self.triplets()
        squares, sums = entries.times(entries), np.zeros(self.shape[1], dtype=object)
        if weights is not None:
            squares = squares.times(weights.part(rows))
        np.add.at(sums, columns, squares.numerators)
        return RationalVector(sums, squares.denominator)

    def with_ties(self, links: Array, change: Array) -> Array:
        """All the multipliers, from those between distinct sites and W times fit less data."""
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

    def sensitivities(self) -> tuple[Fraction, Fraction]:
        """A multiplier is a partial sum of Ax."""
        return Fraction(2), Fraction(self.shape[0])

    def leverage(self, seen: Array) -> Fraction | None:
        return Fraction(1) if seen.any() else None

    def held(self, seen: Array) -> Array:
        held = np.zeros(self.shape[1], dtype=bool)
        held[self.with_link] = ~(seen[1:] & np.logical_or.accumulate(seen[:-1]))
        return held

    @property
    def with_link(self) -> slice:
        """The columns that compare two neighbouring sites."""
        return slice(self.links)

    def zero_across(self, is_zero: Array, seen: Array) -> Array:
        """The partial sums change only at a site that is seen, and begin and end at 0."""
        runs = np.cumsum(seen)[:-1]
        is_run_zero = np.zeros(np.count_nonzero(seen) + 1, dtype=bool)
        is_run_zero[np.r_[0, runs[is_zero], -1]] = True
        mask: Array = is_run_zero[runs]
        return mask

    def sources(self, left_out: Array) -> Array:
        """For each entry, one with a weight at which the natural fit is the same."""
        sites = self.sites
        counted = np.where(left_out[sites.order], -1, np.arange(len(left_out)))
        latest = np.maximum.accumulate(np.maximum.reduceat(counted, sites.starts))
        return sites.spread(sites.order[np.maximum(latest, np.argmax(counted >= 0))])


class Steps(Monotone):
    """The generators of the nonnegative monotone cone: a step up at each site, or down after it."""

    @property
    def shape(self) -> tuple[int, ...]:
        return len(self.sites.order), len(self.sites.starts)

    @property
    def is_independent(self) -> bool:
        return True

    @property
    def with_link(self) -> slice:
        return slice(1, None) if self.increasing else slice(-1)

    def times(self, x: Array) -> Array:
        return self.sites.spread(np.cumsum(x[:: self.sign])[:: self.sign])

    def transposed_times(self, y: Array) -> Array:
        sums: Array = np.cumsum(self.sites.sums(y)[:: -self.sign])[:: -self.sign]
        return sums

    def squared_lengths(self, weights: RationalVector | None = None) -> RationalVector:
        if weights is None:
            weights = RationalVector(np.ones(self.shape[0], dtype=object))
        return RationalVector(self.transposed_times(weights.numerators), weights.denominator)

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

    @cached_property
    def _range_and_least_gap(self) -> tuple[Fraction, Fraction]:
        gaps, denominator = self.gaps.numerators, self.gaps.denominator
        return Fraction(gaps.sum(), denominator), Fraction(min(gaps, default=1), denominator)

    def sensitivities(self) -> tuple[Fraction, Fraction]:
        """The sizes in a column add up to less than 3 times its two gaps.

        A multiplier times both gaps is the inner product of Ax with a hinge, whose entries are at
        most the range of the sites.
        """
        whole, least = self._range_and_least_gap
        return max(3 * whole, Fraction(2)), max(self.shape[0] * whole / least**2, Fraction(1))

    def leverage(self, seen: Array) -> Fraction | None:
        """Past the last site that is seen, the fit follows the line through two of them."""
        whole, least = self._range_and_least_gap
        return 1 + 2 * whole / least if np.count_nonzero(seen) > 1 else None

    def held(self, seen: Array) -> Array:
        held = np.zeros(self.shape[1], dtype=bool)
        held[: self.links] = ~(seen & _is_inner(seen))[1:-1]
        return held

    def zero_across(self, is_zero: Array, seen: Array) -> Array:
        """The double partial sums bend only at a site that is seen, and are 0 outside those."""
        at_seen = (np.r_[True, is_zero, True] | ~_is_inner(seen))[seen]
        at_seen = np.r_[True, at_seen, True]
        before = np.cumsum(seen)
        mask: Array = (at_seen[before] & at_seen[before + ~seen])[1:-1] | is_zero
        return mask

    def interpolated(self, links: RationalVector, seen: Array) -> RationalVector:
        """A multiplier times its two gaps must be linear from one site that is seen to the next.

        Those products are rounded to a grid on which the ones between them divide without a rest.
        """
        gaps = self.gaps.numerators
        spans = np.r_[1, gaps[:-1] * gaps[1:], 1]
        runs = [(a, b) for a, b in pairwise(np.flatnonzero(seen).tolist()) if b > a + 1]
        grid = spans.copy()
        for a, b in runs:
            step = gaps[a:b].sum() * lcm(spans[a + 1 : b], len(spans))
            grid[a], grid[b] = math.lcm(grid[a], step), math.lcm(grid[b], step)
        bits = max(grid).bit_length()
        heights = (np.r_[0, links.numerators, 0] * spans << bits) // grid * grid
        for a, b in runs:
            offsets = np.cumsum(gaps[a:b])
            slope = (heights[b] - heights[a]) // offsets[-1]
            heights[a + 1 : b] = heights[a] + slope * offsets[:-1]
        return RationalVector((heights // spans)[1:-1], links.denominator << bits)


def _is_inner(seen: Array) -> Array:
    """A mask of the sites that have one that is seen on either side."""
    up_to = np.cumsum(seen)
    mask: Array = (up_to > seen) & (up_to < np.count_nonzero(seen))
    return mask
