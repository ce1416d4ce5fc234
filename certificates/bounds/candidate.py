"""A point whose error is to be bounded."""

from __future__ import annotations

from fractions import Fraction
from functools import cached_property

from simcone.certificates.bounds.standing import exact_sum
from simcone.core.exact.numbers import Numbers
from simcone.core.exact.rational import RationalVector
from simcone.core.floats.rounding import EPSILON, two_sum, up
from simcone.core.generators import Generators
from simcone.core.problem import Problem
from simcone.core.regions.box import free_in


class Candidate:
    """The point to be judged: given itself, or as Ax."""

    def __init__(self, problem: Problem, kind: str, numbers: Numbers) -> None:
        self._problem, self.kind, self.numbers = problem, kind, numbers
        self.given, self.pattern = RationalVector.given(numbers), None
        if kind == "point":  # the Ax that it stands for has the same error
            self.given = problem.point_from(self.given)
        else:
            self.pattern = problem.region.pattern_as_given(numbers)
        self.face = None if self.pattern is None else free_in(self.pattern)

    @cached_property
    def point(self) -> RationalVector:
        centre, radius = self.sharp_ball
        return self._problem.A.integers.times(self.given) if radius else centre

    @cached_property
    def sharp_ball(self) -> tuple[RationalVector, Fraction]:
        """The point and 0; or a centre and a tiny radius, if the point has long numbers."""
        if self.face is None:
            return self.given, Fraction(0)
        return self._problem.A.integers.ball(self.given)

    def ball(self) -> tuple[RationalVector, Fraction]:
        """A centre, and a radius within which the point lies, without exact products."""
        if self.face is None:
            return self.given, Fraction(0)
        return product_ball(self._problem.A, self.given)


def product_ball(A: Generators, x: RationalVector) -> tuple[RationalVector, Fraction]:
    """A centre near Ax, by split products, and a bound on its error in the metric of A."""
    used, scaled = x.numerators != 0, A.plain.scaled
    x = scaled.per_scaled_generator(x)
    exponent = x.exponent()  # x can be of any size
    x = x.part(used).shifted(-exponent)
    high = x.floats()
    pair = two_sum(high, (x - RationalVector.of(high)).floats())
    point, error = scaled.block(used).split(3).times(pair)
    # |x| ≤ 1, so the pair misses each entry by less than EPSILON².
    radius = Fraction(float(up(A.shape[0] ** 0.5 * error + len(x) * EPSILON**2)))
    centre = exact_sum(point).shifted(exponent)
    return centre, radius * Fraction(2) ** exponent * A.metric.largest_root
