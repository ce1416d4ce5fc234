"""The ladder of the monotone and convex cones, which have no matrix."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from simcone.certificates.bounds.backward import Witness, pair_witness
from simcone.certificates.bounds.enclosure import Enclosure
from simcone.certificates.bounds.floating import RUNG
from simcone.certificates.bounds.shapes import backward_bound, enclose_pair
from simcone.certificates.moreau import check_slack
from simcone.core.errors import SimconeError
from simcone.core.exact.numbers import Numbers
from simcone.core.exact.rational import RationalVector
from simcone.core.exact.shapes import Convex, Monotone, Shape, Steps
from simcone.core.forms.integers import Solution
from simcone.core.ndarray import Array
from simcone.engine.answer import Answer, Solved, exact_answer
from simcone.engine.ladders.cone import ConeLadder
from simcone.engine.ladders.exact import AFFORDABLE
from simcone.engine.ladders.ladder import FaceVerdict, Ladder
from simcone.engine.ladders.stable_fit import PROMISED
from simcone.engine.pooling import POOLING, can_pool, is_moderate, lengths, monotone_fit
from simcone.solvers.shapes.convex import fit_convex, knots_in_floats
from simcone.solvers.shapes.isotonic import pool_exactly


class ShapeLadder(Ladder):
    """A monotone fit is exact at once. A convex one has rungs of high precision below that."""

    _pair: tuple[RationalVector, RationalVector] | None = None  # the latest

    @cached_property
    def _shape(self) -> Shape:
        assert isinstance(self.problem.A.numbers, Shape)
        return self.problem.A.numbers

    @cached_property
    def _sums(self) -> Array:
        return self._shape.sites.sums(self.problem.integers.z.numerators)

    @cached_property
    def _knots(self) -> Array:
        assert isinstance(self._shape, Convex)
        return knots_in_floats(self._shape, self._sums, self.budget)

    @property
    def _precisions(self) -> tuple[int, ...]:
        """The second is enough to show that an entry rounds to zero."""
        has_knots = isinstance(self._shape, Convex) and self._shape.links
        return (128, 1400) if has_knots else ()

    def float_enclosures(self) -> Iterator[Enclosure]:
        return iter(())

    def precise_enclosures(self) -> Iterator[Enclosure]:
        return filter(None, map(self._fitted, self._precisions))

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
        return 100.0 * len(self.problem.z.values) * factors * 2 * max(gaps).bit_length()

    def affordable_enclosures(self) -> Iterator[Enclosure]:
        yield from self.precise_enclosures()
        if self.exact_work() <= AFFORDABLE:
            yield self.exact()

    def exact_answer(self) -> Answer:
        return self._answer(self.exact())

    def precise_answer(self, bits: int) -> Answer:
        found = self._fitted(bits + 128) if self._precisions else None
        return self._answer(found or self.exact())

    def _answer(self, found: Enclosure) -> Answer:
        residual = self.problem.integers.z - found.centre
        return exact_answer(self.problem, Solution(found.x, self.pattern), found.centre, residual)

    def verified_in_floats(self, target: float) -> Solved | None:
        """Only a monotone cone has this rung."""
        z = self.problem.z.values
        if not (can_pool(self.problem) and is_moderate(length := lengths(z))):
            return None
        self.budget.method = POOLING
        self.budget.spend()
        fit = monotone_fit(self.problem, z, length, target)
        return Solved(fit.answer, float(fit.radius), RUNG) if fit.is_proved else None

    # Solutions differ only by what the two multipliers of a tie share.

    def uniqueness(self, solution: Enclosure) -> bool | None:
        return self._shape.is_independent

    def solution_near(self, x: RationalVector, pattern: Array, known: Enclosure) -> Enclosure:
        shared = self._shared_by_ties(x.positive_part().numerators)
        return replace(known, x=known.x + RationalVector(shared, x.denominator))

    def face_among_many(self, face: Array, inside: Array) -> FaceVerdict:
        nearest = inside | self._shared_by_ties(face)
        return FaceVerdict(np.array_equal(face, nearest), face & ~nearest, nearest & ~face)

    def _shared_by_ties(self, x: Array) -> Array:
        """For both multipliers of each tie, the lesser of them; and 0 for the others."""
        shared, links = np.zeros_like(x), self._shape.links
        if not self._shape.is_independent:
            shared[links:] = np.repeat(x[links:].reshape(-1, 2).min(axis=1), 2)
        return shared

    def backward_error(self, x: Numbers) -> float:
        if (x.values < 0).any():
            return math.inf
        pair = self._pair or self._complementary_pair(next(iter(self._precisions), None))
        return backward_bound(self._shape, self.problem.integers, RationalVector.given(x), *pair)

    def backward_witness(self, x: Numbers, bound: float) -> Witness:
        """From the solution itself, if x is near that; and else as for any matrix."""
        given, found = RationalVector.given(x), None
        for near, y in self._checked_pairs():
            if (found := pair_witness(self.problem.integers, given, near, y)).bound <= bound:
                break
        if found and found.bound <= max(bound, PROMISED):
            return found
        return ConeLadder(self.problem, self.pattern, self.budget).backward_witness(x, bound)

    def error_witnesses(self) -> Iterator[tuple[Solution, int, RationalVector | None]]:
        return ((Solution(x, self.pattern), 0, y) for x, y in self._checked_pairs())

    def _checked_pairs(self) -> Iterator[tuple[RationalVector, RationalVector]]:
        """Ever closer pairs that meet their conditions. The last, and longest, is exact."""
        for bits in (*self._precisions, None):
            x, y = self._complementary_pair(bits)
            if check_slack(x, self.problem.integers.A.transposed_times(y)):
                yield x, y

    def _fitted(self, bits: int | None) -> Enclosure | None:
        x, y = self._pair = self._complementary_pair(bits)
        self.pattern = x.support()
        return enclose_pair(self._shape, self.problem.integers, x, y)

    def _complementary_pair(self, bits: int | None) -> tuple[RationalVector, RationalVector]:
        """Coefficients, and a point of the polar cone."""
        shape, z = self._shape, self.problem.integers.z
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
