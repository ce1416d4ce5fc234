"""The ladder of the monotone and convex cones, which have no matrix."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import cached_property
from itertools import chain

import numpy as np

from simcone.certificates.bounds.backward import Witness, pair_witness
from simcone.certificates.bounds.candidate import Candidate
from simcone.certificates.bounds.enclosure import Enclosure
from simcone.certificates.bounds.floating import RUNG
from simcone.certificates.bounds.shapes import (
    backward_bound,
    enclose_pair,
    entry_factor,
    is_balanced,
    stretch_bound,
)
from simcone.certificates.moreau import check_slack
from simcone.core.errors import SimconeError
from simcone.core.exact.divided import DividedMatrix
from simcone.core.exact.numbers import Numbers
from simcone.core.exact.rational import RationalVector
from simcone.core.exact.shapes import Convex, Monotone, Shape, Steps
from simcone.core.forms.integers import Solution
from simcone.core.ndarray import Array
from simcone.core.problem import Problem
from simcone.core.weighted import WeightedShape
from simcone.engine.answer import Answer, Solved, exact_answer, finite
from simcone.engine.ladders.cone import ConeLadder
from simcone.engine.ladders.exact import AFFORDABLE
from simcone.engine.ladders.ladder import FaceVerdict, Ladder
from simcone.engine.ladders.shape_solutions import EqualSteps, Ties
from simcone.engine.ladders.stable_fit import PROMISED
from simcone.engine.ladders.weighted import WeightedConeLadder
from simcone.engine.pooling import can_pool, is_moderate, lengths, monotone_fit, weights_of
from simcone.solvers.shapes.convex import ConvexRegression
from simcone.solvers.shapes.isotonic import POOLING, IsotonicRegression

_EXACT_PRODUCT = 1000  # entries: so few can be divided exactly, to decide any tolerance
_Pair = tuple[RationalVector, RationalVector]  # coefficients, and a point of the polar cone


class ShapeLadder(Ladder):
    """Rungs of high precision come first where the exact fit has long numbers."""

    _pair: _Pair | None = None  # the latest
    _pooled: Answer | None = None

    @cached_property
    def _shape(self) -> Shape:
        assert isinstance(self.problem.A.numbers, Shape)
        return self.problem.A.numbers

    @cached_property
    def _regression(self) -> ConvexRegression | IsotonicRegression:
        """Of the numerators of z, with the numerators of the weights."""
        shape, z, metric = self._shape, self.problem.integers.z, self.problem.metric
        sums, given = shape.sites.sums(metric.weighted(z).numerators), metric.integers(len(z))
        weights = shape.sites.sizes if given is None else shape.sites.sums(given.numerators)
        if isinstance(shape, Convex):
            return ConvexRegression(shape, sums, weights, self.budget)
        assert isinstance(shape, Monotone)
        return IsotonicRegression(shape, sums, weights, self.budget)

    @property
    def _precisions(self) -> tuple[int, ...]:
        """The second is enough to show that an entry rounds to zero.

        Without weights, the sizes of the pools add up to n, and so have a short common multiple.
        """
        if isinstance(self._shape, Monotone) and self.problem.metric.is_plain:
            return ()
        return (128, 1400) if self._regression.is_long else ()

    def enclosures(
        self, *, floats: bool = True, known: Iterable[Enclosure] = ()
    ) -> Iterator[Enclosure]:
        """What is known of a candidate would cost a division by all weights, and ignore zeros."""
        return super().enclosures(floats=floats, known=() if self._is_divided else known)

    @property
    def _is_divided(self) -> bool:
        return self.problem.A.polar and not self.problem.metric.is_plain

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
        bits = self._regression.exact_bits() if self._precisions else 0
        return 100.0 * len(self.problem.z.values) * bits

    def affordable_enclosures(self) -> Iterator[Enclosure]:
        yield from self.precise_enclosures()
        if self.exact_work() <= AFFORDABLE:
            yield self.exact()

    def around_entries(self, enclosure: Enclosure) -> tuple[RationalVector, Fraction]:
        factor = enclosure.radius and entry_factor(self._shape, self.problem.metric)
        assert factor is not None  # or the judge would not have given a radius
        return enclosure.centre, factor * enclosure.radius

    def completed(self, answer: Answer) -> Answer:
        """With the natural fit in the rows that are left out, which rounding passes over."""
        rows, shape = self.problem.metric.left_out, self._shape
        if rows is None or answer is self._pooled or isinstance(answer.point, RationalVector):
            return answer
        point = answer.point.copy()
        if self.problem.is_zero:
            point[rows] = 0
        elif isinstance(shape, Monotone):
            point[rows] = point[shape.sources(rows)[rows]]
        elif self._pair:  # or else another ladder has found the whole fit
            point[rows] = self._pair[1].part(rows).floats()
        with np.errstate(over="ignore"):
            polar = np.where(rows, self.problem.z.floats() - finite(point), answer.polar)
        return answer._replace(point=point, polar=polar)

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
        if not can_pool(self.problem):
            return None
        z, weights = self.problem.z.values, weights_of(self.problem)
        if not is_moderate(length := lengths(z, weights)):
            return None
        self.budget.method = POOLING
        self.budget.spend()
        fit = monotone_fit(self.problem, z, weights, length, target)
        self._pooled = fit.answer
        return Solved(fit.answer, float(fit.radius), RUNG) if fit.is_proved else None

    @cached_property
    def _solutions(self) -> Ties | EqualSteps:
        shape, left_out = self._shape, self.problem.metric.left_out
        if isinstance(shape, Steps) and left_out is not None:
            return EqualSteps(shape, shape.sites.seen(left_out))
        return Ties(shape)

    def uniqueness(self, solution: Enclosure) -> bool | None:
        return self._solutions.uniqueness(solution)

    def solution_near(self, x: RationalVector, pattern: Array, known: Enclosure) -> Enclosure:
        return self._solutions.near(x, known)

    def face_among_many(self, face: Array, inside: Array) -> FaceVerdict:
        nearest = self._solutions.nearest_face(face, inside)
        return FaceVerdict(np.array_equal(face, nearest), face & ~nearest, nearest & ~face)

    def ball_around(
        self, candidate: Candidate, enclosure: Enclosure
    ) -> tuple[RationalVector, Fraction]:
        """The exact product has all the weights in its denominator, so it is the last resort."""
        centre, radius = candidate.sharp_ball
        if enclosure.radius or not radius:
            return centre, radius
        is_clear = self.problem.metric.norm_bounds(centre - enclosure.centre)[0] > 2**100 * radius
        if is_clear and len(centre) > _EXACT_PRODUCT:
            return centre, radius
        return candidate.point, Fraction(0)

    def backward_error(self, x: Numbers) -> float:
        if (x.values < 0).any():
            return math.inf
        given = RationalVector.given(x)
        pair = self._pair or self._near_pair(next(iter(self._precisions), None))
        bound = backward_bound(self._shape, self.problem.integers, given, *pair)
        if bound > PROMISED and self._has_gaps:  # rounding may have upset the balance
            for found in self.affordable_enclosures():
                if (stretch := stretch_bound(given, found)) < math.inf:
                    return min(bound, stretch)
        return bound

    @property
    def _has_gaps(self) -> bool:
        """Whether the generators are divided by a weight of 0, and so cannot be written down."""
        return self._is_divided and self.problem.metric.left_out is not None

    def backward_witness(self, x: Numbers, bound: float) -> Witness:
        """From the solution itself, if x is near that; and else as for any matrix."""
        problem, given, found = self.problem, RationalVector.given(x), []
        for witness in self._backward_witnesses(given):
            found.append(witness)
            if witness.bound <= bound:
                break
        best = min(found, key=lambda witness: witness.bound)
        if best.bound <= max(bound, PROMISED) or self._has_gaps:
            return best
        if isinstance(problem.A, WeightedShape):
            dense = Problem(problem.A.dense, problem.z)
            return WeightedConeLadder(dense, self.pattern, self.budget).backward_witness(x, bound)
        return ConeLadder(problem, self.pattern, self.budget).backward_witness(x, bound)

    def _backward_witnesses(self, x: RationalVector) -> Iterator[Witness]:
        """Without gaps the exact pair is one, and with them so is the pair of zeros."""
        problem = self.problem.integers
        pairs: Iterable[_Pair] = self._witness_pairs()
        if self._has_gaps:
            none, origin = (v.masked(np.zeros(len(v), dtype=bool)) for v in (x, problem.z))
            pairs = chain(_also_with(x, pairs), [(x, origin), (none, origin)])
        for near, y in pairs:
            used = near.masked(x.support())
            if check_slack(used, problem.A.transposed_times(y)) and is_balanced(problem.A, used):
                yield pair_witness(problem, x, near, y)

    def error_witnesses(self) -> Iterator[tuple[Solution, int, RationalVector | None]]:
        """Ever closer pairs that lie in their cones. The last, and longest, is exact."""
        A = self.problem.integers.A
        for x, y in self._witness_pairs():
            is_outside = (-x).support().any() or A.transposed_times(y).support().any()
            if not is_outside and is_balanced(A, x):
                yield Solution(x, self.pattern), 0, y

    def _witness_pairs(self) -> Iterator[_Pair]:
        """A certificate allows no pull on an entry of weight 0, however small."""
        A = self.problem.integers.A
        for x, y in map(self._near_pair, (*self._precisions, None)):
            yield A.balanced(x) if isinstance(A, DividedMatrix) else x, y

    def _fitted(self, bits: int | None) -> Enclosure | None:
        x, y = self._pair = self._near_pair(bits)
        found = enclose_pair(self._shape, self.problem.integers, x, y)
        self.pattern = (found.x if found else x).support()
        return found

    def _near_pair(self, bits: int | None) -> _Pair:
        """The solution and its residual: exactly, or to `bits` bits."""
        shape, z = self._shape, self.problem.integers.z
        levels, links = self._regression.fit(bits)
        fit = RationalVector(
            shape.sites.spread(levels.numerators), levels.denominator * z.denominator
        )
        if isinstance(shape, Steps):
            steps = shape.coefficients_of(levels.numerators)
            return RationalVector(steps, fit.denominator), z - fit
        unit = links.denominator * z.denominator * self.problem.integers.A.weight_unit
        if not shape.sites.has_ties:
            return RationalVector(links.numerators, unit), fit
        change = self.problem.metric.weighted(fit - z).over(unit).numerators
        return RationalVector(shape.with_ties(links.numerators, change), unit), fit


def _also_with(x: RationalVector, pairs: Iterable[_Pair]) -> Iterator[_Pair]:
    for near, y in pairs:
        yield near, y
        yield x, y
