"""The rungs of the ladder for the monotone and convex cones, which have no matrix."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from simcone.certificates.bounds.enclosure import Enclosure
from simcone.certificates.bounds.floating import RUNG, FloatEnclosure
from simcone.certificates.bounds.shapes import backward_bound, enclose_pair, isotonic_radius
from simcone.certificates.moreau import check_slack
from simcone.core.errors import SimconeError
from simcone.core.exact.numbers import Numbers
from simcone.core.exact.rational import RationalVector
from simcone.core.exact.shapes import Convex, Monotone, Shape, Steps
from simcone.core.floats.blas import column_squares
from simcone.core.generators import Generators
from simcone.core.ndarray import Array
from simcone.engine.answer import Answer, Solved
from simcone.engine.arithmetics.ladder import Ladder
from simcone.solvers.budget import Budget
from simcone.solvers.shapes.convex import fit_convex, knots_in_floats
from simcone.solvers.shapes.isotonic import pool_exactly, pool_in_floats

POOLING = "pool-adjacent-violators"


def shape_of(A: Generators) -> Shape | None:
    return A.numbers if isinstance(A.numbers, Shape) and A.constraints is None else None


def ladder_for(A: Generators, z: Numbers, pattern: Array, budget: Budget) -> Ladder:
    return (ShapeLadder if shape_of(A) else Ladder)(A, z, pattern, budget)


class ShapeLadder(Ladder):
    """A monotone fit is exact at once. A convex one has rungs of high precision below that."""

    _pair: tuple[RationalVector, RationalVector] | None = None  # the latest

    @cached_property
    def _shape(self) -> Shape:
        assert isinstance(self.A.numbers, Shape)
        return self.A.numbers

    @cached_property
    def _sums(self) -> Array:
        return self._shape.sites.sums(self.problem.z.numerators)

    @cached_property
    def _knots(self) -> Array:
        assert isinstance(self._shape, Convex)
        return knots_in_floats(self._shape, self._sums, self.budget)

    def refined(self, enough: float = 0.0) -> FloatEnclosure | None:
        return None

    def first_rung(self) -> Iterator[Enclosure]:
        return iter(())

    def precisions(self) -> tuple[int, ...]:
        """The second is enough to show that an entry rounds to zero."""
        has_knots = isinstance(self._shape, Convex) and self._shape.links
        return (128, 1400) if has_knots else ()

    def slow_rungs(self) -> Iterator[Enclosure]:
        return filter(None, map(self.precise, self.precisions()))

    def precise(self, bits: int) -> Enclosure | None:
        return self._fitted(bits)

    def exact(self) -> Enclosure:
        found = self._fitted(None)
        if found is None or found.radius:
            raise SimconeError("a defect in simcone: its exact fit fails Moreau's conditions")
        return found

    def exact_work(self) -> float:
        """Each knot, and each distinct pair of gaps, lengthens the numbers of a convex fit."""
        if not (isinstance(self._shape, Convex) and self._shape.links):
            return 0.0
        gaps = self._shape.gaps.numerators
        factors = 6 * np.count_nonzero(self._knots) + len(set(gaps[:-1] * gaps[1:]))
        return 100.0 * len(self.z.values) * factors * 2 * max(gaps).bit_length()

    def backward_error(self, x: RationalVector) -> float:
        if self._pair is None:
            self._pair = self._complementary_pair(next(iter(self.precisions()), None))
        return backward_bound(self._shape, self.problem, x, *self._pair)

    def witnesses(self) -> Iterator[tuple[RationalVector, RationalVector]]:
        """Ever closer pairs that meet their conditions. The last, and longest, is exact."""
        for bits in (*self.precisions(), None):
            x, y = self._complementary_pair(bits)
            if check_slack(x, self.problem.A.transposed_times(y)):
                yield x, y

    def _fitted(self, bits: int | None) -> Enclosure | None:
        x, y = self._pair = self._complementary_pair(bits)
        self.pattern = x.support()
        return enclose_pair(self._shape, self.problem, x, y)

    def _complementary_pair(self, bits: int | None) -> tuple[RationalVector, RationalVector]:
        """Coefficients, and a point of the polar cone."""
        shape, z = self._shape, self.problem.z
        levels, links = self._fit(bits)
        levels, links = (
            RationalVector(v.numerators, v.denominator * z.denominator) for v in (levels, links)
        )
        fit = RationalVector(shape.sites.spread(levels.numerators), levels.denominator)
        if isinstance(shape, Steps):
            steps = shape.coefficients_of(levels.numerators)
            return RationalVector(steps, fit.denominator), z - fit
        change = (fit - z).over(links.denominator) if shape.sites.has_ties else links
        multipliers = shape.with_ties(links.numerators, change.numerators)
        return RationalVector(multipliers, links.denominator), fit

    def _fit(self, bits: int | None) -> tuple[RationalVector, RationalVector]:
        """The value at each distinct site, and the multipliers between them, for z's numerators."""
        shape, sums, weights = self._shape, self._sums, self._shape.sites.weights
        if isinstance(shape, Convex) and shape.links:
            levels, links, self._knots = fit_convex(shape, sums, self._knots, bits, self.budget)
            return levels, links
        self.budget.method = POOLING
        self.budget.spend()
        if not isinstance(shape, Monotone):  # fewer than three sites: any means are convex
            common = math.prod(weights.tolist())
            means = sums * (common // weights.astype(object))
            return RationalVector(means, common), RationalVector(sums[:0], common)
        pooled = pool_exactly(shape.sign * sums, weights)
        excess = shape.sign * sums * pooled.denominator - weights * pooled.numerators
        levels = RationalVector(shape.sign * pooled.numerators, pooled.denominator)
        links = RationalVector(np.cumsum(excess)[:-1], pooled.denominator)
        return levels.positive_part() if isinstance(shape, Steps) else levels, links


def isotonic_in_floats(A: Generators, z: Numbers, target: float, budget: Budget) -> Solved | None:
    """The first rung of a monotone cone, if it reaches an error of `target`·‖z‖."""
    shape = shape_of(A)
    if not (isinstance(shape, Monotone) and z.is_double):
        return None
    if not 2.0**-300 < (length := math.sqrt(column_squares(z.values))) < 2.0**300:
        return None
    budget.method = POOLING
    budget.spend()
    sites, data = shape.sites, shape.sign * z.values
    ordered = data[sites.order]
    fit, sums = pool_in_floats(sites, ordered, length)
    if not (radius := isotonic_radius(sites, ordered, fit, sums)) <= target * length:
        return None
    levels = shape.sign * (fit[sites.starts] if sites.has_ties else fit) + 0.0
    if isinstance(shape, Steps):  # clipping gives this cone's fit, and is nonexpansive
        point = sites.spread(levels := np.maximum(levels, 0))
        x, parts = shape.coefficients_of(levels), (point, z.values - point)
        radius += 2.0**-52 * length * A.polar
    else:
        point = sites.spread(levels)
        parts = z.values - point, point
        x = shape.with_ties(sums.high[sites.starts[1:] - 1], -parts[0]) + 0.0
    point, polar = parts[:: -1 if A.polar else 1]
    return Solved(Answer(x, point, polar, x > 0), radius, RUNG)
