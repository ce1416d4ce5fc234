"""A checked matrix, and each form of it that has been needed so far."""

from __future__ import annotations

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from flint import arb, arb_mat, fmpq

from simcone._stored import by_kind
from simcone.core.errors import InputError
from simcone.core.exact.implicit import Implicit, SparseNumbers
from simcone.core.exact.integer import IntegerMatrix, has_full_row_rank, independent_rows
from simcone.core.exact.metric import EUCLIDEAN, Metric
from simcone.core.exact.numbers import Numbers
from simcone.core.exact.precision import working_precision
from simcone.core.exact.rational import RationalVector
from simcone.core.exact.shapes import Shape
from simcone.core.exact.sparse import SparseIntegerMatrix
from simcone.core.floats.rounding import allows_underflow
from simcone.core.forms.dependences import Dependences, may_be_dependent
from simcone.core.forms.least_distance import LeastDistance
from simcone.core.forms.lifting import Lifting
from simcone.core.forms.matrix import ScaledMatrix
from simcone.core.forms.multiples import Multiples, find_multiples
from simcone.core.forms.quadratic import Quadratic
from simcone.core.limits import check_shape
from simcone.core.ndarray import Array
from simcone.core.regions.cut import CutRegion
from simcone.core.regions.orthant import Orthant
from simcone.core.regions.region import Region
from simcone.core.waits import warn_of_dense_solves


class Merged(NamedTuple):
    """The same set from fewer columns, and how their variables stand for the caller's."""

    multiples: Multiples
    generators: Generators


