"""A set whose points are measured with weights."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np

from simcone.core.errors import InputError
from simcone.core.exact.divided import DividedMatrix, require_positive
from simcone.core.exact.integer import IntegerMatrix
from simcone.core.exact.metric import Weighted
from simcone.core.exact.numbers import Numbers, narrowest
from simcone.core.exact.shapes import Shape, Steps
from simcone.core.exact.sparse import SparseIntegerMatrix
from simcone.core.forms.dependences import Dependences
from simcone.core.forms.matrix import ScaledMatrix
from simcone.core.generators import Generators, Merged
from simcone.core.ndarray import Array, read_only


def with_weights(A: Generators, metric: Weighted) -> Generators:
    """The caller's set, in this metric."""
    if isinstance(A.numbers, Shape):
        is_regression = A._region is None and A.polar != isinstance(A.numbers, Steps)
        if is_regression:
            return WeightedShape(A, metric)
        A = _dense(A)
    if A.polar and metric.left_out is not None:
        place = ", ".join(map(str, np.argwhere(metric.left_out)[0]))
        raise InputError(
            f"z[{place}] is missing or has the weight 0, which a cone given by inequalities cannot "
            "take; use Polyhedron(np.eye(n), bounds=(None, None), inequalities=(-C, h)) with h = 0"
        )
    return WeightedGenerators(A, metric)


class WeightedGenerators(Generators):
    """Its forms are those of √W·A in floats, and of A with the inner product uᵀWv in integers.

    In that inner product, the cone {y : Cy ≥ 0} is the polar of the one that −W⁻¹Cᵀ generates. So
    the rows of a polar cone's `numbers` are divided by their weights.
    """

    metric: Weighted

    def __init__(self, given: Generators, metric: Weighted) -> None:
        self._given = self._plain = given
        if given.polar and not metric.is_by_point:
            self._plain = Generators(_divided(given.numbers, metric.weights), polar=True)
        super().__init__(self._plain.numbers, given.polar, given._region, metric)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._given, self.metric)

    @property
    def given(self) -> Generators:
        return self._given

    @property
    def plain(self) -> Generators:
        return self._plain

    def bare(self) -> Generators:
        return self._like(self._given.bare())

    def rationalized(self, digits: int) -> Generators:
        return self._like(self._given.rationalized(digits)) if self.numbers.irrational else self

    def of_columns(self, columns: Array) -> Generators:
        return self._like(self._given.of_columns(columns))

    def of_point(self, j: int) -> Generators:
        return type(self)(self._given, self.metric.of_point(j)) if self.metric.is_by_point else self

    def of_points(self, places: Array) -> Generators:
        if not self.metric.is_by_point:
            return self
        return type(self)(self._given, self.metric.of_points(places))

    # Columns that depend on each other do so under any weights.

    @cached_property
    def merged(self) -> Merged | None:
        found = self._given.merged
        return found and found._replace(generators=self._like(found.generators))

    @cached_property
    def dependences(self) -> Dependences | None:
        return self._given.dependences

    def length_exponents(self) -> Array:
        if not self.metric.is_by_point:
            return super().length_exponents()
        plain = self._given.scaled
        with np.errstate(all="ignore"):
            squares = (plain.columns() ** 2).T @ self.metric.weights.floats()
        exponents: Array = plain.exponents[:, None] + (np.frexp(squares)[1] + 1) // 2
        return exponents

    def plain_slacks(self, r: Array) -> Any:
        if self.polar:
            return self._given.plain_slacks(r)
        weights = self.metric.weights.floats().T
        return self._given.plain_slacks(np.where(weights > 0, weights * r.T, 0.0).T)

    def _like(self, given: Generators) -> Generators:
        return type(self)(given, self.metric)


class WeightedShape(WeightedGenerators):
    """A monotone or convex cone. Its `numbers` stay the shape, and `integers` does any dividing.

    Only named methods, and the last resort of a backward certificate, need the `dense` form.
    """

    numbers: Shape

    def __init__(self, given: Generators, metric: Weighted) -> None:
        self._given = given
        Generators.__init__(self, given.numbers, given.polar, metric=metric)

    @cached_property
    def dense(self) -> WeightedGenerators:
        if self.polar:
            require_positive(self.metric)
        return WeightedGenerators(_dense(self._given), self.metric)

    @property
    def plain(self) -> Generators:
        return self.dense.plain

    @cached_property
    def scaled(self) -> ScaledMatrix:
        return self.dense.scaled

    @cached_property
    def integers(self) -> IntegerMatrix:
        return (DividedMatrix if self.polar else SparseIntegerMatrix)(self.numbers, self.metric)

    @cached_property
    def is_independent(self) -> bool:
        """The step at a site that is not seen repeats the next one, or is 0."""
        seen = self.numbers.sites.seen(self.metric.left_out)
        return self.numbers.is_independent and (self.polar or bool(seen.all()))


def _dense(A: Generators) -> Generators:
    return Generators(A.numbers.dense(), A.polar, A._region)


def _divided(A: Numbers, weights: Numbers) -> Numbers:
    entries = A.dense().fractions() / weights.fractions()[:, None]
    return Numbers(read_only(narrowest(entries)), A.has_floats, A.labels)
