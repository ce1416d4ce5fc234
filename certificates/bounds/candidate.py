"""A point whose error is to be bounded."""

from __future__ import annotations

from fractions import Fraction
from functools import cached_property

from simcone.certificates.bounds.standing import exact_sum
from simcone.core.exact.numbers import Numbers
from simcone.core.exact.rational import RationalVector
from simcone.core.floats.rounding import EPSILON, two_sum, up
from simcone.core.forms.scaled import ScaledProblem
from simcone.core.generators import Generators
from simcone.core.regions.box import free_in
from simcone.core.regions.region import pattern_as_given


class Candidate:
    """The point to be judged: given itself, or as Ax."""

    def __init__(self, A: Generators, z: Numbers, kind: str, numbers: Numbers) -> None:
        self._A, self._z, self.kind, self.numbers = A, z, kind, numbers
        self.given = RationalVector.given(numbers)
        if A.polar and kind == "point":  # z minus it has the same error on the cone of A
            self.given = RationalVector.given(z) - self.given
        self.pattern = pattern_as_given(A.constraints, numbers) if kind == "coefficients" else None
        self.face = None if self.pattern is None else free_in(self.pattern)

    @cached_property
    def point(self) -> RationalVector:
        return self.given if self.face is None else self._A.integers.times(self.given)

    def ball(self) -> tuple[RationalVector, Fraction]:
        """A centre, and a radius within which the point lies, without exact products."""
        if self.face is None:
            return self.given, Fraction(0)
        used = self.given.numerators != 0
        A = self._A.scaled
        x = ScaledProblem(A, self._z).per_scaled_generator(self.given)
        exponent = x.exponent()  # a candidate can be of any size
        x = x.part(used).shifted(-exponent)
        high = x.floats()
        pair = two_sum(high, (x - RationalVector.of(high)).floats())
        point, error = A.block(used).split(3).times(pair)
        # |x| ≤ 1, so the pair misses each entry by less than EPSILON².
        radius = up(A.shape[0] ** 0.5 * error + len(x) * EPSILON**2)
        centre = exact_sum(point).shifted(exponent)
        return centre, Fraction(float(radius)) * Fraction(2) ** exponent
