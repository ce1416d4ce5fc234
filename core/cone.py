"""Polyhedral cones, by generators or by inequalities."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from simcone.core.display.displayable import Displayable
from simcone.core.display.summary import Summary
from simcone.core.errors import InputError
from simcone.core.exact.linear import inverse
from simcone.core.frozen import Array, Frozen, read_only
from simcone.core.generators import Generators
from simcone.core.input.arrays import (
    Labels,
    Numbers,
    as_matrix,
    as_numbers,
    exported_values,
    narrowest,
)
from simcone.core.input.options import check_count
from simcone.core.limits import check_shape


@dataclass(init=False, eq=False, repr=False)
class Cone(Frozen, Displayable):
    """The cone {Ax : x ≥ 0}. It keeps what it can reuse from one projection to the next.

    >>> K = Cone([[1, 1], [0, 1]])
    >>> K.is_simplicial
    True
    >>> K.polar().generators.tolist()
    [[Fraction(-1, 1), Fraction(0, 1)], [Fraction(1, 1), Fraction(-1, 1)]]
    """

    _matrix: Generators

    def __init__(self, A: Any) -> None:
        self._matrix = description_of(A)

    @classmethod
    def from_inequalities(cls, C: Any) -> Cone:
        """The cone {y : Cy ≥ 0}, whose polar has the generators −Cᵀ.

        The `coefficients` of a projection onto it are the multipliers x ≥ 0 in point = z + Cᵀx,
        and its `face` holds the inequalities with a positive one.
        """
        return cls(Generators(negated_transpose(as_matrix(C, "C")), polar=True))

    @classmethod
    def orthant(cls, n: int) -> Cone:
        return cls(_identity(n))

    @classmethod
    def monotone(cls, n: int, *, increasing: bool = True, nonnegative: bool = False) -> Cone:
        """y₀ ≤ y₁ ≤ …, for isotonic regression, by inequalities; if nonnegative, by generators."""
        unit = _identity(n)
        if nonnegative:
            steps = np.cumsum(unit, axis=0)
            return cls(steps if increasing else steps.T)
        return cls.from_inequalities(np.diff(unit, axis=0) * (1 if increasing else -1))

    @classmethod
    def convex(cls, sites: Any) -> Cone:
        """The values of convex functions, at increasing `sites` or at 0, …, sites − 1."""
        if isinstance(sites, int | np.integer):
            return cls.from_inequalities(np.diff(_identity(sites), 2, axis=0))
        numbers = as_numbers(sites, "sites")
        if len(numbers.shape) != 1:
            raise InputError(f"sites must be a count or a vector, but its shape is {numbers.shape}")
        gaps = np.diff(numbers.fractions())
        for i in np.flatnonzero(gaps <= 0)[:1]:
            raise InputError(f"sites must increase, but sites[{i + 1}] does not")
        C = 0 * _identity(numbers.shape[0])[2:].astype(object)
        for i, (left, right) in enumerate(pairwise(gaps)):
            C[i, i : i + 3] = right, -left - right, left  # the slope does not fall
        return cls.from_inequalities(replace(as_matrix(C, "C"), has_floats=numbers.has_floats))

    @property
    def dimension(self) -> int:
        """The dimension of the space around the cone."""
        return self._matrix.shape[0]

    @property
    def is_simplicial(self) -> bool:
        """Whether the cone's matrix is square and nonsingular, decided exactly."""
        return self._matrix.is_nonsingular

    @property
    def generators(self) -> Array:
        """A, with the generators as columns. A cone given by inequalities must be simplicial."""
        return exported_values(generators_of(self).numbers)

    @property
    def inequalities(self) -> Array:
        """C, with an inequality in each row. A cone given by generators must be simplicial."""
        if not (self._matrix.polar or self.is_simplicial):
            raise InputError("the inequalities of this cone are not known, as it is not simplicial")
        return exported_values(negated_transpose(self.polar()._matrix.numbers))

    def polar(self) -> Cone:
        """The cone {y : ⟨y, k⟩ ≤ 0 for all k in this one}, exactly.

        For a simplicial A it has the generators −A⁻ᵀ, by the paper's lemma. For any other, it is
        given by the inequalities −Aᵀy ≥ 0.
        """
        A = self._matrix
        if A.polar or not A.is_nonsingular:
            return Cone(Generators(A.numbers, not A.polar))
        return Cone(_polar_generators(A.numbers))

    def _main_in_sympy(self) -> Any:
        return self.to_sympy("inequalities" if self._matrix.polar else "generators")

    def _summary(self) -> Summary:
        n, m = self._matrix.shape
        if self._matrix.polar:
            noun, facts = "inequality" if m == 1 else "inequalities", {"C": self.inequalities}
        else:
            noun, facts = "generator" if m == 1 else "generators", {"A": self.generators}
        return Summary(f"Cone with {m} {noun} in dimension {n}", facts)


def description_of(A: Any) -> Generators:
    """The matrix that describes a `Cone` or a matrix. The caller must heed its `polar` flag."""
    if isinstance(A, Generators):
        return A
    return A._matrix if isinstance(A, Cone) else Generators(as_matrix(A, "A"))


def generators_of(A: Any) -> Generators:
    """The generators of the cone itself."""
    matrix = description_of(A)
    if not matrix.polar:
        return matrix
    if not matrix.is_nonsingular:
        raise InputError("this needs generators, and the inequalities give no simplicial cone")
    return Generators(_polar_generators(matrix.numbers))


def negated_transpose(C: Numbers) -> Numbers:
    return replace(
        C, values=read_only(0 - C.values.T), labels=Labels(*C.labels[::-1]), squares=None
    )


def _identity(n: Any) -> Array:
    check_shape((check_count("the dimension", n, 0),) * 2, "the cone's matrix")
    return np.eye(n, dtype=np.int8)


def _polar_generators(A: Numbers) -> Numbers:
    if A.irrational:
        import sympy

        return as_matrix(-sympy.Matrix(A.values).inv().T, "A")
    values = read_only(narrowest(-inverse(A.fractions()).T))
    return Numbers(values, A.has_floats, Labels(rows=A.labels.rows))
