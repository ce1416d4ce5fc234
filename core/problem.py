"""A set, and the points to project onto it."""

from __future__ import annotations

from functools import cached_property
from typing import TypeVar

import numpy as np

from simcone.core.exact.metric import Metric
from simcone.core.exact.numbers import Numbers
from simcone.core.exact.rational import RationalVector
from simcone.core.forms.integers import IntegerProblem
from simcone.core.forms.scaled import ScaledProblem
from simcone.core.generators import Generators
from simcone.core.ndarray import Array
from simcone.core.regions.region import Region

T = TypeVar("T")


class Problem:
    """z is a vector, or has a point in each column. Only one point has the forms below.

    Solvers and judges always work on {Ax}. Where the caller's cone is the polar of that, this
    class swaps the two parts of z.
    """

    def __init__(self, A: Generators, z: Numbers) -> None:
        self.A, self.z = A, z
        self.count = 1 if z.count is None else z.count  # of points

    @property
    def region(self) -> Region:
        return self.A.region

    @property
    def metric(self) -> Metric:
        return self.A.metric

    def column(self, j: int) -> Problem:
        return Problem(self.A.of_point(j), self.z.column(j))

    def of_points(self, places: Array) -> Problem:
        return Problem(self.A.of_points(places), self.z.of_columns(places))

    def beside(self, vectors: Numbers) -> Problem:
        """With a column of z for each of these vectors, if they share one point."""
        if vectors.count is None or self.z.count is not None:
            return self
        repeated = np.broadcast_to(self.z.values[:, None], (*self.z.shape, vectors.count))
        return Problem(self.A, self.z.with_values(repeated))

    def bare(self) -> Problem:
        """The same problem, whose forms the set will not keep."""
        return Problem(self.A.bare(), self.z)

    def rationalized(self, digits: int) -> Problem:
        """With any irrational entries evaluated to `digits` digits."""
        return Problem(self.A.rationalized(digits), self.z.rationalized(digits))

    def require_rational(self, *, offer_arithmetic: bool = False) -> None:
        for numbers in (self.A.numbers, self.z):
            numbers.require_rational(offer_arithmetic=offer_arithmetic)

    @property
    def has_floats(self) -> bool:
        return self.A.has_floats or self.z.has_floats

    @property
    def is_zero(self) -> bool:
        """Whether x = 0 is the answer because z is 0, in the rows that count."""
        return self.region.is_cone and not self.metric.counted(self.z).values.any()

    def oriented(self, of_Ax: T, of_residual: T) -> tuple[T, T]:
        """What belongs to the caller's point, and to its polar part. It is its own inverse."""
        return (of_residual, of_Ax) if self.A.polar else (of_Ax, of_residual)

    def point_from(self, Ax: RationalVector) -> RationalVector:
        """The caller's point. Given that, it gives Ax."""
        return self.exact_z - Ax if self.A.polar else Ax

    @cached_property
    def exact_z(self) -> RationalVector:
        return RationalVector.given(self.z)

    @cached_property
    def scaled(self) -> ScaledProblem:
        """In doubles, with any equalities as further rows."""
        return ScaledProblem(self.A.lifted.scaled, self.A.lifted_point(self.z), self.region)

    @cached_property
    def integers(self) -> IntegerProblem:
        """In integers, with any equalities as further rows."""
        return IntegerProblem(self.A.lifted.integers, self.A.lifted_point(self.z), self.region)