@by_kind
class Generators:
    """With `polar`, the caller's cone is the polar of the one that these columns generate.

    Solvers and judges ignore that flag: by Moreau's theorem, only the answer is read differently.
    A `region` takes the place of x ≥ 0, and makes the set a polyhedron. A caller's set gets a
    `metric` through `with_weights`.
    """

    def __init__(
        self,
        numbers: Numbers,
        polar: bool = False,
        region: Region | None = None,
        metric: Metric = EUCLIDEAN,
    ) -> None:
        self.numbers, self.polar, self.shape = numbers, polar, numbers.shape
        self._region, self.metric = region, metric
        self.packed: Any = None  # the form for the compiled kernels; False if there is none

    def __reduce__(self) -> tuple[Any, ...]:
        # FLINT matrices cannot be pickled.
        return Generators, (self.numbers, self.polar, self._region)

    @cached_property
    def region(self) -> Region:
        return self._region or Orthant(self.shape[1])

    @property
    def has_floats(self) -> bool:
        return self.numbers.has_floats or self.region.has_floats or self.metric.has_floats

    @property
    def given(self) -> Generators:
        """The set as the caller stated it, without weights."""
        return self

    @property
    def plain(self) -> Generators:
        """These `numbers` without weights."""
        return self

    def of_point(self, j: int) -> Generators:
        """With the weights of one of many points."""
        return self

    def of_points(self, places: Array) -> Generators:
        return self

    def of_columns(self, columns: Array) -> Generators:
        """For a cone: that of the columns with these indices."""
        return Generators(self.numbers.of_columns(columns), self.polar)

    @property
    def sides(self) -> tuple[str, str]:
        """How a message names the length of a point, and that of the coefficients."""
        if self.polar:
            return "C has {} columns", "C has {} rows"
        return "A has {} rows", "A has {} columns"

    def bare(self) -> Generators:
        """The same matrix without the other forms, for a result to keep."""
        return Generators(self.numbers, self.polar, self._region)

    @cached_property
    def scaled(self) -> ScaledMatrix:
        if isinstance(self.numbers, SparseNumbers):
            from simcone.core.forms.sparse import ScaledSparse

            return ScaledSparse(self.numbers, self.metric)
        return ScaledMatrix(self.numbers, self.metric)

    @cached_property
    def integers(self) -> IntegerMatrix:
        if isinstance(counted := self.metric.counted(self.numbers), Implicit):
            return SparseIntegerMatrix(counted, self.metric)
        return IntegerMatrix(counted, self.metric)

    @cached_property
    def quadratic(self) -> Quadratic:
        """For a region with inequalities."""
        assert isinstance(self.region, CutRegion)
        return Quadratic(self.integers, self.region)

    @cached_property
    def least_distance(self) -> LeastDistance:
        """The same in floats."""
        assert isinstance(self.region, CutRegion)
        return LeastDistance(self.scaled, self.region)

    @cached_property
    def merged(self) -> Merged | None:
        """For a dense matrix. None unless some columns are exact multiples of others."""
        multiples = find_multiples(self.numbers, self.region, may_free=not self.polar)
        if multiples is None:
            return None
        kept, region = self.numbers.of_columns(multiples.kept), multiples.region(self.region)
        return Merged(multiples, Generators(kept, self.polar, region))

    @cached_property
    def dependences(self) -> Dependences | None:
        """For a dense matrix that is not wide. None unless its columns are exactly dependent."""
        if (pairs := self.numbers.as_pairs()) is None or not may_be_dependent(pairs.high):
            return None
        found = Dependences(self.integers)
        return found if found.involved.any() else None

    @cached_property
    def _lifting(self) -> Lifting | None:
        return Lifting(self.region, self.scaled) if self.region.independent else None

    @property
    def lifted(self) -> Generators:
        """The matrix on which solvers and judges work: A, and below it any equalities."""
        return self._stacked if self._lifting else self

    @cached_property
    def _stacked(self) -> Generators:
        assert self._lifting is not None
        if isinstance(self.numbers, SparseNumbers):
            check_shape(self.shape, "with equalities A is made dense, and it")
            warn_of_dense_solves(
                self.shape, 1, "equalities make a sparse A dense; bounds alone do not"
            )
        return Generators(self._lifting.matrix(self.numbers), metric=self.metric)

    def multipliers_as_given(self, multipliers: RationalVector) -> RationalVector:
        """The ν in the slack Aᵀr − Eᵀν, from the multipliers of the lifted problem.

        A problem with inequalities is not lifted, so its multipliers are the caller's already.
        """
        if self.region.inequality_count:
            return multipliers
        if self._lifting:
            return self._lifting.multipliers_as_given(multipliers)
        return RationalVector(np.zeros(self.region.f.shape, dtype=object))

    def lifted_point(self, z: Numbers) -> Numbers:
        return self._lifting.point(z) if self._lifting else z

    def length_exponents(self) -> Array:
        """For advice: about log₂ of each column's length, in a column for all or for each point."""
        exponents: Array = self.scaled.exponents[:, None]
        return exponents

    def plain_slacks(self, r: Array) -> Any:
        """Aᵀr in doubles and without a bound, for a vector or for each column."""
        A = self.numbers
        if isinstance(A, SparseNumbers):
            return A.matrix.T @ r
        if isinstance(A, Shape) and np.isfinite(r).all():
            columns = r.T if r.ndim == 2 else [r]
            slacks = [
                self.integers.transposed_times(RationalVector.of(v)).floats() for v in columns
            ]
            return np.array(slacks).T.reshape(self.shape[1], *r.shape[1:])
        return A.floats().T @ r

    def plain_product(self, x: Array) -> Any:
        """Ax in the same way."""
        A = self.numbers
        return A.matrix @ x if isinstance(A, SparseNumbers) else A.floats() @ x

    def rationalized(self, digits: int) -> Generators:
        if not self.numbers.irrational:
            return self
        return Generators(self.numbers.rationalized(digits), self.polar, self._region)

    @cached_property
    @allows_underflow
    def is_independent(self) -> bool:
        """Exact for rational entries. With irrational ones, False means dependent to 100 digits."""
        n, m = self.shape
        if m > n:
            return False
        if isinstance(self.numbers, Shape):
            return self.numbers.is_independent
        if not self.numbers.irrational:
            large = m > 30 and self.numbers.is_double  # then a float proof is much the quicker
            if large and self.bare().scaled.block(np.ones(m, dtype=bool)).sigma:
                return True
            return has_full_row_rank(self.integers.flint)
        with working_precision(800):
            blur = arb(1, "1e-200")
            entries = self.metric.counted(self.numbers.rationalized(220)).values.flat
            A = arb_mat(n, m, [arb(fmpq(v.numerator, v.denominator)) * blur for v in entries])
            return not (A.transpose() * A).det().contains(0)

    @property
    def is_nonsingular(self) -> bool:
        return self.shape[0] == self.shape[1] and self.is_independent

    def require_nonsingular(self, user: str) -> None:
        """Raise an InputError that says why `user` cannot take this matrix, if it cannot."""
        n, m = self.shape
        if n != m:
            raise InputError(f"{user} needs a square nonsingular A, but A is {n} x {m}")
        if self.is_nonsingular:
            return
        message = f"{user} needs a nonsingular A, but A is singular"
        if not self.numbers.irrational:
            column = min(set(range(m)) - set(independent_rows(self.integers.flint)))
            message += f": column {column} is " + (
                "a combination of those before it" if self.integers.bits[column] else "zero"
            )
        raise InputError(message)
